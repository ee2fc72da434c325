"""Showing by exact values that a formula has no one sign, far sooner than a proof would fail."""

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from random import Random

import sympy as sp

_TRIALS = 8
_HIGHEST_POWER = 50


def takes_both_signs(formula: sp.Expr, forms: Mapping[sp.Symbol, sp.Expr]) -> bool:
    """Whether a rational function is seen above and below zero. Any other formula gives False.

    A symbol keeps to its assumptions, and to the values of its formula in `forms` if it has one.

    >>> x, t = sp.symbols("x t", positive=True)
    >>> takes_both_signs(x - 1, {}), takes_both_signs(x - 1, {x: 1 + t})
    (True, False)
    """
    seen = set()
    with suppress(TypeError, ZeroDivisionError):
        for trial in range(_TRIALS):
            if value := _value(formula, forms, str(trial)):
                seen.add(value > 0)
            if len(seen) == 2:
                return True
    return False


def _value(formula: sp.Expr, forms: Mapping[sp.Symbol, sp.Expr], trial: str) -> Fraction:
    if formula.is_Rational:
        return Fraction(formula.p, formula.q)
    if formula.is_Symbol:
        return _level(formula, forms.get(formula), trial)
    parts = (_value(part, forms, trial) for part in formula.args)
    if formula.is_Add or formula.is_Mul:
        return sum(parts, next(parts)) if formula.is_Add else math.prod(parts, start=next(parts))
    if formula.is_Pow and formula.exp.is_Integer and abs(formula.exp.p) <= _HIGHEST_POWER:
        return next(parts) ** int(formula.exp)
    raise TypeError("not a rational function")


@lru_cache(maxsize=4096)
def _level(symbol: sp.Symbol, form: sp.Expr | None, trial: str) -> Fraction:
    """Return a symbol's value in a trial, or raise TypeError if its assumptions rule that out."""
    if form is None:
        random = Random(trial if symbol.is_Dummy else f"{trial} {symbol.name}")
        sign = 1 if symbol.is_nonnegative else -1 if symbol.is_nonpositive else 0
        level = Fraction(random.randint(1, 60), random.randint(1, 9)) ** random.choice([1, -1])
        level *= sign or random.choice([1, -1])
    else:
        level = _value(form, {}, f"{trial} {symbol.name}")
    number = sp.Rational(level)
    if any(getattr(number, f"is_{fact}") != holds for fact, holds in symbol.assumptions0.items()):
        raise TypeError("not a value of the symbol")
    return level
