"""The deterministic steady state: a point y with f(y, ..., y, 0) = 0."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.differences import complex_step
from oracle.kernel.search import RootSearch, reach_of
from oracle.solvers.dsge.dynamic_system import DynamicSystem


def find_steady_state(system: DynamicSystem, guess: NDArray, labels: Sequence[str] = ()) -> NDArray:
    """Return a steady state near `guess`. `labels` name the equations if there is none.

    One at which the model has no derivative, as where capital is zero, is a last resort.

    >>> solow = DynamicSystem(["k"], [], lambda at: [at("k", -1) ** 0.5 - at("k", 0) / 4])
    >>> find_steady_state(solow, np.array([0.0])).round(9)
    array([16.])
    """

    def reach(point: NDArray) -> NDArray:
        # Date by date, since a random walk's terms cancel at rest and leave only rounding error.
        levels = dict(zip(system.variables, point, strict=True))
        slopes = system.slopes(point).items()
        return np.sum(
            [reach_of(slope, levels[x]) for (x, _), slope in slopes if x in levels], axis=0
        )

    search = RootSearch(system.at_rest, partial(complex_step, system.at_rest), reach)
    degenerate = []
    with np.errstate(all="ignore"):
        for point in search.roots(guess):
            if system.kink(point) is None:
                return point
            degenerate.append(point)
    if degenerate:
        return degenerate[0]
    miss = worst_miss(system, guess, labels)
    raise SolverError(f"No steady state was found. At the initial values, {miss}.")


def worst_miss(system: DynamicSystem, point: NDArray, labels: Sequence[str]) -> str:
    """Return a clause that names the equation furthest from holding."""
    residuals = np.array(system.at_rest(point), dtype=float)
    worst = int(np.argmax(np.nan_to_num(np.abs(residuals), nan=np.inf)))
    label = labels[worst] if labels else f"equation {worst + 1}"
    if not np.isfinite(residuals[worst]):
        return f"{label} cannot be evaluated"
    return f"{label} misses by {residuals[worst]:.3g}"
