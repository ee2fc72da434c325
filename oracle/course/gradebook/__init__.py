"""Filling in the gradebook that a course site exports, ready to upload again."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from oracle.course.downloads.file_names import Owner
from oracle.course.grade_files import as_text, points
from oracle.course.gradebook.layouts import EXCUSED, NO_GRADE, StudentRow, find_layout
from oracle.course.gradebook.matching import Roster
from oracle.course.gradebook.table import Table
from oracle.course.marking.late import penalty_note
from oracle.course.out_folder import OutFolder
from oracle.course.whole_class import Student
from oracle.errors import OracleError
from oracle.sandbox.messages import printable


class Gradebook:
    """A site's exported sheet. It is read first, so that a wrong one is refused before grading."""

    def __init__(self, path: Path, title: str, column: str | None = None) -> None:
        self._path, self._title, self._table = path, title, Table(path)
        try:
            self._layout = find_layout(self._table, title, column)
        except OracleError as error:
            raise OracleError(f"{path}: {printable(str(error), 1000)}.") from None
        self._maximum, self._mark = _number(self._layout.maximum, self._table.delimiter)

    def rows_of(self, students: Sequence[Student]) -> dict[str, list[StudentRow]]:
        """Return the rows of each student whose work came from this sheet's site."""
        roster = Roster(self._layout, [student.submission.owner for student in students])
        own = (x for x in students if x.submission.owner.site in (self._layout.site, None))
        return {x.result.student: roster.rows_of(x.submission.owner) for x in own}

    def fill(self, students: Sequence[Student], out: OutFolder) -> tuple[Path, list[str]]:
        """Write a copy with the grades in it. Returns its path, and what to check before upload."""
        layout, suffix = self._layout, self._path.suffix or ".csv"
        notices = list(self._prepare_column(students[0].result.max_score))
        claims, listed = self._claims(students)
        entered = []
        for entry in layout.student_rows:
            claimants, before = claims[id(entry)], entry.row[layout.column]
            if reason := self._reason_to_leave(entry, claimants):
                listed[f"Left as they were, {reason}"].append(_label(entry))
                continue
            grade = self._grade(claimants[0])
            self._table.put(entry.row, layout.column, grade)
            entered.append(entry.row)
            if self._put_comments(entry, claimants[0]):
                listed["Feedback that this replaces"].append(_label(entry))
            if before.lower() not in NO_GRADE and not _is_same_number(before, grade):
                listed["Grades that this changes"].append(f"{_label(entry)}, {before} to {grade}")
        notices += [f"{heading}: {'; '.join(who)}." for heading, who in listed.items()]

        path = out.write(out.free_name(f"gradebook{suffix}"), self._table.to_bytes())
        if layout.identity:  # Moodle's worksheet is for one assignment as it is
            rows = [layout.header, *filter(None, [layout.maxima]), *entered]
            columns = {*layout.identity, layout.column}
            if any(map(_comments, students)):
                columns.update(filter(None, [layout.feedback, layout.feedback_format]))
            alone = self._table.extract(rows, sorted(columns))
            upload = out.write(out.free_name(f"upload{suffix}"), alone)
            notices.append(f"Upload {upload}: it has these grades alone, so it reverts no other.")
        return path, [printable(notice, 100_000) for notice in notices]

    def listed_ids(self, owners: Sequence[Owner]) -> dict[Owner, list[str]]:
        """Return every id that the sheet has for each of a download's owners."""
        roster = Roster(self._layout, owners)
        return {x: [text for row in roster.rows_of(x) for text in row.ids] for x in owners}

    def _claims(
        self, students: Sequence[Student]
    ) -> tuple[dict[int, list[Student]], dict[str, list[str]]]:
        """Return the students who claim each row, by its `id`, and lists of those to check."""
        roster = Roster(self._layout, [student.submission.owner for student in students])
        claims, listed = defaultdict[int, list[Student]](list), defaultdict[str, list[str]](list)
        for student in students:
            owner, name = student.submission.owner, student.result.student
            if not (student_rows := roster.rows_of(owner)):
                listed[self._not_found(owner.site)].append(name)
            for entry in student_rows:
                claims[id(entry)].append(student)
                if roster.is_named_otherwise(owner, entry):
                    heading = "Under another name, so if it is a group's, enter the other members"
                    listed[heading].append(f"{name} for {_label(entry)}")
        return claims, listed

    def _put_comments(self, entry: StudentRow, student: Student) -> bool:
        """Put any comments in the feedback cell. Returns whether they replace other text."""
        column, markup = self._layout.feedback, self._layout.feedback_format
        if column is None or not (text := _comments(student)):
            return False
        before = entry.row[column]
        self._table.put(entry.row, column, as_text(self._table.as_html(text)))
        if markup:
            self._table.put(entry.row, markup, "HTML")
        return before not in ("", entry.row[column])

    def _not_found(self, site: str | None) -> str:
        if site == self._layout.site == "Brightspace":
            return "Not found in the gradebook, which needs First Name, Last Name and no namesake"
        return "Not found in the gradebook"

    def _reason_to_leave(self, entry: StudentRow, claimants: Sequence[Student]) -> str | None:
        if not claimants:
            return "with no submission"
        if len(claimants) > 1:
            return "since several submissions carry their id"
        if entry.row[self._layout.column].lower() in EXCUSED:
            return "being excused"
        if not claimants[0].result.is_graded:
            return "being ungraded"
        if claimants[0].result.unmarked:
            return "having a problem that is unmarked"
        return "for a person to grade" if claimants[0].review else None

    def _grade(self, student: Student) -> str:
        result = student.result
        factor = self._maximum / result.max_score if self._maximum and result.max_score else 1
        return self._spelled((result.score or 0) * factor)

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


def _comments(student: Student) -> str:
    result = student.result
    lines = [f"{problem.name}: {problem.comment}" for problem in result.problems if problem.comment]
    return "\n".join([*lines, penalty_note(result.late_penalty)] if result.late_penalty else lines)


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


def _is_same_number(before: str, grade: str) -> bool:
    """Whether a cell such as `2,50` already holds the grade `2.5`."""
    digits = re.fullmatch(r"\d+(?:[.,]\d*)?", before)
    return bool(digits) and float(before.replace(",", ".")) == float(grade.replace(",", "."))


def _label(entry: StudentRow) -> str:
    return f"{entry.name} ({entry.ids[0]})" if entry.name.strip(", ") else entry.ids[0]
