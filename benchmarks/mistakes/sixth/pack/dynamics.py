"""Prices, stocks and systems that move over time."""

import numpy as np
from numpy.typing import NDArray

from oracle.case import Array, Output, array, integer, positive, unknowns
from oracle.families import DifferentialEquation, Reference

Floats = NDArray[np.float64]
a = positive("a", 20, draw=(15, 30), about="the intercept of demand")
b = positive("b", 2, draw=(0.5, 2), about="the slope of demand")
d = positive("d", 1, draw=(0.5, 2), about="the slope of supply")
speed = positive("speed", 0.2, draw=(0.1, 0.4), about="the speed of adjustment")
p0 = positive("p0", 2, draw=(1, 3), about="the first price")
t = positive("t", 1.5, draw=(0.5, 3), about="the time")
[p] = unknowns("p")

auctioneer = DifferentialEquation(
    "learners.auctioneer",
    statement="""Demand is $a - bp$ and supply is $dp$. The price rises at `speed` times excess
    demand, from $p_0$. Find it at time $t$, and in the steady state.""",
    parameters=[a, b, d, speed, p0, t],
    law={p: speed * (a - b * p - d * p)},
    start={p: p0},
    time=t,
    outputs=["p_t", "p_steady"],
)


def fished_stock(r: float, K: float, H: float) -> tuple[float, float]:
    root = np.sqrt(1 - 4 * H / (r * K))
    return K * (1 + root) / 2, -r * root


r = positive("r", 0.6, draw=(0.3, 0.9), about="the intrinsic rate of growth")
K = positive("K", 100, draw=(50, 200), about="the carrying capacity")
H = positive("H", 10, draw=(0.05 * r * K, 0.22 * r * K), about="the quota")
quota = Reference(
    "learners.fishing-quota",
    statement=r"""A stock of fish follows $\dot x = rx(1 - x/K) - H$. Find the stable steady state,
    and the derivative of $\dot x$ with respect to $x$ there.""",
    parameters=[r, K, H],
    requires={r * K > 4 * H: "a larger quota leaves no stable stock"},
    outputs={"stock": "the stable steady state", "slope": "the derivative there"},
    function=fished_stock,
)


def incomes(A: Floats, g: Floats, y0: Floats, T: int) -> tuple[Floats, Floats]:
    steady = np.linalg.solve(np.eye(2) - A, g)
    return steady + np.linalg.matrix_power(A, T) @ (y0 - steady), steady


regions = Reference(
    "learners.two-regions",
    statement="Two regions' incomes follow $y_{t+1} = A y_t + g$. Find $y_T$ and the steady state.",
    parameters=[
        array("A", [[0.4, 0.1], [0.3, 0.35]], draw=(0.05, 0.48), about="the spending coefficients"),
        array("g", [10, 6], draw=(4, 15), about="autonomous spending"),
        array("y0", [5, 30], draw=(2, 40), about="the incomes at date 0"),
        integer("T", 3, draw=(2, 6), minimum=1, about="the last date"),
    ],
    outputs={
        "y_T": Output("the incomes at date T", kind=Array()),
        "steady": Output("the steady incomes", kind=Array()),
    },
    function=incomes,
)
