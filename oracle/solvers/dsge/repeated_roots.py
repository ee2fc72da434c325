"""Repeated roots, put together again.

Rounding splits an m-fold root into a ring of radius 1e-16^(1/m): 1e-5 for a triple root, so a unit
root seems explosive. The ring's polynomial is still (x - mean)^m to rounding error, which tells it
apart from distinct roots that lie as close.
"""

import numpy as np
from numpy.typing import NDArray

_WIDEST_RING = 0.15
_MOST_REPEATS = 16


def rejoined(roots: NDArray, circle: float = 1.0) -> NDArray:
    """Return the roots, with the mean of each ring near this circle in place of its members.

    >>> ring = 1 + 1e-5 * np.exp(2j * np.pi * np.arange(3) / 3)
    >>> abs(rejoined(np.append(ring, [0.999, 1.001]))).round(9)
    array([1.   , 1.   , 1.   , 0.999, 1.001])
    """
    joined = np.array(roots, dtype=complex)
    free = list(np.flatnonzero(abs(abs(joined) - circle) < _WIDEST_RING * circle))
    while free:
        nearest = np.array(free)[np.argsort(abs(joined[free] - joined[free[0]]), kind="stable")]
        sizes = range(min(len(nearest), _MOST_REPEATS), 0, -1)
        ring = next(nearest[:m] for m in sizes if _is_one_root(joined[nearest[:m]]))
        joined[ring] = joined[ring].mean()
        free = [place for place in free if place not in ring]
    return joined


def _is_one_root(roots: NDArray) -> bool:
    offsets = roots - roots.mean()
    # Two distinct roots may lie a few millionths apart, so a pair is held to more.
    tolerance = 1e-12 if len(roots) == 2 else 1e-10
    if abs(offsets @ offsets) > 2 * tolerance:
        return False
    return bool(np.all(abs(np.poly(offsets)[1:]) <= tolerance))
