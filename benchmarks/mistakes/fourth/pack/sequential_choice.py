"""Dynamic programming."""

from itertools import product

import numpy as np
from numpy.typing import NDArray
from sympy import log

from oracle.case import Array, Output, array, between, integer, positive, unknowns
from oracle.families import Bellman, Reference

Floats = NDArray[np.float64]
beta = between("beta", 0, 1, default=0.9, draw=(0.8, 0.95), about="the discount factor")


def machine_values(profits: Floats, cost: float, beta: float) -> Floats:
    keep, renew = np.eye(4)[[1, 2, 3, 3]], np.eye(4)[[1, 1, 1, 1]]
    values = []
    for plan in map(np.array, product([False, True], repeat=4)):
        moves = np.where(plan[:, None], renew, keep)
        rewards = np.where(plan, profits[0] - cost, profits)
        values.append(np.linalg.solve(np.eye(4) - beta * moves, rewards))
    return np.max(values, axis=0)


replacement = Reference(
    "learners.replacement",
    statement="""A machine of age $a = 0, 1, 2, 3$ earns $A g^a$ and ages by one, but never beyond
    3. At the start of a period the firm may pay `cost` for a new one, which earns $A$ at once and
    is of age 1 next period. Find the firm's value at each age.""",
    parameters=[
        positive("A", 10, draw=(8, 14), about="a new machine's profit"),
        between("g", 0, 1, default=0.7, draw=(0.55, 0.8), about="what a year leaves of profit"),
        positive("cost", 6, draw=(3, 9), about="the price of a new machine"),
        beta,
    ],
    outputs={"values": Output("the value at each age", kind=Array())},
    function=lambda A, g, cost, beta: machine_values(A * g ** np.arange(4), cost, beta),
)


def sale_value(offers: Floats, probs: Floats, beta: float, T: int) -> float:
    value = 0.0
    for _ in range(T):
        value = probs @ np.maximum(offers, beta * value)
    return value


house = Reference(
    "learners.house-sale",
    statement="""A seller gets one independent offer in each of $T$ periods, and cannot recall old
    ones. An unsold house is worthless. Find her value in the first period, before its offer.""",
    parameters=[
        array("offers", [3, 5, 8, 12], draw=(1, 15), form="increasing", about="the offers"),
        array("probs", [0.3, 0.3, 0.3, 0.1], draw=(0.1, 1), form="probabilities", about="chances"),
        beta,
        integer("T", 3, draw=(2, 6), minimum=1, about="the number of offers"),
    ],
    outputs={"value": "the expected discounted price"},
    function=sale_value,
)

flows = Reference(
    "learners.worker-values",
    statement="""This period a worker earns $w$ if employed and $b$ if not. Before the next, a job
    ends with the chance $s$, and a searcher finds one with the chance $f$. Find the expected
    discounted income of each.""",
    parameters=[
        positive("w", 2, draw=(1.5, 4), about="the wage"),
        positive("b", 0.8, draw=(0.3, 1.2), about="the benefit"),
        between("s", 0, 1, default=0.05, draw=(0.02, 0.15), about="the separation rate"),
        between("f", 0, 1, default=0.4, draw=(0.2, 0.6), about="the finding rate"),
        beta,
    ],
    outputs={"employed": "the value of a job", "unemployed": "the value of searching"},
    function=lambda w, b, s, f, beta: tuple(
        np.linalg.solve(np.eye(2) - beta * np.array([[1 - s, s], [f, 1 - f]]), [w, b])
    ),
)

eta = between("eta", 0, 1, default=0.6, draw=(0.3, 0.85), about="the elasticity of regrowth")
A = positive("A", 2, draw=(1.2, 3), about="the fertility of the lake")
x = positive("x", 4, draw=(1.5, 9), about="the stock")
[c] = unknowns("c", positive=True)
fishery = Bellman(
    "learners.fishery",
    statement=r"Maximise $\sum \beta^t \ln c_t$, where the stock follows $x' = A (x - c)^\eta$.",
    parameters=[A, eta, beta, x],
    reward=log(c),
    law={x: A * (x - c) ** eta},
    discount=beta,
    outputs=["c", "x_next"],
)
