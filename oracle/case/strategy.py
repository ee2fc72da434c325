"""A case's inputs as a Hypothesis strategy."""

import math
from collections.abc import Callable
from typing import Any

from hypothesis import reject, strategies

from oracle.case.case import Case
from oracle.case.drawing import Draw, Region
from oracle.case.values import Values

_PLACES = 2**16
# A case's joint conditions may rule out most of its ranges, which Hypothesis takes for a fault.
_ATTEMPTS = 20


def inputs_of(case: Case) -> strategies.SearchStrategy[Values]:
    """Return a strategy for the drawing range. It shrinks to round numbers, then to low ones."""
    region, place = Region(case), strategies.integers(0, _PLACES)

    @strategies.composite
    def inputs(draw: Any) -> Values:
        for _ in range(_ATTEMPTS):
            if (p := region.one(_Chosen(lambda: draw(place)))) is not None:
                return p
        reject()

    return inputs()


class _Chosen(Draw):
    """Takes each number from a place that Hypothesis chooses. Place 0 is the roundest number."""

    def __init__(self, place: Callable[[], int]) -> None:
        self._place = place

    def __call__(self, low: float, high: float) -> float:
        place = self._place()
        return self.at((place - 1) / _PLACES, low, high) if place else _roundest(low, high)

    def whole(self, low: int, high: int) -> int:
        return low + self._place() * (high - low + 1) // (_PLACES + 1)


def _roundest(low: float, high: float) -> float:
    for simple in (1.0, 0.0, -1.0, 0.5):
        if low <= simple <= high:
            return simple
    for places in range(-math.floor(math.log10(max(abs(low), abs(high)))), 16):
        if low <= (value := round((low + high) / 2, places)) <= high:
            return float(value)
    return float(low)
