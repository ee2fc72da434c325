"""The numeric routes, which take all the constraints at once and eliminate nothing."""

from collections.abc import Callable
from functools import cache
from typing import Any

import mpmath
import numpy as np
from sympy import lambdify

from oracle.case import Values
from oracle.kernel.differences import complex_step
from oracle.kernel.precision import digits
from oracle.kernel.search import find_root
from oracle.solvers.dsge.direct_optimisation import interior_maximum
from oracle.solvers.dsge.timing import residual

from .planner import GIVEN, IMPLIED, constraints, objective, z

_UNKNOWNS = [*z, *IMPLIED]
_DIGITS, _STEP = 40, 1e-12


@cache
def _compiled(library: str) -> Callable[..., Any]:
    body = [objective(), *map(residual, constraints())]
    return lambdify([_UNKNOWNS, GIVEN], body, library, cse=True, docstring_limit=0)


def _problem(p: Values, library: str = "numpy") -> Callable[[Any], list[Any]]:
    """The objective and then the nine residuals, as a function of all twelve unknowns."""
    # A case about the constraints alone has no welfare parameters, and gets a NaN objective.
    given = [float(p.get(y.name, np.nan)) for y in GIVEN]
    return lambda unknowns: _compiled(library)(unknowns, given)


def feasible_point(p: Values) -> np.ndarray:
    """All twelve unknowns, by Newton's method on the constraints."""
    problem, chosen = _problem(p), [p[c.name] for c in z]
    guess = np.array([p.c2_s1, p.R, p.R, 0.5, 0.5, 0.5, 0.5, p.x, p.x])
    positive = [bool(y.is_positive) for y in IMPLIED]
    return np.append(chosen, find_root(lambda y: problem([*chosen, *y])[1:], guess, positive))


def solve_constraints(p: Values) -> dict[Any, float]:
    return dict(zip(_UNKNOWNS, feasible_point(p), strict=True))


def differences(p: Values) -> dict[Any, np.ndarray]:
    """Each unknown's and the objective's central differences in z, from 40-digit solutions."""
    point, precise = feasible_point(p), _problem(p, "mpmath")
    inverse = np.linalg.inv(complex_step(_problem(p), point)[1:, len(z) :])

    def solved(shift: np.ndarray) -> np.ndarray:
        trial = np.array([mpmath.mpf(y) for y in point]) + shift
        for _ in range(4):  # with a Jacobian in floats, each pass gains about twelve digits
            trial[len(z) :] -= inverse @ np.array(precise(trial)[1:])
        return np.append(trial, precise(trial)[0])

    with digits(_DIGITS):
        shifts = _STEP * np.eye(len(z), len(point))
        slopes = np.array([(solved(h) - solved(-h)) / (2 * _STEP) for h in shifts], dtype=float)
    return dict(zip([*_UNKNOWNS, "objective"], slopes.T, strict=True))


def objective_and_slopes(p: Values) -> dict[str, float]:
    slopes = {f"d_{c}": slope for c, slope in zip(z, differences(p)["objective"], strict=True)}
    return {"objective": _problem(p)(feasible_point(p))[0], **slopes}


def maximise(p: Values) -> dict[Any, float]:
    limits = {"c": (0.05, None), "R": (0.05, None), "l": (None, 0.99), "x": (None, None)}
    best = interior_maximum(_problem(p), feasible_point(p), [limits[y.name[0]] for y in _UNKNOWNS])
    return {**dict(zip(_UNKNOWNS, best, strict=True)), "objective": _problem(p)(best)[0]}
