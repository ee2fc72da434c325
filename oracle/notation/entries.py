"""Taking apart text that holds several answers, some of which may be words."""

import re
from functools import partial
from typing import NamedTuple

from oracle.notation.names import LETTER, SUBSCRIPT
from oracle.notation.numerals import SEPARATED
from oracle.notation.reading import require_short
from oracle.notation.spelling import as_plain, with_backslashes

_MARK = re.compile(r"[(\[{]|[)\]}]|[,;\n]|\s(?:and|where|with)\s")
_LABEL = re.compile(
    rf"""\s* ["']? (?P<name> {LETTER} (?: {SUBSCRIPT.pattern} | \w | \^\{{\w+\}} | '(?!\s*:) )*+ )
    ["']? \s* (?: \( (?P<arguments> [\w\s,]* ) \) \s* )? (?: :?=(?![=<>]) | : )""",
    re.VERBOSE,
)
_WHERE = re.compile(r"\\text\{\s*where\s*\}|\bwhere\b")
_BEFORE_WHERE = re.compile(r"(?:[,;\s$]|\\q?quad|\\[ ,;\\]){1,20}$")
_TUPLES = re.compile(r"(?s)[(\[]([^()\[\]=]+)[)\]]\s*=\s*[(\[](.*)[)\]]")


class Entry(NamedTuple):
    """One part of an answer: any `label` before `=` or `:`, and the `value` that follows."""

    text: str
    label: str | None
    value: str
    #: The variables in a label such as `f(k) =`.
    arguments: tuple[str, ...] = ()


def entry(text: str) -> Entry:
    text = with_backslashes(text)
    found = _LABEL.match(text)
    if found is None:
        return Entry(text.strip(), None, text.strip())
    arguments = tuple((found["arguments"] or "").replace(",", " ").split())
    return Entry(text.strip(), found["name"], text[found.end() :].strip(), arguments)


def with_definitions(text: str) -> tuple[str, list[Entry]]:
    """Split `S N(d1), where d1 = ...` into the answer and its definitions."""
    require_short(text)
    answer, *rest = _WHERE.split(with_backslashes(text), maxsplit=1)
    if not rest:
        return text, []
    return _BEFORE_WHERE.sub("", answer), [
        x for both in entries(rest[0], commas_in_numbers=True) for x in _each_sign(both)
    ]


def _each_sign(definition: Entry) -> list[Entry]:
    """Split a definition such as `d_{1,2} = a ± b` into one for each sign."""
    names = re.fullmatch(r"(.+)_\{(\w+),\s*(\w+)\}", definition.label or "")
    if not names or "±" not in definition.value:
        return [definition]
    return [
        entry(f"{names[1]}_{{{index}}} = {definition.value.translate(str.maketrans('±∓', signs))}")
        for index, signs in ((names[2], "+-"), (names[3], "-+"))
    ]


def entries(text: str, commas_in_numbers: bool = False) -> list[Entry]:
    """The parts between the outermost commas, semicolons or lines, as plain text.

    With `commas_in_numbers`, a comma between digits belongs to its number.
    """
    require_short(text)
    split = partial(_split, commas_in_numbers=commas_in_numbers)
    plain = as_plain(text).text.strip()
    parts = split(plain)
    if len(parts) == 1 and (tuples := _TUPLES.fullmatch(plain)):
        names, values = split(tuples[1]), split(tuples[2])
        if len(names) == len(values) > 1:
            return [entry(f"{name} = {value}") for name, value in zip(names, values, strict=True)]
    if len(parts) == 1:
        inside = re.fullmatch(r"(?s)(?:Matrix)?[(\[{](.*)[)\]}]", entry(plain).value)
        if inside and len(inner := split(inside[1])) != 1:
            parts = inner
    return [entry(part) for part in parts]


def _split(plain: str, commas_in_numbers: bool) -> list[str]:
    depth, start, parts = 0, 0, []
    numbers = SEPARATED.finditer(plain) if commas_in_numbers else ()
    inside = {place for number in numbers for place in range(*number.span())}
    for mark in _MARK.finditer(plain):
        if mark.start() in inside:
            continue
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth < 0:
            return [plain]
        if depth == 0 and mark[0] not in ")]}":
            if mark[0] == "\n" and _continues(plain[start : mark.start()], plain[mark.end() :]):
                continue
            parts.append(plain[start : mark.start()])
            start = mark.end()
    return [part for part in (*parts, plain[start:]) if part.strip()]


def _continues(before: str, after: str) -> bool:
    line = after.lstrip().partition("\n")[0]
    starts_with_sign = line.startswith(tuple("+-*/")) and "=" not in line
    return before.rstrip().endswith(tuple("+-*/=")) or starts_with_sign
