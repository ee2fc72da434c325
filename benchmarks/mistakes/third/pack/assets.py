"""Further exercises in finance."""

import numpy as np
from sympy import Max

from oracle.case import Array, Output, array, between, positive
from oracle.families import ItoCalculus, Reference
from oracle.families.pricing import S_T, ContingentClaim
from oracle.solvers.stochastic import ItoProcess, Variance, W

S = positive("S", 100, draw=(60, 140), about="today's share price")
K1 = positive("K1", 90, draw=(0.75 * S, 0.95 * S), about="the lower strike")
K2 = positive("K2", 110, draw=(1.05 * S, 1.3 * S), about="the upper strike")
r = positive("r", 0.05, draw=(0.01, 0.09), about="the interest rate")
sigma = positive("sigma", 0.2, draw=(0.15, 0.5), about="the volatility")
T = positive("T", 2, draw=(0.3, 3), about="the horizon in years")

strangle = ContingentClaim(
    "learners.strangle",
    statement="Price a put struck at $K_1$ together with a call struck at $K_2$.",
    parameters=[S, K1, K2, r, sigma, T],
    payoff=Max(K1 - S_T, 0) + Max(S_T - K2, 0),
)

a = positive("a", 1, draw=(0.5, 3), about="the constant")
b = positive("b", 2, draw=(0.5, 3), about="the weight on W")
gains = ItoProcess("I", 0, drift=lambda t, X: 0, diffusion=lambda t, X: a + b * W(t))
isometry = ItoCalculus(
    "learners.isometry",
    statement=r"Find the variance of $\int_0^T (a + b W_t)\,dW_t$.",
    parameters=[a, b, T],
    outputs={"variance": Output("the variance", Variance(gains(T)))},
)

forwards = Reference(
    "learners.forward-rates",
    statement="From zero rates compounded yearly, find the forward rates for years 2, 3 and 4.",
    parameters=[
        array("zeros", [0.02, 0.03, 0.035, 0.04], draw=(0.01, 0.08), form="increasing"),
    ],
    outputs={"rates": Output("the three one-year forward rates", kind=Array())},
    function=lambda zeros: np.exp(np.diff(np.arange(1, 5) * np.log1p(zeros))) - 1,
)

portfolio = Reference(
    "learners.portfolio-risk",
    statement="The share $w$ is in asset 1 and the rest in asset 2. Find the volatility.",
    parameters=[
        between("w", 0, 1, default=0.4, draw=(0.1, 0.9), about="the weight on asset 1"),
        positive("s1", 0.2, draw=(0.1, 0.4), about="asset 1's volatility"),
        positive("s2", 0.3, draw=(0.1, 0.4), about="asset 2's volatility"),
        between("rho", -1, 1, default=0.3, draw=(-0.5, 0.8), about="their correlation"),
    ],
    outputs={"volatility": "the standard deviation of the return"},
    function=lambda w, s1, s2, rho: np.sqrt(
        (w * s1) ** 2 + ((1 - w) * s2) ** 2 + 2 * w * (1 - w) * rho * s1 * s2
    ),
)
