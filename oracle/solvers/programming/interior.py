"""One positive state, shocks and several controls, where no constraint binds.

    V(x, z) = max_u  r(x, u, z) + beta E V(g(x, u, z, z'), z')

`by_slopes` iterates on the exact conditions, and `by_values` on values alone. Both work in log x,
far either side of today's state, and go on beyond as a power of x. That is exact where the state
runs down or grows for ever, as with a cake or random returns.

Arrays have an axis for today's shock, one for the state, and one for tomorrow's shock.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from oracle.errors import SolverError
from oracle.kernel.differences import slopes
from oracle.kernel.newton import Move, dense_move, newton
from oracle.solvers.programming.period import Vector

_REACH, _DEGREE = 4.5, 28
_SPACING, _NODES, _BEYOND = 0.125, 32, 32
_ACCURACY = 1e-5


@dataclass(frozen=True)
class Problem:
    """`outcome(x, *u)` gives the reward and the next state. Tomorrow's shocks are `P`'s columns,
    and are also its first rows. With a number of `dates`, `last(x)` is the value after them."""

    outcome: Callable[..., Any]
    positive: Sequence[bool]
    discount: float
    P: Vector
    state: float
    dates: int | None = None
    last: Callable[[Vector], Any] | None = None

    def levels(self, coordinates: Vector) -> list[Vector]:
        """Return the controls from the logarithms of the positive ones, and the others' levels."""
        columns = np.moveaxis(coordinates, -1, 0)[..., None]
        return [
            np.exp(u) if is_log else u for u, is_log in zip(columns, self.positive, strict=True)
        ]

    def mean(self, x: Vector) -> Any:
        return (self.P[:, None] * x).sum(axis=-1)


class Choice(NamedTuple):
    """At today's state, with an entry for each of today's shocks."""

    controls: list[Vector]
    value: Vector


@np.errstate(all="ignore")
def by_slopes(problem: Problem, derivatives: Callable[..., Any], last_slope: Any = None) -> Choice:
    """Solve by time iteration, with log V_x as a Chebyshev series in log x.

    `derivatives(x, *u)` gives those of the reward and the next state, in x and then each control.

    >>> cake = Problem(lambda x, c: [np.log(c), x - c], [True], 0.75, np.eye(1), 8.0)
    >>> by_slopes(cake, lambda x, c: [[0, 1], [1 / c, -1]]).controls[0].round(6)
    array([2.])
    """
    t = np.sin(np.linspace(-np.pi / 2, np.pi / 2, _DEGREE + 1))
    x, middle = problem.state * np.exp(_REACH * t)[:, None], _DEGREE // 2
    fit, count = np.linalg.inv(chebyshev.chebvander(t, _DEGREE)), problem.P.shape[1]
    u, logs = _first_guess(problem, x)

    def slope(logs: Vector, y: Vector) -> Any:
        at = np.log(y / problem.state) / _REACH + np.zeros(count)
        inside = chebyshev.chebval(at.clip(-1, 1), fit @ logs[:count].T, tensor=False)
        return np.exp(inside + (at - at.clip(-1, 1)) * (logs[:count, -1] - logs[:count, 0]) / 2)

    def gains(logs: Vector, u: Vector) -> Vector:
        reward, y = problem.outcome(x, *(controls := problem.levels(u)))
        worth = problem.discount * slope(logs, y) + 0 * reward
        return np.stack([problem.mean(r + worth * g) for r, g in derivatives(x, *controls)], -1)

    def sweep(logs: Vector) -> Vector:
        nonlocal u
        u = _zero(lambda u: gains(logs, u)[..., 1:], u, 1e-9)
        return np.log(gains(logs, u)[..., 0])

    def flow(logs: Vector) -> Any:
        """Return the reward, plus what the next state is worth above today's."""
        reward, y = problem.outcome(x, *problem.levels(u))
        return problem.mean(reward + problem.discount * rise(logs, y))[:, middle]

    def rise(logs: Vector, y: Vector) -> Any:
        points, weights = legendre.leggauss(12)
        span = np.log(y / problem.state) / 2
        states = problem.state * np.exp(span * (1 + points[:, None, None, None]))
        return span * np.tensordot(weights, states * slope(logs, states), 1)

    if problem.last is None:
        logs = _fixed_point(sweep, logs, 1e-9)
        value = _for_ever(problem, flow(logs))
    else:
        logs = np.log(last_slope(x) + 0 * logs[..., None])[..., 0]
        value = (problem.last(x) + 0 * logs[..., None])[:, middle, 0]
        for _ in range(problem.dates or 0):
            logs, later = sweep(logs), logs
            value = flow(later) + problem.discount * problem.P @ value[:count]
    if not abs(fit @ logs.T)[-4:].max() < _ACCURACY:
        raise SolverError("the value function is not smooth, as when a constraint binds")
    return Choice([each[:, middle, 0] for each in problem.levels(u)], value)


@np.errstate(all="ignore")
def by_values(problem: Problem) -> Choice:
    """Solve by value iteration on a quintic spline, with no envelope theorem.

    >>> cake = Problem(lambda x, c: [np.log(c), x - c], [True], 0.75, np.eye(1), 8.0)
    >>> by_values(cake).controls[0].round(5)
    array([2.])
    """
    from scipy.interpolate import make_interp_spline

    wide = _SPACING * np.arange(-_NODES - _BEYOND, _NODES + _BEYOND + 1)
    x, count = problem.state * np.exp(wide[_BEYOND:-_BEYOND, None]), problem.P.shape[1]
    (u, logs), flow = _first_guess(problem, x), np.zeros(len(problem.P))

    def sweep(rises: Vector) -> Vector:
        """From the logarithms of tomorrow's rises between nodes, return today's."""
        nonlocal u, flow
        known = rises[:count]
        trend = (known[:, -1:] - known[:, :1]) / (2 * _NODES - 1) * np.arange(1, _BEYOND + 1)
        steps = np.exp(np.hstack([known[:, :1] - trend[:, ::-1], known, known[:, -1:] + trend]))
        below, above = np.hsplit(steps, 2)
        values = np.hstack([-below[:, ::-1].cumsum(1)[:, ::-1], 0 * trend[:, :1], above.cumsum(1)])
        if not np.isfinite(values).all():
            raise SolverError("the value does not rise with the state")
        splines = [make_interp_spline(wide, row, 5) for row in values]
        rates = [spline.derivative() for spline in splines]

        def read(curves: Sequence[Any], y: Vector) -> Vector:
            at = np.log(y / problem.state) + np.zeros(count)
            return np.stack([f(at[..., j], extrapolate=False) for j, f in enumerate(curves)], -1)

        def gradient(u: Vector) -> Vector:
            reward, y = problem.outcome(x, *(controls := problem.levels(u)))
            worth = problem.discount * read(rates, y) / y + 0 * reward

            def total(*moved: Vector) -> Any:
                gained, left = problem.outcome(x, *moved)
                return problem.mean(gained + worth * left)

            return np.moveaxis(slopes(total, controls), 0, -1)

        u = _zero(gradient, u, 1e-7)
        reward, y = problem.outcome(x, *problem.levels(u))
        totals = problem.mean(reward + problem.discount * read(splines, y))
        flow = totals[:, _NODES]
        return np.log(np.diff(totals))

    if problem.last is None:
        _fixed_point(sweep, (logs + np.log(_SPACING * x.T))[:, 1:], 1e-7)
        value = _for_ever(problem, flow)
    else:
        values = (problem.last(x) + 0 * logs[..., None])[..., 0]
        rises, value = np.log(np.diff(values)), values[:, _NODES]
        for _ in range(problem.dates or 0):
            rises = sweep(rises)
            value = flow + problem.discount * problem.P @ value[:count]
    return Choice([each[:, _NODES, 0] for each in problem.levels(u)], value)


def _for_ever(problem: Problem, flow: Vector) -> Vector:
    moves = np.pad(problem.P, [(0, 0), (0, len(flow) - problem.P.shape[1])])
    return np.linalg.solve(np.eye(len(flow)) - problem.discount * moves, flow)


def _first_guess(problem: Problem, x: Vector) -> tuple[Vector, Vector]:
    """Return the best of some choices that keep half the state, and a rough log V_x there."""
    sizes = np.linspace(-3, 3, max(7, int(900 ** (1 / max(sum(problem.positive), 1))) // 2 * 2 + 1))
    axes = [sizes + sizes**3 / 3 if is_log else [0.5] for is_log in problem.positive]
    tried = np.array(list(product(*axes)))
    reward, y = problem.outcome(x, *problem.levels(tried[:, None, None]))
    is_kept = np.isfinite(reward) & (y > 0) & np.ones((len(problem.P), len(x), 1), bool)
    kept = np.where(is_kept.all(axis=-1), problem.mean(y + 0 * is_kept), 0)
    is_allowed = kept > np.minimum(x.T, kept.max(axis=0)) / 2
    if not is_allowed.any(axis=0).all():
        raise SolverError("at some state, no choice was found that keeps the state positive")
    u = tried[np.where(is_allowed, problem.mean(reward + 0 * is_kept), -np.inf).argmax(axis=0)]
    point = [x, *problem.levels(u)]
    r, g = (
        slopes(lambda *at, i=i: problem.mean(problem.outcome(*at)[i] + 0 * point[1]), point)
        for i in (0, 1)
    )
    sizes = np.array(point[1:])[..., 0]
    price = abs(r[1:] * sizes).sum(axis=0) / abs(g[1:] * sizes).sum(axis=0)
    logs = np.log(abs(r[0] + price * g[0]))
    if not np.isfinite(logs).all():
        raise SolverError("the value does not rise with the state")
    rate, level = np.polyfit(s := np.log(x[:, 0]), logs.T, 1)
    return u, level[:, None] + rate[:, None] * s


def _zero(gains: Callable[[Vector], Vector], start: Vector, tolerance: float) -> Vector:
    """Return the controls at which their gains vanish, at every shock and state at once."""

    def flat(points: Vector) -> Vector:
        return gains(points.reshape(-1, *start.shape)).reshape(points.shape)

    def move(points: Vector) -> Move:
        return dense_move(flat, points)._replace(improves=lambda y: np.isfinite(flat(y)).all(-1))

    rows = start.reshape(-1, start.shape[-1])
    found = newton(move, rows, tolerance=tolerance**0.5, longest=1, iterations=80, halvings=30)
    if not found.converged.all():
        raise SolverError("at some state, no interior choice is best")
    units = np.eye(rows.shape[1])
    bends = (flat(found.point + 1e-6 * units[:, None]) - flat(found.point)).diagonal(0, 0, 2)
    if (bends > 0).any():
        raise SolverError("the problem is not concave in each control")
    return found.point.reshape(start.shape)


def _fixed_point(sweep: Callable[[Vector], Vector], x: Vector, tolerance: float) -> Vector:
    """Iterate, with Anderson's acceleration once the changes are small."""
    seen: list[Vector] = []
    for _ in range(1500):
        size = abs(change := sweep(x) - x).max()
        if size < tolerance:
            return x
        if not size < np.inf:
            break
        seen = [*seen[-8:], np.array([x + change, change])] if size < 0.1 else []
        x = x + change
        if len(seen) > 2:
            images, changes = np.diff(seen, axis=0).reshape(len(seen) - 1, 2, -1).swapaxes(0, 1)
            leap = (np.linalg.lstsq(changes.T, change.ravel(), rcond=1e-10)[0] @ images).reshape(
                x.shape
            )
            x = x - leap * min(1, 0.2 / abs(leap).max())
    raise SolverError("the iteration does not converge, so lifetime utility may be unbounded")
