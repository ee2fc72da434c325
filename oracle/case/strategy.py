"""A case's inputs as Hypothesis chooses them: a strategy, and a stream for verification."""

import itertools
import math
import random
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any

from hypothesis import reject, strategies

from oracle.case.case import Case
from oracle.case.drawing import Region
from oracle.case.hypothesis_settings import examples
from oracle.case.random_values import Draw
from oracle.case.values import Values

_PLACES = 2**16
# A case's joint conditions may rule out most of its ranges, which Hypothesis takes for a fault.
_ATTEMPTS = 20
_MOST_REFUSALS_IN_A_ROW = 10_000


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


def chosen_inputs(case: Case, seed: int, batch: int) -> Iterator[Values]:
    """Yield inputs like those of `inputs_of`, with repeats, for as long as valid ones are found.

    Hypothesis chooses `batch` rows of places at a time. That costs more than most tests of an
    input do, so all cases that draw equally many numbers read the same rows.
    """
    region, refusals = Region(case), 0
    width = _numbers_drawn(region)
    rows = (x for turn in itertools.count() for x in _rows(width, batch, f"{seed} {turn}"))
    while refusals < _MOST_REFUSALS_IN_A_ROW:
        # Each input starts on a new row, and one with larger arrays reads on into the next.
        p = region.one(_Chosen(partial(next, itertools.chain.from_iterable(rows))))
        refusals = refusals + 1 if p is None else 0
        if p is not None:
            yield p


def _numbers_drawn(region: Region) -> int:
    """Return how many numbers a typical input takes."""
    generator, places = random.Random(0), list[int]()

    def place() -> int:
        places.append(generator.randint(0, _PLACES))
        return places[-1]

    region.one(_Chosen(place))
    return max(len(places), 1)


@lru_cache(maxsize=512)
def _rows(width: int, count: int, seed: str) -> list[tuple[int, ...]]:
    return examples(lambda st: st.tuples(*[st.integers(0, _PLACES)] * width), count, seed)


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
