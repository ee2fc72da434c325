"""Finding a closed form with no hint, by trying the guesses that a textbook would.

The value function of a solvable problem has the shape of its reward: logarithmic, quadratic, or
the utility function itself, applied to the state or to the state plus the income to come.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

from sympy import Add, Dummy, Expr, Mul, Pow, S, Symbol, exp, log

from oracle.errors import SolverError
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.time_limit import time_limit
from oracle.solvers.programming.guessing import guess_value
from oracle.solvers.programming.program import DynamicProgram

_SECONDS_A_GUESS = 6


@dataclass(frozen=True)
class ClosedForm:
    """The value function, and the rule for each control."""

    value: Expr
    policy: dict[Symbol, Expr]


def closed_form(program: DynamicProgram) -> ClosedForm | None:
    """Return the exact value and policy, or None if every usual guess is rejected.

    Args:
        program: The dynamic program.

    >>> from sympy import symbols
    >>> beta, c, w = symbols("beta c w", positive=True)
    >>> closed_form(DynamicProgram(log(c), [c], {w: w - c}, beta)).policy
    {c: w*(1 - beta)}
    """
    program, curvatures = _with_symbolic_curvature(program)
    for shapes in _usual_shapes(program):
        unknowns = [Dummy(real=True) for _ in range(len(shapes) + 1)]
        guess = Add(*map(Mul, unknowns, [S.One, *shapes]))
        with suppress(SolverError), time_limit(_SECONDS_A_GUESS, "A guess"):
            conjecture = guess_value(program, guess, unknowns)
            if conjecture.holds:
                value = guess.xreplace(conjecture.coefficients).xreplace(curvatures)
                policy = {u: rule.xreplace(curvatures) for u, rule in conjecture.policy.items()}
                return ClosedForm(value, policy)
    return None


def _with_symbolic_curvature(program: DynamicProgram) -> tuple[DynamicProgram, dict[Expr, Expr]]:
    """Return the program with a symbol for utility's exponent, which is easier, and its value."""
    powers = [part for part in program.reward.atoms(Pow) if _curves(part, program)]
    if len(powers) != 1 or not (powers[0].exp.is_Number and powers[0].exp < 1):
        return program, {}
    [power], sigma = powers, Dummy("sigma", positive=True)
    general = power.exp * power.base ** (1 - sigma) / (1 - sigma)
    return replace(program, reward=program.reward.xreplace({power: general})), {
        sigma: 1 - power.exp
    }


def _usual_shapes(program: DynamicProgram) -> Iterator[Sequence[Expr]]:
    states, reward = program.states, program.reward
    if reward.is_polynomial(*states, *program.controls):
        # A reward that is linear in the states may have a linear value. A quadratic guess would
        # find only the other root of its Riccati equation, on which the states explode.
        slopes = [reward.diff(x) for x in states]
        if any(slope != 0 for slope in slopes) and not any(x.has(*states) for x in slopes):
            yield states
        squares = [x * y for x, y in combinations_with_replacement(states, 2)]
        yield squares
        yield [*squares, *states]
        return
    wealths = [_wealth(program, state) for state in states]
    if reward.has(log):
        yield [log(wealth) for wealth in wealths]
    elif len(states) == len(program.controls) == len(reward.atoms(exp)) == 1:
        # Under constant absolute risk aversion, the interest on the state is consumed.
        [x], [u], [utility], [law] = (
            states,
            program.controls,
            reward.atoms(exp),
            program.motion.values(),
        )
        rate = tidy(utility.exp.diff(u) * (1 - law.diff(x)) / law.diff(u))
        if not rate.has(x, u):
            yield [exp(rate * x)]
    elif len(states) == 1:
        powers = [part.exp for part in reward.atoms(Pow) if _curves(part, program)]
        yield from ([wealths[0] ** power / power] for power in sorted(set(powers), key=str))


def _curves(power: Expr, program: DynamicProgram) -> bool:
    return power.base.has(*program.controls) and not power.exp.has(*program.controls)


def _wealth(program: DynamicProgram, state: Symbol) -> Expr:
    """The state, plus the present value of any fixed income where it earns a fixed return."""
    idle = program.motion[state].xreplace(dict.fromkeys(program.controls, S.Zero))
    gross, income = idle.diff(state), idle.xreplace({state: S.Zero})
    if gross == 1 or (gross + income).has(*program.states):
        return state
    return state + tidy(income / (gross - 1))
