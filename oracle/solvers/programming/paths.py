"""The optimal plan as a sequence problem, with no value function and no algebra.

    max  sum_t beta^t r(x_t, u_t)    subject to  x_{t+1} = g(x_t, u_t)

The Lagrangian is differentiated numerically, and the conditions of all dates are solved at once.
An infinite horizon is cut where the worth of the states (shadow price times stock) has come to
grow at a steady rate, as it does near a steady state and on a balanced path. The cut is moved
out until it no longer matters.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from oracle.errors import SolverError
from oracle.kernel.differences import slopes
from oracle.kernel.search import find_root
from oracle.solvers.programming.lagrangian import Ending, Lagrangian
from oracle.solvers.programming.period import Period, Vector

_HORIZONS = (16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192)
_LONGEST_FRESH_START = 128
_SETTLED = 1e-9


@dataclass(frozen=True)
class OptimalPath:
    """Rows are dates. `states` and `shadow_prices` have one row more than `controls` and `values`.

    Shadow prices and values are in the utility of their own date.
    """

    states: Vector
    controls: Vector
    shadow_prices: Vector
    values: Vector

    def without_dust(self) -> "OptimalPath":
        """Return the plan with zero for what is only rounding, as at a corner."""
        states, controls = (
            np.where(abs(x) < 1e-11 * abs(x).max(), 0.0, x) for x in (self.states, self.controls)
        )
        return replace(self, states=states, controls=controls)


def optimal_path(
    period: Period, states: Sequence[float], *, known_at: Sequence[int] | None = None
) -> OptimalPath:
    """The start of the best plan over an infinite horizon, long enough to have settled.

    `known_at` gives the date, 0 or 1, at which each of the `states` holds.

    >>> growth = Period(lambda k, c: np.log(c), lambda k, c: [k**0.5 - c], 0.8, [True, True])
    >>> optimal_path(growth, [1.0]).states[:3, 0].round(6)
    array([1.      , 0.4     , 0.252982])
    """
    problem = Lagrangian(period, states, known_at or [0] * len(states), Ending.LEVEL)
    try:
        return _settled(problem, Ending.GROWTH)
    except SolverError:
        if all(period.positive):
            raise
        if all(period.positive[: len(states)]):
            # A control of either sign, such as investment, may move a stock too far for logarithms.
            signs = [False] * len(states) + list(period.positive[len(states) :])
            path = optimal_path(replace(period, positive=signs), states, known_at=known_at)
            if path.states.min() <= 0:
                raise
            return path
    # A state that may be negative, such as debt, has no worth whose growth could be followed.
    return _settled(replace(problem, ending=Ending.STILL), Ending.STILL)


def _settled(problem: Lagrangian, ending: Ending) -> OptimalPath:
    """Double the horizon until the start of the plan no longer changes."""
    blocks, previous = problem.solve(problem.constant_plan(_HORIZONS[0])), None
    for horizon in _HORIZONS[1:]:
        try:
            blocks = replace(problem, ending=ending).solve(_extended(blocks, horizon))
        except SolverError:
            if horizon > _LONGEST_FRESH_START:
                raise
            # The plan was still far from any trend, so it is no guide to a longer one.
            blocks = problem.solve(problem.constant_plan(horizon))
        path = _path(problem, blocks, _tail_value(problem, blocks))
        if previous and _agree(previous, path):
            return path
        if np.isnan(path.values[0]) and horizon >= _LONGEST_FRESH_START:
            break
        previous = path
    raise SolverError(
        f"The plan had not settled after {horizon} periods: lifetime utility may be unbounded."
    )


def resting_point(period: Period, states: Sequence[float]) -> Vector:
    """The states, controls and shadow prices to which the best plan from `states` converges.

    >>> growth = Period(lambda k, c: np.log(c), lambda k, c: [k**0.5 - c], 0.8, [True, True])
    >>> resting_point(growth, [1.0])[:2].round(9)
    array([0.16, 0.24])
    """
    path, count = optimal_path(period, states), len(states)
    units = np.abs(path.shadow_prices).max(axis=0)

    def residuals(unknowns: Vector) -> Vector:
        point, prices = list(unknowns[:-count]), (unknowns[-count:].T * units).T
        outcome, effects = period.outcome(*point), slopes(period.outcome, point)
        gains = effects[:, 0] + period.discount * (prices * effects[:, 1:]).sum(axis=1)
        gains[:count] -= prices * slopes(lambda *x: sum(period.levels(x)), point[:count])
        return np.concatenate([gains, period.coordinates(list(outcome[1:])) - unknowns[:count]])

    last = period.coordinates([*path.states[-2], *path.controls[-1]])
    root = find_root(residuals, [*last, *path.shadow_prices[-2] / units], analytic=False)
    return np.array([*period.levels(list(root[:-count])), *root[-count:] * units])


def finite_path(
    period: Period, stock: float, horizon: int, scrap: Callable[[Any], Any] = lambda left: 0 * left
) -> OptimalPath:
    """The best plan for dates 0 to `horizon`, with one stock that may not end below zero.

    `scrap` values the stock that is left, in the utility of the date after the last.

    >>> cake = Period(lambda w, c: np.log(c), lambda w, c: [w - c], 0.5, [True, True])
    >>> finite_path(cake, 7.0, 2).controls.ravel().round(6)
    array([4., 2., 1.])
    """
    problem = Lagrangian(period, [stock], [0], Ending.EXHAUSTED, scrap)
    path = _path(problem, problem.solve(problem.constant_plan(horizon + 1)), 0.0)
    path.states[-1] = 0.0
    if slopes(scrap, [1e-12 * stock])[0] > path.shadow_prices[-1, 0]:
        # The constraint's multiplier came out negative, so some of the stock is worth keeping.
        problem = replace(problem, ending=Ending.SCRAP)
        path = _path(problem, problem.solve(problem.constant_plan(horizon + 1)), 0.0)
    weights = period.discount ** np.arange(horizon + 1, 0, -1)
    return replace(path, values=path.values + weights * scrap(path.states[-1, 0]))


def _path(problem: Lagrangian, blocks: Vector, tail: float) -> OptimalPath:
    period, count = problem.period, len(problem.given)
    dates = problem.evaluate(blocks)
    levels = np.array(period.levels(list(dates.point)))
    units = np.where(period.positive[:count], levels[:count, 0], 1.0)
    values = np.empty(len(blocks))
    for date in reversed(range(len(blocks))):
        values[date] = tail = dates.reward[date] + period.discount * tail
    return OptimalPath(
        states=np.vstack([levels[:count].T, dates.following[:, -1]]),
        controls=levels[count:].T,
        shadow_prices=np.vstack([dates.worth[:, 0] / units, dates.prices.T]),
        values=values,
    )


def _tail_value(problem: Lagrangian, blocks: Vector) -> float:
    """The value after the last date, where changes in the reward grow as the worth does."""
    dates, beta = problem.evaluate(blocks), problem.period.discount
    growth = dates.worth[0, -1] / dates.worth[0, -2] if problem.signs[0] else 0.0
    if beta * growth >= 1:
        return np.nan
    change = (dates.reward[-1] - dates.reward[-2]) * growth / (1 - beta * growth)
    return float(dates.reward[-1] + change) / (1 - beta)


def _extended(blocks: Vector, dates: int) -> Vector:
    """The plan stretched in its middle, where neither end disturbs it, at that date's trend."""
    middle = len(blocks) // 2
    change, before = blocks[middle] - blocks[middle - 1], blocks[middle - 1] - blocks[middle - 2]
    decay = np.clip(change[0] / before[0], 0.0, 1.0) if before[0] else 0.0
    trend = np.cumsum(decay ** np.arange(1, dates - middle))
    return np.vstack([blocks[: middle + 1], blocks[middle] + np.outer(trend, change)])


def _agree(short: OptimalPath, long: OptimalPath) -> bool:
    def close(first: Vector, second: Vector) -> bool:
        return bool((np.abs(first - second) <= _SETTLED * np.abs(second).max(axis=0)).all())

    return close(short.values[:4], long.values[:4]) and close(short.controls[:4], long.controls[:4])
