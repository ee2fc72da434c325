"""What a child gives up, for good, before it runs a student's code.

Landlock decides which files it may open, seccomp which system calls it may make, and resource
limits how much it may take. None of them needs root, a container or a namespace.
"""

import os
import stat
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from . import kernel, landlock, seccomp
from .readable import library_folders

if sys.platform != "win32":
    import resource

MAX_FILE_MB = 64
MAX_OPEN_FILES = 64
# The exit status of a child that has met its memory limit.
OUT_OF_MEMORY = 86
_NOBODY = 65534


@dataclass(frozen=True)
class Available:
    """The guards that a machine has. `other_user` is root's second best to Landlock."""

    files: bool = False
    system_calls: bool = False
    other_user: bool = False


@dataclass(frozen=True)
class Rules:
    """What a child is confined to. `readable` is as `readable_paths` returns it."""

    guards: Available
    readable: Sequence[tuple[str, bool]]
    memory_mb: int


@cache
def available() -> Available:
    if sys.platform != "linux":
        return Available()
    files = landlock.version() > 0
    return Available(files, seccomp.is_supported(), not files and _can_be_nobody())


def _can_be_nobody() -> bool:
    with suppress(OSError, ValueError):
        # In a container, root may be the only user there is.
        users = Path("/proc/self/uid_map").read_text().split()[2::3]
        needed = [sysconfig.get_path("stdlib"), tempfile.gettempdir(), *library_folders()]
        folders = {parent for path in needed for parent in (Path(path).resolve() / "x").parents}
        return (
            os.geteuid() == 0
            and sum(map(int, users)) > _NOBODY
            and all(path.stat().st_mode & stat.S_IXOTH for path in folders if path.exists())
        )
    return False


def confine(scratch: Path, rules: Rules) -> None:
    """Apply every available guard to this process, and raise if one of them fails."""
    if sys.platform != "win32":
        _limit_resources(rules.memory_mb)
    if sys.platform != "linux":
        return
    if rules.guards.other_user:
        os.setgroups([])
        os.setgid(_NOBODY)
        os.setuid(_NOBODY)
    kernel.die_with_parent()
    kernel.forbid_new_privileges()
    if rules.guards.files:
        landlock.restrict(scratch, rules.readable)
    kernel.drop_capabilities()
    if rules.guards.system_calls:
        seccomp.restrict()


def give_to_nobody(scratch: Path) -> None:
    """Make a filled scratch folder the property of the user that its child runs as."""
    scratch.parent.chmod(0o711)
    # The folder comes last, so that nobody else can change what is in it meanwhile.
    for path in [*scratch.rglob("*"), scratch]:
        os.chown(path, _NOBODY, _NOBODY)


def _limit_resources(memory_mb: int) -> None:
    limits = {
        resource.RLIMIT_CORE: 0,
        resource.RLIMIT_FSIZE: MAX_FILE_MB * 2**20,
        resource.RLIMIT_NOFILE: MAX_OPEN_FILES,
    }
    if sys.platform == "linux" and os.path.exists("/proc/self/statm"):
        pages = Path("/proc/self/statm").read_text().split()
        mapped, data = (int(pages[column]) * resource.getpagesize() for column in (0, 5))
        # The libraries that are already loaded are not charged to the student.
        limits[resource.RLIMIT_DATA] = (data or mapped) + memory_mb * 2**20
        limits[resource.RLIMIT_AS] = mapped + (memory_mb + 2048) * 2**20
    for kind, limit in limits.items():
        ceiling = resource.getrlimit(kind)[1]
        allowed = limit if ceiling == resource.RLIM_INFINITY else min(limit, ceiling)
        resource.setrlimit(kind, (allowed, allowed))


def in_force(memory_mb: int) -> list[str]:
    sentences = [
        f"Time, memory ({memory_mb} MB), threads and written files are limited from outside the "
        "submission's process. Its printed output is discarded.",
        "Student code is given none of the instructor's environment variables.",
    ]
    if available().files:
        sentences.append(
            "Student code can read only the Python libraries and its own files, and can write "
            "only in its scratch folder (Landlock)."
        )
    if available().system_calls:
        sentences.append(
            "Student code cannot use the network, start a process or signal one (seccomp)."
        )
    return sentences


def gaps() -> list[str]:
    sentences = []
    if not available().files:
        reach = (
            'runs as the user "nobody", and can read and write any file that is open to all users'
            if available().other_user
            else "can read and write any file that you can"
        )
        sentences.append(
            f"Not in force: student code {reach}, the keys and other submissions included. "
            "That protection needs Linux 5.13 or later with Landlock."
        )
    if not available().system_calls:
        sentences.append(
            "Not in force: student code can use the network, and can start and signal processes. "
            "That protection needs Linux with seccomp, on x86-64 or ARM64."
        )
    return sentences
