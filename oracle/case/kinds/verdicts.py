"""Answers in words."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from oracle.case.kinds.kind import Kind, Tolerance, unwrapped
from oracle.case.values import Values
from oracle.released import Aliased

_SYNONYMS = [
    {"max", "maximum", "maximiser", "maximizer", "maxima"},
    {"min", "minimum", "minimiser", "minimizer", "minima"},
    {"saddle", "saddlepoint", "saddle path", "saddle path stable", "saddle stable"},
    {"stable", "sink", "attracting", "attractor", "attractive", "convergent", "converges"},
    {"unstable", "source", "repelling", "repeller", "repellor", "divergent", "explosive"},
    {"inconclusive", "undetermined", "undecided", "unknown", "cannot tell", "test fails"},
    {"centre", "center"},
    {"monotone", "monotonic"},
    {"oscillating", "oscillatory", "oscillates"},
    {"stable spiral", "stable focus", "spiral sink"},
    {"unstable spiral", "unstable focus", "spiral source"},
    {"positive definite", "pd", "pos def"},
    {"negative definite", "nd", "neg def"},
    {"positive semidefinite", "psd"},
    {"negative semidefinite", "nsd"},
]
_FILLER = re.compile(
    r"\b(a|an|the|it|is|and|local|locally|relative|strict|strictly|constrained|asymptotically"
    r"|point|equilibrium)\b"
)


def _words(text: str) -> str:
    words = " ".join(re.sub(r"[\s_\-.,:;!()'\"]+", " ", text.lower()).split())
    return words.replace("semi definite", "semidefinite")


def _core(text: str) -> str:
    return " ".join(_FILLER.sub("", _words(text)).split())


class Verdict(Kind, metaclass=Aliased):
    """One of a few labels. Case, filler words and usual synonyms do not matter.

    Args:
        labels: The possible answers.
        synonyms: Further spellings of each label.

    >>> Verdict("binding", "slack", synonyms={"binding": ["active"]}).noun
    'one of "binding", "slack"'
    """

    is_exact = True

    def __init__(self, *labels: str, synonyms: Mapping[str, Sequence[str]] | None = None) -> None:
        self.labels = labels
        self.synonyms = synonyms or {}
        self.noun = "one of " + ", ".join(f'"{label}"' for label in labels)

    def read(self, raw: Any, p: Values) -> str:
        text = unwrapped(raw)
        if not isinstance(text, str):
            raise self.unreadable(raw)
        if text in self.labels:
            return text
        core = _core(text)
        synonyms = next((group for group in _SYNONYMS if core in group), set())
        # Closer readings come first, so that labels which are synonyms elsewhere stay apart.
        for normal, readings in ((_words, {_words(text)}), (_core, {core}), (_core, synonyms)):
            meant = [
                label
                for label in self.labels
                if readings
                & {normal(spelling) for spelling in (label, *self.synonyms.get(label, ()))}
            ]
            if len(meant) == 1:
                return meant[0]
        raise self.unreadable(raw)

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        return bool(got == want)

    def spoil(self, value: Any) -> Iterator[Any]:
        return (label for label in self.labels if label != value)


class Flag(Kind):
    """Yes or no. The key is 1 or 0.

    >>> from oracle.case import Output
    >>> binds = Output("whether the borrowing limit binds", kind=Flag())
    """

    is_exact = True
    noun = "True or False (or 1 or 0)"

    def read(self, raw: Any, p: Values) -> int:
        value = unwrapped(raw)
        if isinstance(value, str):
            value = {"yes": 1, "true": 1, "1": 1, "no": 0, "false": 0, "0": 0}.get(_words(value))
        if not isinstance(value, int | float) or value not in (0, 1):
            raise self.unreadable(raw)
        return int(value)

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        return bool(got == want)

    def spoil(self, value: Any) -> Iterator[Any]:
        yield 1 - value
