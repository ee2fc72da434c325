"""Formulas on arrays of 50-digit decimals, for trees too long to write out.

Python's decimals are written in C, and are some fifteen times quicker than mpmath's numbers.
"""

import decimal
import operator
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from decimal import Decimal
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp

DIGITS = 50

_FOLDS: dict[type, Callable[[Any, Any], Any]] = {
    sp.Add: operator.add,
    sp.Mul: operator.mul,
    sp.Pow: operator.pow,
    sp.Max: np.maximum,
    sp.Min: np.minimum,
    sp.And: np.logical_and,
    sp.Or: np.logical_or,
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
}
_FUNCTIONS: dict[type, Callable[[Any], Any]] = {
    # A tree's factors are asked for again by each mistake, and 50 digits of exp are dear.
    sp.exp: np.frompyfunc(lru_cache(1024)(lambda x: _context(DIGITS).exp(x)), 1, 1),
    sp.log: np.frompyfunc(Decimal.ln, 1, 1),
    sp.Abs: abs,
    sp.Not: np.logical_not,
}


def precision() -> AbstractContextManager[decimal.Context]:
    """Arithmetic that cannot overflow, and gives NaN on a branch of a payoff that is not taken."""
    return decimal.localcontext(_context(DIGITS))


def _context(digits: int) -> decimal.Context:
    return decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])


def without_noise(numbers: Any, dropped: int = 10) -> Any:
    """Drop the last digits, so that a price which is truly the strike compares equal to it."""
    return np.frompyfunc(_context(DIGITS - dropped).plus, 1, 1)(numbers)


def in_decimals(formula: Any, values: Mapping[str, Any]) -> Any:
    """The formula, with its symbols looked up by name. A value may be an array of decimals.

    >>> x = sp.Symbol("x")
    >>> with precision():
    ...     print(f"{in_decimals(sp.exp(x) - 1, {'x': 1e-20}):.20e}")
    1.00000000000000000000e-20
    """
    if isinstance(formula, np.ndarray | Decimal):
        return formula
    if isinstance(formula, int | float | np.number):
        return Decimal(str(formula))
    if formula.is_Symbol:
        return in_decimals(values[formula.name], values)
    if formula.is_Rational:
        return Decimal(formula.p) / formula.q
    if formula.is_Float:
        return Decimal(str(float(formula)))
    if formula.is_Atom:
        return bool(formula) if formula.is_Boolean else Decimal(str(formula.evalf(DIGITS)))
    if isinstance(formula, sp.Piecewise):
        result: Any = Decimal("nan")
        for value, condition in reversed(formula.args):
            result = np.where(in_decimals(condition, values), in_decimals(value, values), result)
        return result[()]
    arguments = [in_decimals(argument, values) for argument in formula.args]
    if formula.is_Pow and formula.exp == sp.S.Half:
        return np.sqrt(arguments[0])
    if formula.func in _FOLDS:
        return reduce(_FOLDS[formula.func], arguments)
    if formula.func in _FUNCTIONS:
        return _FUNCTIONS[formula.func](*arguments)

    def by_sympy(*numbers: Decimal) -> Decimal:
        return Decimal(str(formula.func(*(sp.Rational(str(x)) for x in numbers)).evalf(DIGITS)))

    return np.frompyfunc(by_sympy, len(arguments), 1)(*arguments)
