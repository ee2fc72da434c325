"""Harrod–Domar and Solow growth (Exercises 1.2 and 1.3), as printed and as usually written."""

import math
from functools import partial

from sympy import Eq

from oracle.case import Erratum, Mistake, Output, between, integer, positive, unknowns
from oracle.families import DifferenceEquation
from oracle_cases.sources import BOOTCAMP

K, k, I, L, Y, K_1 = unknowns("K k I L Y K_1", positive=True)
[K_new] = unknowns("K_new")
alpha = between("alpha", 0, 1, default=0.36, draw=(0.2, 0.6), about="capital's share")
s = between("s", 0, 1, default=0.27, draw=(0.1, 0.5), closed="high", about="the saving rate")
delta = between("delta", 0, 1, default=0.08, draw=(0.03, 0.2), closed="both", about="depreciation")
K0 = positive("K0", 1.9, draw=(0.5, 8), about="capital in period 0")

HARROD_DOMAR = r"""
    Output is $Y_t = K_t^\alpha$, and investment is $I_t = sY_t$. Answer for two versions of the law
    of capital: $K_{t+1} = I_t - \delta K_t$, whose outputs end in `_printed`, and
    $K_{t+1} = I_t + (1 - \delta) K_t$, whose outputs end in `_usual`.

    """
_harrod_domar = partial(
    DifferenceEquation,
    parameters=[alpha, s, delta],
    instructor_note="The source prints the first law, and the second is the usual one.",
    law={K: K_new},
    where={
        "printed": [Eq(I, s * K**alpha), Eq(K_new, I - delta * K)],
        "usual": [Eq(I, s * K**alpha), Eq(K_new, I + (1 - delta) * K)],
    },
)
KEPT_FOR_LOST = Mistake(
    "The share of capital that wears out and the share that survives are swapped.",
    inputs={delta: 1 - delta},
)

exercise_1_2_1 = _harrod_domar(
    "bootcamp.exercise-1.2-1",
    title="Harrod–Domar growth: the law of motion",
    source=BOOTCAMP[1].at("Exercise 1.2(1)"),
    statement=HARROD_DOMAR + "Write $K_{t+1}$ as a function of $K_t$, and evaluate it at $K_0$.",
    parameters=[alpha, s, delta, K0],
    start={K: K0},
    outputs=["law_of_motion", "K_next"],
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$K_{t+1} = I_t - \delta K_t$.",
            correct=r"$K_{t+1} = I_t + (1 - \delta) K_t$.",
            why="The printed law drops the existing stock, so a large one turns negative at once.",
            claim=lambda p, a: {"K_next_usual": a.K_next_printed},
            at={K0: 20},
        )
    ],
    mistakes=[KEPT_FOR_LOST],
)

exercise_1_2_2 = _harrod_domar(
    "bootcamp.exercise-1.2-2",
    title="Harrod–Domar growth: the steady state",
    source=BOOTCAMP[1].at("Exercise 1.2(2)"),
    statement=HARROD_DOMAR + "Find the positive steady state.",
    outputs={"K_star": Output(of="K_steady")},
    mistakes=[KEPT_FOR_LOST],
)

exercise_1_2_3 = _harrod_domar(
    "bootcamp.exercise-1.2-3",
    title="Harrod–Domar growth: stability",
    source=BOOTCAMP[1].at("Exercise 1.2(3)"),
    statement=HARROD_DOMAR
    + "Find the map's slope at the positive steady state, and say whether that state is stable.",
    outputs=["slope", "verdict"],
    drawing="cobweb",
)

A = positive("A", 1.7, draw=(0.8, 6), about="productivity")
n = between("n", -1, math.inf, default=0.013, draw=(0, 0.05), about="the growth rate of labour")
k0 = positive("k0", 3.7, draw=(0.5, 25), about="capital per worker in period 0")
t = integer("t", 25, draw=(1, 25), about="the period")
AN_EXAMPLE = [A, alpha.at(0.34), s.at(0.23), n, delta.at(0.061)]
THE_TEXTS = [A.at(5), alpha.at(0.25), s.at(0.1), n.at(0.02), delta.at(0.05)]

SOLOW = r"""
    Output is $Y_t = A K_t^\alpha L_t^{1-\alpha}$, labour grows as $L_t = (1 + n) L_{t-1}$, and
    $k_t = K_t / L_t$. Answer for two versions of the timing of saving:
    $K_t - (1 - \delta) K_{t-1} = sY_t$, whose outputs end in `_printed`, and the same with
    $sY_{t-1}$ on the right, whose outputs end in `_usual`.

    """
# The earlier period's labour is the unit, so its capital is k; K_1 and L belong to the later one.
ACCUMULATION = [Eq(L, 1 + n), Eq(K_1 - (1 - delta) * k, s * Y)]
_solow = partial(
    DifferenceEquation,
    instructor_note="The source prints the first timing, and the second is the usual one.",
    law={k: K_1 / L},
    where={
        "printed": [*ACCUMULATION, Eq(Y, A * K_1**alpha * L ** (1 - alpha))],
        "usual": [*ACCUMULATION, Eq(Y, A * k**alpha)],
    },
    mistakes=[Mistake("Capital is not spread over the growing labour force.", inputs={n: 0})],
)

exercise_1_3_1 = _solow(
    "bootcamp.exercise-1.3-1",
    title="Solow growth: the fundamental equation",
    source=BOOTCAMP[1].at("Exercise 1.3(1)"),
    statement=SOLOW
    + """Find the equation that links $k_t$ to $k_{t-1}$, and the $k_1$ that it gives from $k_0$.
    Where it cannot be solved for $k_t$ by hand, return a function that solves it numerically.""",
    parameters=[*AN_EXAMPLE, k0],
    start={k: k0},
    outputs=["law_of_motion", "k_next"],
    closed_form=False,
)

exercise_1_3_2 = _solow(
    "bootcamp.exercise-1.3-2",
    title="Solow growth: the steady state",
    source=BOOTCAMP[1].at("Exercise 1.3(2)"),
    statement=SOLOW + "Find the positive steady state of $k$.",
    parameters=AN_EXAMPLE,
    outputs={"k_star": Output(of="k_steady")},
)

exercise_1_3_3 = _solow(
    "bootcamp.exercise-1.3-3",
    title="Solow growth: the transition",
    source=BOOTCAMP[1].at("Exercise 1.3(3)"),
    statement=SOLOW + "Find the positive steady state of $k$, and $k_t$ on the path from $k_0$.",
    parameters=[*THE_TEXTS, k0.at(20), t],
    start={k: k0},
    time=t,
    outputs=[{"k_star": Output(of="k_steady")}, "k_t"],
    closed_form=False,
    drawing="time path",
)

exercise_1_3_4 = _solow(
    "bootcamp.exercise-1.3-4",
    title="Solow growth: stability",
    source=BOOTCAMP[1].at("Exercise 1.3(4)"),
    statement=SOLOW
    + "Find $dk_t / dk_{t-1}$ at the positive steady state, and say whether that state is stable.",
    parameters=THE_TEXTS,
    outputs=["slope", "verdict"],
    drawing="cobweb",
)
