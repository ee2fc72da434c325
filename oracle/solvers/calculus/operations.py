"""The value of a formula with derivatives, integrals and sums in it, without any of their rules."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy
from sympy import Basic, Derivative, Integral, Limit, Sum, Symbol

from oracle.kernel.functions import function_of
from oracle.kernel.precision import digits

OPERATIONS = (Derivative, Integral, Sum, Limit)


def numerical_value(formula: Basic, numbers: Mapping[Symbol, float]) -> Any:
    """A float; an array for a matrix; and for an equation, whether its sides agree.

    >>> x, u = sympy.symbols("x u")
    >>> round(numerical_value(Derivative(Integral(u**2, (u, 0, x)), x), {x: 3.0}), 12)
    9.0
    """
    if isinstance(formula, sympy.Eq):
        left, right = (numerical_value(side, numbers) for side in formula.args)
        return bool(np.allclose(left, right, rtol=1e-10, atol=1e-12))
    if isinstance(formula, sympy.MatrixBase):
        return np.array([[numerical_value(x, numbers) for x in row] for row in formula.tolist()])
    with digits(20):
        return float(_value(formula, {x: mpmath.mpf(value) for x, value in numbers.items()}))


def _value(formula: Basic, at: dict[Symbol, Any]) -> Any:
    if isinstance(formula, Derivative):
        *inner, (x, order) = formula.variable_count
        body = Derivative(formula.expr, *inner) if inner else formula.expr
        return mpmath.diff(lambda v: _value(body, at | {x: v}), at[x], int(order))
    if isinstance(formula, Limit):
        body, x, end, side = formula.args
        with digits(250):
            goal, gap = _value(end, at), mpmath.mpf(-1 if str(side) == "-" else 1) / 10**30
            near = mpmath.sign(goal) / abs(gap) if mpmath.isinf(goal) else goal + gap
            return mpmath.chop(_value(body, at | {x: near}), 1e-14)
    if isinstance(formula, Integral | Sum):
        *inner, (x, *ends) = formula.limits
        body = formula.func(formula.function, *inner) if inner else formula.function
        low, high = (_value(end, at) for end in ends)
        if isinstance(formula, Integral):
            return mpmath.quad(lambda v: _value(body, at | {x: v}), [low, high])
        if mpmath.isinf(high - low):
            return mpmath.nsum(lambda k: _value(body, at | {x: k}), [low, high])
        return mpmath.fsum(_value(body, at | {x: k}) for k in mpmath.arange(low, high + 1))
    parts, function = _outer_function(formula)
    return function(*(at[part] if part.is_Symbol else _value(part, at) for part in parts))


@lru_cache(maxsize=1024)
def _outer_function(formula: Basic) -> tuple[list[Basic], Callable[..., Any]]:
    """The formula as a function of its symbols and of its outermost operations."""
    slots = {operation: sympy.Dummy() for operation in formula.atoms(*OPERATIONS)}
    body = formula.xreplace(slots)
    arguments, meanings = list(body.free_symbols), {slot: x for x, slot in slots.items()}
    function = function_of(body, arguments, library="mpmath")
    return [meanings.get(x, x) for x in arguments], function
