"""The first-order conditions of a sequence problem, stacked over dates and found numerically.

A date's block of unknowns holds the coordinates of its states and controls, and tomorrow's
*worth* of each state: the derivative of the remaining value in that state's coordinate. The
worth of a stock is carried as a logarithm, and two terms that must balance are compared by the
logarithm of their ratio. That makes growth models nearly linear, whatever their scale.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from oracle.kernel.differences import slopes
from oracle.kernel.newton import solve_stacked
from oracle.solvers.programming.period import Period, Vector

_START_ROUNDS = 4


class Ending(Enum):
    """What holds after the last date."""

    LEVEL = auto()  # the worths stay as they are
    GROWTH = auto()  # the worths of stocks go on growing as they did
    STILL = auto()  # the states stay as they are
    EXHAUSTED = auto()  # nothing is left
    SCRAP = auto()  # the shadow price is the marginal scrap value


class Dates(NamedTuple):
    """A plan evaluated. The last axis is time; `direct` and `indirect` sum to the gradient."""

    point: Vector
    reward: Vector
    following: Vector
    prices: Vector
    direct: Vector
    indirect: Vector

    @property
    def worth(self) -> Vector:
        """Today's worth of each state, by the envelope theorem."""
        return (self.direct + self.indirect)[: len(self.following)]


@dataclass(frozen=True)
class Lagrangian:
    """The problem whose states are `given`, each at its date in `known_at`."""

    period: Period
    given: Sequence[float]
    known_at: Sequence[int]
    ending: Ending
    scrap: Callable[[Any], Any] = np.zeros_like

    def solve(self, start: Vector) -> Vector:
        """The blocks, one a row, at which every condition holds."""
        logarithmic = np.concatenate([self.period.positive, self.signs != 0])
        return solve_stacked(self._residuals, start, logarithmic)

    def constant_plan(self, dates: int) -> Vector:
        """A start for `solve`: the same feasible block at every date."""
        point, worth, _ = self._start
        with np.errstate(divide="ignore"):
            carried = np.where(self.signs, np.log(np.abs(worth)), worth)
        return np.tile([*point, *carried], (dates, 1))

    @cached_property
    def signs(self) -> Vector:
        """The sign of each worth that is carried as a logarithm, and zero for the others."""
        return np.sign(self._start[1]) * self.period.positive[: len(self.given)]

    @cached_property
    def _start(self) -> tuple[Vector, Vector, Vector]:
        """A feasible point, worths that roughly fit it, and which controls weigh two terms."""
        period, count = self.period, len(self.given)
        stocks = np.array(period.positive[:count])
        worth = stocks.astype(float)
        for _ in range(_START_ROUNDS):
            if self.ending is Ending.STILL:
                controls = period.stillest_controls(self.given)
            else:
                controls = period.best_controls(self.given, np.abs(worth) * stocks)
            point = np.array([*period.coordinates(self.given), *controls])
            units = np.where(stocks, period.outcome(*point)[1:], 1.0)
            effects = slopes(period.outcome, list(point))
            direct, on_states = effects[:, 0], period.discount * effects[:, 1:] / units
            # The worths that come nearest to meeting the conditions of a plan that never changes.
            worth = np.linalg.lstsq(np.eye(len(point), count) - on_states, direct)[0]
            # A state with no effect on the future has its worth outright, sign and all.
            worth = np.where(on_states[:count].any(axis=1), worth, direct[:count])
        opposed = (direct * (on_states @ worth) < 0) & period.positive & stocks.all()
        return point, worth, opposed[count:]

    def evaluate(self, blocks: Vector) -> Dates:
        """Rewards, next states, their shadow prices and the gradient, at any batch of plans."""
        period = self.period
        point, carried = np.split(np.moveaxis(blocks, -1, 0), [len(period.positive)])
        outcome = period.outcome(*point)
        following, prices = outcome[1:], carried.copy()
        for place, sign in enumerate(self.signs):
            if sign:
                prices[place] = sign * np.exp(carried[place])
            if period.positive[place]:
                units = following[place].copy()
                if self.ending is Ending.EXHAUSTED:
                    units[..., -1] = np.exp(point[place, ..., -1])
                prices[place] /= units
        effects = slopes(period.outcome, list(point))
        indirect = period.discount * (prices * effects[:, 1:]).sum(axis=1)
        return Dates(point, outcome[0], following, prices, effects[:, 0], indirect)

    def _residuals(self, blocks: Vector) -> Vector:
        period, count = self.period, len(self.given)
        dates = self.evaluate(blocks)
        states = dates.point[:count]

        motion = np.empty_like(states)
        motion[..., 1:] = states[..., 1:] - period.coordinates(list(dates.following[..., :-1]))
        for place, target in enumerate(period.coordinates(self.given)):
            motion[place, ..., 0] = states[place, ..., self.known_at[place]] - target

        terms = zip(dates.direct[count:], dates.indirect[count:], self._start[2], strict=True)
        first_order = [np.log(-a / b) if opposed else a + b for a, b, opposed in terms]

        carried = np.moveaxis(blocks, -1, 0)[-count:]
        pairs = zip(dates.worth, self.signs, strict=True)
        implied = np.array([np.log(sign * worth) if sign else worth for worth, sign in pairs])
        envelope = np.empty_like(states)
        envelope[..., :-1] = carried[..., :-1] - implied[..., 1:]
        envelope[..., -1] = self._last_condition(dates, carried[..., -1], implied)
        return np.moveaxis(np.concatenate([motion, first_order, envelope]), 0, -1)

    def _last_condition(self, dates: Dates, carried: Vector, implied: Vector) -> Vector:
        left = dates.following[..., -1]
        if self.ending is Ending.EXHAUSTED:
            return left / np.exp(dates.point[0, ..., -1])
        if self.ending is Ending.STILL:
            return self.period.coordinates(list(left)) - dates.point[: len(left), ..., -1]
        if self.ending is Ending.SCRAP:
            return np.log(dates.prices[..., -1] / slopes(self.scrap, [left])[0])
        gap = carried - implied[..., -1]
        if self.ending is Ending.GROWTH:
            stocks = np.flatnonzero(self.signs)
            gap[stocks] -= (implied[..., -1] - implied[..., -2])[stocks]
        return gap
