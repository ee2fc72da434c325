"""Grading one submission on every problem of an assignment."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

from oracle.errors import explain
from oracle.grading.functions import grade_function
from oracle.grading.key import Key, ProblemKey
from oracle.grading.manual import ManualProblem, unmarked
from oracle.grading.models.problem import ModelProblem
from oracle.grading.personal_answers import grade_personal
from oracle.grading.repair.suspects import with_suspects
from oracle.grading.results import ProblemResult
from oracle.grading.rules import ForbiddenUseError, for_a_person, watched
from oracle.grading.self_check import SelfCheckCase, without_unjudged
from oracle.grading.trials import Trial
from oracle.sandbox import Batch, Call


class Work(Protocol):
    """A student's loaded work: a sandbox session, or a text file of typed answers."""

    notes: list[str]

    def call(self, function: str, calls: Sequence[Call], timeout: float) -> Batch: ...

    def read(self, variable: str) -> Batch: ...


#: Returns a piece of work's result on each problem of an assignment.
Grader = Callable[[Work], list[ProblemResult]]


def grader_of(key: Key) -> Grader:
    def grade(work: Work) -> list[ProblemResult]:
        trials: list[list[Trial]] = [[] for _ in key.problems]
        results = [grade_problem(x, work, y) for x, y in zip(key.problems, trials, strict=True)]
        return with_suspects(results, trials)

    return grade


def grade_problem(key: ProblemKey, work: Work, trials: list[Trial] | None = None) -> ProblemResult:
    """Grade one problem, and leave it ungraded if the grader itself fails."""
    if key.fault:
        return key.problem.result("ungraded", key.fault)
    try:
        if isinstance(key.problem, ManualProblem):
            return unmarked(key.problem, work.read(key.problem.name), work.call)
        if isinstance(key.problem, ModelProblem):
            from oracle.grading.models.grader import grade_model

            return grade_model(key, work.read(key.problem.name))  # type: ignore[arg-type]
        if key.problem.personal:
            return grade_personal(key, work.read, lambda own: grade_answer(own, work))
        return grade_answer(key, work, trials)
    except Exception as error:
        return key.problem.result("ungraded", f"The grader itself failed. {explain(error)}")


def grade_answer(key: ProblemKey, work: Work, trials: list[Trial] | None = None) -> ProblemResult:
    """Grade an answer. A function that fails gets one more try, as it was before a name's reuse."""
    trials, again = [] if trials is None else trials, list[Trial]()
    result, reused = _grade_once(key, work, trials, before_reuse=False)
    if result.status == "passed" or not reused:
        return result
    earlier, _ = _grade_once(key, work, again, before_reuse=True)
    if _merit(earlier) <= _merit(result):
        return result
    trials[:] = again
    remark = f"Later code changes {', '.join(reused)}, so it was graded as it stood before that."
    return replace(earlier, message=f"{earlier.message} {remark}", advice=[*earlier.advice, remark])


def _grade_once(
    key: ProblemKey, work: Work, trials: list[Trial], before_reuse: bool
) -> tuple[ProblemResult, list[str]]:
    """Return the result, and the names that the function reads and that later code reuses."""
    reused: list[str] = []
    doubts: list[str] = []

    def ask(calls: Sequence[Call], timeout: float) -> Batch:
        if before_reuse:
            calls = [replace(call, before_reuse=True) for call in calls]
        batch = work.call(key.problem.name, calls, timeout)
        reused[:] = batch.reused or reused
        return batch

    try:
        with watched(key.problem, ask, doubts) as ruled:
            if key.problem.typed and key.problem.forbid:
                ruled([Call({})], key.timeout)  # a variable is only looked at
            if key.problem.typed:
                result = _grade_variable(key, work)
            else:
                result = grade_function(key, ruled, trials=trials)
    except ForbiddenUseError as offence:
        return key.problem.result("error", str(offence)), reused
    if isinstance(key.case, SelfCheckCase):
        result = without_unjudged(key, result, ask)
    return for_a_person(result, doubts[0]) if doubts else result, reused


def _merit(result: ProblemResult) -> tuple[float, bool, bool]:
    return result.score or 0, result.status == "passed", result.status == "wrong"


def _grade_variable(key: ProblemKey, work: Work) -> ProblemResult:
    from oracle.grading.typed import grade_typed

    batch = work.read(key.problem.name)
    if batch.status == "missing":
        return key.problem.missing(batch.names)
    if batch.status != "done":
        status = "timeout" if batch.status == "timeout" else "error"
        return key.problem.result(status, batch.message)  # type: ignore[arg-type]
    [outcome] = batch.outcomes
    if outcome.error:
        return key.problem.result("error", outcome.error)
    return grade_typed(key, outcome.value, batch.written)
