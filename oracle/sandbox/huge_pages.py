"""Keeping the warm server's memory in huge pages, which Linux forks and frees as one.

A fork, and the child's exit, otherwise take time for each 4 kB that the libraries occupy.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .confinement.kernel import invoke

_MADV_COLLAPSE = 25
# Python keeps objects of up to 512 bytes in arenas of 1 MB, each mapped when it is first needed.
_FILLER_BYTES, _FILLERS_IN_A_MB = 470, 2048


@contextmanager
def side_by_side(megabytes: int) -> Iterator[None]:
    """Put so much of the block's objects in one run of memory, with no library mapped between."""
    fillers = [b""] * (megabytes * _FILLERS_IN_A_MB)
    for index in range(len(fillers)):  # a list that grew would leave gaps
        fillers[index] = bytes(_FILLER_BYTES)
    # These keep each arena mapped. One that the block leaves empty goes back to the system.
    fillers = fillers[:: _FILLERS_IN_A_MB // 2]
    yield


def collapse() -> None:
    """Move this process's own data into huge pages. Before Linux 6.1, nothing happens."""
    with suppress(OSError):
        for line in Path("/proc/self/maps").read_bytes().splitlines():
            span, rights, _, _, _, *name = line.split()
            if rights == b"rw-p" and name in ([], [b"[heap]"]):
                start, end = (int(address, 16) for address in span.split(b"-"))
                with suppress(OSError):  # also if only a part could be moved
                    invoke("madvise", ctypes.c_void_p(start), end - start, _MADV_COLLAPSE)
