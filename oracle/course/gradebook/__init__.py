"""Filling in the gradebook that Canvas, Moodle or Blackboard exports, ready to upload again."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from oracle.course.downloads.file_names import Owner
from oracle.course.grade_files import as_text, points
from oracle.course.gradebook.layouts import StudentRow, find_layout
from oracle.course.gradebook.table import Table
from oracle.course.whole_class import Student
from oracle.errors import OracleError
from oracle.sandbox.messages import printable

_EXCUSED = ("ex", "excused", "exempt")


class Gradebook:
    """A site's exported sheet. It is read first, so that a wrong one is refused before grading."""

    def __init__(self, path: Path, title: str, column: str | None = None) -> None:
        self._path, self._title, self._table = path, title, Table(path)
        try:
            self._layout = find_layout(self._table, title, column)
        except OracleError as error:
            raise OracleError(f"{path}: {printable(str(error), 1000)}.") from None
        self._maximum, self._mark = _number(self._layout.maximum, self._table.delimiter)
        self._by_site_id = defaultdict[str, list[StudentRow]](list)
        self._by_any_id = defaultdict[str, list[StudentRow]](list)
        self._by_group = defaultdict[str, list[StudentRow]](list)
        for entry in self._layout.student_rows:
            self._by_site_id[_plain_id(entry.ids[0])].append(entry)
            self._by_group[entry.group].append(entry)
            for known_as in set(map(_plain_id, filter(None, entry.ids))):
                self._by_any_id[known_as].append(entry)

    def fill(self, students: Sequence[Student], out: Path) -> tuple[Path, list[str]]:
        """Write a copy with the grades in it. Returns its path, and what to check before upload."""
        notices = list(self._prepare_column(students[0].result.max_score))
        claims = defaultdict[int, list[Student]](list)
        unmatched = []
        for student in students:
            student_rows = self._rows_of(student.submission.owner)
            if not student_rows:
                unmatched.append(student.result.student)
            for entry in student_rows:
                claims[id(entry)].append(student)
        left = defaultdict[str, list[str]](list)
        for entry in self._layout.student_rows:
            if reason := self._enter(entry, claims[id(entry)]):
                left[reason].append(f"{entry.name} ({entry.ids[0]})")
        if unmatched:
            notices.append(f"Not found in the gradebook: {'; '.join(unmatched)}.")
        notices += [f"Left as they were, {why}: {'; '.join(who)}." for why, who in left.items()]

        target = out / f"gradebook{self._path.suffix or '.csv'}"
        if target.exists() and target.samefile(self._path):
            target = target.with_stem("gradebook-filled")
        target.unlink(missing_ok=True)  # it may be a link to another file
        target.write_bytes(self._table.to_bytes())
        return target, [printable(notice, 100_000) for notice in notices]

    def _rows_of(self, owner: Owner) -> list[StudentRow]:
        """Return an owner's rows, found by id and never by name, which two students can share."""
        if owner.site == self._layout.site == "Moodle" and self._by_group.get(owner.name):
            return self._by_group[owner.name]  # its number is then the group's
        if owner.site == self._layout.site:
            index = self._by_site_id
        elif owner.site in (None, "Blackboard"):  # a login means the same on every site
            index = self._by_any_id
        else:
            return []
        for known_as in (*owner.longer_ids, owner.id or owner.name):
            if student_rows := index.get(_plain_id(known_as)):
                return student_rows if len({entry.ids[0] for entry in student_rows}) == 1 else []
        return []

    def _enter(self, entry: StudentRow, claimants: Sequence[Student]) -> str | None:
        """Put the grade in, or say why not."""
        if not claimants:
            return "with no submission"
        if len(claimants) > 1:
            return "since several submissions carry their id"
        if entry.row[self._layout.column].lower() in _EXCUSED:
            return "being excused"
        result = claimants[0].result
        if result.score is None:
            return "being ungraded"
        factor = self._maximum / result.max_score if self._maximum and result.max_score else 1
        self._table.put(entry.row, self._layout.column, self._spelled(result.score * factor))
        return None

    def _prepare_column(self, max_score: float) -> Iterator[str]:
        layout = self._layout
        if layout.header[layout.column]:
            yield f'The grades are in the column "{layout.header[layout.column]}".'
            if not self._maximum:
                yield f"It states no maximum, so they are out of {max_score:g}."
            elif self._maximum != max_score:
                yield f"They are scaled from {max_score:g} points to {self._maximum:g}."
            return
        for row in self._table.rows[self._table.rows.index(layout.header) :]:
            if any(row.cells):
                self._table.put(row, layout.column, "")
        self._table.put(layout.header, layout.column, as_text(self._title))
        if layout.maxima:
            self._table.put(layout.maxima, layout.column, self._spelled(max_score))
        yield (
            f'No column is called "{self._title}", so the grades are in a new one. '
            "To fill another, run again with --column."
        )

    def _spelled(self, score: float) -> str:
        return points(score, places=2).replace(".", self._mark)


def _number(text: str, delimiter: str) -> tuple[float, str]:
    """The value, which is 0 for words, and the decimal mark that the sheet uses.

    >>> _number("100,00", ","), _number("1,000", ","), _number("1.000,5", ";")
    ((100.0, ','), (1000.0, '.'), (1000.5, ','))
    """
    mark = "," if delimiter == ";" else "."
    if (marks := re.findall(r"[.,]", text)) and not re.fullmatch(r"\d,\d{3}", text):
        mark = marks[-1]
    digits = text.replace("," if mark == "." else ".", "").replace(mark, ".").replace(" ", "")
    return float(digits) if re.fullmatch(r"\d+\.?\d*([eE][-+]?\d\d?)?", digits) else 0, mark


def _plain_id(text: str) -> str:
    """Return one spelling of an id, since a spreadsheet may turn 001234 into 1234 or 1234.0."""
    whole = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text)
    return whole[1] if whole else text.casefold()
