"""What the cases on calls and puts share."""

import numpy as np
from sympy import Expr, Max, log, sqrt

from oracle.case import Values, real
from oracle.families.pricing import S_T, K, Market, S, T, q, r, sigma
from oracle.solvers import black_scholes_quadrature

CALL = Max(S_T - K, 0, evaluate=False)
PUT = Max(K - S_T, 0, evaluate=False)
mu = real("mu", 0.091, draw=(0, 0.18), about="the real-world drift of the price a year")

#: The parameters of an option on a currency.
CURRENCY = [
    S.at(1.237, draw=(0.5, 3), about="today's price of the asset, or the exchange rate"),
    K.at(1.195),
    r.at(0.041),
    q.at(0.023, draw=(-0.01, 0.09), about="the continuous yield, or the foreign interest rate"),
    sigma.at(0.137),
    T.at(0.71),
]


def d1_d2(q: Expr = 0) -> tuple[Expr, Expr]:
    """Equations (10.4) and (10.13). As the document prints them."""
    d1 = (log(S / K) + (r - q + sigma**2 / 2) * T) / (sigma * sqrt(T))
    return d1, d1 - sigma * sqrt(T)


def by_quadrature(p: Values, option: str = "call", **changes: float) -> dict[str, float]:
    """The price and Greeks of a call or a put, for numeric routes."""
    market = Market(p.S, p.r, p.sigma, p.T, p.get("q", 0))._replace(**changes)
    sign = 1 if option == "call" else -1
    return black_scholes_quadrature(
        lambda x: np.maximum(sign * (x - p.K), 0), market, [lambda x: x - p.K]
    )
