"""A European claim on a share's extreme or average, in the Black-Scholes model."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar

import sympy as sp

from oracle.case import Step, Values, evaluate
from oracle.case.formulas import to_numbers
from oracle.errors import SolverError
from oracle.families.pricing.lognormal import LognormalValuation
from oracle.families.pricing.symbols import S_T, S_geometric, S_max, S_min
from oracle.families.pricing.valuation import Slip, term
from oracle.kernel.functions import function_of
from oracle.printing import latex
from oracle.solvers.pricing import Market, black_scholes_formula, path_laws
from oracle.solvers.pricing.bridge import price_on_bridges
from oracle.solvers.pricing.payoffs import switches

STATISTICS = {S_min: path_laws.LOWEST, S_geometric: path_laws.AVERAGE, S_max: path_laws.HIGHEST}

# Stand-ins, so that one formula serves the stated market and each misread one.
_ANY = Market(
    *(
        sp.Symbol(
            f"<{name}>", real=True, positive=name in ("spot", "volatility", "maturity") or None
        )
        for name in Market._fields
    )
)


class PathValuation(LognormalValuation):
    measures: ClassVar = {"price": "today's price"}
    symbolic_method = (
        "Reflection, or the normal law of an average, turns the claim into European ones. Where no "
        "closed form results, their prices are integrated adaptively over the extreme or average."
    )
    numeric_method = "Quadrature over the final price, and over the Brownian bridge to it."

    def __init__(self, payoff: sp.Expr, market: Market, statistic: sp.Symbol) -> None:
        super().__init__(payoff, market)
        self.statistic, self.side = statistic, STATISTICS[statistic]

    @cached_property
    def has_closed_form(self) -> bool:
        return self._general is not None

    def formula(self, measure: str) -> sp.Expr | None:
        if self._general is None:
            return None
        return self._general.xreplace(dict(zip(_ANY, self.market, strict=True)))

    def requires(self) -> Mapping[Any, str]:
        risky = self.market.volatility * self.market.maturity > 0
        return {} if risky is sp.true else {risky: "a claim on a path needs time and volatility"}

    def exactly(self, p: Values) -> Mapping[str, Any]:
        if self.has_closed_form:
            return {}
        p = Values(to_numbers(p))
        payoff, *kinks = self._functions(p)
        return {"price": path_laws.price_by_slices(payoff, self._market_at(p), self.side, kinks)}

    def numerically(self, p: Values) -> Mapping[str, Any]:
        return self._on_bridges(p, self._market_at(p))

    def steps(self, name: str) -> Sequence[Step]:
        text = (
            "Reflect the paths at the level that they touch"
            if self.side
            else "The logarithm of the geometric average is normal. Use its law"
        )
        text += f", and take the discounted mean of ${latex(self.payoff)}$"
        if (price := self.formula("price")) is None:
            return [Step(f"{text}. No closed form was found, so it is integrated numerically.")]
        return [Step(f"{text}.", sp.Eq(sp.Symbol(name), price, evaluate=False))]

    def identities(self) -> Mapping[str, sp.Basic]:
        if self._barrier and self.has_closed_form:
            _, *outcomes = self._barrier
            for more, less in (outcomes, outcomes[::-1]):
                if (more - less).is_nonnegative:
                    most = black_scholes_formula(more, S_T, self.market)
                    sentence = "The claim is worth no more than one that pays on every path."
                    return {sentence: sp.Le(term("price"), most, evaluate=False)}
        if self.payoff.is_nonnegative:
            sentence = "A claim that never costs its holder anything has no negative price."
            return {sentence: sp.Ge(term("price"), 0, evaluate=False)}
        return {}

    def slips(self, asked: Collection[str]) -> Mapping[str, Slip]:
        at_the_end = LognormalValuation(self.payoff.xreplace({self.statistic: S_T}), self.market)
        own = {"You look at the final price alone, and the whole path matters.": at_the_end}
        if self._barrier:
            plain = LognormalValuation(self._barrier[1] or self._barrier[2], self.market)
            own = {"Your claim pays whether or not the barrier is touched.": plain, **own}
        if not asked:
            return {}
        return {why: x.numerically for why, x in own.items()} | dict(super().slips(asked))

    def _in_market(self, p: Values, market: Market) -> dict[str, float]:
        if self._general is None:
            return self._on_bridges(p, market)
        given = {x.name: float(value) for x, value in zip(_ANY, market, strict=True)}
        return {"price": evaluate(self._general, p, given)}

    def _on_bridges(self, p: Values, market: Market) -> dict[str, float]:
        payoff, *kinks = self._functions(p)
        return {"price": price_on_bridges(payoff, market, self.side, kinks)}

    def _functions(self, p: Values) -> list[Any]:
        return [function_of(x, [S_T, self.statistic], p) for x in (self.payoff, *self._switches)]

    @cached_property
    def _switches(self) -> list[sp.Expr]:
        return list(
            dict.fromkeys(x for y in (S_T, self.statistic) for x in switches(self.payoff, y))
        )

    @cached_property
    def _barrier(self) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
        """The one level that matters, and the payoffs if it is never touched and if it is."""
        x, gaps = self.statistic, switches(self.payoff, self.statistic)
        tests = self.payoff.atoms(sp.Rel, sp.Heaviside, sp.sign)
        if not self.side or self.payoff.xreplace({t: sp.Dummy() for t in tests}).has(x):
            return None
        if any(gap.has(S_T) or gap.diff(x).has(x) for gap in gaps):
            return None
        level, *others = {-gap.subs(x, 0) / gap.diff(x) for gap in gaps}
        if others or not level.is_positive:
            return None
        clear, touched = (
            self.payoff.subs(x, level * sp.S(2) ** n) for n in (-self.side, self.side)
        )
        return level, clear, touched

    @cached_property
    def _general(self) -> sp.Expr | None:
        with suppress(SolverError):
            if self._barrier:
                level, clear, touched = self._barrier
                extra = path_laws.knock_out_formula(clear - touched, S_T, _ANY, level, self.side)
                return black_scholes_formula(touched, S_T, _ANY) + extra
            if not self.side and not self.payoff.has(S_T):
                average = path_laws.market_of_average(_ANY)
                return black_scholes_formula(self.payoff, self.statistic, average)
        return None
