"""`marks.csv`: the scores and comments that a person gives, and their changes to late penalties."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from oracle.course.downloads.submissions import Submission
from oracle.errors import OracleError, suggestion
from oracle.grading.decoding import read_text
from oracle.grading.problem import Problem

#: In place of a problem, this names the share of the score that a student loses for being late.
LATE = "late_penalty"
_REQUIRED = ("student", "problem", "score")
_COLUMNS = (*_REQUIRED, "comment", "version")
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d\d?)?")
_MOST_FAULTS = 10


@dataclass(frozen=True)
class Mark:
    """A row. `problem` is one of `labels`, or `LATE`. `version` is that of the marked work."""

    student: str
    problem: str
    score: float | None
    comment: str = ""
    version: str = ""


def labels(problems: Sequence[Problem]) -> list[str]:
    """Return each problem's name, with its number if the name would not say which is meant."""
    names = [problem.name for problem in problems]
    return [
        f"{name} (problem {number})" if [*names, LATE].count(name) > 1 else name
        for number, name in enumerate(names, start=1)
    ]


def read_marks(
    path: Path, problems: Sequence[Problem], submissions: Sequence[Submission]
) -> list[Mark]:
    """Return the file's marks, or raise OracleError with the rows that cannot be used."""
    most = dict(zip(labels(problems), (x.points for x in problems), strict=True)) | {LATE: 1}
    known_as = defaultdict[str, set[str]](set)
    for submission in submissions:
        for text in (submission.student, submission.owner.name, submission.owner.id):
            known_as[_folded(text or submission.student)].add(submission.student)
    students = [submission.student for submission in submissions]
    marks, rows, faults = [], dict[tuple[str, str], int](), []
    for number, cells in _rows(path):
        try:
            if cells["fault"]:
                raise OracleError(cells["fault"])
            student = _student(cells["student"], students, known_as)
            problem = _problem(cells["problem"], list(most))
            score = _score(cells["score"], problem, most[problem])
            if score is None and not cells["comment"]:
                continue
            if (first := rows.setdefault((student, problem), number)) != number:
                raise OracleError(f"it is a duplicate: row {first} marks {problem} of {student}.")
            marks.append(Mark(student, problem, score, cells["comment"], cells["version"]))
        except OracleError as error:
            faults.append(f"{path}, row {number}: {error}")
    if more := len(faults[_MOST_FAULTS:]):
        faults[_MOST_FAULTS:] = [f"And {more} more."]
    if faults:
        raise OracleError("\n".join(faults))
    return marks


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield each row's number, as a spreadsheet shows it, with its cells by column."""
    if path.is_file() and path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise OracleError(f"{path} is a workbook. Save it as CSV.")
    text = read_text(path)
    delimiter, header = _header(path, text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number, has_begun = 0, False
    try:
        for number, row in enumerate(reader, start=1):
            if _titles(row)[: len(header)] == header:  # two markers' files may have been joined
                has_begun = True
            elif has_begun and any(map(str.strip, row)):
                yield number, _cells(header, row, delimiter)
    except csv.Error:
        raise OracleError(f"{path}, row {number + 1}: its quotes do not pair up.") from None


def _header(path: Path, text: str) -> tuple[str, list[str]]:
    for line in text.split("\n", 20)[:20]:  # someone may have typed a heading above it
        for delimiter in ",;\t|":
            header = _titles(line.split(delimiter))
            if set(_REQUIRED) <= set(header):
                for twice in (title for title in _COLUMNS if header.count(title) > 1):
                    raise OracleError(f'{path} has two columns called "{twice}".')
                if "comment" not in header and (near := get_close_matches("comment", header)):
                    raise OracleError(f'{path} has a column "{near[0]}". Did you mean "comment"?')
                return delimiter, header[: max(i for i, x in enumerate(header) if x) + 1]
    raise OracleError(
        f"{path} needs a first row with the columns student, problem, score, comment."
    )


def _titles(row: Sequence[str]) -> list[str]:
    return [re.sub(r"^[\s\"\ufeff]+|s?[\s\"]*$", "", cell.lower()) for cell in row]


def _cells(header: Sequence[str], row: Sequence[str], delimiter: str) -> dict[str, str]:
    # An apostrophe keeps a spreadsheet from reading text as a formula, and is no part of it.
    texts = [re.sub(r"^'(?=[-=+@]|\d+$)", "", cell.strip()) for cell in row]
    cells = dict.fromkeys(_COLUMNS, "") | dict(zip(header, texts, strict=False)) | {"fault": ""}
    after = "".join(row[header.index("score") + 1 :][:1])
    if delimiter == "," and cells["score"].isdigit() and after.isdigit():
        decimal = f"{cells['score']}.{after}"
        cells["fault"] = (
            f"if its score is {decimal}, write it so. A comment must be more than digits."
        )
    elif any(texts[len(header) :]) or not re.fullmatch(r"(v[0-9a-f]+)?", cells["version"]):
        cells["fault"] = f'it has cells to spare. Put a text that holds "{delimiter}" in quotes.'
    return cells


def _student(text: str, students: Sequence[str], known_as: dict[str, set[str]]) -> str:
    if text in students:
        return text
    found = sorted(known_as.get(_folded(text), ()))
    if len(found) > 1:
        raise OracleError(f'"{text}" could be {" or ".join(found)}. Write which.')
    if not found:
        raise OracleError(f'no student "{text}" is in the download.{suggestion(text, students)}')
    return found[0]


def _problem(text: str, known: Sequence[str]) -> str:
    text = unicodedata.normalize("NFKC", text)
    if text in known:
        return text
    found = [x for x in known if text.lower() in (x.lower(), x.partition(" (")[0].lower())]
    if len(found) > 1:
        raise OracleError(f'"{text}" could be {" or ".join(found)}. Write which.')
    if not found:
        raise OracleError(f'the assignment has no problem "{text}".{suggestion(text, known)}')
    return found[0]


def _score(text: str, problem: str, most: float) -> float | None:
    if not text:
        return None
    if problem == LATE and text.lower() == "waived":
        return 0.0
    is_percentage = problem == LATE and text.endswith("%")
    digits = unicodedata.normalize("NFKC", text[:-1] if is_percentage else text).strip()
    if not _NUMBER.fullmatch(digits := digits.replace("−", "-")):
        raise OracleError(f'the score "{text}" is not a number.')
    score = float(digits.replace(",", ".")) / (100 if is_percentage else 1)
    if not 0 <= score <= most + 1e-9:
        raise OracleError(f"the score {text} is out of range: {problem} takes 0 to {most:g}.")
    return abs(score)


def _folded(name: str) -> str:
    """Return one spelling of a name or an id, since a spreadsheet turns 0012 into 12."""
    name = " ".join(unicodedata.normalize("NFKC", name).replace("’", "'").casefold().split())
    return re.sub(r"^0*(\d+)(?:[.,]0+)?$", r"\1", name)
