"""The folder in which a submission runs: a copy of its files, thrown away afterwards."""

import errno
import os
import shutil
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

# What a file's name, and not the disk, is to blame for.
_BAD_NAME = {errno.ENAMETOOLONG, errno.EEXIST, errno.ENOTDIR, errno.EISDIR, errno.EINVAL}


def fill(scratch: Path, contents: Mapping[str, bytes]) -> list[str]:
    """Write a submission's files. Returns notes on those whose names cannot be used."""
    notes = []
    for name, data in contents.items():
        target = scratch / name
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(data)
        except OSError as error:
            if error.errno not in _BAD_NAME:
                raise
            notes.append(f"{name} was left out: {error.strerror}.")
    return notes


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


def free_bytes(folder: Path) -> int:
    """Return how much more can be written on the folder's disk."""
    if sys.platform != "win32" and (disk := os.statvfs(folder)).f_files and not disk.f_favail:
        return 0
    return shutil.disk_usage(folder).free


def remove(scratch: Path | str) -> None:
    """Delete the folder, even if it is locked or nested too deep for `shutil.rmtree`."""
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
