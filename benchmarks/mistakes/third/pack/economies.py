"""Further exercises in economics."""

import numpy as np
from numpy.typing import NDArray
from sympy import Eq, log, sqrt

from oracle.case import Array, Output, array, between, integer, positive, real, unknowns
from oracle.families import Agent, Bellman, ConstrainedOptimum, Equilibrium, Reference

Floats = NDArray[np.float64]
q1, q2, c, x1, x2 = unknowns("q1 q2 c x1 x2", positive=True)
a = positive("a", 2, draw=(0.5, 4), about="the cost coefficient of plant 1")
b = positive("b", 3, draw=(0.5, 4), about="the cost coefficient of plant 2")
Q = positive("Q", 10, draw=(2, 20), about="total output")

plants = ConstrainedOptimum(
    "learners.two-plants",
    statement="Make $Q$ at least cost in two plants, whose costs are $a q_1^2$ and $b q_2^2$.",
    parameters=[a, b, Q],
    minimise=a * q1**2 + b * q2**2,
    subject_to=[Eq(q1 + q2, Q)],
    outputs=[q1, q2, "multiplier"],
)

p = between("p", 0, 1, default=0.3, draw=(0.15, 0.85), about="the chance of state 1")
s1 = positive("s1", 0.4, draw=(0.2, 0.8), about="the price of a claim on state 1")
s2 = positive("s2", 0.5, draw=(0.2, 0.8), about="the price of a claim on state 2")
W = positive("W", 10, draw=(2, 20), about="wealth")
claims = ConstrainedOptimum(
    "learners.state-claims",
    statement=r"Maximise $p \sqrt{x_1} + (1-p) \sqrt{x_2}$ subject to $s_1 x_1 + s_2 x_2 = W$.",
    parameters=[p, s1, s2, W],
    maximise=p * sqrt(x1) + (1 - p) * sqrt(x2),
    subject_to=[Eq(s1 * x1 + s2 * x2, W)],
    outputs=[x1, x2],
)

v1 = positive("v1", 4, draw=(2, 10), about="player 1's value of the prize")
v2 = positive("v2", 6, draw=(2, 10), about="player 2's value of the prize")
contest = Equilibrium(
    "learners.contest",
    statement="Player $i$ spends $x_i$, and wins $v_i$ with the chance $x_i / (x_1 + x_2)$.",
    parameters=[v1, v2],
    agents=[
        Agent(maximise=v1 * x1 / (x1 + x2) - x1, choose=[x1]),
        Agent(maximise=v2 * x2 / (x1 + x2) - x2, choose=[x2]),
    ],
    outputs=[x1, x2],
)


def tax_due(income: float, allowance: float, top: float, low: float, high: float) -> float:
    return low * max(income - allowance, 0) + (high - low) * max(income - top, 0)


brackets = Reference(
    "learners.tax-brackets",
    statement="""Income up to `allowance` is free of tax. The part from there to `top` is taxed at
    the rate `low`, and the part above at the rate `high`. Find the tax.""",
    parameters=[
        positive("income", 60, draw=(2, 100)),
        positive("allowance", 12, draw=(10, 20)),
        positive("top", 50, draw=(40, 60), about="where the high rate starts"),
        positive("low", 0.2, draw=(0.1, 0.25), about="the low rate"),
        positive("high", 0.4, draw=(0.3, 0.5), about="the high rate"),
    ],
    outputs={"tax": "the tax due"},
    function=tax_due,
)

flows = [[0.1, 0.2, 0.05], [0.25, 0.1, 0.15], [0.05, 0.3, 0.2]]
leontief = Reference(
    "learners.input-output",
    statement="A unit of good $j$ uses $A_{ij}$ of good $i$. Find the outputs that leave $d$ over.",
    parameters=[
        array("A", flows, draw=(0.02, 0.3), about="the input coefficients"),
        array("d", [10, 20, 15], draw=(5, 30), about="final demand"),
    ],
    outputs={"x": Output("gross outputs", kind=Array())},
    function=lambda A, d: np.linalg.solve(np.eye(3) - A, d),
)

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.45), about="capital's share")
beta = between("beta", 0, 1, default=0.9, draw=(0.8, 0.96), about="the discount factor")
tau = between("tau", 0, 1, default=0.2, draw=(0.05, 0.4), about="the tax rate")
k = positive("k", 2, draw=(0.3, 4), about="capital")
taxed = Bellman(
    "learners.taxed-growth",
    statement=r"Maximise $\sum \beta^t \ln c_t$ with $c + k' = (1-\tau) k^\alpha$.",
    parameters=[alpha, beta, tau, k],
    reward=log(c),
    law={k: (1 - tau) * k**alpha - c},
    discount=beta,
    outputs=["c", "k_next"],
)

accounting = Reference(
    "learners.growth-accounting",
    statement=r"""$Y = A K^\alpha L^{1-\alpha}$. Each series is given at four yearly dates. Find the
    average yearly change in $\ln A$.""",
    parameters=[
        array("Y", [100, 108, 115, 130], draw=(100, 200), form="increasing", about="output"),
        array("K", [300, 310, 330, 340], draw=(300, 400), form="increasing", about="capital"),
        array("L", [50, 51, 52, 54], draw=(50, 56), form="increasing", about="labour"),
        alpha,
    ],
    outputs={"growth": "the average growth of productivity"},
    function=lambda Y, K, L, alpha: np.diff(np.log(Y / K**alpha / L ** (1 - alpha))).mean(),
)


def hybrid_rule(a: float, b: float, rho: float) -> tuple[float, float]:
    root = (1 - np.sqrt(1 - 4 * a * b)) / (2 * a)
    return root, 1 / (1 - a * root - a * rho)


hybrid = Reference(
    "learners.hybrid",
    statement=r"""$x_t = a E_t x_{t+1} + b x_{t-1} + z_t$, and $z$ is AR(1) with the persistence
    $\rho$. Find the stable solution $x_t = P x_{t-1} + Q z_t$.""",
    parameters=[
        positive("a", 0.5, draw=(0.2, 0.55), about="the weight on the future"),
        positive("b", 0.3, draw=(0.1, 0.4), about="the weight on the past"),
        between("rho", -1, 1, default=0.7, draw=(0.2, 0.9), about="the persistence"),
    ],
    outputs={"P": "the coefficient on the lag", "Q": "the coefficient on the shock"},
    function=hybrid_rule,
)


def ruin_chance(p: float, i: int, N: int) -> float:
    odds = (1 - p) / p
    return (odds**i - odds**N) / (1 - odds**N)


ruin = Reference(
    "learners.ruin",
    statement="A gambler with $i$ coins wins each unit bet with chance $p$, and stops at 0 or $N$.",
    parameters=[
        p.at(0.6, draw=(0.52, 0.7), about="the chance of winning a bet"),
        integer("i", 2, draw=(1, 4), minimum=1, about="the first fortune"),
        integer("N", 6, draw=(5, 10), minimum=2, about="the goal"),
    ],
    outputs={"ruin": "the chance of ending with nothing"},
    function=ruin_chance,
)


def impulse(phi1: float, phi2: float, h: int) -> float:
    return np.linalg.matrix_power(np.array([[phi1, phi2], [1, 0]]), h)[0, 0]


second_order = Reference(
    "learners.ar2-response",
    statement=r"""$x_t = \phi_1 x_{t-1} + \phi_2 x_{t-2} + \epsilon_t$. Find the response of $x_h$
    to $\epsilon_0 = 1$.""",
    parameters=[
        real("phi1", 0.5, draw=(0.3, 0.65), about="the first lag's coefficient"),
        real("phi2", 0.2, draw=(0.05, 0.3), about="the second lag's coefficient"),
        integer("h", 3, draw=(2, 8), about="the horizon"),
    ],
    outputs={"response": "the response at date h"},
    function=impulse,
)
