"""Runs untrusted code in a confined process that holds no key, and brings back plain data.

This package imports nothing else from the oracle, so that nothing else is in the child's memory.
"""

import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Self

from . import confinement, libraries, scratch
from .calling import RNG, Call, Outcome, call
from .children import Children
from .confinement.readable import readable_paths
from .launchers import Forker, Spawner, can_fork
from .plain import Opaque, Symbolic, Tabulated
from .session import Batch, Session
from .wire import SandboxError

__all__ = [
    "RNG",
    "Batch",
    "Call",
    "Opaque",
    "Outcome",
    "Sandbox",
    "SandboxError",
    "Session",
    "Symbolic",
    "Tabulated",
    "call",
    "protections",
]


class Sandbox:
    """A context manager that holds the warm server.

    Enter it early, so that the server starts meanwhile. Call `confine` before opening any work.
    """

    def __enter__(self) -> Self:
        self._root = Path(tempfile.mkdtemp(prefix="oracle-sandbox-")).resolve()
        self._launcher = Forker(self._root) if can_fork() else Spawner()
        self._children: Children | None = None
        return self

    def __exit__(self, *_: object) -> None:
        if self._children:
            self._children.close()
        self._launcher.close()
        scratch.remove(self._root)

    def expect(self, sources: Iterable[bytes]) -> None:
        """Import in the background the libraries that such code is likely to want."""
        if isinstance(self._launcher, Forker):
            self._launcher.preload(libraries.wanted_by(sources))

    def confine(self, timeout: float, memory_mb: int, hidden: Sequence[Path] = ()) -> None:
        """Set the limits of every submission. `timeout` is for each top-level statement.

        A submission can read only the Python libraries and its own files. `hidden` names what must
        stay unreadable even if it lies among those libraries.
        """
        readable = readable_paths([*hidden, self._root])
        rules = confinement.Rules(confinement.available(), readable, memory_mb)
        self._children, self._timeout = Children(self._launcher, self._root, rules), timeout

    def free_mb(self) -> float:
        """Return the room that is left on the disk where submissions run."""
        return scratch.free_bytes(self._root.parent) / 2**20

    @contextmanager
    def open(self, entry: str, contents: Mapping[str, bytes]) -> Iterator[Session]:
        """Load the script or notebook `entry`, one of the files that `contents` holds by name."""
        if self._children is None:
            raise SandboxError("Confine the sandbox before opening a file.")
        with closing(Session(self._children, self._timeout, entry, contents)) as session:
            session.load()
            yield session


def protections(memory_mb: int) -> list[str]:
    """Return sentences on what is and is not in force on this machine."""
    launcher = Forker if can_fork() else Spawner
    return [launcher.description, *confinement.in_force(memory_mb), *confinement.gaps()]
