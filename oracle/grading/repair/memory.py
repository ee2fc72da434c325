"""What the searches on one problem share, so that a class's repeated work is done once."""

from collections import Counter
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from oracle.grading.key import ProblemKey
from oracle.grading.repair.code import Splice

_MOST_REMEMBERED = 1000
#: The parts that a repair changes, and the outputs that it mends if those are not all.
Marks = tuple[list[Splice], tuple[str, ...]]


class Memory:
    def __init__(self, key: ProblemKey) -> None:
        #: For some code and its answers, the parts that each repair changes.
        self.marks: dict[Any, list[Marks]] = {}
        #: Hashes of repaired code that was right, since different slips are mended to the same.
        self.proven: set[int] = set()
        self.answers = {x: [repr(e.answer[x]) for e in key.examples] for x in key.kinds}
        values = [
            [(name, x) for name, x in e.p.items() if isinstance(x, float)] for e in key.examples
        ]
        shared = Counter(pair for pairs in values for pair in pairs)
        #: Ranks inputs with zeros, ones, equal values and ends last: many edits agree at those.
        self.oddness = {}
        for example, pairs in zip(key.examples, values, strict=True):
            numbers = [x for value in example.p.values() for x in np.ravel(value)[:9].tolist()]
            plain = set(numbers) - {0, 1, -1, 2, 0.5}
            zeros = sum(not kind.size(example.answer[name]) for name, kind in key.kinds.items())
            ends = sum(shared[pair] > 2 for pair in pairs)
            self.oddness[example] = zeros, len(numbers) - len(plain) + ends

    def remember(self, code: Any, marks: list[Marks]) -> None:
        if len(self.marks) >= _MOST_REMEMBERED:
            del self.marks[next(iter(self.marks))]
        self.marks[code] = marks


_memories: WeakKeyDictionary[ProblemKey, Memory] = WeakKeyDictionary()


def memory_of(key: ProblemKey) -> Memory:
    if key not in _memories:
        _memories[key] = Memory(key)
    return _memories[key]
