"""The prices of European calls and puts, with and without a dividend yield."""

import math
from collections.abc import Callable
from statistics import NormalDist
from types import SimpleNamespace
from typing import Any

import numpy as np
from sympy import Eq, Expr, Ge, Le, exp

from oracle.case import Erratum, Mistake, Property, Values, unknowns
from oracle.families.pricing import ContingentClaim, K, Market, S, T, q, r, sigma
from oracle.solvers.stochastic import normal_cdf as N
from oracle_cases.bootcamp.derivatives.vanilla import CALL, CURRENCY, PUT, d1_d2
from oracle_cases.sources import BOOTCAMP

call, put = unknowns("call put")


def no_arbitrage(q: Expr) -> list[Property]:
    share, strike = S * exp(-q * T), K * exp(-r * T)
    bounds = [(call, share - strike), (call, 0), (share, call), (put, strike - share), (put, 0)]
    return [
        Property("Put–call parity holds.", Eq(call + strike, put + share, evaluate=False)),
        Property(
            "Both prices lie within their no-arbitrage bounds.",
            [*(Ge(*pair, evaluate=False) for pair in bounds), Le(put, strike, evaluate=False)],
        ),
        Property(
            "A higher strike makes the call cheaper and the put dearer.",
            lambda p, a, solve: (
                (dearer := solve(K=1.01 * p.K)).call <= a.call and dearer.put >= a.put
            ),
        ),
        Property(
            "The call is convex in the strike, so that a butterfly spread costs something.",
            lambda p, a, solve: (
                solve(K=0.99 * p.K).call + solve(K=1.01 * p.K).call >= 2 * a.call - 1e-9 * p.S
            ),
        ),
    ]


def printed_prices(q: Expr) -> dict[Expr, Expr]:
    (d1, d2), share, strike = d1_d2(q), S * exp(-q * T), K * exp(-r * T)
    return {call: share * N(d1) - strike * N(d2), put: strike * N(-d2) - share * N(-d1)}


def slip(sentence: str, **changes: Callable[[SimpleNamespace], Any]) -> Mistake:
    """The usual program for the two prices, with some of its lines changed."""
    lines: dict[str, Callable[[SimpleNamespace], Any]] = {
        "N": lambda x: lambda d: math.erfc(-d / math.sqrt(2)) / 2,
        "spread": lambda x: x.sigma * math.sqrt(x.T),
        "drift": lambda x: (x.r - x.q + x.sigma**2 / 2) * x.T,
        "d1": lambda x: (math.log(x.S / x.K) + x.drift) / x.spread,
        "d2": lambda x: x.d1 - x.spread,
        "share": lambda x: x.S * math.exp(-x.q * x.T),
        "strike": lambda x: x.K * math.exp(-x.r * x.T),
        **changes,
    }

    def wrong(p: Values, key: Values) -> dict[Expr, float]:
        x = SimpleNamespace(**{"q": 0, **p})
        for name, line in lines.items():
            setattr(x, name, line(x))
        return {
            call: x.share * x.N(x.d1) - x.strike * x.N(x.d2),
            put: x.strike * x.N(-x.d2) - x.share * x.N(-x.d1),
        }

    return Mistake(sentence, wrong)


SLIPS = [
    slip(
        "Check the brackets of d1: the root of T has slipped out of its denominator.",
        d1=lambda x: (math.log(x.S / x.K) + x.drift) / x.sigma * math.sqrt(x.T),
    ),
    slip(
        "Check the brackets of d1: only part of its numerator is divided.",
        d1=lambda x: math.log(x.S / x.K) + x.drift / x.spread,
    ),
    slip(
        "Check the brackets of d1: only part of its drift is multiplied by T.",
        drift=lambda x: x.r - x.q + x.sigma**2 / 2 * x.T,
    ),
    slip("Your d1 has no term for the variance.", drift=lambda x: (x.r - x.q) * x.T),
    slip(
        "The variance enters your d1 with the sign that it has in d2.",
        drift=lambda x: (x.r - x.q - x.sigma**2 / 2) * x.T,
    ),
    slip(
        "Your d1 has the volatility where the variance belongs.",
        drift=lambda x: (x.r - x.q + x.sigma / 2) * x.T,
    ),
    slip(
        "Your d1 and d2 scale the volatility by time itself: check how a Brownian motion spreads.",
        spread=lambda x: x.sigma * x.T,
    ),
    slip("Your d2 lies on the wrong side of d1.", d2=lambda x: x.d1 + x.spread),
    slip("Your d2 is your d1, but the two probabilities differ.", d2=lambda x: x.d1),
    slip(
        "Your d1 and d2 have changed places.",
        d1=lambda x: (math.log(x.S / x.K) + x.drift) / x.spread - x.spread,
        d2=lambda x: x.d1 + x.spread,
    ),
    slip("You use the normal density where a probability belongs.", N=lambda x: NormalDist().pdf),
    slip("Your strike is paid at expiry, but counted as money of today.", strike=lambda x: x.K),
    slip(
        "You discount the strike once a year, and the rate given is a continuous one.",
        strike=lambda x: x.K / (1 + x.r) ** x.T,
    ),
    Mistake("Your call and your put have changed places.", {call: put, put: call}),
]


def against_the_share_price(axes: Any, p: Values, a: Values) -> None:
    spots = np.linspace(0.5, 1.5, 61) * p.K
    values = [black_scholes.solver_near(p)(S=spot) for spot in spots.tolist()]
    for name, sign, colour in (("call", 1, "C0"), ("put", -1, "C1")):
        axes.plot(spots, [value[name] for value in values], color=colour, label=name)
        axes.plot(spots, np.maximum(sign * (spots - p.K), 0), ":", color=colour)
        axes.plot(p.S, a[name], "o", color=colour)
    axes.set(xlabel="share price", ylabel="value today (dotted: at expiry)")
    axes.legend()


black_scholes = ContingentClaim(
    "bootcamp.black-scholes",
    title="The Black–Scholes formula",
    source=BOOTCAMP[10].at("§10.1.2, Proposition 1"),
    statement=r"""
        A share with no dividends costs $S$, and follows a geometric Brownian motion with annual
        volatility $\sigma$. The continuously compounded interest rate is $r$; both are decimals.
        Find the prices of a European call and a European put with strike $K$ that expire in $T$
        years.
    """,
    parameters=[S, K, r, sigma, T],
    payoff={"call": CALL, "put": PUT},
    printed=printed_prices(0),
    errata=[
        Erratum(
            kind="misprint",
            printed="$T$ is called the time to maturity, here and in Proposition 2.",
            correct="In the formulas $T$ is the date of maturity, and $T - t$ the time left.",
            why="A reader who takes $T$ as the time left subtracts $t$ twice. The two readings "
            "agree at $t = 0$, which is the date of this case.",
        )
    ],
    properties=no_arbitrage(0),
    mistakes=SLIPS,
    figure=against_the_share_price,
)

garman_kohlhagen = ContingentClaim(
    "bootcamp.garman-kohlhagen",
    title="The Garman–Kohlhagen formula",
    source=BOOTCAMP[10].at("§10.2, Proposition 2"),
    statement=r"""
        An asset costs $S$, follows a geometric Brownian motion with annual volatility $\sigma$, and
        pays a continuous yield $q$ (for a currency, the foreign interest rate). The domestic
        continuously compounded rate is $r$. Find the prices of a European call and a European put
        with strike $K$ that expire in $T$ years.
    """,
    parameters=CURRENCY,
    payoff={"call": CALL, "put": PUT},
    market=Market(S, r, sigma, T, q),
    printed=printed_prices(q),
    properties=no_arbitrage(q),
    mistakes=[
        slip(
            "The yield is missing from your d1 and d2.",
            drift=lambda x: (x.r + x.sigma**2 / 2) * x.T,
        ),
        slip("The yield enters your d1 and d2, but nothing else.", share=lambda x: x.S),
        Mistake("Your domestic and foreign rates have changed places.", inputs={r: q, q: r}),
        *SLIPS,
    ],
)
