"""Products of powers, such as k**alpha / (1 - h), and their exact exponents."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp


class Monomial(frozenset[tuple[sp.Expr, sp.Expr]]):
    """A product as pairs of a base and its exponent, with one form for each exponent.

    >>> k, alpha = sp.symbols("k alpha")
    >>> (Monomial.of(k**alpha) ** (1 / (1 - alpha)) * Monomial.of(k)).formula
    k**(-1/(alpha - 1))
    """

    @classmethod
    def of(cls, product: sp.Expr) -> "Monomial":
        """The factors of `product` as they are written."""
        factors = sp.Mul.make_args(product)
        return cls.merging((x, sp.S.One) if x.is_Number else x.as_base_exp() for x in factors)

    @classmethod
    def merging(cls, powers: Iterable[tuple[sp.Expr, sp.Expr]]) -> "Monomial":
        """The product of `powers`, in which a base may come more than once."""
        totals: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for base, exponent in powers:
            totals[base] += exponent
        # A whole power of a - b joins a fractional power of b - a.
        for base in [b for b, e in totals.items() if b.is_Add and e.is_Integer]:
            if not totals.get(-base, sp.S.Zero).is_Integer:
                totals[sp.S.NegativeOne] += totals[base]
                totals[-base] += totals.pop(base)
        return cls((b, e) for b, total in totals.items() if b != 1 and (e := cancelled(total)) != 0)

    @classmethod
    def common(cls, monomials: Collection["Monomial"]) -> "Monomial":
        """The lowest power of each base, which is the zeroth where a monomial lacks it."""
        lowest, *others = map(dict, monomials)
        for other in others:
            pairs = {b: (lowest.get(b, sp.S.Zero), other.get(b, sp.S.Zero)) for b in lowest | other}
            lowest = {b: p if leans_negative(p - q) else q for b, (p, q) in pairs.items()}
        return cls.merging((b, e) for b, e in lowest.items() if not (b.is_Number and e.is_Number))

    def __mul__(self, other: "Monomial") -> "Monomial":
        return self.merging([*self, *other])

    def __truediv__(self, other: "Monomial") -> "Monomial":
        return self * other**-1

    def __pow__(self, power: sp.Expr) -> "Monomial":
        return self.merging((base, exponent * power) for base, exponent in self)

    def only(self, keep: Callable[[sp.Expr, sp.Expr], Any]) -> "Monomial":
        """The powers whose base and exponent pass a test."""
        return Monomial(power for power in self if keep(*power))

    @cached_property
    def formula(self) -> sp.Expr:
        return sp.Mul(*(base**exponent for base, exponent in self))


ONE = Monomial()


@lru_cache(maxsize=8192)
def cancelled(exponent: sp.Expr) -> sp.Expr:
    """Return the one form of an exponent, as a ratio of expanded polynomials.

    >>> alpha = sp.Symbol("alpha")
    >>> cancelled(1 + alpha / (1 - alpha))
    -1/(alpha - 1)
    """
    exponent = without_floats(exponent)
    if exponent.is_number or exponent.is_Atom:
        return exponent
    top, bottom = sp.sring(exponent.as_numer_denom())[1]
    top, bottom = top.cancel(bottom)
    return top.as_expr() / bottom.as_expr()


@lru_cache(maxsize=8192)
def leans_negative(formula: sp.Expr) -> bool:
    """Whether a rational function is negative when its symbols are small and positive.

    This orders exponents, and picks 1 - alpha over alpha - 1, where nothing is known of signs.

    >>> alpha = sp.Symbol("alpha")
    >>> leans_negative(alpha - 1), leans_negative(alpha / (1 - alpha))
    (True, False)
    """
    parts = sp.fraction(cancelled(formula))
    top, bottom = (x if x.is_number else sp.Poly(x).EC() for x in parts)
    return bool((top * bottom).is_negative)


@lru_cache(maxsize=8192)
def exponent_terms(exponent: sp.Expr) -> tuple[sp.Expr, list[tuple[sp.Expr, sp.Expr]]]:
    """Return an exponent as a whole number and whole multiples of units, which others may share.

    >>> a = sp.Symbol("a")
    >>> exponent_terms(2 * a / (a - 1))
    (2, [(2, 1/(a - 1))])
    """
    top, bottom = sp.sring(sp.fraction(cancelled(exponent)), field=True)[1]
    quotient, rest, bottom = (x.as_expr() for x in (*divmod(top, bottom), bottom))
    whole = quotient.as_coeff_Add()[0] // 1
    terms = [*sp.Add.make_args(quotient - whole), *(x / bottom for x in sp.Add.make_args(rest))]
    pairs = (term.as_coeff_Mul() for term in terms if term != 0)
    # A large multiple is a unit of its own, or polynomials would be of a huge degree.
    return whole, [(n, x) if n in range(-8, 9) else (sp.sign(n), abs(n) * x) for n, x in pairs]


def raised(formula: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """Return a positive formula's power, with powers of powers merged.

    SymPy would first work out the real part of each inner base, which can take minutes.

    >>> a, b = sp.symbols("a b")
    >>> raised((a - b) ** b / a, 1 / b)
    (a - b)/a**(1/b)
    """
    roots = Monomial.of(formula).only(lambda _, e: not e.is_Integer)
    top, bottom = sp.fraction(rest := (Monomial.of(formula) / roots).formula)
    return (roots**exponent).formula * (bottom**-exponent if top == 1 else rest**exponent)


def without_floats(formula: Any) -> sp.Expr:
    """Return a formula or number with each float as the fraction that it stands for.

    >>> without_floats(0.3456), without_floats(sp.Symbol("k") ** (1 / 3))
    (216/625, k**(1/3))
    """

    def fraction(x: float) -> sp.Expr:
        simple = Fraction(x).limit_denominator(10**5)
        return sp.Rational(simple if abs(simple - x) <= 5e-15 * abs(x) else repr(x))

    formula = sp.sympify(formula, strict=True)
    return formula.xreplace({x: fraction(float(x)) for x in formula.atoms(sp.Float)})
