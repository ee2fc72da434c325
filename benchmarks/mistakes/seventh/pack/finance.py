"""Portfolios, risk and projects."""

import numpy as np
from numpy.typing import NDArray
from scipy.stats import norm

from oracle.case import Array, Output, array, between, integer, positive
from oracle.families import Reference

Floats = NDArray[np.float64]


def tangent(mu: Floats, Sigma: Floats, rf: float) -> tuple[Floats, float]:
    direction = np.linalg.solve(Sigma, mu - rf)
    return direction / direction.sum(), np.sqrt(direction @ (mu - rf))


covariances = [[0.04, 0.006, 0.002], [0.006, 0.09, 0.01], [0.002, 0.01, 0.16]]
tangency = Reference(
    "learners.best-sharpe",
    statement="""Find the tangency portfolio of three risky assets, whose weights sum to one, and
    the greatest Sharpe ratio that can be had. Short sales are allowed.""",
    parameters=[
        array("mu", [0.06, 0.09, 0.12], draw=(0.06, 0.14), about="the mean returns"),
        array("Sigma", covariances, draw=(0.02, 0.2), form="covariance", about="the covariances"),
        positive("rf", 0.02, draw=(0.01, 0.04), about="the safe rate"),
    ],
    outputs={"weights": Output("the weights", kind=Array()), "sharpe": "the Sharpe ratio"},
    function=tangent,
)


def tail(V: float, mu: float, sigma: float, days: int, level: float) -> tuple[float, float]:
    mean, spread, z = mu * days / 252, sigma * np.sqrt(days / 252), norm.ppf(level)
    return V * (z * spread - mean), V * (spread * norm.pdf(z) / (1 - level) - mean)


tail_risk = Reference(
    "learners.tail-loss",
    statement=r"""A book is worth $V$. Its return over $h$ years is normal, with the mean $\mu h$
    and the variance $\sigma^2 h$. A year has 252 days. Find the value at risk and the expected
    shortfall over `days` days at the confidence `level`, counting losses as positive.""",
    parameters=[
        positive("V", 100, draw=(50, 500), about="the book's value"),
        positive("mu", 0.08, draw=(0.03, 0.15), about="the yearly mean return"),
        positive("sigma", 0.2, draw=(0.15, 0.4), about="the yearly volatility"),
        integer("days", 10, draw=(5, 30), minimum=1, about="the horizon in days"),
        between("level", 0, 1, default=0.95, draw=(0.9, 0.99), about="the confidence"),
    ],
    outputs={"var": "the value at risk", "es": "the expected shortfall"},
    function=tail,
)

project = Reference(
    "learners.tax-shield",
    statement="""A machine costs `cost` today, and earns `profit` before depreciation and tax at the
    end of each of $n$ years. It is written off evenly over those years, and a tax loss is refunded
    at once. Find its net present value.""",
    parameters=[
        positive("cost", 100, draw=(60, 120), about="the machine's price"),
        positive("profit", 45, draw=(40, 70), about="the yearly operating profit"),
        between("tax", 0, 1, default=0.25, draw=(0.15, 0.4), about="the tax rate"),
        positive("r", 0.08, draw=(0.04, 0.12), about="the cost of capital"),
        integer("n", 6, draw=(4, 10), minimum=1, about="the machine's life"),
    ],
    outputs={"npv": "the net present value"},
    function=lambda cost, profit, tax, r, n: (
        (profit * (1 - tax) + tax * cost / n) * (1 - (1 + r) ** -n) / r - cost
    ),
)
