"""Roots of a function of one variable, and the edges of where a condition holds.

A function here may be NaN outside its domain, and may have poles. A root can lie at the very edge
of the domain, and a change of sign across a pole is no root.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Function = Callable[[Any], Any]

#: Positive numbers of every size that floats hold, most densely near one.
POSITIVE_GRID = np.concatenate(
    [np.logspace(-300, -8, 300), np.logspace(-8, 8, 1500)[1:-1], np.logspace(8, 300, 300)]
)
REAL_GRID = np.concatenate([-POSITIVE_GRID[::-1], [0.0], POSITIVE_GRID])


def edge(holds: Function, inside: Any, outside: Any, halvings: int = 80) -> tuple[Any, Any]:
    """Return the last point at which a condition holds on the way outside, and the first beyond.

    With arrays, many edges are found at once.

    >>> edge(lambda x: x < 0.7, 0.0, 1.0, halvings=2)
    (0.5, 0.75)
    """
    for _ in range(halvings):
        middle = (inside + outside) / 2
        if np.ndim(is_in := holds(middle)):
            inside, outside = np.where(is_in, middle, inside), np.where(is_in, outside, middle)
        else:
            inside, outside = (middle, outside) if is_in else (inside, middle)
    return inside, outside


@np.errstate(all="ignore")
def first_root(f: Function, points: Iterable[float], rtol: float = 1e-15) -> float | None:
    """Return the first root that a walk along these points passes, or None.

    >>> round(first_root(lambda x: np.log(3 - x), [0.0, 1.0, 10.0]), 12)
    2.0
    >>> first_root(lambda x: 1 / (x - 0.3), [0.0, 1.0])
    """
    f = cache(f)  # which also keeps rounding from giving one point two signs
    for (start, height), (end, last) in pairwise((x, f(x)) for x in points):
        if height == 0 or not np.isfinite(height):
            return float(start) if height == 0 else None
        if not np.sign(height) * last > 0:
            return _root_between(f, start, end, height, rtol)
    return None


def _root_between(f: Function, start: Any, end: Any, height: Any, rtol: float) -> float | None:
    from scipy.optimize import brentq

    root = None
    if np.isfinite(f(end)):
        with suppress(ValueError, RuntimeError, ZeroDivisionError):  # it met a gap or a pole
            root = brentq(f, start, end, xtol=1e-300, rtol=rtol)
    if root is None:
        root, beyond = edge(lambda x: np.sign(height) * f(x) > 0, start, end)
        if np.isnan(f(beyond)):
            return None
    # The sign also changes across a pole, but there the function grows on the way.
    on_the_way = (start, root + 1e-6 * (start - root))
    return float(root) if any(abs(f(root)) <= abs(f(x)) for x in on_the_way) else None


def all_roots(f: Function, grid: ArrayLike) -> list[float]:
    """Return the roots that a scan of a grid reveals.

    Args:
        f: A function that takes arrays.
        grid: Increasing points, between which roots are sought.

    >>> [round(root, 6) for root in all_roots(lambda x: x**2 - 2, np.arange(-3.0, 4))]
    [-1.414214, 1.414214]
    """
    roots = (first_root(f, np.array(ends)) for ends in brackets(f, np.asarray(grid, float)))
    return [root for root in roots if root is not None]


@np.errstate(all="ignore")
def brackets(f: Function, grid: NDArray) -> list[tuple[float, float]]:
    """Return the ends of each stretch of the grid across which `f` changes sign."""
    heights = f(grid) + 0 * grid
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
