"""The roots of an exact equation between two bounds, to forty digits."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from oracle.kernel.precise_roots import scan_for_roots
from oracle.kernel.precision import digits

_REACH = sp.Dummy("u", positive=True)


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
