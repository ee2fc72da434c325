"""One state, a Markov shock and constraints, solved on values alone, with no derivative.

The value is a piecewise cubic on a grid. Howard's method values a policy by one linear solve, and
a direct search improves it. The grid is doubled, and widened where it binds, until nothing moves.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from oracle.errors import SolverError
from oracle.solvers.programming.period import Vector

#: From states x and next states y, with a row for each shock, to rewards; -inf where infeasible.
Reward = Callable[[Vector, Vector], Vector]

_SIZES = (100, 200, 400, 800, 1600, 3200, 6400)
_AIM, _ACCURACY = 3e-6, 1e-4


def _climb(height: Callable[[Vector], Vector], y: Vector, reach: float, halvings: int) -> Vector:
    """Return the peak of a function that has only one, from a feasible point within `reach`."""
    best = height(y)
    for step in reach / 2 ** np.arange(1, halvings + 1):
        left, right = height(np.array([y - step, y + step]))
        y = y + step * np.where((left > best) & (left >= right), -1, right > best)
        best = np.maximum(best, np.maximum(left, right))
    return y


@dataclass
class FittedValues:
    """Values at `size` states from `low` to `high`, evenly spaced in log(x - `origin`)."""

    reward: Reward
    discount: float
    P: Vector
    low: float
    high: float
    origin: float
    size: int
    error: float = np.inf

    def __post_init__(self) -> None:
        self.states = self.origin + np.geomspace(
            self.low - self.origin, self.high - self.origin, self.size
        )
        self.states[[0, -1]] = self.low, self.high
        self.values = np.zeros((len(self.P), self.size))
        self._rows = self.size * np.arange(len(self.P))[:, None]

    def _stencil(self, y: Vector) -> tuple[Vector, list[Vector]]:
        """Return the first of the four nodes around each y, and Lagrange's weights on them."""
        start = self.low - self.origin
        place = np.log((y.clip(self.low, self.high) - self.origin) / start)
        place *= (self.size - 1) / np.log((self.high - self.origin) / start)
        first = (place.astype(int) - 1).clip(0, self.size - 4)
        t = place - first
        early, late = t * (t - 1), (t - 2) * (t - 3)
        weights = [-(t - 1) * late / 6, t * late / 2, -early * (t - 3) / 2, early * (t - 2) / 6]
        return first + self._rows, weights

    def _read(self, table: Vector, y: Vector) -> Any:
        first, weights = self._stencil(y)
        return sum(weight * table.take(first + i) for i, weight in enumerate(weights))

    def _feasible(self, x: Vector) -> Vector:
        """Return a feasible choice at each state: the best for today, of a few that are tried."""
        y = x.clip(self.low, self.high) + np.zeros((len(self.P), 1))
        for other in self.states[np.linspace(0, self.size - 1, 50).astype(int)]:
            if not (is_lost := self.reward(x, y) == -np.inf).any():
                return y
            y = np.where(is_lost, other, y)
        raise SolverError("at some state, no feasible choice was found")

    @np.errstate(all="ignore")
    def best(self, x: Vector, halvings: int = 36) -> tuple[Vector, Vector]:
        """Return the best next state at each shock and state, and its value."""
        future = self.discount * self.P @ self.values

        def total(y: Vector) -> Vector:
            is_inside = (self.low <= y) & (y <= self.high)
            return np.where(is_inside, self.reward(x, y) + self._read(future, y), -np.inf)

        y = _climb(total, self._feasible(x), self.high - self.low, halvings)
        return y, total(y)

    def converge(self) -> Vector:
        """Solve for the values, and return the policy at the grid's states."""
        from scipy.sparse import csr_array, eye_array, kron
        from scipy.sparse.linalg import spsolve

        count = self.values.size
        moves = kron(self.discount * self.P, eye_array(self.size), format="csr")
        for _ in range(60):
            y, improved = self.best(self.states)
            if abs(improved - self.values).max() <= 1e-9 * abs(improved).max():
                return y
            first, weights = self._stencil(y)
            columns = (first[..., None] + np.arange(4)).ravel()
            entries = np.stack(weights, axis=-1).ravel(), columns, 4 * np.arange(count + 1)
            system = (
                eye_array(count, format="csr") - csr_array(entries, shape=(count, count)) @ moves
            )
            self.values = spsolve(system, self.reward(self.states, y).ravel()).reshape(y.shape)
        raise SolverError("policy iteration on the values does not converge")

    def finer(self, policy: Vector, size: int, is_positive: bool) -> "FittedValues":
        """Return a grid of this size, which reaches further where this one held the policy back."""
        ends, width = [self.low, self.high], self.high - self.low
        furthest = self.low / 4 if is_positive else self.low - width / 4, self.high + 3 * width
        for end, sign in enumerate((-1, 1)):

            def outward(y: Vector, sign: int = sign, wall: float = furthest[end]) -> Vector:
                is_open = (self.reward(self.states, y) > -np.inf) & (sign * y <= sign * wall)
                return np.where(is_open, sign * y, -np.inf)

            if (held := abs(policy - ends[end]) < 1e-8 * width).any():
                far = np.full((len(self.P), 1), furthest[end])
                if (self.reward(far[0], far) == -np.inf).any():
                    far = _climb(outward, policy, 4 * width, 50)[held]
                ends[end] = sign * (sign * far).max()
        origin = 0.0 if is_positive else ends[0] - (self.low - self.origin)
        new = FittedValues(self.reward, self.discount, self.P, ends[0], ends[1], origin, size)
        new.values = self.best(new.states.clip(self.low, self.high))[1]
        return new


def fit_backward(
    reward: Reward, discount: float, P: Vector, span: Sequence[float], horizon: int
) -> FittedValues:
    """Return the values of date 1, when nothing is earned after the date `horizon`."""
    (low, high), chosen = span, []
    for size in (1200, 2400):
        ends = low, high + 4 * (high - low), low - (high - low) / 20
        fitted = FittedValues(reward, discount, P, *ends, size)
        for _ in range(horizon):
            fitted.values = fitted.best(fitted.states)[1]
        chosen.append(fitted.best(np.linspace(low, high, 41))[0])
    fitted.error = abs(chosen[1] - chosen[0]).max() / (high - low)
    return fitted


@np.errstate(all="ignore")
def fit_values(
    reward: Reward, discount: float, P: Vector, span: Sequence[float], is_positive: bool
) -> FittedValues:
    """Return the solution. Its `error` is the policy's last change, as a share of the span."""
    low, high = span
    origin, probes = 0.0 if is_positive else low - (high - low) / 20, np.linspace(low, high, 41)
    fitted = FittedValues(reward, discount, P, low, high, origin, _SIZES[0])
    before = np.array(np.inf)
    # A few plain sweeps first: the first policy of Howard's method can be far too poor to fit.
    for _ in range(8):
        fitted.values = fitted.best(fitted.states, 16)[1]
    for size in (*_SIZES[1:], 0):
        policy, chosen = fitted.converge(), fitted.best(probes)[0]
        fitted.error = abs(chosen - before).max() / (high - low)
        if fitted.error <= (_AIM if size else _ACCURACY):
            return fitted
        if size:
            fitted, before = fitted.finer(policy, size, is_positive), chosen
    raise SolverError(f"the check's policy may still be off by {fitted.error:.1g} of the range")
