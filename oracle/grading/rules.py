"""Holding an answer to its problem's `forbid`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from oracle.grading.problem import Problem
from oracle.grading.results import ProblemResult
from oracle.grading.trials import Ask
from oracle.sandbox import Batch, Call
from oracle.sandbox.rules import DOUBT, OFFENCE, Rules


class ForbiddenUseError(Exception):
    """An answer has used what its problem forbids. The message is for the student."""


@contextmanager
def watched(problem: Problem, ask: Ask, doubts: list[str]) -> Iterator[Ask]:
    """Yield an `ask` that, within the block, raises ForbiddenUseError at a broken rule.

    Where the rule may or may not be broken, a sentence on that is added to `doubts`.
    """
    rules = Rules(forbid=[*problem.forbid], course_modules=[*problem.course_modules])
    rules["is_variable"], rules["outputs"] = problem.typed, [*problem.outputs]
    is_watching = bool(problem.forbid)

    def ask_and_watch(calls: Sequence[Call], timeout: float) -> Batch:
        nonlocal is_watching
        if is_watching:
            batch = ask([replace(call, rules=rules) for call in calls], timeout)
            if batch.status == "crashed" and batch.message.endswith(OFFENCE):
                raise ForbiddenUseError(batch.message)
            if batch.status == "crashed" and batch.message.endswith(DOUBT):
                doubts.append(batch.message)
            elif batch.status != "timeout":
                return batch
            is_watching = False  # watching takes time, which must not count against the student
        return ask(calls, timeout)

    try:
        yield ask_and_watch
    finally:
        is_watching = False


def for_a_person(result: ProblemResult, doubt: str) -> ProblemResult:
    """Return the result with its points, and with the doubt on which a person may take them."""
    if not result.score:
        return result
    remark = f"{doubt} The points stand unless a person finds that it does."
    message, advice = f"{result.message} {remark}", [*result.advice, remark]
    return replace(result, message=message, advice=advice, doubt=doubt)
