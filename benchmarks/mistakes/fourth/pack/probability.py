"""Probability and time series."""

import numpy as np
from numpy.typing import NDArray

from oracle.case import array, between, integer, positive, real
from oracle.families import Reference

Floats = NDArray[np.float64]


def posterior(prior: float, good: float, bad: float, n: int, k: int) -> float:
    odds = prior / (1 - prior) * (good / bad) ** k * ((1 - good) / (1 - bad)) ** (n - k)
    return odds / (1 + odds)


skill = Reference(
    "learners.manager-skill",
    statement="""A manager is skilled with the chance `prior`. Each year, independently, she beats
    the market with the chance `good` if skilled and `bad` if not. She did so in $k$ of $n$ years.
    Find the chance that she is skilled.""",
    parameters=[
        between("prior", 0, 1, default=0.2, draw=(0.05, 0.4)),
        between("good", 0, 1, default=0.7, draw=(0.6, 0.8)),
        between("bad", 0, 1, default=0.45, draw=(0.35, 0.5)),
        integer("n", 8, draw=(6, 10), minimum=1, about="the years"),
        integer("k", 5, draw=(2, 6), about="the good years"),
    ],
    outputs={"chance": "the posterior chance of skill"},
    function=posterior,
)

sigma = positive("sigma", 0.5, draw=(0.3, 2), about="the shock's standard deviation")
phi = between("phi", -1, 1, default=0.6, draw=(0.2, 0.9), about="the persistence")


def arma_moments(phi: float, theta: float, sigma: float) -> tuple[float, float]:
    variance = sigma**2 * (1 + 2 * phi * theta + theta**2) / (1 - phi**2)
    return variance, phi + theta * sigma**2 / variance


arma = Reference(
    "learners.arma-moments",
    statement=r"""Find the stationary variance and first autocorrelation of
    $x_t = \phi x_{t-1} + \epsilon_t + \theta \epsilon_{t-1}$.""",
    parameters=[phi, real("theta", 0.4, draw=(0.1, 0.8), about="the lagged shock's weight"), sigma],
    outputs={"variance": "the variance", "correlation": "the first autocorrelation"},
    function=arma_moments,
)


def filtered(ys: Floats, phi: float, Q: float, R: float, m0: float, P0: float) -> tuple[float, ...]:
    mean, variance = m0, P0
    for y in ys:
        mean, variance = phi * mean, phi**2 * variance + Q
        gain = variance / (variance + R)
        mean, variance = mean + gain * (y - mean), (1 - gain) * variance
    return mean, variance


kalman = Reference(
    "learners.kalman",
    statement=r"""The state follows $x_t = \phi x_{t-1} + w_t$ from $x_0 \sim N(m_0, P_0)$. You see
    $y_t = x_t + v_t$ at $t = 1, 2, 3$. The noises are normal. Find the law of $x_3$ given them.""",
    parameters=[
        array("ys", [1.2, 0.7, 1.9], draw=(0.2, 3), about="the observations"),
        phi.at(0.8, draw=(0.6, 0.95)),
        positive("Q", 0.3, draw=(0.1, 0.6), about="the variance of w"),
        positive("R", 1.5, draw=(0.6, 2.5), about="the variance of v"),
        real("m0", 1, draw=(0.5, 3), about="the prior mean"),
        positive("P0", 2, draw=(0.5, 3), about="the prior variance"),
    ],
    outputs={"mean": "the filtered mean", "variance": "the filtered variance"},
    function=filtered,
)

gini = Reference(
    "learners.gini",
    statement="""Find the Gini coefficient of a population with these incomes: one less twice the
    area under its Lorenz curve, whose points are joined by straight lines.""",
    parameters=[array("incomes", [12, 40, 7, 25, 90, 18], draw=(5, 100))],
    outputs={"gini": "the Gini coefficient"},
    function=lambda incomes: np.abs(incomes[:, None] - incomes).mean() / (2 * incomes.mean()),
)
