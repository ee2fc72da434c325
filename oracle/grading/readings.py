"""The ways to read a signature whose names are not all the problem's own.

A familiar name gets its own argument, and so does one that says what it is, as `volatility` does.
The other arguments may go to the other names in any order.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

from oracle.grading.problem import Problem, python_name
from oracle.sandbox.signatures import Signature, folded, match_names

#: All the orders of five unfamiliar names.
MOST_READINGS = 120
_FILLER = {"the", "and", "for", "per", "its", "that", "each", "with"}

#: The argument that goes to each of the student's names.
Reading = dict[str, str]


class Readings:
    def __init__(self, problem: Problem, signature: Signature) -> None:
        self._problem, self._signature = problem, signature
        self._names, self._owns = problem.arguments, list(signature.given)
        self._optional = {*problem.fixed, "rng"}
        #: The reading with which the function was first called.
        self.first = {own: name for own, name in signature.given.items() if name in self._names}
        matched = match_names(self._owns, self._names)
        self._familiar = dict(x for x in matched.items() if x in self.first.items())
        self._known = self._familiar | self._described()

    def allowed(self) -> list[Reading]:
        """Return the readings that the names allow, the likeliest first."""
        return list(islice(self._completed(self._known), MOST_READINGS))

    def in_order(self) -> Reading:
        return dict(zip(self._owns, self._names, strict=False))

    def sentences(self, reading: Reading) -> list[str]:
        """Say what was passed to the names that are not the problem's own."""
        pairs = [(own, name) for own, name in reading.items() if self._familiar.get(own) != name]
        told = ", ".join(f"{own} as {name}" for own, name in pairs)
        return [f"Your arguments were read so: {told}."] if pairs else []

    def is_a_guess(self, reading: Reading) -> bool:
        return any(self._known.get(own) != name for own, name in reading.items())

    def is_reordered(self) -> bool:
        places = self.in_order()
        return any(places.get(own) != name for own, name in self._known.items())

    def _completed(self, reading: Reading, start: int = 0) -> Iterator[Reading]:
        free = [own for own in self._owns[start:] if own not in reading]
        left = [name for name in self._names if name not in reading.values()]
        needed = sum(name not in self._optional for name in left)
        if needed > len(free) or sum(own in self._signature.required for own in free) > len(left):
            return
        if not (free and left):
            yield {own: reading[own] for own in self._owns if own in reading}
            return
        following = self._owns.index(free[0]) + 1
        for name in left:
            yield from self._completed(reading | {free[0]: name}, following)
        if free[0] not in self._signature.required:
            yield from self._completed(reading, following)

    def _described(self) -> Reading:
        """Match each name with the argument that it describes best, where that is mutual."""
        specs = self._problem.case.specs
        owns = [own for own in self._owns if own not in self._familiar]
        names = [name for name in specs if name not in self._familiar.values()]
        return best_matches({(x, y): _likeness(x, y, specs[y].about) for x in owns for y in names})


def wanted(problem: Problem) -> str:
    return f"def {problem.name}({', '.join(map(python_name, problem.arguments))})"


def best_matches(scores: Mapping[tuple[str, str], float]) -> dict[str, str]:
    """Take, one after another, each pair that scores more than any other with either name."""
    found = {}
    scores = {pair: score for pair, score in scores.items() if score}

    def rivals(pair: tuple[str, str]) -> list[tuple[str, str]]:
        return [x for x in scores if (x[0] == pair[0]) != (x[1] == pair[1])]

    while best := next((x for x in scores if all(scores[y] < scores[x] for y in rivals(x))), None):
        found[best[0]] = best[1]
        for pair in (best, *rivals(best)):
            del scores[pair]
    return found


def _likeness(own: str, name: str, about: str) -> float:
    """Return 2 for `S` and `S0`, about 1 for words of the description, and less for an initial."""
    if folded(own).rstrip("0") == folded(name).rstrip("0"):
        return 2
    words, told = _words(own), [*_words(about), *_words(name)]
    stems = [x[:5] for x in told]
    shared = sum(any(x.startswith(word[:5]) or word.startswith(x) for x in stems) for word in words)
    if 2 * shared > len(words):
        return shared / len(words)
    return 0.25 if len(own) == 1 and name.startswith(own) else 0


def _words(text: str) -> list[str]:
    words = (word.lower() for word in re.findall(r"[A-Z]?[a-z]{2,}", text))
    return [word for word in words if len(word) > 2 and word not in _FILLER]
