"""Calling a student's function fairly, in the sandbox's child or in the caller's own process."""

import enum
import pickle
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from .global_state import LONG_TURN, SHORT_TURN, seeded, silenced
from .iteration import ITERATES, iterates
from .messages import describe
from .plain import Probe, from_plain, to_plain
from .rules import Rules
from .signatures import Binding, Signature, SignatureError, bind

_IMMUTABLE = frozenset([float, int, bool, str])


class Marker(enum.Enum):
    RNG = "rng"


RNG = Marker.RNG
"""An argument with this value reaches the student as `numpy.random.default_rng(seed)`."""


class Edited(NamedTuple):
    """Statements to run in place of the student's own, for at most so many steps."""

    texts: tuple[str, ...]
    steps: int
    knob: float = 0
    measures: Literal["work", "values", "last values"] | None = None


@dataclass(frozen=True)
class Call:
    """Arguments in the documented order, and the points at which to evaluate a returned function.

    The function may lack the arguments that are `fixed`. A `reading` gives the argument for each
    of its own names.
    """

    arguments: dict[str, Any]
    probes: Sequence[Probe] = ()
    seed: int = 0
    fixed: Sequence[str] = ()
    reading: Mapping[str, str] | None = None
    #: What the answer may not use. A batch's first call speaks for all.
    rules: Rules | None = None
    #: Asks for the value of each of these versions of the function, in place of its own.
    edited: Sequence[Edited] = ()
    #: Asks for the statements that the function depends on, in place of its value.
    wants_excerpts: bool = False
    #: Asks a sandbox for the earlier values of the names in `Batch.reused`.
    before_reuse: bool = field(default=False, kw_only=True)
    #: Whether the input serves only an explanation, and may lie outside the valid domain.
    is_made_up: bool = field(default=False, kw_only=True)

    @property
    def is_for_editor(self) -> bool:
        return bool(self.edited or self.wants_excerpts)

    @property
    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        own = vars(self)
        return {name: own[name] for name, default in _DEFAULTS.items() if own[name] != default}

    @cached_property
    def pickled(self) -> bytes:
        """The fields as they are sent to a child, made once for the whole class."""
        given = self.given
        if self.edited:  # a named tuple is slow to pickle
            given["edited"] = list(map(tuple, self.edited))
        return pickle.dumps(given)

    @classmethod
    def unpickled(cls, pickled: bytes) -> Self:
        """Return the call that the grader sent. Fields that it left out have their defaults."""
        call, given = object.__new__(cls), pickle.loads(pickled)
        if "edited" in given:
            given["edited"] = list(map(Edited._make, given["edited"]))
        vars(call).update(given)
        return call


_DEFAULTS = {x.name: x.default for x in fields(Call)}


@dataclass(frozen=True)
class Outcome:
    """A plain value, or an error such as "ZeroDivisionError: division by zero (line 12)".

    The first outcome of a batch has a `signature` if the function's is not plainly the right one.
    """

    value: Any
    error: str | None = None
    signature: Signature | None = None


def call(function: Callable[..., Any], request: Call) -> Outcome:
    """Call `function` in this process, silenced and seeded. Other threads may do so at once."""
    simulates = any(value is RNG for value in request.arguments.values())
    try:
        with seeded(request.seed, LONG_TURN if simulates else SHORT_TURN), silenced():
            data, error, signature = Caller(function).call(request)
    except MemoryError as exhausted:
        return Outcome(None, describe(exhausted))
    return Outcome(from_plain(data), error, Signature.from_json(signature))


class Caller:
    """Calls one function many times, and reads its signature once."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._bindings: dict[tuple[Any, ...], Binding] = {}

    def call(
        self, request: Call, stand_in: Callable[..., Any] | None = None
    ) -> tuple[Any, str | None, Any]:
        """Return the fields of an `Outcome`, as JSON data. A `stand_in` is called in its place."""
        if request.arguments.keys() == ITERATES.keys():
            return iterates(self._function), None, None
        is_first = not self._bindings
        try:
            binding = self._binding(request)
        except SignatureError as mismatch:
            told = Signature({}, fits=False, is_class=isinstance(self._function, type))
            return None, str(mismatch), told.to_json()
        signature = binding.signature.to_json() if is_first and binding.signature else None
        values = request.arguments
        if not _IMMUTABLE.issuperset(map(type, values.values())):
            values = {name: _fresh(value, request.seed) for name, value in values.items()}
        try:
            value = binding.call(stand_in or self._function, values)
            return to_plain(value, request.probes), None, signature
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            return None, "an error" if stand_in else describe(error), signature

    def _binding(self, request: Call) -> Binding:
        key = (*request.arguments, *(request.reading or {}).items())
        if key not in self._bindings:
            generators = [name for name, value in request.arguments.items() if value is RNG]
            names, optional = list(request.arguments), [*request.fixed, *generators]
            self._bindings[key] = bind(self._function, names, optional, request.reading)
        return self._bindings[key]

    def takes(self, request: Call) -> bool:
        """Whether the function can be given the arguments at all."""
        try:
            self._binding(replace(request, reading=None))
        except SignatureError:
            return False
        return True


def _fresh(value: Any, seed: int) -> Any:
    """The student's own copy of an argument, which they are free to overwrite."""
    if value is RNG:
        return np.random.default_rng(seed)
    if isinstance(value, list | np.ndarray):
        try:
            return np.array(value)
        except ValueError:  # rows of different lengths
            return [_fresh(item, seed) for item in value]
    if isinstance(value, dict):
        return {key: _fresh(item, seed) for key, item in value.items()}
    return value
