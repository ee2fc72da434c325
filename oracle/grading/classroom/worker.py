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
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from oracle.errors import OracleError
from oracle.grading.assignment import load_assignment
from oracle.grading.classroom.files import SubmittedFiles
from oracle.grading.classroom.grader import confine, grade_submitted
from oracle.grading.key import Key, prepare
from oracle.grading.results import SubmissionResult
from oracle.grading.submission import grader_of
from oracle.sandbox import Sandbox


class WorkerLostError(Exception):
    """A worker ended twice over one submission."""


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
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def grade(self, submitted: SubmittedFiles) -> SubmissionResult:
        for _ in range(2):
            process = self._process()
            assert process.stdin and process.stdout
            with suppress(OSError, ValueError):
                _send(process.stdin, submitted)
                reply = json.loads(process.stdout.readline())
                if "refusal" in reply:
                    raise OracleError(reply["refusal"])
                return SubmissionResult.from_json(reply)
            _end(process)
        raise WorkerLostError("the process that was grading it ended, twice")

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._processes.values():
            _end(process)

    def _process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise WorkerLostError("the run has ended")
            process = self._processes.get(threading.get_ident())
            if process is None or process.poll() is not None:
                process = self._processes[threading.get_ident()] = _start(self._setup)
            return process


def _start(setup: WorkerSetup) -> subprocess.Popen[bytes]:
    # Without -P, a student's file in the working folder could be imported beside the key.
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)
    assert process.stdin
    _send(process.stdin, setup)
    return process


def _send(pipe: IO[bytes], request: WorkerSetup | SubmittedFiles) -> None:
    pickle.dump(request, pipe)
    pipe.flush()


def _end(process: subprocess.Popen[bytes]) -> None:
    assert process.stdin and process.stdout
    with suppress(OSError):
        process.stdin.close()
    try:
        process.wait(timeout=10)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
    process.stdout.close()


def serve() -> None:
    """Answer each submission on standard input with a line of JSON, until the input closes."""
    requests = SimpleQueue[Any]()
    with suppress(KeyboardInterrupt, BrokenPipeError), open(os.dup(1), "w", buffering=1) as replies:
        os.dup2(2, 1)  # a pack may print
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=_listen, args=[requests], daemon=True).start()
        setup: WorkerSetup = requests.get()
        try:
            key = setup.key()
        except OracleError as error:
            while requests.get():
                print(json.dumps({"refusal": str(error)}), file=replies)
        with Sandbox() as sandbox:
            confine(sandbox, key.assignment, setup.hidden)
            while submitted := requests.get():
                result = grade_submitted(key.assignment, grader_of(key), sandbox, submitted)
                print(json.dumps(result.to_json()), file=replies)
    os._exit(0)


def _listen(requests: SimpleQueue[Any]) -> None:
    """Queue the parent's requests, and interrupt this process once the parent's pipe closes."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    os.kill(os.getpid(), signal.SIGINT)
