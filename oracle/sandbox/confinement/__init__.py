"""What a child gives up, for good, before it runs a student's code.

Landlock decides which files it may open, seccomp which system calls it may make, and resource
limits how much it may take. None of them needs root, a container or a namespace.
"""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from . import kernel, landlock, seccomp

MAX_FILE_MB = 64
MAX_OPEN_FILES = 64
# The exit status of a child that has met its memory limit.
OUT_OF_MEMORY = 86


@dataclass(frozen=True)
class Available:
    files: bool
    system_calls: bool


@cache
def available() -> Available:
    if sys.platform != "linux":
        return Available(files=False, system_calls=False)
    return Available(files=landlock.version() > 0, system_calls=seccomp.is_supported())


def confine(scratch: Path, readable: Sequence[tuple[str, bool]], memory_mb: int) -> None:
    """Apply all that is available. A failure raises, so that nothing is left out quietly."""
    if sys.platform != "win32":
        _limit_resources(memory_mb)
    if sys.platform != "linux":
        return
    kernel.die_with_parent()
    kernel.forbid_new_privileges()
    if available().files:
        landlock.restrict(scratch, readable)
    kernel.drop_capabilities()
    if available().system_calls:
        seccomp.restrict()


def _limit_resources(memory_mb: int) -> None:
    import resource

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
        sentences.append(
            "Not in force: student code can read and write any file that you can, the keys and "
            "other submissions included. That protection needs Linux 5.13 or later with Landlock."
        )
    if not available().system_calls:
        sentences.append(
            "Not in force: student code can use the network, and can start and signal processes. "
            "That protection needs Linux with seccomp, on x86-64 or ARM64."
        )
    return sentences
