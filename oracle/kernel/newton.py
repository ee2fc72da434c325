"""Damped Newton's method: one loop, for any way of finding its steps.

The last axis of a point holds the unknowns. Any axes before it hold separate problems, or separate
starts, which are all solved at once.
"""

from collections.abc import Callable
from functools import cache
from itertools import count, islice
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from oracle.errors import SolverError

#: From points to their residuals, with the same leading axes; NaN where a point is infeasible.
Residuals = Callable[[NDArray], NDArray]
_Solved = TypeVar("_Solved")

_DIFFERENCE = 1e-7
_SHORT = 1e-4


class Move(NamedTuple):
    """Newton's `step` from a point, counted in `units` of each unknown.

    The step is halved until it leads to a point that `improves` on this one, if that is given.
    """

    step: NDArray
    units: Any = 1.0
    improves: Callable[[NDArray], Any] | None = None


class Iterate(NamedTuple):
    """Where the method ended. Few of its steps are short, unless the root is a multiple one."""

    point: NDArray
    converged: NDArray
    short_steps: NDArray


@np.errstate(all="ignore")
def newton(
    move_from: Callable[[NDArray], Move],
    start: ArrayLike,
    *,
    tolerance: float = 1e-10,
    longest: float = 5.0,
    iterations: int = 30,
    halvings: int = 8,
    may_stall: bool = False,
    of_one_problem: bool = False,
) -> Iterate:
    """Take steps of at most `longest` units, until one is shorter than `tolerance`.

    With `may_stall`, short steps that no longer shrink are put down to rounding, and also end it.
    Where the rows are starts `of_one_problem`, those that have ended are left out of later steps.

    >>> newton(lambda x: Move((2 - x**2) / (2 * x)), [[1.0], [-3.0]]).point.round(9).ravel()
    array([ 1.41421356, -1.41421356])
    """
    point = np.array(start, float)
    going, converged = np.ones(point.shape[:-1], bool), np.zeros(point.shape[:-1], bool)
    previous, short_steps = np.full(going.shape, np.inf), np.zeros(going.shape, int)
    for _ in range(iterations):
        rows = going.copy() if of_one_problem else ...
        here, is_live = point[rows], going[rows]
        step, units, improves = move_from(here)
        length, change = np.abs(step).max(axis=-1), units * step
        has_arrived = length < tolerance
        if may_stall:
            is_short = is_live & (length < _SHORT)
            has_arrived = has_arrived | (is_short & (previous[rows] <= length))
            previous[rows], short_steps[rows] = (
                length,
                short_steps[rows] + (is_short & ~has_arrived),
            )
        share, is_live = np.minimum(1, longest / length), is_live & (length < np.inf)
        if improves:
            is_worse = is_live & ~has_arrived
            for _ in range(halvings):
                if not is_worse.any():
                    break
                is_worse = is_worse & ~improves(here + share[..., None] * change)
                share = np.where(is_worse, share / 2, share)
            is_live = is_live & ~is_worse
        point[rows] = np.where(is_live[..., None], here + share[..., None] * change, here)
        converged[rows] |= is_live & has_arrived
        going[rows] = is_live & ~has_arrived
        if not going.any():
            break
    return Iterate(point, converged, short_steps)


def dense_move(residuals: Residuals, point: NDArray) -> Move:
    """Return Newton's undamped step at each row, with a Jacobian by central differences.

    >>> dense_move(lambda x: x @ [[2, 0], [0, 4]] - 1, np.zeros((1, 2))).step.round(6)
    array([[0.5 , 0.25]])
    """
    n = point.shape[1]
    near = residuals(point + _nudges(n))
    jacobian = (near[1 : n + 1] - near[n + 1 :]).transpose(1, 2, 0) / (2 * _DIFFERENCE)
    is_usable = np.isfinite(near).all(axis=(0, 2))
    if n == 1:  # LAPACK's overhead would be most of the work
        return Move(np.where(is_usable[:, None], -near[0] / jacobian[:, 0], np.nan))
    is_usable &= np.linalg.det(jacobian) != 0
    step = np.full(point.shape, np.nan)
    step[is_usable] = -np.linalg.solve(jacobian[is_usable], near[0, is_usable, :, None])[..., 0]
    return Move(step)


@cache
def _nudges(n: int) -> NDArray:
    return _DIFFERENCE * np.vstack([np.zeros(n), np.eye(n), -np.eye(n)])[:, None]


def continuation(
    solve: Callable[[_Solved, float], _Solved | None],
    start: _Solved,
    stride: float = 1.0,
    *,
    growth: float = 2.0,
    cut: float = 3.0,
    shortest: float = 1e-4,
    attempts: int | None = None,
) -> _Solved | None:
    """Return a problem's solution, led out by degrees from that of an easy one; None if it fails.

    `solve(last, share)` solves the problem that is this share of the way, or returns None. The
    stride is multiplied by `growth` after a success, and divided by `cut` after a failure.

    >>> continuation(lambda last, share: share if share - last < 0.4 else None, 0.0)
    1.0
    """
    done = 0.0
    for _ in islice(count(), attempts):
        if stride < shortest:
            break
        share = min(1.0, done + stride)
        if (found := solve(start, share)) is None:
            stride = (share - done) / cut
        elif share == 1:
            return found
        else:
            start, done, stride = found, share, growth * stride
    return None


def solve_stacked(residuals: Residuals, start: NDArray, logarithmic: ArrayLike) -> NDArray:
    """Return a root of equations stacked over dates, each tied only to its neighbours.

    `start` is an array of dates by unknowns, and `logarithmic` flags the unknowns that are
    logarithms. Where the method fails from afar, the start's errors are removed a part at a time.

    >>> chain = lambda x: x - 1 - np.pad(x, [(0, 0)] * (x.ndim - 2) + [(1, 0), (0, 0)])[..., :-1, :]
    >>> solve_stacked(chain, np.zeros((3, 1)), [False]).round(9).ravel()
    array([1., 2., 3.])
    """

    def flat(points: NDArray) -> NDArray:
        return residuals(points.reshape(*points.shape[:-1], *start.shape)).reshape(points.shape)

    is_log, width = np.broadcast_to(logarithmic, start.shape).ravel(), start.shape[1]
    with np.errstate(all="ignore"):
        first_errors = flat(start.ravel())

    def solve(point: NDArray, share: float) -> NDArray | None:
        def move_from(x: NDArray) -> Move:
            units = np.where(is_log, 1.0, np.maximum(np.abs(x), 1.0))
            return _banded_move(lambda y: flat(y) - (1 - share) * first_errors, x, units, width)

        found = newton(move_from, point, tolerance=_SHORT if share < 1 else 1e-10)
        return found.point if found.converged else None

    if (root := continuation(solve, start.ravel())) is None:
        raise SolverError(
            "No path was found that meets the optimality conditions. Check that what is declared "
            "positive stays so on the best path, and that lifetime utility is bounded."
        )
    return root.reshape(start.shape)


def _banded_move(residuals: Residuals, point: NDArray, units: NDArray, width: int) -> Move:
    """Return Newton's step for stacked equations, whose Jacobian is banded.

    Dates three apart never meet in one equation, so one batch of calls gives the Jacobian.
    """
    from scipy.linalg.lapack import dgbtrf, dgbtrs

    columns, groups = np.arange(point.size), 3 * width
    moved = columns % groups == np.arange(groups + 1)[:, None]
    batch = residuals(point + _DIFFERENCE * units * moved)
    differences = (batch[:-1] - batch[-1]) / _DIFFERENCE
    weights = 1 / np.abs(differences).max(axis=0)

    rows = (columns // width - 1) * width + np.arange(groups)[:, None]
    inside = (rows >= 0) & (rows < point.size)
    rows, columns = rows[inside], np.broadcast_to(columns, inside.shape)[inside]
    reach = 2 * width - 1
    band = np.zeros((3 * reach + 1, point.size))
    band[2 * reach + rows - columns, columns] = (differences * weights)[columns % groups, rows]
    # A singular Jacobian gives steps that are not finite, which count as no progress.
    factors, pivots, _ = dgbtrf(band, reach, reach)

    def step_for(errors: NDArray) -> NDArray:
        return np.asarray(dgbtrs(factors, reach, reach, -weights * errors, pivots)[0])

    # Progress is measured by the next step's length, which no choice of units affects.
    size = np.linalg.norm(step := step_for(batch[-1]))
    return Move(step, units, lambda trial: np.linalg.norm(step_for(residuals(trial))) < size)
