"""The deterministic steady state: a point y with f(y, ..., y, 0) = 0."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.differences import complex_step
from oracle.kernel.search import RootSearch, reach_of
from oracle.solvers.dsge.dynamic_system import DynamicSystem
from oracle.solvers.dsge.perturbation import linearise

_DUST = (0, 1e-14, 1e-11, 1e-8)


class _OutOfPatience(Exception):
    """The search has used up its evaluations."""


def find_steady_state(
    system: DynamicSystem, guess: NDArray, labels: Sequence[str] = (), patience: float = math.inf
) -> NDArray:
    """Return a steady state near `guess`. `labels` name the equations if there is none.

    One at which the economy has collapsed, as where capital or consumption is zero, is a last
    resort. The search ends once it has evaluated the equations `patience` times.

    >>> solow = DynamicSystem(["k"], [], lambda at: [at("k", -1) ** 0.5 - at("k", 0) / 4])
    >>> find_steady_state(solow, np.array([0.0])).round(9)
    array([16.])
    """
    kinked, collapsed = list[NDArray](), list[NDArray]()
    with np.errstate(all="ignore"), suppress(_OutOfPatience):
        for point in _roots(system, guess, patience):
            if system.kink(point):
                kinked.append(point)
            elif np.array_equal(point, guess) or not _has_collapsed(system, point):
                return point
            else:
                collapsed.append(point)
    if collapsed or kinked:
        return [*collapsed, *kinked][0]
    miss = worst_miss(system, guess, labels)
    raise SolverError(f"No steady state was found. At the initial values, {miss}.")


def _roots(system: DynamicSystem, guess: NDArray, patience: float) -> Iterator[NDArray]:
    calls = count()

    def residuals(point: NDArray) -> Sequence[Any]:
        if next(calls) > patience:
            raise _OutOfPatience
        return system.at_rest(point)

    def reach(point: NDArray) -> NDArray:
        # Date by date, since a random walk's terms cancel at rest and leave only rounding error.
        return np.sum([reach_of(*term) for term in _terms(system, point)], axis=0)

    for point in RootSearch(residuals, partial(complex_step, residuals), reach).roots(guess):
        # A trend shrinks every residual as the variables shrink, and yet has no steady state. So
        # each equation must hold beside its own terms, or else with the tiny variables at zero.
        for trial in (np.where(abs(point) < dust, 0.0, point) for dust in _DUST):
            misses = abs(np.array(system.at_rest(trial), dtype=float))
            sizes = np.sum([abs(slope * level) for slope, level in _terms(system, trial)], axis=0)
            if np.all(misses <= 1e-8 * sizes):
                yield trial
                break
        else:
            if np.all(misses <= 1e-7 * reach(trial)):
                yield trial if system.kink(trial) else point


def _terms(system: DynamicSystem, point: NDArray) -> list[tuple[NDArray, Any]]:
    """Return the equations' slopes in each dated variable, with the variable's level."""
    levels = dict(zip(system.variables, point, strict=True))
    return [(slope, levels[x]) for (x, _), slope in system.slopes(point).items() if x in levels]


def _has_collapsed(system: DynamicSystem, point: NDArray) -> bool:
    """Whether a zero has emptied an equation, and left the model with no unique solution.

    At c = 0, c(+1) = beta c R says nothing about R.
    """
    zeros = abs(point) < _DUST[-1]
    if not zeros.any():
        return False

    def is_alive(at: NDArray) -> NDArray:
        terms = zip(_terms(system, at), _terms(system, point), strict=True)
        slopes = [abs(slope) > 1e-8 for (slope, _), (_, level) in terms if abs(level) >= _DUST[-1]]
        return np.any(slopes, axis=0)

    if not np.any(is_alive(np.where(zeros, 0.1, point)) & ~is_alive(point)):
        return False
    try:
        return linearise(system, point).by_gensys().verdict != "unique"
    except SolverError:
        return True


def worst_miss(system: DynamicSystem, point: NDArray, labels: Sequence[str]) -> str:
    """Return a clause that names the equation furthest from holding."""
    residuals = np.array(system.at_rest(point), dtype=float)
    worst = int(np.argmax(np.nan_to_num(np.abs(residuals), nan=np.inf)))
    label = labels[worst] if labels else f"equation {worst + 1}"
    if not np.isfinite(residuals[worst]):
        return f"{label} cannot be evaluated"
    return f"{label} misses by {residuals[worst]:.3g}"
