"""Telling how many sweeps of value iteration lie behind an answer that has not converged.

The iterates from a zero guess depend on the student's grid only through its lowest point, to which
the first sweep runs the stock down. So they are computed here for several lowest points, and also
from the other usual guess, the value of staying put. An answer is matched with the nearest.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from oracle.solvers.programming.period import Period, Vector

_POINTS = 140
_FLOORS = 7
_SWEEPS = 60
_TREND_DEGREE = 4
# An iterate explains an answer when it is this many times nearer to it than the solution is.
_NEARER = 2.5
# A policy whose trend is off by this share of its scale is wrong by more than its grid's noise.
_ASTRAY = 0.007


@dataclass(frozen=True)
class Evidence:
    """One of a student's functions, and the true one, at some states."""

    states: Vector
    got: Vector
    want: Vector
    scale: float

    def miss(self, other: Vector) -> Vector:
        """The mean square by which the student misses each of `other`, less any sawtooth."""
        errors = (self.got - other) / self.scale
        if len(self.states) > _TREND_DEGREE:
            trends, _ = np.linalg.qr(np.vander(self.states / self.states.max(), _TREND_DEGREE + 1))
            return ((errors @ trends) ** 2).sum(axis=-1) / len(self.states)
        return np.mean(errors**2, axis=-1)

    def lags_in_level_only(self) -> bool:
        """Whether this is a late iterate: nearly of the value's shape, but short of its level."""
        errors = self.got - self.want
        rough = 1e-6 * np.ptp(self.want) < np.ptp(errors) < 0.1 * abs(errors.mean())
        return bool(rough and 0 < self.got.mean() / self.want.mean() < 1)


class Iterates:
    """The first sweeps of a problem with one state and one control.

    `tables` holds "value", "next" and "control", each indexed by sweep, start and grid point.
    """

    def __init__(
        self, period: Period, control_for: Callable[..., Vector], low: float, high: float
    ) -> None:
        self.grid = np.linspace(np.sqrt(low / 100), np.sqrt(1.1 * high), _POINTS) ** 2
        floors = np.linspace(self.grid[0], low, _FLOORS)
        barred = np.where(self.grid >= floors[:, None], 0.0, -np.inf)
        with np.errstate(all="ignore"):
            controls = control_for(self.grid[:, None], self.grid) + np.zeros((_POINTS, _POINTS))
            rewards = period.reward(self.grid[:, None], controls)
        rewards[np.isnan(rewards) | (period.positive[1] & (controls <= 0))] = -np.inf

        staying = period.discount * rewards.diagonal() / (1 - period.discount)
        rows, future = np.arange(_POINTS), np.vstack([barred, barred[0] + staying])
        barred = np.vstack([barred, barred[0]])
        values, choices = [], []
        for _ in range(_SWEEPS):
            choices.append(best := (rewards + future[:, None]).argmax(axis=2))
            values.append(rewards[rows, best] + np.take_along_axis(future, best, axis=1))
            future = period.discount * values[-1] + barred
        self.tables = {
            "value": np.array(values),
            "next": self.grid[np.array(choices)],
            "control": controls[rows, np.array(choices)],
        }

    def after(self, sweeps: int, name: str) -> Callable[[Vector], Vector]:
        """One function after this many sweeps, on a grid with a typical lowest point."""
        return lambda state: self._at(name, np.asarray(state))[sweeps - 1, _FLOORS // 2]

    def sweeps_behind(self, evidence: Mapping[str, Evidence]) -> int | None:
        """Roughly how many sweeps explain the evidence, or None if no number does."""
        with np.errstate(invalid="ignore"):
            misses = {name: x.miss(self._at(name, x.states)) for name, x in evidence.items()}
        errors = {name: seen.miss(seen.want) for name, seen in evidence.items()}
        # Too low a discount factor gives the value of an early stop, but not its policy.
        astray = [
            name
            for name, seen in evidence.items()
            if name != "value" and len(seen.states) > 1 and errors[name] > _ASTRAY**2
        ]
        totals = np.nan_to_num(sum(misses.values()), nan=np.inf)
        for name in astray:
            totals[misses[name] > errors[name] / _NEARER] = np.inf
        nearest = totals.min(axis=1)
        if "value" not in evidence and nearest[-1] < _NEARER * nearest.min():
            # The policy has settled. If it is wrong, its grid is too narrow or too coarse.
            return None
        if _NEARER**2 * nearest.min() < sum(errors.values()):
            return int(nearest.argmin()) + 1
        is_late = not astray and "value" in evidence and evidence["value"].lags_in_level_only()
        return _SWEEPS if is_late else None

    def _at(self, name: str, states: Vector) -> Vector:
        left, share = np.divmod(np.interp(states, self.grid, np.arange(_POINTS)), 1)
        table, left = self.tables[name], left.astype(int)
        right = np.minimum(left + 1, _POINTS - 1)
        return (1 - share) * table[..., left] + share * table[..., right]
