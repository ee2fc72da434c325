"""When a score says what the grader could read, and not what the student has earned."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from oracle.course.downloads.archives import is_zip
from oracle.course.downloads.contents import scan
from oracle.course.downloads.submissions import Submission
from oracle.course.downloads.unpacking import unpack
from oracle.grading.classroom.files import is_code, is_typed
from oracle.grading.editions import OTHER_NUMBERS
from oracle.grading.problem import Problem
from oracle.grading.results import SubmissionResult
from oracle.sandbox.messages import printable

_PYTHON = {".py", ".ipynb"}
_DATA = {".csv", ".tsv", ".json", ".toml", ".yml", ".yaml", ".cfg", ".npy", ".npz", ".dta", ".pyc"}


def reason_for_review(
    submission: Submission, result: SubmissionResult, problems: Sequence[Problem]
) -> str | None:
    """Return why a person must give this grade, or None if the score can stand."""
    attempts = {upload.attempt: upload.time for upload in submission.uploads}
    if len(attempts) > 1 and None in attempts.values():
        return printable(f"It is not clear which attempt is the last: {'; '.join(attempts)}.")
    for x in result.problems:
        if x.personal and x.status not in ("passed", "missing"):
            if not x.personal.id:
                return f"No id was entered, so the numbers behind {x.name} are not known."
            if OTHER_NUMBERS in result.notes:
                return OTHER_NUMBERS
    if result.score != 0 or not result.max_score:
        return None
    if not submission.uploads:
        return "No file was handed in."
    submitted, wanted = unpack(submission, problems), [problem.name for problem in problems]
    graded = [
        scan(PurePosixPath(entry), submitted.contents[entry], wanted)
        for entry in set(submitted.entries.values())
    ]
    if any(contents.written for contents in graded if contents.readable):
        return None
    read = {PurePosixPath(name).name for name in submitted.contents}
    unread = [
        printable(str(upload.stored))
        for upload in submission.uploads
        if (is_zip(upload.file.name) and not graded)
        or (is_code(upload.file.name) and upload.file.name.name not in read)
    ] + other_work(submitted.not_graded)
    if not all(contents.readable for contents in graded):
        unread += submitted.graded
    if graded and not unread:
        return None
    names = unread or [str(upload.stored) for upload in submission.uploads]
    return printable(f"No answer could be read from {', '.join(dict.fromkeys(names))}.")


def other_work(not_graded: Sequence[str]) -> list[str]:
    """Return the files that may hold answers in another form: a PDF, a link, a MATLAB script."""
    return [
        text
        for text in not_graded
        if not _PYTHON.intersection((name := PurePosixPath(text.lower())).suffixes)
        and name.suffix not in _DATA
        and not (is_typed(name) and name.stem.endswith(("readme", "requirements")))
    ]
