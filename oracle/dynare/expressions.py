"""A model's equations as straight-line programs, with their derivatives.

A `#` local is worked out once for each date, however often it is used. Every operation accepts the
tiny imaginary parts of a complex step: whatever compares or branches looks at real parts only.
"""

import math
import operator
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.dynare import limits
from oracle.dynare.source import LimitError, ModelFileError
from oracle.dynare.syntax import Node
from oracle.errors import suggestion
from oracle.kernel.differences import STEP_SAFE
from oracle.solvers.dsge.dynamic_system import Lookup


class Operation(NamedTuple):
    """A function, and its derivative in each argument, which takes the same arguments."""

    value: Callable[..., Any]
    slopes: Sequence[Callable[..., Any]]


def _either(first: Any, a: Any, b: Any) -> Any:
    return np.where(first, a, b)[()]


def _with_slope(value: Callable[[Any], Any], slope: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Extend a real function to tiny imaginary parts."""

    def extended(x: Any) -> Any:
        if not np.iscomplexobj(x):
            return value(x)
        return value(x.real) + 1j * np.where(x.imag == 0, 0, x.imag * slope(x.real))

    return extended


def _density(x: Any) -> Any:
    return np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


def _power(base: Any, exponent: Any) -> Any:
    """Return a power through which a complex step passes.

    A negative base needs its sign set aside, or rounding error would swamp the tiny step.
    """
    if base.dtype.kind == "c" and (exponent.dtype.kind != "c" or not exponent.imag.any()):
        n = exponent.real
        return _with_slope(lambda x: x**n, lambda x: np.where(n == 0, 0, n * x ** (n - 1)))(base)
    return base**exponent


def _comparison(holds: Callable[[Any, Any], Any]) -> Operation:
    return Operation(lambda a, b: np.float64(1) * holds(a.real, b.real), [lambda a, b: 0] * 2)


def _choice(is_first: Callable[[Any, Any], Any]) -> Operation:
    slopes = [lambda a, b: is_first(a.real, b.real), lambda a, b: ~is_first(a.real, b.real)]
    return Operation(lambda a, b: _either(is_first(a.real, b.real), a, b), slopes)


_probability = _with_slope(np.vectorize(lambda z: math.erfc(-z / math.sqrt(2)) / 2), _density)
_cube_root = _with_slope(np.cbrt, lambda x: np.cbrt(x) ** -2 / 3)
_ROOT_2 = math.sqrt(2)
_OF_ONE: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "exp": (np.exp, np.exp),
    "log": (np.log, lambda x: 1 / x),
    "ln": (np.log, lambda x: 1 / x),
    "log10": (np.log10, lambda x: 1 / (x * math.log(10))),
    "sqrt": (np.sqrt, lambda x: 0.5 / np.sqrt(x)),
    "cbrt": (_cube_root, lambda x: 1 / (3 * _cube_root(x) ** 2)),
    "sin": (np.sin, np.cos),
    "cos": (np.cos, lambda x: -np.sin(x)),
    "tan": (np.tan, lambda x: 1 / np.cos(x) ** 2),
    "asin": (np.arcsin, lambda x: 1 / np.sqrt(1 - x * x)),
    "acos": (np.arccos, lambda x: -1 / np.sqrt(1 - x * x)),
    "atan": (np.arctan, lambda x: 1 / (1 + x * x)),
    "sinh": (np.sinh, np.cosh),
    "cosh": (np.cosh, np.sinh),
    "tanh": (np.tanh, lambda x: 1 / np.cosh(x) ** 2),
    "asinh": (np.arcsinh, lambda x: 1 / np.sqrt(x * x + 1)),
    "acosh": (np.arccosh, lambda x: 1 / np.sqrt(x * x - 1)),
    "atanh": (np.arctanh, lambda x: 1 / (1 - x * x)),
    "abs": (STEP_SAFE["abs"], STEP_SAFE["sign"]),
    "sign": (STEP_SAFE["sign"], lambda x: 0),
    "normpdf": (_density, lambda x: -x * _density(x)),
    "normcdf": (_probability, _density),
    "erf": (
        lambda x: 2 * _probability(_ROOT_2 * x) - 1,
        lambda x: 2 * _ROOT_2 * _density(_ROOT_2 * x),
    ),
    "erfc": (
        lambda x: 2 * _probability(-_ROOT_2 * x),
        lambda x: -2 * _ROOT_2 * _density(_ROOT_2 * x),
    ),
}
FUNCTIONS = {name: Operation(value, [slope]) for name, (value, slope) in _OF_ONE.items()} | {
    "max": _choice(operator.gt),
    "min": _choice(operator.lt),
}
_NEGATION = Operation(operator.neg, [lambda x: -1])
_OPERATORS = {
    "+": Operation(operator.add, [lambda a, b: 1, lambda a, b: 1]),
    "-": Operation(operator.sub, [lambda a, b: 1, lambda a, b: -1]),
    "*": Operation(operator.mul, [lambda a, b: b, lambda a, b: a]),
    "/": Operation(operator.truediv, [lambda a, b: 1 / b, lambda a, b: -a / b / b]),
    "^": Operation(
        _power,
        [
            lambda a, b: _either(b == 0, 0, b * _power(a, b - 1)),
            lambda a, b: _power(a, b) * np.log(a),
        ],
    ),
    "<": _comparison(operator.lt),
    ">": _comparison(operator.gt),
    "<=": _comparison(operator.le),
    ">=": _comparison(operator.ge),
    "==": _comparison(operator.eq),
    "!=": _comparison(operator.ne),
}
_ARGUMENT_COUNTS = {"max": (2,), "min": (2,), "normpdf": (1, 3), "normcdf": (1, 3)}


def dated(node: Node, names: Collection[str]) -> tuple[str, int] | None:
    """Return the name and the date, if `node` is one of `names` with or without a lead or lag."""
    if node.kind == "name" and node.value in names:
        return node.value, 0
    if node.kind != "call" or (name := node.parts[0].value) not in names:
        return None
    date, sign = node.parts[-1], 1
    while date.kind == "unary":
        date, sign = date.parts[0], -sign if date.value == "-" else sign
    if len(node.parts) != 2 or date.kind != "number" or not date.value.is_integer():
        problem = f'the lead or lag of "{name}" must be a whole number. Is a "*" missing?'
        raise ModelFileError(node.line, problem)
    if date.value > limits.LAG:
        raise LimitError(node.line, f'"{name}" has a lead or lag of over {limits.LAG} periods.')
    return name, sign * int(date.value)


def check_expression(node: Node, names: Collection[str]) -> None:
    """Raise unless the expression uses only these names, and the functions of a model block."""
    if dated(node, names):
        return
    parts = node.parts
    if node.kind == "name":
        problem = f'"{node.value}" is not declared.{suggestion(node.value, names)}'
        raise ModelFileError(node.line, problem)
    if node.kind == "field":
        raise ModelFileError(node.line, "a MATLAB structure cannot be read in the model block.")
    if node.kind == "call":
        name, parts = str(parts[0].value), parts[1:]
        if name.lower() not in (*FUNCTIONS, "steady_state", "diff"):
            problem = f'"{name}" is neither declared nor a supported function.'
            raise ModelFileError(node.line, problem + suggestion(name, [*names, *FUNCTIONS]))
        if len(parts) not in _ARGUMENT_COUNTS.get(name.lower(), (1,)):
            raise ModelFileError(node.line, f'"{name}" cannot take {len(parts)} argument(s).')
    for part in parts:
        check_expression(part, names)


class Trend(NamedTuple):
    """A trend's growth factor, or a variable's deflator. It is `additive` if it is in logs."""

    formula: Node
    additive: bool


class Scope(NamedTuple):
    """What the names of a model block mean. `shifts` holds each variable's offset in time."""

    parameters: Mapping[str, float]
    local_variables: Mapping[str, Node]
    shifts: Mapping[str, int]
    trends: Mapping[str, Trend]
    deflators: Mapping[str, Trend]


class Program:
    """One expression, in which all that depends on parameters alone has been worked out.

    `reads` lists its variables with their dates; the date None is the steady state. Variables
    are detrended, and `log_trend` sets the level of the trends today.
    """

    def __init__(self, node: Node, scope: Scope, log_trend: float = 0) -> None:
        self._scope, self._line, self._log_trend = scope, node.line, log_trend
        self._constants: list[Any] = []
        self._inputs: dict[tuple[str, int | None], int] = {}
        self._steps: list[tuple[int, Operation, tuple[int, ...]]] = []
        self._known: dict[tuple[int, int | None], int] = {}
        with np.errstate(all="ignore"):
            self._result = self._place_of(node, 0)
        self.reads, self.size = list(self._inputs), len(self._constants)

    def __call__(self, at: Lookup) -> Any:
        return self._values([at(name, date) for name, date in self.reads])[self._result]

    def gradient(self, inputs: Sequence[Any] | NDArray) -> list[Any]:
        """Return the derivative in each of `reads`, by one sweep back through the steps."""
        values, weights = self._values(inputs), list[Any]([0.0] * self.size)
        weights[self._result] = 1.0
        for place, operation, sources in reversed(self._steps):
            arguments, weight = [values[source] for source in sources], weights[place]
            for source, slope in zip(sources, operation.slopes, strict=True):
                if self._constants[source] is None:
                    # The branch that a max or a min leaves aside may have no derivative.
                    change = _either(weight == 0, 0, weight * slope(*arguments))
                    weights[source] = weights[source] + change
        return [weights[place] for place in self._inputs.values()]

    def _values(self, inputs: Sequence[Any] | NDArray) -> list[Any]:
        values = self._constants.copy()
        for place, value in zip(self._inputs.values(), inputs, strict=True):
            values[place] = value
        for place, (function, _), sources in self._steps:
            if len(sources) == 2:
                values[place] = function(values[sources[0]], values[sources[1]])
            else:
                values[place] = function(values[sources[0]])
        return values

    def _new_place(self, constant: float | None = None) -> int:
        if len(self._constants) > limits.OPERATIONS:
            raise LimitError(self._line, f"the model takes over {limits.OPERATIONS:,} operations.")
        self._constants.append(None if constant is None else np.float64(constant))
        return len(self._constants) - 1

    def _apply(self, operation: Operation, *sources: int) -> int:
        arguments = [self._constants[source] for source in sources]
        if all(argument is not None for argument in arguments):
            return self._new_place(operation.value(*arguments))
        self._steps.append((place := self._new_place(), operation, sources))
        return place

    def _place_of(self, node: Node, date: int | None) -> int:
        if (id(node), date) not in self._known:
            self._known[id(node), date] = self._compile(node, date)
        return self._known[id(node), date]

    def _compile(self, node: Node, date: int | None) -> int:
        for names in self._scope:
            if found := dated(node, names):
                return self._name(found[0], None if date is None else date + found[1])
        if node.kind == "number":
            return self._new_place(node.value)
        if node.kind == "call":
            return self._call(node.parts[0].value.lower(), node.parts[1:], date)
        place = self._place_of(node.parts[0], date)
        if node.kind == "unary":
            return place if node.value == "+" else self._apply(_NEGATION, place)
        for sign, part in zip(node.value, node.parts[1:], strict=True):
            place = self._apply(_OPERATORS[sign], place, self._place_of(part, date))
        return place

    def _name(self, name: str, date: int | None) -> int:
        parameters, local_variables, shifts, trends, deflators = self._scope
        if abs(date or 0) > limits.LAG:
            raise LimitError(self._line, f'"{name}" has a lead or lag of over {limits.LAG}.')
        if name in local_variables:
            return self._place_of(local_variables[name], date)
        if name in parameters:
            if math.isnan(parameters[name]):
                raise ModelFileError(self._line, f'the parameter "{name}" has no value.')
            return self._new_place(parameters[name])
        if name in trends:
            return self._trend(trends[name], date or 0, 1 + list(trends).index(name))
        read = name, None if date is None else date + shifts[name]
        if read not in self._inputs:
            self._inputs[read] = self._new_place()
        if name not in deflators:
            return self._inputs[read]
        formula, additive = deflators[name]
        scale = self._place_of(formula, read[1])
        return self._apply(_OPERATORS["+" if additive else "*"], self._inputs[read], scale)

    def _trend(self, trend: Trend, date: int, number: int) -> int:
        """Return the place of a trend's level at a date."""
        level = self._log_trend * math.sqrt(number)
        place = self._new_place(level if trend.additive else math.exp(level))
        step = _OPERATORS[("+-" if trend.additive else "*/")[date < 0]]
        for period in range(min(date, 0) + 1, max(date, 0) + 1):
            place = self._apply(step, place, self._place_of(trend.formula, period))
        return place

    def _call(self, function: str, arguments: Sequence[Node], date: int | None) -> int:
        if function == "steady_state":
            return self._place_of(arguments[0], None)
        places = [self._place_of(argument, date) for argument in arguments]
        if function == "diff":
            earlier = self._place_of(arguments[0], None if date is None else date - 1)
            return self._apply(_OPERATORS["-"], places[0], earlier)
        if len(places) < 3:
            return self._apply(FUNCTIONS[function], *places)
        x, mean, std = places
        score = self._apply(_OPERATORS["/"], self._apply(_OPERATORS["-"], x, mean), std)
        place = self._apply(FUNCTIONS[function], score)
        return self._apply(_OPERATORS["/"], place, std) if function == "normpdf" else place
