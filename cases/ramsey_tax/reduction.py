"""The symbolic routes: the constraints solved one after another, and the chain rule along them."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from sympy import Eq, Expr, Ne, Symbol, factor, lambdify, linsolve

from oracle.case import Derivation, Step, Values, evaluate
from oracle.errors import SolverError
from oracle.kernel.algebra.elimination import interior_solution
from oracle.kernel.differences import complex_step
from oracle.solvers.dsge.timing import residual

from .planner import GIVEN, IMPLIED, PROMISE, STATES, c2_s2, objective, sigma, z

_NEWTON_STEPS = 2000
_LONGEST_STEP = 0.2  # in logarithms, so that the search stays on the hill where it starts


@cache
def in_turn() -> dict[Symbol, Expr]:
    """Each implied unknown in terms of z and of those before it."""
    solved = dict(interior_solution([residual(PROMISE)], [c2_s2]).solved)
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


def welfare_near(p: Values) -> Callable[[Any], list[Any]]:
    """`welfare` in plain floats, as a function of z. It is NaN where z is not feasible."""
    given = [float(p[y.name]) for y in GIVEN]
    return np.errstate(all="ignore")(lambda chosen: _compiled_welfare()(np.array(chosen), given))


@cache
def _compiled_welfare() -> Callable[..., list[Any]]:
    return lambdify([z, GIVEN], list(welfare().values()), "numpy", cse=True, docstring_limit=0)


def climb(p: Values) -> dict[str, float]:
    """Newton's method on the derived gradient, in the logarithms of z, never going downhill."""
    survey, logs = welfare_near(p), np.log([p[c.name] for c in z])

    def slopes(at: np.ndarray) -> np.ndarray:
        return np.exp(at) * survey(np.exp(at))[1:]

    for _ in range(_NEWTON_STEPS):
        height = survey(np.exp(logs))[0]
        if not np.isfinite(height):
            break
        curvatures, axes = np.linalg.eigh(complex_step(slopes, logs))
        step = axes @ (axes.T @ slopes(logs) / np.maximum(abs(curvatures), 1e-12))
        if abs(step).max() < 1e-9 and curvatures.max() < 0:
            best = {c.name: float(x) for c, x in zip(z, np.exp(logs + step), strict=True)}
            return best | evaluate(levels(), p | best) | {"objective": height}
        step /= max(1, abs(step).max() / _LONGEST_STEP)
        while not survey(np.exp(logs + step))[0] >= height - 1e-12 * abs(height):
            step /= 2
        logs = logs + step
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
    lambda p: _most_hours(p) < 1: "this consumption would need more hours than there are",
    Ne(sigma, 1): "utility divides by 1 - sigma",
}
WELL_INSIDE = [_leaves_room]
