"""Runs untrusted code in a confined process that holds no key, and brings back plain data.

This package imports nothing else from the oracle, so that nothing else is in the child's memory.
"""

import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from . import confinement, libraries, scratch
from .calling import RNG, Call, Outcome, call
from .confinement.readable import readable_paths
from .launchers import Forker, Spawner, can_fork
from .plain import Opaque, Symbolic, Tabulated
from .session import Batch, Session, Settings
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
]


class Sandbox:
    """A context manager that holds the warm server.

    `timeout` is for each top-level statement. A submission can read only the Python libraries and
    its own files; `hidden` names what must stay unreadable even if it lies among those libraries.
    """

    def __init__(self, timeout: float, memory_mb: int, hidden: Sequence[Path] = ()) -> None:
        self._timeout, self._memory_mb, self._hidden = timeout, memory_mb, hidden
        self._settings: Settings | None = None

    @property
    def protections(self) -> list[str]:
        """What is and is not in force on this machine, as sentences."""
        launcher = Forker if can_fork() else Spawner
        return [launcher.description, *confinement.in_force(self._memory_mb), *self.gaps]

    @property
    def gaps(self) -> list[str]:
        """The protections that this machine lacks, as sentences."""
        return confinement.gaps()

    def __enter__(self) -> Self:
        root = Path(tempfile.mkdtemp(prefix="oracle-sandbox-")).resolve()
        launcher = Forker(root) if can_fork() else Spawner()
        readable = readable_paths([*self._hidden, root])
        rules = confinement.Rules(confinement.available(), readable, self._memory_mb)
        self._settings = Settings(launcher, root, rules, self._timeout)
        return self

    def __exit__(self, *exception: object) -> None:
        settings, self._settings = self._settings, None
        if settings:
            settings.launcher.close()
            scratch.remove(settings.root)

    def expect(self, sources: Iterable[bytes]) -> None:
        """Import in the background the libraries that such code is likely to want."""
        if self._settings and isinstance(self._settings.launcher, Forker):
            self._settings.launcher.preload(set().union(*map(libraries.wanted_by, sources)))

    @contextmanager
    def open(self, entry: str, contents: Mapping[str, bytes]) -> Iterator[Session]:
        """Load the script or notebook `entry`, one of the files that `contents` holds by name."""
        if self._settings is None:
            raise SandboxError("Enter the sandbox with a `with` statement before opening a file.")
        session = Session(self._settings, entry, contents)
        try:
            session.load()
            yield session
        finally:
            session.close()
