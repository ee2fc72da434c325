"""A student's files, on disk or in memory, and how much of them a submission may hold."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

MAX_SUBMISSION_MB = 200
MAX_SUBMISSION_FILES = 2000
_MAX_DEPTH = 32
_CODE = re.compile(r".+\.(py|ipynb|mod|dyn)(\.txt|\.json)?", re.IGNORECASE)
_TYPED = {".txt", ".md"}
_CLUTTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", "site-packages", "node_modules"}
ENVIRONMENT_MARK = "pyvenv.cfg"
_ENVIRONMENT = {ENVIRONMENT_MARK, "bin", "scripts", "lib", "lib64", "include", "share", "etc"}
# In a listing, this stands for a folder with no file to list. It is clutter, so it is no file's.
EMPTY_FOLDER = ".empty"
LINK = "it is a link or a device, not a file"


class RefusedFileError(Exception):
    """The file itself is at fault, and not the disk. The message is a clause: "it is a link"."""


@dataclass(frozen=True)
class File:
    """A file's name and size, and a `read` that may raise RefusedFileError or OSError."""

    name: PurePosixPath
    size: int
    read: Callable[[], bytes]


@dataclass(frozen=True)
class SubmittedFiles:
    """A submission read into memory, ready to be graded in any process on any machine.

    `entries` gives the file of `contents` in which to look for each function or variable.
    `graded` and `not_graded` name files as the download does.
    """

    student: str
    contents: Mapping[str, bytes]
    entries: Mapping[str, str]
    graded: Sequence[str]
    not_graded: Sequence[str]
    notes: Sequence[str]
    #: The id that the download gives the student, for a personal problem.
    handed_in_as: str = ""

    def digest(self, setting: str) -> str:
        """Hash these files with `setting`, which is all else that their grade depends on."""
        files = {name: hashlib.sha256(data).hexdigest() for name, data in self.contents.items()}
        text = json.dumps(vars(self) | {"contents": files}, sort_keys=True)
        return hashlib.sha256((setting + text).encode()).hexdigest()


def is_clutter(name: str, in_environment: bool = False) -> bool:
    """Whether an editor, an archiver or the system made this file or folder, not the student.

    A folder that is a virtual environment may hold the student's work as well.
    """
    if "_assignsubmission_" in name:  # in Moodle, a student with one name has "." for the other
        return name.startswith(("._", "~$"))
    is_installed = in_environment and name.lower() in _ENVIRONMENT
    return name.startswith((".", "~$")) or name in _CLUTTER or is_installed


def is_code(name: PurePosixPath) -> bool:
    return bool(_CODE.fullmatch(name.name))


def is_typed(name: PurePosixPath) -> bool:
    """Whether it could be a sheet of `q1 = ...` lines."""
    return name.suffix.lower() in _TYPED and not is_code(name)


def own_files(folder: Path, with_empty: bool = False) -> Iterator[File]:
    """The files under a folder, shallowest first. No link is read: it could lead to the keys."""
    folders = [(folder, PurePosixPath())]
    for current, prefix in folders:
        try:
            entries = sorted(os.scandir(current), key=lambda entry: entry.name)
            in_environment = any(entry.name == ENVIRONMENT_MARK for entry in entries)
            entries = [entry for entry in entries if not is_clutter(entry.name, in_environment)]
            sizes = [entry.stat(follow_symlinks=False).st_size for entry in entries]
        except OSError:  # reading it as a file fails too, so it is not passed over in silence
            yield File(prefix / "*", 0, current.read_bytes)
            continue
        if with_empty and prefix.parts and not entries:
            yield File(prefix / EMPTY_FOLDER, 0, bytes)
        for entry, size in zip(entries, sizes, strict=True):
            path, name = Path(entry.path), prefix / entry.name
            if entry.is_file(follow_symlinks=False):
                yield File(name, size, path.read_bytes)
            elif entry.is_dir(follow_symlinks=False):
                folders.append((path, name))
            else:
                yield refused(name, LINK)


def refused(name: PurePosixPath, cause: str) -> File:
    """Return a file that is listed and never read."""

    def read() -> bytes:
        raise RefusedFileError(cause)

    return File(name, 0, read)


def gather(files: Iterable[File]) -> tuple[dict[str, bytes], list[str]]:
    """The contents of as many files as a submission may hold, and notes on the rest."""
    contents: dict[str, bytes] = {}
    notes, room = [], MAX_SUBMISSION_MB * 2**20
    for count, file in enumerate(files):
        if count == MAX_SUBMISSION_FILES:
            notes.append(f"Only the first {count} files were available to the code.")
            break
        try:
            if file.size > room:
                raise RefusedFileError(f"a submission may hold {MAX_SUBMISSION_MB} MB")
            if len(file.name.parts) > _MAX_DEPTH:
                raise RefusedFileError(f"it lies more than {_MAX_DEPTH} folders deep")
            contents[str(file.name)] = file.read()
            room -= file.size
        except RefusedFileError as refusal:
            notes.append(f"{file.name} was left out: {refusal}.")
    return contents, notes
