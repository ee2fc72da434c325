"""Bisection that works where the far end is undefined, which SciPy's root finders refuse."""

from collections.abc import Callable
from typing import Any


def narrowed(height: Callable[[Any], Any], inside: Any, outside: Any, steps: int) -> Any:
    """Both ends after halving. `height` is positive at `inside`, and is not, or is NaN, outside.

    >>> narrowed(lambda x: 0.7 - x, 0.0, 1.0, steps=2)
    (0.5, 0.75)
    """
    for _ in range(steps):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if height(middle) > 0 else (inside, middle)
    return inside, outside
