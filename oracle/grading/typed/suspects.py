"""Marking the part of a typed formula where one small edit makes it right."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial, reduce
from itertools import islice, takewhile
from typing import Any

import numpy as np

from oracle.case.values import scalars
from oracle.grading.judging import Attempt
from oracle.grading.key import Example, ProblemKey
from oracle.grading.nearby.problems import numbers
from oracle.grading.results import Suspect
from oracle.grading.typed.answer import Formula, TypedAnswer
from oracle.grading.typed.edits import Edit, edits
from oracle.notation import NotationError, written
from oracle.notation.floats import Floats
from oracle.notation.functions import lowered
from oracle.notation.limits import Budget
from oracle.notation.tree import COLLECTIONS, Node, symbol
from oracle.sandbox.session import Written

_MOST_NODES, _MOST_EDITS, _MOST_PLACES = 150, 3000, 12
_MOST_CHARACTERS = 400
_INPUTS = 3
_MARK = "\0"
_BARE = {"(": "[({]?+", ")": "[)}]?+"}
_SIGNS = {"*": r"(?:[*·×]|\\cdot)?", "^": r"(?:\^|\*\*)", "-": "[-−]", "(": "[({]", ")": "[)}]"}


def marked(
    key: ProblemKey,
    answer: TypedAnswer,
    attempts: Sequence[Attempt],
    source: Written | None,
    is_right: Callable[[str, Node], bool],
) -> dict[str, Any]:
    """Return the `suspect` of a result with its `line` and `cell`, or nothing if none is found.

    `is_right` grades a tree as the answer for an output.
    """
    for name, formula in answer.parts.items():
        failures = tuple(x.example for x in attempts if name in x.wrong)[:_INPUTS]
        if not (failures and isinstance(formula, Formula) and formula.tree.symbols):
            continue
        if (edit := _mending(key, name, formula, failures)) and is_right(
            name, edit.made_in(formula.tree)
        ):
            is_near = _screen(key, name, formula, failures)

            def mends(raw: Any, name: str = name, is_near: Any = is_near) -> bool:
                part = TypedAnswer(key, raw).parts.get(name)
                return isinstance(part, Formula) and is_near(part.tree)

            suspect = _in_own_text(answer.raw, edit, mends) or _as_read(formula.tree, edit)
            return _placed(suspect, source) if source else {"suspect": suspect}
    return {}


@lru_cache(maxsize=256)
def _mending(
    key: ProblemKey, name: str, formula: Formula, failures: tuple[Example, ...]
) -> Edit | None:
    """Return the likeliest edit that is right, or of equals the part that holds them all."""
    tree = formula.tree
    # At one input, some edit or other is right by chance.
    if tree.count > _MOST_NODES or len(failures) < 2:
        return None
    is_near = _screen(key, name, formula, failures)
    names = [*scalars(failures[0].p), *(formula.function.variables if formula.function else ())]
    found: list[Edit] = []
    for edit in edits(tree, [*map(symbol, names)])[:_MOST_EDITS]:
        if found and edit.cost > found[0].cost:
            break
        if is_near(edit.made_in(tree)):
            found.append(edit)
    return _shared(tree, found) if found else None


def _shared(tree: Node, found: Sequence[Edit]) -> Edit:
    """Return the first edit, widened to the least part that holds the others that are as small."""
    paths = [x.paths[0] for x in found]
    inner = [
        x
        for x, own in zip(found, paths, strict=True)
        if not any(y[: len(own)] == own != y for y in paths)
    ]
    first, steps = inner[0], zip(*(x.paths[0] for x in inner), strict=False)
    depth = len(list(takewhile(lambda step: len(set(step)) == 1, steps)))
    if all(x.part == first.part for x in inner):
        return first
    above = len(first.paths[0]) - depth
    places = tuple(dict.fromkeys(path[: max(len(path) - above, 0)] for path in first.paths))
    part, repair = (
        reduce(lambda x, i: x.args[i], places[0], y) for y in (tree, first.made_in(tree))
    )
    return Edit(first.cost, part, repair, places)


def _screen(
    key: ProblemKey, name: str, formula: Formula, examples: Sequence[Example]
) -> Callable[[Node], bool]:
    """Return a quick test, in floats, of whether a tree gives the key at these inputs."""
    function, may_use = formula.function, key.case.outputs[name].may_use
    points = [
        {**scalars(x.p), **{own: x.answer[may_use[own]] for own in may_use}}
        | dict(zip(function.variables if function else (), at, strict=True))
        for x in examples
        for at in (function.probes(x.p) if function else [()])
    ]
    names = [x for x in points[0] if all(x in point for point in points)]
    columns = np.array([[point[x] for point in points] for x in names])
    keys = [numbers(key.kinds[name], x.answer[name]) for x in examples]
    if any(x is None for x in keys):
        return lambda _: False
    want = np.hstack([np.ravel(x) for x in keys])  # type: ignore[arg-type]
    allowed = max(key.rtol(name), 1e-9) * abs(want) + examples[0].tolerances[name].atol

    def is_near(tree: Node) -> bool:
        with suppress(NotationError, LookupError, ValueError, TypeError), np.errstate(all="ignore"):
            floats = Floats(names, columns, Budget())
            entries = [lowered(x) for x in _entries(tree)]
            got = np.array([floats.values(x) for x in entries]).T
            got = np.sort(got) if tree.op == "set" else got
            return bool((abs(got.ravel() - want) <= allowed).all())
        return False

    return is_near


def _entries(tree: Node) -> list[Node]:
    return [x for arg in tree.args for x in _entries(arg)] if tree.op in COLLECTIONS else [tree]


def _in_own_text(raw: Any, edit: Edit, mends: Callable[[Any], bool]) -> Suspect | None:
    """Return the part as the student wrote it, if the repair in its place mends their text."""
    repair = written(edit.repair)
    if edit.part.op == "negative" and edit.repair == -edit.part:
        repair = f"+ {written(edit.part.args[0])}"
    for text, rebuilt in _texts(raw):
        # The student may have left out brackets that the reading shows.
        patterns = (_spellings(edit.part, signs) for signs in (_SIGNS, _SIGNS | _BARE))
        for found in (x for y in patterns for x in islice(re.finditer(y, text), _MOST_PLACES)):
            part = _balanced(found[0])
            start = text.index(part, found.start())
            before, after = text[:start], text[start + len(part) :]
            for new in (repair, f"({repair})"):
                if mends(rebuilt(f"{before}{' ' if before[-1:].isalpha() else ''}{new} {after}")):
                    return Suspect(before.rpartition("\n")[2], part, after.partition("\n")[0], new)
    return None


def _balanced(text: str) -> str:
    """Return the text without the brackets at its ends that it does not close or open."""
    opened = sum(map(text.count, "({")) - sum(map(text.count, ")}"))
    return (text.strip()[opened:] if opened >= 0 else text.strip()[:opened]).strip()


def _spellings(part: Node, signs: dict[str, str]) -> str:
    """Return a pattern for the usual ways to write a part on one line."""
    patterns = []
    for token in re.findall(r"[\w.]+|\S", written(part)):
        with suppress(KeyError):
            case = "CAPITAL" if token[0].isupper() else "SMALL"
            letter = unicodedata.lookup(f"GREEK {case} LETTER {token.replace('ambda', 'amda')}")
            patterns.append(rf"(?:{letter}|\\?{token})")
            continue
        patterns.append(signs.get(token, re.escape(token)))
    return "[ ]*+".join(patterns)


def _texts(raw: Any) -> Iterator[tuple[str, Callable[[str], Any]]]:
    """Yield each text in an answer, with a function that puts another text in its place."""
    if isinstance(raw, str) and len(raw) <= _MOST_CHARACTERS:
        yield raw, lambda new: new
    elif isinstance(raw, list | dict):
        for place in raw if isinstance(raw, dict) else range(len(raw)):
            for text, inner in _texts(raw[place]):
                yield text, partial(_with_entry, raw, place, inner)


def _with_entry(raw: Any, place: Any, inner: Callable[[str], Any], new: str) -> Any:
    changed = raw.copy()
    changed[place] = inner(new)
    return changed


def _as_read(tree: Node, edit: Edit) -> Suspect:
    """Return the part within the formula as it was read, where the student's text hides it."""

    def enclosed(node: Node) -> str:
        is_bare = not (before or after) or node.op not in ("+", "*", "^", "negative")
        return written(node) if is_bare else f"({written(node)})"

    before, _, after = written(edit._replace(repair=symbol(_MARK)).made_in(tree)).partition(_MARK)
    part = enclosed(edit.part)
    return Suspect(before, part, after.replace(_MARK, part), enclosed(edit.repair))


def _placed(suspect: Suspect, source: Written) -> dict[str, Any]:
    """Return the suspect within its whole line, if that is found, and the place of the line."""
    own, below = f"{suspect.before}{suspect.part}{suspect.after}", 0
    for index, line in enumerate(source.text.split("\n")):
        before, found, after = line.strip().rpartition(own.strip())
        if found:
            before, after = before + suspect.before.lstrip(), suspect.after.rstrip() + after
            suspect, below = replace(suspect, before=before, after=after), index
            break
    return {"suspect": suspect, "line": source.line + below, "cell": source.cell}
