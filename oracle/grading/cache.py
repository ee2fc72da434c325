"""The verdicts of a student's last `oracle check`, which spare the next one its algebra.

A verdict depends only on the problem and on the replies that the student's code gave. So the code
is run again on the stored inputs, and a verdict stands if every reply is the same. The cache is
JSON, holds no more of the key than the feedback showed, and is dropped when anything that the
grader had read has changed.
"""

import hashlib
import json
import os
import pickle
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from oracle.case.catalogue import Catalogue
from oracle.grading.assignment import Assignment
from oracle.grading.key import prepare_problem
from oracle.grading.repair.suspects import with_suspects
from oracle.grading.results import ProblemResult
from oracle.grading.submission import Work, grade_problem
from oracle.grading.trials import Trial
from oracle.sandbox import RNG, Batch, Call
from oracle.sandbox.launchers import cache_folder

MAX_FILES = 50
_paths_read: set[str] = set()
_is_tracking = ContextVar("is_tracking", default=False)


@contextmanager
def tracking_reads(is_on: bool = True) -> Iterator[None]:
    """Count each file and folder that this thread reads as one that the verdicts depend on."""
    _install_hook()
    token = _is_tracking.set(is_on)
    try:
        yield
    finally:
        _is_tracking.reset(token)


def _note_read(event: str, arguments: tuple[Any, ...]) -> None:
    is_read = event in ("open", "os.listdir", "os.scandir", "sqlite3.connect")
    if is_read and _is_tracking.get() and not isinstance(arguments[0], int):
        path = os.path.abspath(os.fsdecode(arguments[0] or "."))
        if "__pycache__" not in path:
            _paths_read.add(path)


_install_hook = cache(partial(sys.addaudithook, _note_read))


class CachedGrader:
    """Grades the work at one path. Load the assignment under `tracking_reads`."""

    def __init__(self, assignment: Assignment, work: Path, fresh: bool = False) -> None:
        self._assignment = assignment
        name = _digest([str(assignment.path.resolve()), str(work.resolve())])
        self._path = cache_folder("verdicts") / name
        packs = Catalogue(assignment.packs).packs
        code = b"".join(path.read_bytes() for pack in packs for path in pack.files())
        variables = {name: text for name, text in os.environ.items() if os.fsencode(name) in code}
        self._setting = [sys.version, sys.path, os.getcwd(), sorted(variables.items())]
        self._verdicts: list[Any] = [None] * len(assignment.problems)
        with suppress(OSError, ValueError):
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not fresh:
                self._load()
        unknown = [index for index, verdict in enumerate(self._verdicts) if verdict is None]
        with tracking_reads():
            self._keys = {index: prepare_problem(assignment, index) for index in unknown}

    def __call__(self, work: Work) -> list[ProblemResult]:
        trials: list[list[Trial]] = [[] for _ in self._verdicts]
        results = [self._grade(index, _Recorder(work), x) for index, x in enumerate(trials)]
        results = [result.for_student() for result in with_suspects(results, trials)]
        for verdict, result in zip(self._verdicts, results, strict=True):
            if verdict:
                verdict["result"] = asdict(result)
        if self._keys:
            with suppress(OSError):
                self._save()
        return results

    def _grade(self, index: int, work: "_Recorder", trials: list[Trial]) -> ProblemResult:
        verdict = self._verdicts[index]
        if verdict and all(work.replay(asked) == reply for asked, reply in verdict["exchanges"]):
            return ProblemResult.from_json(verdict["result"])
        with tracking_reads():
            if index not in self._keys:
                self._keys[index] = prepare_problem(self._assignment, index)
            result = grade_problem(self._keys[index], work, trials)
        can_stand = result.status != "ungraded" and work.is_repeatable
        verdict = {"exchanges": work.exchanges, "result": asdict(result)}
        self._verdicts[index] = verdict if can_stand else None
        return result

    def _load(self) -> None:
        seal, _, text = self._path.read_text("utf-8").partition("\n")
        if seal == _digest([self._setting, text]):
            stamps, verdicts = json.loads(text)
            if _paths_read <= stamps.keys() and all(_stamp(x) == stamps[x] for x in stamps):
                self._verdicts = verdicts
                _paths_read.update(stamps)

    def _save(self) -> None:
        modules = (getattr(x, "__dict__", {}).get("__file__") for x in list(sys.modules.values()))
        stamps = {x: _stamp(x) for x in {*modules, *_paths_read} if isinstance(x, str)}
        # A file that has changed since this process began may not be the one that it read.
        began, now = psutil.Process().create_time(), time.time()
        dates = (date for x in stamps.values() if isinstance(x, list) for date in x[:2])
        if not any(began <= date <= now for date in dates):
            text = json.dumps([stamps, self._verdicts])
            self._path.write_text(f"{_digest([self._setting, text])}\n{text}", "utf-8")
            for old in sorted(self._path.parent.iterdir(), key=os.path.getmtime)[:-MAX_FILES]:
                old.unlink()


class _Recorder:
    """Work that records each request, with a digest of its reply."""

    def __init__(self, work: Work) -> None:
        self.notes, self._work = work.notes, work
        self.exchanges: list[tuple[str, str]] = []
        #: Whether every request can be made again exactly from its JSON.
        self.is_repeatable = True
        self._replayed: list[tuple[str, Batch]] = []

    def replay(self, request: str) -> str:
        """Make a stored request, and return the digest of its reply, which the grader gets too."""
        self._replayed.append((request, batch := self._send(*_decoded(request))))
        return _reply_digest(batch)

    def call(self, function: str, calls: Sequence[Call], timeout: float) -> Batch:
        # The search for a repair depends only on the code's text, whose request is recorded.
        if calls and calls[0].edited:
            return self._send(function, list(calls), timeout)
        return self._ask(function, list(calls), timeout)

    def read(self, variable: str) -> Batch:
        return self._ask(variable, None, 0)

    def _ask(self, *request: Any) -> Batch:
        text = json.dumps(request, default=_encoded)
        self.is_repeatable &= repr(_decoded(text)) == repr(request)
        is_known = self._replayed and self._replayed[0][0] == text
        batch = self._replayed.pop(0)[1] if is_known else self._send(*request)
        self.exchanges.append((text, _reply_digest(batch)))
        return batch

    def _send(self, name: str, calls: list[Call] | None, timeout: float) -> Batch:
        with tracking_reads(False):
            return self._work.read(name) if calls is None else self._work.call(name, calls, timeout)


def _encoded(value: Any) -> Any:
    """Return JSON data for a call or an array, and None for `RNG`."""
    if isinstance(value, Call):  # a default is left out, since a tuple would come back as a list
        return value.given
    return value.tolist() if isinstance(value, np.ndarray) else None


def _decoded(request: str) -> tuple[str, list[Call] | None, float]:
    name, calls, timeout = json.loads(request)
    for call in calls or ():
        if "probes" in call:
            call["probes"] = list(map(tuple, call["probes"]))
        for argument, x in call["arguments"].items():
            call["arguments"][argument] = RNG if x is None else np.array(x) if np.ndim(x) else x
    return name, calls and [Call(**call) for call in calls], timeout


def _stamp(path: str) -> list[float] | str | None:
    """Return what changes with a file's content or a folder's names, or None if there is none."""
    with suppress(OSError):
        if os.path.isdir(path):
            return _digest(sorted(set(os.listdir(path)) - {"__pycache__"}))
        status = os.stat(path)
        return [status.st_mtime, status.st_ctime, status.st_size, status.st_ino]
    return None


def _reply_digest(batch: Batch) -> str:
    return hashlib.sha256(pickle.dumps(batch)).hexdigest()


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()
