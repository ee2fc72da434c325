"""Factoring rational functions of many symbols, faster than SymPy's general algorithm.

First-order conditions are nearly always linear in some symbol. Such a polynomial, a x + b, is
gcd(a, b) times an irreducible one, so greatest common divisors do almost all of the work.
"""

from functools import lru_cache
from math import comb, prod

import sympy as sp
from sympy.polys.rings import PolyElement, ring


def factor(formula: sp.Expr) -> sp.Expr:
    """A rational function with rational coefficients, as a product of irreducible polynomials.

    >>> a, b, x = sp.symbols("a b x")
    >>> factor((a * x + b * x + a**2 - b**2) / (2 * a + 2 * b))
    a/2 - b/2 + x/2
    >>> factor(x**3 - a**2 * x)
    -x*(a - x)*(a + x)
    """
    top, bottom = formula.as_numer_denom()
    factors = []
    for part in sp.Mul.make_args(top / bottom):
        base, exponent = part.as_base_exp()
        factors += [each**exponent for each in _factors(base)] if base.is_Add else [part]
    return sp.Mul(*factors)


def is_too_long(formula: sp.Expr) -> bool:
    """Whether factoring would be slow, as it is with many terms, and sooner in many symbols.

    >>> is_too_long(sp.prod(1 + x for x in sp.symbols("x:12")) - 1)
    True
    """
    return _expanded_length(formula) > (600 if len(formula.free_symbols) <= 15 else 30)


@lru_cache(maxsize=8192)
def _expanded_length(formula: sp.Expr) -> int:
    if formula.is_Add or formula.is_Mul:
        return (sum if formula.is_Add else prod)(map(_expanded_length, formula.args))
    if formula.is_Pow and formula.exp.is_Integer:
        return comb(_expanded_length(formula.base) + abs(formula.exp.p) - 1, abs(formula.exp.p))
    return 1


@lru_cache(maxsize=4096)
def _factors(total: sp.Expr) -> tuple[sp.Expr, ...]:
    polynomials, *_ = ring(sorted(total.free_symbols, key=sp.default_sort_key), sp.QQ)
    try:
        polynomial = polynomials.from_expr(total)
    except ValueError:  # a constant such as pi among the coefficients
        return sp.Mul.make_args(sp.factor(total))
    if not polynomial:
        return (sp.S.Zero,)
    scale, factors = polynomial.LC, []
    for irreducible in _split(polynomial):
        # One form for each factor, so that equal ones cancel.
        whole = irreducible.monic().clear_denoms()[1]
        scale /= whole.LC
        factors.append(whole.as_expr())
    return (sp.QQ.to_sympy(scale), *factors)


def _split(polynomial: PolyElement) -> list[PolyElement]:
    """The irreducible factors with their repeats, up to a constant."""
    symbols, degrees = polynomial.ring.gens, polynomial.degrees()
    present = sorted((i for i, degree in enumerate(degrees) if degree), key=degrees.__getitem__)
    for i, lowest in enumerate(polynomial.tail_degrees()):
        if lowest:
            return [symbols[i]] * lowest + _split(polynomial.quo(symbols[i] ** lowest))
    for i in present:
        coefficients = (polynomial.coeff_wrt(i, power) for power in range(degrees[i] + 1))
        common, *others = sorted(filter(None, coefficients), key=len)
        for other in others:
            common = common.gcd(other) if not common.is_ground else common
        if not common.is_ground:
            return _split(common) + _split(polynomial.quo(common))
        if degrees[i] == 1:
            return [polynomial]
    if not present:
        return []
    return [each for each, repeats in polynomial.factor_list()[1] for _ in range(repeats)]
