"""Every real root of one equation that has no closed form.

A function is monotone between its turning points, so each stretch holds at most one root, and a
change of sign reveals it. A polynomial's roots are isolated exactly instead.
"""

from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from oracle.kernel.algebra.monomials import without_floats
from oracle.solvers.dynamics.law import Numbers, bind

POSITIVE_GRID = np.concatenate(
    [np.logspace(-300, -8, 300), np.logspace(-8, 8, 1500)[1:-1], np.logspace(8, 300, 300)]
)
REAL_GRID = np.concatenate([-POSITIVE_GRID[::-1], [0.0], POSITIVE_GRID])


def scan_for_roots(condition: sp.Expr, x: sp.Symbol, values: Numbers) -> list[Any]:
    """The roots in ascending order, at the working precision of mpmath.

    >>> x = sp.Symbol("x", real=True)
    >>> [round(float(root), 6) for root in scan_for_roots(sp.exp(x) - 3 * x, x, {})]
    [0.619061, 1.512135]
    """
    if condition.is_polynomial(x):
        numbers = {
            symbol: without_floats(values[symbol]) for symbol in condition.free_symbols - {x}
        }
        polynomial = sp.Poly(condition.xreplace(numbers), x)
        if polynomial.domain.is_QQ or polynomial.domain.is_ZZ:
            roots = polynomial.sqf_part().real_roots(radicals=False)
            return [mpmath.mpf(root.evalf(mpmath.mp.dps)) for root in roots]
    rough = bind([condition], [x], values, "numpy")
    precise = bind([condition], [x], values, "mpmath")
    with np.errstate(all="ignore"):
        brackets = _brackets(lambda z: rough(z)[0], POSITIVE_GRID if x.is_positive else REAL_GRID)
    roots = [_refined(lambda z: precise(z)[0], low, high) for low, high in brackets]
    return [root for root in roots if root is not None]


def _brackets(f: Callable[[Any], Any], grid: np.ndarray) -> list[tuple[float, float]]:
    heights = f(grid)
    # A root can hide between the grid and the edge of the domain, or in a dip between two nodes.
    for _ in range(8):
        defined, steps = np.isfinite(heights), np.sign(np.diff(heights))
        edges = np.flatnonzero(defined[:-1] != defined[1:])
        dips = np.flatnonzero((steps[:-1] == -steps[1:]) & (steps[1:] * heights[1:-1] > 0))
        cells = np.unique(np.concatenate([edges, dips, dips + 1]))[:50]
        if not cells.size:
            break
        grid = np.union1d(grid, np.linspace(grid[cells], grid[cells + 1], 50))
        heights = f(grid)
    grid, signs = grid[heights != 0], np.sign(heights[heights != 0])
    return [(grid[i], grid[i + 1]) for i in np.flatnonzero(signs[:-1] * signs[1:] < 0)]


def _refined(f: Callable[[Any], Any], low: float, high: float) -> Any:
    """The root in the bracket, or None if the change of sign came from a pole or from rounding."""
    try:
        size = min(abs(f(mpmath.mpf(low))), abs(f(mpmath.mpf(high))))
        # Bisection is slow, but it alone closes in on a root beside a kink.
        for solver, steps, residual in (("anderson", 15, 1e-25), ("bisect", 250, 1e-3)):
            root = mpmath.findroot(
                lambda z: mpmath.re(f(z)) / size, (low, high), solver, verify=False, maxsteps=steps
            )
            if low <= root <= high and abs(f(root)) < residual * size:
                return root
    except ZeroDivisionError:
        pass
    return None
