"""Demand, monetary policy, price indices and growth."""

import numpy as np
from numpy.typing import NDArray
from sympy import Eq

from oracle.case import array, between, positive, unknowns
from oracle.families import Equilibrium, Reference

Floats = NDArray[np.float64]
A = positive("A", 200, draw=(150, 300), about="autonomous spending")
c = between("c", 0, 1, default=0.8, draw=(0.6, 0.9), about="the propensity to consume")
t = between("t", 0, 1, default=0.25, draw=(0.1, 0.35), about="the tax rate")
b = positive("b", 10, draw=(5, 20), about="the response of investment to the interest rate")
k = positive("k", 0.5, draw=(0.4, 0.8), about="the response of money demand to income")
h = positive("h", 20, draw=(10, 40), about="the response of money demand to the interest rate")
M = positive("M", 200, draw=(100, 200), about="the stock of money")
P = positive("P", 2, draw=(1.5, 3), about="the price level")
Y, i = unknowns("Y i")

short_run = Equilibrium(
    "learners.goods-and-money",
    statement="Find income and the interest rate: $Y = A + c(1-t)Y - bi$ and $M/P = kY - hi$.",
    parameters=[A, c, t, b, k, h, M, P],
    equations=[Eq(Y, A + c * (1 - t) * Y - b * i), Eq(M / P, k * Y - h * i)],
    outputs=[Y, i],
)


def discretion(kappa: float, lam: float, target: float, u: float) -> tuple[float, float]:
    surprise = lam * u / (lam + kappa**2)
    return lam * target / kappa + surprise, (surprise - u) / kappa


bias = Reference(
    "learners.inflation-bias",
    statement=r"""A central bank sees the shock $u$, and minimises $\pi^2 + \lambda (x - x^*)^2$
    subject to $\pi = \pi^e + \kappa x + u$. The public forms $\pi^e$ rationally before the shock,
    whose mean is zero. Find inflation and the output gap under discretion.""",
    parameters=[
        positive("kappa", 0.5, draw=(0.2, 0.9), about="the slope of the Phillips curve"),
        positive("lam", 0.4, draw=(0.1, 0.9), about="the weight on output"),
        positive("target", 2, draw=(0.5, 3), about="the output gap that the bank wants"),
        positive("u", 1, draw=(0.3, 2), about="the cost shock"),
    ],
    outputs={"inflation": "inflation", "gap": "the output gap"},
    function=discretion,
)


def indices(p0: Floats, q0: Floats, p1: Floats, q1: Floats) -> tuple[float, float, float]:
    laspeyres, paasche = p1 @ q0 / (p0 @ q0), p1 @ q1 / (p0 @ q1)
    return laspeyres, paasche, np.sqrt(laspeyres * paasche)


price_indices = Reference(
    "learners.cost-of-living",
    statement="Find the Laspeyres, Paasche and Fisher price indices of year 1. Year 0 has index 1.",
    parameters=[
        array("p0", [2, 5, 3], draw=(1, 6), about="the prices in year 0"),
        array("q0", [10, 4, 6], draw=(2, 20), about="the quantities in year 0"),
        array("p1", [4, 5.5, 3], draw=(1, 9), about="the prices in year 1"),
        array("q1", [5, 6, 9], draw=(2, 20), about="the quantities in year 1"),
    ],
    outputs={"laspeyres": "Laspeyres's", "paasche": "Paasche's", "fisher": "Fisher's"},
    function=indices,
)


def human_capital(sk: float, sh: float, alpha: float, phi: float, x: float) -> tuple[float, float]:
    y = ((sk / x) ** alpha * (sh / x) ** phi) ** (1 / (1 - alpha - phi))
    return sk * y / x, y


augmented = Reference(
    "learners.augmented-solow",
    statement=r"""Output per effective worker is $y = k^\alpha h^\phi$, with $\dot k = s_k y - xk$
    and $\dot h = s_h y - xh$. Find $k$ and $y$ in the steady state.""",
    parameters=[
        between("sk", 0, 1, default=0.2, draw=(0.15, 0.35), about="the share invested in capital"),
        between("sh", 0, 1, default=0.1, draw=(0.05, 0.15), about="the share spent on schooling"),
        between("alpha", 0, 0.5, default=0.3, draw=(0.25, 0.4), about="physical capital's share"),
        between("phi", 0, 0.5, default=0.25, draw=(0.15, 0.3), about="human capital's share"),
        positive("x", 0.08, draw=(0.05, 0.12), about="depreciation plus growth"),
    ],
    outputs={"k": "steady capital", "y": "steady output"},
    function=human_capital,
)
