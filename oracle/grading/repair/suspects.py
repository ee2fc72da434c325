"""Giving each wrong result its line, once every score of the submission is settled."""

import ast
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from oracle.grading.repair.code import Code, Edit, Splice
from oracle.grading.repair.memory import memory_of
from oracle.grading.results import ProblemResult, Suspect
from oracle.grading.trials import Trial
from oracle.sandbox import Call
from oracle.sandbox.excerpts import MAX_CHARACTERS, Excerpt
from oracle.sandbox.global_state import silenced

_PLACE = re.compile(r"\((?:cell (\d+), )?line (\d+)\)")


def with_suspects(
    results: Sequence[ProblemResult], trials: Sequence[Sequence[Trial]]
) -> list[ProblemResult]:
    """Return the results, each with the place of its slip where that can be found.

    `trials` holds for each result the trial that it rests on, or nothing.

    A repaired function gives right answers in the sandbox. So all text that may be shown is fetched
    before any edit runs, and nothing else that the code says from then on reaches a result.
    """
    pairs = [(x, own[0] if own else None) for x, own in zip(results, trials, strict=True)]
    fetched = [_excerpts(trial) if trial and x.status != "passed" else [] for x, trial in pairs]
    return [_traced(*pair, excerpts) for pair, excerpts in zip(pairs, fetched, strict=True)]


def _excerpts(trial: Trial) -> list[Excerpt]:
    with suppress(Exception):
        call = trial.key.examples[0].call
        request = Call(call.arguments, fixed=call.fixed, wants_excerpts=True)
        [outcome] = trial.ask([request], trial.key.timeout).outcomes
        found = [Excerpt(str(x), int(y), str(z)) for x, y, z in json.loads(outcome.value)]
        return found if sum(len(x.text) for x in found) <= MAX_CHARACTERS else []
    return []


def _traced(result: ProblemResult, trial: Trial | None, excerpts: list[Excerpt]) -> ProblemResult:
    suspects = []
    if trial and excerpts:
        # Whatever goes wrong here, the grade stands. The parser warns of a student's backslashes.
        with suppress(Exception), silenced():
            suspects = _suspects(result, trial, excerpts)
    if suspects:
        first, *others = suspects
        result = replace(result, suspect=first, other_suspects=others)
        if trial and _is_beside_the_point(trial.blamed, suspects, excerpts):
            result = replace(result, mistake=None)
        line = (first.line or 0) + _first_changed_line(first.part, first.repair)
        return result if first.file else replace(result, line=line, cell=first.cell)
    if result.status == "error" and not result.line and (places := _PLACE.findall(result.message)):
        cell, line = places[-1]
        return replace(result, line=int(line), cell=int(cell) if cell else None)
    return result


def _is_beside_the_point(
    blamed: set[str], suspects: Sequence[Suspect], excerpts: Sequence[Excerpt]
) -> bool:
    """Whether the code uses the blamed parameters, and is mended on lines that have none of them.

    The explanation is then a coincidence or a remote symptom, and would lead away from the slip.
    """
    used = Counter(x for excerpt in excerpts for x in re.findall(r"\w+", excerpt.text))
    lines = (f"{x.before}{x.part}{x.after} {x.repair}" for x in suspects if not x.alternative)
    marked = re.findall(r"\w+", " ".join(lines))
    are_used = bool(blamed) and all(used[x] > 1 for x in blamed)
    return are_used and not suspects[0].mends and blamed.isdisjoint(marked)


def _suspects(result: ProblemResult, trial: Trial, excerpts: list[Excerpt]) -> list[Suspect]:
    from oracle.grading.repair.search import repairs  # right work need not load it

    texts = tuple(x.text for x in excerpts)
    memory = memory_of(trial.key)
    same = texts, result.answers_digest, _PLACE.sub("", result.message)
    if same not in memory.marks:
        found = repairs(trial, texts)
        if found is None:  # later code has changed a constant, so only the functions are edited
            kept = [x if re.match(r"def |class |@|\w+ *= *lambda\b", x) else "" for x in texts]
            found = repairs(trial, kept)
        # Two edits may be found in either order.
        each = ((_marks(repair.steps), repair.mends) for repair in found or ())
        distinct = {frozenset(x[:2] for x in marks): (marks, mends) for marks, mends in each}
        memory.remember(same, list(distinct.values()))
    return [
        replace(
            _suspect(excerpts[mark.excerpt], mark, number, excerpts[-1].filename), mends=[*mends]
        )
        for number, (marks, mends) in enumerate(memory.marks[same])
        for mark in marks
    ]


def _marks(steps: Sequence[tuple[Code, Edit]]) -> list[Splice]:
    """Return the parts of the student's own text that a repair changes, each with its new text."""
    (code, first), *rest = steps
    marks = [first.mark] if first.mark else _by_line(code, first.splices)
    later = [(x, [y.mark] if y.mark else _by_line(x, y.splices)) for x, y in rest]
    for edited, mark in ((x, mark) for x, own in later for mark in own):
        start, end = (_before(first.splices, mark.excerpt, x, n) for n, x in enumerate(mark[1:3]))
        old = marks[0]
        if first.mark or old.excerpt != mark.excerpt or end <= old.start or old.end <= start:
            marks.append(mark._replace(start=start, end=end))
        else:
            start, end = min(start, old.start), max(end, old.end)
            text = edited.spliced([mark])[mark.excerpt]
            marks[0] = old._replace(
                start=start,
                end=end,
                text=text[start : len(text) - len(code.texts[old.excerpt]) + end],
            )
    return [_tidied(code, x) for x in marks]


def _by_line(code: Code, splices: Sequence[Splice]) -> list[Splice]:
    """Return the splices with those of one line joined, so that every change is marked."""
    joined: list[Splice] = []
    for x in sorted(splices):
        last = joined[-1] if joined and joined[-1].excerpt == x.excerpt else None
        if last and "\n" not in (between := code.texts[x.excerpt][last.end : x.start]):
            joined[-1] = last._replace(end=x.end, text=last.text + between + x.text)
        else:
            joined.append(x)
    return [x if x in splices else _whole(code, x) for x in joined]


def _whole(code: Code, mark: Splice) -> Splice:
    """Return the mark widened to the least expression that holds it."""
    sites = (x for x in code.sites.values() if x.excerpt == mark.excerpt)
    around = [x for x in sites if x.start <= mark.start and mark.end <= x.end]
    if not around:
        return mark
    site, text = min(around, key=lambda x: len(x.text)), code.texts[mark.excerpt]
    new = text[site.start : mark.start] + mark.text + text[mark.end : site.end]
    return Splice(mark.excerpt, site.start, site.end, new)


def _before(splices: Sequence[Splice], excerpt: int, offset: int, is_end: int) -> int:
    """Return the offset, before the splices were made, of what is at `offset` after them."""
    for x in sorted(x for x in splices if x.excerpt == excerpt):
        if offset <= x.start:
            break
        if offset < x.start + len(x.text):
            return x.end if is_end else x.start
        offset -= len(x.text) - (x.end - x.start)
    return offset


def _tidied(code: Code, mark: Splice) -> Splice:
    """Return the mark with its repair as a person would write it."""
    text, _, remark = mark.text.partition("  # ")
    with suppress(SyntaxError):
        bare = ast.unparse(ast.parse(text))
        dumps = (
            ast.dump(ast.parse(code.spliced([mark._replace(text=x)])[mark.excerpt]))
            for x in (text, bare)
        )
        text = bare if len(set(dumps)) == 1 else f"({bare})" if text[0] + text[-1] == "()" else text
    text = text.replace("_np.", "np.")
    text, count = re.subn(r"_given\['(\w+)'\]", r"\1", text)
    remark = "the argument, and not a global variable" if count else remark
    text = re.sub(r"__import__\('(\w+)[\w.]*'\)", r"\1", text)
    return mark._replace(text=f"{text}  # {remark}" if remark else text)


def _suspect(excerpt: Excerpt, mark: Splice, number: int, home: str = "") -> Suspect:
    text = excerpt.text
    before, after = text[: mark.start].rpartition("\n")[2], text[mark.end :].partition("\n")[0]
    part = text[mark.start : mark.end]
    line = excerpt.line + text.count("\n", 0, mark.start)
    cell = re.fullmatch(r"<cell (\d+)>", excerpt.filename)
    is_apart = excerpt.filename != home and "ipykernel" not in excerpt.filename
    is_module = excerpt.filename.startswith("<module ") or is_apart
    module = is_module and re.search(r"([\w.-]+\.py)>?$", excerpt.filename)
    indent = len(before) - len(before.lstrip())
    return Suspect(
        before[indent:].expandtabs(4),
        re.sub(rf"\n[ \t]{{0,{indent}}}", "\n", part).expandtabs(4),
        after.rstrip().expandtabs(4),
        mark.text,
        line=line,
        cell=int(cell[1]) if cell else None,
        file=module[1][:80] if module else "",
        alternative=number,
    )


def _first_changed_line(part: str, repair: str) -> int:
    """Return how many lines of the part the repair leaves as they are."""

    def squeezed(text: str) -> Iterator[str]:
        return (re.sub(r"#.*|[\s()\\]", "", line) for line in text.split("\n"))

    lines, new = list(squeezed(part)), "".join(squeezed(repair))
    old = "".join(lines)
    same = next((n for n, x in enumerate(old) if x != new[n : n + 1]), len(old))
    for number, line in enumerate(lines):
        if (same := same - len(line)) < 0:
            return number
    return 0
