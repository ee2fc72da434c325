"""What an instructor should look at in a class with personal numbers. No score depends on it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from oracle.case.kinds.kind import Tolerance
from oracle.course.downloads.file_names import Owner
from oracle.course.gradebook import Gradebook
from oracle.course.whole_class import Student
from oracle.errors import OracleError
from oracle.grading.judging import compared
from oracle.grading.key import Key, ProblemKey
from oracle.grading.personal import plain_id
from oracle.grading.personal_answers import key_for
from oracle.grading.results import ProblemResult
from oracle.sandbox.messages import printable

# An answer that fits more classmates than this, as "stable" does, points to none of them.
_MOST_FITS = 3


def personal_flags(key: Key, students: Sequence[Student], sheet: Gradebook | None) -> list[str]:
    """Return a sentence on each id or answer that is in doubt."""
    if not any(problem.personal for problem in key.assignment.problems):
        return []
    listed = sheet.listed_ids([x.submission.owner for x in students]) if sheet else {}
    entered = {
        x.result.student: p.personal.id for x in students for p in x.result.problems if p.personal
    }
    entered = {name: text for name, text in entered.items() if text}
    own = {x.result.student: _ids_of(x.submission.owner, listed) for x in students}
    flags = list(_on_ids(entered, own))
    for index, problem in enumerate(key.problems):
        for student in students:
            name, result = student.result.student, student.result.problems[index]
            if not result.personal or result.status == "missing":
                continue
            if name not in entered:
                flags.append(f"{name} answered {result.name} and entered no id.")
            others = {x: text for x, text in entered.items() if x != name}
            if 0 < len(fits := _fitted(problem, result, others)) <= _MOST_FITS:
                flags.append(
                    f"The {result.name} of {name} does not fit their own numbers, and fits those "
                    f"of {' and '.join(fits)}. In a large class that can be chance."
                )
    return [printable(flag, 1000) for flag in flags]


def _ids_of(owner: Owner, listed: Mapping[Owner, Sequence[str]]) -> set[str]:
    names = [owner.id or "", owner.name, *owner.other_ids, *listed.get(owner, ())]
    if not owner.site:  # as in ps1_ab123
        names += re.split(r"[\s_-]+", owner.name)
    return {plain_id(name.partition("@")[0]) for name in names} - {""}


def _on_ids(entered: Mapping[str, str], own: Mapping[str, set[str]]) -> Iterator[str]:
    holders, users = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    for name, ids in own.items():
        for text in ids:
            holders[text].append(name)
    for name, text in entered.items():
        users[text].append(name)
    strange = {x: text for x, text in entered.items() if text.partition("@")[0] not in own[x]}
    # A site's own numbers are seldom the ids that students know.
    can_tell = 2 * len(strange) <= len(entered)
    for name, text in strange.items():
        if len(others := holders[text.partition("@")[0]]) == 1:
            yield f"{name} entered the id {text}, which is that of {others[0]}."
        elif len(users[text]) > 1:
            sharing = " and ".join(x for x in users[text] if x != name)
            yield f"{name} entered the id {text}, as did {sharing}."
        elif can_tell:
            yield f"{name} entered the id {text}, which is not theirs."
    if not can_tell:
        yield (
            "Most ids that were entered are not in the download's names, so whose they are could "
            "not be checked. Give a --gradebook that lists them."
        )


def _fitted(key: ProblemKey, result: ProblemResult, others: Mapping[str, str]) -> list[str]:
    """Return the classmates at whose numbers a wrong answer is right, to its last digit."""
    from oracle.grading.typed import grade_typed
    from oracle.grading.typed.answer import TypedAnswer
    from oracle.notation.limits import MAX_WORK, Budget

    assert result.personal
    raw = result.personal.answer
    if result.status not in ("wrong", "error") or result.mistake or raw is None:
        return []
    values = {}
    with suppress(OracleError):
        own = key_for(key, result.personal.id)
        answer = TypedAnswer(own, raw)
        right = {row.name for row in result.outputs if row.right}
        for name in answer.parts.keys() - right:
            values[name] = answer.value(name, own.inputs[0], Budget(MAX_WORK))

    def fits(other: ProblemKey) -> bool:
        if other.fault:
            return False
        # Comparing values is quick, and leaves few to grade in full.
        [example] = other.examples
        close = {x: _to_last_digit(values.get(x)) for x in other.kinds}
        attempt = compared(other, replace(example, tolerances=close), values)
        return (
            values.keys().isdisjoint(attempt.wrong) and grade_typed(other, raw).status == "passed"
        )

    return [name for name, text in others.items() if values and fits(key_for(key, text))]


def _to_last_digit(value: object) -> Tolerance:
    last = Decimal(f"{value:.12g}").as_tuple().exponent if isinstance(value, float) else None
    if not isinstance(last, int):
        return Tolerance(5e-4, 1e-9)
    return Tolerance(1e-6, 0.6 * 10.0**last)
