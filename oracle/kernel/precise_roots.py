"""Every real root of one formula that has no closed form, to many digits.

A function is monotone between its turning points, so each stretch holds at most one root, and a
change of sign reveals it. A polynomial's roots are isolated exactly instead.
"""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.functions import function_of
from oracle.kernel.precision import digits
from oracle.kernel.roots import POSITIVE_GRID, REAL_GRID, brackets

_REACH = sp.Dummy("u", positive=True)


def scan_for_roots(condition: sp.Expr, x: sp.Symbol, values: Mapping[Any, float]) -> list[Any]:
    """Return the roots in ascending order, at the working precision of mpmath.

    >>> x = sp.Symbol("x", real=True)
    >>> [round(float(root), 6) for root in scan_for_roots(sp.exp(x) - 3 * x, x, {})]
    [0.619061, 1.512135]
    """
    if condition.is_polynomial(x):
        numbers = {
            symbol: sp.Rational(repr(float(values[symbol])))
            for symbol in condition.free_symbols - {x}
        }
        polynomial = sp.Poly(condition.xreplace(numbers), x)
        if polynomial.domain.is_QQ or polynomial.domain.is_ZZ:
            roots = polynomial.sqf_part().real_roots(radicals=False)
            return [mpmath.mpf(root.evalf(mpmath.mp.dps)) for root in roots]
    rough = function_of(condition, [x], values)
    fine = function_of(condition, [x], values, "mpmath")
    grid = POSITIVE_GRID if x.is_positive else REAL_GRID
    roots = [_refined(fine, low, high) for low, high in brackets(rough, grid)]
    return [root for root in roots if root is not None]


@digits(40)
def roots_between(
    gap: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, numbers: Mapping[sp.Symbol, Any]
) -> list[sp.Expr]:
    """Return the roots strictly between the bounds, with exact `numbers` for other symbols.

    Those of a ratio of polynomials are isolated exactly. Any other is found where the sign changes.

    >>> from sympy.abc import m, x
    >>> [round(float(r), 6) for r in roots_between(x - m / x, x, sp.S.Zero, sp.oo, {m: 2})]
    [1.414214]
    """
    start, end = low.xreplace(numbers), high.xreplace(numbers)
    if not start < end:
        return []
    if gap.is_rational_function(x):
        at = sp.nsimplify(gap, rational=True) if gap.has(sp.Float) else gap
        top, bottom = (sp.Poly(part, x) for part in at.xreplace(numbers).as_numer_denom())
        if all(part.domain.is_QQ or part.domain.is_ZZ for part in (top, bottom)):
            top = top.sqf_part()
            roots = top.quo(top.gcd(bottom)).real_roots(radicals=False) if top else []
            return [root for root in (r.evalf(40) for r in roots) if start < root < end]
    # The scan covers all positive numbers, so the interval is stretched to those.
    if start.is_infinite:
        point = x if end.is_infinite else high - _REACH
    else:
        point = low + _REACH if end.is_infinite else (low + high * _REACH) / (1 + _REACH)
    scanned = x if point == x else _REACH
    found = scan_for_roots(gap.xreplace({x: point}), scanned, numbers)
    return [point.xreplace({**numbers, scanned: sp.Float(u, 40)}).evalf(40) for u in found]


def proved_roots(f: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Return every real root, in order, of a polynomial or of a function that is shown to rise.

    A polynomial's roots are exact, and the other's has thirty digits.

    Args:
        f: The formula that is to be zero.
        x: Its one symbol.

    >>> x = sp.Symbol("x", real=True)
    >>> proved_roots(x**2 - 2, x), proved_roots(x + sp.exp(x), x)[0].evalf(6)
    ([-sqrt(2), sqrt(2)], -0.567143)
    """
    if f.is_polynomial(x):
        return list(dict.fromkeys(sp.Poly(f, x).real_roots()))
    # As a constant plus a product, the derivative often shows its sign.
    constant, rest = sp.expand(f.diff(x)).as_independent(x, as_Add=True)
    if (constant + sp.factor(rest)).is_positive:
        for reach in (2**k for k in range(10)):
            if f.subs(x, -reach) < 0 < f.subs(x, reach):
                return [sp.nsolve(f, x, (-reach, reach), solver="bisect", prec=30, maxsteps=200)]
    raise SolverError(f"Cannot isolate the roots of {f}: it is not shown to rise through zero.")


def _refined(f: Callable[[Any], Any], low: float, high: float) -> Any:
    """Return the root in the bracket, or None if a pole or rounding made the sign change."""
    try:
        size = min(abs(f(mpmath.mpf(low))), abs(f(mpmath.mpf(high))))
        # Bisection is slow, but it alone closes in on a root beside a kink.
        for solver, steps, residual in (("anderson", 15, 1e-25), ("bisect", 250, 1e-3)):
            root = mpmath.findroot(
                lambda z: mpmath.re(f(z)) / size, (low, high), solver, verify=False, maxsteps=steps
            )
            if low <= root <= high and abs(f(root)) < residual * size:
                return root
    except ZeroDivisionError:
        pass
    return None
