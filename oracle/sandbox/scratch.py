"""The folder in which a submission runs: a copy of its files, thrown away afterwards."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MAX_COPIED_MB = 200
MAX_COPIED_FILES = 2000
_CLUTTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", "site-packages", "node_modules"}


def is_clutter(name: str) -> bool:
    """Whether an editor, an archiver or the system made this file or folder, not the student."""
    return name.startswith((".", "~$")) or name in _CLUTTER


def own_files(folder: Path) -> Iterator[Path]:
    """The student's regular files, shallowest first. A link could lead to the keys, so none is."""
    folders = [folder]
    for current in folders:
        with suppress(OSError), os.scandir(current) as entries:
            for entry in sorted(entries, key=lambda entry: entry.name):
                path = Path(entry.path)
                if is_clutter(entry.name):
                    continue
                if entry.is_file(follow_symlinks=False):
                    yield path
                elif entry.is_dir(follow_symlinks=False) and not (path / "pyvenv.cfg").exists():
                    folders.append(path)


def fill(scratch: Path, entry: Path, folder: Path | None) -> tuple[list[Path], list[str]]:
    """Copy a submission in. Returns the copies, the entry's first, and notes on what was not."""
    root = folder or entry.parent
    others = (path for path in own_files(folder) if path != entry) if folder else ()
    copies, notes = [_copy(entry, scratch / entry.relative_to(root))], []
    room = MAX_COPIED_MB * 2**20
    for count, path in enumerate(others):
        if count == MAX_COPIED_FILES:
            notes.append(f"Only the first {MAX_COPIED_FILES} files were available to the code.")
            break
        name = path.relative_to(root)
        try:
            if (size := path.stat().st_size) > room:
                notes.append(f"{name} was left out: a submission may hold {MAX_COPIED_MB} MB.")
                continue
            copies.append(_copy(path, scratch / name))
            room -= size
        except OSError as error:
            notes.append(f"{name} was left out: {error.strerror}.")
    return copies, notes


def _copy(source: Path, target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(source, target)


def usage(scratch: Path, max_entries: int) -> tuple[int, int]:
    """Bytes and entries in the folder. Raises OSError if part of it was made unreadable."""
    folders, size, count = [str(scratch)], 0, 0
    for current in folders:
        with suppress(FileNotFoundError, NotADirectoryError), os.scandir(current) as entries:
            for entry in entries:
                size, count = size + entry.stat(follow_symlinks=False).st_size, count + 1
                if count > max_entries:
                    return size, count
                if entry.is_dir(follow_symlinks=False):
                    folders.append(entry.path)
    return size, count


def remove(scratch: Path | str) -> None:
    """Unlike `shutil.rmtree`, this copes with folders that are locked or nested thousands deep."""
    folders = [str(scratch)]
    for current in folders:
        with suppress(OSError):
            for entry in list(os.scandir(current)):
                if not entry.is_dir(follow_symlinks=False):
                    os.unlink(entry.path)
                    continue
                os.chmod(entry.path, 0o700)
                # Lifting each folder to the top keeps every path short.
                lifted = os.path.join(tempfile.mkdtemp(dir=scratch), "folder")
                os.rename(entry.path, lifted)
                folders.append(lifted)
    shutil.rmtree(scratch, ignore_errors=True)
