"""Points that satisfy several equations at once, by Gauss-Newton steps from many starts."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from oracle.notation.errors import MagnitudeError, UndefinedError
from oracle.notation.floats import Floats
from oracle.notation.precise import Arithmetic, Ball, context
from oracle.notation.roots import root_accuracy
from oracle.notation.sampling import Space
from oracle.notation.tree import Node

_LENGTHS = np.array([1, 0.5, 0.2, 0.05, 0.005])
_NUDGE = 1e-6
_Evaluator = Callable[[np.ndarray], Floats]


def misfit(floats: Floats, gaps: Sequence[Node]) -> np.ndarray:
    """At each point, the largest of the `gaps` beside the size of its own terms."""
    shares = [np.abs(floats.values(gap)) / np.maximum(floats.size(gap), 1e-300) for gap in gaps]
    return np.asarray(np.nan_to_num(np.max(shares, axis=0), nan=np.inf))


def solutions(
    floats: _Evaluator,
    gaps: Sequence[Node],
    starts: np.ndarray,
    is_positive: np.ndarray,
    is_free: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Where the steps from each column of `starts` end, and whether all `gaps` vanish there.

    Steps are the shortest that would do, so there may be fewer equations than variables.
    """
    points, is_settled = starts.copy(), np.zeros(starts.shape[1], dtype=bool)
    moves = np.ones(len(starts)) if is_free is None else is_free
    active = np.arange(starts.shape[1])
    for _ in range(50):
        x = points[:, active]
        values, slopes = _linearised(floats, gaps, x, is_positive)
        weights = 1 / np.maximum(np.linalg.norm(slopes, axis=2), 1e-150)
        is_sound = np.isfinite(values * weights).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
        if not is_sound.any():
            break
        active, x, weights = active[is_sound], x[:, is_sound], weights[is_sound]
        inverse = np.linalg.pinv(slopes[is_sound] * moves * weights[:, :, None], 1e-9)
        step = -(inverse @ (values[is_sound] * weights)[:, :, None])[:, :, 0].T
        step = step if np.iscomplexobj(starts) else step.real
        trials = _moved(x[:, :, None], step[:, :, None] * _LENGTHS, is_positive)
        tried = floats(trials)
        left = sum(np.abs(tried.values(gap) * weights[:, [i]]) ** 2 for i, gap in enumerate(gaps))
        best = np.nan_to_num(left, nan=np.inf).argmin(axis=1)
        points[:, active] = trials[:, np.arange(len(active)), best]
        is_done = np.abs(step).max(axis=0) < 1e-10
        is_settled[active[is_done]] = True
        active = active[~is_done]
        if not len(active):
            break
    # A coordinate that should be zero ends as rounding noise, which no term outweighs.
    cleaned = np.where((np.abs(points) < 1e-9) & ~is_positive[:, None], 0, points)
    points = np.where(misfit(floats(cleaned), gaps) < 1e-11, cleaned, points)
    return points, is_settled & (misfit(floats(points), gaps) < 1e-11)


def _moved(points: np.ndarray, steps: np.ndarray, is_positive: np.ndarray) -> np.ndarray:
    """Return the points after relative steps, taken in logarithms for a positive variable."""
    in_logs = is_positive.reshape(-1, *[1] * (points.ndim - 1))
    return np.where(in_logs, points * np.exp(steps.real), points + steps * _scale(points))


def _scale(points: np.ndarray) -> np.ndarray:
    return np.asarray(np.abs(points) + 1e-3)


def _linearised(
    floats: _Evaluator, gaps: Sequence[Node], points: np.ndarray, is_positive: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The gaps as (point, gap), and their slopes per relative step as (point, gap, variable)."""
    count = len(points)
    nudges = _NUDGE * np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)])
    around = floats(_moved(points[:, :, None], nudges[:, None, :], is_positive))
    values = np.stack([around.values(gap) for gap in gaps], axis=1)
    return values[:, :, 0], (values[:, :, 1 : count + 1] - values[:, :, count + 1 :]) / (2 * _NUDGE)


def pinned_together(
    space: Space, gaps: Sequence[Node], column: np.ndarray
) -> dict[str, Any] | None:
    """Refine a solution in floats to narrow Balls, unless the equations only touch there."""
    bits, precision = root_accuracy(space)
    mp = context(precision)
    slopes = _linearised(space.floats, gaps, column[:, None], space.is_positive)[1][0]
    if not np.isfinite(slopes).all():
        return None
    weights = 1 / np.maximum(np.linalg.norm(slopes, axis=1), 1e-150)
    scales = np.where(space.is_positive, np.abs(column), _scale(column))
    inverse = (scales[:, None] * np.linalg.pinv(slopes * weights[:, None], 1e-9) * weights).tolist()
    x = [mp.convert(value) for value in column.tolist()]
    radii = [mp.mag(scale) - bits for scale in scales.tolist()]
    try:
        for _ in range(bits // 12):
            point = dict(zip(space.names, x, strict=True))
            arithmetic = Arithmetic(point, precision, space.budget, space.complex)
            values = [arithmetic.ball(gap).value for gap in gaps]
            space.budget.spend(len(x) * len(gaps))
            steps = [mp.fdot(row, values) for row in inverse]
            x = [value - step for value, step in zip(x, steps, strict=True)]
            if all(mp.mag(step) < radius for step, radius in zip(steps, radii, strict=True)):
                return dict(zip(space.names, map(Ball, x, radii), strict=True))
    except (UndefinedError, MagnitudeError):
        pass
    return None
