"""Portfolios, bonds and credit."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from sympy import Min

from oracle.case import Array, Output, array, between, positive
from oracle.families import Reference
from oracle.families.pricing import S_T, ContingentClaim

Floats = NDArray[np.float64]


def tangent(mu: Floats, vols: Floats, rho: float, rf: float) -> Floats:
    covariances = np.outer(vols, vols) * (rho + (1 - rho) * np.eye(3))
    direction = np.linalg.solve(covariances, mu - rf)
    return direction / direction.sum()


tangency = Reference(
    "learners.tangency",
    statement=r"""Each pair of three risky assets has the correlation $\rho$. Find the fully
    invested portfolio of them with the highest Sharpe ratio. Short sales are allowed.""",
    parameters=[
        array("mu", [0.07, 0.09, 0.12], draw=(0.06, 0.14), about="the mean returns"),
        array("vols", [0.15, 0.2, 0.3], draw=(0.15, 0.35), about="the volatilities"),
        between("rho", 0, 1, default=0.3, draw=(0.1, 0.45), about="the correlation"),
        positive("rf", 0.02, draw=(0.01, 0.04), about="the safe rate"),
    ],
    outputs={"weights": Output("each asset's share", kind=Array())},
    function=tangent,
)

bootstrap = Reference(
    "learners.bootstrap",
    statement="""Bonds of 1 to 4 years pay these yearly coupon rates, and all trade at par. Find the
    zero rates, compounded yearly.""",
    parameters=[array("par", [0.02, 0.035, 0.05, 0.06], draw=(0.01, 0.12), form="increasing")],
    outputs={"zeros": Output("the four zero rates", kind=Array())},
    function=lambda par: (
        np.linalg.solve(np.tri(4) * par[:, None] + np.eye(4), np.ones(4)) ** (-1 / np.arange(1, 5))
        - 1
    ),
)


def tail_losses(V: float, mu: float, sigma: float, T: float, level: float) -> tuple[float, float]:
    z, spread = ndtri(level), sigma * np.sqrt(T)
    beyond = np.exp(-z * z / 2) / np.sqrt(2 * np.pi) / (1 - level)
    return V * (z * spread - mu * T), V * (beyond * spread - mu * T)


sigma = positive("sigma", 0.25, draw=(0.15, 0.45), about="the yearly volatility")
T = positive("T", 2, draw=(0.3, 3), about="the horizon in years")
at_risk = Reference(
    "learners.value-at-risk",
    statement=r"""A position worth $V$ has a normal simple return, with the mean $\mu T$ and the
    variance $\sigma^2 T$. Find its value at risk and expected shortfall, as positive losses.""",
    parameters=[
        positive("V", 100, draw=(50, 500), about="the position's value"),
        positive("mu", 0.06, draw=(0.02, 0.1), about="the yearly mean return"),
        sigma,
        T.at(0.25, draw=(0.05, 0.7)),
        between("level", 0, 1, default=0.95, draw=(0.9, 0.995), about="the confidence level"),
    ],
    outputs={"var": "the value at risk", "shortfall": "the expected shortfall"},
    function=tail_losses,
)

S = positive("S", 100, draw=(60, 140), about="the value of the firm's assets")
F = positive("F", 80, draw=(0.65 * S, 1.05 * S), about="the debt's face value")
r = positive("r", 0.05, draw=(0.01, 0.09), about="the interest rate")
risky_debt = ContingentClaim(
    "learners.risky-debt",
    statement="""In Merton's model a firm's lenders get $F$ at $T$, or its assets if those are worth
    less. Price the debt.""",
    parameters=[S, F, r, sigma, T],
    payoff=Min(S_T, F),
)
