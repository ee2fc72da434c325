"""Telling how many sweeps of value iteration lie behind an answer that has not converged.

The iterates from a zero guess depend on the student's grid only through its lowest point, to which
the first sweep runs the stock down. So they are computed here for several lowest points, and an
answer is matched with the nearest.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from oracle.solvers.programming.period import Period, Vector

_POINTS = 140
_FLOORS = 7
_SWEEPS = 60
# An iterate explains an answer when it is this many times nearer to it than the solution is.
_NEARER = 2.5


@dataclass(frozen=True)
class Evidence:
    """One of a student's functions, and the true one, at some states."""

    states: Vector
    got: Vector
    want: Vector
    scale: float

    def lags_in_level_only(self) -> bool:
        """A late iterate has nearly the value's shape, and is still on its way from zero."""
        errors = self.got - self.want
        rough = 1e-6 * np.ptp(self.want) < np.ptp(errors) < 0.1 * abs(errors.mean())
        return bool(rough and 0 < self.got.mean() / self.want.mean() < 1)


class Iterates:
    """The first sweeps of a problem with one state and one control.

    `tables` holds "value", "next" and "control", each indexed by sweep, floor and grid point.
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

        rows, future = np.arange(_POINTS), barred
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
            misses = sum(
                np.mean(((self._at(name, seen.states) - seen.got) / seen.scale) ** 2, axis=-1)
                for name, seen in evidence.items()
            )
        nearest = np.nan_to_num(misses, nan=np.inf).min(axis=1)
        error = sum(np.mean(((e.got - e.want) / e.scale) ** 2) for e in evidence.values())
        if _NEARER**2 * nearest.min() < error:
            return int(nearest.argmin()) + 1
        return _SWEEPS if "value" in evidence and evidence["value"].lags_in_level_only() else None

    def _at(self, name: str, states: Vector) -> Vector:
        left, share = np.divmod(np.interp(states, self.grid, np.arange(_POINTS)), 1)
        table, left = self.tables[name], left.astype(int)
        right = np.minimum(left + 1, _POINTS - 1)
        return (1 - share) * table[..., left] + share * table[..., right]
