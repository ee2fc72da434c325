"""Portfolios, risk and corporate debt."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from oracle.case import Array, Output, array, between, integer, positive
from oracle.families import Reference

Floats = NDArray[np.float64]
r = positive("r", 0.03, draw=(0.01, 0.04), about="the riskless rate")
sigma = positive("sigma", 0.25, draw=(0.2, 0.5), about="the yearly volatility")


def tangency(mu: Floats, vols: Floats, rho: float, r: float) -> tuple[Floats, float]:
    covariances = np.outer(vols, vols) * (rho + (1 - rho) * np.eye(3))
    direction = np.linalg.solve(covariances, mu - r)
    return direction / direction.sum(), np.sqrt(direction @ (mu - r))


best_sharpe = Reference(
    "learners.best-sharpe",
    statement=r"""Every pair of three risky assets has the correlation $\rho$. Find the weights of
    the tangency portfolio, which sum to one, and its Sharpe ratio.""",
    parameters=[
        array("mu", [0.07, 0.1, 0.13], draw=(0.06, 0.14), about="the mean returns"),
        array("vols", [0.15, 0.22, 0.3], draw=(0.15, 0.35), about="the standard deviations"),
        between("rho", 0, 1, default=0.3, draw=(0.1, 0.4), about="the correlation"),
        r,
    ],
    outputs={"weights": Output("the weights", kind=Array()), "sharpe": "the Sharpe ratio"},
    function=tangency,
)


def tail_risk(V: float, sigma: float, days: int, level: float) -> tuple[float, float]:
    deviation, z = V * sigma * np.sqrt(days / 252), ndtri(level)
    return deviation * z, deviation * np.exp(-z * z / 2) / np.sqrt(2 * np.pi) / (1 - level)


desk = Reference(
    "learners.desk-risk",
    statement="""A position worth $V$ has normal returns with mean zero, independent from day to
    day, and a year has 252 days. Find its value at risk and its expected shortfall over `days`, at
    the confidence `level`, as positive sums.""",
    parameters=[
        positive("V", 1000, draw=(200, 5000), about="the position's value"),
        sigma,
        integer("days", 10, draw=(2, 20), minimum=1, about="the horizon in days"),
        between("level", 0.5, 1, default=0.99, draw=(0.9, 0.995), about="the confidence level"),
    ],
    outputs={"var": "the value at risk", "shortfall": "the expected shortfall"},
    function=tail_risk,
)


def risky_debt(V: float, F: float, r: float, sigma: float, T: float) -> tuple[float, float]:
    d2 = (np.log(V / F) + (r - sigma**2 / 2) * T) / (sigma * np.sqrt(T))
    debt = V * ndtr(-d2 - sigma * np.sqrt(T)) + F * np.exp(-r * T) * ndtr(d2)
    return debt, np.log(F / debt) / T - r


firm_debt = Reference(
    "learners.firm-debt",
    statement="""A firm's assets $V$ follow a geometric Brownian motion, and it owes $F$ at $T$.
    Find the debt's value in Merton's model, and its spread over $r$. Both rates are yearly, and
    compounded continuously.""",
    parameters=[
        positive("V", 100, draw=(90, 120), about="the value of the assets"),
        positive("F", 80, draw=(65, 90), about="the face value of the debt"),
        r,
        sigma,
        positive("T", 3, draw=(1.5, 6), about="the years to maturity"),
    ],
    outputs={"debt": "the debt's value", "spread": "the credit spread"},
    function=risky_debt,
)
