"""Grading submissions one after another, in the process that holds the key."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from math import inf
from pathlib import Path, PurePosixPath

import psutil

from oracle.errors import explain
from oracle.grading.assignment import Assignment
from oracle.grading.classroom.files import SubmittedFiles, is_typed
from oracle.grading.course_files import beside_entries
from oracle.grading.editions import notes_on_age
from oracle.grading.models.problem import is_model
from oracle.grading.personal_answers import HANDED_IN_AS
from oracle.grading.results import SubmissionResult
from oracle.grading.submission import Grader, Work
from oracle.sandbox import Batch, Call, Outcome, Sandbox, SandboxError
from oracle.sandbox.launchers import cache_folder
from oracle.sandbox.watchdog import MAX_WRITTEN_MB

_NO_ROOM = re.compile(r"No space left|not enough space|disk is full|requested and \d+ written")
_OVER_QUOTA = "Disk quota exceeded"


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
    entries = submitted.entries
    contents, notes = beside_entries(assignment.files, submitted.contents, entries)
    notes += notes_on_age(assignment.edition, (contents[entry] for entry in {*entries.values()}))
    submitted = replace(submitted, contents=contents, notes=[*submitted.notes, *notes])
    with suppress(SandboxError):  # a process or the disk has failed, and may not do so twice
        return _attempt(assignment, grader, sandbox, submitted, is_last=False)
    try:
        return _attempt(assignment, grader, sandbox, submitted, is_last=True)
    except SandboxError as error:
        return ungraded(assignment, submitted.student, f"The grader failed twice. {error}")


def _attempt(
    assignment: Assignment,
    grader: Grader,
    sandbox: Sandbox,
    submitted: SubmittedFiles,
    is_last: bool,
) -> SubmissionResult:
    """Grade a submission, or raise SandboxError if the machine may have lowered its score."""
    try:
        with ExitStack() as sessions:
            work = _Files(submitted, sandbox, sessions)
            problems = grader(work)
            is_right = all(problem.status == "passed" for problem in problems)
            free_mb = inf if is_right else sandbox.free_mb()  # while their files are still there
    except Exception as error:
        return ungraded(assignment, submitted.student, f"The grader failed. {explain(error)}")
    if work.fault:
        raise SandboxError(work.fault)
    notes = [*submitted.notes, *work.notes_of_files()]
    graded = ", ".join(submitted.graded)
    result = SubmissionResult(submitted.student, problems, graded, notes, errors=work.errors())
    if not result.passed and work.ran_code:
        said = " ".join([*notes, *(problem.message for problem in problems)])
        # A student can raise any error, so in the end the disk itself must bear it out.
        is_short = not is_last or free_mb < 2 * MAX_WRITTEN_MB
        if free_mb < 1 or _OVER_QUOTA in said or (is_short and _NO_ROOM.search(said)):
            raise SandboxError(f"The disk of {tempfile.gettempdir()} is full.")
    return result


def ungraded(assignment: Assignment, student: str, cause: str) -> SubmissionResult:
    problems = [problem.result("ungraded", cause) for problem in assignment.problems]
    return SubmissionResult(student, problems)


class _Files:
    """A submission's files as one piece of work. Each is loaded when a problem first needs it."""

    def __init__(self, submitted: SubmittedFiles, sandbox: Sandbox, sessions: ExitStack) -> None:
        self.notes: list[str] = []
        #: What went wrong around the student's code, through no fault of theirs.
        self.fault: str | None = None
        self.ran_code = False
        self._submitted, self._sandbox, self._sessions = submitted, sandbox, sessions
        self._loaded: dict[str, Work] = {}

    def call(self, function: str, calls: Sequence[Call], timeout: float) -> Batch:
        if calls and calls[0].is_for_editor:  # no score rests on these
            return self._holder(function).call(function, calls, timeout)
        with self._noting_faults():
            return self._holder(function).call(function, calls, timeout)

    def read(self, variable: str) -> Batch:
        if variable == HANDED_IN_AS:
            return Batch("done", [Outcome(self._submitted.handed_in_as)])
        with self._noting_faults():
            return self._holder(variable).read(variable)

    def notes_of_files(self) -> list[str]:
        return [
            f"{entry}: {note}" if len(self._loaded) > 1 else note
            for entry, work in self._loaded.items()
            for note in work.notes
        ]

    def errors(self) -> list[str]:
        return [error for work in self._loaded.values() for error in getattr(work, "errors", ())]

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        if self.fault:
            raise SandboxError(self.fault)
        try:
            yield
        except (SandboxError, OSError, psutil.Error) as error:
            self.fault = str(error)
            raise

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
            self.ran_code = True
            session = self._sandbox.open(entry, self._submitted.contents)
            self._loaded[entry] = self._sessions.enter_context(session)
        return self._loaded[entry]
