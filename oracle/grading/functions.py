"""Grading a student's function on one problem."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from oracle.case.values import to_json
from oracle.grading import diagnosis
from oracle.grading.judging import (
    Attempt,
    answers_digest,
    judge,
    side_by_side,
    summary,
    wrong_outputs,
)
from oracle.grading.key import Example, ProblemKey
from oracle.grading.results import ProblemResult
from oracle.grading.shrinking import simplest
from oracle.sandbox import Batch, Call

# Makes these calls of the student's function within so many seconds, wherever it runs.
Ask = Callable[[Sequence[Call], float], Batch]


def grade_function(key: ProblemKey, ask: Ask, *, explains: bool = True) -> ProblemResult:
    """Grade a function. Without `explains`, a wrong one gets only its score and its mistake."""
    batch, attempts = _attempts(key, ask)
    if any(outcome.guessed for outcome in batch.outcomes) and wrong_outputs(key, attempts):
        # The signature can be read in two ways, and the student gets the better one.
        in_order = _in_order(ask)
        other_batch, others = _attempts(key, in_order)
        if other_batch.status == "done" and _demerit(others) < _demerit(attempts):
            ask, batch, attempts = in_order, other_batch, others
    if batch.status != "done":
        return _unfinished(key, ask, batch)
    if all((outcome.error or "").startswith("NotImplementedError") for outcome in batch.outcomes):
        return key.problem.result("missing", f"{key.problem.name} is not written yet.")
    if not (wrong := wrong_outputs(key, attempts)):
        count = f"all {len(attempts)} inputs" if len(attempts) > 1 else "the one input"
        advice = diagnosis.remarks(key, attempts[0]) if explains else []
        return key.problem.result("passed", f"Right on {count}.", advice=advice)

    failures = [attempt for attempt in attempts if attempt.wrong]
    shown = next((attempt for attempt in failures if attempt.raised), failures[0])
    # Each further statistical test would be one more chance of a false alarm.
    if explains and len(attempts) > 1 and not key.case.random:
        shown = simplest(key, shown, partial(_attempt_at, key, ask))
    mistake = diagnosis.known_mistake(key, attempts)
    advice = [f"{name} {flaw}." for name, flaw in shown.flaws.items()]
    if explains:
        if not mistake:
            advice += diagnosis.exchanged(key, attempts) or diagnosis.near_miss(key, attempts)
        advice += [*diagnosis.broken_properties(key, shown), *diagnosis.remarks(key, shown)]
    total = len(key.examples)
    count = f"Wrong on {len(failures)} of {total} inputs. " if total > 1 else ""
    rows = [] if shown.failure else side_by_side(key, shown, wrong)
    return key.problem.result(
        "error" if shown.raised else "wrong",
        count + summary(shown, rows, "unusable"),
        right=len(key.kinds) - len(wrong),
        advice=advice,
        counterexample=to_json(shown.example.p),
        mistake=mistake and mistake.sentence,
        outputs=rows,
        answers_digest=answers_digest(attempts, wrong),
    )


def _attempts(key: ProblemKey, ask: Ask) -> tuple[Batch, list[Attempt]]:
    batch = ask([example.call for example in key.examples], key.timeout)
    pairs = zip(key.examples, batch.outcomes, strict=False)
    return batch, [judge(key, example, outcome) for example, outcome in pairs]


def _in_order(ask: Ask) -> Ask:
    return lambda calls, seconds: ask([replace(call, in_order=True) for call in calls], seconds)


def _demerit(attempts: Sequence[Attempt]) -> tuple[int, int]:
    misses = [name for attempt in attempts for name in attempt.wrong]
    return len(set(misses)), len(misses)


def _unfinished(key: ProblemKey, ask: Ask, batch: Batch) -> ProblemResult:
    problem = key.problem
    if batch.status == "missing":
        return problem.missing(batch.names)
    example = key.examples[len(batch.outcomes)]
    at = {"counterexample": to_json(example.p)}
    if batch.status == "crashed":
        return problem.result("error", batch.message, **at)
    # Where a slow function is when its time ends is chance, so blame an input only if it hangs.
    if batch.outcomes and ask([example.call], max(key.timeout / 4, 1)).status == "done":
        slow = f"It has {key.timeout:g} s for all {len(key.examples)} inputs together."
        return problem.result("timeout", f"{batch.message} {slow}")
    return problem.result("timeout", batch.message, **at)


def _attempt_at(key: ProblemKey, ask: Ask, example: Example) -> Attempt | None:
    batch = ask([example.call], key.timeout)
    return judge(key, example, batch.outcomes[0]) if batch.status == "done" else None
