"""Answers made of other answers: sets, lists, records, and answers that may not exist."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from oracle.case.kinds.kind import Kind, Tolerance, UnreadableError, unwrapped
from oracle.case.kinds.numbers import Number, value_of_text
from oracle.case.values import Values
from oracle.sandbox.plain import Symbolic


class Ordered(Kind):
    """A list whose order matters, of any kind: one verdict for each of several dates, say.

    Args:
        item: The kind of each entry.

    >>> Ordered(Number()).noun
    'a list, each entry a number'
    """

    def __init__(self, item: Kind) -> None:
        self.item = item
        self.noun = f"a list, each entry {item.noun}"

    def read(self, raw: Any, p: Values) -> list[Any]:
        if isinstance(raw, str | Symbolic) and isinstance(self.item, Number):
            raw = value_of_text(raw, dict(p))
        if isinstance(raw, dict) and isinstance(self.item, Record):
            raw = self.item.keyed_by_first_field(raw)
        if not isinstance(raw, list | tuple | np.ndarray):
            return [self.item.read(raw, p)]
        try:
            entries = [self.item.read(entry, p) for entry in raw]
        except UnreadableError as error:
            try:
                return [self.item.read(raw, p)]
            except UnreadableError:
                raise UnreadableError(f"has an entry that {error}") from None
        # A flat list where vectors are expected is one vector, not several of length one.
        is_one_vector = len(entries) > 1 and all(np.shape(entry) == (1,) for entry in entries)
        return [self.item.read(raw, p)] if is_one_vector and np.ndim(raw[0]) == 0 else entries

    def adopt(self, value: Any, p: Values) -> list[Any]:
        return [self.item.adopt(entry, p) for entry in value]

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        return len(got) == len(want) and all(
            self.item.same(x, y, tolerance) for x, y in zip(got, want, strict=True)
        )

    def pairs(self, got: Any, want: Any) -> list[tuple[Any, Any]]:
        return [pair for x, y in zip(got, want, strict=True) for pair in self.item.pairs(x, y)]

    def size(self, value: Any) -> float:
        return max(map(self.item.size, value), default=0.0)

    def spoil(self, value: Any) -> Iterator[Any]:
        for i, entry in enumerate(value):
            for wrong in self.item.spoil(entry):
                yield [*value[:i], wrong, *value[i + 1 :]]

    def impersonate(self, value: Any, p: Values) -> Any:
        return [self.item.impersonate(entry, p) for entry in value]

    def probes(self, p: Values) -> list[tuple[float, ...]]:
        return self.item.probes(p)


class Unordered(Ordered):
    """A set: a list whose order does not matter.

    Args:
        item: The kind of each entry. By default, a number.
        repeats: Whether it matters how often an entry comes, as with eigenvalues.

    >>> Unordered().noun
    'a list in any order, each entry a number'
    """

    def __init__(self, item: Kind | None = None, *, repeats: bool = False) -> None:
        super().__init__(item or Number())
        self.repeats = repeats
        self.noun = f"a list in any order, each entry {self.item.noun}"

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        matches = np.array([[self.item.same(x, y, tolerance) for y in want] for x in got], bool)
        matches = matches.reshape(len(got), len(want))
        if not (matches.any(axis=0).all() and matches.any(axis=1).all()):
            return False
        if not self.repeats:
            return True
        from scipy.optimize import linear_sum_assignment

        pairs = linear_sum_assignment(matches, maximize=True)
        return bool(matches[pairs].sum() == len(got) == len(want))

    def pairs(self, got: Any, want: Any) -> list[tuple[Any, Any]]:
        """Set each entry, of the answer and of the key, beside the nearest of the other."""
        alike = Tolerance(0.5, self.size(want) or 1.0)
        table = [
            [self.item.pairs(x, y) if self.item.same(x, y, alike) else None for y in want]
            for x in got
        ]

        def gap(pairs: list[tuple[Any, Any]]) -> float:
            return sum(abs(x - y) for x, y in pairs if x != y)

        lines = ([x for x in line if x is not None] for line in (*table, *zip(*table, strict=True)))
        return [pair for line in lines for pair in min(line, key=gap, default=[])]

    def spoil(self, value: Any) -> Iterator[Any]:
        yield from super().spoil(value)
        if value:
            yield value[1:]


class Record(Kind):
    """Named fields, which an answer gives by name or in order.

    Args:
        fields: The kind of each field, by name.

    >>> Record(x=Number(), y=Number()).noun
    'a tuple or dict (x; y)'
    """

    def __init__(self, **fields: Kind) -> None:
        self.fields = fields
        words = [
            name if type(kind) is Number else f"{name}: {kind.noun}"
            for name, kind in fields.items()
        ]
        self.noun = f"a tuple or dict ({'; '.join(words)})"

    def read(self, raw: Any, p: Values) -> Values:
        entries = {}
        for name, entry in self._named(raw).items():
            try:
                entries[name] = self.fields[name].read(entry, p)
            except UnreadableError as error:
                raise UnreadableError(f"has a field {name} that {error}") from None
        return Values(entries)

    def adopt(self, value: Any, p: Values) -> Values:
        return Values(
            {name: self.fields[name].adopt(x, p) for name, x in self._named(value).items()}
        )

    def keyed_by_first_field(self, raw: dict[str, Any]) -> Any:
        """The records in `{0: "unstable", 3: "stable"}`. A single record stays as it is."""
        is_keyed = all(re.fullmatch(r"[-+(\[]*\d.*", key) for key in raw)
        return [list(pair) for pair in raw.items()] if is_keyed else raw

    def _named(self, raw: Any) -> dict[str, Any]:
        if isinstance(raw, Mapping):
            if not all(name in raw for name in self.fields):
                raise self.unreadable(raw)
            return {name: raw[name] for name in self.fields}
        if not isinstance(raw, list | tuple | np.ndarray):
            raise self.unreadable(raw)
        entries = list(raw)
        if len(entries) < len(self.fields):
            # ((x, y), verdict) is as natural as (x, y, verdict).
            entries = [x for part in entries for x in (part if isinstance(part, list) else [part])]
        if len(entries) != len(self.fields):
            raise self.unreadable(raw)
        return dict(zip(self.fields, entries, strict=True))

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        return all(
            kind.same(got[name], want[name], tolerance) for name, kind in self.fields.items()
        )

    def pairs(self, got: Any, want: Any) -> list[tuple[Any, Any]]:
        return [x for name, kind in self.fields.items() for x in kind.pairs(got[name], want[name])]

    def size(self, value: Any) -> float:
        return max(kind.size(value[name]) for name, kind in self.fields.items())

    def spoil(self, value: Any) -> Iterator[Any]:
        for name, kind in self.fields.items():
            yield from (value | {name: wrong} for wrong in kind.spoil(value[name]))

    def impersonate(self, value: Any, p: Values) -> Any:
        return {name: kind.impersonate(value[name], p) for name, kind in self.fields.items()}

    def probes(self, p: Values) -> list[tuple[float, ...]]:
        return [point for kind in self.fields.values() for point in kind.probes(p)]


class Maybe(Kind):
    """An answer that may not exist. The key is then None; NaN, [] and "none" mean the same.

    Args:
        item: The kind of the answer where it exists. By default, a number.

    >>> Maybe().noun
    'a number, or None if there is none'
    """

    def __init__(self, item: Kind | None = None) -> None:
        self.item = item or Number()
        self.noun = f"{self.item.noun}, or None if there is none"

    def read(self, raw: Any, p: Values) -> Any:
        return None if _is_nothing(raw) else self.item.read(raw, p)

    def adopt(self, value: Any, p: Values) -> Any:
        return None if _is_nothing(value) else self.item.adopt(value, p)

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        if got is None or want is None:
            return got is want
        return self.item.same(got, want, tolerance)

    def pairs(self, got: Any, want: Any) -> list[tuple[Any, Any]]:
        return [] if want is None else self.item.pairs(got, want)

    def size(self, value: Any) -> float:
        return 0.0 if value is None else self.item.size(value)

    def spoil(self, value: Any) -> Iterator[Any]:
        if value is not None:
            yield from self.item.spoil(value)
            yield None
        elif isinstance(self.item, Number):
            yield 1.0

    def impersonate(self, value: Any, p: Values) -> Any:
        return None if value is None else self.item.impersonate(value, p)

    def probes(self, p: Values) -> list[tuple[float, ...]]:
        return self.item.probes(p)


def _is_nothing(raw: Any) -> bool:
    value = unwrapped(raw)
    if isinstance(value, str):
        return value.strip().lower() in ("none", "does not exist", "undefined", "nan")
    if isinstance(value, list | tuple):
        return all(map(_is_nothing, value))
    return value is None or (isinstance(value, float) and math.isnan(value))
