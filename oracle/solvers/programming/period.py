"""One period of a dynamic problem as plain functions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.differences import slopes

Vector = NDArray[Any]

_START_CANDIDATES = 4000


@dataclass(frozen=True)
class Period:
    """`reward(*states, *controls)`, and `motion(*states, *controls)` with one entry a state.

    Both take NumPy arrays, complex ones too. `positive` has a flag for each state and then each
    control. Solvers work in *coordinates*: the logarithm of a positive variable, the level of
    any other.
    """

    reward: Callable[..., Any]
    motion: Callable[..., Sequence[Any]]
    discount: float
    positive: Sequence[bool]

    def levels(self, coordinates: Sequence[Any]) -> list[Vector]:
        """Variables from their coordinates; the states alone will do."""
        pairs = zip(coordinates, self.positive, strict=False)
        return [np.exp(value) if positive else np.asarray(value) for value, positive in pairs]

    def coordinates(self, levels: Sequence[Any]) -> list[Vector]:
        """The inverse of `levels`."""
        pairs = zip(levels, self.positive, strict=False)
        return [np.log(value) if positive else np.asarray(value) for value, positive in pairs]

    def outcome(self, *coordinates: Vector) -> Vector:
        """The reward, and then each next state's level, along a new first axis."""
        point = self.levels(coordinates)
        shape = np.zeros(np.broadcast(*point).shape)
        return np.array([part + shape for part in (self.reward(*point), *self.motion(*point))])

    def euler_error(self, state: Vector, control: Vector, next_control: Vector) -> Vector:
        """The share by which the return to saving misses its cost, with one state and control."""
        [following] = self.motion(state, control)
        cost, effect = self._effects(state, control)[1]
        (r_x, g_x), (r_u, g_u) = self._effects(following, next_control)
        return 1 + self.discount * effect * (r_x - r_u * g_x / g_u) / cost

    def _effects(self, *point: Vector) -> Vector:
        return slopes(lambda *at: np.broadcast_arrays(self.reward(*at), *self.motion(*at)), point)

    def best_controls(self, states: Sequence[float], worth: Vector) -> Vector:
        """A rough maximiser, by search, when tomorrow's value is linear in the coordinates."""
        return self._search(states, lambda reward, ahead: reward + self.discount * worth @ ahead)

    def stillest_controls(self, states: Sequence[float]) -> Vector:
        """Roughly the feasible choice that moves the states least."""
        here = np.array(self.coordinates(states))[:, None]
        return self._search(
            states, lambda reward, ahead: 0 * reward - abs(ahead - here).sum(axis=0)
        )

    def _search(self, states: Sequence[float], merit: Callable[[Vector, Vector], Vector]) -> Vector:
        flags = self.positive[len(states) :]
        count = min(200, int(_START_CANDIDATES ** (1 / len(flags))))
        size = max(1.0, *map(abs, states)), min(1.0, *(abs(x) or 1.0 for x in states))
        logs = np.linspace(np.log(size[1]) - 8, np.log(size[0]) + 5, count)
        signed = np.concatenate([-np.exp(logs[::-2]), [0.0], np.exp(logs[::2])])
        candidates = np.array(list(product(*(logs if flag else signed for flag in flags)))).T
        with np.errstate(all="ignore"):
            reward, *following = self.outcome(*self.coordinates(states), *candidates)
            total = merit(reward, np.array(self.coordinates(following)))
        if not np.isfinite(total).any():
            raise SolverError(f"No feasible choice was found at the state {list(states)}.")
        return candidates[:, np.argmax(np.where(np.isfinite(total), total, -np.inf))]
