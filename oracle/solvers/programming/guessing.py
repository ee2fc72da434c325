"""Closed-form solutions of a dynamic programme: by a guess that is then verified, or forward.

A guess has unknown constants. The optimality conditions are solved for them as if they could
depend on the state; the guess is verified when they turn out not to, and rejected when they do.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

import numpy as np
from sympy import Add, Dummy, Expr, Float, S, Symbol, Tuple, log

from oracle.errors import SolverError
from oracle.kernel.algebra.elimination import closed_forms
from oracle.kernel.algebra.monomials import without_floats
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.functions import function_of
from oracle.kernel.search import find_root
from oracle.solvers.programming.program import DynamicProgram, only_solution, tomorrow


@dataclass(frozen=True)
class Conjecture:
    """What a guess leads to. If it does not hold, some coefficient depends on the state."""

    holds: bool
    coefficients: dict[Symbol, Expr]
    policy: dict[Symbol, Expr]


def guess_value(program: DynamicProgram, guess: Expr, unknowns: Sequence[Symbol]) -> Conjecture:
    """Find the coefficients that make a guess the value function, or reject it.

    Args:
        program: The dynamic program.
        guess: The form of the value function.
        unknowns: The coefficients in it.

    >>> from sympy import symbols
    >>> alpha, beta, delta, c, k = symbols("alpha beta delta c k", positive=True)
    >>> E, F = symbols("E F", real=True)
    >>> full = DynamicProgram(log(c), [c], {k: k**alpha - c}, beta)
    >>> guess_value(full, E + F * log(k), [E, F]).coefficients[F]
    alpha/(-alpha*beta + 1)
    >>> partial = DynamicProgram(log(c), [c], {k: k**alpha + (1 - delta) * k - c}, beta)
    >>> guess_value(partial, E + F * log(k), [E, F]).holds
    False
    """
    guess = without_floats(guess)
    gradient = [guess.diff(state) for state in program.states]
    slopes = [u for u in unknowns if any(derivative.has(u) for derivative in gradient)]
    candidates = _slopes_and_policies(program, gradient, slopes)
    if not candidates:
        raise SolverError(f"With the guess {guess}, the Bellman equation has no closed form.")
    # A quadratic in a coefficient also has a convex root, which is no maximum.
    concave = [c for c in candidates if _is_concave(guess.xreplace(c), program.states)]
    solution = (concave or candidates)[0]

    policy = {control: solution[control] for control in program.controls}
    found = {slope: solution[slope] for slope in slopes}
    if not all(is_constant(value, program.states) for value in found.values()):
        return Conjecture(False, found, policy)
    found = {slope: constant_value(value, program.states) for slope, value in found.items()}

    next_states = {x: tidy(law.xreplace(policy)) for x, law in program.motion.items()}
    reward = program.reward.xreplace(policy)
    gap = reward + program.discount * guess.xreplace(next_states) - guess
    if not is_constant(gap.xreplace(found), program.states):
        return Conjecture(False, found, policy)
    gap = at_unit_state(gap, program.states)
    levels = [u for u in unknowns if u not in slopes]
    if not levels or vanishes(gap.xreplace(found | dict.fromkeys(levels, S.Zero))):
        found |= dict.fromkeys(levels, S.Zero)
        return Conjecture(vanishes(gap.xreplace(found)), found, policy)
    level, *spare = levels
    if spare:
        raise SolverError(f"The guess has two intercepts, {level} and {spare[0]}; keep one.")
    flow = gap.xreplace({level: S.Zero}).xreplace(found)
    return Conjecture(True, found | {level: tidy_terms(flow) / tidy(-gap.diff(level))}, policy)


def _slopes_and_policies(
    program: DynamicProgram, gradient: list[Expr], slopes: list[Symbol]
) -> list[dict[Symbol, Expr]]:
    today = dict(zip(program.marginal_values, gradient, strict=True))
    ahead = {tomorrow(m): slope.xreplace(program.motion) for m, slope in today.items()}
    first_order, envelope = program.first_order_conditions(), program.envelope_conditions()

    if len(slopes) == len(program.states):
        # Keeping tomorrow's slopes as unknowns lets the envelope theorem give the policy at once.
        links = [symbol - value for symbol, value in ahead.items()]
        conditions = [c.xreplace(today) for c in first_order + envelope] + links
        return closed_forms(conditions, [*ahead, *program.controls, *slopes])

    candidates = []
    for policy in closed_forms([c.xreplace(ahead) for c in first_order], program.controls):
        gaps = [c.xreplace(today | ahead).xreplace(policy) for c in envelope]
        matched = gaps + [
            gap.diff(state, order)
            for gap in gaps
            for state in program.states
            for order in range(1, len(slopes))
        ]
        for found in closed_forms([at_unit_state(m, program.states) for m in matched], slopes):
            candidates.append(found | {u: rule.xreplace(found) for u, rule in policy.items()})
    return candidates


def guess_policy(
    program: DynamicProgram, guess: Mapping[Symbol, Expr], unknowns: Sequence[Symbol]
) -> Conjecture:
    """Find the coefficients that make a guessed policy meet the Euler equation, or reject it.

    Args:
        program: The dynamic program.
        guess: A rule for each control.
        unknowns: The coefficients in those rules.

    >>> from sympy import symbols
    >>> alpha, beta, mu, c, k = symbols("alpha beta mu c k", positive=True)
    >>> growth = DynamicProgram(log(c), [c], {k: k**alpha - c}, beta)
    >>> guess_policy(growth, {c: mu * k**alpha}, [mu]).coefficients
    {mu: -alpha*beta + 1}
    """
    guess = {control: without_floats(rule) for control, rule in guess.items()}
    residuals = _euler_under(program, guess, guess)
    try:
        found = only_solution(residuals, unknowns, "Under this guess, the Euler equation")
    except SolverError:
        if _fails_numerically(residuals, unknowns, program.states):
            return Conjecture(False, {}, guess)
        raise
    if holds := all(is_constant(value, program.states) for value in found.values()):
        found = {u: constant_value(value, program.states) for u, value in found.items()}
    return Conjecture(holds, found, {u: tidy(rule.xreplace(found)) for u, rule in guess.items()})


def _fails_numerically(
    residuals: Sequence[Expr], unknowns: Sequence[Symbol], states: Sequence[Symbol]
) -> bool:
    """Whether constants that suit one state miss at another, which needs no closed form."""
    symbols, draws = sorted(Tuple(*residuals).free_symbols, key=str), Random(0)
    at = function_of(residuals, [states, unknowns], {x: draws.uniform(0.3, 0.7) for x in symbols})
    here, there = np.ones(len(states)), np.arange(2.0, len(states) + 2)
    try:
        constants = find_root(partial(at, here), [0.5] * len(unknowns))
    except (SolverError, ValueError):
        return False
    with np.errstate(all="ignore"):
        return bool(np.abs(at(there, constants)).max() > 1e-6)


def solve_forward(program: DynamicProgram, ratio: Expr) -> Conjecture:
    """Iterate the Euler equation forward in a ratio z of the state and the one control.

    Where the equation reads z = a + b z', repeated substitution gives a (1 + b + b^2 + ...),
    and transversality removes the remainder. The coefficients returned are `a`, `b` and `z`.

    Args:
        program: The dynamic program.
        ratio: The ratio z, as a formula in the state and the control.

    >>> from sympy import symbols
    >>> alpha, beta, c, k = symbols("alpha beta c k", positive=True)
    >>> growth = DynamicProgram(log(c), [c], {k: k**alpha - c}, beta)
    >>> solve_forward(growth, k**alpha / c).coefficients
    {a: 1, b: alpha*beta, z: 1/(-alpha*beta + 1)}
    """
    z, z_next = Dummy("z", positive=True), Dummy("z_next", positive=True)
    rule = only_solution([ratio - z], program.controls, f"The ratio {ratio}")
    rule_next = {u: value.xreplace({z: z_next}) for u, value in rule.items()}
    recursion = only_solution(_euler_under(program, rule, rule_next), [z], "The Euler equation")[z]
    a, b = tidy(recursion.xreplace({z_next: S.Zero})), tidy(recursion.diff(z_next))
    holds = all(is_constant(part, [*program.states, z_next]) for part in (a, b))
    limit = tidy(a / (1 - b))
    policy = {u: tidy(value.xreplace({z: limit})) for u, value in rule.items()}
    return Conjecture(holds, {Symbol("a"): a, Symbol("b"): b, Symbol("z"): limit}, policy)


def _euler_under(
    program: DynamicProgram, today: Mapping[Symbol, Expr], ahead: Mapping[Symbol, Expr]
) -> list[Expr]:
    """The Euler residuals in today's state, when the controls follow these rules."""
    states = {tomorrow(x): law.xreplace(today) for x, law in program.motion.items()}
    controls = {tomorrow(u): rule.xreplace(program.forward) for u, rule in ahead.items()}
    return [
        tidy(equation.xreplace(controls)).xreplace(dict(today) | states)
        for equation in program.euler_equations
    ]


def is_constant(expression: Expr, variables: Iterable[Symbol]) -> bool:
    """Whether the expression keeps its value when the variables change."""
    moved = {variable: Dummy(positive=True) for variable in variables}
    return vanishes(expression - expression.xreplace(moved))


def vanishes(expression: Expr) -> bool:
    """Whether an analytic expression is zero: tested to 30 digits at a point of no special kind."""
    return bool(abs(_at_generic_point(expression)) < 1e-30)


def _is_concave(value: Expr, states: Sequence[Symbol]) -> bool:
    curvatures = [_at_generic_point(value.diff(state, 2)) for state in states]
    return all(curvature.is_nonpositive for curvature in curvatures)


def _at_generic_point(expression: Expr) -> Expr:
    # Shares, rates and discount factors all have meaning between zero and one.
    draws = Random(0)
    symbols = sorted(expression.free_symbols, key=str)
    return expression.xreplace({s: Float(draws.uniform(0.3, 0.7), 60) for s in symbols}).evalf(60)


def at_unit_state(expression: Expr, states: Iterable[Symbol]) -> Expr:
    """The expression with every state at one, where logarithms and powers drop out."""
    return expression.xreplace(dict.fromkeys(states, S.One))


def constant_value(expression: Expr, states: Iterable[Symbol]) -> Expr:
    """A tidy form of an expression that only seems to depend on the states."""
    return tidy(at_unit_state(expression, states))


def tidy_terms(total: Expr) -> Expr:
    """A sum with each term tidied alone, so that its logarithms stay apart."""
    terms = [
        outer * inner
        for term in Add.make_args(total)
        for outer, rest in [term.as_independent(log, as_Add=False)]
        for inner in Add.make_args(rest)
    ]
    return Add(*map(tidy, terms))
