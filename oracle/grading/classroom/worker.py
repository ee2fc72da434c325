"""A process of its own that grades submissions, for `--jobs` and for a cluster.

It works out the key again, since a case cannot be pickled, and proves that it got the same one.
It is a process and not a thread because SymPy, mpmath and Hypothesis keep global state.
"""

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

import psutil

from oracle.errors import OracleError
from oracle.grading.assignment import load_assignment
from oracle.grading.classroom.files import SubmittedFiles
from oracle.grading.classroom.grader import confine, grade_submitted
from oracle.grading.key import Key, prepare
from oracle.grading.results import SubmissionResult
from oracle.grading.submission import grader_of
from oracle.sandbox import Sandbox
from oracle.sandbox.launchers import own_python

# A worker that neither speaks nor computes for so long is killed.
SILENCE_SECONDS = 30
_BEAT_SECONDS = 1


class WorkerLostError(Exception):
    """A worker ended or fell silent twice over one submission."""


@dataclass(frozen=True)
class WorkerSetup:
    assignment: Path
    packs: Sequence[Path]
    hidden: Sequence[Path]
    fingerprint: str

    def key(self) -> Key:
        key = prepare(load_assignment(self.assignment, self.packs, only_these_packs=True))
        if key.fingerprint != self.fingerprint:
            raise OracleError(
                "A worker's inputs or answers differ from this process's. Every machine needs the "
                "same releases of econ-oracle, its packs and Hypothesis."
            )
        return key


class Workers:
    """One process for each thread that calls `grade`, started at its first submission."""

    def __init__(self, setup: WorkerSetup) -> None:
        self._setup = setup
        self._workers: dict[int, _Worker] = {}
        self._lock = threading.Lock()
        #: Why no further worker is started.
        self._closed: str | None = None

    def grade(self, submitted: SubmittedFiles) -> SubmissionResult:
        for _ in range(2):
            worker = self._worker()
            with suppress(OSError, ValueError):
                reply = worker.ask(submitted)
                if "refusal" in reply:
                    raise OracleError(reply["refusal"])
                return SubmissionResult.from_json(reply)
            worker.end()
        if not any(worker.has_started for worker in list(self._workers.values())):
            # Or the run would wait as long again for each student.
            self._closed = "no further process could be started. Try --jobs 1"
        raise WorkerLostError(self._closed or "its process ended or fell silent, twice")

    def close(self) -> None:
        with self._lock:
            self._closed = "the run has ended"
        for worker in self._workers.values():
            worker.end()

    def _worker(self) -> "_Worker":
        with self._lock:
            if self._closed:
                raise WorkerLostError(self._closed)
            worker = self._workers.get(threading.get_ident())
            if worker is None or worker.process.poll() is not None:
                worker = self._workers[threading.get_ident()] = _Worker(self._setup)
            return worker


class _Worker:
    """A worker's process, and a thread that kills it if it is silent while we wait for it."""

    def __init__(self, setup: WorkerSetup) -> None:
        python, variables = own_python()
        # Without -P, a student's file in the working folder could be imported beside the key.
        command = [python, "-P", "-c", f"from {__name__} import serve; serve()"]
        pipe, environment = subprocess.PIPE, os.environ | variables
        self.process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True
        )
        self._unsent: list[WorkerSetup | SubmittedFiles] = [setup]
        self._lines, self._is_awaited = 0, False
        threading.Thread(target=self._watch, daemon=True).start()

    @property
    def has_started(self) -> bool:
        return self._lines > 0

    def ask(self, submitted: SubmittedFiles) -> Any:
        assert self.process.stdin and self.process.stdout
        requests, self._unsent, self._is_awaited = [*self._unsent, submitted], [], True
        for request in requests:
            pickle.dump(request, self.process.stdin)
        self.process.stdin.flush()
        while (line := self.process.stdout.readline()).isspace():
            self._lines += 1
        self._is_awaited = False
        return json.loads(line)

    def end(self) -> None:
        assert self.process.stdin and self.process.stdout
        with suppress(OSError):
            self.process.stdin.close()
        try:
            self.process.wait(timeout=10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.process.stdout.close()

    def _watch(self) -> None:
        # Ticks are counted, and not the clock, which runs on while a laptop sleeps.
        silent, before = 0, None
        with suppress(psutil.Error):
            process = psutil.Process(self.process.pid)
            while silent < SILENCE_SECONDS:
                time.sleep(1)
                signs = self._lines, process.cpu_times()[:2], process.memory_info().rss
                silent, before = silent + 1 if signs == before and self._is_awaited else 0, signs
            process.kill()


def serve() -> None:
    """Answer each submission on standard input with a line of JSON, until the input closes.

    Once it has its key, it also writes an empty line each second, to show that it is alive.
    """
    requests, replies = SimpleQueue[Any](), SimpleQueue[str]()
    # On Windows, a library that loads waits for any thread that is reading standard input.
    incoming, outgoing = open(os.dup(0), "rb"), open(os.dup(1), "w", buffering=1)  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # a pack may print
    with suppress(KeyboardInterrupt):
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=_listen, args=[incoming, requests], daemon=True).start()
        setup: WorkerSetup = requests.get() or os._exit(0)
        try:
            key = setup.key()
        except OracleError as error:
            while requests.get():
                print(json.dumps({"refusal": str(error)}), file=outgoing)
            os._exit(0)
        threading.Thread(target=_speak, args=[replies, outgoing], daemon=True).start()
        with Sandbox() as sandbox:
            confine(sandbox, key.assignment, setup.hidden)
            while submitted := requests.get():
                result = grade_submitted(key.assignment, grader_of(key), sandbox, submitted)
                replies.put(json.dumps(result.to_json()))
    os._exit(0)


def _listen(incoming: IO[bytes], requests: SimpleQueue[Any]) -> None:
    """Queue the parent's requests, and interrupt this process once the parent's pipe closes."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(incoming))
    if sys.platform == "win32":  # there `os.kill` would leave no time to clear up
        signal.raise_signal(signal.SIGINT)
        requests.put(None)
    else:
        os.kill(os.getpid(), signal.SIGINT)


def _speak(replies: SimpleQueue[str], outgoing: IO[str]) -> None:
    line = ""
    with suppress(OSError):
        while True:
            print(line, file=outgoing)
            try:
                line = replies.get(timeout=_BEAT_SECONDS)
            except Empty:
                line = ""
