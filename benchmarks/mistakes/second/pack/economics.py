"""Further exercises in economics."""

import numpy as np
from numpy.typing import NDArray
from sympy import Eq, Min, log

from oracle.case import Array, Output, array, between, integer, positive, real, unknowns
from oracle.families import ConstrainedOptimum, DifferenceEquation, OptimalControl, Reference

Floats = NDArray[np.float64]
px = positive("px", 2, draw=(0.5, 5), about="the price of x")
py = positive("py", 3, draw=(0.5, 5), about="the price of y")
m = positive("m", 30, draw=(2, 40), about="income")
weight = positive("a", 2, draw=(0.5, 6), about="the weight on x")
[x, c], [y] = unknowns("x c", positive=True), unknowns("y", nonnegative=True)

quasilinear = ConstrainedOptimum(
    "learners.quasilinear",
    statement=r"Maximise $a \ln x + y$ subject to $p_x x + p_y y = m$ and $y \ge 0$.",
    parameters=[weight, px, py, m],
    maximise=weight * log(x) + y,
    subject_to=[Eq(px * x + py * y, m)],
    outputs=[x, y],
)

need = weight.at(2, about="the units of x that go with one of y")
complements = ConstrainedOptimum(
    "learners.complements",
    statement=r"Maximise $\min(x/a, y)$ subject to $p_x x + p_y y = m$.",
    parameters=[need, px, py, m],
    maximise=Min(x / need, y),
    subject_to=[Eq(px * x + py * y, m)],
    outputs=[x, y],
)

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.45), about="capital's share")
variations = Reference(
    "learners.variations",
    statement=r"""Utility is $x^\alpha y^{1-\alpha}$, and $y$ costs 1. The price of $x$ rises from
    $p_0$ to $p_1$. Find the compensating and equivalent variations, as positive sums.""",
    parameters=[
        alpha.at(0.3, about="the weight on x"),
        positive("p0", 1, draw=(0.5, 2), about="the old price"),
        positive("p1", 3, draw=(2.5, 5), about="the new price"),
        m,
    ],
    outputs={"cv": "the compensating variation", "ev": "the equivalent variation"},
    function=lambda alpha, p0, p1, m: (m * (p1 / p0) ** alpha - m, m - m * (p0 / p1) ** alpha),
)

stackelberg = Reference(
    "learners.stackelberg",
    statement="The price is $a - b(q_1 + q_2)$, unit costs are $c_1$ and $c_2$, and firm 1 leads.",
    parameters=[
        positive("a", 20, draw=(16, 30), about="the intercept of demand"),
        positive("b", 2, draw=(0.5, 3), about="the slope of demand"),
        positive("c1", 2, draw=(1, 5), about="the leader's unit cost"),
        positive("c2", 3, draw=(1, 5), about="the follower's unit cost"),
    ],
    outputs={"q1": "the leader's output", "q2": "the follower's output"},
    function=lambda a, b, c1, c2: ((a - 2 * c1 + c2) / (2 * b), (a + 2 * c1 - 3 * c2) / (4 * b)),
)

beta = between("beta", 0, 1, default=0.6, draw=(0.4, 0.95), about="the discount factor")
n = positive("n", 0.2, draw=(0.05, 0.5), about="the growth of the population")
A = positive("A", 3, draw=(2, 8), about="productivity")
[k] = unknowns("k", positive=True)
generations = DifferenceEquation(
    "learners.generations",
    statement=r"""Output per worker is $A k^\alpha$, the young save the share $\beta/(1+\beta)$ of
    their wage, and the population grows at the rate $n$. Find steady capital per worker.""",
    parameters=[alpha, beta, A, n],
    law={k: beta / (1 + beta) * (1 - alpha) * A * k**alpha / (1 + n)},
    outputs=["k_steady"],
)

rho = positive("rho", 0.04, draw=(0.02, 0.08), about="the discount rate")
delta = positive("delta", 0.1, draw=(0.03, 0.15), about="the rate of depreciation")
planner = OptimalControl(
    "learners.planner",
    statement=r"Maximise $\int e^{-\rho t} \ln c$ with $\dot k = A k^\alpha - \delta k - c$.",
    parameters=[alpha, A, delta, rho],
    reward=log(c),
    law={k: A * k**alpha - delta * k - c},
    discount_rate=rho,
    outputs=["k_steady", "c_steady"],
)


def cobweb_at(a: float, b: float, d: float, p0: float, T: int) -> float:
    steady = a / (b + d)
    return steady + (-d / b) ** T * (p0 - steady)


cobweb = Reference(
    "learners.cobweb",
    statement="Demand is $a - b p_t$ and supply is $d p_{t-1}$. Find $p_T$.",
    parameters=[
        positive("a", 20, draw=(15, 30), about="the intercept of demand"),
        positive("b", 2, draw=(1.5, 3), about="the slope of demand"),
        positive("d", 1, draw=(0.7, 1.4), about="the slope of supply"),
        positive("p0", 3, draw=(1, 4), about="the first price"),
        integer("T", 3, draw=(2, 7), minimum=1, about="the last date"),
    ],
    outputs={"p_T": "the price at date T"},
    function=cobweb_at,
)

rows = [[0.7, 0.2, 0.1], [0.3, 0.5, 0.2], [0.1, 0.3, 0.6]]
P = array("P", rows, draw=(0.05, 1), form="stochastic", about="the chances of moving from i to j")


def tree_prices(P: Floats, d: Floats, beta: float, gamma: float) -> Floats:
    kernel = beta * P * (d[None, :] / d[:, None]) ** -gamma
    return np.linalg.solve(np.eye(3) - kernel, kernel @ d)


lucas = Reference(
    "learners.lucas-chain",
    statement=r"""A tree pays $d_i$ in state $i$ of the chain $P$. Its owner eats the dividend, and
    has relative risk aversion $\gamma$. Find the ex-dividend price in each state.""",
    parameters=[
        P,
        array("d", [0.8, 1, 1.3], draw=(0.6, 1.6), about="the dividends"),
        beta.at(0.9, draw=(0.8, 0.95)),
        positive("gamma", 2, draw=(1.5, 4), about="relative risk aversion"),
    ],
    outputs={"prices": Output("the price in each state", kind=Array())},
    function=tree_prices,
)

hitting = Reference(
    "learners.hitting-time",
    statement="Find the expected number of steps from each of the first two states to the third.",
    parameters=[P],
    outputs={"steps": Output("the two expected times", kind=Array())},
    function=lambda P: np.linalg.solve(np.eye(2) - P[:2, :2], np.ones(2)),
)

signal = Reference(
    "learners.signal",
    statement=r"""$\theta$ is normal with mean $\mu$ and deviation $\tau$. You see $s$, which is
    $\theta$ plus normal noise with deviation $\sigma$. Find the law of $\theta$ given $s$.""",
    parameters=[
        real("mu", 1, draw=(0.5, 3), about="the prior mean"),
        positive("tau", 2, draw=(0.5, 3), about="the prior's standard deviation"),
        positive("sigma", 0.5, draw=(0.3, 3), about="the noise's standard deviation"),
        real("s", 3, draw=(1, 6), about="the signal"),
    ],
    outputs={"mean": "the posterior mean", "variance": "the posterior variance"},
    function=lambda mu, tau, sigma, s: (
        mu + tau**2 / (tau**2 + sigma**2) * (s - mu),
        1 / (tau**-2 + sigma**-2),
    ),
)
