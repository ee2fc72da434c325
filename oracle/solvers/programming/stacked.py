"""Damped Newton's method for equations stacked over dates, each tied only to its neighbours.

The Jacobian is banded. Dates three apart never meet in one equation, so they are perturbed
together, and all the differences come from one call on a batch.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from oracle.errors import SolverError
from oracle.solvers.programming.period import Vector

Residuals = Callable[[Vector], Vector]

_MAX_ITERATIONS = 30
_LONGEST_STEP = 5.0
_DAMPINGS = 0.5 ** np.arange(8)
_SHORTEST_STRIDE = 1e-4
_ROUGH = 1e-4
_DIFFERENCE = 1e-7
_TOLERANCE = 1e-10


def solve_stacked(residuals: Residuals, start: Vector, logarithmic: Vector) -> Vector:
    """A root of `residuals`, from `start`, an array of dates by unknowns.

    `residuals` keeps that shape, with any leading batch axes, and gives NaN where the point is
    infeasible. `logarithmic` flags the unknowns that are logarithms. Where Newton's method fails
    from afar, the start's errors are removed a part at a time.
    """
    with np.errstate(all="ignore"):
        first_errors = residuals(start)
        point, remaining, stride = start, 1.0, 1.0
        while stride > _SHORTEST_STRIDE:
            target = max(0.0, remaining - stride)
            root = _newton(residuals, target * first_errors, point, logarithmic)
            if root is None:
                stride = (remaining - target) / 3
            elif target == 0:
                return root
            else:
                point, remaining, stride = root, target, 2 * stride
    raise SolverError("No path was found that meets the optimality conditions.")


def _newton(
    residuals: Residuals, target: Vector, point: Vector, logarithmic: Vector
) -> Vector | None:
    for _ in range(_MAX_ITERATIONS):
        scale = np.where(logarithmic, 1.0, np.maximum(np.abs(point), 1.0))
        errors, newton_step = _linearised(residuals, point, scale)
        step = newton_step(errors - target)
        if (length := np.abs(step).max()) < (_ROUGH if target.any() else _TOLERANCE):
            return point + scale * step
        for damping in min(1.0, _LONGEST_STEP / length) * _DAMPINGS:
            trial = point + damping * scale * step
            # Progress is measured by the next step's length, which no choice of units affects.
            if np.linalg.norm(newton_step(residuals(trial) - target)) < np.linalg.norm(step):
                break
        else:
            return None
        point = trial
    return None


def _linearised(
    residuals: Residuals, point: Vector, scale: Vector
) -> tuple[Vector, Callable[[Vector], Vector]]:
    from scipy.linalg.lapack import dgbtrf, dgbtrs

    dates, width = point.shape
    columns, groups = np.arange(dates * width), 3 * width
    moved = (columns % groups == np.arange(groups + 1)[:, None]).reshape(-1, dates, width)
    batch = residuals(point + _DIFFERENCE * scale * moved).reshape(groups + 1, -1)
    errors = batch[-1]
    differences = (batch[:-1] - errors) / _DIFFERENCE
    weights = 1 / np.abs(differences).max(axis=0)

    rows = (columns // width - 1) * width + np.arange(groups)[:, None]
    inside = (rows >= 0) & (rows < columns.size)
    rows, columns = rows[inside], np.broadcast_to(columns, inside.shape)[inside]
    reach = 2 * width - 1
    band = np.zeros((3 * reach + 1, errors.size))
    band[2 * reach + rows - columns, columns] = (differences * weights)[columns % groups, rows]
    # A singular Jacobian gives steps that are not finite, which count as no progress.
    factors, pivots, _ = dgbtrf(band, reach, reach)

    def newton_step(errors: Vector) -> Vector:
        step, _ = dgbtrs(factors, reach, reach, -weights * errors.ravel(), pivots)
        return step.reshape(dates, width)

    return errors.reshape(dates, width), newton_step


def solve_near(
    residuals: Callable[..., Any], start: Sequence[float], positive: Sequence[bool] | None = None
) -> Vector:
    """A root of a few equations with no dates, each unknown an argument of `residuals`.

    >>> solve_near(lambda x, y: [x * y - 6, x - y - 1], [1.0, 1.0], [True, True]).round(9)
    array([3., 2.])
    """
    logs = np.zeros(len(start), bool) if positive is None else np.array(positive)
    units = np.where(np.abs(start) > 1e-9, np.abs(start), 1.0)

    def levels(scaled: Vector) -> Vector:
        return units * np.where(logs, np.exp(scaled * logs), scaled)

    def stacked(scaled: Vector) -> Vector:
        point = np.moveaxis(levels(scaled), -1, 0)
        return np.stack(np.broadcast_arrays(*residuals(*point)), axis=-1)

    return levels(solve_stacked(stacked, np.where(logs, 0.0, start / units)[None], logs)[0])
