"""Silencing and seeding one thread's call, though streams, warnings and generators are global.

Threads take turns with the global random generators. No turn is waited for without limit, since its
holder may itself be waiting. A holder that is overtaken goes on with copies of the generators,
which `random` and `numpy.random` then show to its thread alone.
"""

import io
import random
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

import numpy as np

#: The seconds after which a turn may be overtaken: one that is meant to draw, and any other.
LONG_TURN, SHORT_TURN = 5.0, 0.02
_IDLE_SECONDS = 0.25


@dataclass
class _Turn:
    seconds: float
    deadline: float = 0.0
    #: Once it has been overtaken, its own generator for each module.
    copies: dict[ModuleType, Any] = field(default_factory=dict)


class _ThisThread(threading.local):
    is_silenced = False
    turn: _Turn | None = None


_thread = _ThisThread()
_turns = threading.Condition()
_holder: _Turn | None = None


class _Shared:
    """A context that the first thread to arrive sets up, and the last to leave undoes."""

    def __init__(self, set_up: Callable[[ExitStack], None]) -> None:
        self._set_up, self._undo, self._lock, self._users = set_up, ExitStack(), threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._set_up(self._undo)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._undo.close()


@contextmanager
def silenced() -> Iterator[None]:
    """Discard this thread's prints and warnings, and no other's."""
    with _filtered_output, _replaced(_thread, "is_silenced", True), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", _SilencedWarning)
        yield


class _MatchesIfSilenced(type):
    def __subclasscheck__(cls, _: type) -> bool:
        return _thread.is_silenced


class _SilencedWarning(Warning, metaclass=_MatchesIfSilenced):
    """The category of every warning in a silenced thread, and of none elsewhere."""


class _Stream:
    """A stream that discards what a silenced thread writes."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(io.StringIO() if _thread.is_silenced else self._stream, name)


# None is ever freed, since another thread's `print` may be using it without a reference.
_streams: dict[int, _Stream] = {}


@_Shared
def _filtered_output(undo: ExitStack) -> None:
    filters: Any = warnings.filters
    undo.callback(filters.__setitem__, slice(None), list(filters))
    for name in ("stdout", "stderr"):
        if stream := getattr(sys, name):
            filtered = _streams.setdefault(id(stream), _Stream(stream))
            undo.enter_context(_replaced(sys, name, filtered))


@contextmanager
def seeded(seed: int, seconds: float = LONG_TURN) -> Iterator[None]:
    """Make this thread's random draws follow `seed`, and put the global generators back after.

    Another thread that needs the generators waits for at most `seconds`.
    """
    global _holder
    outer, turn = _thread.turn, _Turn(seconds)
    with _shared_generators:
        try:
            with _turns:
                _take(turn)
                seed_generators(seed)
            yield
        finally:
            with _turns:
                if _holder is turn:
                    _holder = None
                _turns.notify_all()
                _thread.turn = outer
                if outer and outer.copies:
                    _take(outer)


def seed_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)


def _take(turn: _Turn) -> None:
    """Wait for the global generators, and load them with the turn's copies if it has any."""
    global _holder
    while _holder and _holder is not _thread.turn and time.monotonic() < _holder.deadline:
        worked, left = time.process_time(), _holder.deadline - time.monotonic()
        was_woken = _turns.wait(min(left, _IDLE_SECONDS))
        if not was_woken and left > _IDLE_SECONDS and time.process_time() - worked < 0.002:
            break  # nothing is computing, so the holder is waiting too
    if _holder and _holder is not _thread.turn:
        random.__class__ = np.random.__class__ = _GeneratorModule
    copies, turn.copies, _thread.turn = turn.copies, {}, turn
    if _holder:
        _holder.copies = {x: deepcopy(x.random.__self__) for x in (random, np.random)}
    if copies:
        random.setstate(copies[random].getstate())
        np.random.set_state(copies[np.random].get_state(legacy=False))
    _holder, turn.deadline = turn, time.monotonic() + turn.seconds


class _GeneratorModule(ModuleType):
    """A module whose functions, in a thread that has been overtaken, are those of its copy."""

    def __getattribute__(self, name: str) -> Any:
        own = _thread.turn and _thread.turn.copies.get(self)
        if own and not name.startswith("_") and hasattr(own, name):
            return getattr(own, name)
        return super().__getattribute__(name)


@_Shared
def _shared_generators(undo: ExitStack) -> None:
    undo.callback(random.setstate, random.getstate())
    undo.callback(np.random.set_state, np.random.get_state(legacy=False))
    undo.enter_context(repeatable_entropy(lambda: _thread.turn is not None))
    for module in (random, np.random):
        undo.callback(setattr, module, "__class__", type(module))


def repeatable_entropy(applies: Callable[[], bool]) -> AbstractContextManager[None]:
    """Seed unseeded NumPy generators from `random` and not the system, whenever `applies()`."""
    entropy = getattr(np.random.bit_generator, "randbits", None)
    default_rng = np.random.default_rng

    def bits(count: int) -> Any:
        return random.getrandbits(count) if applies() or not entropy else entropy(count)

    def repeatable_rng(seed: Any = None) -> np.random.Generator:
        return default_rng(bits(128) if seed is None and applies() else seed)

    # The private name reaches every generator. Without it, the usual way to make one is covered.
    if entropy:
        return _replaced(np.random.bit_generator, "randbits", bits)
    return _replaced(np.random, "default_rng", repeatable_rng)


@contextmanager
def _replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    """Set an attribute, and put it back unless it has been set again meanwhile."""
    original = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        if getattr(owner, name) is value:
            setattr(owner, name, original)
