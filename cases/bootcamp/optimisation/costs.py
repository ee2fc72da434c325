"""Cost minimisation under four technologies (Exercise 2.12)."""

import math
from collections.abc import Callable

from sympy import Eq, Min, Ne

from oracle.case import (
    Erratum,
    Mistake,
    Output,
    Property,
    Values,
    between,
    close,
    positive,
    unknowns,
)
from oracle.families import ConstrainedOptimum
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
w1 = positive("w1", 1.9, draw=(0.5, 5), about="the price of input 1")
w2 = positive("w2", 3.1, draw=(0.5, 5), about="the price of input 2")
y = positive("y", 4.3, draw=(0.5, 10), about="the output")
x1, x2 = unknowns("x1 x2", positive=True)

COST = {"cost": Output("the minimum cost", of="value")}
DEMANDS = {x1: "the demand for input 1", x2: "the demand for input 2", **COST}
SWAPPED_PRICES = Mistake("Each input has the other's price.", inputs={w1: w2, w2: w1})


def _least_cost(technology: str) -> str:
    return f"Find the least cost $w_1 x_1 + w_2 x_2$, and its inputs, subject to {technology}."


def _obeys_shephard(p: Values, a: Values, solve: Callable[..., Values]) -> bool:
    low, high = (solve(w1=p.w1 * factor).value for factor in (1 - 1e-6, 1 + 1e-6))
    return close(a.x1 * p.w1, (high - low) / 2e-6, 1e-4, scale=1e-2 * high)


DUALITY = [
    Property(
        "Shephard's lemma: the cost's slope in a price is that input's demand.", _obeys_shephard
    ),
    Property(
        "Doubling both prices leaves demand unchanged.",
        lambda p, a, solve: close(a.x2, solve(w1=2 * p.w1, w2=2 * p.w2).x2),
    ),
]

A = positive("A", 1.4, draw=(0.5, 3))
alpha, beta = positive("alpha", 0.33, draw=(0.2, 0.9)), positive("beta", 0.49, draw=(0.2, 0.9))

exercise_2_12_1a = ConstrainedOptimum(
    "bootcamp.exercise-2.12-1a",
    title="Cobb–Douglas input demands",
    source=CHAPTER.at("Exercise 2.12(1)"),
    statement=_least_cost(r"$A x_1^\alpha x_2^\beta = y$"),
    parameters=[w1, w2, y, A, alpha, beta],
    minimise=w1 * x1 + w2 * x2,
    subject_to=[Eq(A * x1**alpha * x2**beta, y)],
    outputs=DEMANDS,
    properties=DUALITY,
    mistakes=[
        SWAPPED_PRICES,
        Mistake("You assume constant returns to scale.", inputs={beta: 1 - alpha}),
    ],
)

alpha = between("alpha", 0, 1, default=0.33, draw=(0.1, 0.9))

exercise_2_12_1b = ConstrainedOptimum(
    "bootcamp.exercise-2.12-1b",
    title="The Cobb–Douglas cost function",
    source=CHAPTER.at("Exercise 2.12(1)"),
    statement=r"Find the least cost $w_1 x_1 + w_2 x_2$ of $y = x_1^\alpha x_2^{1-\alpha}$.",
    parameters=[w1, w2, y, alpha],
    minimise=w1 * x1 + w2 * x2,
    subject_to=[Eq(x1**alpha * x2 ** (1 - alpha), y)],
    outputs=COST,
    properties=[
        Property(
            "Twice the output costs twice as much.",
            lambda p, a, solve: close(solve(y=2 * p.y).cost, 2 * a.cost),
        )
    ],
    mistakes=[
        SWAPPED_PRICES,
        Mistake(
            "A factor that depends on alpha alone is missing.",
            {"cost": y * w1**alpha * w2 ** (1 - alpha)},
        ),
    ],
)

rho = between(
    "rho", -math.inf, 1, default=0.42, draw=(-2, 0.75), why="the isoquants are not strictly convex"
)

exercise_2_12_2 = ConstrainedOptimum(
    "bootcamp.exercise-2.12-2",
    title="CES input demands",
    source=CHAPTER.at("Exercise 2.12(2)"),
    statement=_least_cost(r"the CES technology $x_1^\rho + x_2^\rho = y^\rho$")
    + r" Do the same for the product $x_1^\rho x_2^\rho = y^\rho$, whose outputs end in "
    "`_printed`.",
    instructor_note="The source prints the product, where the sum is meant. Both are solved.",
    parameters=[w1, w2, y, rho],
    requires={Ne(rho, 0): "the constraint then says nothing of the inputs"},
    draw_if=[abs(rho) > 0.2],
    minimise=w1 * x1 + w2 * x2,
    subject_to=[Eq(x1**rho + x2**rho, y**rho)],
    alternatives={"printed": {"subject_to": [Eq(x1**rho * x2**rho, y**rho)]}},
    outputs={
        **DEMANDS,
        "x1_printed": "the demand for input 1 under the product technology",
        "x2_printed": "the demand for input 2 under the product technology",
        "cost_printed": Output("the minimum cost under the product technology", of="value_printed"),
    },
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The CES technology is $x_1^\rho x_2^\rho = y^\rho$.",
            correct=r"$x_1^\rho + x_2^\rho = y^\rho$",
            why=r"The plus sign is missing. As printed, $\rho$ cancels and leaves $x_1 x_2 = y$.",
            claim=lambda p, a: {"cost": a.cost_printed},
        )
    ],
    properties=DUALITY,
    mistakes=[SWAPPED_PRICES, Mistake("You leave the exponent off y.", inputs={y: y ** (1 / rho)})],
)

x1, x2 = unknowns("x1 x2", nonnegative=True)
a, b = positive("a", 0.8, draw=(0.3, 3)), positive("b", 1.7, draw=(0.3, 3))
INVERTED = Mistake(
    "You read a and b as input per unit of output, but they are output per unit of input.",
    inputs={a: 1 / a, b: 1 / b},
)

exercise_2_12_3 = ConstrainedOptimum(
    "bootcamp.exercise-2.12-3",
    title="Leontief input demands",
    source=CHAPTER.at("Exercise 2.12(3)"),
    statement=_least_cost(r"$\min(a x_1, b x_2) = y$"),
    parameters=[w1, w2, y, a, b],
    minimise=w1 * x1 + w2 * x2,
    subject_to=[Eq(Min(a * x1, b * x2, evaluate=False), y)],
    outputs=DEMANDS,
    properties=DUALITY,
    mistakes=[INVERTED],
)

exercise_2_12_4 = ConstrainedOptimum(
    "bootcamp.exercise-2.12-4",
    title="Input demands with perfect substitutes",
    source=CHAPTER.at("Exercise 2.12(4)"),
    statement=_least_cost(r"$a x_1 + b x_2 = y$, $x_1 \ge 0$ and $x_2 \ge 0$"),
    parameters=[w1, w2, y, a.at(0.8, also=[1.3]), b],
    draw_if=[abs(w1 * b / (w2 * a) - 1) > 1e-3],
    minimise=w1 * x1 + w2 * x2,
    subject_to=[Eq(a * x1 + b * x2, y)],
    outputs=DEMANDS,
    properties=DUALITY,
    mistakes=[INVERTED],
)
