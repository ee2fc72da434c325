"""A limit on processor time, because SymPy can search for ever."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from oracle.errors import SolverError


class _Expired(BaseException):
    """Not an Exception, so that no `except Exception` inside SymPy swallows it."""


@contextmanager
def time_limit(seconds: float, what: str) -> Iterator[None]:
    """Raise SolverError, naming `what`, once the block has computed for `seconds`.

    >>> with time_limit(0.05, "The search"):
    ...     while True: pass
    Traceback (most recent call last):
    oracle.errors.SolverError: The search did not finish within 0.05 s.
    """
    signals = hasattr(signal, "SIGPROF") and threading.current_thread() is threading.main_thread()
    try:
        with _by_signal(seconds) if signals else _by_timer(seconds):
            yield
    except _Expired:
        raise SolverError(f"{what} did not finish within {seconds:g} s.") from None


@contextmanager
def _by_signal(seconds: float) -> Iterator[None]:
    # Processor time, so that a busy machine does not turn a slow success into a failure.
    def expire(*_: object) -> None:
        raise _Expired

    outer_handler = signal.signal(signal.SIGPROF, expire)
    outer_left, _ = signal.getitimer(signal.ITIMER_PROF)
    allowed = min(seconds, outer_left or seconds)
    signal.setitimer(signal.ITIMER_PROF, allowed)
    try:
        yield
    finally:
        left, _ = signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, outer_handler)
        if outer_left:
            signal.setitimer(signal.ITIMER_PROF, max(outer_left - (allowed - left), 0.01))


@contextmanager
def _by_timer(seconds: float) -> Iterator[None]:
    target = (ctypes.c_ulong(threading.get_ident()), ctypes.py_object(_Expired))
    timer = threading.Timer(seconds, ctypes.pythonapi.PyThreadState_SetAsyncExc, target)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
