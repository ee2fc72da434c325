"""Dynamic programming on a finite set of states, where the choice is the next state.

    V(i) = max_j  reward[i, j] + beta V(j)

With a Markov shock z whose transition matrix is P:

    V(z, i) = max_j  reward[z, i, j] + beta sum_y P[z, y] V(y, j)

An infeasible move has the reward -inf. In most economic models a higher state makes a higher
choice, so the best choices of a few rows bracket those of the rows between them. Both solvers
search those brackets first, and then confirm the result against every choice; a model with no
such order is solved just as exactly, only more slowly.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from oracle.errors import DomainError, SolverError
from oracle.solvers.programming.contraction import GridSolution, Sweep, check_discount, contract
from oracle.solvers.programming.markov import transition_matrix
from oracle.solvers.programming.period import Vector

_BRACKET = 24
_BRACKETED_ITERATIONS = 1000


def value_iteration(
    reward: ArrayLike,
    discount: float,
    shocks: ArrayLike | None = None,
    *,
    tolerance: float = 1e-8,
    max_iterations: int = 100_000,
) -> GridSolution:
    """Solve a finite program by iterating on its values. The policy is the next state's index.

    Args:
        reward: `reward[i, j]` is the reward for moving from state i to j, and -inf forbids the
            move. With shocks it is `reward[z, i, j]`.
        discount: The discount factor.
        shocks: The transition matrix of a Markov shock z, if any.
        tolerance: How near the values must be to the fixed point.
        max_iterations: After this many, SolverError is raised.

    >>> solution = value_iteration([[1.0, 0.0], [0.0, 2.0]], 0.9)
    >>> solution.values.round(6), solution.policy
    (array([18., 20.]), array([1, 1]))
    """
    model = _Model(reward, discount, shocks)
    return model.solve(
        lambda sweep, values, cap: contract(sweep, values, discount, tolerance, cap), max_iterations
    )


def policy_iteration(
    reward: ArrayLike,
    discount: float,
    shocks: ArrayLike | None = None,
    *,
    max_iterations: int = 10_000,
) -> GridSolution:
    """Solve a finite program by Howard's method: value a policy exactly, and then improve it.

    Args:
        reward: `reward[i, j]` is the reward for moving from state i to j, and -inf forbids the
            move. With shocks it is `reward[z, i, j]`.
        discount: The discount factor.
        shocks: The transition matrix of a Markov shock z, if any.
        max_iterations: After this many, SolverError is raised.

    >>> policy_iteration([[1.0, 0.0], [0.0, 2.0]], 0.9).values.round(6)
    array([18., 20.])
    """
    model = _Model(reward, discount, shocks)

    def howard(sweep: Sweep, values: Vector, cap: int) -> GridSolution:
        for count in range(1, cap + 1):
            improved, policy = sweep(values)
            # Comparing values, not policies, keeps tied choices from cycling.
            if np.abs(improved - values).max() <= 1e-13 * np.abs(values).max():
                return GridSolution(values, policy, count)
            values = model.value_of(policy)
        raise SolverError(f"Policy iteration had not converged after {cap} improvements.")

    return model.solve(howard, max_iterations)


class _Model:
    """Rewards with a leading axis of shocks, which has length one when there are none."""

    def __init__(self, reward: ArrayLike, discount: float, shocks: ArrayLike | None) -> None:
        check_discount(discount)
        table = np.asarray(reward, float)
        self.certain = shocks is None
        self.shocks = np.eye(1) if shocks is None else transition_matrix(shocks)
        self.reward = table[None] if self.certain else table
        self.discount = discount
        size = table.shape[-1] if table.size and table.ndim else -1
        if self.reward.shape != (len(self.shocks), size, size):
            wanted = "n by n" if self.certain else f"{len(self.shocks)} by n by n"
            raise DomainError(f"The rewards have shape {table.shape}; they must be {wanted}.")
        self.myopic = self.reward.max(axis=2)
        if not np.isfinite(self.myopic).all():
            state = np.argwhere(~np.isfinite(self.myopic))[0, -1]
            raise DomainError(
                f"State {state} has no feasible choice, or a reward that is NaN or +inf. "
                "Mark infeasible moves with -inf, and leave each state one move."
            )
        self.anchors = np.append(np.arange(0, size - 1, _BRACKET), size - 1)
        self.anchor_rewards = self.reward[:, self.anchors]
        self.rows = np.arange(size)

    def solve(self, method: Callable[[Sweep, Vector, int], GridSolution], cap: int) -> GridSolution:
        rough = GridSolution(self.myopic, self.rows, 0)
        if len(self.rows) > 4 * _BRACKET:
            # The brackets are only a short cut: when they fail, the full search starts afresh.
            with suppress(SolverError):
                rough = method(self.bracketed_sweep, self.myopic, min(cap, _BRACKETED_ITERATIONS))
        exact = method(self.full_sweep, rough.values, cap)
        if self.certain:
            exact = replace(exact, values=exact.values[0], policy=exact.policy[0])
        return replace(exact, iterations=rough.iterations + exact.iterations)

    def full_sweep(self, values: Vector) -> tuple[Vector, Vector]:
        future = self.discount * (self.shocks @ values)
        # A few rows at a time stay in the processor's cache.
        blocks = (self.reward[:, row : row + 64] for row in self.rows[::64])
        policy = np.hstack([(block + future[:, None]).argmax(axis=2) for block in blocks])
        return self._attained(policy, future), policy

    def bracketed_sweep(self, values: Vector) -> tuple[Vector, Vector]:
        future = self.discount * (self.shocks @ values)
        anchored = (self.anchor_rewards + future[:, None]).argmax(axis=2)
        if (gaps := np.diff(anchored)).min() < 0:
            raise SolverError("The policy is not increasing.")
        width, shock = gaps.max() + 1, np.arange(len(future))[:, None]
        first = np.minimum(anchored[:, self.rows // _BRACKET], len(self.rows) - width)
        totals = sliding_window_view(self.reward, width, axis=2)[shock, self.rows, first]
        totals += sliding_window_view(future, width, axis=1)[shock, first]
        policy = first + totals.argmax(axis=2)
        if not np.isfinite(attained := self._attained(policy, future)).all():
            raise SolverError("A bracket holds no feasible choice.")
        return attained, policy

    def _rewards_of(self, policy: Vector) -> Vector:
        return self.reward[np.arange(len(policy))[:, None], self.rows, policy]

    def _attained(self, policy: Vector, future: Vector) -> Vector:
        return self._rewards_of(policy) + future[np.arange(len(policy))[:, None], policy]

    def value_of(self, policy: Vector) -> Vector:
        """The value of following a policy for ever."""
        rewards = self._rewards_of(policy)
        if self.certain:
            # Each round doubles the number of periods summed.
            total, landing, weight = rewards[0], policy[0], self.discount
            while weight > 1e-17:
                total, landing, weight = (
                    total + weight * total[landing],
                    landing[landing],
                    weight**2,
                )
            return total[None]

        from scipy.sparse import csr_array, eye_array
        from scipy.sparse.linalg import spsolve

        count, size = policy.shape
        landings = policy[:, :, None] + size * np.arange(count)
        chances = np.broadcast_to(self.shocks[:, None], landings.shape)
        starts = count * np.arange(policy.size + 1)
        moves = csr_array((chances.ravel(), landings.ravel(), starts), shape=(policy.size,) * 2)
        system = eye_array(policy.size, format="csr") - self.discount * moves
        return spsolve(system, rewards.ravel()).reshape(policy.shape)
