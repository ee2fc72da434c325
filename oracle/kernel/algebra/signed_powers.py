"""Factoring formulas that hold powers with symbolic exponents.

SymPy sees x**rho, x**(rho - 1) and x**(-rho) as three unrelated quantities. Writing them as g,
g / x and 1 / g turns a first-order condition into a rational function, which can be factored.
The base of every power with a non-integer exponent is taken to be positive.
"""

import zlib
from collections import defaultdict

import sympy as sp

from oracle.kernel.algebra import factoring
from oracle.kernel.algebra.signs import Signs


def factored(formula: sp.Expr, signs: Signs) -> sp.Expr:
    """`formula` as a product of irreducible, expanded sums, with powers and logarithms split up.

    >>> x, rho = sp.symbols("x rho", positive=True)
    >>> factored(x**rho - x ** (rho - 1), Signs())
    x**(rho - 1)*(x - 1)
    """
    product, meaning = _factor(formula, signs)
    return _merged(product.xreplace(meaning))


def gathered(formula: sp.Expr, signs: Signs) -> sp.Expr:
    """Like `factored`, with like powers gathered and sums made positive, so that signs show.

    >>> a, r = sp.symbols("a r", positive=True)
    >>> gathered(a**r - a ** (r + 1) + 1, Signs({a: (0, 1)}))
    a**r*(1 - a) + 1
    """
    product, meaning = _factor(formula, signs)

    def oriented(product: sp.Expr) -> sp.Expr:
        factors = []
        for factor in sp.Mul.make_args(product):
            base, exponent = factor.as_base_exp()
            if base.is_Add and base.has(*meaning):
                first, *others = terms_of(base)
                # Dividing by one term gives each sum a single form, in which it can cancel.
                parts = [meaning[g] for g in base.free_symbols & meaning.keys()]
                scaled = any(
                    x.is_Pow and not (x.base.is_Add and x.exp == 1 / sp.S(2)) for x in parts
                )
                scale = first if scaled and signs.of(first) else sp.S.One
                base = sp.Add(*(_merged(term / scale) for term in [first, *others]))
                factors.append(scale**exponent)
            base = base.xreplace(meaning)
            sign = -1 if base.is_Add and signs.of(base) == -1 else 1
            factors += [sign**exponent, (sign * base) ** exponent] if sign < 0 else [base**exponent]
        return sp.Mul(*factors)

    def terms_of(total: sp.Expr) -> list[sp.Expr]:
        like = sp.Poly(total, *(g for g in meaning if total.has(g)))
        terms = (
            oriented(factoring.factor(c) * sp.prod(map(sp.Pow, like.gens, e)))
            for e, c in like.terms()
        )
        return sorted(terms, key=lambda term: (sp.count_ops(term), sp.default_sort_key(term)))

    return _merged(oriented(product))


def at_generic_point(formula: sp.Expr) -> sp.Expr:
    """`formula` at fixed, unremarkable rationals: it vanishes there only if it always does."""
    return formula.xreplace(
        {
            symbol: sp.Rational(500_000 + zlib.crc32(symbol.name.encode()) % 400_000, 1_000_003)
            for symbol in formula.free_symbols
        }
    )


def _factor(formula: sp.Expr, signs: Signs) -> tuple[sp.Expr, dict[sp.Dummy, sp.Expr]]:
    generators = _Generators()
    rational = generators.hide(_split(formula, signs))
    product = sp.nan if rational.has(sp.zoo, sp.nan) else factoring.factor(rational)
    return product, generators.meaning


def _split(formula: sp.Expr, signs: Signs) -> sp.Expr:
    if formula.is_Atom:
        return formula
    if isinstance(formula, sp.log):
        parts = _positive_factors(formula.args[0], signs)
        return sp.Add(*(exponent * sp.log(base) for base, exponent in parts))
    if isinstance(formula, sp.exp):
        return _exponential(_split(formula.args[0], signs))
    if formula.is_Pow and not formula.exp.is_Integer:
        parts = _positive_factors(formula.base, signs)
        return sp.Mul(*(base ** sp.cancel(inner * formula.exp) for base, inner in parts))
    return formula.func(*(_split(part, signs) for part in formula.args))


def _exponential(argument: sp.Expr) -> sp.Expr:
    """exp(a log u + b) as u**a exp(b)."""
    result = sp.S.One
    for logarithm in sorted(argument.atoms(sp.log), key=sp.default_sort_key):
        marker = sp.Dummy()
        weight = sp.cancel(argument.xreplace({logarithm: marker}).diff(marker))
        if not weight.has(marker):
            result *= logarithm.args[0] ** weight
            argument = argument.xreplace({logarithm: sp.S.Zero})
    return result * sp.exp(sp.cancel(argument))


def _positive_factors(product: sp.Expr, signs: Signs) -> list[tuple[sp.Expr, sp.Expr]]:
    """Bases and exponents of a positive product. Factors of unknown sign stay together."""
    if product.is_Atom:
        return [(product, sp.S.One)]
    parts, rest = [], sp.S.One
    for factor in sp.Mul.make_args(gathered(product, signs)):
        base, exponent = factor.as_base_exp()
        sign = signs.of(base) if exponent.is_Integer else 1
        if not sign:
            rest *= factor
            continue
        parts.append((sign * base, exponent))
        rest *= sp.Integer(sign) ** exponent
    return parts if rest == 1 else [*parts, (rest, sp.S.One)]


class _Generators:
    """Symbols that stand for the parts of a formula that are not rational."""

    def __init__(self) -> None:
        self.meaning: dict[sp.Dummy, sp.Expr] = {}
        self._powers: dict[sp.Expr, list[tuple[sp.Expr, sp.Dummy]]] = defaultdict(list)
        self._others: dict[sp.Expr, sp.Dummy] = {}

    def hide(self, formula: sp.Expr) -> sp.Expr:
        if formula.is_Atom:
            return formula
        if formula.is_Add or formula.is_Mul or (formula.is_Pow and formula.exp.is_Integer):
            return formula.func(*(self.hide(part) for part in formula.args))
        if formula.is_Pow:
            return self._power(*formula.args)
        if formula not in self._others:
            self._others[formula] = self._new(formula)
        return self._others[formula]

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        fingerprint = at_generic_point(exponent)
        whole = self.hide(base)
        for known, generator in self._powers[base]:
            for multiple in (1, -1, 2, -2):
                if (shift := fingerprint - multiple * known).is_Integer:
                    return generator**multiple * whole**shift
        generator = self._new(base**exponent)
        self._powers[base].append((fingerprint, generator))
        return generator

    def _new(self, meaning: sp.Expr) -> sp.Dummy:
        generator = sp.Dummy(f"g{len(self.meaning)}")
        self.meaning[generator] = meaning
        return generator


def _merged(formula: sp.Expr) -> sp.Expr:
    """Each product with one power for each base."""
    if formula.is_Add:
        return sp.Add(*map(_merged, formula.args))
    if not (formula.is_Mul or formula.is_Pow):
        return formula
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for factor in sp.Mul.make_args(formula):
        base, exponent = (factor, sp.S.One) if factor.is_Number else factor.as_base_exp()
        while base.is_Pow and not base.exp.is_Integer:
            base, exponent = base.base, base.exp * exponent
        exponents[_merged(base) if base.is_Add else base] += exponent
    return sp.Mul(*(b ** (e if e.is_Number else sp.cancel(e)) for b, e in exponents.items()))
