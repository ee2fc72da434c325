"""Writing a derived formula as an economist would."""

from collections import defaultdict

import sympy as sp

from oracle.kernel.algebra.signed_powers import gathered
from oracle.kernel.algebra.signs import Signs


def tidy(formula: sp.Expr, signs: Signs) -> sp.Expr:
    """`formula` with positive factors, few minus signs, and equal exponents gathered.

    >>> a, b, r = sp.symbols("a b r", positive=True)
    >>> tidy(-(a**r) / b**r / (r - 1), Signs({r: (0, 1)}))
    (a/b)**r/(1 - r)
    """
    if formula.is_Atom:
        return formula
    if isinstance(formula, sp.Piecewise):
        return sp.Piecewise(*((tidy(value, signs), when) for value, when in formula.args))
    if formula.has(sp.Piecewise):
        return formula
    if formula.has(sp.log):
        # A sum of logarithms reads best term by term.
        return formula.replace(sp.log, lambda argument: sp.log(tidy(argument, signs)))
    product = gathered(formula, signs)
    return formula if product is sp.nan else _arranged(product, signs)


def _arranged(formula: sp.Expr, signs: Signs) -> sp.Expr:
    if formula.is_Add:
        return _nested(sp.Add(*(_arranged(term, signs) for term in formula.args)))
    plain, by_exponent = [], defaultdict(list)
    for factor in _without_minus(formula, signs):
        base, exponent = factor.as_base_exp()
        base = _arranged(base, signs) if base.is_Add else base
        if exponent.is_Integer or base is sp.E:
            plain.append(base**exponent)
            continue
        exponent = sp.Mul(*_without_minus(gathered(exponent, signs), signs))
        sign = signs.of(exponent) or (-1 if exponent.could_extract_minus_sign() else 1)
        by_exponent[sp.Mul(*_without_minus(sign * exponent, signs))].append(base**sign)
    return sp.Mul(*plain, *(_power(bases, exponent) for exponent, bases in by_exponent.items()))


def _power(bases: list[sp.Expr], exponent: sp.Expr) -> sp.Expr:
    top, bottom = sp.fraction(sp.Mul(*bases))
    return bottom**-exponent if top == 1 else (top / bottom) ** exponent


def _without_minus(product: sp.Expr, signs: Signs) -> list[sp.Expr]:
    """The factors of `product`, with a leading minus moved into a sum of doubtful sign."""
    factors = list(sp.Mul.make_args(product))
    if factors[0].is_Number and factors[0] < 0:
        for i, factor in enumerate(factors):
            base, exponent = factor.as_base_exp()
            if base.is_Add and exponent.is_odd and signs.of(base) != 1:
                factors[0], factors[i] = -factors[0], (-base) ** exponent
                break
    return factors


def _nested(total: sp.Expr) -> sp.Expr:
    """A long polynomial, with the symbol that shortens it most taken out of its terms."""
    if len(total.args) < 4 or not total.is_polynomial():
        return total
    symbols = sorted(total.free_symbols, key=sp.default_sort_key)
    return min([total, *(sp.collect(total, symbol) for symbol in symbols)], key=sp.count_ops)
