"""The values of simple MATLAB expressions: arithmetic on numbers, arrays, texts and structures.

Dynare hands MATLAB every expression outside the model block, so those are worked out here too.
A number is a 1-by-1 array, a cell array is a list, and a structure is a mapping.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.dynare import limits
from oracle.dynare.expressions import FUNCTIONS
from oracle.dynare.source import LimitError, ModelFileError
from oracle.dynare.syntax import Node
from oracle.errors import suggestion

_FAULTS = (TypeError, ValueError, IndexError, KeyError, AttributeError, ArithmeticError)


@dataclass(frozen=True)
class Unknown:
    """A value that could not be worked out. That matters only if something is set from it."""

    cause: ModelFileError


class UnknownValueError(ModelFileError):
    """An expression uses a value that an earlier statement left `Unknown`."""


def _array(value: Any) -> NDArray:
    """Return numbers as a matrix. Truth values stay so, since they index by position."""
    if isinstance(value, str | list | Mapping):
        raise TypeError
    array = np.atleast_2d(value)
    return array if array.dtype == bool else array.astype(float, copy=False)


def _numbers(value: Any) -> NDArray:
    return _array(value).astype(float, copy=False)


def _fitting(*shape: float) -> tuple[int, ...]:
    if math.prod(max(x, 1) for x in shape) > limits.ARRAY_ENTRIES:
        raise OverflowError
    return tuple(max(int(x), 0) for x in shape)


def _shape(*sizes: Any) -> tuple[int, ...]:
    given = [x for size in sizes for x in _numbers(size).ravel()] or [1]
    rows, columns = given * 2 if len(given) == 1 else given
    return _fitting(rows, columns)


def _each(function: Callable[..., Any]) -> Callable[..., Any]:
    def apply(*values: Any) -> Any:
        arrays = [_numbers(value) for value in values]
        _fitting(*np.broadcast_shapes(*(array.shape for array in arrays)))
        return function(*arrays)

    return apply


def _along(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Return a function that works down columns, or along a single row."""

    def apply(x: Any, dimension: Any = None) -> Any:
        axis = int(len(_numbers(x)) == 1) if dimension is None else int(dimension.item()) - 1
        return function(_numbers(x), axis=axis, **options)

    return apply


def _extreme(pair: np.ufunc) -> Callable[..., Any]:
    one = _along(pair.reduce, keepdims=True)
    return lambda x, y=None: one(x) if y is None else _each(pair)(x, y)


def _product(a: Any, b: Any) -> Any:
    a, b = _numbers(a), _numbers(b)
    return a * b if 1 in (a.size, b.size) else _fitting(len(a), b.shape[1]) and a @ b


def _left_division(a: Any, b: Any) -> Any:
    a, b = _numbers(a), _numbers(b)
    return b / a if a.size == 1 else np.linalg.solve(a, b)


def _power(a: Any, b: Any) -> Any:
    a, n = _numbers(a), _numbers(b).item()
    return a**n if a.size == 1 else np.linalg.matrix_power(a, [int(n)][n != int(n)])


def _size(x: Any) -> tuple[int, ...]:
    if isinstance(x, list) and len(x) > 1:  # a row and a column of cells are not told apart
        raise TypeError
    return (1, len(x)) if isinstance(x, str | list) else _array(x).shape


def _count(x: Any) -> int:
    return len(x) if isinstance(x, str | list) else _array(x).size


def _same_text(a: Any, b: Any) -> Any:
    texts, text = (a, b) if isinstance(a, list) else (b, a)
    if not isinstance(text, str):
        raise TypeError
    return np.array([[x == text] for x in texts]) if isinstance(texts, list) else text == texts


def _find(x: Any) -> Any:
    places = np.flatnonzero(_array(x).T) + 1.0
    return places if len(_array(x)) == 1 else places[:, None]


def _matching(text: str, texts: list[str], exact: str = "") -> Any:
    return _find(np.array([[x == text if exact else x.startswith(text)] for x in texts]))


def _normal(name: str) -> Callable[..., Any]:
    value = FUNCTIONS[name].value
    return _each(lambda x, mean=0, std=1: value((x - mean) / std) / std ** (name == "normpdf"))


_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "*": _product,
    "/": lambda a, b: _left_division(_array(b).T, _array(a).T).T,
    "\\": _left_division,
    "^": _power,
    **{
        sign: _each(function)  # type: ignore[arg-type]
        for sign, function in {
            "+": operator.add,
            "-": operator.sub,
            ".*": operator.mul,
            "./": operator.truediv,
            ".^": operator.pow,
            "<": operator.lt,
            ">": operator.gt,
            "<=": operator.le,
            ">=": operator.ge,
            "==": operator.eq,
            "!=": operator.ne,
            "~=": operator.ne,
            "&": np.logical_and,
            "|": np.logical_or,
        }.items()
    },
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _each(operation.value) for name, operation in FUNCTIONS.items()},
    **{
        name: _each(getattr(np, name))
        for name in ("floor", "ceil", "log2", "log1p", "isnan", "isinf", "power", "real")
    },
    **{name: _along(getattr(np, name), keepdims=True) for name in ("sum", "prod", "mean")},
    **{name: _along(getattr(np, name), keepdims=True) for name in ("any", "all", "median")},
    **{name: _along(getattr(np, name)) for name in ("cumsum", "cumprod")},
    **{
        name: lambda *sizes, value=value: np.full(_shape(*sizes), value)
        for names, value in {
            "zeros": 0.0,
            "ones": 1.0,
            "nan NaN": math.nan,
            "inf Inf": math.inf,
            "true": True,
            "false": False,
        }.items()
        for name in names.split()
    },
    "pi": lambda: math.pi,
    "eps": lambda: 2.0**-52,
    "max": _extreme(np.fmax),
    "min": _extreme(np.fmin),
    "normpdf": _normal("normpdf"),
    "normcdf": _normal("normcdf"),
    "norminv": _each(lambda p, m=0, s=1: m + s * np.vectorize(NormalDist().inv_cdf)(p)),
    "gamma": _each(np.vectorize(math.gamma)),
    "round": _each(lambda x: np.copysign(np.floor(abs(x) + 0.5), x)),
    "fix": _each(np.trunc),
    "mod": _each(lambda a, b: np.where(b == 0, a, np.mod(a, b))),
    "rem": _each(np.fmod),
    "eye": lambda *sizes: np.eye(_shape(*sizes)[0], _shape(*sizes)[1]),
    "linspace": lambda a, b, n=100: np.linspace(a.item(), b.item(), _shape(1, n)[1]),
    "repmat": lambda x, *n: _fitting(x.size, *_shape(*n)) and np.tile(x, _shape(*n)),
    "inv": lambda x: np.linalg.inv(_numbers(x)),
    "chol": lambda x: np.linalg.cholesky(_numbers(x).T).T,
    "diag": lambda x: _shape(x.size) and np.diagflat(x) if 1 in x.shape else np.diag(x)[:, None],
    "size": lambda x, n=None: np.array(_size(x) if n is None else _size(x)[int(n.item()) - 1]),
    "numel": _count,
    "length": lambda x: max(x.shape) if isinstance(x, np.ndarray) and x.size else _count(x),
    "isempty": lambda x: not _count(x),
    "find": _find,
    "strcmp": _same_text,
    "strmatch": _matching,
    "struct": dict,
}


class Evaluator:
    """Works out expressions, with a bound on all the memory that they take."""

    def __init__(self, room: int) -> None:
        self._room, self._entries = room, 0

    def value(self, node: Node, names: Mapping[str, Any], end: int | None = None) -> Any:
        """Return the value of `node`, where `end` is the last index of what it subscripts."""
        try:
            with np.errstate(all="ignore"):
                value = self._work_out(node, names, end)
        except _FAULTS:
            raise ModelFileError(node.line, "the expression cannot be worked out.") from None
        if isinstance(value, Unknown):
            raise UnknownValueError(value.cause.line, value.cause.problem)
        if not isinstance(value, str | list | Mapping):
            value = _array(value)
        return self._counted(value, node.line)

    def number(self, node: Node, names: Mapping[str, Any]) -> float:
        value = self.value(node, names)
        if not isinstance(value, np.ndarray) or value.size != 1:
            raise ModelFileError(node.line, "the value must be one number.")
        return float(value.item())

    def holds(self, node: Node, names: Mapping[str, Any]) -> bool:
        value = self.value(node, names)
        if not isinstance(value, np.ndarray) or np.isnan(value).any():
            raise ModelFileError(node.line, "the condition is neither true nor false.")
        return bool(value.size and value.all())

    def updated(self, old: Any, path: Sequence[Node], new: Any, names: Mapping[str, Any]) -> Any:
        """Return `old` with `new` at a path of fields and subscripts. `old` may be None."""
        if not path:
            return new
        step, *rest = path
        if isinstance(old, Unknown):
            return old
        try:
            if step.kind == "field":
                old = {} if old is None else old
                return {**old, step.value: self.updated(old.get(step.value), rest, new, names)}
            if rest or step.kind != "call":
                raise TypeError
            old = np.zeros((0, 0)) if old is None else _numbers(old)
            value = _with_entries(old, self._subscripts(old, step.parts[1:], names), _numbers(new))
        except _FAULTS:
            raise ModelFileError(step.line, "this kind of assignment is not read.") from None
        return self._counted(value, step.line)

    def _counted(self, value: Any, line: int) -> Any:
        self._entries += 1 if isinstance(value, Mapping) else _count(value)
        if self._entries > self._room:
            raise LimitError(line, f"the arrays have over {self._room:,} entries.")
        return value

    def _work_out(self, node: Node, names: Mapping[str, Any], end: int | None) -> Any:
        def value(part: Node) -> Any:
            return self.value(part, names, end)

        match node.kind, node.parts:
            case "number" | "string", _:
                return node.value
            case "name", _ if node.value == "end" and end is not None:
                return end
            case "name", _:
                return names[node.value] if node.value in names else _function(node, names)()
            case "call", [Node(kind="name") as name, *arguments] if name.value not in names:
                return _function(name, names)(*map(value, arguments))
            case "call" | "index", [target, *subscripts]:
                return self._entries_of(value(target), subscripts, node.kind, names)
            case "field", [structure]:
                if node.value not in (fields := value(structure)):
                    raise ModelFileError(node.line, f'the field "{node.value}" is not known.')
                return fields[node.value]
            case "unary", [operand] if node.value == "'":
                return x if isinstance(x := value(operand), list) else _array(x).T
            case "unary", [operand]:
                x = _numbers(value(operand))
                return {"+": x, "-": -x}.get(node.value, x == 0)
            case "chain", parts if node.value[0] in ("||", "&&"):
                truths = (self.holds(part, names) for part in parts)
                return any(truths) if node.value[0] == "||" else all(truths)
            case "chain", parts if node.value[0] == ":":
                first, *others = (_numbers(value(part)).item() for part in parts)
                step, last = others if len(others) > 1 else (1, *others)
                count = math.floor((last - first) / step + 1e-10) + 1
                return first + step * np.arange(*_fitting(count))
            case "chain", [first, *others]:
                result = value(first)
                for sign, other in zip(node.value, others, strict=True):
                    result = _OPERATORS[sign](result, value(other))
                return result
            case "array", rows:
                return _joined([[value(x) for x in row.parts] for row in rows], node.value)
        raise TypeError

    def _subscripts(self, whole: Any, parts: Sequence[Node], names: Mapping[str, Any]) -> list[Any]:
        """Return each subscript as an array of positions from zero."""
        found = []
        for part, end in zip(parts, _size(whole) if parts[1:] else [_count(whole)], strict=True):
            is_all = part.kind == "colon"
            places = np.arange(1.0, end + 1)[:, None] if is_all else self.value(part, names, end)
            places = _numbers(_find(places)) if places.dtype == bool else places
            if np.any((places < 1) | (places != places.round()) | (places > limits.ARRAY_ENTRIES)):
                raise IndexError
            found.append(places.astype(int) - 1)
        _fitting(*(places.size for places in found))
        return found

    def _entries_of(
        self, whole: Any, parts: Sequence[Node], kind: str, names: Mapping[str, Any]
    ) -> Any:
        subscripts = self._subscripts(whole, parts, names)
        if isinstance(whole, list):
            (places,) = subscripts
            return whole[places.item()] if kind == "index" else [whole[i] for i in places.flat]
        if kind == "index":
            raise TypeError
        if len(subscripts) == 2:
            return whole[np.ix_(*(places.T.ravel() for places in subscripts))]
        entries = whole.T.ravel()[subscripts[0]]
        if (
            parts[0].kind == "colon"
            or whole.size == 1
            or 1 not in {*whole.shape} & {*entries.shape}
        ):
            return entries
        return entries.reshape((1, -1) if len(whole) == 1 else (-1, 1))


def _function(name: Node, names: Mapping[str, Any]) -> Callable[..., Any]:
    if function := _FUNCTIONS.get(name.value):
        return function
    if name.value.lower() in FUNCTIONS:  # Dynare's own are read in any case
        return _FUNCTIONS[name.value.lower()]
    hint = suggestion(name.value, list(names)[:2000])
    problem = f'"{name.value}" is neither declared nor a supported function.'
    raise ModelFileError(name.line, problem + (hint if "?" in hint else ""))


def _joined(rows: list[list[Any]], bracket: str) -> Any:
    entries = [x for row in rows for x in row]
    if bracket == "{":
        if len(rows) > 1 and len(entries) > len(rows):
            raise TypeError
        return entries
    _fitting(sum(map(_count, entries)))
    if len(rows) == 1 and all(isinstance(x, str) for x in entries):
        return "".join(entries)
    blocks = [[_array(x) for x in row if _count(x)] for row in rows]
    return np.block([row for row in blocks if row]) if any(blocks) else np.zeros((0, 0))


def _with_entries(old: NDArray, subscripts: list[NDArray], new: NDArray) -> NDArray:
    """Return a copy of `old` with these entries set, grown with zeros as far as they need."""
    places = [subscript.T.ravel() for subscript in subscripts]
    if len(places) == 1 and min(old.shape) > 1:
        flat = old.T.flatten()
        flat[places[0]] = new.T.ravel()
        return flat.reshape(old.T.shape).T
    if len(places) == 1:
        places.insert(int(len(old) > 1), np.zeros(1, int))
    shape = _fitting(*(max(n, x.max() + 1) for n, x in zip(old.shape, places, strict=True)))
    result, block = np.zeros(shape), (len(places[0]), len(places[1]))
    result[: len(old), : old.shape[1]] = old
    if new.size != 1 and new.squeeze().shape != np.empty(block).squeeze().shape:
        raise ValueError
    result[np.ix_(places[0], places[1])] = new if new.size == 1 else new.reshape(block)
    return result
