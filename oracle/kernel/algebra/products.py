"""Taking a product of powers apart: its bases, the signs of its sums, and its exponents."""

from collections import defaultdict

import sympy as sp


def powers_in(product: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The exponent of each base in a product."""
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for part in sp.Mul.make_args(product):
        base, exponent = part.as_base_exp()
        while base.is_Pow and not base.exp.is_Integer:
            base, exponent = base.base, base.exp * exponent
        exponents[base] += exponent
    return {base: e if e.is_Atom else sp.factor(e) for base, e in exponents.items()}


def with_plain_signs(product: sp.Expr) -> sp.Expr:
    """Economists write 1 - alpha, where SymPy writes -(alpha - 1).

    >>> a, b = sp.symbols("a b")
    >>> with_plain_signs(-a / (a * b - 1))
    a/(-a*b + 1)
    """
    sign, parts = 1, []
    for part in sp.Mul.make_args(product):
        base, exponent = part.as_base_exp()
        if base.is_Add and exponent.is_Integer and base.as_coeff_Add()[0].is_negative:
            sign, part = sign * (-1) ** exponent, (-base) ** exponent
        parts.append(part)
    return sp.Mul(sign, *parts)


def exponent_terms(exponent: sp.Expr) -> list[sp.Expr]:
    """Terms that add up to an exponent, so that powers of one base show what they share.

    >>> a = sp.Symbol("a")
    >>> exponent_terms(a / (a - 1))
    [1, 1/(a - 1)]
    """
    top, bottom = sp.fraction(sp.cancel(exponent))
    whole, rest = sp.div(top, bottom) if bottom.free_symbols else (sp.expand(top / bottom), 0)
    terms = (*sp.Add.make_args(whole), *(term / bottom for term in sp.Add.make_args(rest)))
    return [term for term in terms if term != 0]


def whole_multiple(term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A whole number and a unit whose product is the term: -2 a is -2 times a."""
    times, unit = term.as_coeff_Mul()
    return (times, unit) if times.is_Integer else (sp.sign(times), abs(times) * unit)
