"""Starting and ending the confined processes, each of which serves one submission once."""

import tempfile
from collections.abc import Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from . import confinement, libraries, scratch
from .launchers import STARTUP_SECONDS, Forker, Spawner
from .watchdog import Watchdog
from .wire import BrokenChildError, SandboxError, Start


class Child:
    """One child process, with its scratch folder and its watchdog. It confines itself at once."""

    def __init__(self, children: "Children", modules: frozenset[str]) -> None:
        #: The top-level statement that is running, and where the student finds it.
        self.statement: str | None = None
        self.place = ""
        self.modules, self._rules = modules, children.rules
        children.root.mkdir(mode=0o700, exist_ok=True)
        self._scratch = Path(tempfile.mkdtemp(dir=children.root))
        process = children.launcher.launch(modules)
        self.pipes, self._reap = process.pipes, process.reap
        self.watchdog = Watchdog(process, self._scratch, self._rules.memory_mb)
        self.watchdog.allow(STARTUP_SECONDS)
        with suppress(BrokenChildError):  # `start` will say why
            self.pipes.send((self._scratch, self._rules))
        self.watchdog.allow(None)

    def start(self, request: Start, contents: Mapping[str, bytes]) -> list[str]:
        """Hand the child a submission, and return notes on files that had to be left out.

        Nothing of the student's has run when this returns, so a failure here is our own.
        """
        try:
            notes = scratch.fill(self._scratch, contents)
            if self._rules.guards.other_user:
                confinement.give_to_nobody(self._scratch)
        except OSError as error:
            raise SandboxError(f"{request.entry} could not be copied: {error}") from error
        self.watchdog.allow(STARTUP_SECONDS)
        try:
            if (reply := self.pipes.receive()) == ["confined"]:
                self.watchdog.begin(childless=self._rules.guards.system_calls)
                self.pipes.send(request)
                return notes
        except BrokenChildError:
            reply = ["the process ended"]
        raise SandboxError(f"A process could not be prepared for the submission: {reply[-1]}")

    def end(self) -> int:
        """Kill the process, remove its folder, and return its exit status."""
        self.watchdog.close()
        self.pipes.close()
        try:
            return self._reap()
        finally:
            scratch.remove(self._scratch)


class Children:
    """The source of a sandbox's children.

    Where every guard is in force, no submission can reach another's process or folder. There a
    thread prepares the next child and clears away the last, while a submission is being graded.
    """

    def __init__(self, launcher: Forker | Spawner, root: Path, rules: confinement.Rules) -> None:
        self.launcher, self.root, self.rules = launcher, root, rules
        guards = rules.guards
        self._overlaps = isinstance(launcher, Forker) and guards.files and guards.system_calls
        self._background = ThreadPoolExecutor(1)
        self._spare: Future[Child] | None = None
        self._modules = frozenset[str]()

    def take(self, code: Iterable[bytes]) -> Child:
        """Return a new child that has imported the libraries which `code` is likely to want."""
        modules = frozenset(libraries.wanted_by(code))
        self._modules |= modules
        spare, self._spare = self._spare, None
        child = spare.result() if spare and not spare.exception() else None
        if child and not (modules <= child.modules and child.watchdog.is_alive()):
            self.discard(child)
            child = None
        child = child or Child(self, modules)
        if self._overlaps:
            self._spare = self._background.submit(Child, self, self._modules)
        return child

    def discard(self, child: Child) -> None:
        """Kill a child whose exit status does not matter."""
        if self._overlaps:
            child.watchdog.kill()
            self._background.submit(child.end)
        else:
            child.end()

    def close(self) -> None:
        if self._spare and not self._spare.exception():
            self.discard(self._spare.result())
        self._background.shutdown()
