"""The payoffs of a call and a put, and the terms in which the notes print their prices."""

from collections.abc import Callable

from sympy import Expr, Max, exp, log, sqrt

from oracle.case import real
from oracle.families.pricing import S_T, K, S, T, r, sigma
from oracle.solvers.stochastic import normal_cdf

CALL = Max(S_T - K, 0, evaluate=False)
PUT = Max(K - S_T, 0, evaluate=False)
mu = real("mu", 0.091, draw=(0, 0.18), about="the real-world drift of the price a year")


def d1_d2(q: Expr = 0, K: Expr = K) -> tuple[Expr, Expr]:
    """Equations (10.4) and (10.13). For printed values and mistakes only."""
    d1 = (log(S / K) + (r - q + sigma**2 / 2) * T) / (sigma * sqrt(T))
    return d1, d1 - sigma * sqrt(T)


def prices(d1: Expr, d2: Expr, q: Expr = 0, N: Callable = normal_cdf) -> dict[str, Expr]:
    """Equation (10.12) and its put, in whatever d1, d2 and N a reader has used."""
    share, strike = S * exp(-q * T), K * exp(-r * T)
    return {"call": share * N(d1) - strike * N(d2), "put": strike * N(-d2) - share * N(-d1)}
