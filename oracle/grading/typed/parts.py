"""Telling which part of a typed answer stands for which output or field."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from oracle.case import Kind, Record
from oracle.case.kinds.kind import UnreadableError, describe
from oracle.notation.entries import Entry, entries, entry
from oracle.notation.numerals import has_separators
from oracle.notation.prose import PHRASE, is_prose
from oracle.notation.spelling import as_plain
from oracle.notation.tokens import declared
from oracle.notation.tree import Node, without_label

Labelled = Sequence[tuple[str | None, Any]]


def labelled_parts(raw: Any, commas_in_numbers: bool = False) -> list[tuple[str | None, Any]]:
    """The parts of an answer, each with its name if it has one."""
    if isinstance(raw, dict):
        return list(raw.items())
    if isinstance(raw, str):
        return [_named(x) for x in entries(raw, commas_in_numbers)]
    if isinstance(raw, list):
        parts: list[Entry | Any] = [entry(x) if isinstance(x, str) else x for x in raw]
        return [(x.label, x.value) if isinstance(x, Entry) else (None, x) for x in parts]
    return [(None, raw)]


def _named(part: Entry) -> tuple[str | None, str]:
    """A part with its label, which may be words, as in "the put is 5.57"."""
    phrase = PHRASE.match(part.value) if part.label is None else None
    if phrase and is_prose(phrase) and re.search(r"[\d/]", part.value[phrase.end() :]):
        return phrase["phrase"], part.value[phrase.end() :]
    return part.label, part.value


def numbers_in(text: str, count: int) -> list[tuple[str | None, Any]]:
    """The parts of an answer of `count` numbers, some of which may have commas in them."""
    parts = labelled_parts(text)
    if len(parts) == count or not has_separators(as_plain(text).text):
        return parts
    joined = labelled_parts(text, commas_in_numbers=True)
    return joined if len(joined) == count or all(name for name, _ in joined) else parts


def meant(own: str | None, names: Sequence[str]) -> str | None:
    """Return the one of `names` that a label spells, ignoring a star such as an optimum's."""
    if own is None or own in names:
        return own
    if re.fullmatch(r"[A-Za-z'-]+(?: +[A-Za-z'-]+)+", own):
        words = set(own.lower().split())
        said = [x for x in names if (long := set(re.findall("[a-z]{3,}", x))) and long <= words]
        return said[0] if len(said) == 1 else None
    spellings = (own, re.sub(r"_?\{?star\}?|\^?\*", "", own))
    return next(filter(None, map(declared(tuple(names)).named, spellings)), None)


def assigned(
    labelled: Labelled, names: Sequence[str], asked: Sequence[str], raw: Any
) -> dict[str, Any]:
    """Parts by their labels, and the others in order."""
    found = {name: part for own, part in labelled if (name := meant(own, names))}
    others = [(own, part) for own, part in labelled if not meant(own, names)]
    spare = [part for _, part in others]
    for order in (asked, names):
        left = [name for name in order if name not in found]
        if len(left) == len(spare):
            shortened = [_short_for(own, left) for own, _ in others]
            if set(shortened) == set(left):
                left = shortened
            return found | dict(zip(left, spare, strict=True))
    if found:
        return found
    flat = [pair for part in spare for pair in labelled_parts(part)]
    if len(flat) == len(asked):
        return assigned(flat, names, asked, raw)
    raise UnreadableError(
        f"is {describe(raw)}, where {len(asked)} parts are expected ({', '.join(asked)})"
    )


def _short_for(own: str | None, names: Sequence[str]) -> str:
    """The one name that this label shortens: P does `put`, and c_o or `old` does `c_old`."""

    def letters(name: str) -> str:
        return re.sub(r"[\W_]|star", "", name).casefold()

    fitting = [name for name in names if own and letters(name).startswith(letters(own))]
    fitting = fitting or [name for name in names if own and own.casefold() in name.split("_")[1:]]
    return fitting[0] if len(fitting) == 1 else ""


def list_items(text: str, kind: Kind) -> list[str]:
    """Split a list into its entries. A lone record needs no second pair of brackets."""
    parts = [x.text for x in entries(text)]
    is_one_record = isinstance(kind, Record) and any(len(entries(x)) == 1 for x in parts)
    return [text] if is_one_record else parts


def as_value(tree: Node, known: Sequence[str]) -> Node:
    """Strip the names and working from `x = 1 or x = 2`, `x = 1, y = 2` or `c = w/3 ≈ 0.67`."""
    links = tree.args if tree.op in ("or", "and", "list", "set") else (tree,)
    if not links or any(link.op != "=" for link in links):
        return tree
    if tree.op in ("=", "and") and all(x.args[1] == y.args[0] for x, y in pairwise(links)):
        first, *others = links[0].args[0], *(link.args[1] for link in links)
        is_value = first.op != "symbol" and first.symbols <= {*known}
        values = (x for x in others if x.symbols <= {*known})
        return first if is_value else next(values, others[0])
    if all(link.args[0].symbols.isdisjoint(known) for link in links):
        return Node("set" if tree.op in ("or", "set") else "list", tuple(map(without_label, links)))
    return tree
