"""Finding each student's work in a folder or a zip."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path, PurePosixPath

from oracle.course.downloads.archives import is_zip, zipped_files
from oracle.course.downloads.contents import scan
from oracle.course.downloads.file_names import Owner, Upload, attribute, original_stem
from oracle.errors import OracleError, suggestion
from oracle.grading.assignment import Assignment
from oracle.grading.classroom.files import (
    MAX_SUBMISSION_MB,
    File,
    RefusedFileError,
    is_clutter,
    is_code,
    is_typed,
    own_files,
)
from oracle.grading.classroom.saved import FILE_NAME as SAVED_RESULTS
from oracle.sandbox.messages import printable

MAX_CLASS_ZIP_MB = 2048
_NOT_STUDENTS = {"readme", "requirements", "license", "__init__", "conftest"}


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
    """A class's submissions, and the `strays`: files that are nobody's."""

    submissions: list[Submission]
    strays: list[str]

    def sample_of_code(self) -> Iterator[bytes]:
        """Yield a few of the class's files, from which to guess the libraries that it uses."""
        files = (upload.file for student in self.submissions for upload in student.uploads)
        for file in islice((x for x in files if is_code(x.name) and x.size < 2**22), 5):
            with suppress(OSError, RefusedFileError):
                yield file.read()


def find_submissions(path: Path, assignment: Assignment, out: Path) -> Download:
    """Find each student's work in a folder or a zip, passing over the results' folder `out`."""
    wanted = [problem.name for problem in assignment.problems]
    owned = defaultdict[Owner, list[Upload]](list)
    if path.is_dir():
        if path.resolve() in out.resolve().parents and _holds_code(out):
            raise OracleError(f"{out} holds a submission. Give --out a folder of its own.")
        files, empty = _in_folder(path, [out, *assignment.packs])
        owned.update({Owner(name): [] for name in empty})
    else:
        files = _in_zip(path)
    for upload in attribute(_unwrapped(files, path, wanted)):
        owned[upload.owner].append(upload)

    takes_text = any(problem.typed for problem in assignment.problems)
    students = {owner: own for owner, own in owned.items() if _is_student(owner, own, takes_text)}
    if not any(students.values()):
        raise OracleError(f"{path} holds no submission: no script, notebook or student's folder.")
    strays = [upload for owner in owned if owner not in students for upload in owned[owner]]
    submissions = [Submission(name, owner, owned[owner]) for name, owner in _named(students)]
    return Download(submissions, sorted(printable(str(stray.stored)) for stray in strays))


def one_submission(student: str, files: Iterable[File]) -> Submission:
    owner = Owner(student)
    return Submission(student, owner, [Upload(owner, file, file.name) for file in files])


def _in_folder(folder: Path, excluded: Iterable[Path]) -> tuple[list[File], list[str]]:
    """The files, and the folders at the top that hold none."""
    root = folder.resolve()
    inside = [path.resolve() for path in excluded if root in path.resolve().parents]
    earlier_outs = [saved.parent for saved in root.glob(f"*/{SAVED_RESULTS}")]
    inside += [out for out in earlier_outs if not _holds_code(out)]
    skipped = [PurePosixPath(*path.relative_to(root).parts) for path in inside]
    try:
        tops = [path for path in root.iterdir() if path.is_dir() and not is_clutter(path.name)]
    except OSError as error:
        raise OracleError(f"{folder} cannot be read: {error.strerror}.") from None
    files = list(own_files(root))
    used = {name.parts[0] for name in [*skipped, *(file.name for file in files)]}
    empty = [top.name for top in tops if top.name not in used and not (top / "pyvenv.cfg").exists()]
    return [file for file in files if not any(map(file.name.is_relative_to, skipped))], empty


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
        return zipped_files(path, MAX_CLASS_ZIP_MB)
    except RefusedFileError as refusal:
        raise OracleError(f"{path} is refused: {refusal}.") from None
    except OSError as error:
        raise OracleError(f"{path} cannot be read: {error.strerror}.") from None


def _unwrapped(files: list[File], path: Path, wanted: Collection[str]) -> list[File]:
    """Step into a lone top folder, if it holds the class and not one student's work."""
    tops = {file.name.parts[0] for file in files}
    if len(tops) != 1 or any(len(file.name.parts) == 1 for file in files):
        return files
    if attribute(files[:1])[0].owner.site:
        return files
    inner = [replace(file, name=PurePosixPath(*file.name.parts[1:])) for file in files]
    uploads, top = attribute(inner), tops.pop()
    if (
        any(upload.owner.site for upload in uploads)
        or top.lower().endswith("submissions")
        or (not path.is_dir() and (top == path.stem or _holds_several_works(uploads, wanted)))
    ):
        return _unwrapped(inner, path, wanted)
    return files


def _holds_several_works(uploads: Iterable[Upload], wanted: Collection[str]) -> bool:
    authors = defaultdict[str, set[str]](set)
    for upload in uploads:
        name, author = upload.file.name, original_stem(PurePosixPath(upload.stored.parts[0]))[0]
        if is_zip(name):
            authors[".zip"].add(author)
        elif (is_code(name) or is_typed(name)) and upload.file.size < MAX_SUBMISSION_MB * 2**20:
            with suppress(OSError, RefusedFileError):
                for answer in scan(name, upload.file.read(), wanted).started:
                    authors[answer].add(author)
        if any(len(names) > 1 for names in authors.values()):
            return True
    return False


def _is_student(owner: Owner, uploads: Sequence[Upload], takes_text: bool) -> bool:
    if owner.site or not uploads or any(len(upload.stored.parts) > 1 for upload in uploads):
        return True
    return owner.name.lower() not in _NOT_STUDENTS and any(
        is_code(upload.stored) or is_zip(upload.stored) or (takes_text and is_typed(upload.stored))
        for upload in uploads
    )


def _named(owners: Collection[Owner]) -> list[tuple[str, Owner]]:
    """Return the owners in order of name. Namesakes get their ids, or failing that a number."""
    counts = Counter(printable(owner.name) for owner in owners)
    named: dict[str, Owner] = {}
    for owner in sorted(
        owners, key=lambda x: (x.name.casefold(), x.name, x.id or "", x.site or "")
    ):
        name = printable(owner.name)
        if counts[name] > 1 and owner.id:
            name = f"{name} ({printable(owner.id)})"
        while name in named:
            name = f"{name} ({len(named) + 1})"
        named[name] = owner
    return list(named.items())
