"""Where each course site keeps ids, grades and maximum points in the sheet that it exports."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import takewhile
from statistics import mode

from oracle.course.downloads.file_names import Site
from oracle.course.gradebook.table import Row, Table
from oracle.errors import OracleError

_CANVAS_IDS = ("id", "sis user id", "sis login id", "integration id")
_CANVAS_COLUMN = re.compile(r"(.*?)\s*\(\d+\)")
_BLACKBOARD_COLUMN = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\])?\s*\|\s*\d+", re.DOTALL)
_BRIGHTSPACE_COLUMN = re.compile(r"(.*?) Points Grade\s*(?:<(.*)>)?", re.DOTALL | re.IGNORECASE)
_BRIGHTSPACE_IDS = ("orgdefinedid", "org defined id", "username", "email")
_NUMBER = re.compile(r"\d+(?:[., ]\d{3})*(?:[.,]\d+)?(?:[eE][-+]?\d+)?")
_MAXIMUM = re.compile(r"\d+[.,]\d\d")
_PARTICIPANT = re.compile(r"[^\d_]*[^\W\d_]\D*?(\d+)")
_MOODLE_GRADE = ("grade", "bewertung", "note", "calificación", "valutazione", "nota", "cijfer")
_MOODLE_IDS = ("email address", "id number", "username")
_MOODLE_GROUP = ("group", "gruppe", "groupe", "grupo", "gruppo", "groep", "grupp", "grupa")
_MOODLE_STATUS = ("status", "statut", "estado", "stato")
_MOODLE_FEEDBACK = re.compile(r"(?i)feedback|retroaliment|retroac|rétroaction")
_MOODLE_SCALE = ("scale", "skala", "bewertungsskala", "barème", "escala", "scala", "schaal")
EXCUSED = ("ex", "excused", "exempt")
# What a site writes in a cell that holds no grade.
NO_GRADE = ("", "-", "n/a", "needs grading", "needs marking", "in progress")


@dataclass(frozen=True)
class StudentRow:
    """A student's row. Except on Brightspace, the first of `ids` is the one in downloads."""

    row: Row
    name: str
    ids: list[str]
    #: What Moodle says of the submission, such as how late it is.
    status: str = ""


@dataclass(frozen=True)
class Layout:
    """Where a sheet keeps its students, and the `column` for grades, which on Canvas may be new.

    `maximum` is the most points as the sheet spells it, and `maxima` Canvas's row of them.
    `identity` are the columns that a sheet with no other grades needs. On Moodle, one of
    `group_columns` holds each student's group, and it is certain to if `has_groups`.
    `feedback` is the column for comments, and `feedback_format` Blackboard's for their markup.
    """

    site: Site
    header: Row
    column: int
    student_rows: list[StudentRow]
    maximum: str
    maxima: Row | None = None
    identity: Sequence[int] = ()
    group_columns: Sequence[int] = ()
    has_groups: bool = False
    feedback: int | None = None
    feedback_format: int | None = None


def find_layout(table: Table, title: str, asked: str | None) -> Layout:
    """Find the layout, with the column that is `asked` for or has the assignment's `title`."""
    rows = [row for row in table.rows if any(row.cells)]
    for start, header in enumerate(rows[:5]):  # someone may have typed a heading above it
        sheet = _Sheet(header, rows[start + 1 :], title, asked)
        if layout := _canvas(sheet) or _brightspace(sheet) or _blackboard(sheet) or _moodle(sheet):
            return layout
    raise OracleError(
        'it is not a Canvas gradebook (with "Student" and "ID"), a Moodle grading worksheet (with '
        '"Identifier" and "Grade"), a Blackboard one (with "Username") or a Brightspace one (with '
        '"End-of-Line Indicator")'
    )


@dataclass(frozen=True)
class _Sheet:
    header: Row
    body: list[Row]
    title: str
    asked: str | None

    def find(self, *names: str) -> list[int]:
        headers = [_folded(cell) for cell in self.header.cells]
        return [headers.index(name) for name in map(_folded, names) if name in headers]

    def titles(self, pattern: re.Pattern[str]) -> dict[int, str]:
        matches = (pattern.fullmatch(cell) for cell in self.header.cells)
        return {column: match[1] for column, match in enumerate(matches) if match}

    def column(self, titles: Mapping[int, str], students: list[Row]) -> int | None:
        """Return the column that is named, or else the only one if it holds no grade yet."""
        if self.asked and (exact := self.find(self.asked)):
            return exact[0]
        wanted = self.asked or self.title
        named = [column for column, title in titles.items() if _folded(title) == _folded(wanted)]
        if len(named) > 1:
            raise self.lacks(titles, f'{len(named)} columns are called "{wanted}"')
        if not named and self.asked:
            raise self.lacks(titles)
        if not named and len(titles) == 1:
            blank = (*NO_GRADE, *EXCUSED)
            named = [x for x in titles if all(row[x].lower() in blank for row in students)]
        return named[0] if named else None

    def lacks(self, titles: Mapping[int, str], problem: str = "") -> OracleError:
        wanted = self.asked or self.title
        headers = [self.header[column] for column in titles]
        nearest = ", ".join(f'"{x}"' for x in get_close_matches(wanted, headers, n=4, cutoff=0))
        problem = problem or f'no column is called "{wanted}"'
        return OracleError(f"{problem}. Name one with --column{f': {nearest}' if nearest else ''}")


def _canvas(sheet: _Sheet) -> Layout | None:
    names = sheet.find("student") or sheet.find("lastname", "firstname")
    if not names or not sheet.find("id"):
        return None
    ids, name = sheet.find(*_CANVAS_IDS), names[0]
    maxima = next((row for row in sheet.body if "points possible" in row[name].lower()), None)
    if maxima is None:  # under any label, it is the row at the top with numbers and no id
        unowned = takewhile(lambda row: not any(row[x] for x in ids), sheet.body)
        maxima = next((row for row in unowned if any(map(_NUMBER.fullmatch, row.cells))), None)
    students = [row for row in sheet.body if row is not maxima and any(row[x] for x in ids)]
    column = sheet.column(sheet.titles(_CANVAS_COLUMN), students)
    if column is None:
        column = next(iter(sheet.find(sheet.title)), len(sheet.header.written))
    maximum = maxima[column] if maxima else ""
    student_rows = [
        StudentRow(row, ", ".join(row[x] for x in names), [row[x] for x in ids]) for row in students
    ]
    identity = sorted({*names, *ids, *sheet.find("root account", "section")})
    return Layout("Canvas", sheet.header, column, student_rows, maximum, maxima, identity)


def _brightspace(sheet: _Sheet) -> Layout | None:
    titles, end = sheet.titles(_BRIGHTSPACE_COLUMN), sheet.find("end-of-line indicator")
    if not (ids := sheet.find(*_BRIGHTSPACE_IDS)) or not (titles or end):
        return None
    if (column := sheet.column(titles, sheet.body)) is None:
        raise sheet.lacks(titles)
    if not (described := _BRIGHTSPACE_COLUMN.fullmatch(sheet.header[column])):
        raise sheet.lacks(titles, f'"{sheet.header[column]}" is not graded in points')
    maximum = re.search(r"(?i)Max ?Points\W*(\d[\d.,]*)", described[2] or "")
    names = sheet.find("first name", "last name")
    student_rows = [
        StudentRow(row, " ".join(row[x] for x in names), known_as)
        for row in sheet.body
        if (known_as := [text for x in ids if (text := row[x].removeprefix("#"))])
    ]
    most, identity = maximum[1] if maximum else "", [*ids, *names, *end]
    return Layout("Brightspace", sheet.header, column, student_rows, most, identity=identity)


def _blackboard(sheet: _Sheet) -> Layout | None:
    titles = sheet.titles(_BLACKBOARD_COLUMN)
    if sheet.find("identifier") or not (titles or sheet.find("username")):
        return None
    # The username is the third column in every language.
    ids = sheet.find("username", "student id") if sheet.find("username") else [2]
    names = sheet.find("last name", "first name") or [0, 1]
    titles = {x: title for x, title in titles.items() if "up to" not in sheet.header[x].lower()}
    if (column := sheet.column(titles, sheet.body)) is None:
        raise sheet.lacks(titles)
    described = _BLACKBOARD_COLUMN.fullmatch(sheet.header[column])
    total = re.search(r"\d[\d.,]*", described[2] or "") if described else None
    maximum = total[0] if total else ""
    student_rows = [
        StudentRow(row, ", ".join(row[x] for x in names), [row[x] for x in ids])
        for row in sheet.body
        if row[ids[0]]
    ]
    # A column's feedback stands between it and the next column of grades.
    after = range(column + 1, len(sheet.header.written))
    own = takewhile(lambda x: not _BLACKBOARD_COLUMN.fullmatch(sheet.header[x]), after)
    beside = {_folded(sheet.header[x]): x for x in own}
    return Layout(
        "Blackboard",
        sheet.header,
        column,
        student_rows,
        maximum,
        identity=[*names, *ids],
        feedback=beside.get("feedback to learner"),
        feedback_format=beside.get("feedback format"),
    )


def _moodle(sheet: _Sheet) -> Layout | None:
    """Return the layout if the sheet has "Participant 123" cells. Moodle translates its headers."""
    identifier = next(iter(sheet.find("identifier")), 0)
    numbered = [(row, _PARTICIPANT.fullmatch(row[identifier])) for row in sheet.body]
    if not numbered or not numbered[0][1] or len(sheet.header.written) < 3:
        return None
    rows, english = [row for row, number in numbered if number], bool(sheet.find("identifier"))
    grades = sheet.find(sheet.asked) if sheet.asked else sheet.find(*_MOODLE_GRADE)
    if not (grades := grades or ([] if sheet.asked or english else _before_maximum(rows))):
        if not sheet.header[1]:
            return None
        raise sheet.lacks(dict(enumerate(sheet.header.cells)), "its column of grades was not found")
    grade = grades[0]
    # The columns come in a fixed order, and the maximum or the scale's items follow the grade.
    maxima = sheet.find("maximum grade") if english else [grade + 1]
    stated = [row[x] for row in rows for x in maxima if row[x]]
    numbers = [text for text in stated if _NUMBER.fullmatch(text)]
    if sheet.find(*_MOODLE_SCALE) or (not numbers and any(re.search("[,\n]", x) for x in stated)):
        raise OracleError("the assignment is graded on a scale, and not in points")
    names = sheet.find("full name") if english else [1]
    student_rows = [
        StudentRow(
            row,
            row[names[0]] if names else "",
            [number[1], *(row[x] for x in sheet.find(*_MOODLE_IDS))],
            "\n".join(row[x] for x in sheet.find(*_MOODLE_STATUS) or range(2, grade)),
        )
        for row, number in numbered
        if number
    ]
    groups = sheet.find(*_MOODLE_GROUP)
    later = range(grade + 1, len(sheet.header.written))
    feedback = [x for x in later if _MOODLE_FEEDBACK.search(sheet.header[x])]
    return Layout(
        "Moodle",
        sheet.header,
        grade,
        student_rows,
        mode(numbers or [""]),
        group_columns=groups or ([] if english else range(2, grade)),
        has_groups=bool(groups),
        feedback=feedback[-1] if feedback else None,
    )


def _before_maximum(rows: Sequence[Row]) -> list[int]:
    """Return the column before the last one that holds the same `100.00` in every row."""
    values = ({row[x] for row in rows} for x in range(len(rows[0].written)))
    constant = [x for x, (one, *more) in enumerate(values) if not more and _MAXIMUM.fullmatch(one)]
    return [x - 1 for x in constant[-1:] if x > 2]


def _folded(title: str) -> str:
    """One spelling for "Problem Set 1" and "problem set #1"."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", title.casefold()))
