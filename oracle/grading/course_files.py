"""An assignment's `files`: the data and modules that lie beside every submission."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path, PurePosixPath, PureWindowsPath

from oracle.errors import OracleError, suggestion
from oracle.grading.problem import Problem

#: Where a bundle keeps them.
BUNDLED = "bundled-files"
MAX_MB, MAX_FILES = 100, 500
_CLUTTER = re.compile(r"\.|~\$|__pycache__$")
_KITS_OWN = re.compile(r"assignment\.toml|self_check\.json|starter(_\d+)?\.(py|ipynb|mod)", re.I)


def files_of(
    listed: Sequence[str],
    folder: Path,
    may_be_bundled: bool,
    problems: Sequence[Problem],
    packs: Sequence[Path],
) -> dict[str, bytes]:
    """Return an assignment's files, or raise if one of them would give a key away."""
    if may_be_bundled and (folder / BUNDLED).is_dir():
        folder /= BUNDLED
    files = read_course_files(listed, folder)
    keys = {Path(getattr(x, "key", None) or x.case.origin[0]).resolve() for x in problems if files}
    for name, data in files.items():
        path = (folder / name).resolve()
        is_packs = path.suffix == ".py" and any(map(path.is_relative_to, packs))
        if path in keys or (is_packs and re.search(rb"oracle\.(case|families)\b", data)):
            raise OracleError(f"files: {name} holds a key, and every student would get it.")
    return files


def read_course_files(listed: Sequence[str], folder: Path) -> dict[str, bytes]:
    """Return each listed file, and each file of a listed folder."""
    contents: dict[str, bytes] = {}
    room = MAX_MB * 2**20
    for text in listed:
        name = PurePosixPath(text.replace("\\", "/"))
        if PureWindowsPath(text).anchor or ".." in name.parts or not name.parts or "\0" in text:
            raise OracleError(f'files: "{text}" must lie in the folder of the assignment.')
        path = folder / name
        if not os.path.exists(path):
            siblings = [x.name for x in path.parent.glob("*")]
            hint = suggestion(path.name, siblings)
            raise OracleError(f"files: {path} is missing.{hint if 'Did you' in hint else ''}")
        for own in [name / x for x in _under(path)] if path.is_dir() else [name]:
            if _KITS_OWN.fullmatch(str(own)):
                raise OracleError(f"files: {own} is one of the kit's own files.")
            if not (folder / own).is_file():
                raise OracleError(f"files: {folder / own} is not a file.")
            try:
                if (room := room - (folder / own).stat().st_size) < 0 or len(contents) == MAX_FILES:
                    raise OracleError(f"files may hold {MAX_FILES} files and {MAX_MB} MB in all.")
                contents[str(own)] = (folder / own).read_bytes()
            except OSError as error:
                raise OracleError(f"files: {own} cannot be read: {error.strerror}.") from None
    return contents


def _under(folder: Path) -> list[str]:
    names = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return sorted(x.as_posix() for x in names if not any(map(_CLUTTER.match, x.parts)))


def modules_among(files: Iterable[str]) -> list[str]:
    """Return the names under which the files' Python code is imported."""
    return sorted({x.partition("/")[0].removesuffix(".py") for x in files if x.endswith(".py")})


def beside_entries(
    files: Mapping[str, bytes], contents: Mapping[str, bytes], entries: Mapping[str, str]
) -> tuple[dict[str, bytes], list[str]]:
    """Return a submission's files with the course's beside each graded one, and notes.

    The course's copy replaces a student's, unless that is graded or defines an answer.
    """
    graded = sorted(set(entries.values()))
    placed = {
        str(PurePosixPath(entry).parent / name): data
        for entry in graded
        for name, data in files.items()
    }
    defines = re.compile(rf"(?m)^(def )?({'|'.join(map(re.escape, entries))}) *[(=]".encode())
    worked_in = [x for x in placed if x.endswith(".py") and defines.search(contents.get(x, b""))]
    placed = {name: data for name, data in placed.items() if name not in (*graded, *worked_in)}
    notes = [
        f"Your {name} differs from the course's, which was used in its place."
        for name, data in placed.items()
        if not is_same_file(contents.get(name, data), data)
    ]
    return placed | {name: data for name, data in contents.items() if name not in placed}, notes


def is_same_file(one: bytes, other: bytes) -> bool:
    """Whether two files agree but for their line ends, which Git and editors change."""
    return one == other or one.replace(b"\r\n", b"\n") == other.replace(b"\r\n", b"\n")
