"""The deterministic steady state: a point y with f(y, ..., y, 0) = 0.

Newton's method runs first. Its steps are least-squares steps, so that a variable with a unit root,
which the equations leave free, stays where the guess put it. If that fails, a trust region and
other starting points are tried in turn.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.solvers.expectations.dynamic_system import complex_step

Equations = Callable[[NDArray], Sequence[Any]]

_TOLERANCE = 1e-10
_ROUNDING = 1e-13
_NEWTON_STEPS = 100
_RESTARTS = 30


def find_steady_state(equations: Equations, guess: NDArray, labels: Sequence[str] = ()) -> NDArray:
    """A root of `equations` near `guess`. `labels` name the equations if there is none.

    >>> find_steady_state(lambda y: [y[0] ** 0.5 - 0.25 * y[0]], np.array([10.0])).round(9)
    array([16.])
    """
    for start in _starting_points(guess):
        if not np.isfinite(_evaluate(equations, start)).all():
            continue
        idle = _reach(equations, start) < _ROUNDING
        for method in (_newton, _trust_region):
            point = method(equations, start)
            for candidate in (np.where(np.abs(point) < 1e-14, 0.0, point), point):
                if _is_root(equations, candidate, idle):
                    return candidate
    raise SolverError(
        f"No steady state was found. At the initial values, {worst_miss(equations, guess, labels)}."
    )


def find_root(equations: Equations, guess: NDArray, positive: Sequence[bool]) -> NDArray:
    """The same search, by the logarithms of the unknowns that are known to be positive."""

    def levels(point: NDArray) -> NDArray:
        return np.array(
            [_grown(x) if logged else x for x, logged in zip(point, positive, strict=True)]
        )

    start = np.array(
        [np.log(x) if logged else x for x, logged in zip(guess, positive, strict=True)]
    )
    with np.errstate(all="ignore"):
        return levels(find_steady_state(lambda point: equations(levels(point)), start))


def worst_miss(equations: Equations, point: NDArray, labels: Sequence[str]) -> str:
    """A clause that names the equation furthest from holding."""
    residuals = _evaluate(equations, point)
    worst = int(np.argmax(np.nan_to_num(np.abs(residuals), nan=np.inf)))
    label = labels[worst] if labels else f"equation {worst + 1}"
    if not np.isfinite(residuals[worst]):
        return f"{label} cannot be evaluated"
    return f"{label} misses by {residuals[worst]:.3g}"


def _evaluate(equations: Equations, point: NDArray) -> NDArray:
    with np.errstate(all="ignore"):
        return np.array(equations(point), dtype=float)


def _grown(logarithm: Any) -> Any:
    """NaN far out, where underflow would make any equation seem to hold."""
    return np.exp(logarithm) * np.where(np.abs(np.real(logarithm)) < 100, 1, np.nan)


def _reach(equations: Equations, point: NDArray) -> NDArray:
    """How far each residual would move if the variables changed by their own size."""
    with np.errstate(all="ignore"):
        return np.abs(complex_step(equations, point)) @ np.maximum(np.abs(point), 1e-3)


def _is_root(equations: Equations, point: NDArray, idle: NDArray) -> bool:
    """Small residuals are not enough: 1/c is small wherever c has run off to infinity.

    An `idle` equation may hold identically, as a random walk's does, but for rounding error.
    """
    allowed = _TOLERANCE * _reach(equations, point) + _ROUNDING * idle
    return bool(
        np.all(np.abs(_evaluate(equations, point)) <= allowed) and np.isfinite(allowed).all()
    )


def _newton(equations: Equations, point: NDArray) -> NDArray:
    for _ in range(_NEWTON_STEPS):
        residuals, jacobian = _evaluate(equations, point), complex_step(equations, point)
        if not np.isfinite(jacobian).all():
            break
        units = np.maximum(np.abs(point), 1)
        sizes = np.abs(jacobian * units).max(axis=1)
        weights = 1 / np.where(sizes > _ROUNDING, sizes, 1)
        scaled = weights[:, None] * jacobian * units
        step = -units * np.linalg.lstsq(scaled, weights * residuals, rcond=1e-13)[0]
        miss = np.linalg.norm(weights * residuals)
        for length in 0.5 ** np.arange(30 if miss > _ROUNDING else 1):
            if np.linalg.norm(weights * _evaluate(equations, point + length * step)) < miss:
                point = point + length * step
                break
        else:
            break
    return point


def _trust_region(equations: Equations, start: NDArray) -> NDArray:
    from scipy.optimize import least_squares

    with np.errstate(all="ignore"):
        fit = least_squares(
            lambda y: _evaluate(equations, y),
            start,
            jac=lambda y: np.nan_to_num(complex_step(equations, y), posinf=0, neginf=0),
            x_scale="jac",
            gtol=1e-14,
            max_nfev=200,
        )
    return _newton(equations, fit.x)


def _starting_points(guess: NDArray) -> Iterator[NDArray]:
    """The guess; then the guess with its zeros, which are often just omissions, filled in."""
    yield guess
    if not guess.all():
        for filler in (0.5, 1.0, 0.1):
            yield np.where(guess == 0, filler, guess)
    random = np.random.default_rng(0)
    for _ in range(_RESTARTS):
        yield np.where(guess == 0, 0.5, guess) * random.lognormal(size=len(guess))
