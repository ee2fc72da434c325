"""The symbolic routes: the constraints solved one after another, and the chain rule along them."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from sympy import Eq, Expr, Ne, Symbol, factor, linsolve

from oracle.case import Derivation, Step, Values, evaluate
from oracle.solvers import SolverError, complex_step, find_root, function_of
from oracle_cases.ramsey_tax.planner import (
    GIVEN,
    IMPLIED,
    PROMISE,
    STATES,
    P,
    c2_s2,
    g,
    objective,
    residual,
    sigma,
    z,
)

#: What the promise leaves for the second state to supply.
_STILL_PROMISED = PROMISE.rhs - PROMISE.lhs.xreplace({c2_s2**-sigma: 0})


@cache
def in_turn() -> dict[Symbol, Expr]:
    """Each implied unknown in terms of z and of those before it."""
    solved = {c2_s2: (_STILL_PROMISED / P[1]) ** (-1 / sigma)}
    mean_is_promised = {PROMISE.lhs: PROMISE.rhs}
    for s in STATES:
        solved[s.R_next] = s.next_ratio().rhs
        # Dividing by the marginal utility of type 1 brings in R'.
        taxes = s.equal_taxes().xreplace({s.c1**-sigma: 1, s.c2**-sigma: s.R_next})
        (hours,) = linsolve([residual(taxes), residual(s.resources())], [s.l1, s.l2])
        solved[s.l1], solved[s.l2] = map(factor, hours)
        solved[s.x_next] = s.x_next - residual(s.implementability()).xreplace(mean_is_promised)
    return solved


@cache
def levels() -> dict[Symbol, Expr]:
    """Each implied unknown in terms of z alone."""
    found: dict[Symbol, Expr] = {}
    for y, formula in in_turn().items():
        found[y] = formula.xreplace(found)
    return found


@cache
def gradients() -> dict[Symbol, list[Expr]]:
    found: dict[Symbol, list[Expr]] = {}
    for y, formula in in_turn().items():
        found[y] = _total_derivatives(formula, found)
    return found


@cache
def welfare() -> dict[str, Expr]:
    """The objective and its gradient, in terms of z alone."""
    slopes = _total_derivatives(objective(), gradients())
    named = {f"d_{c}": slope for c, slope in zip(z, slopes, strict=True)}
    return {"objective": objective().xreplace(levels()), **named}


def _total_derivatives(formula: Expr, known: Mapping[Symbol, Sequence[Expr]]) -> list[Expr]:
    partials = {y: formula.diff(y).xreplace(levels()) for y in known if formula.has(y)}
    return [
        formula.diff(c).xreplace(levels()) + sum(partials[y] * known[y][i] for y in partials)
        for i, c in enumerate(z)
    ]


def by_entry(rows: Mapping[Any, Any]) -> dict[str, Any]:
    """Gradients as single numbers, named d_<quantity>_d_<variable>."""
    return {f"d_{y}_d_{c}": rows[y][i] for y in IMPLIED for i, c in enumerate(z)}


def derived(quantities: Mapping[Any, Expr]) -> Derivation:
    equations = [Eq(y, formula, evaluate=False) for y, formula in in_turn().items()]
    return Derivation(quantities, [Step("The constraints give each unknown in turn.", equations)])


def welfare_near(p: Mapping[str, Any]) -> Callable[[Any], list[Any]]:
    """`welfare` in plain floats, as a function of z. It is NaN where z is not feasible."""
    given = [float(p[y.name]) for y in GIVEN]
    return np.errstate(all="ignore")(lambda chosen: _compiled_welfare()(np.array(chosen), given))


@cache
def _compiled_welfare() -> Callable[..., list[Any]]:
    return function_of(list(welfare().values()), [z, GIVEN])


def climb(p: Values) -> dict[str, float]:
    """Climb in the logarithms of z, and then solve the first-order conditions at the top."""
    from scipy.optimize import minimize

    numbers = {**p, **dict(zip(map(str, [*g.symbols, *P.symbols]), [*p.g, *p.P], strict=True))}
    given = {y.name: float(numbers[y.name]) for y in (*GIVEN, *z)}
    survey = welfare_near(given)

    def depth(logs: np.ndarray) -> float:
        return np.nan_to_num(-survey(np.exp(logs))[0], nan=np.inf)

    def slopes(logs: np.ndarray) -> np.ndarray:
        return -np.exp(logs) * survey(np.exp(logs))[1:]

    def curvature(logs: np.ndarray) -> np.ndarray:
        return np.nan_to_num(complex_step(slopes, logs))

    # Short steps keep the search on the hill where it starts.
    limits = {"initial_trust_radius": 0.1, "max_trust_radius": 0.2, "gtol": 1e-8, "maxiter": 2000}
    ascend = partial(minimize, method="trust-exact", options=limits)
    start = np.log([given[c.name] for c in z])
    if depth(start) < np.inf:
        top = ascend(depth, start, jac=slopes, hess=curvature).x
        peak = find_root(lambda at: survey(at)[1:], np.exp(top), positive=True)
        if abs(np.log(peak) - top).max() < 0.1 and np.linalg.eigvalsh(curvature(top)).min() > 0:
            best = {c.name: float(level) for c, level in zip(z, peak, strict=True)}
            return best | evaluate(levels(), given | best) | {"objective": survey(peak)[0]}
    raise SolverError("The search from this z reached no maximum of the planner's objective.")


def _most_hours(p: Values) -> float:
    found = evaluate(levels(), p)
    return max(np.real(found[l.name]) for s in STATES for l in (s.l1, s.l2))


def _leaves_room(p: Values) -> bool:
    """Well away from where c2(2) or hours blow up, and the gradients with them."""
    return _most_hours(p) < 0.8 and abs(evaluate(levels(), p)["c2_s2"]) < 1


CAN_KEEP_PROMISE = {
    PROMISE.rhs > PROMISE.lhs.xreplace({c2_s2**-sigma: 0}): (
        "no c2_s2 gives marginal utilities the mean ratio R"
    )
}
HAS_WELFARE = CAN_KEEP_PROMISE | {
    lambda p: _most_hours(p) < 1: "consumption must not need more hours than there are",
    Ne(sigma, 1): "utility divides by 1 - sigma",
}
WELL_INSIDE = [_leaves_room]
