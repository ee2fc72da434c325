"""The prices of European calls and puts, with and without a dividend yield."""

from typing import Any

import numpy as np
from sympy import Eq, Expr, Ge, Le, exp

from oracle import answer
from oracle.case import Erratum, Mistake, Property, Values, unknowns
from oracle.families.pricing import ContingentClaim, K, Market, S, T, q, r, sigma
from oracle.solvers.stochastic import normal_cdf as N
from oracle_cases.bootcamp.black_scholes.textbook import d1_and_d2, textbook_mistakes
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


SWAPPED = Mistake("Your call and your put have changed places.", {call: put, put: call})


def wrong_puts(q: Expr) -> list[Mistake]:
    share, strike = S * exp(-q * T), K * exp(-r * T)
    return [
        Mistake(
            "Your put follows from parity, but with a strike that is not discounted.",
            {put: call - share + K},
        ),
        Mistake(
            "Your put follows from parity, but with share and strike on the wrong sides.",
            {put: call + share - strike},
        ),
        Mistake(
            "Your put uses the call's probabilities, though it pays in the other event.",
            {put: -call},
        ),
        Mistake("Your put receives the share and pays the strike.", {put: -put}),
    ]


def against_the_share_price(axes: Any, p: Values, a: Values) -> None:
    spots = np.linspace(0.5, 1.5, 61) * p.K
    values = answer(black_scholes, **p | {"S": spots})
    for name, sign, colour in (("call", 1, "C0"), ("put", -1, "C1")):
        axes.plot(spots, values[name], color=colour, label=name)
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
    printed=lambda: printed_prices(0),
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
    shorthands=d1_and_d2("r"),
    mistakes=[SWAPPED, *wrong_puts(0), *textbook_mistakes()],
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
    printed=lambda: printed_prices(q),
    properties=no_arbitrage(q),
    shorthands=d1_and_d2("r - q"),
    mistakes=[
        Mistake("Your domestic and foreign rates have changed places.", inputs={r: q, q: r}),
        SWAPPED,
        *wrong_puts(q),
        *textbook_mistakes(has_yield=True),
    ],
)
