"""A limit on processor time, because SymPy can search for ever."""

import ctypes
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from oracle.errors import SolverError

_POLLING_SECONDS = 0.05


class _Limit(NamedTuple):
    thread: int
    clock: Callable[[], float]
    deadline: float


class _Watchdog:
    """Interrupts each thread that overruns, from a thread that lives while any limit is set."""

    def __init__(self) -> None:
        self.reset()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self.reset)

    def reset(self) -> None:
        self._limits: dict[type, _Limit] = {}
        self._lock, self._is_watching = threading.Lock(), False

    def add(self, exception: type, limit: _Limit) -> None:
        with self._lock:
            self._limits[exception] = limit
            if not self._is_watching:
                threading.Thread(target=self._watch, daemon=True).start()
                self._is_watching = True

    def remove(self, exception: type) -> None:
        with self._lock:
            self._limits.pop(exception, None)

    def _watch(self) -> None:
        while True:
            time.sleep(_POLLING_SECONDS)
            with self._lock:
                if not self._limits:
                    self._is_watching = False
                    return
                # A limit strikes until it is removed: an exception raised in a finaliser is lost.
                for exception, (thread, clock, deadline) in reversed(self._limits.items()):
                    if clock() >= deadline:
                        target = ctypes.c_ulong(thread), ctypes.py_object(exception)
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(*target)


_watchdog = _Watchdog()


@contextmanager
def time_limit(seconds: float, what: str) -> Iterator[None]:
    """Raise SolverError, naming `what`, once this thread has computed for `seconds` in the block.

    Limits nest: one that runs out passes through those inside it, and through their handlers.

    >>> with time_limit(0.05, "The search"):
    ...     while True: pass
    Traceback (most recent call last):
    oracle.errors.SolverError: The search did not finish within 0.05 s.
    """

    class Expired(BaseException):
        """Not an Exception, so that no `except Exception` inside SymPy swallows it."""

    clock = _processor_clock()
    try:
        try:
            _watchdog.add(Expired, _Limit(threading.get_ident(), clock, clock() + seconds))
            yield
        finally:
            _watchdog.remove(Expired)
    except Expired:
        _watchdog.remove(Expired)  # it may have struck during the first removal
        raise SolverError(f"{what} did not finish within {seconds:g} s.") from None


def _processor_clock() -> Callable[[], float]:
    """Return this thread's processor clock, or the process's where threads have none to show.

    Wall time would let a busy machine turn a slow success into a failure.
    """
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
    return time.process_time
