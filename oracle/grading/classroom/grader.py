"""Grading submissions one after another, in the process that holds the key."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path, PurePosixPath

from oracle.errors import explain
from oracle.grading.assignment import Assignment
from oracle.grading.classroom.files import SubmittedFiles, is_typed
from oracle.grading.models.problem import is_model
from oracle.grading.results import SubmissionResult
from oracle.grading.submission import Grader, Work
from oracle.sandbox import Batch, Call, Sandbox
from oracle.sandbox.launchers import cache_folder


def confine(sandbox: Sandbox, assignment: Assignment, hidden: Sequence[Path] = ()) -> None:
    """Give the sandbox the assignment's limits, and hide all that holds a key from it."""
    secrets = [assignment.path, *assignment.packs, cache_folder("verdicts"), *hidden]
    sandbox.confine(assignment.timeout, assignment.memory_mb, secrets)


def grade_submitted(
    assignment: Assignment, grader: Grader, sandbox: Sandbox, submitted: SubmittedFiles
) -> SubmissionResult:
    if not submitted.entries:
        message = "Your submission holds no script or notebook that could be graded."
        problems = [problem.result("missing", message) for problem in assignment.problems]
        return SubmissionResult(submitted.student, problems, notes=list(submitted.notes))
    try:
        with ExitStack() as sessions:
            work = _Files(submitted, sandbox, sessions)
            problems = grader(work)
    except Exception as error:
        return ungraded(assignment, submitted.student, f"The grader failed. {explain(error)}")
    notes = [*submitted.notes, *work.notes_of_files()]
    return SubmissionResult(submitted.student, problems, ", ".join(submitted.graded), notes)


def ungraded(assignment: Assignment, student: str, cause: str) -> SubmissionResult:
    problems = [problem.result("ungraded", cause) for problem in assignment.problems]
    return SubmissionResult(student, problems)


class _Files:
    """A submission's files as one piece of work. Each is loaded when a problem first needs it."""

    def __init__(self, submitted: SubmittedFiles, sandbox: Sandbox, sessions: ExitStack) -> None:
        self.notes: list[str] = []
        self._submitted, self._sandbox, self._sessions = submitted, sandbox, sessions
        self._loaded: dict[str, Work] = {}

    def call(self, function: str, calls: Sequence[Call], timeout: float) -> Batch:
        return self._holder(function).call(function, calls, timeout)

    def read(self, variable: str) -> Batch:
        return self._holder(variable).read(variable)

    def notes_of_files(self) -> list[str]:
        return [
            f"{entry}: {note}" if len(self._loaded) > 1 else note
            for entry, work in self._loaded.items()
            for note in work.notes
        ]

    def _holder(self, name: str) -> Work:
        entry = self._submitted.entries.get(name, "")
        if not entry or is_model(PurePosixPath(entry)):
            from oracle.grading.models.handed_in import ModelFiles

            return ModelFiles(entry, self._submitted.contents if entry else {})
        if entry not in self._loaded and is_typed(PurePosixPath(entry)):
            from oracle.grading.typed import AnswerSheet

            self._loaded[entry] = AnswerSheet(
                self._submitted.contents[entry], self._submitted.entries
            )
        elif entry not in self._loaded:
            session = self._sandbox.open(entry, self._submitted.contents)
            self._loaded[entry] = self._sessions.enter_context(session)
        return self._loaded[entry]
