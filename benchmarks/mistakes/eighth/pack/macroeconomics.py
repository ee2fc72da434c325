"""Growth, demand, money and adjustment over time."""

import numpy as np

from oracle.case import between, integer, positive, unknowns
from oracle.families import DifferentialEquation, Reference

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.45), about="capital's share")
delta = between("delta", 0, 1, default=0.08, draw=(0.04, 0.12), about="the rate of depreciation")
n = positive("n", 0.01, draw=(0.005, 0.03), about="the growth of the population")
g = positive("g", 0.02, draw=(0.01, 0.04), about="the growth of technology")
T = integer("T", 5, draw=(2, 15), minimum=1, about="the last date")


def golden(alpha: float, delta: float, n: float, g: float) -> tuple[float, float]:
    k = (alpha / (n + g + delta)) ** (1 / (1 - alpha))
    return k, (1 - alpha) * k**alpha


golden_rule = Reference(
    "learners.golden-rule",
    statement=r"""In the Solow model in continuous time, output per effective worker is $k^\alpha$.
    Find capital and consumption per effective worker at the golden rule.""",
    parameters=[alpha, delta, n, g],
    outputs={"k": "capital", "c": "consumption"},
    function=golden,
)


def is_lm(A: float, c: float, t: float, b: float, h: float, M: float) -> tuple[float, float]:
    Y = (A + b * M / h) / (1 - c * (1 - t) + b / (2 * h))
    return Y, (Y / 2 - M) / h


goods_and_money = Reference(
    "learners.goods-and-money",
    statement="Solve $Y = A + c(1-t)Y - bi$ and $M = Y/2 - hi$ for output and the interest rate.",
    parameters=[
        positive("A", 400, draw=(350, 600), about="autonomous spending"),
        between("c", 0, 1, default=0.8, draw=(0.6, 0.9), about="the propensity to consume"),
        between("t", 0, 1, default=0.2, draw=(0.1, 0.35), about="the tax rate"),
        positive("b", 20, draw=(10, 40), about="the response of investment"),
        positive("h", 50, draw=(30, 80), about="the response of money demand"),
        positive("M", 200, draw=(100, 250), about="real money"),
    ],
    outputs={"Y": "output", "i": "the interest rate"},
    function=is_lm,
)

inflation_bias = Reference(
    "learners.inflation-bias",
    statement=r"""A central bank minimises $(\pi - \pi^*)^2 + w (y - k)^2$, where
    $y = b(\pi - \pi^e)$. Find inflation under discretion and rational expectations.""",
    parameters=[
        positive("target", 2, draw=(1, 4), about="the inflation target"),
        positive("w", 0.5, draw=(0.2, 2), about="the weight on output"),
        positive("b", 1.5, draw=(0.4, 2.5), about="the effect of a surprise"),
        positive("k", 1.2, draw=(0.5, 3), about="the output target"),
    ],
    outputs={"inflation": "inflation"},
    function=lambda target, w, b, k: target + w * b * k,
)

half_life = Reference(
    "learners.convergence-speed",
    statement=r"""Linearise $\dot k = s k^\alpha - (n + g + \delta) k$ at its positive steady state.
    Find the rate at which a gap closes, and its half-life.""",
    parameters=[alpha, delta, n, g],
    outputs={"speed": "the rate of convergence", "half_life": "the half-life"},
    function=lambda alpha, delta, n, g: (
        (1 - alpha) * (n + g + delta),
        np.log(2) / ((1 - alpha) * (n + g + delta)),
    ),
)

r = positive("r", 0.05, draw=(0.02, 0.09), about="the interest rate")
spend = positive("c", 3, draw=(1, 4), about="the flow of spending")
W0 = positive("W0", 100, draw=(70, 150), about="the first wealth")
t = positive("t", 6, draw=(2, 15), about="the time")
[W] = unknowns("W")
drawdown = DifferentialEquation(
    "learners.drawdown",
    statement=r"Find $W(t)$, where $\dot W = rW - c$ and $W(0) = W_0$.",
    parameters=[r, spend, W0, t],
    law={W: r * W - spend},
    start={W: W0},
    time=t,
    outputs=["W_t"],
)


def spillovers(a: float, b: float, x0: float, y0: float, T: int) -> tuple[float, float]:
    total, gap = (a + b) ** T * (x0 + y0), (a - b) ** T * (x0 - y0)
    return (total + gap) / 2, (total - gap) / 2


two_regions = Reference(
    "learners.two-regions",
    statement="Find $x_T$ and $y_T$, where $x_{t+1} = a x_t + b y_t$, $y_{t+1} = b x_t + a y_t$.",
    parameters=[
        positive("a", 0.7, draw=(0.5, 0.8), about="the persistence"),
        positive("b", 0.2, draw=(0.1, 0.3), about="the spillover"),
        positive("x0", 5, draw=(4, 9), about="the first gap at home"),
        positive("y0", 1, draw=(0.5, 3), about="the first gap abroad"),
        T.at(4, draw=(2, 8)),
    ],
    outputs={"x_T": "the gap at home", "y_T": "the gap abroad"},
    function=spillovers,
)
