"""Paths and their local approximations."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_discrete_lyapunov

from oracle.case import Array, Output, array, between, integer, positive, real, unknowns
from oracle.families import DifferenceEquation, Reference

Floats = NDArray[np.float64]
alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.45), about="capital's share")
delta = between("delta", 0, 1, default=0.08, draw=(0.04, 0.15), about="the rate of depreciation")


def saddle(alpha: float, delta: float, rho: float, gamma: float) -> tuple[float, float]:
    push = (1 - alpha) * (rho + delta) * ((rho + delta) / alpha - delta) / gamma
    root = (rho - np.sqrt(rho**2 + 4 * push)) / 2
    return rho - root, -np.log(2) / root


stable_arm = Reference(
    "learners.stable-arm",
    statement=r"""Linearise $\dot k = k^\alpha - \delta k - c$ and
    $\dot c = c (\alpha k^{\alpha-1} - \delta - \rho)/\gamma$ at the steady state. Find $dc/dk$ on
    the stable arm, and the half-life of a gap in capital.""",
    parameters=[
        alpha,
        delta,
        positive("rho", 0.04, draw=(0.02, 0.08), about="the discount rate"),
        positive("gamma", 2, draw=(1.5, 4), about="relative risk aversion"),
    ],
    outputs={"slope": "the slope of the stable arm", "half_life": "the half-life"},
    function=saddle,
)

var_covariance = Reference(
    "learners.var-covariance",
    statement=r"Find the stationary covariance of $x' = Ax + C\epsilon$, with $\epsilon$ standard.",
    parameters=[
        array("A", [[0.5, 0.2], [0.1, 0.4]], draw=(0.02, 0.47), about="the lag's coefficients"),
        array("C", [[1, 0.2], [0.5, 0.8]], draw=(0.1, 1.5), about="the loadings on the shocks"),
    ],
    outputs={"V": Output("the covariance matrix", kind=Array())},
    function=lambda A, C: solve_discrete_lyapunov(A, C @ C.T),
)

[x] = unknowns("x")
gain = between("gain", 0, 1, default=0.3, draw=(0.1, 0.6), about="the speed of learning")
b = between("b", 0, 1, default=0.5, draw=(0.2, 0.8), about="the effect of expectations")
a = real("a", 1, draw=(0.5, 3), about="inflation when none is expected")
x0 = real("x0", 6, draw=(0, 10), about="the first expectation")
T = integer("T", 4, draw=(2, 10), minimum=1, about="the last date")
adaptive = DifferenceEquation(
    "learners.adaptive-beliefs",
    statement=r"""Inflation is $\pi_t = a + b x_t$, and its expectation $x$ closes the share `gain`
    of its error each period. Find $x_T$ and the steady state.""",
    parameters=[a, b, gain, x0, T],
    law={x: x + gain * (a + b * x - x)},
    start={x: x0},
    time=T,
    outputs=["x_t", "x_steady"],
)


def inventory(invest: Floats, delta: float, g: float) -> Floats:
    stocks = [invest[0] / (g + delta)]
    for flow in invest:
        stocks.append((1 - delta) * stocks[-1] + flow)
    return np.array(stocks)


perpetual = Reference(
    "learners.perpetual-inventory",
    statement=r"""Given $I_0, \dots, I_4$, find $K_0, \dots, K_5$, where
    $K_{t+1} = (1-\delta) K_t + I_t$. At date 0, capital is growing at the rate $g$.""",
    parameters=[
        array("invest", [20, 22, 19, 25, 27], draw=(10, 40), about="investment by date"),
        delta,
        positive("g", 0.03, draw=(0.01, 0.05), about="the first rate of growth"),
    ],
    outputs={"K": Output("the six stocks", kind=Array())},
    function=inventory,
)
