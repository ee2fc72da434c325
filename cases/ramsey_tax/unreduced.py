"""The numeric routes, which take all the constraints at once and eliminate nothing."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from oracle.case import Values
from oracle.solvers import SolverError, complex_step, find_root, function_of
from oracle_cases.ramsey_tax.planner import GIVEN, IMPLIED, constraints, objective, residual, z

_UNKNOWNS = [*z, *IMPLIED]


@cache
def _compiled() -> Callable[..., list[Any]]:
    body = [objective(), *map(residual, constraints())]
    return function_of(body, [_UNKNOWNS, GIVEN])


def _problem(p: Values) -> Callable[[Any], list[Any]]:
    """The objective and then the nine residuals, as a function of all twelve unknowns."""
    # A case about the constraints alone has no welfare parameters, and gets a NaN objective.
    given = [float(p.get(y.name, np.nan)) for y in GIVEN]
    return lambda unknowns: _compiled()(unknowns, given)


def feasible_point(p: Values) -> np.ndarray:
    """All twelve unknowns, by Newton's method on the constraints."""
    problem, chosen = _problem(p), [p[c.name] for c in z]
    guess = np.array([p.c2_s1, p.R, p.R, 0.5, 0.5, 0.5, 0.5, p.x, p.x])
    positive = [bool(y.is_positive) for y in IMPLIED]
    return np.append(chosen, find_root(lambda y: problem([*chosen, *y])[1:], guess, positive))


def solve_constraints(p: Values) -> dict[Any, float]:
    return dict(zip(_UNKNOWNS, feasible_point(p), strict=True))


def total_derivatives(p: Values) -> dict[Any, np.ndarray]:
    """Each unknown's and the objective's derivatives in z, by the implicit function theorem."""
    partials = complex_step(_problem(p), feasible_point(p))
    in_z, in_the_rest = np.hsplit(partials[1:], [len(z)])
    slopes = np.vstack([np.eye(len(z)), -np.linalg.solve(in_the_rest, in_z)])
    return {**dict(zip(_UNKNOWNS, slopes, strict=True)), "objective": partials[0] @ slopes}


def objective_and_slopes(p: Values) -> dict[str, float]:
    slopes = zip(z, total_derivatives(p)["objective"], strict=True)
    return {"objective": _problem(p)(feasible_point(p))[0], **{f"d_{c}": x for c, x in slopes}}


def maximise(p: Values) -> dict[Any, float]:
    """An optimiser finds the peak to half its digits, and Lagrange's conditions give the rest."""
    from scipy.optimize import minimize, root

    problem = _problem(p)
    slopes = partial(complex_step, problem)
    limits = {"c": (0.05, None), "R": (0.05, None), "l": (None, 0.99), "x": (None, None)}
    found = minimize(
        lambda y: -problem(y)[0],
        feasible_point(p),
        jac=lambda y: -slopes(y)[0],
        bounds=[limits[y.name[0]] for y in _UNKNOWNS],
        constraints={"type": "eq", "fun": lambda y: problem(y)[1:], "jac": lambda y: slopes(y)[1:]},
        method="SLSQP",
        options={"ftol": 1e-11, "maxiter": 500},
    )

    def conditions(point: np.ndarray) -> np.ndarray:
        y, multipliers = np.split(point, [len(_UNKNOWNS)])
        return np.append([1, *multipliers] @ slopes(y), problem(y)[1:])

    at_the_peak = slopes(found.x)
    multipliers = np.linalg.lstsq(at_the_peak[1:].T, -at_the_peak[0])[0]
    polished = root(conditions, [*found.x, *multipliers], tol=1e-13)
    if not (found.success and abs(polished.fun).max() < 1e-10):
        raise SolverError("Direct optimisation found no maximum in the interior.")
    best = polished.x[: len(_UNKNOWNS)]
    return {**dict(zip(_UNKNOWNS, best, strict=True)), "objective": problem(best)[0]}
