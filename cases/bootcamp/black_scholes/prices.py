"""The prices of European calls and puts, with and without a dividend yield."""

from typing import Any

import numpy as np
from sympy import Eq, Expr, Ge, Le, exp, log, sqrt

from oracle.case import Erratum, Mistake, Property, Values, unknowns
from oracle.families.pricing import ContingentClaim, K, Market, S, T, q, r, sigma
from oracle.solvers.stochastic import normal_pdf
from oracle_cases.bootcamp.derivatives.vanilla import CALL, PUT, d1_d2, prices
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


def slips_in_the_formula(q: Expr) -> list[Mistake]:
    d1, d2 = d1_d2(q)
    spread = sigma * sqrt(T)
    wrong_d1 = {
        "Check the brackets of d1: the root of T has slipped out of its denominator.": d1 * T,
        "Check the brackets of d1: only part of its numerator is divided.": (
            log(S / K) + (r - q + sigma**2 / 2) * T / spread
        ),
        "Your d1 has no term for the variance.": d1 - spread / 2,
        "The variance enters your d1 with the sign that it has in d2.": d2,
    }
    return [
        *(Mistake(sentence, prices(d, d - spread, q)) for sentence, d in wrong_d1.items()),
        Mistake("Your d2 lies on the wrong side of d1.", prices(d1, d1 + spread, q)),
        Mistake("Your d1 and d2 have changed places.", prices(d2, d1, q)),
        Mistake(
            "You use the normal density where a probability belongs.", prices(d1, d2, q, normal_pdf)
        ),
        Mistake(
            "Your strike is paid at expiry, but counted as money of today.",
            {name: price.xreplace({exp(-r * T): 1}) for name, price in prices(d1, d2, q).items()},
        ),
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
    printed=prices(*d1_d2()),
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
    mistakes=slips_in_the_formula(0),
    figure=against_the_share_price,
)

#: The parameters of an option on a currency.
CURRENCY = [
    S.at(1.237, draw=(0.5, 3), about="today's price of the asset, or the exchange rate"),
    K.at(1.195),
    r.at(0.041),
    q.at(0.023, draw=(-0.01, 0.09), about="the continuous yield, or the foreign interest rate"),
    sigma.at(0.137),
    T.at(0.71),
]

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
    printed=prices(*d1_d2(q), q),
    properties=no_arbitrage(q),
    mistakes=[
        Mistake("The yield is missing from your d1 and d2.", prices(*d1_d2(), q)),
        Mistake("The yield enters your d1 and d2, but nothing else.", prices(*d1_d2(q))),
        Mistake("Your domestic and foreign rates have changed places.", inputs={r: q, q: r}),
        *slips_in_the_formula(q),
    ],
)
