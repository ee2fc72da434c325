"""Inputs just either side of the border between two regimes.

Random draws seldom fall there, so code with a threshold that is a little wrong would pass them.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from oracle.case.values import Values
from oracle.kernel.roots import edge

_HALVINGS = 11
# As a share of the way between two draws: near, yet far beyond any ordinary program's error.
_DISTANCE = 0.004
_CROSSINGS_OF_EACH = 3


def beside_borders(
    drawn: Sequence[Values], regime_at: Callable[[dict[str, Any]], Hashable]
) -> Iterator[dict[str, Any]]:
    """Pairs of values astride each border that the way from one draw to the next crosses."""

    def is_in(regime: Hashable, start: Values, end: Values, share: float) -> bool:
        return regime_at(_between(start, end, share)) == regime

    crossed = Counter[frozenset[Hashable]]()
    for (start, first), (end, last) in pairwise((p, regime_at(dict(p))) for p in drawn):
        border = frozenset([first, last])
        if first == last or crossed[border] == _CROSSINGS_OF_EACH:
            continue
        crossed[border] += 1
        low, high = edge(partial(is_in, first, start, end), 0.0, 1.0, _HALVINGS)
        yield _between(start, end, max(low - _DISTANCE, 0))
        yield _between(start, end, min(high + _DISTANCE, 1))


def _between(start: Values, end: Values, share: float) -> dict[str, Any]:
    """The values that share of the way along, with no more decimals than tell them apart."""
    values = dict(start)
    for name, value in start.items():
        if span := np.abs(end[name] - value).max():
            moved = value + share * (end[name] - value)
            values[name] = np.round(moved, 4 - int(np.floor(np.log10(span)))).tolist()
    return values
