"""A European claim in the Black-Scholes model."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from oracle.case import Step, Values, evaluate
from oracle.case.formulas import symbols_in, to_numbers
from oracle.errors import DomainError, SolverError
from oracle.families.pricing.symbols import S_T
from oracle.families.pricing.valuation import (
    BOTH_NOT_CONTINUOUS,
    NO_DISCOUNTING,
    NO_YIELD,
    NOT_CONTINUOUS,
    RATES_SWAPPED,
    YIELD_AS_COST,
    Slip,
    Valuation,
    term,
)
from oracle.kernel.functions import function_of
from oracle.printing import latex
from oracle.solvers.pricing import Market, black_scholes_formula
from oracle.solvers.pricing.adaptive import black_scholes_adaptive
from oracle.solvers.pricing.payoffs import switches
from oracle.solvers.pricing.quadrature import OfPrice, black_scholes_quadrature

_Changes = dict[str, Callable[[Market], Market]]

# Each of these misprices the claim, but what it does to the Greeks depends on the program.
_WRONG_MEANS: _Changes = {
    NO_DISCOUNTING: lambda m: m._replace(rate=0, dividend_yield=m.dividend_yield - m.rate),
    "You discount once too often.": lambda m: m._replace(
        rate=2 * m.rate, dividend_yield=m.dividend_yield + m.rate
    ),
    "Your share grows too fast on average: the drift of its logarithm lacks Itô's term.": (
        lambda m: m._replace(dividend_yield=m.dividend_yield - m.volatility**2 / 2)
    ),
}
_WRONG_MARKETS: _Changes = {
    NOT_CONTINUOUS: lambda m: m._replace(rate=np.log1p(m.rate)),
    "You convert an interest rate that is continuous already.": lambda m: m._replace(
        rate=np.expm1(m.rate)
    ),
    "Your money earns no interest.": lambda m: m._replace(rate=0),
    "You use the variance where the standard deviation belongs.": lambda m: m._replace(
        volatility=m.volatility**2
    ),
    "You take the volatility for a variance, and it is a standard deviation.": lambda m: m._replace(
        volatility=np.sqrt(m.volatility)
    ),
    "Your noise grows in proportion to time: check how a Brownian motion spreads.": lambda m: (
        m._replace(volatility=m.volatility * np.sqrt(m.maturity))
    ),
    "You read the rates and the volatility as percentages, and they are decimals.": lambda m: (
        Market(m.spot, m.rate / 100, m.volatility / 100, m.maturity, m.dividend_yield / 100)
    ),
    "You read the time to expiry as days, and it is in years.": lambda m: m._replace(
        maturity=m.maturity / 365
    ),
}
_WRONG_YIELDS: _Changes = {
    NO_YIELD: lambda m: m._replace(dividend_yield=0),
    YIELD_AS_COST: lambda m: m._replace(dividend_yield=-m.dividend_yield),
    RATES_SWAPPED: lambda m: m._replace(rate=m.dividend_yield, dividend_yield=m.rate),
    BOTH_NOT_CONTINUOUS: lambda m: m._replace(
        rate=np.log1p(m.rate), dividend_yield=np.log1p(m.dividend_yield)
    ),
    "You discount at the interest rate less the yield.": lambda m: m._replace(
        rate=m.rate - m.dividend_yield, dividend_yield=0
    ),
    "You take the yield off the share twice.": lambda m: m._replace(
        spot=m.spot * np.exp(-m.dividend_yield * m.maturity)
    ),
}
_PERIODS = {
    "calendar day": 365,
    "trading day": 252,
    "day of a 360-day year": 360,
    "day of a 365.25-day year": 365.25,
    "day of a 250-day year": 250,
    "month": 12,
}
_WRONG_UNITS: dict[str, tuple[str, float]] = {
    **{
        f"Your theta is per {period}, and the question asks for it per year.": ("theta", 1 / count)
        for period, count in _PERIODS.items()
    },
    "Your theta lengthens the claim's life, which calendar time shortens.": ("theta", -1),
    "Your theta is a loss per day, and the question asks for a change per year.": (
        "theta",
        -1 / 365,
    ),
    "Your theta is divided by 100, and the question asks for it per year.": ("theta", 0.01),
    **{
        f"Your {x} is per percentage point, and the question asks for it per unit.": (x, 0.01)
        for x in ("vega", "rho", "lambda")
    },
}


class LognormalValuation(Valuation):
    measures: ClassVar = {
        "price": "today's price",
        "delta": "the derivative of the price in the share price",
        "gamma": "the second derivative of the price in the share price",
        "theta": "the change in the price per year, as calendar time advances",
        "vega": "the derivative of the price in the volatility (per unit, not per point)",
        "rho": "the derivative of the price in the interest rate (per unit, not per point)",
        "lambda": "the derivative of the price in the dividend yield (not the elasticity)",
    }
    symbolic_method = (
        "The discounted payoff is integrated against the risk-neutral lognormal law, exactly where "
        "a closed form exists and adaptively otherwise. Each Greek is a derivative of that."
    )
    numeric_method = (
        "Gauss-Legendre quadrature of the payoff between its kinks, weighted for each Greek by the "
        "derivative of the density."
    )

    def __init__(self, payoff: sp.Expr, market: Market) -> None:
        self.payoff = sp.S(payoff)
        self.market = Market(*map(sp.S, market))

    @cached_property
    def has_closed_form(self) -> bool:
        try:
            black_scholes_formula(self.payoff, S_T, self.market)
        except SolverError:
            return False
        return True

    def formula(self, measure: str) -> sp.Expr | None:
        if not self.has_closed_form:
            return None
        return black_scholes_formula(self.payoff, S_T, self.market, measure)

    def exactly(self, p: Values) -> Mapping[str, Any]:
        values = {x: p[x.name] for x in symbols_in([self.payoff, self.market]) if x.name in p}
        market = Market(*(x.xreplace(values) for x in self.market))
        if (market.volatility * market.maturity).is_zero:
            return self._without_risk(self.payoff.xreplace(values), market)
        if self.has_closed_form:
            return {}
        p = Values(to_numbers(p))
        return black_scholes_adaptive(
            function_of(self.payoff, [S_T], p), self._market_at(p), self._kinks(p)
        )

    def numerically(self, p: Values) -> Mapping[str, Any]:
        return self._in_market(p, self._market_at(p))

    def steps(self, name: str) -> Sequence[Step]:
        spot, r, sigma, T, q = self.market
        final = spot * sp.exp((r - q - sigma**2 / 2) * T + sigma * sp.sqrt(T) * sp.Symbol("Z"))
        law = Step(
            "Under the risk-neutral measure the final price is lognormal. $Z$ is standard normal.",
            sp.Eq(S_T, final, evaluate=False),
        )
        text = f"Discount the payoff ${latex(self.payoff)}$ and take its mean"
        if (price := self.formula("price")) is None:
            return [law, Step(f"{text}, which has no closed form.")]
        text += r", by completing the square. $\Phi$ is the normal distribution function."
        return [law, Step(text, sp.Eq(sp.Symbol(name), price, evaluate=False))]

    def identities(self) -> Mapping[str, sp.Basic]:
        spot, r, sigma, T, q = self.market
        price, delta, gamma, theta, vega, rho, lambda_ = map(term, self.measures)
        sides = {
            "Hedged with shares, a claim at its fair price earns just the interest rate.": (
                theta + r * spot * delta - q * spot * delta + sigma**2 * spot**2 * gamma / 2,
                r * price,
            ),
            "Vega and gamma measure the same convexity, and stand in a fixed ratio.": (
                vega,
                sigma * T * spot**2 * gamma,
            ),
            "Rho is the interest, until expiry, on what the replicating portfolio borrows.": (
                rho,
                T * spot * delta - T * price,
            ),
            "A higher yield acts on the claim as a lower share price does.": (
                lambda_,
                -T * spot * delta,
            ),
        }
        return {sentence: sp.Eq(*pair, evaluate=False) for sentence, pair in sides.items()}

    def slips(self, asked: Collection[str]) -> Mapping[str, Slip]:
        def on(change: Callable[[Market], Market], measures: Collection[str], p: Values) -> Any:
            found = self._in_market(p, change(self._market_at(p)))
            return {measure: found[measure] for measure in measures}

        def scaled(measure: str, factor: float, p: Values) -> Mapping[str, Any]:
            return {measure: factor * self.numerically(p)[measure]}

        markets = _WRONG_MARKETS | (_WRONG_YIELDS if self.market.dividend_yield != 0 else {})
        means = _WRONG_MEANS if "price" in asked else {}
        return {
            **{why: partial(on, change, ["price"]) for why, change in means.items()},
            **{why: partial(on, change, asked) for why, change in markets.items()},
            **{why: partial(scaled, *x) for why, x in _WRONG_UNITS.items() if x[0] in asked},
        }

    def _without_risk(self, payoff: sp.Expr, market: Market) -> dict[str, sp.Expr]:
        """Return the measures at a certain final price. A Greek that does not exist is NaN."""
        found = dict.fromkeys(self.measures, sp.nan)
        for measure in self.measures:
            with suppress(DomainError):
                found[measure] = black_scholes_formula(payoff, S_T, market, measure)
        return found

    def _market_at(self, p: Values) -> Market:
        return Market(*evaluate(self.market, p))

    def _in_market(self, p: Values, market: Market) -> dict[str, float]:
        return black_scholes_quadrature(function_of(self.payoff, [S_T], p), market, self._kinks(p))

    def _kinks(self, p: Values) -> list[OfPrice]:
        return [function_of(switch, [S_T], p) for switch in self._switches]

    @cached_property
    def _switches(self) -> list[sp.Expr]:
        return switches(self.payoff, S_T)
