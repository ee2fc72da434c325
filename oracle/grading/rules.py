"""Holding an answer to its problem's `forbid`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from oracle.grading.problem import Problem
from oracle.grading.trials import Ask
from oracle.sandbox import Batch, Call
from oracle.sandbox.rules import OFFENCE, Rules


class ForbiddenUseError(Exception):
    """An answer has used what its problem forbids. The message is for the student."""


@contextmanager
def watched(problem: Problem, ask: Ask) -> Iterator[Ask]:
    """Yield an `ask` that, within the block, raises ForbiddenUseError at a broken rule."""
    rules = Rules(forbid=[*problem.forbid], course_modules=[*problem.course_modules])
    rules["is_variable"] = problem.typed
    is_watching = bool(problem.forbid)

    def ask_and_watch(calls: Sequence[Call], timeout: float) -> Batch:
        nonlocal is_watching
        if is_watching:
            batch = ask([replace(call, rules=rules) for call in calls], timeout)
            if batch.status == "crashed" and batch.message.endswith(OFFENCE):
                raise ForbiddenUseError(batch.message)
            if batch.status != "timeout":
                return batch
            is_watching = False  # watching takes time, which must not count against the student
        return ask(calls, timeout)

    try:
        yield ask_and_watch
    finally:
        is_watching = False
