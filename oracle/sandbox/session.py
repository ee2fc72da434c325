"""The grader's side of one submission: load it, call it, and bring it back after a failure."""

import re
import signal
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Literal

from . import confinement
from .calling import Call, Outcome
from .children import Child, Children
from .messages import printable
from .plain import from_plain
from .signatures import Signature
from .watchdog import Breach, out_of_memory
from .wire import BrokenChildError, SandboxError, Start

MAX_NOTES = 30
# Top-level code may use this many time limits, or be stopped this often, before only
# definitions are run.
LOADING_LIMITS = 4
MAX_STOPS = 12
MAX_LOADING_REPLIES = 100_000
# SIGHUP, SIGKILL and SIGTERM. On Windows a kill looks like an exit, with a status of the killer's.
_KILLED = (-1, -9, -15)
_REMEMBERS = re.compile(rb"jit|cache|memo")


@dataclass(frozen=True)
class Written:
    """The lines that give a variable its value, and where they start."""

    text: str
    line: int
    cell: int | None = None


@dataclass(frozen=True)
class Batch:
    """The reply to some calls. `outcomes` holds those that finished, so the next one failed.

    "crashed" also covers code that cannot be run at all. When the status is "missing", `names`
    lists what the submission does define. `reused` lists the global names that the function reads
    and that later code gave other values: a call with `before_reuse` sees the earlier ones.
    """

    status: Literal["done", "missing", "timeout", "crashed"]
    outcomes: list[Outcome] = field(default_factory=list)
    message: str = ""
    names: list[str] = field(default_factory=list)
    reused: list[str] = field(default_factory=list)
    written: Written | None = None


class Session:
    """One submission, loaded. `notes` says which parts of it could not be run."""

    def __init__(
        self, children: Children, timeout: float, entry: str, contents: Mapping[str, bytes]
    ) -> None:
        self.notes: list[str] = []
        #: The errors that those notes end with.
        self.errors: list[str] = []
        self._children, self._timeout = children, timeout
        self._entry, self._contents = entry, contents
        self._code = [data for x, data in contents.items() if x == entry or x.endswith(".py")]
        self._child: Child | None = None
        self._skipped: set[str] = set()
        self._definitions_only = False
        self._unloadable: Batch | None = None
        self._reused: list[str] = []
        self._before_reuse = False

    def call(self, function: str, calls: Sequence[Call], timeout: float) -> Batch:
        """Make every call, within `timeout` seconds for all of them together."""
        self._reused = []
        before_reuse = any(call.before_reuse for call in calls)
        # What was compiled or cached under the names' other values must not be used again.
        if before_reuse != self._before_reuse and any(map(_REMEMBERS.search, self._code)):
            self.close()
        self._before_reuse = before_reuse
        batch = self._ask(function, [call.pickled for call in calls], timeout, before_reuse)
        return replace(batch, reused=self._reused) if self._reused else batch

    def read(self, variable: str) -> Batch:
        """The variable's value, as the one outcome."""
        return self._ask(variable, None, self._timeout)

    def close(self) -> None:
        child, self._child = self._child, None
        if child:
            self._children.discard(child)

    def load(self) -> None:
        """Run the top-level code. A statement that has to be stopped is left out of a new try."""
        lost = 0.0
        while self._child is None and self._unloadable is None:
            self._child = child = self._children.take(self._code)
            request = Start(self._entry, frozenset(self._skipped), self._definitions_only)
            try:
                notes = child.start(request, self._contents)
            except SandboxError:
                self.close()
                raise
            for note in notes:
                self._note(note)
            try:
                self._follow_loading(child)
            except BrokenChildError as error:
                breach = self._stop(error)
                lost += self._timeout if breach.is_timeout else 0
                self._skip(child, breach, lost)

    def _follow_loading(self, child: Child) -> None:
        timeout = self._timeout
        child.watchdog.allow(timeout)
        for _ in range(MAX_LOADING_REPLIES):
            match child.pipes.receive():
                case ["running", str(statement), str(place)]:
                    # Many slow statements must not add up without end.
                    if child.watchdog.spent > LOADING_LIMITS * timeout:
                        break
                    child.statement, child.place = statement, printable(place, 60)
                    child.watchdog.allow(timeout)
                case ["note", str(note), str(error)]:
                    self._note(note, error)
                case ["loaded"]:
                    child.watchdog.allow(None)
                    return
                case _:
                    raise BrokenChildError
        child.statement = None
        raise BrokenChildError("took too long")

    def _skip(self, child: Child, breach: Breach, lost: float) -> None:
        if child.statement:
            self._skipped.add(child.statement)
            self._note(f"The statement at {child.place} {breach.phrase} and was skipped.")
        allowances = 2 if self._definitions_only else 1
        if (
            child.statement
            and len(self._skipped) < allowances * MAX_STOPS
            and lost < allowances * LOADING_LIMITS * self._timeout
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

    def _note(self, note: str, error: str = "") -> None:
        if len(self.notes) < MAX_NOTES and (line := printable(note)) not in self.notes:
            self.notes.append(line)
            self.errors += [printable(error)] if error else []

    def _ask(
        self, name: str, calls: list[bytes] | None, timeout: float, before_reuse: bool = False
    ) -> Batch:
        # A thread that an earlier call left behind may have broken a limit.
        if self._child and self._child.watchdog.breach:
            self.close()
        self.load()
        if self._child is None:
            assert self._unloadable
            return self._unloadable
        child, outcomes = self._child, list[Outcome]()
        child.watchdog.allow(timeout)
        try:
            child.pipes.send((name, calls, before_reuse))
            batch = self._collect(child, name, outcomes, 1 if calls is None else len(calls))
        except BrokenChildError as error:
            breach = self._stop(error)
            status: Literal["timeout", "crashed"] = "timeout" if breach.is_timeout else "crashed"
            # The input after the last outcome is the one to blame, so there must be one.
            finished = outcomes[: max(len(calls or ()) - 1, 0)]
            return Batch(status, finished, f"Your code {breach.phrase}.")
        child.watchdog.allow(None)
        return batch

    def _collect(self, child: Child, name: str, outcomes: list[Outcome], expected: int) -> Batch:
        written = None
        while True:
            match child.pipes.receive(expected - len(outcomes)):
                case ["outcome", data, None, None] if len(outcomes) < expected:
                    outcomes.append(Outcome(from_plain(data)))
                case ["outcome", data, str() | None as error, told] if len(outcomes) < expected:
                    signature = told and Signature.from_json(told)
                    outcomes.append(
                        Outcome(from_plain(data), error and printable(error), signature)
                    )
                case ["note", str(note), str(error)]:
                    self._note(note, error)
                case ["reused", list(names)]:
                    self._reused = [printable(str(name), 80) for name in names[:8]]
                case ["done"] if len(outcomes) == expected:
                    return Batch("done", outcomes, written=written)
                case ["written", str(text), int(line), int() | None as cell]:
                    written = Written(text, line, cell)
                case ["missing", list(names)]:
                    defined = [printable(str(name), 80) for name in names[:200]]
                    return Batch("missing", [], f"{name} is not defined.", defined)
                case ["unusable", str(reason)]:
                    return Batch("crashed", [], printable(reason))
                case _:
                    raise BrokenChildError

    def _stop(self, error: BrokenChildError) -> Breach:
        """End a child that has failed, and return why it did, if the student is the cause."""
        child, self._child = self._child, None
        assert child
        ended_first = child.pipes.hung_up and child.watchdog.has_ended()
        status = child.end()
        if child.watchdog.breach:
            return child.watchdog.breach
        if error.args:
            return Breach(error.args[0])
        if ended_first and status in _KILLED:
            raise SandboxError("The submission's process was killed from outside the grader.")
        if status == confinement.OUT_OF_MEMORY:
            return out_of_memory(self._children.rules.memory_mb)
        if -status in (signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE, signal.SIGILL):
            return Breach(f"crashed Python ({signal.Signals(-status).name})")
        return Breach("ended the Python process")
