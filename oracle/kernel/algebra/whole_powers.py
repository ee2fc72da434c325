"""Algebra on sums of powers, such as s A k^alpha - delta k, whose exponents may be symbols.

A base is never split: as alpha nears 1, (s / delta)^(1 / (1 - alpha)) can be an ordinary float
where the powers of s and of delta have both underflowed.
"""

import sympy as sp

from oracle.kernel.algebra.products import exponent_terms, whole_multiple, with_plain_signs


def coefficients_by_exponent(expression: sp.Expr, x: sp.Symbol) -> dict[sp.Expr, sp.Expr] | None:
    """{p: c} such that the expression is the sum of c x^p, or None if it is not such a sum.

    >>> k, alpha = sp.symbols("k alpha", positive=True)
    >>> coefficients_by_exponent(k * (2 * k ** (alpha - 1) - 3), k) == {alpha: 2, 1: -3}
    True
    """
    if not expression.has(x):
        return {sp.S.Zero: expression}
    base, exponent = expression.as_base_exp()
    if base == x and not exponent.has(x):
        return {exponent: sp.S.One}
    if expression.is_Add or expression.is_Mul:
        parts = expression.args
    elif exponent.is_Integer and exponent > 1:
        parts = (base,) * int(exponent)
    elif expression.is_Pow and x.is_positive and not exponent.has(x):
        inner = coefficients_by_exponent(base, x) or {}
        return {p * exponent: c**exponent for p, c in inner.items()} if len(inner) == 1 else None
    else:
        return None
    total = {} if expression.is_Add else {sp.S.Zero: sp.S.One}
    for part in parts:
        terms = coefficients_by_exponent(part, x)
        if terms is None:
            return None
        if expression.is_Add:
            pairs = [*total.items(), *terms.items()]
        else:
            pairs = [(p + q, c * d) for p, c in total.items() for q, d in terms.items()]
        total = {}
        for p, c in pairs:
            key = sp.cancel(p)
            total[key] = total.get(key, sp.S.Zero) + c
    return {p: c for p, c in total.items() if sp.expand_mul(c) != 0}


def tidy(expression: sp.Expr) -> sp.Expr:
    """Merge powers of a common base and cancel, taking every fractional power's base as positive.

    That holds at any real steady state, and turns the slope of Solow's map there into a formula
    without the steady state in it.

    >>> s, delta, alpha = sp.symbols("s delta alpha", positive=True)
    >>> k = (s / delta) ** (1 / (1 - alpha))
    >>> tidy(s * alpha * k ** (alpha - 1))
    alpha*delta
    """
    names: dict[tuple[sp.Expr, sp.Expr], sp.Dummy] = {}

    def named(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """The power as whole powers of its base and of a few names, which can then cancel."""
        parts = {name: pair for pair, name in names.items()}
        product, rest = sp.S.One, sp.S.One
        for factor in sp.Mul.make_args(factored(base)):
            inner, times = factor.as_base_exp()
            if inner in parts:
                product *= named(parts[inner][0], parts[inner][1] * times * exponent)
            else:
                rest *= factor
        for term in exponent_terms(exponent) if rest != 1 else ():
            times, unit = whole_multiple(with_plain_signs(term))
            whole = rest if unit == 1 else names.setdefault((rest, unit), sp.Dummy(positive=True))
            product *= whole**times
        return product

    tidied = factored(expression.replace(_is_fractional, lambda power: named(*power.args)))
    for (base, unit), name in reversed(names.items()):
        tidied = tidied.xreplace({name: base**unit})
    return tidied


def _is_fractional(part: sp.Basic) -> bool:
    return bool(part.is_Pow and not part.exp.is_Integer)


def factored(expression: sp.Expr) -> sp.Expr:
    """Factor as a rational function, leaving fractional powers and functions whole.

    >>> alpha = sp.Symbol("alpha")
    >>> factored(alpha - alpha**2)
    alpha*(1 - alpha)
    """
    opaque = expression.atoms(sp.Function, sp.Max, sp.Min) | expression.find(_is_fractional)
    names = {part: sp.Dummy() for part in sp.ordered(opaque)}
    product = with_plain_signs(sp.factor(expression.xreplace(names)))
    return product.xreplace({name: part for part, name in names.items()})
