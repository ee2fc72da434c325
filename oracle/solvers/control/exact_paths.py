"""Paths that meet a control problem's exact conditions, with no steady state to aim at."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.algebra.elimination import closed_forms
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.functions import function_of
from oracle.solvers.control.problem import ControlProblem

TIME = sp.Dummy("t", nonnegative=True)


class ExactPath(NamedTuple):
    """Each variable as a formula in `TIME`.

    It needs negative `exponents`, and a positive `base`, of which the first costate is a power.
    """

    formulas: dict[sp.Symbol, sp.Expr]
    exponents: list[sp.Expr]
    base: sp.Expr


def costate_growth(problem: ControlProblem) -> sp.Expr | None:
    """Return the constant rate at which a single costate grows, if it has one.

    Such a problem has no steady state, or a line of them.
    """
    [q, *others] = problem.costates
    rate = problem.drift[q]
    if others or rate.xreplace({q: 0}) != 0 or rate.diff(q).has(*problem.variables):
        return None
    return rate.diff(q)


def exact_path(
    problem: ControlProblem, start: sp.Expr, horizon: sp.Expr, end: sp.Expr
) -> ExactPath | None:
    """Return the path of one state whose law is linear in it, where the costate grows steadily.

    The state ends at `end`. With no horizon, its discounted value must vanish instead.

    >>> r, S, c = sp.symbols("r S c", positive=True)
    >>> exact_path(ControlProblem(sp.log(c), [c], {S: -c}, r), 100, sp.oo, 0).formulas[c]
    100*r*exp(-_t*r)
    """
    if (growth := costate_growth(problem)) is None:
        return None
    [x], [q], first = problem.states, problem.costates, sp.Dummy("q0", positive=True)
    price = sp.Dummy("q", positive=True)
    best = closed_forms(
        [c.xreplace({q: price}) for c in problem.maximum_conditions], problem.controls
    )
    if len(best) != 1:
        return None
    path = {q: first * sp.exp(growth * TIME)}
    path |= {u: rule.xreplace({price: path[q]}) for u, rule in best[0].items()}
    law = problem.drift[x].xreplace(path)
    slope = law.diff(x)
    terms = _exponentials(law.xreplace({x: 0}))
    if slope.has(x, first, TIME) or terms is None or any(e == slope for e in terms):
        return None
    # The state is a sum of exponentials: one for each term of its law, and one of its own.
    forced = {
        e: sum(
            -w.diff(TIME, k) / (slope - e) ** (k + 1) for k in range(max(sp.degree(w, TIME), 0) + 1)
        )
        for e, w in terms.items()
    }
    rest = sp.Add(*(w * sp.exp(e * TIME) for e, w in forced.items()))
    own = start - rest.subs(TIME, 0)
    discounting = growth - problem.discount_rate
    if horizon is sp.oo:
        if sp.expand(slope + discounting) != 0:
            return None
        gap, exponents = own, [e + discounting for e in forced]
    else:
        rest += own * sp.exp(slope * TIME)
        gap, exponents = rest.xreplace({TIME: horizon}) - end, []
    if (root := _first_costate(gap, first)) is None:
        return None
    path[x], (base, power) = rest, root
    value = {first: base ** (1 / power)}
    solved = {k: tidy(sp.S(f).xreplace({x: rest}).xreplace(value)) for k, f in path.items()}
    return ExactPath(solved, exponents, base)


def _exponentials(formula: sp.Expr) -> dict[sp.Expr, sp.Expr] | None:
    """Return the polynomial weight of each exp(e t) in a sum of such terms, by e."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand_mul(sp.expand_log(formula))):
        weight = sp.Mul(*(x for x in sp.Mul.make_args(term) if x.is_polynomial(TIME)))
        rest = term / weight if weight != 0 else sp.S.One
        exponent = sp.simplify(rest.diff(TIME) / rest)
        if exponent.has(TIME):
            return None
        terms[exponent] = terms.get(exponent, 0) + weight * rest.subs(TIME, 0)
    return terms


def _first_costate(gap: sp.Expr, first: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """Return the root's n-th power and n, where the gap is a + b first^n or a + b log(first)."""
    logged = gap.xreplace({sp.log(first): (y := sp.Dummy())})
    if not logged.has(first) and (slope := logged.diff(y)) != 0 and not slope.has(y):
        return sp.exp(-logged.subs(y, 0) / slope), sp.S.One
    weights: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand_mul(gap)):
        power = sp.simplify(first * term.diff(first) / term)
        weights[power] = weights.get(power, 0) + term.subs(first, 1)
    level = weights.pop(sp.S.Zero, sp.S.Zero)
    if len(weights) != 1 or (power := next(iter(weights))).has(first):
        return None
    return sp.factor(-level / weights[power]), power


def two_point_path(
    problem: ControlProblem,
    p: Mapping[str, Any],
    start: NDArray,
    horizon: float,
    terminal: Callable[[NDArray], Sequence[float]],
    seed: tuple[NDArray, NDArray],
) -> Callable[[float], NDArray]:
    """Solve the exact laws and Euler equations between their boundary conditions.

    `seed` holds dates and a row of variables for each, and only starts the iteration. The last
    sliver of the horizon is one Euler step, since a law may be singular at the very end.
    """
    from scipy.integrate import solve_bvp

    n, exact = len(start), problem.rates(p)
    maximum = function_of(problem.maximum_conditions, problem.variables, p)
    dates, points = seed
    kept = dates < horizon * (1 - 1e-7)
    dates, points = np.append(0, dates[kept]), np.vstack([points[:1], points[kept]])
    units = np.where(points.any(axis=0), np.abs(points).max(axis=0), 1)

    def rates(_: Any, y: NDArray) -> NDArray:
        found = exact(*(y.T * units).T)
        return np.array([(x + 0 * y[0]) / unit for x, unit in zip(found, units, strict=True)])

    def final(y: NDArray, date: float) -> NDArray:
        return np.asarray((y + (date - dates[-1]) * rates(0, y)) * units)

    def boundary(first: NDArray, last: NDArray) -> NDArray:
        at_start = (first * units)[:n] - start
        return np.concatenate(
            [at_start / units[:n], maximum(*first * units), terminal(final(last, horizon))]
        )

    with np.errstate(all="ignore"):
        run = solve_bvp(
            rates, boundary, dates, (points / units).T, tol=1e-7, bc_tol=1e-10, max_nodes=20_000
        )
    if not run.success:
        raise SolverError(f"The exact conditions have no path that could be found: {run.message}")
    return lambda t: run.sol(t) * units if t <= dates[-1] else final(run.y[:, -1], t)
