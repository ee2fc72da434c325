"""Portfolios, risk and the value of a firm."""

import numpy as np
from numpy.typing import NDArray
from scipy.stats import norm

from oracle.case import Array, Output, array, between, integer, positive
from oracle.families import Reference

Floats = NDArray[np.float64]


def tangent(mu: Floats, Sigma: Floats, rf: float) -> tuple[Floats, float]:
    z = np.linalg.solve(Sigma, mu - rf)
    return z / z.sum(), np.sqrt(z @ (mu - rf))


covariances = [[0.04, 0.006, 0.002], [0.006, 0.09, 0.01], [0.002, 0.01, 0.16]]
best_sharpe = Reference(
    "learners.best-sharpe",
    statement="Find the tangency portfolio of three risky assets, and its Sharpe ratio.",
    parameters=[
        array("mu", [0.07, 0.09, 0.12], draw=(0.07, 0.12), about="the mean returns"),
        array("Sigma", covariances, draw=(0.04, 0.16), form="covariance", about="the covariances"),
        positive("rf", 0.02, draw=(0.01, 0.04), about="the safe rate"),
    ],
    outputs={"weights": Output("the weights", kind=Array()), "sharpe": "the Sharpe ratio"},
    function=tangent,
)

value_at_risk = Reference(
    "learners.value-at-risk",
    statement=r"""Daily gains on a position are independent and normal, with mean $V\mu$ and
    deviation $V\sigma$. Find the loss over $h$ days that is exceeded with chance `1 - level`.""",
    parameters=[
        positive("V", 100, draw=(50, 500), about="the position"),
        positive("mu", 0.001, draw=(0.0004, 0.0015), about="the daily mean"),
        positive("sigma", 0.02, draw=(0.01, 0.03), about="the daily volatility"),
        integer("h", 10, draw=(2, 20), minimum=1, about="the number of days"),
        between("level", 0, 1, default=0.99, draw=(0.9, 0.995), about="the confidence level"),
    ],
    outputs={"loss": "the value at risk"},
    function=lambda V, mu, sigma, h, level: V * (norm.ppf(level) * sigma * np.sqrt(h) - mu * h),
)


def two_stages(D0: float, g1: float, g2: float, r: float, n: int) -> float:
    values = D0 * ((1 + g1) / (1 + r)) ** np.arange(1, n + 1)
    return values.sum() + values[-1] * (1 + g2) / (r - g2)


two_stage = Reference(
    "learners.two-stage-dividends",
    statement="""A share has just paid $D_0$. Its yearly dividend grows at $g_1$ for $n$ years, and
    at $g_2$ from then on. Price it at the required return $r$.""",
    parameters=[
        positive("D0", 2, draw=(1, 5), about="the last dividend"),
        positive("g1", 0.15, draw=(0.13, 0.25), about="early growth"),
        positive("g2", 0.03, draw=(0.01, 0.04), about="late growth"),
        positive("r", 0.09, draw=(0.07, 0.12), about="the required return"),
        integer("n", 5, draw=(2, 8), minimum=1, about="the years of early growth"),
    ],
    outputs={"price": "the price"},
    function=two_stages,
)
