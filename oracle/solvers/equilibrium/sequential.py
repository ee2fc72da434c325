"""Games in which agents move in turn, by nested searches with no algebra.

Each trial of an early choice is answered by solving the rest of the game, so an early mover's
slopes are differences across those answers.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.solvers.equilibrium.model import Model
from oracle.solvers.equilibrium.search import Search, Trials

_STEP = 2e-3
_OFFSETS, _WEIGHTS = np.array([-2, -1, 1, 2]), np.array([1, -8, 8, -1]) / 12


def search_of(model: Model, values: Mapping[str, Any]) -> Search:
    """Return the search that suits the model's order of moves.

    >>> import sympy as sp
    >>> from oracle.solvers.equilibrium.model import Agent
    >>> x, y = sp.symbols("x y", nonnegative=True)
    >>> firms = [Agent(maximise=(8 - x - y) * q, choose=[q], moves=i) for i, q in [(1, x), (2, y)]]
    >>> [round(point[x], 6) for point in search_of(Model(firms, {}, [], [x, y]), {}).equilibria()]
    [4.0]
    """
    return (_Leading if model.is_sequential else Search)(model, values)


class _Leading(Search):
    """The first movers' problems, with all that follows as a function of their choices."""

    starts, step, tolerance, iterations = (6, 24), 1e-4, 1e-7, 20
    is_damped, deviations = False, 40  # each trial is a whole search

    def __init__(self, model: Model, values: Mapping[str, Any]) -> None:
        chosen = [x for agent in model.leaders for x in agent.choose]
        first = Model(model.leaders, model.definitions, [], chosen, model.symbols)
        super().__init__(first, values)
        self._later = search_of(model.subgame, values)

    def completed(self, point: Trials) -> Trials:
        return self._later.completed(point)

    def foreseen(self, point: Trials) -> Trials:
        return self._later.response({x: point[x] for x in (*self.history, *self.model.unknowns)})

    def gradients(self, rows: Callable[..., NDArray], at: Sequence[Any]) -> tuple[NDArray, NDArray]:
        here = np.array(np.broadcast_arrays(*at), float)
        steps = _STEP * np.where(here > 0, here, np.maximum(abs(here), 0.01))
        count = len(here)
        shifts = np.vstack([np.zeros(count), *(np.outer(_OFFSETS, e) for e in np.eye(count))]).T
        # The trials lie along a new first axis, so that earlier choices still broadcast.
        shifts = shifts.reshape(*shifts.shape, *[1] * (here.ndim - 1))
        found = rows(*(here[:, None] + shifts * steps[:, None]))
        around = found[:, 1:].reshape(len(found), count, len(_OFFSETS), *here.shape[1:])
        return found[:, 0], (np.tensordot(around, _WEIGHTS, (2, 0)) / steps).swapaxes(0, 1)

    def clears(self, point: Trials) -> bool:
        return self._later.clears(point)

    def is_feasible(self, point: Trials) -> bool:
        return super().is_feasible(point) and self._later.is_feasible(point)

    def gains(self, point: Trials) -> bool:
        return super().gains(point) or self._later.gains(point)
