"""The Greeks of European calls and puts."""

import math

import numpy as np
from sympy import Eq, Expr, Ge, exp, expand, log, sqrt

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.families.pricing import Claim, ContingentClaim, K, Market, S, T, q, r, sigma
from oracle.solvers import black_scholes_quadrature
from oracle.solvers.stochastic import normal_cdf as N, normal_pdf as n
from oracle_cases.bootcamp.black_scholes.textbook import cdf, d1_and_d2, textbook_mistakes, worked
from oracle_cases.bootcamp.derivatives.vanilla import CALL, PUT, by_quadrature, d1_d2
from oracle_cases.sources import BOOTCAMP

delta_call, delta_put, gamma, vega = unknowns("delta_call delta_put gamma vega")
rho_call, rho_put, lambda_call, lambda_put = unknowns("rho_call rho_put lambda_call lambda_put")

TEN_GREEKS = {
    delta_call: "the derivative of the call's price in S",
    delta_put: "the derivative of the put's price in S, with its sign",
    gamma: Output("the second derivative of either price in S", "gamma_call"),
    "theta_call": "the change in the call's price per year, as calendar time advances",
    "theta_put": "the same for the put",
    vega: Output(
        "the derivative of either price in sigma, per unit and not per point", "vega_call"
    ),
    rho_call: "the derivative of the call's price in r, per unit",
    rho_put: "the same for the put",
    lambda_call: "the derivative of the call's price in the dividend yield (not the elasticity)",
    lambda_put: "the same for the put",
}


def printed_greeks(q: Expr) -> dict[str, Expr]:
    """Section 10.3, but for the put's delta."""
    d1, d2 = d1_d2(q)
    share, strike = S * exp(-q * T), K * exp(-r * T)
    decay = share * n(d1) * sigma / (2 * sqrt(T))
    return {
        "delta_call": exp(-q * T) * N(d1),
        "gamma": exp(-q * T) * n(d1) / (S * sigma * sqrt(T)),
        "theta_call": q * share * N(d1) - r * strike * N(d2) - decay,
        "theta_put": r * strike * N(-d2) - q * share * N(-d1) - decay,
        "vega": share * n(d1) * sqrt(T),
        "rho_call": T * strike * N(d2),
        "rho_put": -T * strike * N(-d2),
        "lambda_call": -T * share * N(d1),
        "lambda_put": T * share * N(-d1),
    }


def signs_and_parity(q: Expr) -> list[Property]:
    positive = [delta_call, -delta_put, gamma, vega, rho_call, -rho_put, -lambda_call, lambda_put]
    return [
        Property(
            "Every Greek but theta has a sign that no input changes.",
            [Ge(greek, 0, evaluate=False) for greek in positive],
        ),
        Property(
            "A long call and a short put have the delta of a forward.",
            Eq(delta_call - delta_put, exp(-q * T), evaluate=False),
        ),
    ]


def wrong_greeks(q: Expr) -> list[Mistake]:
    units, (d1, d2) = exp(-q * T), d1_d2(q)
    # Each price is that of its hedge: delta shares, and a loan of rho / T.
    call, put = S * delta_call - rho_call / T, S * delta_put - rho_put / T
    return [
        Mistake("Your put gains when the share rises: check its sign.", {delta_put: -delta_put}),
        Mistake(
            "Your put has the call's delta, though it loses when the share rises.",
            {delta_put: delta_call},
        ),
        Mistake(
            "Your put's delta only reverses the call's: check it against put–call parity.",
            {delta_put: -delta_call},
        ),
        Mistake(
            "Your delta is built on the probability of exercise, which is a different number.",
            {delta_call: units * N(d2), delta_put: units * N(d2) - units},
        ),
        Mistake(
            "Your delta uses the normal density where a probability belongs.",
            {delta_call: units * n(d1), delta_put: units * n(d1) - units},
        ),
        Mistake(
            "You use a probability where the normal density belongs.", lambda p, a: worked(p, n=cdf)
        ),
        Mistake(
            "Your normal density does not integrate to one.",
            lambda p, a: worked(p, n=lambda x: math.exp(-x * x / 2)),
        ),
        Mistake(
            "Your put has the call's theta, but interest acts on the two in opposite ways.",
            lambda p, a: {"theta_put": a.theta_call},
        ),
        Mistake(
            "Your theta leaves out the interest on the strike.", lambda p, a: worked(p, interest=0)
        ),
        Mistake(
            "Your put gains when interest rises: check the sign of its rho.", {rho_put: -rho_put}
        ),
        Mistake(
            "Your lambda is the elasticity, and the question asks for a derivative in the yield.",
            {lambda_call: S * delta_call / call, lambda_put: S * delta_put / put},
        ),
    ]


greeks = ContingentClaim(
    "bootcamp.greeks",
    title="The Greeks",
    source=BOOTCAMP[10].at("§10.3"),
    statement=r"""
        A European call and a European put, with strike $K$ and $T$ years to expiry, are valued by
        Black–Scholes on a share with no dividends. Find their Greeks, each a partial derivative of
        the price with its sign: delta and gamma in $S$, theta per year as calendar time advances,
        vega per unit of $\sigma$, rho per unit of $r$, and lambda per unit of a continuous dividend
        yield $q$, taken at $q = 0$.
    """,
    parameters=[S, K, r, sigma, T],
    payoff={"call": CALL, "put": PUT},
    outputs=TEN_GREEKS,
    printed=lambda: printed_greeks(0),
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$\Delta_{put} = e^{-q(T-t)} \Phi(-d_1)$",
            correct=r"$\Delta_{put} = -e^{-q(T-t)} \Phi(-d_1)$",
            why="The printed formula is positive, while the range beside it is rightly negative.",
            claim={delta_put: N(-d1_d2()[0])},
        )
    ],
    properties=signs_and_parity(0),
    shorthands=d1_and_d2("r"),
    mistakes=[*wrong_greeks(0), *textbook_mistakes()],
)

greeks_dividend = ContingentClaim(
    "bootcamp.greeks-dividend",
    title="The Greeks with a dividend yield",
    source=BOOTCAMP[10].at("§10.3"),
    statement=r"""
        A European call and a European put, with strike $K$ and $T$ years to expiry, are valued by
        Black–Scholes on a share with a continuous dividend yield $q$. Find their Greeks, each a
        partial derivative of the price with its sign: delta and gamma in $S$, theta per year as
        calendar time advances, vega per unit of $\sigma$, rho per unit of $r$, and lambda per unit
        of $q$.
    """,
    parameters=[S, K, r, q, sigma, T],
    payoff={"call": CALL, "put": PUT},
    market=Market(S, r, sigma, T, q),
    outputs=TEN_GREEKS,
    printed=lambda: printed_greeks(q),
    properties=signs_and_parity(q),
    shorthands=d1_and_d2("r - q"),
    mistakes=[
        *wrong_greeks(q),
        Mistake(
            "Your put's delta follows from the parity of a share with no yield.",
            {delta_put: delta_call - 1},
        ),
        Mistake(
            "Your deltas allow for the yield in d1 alone.",
            {delta_call: exp(q * T) * delta_call, delta_put: exp(q * T) * delta_put},
        ),
        Mistake(
            "Your theta leaves out the income that the share pays.",
            lambda p, a: worked(p, income=0),
        ),
        *textbook_mistakes(has_yield=True),
    ],
)

S_call = S.at(143.0, name="S_call", draw=(K, 1.7 * K), about="the share price, for the call")
q_call = q.at(0.11, name="q_call", draw=(0, 0.2), about="the dividend yield, for the call")
S_put = S.at(61.0, name="S_put", draw=(0.4 * K, K), about="the share price, for the put")

theta_sign_exceptions = ContingentClaim(
    "bootcamp.theta-sign-exceptions",
    title="When theta is positive",
    source=BOOTCAMP[10].at("§10.3"),
    statement="""
        Two European options with strike $K$ and $T$ years to expiry are valued by Black–Scholes.
        Find the theta of a call on a share at `S_call` with the continuous yield `q_call`, and that
        of a put on a share at `S_put` with no dividends.
    """,
    parameters=[K.at(97.5, draw=(20, 200)), r.at(0.067), sigma.at(0.21), T, S_call, q_call, S_put],
    payoff={
        "call": Claim(CALL, Market(S_call, r, sigma, T, q_call)),
        "put": Claim(PUT, Market(S_put, r, sigma, T)),
    },
    outputs={
        "theta_call": "the change in the call's price per year, as calendar time advances",
        "theta_put": "the same for the put",
    },
    mistakes=[
        Mistake(
            "You force theta to be negative, which it need not be.",
            lambda p, a: {name: -abs(value) for name, value in a.items()},
        )
    ],
)

lhs, rhs = unknowns("lhs rhs")


def density_lemma() -> Derivation:
    d1, d2 = d1_d2(q)
    sides = {lhs: S * exp(-q * T) * n(d1), rhs: K * exp(-r * T) * n(d2)}
    gap = expand((d1**2 - d2**2) / 2)
    steps = [
        Step("The exponents of the two densities differ by this.", gap),
        Step(
            "So the logarithm of the ratio of the sides is:", expand(log(S / K) + (r - q) * T - gap)
        ),
    ]
    return Derivation(sides, steps)


def sides_from_greeks(p: Values) -> dict[Expr, float]:
    """Each side is a multiple of a Greek: the call's gamma, and the digital call's delta."""
    market = Market(p.S, p.r, p.sigma, p.T, p.q)
    digital = black_scholes_quadrature(lambda x: x > p.K, market, [lambda x: x - p.K])
    scale = p.S * p.sigma * np.sqrt(p.T)
    return {lhs: scale * p.S * by_quadrature(p)["gamma"], rhs: scale * p.K * digital["delta"]}


exercise_10_1 = TwoRoutes(
    "bootcamp.exercise-10.1",
    title="The lemma behind the Greeks",
    source=BOOTCAMP[10].at("Exercise 10.1"),
    statement=r"""
        Let $\phi$ be the standard normal density, and
        $d_{1,2} = [\ln(S/K) + (r - q \pm \sigma^2/2) T] / (\sigma\sqrt{T})$. Evaluate
        $S e^{-qT} \phi(d_1)$ and $K e^{-rT} \phi(d_2)$ separately.
    """,
    instructor_note="The two always agree, which is what simplifies the Greeks.",
    parameters=[S, K, r, q, sigma, T],
    outputs={
        lhs: Output("the first, with the share", definition=True),
        rhs: Output("the second, with the strike", definition=True),
    },
    symbolic_route=density_lemma,
    numeric_route=sides_from_greeks,
    methods=(
        "Both sides are written out, and the logarithm of their ratio is expanded.",
        "Quadrature finds the Greeks of which the two sides are multiples.",
    ),
    properties=[Property("The two sides agree.", Eq(lhs, rhs, evaluate=False))],
    mistakes=[
        Mistake(
            "You use the normal distribution function, where the lemma has the density.",
            lambda p, a: {lhs: worked(p)["asset_leg"], rhs: worked(p)["cash_leg"]},
        ),
        Mistake("Your share pays no dividends.", inputs={q: 0}),
    ],
)
