"""Dynare's expressions as functions of a lookup.

Every operation accepts the tiny imaginary parts by which the model is differentiated: whatever
compares or branches looks at real parts only.
"""

import math
import operator
from collections.abc import Callable, Collection
from functools import reduce
from typing import Any

import numpy as np
from lark import Token, Tree

from oracle.dynare.source import ModelFileError, UndeclaredError
from oracle.errors import suggestion
from oracle.kernel.differences import STEP_SAFE
from oracle.solvers.dsge.dynamic_system import Lookup, later

Formula = Callable[[Lookup], Any]


def _comparison(holds: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda a, b: 1.0 * holds(np.real(a), np.real(b))


def _either(first: Any, a: Any, b: Any) -> Any:
    return np.where(first, a, b)[()]


def _with_slope(value: Callable[[Any], Any], slope: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Extend a real function to tiny imaginary parts."""

    def extended(x: Any) -> Any:
        if not np.iscomplexobj(x):
            return value(x)
        return value(x.real) + 1j * np.where(x.imag == 0, 0, x.imag * slope(x.real))

    return extended


def _normal_density(x: Any, mean: Any = 0, std: Any = 1) -> Any:
    return np.exp(-(((x - mean) / std) ** 2) / 2) / (std * np.sqrt(2 * np.pi))


def _normal_probability(x: Any, mean: Any = 0, std: Any = 1) -> Any:
    below = np.vectorize(lambda z: math.erfc(-z / math.sqrt(2)) / 2)
    return _with_slope(below, _normal_density)((x - mean) / std)


def _power(base: Any, exponent: Any) -> Any:
    """Return a power through which a complex step passes.

    A negative base needs its sign set aside, or rounding error would swamp the tiny step.
    """
    if np.iscomplexobj(base) and not np.any(np.imag(exponent)):
        n = np.real(exponent)
        return _with_slope(lambda x: x**n, lambda x: np.where(n == 0, 0, n * x ** (n - 1)))(base)
    return base**exponent


_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": _power,
    "<": _comparison(operator.lt),
    ">": _comparison(operator.gt),
    "<=": _comparison(operator.le),
    ">=": _comparison(operator.ge),
    "==": _comparison(operator.eq),
    "!=": _comparison(operator.ne),
}
_ELEMENTARY = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _ELEMENTARY.split()},
    "ln": np.log,
    "cbrt": _with_slope(np.cbrt, lambda x: np.cbrt(x) ** -2 / 3),
    **STEP_SAFE,
    "max": lambda a, b: _either(np.real(a) > np.real(b), a, b),
    "min": lambda a, b: _either(np.real(b) > np.real(a), a, b),
    "normpdf": _normal_density,
    "normcdf": _normal_probability,
    "erf": lambda x: 2 * _normal_probability(np.sqrt(2) * x) - 1,
    "erfc": lambda x: 2 * _normal_probability(-np.sqrt(2) * x),
}
_ARGUMENT_COUNTS = {"max": (2,), "min": (2,), "normpdf": (1, 3), "normcdf": (1, 3)}


def compile_expression(tree: Any, names: Collection[str]) -> Formula:
    """The expression as a function. It may use `names`, with or without a lead or lag."""
    match tree.data, tree.children:
        case "number", [digits]:
            number = np.float64(digits.lower().replace("d", "e"))
            return lambda at: number
        case "name", [name]:
            return _variable(name, 0, names)
        case "call", [name, *arguments] if name in names:
            return _variable(name, _date(name, arguments), names)
        case "call", [name, *arguments]:
            return _call(name, [compile_expression(a, names) for a in arguments], names)
        case "unary", [sign, operand]:
            inner = compile_expression(operand, names)
            return inner if sign == "+" else lambda at: -inner(at)
    return _chain(tree, names)


def _chain(tree: Any, names: Collection[str]) -> Formula:
    """A run of binary operators, as a loop: a long sum would overflow the stack."""
    links = []
    while tree.data == "binary":
        tree, symbol, right = tree.children
        links.append((_OPERATORS[symbol], compile_expression(right, names)))
    first = compile_expression(tree, names)
    return lambda at: reduce(lambda x, link: link[0](x, link[1](at)), links[::-1], first(at))


def _variable(name: Token, date: int, names: Collection[str]) -> Formula:
    if name not in names:
        error = UndeclaredError(name.line, f'"{name}" is not declared.{suggestion(name, names)}')
        error.name = str(name)
        raise error
    plain = str(name)
    return lambda at: at(plain, date)


def _date(name: Token, arguments: list[Any]) -> int:
    match arguments:
        case [Tree("number", [Token(value=digits)])] if digits.isdigit():
            return int(digits)
        case [Tree("unary", [sign, inner])]:
            return _date(name, [inner]) * (-1 if sign == "-" else 1)
    problem = f'the lead or lag of "{name}" must be a whole number. Is a "*" missing?'
    raise ModelFileError(name.line, problem)


def _call(name: Token, arguments: list[Formula], names: Collection[str]) -> Formula:
    function = name.lower()
    if function not in (*_FUNCTIONS, "steady_state", "diff"):
        problem = f'"{name}" is neither declared nor a supported function.'
        raise ModelFileError(name.line, problem + suggestion(name, [*names, *_FUNCTIONS]))
    if len(arguments) not in _ARGUMENT_COUNTS.get(function, (1,)):
        raise ModelFileError(name.line, f'"{name}" cannot take {len(arguments)} argument(s).')
    if function == "steady_state":
        return lambda at: arguments[0](lambda x, _: at(x, None))
    if function == "diff":
        return lambda at: arguments[0](at) - arguments[0](later(at, -1))
    return lambda at: _FUNCTIONS[function](*(argument(at) for argument in arguments))
