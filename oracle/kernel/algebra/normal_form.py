"""The normal form of a formula with symbolic exponents: a product of powers of irreducible sums.

SymPy sees x**rho, x**(rho - 1) and x**(-rho) as three unrelated quantities. Writing them as g,
g / x and 1 / g turns a sum into a rational function, which can be factored.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from math import prod
from random import Random
from typing import Any

import sympy as sp

from oracle.kernel.algebra.factoring import factor, is_too_long
from oracle.kernel.algebra.monomials import ONE, Monomial, exponent_terms, raised
from oracle.kernel.algebra.signs import ASSUMED, Signs

#: A sum, as the coefficient of each monomial.
Terms = dict[Monomial, sp.Expr]


def factored(formula: sp.Expr, signs: Signs = ASSUMED) -> sp.Expr:
    """Return the normal form, in which equal factors cancel and signs show.

    Powers and logarithms of products are split up, like powers in a sum are gathered, and a sum
    whose sign is known is positive. A formula that divides by zero gives NaN.

    >>> a, r = sp.symbols("a r", positive=True)
    >>> factored((a * r) ** (r + 1) - a**r * r ** (r + 1), Signs({a: (0, 1)}))
    -a**r*r**(r + 1)*(1 - a)
    """
    return normal_form(formula, signs).formula


@lru_cache(maxsize=8192)
def normal_form(formula: sp.Expr, signs: Signs) -> Monomial:
    """Return the bases and exponents of `factored`.

    >>> x, rho = sp.symbols("x rho", positive=True)
    >>> dict(normal_form(x**rho - x ** (rho - 1), ASSUMED)) == {x: rho - 1, 1 - x: 1, -1: 1}
    True
    """
    base, exponent = formula.as_base_exp()
    if formula.is_Add:
        return _sum([normal_form(term, signs) for term in formula.args], signs)
    if isinstance(formula, sp.log):
        parts = sp.ordered(_positive_factors(formula.args[0], signs))
        return _sum([normal_form(e, signs) * Monomial.of(sp.log(b)) for b, e in parts], signs)
    if formula.is_Mul:
        powers = prod((normal_form(part, signs) for part in formula.args), start=ONE)
    elif formula.is_Atom or exponent == 1:
        return Monomial.of(formula)
    elif exponent.is_Integer:
        powers = normal_form(base, signs) ** exponent
    elif base is not sp.E:
        powers = _positive_factors(base, signs, may_invert=not exponent.is_Rational) ** exponent
    else:
        powers = ONE
        for term in sp.Add.make_args(sp.expand_mul(exponent)):
            weight, rest = term.as_independent(sp.log, as_Add=False)
            if isinstance(rest, sp.log):
                powers *= normal_form(rest.args[0] ** weight, signs)
            else:
                powers *= Monomial.of(sp.exp(term))
    # Factors that were kept together under a power come apart once that power is whole.
    whole = powers.only(lambda base, e: e.is_Integer and not (base.is_Atom or base.is_Function))
    return prod((normal_form(base, signs) ** e for base, e in whole), start=powers / whole)


@lru_cache(maxsize=1024)
def assuming(signs: Signs, positive: tuple[sp.Expr, ...]) -> Signs:
    """Return what is known of signs once the `positive` formulas are so.

    >>> a = sp.Symbol("a", positive=True)
    >>> assuming(ASSUMED, (a - a**2,)).of(1 - a)
    1
    """
    return signs.assuming([signs.core(factored(x, signs)) for x in positive])


def _positive_factors(formula: sp.Expr, signs: Signs, may_invert: bool = True) -> Monomial:
    """A positive formula as powers of positive bases. Factors of doubtful sign stay together.

    A square root may be complex, as in an eigenvalue, and sqrt(1 / x) is then not 1 / sqrt(x).
    """
    powers, doubtful, turn = [], [], 1
    for base, exponent in sp.ordered(normal_form(formula, signs)):
        if base.is_Rational and base != 0:
            powers += [(sp.S(p), n * exponent) for p, n in sp.factorrat(abs(base), 100).items()]
            doubtful.append(sp.sign(base) ** exponent)
        elif not exponent.is_Integer or signs.of(base) == 1:
            powers.append((base, exponent))
        else:
            doubtful.append(base**exponent)
            turn = sp.sign(exponent) if may_invert else 1
    return Monomial.merging([*powers, (sp.Mul(*(x**turn for x in doubtful)), turn)])


def _sum(terms: list[Monomial], signs: Signs) -> Monomial:
    whole = sp.Add(*(term.formula for term in terms))
    if not whole.is_Add or whole.has(sp.nan, sp.zoo):
        return Monomial.of(whole)
    powers, rest = _without_common([term for term in terms if term.formula != 0])
    generators = _Generators()
    if is_too_long(rest) or is_too_long(rational := generators.hide(rest)):
        return Monomial.of(whole)
    for base, times in Monomial.of(factor(rational)):
        powers *= generators.reveal(base, signs) ** times
    return powers


def _without_common(terms: list[Monomial]) -> tuple[Monomial, sp.Expr]:
    common = Monomial.common(terms)
    return common, sp.Add(*((term / common).formula for term in terms))


def _oriented(total: sp.Expr, signs: Signs) -> Monomial:
    """A sum with whole coefficients, made positive or else written with few minus signs."""
    content, total = total.primitive()
    pluses = sum(-1 if term.could_extract_minus_sign() else 1 for term in total.args)
    likely = total.as_coeff_Add()[0] or pluses or (-1 if total.could_extract_minus_sign() else 1)
    sign = signs.of(total) or sp.sign(likely)
    return Monomial.of(sign * content) * Monomial.of(sign * total)


class _Generators:
    """Symbols that stand for the parts of a sum that are not rational."""

    def __init__(self) -> None:
        self.meaning: dict[sp.Symbol, Monomial] = {}
        self._names: dict[tuple[sp.Expr, sp.Expr], sp.Symbol] = {}

    def hide(self, formula: sp.Expr) -> sp.Expr:
        if formula.is_Symbol or formula.is_Rational:
            return formula
        if formula.is_Add or formula.is_Mul or (formula.is_Pow and formula.exp.is_Integer):
            return formula.func(*map(self.hide, formula.args))
        base, exponent = formula.as_base_exp()
        if exponent == 1:
            return self._named(base, exponent)
        whole, parts = exponent_terms(exponent)
        return prod(
            (self._named(base, unit) ** n for n, unit in parts),
            start=self.hide(base) ** whole if whole else 1,
        )

    def _named(self, base: sp.Expr, unit: sp.Expr) -> sp.Symbol:
        generator = self._names.setdefault((base, unit), placeholder(len(self._names), "g"))
        self.meaning[generator] = Monomial.merging([(base, unit)])
        return generator

    def reveal(self, irreducible: sp.Expr, signs: Signs) -> Monomial:
        """The normal form of a factor that is written in the generators."""
        if not irreducible.is_Add:
            return self.meaning.get(irreducible) or Monomial.of(irreducible)
        if not irreducible.has(*self.meaning):
            return _oriented(irreducible, signs)
        pairs = (term.as_independent(*self.meaning, as_Add=False) for term in irreducible.args)
        like = _added((generators, coefficient) for coefficient, generators in pairs)
        meant = [prod((self.meaning[g] ** n for g, n in Monomial.of(x)), start=ONE) for x in like]
        terms = [normal_form(c, signs) * x for c, x in zip(like.values(), meant, strict=True)]
        whole = (base for powers in meant for base, e in powers if e.is_Integer)
        if any(isinstance(base, sp.Symbol | sp.Rational | sp.Add | sp.Mul) for base in whole):
            return _sum(terms, signs)  # a squared root has become rational
        common, total = _without_common(terms)
        return common * _oriented(total, signs)


@cache
def placeholder(number: int, kind: str) -> sp.Symbol:
    """Return a symbol that no formula of a user's holds. Reusing it lets the caches work."""
    return sp.Dummy(f"{kind}{number}")


@lru_cache(maxsize=8192)
def vanishes(formula: sp.Expr) -> bool:
    """Whether a formula is zero for all values of its symbols.

    A sum is tested to 45 digits at a point of no special kind, which is quick and catches the
    identities that factoring cannot see. One that has kinks, or is not real there, is factored.

    >>> x = sp.Symbol("x", positive=True)
    >>> vanishes(sp.sqrt(3 + 2 * sp.sqrt(2)) * x - x - sp.sqrt(2) * x), vanishes(x - 1)
    (True, False)
    """
    if not formula.is_Add:
        return any(map(vanishes, formula.args)) if formula.is_Mul else formula in (0, 0.0)
    draws = Random(0)
    point = {x: sp.Float(draws.uniform(0.1, 0.4), 60) for x in sp.ordered(formula.free_symbols)}
    terms = [term.xreplace(point).evalf(60) for term in formula.args]
    has_kinks = formula.has(sp.Abs, sp.sign, sp.Max, sp.Min, sp.Piecewise)
    if has_kinks or not all(term.is_Number and term.is_real for term in terms):
        return factored(formula) == 0
    return bool(abs(sum(terms)) <= 1e-45 * sum(map(abs, terms)))


@lru_cache(maxsize=8192)
def _collected(formula: sp.Expr, unknowns: frozenset[sp.Symbol], signs: Signs) -> Terms:
    def terms_of(part: sp.Expr) -> Terms:
        return collect_powers(part, unknowns, signs)

    def as_product(part: sp.Expr, is_positive: bool) -> tuple[Monomial, sp.Expr]:
        terms = terms_of(part)
        splits = not is_positive or all(signs.of(b**e) == 1 for m in terms for b, e in m)
        if len(terms) == 1 and splits:
            return next(iter(terms.items()))
        powers = (_positive_factors if is_positive else normal_form)(sum_of(terms), signs)
        own = powers.only(lambda base, e: base.has(*unknowns) and not e.has(*unknowns))
        [(exponentials, scale)] = terms_of((powers / own).formula).items() or [(ONE, sp.S.Zero)]
        return own * exponentials, scale

    base, exponent = formula.as_base_exp()
    if not unknowns:
        terms = [(ONE, formula)]
    elif formula.is_Add:
        terms = [term for part in formula.args for term in terms_of(part).items()]
    elif formula.is_Mul or (exponent.is_Integer and exponent > 1):
        terms = [(ONE, sp.S.One)]
        for part in map(terms_of, formula.args if formula.is_Mul else [base] * exponent):
            terms = [*_added((m * n, c * d) for m, c in terms for n, d in part.items()).items()]
    elif isinstance(formula, sp.log):
        powers, scale = as_product(formula.args[0], is_positive=True)
        terms = [(ONE, sp.log(scale)), *((Monomial.of(sp.log(b)), e) for b, e in powers)]
    elif exponent.has(*unknowns):
        parts = terms_of(exponent * sp.log(base))
        scale = sp.exp(parts.pop(ONE, 0))
        terms = [(Monomial.merging((sp.exp(m.formula), c) for m, c in parts.items()), scale)]
    elif exponent == 1:
        terms = [(Monomial.of(formula), sp.S.One)]
    else:
        powers, scale = as_product(base, is_positive=not exponent.is_Integer)
        terms = [(powers**exponent, raised(scale, exponent))]
    # A root of a sum may have become a whole power, which can be multiplied out.
    if any(m.only(lambda b, e: b.is_Add and e.is_Integer and e > 0) for m, _ in terms):
        return terms_of(sp.Add(*(c * m.formula for m, c in terms)))
    signed = ((m, m.only(lambda base, _: base == -1), c) for m, c in terms)
    total = _added((m / sign, sign.formula * c) for m, sign, c in signed)
    return {monomial: c for monomial, c in total.items() if not vanishes(c)}


def _added(terms: Iterable[tuple[Any, sp.Expr]]) -> dict[Any, sp.Expr]:
    total: dict[Any, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for key, coefficient in terms:
        total[key] += coefficient
    return total


def collect_powers(
    formula: sp.Expr, unknowns: Iterable[sp.Symbol], signs: Signs = ASSUMED
) -> Terms:
    """Return the coefficient of each monomial in `unknowns`, once `formula` is multiplied out.

    A base is an unknown, or what cannot be multiplied out: a function, or a sum under a power.
    Coefficients are left as they come, but for those that are zero.

    >>> k, alpha = sp.symbols("k alpha", positive=True)
    >>> terms = collect_powers(k * (2 * k ** (alpha - 1) - 3), [k])
    >>> {monomial.formula: c for monomial, c in terms.items()} == {k**alpha: 2, k: -3}
    True
    """
    return dict(_collected(formula, frozenset(formula.free_symbols.intersection(unknowns)), signs))


def sum_of(terms: Terms) -> sp.Expr:
    """Return the formula that `terms` add up to."""
    return sp.Add(*(c * monomial.formula for monomial, c in terms.items()))
