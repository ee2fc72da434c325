"""The grader's side of one submission: load it, call it, and bring it back after a failure."""

import signal
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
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
MAX_LOADING_REPLIES = 100_000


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
    rules: confinement.Rules
    timeout: float


class Session:
    """One submission, loaded. `notes` says which parts of it could not be run."""

    def __init__(self, settings: Settings, entry: str, contents: Mapping[str, bytes]) -> None:
        self.notes: list[str] = []
        self._settings, self._entry, self._contents = settings, entry, contents
        self._run: _Run | None = None
        self._skipped: set[str] = set()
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
            self._run = run = _Run(self._settings, self._entry, self._contents)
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
        timeout = self._settings.timeout
        run.watchdog.allow(timeout)
        for _ in range(MAX_LOADING_REPLIES):
            match run.pipes.receive():
                case ["running", str(statement), str(place)]:
                    # Many slow statements must not add up without end.
                    if run.watchdog.spent > LOADING_LIMITS * timeout:
                        break
                    run.statement, run.place = statement, printable(place, 60)
                    run.watchdog.allow(timeout)
                case ["note", str(note)]:
                    self._note(note)
                case ["loaded"]:
                    run.watchdog.allow(None)
                    return
                case _:
                    raise BrokenChildError
        run.statement = None
        raise BrokenChildError("took too long")

    def _skip(self, run: "_Run", breach: Breach, lost: float) -> None:
        if run.statement:
            self._skipped.add(run.statement)
            self._note(f"The statement at {run.place} {breach.phrase} and was skipped.")
        allowances = 2 if self._definitions_only else 1
        if (
            run.statement
            and len(self._skipped) < allowances * MAX_STOPS
            and lost < allowances * LOADING_LIMITS * self._settings.timeout
        ):
            return
        if self._definitions_only:
            name = printable(PurePosixPath(self._entry).name)
            message = f"{name} could not be loaded: it {breach.phrase}."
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
            return out_of_memory(self._settings.rules.memory_mb)
        if -status in (signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE, signal.SIGILL):
            return Breach(f"crashed Python ({signal.Signals(-status).name})")
        return Breach("ended the Python process")


class _Run:
    """One child process, with its scratch folder and its watchdog."""

    def __init__(self, settings: Settings, entry: str, contents: Mapping[str, bytes]) -> None:
        self.statement: str | None = None
        self.place = ""
        self._rules = settings.rules
        try:
            settings.root.mkdir(mode=0o700, exist_ok=True)
            self._scratch = Path(tempfile.mkdtemp(dir=settings.root))
            self.notes = scratch.fill(self._scratch, contents)
        except OSError as error:
            raise SandboxError(f"{entry} could not be copied for grading: {error}") from error
        self._entry = self._scratch / entry
        code = [data for name, data in contents.items() if name == entry or name.endswith(".py")]
        self._child = settings.launcher.launch(set().union(*map(libraries.wanted_by, code)))
        self.pipes = self._child.pipes
        self.watchdog = Watchdog(self._child, self._scratch, self._rules.memory_mb)

    def start(self, skipped: frozenset[str], definitions_only: bool) -> None:
        """Nothing of the student's has run when this returns, so a failure here is our own."""
        self.watchdog.allow(STARTUP_SECONDS)
        try:
            self.pipes.send(
                Start(self._entry, self._scratch, self._rules, skipped, definitions_only)
            )
            reply = self.pipes.receive()
        except BrokenChildError:
            reply = ["the process ended"]
        if reply != ["confined"]:
            raise SandboxError(f"A process could not be prepared for the submission: {reply[-1]}")
        self.watchdog.begin(childless=self._rules.guards.system_calls)

    def end(self) -> int:
        self.watchdog.close()
        self.pipes.close()
        try:
            return self._child.reap()
        finally:
            scratch.remove(self._scratch)
