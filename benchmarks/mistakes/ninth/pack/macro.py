"""Growth, policy and dynamic programming."""

from functools import reduce

import numpy as np

from oracle.case import integer, positive
from oracle.families import Reference

golden_capital = Reference(
    "learners.golden-capital",
    statement="""Output per effective worker is A k^alpha, in continuous time. Find capital and
    consumption per effective worker at the golden rule.""",
    parameters=[
        positive("A", 1.28, draw=(0.8, 2), about="productivity"),
        positive("alpha", 0.3, draw=(0.2, 0.45), about="capital's share"),
        positive("n", 0.015, draw=(0.005, 0.03), about="population growth"),
        positive("g", 0.018, draw=(0.01, 0.03), about="technical progress"),
        positive("delta", 0.058, draw=(0.03, 0.1), about="depreciation"),
    ],
    outputs={"k": "capital", "c": "consumption"},
    function=lambda A, alpha, n, g, delta: (
        (k := (alpha * A / (n + g + delta)) ** (1 / (1 - alpha))),
        (1 - alpha) * A * k**alpha,
    ),
)

open_multiplier = Reference(
    "learners.open-multiplier",
    statement="""Y = C + G + X - mY, where C = a + b(1 - t)Y. Find Y and the budget surplus.""",
    parameters=[
        positive("a", 26.0, draw=(10, 50), about="autonomous consumption"),
        positive("b", 0.66, draw=(0.5, 0.9), about="the propensity to consume"),
        positive("t", 0.2, draw=(0.1, 0.35), about="the tax rate"),
        positive("m", 0.15, draw=(0.05, 0.3), about="the propensity to import"),
        positive("G", 36.0, draw=(20, 60), about="public spending"),
        positive("X", 22.0, draw=(10, 40), about="exports"),
    ],
    outputs={"Y": "output", "surplus": "taxes less spending"},
    function=lambda a, b, t, m, G, X: ((Y := (a + G + X) / (1 - b * (1 - t) + m)), t * Y - G),
)

gap_half_life = Reference(
    "learners.gap-half-life",
    statement="""An output gap follows x' = rho x from x0 at date 0. Find its half-life, as a
    real number, and its sum over the dates 0 to T.""",
    parameters=[
        positive("rho", 0.68, draw=(0.5, 0.95), about="the persistence"),
        positive("x0", 2.6, draw=(1, 5), about="the first gap"),
        integer("T", 7, draw=(3, 12), minimum=1, about="the last date"),
    ],
    outputs={"half_life": "the half-life", "total": "the cumulative gap"},
    function=lambda rho, x0, T: (np.log(0.5) / np.log(rho), x0 * (1 - rho ** (T + 1)) / (1 - rho)),
)

sell_the_house = Reference(
    "learners.sell-the-house",
    statement="""One offer, uniform on [0, M], arrives in each of n periods. A refused offer is
    lost, and the house is worthless after the last. Find its value before the first
    offer, which is not discounted.""",
    parameters=[
        positive("M", 11.0, draw=(5, 20), about="the highest offer"),
        positive("beta", 0.872, draw=(0.8, 0.98), about="the discount factor"),
        integer("n", 5, draw=(2, 8), minimum=1, about="the number of offers"),
    ],
    outputs={"value": "the expected value"},
    function=lambda M, beta, n: M * reduce(lambda v, _: (1 + (beta * v) ** 2) / 2, range(n), 0.0),
)

log_growth_horizon = Reference(
    "learners.log-growth-horizon",
    statement="""Maximise the discounted sum of ln c over the dates 0 to T, with k' = A k^alpha -
    c. Find consumption at date 0.""",
    parameters=[
        positive("A", 1.8, draw=(1, 3), about="productivity"),
        positive("alpha", 0.46, draw=(0.3, 0.7), about="capital's share"),
        positive("beta", 0.872, draw=(0.8, 0.98), about="the discount factor"),
        positive("k", 1.9, draw=(0.5, 4), about="capital at date 0"),
        integer("T", 2, draw=(1, 4), minimum=1, about="the last date"),
    ],
    outputs={"c0": "consumption at date 0"},
    function=lambda A, alpha, beta, k, T: (
        A * k**alpha * (1 - alpha * beta) / (1 - (alpha * beta) ** (T + 1))
    ),
)
