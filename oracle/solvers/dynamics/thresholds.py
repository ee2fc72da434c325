"""The value of one parameter at which a steady state gains or loses its stability.

An eigenvalue crosses the boundary either alone, at 1 or -1 for a map and at 0 for a flow, or as one
of a complex pair, which in the plane makes a map's determinant 1 and a flow's trace 0.
"""

from collections.abc import Callable

import numpy as np
import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.algebra.elimination import Eliminator
from oracle.kernel.roots import first_root
from oracle.solvers.dynamics.stability import Clock


def crossings(jacobian: sp.Matrix, clock: Clock, parameter: sp.Symbol) -> list[sp.Expr]:
    """Formulas for the values at which an eigenvalue may lie on the boundary.

    >>> r = sp.Symbol("r", positive=True)
    >>> crossings(sp.Matrix([2 - r]), Clock.DISCRETE, r)
    [1, 3]
    """
    n = jacobian.rows
    if n > 2:
        raise SolverError("Thresholds of stability are found for one or two states only.")
    edges = (1, -1) if clock is Clock.DISCRETE else (0,)
    conditions = [(jacobian - edge * sp.eye(n)).det() for edge in edges]
    if n == 2:
        conditions.append(jacobian.det() - 1 if clock is Clock.DISCRETE else jacobian.trace())
    branches = [b for c in conditions for b in Eliminator().branches([c], [parameter])]
    if any(branch.free for branch in branches):
        raise SolverError(f"The threshold of {parameter} has no closed form.")
    return [branch.values[parameter] for branch in branches]


def bracket_crossing(
    growth: Callable[[float], float], start: float, low: float, high: float
) -> float:
    """Where `growth` changes sign, sought outwards from `start` within (low, high)."""
    for reach in 3.0 ** np.arange(1, 9):
        for end, side in ((high, 1), (low, -1)):
            far = end + (start - end) / reach if np.isfinite(end) else start + side * reach * 10
            if (root := first_root(growth, [start, far], rtol=1e-11)) is not None:
                return root
    raise SolverError(f"Stability does not change between {low} and {high}.")
