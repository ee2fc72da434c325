"""Limits that hold from outside a child, on every system: time, memory, threads and disk."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from . import scratch
from .launchers import Process

MAX_THREADS = 64
MAX_PROCESSES = 16
MAX_WRITTEN_MB = 128
MAX_WRITTEN_FILES = 1000
_TICK = 0.05
_MAX_SLOWDOWN = 100
_ENDING_TICKS = 1000


@dataclass(frozen=True)
class Breach:
    """Why a child was stopped, as a phrase such as "ran for more than 5 s"."""

    phrase: str
    is_timeout: bool = False


def out_of_memory(memory_mb: int) -> Breach:
    return Breach(f"needed more than {memory_mb} MB of memory")


@dataclass
class _Clock:
    limit: float
    spent: float = 0.0


class Watchdog:
    """Kills the child at its first breach, which also ends any read or write on its pipes."""

    def __init__(self, process: Process, folder: Path, memory_mb: int) -> None:
        self.breach: Breach | None = None
        #: The seconds charged to the student's code since it began.
        self.spent = 0.0
        self._process, self._pipes = psutil.Process(process.pid), process.pipes
        self._folder, self._memory_mb = folder, memory_mb
        self._baseline: int | None = None
        self._descendants: set[psutil.Process] = set()
        self._childless = False
        self._clock: _Clock | None = None
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def begin(self, childless: bool) -> None:
        """Start counting memory and files. A `childless` process can start no other."""
        self._childless, self.spent = childless, 0.0
        self._copied = scratch.usage(self._folder, sys.maxsize)
        with suppress(psutil.Error):
            self._baseline = self._process.memory_info().rss

    def allow(self, seconds: float | None) -> None:
        """Start the clock afresh, or stop it."""
        self._clock = None if seconds is None else _Clock(seconds)

    def is_alive(self) -> bool:
        with suppress(psutil.Error):
            return bool(
                self._process.is_running() and self._process.status() != psutil.STATUS_ZOMBIE
            )
        return False

    def has_ended(self) -> bool:
        """Whether a child that has hung up ends with no kill of ours, which may take a moment."""
        for _ in range(_ENDING_TICKS):
            if not self.is_alive():
                return True
            time.sleep(_TICK / 10)
        return False

    def close(self) -> None:
        self._finished.set()
        self._thread.join()
        self.kill()

    def _watch(self) -> None:
        then, worked_then = time.monotonic(), 0.0
        while not self._finished.wait(_TICK):
            with suppress(psutil.Error):
                now, worked = time.monotonic(), sum(self._process.cpu_times()[:2])
                # A long gap means that the grader was suspended.
                charged = self._charge(min(now - then, 1.0), worked - worked_then)
                then, worked_then = now, worked
                if breach := self._overtime(charged) or self._excess():
                    self.breach = breach
                    self.kill()
                    return

    def _charge(self, elapsed: float, worked: float) -> float:
        """Return the seconds spent computing or asleep, but not waiting for a busy machine."""
        if sys.platform != "linux":  # other systems do not say which it was
            return elapsed
        if self._pipes.waiting and self._is_asleep():
            return max(elapsed, worked)
        return max(worked, elapsed / _MAX_SLOWDOWN)

    def _is_asleep(self) -> bool:
        threads = (psutil.Process(thread.id) for thread in self._process.threads())
        busy = (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)
        try:
            return all(thread.status() not in busy for thread in threads)
        except psutil.NoSuchProcess:  # a thread has just ended
            return False

    def _overtime(self, charged: float) -> Breach | None:
        if clock := self._clock:
            clock.spent += charged
            self.spent += charged
            if clock.spent > clock.limit + _TICK:
                return Breach(f"ran for more than {clock.limit:g} s", is_timeout=True)
        return None

    def _excess(self) -> Breach | None:
        if self._baseline is None:
            return None
        if not self._childless:
            self._descendants = set(self._process.children(recursive=True))
        if len(self._descendants) > MAX_PROCESSES:
            return Breach(f"started more than {MAX_PROCESSES} processes")
        if self._process.num_threads() > MAX_THREADS:
            return Breach(f"started more than {MAX_THREADS} threads")
        # Pages of the libraries' code come into the count as they are first used.
        if self._process.memory_info().rss - self._baseline > (self._memory_mb + 128) * 2**20:
            return out_of_memory(self._memory_mb)
        try:
            size, count = scratch.usage(self._folder, self._copied[1] + MAX_WRITTEN_FILES)
        except OSError:
            return Breach("made a folder that cannot be read")
        if size - self._copied[0] > MAX_WRITTEN_MB * 2**20:
            return Breach(f"wrote more than {MAX_WRITTEN_MB} MB of files")
        if count - self._copied[1] > MAX_WRITTEN_FILES:
            return Breach(f"wrote more than {MAX_WRITTEN_FILES} files")
        return None

    def kill(self) -> None:
        if not self._childless:
            with suppress(psutil.Error):
                self._descendants.update(self._process.children(recursive=True))
            if sys.platform != "win32":
                with suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
        for process in (self._process, *self._descendants):
            with suppress(psutil.Error):
                process.kill()
