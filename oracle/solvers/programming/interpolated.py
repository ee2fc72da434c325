"""Value iteration and backward induction for the saving problem, with a continuous choice.

    (TV)(k) = max  u(f(k) - k') + beta V(k'),    k' between the ends of the grid

V is known at the grid points and linear between them.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from oracle.errors import DomainError
from oracle.solvers.programming.contraction import GridSolution, contract
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.saving import SavingProblem, increasing_grid

_GOLDEN = (np.sqrt(5) - 1) / 2
_SECTIONS = 30


class InterpolatedBellman:
    """The Bellman operator of a saving problem on a grid.

    Args:
        problem: The saving problem.
        grid: Increasing values of capital.
        consumption_at: The inverse of marginal utility. With it each maximum is found from the
            first-order condition, exactly and faster than by golden-section search.

    >>> growth = SavingProblem(np.log, np.sqrt, 0.8)
    >>> operator = InterpolatedBellman(growth, np.linspace(0.04, 0.25, 211))
    >>> operator.converge().policy[[0, -1]].round(3)
    array([0.08, 0.2 ])
    """

    def __init__(
        self,
        problem: SavingProblem,
        grid: ArrayLike,
        consumption_at: Callable[[Vector], Vector] | None = None,
    ) -> None:
        self.problem, self.grid = problem, increasing_grid(grid)
        self._resources, self._consumption_at = problem.resources(self.grid), consumption_at
        if not self._resources[0] > self.grid[0]:
            raise DomainError(
                f"At the lowest grid point, {self.grid[0]:g}, no choice on the grid leaves "
                "anything to consume."
            )

    def sweep(self, values: Vector) -> tuple[Vector, Vector]:
        """TV at the grid points, and the next capital that attains it, for a concave V."""
        policy = self.best_choice(values)
        return self._objective(values, self._resources, policy), policy

    def best_choice(self, values: Vector) -> Vector:
        return self._search(values) if self._consumption_at is None else self._solve(values)

    def best_point(self, values: Vector) -> Vector:
        """The index of the best next capital among the grid points."""
        return (self._at_nodes + self.problem.discount * values).argmax(axis=1)

    @cached_property
    def _at_nodes(self) -> Vector:
        return self._utility(self._resources[:, None] - self.grid)

    def iterate(self, sweeps: int, start: Vector | None = None) -> list[GridSolution]:
        """The result of each of a fixed number of sweeps, from `start` or from zero."""
        values, results = np.zeros_like(self.grid) if start is None else start, []
        for count in range(1, sweeps + 1):
            values, policy = self.sweep(values)
            results.append(GridSolution(values, policy, count))
        return results

    def converge(self, tolerance: float = 1e-9, max_iterations: int = 100_000) -> GridSolution:
        """The fixed point, within `tolerance` at every grid point."""
        start = np.zeros_like(self.grid)
        return contract(self.sweep, start, self.problem.discount, tolerance, max_iterations)

    def value_of(self, policy: Vector) -> Vector:
        """The value of following a policy for ever, by one linear solve."""
        from scipy.interpolate import BSpline
        from scipy.sparse import identity
        from scipy.sparse.linalg import spsolve

        knots = np.pad(self.grid, 1, mode="edge")
        weights = BSpline.design_matrix(np.clip(policy, knots[0], knots[-1]), knots, 1)
        system = identity(len(self.grid), format="csr") - self.problem.discount * weights
        return spsolve(system, self.problem.utility(self._resources - policy))

    def backward(self, horizon: int) -> list[GridSolution]:
        """Dates 0 to `horizon`, at the last of which everything is consumed."""
        last = GridSolution(self.problem.utility(self._resources), np.zeros_like(self.grid), 0)
        return [*reversed(self.iterate(horizon, last.values)), last]

    def _utility(self, consumption: Vector) -> Vector:
        feasible = consumption > 0
        return np.where(feasible, self.problem.utility(np.where(feasible, consumption, 1)), -np.inf)

    def _objective(self, values: Vector, resources: Vector, choice: Vector) -> Vector:
        future = np.interp(choice, self.grid, values)
        return self.problem.utility(resources - choice) + self.problem.discount * future

    def _solve(self, values: Vector) -> Vector:
        """Return the best choices by the first-order condition.

        Consumption is constant while k' crosses a segment, and k' is constant at a kink.
        """
        assert self._consumption_at is not None
        slopes = self.problem.discount * np.diff(values) / np.diff(self.grid)
        with np.errstate(divide="ignore", over="ignore"):
            consumption = self._consumption_at(np.maximum(slopes, 0.0))
        consumption = np.maximum.accumulate(np.minimum(consumption, self._resources[-1]))
        ends = np.repeat(self.grid, 2)[1:-1]
        return np.interp(self._resources, ends + np.repeat(consumption, 2), ends)

    def _search(self, values: Vector) -> Vector:
        """Search the two segments beside the best grid point."""
        best = self.best_point(values)
        node = self.grid[best]
        low = self.grid[np.maximum(best - 1, 0)]
        high = np.minimum(self.grid[np.minimum(best + 1, len(self.grid) - 1)], self._resources)
        width = high - low
        for _ in range(_SECTIONS):
            probes = low + np.multiply.outer([1 - _GOLDEN, _GOLDEN], width)
            left, right = self._objective(values, self._resources, probes)
            low, width = np.where(left < right, probes[0], low), _GOLDEN * width
        found = np.array([node, low + width / 2])
        at_node, inside = self._objective(values, self._resources, found)
        return np.where(at_node >= inside, *found)
