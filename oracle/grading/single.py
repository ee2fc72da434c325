"""Grading one submission on its own, outside a class."""

from pathlib import Path

from oracle.errors import AssignmentError
from oracle.grading.key import Key
from oracle.grading.results import SubmissionResult
from oracle.grading.submission import grade_submission
from oracle.sandbox import Sandbox


def grade_one(key: Key, path: Path) -> SubmissionResult:
    if not path.is_file():
        raise AssignmentError(f"{path}: no such file.")
    assignment = key.assignment
    with (
        Sandbox(assignment.timeout, assignment.memory_mb, assignment.packs) as sandbox,
        sandbox.open(path) as session,
    ):
        return grade_submission(key, session, path.stem, path.name)
