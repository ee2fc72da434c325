"""Reading one student's uploads into memory: their last attempt, with its zips opened."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import PurePosixPath

from oracle.course.downloads.archives import is_zip, zipped_files
from oracle.course.downloads.choosing import choose, holder_of_id, recency
from oracle.course.downloads.contents import without_outputs
from oracle.course.downloads.file_names import Upload, original_stem
from oracle.course.downloads.submissions import Submission
from oracle.course.downloads.text_entries import is_text_entry, typed_text
from oracle.grading.classroom.files import (
    MAX_SUBMISSION_MB,
    File,
    RefusedFileError,
    SubmittedFiles,
    gather,
    is_code,
    is_typed,
)
from oracle.grading.problem import Problem
from oracle.sandbox.messages import printable

MAX_ZIPS = 10
_FILES_IN_A_NOTE = 12


def unpack(
    submission: Submission, problems: Sequence[Problem], for_a_person: bool = False
) -> SubmittedFiles:
    """Read a submission, and choose the files to grade. OSError is no fault of the student's.

    `for_a_person` keeps large notebooks' outputs, and reads every text entry.
    """
    uploads = [upload for upload in submission.uploads if not upload.is_receipt]
    notes = ["The course site marks this submission as late."] if submission.late else []
    if for_a_person or any(problem.typed for problem in problems):
        uploads = [_as_text(upload) if is_text_entry(upload) else upload for upload in uploads]
    chosen = last_attempt(uploads)
    unzipped = list(_unzipped(chosen, notes))
    # Code comes first, so that data never crowds it out, and of two namesakes the later stays.
    ordered = sorted(unzipped, key=lambda upload: (not is_code(upload.file.name), upload.serial))
    current = {str(upload.file.name): upload for upload in ordered}
    contents, left_out = gather(upload.file for upload in current.values())
    if not for_a_person:
        contents = {name: without_outputs(PurePosixPath(name), x) for name, x in contents.items()}
    serials = {name: upload.serial for name, upload in current.items()}
    entries = choose(contents, serials, problems)
    entries |= holder_of_id(contents, entries, problems)

    graded = [current[name].stored for name in dict.fromkeys(entries.values())]
    unused = {upload.stored for upload in [*uploads, *unzipped]}
    unused -= {path for name in graded for path in (name, *name.parents)}
    not_graded = sorted(printable(str(name)) for name in unused)
    notes += left_out
    if not_graded:
        more = len(not_graded) - _FILES_IN_A_NOTE
        listed = ", ".join(not_graded[:_FILES_IN_A_NOTE]) + (
            f" and {more} more" if more > 0 else ""
        )
        notes.append(f"Also handed in, but not the graded file: {listed}.")
    return SubmittedFiles(
        submission.student,
        _with_original_names(contents, serials, set(entries.values())),
        entries,
        [printable(str(name)) for name in graded],
        not_graded,
        [printable(note, 2000) for note in notes],
        submission.owner.id or submission.owner.name,
    )


def _as_text(entry: Upload) -> Upload:
    name, size = entry.file.name.with_suffix(".html.txt"), entry.file.size
    return replace(entry, file=File(name, size, lambda: typed_text(entry.file.read())))


def last_attempt(uploads: Sequence[Upload]) -> list[Upload]:
    """Return the uploads from the last attempt with something to grade, and any after it."""
    with_code = [x for x in uploads if is_code(x.file.name) or is_zip(x.file.name)]
    gradable = with_code or [x for x in uploads if is_typed(x.file.name)]
    last = max((upload.time or datetime.min for upload in gradable), default=datetime.min)
    return [upload for upload in uploads if (upload.time or datetime.min) >= last]


def _unzipped(uploads: Sequence[Upload], notes: list[str]) -> Iterator[Upload]:
    """Yield the uploads, with each zip of code opened as a folder. A zip of data stays whole."""
    zips = [upload for upload in uploads if is_zip(upload.file.name)]
    zips.sort(key=lambda upload: (upload.serial, original_stem(upload.file.name)[1]))
    last_copies = {x.file.name.parent / original_stem(x.file.name)[0]: x for x in zips}
    yield from (upload for upload in uploads if not is_zip(upload.file.name))
    room = MAX_SUBMISSION_MB * 2**20
    for folder, upload in list(last_copies.items())[-MAX_ZIPS:]:
        try:
            if (room := room - upload.file.size) < 0:
                raise RefusedFileError(f"a submission may hold {MAX_SUBMISSION_MB} MB")
            members = zipped_files(upload.file.read(), MAX_SUBMISSION_MB)
        except RefusedFileError as refusal:
            notes.append(f"{upload.file.name} is refused: {refusal}.")
            continue
        if len(uploads) > 1 and not any(is_code(member.name) for member in members):
            yield upload
            continue
        for member in members:
            file = replace(member, name=folder / member.name)
            yield replace(upload, file=file, stored=upload.stored / member.name)


def _with_original_names(
    contents: Mapping[str, bytes], serials: Mapping[str, int], entries: set[str]
) -> dict[str, bytes]:
    """Add each renamed file under its first name, so that `import tools` finds `tools-1.py`."""
    files = dict(contents)
    for name in sorted(map(PurePosixPath, contents), key=partial(recency, serials)):
        original = str(name.with_name(original_stem(name)[0] + name.suffix))
        # `data-2.csv` may well be a second file, but `tools-2.py` cannot be imported as it is.
        replaces = name.suffix == ".py" and original not in entries
        if name.suffix != ".ipynb" and (replaces or original not in contents):
            files[original] = contents[str(name)]
    return files
