"""Further exercises in finance."""

import numpy as np
from sympy import Max

from oracle.case import array, integer, positive
from oracle.families import Reference
from oracle.families.pricing import S_T, ContingentClaim, Tree

S = positive("S", 100, draw=(60, 140), about="today's share price")
K = positive("K", 95, draw=(0.9 * S, 1.1 * S), about="the strike")
r = positive("r", 0.05, draw=(0.01, 0.09), about="the interest rate")
sigma = positive("sigma", 0.2, draw=(0.15, 0.5), about="the volatility")
T = positive("T", 2, draw=(0.3, 3), about="the years to expiry")
u = positive("u", 1.2, draw=(1.12, 1.3), about="the up factor")
d = positive("d", 0.85, draw=(0.7, 0.88), about="the down factor")

hedge = ContingentClaim(
    "learners.put-hedge",
    statement="Copy a put over one yearly step with shares and cash. $r$ compounds continuously.",
    parameters=[S, K, r, u, d],
    payoff=Max(K - S_T, 0),
    market=Tree(S, up=u, down=d, rate=r),
    outputs=["phi", "psi", "price"],
)

greeks = ContingentClaim(
    "learners.call-greeks",
    statement="Find the gamma and the vega of a European call in the Black-Scholes model.",
    parameters=[S, K, r, sigma, T],
    payoff=Max(S_T - K, 0),
    outputs=["gamma", "vega"],
)

growing = Reference(
    "learners.growing-annuity",
    statement="Value $n$ yearly payments that start at $C$ in a year, and grow at the rate $g$.",
    parameters=[
        positive("C", 10, draw=(5, 50), about="the first payment"),
        r.at(0.08, draw=(0.05, 0.12)),
        positive("g", 0.02, draw=(0.01, 0.04), about="the growth of the payments"),
        integer("n", 10, draw=(2, 30), minimum=1, about="the number of payments"),
    ],
    outputs={"value": "the present value"},
    function=lambda C, r, g, n: C * (1 - ((1 + g) / (1 + r)) ** n) / (r - g),
)

realised = Reference(
    "learners.realised-volatility",
    statement="""Find the yearly volatility of these daily prices: the sample standard deviation of
    log returns, with divisor $n - 1$, in a year of 252 days.""",
    parameters=[array("prices", [100, 102, 99, 101, 104, 103], draw=(90, 110))],
    outputs={"volatility": "the annualised volatility"},
    function=lambda prices: np.sqrt(252 * np.diff(np.log(prices)).var(ddof=1)),
)
