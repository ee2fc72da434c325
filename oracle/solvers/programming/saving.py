"""The saving problem, its Euler equation, and iteration on that equation.

    V(k) = max  u(c) + beta V(k'),    c + k' = f(k)
    u'(c) = beta u'(c') f'(k')

Here f is all that can be spent, undepreciated capital included.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oracle.errors import DomainError, SolverError
from oracle.kernel.differences import slopes
from oracle.kernel.newton import dense_move, newton
from oracle.solvers.programming.contraction import GridSolution, check_discount
from oracle.solvers.programming.period import Vector


@dataclass(frozen=True)
class SavingProblem:
    """A problem of how much to consume and how much capital to keep.

    Its two functions are increasing and concave, and take NumPy arrays, complex ones too.

    Args:
        utility: Of consumption.
        resources: What a stock of capital yields, to be consumed or carried over.
        discount: The discount factor.

    >>> growth = SavingProblem(np.log, lambda k: k**0.3 + 0.9 * k, 0.95)
    """

    utility: Callable[[Any], Any]
    resources: Callable[[Any], Any]
    discount: float

    def marginal_utility(self, consumption: Vector) -> Vector:
        return slopes(self.utility, [consumption])[0]

    def gross_return(self, capital: Vector) -> Vector:
        return slopes(self.resources, [capital])[0]

    def consumption_before(self, capital: Vector, consumption: Vector) -> Vector:
        """Today's consumption, by the Euler equation, from tomorrow's capital and consumption."""
        target = self.discount * self.marginal_utility(consumption) * self.gross_return(capital)

        # In logarithms one step is exact for constant relative risk aversion.
        def gap(logs: Vector) -> Vector:
            return np.log(self.marginal_utility(np.exp(logs)) / target.reshape(-1, 1))

        found = newton(partial(dense_move, gap), np.log(consumption).reshape(-1, 1), longest=50)
        if not (found.converged | np.isnan(target).ravel()).all():
            raise SolverError(
                "No consumption has the marginal utility that the Euler equation asks."
            )
        return np.exp(found.point).reshape(target.shape) + 0 * target


def increasing_grid(grid: ArrayLike) -> Vector:
    """The grid as an array, once it is known to be one."""
    points = np.asarray(grid, float)
    if points.ndim != 1 or len(points) < 2 or not (np.diff(points) > 0).all():
        raise DomainError("A grid is a list of at least two points, in increasing order.")
    return points


def euler_iteration(
    problem: SavingProblem,
    grid: ArrayLike,
    *,
    tolerance: float = 1e-11,
    max_iterations: int = 20_000,
) -> GridSolution:
    """Return the value and next period's capital on a grid, by endogenous grid points.

    From tomorrow's consumption at each grid point, the Euler equation gives today's, and the
    budget gives the resources at which it is chosen. A cubic spline in logarithms joins these.

    Args:
        problem: The saving problem.
        grid: Increasing values of capital, on both sides of the steady state.
        tolerance: How little the policy must change in the last iteration.
        max_iterations: After this many, SolverError is raised.

    >>> growth = SavingProblem(np.log, np.sqrt, 0.8)
    >>> euler_iteration(growth, np.linspace(0.04, 0.25, 8)).policy[[0, -1]].round(6)
    array([0.08, 0.2 ])
    """
    from scipy.interpolate import CubicSpline

    check_discount(problem.discount)
    capital = increasing_grid(grid)
    if not (capital[0] > 0 and _straddles_steady_state(problem, capital)):
        raise DomainError("The grid must be positive, with the steady state between its ends.")
    resources = problem.resources(capital)
    consumption = resources
    for count in range(1, max_iterations + 1):
        earlier = problem.consumption_before(capital, consumption)
        spent = np.log(earlier + capital)
        rule = CubicSpline(spent, np.log(earlier))
        # Early on the points miss part of the grid, where a straight line is the safe extension.
        inside = np.clip(np.log(resources), spent[0], spent[-1])
        updated = np.exp(rule(inside) + rule(inside, 1) * (np.log(resources) - inside))
        change, consumption = np.abs(updated / consumption - 1).max(), updated
        if change < tolerance:
            values = _values_by_envelope(problem, capital, consumption)
            return GridSolution(values, resources - consumption, count)
    raise SolverError(f"Euler iteration had not converged after {max_iterations} iterations.")


def _straddles_steady_state(problem: SavingProblem, capital: Vector) -> bool:
    first, last = problem.discount * problem.gross_return(capital[[0, -1]])
    return bool(first >= 1 >= last)


def _values_by_envelope(problem: SavingProblem, capital: Vector, consumption: Vector) -> Vector:
    """Integrate V' = u'(c) f'(k), and set the level by the Bellman equation."""
    from scipy.interpolate import CubicSpline

    worth = capital * problem.marginal_utility(consumption) * problem.gross_return(capital)
    shape = CubicSpline(np.log(capital), worth).antiderivative()
    today, ahead = shape(np.log([capital, problem.resources(capital) - consumption]))
    gaps = problem.utility(consumption) + problem.discount * ahead - today
    return today + np.median(gaps) / (1 - problem.discount)
