"""Turning random bytes into one parameter's value: a short decimal, a choice or an array."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from oracle.case.arrays import ArraySpec, Size
from oracle.case.parameters import Spec

SHARE_AT_EACH_END = 0.02


class Draw:
    """What a parameter's own `draw` function is handed, before the earlier parameters `p`.

    `draw(low, high)` is a number in that range, `draw.whole(low, high)` a whole one, and
    `draw.choice(options)` one of the options. The grader makes it from a `block` of random bytes.

    >>> draw = Draw(lambda: bytes([0, 128]))  # always the middle
    >>> draw(1, 2), draw.whole(1, 5), draw.choice("abc")
    (1.5, 3, 'b')
    """

    def __init__(self, block: Callable[[], bytes]) -> None:
        self._shares = (
            x / 2**16 for _ in itertools.count() for x in np.frombuffer(block(), "<u2").tolist()
        )

    def __call__(self, low: float, high: float) -> float:
        return self.at(next(self._shares), low, high)

    @staticmethod
    def at(share: float, low: float, high: float) -> float:
        """Return a short decimal that lies about this share of the way along the range."""
        share = (share - SHARE_AT_EACH_END) / (1 - 2 * SHARE_AT_EACH_END)
        if low > 0 and high >= 20 * low:
            value = float(f"{low * (high / low) ** share:.4g}")
        else:
            places = 3 - math.floor(math.log10(high - low)) if high > low else 15
            value = round(low + (high - low) * share, places)
        return float(min(max(value, low), high))

    def whole(self, low: int, high: int) -> int:
        return low + math.floor(next(self._shares) * (high - low + 1))

    def choice(self, options: Sequence[Any]) -> Any:
        return options[self.whole(0, len(options) - 1)]


def in_range(spec: Spec, low: float, high: float, draw: Draw, sizes: dict[str, int]) -> Any:
    """Draw a parameter's value. `sizes` holds the input's array sizes, and gains new ones."""

    def number() -> float:
        return (
            draw.whole(math.ceil(low), math.floor(high)) if spec.domain.whole else draw(low, high)
        )

    if not isinstance(spec, ArraySpec):
        return number()
    for size in spec.shape:
        if isinstance(size, Size) and size.name not in sizes:
            sizes[size.name] = draw.whole(*size.draw)
    shape = [sizes[n.name] + n.offset if isinstance(n, Size) else n for n in spec.shape]
    entries = np.array([number() for _ in range(math.prod(shape))]).reshape(shape)
    if spec.form == "symmetric":
        return np.triu(entries) + np.triu(entries, 1).T
    if spec.form == "covariance":
        loadings = np.array([draw(-1, 1) for _ in range(entries.size)]).reshape(shape)
        related = loadings @ loadings.T + np.eye(len(entries))
        scale = np.sqrt(np.abs(entries.diagonal()) / related.diagonal())
        return np.vectorize(lambda x: float(f"{x:.4g}"))(related * np.outer(scale, scale))
    if spec.form == "increasing":
        return np.sort(entries)
    if spec.form == "stochastic":
        return np.array([_probabilities(row) for row in entries])
    return _probabilities(entries) if spec.form == "probabilities" else entries


def _probabilities(weights: np.ndarray) -> np.ndarray:
    """Decimals that sum to exactly one, so that the exact route sees a true distribution."""
    weights = weights if weights.any() else np.ones(weights.shape)
    thousandths = np.round(1000 * weights / weights.sum())
    thousandths.flat[thousandths.argmax()] += 1000 - thousandths.sum()
    return thousandths / 1000
