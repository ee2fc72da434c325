"""Stopping, replacement and saving."""

import numpy as np
from numpy.typing import NDArray

from oracle.case import Array, Output, array, between, integer, positive, unknowns
from oracle.families import Bellman, Reference

Floats = NDArray[np.float64]
beta = between("beta", 0, 1, default=0.9, draw=(0.8, 0.95), about="the discount factor")
T = integer("T", 4, draw=(2, 8), minimum=1, about="the number of periods")


def sale_value(top: float, beta: float, T: int) -> float:
    value = 0.0
    for _ in range(T):
        value = (top**2 + (beta * value) ** 2) / (2 * top)
    return value


house = Reference(
    "learners.house-offers",
    statement=r"""A seller gets one offer in each of $T$ periods, uniform between 0 and `top`. A
    refused offer is gone, and an unsold house is worthless. She discounts by $\beta$. Find her
    expected value in the first period, before she sees its offer.""",
    parameters=[positive("top", 100, draw=(50, 300), about="the highest offer"), beta, T],
    outputs={"value": "the expected value"},
    function=sale_value,
)


def machine_values(profits: Floats, cost: float, beta: float, T: int) -> Floats:
    values = np.zeros(4)
    for _ in range(T):
        kept = profits + beta * values[[1, 2, 3, 3]]
        values = np.maximum(kept, profits[0] - cost + beta * values[1])
    return values


machine = Reference(
    "learners.ageing-machine",
    statement="""A machine of age 0 to 3 earns `profits[age]` in a period, and is then one older,
    or stays at 3. At the start of a period the owner may pay `cost` for a new one, which works at
    once. Find the value at each age with $T$ periods to go. There is no scrap value.""",
    parameters=[
        array("profits", [10, 8, 5, 1], draw=(1, 12), about="the profit at each age"),
        positive("cost", 5, draw=(1, 5), about="the price of a new machine"),
        beta,
        T,
    ],
    outputs={"values": Output("the value at each age", kind=Array())},
    function=machine_values,
)

gamma = positive("gamma", 2, draw=(1.5, 4), about="relative risk aversion")
A = positive("A", 0.3, draw=(0.2, 0.4), about="productivity")
delta = between("delta", 0, 1, default=0.1, draw=(0.04, 0.12), about="the rate of depreciation")
k = positive("k", 5, draw=(2, 10), about="capital")
[c] = unknowns("c", positive=True)
linear_technology = Bellman(
    "learners.linear-technology",
    statement=r"""Maximise $\sum \beta^t c_t^{1-\gamma}/(1-\gamma)$ with
    $c + k' = Ak + (1-\delta)k$. Find consumption and next period's capital.""",
    parameters=[beta, gamma, A, delta, k],
    reward=c ** (1 - gamma) / (1 - gamma),
    law={k: (A + 1 - delta) * k - c},
    discount=beta,
    outputs=["c", "k_next"],
)
