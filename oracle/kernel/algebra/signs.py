"""The sign of a formula whose symbols lie in known intervals.

A symbol in (a, b) is written as (a + b t) / (1 + t) with t > 0. A factor whose terms then all
share a sign has that sign throughout the interval. The test is sound but not complete, so
"unknown" is one of its answers.
"""

from collections.abc import Iterable, Mapping
from copy import copy

import sympy as sp

from oracle.kernel.algebra.factoring import is_too_long
from oracle.kernel.algebra.trial_points import takes_both_signs


class Signs:
    """What is known about signs: open `intervals` for symbols, and formulas that are `positive`.

    `ends` gives the one end that a symbol's interval includes, where there is one.

    >>> beta, m = sp.symbols("beta m")
    >>> signs = Signs({beta: (0, 1)})
    >>> signs.of(beta**2 - 1), signs.of(m - beta)
    (-1, None)
    >>> signs.core(beta * (m - beta) / (beta - 1))
    beta - m
    """

    def __init__(
        self,
        intervals: Mapping[sp.Symbol, tuple[float, float]] | None = None,
        positive: Iterable[sp.Expr] = (),
        ends: Mapping[sp.Symbol, float] | None = None,
    ) -> None:
        self._positive_form = {
            symbol: _from_positive(low, high, (ends or {}).get(symbol))
            for symbol, (low, high) in (intervals or {}).items()
        }
        self._known: dict[sp.Expr, int | None] = {}
        for core in [self.core(sp.factor(formula)) for formula in positive]:
            if core.free_symbols:
                self._known |= {core: 1, -core: -1}

    def assuming(self, cores: Iterable[sp.Expr]) -> "Signs":
        """What is known once these formulas are positive too."""
        facts = {sign * core: sign for core in cores if core.free_symbols for sign in (1, -1)}
        if not facts:
            return self
        more = copy(self)
        more._known = {formula: sign for formula, sign in self._known.items() if sign}
        more._known.update(facts)
        return more

    def of(self, formula: sp.Expr) -> int | None:
        """1, -1 or 0 where that can be proved, and None otherwise."""
        if formula not in self._known:
            self._known[formula] = self._prove(formula)
        return self._known[formula]

    def core(self, product: sp.Expr) -> sp.Expr:
        """A formula with the sign of `product`, without the factors whose sign is known."""
        sign, core = 1, sp.S.One
        for factor in sp.Mul.make_args(product):
            known = self.of(factor)
            if known is None:
                base, exponent = factor.as_base_exp()
                core *= base if exponent.is_odd else factor
            else:
                sign *= known
        return sign * core

    def _prove(self, formula: sp.Expr) -> int | None:
        varies = not formula.is_Atom and takes_both_signs(formula, self._positive_form)
        if not varies and (evident := _evident_sign(formula)) is not None:
            return evident
        if formula.is_Mul:
            return self._of_product(formula.args)
        if formula.is_Pow:
            return self._of_power(*formula.args)
        if isinstance(formula, sp.log):
            return self.of(formula.args[0] - 1)
        if formula.is_Add:
            terms = {self.of(term) for term in formula.args}
            if terms in ({1}, {-1}):
                return terms.pop()
        if varies or is_too_long(formula):
            return None
        if not formula.is_rational_function():
            return self._of_mixed_sum(formula)
        fraction = sp.together(formula.xreplace(self._positive_form)).as_numer_denom()
        top, bottom = (_evident_sign(sp.expand(part)) for part in fraction)
        return None if top is None or bottom is None else top * bottom

    def _of_mixed_sum(self, formula: sp.Expr) -> int | None:
        """The sign that the rational terms, taken together, share with each of the others."""
        terms = sp.Add.make_args(formula)
        rational, others = sp.sift(terms, lambda t: bool(t.is_rational_function()), binary=True)
        if len(rational) < 2:
            return None
        sides = {self.of(part) for part in [sp.Add(*rational), *others]}
        return sides.pop() if sides in ({1}, {-1}) else None

    def _of_product(self, factors: Iterable[sp.Expr]) -> int | None:
        product = 1
        for factor in factors:
            if (sign := self.of(factor)) is None:
                return None
            product *= sign
        return product

    def _of_power(self, base: sp.Expr, exponent: sp.Expr) -> int | None:
        if not exponent.is_integer:
            # Such a power is real only on a positive base, and is then positive.
            return 1
        sign = self.of(base)
        if sign == -1 and exponent.is_Integer:
            return 1 if exponent.is_even else -1
        return 1 if sign == 1 else None


#: What the symbols' own assumptions say, and no more.
ASSUMED = Signs()


def _evident_sign(formula: sp.Expr) -> int | None:
    if formula == 0:
        return 0
    return 1 if formula.is_positive else -1 if formula.is_negative else None


def _from_positive(low: float, high: float, end: float | None) -> sp.Expr:
    """A formula that sweeps the interval as t > 0 does, and is at its included `end` at t = 0."""
    t = sp.Dummy(positive=True) if end is None else sp.Dummy(nonnegative=True)
    a, b = (sp.nsimplify(end, rational=True) for end in (low, high))
    if a.is_infinite:
        return sp.Dummy(real=True) if b.is_infinite else b - t
    if b.is_infinite:
        return a + t
    return (b + a * t if end == high else a + b * t) / (1 + t)
