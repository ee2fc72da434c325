"""The Greeks of European calls and puts."""

from sympy import Eq, Expr, Ge, exp, sqrt

from oracle.case import Erratum, Mistake, Output, Property, unknowns
from oracle.families.pricing import ContingentClaim, K, Market, S, T, q, r, sigma
from oracle.solvers.stochastic import normal_cdf as N
from oracle.solvers.stochastic import normal_pdf as n
from oracle_cases.bootcamp.derivatives.vanilla import CALL, PUT, d1_d2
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


def slips(q: Expr) -> list[Mistake]:
    d1, d2 = d1_d2(q)
    return [
        Mistake("Your put gains when the share rises: check its sign.", {delta_put: -delta_put}),
        Mistake(
            "Your gamma and vega use a probability where the normal density belongs.",
            {gamma: gamma * N(d1) / n(d1), vega: vega * N(d1) / n(d1)},
        ),
        Mistake(
            "Your delta is built on the probability of exercise, which is a different number.",
            {delta_call: exp(-q * T) * N(d2), delta_put: -exp(-q * T) * N(-d2)},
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
    payoff={"call": CALL, "put": PUT},
    outputs=TEN_GREEKS,
    printed=printed_greeks(0),
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$\Delta_{put} = e^{-q(T-t)} \Phi(-d_1)$",
            correct=r"$\Delta_{put} = -e^{-q(T-t)} \Phi(-d_1)$",
            why="The printed formula is positive, while the range beside it is rightly negative. "
            "The minus sign may have been lost in the scanned copy.",
            claim={delta_put: N(-d1_d2()[0])},
        )
    ],
    properties=signs_and_parity(0),
    mistakes=slips(0),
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
    payoff={"call": CALL, "put": PUT},
    market=Market(S, r, sigma, T, q),
    outputs=TEN_GREEKS,
    printed=printed_greeks(q),
    properties=signs_and_parity(q),
    mistakes=slips(q),
)
