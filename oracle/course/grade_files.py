"""`results.json` and `grades.csv`."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from oracle.course.out_folder import OutFolder
from oracle.course.whole_class import Student
from oracle.grading.results import RESULTS_FORMAT

_FORMULA_SIGNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write_results(about: Mapping[str, Any], students: Sequence[Student], out: OutFolder) -> None:
    """Write `results.json` a submission at a time, so that no class is in memory twice."""
    with out.open("results.json") as file:
        file.writelines(
            _results({"format": RESULTS_FORMAT, **about}, map(Student.to_json, students))
        )


def write_grades(students: Sequence[Student], out: OutFolder) -> None:
    details = ["id", "late", "file", "review"]
    if any(student.result.late_penalty for student in students):
        details.append("late_penalty")
    out.write("grades.csv", _grades(map(Student.to_json, students), details))


def adopt_unrecorded(out: OutFolder) -> None:
    """Claim the files of a folder that was written before runs kept a record of their files.

    `results.json` and `grades.csv` are unedited if they agree. For the rest there is no telling.
    """
    if out.has_record:
        return
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        stored = (out.path / "results.json").read_bytes()
        about = json.loads(stored)
        submissions = about.pop("submissions")
        grades = _grades(submissions, ["id", "late", "file"])
        patterns = ("feedback/*.html", "gradebook.*", "gradebook-filled.*")
        for page in [file for pattern in patterns for file in out.path.glob(pattern)]:
            if page.suffix != ".html" or b"econ-oracle feedback" in page.read_bytes()[:1000]:
                out.adopt(page.relative_to(out.path).as_posix(), is_unedited=False)
        if grades == (out.path / "grades.csv").read_bytes():
            out.adopt("grades.csv", is_unedited=True)
            out.adopt("results.json", stored == b"".join(_results(about, submissions)))


def _results(heading: Mapping[str, Any], submissions: Iterable[Any]) -> Iterator[bytes]:
    yield (json.dumps(heading).removesuffix("}") + ', "submissions": [').encode()
    for number, submission in enumerate(submissions):
        yield f"{',' if number else ''}\n{json.dumps(submission)}".encode()
    yield b"\n]}\n"


def _grades(submissions: Iterable[Mapping[str, Any]], details: Sequence[str]) -> bytes:
    sheet = csv.writer(text := io.StringIO(newline=""))
    totals = ["student", "score", "max_score"]
    for entry in submissions:
        if not text.tell():
            names = [problem["name"] for problem in entry["problems"]]
            headers = [
                f"{name} (problem {n})" if [*totals, *details, *names].count(name) > 1 else name
                for n, name in enumerate(names, start=1)
            ]
            sheet.writerow([*totals, *headers, *details])
        scores = [entry["score"], entry["max_score"], *(x["score"] for x in entry["problems"])]
        about = [name if entry[name] is True else str(entry[name] or "") for name in details]
        sheet.writerow([as_text(entry["student"]), *map(points, scores), *map(as_text, about)])
    return text.getvalue().encode()


def as_text(text: str) -> str:
    """A cell that no spreadsheet will run as a formula.

    >>> as_text("=1+1"), as_text("ann")
    ("'=1+1", 'ann')
    """
    return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text


def points(score: float | None, places: int = 6) -> str:
    return "" if score is None else f"{score:.{places}f}".rstrip("0").rstrip(".")
