"""One run over a class: reuse the results that still stand, grade the rest, and save each."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from oracle.course.downloads.review import reason_for_review
from oracle.course.downloads.submissions import Submission
from oracle.course.downloads.unpacking import unpack
from oracle.course.marking.copies import Outline, Outliner
from oracle.errors import explain
from oracle.grading.classroom.files import SubmittedFiles
from oracle.grading.classroom.grader import ungraded
from oracle.grading.classroom.pools import Pool
from oracle.grading.classroom.saved import SavedResults
from oracle.grading.results import SubmissionResult
from oracle.sandbox.confinement.readable import library_folders
from oracle.sandbox.messages import printable


@dataclass(frozen=True)
class Student:
    """A submission with its result, which is `reused` if an earlier run had saved it.

    `review` says why a person must give the grade, which then stays out of the gradebook.
    """

    submission: Submission
    result: SubmissionResult
    not_graded: Sequence[str] = ()
    reused: bool = False
    review: str | None = None
    late: bool = False
    #: A short digest of what was handed in, by which a mark is known to be for other work.
    version: str = ""
    outline: Outline = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        stored = self.result.to_json()
        for problem in stored["problems"]:
            del problem["figures"], problem["shown"]
        about = {"id": self.submission.owner.id, "late": self.late}
        return stored | about | {"not_graded": self.not_graded, "review": self.review}


def grade_class(
    submissions: Sequence[Submission], pool: Pool, saved: SavedResults, fresh: bool = False
) -> Iterator[Student]:
    """Yield each student as their result comes. `fresh` ignores the results that are `saved`."""
    assignment = pool.key.assignment
    for student in _scored(submissions, pool, saved, fresh):
        try:
            review = reason_for_review(
                student.submission, student.result.so_far, assignment.problems
            )
        except Exception as error:
            review = f"The submission could not be read again. {printable(explain(error))}"
        yield replace(student, review=review)


def _scored(
    submissions: Sequence[Submission], pool: Pool, saved: SavedResults, fresh: bool
) -> Iterator[Student]:
    key = pool.key
    setting = " ".join([key.fingerprint, *pool.gaps, _installed_libraries()])
    digests: list[str] = []
    sent: dict[str, tuple[Callable[..., Student], str]] = {}
    outline = Outliner(key.assignment)
    ready: list[Student] = []

    def unsaved() -> Iterator[SubmittedFiles]:
        for submission in submissions:
            try:
                submitted = unpack(submission, key.assignment.problems)
            except Exception as error:
                cause = f"The submission could not be read. {printable(explain(error))}"
                ready.append(
                    Student(submission, ungraded(key.assignment, submission.student, cause))
                )
                continue
            digests.append(digest := submitted.digest(setting))
            student = partial(
                Student,
                submission,
                not_graded=submitted.not_graded,
                version=_version(submitted),
                outline=outline(submitted),
            )
            if not fresh and (earlier := saved.get(digest)):
                ready.append(student(earlier, reused=True))
            else:
                sent[submitted.student] = student, digest
                yield submitted

    for result in pool.grade(unsaved()):
        student, digest = sent.pop(result.student)
        if result.is_graded:  # a fault of the grader's own is tried again next time
            saved.add(digest, result)
        yield from (*ready, student(result))
        ready.clear()
    yield from ready
    saved.keep_only(digests)


def _version(submitted: SubmittedFiles) -> str:
    """Names play no part, since a site renames files. The letter keeps it from being a number."""
    files = sorted({hashlib.sha256(data).digest() for data in submitted.contents.values()})
    return f"v{hashlib.sha256(b''.join(files)).hexdigest()[:8]}"


def _installed_libraries() -> str:
    """Return the versions of Python and every package, so that an install prompts a regrade."""
    folders = filter(os.path.isdir, library_folders())
    names = [name for folder in folders for name in os.listdir(folder) if name.endswith("-info")]
    return " ".join([sys.version, *sorted(names)])
