"""Growth, and difference and differential equations."""

import numpy as np

from oracle.case import between, integer, positive, real, unknowns
from oracle.families import DifferenceEquation, DifferentialEquation, Reference

s = between("s", 0, 1, default=0.2, draw=(0.1, 0.4), about="the saving rate")
alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.45), about="capital's share")
delta = between("delta", 0, 1, default=0.1, draw=(0.04, 0.15), about="the rate of depreciation")
n = positive("n", 0.01, draw=(0.005, 0.04), about="the growth of the population")
g = positive("g", 0.02, draw=(0.01, 0.04), about="the growth of technology")
k0 = positive("k0", 1, draw=(0.3, 4), about="capital at date 0")
T = integer("T", 5, draw=(2, 25), minimum=1, about="the last date")
t = positive("t", 2, draw=(0.5, 6), about="the time")
[k], [x] = unknowns("k", positive=True), unknowns("x")

solow = DifferentialEquation(
    "learners.solow",
    statement=r"Find the positive steady state of $\dot k = s k^\alpha - (n + g + \delta) k$.",
    parameters=[s, alpha, delta, n, g],
    law={k: s * k**alpha - (n + g + delta) * k},
    outputs=["k_steady"],
)


def solow_at(s: float, alpha: float, delta: float, n: float, k0: float, T: int) -> float:
    for _ in range(T):
        k0 = (s * k0**alpha + (1 - delta) * k0) / (1 + n)
    return k0


solow_path = Reference(
    "learners.solow-path",
    statement=r"Find $k_T$, where $(1+n) k_{t+1} = s k_t^\alpha + (1-\delta) k_t$.",
    parameters=[s, alpha, delta, n, k0, T],
    outputs={"k_T": "capital at date T"},
    function=solow_at,
)


def ramsey_steady(alpha: float, beta: float, delta: float, tau: float) -> tuple[float, float]:
    k = ((1 - tau) * alpha / (1 / beta - 1 + delta)) ** (1 / (1 - alpha))
    return k, k**alpha - delta * k


ramsey = Reference(
    "learners.ramsey",
    statement=r"""Output is $k^\alpha$. Capital's gross rent is taxed at the rate $\tau$, and the
    revenue is handed back. Find the steady state of the Ramsey model in discrete time.""",
    parameters=[
        alpha,
        between("beta", 0, 1, default=0.95, draw=(0.9, 0.99), about="the discount factor"),
        delta,
        between("tau", 0, 1, default=0.2, draw=(0.05, 0.4), about="the tax rate"),
    ],
    outputs={"k": "capital", "c": "consumption"},
    function=ramsey_steady,
)

a = real("a", 0.5, draw=(0.2, 0.9), about="the persistence")
b = real("b", 2, draw=(1, 5), about="the constant")
x0 = real("x0", 1, draw=(-3, 3), about="the first value")
affine = DifferenceEquation(
    "learners.affine",
    statement="Find $x_T$ and the steady state, where $x_{t+1} = a x_t + b$.",
    parameters=[a, b, x0, T],
    law={x: a * x + b},
    start={x: x0},
    time=T,
    outputs=["x_t", "x_steady"],
)


def samuelson_at(c: float, v: float, G: float, Y0: float, Y1: float, T: int) -> float:
    for _ in range(T):
        Y0, Y1 = Y1, c * Y1 + v * (Y1 - Y0) + G
    return Y0


accelerator = Reference(
    "learners.accelerator",
    statement="Find $Y_T$, where $Y_t = c Y_{t-1} + v (Y_{t-1} - Y_{t-2}) + G$.",
    parameters=[
        between("c", 0, 1, default=0.6, draw=(0.5, 0.9), about="the propensity to consume"),
        positive("v", 0.8, draw=(0.3, 0.95), about="the accelerator"),
        positive("G", 10, draw=(5, 20), about="public spending"),
        positive("Y0", 20, draw=(15, 40), about="income at date 0"),
        positive("Y1", 25, draw=(15, 40), about="income at date 1"),
        T.at(5, draw=(2, 12)),
    ],
    outputs={"Y_T": "income at date T"},
    function=samuelson_at,
)

r = positive("r", 0.5, draw=(0.2, 1), about="the intrinsic rate of growth")
K = positive("K", 10, draw=(5, 20), about="the carrying capacity")
first = positive("x0", 1, draw=(0.5, 4), about="the first stock")
logistic = Reference(
    "learners.logistic",
    statement=r"Find $x(t)$, where $\dot x = r x (1 - x/K)$.",
    parameters=[r, K, first, t],
    outputs={"x_t": "the stock at time t"},
    function=lambda r, K, x0, t: K / (1 + (K / x0 - 1) * np.exp(-r * t)),
)

speed = positive("a", 0.5, draw=(0.1, 1), about="the rate of decay")
adjustment = DifferentialEquation(
    "learners.adjustment",
    statement=r"Find $x(t)$, where $\dot x = b - a x$.",
    parameters=[speed, b, x0, t],
    law={x: b - speed * x},
    start={x: x0},
    time=t,
    outputs=["x_t"],
)

debt = Reference(
    "learners.debt",
    statement="""Debt earns the rate $r$, output grows at the rate $g$, and each year's primary
    surplus is the share $s$ of that year's output. Find debt over output after $T$ years.""",
    parameters=[
        positive("r", 0.06, draw=(0.045, 0.1), about="the interest rate"),
        g,
        positive("s", 0.01, draw=(0.005, 0.02), about="the primary surplus"),
        positive("b0", 0.9, draw=(0.6, 1.5), about="the first ratio of debt to output"),
        T,
    ],
    outputs={"ratio": "debt over output at date T"},
    function=lambda r, g, s, b0, T: (
        ((1 + r) / (1 + g)) ** T * (b0 - s * (1 + g) / (r - g)) + s * (1 + g) / (r - g)
    ),
)
