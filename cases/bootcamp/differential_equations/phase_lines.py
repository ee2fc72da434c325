"""Nonlinear equations on the line, and their equilibria (§3.2.2, Exercise 3.1 and §3.4.1)."""

from functools import partial

import numpy as np
from sympy import Ne, exp, sign

from oracle.case import (
    Count,
    Erratum,
    Mistake,
    Output,
    Property,
    nonnegative,
    positive,
    real,
    unknowns,
)
from oracle.families import DifferentialEquation
from oracle_cases.sources import BOOTCAMP

x, N, x_dot = unknowns("x N x_dot")
a = real("a", 0.7, draw=(-1.5, 1.5))
b = real("b", 2.3, draw=(1.8, 4))
x0 = real("x0", 0.7, draw=(0.1, 4), about="the value at time 0")
t = real("t", 0.9, draw=(0.2, 2), about="the time")

theorem_3_2_4 = DifferentialEquation(
    "bootcamp.theorem-3.2.4",
    title="Stability on the line",
    source=BOOTCAMP[3].at("Theorem 3.2.4"),
    statement=r"""
        Let $\dot x = F(x)$, with $F(x) = x^2 (x - a)(b - x)$. Find every equilibrium and $F'$
        there, and say what that derivative alone tells about its stability.""",
    parameters=[a, b],
    law={x: x**2 * (x - a) * (b - x)},
    outputs={"steady_states": ["slope", "verdict"]},
    borderline=True,
    draw_if=[lambda p: abs(p.a) > 0.2],
    drawing="phase line",
)


def _solve_and_classify(state: str, rate: str) -> str:
    return rf"""
        Solve $\dot {state} = {rate}$ with ${state}(0) = {state}_0$, and evaluate the
        solution at $t$. Find every equilibrium, if there are any, and its stability."""


on_the_line = partial(
    DifferentialEquation,
    parameters=[x0, t],
    start={x: x0},
    time=t,
    outputs=["solution", "x_t", {"steady_states": ["stability"]}],
    drawing="phase line",
)
r = real("r", 0.47, draw=(0.1, 1.5), about="the growth rate")
K = positive("K", 13.0, draw=(5, 30), about="the carrying capacity")
N0 = nonnegative("N0", 1.9, draw=(0.5, 35), also=[0], about="the population at time 0")

exercise_3_1_1 = on_the_line(
    "bootcamp.exercise-3.1-1",
    title="A solution and its equilibria (1)",
    source=BOOTCAMP[3].at("Exercise 3.1(1)"),
    statement=_solve_and_classify("x", "4 - 2x"),
    law={x: 4 - 2 * x},
)

exercise_3_1_2 = on_the_line(
    "bootcamp.exercise-3.1-2",
    title="A solution and its equilibria (2)",
    source=BOOTCAMP[3].at("Exercise 3.1(2)"),
    statement=_solve_and_classify("x", "x (3 - x)"),
    law={x: x * (3 - x)},
    also_at=[{x0: 0}, {x0: -0.1}],
)

exercise_3_1_3 = on_the_line(
    "bootcamp.exercise-3.1-3",
    title="A solution and its equilibria (3)",
    source=BOOTCAMP[3].at("Exercise 3.1(3)"),
    statement=_solve_and_classify("x", "x (2 - x)(x - 1)"),
    parameters=[x0.at(1.3, draw=(-1, 3), also=[0.4, 1]), t],
    law={x: x * (2 - x) * (x - 1)},
    # The usual closed forms divide by zero at an equilibrium.
    draw_if=[lambda p: abs(p.x0 - round(p.x0)) > 0.01],
)

exercise_3_1_4 = on_the_line(
    "bootcamp.exercise-3.1-4",
    title="A solution and its equilibria (4)",
    source=BOOTCAMP[3].at("Exercise 3.1(4)"),
    statement=_solve_and_classify("N", "rN (1 - N / K)"),
    parameters=[r, K, N0, t.at(3.1, draw=(0.5, 6))],
    law={N: r * N * (1 - N / K)},
    start={N: N0},
    outputs=["solution", "N_t", {"steady_states": ["stability"]}],
)

exercise_3_1_5 = on_the_line(
    "bootcamp.exercise-3.1-5",
    title="A solution and its equilibria (5)",
    source=BOOTCAMP[3].at("Exercise 3.1(5)"),
    statement=_solve_and_classify("x", "e^{2t} / x^2"),
    parameters=[x0.at(1.3, also=[-3]), t],
    law={x: exp(2 * t) / x**2},
    requires={Ne(x0, 0): "the equation divides by x"},
    errata=[
        Erratum(
            kind="ill-posed",
            printed="The exercise asks for the stability of this equation's equilibria.",
            correct="There are none, though the solution exists.",
            why="The right-hand side is never zero.",
            claim=lambda p, a: len(a.steady_states) > 0,
        )
    ],
    drawing="time path",
)

point = real("x", -0.3, draw=(-1, 2), also=[0.45, 1.6], about="the trial point")

phase_line = DifferentialEquation(
    "bootcamp.phase-line",
    title="A phase line",
    source=BOOTCAMP[3].at("§3.4.1"),
    statement=r"""
        Consider the phase line of $\dot x = x (1 - x)$. Give every equilibrium with its stability,
        and the value and the direction of $\dot x$ at the trial point $x$.""",
    parameters=[point],
    law={x: x * (1 - x)},
    start={x: point},
    outputs=[
        {"steady_states": ["stability"]},
        "x_dot",
        {"direction": Output("1 if x rises, -1 if it falls, or 0", sign(x_dot), kind=Count())},
    ],
    properties=[
        Property(
            "A positive x moves towards the stable equilibrium, and a negative one away from zero.",
            lambda p, a: a.direction == np.sign(1 - p.x if p.x > 0 else p.x),
        )
    ],
    mistakes=[Mistake("This is the slope of the curve, not its height.", {x_dot: 1 - 2 * point})],
    drawing="phase line",
)
