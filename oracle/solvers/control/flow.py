"""The maximum principle with no algebra: the Hamiltonian is differentiated numerically.

A *point* lists the states, then the costates, then the controls.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.differences import differences, slopes
from oracle.kernel.search import find_root


@dataclass(frozen=True)
class Flow:
    """`reward` and `motion` take the states, the controls and the prices; `prices` the first two.

    >>> growth = Flow(lambda k, c: np.log(c), lambda k, c: [k**0.5 - c], lambda k, c: [], 0.25, 1,
    ...               [True, False, True])
    >>> growth.steady_state().round(9)
    array([4. , 0.5, 2. ])
    """

    reward: Callable[..., Any]
    motion: Callable[..., Sequence[Any]]
    prices: Callable[..., Sequence[Any]]
    rate: float
    states: int
    positive: Sequence[bool]

    def hamiltonian(self, *point: Any) -> Any:
        return self._at_prices(point)(*point)

    def discounted_rewards(self, dates: NDArray, points: NDArray) -> NDArray:
        """The reward at each date's point, which is a row, in the utility of time 0."""
        own = [*points.T[: self.states], *points.T[2 * self.states :]]
        return np.asarray(np.exp(-self.rate * dates) * self.reward(*own, *self.prices(*own)))

    def gradient(self, *point: Any) -> NDArray:
        """The Hamiltonian's slopes with prices held fixed; NaN where it has no value."""
        hamiltonian = self._at_prices(point)
        return slopes(hamiltonian, point) + 0 * hamiltonian(*point)

    def _at_prices(self, point: Sequence[Any]) -> Callable[..., Any]:
        n = self.states
        prices = self.prices(*point[:n], *point[2 * n :])

        def hamiltonian(*at: Any) -> Any:
            arguments = [*at[:n], *at[2 * n :], *prices]
            laws = zip(at[n : 2 * n], self.motion(*arguments), strict=True)
            return self.reward(*arguments) + sum(costate * law for costate, law in laws)

        return hamiltonian

    def conditions(self, *point: Any) -> NDArray:
        """The rates of change of the states and costates, and then the slope in each control."""
        n, slope = self.states, self.gradient(*point)
        costates = [self.rate * q - H_x for q, H_x in zip(point[n : 2 * n], slope, strict=False)]
        return np.array([*slope[n : 2 * n], *costates, *slope[2 * n :]])

    def jacobian(self, *point: float) -> NDArray:
        """How the rates of states and costates, and then the controls, move with those two."""
        n, slope = 2 * self.states, differences(self.conditions, point).T
        response = -np.linalg.solve(slope[n:, n:], slope[n:, :n])
        return np.vstack([slope[:n, :n] + slope[:n, n:] @ response, response])

    def rates(self, *point: float) -> NDArray:
        """The rate of change of every variable."""
        n = 2 * self.states
        drift = self.conditions(*point)[:n]
        return np.concatenate([drift, self.jacobian(*point)[n:] @ drift])

    def completed(self, known: Mapping[int, float]) -> NDArray:
        """The point with these entries at which the controls maximise the Hamiltonian."""
        return self.solve(lambda *point: self.gradient(*point)[2 * self.states :], known)

    def steady_state(self) -> NDArray:
        return self.solve(self.conditions, {})

    def solve(self, residuals: Callable[..., Any], known: Mapping[int, float]) -> NDArray:
        """Return a root in the entries that are not `known`."""
        places = [place for place in range(len(self.positive)) if place not in known]

        def point(*unknowns: Any) -> Sequence[Any]:
            entries = {**known, **dict(zip(places, unknowns, strict=True))}
            return np.broadcast_arrays(*(entries[place] for place in range(len(entries))))

        def feasible_residuals(unknowns: NDArray) -> Any:
            at = point(*unknowns)
            return np.array(
                np.broadcast_arrays(*residuals(*at), at[0])[:-1]
            ) + 0 * self.hamiltonian(*at)

        if not places:
            return np.array(point())
        positive = [self.positive[place] for place in places]
        try:
            root = find_root(feasible_residuals, [0.5] * len(places), positive, analytic=False)
        except SolverError:
            raise SolverError(
                "No interior point meets the conditions of the maximum principle."
            ) from None
        return np.array(point(*root))
