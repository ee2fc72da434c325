"""Dynamic programming, by hand and by machine."""

import numpy as np
from numpy.typing import NDArray

from oracle.case import Array, Output, array, between, integer, positive
from oracle.families import Reference

Floats = NDArray[np.float64]
beta = between("beta", 0, 1, default=0.9, draw=(0.8, 0.95), about="the discount factor")
gamma = positive("gamma", 2, draw=(1.5, 4), about="relative risk aversion")
r = positive("r", 0.04, draw=(0.02, 0.08), about="the net interest rate")
T = integer("T", 4, draw=(2, 8), minimum=1, about="the number of periods")
chances = [[0.8, 0.2], [0.3, 0.7]]
P = array("P", chances, draw=(0.1, 1), form="stochastic", about="the chances of moving from i to j")


def grid_step(
    a_next: float, c_next: Floats, y: Floats, P: Floats, beta: float, r: float, gamma: float
) -> tuple[Floats, Floats]:
    c = (beta * (1 + r) * P @ c_next**-gamma) ** (-1 / gamma)
    return c, (c + a_next - y) / (1 + r)


endogenous_grid = Reference(
    "learners.egm-step",
    statement=r"""A CRRA household has the budget $c + a' = (1+r) a + y$, and income follows the
    chain $P$. It saves `a_next`, and will then consume `c_next` in each state. By the Euler
    equation, find today's consumption and assets in each state.""",
    parameters=[
        positive("a_next", 3, draw=(2, 6), about="what is saved"),
        array("c_next", [0.8, 1.4], draw=(0.5, 2), form="increasing", about="later consumption"),
        array("y", [0.5, 1.5], draw=(0.3, 1.8), form="increasing", about="income by state"),
        P,
        beta,
        r,
        gamma,
    ],
    outputs={
        "c": Output("consumption by state", kind=Array()),
        "a": Output("assets by state", kind=Array()),
    },
    function=grid_step,
)


def machine_values(profits: Floats, cost: float, beta: float) -> Floats:
    values = np.zeros(len(profits))
    for _ in range(700):
        kept = np.append(profits[:-1] + beta * values[1:], -np.inf)
        values = np.maximum(kept, profits[0] - cost + beta * values[1])
    return values


replacement = Reference(
    "learners.machine-age",
    statement="""A machine of age 0 to 3 earns `profits` at its age, and is a year older next year.
    At the start of a year you may pay `cost` for one of age 0, which works at once. At age 3 you
    must. Find the value at each age.""",
    parameters=[
        array("profits", [10, 8, 5, 3], draw=(2, 12), about="the profit at each age"),
        positive("cost", 6, draw=(3, 9), about="the price of a new machine"),
        beta,
    ],
    outputs={"values": Output("the value at each age", kind=Array())},
    function=machine_values,
)


def house_value(top: float, beta: float, T: int) -> float:
    value = 0.0
    for _ in range(T):
        value = (top**2 + (beta * value) ** 2) / (2 * top)
    return value


house = Reference(
    "learners.house-sale",
    statement="""You get one offer in each of $T$ periods, uniform from 0 to `top`, and cannot go
    back to one. An unsold house is worthless. Find its value just before the first offer.""",
    parameters=[positive("top", 100, draw=(50, 300), about="the highest offer"), beta, T],
    outputs={"value": "the expected discounted price"},
    function=house_value,
)


def first_consumption(income: Floats, a0: float, beta: float, r: float, gamma: float) -> float:
    prices = (1 + r) ** -np.arange(len(income))
    profile = (beta * (1 + r)) ** (np.arange(len(income)) / gamma)
    return ((1 + r) * a0 + prices @ income) / (prices @ profile)


life_cycle = Reference(
    "learners.life-cycle",
    statement=r"""A CRRA household lives at the dates 0 to 4, with $c_t + a_{t+1} = (1+r) a_t + y_t$
    and $a_5 = 0$. It may borrow freely. Find $c_0$.""",
    parameters=[
        array("income", [2, 4, 5, 4, 1], draw=(1, 6), about="income by date"),
        positive("a0", 3, draw=(1, 8), about="assets at date 0"),
        beta,
        r,
        gamma,
    ],
    outputs={"c0": "consumption at date 0"},
    function=first_consumption,
)


def sweeps(grid: Floats, A: float, alpha: float, beta: float, T: int) -> Floats:
    rewards = np.log(A * grid[:, None] ** alpha - grid)
    values = np.zeros(len(grid))
    for _ in range(T):
        values = (rewards + beta * values).max(axis=1)
    return values


value_sweeps = Reference(
    "learners.bellman-sweeps",
    statement=r"""Apply the operator $\max_{k'} \ln(A k^\alpha - k') + \beta V(k')$ exactly $T$
    times to $V = 0$, with $k$ and $k'$ on the grid. Every choice is feasible.""",
    parameters=[
        array("grid", [0.2, 0.4, 0.6, 0.8, 1], draw=(0.15, 1), form="increasing", about="the grid"),
        positive("A", 2.8, draw=(2.6, 3.5), about="productivity"),
        between("alpha", 0, 1, default=0.3, draw=(0.2, 0.4), about="capital's share"),
        beta,
        T.at(4, about="the number of sweeps"),
    ],
    outputs={"V": Output("the value at each grid point", kind=Array())},
    function=sweeps,
)
