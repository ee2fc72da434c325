"""Dynamic programming, rational expectations and Markov chains."""

import numpy as np
from numpy.typing import NDArray
from sympy import log

from oracle.case import Array, Output, array, between, integer, positive, real, unknowns
from oracle.families import Bellman, Reference

Floats = NDArray[np.float64]
beta = between("beta", 0, 1, default=0.9, draw=(0.8, 0.96), about="the discount factor")
gamma = positive("gamma", 2, draw=(1.5, 4), about="relative risk aversion")
W = positive("W", 10, draw=(2, 20), about="wealth")
R = positive("R", 1.05, draw=(1.01, 1.1), about="the gross return")
T = integer("T", 4, draw=(2, 12), minimum=1, about="the last date")
[c] = unknowns("c", positive=True)

saver = Bellman(
    "learners.saver",
    statement=r"Maximise $\sum \beta^t \ln c_t$ with $W' = R(W - c)$.",
    parameters=[beta, R, W],
    reward=log(c),
    law={W: R * (W - c)},
    discount=beta,
    outputs=["c", "W_next"],
)

cake = Reference(
    "learners.finite-cake",
    statement=r"""Eat a cake $W$ over the dates $0, \dots, T$ to maximise
    $\sum \beta^t c_t^{1-\gamma}/(1-\gamma)$.""",
    parameters=[beta, gamma, W, T],
    outputs={"c0": "consumption at date 0"},
    function=lambda beta, gamma, W, T: W / sum(beta ** (t / gamma) for t in range(T + 1)),
)


def riccati(a: float, b: float, q: float, beta: float) -> tuple[float, float]:
    middle = 1 - beta * (q * b * b + a * a)
    P = (np.sqrt(middle**2 + 4 * beta * b * b * q) - middle) / (2 * beta * b * b)
    return P, beta * a * b * P / (1 + beta * b * b * P)


regulator = Reference(
    "learners.regulator",
    statement=r"""Minimise $\sum \beta^t (q x_t^2 + u_t^2)$ with $x' = ax + bu$. The least loss is
    $P x^2$, and the rule is $u = -Fx$.""",
    parameters=[
        positive("a", 0.9, draw=(0.5, 1.2), about="the persistence of the state"),
        positive("b", 0.5, draw=(0.3, 1.5), about="the effect of the control"),
        positive("q", 2, draw=(0.5, 3), about="the weight on the state"),
        beta,
    ],
    outputs={"P": "the loss coefficient", "F": "the feedback coefficient"},
    function=riccati,
)

wages = array("wages", [2, 4, 6, 9], draw=(1, 10), form="increasing", about="the possible offers")
probs = array("probs", [0.25] * 4, draw=(0.1, 1), form="probabilities", about="their chances")


def reservation(wages: Floats, probs: Floats, b: float, beta: float) -> float:
    cuts = [wages >= w for w in [*wages, np.inf]]
    return max(
        ((1 - beta) * b + beta * probs[take] @ wages[take]) / (1 - beta * probs[~take].sum())
        for take in cuts
    )


search = Reference(
    "learners.search",
    statement="""A worker accepts an offer and earns it for ever, or takes the benefit $b$ and draws
    again next period. At which wage is she indifferent?""",
    parameters=[wages, probs, positive("b", 1, draw=(0.5, 3), about="the benefit"), beta],
    outputs={"wage": "the reservation wage"},
    function=reservation,
)

rho = between("rho", -1, 1, default=0.7, draw=(0.3, 0.9), about="the persistence")
present_value = Reference(
    "learners.present-value",
    statement=r"""Dividends follow $d' = \mu + \rho (d - \mu) + \epsilon$. Find the price
    $p = \beta E (p' + d')$ that has no bubble.""",
    parameters=[
        beta,
        rho,
        positive("mu", 2, draw=(1, 4), about="the mean dividend"),
        positive("d", 3, draw=(0.5, 6), about="today's dividend"),
    ],
    outputs={"price": "the ex-dividend price"},
    function=lambda beta, rho, mu, d: (
        beta * mu / (1 - beta) + beta * rho * (d - mu) / (1 - beta * rho)
    ),
)

cagan = Reference(
    "learners.cagan",
    statement=r"""Money demand is $m - p = -\eta (E p' - p)$, and $m' = \rho m + \epsilon$. Find the
    price level that has no bubble.""",
    parameters=[
        positive("eta", 2, draw=(0.5, 5), about="the semi-elasticity of money demand"),
        rho,
        positive("m", 2, draw=(0.5, 4), about="the log of money"),
    ],
    outputs={"p": "the log of the price level"},
    function=lambda eta, rho, m: m / (1 + eta * (1 - rho)),
)


def cost_push(beta: float, kappa: float, sigma: float, phi: float, rho: float) -> Floats:
    return np.linalg.solve([[1 - beta * rho, -kappa], [(phi - rho) / sigma, 1 - rho]], [1, 0])


new_keynesian = Reference(
    "learners.new-keynesian",
    statement=r"""$\pi = \beta E\pi' + \kappa x + u$ and $x = Ex' - (i - E\pi')/\sigma$, with
    $i = \phi\pi$ and $u' = \rho u + \epsilon$. Find the responses to $u = 1$.""",
    parameters=[
        beta,
        positive("kappa", 0.2, draw=(0.05, 0.5), about="the slope of the Phillips curve"),
        positive("sigma", 2, draw=(0.5, 3), about="the inverse elasticity of substitution"),
        positive("phi", 1.5, draw=(1.2, 3), about="the response of the rate to inflation"),
        rho,
    ],
    outputs={"inflation": "inflation", "gap": "the output gap"},
    function=lambda beta, kappa, sigma, phi, rho: tuple(cost_push(beta, kappa, sigma, phi, rho)),
)

forecast = Reference(
    "learners.forecast",
    statement=r"$x' = c + \rho x + \sigma\epsilon$, with $\epsilon$ standard. Forecast $h$ ahead.",
    parameters=[
        real("c", 1, draw=(0.5, 2), about="the constant"),
        rho,
        positive("sigma", 0.5, draw=(0.2, 2), about="the shock's standard deviation"),
        real("x", 2, draw=(-2, 5), about="today's value"),
        integer("h", 3, draw=(1, 8), minimum=1, about="the horizon"),
    ],
    outputs={"mean": "the forecast", "variance": "the variance of its error"},
    function=lambda c, rho, sigma, x, h: (
        c * (1 - rho**h) / (1 - rho) + rho**h * x,
        sigma**2 * (1 - rho ** (2 * h)) / (1 - rho**2),
    ),
)

rows = [[0.7, 0.2, 0.1], [0.3, 0.5, 0.2], [0.1, 0.3, 0.6]]
P = array("P", rows, draw=(0.05, 1), form="stochastic", about="the chances of moving from i to j")
start = array("start", [0.5, 0.3, 0.2], draw=(0.05, 1), form="probabilities", about="the first law")

stationary = Reference(
    "learners.stationary",
    statement="Find the stationary distribution of the chain $P$, whose rows sum to one.",
    parameters=[P],
    outputs={"law": Output("the stationary distribution", kind=Array())},
    function=lambda P: np.linalg.solve((np.eye(3) - P + 1).T, np.ones(3)),
)

chain_ahead = Reference(
    "learners.chain-ahead",
    statement="The chain $P$ has the distribution `start` today. Find it after $n$ steps.",
    parameters=[P, start, integer("n", 2, draw=(1, 4), minimum=1, about="the number of steps")],
    outputs={"law": Output("the distribution after n steps", kind=Array())},
    function=lambda P, start, n: start @ np.linalg.matrix_power(P, n),
)

chain_value = Reference(
    "learners.chain-value",
    statement=r"Find $E \sum_{t \ge 0} \beta^t y(s_t)$ from each state $s_0$ of the chain $P$.",
    parameters=[P, array("y", [1, 2, 4], draw=(0.5, 6), about="each state's income"), beta],
    outputs={"values": Output("each state's value", kind=Array())},
    function=lambda P, y, beta: np.linalg.solve(np.eye(3) - beta * P, y),
)

unemployment = Reference(
    "learners.unemployment",
    statement="""Each month the share $s$ of workers lose their job, and the share $f$ of the
    unemployed find one. Find the unemployment rate after $T$ months, and in the long run.""",
    parameters=[
        between("s", 0, 1, default=0.02, draw=(0.01, 0.06), about="the separation rate"),
        between("f", 0, 1, default=0.3, draw=(0.1, 0.45), about="the finding rate"),
        between("u0", 0, 1, default=0.15, draw=(0.02, 0.3), about="the first unemployment rate"),
        T,
    ],
    outputs={"u_T": "the rate after T months", "u_steady": "the rate in the long run"},
    function=lambda s, f, u0, T: (s / (s + f) + (1 - s - f) ** T * (u0 - s / (s + f)), s / (s + f)),
)
