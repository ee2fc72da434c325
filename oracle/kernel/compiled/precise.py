"""Evaluation in exact fractions where possible, and otherwise in mpmath at rising precision.

A value is accepted when two precisions agree on it. A sum that cancels to the last digits counts
as zero, but only the highest precision, which spans the whole range of floats, is believed on that.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from numbers import Integral
from typing import Any

import mpmath
import sympy
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom, BooleanFunction

from oracle.kernel.compiled.program import is_truth
from oracle.kernel.precision import digits

Result = float | complex | bool
Value = Any  # a Fraction, an mpf, an mpc or a bool

DIGITS = (30, 50, 120, 400, 800)
DIGITS_FOR_ZERO = 400
GUARD_DIGITS = 8
AGREEMENT = 1e-13
LARGEST_FRACTION_BITS = 4096

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_FAILURES = (ArithmeticError, ValueError, TypeError, mpmath.libmp.NoConvergence)


def evaluate_precisely(
    expressions: Sequence[sympy.Expr], point: Mapping[sympy.Symbol, complex]
) -> list[Result]:
    """Each expression at the point, rounded to a float, a complex number or a bool."""
    # Against 1, an input of 1e-80 would be lost alike at the first two precisions.
    spread = max(
        (abs(math.log10(abs(x))) for x in point.values() if 0 < abs(x) < math.inf), default=0
    )
    settled: dict[int, Result] = {}
    latest: dict[int, Result] = {}
    for count in DIGITS:
        with digits(count + int(spread)):
            walk = _Walk({symbol: _read(value) for symbol, value in point.items()})
            for k in sorted(set(range(len(expressions))) - set(settled)):
                value = walk.result(expressions[k])
                believed = count >= DIGITS_FOR_ZERO or not walk.cancelled
                confirmed = not walk.rounded or (k in latest and _agree(value, latest[k]))
                if believed and confirmed:
                    settled[k] = value
                latest[k] = value
        if len(settled) == len(expressions):
            break
    return [settled.get(k, False if is_truth(e) else math.nan) for k, e in enumerate(expressions)]


def _read(value: Any) -> Value:
    if isinstance(value, Integral | Fraction):
        return Fraction(value) if isinstance(value, Fraction) else Fraction(int(value))
    if isinstance(value, complex):
        return mpmath.mpc(_inexact(_read(value.real)), _inexact(_read(value.imag)))
    return Fraction(repr(float(value))) if math.isfinite(value) else mpmath.mpf(float(value))


def _inexact(value: Value) -> Value:
    return mpmath.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else value


def _agree(a: Result, b: Result) -> bool:
    return a == b or (a != a and b != b) or abs(a - b) < AGREEMENT * abs(a) < math.inf


def _all_exact(values: Iterable[Value]) -> bool:
    return all(isinstance(value, Fraction) for value in values)


class _Walk:
    """One pass over expression trees at the working precision."""

    def __init__(self, point: dict[sympy.Basic, Value]) -> None:
        self.point = point
        self.known = dict(point)
        self.noise = mpmath.mpf(10) ** (GUARD_DIGITS - mpmath.mp.dps)
        self.rounded = False
        self.cancelled = False

    def result(self, node: sympy.Basic) -> Result:
        try:
            value = self.value(node)
        except _FAILURES:
            return False if is_truth(node) else math.nan
        if isinstance(value, bool):
            return value
        value = _inexact(value)
        return complex(value) if isinstance(value, mpmath.mpc) else float(value) + 0.0

    def value(self, node: sympy.Basic) -> Value:
        if node not in self.known:
            value = self._compute(node)
            if not isinstance(value, Fraction | bool):
                self.rounded = True
                value = self._tidy(value)
            self.known[node] = value
        return self.known[node]

    def _tidy(self, value: Value) -> Value:
        """Drop a real or imaginary part that is only rounding."""
        if not isinstance(value, mpmath.mpc):
            return value
        if abs(value.imag) <= self.noise * abs(value.real):
            return value.real
        return (
            mpmath.mpc(0, value.imag) if abs(value.real) < self.noise * abs(value.imag) else value
        )

    def _compute(self, node: sympy.Basic) -> Value:
        match node:
            case sympy.Rational():
                return Fraction(node.p, node.q)
            case sympy.Float():
                return _read(float(node)) if mpmath.mpf(node) == float(node) else mpmath.mpf(node)
            case BooleanAtom():
                return bool(node)
            case sympy.Add():
                return self._add([self.value(term) for term in node.args])
            case sympy.Mul():
                return _multiply([self.value(factor) for factor in node.args])
            case sympy.Pow():
                return _power(*map(self.value, node.args))
            case Relational():
                return self._compare(node.rel_op, *map(self.value, node.args))
            case sympy.And():
                return all(map(self.value, node.args))
            case sympy.Or():
                return any(map(self.value, node.args))
            case BooleanFunction():
                return bool(node.func(*map(self.value, node.args)))
            case sympy.Piecewise():
                pieces = (self.value(piece) for piece, test in node.args if self.value(test))
                return next(pieces, mpmath.nan)
            case sympy.Sum() | sympy.Product():
                return self._series(node)
            case sympy.Function() | sympy.Max() | sympy.Min() if all(
                isinstance(argument, sympy.Expr) for argument in node.args
            ):
                return self._apply(node, [self.value(argument) for argument in node.args])
        return _by_sympy(node.subs({s: _symbolic(x) for s, x in self.point.items()}))

    def _add(self, terms: Sequence[Value]) -> Value:
        if _all_exact(terms):
            return sum(terms, Fraction(0))
        terms = [_inexact(term) for term in terms]
        total = mpmath.fsum(terms)
        if abs(total) < self.noise * max(map(abs, terms)):
            self.cancelled = True
            return Fraction(0)
        return total

    def _compare(self, relation: str, a: Value, b: Value) -> bool:
        infinite = any(mpmath.isinf(_inexact(side)) for side in (a, b))
        gap = 0 if infinite and _inexact(a) == _inexact(b) else self._add([a, -b])
        if relation in _ORDERS:
            gap = self._tidy(gap)
            return not isinstance(gap, mpmath.mpc) and bool(_ORDERS[relation](gap, 0))
        return (gap == 0) == (relation == "==")

    def _apply(self, node: sympy.Basic, values: list[Value]) -> Value:
        x = values[0]
        if any(value != value for value in values):
            return mpmath.nan
        match node:
            case sympy.Max() | sympy.Min():
                choose = max if isinstance(node, sympy.Max) else min
                return choose(values, key=None if _all_exact(values) else _inexact)
            case sympy.Abs():
                return abs(x)
            case sympy.floor() | sympy.ceiling() if mpmath.isfinite(_inexact(x)):
                nearest = Fraction(round(x) if _all_exact([x]) else int(mpmath.nint(x)))
                excess = self._add([x, -nearest])
                return nearest + (-(excess < 0) if isinstance(node, sympy.floor) else excess > 0)
            case sympy.log() if len(values) == 1 and self._add([x, Fraction(-1)]) == 0:
                return Fraction(0)
            case sympy.exp() if x == 0:
                return Fraction(1)
            case sympy.binomial() if _all_exact(values) and all(
                value.denominator == 1 and value >= 0 for value in values
            ):
                return Fraction(math.comb(*map(int, values)))
            case sympy.LambertW():
                return mpmath.lambertw(_inexact(x), *map(int, values[1:]))
        name = node.func.__name__
        function = getattr(mpmath, name, None)
        if function and len(values) == 1 and isinstance(node, getattr(sympy, name, ())):
            return _called(function, _inexact(x), mpmath.mp.prec)
        return _by_sympy(node.func(*map(_symbolic, values)))

    def _series(self, node: sympy.Sum | sympy.Product) -> Value:
        *inner, (index, *limits) = node.limits
        body = node.func(node.function, *inner) if inner else node.function
        first, last = map(self.value, limits)
        fixed = {part: x for part, x in self.known.items() if not part.has(index)}

        def term(k: int) -> Value:
            walk = _Walk(self.point | {index: Fraction(int(k))})
            walk.known = fixed | walk.point
            value = walk.value(body)
            self.rounded |= walk.rounded
            self.cancelled |= walk.cancelled
            return value

        adding = isinstance(node, sympy.Sum)
        if mpmath.isinf(_inexact(first)) or mpmath.isinf(_inexact(last)):
            limit = mpmath.nsum if adding else mpmath.nprod
            return limit(lambda k: _inexact(term(k)), [_inexact(first), _inexact(last)])
        terms = [term(k) for k in range(int(first), int(last) + 1)]
        return self._add(terms) if adding else _multiply(terms)


@lru_cache(maxsize=256, typed=True)
def _called(function: Callable[[Value], Value], x: Value, precision: int) -> Value:
    """Call a function of mpmath's. Formulas at one input share such parts, which are dear."""
    return function(x)


def _multiply(factors: Sequence[Value]) -> Value:
    if _all_exact(factors):
        return math.prod(factors, start=Fraction(1))
    product = mpmath.fprod(map(_inexact, factors))
    return Fraction(0) if product == 0 else product


def _power(base: Value, exponent: Value) -> Value:
    if _all_exact([base, exponent]) and exponent.denominator == 1:
        bits = base.numerator.bit_length() + base.denominator.bit_length()
        if bits * abs(exponent) <= LARGEST_FRACTION_BITS:
            return base ** int(exponent)
    if base == 0 and not isinstance(exponent, mpmath.mpc) and exponent < 0:
        raise ZeroDivisionError
    return mpmath.power(_inexact(base), _inexact(exponent))


def _symbolic(value: Value) -> sympy.Expr:
    return sympy.sympify(value, strict=True)


def _by_sympy(constant: sympy.Basic) -> Value:
    """The slow road, for integrals, roots of polynomials and functions that mpmath lacks."""
    if is_truth(constant):
        return bool(constant)
    if constant.is_Rational:
        return Fraction(constant.p, constant.q)
    if constant in (sympy.zoo, sympy.nan):
        return mpmath.nan
    parts = constant.evalf(mpmath.mp.dps).as_real_imag()
    if not all(part.is_Number for part in parts):
        return mpmath.nan
    real, imaginary = (mpmath.mpmathify(x if x.is_finite else float(x)) for x in parts)
    return mpmath.mpc(real, imaginary) if imaginary else real
