"""Personal numbers on Gradescope, which grades one submission at a time and shows it at once."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from oracle.grading.personal import plain_id
from oracle.grading.results import ProblemResult, SubmissionResult


def ids_of_users(root: Path) -> list[str]:
    """Return the student numbers and logins of those who handed the work in."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        users = json.loads((root / "submission_metadata.json").read_bytes())["users"]
        ids = [plain_id(user.get(field)) for field in ("sid", "email") for user in users]
        return [text.partition("@")[0] for text in ids if text]
    return []


def with_flags(result: SubmissionResult, ids: Sequence[str]) -> SubmissionResult:
    """Return the result with a note on an id that is not the student's, and no personal key."""
    entered = {x.personal.id for x in result.problems if x.personal and x.personal.id}
    notes = [
        f"The id {text} is not one that Gradescope has for you."
        for text in entered
        if ids and text.partition("@")[0] not in ids
    ]
    problems = [_without_key(x) if x.personal and x.outputs else x for x in result.problems]
    return replace(result, problems=problems, notes=[*result.notes, *notes])


def _without_key(result: ProblemResult) -> ProblemResult:
    """A student who saw the right value could hand it in again."""
    wrong = ", ".join(row.name for row in result.outputs if not row.right)
    return replace(result, message=f"Not right at your numbers: {wrong}.", outputs=[], advice=[])
