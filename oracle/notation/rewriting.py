"""Rewriting text by rules, while remembering where each character came from."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

Replacement = str | Callable[[re.Match[str]], str]
Rule = tuple[str, Replacement]


def nested(opening: str, closing: str, depth: int = 8) -> str:
    """A pattern for a pair of brackets, with other such pairs inside it."""
    inner = f"|{nested(opening, closing, depth - 1)}" if depth else ""
    return rf"\{opening}(?:[^\{opening}\{closing}]++{inner})*+\{closing}"


def outermost(text: str, separator: str) -> list[str]:
    """Split `text` at each match of `separator` that is inside no bracket."""
    depth, start, parts = 0, 0, []
    for mark in re.finditer(rf"([(\[{{])|([)\]}}])|{separator}", text):
        depth += bool(mark[1]) - bool(mark[2])
        if not (depth or mark[2]):
            parts.append(text[start : mark.start()])
            start = mark.end()
    return [*parts, text[start:]]


@dataclass(frozen=True)
class Plain:
    """Rewritten text. `origins[i]` is where `text[i]` was typed, with one more for the end."""

    text: str
    origins: list[int]

    def rewritten(self, pattern: re.Pattern[str], replacement: Replacement) -> "Plain":
        pieces, origins, done = [], [], 0
        for found in pattern.finditer(self.text):
            new = found.expand(replacement) if isinstance(replacement, str) else replacement(found)
            start, end = found.span()
            pieces += [self.text[done:start], new]
            origins += self.origins[done:start]
            origins += (self.origins[min(start + i, end - 1)] for i in range(len(new)))
            done = end
        if not pieces:
            return self
        return Plain("".join(pieces) + self.text[done:], origins + self.origins[done:])


def as_typed(text: str) -> Plain:
    return Plain(text, list(range(len(text) + 1)))


@dataclass(frozen=True)
class Stage:
    """Rules that are applied in turn to any text in which `sign` is found."""

    sign: str
    rules: list[Rule]


def through(stages: Iterable[Stage], plain: Plain) -> Plain:
    # The patterns are compiled at first use, since most answers need few of them.
    for stage in stages:
        if _compiled(stage.sign).search(plain.text):
            for pattern, replacement in stage.rules:
                plain = plain.rewritten(_compiled(pattern), replacement)
    return plain


_compiled = cache(re.compile)
