"""Stopping, replacement and the values of jobs."""

import numpy as np

from oracle.case import between, integer, positive
from oracle.families import Reference

beta = between("beta", 0, 1, default=0.9, draw=(0.8, 0.95), about="the discount factor")


def sale(top: float, beta: float, n: int) -> float:
    value = 0.0
    for _ in range(n):
        value = (top**2 + (beta * value) ** 2) / (2 * top)
    return value


house = Reference(
    "learners.house-sale",
    statement=r"""A seller gets one offer in each of $n$ periods, uniform on $[0, \text{top}]$. A
    refused offer is lost, and an unsold house is worthless. Find her value before the first offer,
    which comes today.""",
    parameters=[
        positive("top", 10, draw=(5, 20), about="the highest offer"),
        beta,
        integer("n", 4, draw=(2, 6), minimum=1, about="the number of offers"),
    ],
    outputs={"value": "the seller's value"},
    function=sale,
)


def upkeep(c: float, price: float, beta: float, T: int) -> float:
    ages = np.arange(T + 2)
    cost = np.zeros(T + 2)
    for _ in range(T):
        cost = np.minimum(c * ages + beta * np.append(cost[1:], np.inf), price + beta * cost[1])
    return cost[1]


machine = Reference(
    "learners.bus-engine",
    statement="""In each of $T$ periods, an engine of age $s$ is kept at the cost $cs$, and is then
    aged $s + 1$, or is replaced at the cost `price`, and is then aged 1. It starts at age 1, and
    has no scrap value. Find the least discounted cost.""",
    parameters=[
        positive("c", 2, draw=(1, 3), about="the upkeep for each year of age"),
        positive("price", 7, draw=(4, 10), about="the cost of replacing"),
        beta,
        integer("T", 8, draw=(5, 12), minimum=1, about="the number of periods"),
    ],
    outputs={"cost": "the least discounted cost"},
    function=upkeep,
)


def job_values(w: float, b: float, s: float, f: float, beta: float) -> tuple[float, float]:
    moves = np.array([[1 - s, s], [f, 1 - f]])
    employed, unemployed = np.linalg.solve(np.eye(2) - beta * moves, [w, b])
    return employed, unemployed


jobs = Reference(
    "learners.job-values",
    statement="""A worker earns $w$ this period, and is unemployed in the next with chance $s$. An
    unemployed person gets $b$, and works in the next period with chance $f$. Find the expected
    discounted income of each.""",
    parameters=[
        positive("w", 3, draw=(2, 5), about="the wage"),
        positive("b", 1, draw=(0.4, 1.5), about="the benefit"),
        between("s", 0, 1, default=0.05, draw=(0.02, 0.15), about="the separation rate"),
        between("f", 0, 1, default=0.4, draw=(0.2, 0.6), about="the finding rate"),
        beta,
    ],
    outputs={"employed": "a worker's value", "unemployed": "an unemployed person's value"},
    function=job_values,
)
