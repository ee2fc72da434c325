"""Finding each student's work in a folder or a zip."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath

from oracle.course.downloads.archives import is_zip, zipped_files
from oracle.course.downloads.file_names import Owner, Upload
from oracle.course.downloads.layout import Layout
from oracle.errors import OracleError, suggestion
from oracle.grading.assignment import Assignment
from oracle.grading.classroom.files import (
    EMPTY_FOLDER,
    File,
    RefusedFileError,
    is_code,
    is_typed,
    own_files,
)
from oracle.grading.classroom.saved import FILE_NAME as SAVED_RESULTS
from oracle.grading.manual import ManualProblem
from oracle.sandbox.messages import printable

MAX_CLASS_ZIP_MB = 2048
# What only a person can read.
DOCUMENTS = (".pdf", ".docx", ".odt", ".heic")
IMAGES = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".svg")
_NOT_STUDENTS = {"readme", "requirements", "license", "__init__", "conftest"}
_ENVIRONMENT = re.compile(r"(?:.*[-_])?(?:v|virtual)?env\d*", re.IGNORECASE)


@dataclass(frozen=True)
class Submission:
    """One student's uploads. `student` is their name, made printable and unique in the class."""

    student: str
    owner: Owner
    uploads: Sequence[Upload]

    @property
    def late(self) -> bool:
        return any(upload.late for upload in self.uploads)


@dataclass(frozen=True)
class Download:
    """A class's submissions, and the `strays`: files that are nobody's.

    `crowded` are the folders that are read as one student's, and could be several students'.
    """

    submissions: list[Submission]
    strays: list[str]
    crowded: Sequence[str] = ()

    def describe(self) -> str:
        """Return a sentence on the layout that was recognised, and how many students it holds."""
        owners = [submission.owner for submission in self.submissions]
        sites = Counter(f"{x.site}'s names" if x.site else "plain names" for x in owners)
        layout = " and ".join(
            f"{site} ({count})" if len(sites) > 1 else site for site, count in sites.most_common()
        )
        sections = ", ".join(sorted({owner.section for owner in owners if owner.section}))
        place = f", in {printable(sections)}" if sections else ""
        return f"Found {len(owners)} student{'s' if len(owners) > 1 else ''}, by {layout}{place}."

    def sample_of_code(self) -> Iterator[bytes]:
        """Yield a few of the class's files, from which to guess the libraries that it uses."""
        files = (upload.file for student in self.submissions for upload in student.uploads)
        for file in islice((x for x in files if is_code(x.name) and x.size < 2**22), 5):
            with suppress(OSError, RefusedFileError):
                yield file.read()


def find_submissions(
    path: Path, assignment: Assignment, out: Path, told: Collection[str] = ()
) -> Download:
    """Find each student's work in a folder or a zip, passing over the results' folder `out`.

    `told` holds the values of `--layout`.
    """
    if path.is_dir() and path.resolve() in out.resolve().parents and _holds_code(out):
        raise OracleError(f"{out} holds a submission. Give --out a folder of its own.")
    files = _in_folder(path, [out, *assignment.packs]) if path.is_dir() else _in_zip(path)
    wanted = [problem.name for problem in assignment.problems]
    owned = defaultdict[Owner, list[Upload]](list)
    layout = Layout(wanted, told, None if path.is_dir() else path.stem)
    for upload in layout.uploads(files):
        owned[upload.owner].append(upload)

    manual = [isinstance(problem, ManualProblem) for problem in assignment.problems]
    takes_text = any(manual) or any(problem.typed for problem in assignment.problems)
    students = {
        owner: [upload for upload in own if upload.stored.name != EMPTY_FOLDER]
        for owner, own in owned.items()
        if _is_student(owner, own, takes_text, takes_any=all(manual))
    }
    if not any(students.values()):
        raise OracleError(f"{path} holds no submission: no script, notebook or student's folder.")
    strays = [x.stored for owner in owned if owner not in students for x in owned[owner]]
    return Download(
        [Submission(name, owner, students[owner]) for name, owner in _named(students)],
        sorted(printable(str(stray).removesuffix(EMPTY_FOLDER)) for stray in strays),
        sorted(map(printable, layout.crowded)),
    )


def one_submission(student: str, files: Iterable[File]) -> Submission:
    owner = Owner(student)
    return Submission(student, owner, [Upload(owner, file, file.name) for file in files])


def _in_folder(folder: Path, excluded: Iterable[Path]) -> list[File]:
    root = folder.resolve()
    inside = [path.resolve() for path in excluded if root in path.resolve().parents]
    earlier_outs = [saved.parent for saved in root.glob(f"*/{SAVED_RESULTS}")]
    inside += [out for out in earlier_outs if not _holds_code(out)]
    skipped = [PurePosixPath(*path.relative_to(root).parts) for path in inside]
    try:
        next(root.iterdir(), None)
    except OSError as error:
        raise OracleError(f"{folder} cannot be read: {error.strerror}.") from None
    files = own_files(root, with_empty=True)
    return [file for file in files if not any(map(file.name.is_relative_to, skipped))]


def _holds_code(folder: Path) -> bool:
    return any(is_code(file.name) for file in own_files(folder))


def _in_zip(path: Path) -> list[File]:
    if not path.exists():
        siblings = [other.name for other in path.parent.glob("*")]
        hint = suggestion(path.name, siblings)
        raise OracleError(f"{path}: no such folder or zip.{hint if 'Did you' in hint else ''}")
    if is_code(PurePosixPath(path.name)):
        raise OracleError(f"{path} is one file, not a folder or a zip. Use `oracle check` on it.")
    try:
        return zipped_files(path, MAX_CLASS_ZIP_MB, with_empty=True)
    except RefusedFileError as refusal:
        raise OracleError(f"{path} is refused: {refusal}.") from None
    except OSError as error:
        raise OracleError(f"{path} cannot be read: {error.strerror}.") from None


def _is_student(owner: Owner, uploads: Sequence[Upload], takes_text: bool, takes_any: bool) -> bool:
    if owner.site:
        return True
    if all(upload.stored.name == EMPTY_FOLDER for upload in uploads):
        return not _ENVIRONMENT.fullmatch(owner.name) and owner.name != EMPTY_FOLDER
    if any(len(x.stored.relative_to(owner.section).parts) > 1 for x in uploads):
        return True
    return owner.name.lower() not in _NOT_STUDENTS and any(
        is_code(name)
        or is_zip(name)
        or (takes_text and is_typed(name))
        or (takes_any and name.suffix.lower() in (*DOCUMENTS, *IMAGES))
        for name in (upload.stored for upload in uploads)
    )


def _named(owners: Collection[Owner]) -> list[tuple[str, Owner]]:
    """Return the owners in order of name. Namesakes get their ids or sections, or else a number."""
    counts = Counter(printable(owner.name) for owner in owners)
    named: dict[str, Owner] = {}
    for owner in sorted(
        owners, key=lambda x: (x.name.casefold(), x.name, x.id or "", x.site or "", x.section)
    ):
        name = printable(owner.name)
        if counts[name] > 1 and (mark := owner.id or owner.section):
            name = f"{name} ({printable(mark)})"
        while name in named:
            name = f"{name} ({len(named) + 1})"
        named[name] = owner
    return list(named.items())
