"""Grading a typed answer at its student's personal numbers."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from oracle.grading.key import ProblemKey
from oracle.grading.personal import STUDENT_ID, numbers_in, numbers_text, plain_id, slot_of
from oracle.grading.results import Personal, ProblemResult
from oracle.grading.self_check import SelfCheckCase
from oracle.sandbox import Batch, Symbolic

#: Reading this from a submission gives the id under which it was handed in.
HANDED_IN_AS = "<handed in as>"
_MAX_KEPT_CHARACTERS = 4000
_keys: WeakKeyDictionary[ProblemKey, dict[int, ProblemKey]] = WeakKeyDictionary()


def key_for(key: ProblemKey, student: str) -> ProblemKey:
    """Return the problem's key with every parameter fixed at this student's numbers."""
    slot, known = slot_of(key.problem.name, student), _keys.setdefault(key, {})
    if slot not in known:
        p = numbers_in(key.problem, slot)
        fixed = replace(key.problem, ranges={name: [p[name]] for name in p}, personal=False)
        known[slot] = ProblemKey(fixed, inputs=[p])
    return known[slot]


def grade_personal(
    key: ProblemKey, read: Callable[[str], Batch], grade: Callable[[ProblemKey], ProblemResult]
) -> ProblemResult:
    """Grade at the numbers of the id that was entered, since those are what the student saw.

    With no id, an answer passes if it fits the id that it was handed in under.
    """
    problem, told = key.problem, read(STUDENT_ID)
    entered = plain_id(_value(told))
    student = entered or plain_id(_value(read(HANDED_IN_AS)))
    numbers: Any
    if isinstance(key.case, SelfCheckCase):
        result, is_known = grade(key), bool(entered)
        numbers = key.case.personal_numbers[slot_of(problem.name, entered)]
    else:
        own = key_for(key, student)
        result = problem.result("ungraded", own.fault) if own.fault else grade(own)
        numbers, is_known = own.inputs[0], bool(entered or (student and result.status == "passed"))
    if is_known:
        advice = [numbers_text(problem.name, student, numbers)]
    else:
        cause = [told.message] if told.status in ("crashed", "timeout") else []
        advice = [*cause, f'Enter your id, as in {STUDENT_ID} = "ab123", to get your own numbers.']
        if result.status in ("passed", "wrong"):
            lost = problem.result("error", f"{problem.name} cannot be graded without your id.")
            result = replace(lost, max_score=result.max_score)
    answer = _storable(_value(read(problem.name))) if result.status != "missing" else None
    return _advised(replace(result, personal=Personal(entered, answer)), advice)


def _advised(result: ProblemResult, advice: Sequence[str]) -> ProblemResult:
    message = " ".join([result.message, *advice])
    return replace(result, message=message, advice=[*result.advice, *advice])


def _value(batch: Batch) -> Any:
    return batch.outcomes[0].value if batch.outcomes else None


def _storable(answer: Any) -> Any:
    """Return the answer as JSON data, or None if it is long."""

    def as_text(value: Any) -> Any:
        return value.text if isinstance(value, Symbolic) else str(value)

    text = json.dumps(answer, default=as_text, skipkeys=True)
    return json.loads(text, parse_constant=str) if len(text) <= _MAX_KEPT_CHARACTERS else None
