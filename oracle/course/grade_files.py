"""`results.json` and `grades.csv`."""

import csv
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from oracle.course.whole_class import Student
from oracle.grading.results import RESULTS_FORMAT

_FORMULA_SIGNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write_results(about: Mapping[str, Any], students: Sequence[Student], path: Path) -> None:
    """Write `results.json` a submission at a time, so that no class is in memory twice."""
    heading = json.dumps({"format": RESULTS_FORMAT, **about})
    with _replacing(path) as file:
        file.write(heading.removesuffix("}") + ', "submissions": [')
        for number, student in enumerate(students):
            file.write(f"{',' if number else ''}\n{json.dumps(student.to_json())}")
        file.write("\n]}\n")


def write_grades(students: Sequence[Student], path: Path) -> None:
    names = [problem.name for problem in students[0].result.problems]
    own = ["student", "score", "max_score", "id", "late", "file"]
    headers = [
        f"{name} (problem {number})" if [*own, *names].count(name) > 1 else name
        for number, name in enumerate(names, start=1)
    ]
    with _replacing(path) as file:
        sheet = csv.writer(file)
        sheet.writerow([*own[:3], *headers, *own[3:]])
        for student in students:
            result, submission = student.result, student.submission
            scores = [result.score, result.max_score, *(x.score for x in result.problems)]
            about = [submission.owner.id or "", "late" if submission.late else "", result.file]
            sheet.writerow([as_text(result.student), *map(points, scores), *map(as_text, about)])


def as_text(text: str) -> str:
    """A cell that no spreadsheet will run as a formula.

    >>> as_text("=1+1"), as_text("ann")
    ("'=1+1", 'ann')
    """
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text


def points(score: float | None, places: int = 6) -> str:
    return "" if score is None else f"{score:.{places}f}".rstrip("0").rstrip(".")


@contextmanager
def _replacing(path: Path) -> Iterator[TextIO]:
    """Open a draft that replaces `path` once it is whole, so that a kill leaves the old file."""
    draft = path.with_name(f".{path.name}.new")
    with draft.open("w", encoding="utf-8", newline="") as file:
        yield file
    os.replace(draft, path)
