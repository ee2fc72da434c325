"""Named values, and their passage between SymPy, Python, JSON and text."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import sympy as sp

from oracle.errors import OracleError, suggestion


class UnknownNameError(OracleError, KeyError, AttributeError):
    """A name that these values do not hold."""

    __str__ = Exception.__str__


class Values(Mapping[str, Any]):
    """An ordered, read-only mapping whose entries are also attributes: the `p` and `a` of a case.

    Args:
        entries: The values by name.
        behind: Supplies further values by name on demand, which are not listed.

    >>> p = Values({"w": 2.0, "R": 1.1})
    >>> p.w, list(p)
    (2.0, ['w', 'R'])
    """

    __slots__ = ("_behind", "_entries")

    def __init__(
        self, entries: dict[str, Any], behind: Callable[[], Mapping[str, Any]] | None = None
    ) -> None:
        self._entries = entries
        self._behind = behind

    def __getitem__(self, key: Any) -> Any:
        name = key if isinstance(key, str) else name_of(key)
        if name in self._entries:
            return self._entries[name]
        if self._behind is not None and name in (further := self._behind()):
            return further[name]
        raise UnknownNameError(f'No value "{name}".{suggestion(name, self._entries)}')

    def get(self, key: Any, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401

    def unlisted(self) -> Mapping[str, Any]:
        return self._behind() if self._behind else {}

    def __contains__(self, key: Any) -> bool:
        name = name_of(key)
        return name in self._entries or (self._behind is not None and name in self._behind())

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __or__(self, changes: Mapping[Any, Any]) -> "Values":
        return Values(self._entries | by_name(changes), self._behind)

    def __dir__(self) -> list[str]:
        return list(self._entries)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._entries,)

    def __repr__(self) -> str:
        entries = ", ".join(f"{name}={value!r}" for name, value in self._entries.items())
        return f"{type(self).__name__}({entries})"


class Once:
    """`functools.cache` for no arguments, at a tenth of the cost to set up."""

    def __init__(self, compute: Callable[[], Mapping[str, Any]]) -> None:
        self._compute = compute
        self._value: Mapping[str, Any] | None = None

    def __call__(self) -> Mapping[str, Any]:
        if self._value is None:
            self._value = self._compute()
        return self._value


def name_of(key: Any) -> str:
    """The name of a symbol or a parameter; a string is its own name."""
    return key if isinstance(key, str) else getattr(key, "name", None) or str(key)


def by_name(entries: Mapping[Any, Any]) -> dict[str, Any]:
    return {name_of(key): value for key, value in entries.items()}


def identity(p: Values) -> str:
    """The same text for two inputs exactly when they are equal."""
    return repr([np.asarray(x).tolist() for x in p.values()])


def scalars(p: Mapping[str, Any]) -> dict[str, Any]:
    """The numbers that a typed formula can name: parameters, and entries such as `A_12`."""
    found: dict[str, Any] = {}
    for name, value in p.items():
        if isinstance(value, np.ndarray):
            for at, entry in np.ndenumerate(value):
                found.setdefault(f"{name}_{''.join(str(i + 1) for i in at)}", entry.item())
        elif isinstance(value, int | float):
            found[name] = value
    return found


def exact(value: Any) -> Any:
    """Floats as the rationals that they print as; arrays as matrices (a vector is a column)."""
    if isinstance(value, Mapping):
        return Values({name: exact(entry) for name, entry in value.items()})
    if isinstance(value, np.ndarray):
        return sp.Matrix([exact(row) for row in value.tolist()])
    if isinstance(value, list | tuple):
        return [exact(entry) for entry in value]
    if isinstance(value, float):
        return sp.Rational(repr(float(value))) if math.isfinite(value) else sp.Float(value)
    return sp.Integer(value) if isinstance(value, int) else value


def to_json(value: Any) -> Any:
    """Strict JSON: a complex number is {"re", "im"}, and a formula or an infinity is a string."""
    if isinstance(value, np.ndarray | np.generic):
        return to_json(value.tolist())
    if isinstance(value, Mapping):
        return {name: to_json(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(entry) for entry in value]
    if isinstance(value, complex):
        return {"re": value.real, "im": value.imag} if value.imag else to_json(value.real)
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, int | str):
        return value
    return to_json(value.to_json()) if hasattr(value, "to_json") else str(value)


def show(value: Any, digits: int = 6, entries: int = 12) -> str:
    """A value as short text for a person, with at most so many entries of each list."""
    if isinstance(value, np.ndarray | np.generic):
        return show(value.tolist(), digits, entries)
    if isinstance(value, Mapping):
        return f"({show_arguments(value, digits)})"
    if isinstance(value, list | tuple):
        shown = [show(entry, digits, entries) for entry in value[:entries]]
        return f"[{', '.join(shown)}{', ...' if len(value) > entries else ''}]"
    if isinstance(value, complex):
        return f"{value:.{digits}g}" if value.imag else show(value.real, digits)
    if isinstance(value, float):
        return f"{value + 0.0:.{digits}g}"
    return str(value.shown(digits) if hasattr(value, "shown") else value)


def show_arguments(values: Mapping[str, Any], digits: int = 12, entries: int = 12) -> str:
    return ", ".join(f"{name}={show(value, digits, entries)}" for name, value in values.items())
