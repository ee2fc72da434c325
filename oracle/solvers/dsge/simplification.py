"""Short forms of the formulas that elimination leaves.

Powers of one base whose exponents differ by a whole number, as a / (a - 1) and 1 / (a - 1) do, are
written in one new symbol. The formula is then a rational function, and can be factored. Unlike
`algebra.whole_powers.tidy`, this looks inside exponentials and keeps a base's shortest form.
"""

from functools import cache

import sympy as sp

from oracle.kernel.algebra.products import exponent_terms, whole_multiple

_MOST_SYMBOLS = 7  # with more, factoring is slow and seldom helps


@cache
def shortened(formula: sp.Expr) -> sp.Expr:
    """An equal formula that is no longer. Whatever is under a root is taken to be positive.

    >>> a, r = sp.symbols("a r", positive=True)
    >>> k = (r / a) ** (1 / (a - 1))
    >>> shortened((k**a - r * k) / k)
    -r*(a - 1)/a
    """
    if len(formula.free_symbols) > _MOST_SYMBOLS:
        return formula
    roots: dict[tuple[sp.Expr, sp.Expr], sp.Dummy] = {}

    def rational(e: sp.Expr) -> sp.Expr:
        if _is_root(e):
            return raised(*e.as_base_exp())
        return e.func(*map(rational, e.args)) if e.is_Add or e.is_Mul or e.is_Pow else e

    def raised(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        inner = [factor for factor in sp.Mul.make_args(base) if _is_root(factor)]
        plain = shortened(sp.Mul(*(x for x in sp.Mul.make_args(base) if x not in inner)))
        powers = [raised(b, x * exponent) for b, x in (root.as_base_exp() for root in inner)]
        for times, unit in map(whole_multiple, exponent_terms(exponent)) if plain != 1 else ():
            named = plain if unit == 1 else roots.setdefault((plain, unit), sp.Dummy())
            powers.append(named**times)
        return sp.Mul(*powers)

    short = sp.factor(rational(formula)).xreplace({x: b**unit for (b, unit), x in roots.items()})
    return min(formula, sp.powsimp(short, combine="exp"), key=sp.count_ops)


def _is_root(e: sp.Expr) -> bool:
    return not e.as_base_exp()[1].is_Integer
