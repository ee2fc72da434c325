"""How a student's values reach the grader: as JSON data of bounded size, never as a pickle.

`to_plain` runs beside the student's code and knows the many ways to hold a number. `from_plain`
runs in the grader and trusts nothing. In between, a JSON object is always one `{tag: content}`.
"""

import base64
import dataclasses
import io
import math
import numbers
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from types import SimpleNamespace
from typing import Any

import numpy as np

from .messages import describe, printable

MAX_DEPTH = 24
MAX_ITEMS = 200_000
MAX_PACKED_NUMBERS = 3_000_000
MAX_CHARACTERS = 100_000
MAX_PICTURE_CHARACTERS = 4_000_000
# Longer runs of real numbers travel as bytes and arrive as an array.
PACKED_FROM = 1000

Probe = tuple[float, ...]


@dataclass(frozen=True)
class Symbolic:
    """A SymPy object with free symbols, as SymPy prints it."""

    text: str


@dataclass(frozen=True)
class Tabulated:
    """A callable, known by its value at each tuple of arguments."""

    values: dict[Probe, Any]


@dataclass(frozen=True)
class Opaque:
    """Something that is no kind of answer. The description is a noun phrase."""

    description: str


@dataclass(frozen=True)
class Picture(Opaque):
    """A Matplotlib figure, for a person to mark. `png` is in base 64."""

    png: str


class Labelled(list[Any]):
    """The rows of a pandas table or series, with its `columns` if they have names.

    `grid` is its index, if that holds numbers other than the usual 0, 1, 2, ...
    """

    columns: Sequence[str] = ()
    grid: Sequence[float] = ()

    def by_column(self) -> dict[str, "Labelled"]:
        pairs = zip(self.columns, zip(*self, strict=False), strict=False)
        return {name: _labelled(column, (), self.grid) for name, column in pairs}

    def with_grid(self) -> list[Any]:
        """Return `[grid, values]` if it is one column on a grid, and else its rows."""
        is_column = all(not isinstance(row, list) or len(row) == 1 for row in self)
        return [list(self.grid), list(self)] if self.grid and is_column else self


def _labelled(rows: Iterable[Any], columns: Sequence[str], grid: Sequence[float]) -> Labelled:
    labelled = Labelled(rows)
    labelled.columns, labelled.grid = columns, grid
    return labelled


class _TooLargeError(Exception):
    pass


def to_plain(value: Any, probes: Sequence[Probe] = ()) -> Any:
    """JSON data for `value`. A callable in it is evaluated at each of `probes`."""
    if type(value) in (float, np.float64):
        return float(value)
    if type(value) in (tuple, list) and _are_few_floats(value):
        return list(map(float, value))
    try:
        return _Encoder(probes).encode(value, 0)
    except _TooLargeError:
        return {"opaque": "a value too large or too deeply nested to be an answer"}


def drawn(value: Any) -> Any:
    """Return pictures in place of Matplotlib's figures, axes or lines, and else the value."""
    if "matplotlib.figure" not in sys.modules:
        return value
    parts = value.flat if isinstance(value, np.ndarray) else value
    parts = parts if isinstance(value, list | tuple | np.ndarray) else [value]
    figures = dict.fromkeys(getattr(part, "figure", None) for part in islice(parts, 100))
    pictures = []
    for figure in (x for x in figures if isinstance(x, sys.modules["matplotlib.figure"].Figure)):
        figure.savefig(png := io.BytesIO(), format="png", dpi=90, bbox_inches="tight")
        pictures.append(Picture("a figure", base64.b64encode(png.getvalue()).decode()))
    return pictures or value


def from_plain(data: Any) -> Any:
    """The value that `to_plain` described. Data that it cannot have written is `Opaque`."""
    if type(data) is float or (type(data) is list and _are_few_floats(data)):
        return data
    try:
        return _Decoder().decode(data, 0)
    except (_TooLargeError, ValueError, TypeError, OverflowError):
        return Opaque("a value that could not be read")


def _are_few_floats(values: Sequence[Any]) -> bool:
    return len(values) <= PACKED_FROM and set(map(type, values)) <= {float, np.float64}


class _Bounded:
    items = 0

    def count(self, depth: int, items: int = 1) -> None:
        self.items += items
        if depth > MAX_DEPTH or self.items > MAX_ITEMS:
            raise _TooLargeError


class _Encoder(_Bounded):
    def __init__(self, probes: Sequence[Probe]) -> None:
        self.probes = probes

    def encode(self, value: Any, depth: int) -> Any:
        self.count(depth)
        if value is None or type(value) in (float, bool):
            return value
        if type(value) in (list, tuple):
            return self._sequence(value, depth)
        if type(value) is np.float64:
            return float(value)
        if isinstance(value, str):
            if len(value) > MAX_CHARACTERS:
                raise _TooLargeError
            return str.__str__(value)
        if isinstance(value, np.ndarray | np.generic):
            return self._array(value, depth)
        if type(value) is Picture:
            return {"picture": value.png}
        if _is_a(value, "sympy", "Basic", "MatrixBase", "NDimArray"):
            return self._sympy(value, depth)
        if isinstance(value, numbers.Complex | Decimal):
            return _number(value)
        if (fields := _fields(value)) is not None:
            return {"dict": [[str(key), self.encode(item, depth + 1)] for key, item in fields]}
        if _is_a(value, "pandas", "DataFrame", "Series"):
            return self._pandas(value, depth)
        if _is_a(value, "mpmath", "matrix"):
            return self.encode(value.tolist(), depth)
        if _is_a(value, "scipy.sparse", "spmatrix", "sparray"):
            return self._array(value.toarray(), depth)
        if callable(value):
            return self._table(value, depth)
        if hasattr(value, "__array__"):
            return self._array(np.asarray(value), depth)
        if isinstance(value, set | frozenset):
            return self._sequence(sorted(value, key=str), depth)
        if isinstance(value, Iterable) and not isinstance(value, bytes | bytearray):
            return self._sequence(iter(value), depth)
        if depth == 0 and (attributes := _attributes(value)):
            return self.encode(attributes, depth)
        return {"opaque": f"an object of type {type(value).__name__}"}

    def _array(self, array: np.ndarray | np.generic, depth: int) -> Any:
        if array.size > MAX_PACKED_NUMBERS:
            raise _TooLargeError
        # From NumPy 2.5, whatever is computed from `eig` is complex, even where it is real.
        if array.dtype.kind == "c" and not array.imag.any():
            array = array.real
        if array.size > PACKED_FROM and array.dtype.kind in "biuf":
            packed = base64.b64encode(np.asarray(array, dtype="<f8").tobytes())
            return {"array": [list(array.shape), packed.decode()]}
        if array.dtype.kind in "fc":  # a long double would stay a NumPy scalar
            array = array.astype(float if array.dtype.kind == "f" else complex)
        return self.encode(array.tolist(), depth)

    def _pandas(self, table: Any, depth: int) -> Any:
        rows, index = self._array(np.asarray(table), depth), np.asarray(table.index)
        columns = [x for x in getattr(table, "columns", ()) if isinstance(x, str)]
        has_grid = index.dtype.kind in "iuf" and not np.array_equal(index, range(len(index)))
        grid = index.astype(float).tolist() if has_grid else []
        return {"labelled": [rows, columns, grid]} if columns or grid else rows

    def _sequence(self, source: Iterable[Any], depth: int) -> Any:
        items = list(islice(source, MAX_PACKED_NUMBERS + 1))
        if len(items) > PACKED_FROM and all(isinstance(x, float | int | np.number) for x in items):
            array = np.array(items)
            if array.dtype != object:
                return self._array(array, depth)
        # Encoding runs on the student's clock, so a row of floats is taken whole.
        if set(map(type, items)) == {float}:
            self.count(depth + 1, len(items))
            return items
        return [self.encode(item, depth + 1) for item in items]

    def _sympy(self, value: Any, depth: int) -> Any:
        if _is_a(value, "sympy", "MatrixBase", "NDimArray"):
            return self.encode(value.tolist(), depth)
        if _is_a(value, "sympy", "Dict"):
            return self.encode(dict(value), depth)
        if _is_a(value, "sympy", "Tuple", "FiniteSet") or value is sys.modules["sympy"].EmptySet:
            return self._sequence(value.args, depth)
        if _is_a(value, "sympy.logic.boolalg", "BooleanAtom"):
            return bool(value)
        if _is_a(value, "sympy", "Lambda"):
            return self._table(value, depth)
        if value.is_Integer:
            return _number(int(value))
        if not value.free_symbols:
            try:
                number = complex(value.evalf(20))
            except (TypeError, AttributeError):
                pass  # an interval, say: its text is all that we have
            else:
                return _number(number if number.imag and number == number else number.real)
        return {"symbolic": self.encode(str(value), depth)}

    def _table(self, function: Callable[..., Any], depth: int) -> Any:
        # A function that returns functions is no answer, and following it might never end.
        probes, self.probes = self.probes, ()
        rows = [[list(map(float, probe)), self._at(function, probe, depth)] for probe in probes]
        self.probes = probes
        return {"table": rows}

    def _at(self, function: Callable[..., Any], probe: Probe, depth: int) -> Any:
        try:
            value = function(*probe)
        except Exception as error:
            try:
                value = np.squeeze(function(*(np.array([x]) for x in probe)))
            except Exception:
                return {"opaque": describe(error)}
        return self.encode(value, depth + 1)


def _is_a(value: Any, module: str, *classes: str) -> bool:
    """Whether the value is of one of these classes, without importing their module."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, c) for c in classes))


def _number(value: Any) -> Any:
    if not isinstance(value, numbers.Real | Decimal):
        parts = [float(value.real), float(value.imag)]
        return {"complex": parts} if value.imag else parts[0]
    try:
        real = float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf
    return int(value) if isinstance(value, numbers.Integral) else real


def _fields(value: Any) -> Iterable[tuple[Any, Any]] | None:
    """The named parts of a value, if its parts have names."""
    if isinstance(value, Mapping):
        return value.items()
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return zip(value._fields, value, strict=False)
    if dataclasses.is_dataclass(value) and not callable(value):
        return [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, SimpleNamespace):
        return vars(value).items()
    if _is_a(value, "pandas", "DataFrame") and 1 in value.shape:
        return _fields(value.iloc[0] if len(value) == 1 else value.iloc[:, 0])
    if _is_a(value, "pandas", "Series") and all(isinstance(key, str) for key in value.index):
        return value.items() if len(value) else None
    return None


def _attributes(value: Any) -> dict[str, Any]:
    """What an object of the student's own class holds, be it stored or a property."""
    properties = [name for name, member in vars(type(value)).items() if type(member) is property]
    names = [*getattr(value, "__dict__", ()), *getattr(value, "__slots__", ()), *properties]
    return {name: getattr(value, name, None) for name in names if not name.startswith("_")}


class _Decoder(_Bounded):
    def decode(self, data: Any, depth: int) -> Any:
        self.count(depth)
        if data is None or type(data) in (float, bool) or (type(data) is int and abs(data) < 1e308):
            return data
        match data:
            case int():
                return _number(data)
            case str():
                return _text(data)
            case [_, *_] if _are_few_floats(data):
                self.count(depth + 1, len(data))
                return data
            case list():
                return [self.decode(item, depth + 1) for item in data]
            case {"dict": list(pairs)}:
                return {printable(key): item for key, item in self._pairs(pairs, depth)}
            case {"table": list(rows)}:
                return Tabulated({tuple(map(float, x)): y for x, y in self._pairs(rows, depth)})
            case {"labelled": [rows, list(columns), list(grid)]}:
                rows = self.decode(rows, depth + 1)
                rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
                if isinstance(rows, list) and all(isinstance(x, list) for x in rows if columns):
                    return _labelled(rows, list(map(printable, columns)), list(map(float, grid)))
            case {"complex": [float(real), float(imaginary)]}:
                return complex(real, imaginary)
            case {"array": [list(shape), str(packed)]} if len(shape) <= MAX_DEPTH:
                array = np.frombuffer(base64.b64decode(packed), dtype="<f8")
                if PACKED_FROM < array.size <= MAX_PACKED_NUMBERS:
                    return array.reshape(shape).astype(float)
            case {"symbolic": str(text)}:
                return Symbolic(_text(text))
            case {"picture": str(png)} if len(png) <= MAX_PICTURE_CHARACTERS:
                return Picture("a figure", base64.b64encode(base64.b64decode(png)).decode())
            case {"opaque": str(description)}:
                return Opaque(printable(description))
        raise ValueError("not plain data")

    def _pairs(self, pairs: list[Any], depth: int) -> Iterator[tuple[Any, Any]]:
        return ((key, self.decode(item, depth + 1)) for key, item in pairs)


def _text(text: str) -> str:
    if len(text) > MAX_CHARACTERS:
        raise _TooLargeError
    # A lone surrogate would raise later, when a report is written.
    return text.encode(errors="replace").decode()
