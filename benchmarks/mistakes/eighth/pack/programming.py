"""Dynamic programming."""

import numpy as np

from oracle.case import between, integer, positive
from oracle.families import Reference

beta = between("beta", 0, 1, default=0.9, draw=(0.8, 0.96), about="the discount factor")


def sale_value(top: float, beta: float, n: int) -> float:
    value = 0.0
    for _ in range(n):
        value = (top**2 + (beta * value) ** 2) / (2 * top)
    return value


house_sale = Reference(
    "learners.house-sale",
    statement="""A seller gets one offer a period for $n$ periods, uniform from 0 to `top`, with no
    recall. An unsold house is worthless. Find her value just before today's first offer.""",
    parameters=[
        positive("top", 10, draw=(5, 20), about="the highest offer"),
        beta,
        integer("n", 3, draw=(2, 8), minimum=1, about="the number of offers"),
    ],
    outputs={"value": "the expected discounted price"},
    function=sale_value,
)


def job_values(w: float, b: float, s: float, f: float, beta: float) -> tuple[float, float]:
    P = np.array([[1 - s, s], [f, 1 - f]])
    return tuple(np.linalg.solve(np.eye(2) - beta * P, [w, b]))


worker_values = Reference(
    "learners.worker-values",
    statement="""A worker earns $w$ now and is jobless next period with chance $s$. A jobless one
    gets $b$ now and works next period with chance $f$. Find the value of each state.""",
    parameters=[
        positive("w", 3, draw=(2, 5), about="the wage"),
        positive("b", 1, draw=(0.4, 1.5), about="the benefit"),
        between("s", 0, 1, default=0.05, draw=(0.03, 0.15), about="the separation rate"),
        between("f", 0, 1, default=0.3, draw=(0.2, 0.6), about="the finding rate"),
        beta,
    ],
    outputs={"employed": "the value of a job", "jobless": "the value of having none"},
    function=job_values,
)


def keep_or_replace(profit: float, wear: float, cost: float, beta: float, T: int) -> float:
    values = np.zeros(T + 1)
    for left in range(T, 0, -1):
        keep = profit * wear ** np.arange(left) + beta * values[1:]
        values = np.maximum(keep, profit - cost + beta * values[1])
    return values[0]


replacement = Reference(
    "learners.machine-renewal",
    statement="""A machine of age $a$ earns `profit * wear**a`. At the start of each of $T$ periods
    it may be swapped at `cost` for a new one, which works at once. Value a new machine's firm.""",
    parameters=[
        positive("profit", 10, draw=(8, 14), about="what a new machine earns"),
        between("wear", 0, 1, default=0.7, draw=(0.55, 0.8), about="the share of earnings kept"),
        positive("cost", 6, draw=(4, 9), about="the price of a machine"),
        beta,
        integer("T", 6, draw=(4, 10), minimum=1, about="the number of periods"),
    ],
    outputs={"value": "the firm's value in the first period"},
    function=keep_or_replace,
)
