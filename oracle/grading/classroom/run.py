"""One run over a class: reuse the results that still stand, grade the rest, and save each."""

import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from oracle.errors import explain
from oracle.grading.classroom.crews import Crew
from oracle.grading.classroom.grader import ungraded
from oracle.grading.classroom.parcels import Parcel, read_parcel
from oracle.grading.classroom.saved import SavedResults
from oracle.grading.classroom.submissions import Submission
from oracle.grading.results import SubmissionResult
from oracle.sandbox.confinement.readable import library_folders
from oracle.sandbox.messages import printable


@dataclass(frozen=True)
class Student:
    """`reused` says that an earlier run had saved the result."""

    submission: Submission
    result: SubmissionResult
    not_graded: Sequence[str] = ()
    reused: bool = False

    def to_json(self) -> dict[str, Any]:
        about = {"id": self.submission.owner.id, "late": self.submission.late}
        return self.result.to_json() | about | {"not_graded": self.not_graded}


def grade_class(
    submissions: Sequence[Submission], crew: Crew, out: Path, fresh: bool = False
) -> Iterator[Student]:
    """Each student, as their result comes. `fresh` ignores those that are saved in `out`."""
    key, saved = crew.key, SavedResults(out)
    setting = " ".join([key.fingerprint, *crew.gaps, _installed_libraries()])
    digests: list[str] = []
    sent: dict[str, tuple[Submission, Sequence[str], str]] = {}
    ready: list[Student] = []

    def unsaved() -> Iterator[Parcel]:
        for submission in submissions:
            try:
                parcel = read_parcel(submission, key.assignment.problems)
            except Exception as error:
                cause = f"The submission could not be read. {printable(explain(error))}"
                ready.append(
                    Student(submission, ungraded(key.assignment, submission.student, cause))
                )
                continue
            digests.append(digest := parcel.digest(setting))
            if not fresh and (earlier := saved.get(digest)):
                ready.append(Student(submission, earlier, parcel.not_graded, reused=True))
            else:
                sent[parcel.student] = submission, parcel.not_graded, digest
                yield parcel

    for result in crew.grade(unsaved()):
        submission, not_graded, digest = sent.pop(result.student)
        if result.score is not None:  # a fault of the grader's own is tried again next time
            saved.add(digest, result)
        yield from (*ready, Student(submission, result, not_graded))
        ready.clear()
    yield from ready
    saved.keep_only(digests)


def _installed_libraries() -> str:
    """A submission that failed for want of pandas is graded again once pandas is installed."""
    folders = filter(os.path.isdir, library_folders())
    names = [name for folder in folders for name in os.listdir(folder) if name.endswith("-info")]
    return " ".join([sys.version, *sorted(names)])
