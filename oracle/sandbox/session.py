"""The grader's side of one submission: load it, call it, and bring it back after a failure."""

import signal
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from . import confinement, libraries, scratch
from .calling import Call, Outcome
from .launchers import STARTUP_SECONDS, Forker, Spawner
from .messages import printable
from .plain import from_plain
from .watchdog import Breach, Watchdog, out_of_memory
from .wire import BrokenChildError, SandboxError, Start

MAX_NOTES = 30
# Top-level code may use this many time limits, or be stopped this often, before only
# definitions are run.
LOADING_LIMITS = 4
MAX_STOPS = 12


@dataclass(frozen=True)
class Batch:
    """`outcomes` holds the calls that finished, in order, so the next one is the one that failed.

    "crashed" also covers code that cannot be run at all. When the status is "missing", `names`
    lists what the submission does define.
    """

    status: Literal["done", "missing", "timeout", "crashed"]
    outcomes: list[Outcome] = field(default_factory=list)
    message: str = ""
    names: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Settings:
    """What the sessions of one sandbox share."""

    launcher: Forker | Spawner
    root: Path
    readable: list[tuple[str, bool]]
    timeout: float
    memory_mb: int


class Session:
    """One submission, loaded. `notes` says which parts of it could not be run."""

    def __init__(self, settings: Settings, entry: Path, folder: Path | None) -> None:
        self.notes: list[str] = []
        self._settings, self._entry, self._folder = settings, entry, folder
        self._run: _Run | None = None
        self._skipped: set[int] = set()
        self._definitions_only = False
        self._unloadable: Batch | None = None

    def call(self, function: str, calls: Sequence[Call], timeout: float) -> Batch:
        """Make every call, within `timeout` seconds for all of them together."""
        return self._ask(function, list(calls), timeout)

    def read(self, variable: str) -> Batch:
        """The variable's value, as the one outcome."""
        return self._ask(variable, None, self._settings.timeout)

    def close(self) -> None:
        if self._run:
            self._stop()

    def load(self) -> None:
        """Run the top-level code. A statement that has to be stopped is left out of a new try."""
        lost = 0.0
        while self._run is None and self._unloadable is None:
            self._run = run = _Run(self._settings, self._entry, self._folder)
            for note in run.notes:
                self._note(note)
            run.start(frozenset(self._skipped), self._definitions_only)
            try:
                self._follow_loading(run)
            except BrokenChildError as error:
                breach = self._stop(error)
                lost += self._settings.timeout if breach.is_timeout else 0
                self._skip(run, breach, lost)

    def _follow_loading(self, run: "_Run") -> None:
        timeout, began = self._settings.timeout, time.monotonic()
        run.watchdog.allow(timeout)
        while True:
            match run.pipes.receive():
                case ["running", int(index), str(place)] if index > run.statement:
                    run.statement, run.place = index, printable(place, 40)
                    # Many slow statements must not add up without end. The margin is for
                    # a busy machine, since this clock, unlike the watchdog's, is the wall's.
                    if time.monotonic() - began > 3 * LOADING_LIMITS * timeout:
                        run.statement = -1
                        raise BrokenChildError("took too long")
                    run.watchdog.allow(timeout)
                case ["note", str(note)]:
                    self._note(note)
                case ["loaded"]:
                    run.watchdog.allow(None)
                    return
                case _:
                    raise BrokenChildError

    def _skip(self, run: "_Run", breach: Breach, lost: float) -> None:
        if run.statement >= 0:
            self._skipped.add(run.statement)
            self._note(f"The statement at {run.place} {breach.phrase} and was skipped.")
        allowances = 2 if self._definitions_only else 1
        if (
            run.statement >= 0
            and len(self._skipped) < allowances * MAX_STOPS
            and lost < allowances * LOADING_LIMITS * self._settings.timeout
        ):
            return
        if self._definitions_only:
            message = f"{printable(self._entry.name)} could not be loaded: it {breach.phrase}."
            self._unloadable = Batch("timeout" if breach.is_timeout else "crashed", [], message)
            self._note(message)
        else:
            self._definitions_only = True
            self._note("The top-level code could not finish, so only its definitions were run.")

    def _note(self, note: str) -> None:
        if len(self.notes) < MAX_NOTES and (line := printable(note)) not in self.notes:
            self.notes.append(line)

    def _ask(self, name: str, calls: list[Call] | None, timeout: float) -> Batch:
        if self._run and self._run.watchdog.breach:  # by a thread left behind by an earlier call
            self._stop()
        self.load()
        if self._run is None:
            assert self._unloadable
            return self._unloadable
        run, outcomes = self._run, list[Outcome]()
        run.watchdog.allow(timeout)
        try:
            run.pipes.send((name, calls))
            batch = self._collect(run, name, outcomes, 1 if calls is None else len(calls))
        except BrokenChildError as error:
            breach = self._stop(error)
            status: Literal["timeout", "crashed"] = "timeout" if breach.is_timeout else "crashed"
            # The input after the last outcome is the one to blame, so there must be one.
            finished = outcomes[: max(len(calls or ()) - 1, 0)]
            return Batch(status, finished, f"Your code {breach.phrase}.")
        run.watchdog.allow(None)
        return batch

    def _collect(self, run: "_Run", name: str, outcomes: list[Outcome], expected: int) -> Batch:
        while True:
            match run.pipes.receive():
                case ["outcome", data, str() | None as error, bool(guessed)] if (
                    len(outcomes) < expected
                ):
                    outcomes.append(Outcome(from_plain(data), error and printable(error), guessed))
                case ["note", str(note)]:
                    self._note(note)
                case ["done"] if len(outcomes) == expected:
                    return Batch("done", outcomes)
                case ["missing", list(names)]:
                    defined = [printable(str(name), 80) for name in names[:200]]
                    return Batch("missing", [], f"{name} is not defined.", defined)
                case ["unusable", str(reason)]:
                    return Batch("crashed", [], printable(reason))
                case _:
                    raise BrokenChildError

    def _stop(self, error: BrokenChildError | None = None) -> Breach:
        """End the child, and say why it failed if it did."""
        run, self._run = self._run, None
        assert run
        status = run.end()
        if run.watchdog.breach:
            return run.watchdog.breach
        if error and error.args:
            return Breach(error.args[0])
        if status == confinement.OUT_OF_MEMORY:
            return out_of_memory(self._settings.memory_mb)
        if -status in (signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE, signal.SIGILL):
            return Breach(f"crashed Python ({signal.Signals(-status).name})")
        return Breach("ended the Python process")


class _Run:
    """One child process, with its scratch folder and its watchdog."""

    def __init__(self, settings: Settings, entry: Path, folder: Path | None) -> None:
        self.statement, self.place = -1, ""
        self._settings = settings
        try:
            settings.root.mkdir(mode=0o700, exist_ok=True)
            self._scratch = Path(tempfile.mkdtemp(dir=settings.root))
            copies, self.notes = scratch.fill(self._scratch, entry, folder)
            code = [path for path in copies[1:] if path.suffix == ".py"]
            modules = {m for path in [copies[0], *code] for m in libraries.wanted_by(_head(path))}
        except OSError as error:
            raise SandboxError(f"{entry.name} could not be copied for grading: {error}") from error
        self._entry = copies[0]
        self._child = settings.launcher.launch(modules)
        self.pipes = self._child.pipes
        self.watchdog = Watchdog(self._child.pid, self._scratch, settings.memory_mb)

    def start(self, skipped: frozenset[int], definitions_only: bool) -> None:
        """Nothing of the student's has run when this returns, so a failure here is our own."""
        readable, memory_mb = self._settings.readable, self._settings.memory_mb
        self.watchdog.allow(STARTUP_SECONDS)
        try:
            self.pipes.send(
                Start(self._entry, self._scratch, readable, memory_mb, skipped, definitions_only)
            )
            reply = self.pipes.receive()
        except BrokenChildError:
            reply = ["the process ended"]
        if reply != ["confined"]:
            raise SandboxError(f"A process could not be prepared for the submission: {reply[-1]}")
        self.watchdog.begin(childless=confinement.available().system_calls)

    def end(self) -> int:
        self.watchdog.close()
        self.pipes.close()
        try:
            return self._child.reap()
        finally:
            scratch.remove(self._scratch)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(8 * 2**20)
