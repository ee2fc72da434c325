"""Laying a person's marks, and late penalties, over the grader's results.

This is done anew on every run, so no saved result holds either.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from oracle.course.gradebook.layouts import StudentRow
from oracle.course.marking.late import is_late, penalty_note
from oracle.course.marking.marks import LATE, Mark, labels
from oracle.course.out_folder import OutFolder
from oracle.course.whole_class import Student
from oracle.grading.assignment import Assignment
from oracle.grading.results import ProblemResult

RECORD = ".marked-versions.json"


def settle(
    students: Sequence[Student],
    assignment: Assignment,
    marks: Sequence[Mark],
    rows: Mapping[str, Sequence[StudentRow]],
) -> tuple[list[Student], list[str]]:
    """Return the students with their final scores, and what to tell the instructor.

    `rows` are the students' in a gradebook, where Moodle says who is late.
    """
    given = defaultdict[str, dict[str, Mark]](dict)
    for mark in marks:
        given[mark.student][mark.problem] = mark
    settled, untimed, has_terms = [], [], assignment.late_penalty or assignment.due
    for student in students:
        name = student.result.student
        student = _marked(student, labels(assignment.problems), given[name])
        statuses = [row.status for row in rows.get(name, ()) if row.status]
        late = is_late(student.submission, assignment.due, statuses if has_terms else ())
        student = _penalised(student, bool(late), assignment.late_penalty, given[name].get(LATE))
        if late is None and student.submission.uploads and LATE not in given[name]:
            untimed.append(name)
        settled.append(student)
    notices = []
    if untimed and assignment.late_penalty:
        who = "anyone" if len(untimed) == len(students) else "; ".join(untimed)
        notices.append(
            f"Nothing tells whether {who} is late, so no penalty is taken. That needs Canvas's "
            "names, Moodle's worksheet, or a due date for Blackboard and Brightspace."
        )
    return settled, notices


def _marked(student: Student, names: Sequence[str], marks: Mapping[str, Mark]) -> Student:
    pairs = list(zip(names, student.result.problems, strict=True))
    problems = [_with_mark(x, marks[name]) if name in marks else x for name, x in pairs]
    review = student.review
    # A mark on an essay says nothing of the doubt about the automatic scores.
    is_looked_at = any(x.automatic_score is not None for x in problems)
    if review and (is_looked_at or all(x.marked for x in problems)):
        graded = zip(names, problems, strict=True)
        left = [name for name, x in graded if not x.marked and (x.score or 0) < x.max_score]
        review = f"{review} Still to be marked: {', '.join(left)}." if left else None
    doubts = [x.doubt for x in problems if x.doubt and not x.marked]
    review = " ".join(filter(None, [review, *doubts])) or None
    return replace(student, result=replace(student.result, problems=problems), review=review)


def _with_mark(result: ProblemResult, mark: Mark) -> ProblemResult:
    result = replace(result, comment=mark.comment.expandtabs(4) or None)
    if mark.score is None:
        return result
    if result.score is None:  # the grader has no verdict of its own to keep
        is_full = mark.score >= result.max_score
        result = replace(
            result, status="passed" if is_full else "wrong", message="Marked by a person."
        )
    return replace(result, score=mark.score, marked=True, automatic_score=result.score)


def _penalised(student: Student, late: bool, usual: float, mark: Mark | None) -> Student:
    share = mark.score if mark and mark.score is not None else usual if late else 0.0
    notes = [penalty_note(share)] if share else []
    if late and usual and not share:
        notes.append("The late penalty is waived.")
    notes += [mark.comment] if mark and mark.comment else []
    result = replace(student.result, late_penalty=share, notes=[*student.result.notes, *notes])
    return replace(student, result=result, late=late)


def with_versions(
    marks: Sequence[Mark] | None, students: Sequence[Student], out: OutFolder
) -> tuple[list[Mark], list[str]]:
    """Give each mark the version of the work that it was for. Returns them, and warnings.

    The marking page writes that version. A row that a person types is for the work as the run
    before saw it, and the folder remembers that for as long as the row stays the same.
    """
    seen, known = dict[str, str](), dict[str, str]()
    with suppress(OSError, ValueError, TypeError):
        seen, known = map(dict, json.loads((out.path / RECORD).read_bytes()))
    now = {student.result.student: student.version for student in students}
    dated, changed = {}, defaultdict(list)
    for mark in marks or ():
        row = hashlib.sha256(ascii(mark).encode()).hexdigest()[:16]
        version = mark.version or known.get(row) or seen.get(mark.student) or now[mark.student]
        dated[row] = replace(mark, version=version)
        if now[mark.student] not in (version, "") and mark.problem != LATE:
            changed[mark.student].append(mark.problem)
    warnings = [
        f"The submission of {student} has changed since it was marked ({', '.join(problems)}). "
        f"The marks stand. To confirm them, put {now[student]} in their column version."
        for student, problems in changed.items()
    ]
    if marks is not None:
        known = {row: mark.version for row, mark in dated.items()}
    elif known:
        warnings.append("An earlier run had marks, and this one has none. Give --marks again.")
    out.write(RECORD, json.dumps([now, known]).encode())
    return list(dated.values()), warnings
