"""The positive root of one equation, wherever it lies."""

from collections.abc import Callable
from typing import Any

import numpy as np

from oracle.errors import SolverError
from oracle.solvers.calculus.brackets import narrowed


def positive_root(residual: Callable[[Any], Any]) -> float:
    """`residual` takes arrays, and is NaN where its argument is infeasible.

    The root may lie just short of the infeasible region, so its edge is searched as well.
    """
    with np.errstate(all="ignore"):
        grid = np.geomspace(1e-100, 1e100, 801)
        signs = np.nan_to_num(np.sign(residual(grid)))
        if len(hits := grid[residual(grid) == 0]) == 1:
            return float(hits[0])
        for place in np.flatnonzero(np.diff(signs)):
            near, far = (place, place + 1) if signs[place] else (place + 1, place)

            def height(x: float, sign: float = signs[near]) -> Any:
                return sign * residual(x)

            _, outside = narrowed(height, grid[near], grid[far], steps=60)
            if height(outside) <= 0:
                return float(outside)
    raise SolverError("No interior point meets the conditions of the maximum principle.")
