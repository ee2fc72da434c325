"""Iterating a Bellman operator T to its fixed point, with MacQueen's bounds.

T is monotone and T(V + a) = TV + beta a, so the fixed point lies between TV + b min(TV - V) and
TV + b max(TV - V), with b = beta / (1 - beta). The bounds close as soon as V has the right
shape, long before it has the right level.
"""

from collections.abc import Callable
from dataclasses import dataclass

from oracle.errors import DomainError, SolverError
from oracle.solvers.programming.period import Vector

# From values on the grid, the new values and the choices that attain them.
Sweep = Callable[[Vector], tuple[Vector, Vector]]


@dataclass(frozen=True)
class GridSolution:
    """The solution of a dynamic program on a grid.

    Args:
        values: The value at each grid point.
        policy: The choice at each.
        iterations: How many it took.

    >>> from oracle.solvers import policy_iteration
    >>> solution = policy_iteration([[1.0, 0.0], [0.0, 2.0]], 0.9)
    >>> solution.values.round(9), solution.policy
    (array([18., 20.]), array([1, 1]))
    """

    values: Vector
    policy: Vector
    iterations: int


def check_discount(discount: float) -> None:
    """Refuse a discount factor for which the Bellman operator is no contraction."""
    if not 0 <= discount < 1:
        raise DomainError(f"The discount factor {discount} is outside [0, 1).")


def contract(
    sweep: Sweep, values: Vector, discount: float, tolerance: float, max_sweeps: int
) -> GridSolution:
    """The fixed point, within `tolerance` at every grid point."""
    check_discount(discount)
    reach, uncertainty = discount / (1 - discount), float("inf")
    for count in range(1, max_sweeps + 1):
        new, policy = sweep(values)
        change = new - values
        low, high = change.min(), change.max()
        uncertainty = reach * (high - low) / 2
        # No iteration can beat the rounding error of the values themselves.
        if uncertainty <= tolerance or high - low <= 4e-15 * abs(new).max():
            return GridSolution(new + reach * (low + high) / 2, policy, count)
        values = new
    raise SolverError(
        f"Value iteration had not converged after {max_sweeps} sweeps: "
        f"the values may still be off by {uncertainty:.2g}."
    )
