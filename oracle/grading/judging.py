"""Judging one answer at one input."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from oracle.case.kinds.kind import UnreadableError
from oracle.case.values import show, show_arguments
from oracle.grading.key import Example, ProblemKey
from oracle.grading.results import OutputResult
from oracle.grading.return_values import split
from oracle.sandbox import Outcome


@dataclass(slots=True)
class Attempt:
    example: Example
    #: The outputs that are not right, for whatever reason.
    wrong: list[str]
    #: The outputs that could be read.
    values: dict[str, Any] = field(default_factory=dict)
    #: Why an output could not be compared, completing "c_old ...".
    flaws: dict[str, str] = field(default_factory=dict)
    #: Why none could be, completing "Your function ...".
    failure: str | None = None
    raised: bool = False
    #: Whether a flaw shows only in many answers together, so that no one input can show it.
    is_pooled: bool = False


def judge(key: ProblemKey, example: Example, outcome: Outcome) -> Attempt:
    everything = list(key.kinds)
    if outcome.error is not None:
        failure = f"failed: {outcome.error.rstrip('.')}"
        return Attempt(example, everything, failure=failure, raised=True)
    try:
        parts = split(outcome.value, key.case, everything, example.p)
    except UnreadableError as error:
        attempt = Attempt(example, everything, failure=f"returned {error}")
    else:
        attempt = compared(key, example, parts)
    if outcome.value is None and not attempt.values:
        return Attempt(example, everything, failure="returned None: check its return statement")
    return attempt


def compared(key: ProblemKey, example: Example, parts: dict[str, Any]) -> Attempt:
    attempt = Attempt(example, [], {}, {})
    for name, kind in key.kinds.items():
        try:
            if name not in parts:
                raise UnreadableError("is missing from what you returned")
            attempt.values[name] = value = kind.read(parts[name], example.p)
            if kind.same(value, example.answer[name], example.tolerances[name]):
                continue
            if misfit := kind.misfit(value, example.answer[name]):
                attempt.flaws[name] = misfit
        except UnreadableError as error:
            attempt.flaws[name] = str(error)
        attempt.wrong.append(name)
    return attempt


def wrong_outputs(key: ProblemKey, attempts: Sequence[Attempt]) -> list[str]:
    wrong = {name for attempt in attempts for name in attempt.wrong}
    return [name for name in key.kinds if name in wrong]


def summary(shown: Attempt, rows: Sequence[OutputResult], valueless: str) -> str:
    """Return a sentence on what is wrong at this attempt. `valueless` stands for no value."""
    place = f"At {show_arguments(shown.example.p)}, your" if shown.example.p else "Your"
    if shown.failure:
        return f"{place} function {shown.failure}."
    gaps = [f"{x.name} is {x.got or valueless} (expected {x.expected})" for x in rows if x.expected]
    return f"{place} {' and '.join(gaps)}."


def side_by_side(key: ProblemKey, attempt: Attempt, wrong: list[str]) -> list[OutputResult]:
    """Each output at this attempt. `wrong` lists those that fail on any input."""
    rows = []
    for name in key.kinds:
        got, expected = "", ""
        if name in attempt.wrong and name in attempt.values:
            got, expected = told_apart(attempt.values[name], attempt.example.answer[name])
        elif name in attempt.wrong:
            expected = show(attempt.example.answer[name])
        else:
            got = show(attempt.values[name])
        rows.append(OutputResult(name, name not in wrong, got, expected))
    return rows


def told_apart(got: Any, expected: Any) -> tuple[str, str]:
    """Two values as text, with enough digits to differ."""
    digits = next((n for n in (6, 9, 12) if show(got, n) != show(expected, n)), 15)
    return show(got, digits)[:400], show(expected, digits)[:400]


def answers_digest(attempts: Sequence[Attempt], wrong: Sequence[str]) -> str | None:
    if not any(name in attempt.values for attempt in attempts for name in wrong):
        return None
    shown = [show(attempt.values.get(name), 5) for attempt in attempts[:20] for name in wrong]
    places = [index for index, attempt in enumerate(attempts) if attempt.wrong]
    return hashlib.sha256(repr((wrong, shown, places)).encode()).hexdigest()[:16]
