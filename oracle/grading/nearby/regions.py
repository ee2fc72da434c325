"""The inputs on which an answer fails, where they are those of one simple condition."""

import operator
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from oracle.grading.judging import Attempt
from oracle.grading.key import ProblemKey
from oracle.grading.nearby.changes import described
from oracle.grading.nearby.problems import nearby

_RELATIONS = {"is above": operator.gt, "is below": operator.lt, "equals": operator.eq}
#: With fewer failures or passes than this, some condition fits by chance.
_LEAST = 4
#: The share of a condition's inputs that must fail. On its border a slip may have no effect.
_MOST = 0.75


def wrong_where(key: ProblemKey, attempts: Sequence[Attempt]) -> str | None:
    """Return in words the one condition that best parts the failures from the passes."""
    fails = np.array([bool(x.wrong) for x in attempts])
    if min(fails.sum(), (~fails).sum()) < _LEAST:
        return None
    counts = {words: met.sum() for words, met in _conditions(key, attempts) if met[fails].all()}
    least = min(counts.values(), default=len(attempts))
    best = [words for words, count in counts.items() if count == least]
    is_sharp = _MOST * least <= fails.sum() and least <= len(attempts) - _LEAST
    return best[0] if is_sharp and len(best) == 1 else None


def _conditions(key: ProblemKey, attempts: Sequence[Attempt]) -> Iterator[tuple[str, np.ndarray]]:
    first = attempts[0].example
    given = {
        described(key.case, name): np.array([x.example.p[name] for x in attempts])
        for name in nearby(key).varying
        if not np.ndim(first.p[name])
    }
    for words, relation in _RELATIONS.items():
        for a, b in combinations(given, 2):
            yield f"{a} {words} {b}", relation(given[a], given[b])
        for a, level in ((x, y) for x in given for y in (0, 1)):
            yield f"{a} {words} {level}", relation(given[a], level)
    zeros = {
        name: np.array([x.example.answer[name] == 0 for x in attempts])
        for name in key.kinds
        if all(isinstance(x.example.answer[name], float) for x in attempts)
    }
    zeros = {name: met for name, met in zeros.items() if met.any()}
    yield from ((f"the right {name} is 0", met) for name, met in zeros.items())
    for a, b in combinations(zeros, 2):
        if (zeros[a] & ~zeros[b]).any() and (zeros[b] & ~zeros[a]).any():
            yield f"the right {a} or {b} is 0", zeros[a] | zeros[b]
