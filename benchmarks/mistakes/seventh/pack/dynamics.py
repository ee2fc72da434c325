"""Prices, stocks and inflation over time."""

import numpy as np

from oracle.case import between, integer, positive, unknowns
from oracle.families import DifferentialEquation, Reference

a = positive("a", 10, draw=(8, 20), about="the intercept of demand")
b = positive("b", 1, draw=(0.3, 1.2), about="the slope of demand")
d = positive("d", 0.5, draw=(0.3, 1.2), about="the slope of supply")
k = positive("k", 0.4, draw=(0.1, 0.6), about="the speed of adjustment")
p0 = positive("p0", 2, draw=(0.5, 3), about="the first price")
t = positive("t", 2, draw=(0.5, 3), about="the time")
[p] = unknowns("p")

auctioneer = DifferentialEquation(
    "learners.auctioneer",
    statement=r"""Demand is $a - bp$, supply is $dp$, and $\dot p$ is $k$ times excess demand. Find
    $p(t)$, starting from $p_0$, and the steady state.""",
    parameters=[a, b, d, k, p0, t],
    law={p: k * (a - b * p - d * p)},
    start={p: p0},
    time=t,
    outputs=["p_t", "p_steady"],
)


def harvested(r: float, K: float, H: float) -> tuple[float, float]:
    gap = np.sqrt(1 - 4 * H / (r * K))
    return K * (1 + gap) / 2, -r * gap


fishery = Reference(
    "learners.quota",
    statement=r"""Fish follow $\dot x = r x (1 - x/K) - H$, with $H < rK/4$. Find the stable steady
    state, and the eigenvalue of the equation there.""",
    parameters=[
        positive("r", 0.6, draw=(0.4, 0.9), about="the intrinsic rate of growth"),
        positive("K", 100, draw=(80, 150), about="the carrying capacity"),
        positive("H", 6, draw=(2, 7), about="the catch"),
    ],
    outputs={"stock": "the stable stock", "eigenvalue": "the eigenvalue"},
    function=harvested,
)


def inflation_at(e0: float, lam: float, kappa: float, x: float, T: int) -> tuple[float, float]:
    expected = e0 + T * lam * kappa * x
    return expected + kappa * x, expected


adaptive = Reference(
    "learners.creeping-inflation",
    statement=r"""Inflation is $\pi_t = e_t + \kappa x$, where the output gap $x$ is constant.
    Expectations follow $e_{t+1} = e_t + \lambda (\pi_t - e_t)$. Find $\pi_T$ and $e_T$.""",
    parameters=[
        positive("e0", 2, draw=(1, 5), about="expected inflation at date 0"),
        between("lam", 0, 1, default=0.4, draw=(0.15, 0.85), about="the speed of learning"),
        positive("kappa", 0.3, draw=(0.1, 0.7), about="the slope of the Phillips curve"),
        positive("x", 2, draw=(0.5, 3), about="the output gap"),
        integer("T", 5, draw=(2, 12), minimum=1, about="the last date"),
    ],
    outputs={"inflation": "inflation at date T", "expected": "expected inflation at date T"},
    function=inflation_at,
)
