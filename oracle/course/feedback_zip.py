"""`feedback.zip`: each student's feedback, under the name by which their course site returns it."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from oracle.course.downloads.archives import is_zip
from oracle.course.downloads.file_names import Upload
from oracle.course.gradebook.layouts import StudentRow
from oracle.course.gradescope.wheels import zipped
from oracle.course.out_folder import OutFolder
from oracle.course.whole_class import Student
from oracle.grading.classroom.files import is_code, is_typed
from oracle.grading.feedback import submission_text
from oracle.grading.models.problem import is_model

_PAGE = "feedback.html"
_HOW = {
    "Canvas": 'On Canvas, give it to "Re-upload Submissions".',
    "Moodle": 'On Moodle, give it to "Upload multiple feedback files in a zip".',
    "Brightspace": 'On Brightspace, give it to "Add Feedback Files".',
}
_UNSURE_OF_GROUPS = (
    "If the work was done in groups, give --gradebook first: Moodle would take a group's number "
    "for some student's, and send them its feedback."
)


def write_feedback(
    students: Sequence[Student],
    pages: Sequence[Path],
    title: str,
    rows: Mapping[str, Sequence[StudentRow]],
    out: OutFolder,
) -> list[str]:
    """Write the zip, and return what to tell of it. `rows` are from the site's gradebook."""
    names = [
        _names(x, page, rows.get(x.result.student)) for x, page in zip(students, pages, strict=True)
    ]
    claims = Counter(name for own in names for name in own)
    left_out = defaultdict(list)
    with (
        out.open(file_name := out.free_name("feedback.zip")) as file,
        ZipFile(file, "w") as archive,
    ):
        for student, page, own in zip(students, pages, names, strict=True):
            for name in (sure := [name for name in own if claims[name] == 1]):
                content = _content(PurePosixPath(name), student, page.read_bytes(), title)
                archive.writestr(ZipInfo(name), content, ZIP_DEFLATED)
            if not sure:
                left_out[student.submission.owner.site].append(student.result.student)
    sites = {student.submission.owner.site for student in students}
    lines = [how for site, how in _HOW.items() if site in sites]
    if "Moodle" in sites and not rows:
        lines.append(_UNSURE_OF_GROUPS)
    for site, who in left_out.items():
        lines.append(f"Not in it, as {site} could not return it to them: {'; '.join(who)}.")
    if waiting := sum(x.result.score is None or bool(x.review) for x in students):
        lines.append(f"It is not final for {waiting} of {len(students)}, who have no grade yet.")
    return [f"Feedback: {out.path / file_name}", *(f"  {line}" for line in lines)]


def _names(student: Student, page: Path, rows: Sequence[StudentRow] | None) -> list[str]:
    owner, uploads = student.submission.owner, student.submission.uploads
    if owner.site == "Moodle":
        people = [(owner.name, owner.id)] if rows is None else [(x.name, x.ids[0]) for x in rows]
        return [
            f"{_for_moodle(name)}_{number}_assignsubmission_file/{_PAGE}"
            for name, number in dict.fromkeys(people)
            if number
        ]
    if owner.site == "Canvas":
        graded = sorted(
            uploads, key=lambda x: (str(x.stored) not in student.result.file, -x.serial)
        )
        user = rows[0].ids[0] if rows else owner.id or ""
        return [name for upload in graded for name in _for_canvas(upload, user)][:1]
    if owner.site == "Brightspace" and uploads:
        last = max(uploads, key=lambda upload: (str(upload.time or ""), upload.attempt))
        folder = next(part for part in last.stored.parts if last.attempt in part)
        return [f"{''.join(folder.partition(last.attempt)[:2])}/{_PAGE}"]
    return [] if owner.site == "Brightspace" else [page.name]


def _for_moodle(name: str) -> str:
    """Moodle cuts a folder's name at each "_", and passes over one that begins with "." or "~"."""
    return re.sub(r'[_/\\:*?"<>|\x00-\x1f]', " ", name).strip(".~ ") or "Participant"


def _for_canvas(upload: Upload, user: str) -> Iterator[str]:
    """Yield the upload's name, if feedback can be a file of its type."""
    name = upload.file.name
    if not upload.serial or not (
        is_code(name) or is_typed(name) or is_zip(name) or name.suffix == ".html"
    ):
        return
    stored = next((x for x in upload.stored.parts if f"_{upload.serial}_" in x), "")
    before, found, after = stored.partition(f"_{user}_")
    if upload.owner.name.startswith("anon_"):
        yield stored
    elif found:
        # Canvas takes the first two numbers for the user and the upload, even in a group's name.
        before = re.sub(r"_(\d+)(?=_|$)", r"-\1", before)
        yield re.sub(r"^(\d+)(?=_|$)", r"\1-", before) + found + after


def _content(name: PurePosixPath, student: Student, page: bytes, title: str) -> bytes:
    """Canvas returns a file under the student's own file name, so it must be of the same type."""
    if name.suffix == ".html":
        return page
    if is_zip(name):
        return zipped({_PAGE: page})
    caution = f"This is not your grade: a person will look at your work. {student.review}\n\n"
    heading = f"Feedback on {title}\n\n{caution if student.review else ''}"
    text = heading + submission_text(student.result)
    if ".ipynb" in name.name.lower():
        source = "".join(f"    {line}\n" for line in text.splitlines())  # so it is shown as it is
        cell = {"cell_type": "markdown", "metadata": {}, "source": source}
        notebook = {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
        return json.dumps(notebook, indent=1).encode()
    margin = "// " if is_model(name) else "# " if is_code(name) else ""
    lines = (f"{margin}{line}".rstrip() + "\n" for line in text.splitlines())
    return "".join(lines).encode(errors="replace")
