"""Nonlinear equations on the line, and their equilibria (§3.2.2, Exercise 3.1 and §3.4.1)."""

from typing import Any

from sympy import Ne, exp, sign

from oracle.case import Count, Erratum, Mistake, Output, nonnegative, positive, real, unknowns
from oracle.families import DifferentialEquation

from ...sources import BOOTCAMP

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
    asks=["steady_states"],
    each=["slope", "verdict"],
    borderline=True,
    draw_if=[lambda p: abs(p.a) > 0.2],
    drawing="phase line",
)


def _exercise_3_1(case_id: str, written: str, rate: Any, **changes: Any) -> DifferentialEquation:
    usual = {"parameters": [x0, t], "law": {x: rate}, "start": {x: x0}, "drawing": "phase line"}
    declared: dict[str, Any] = usual | changes
    [state] = declared["law"]
    return DifferentialEquation(
        case_id,
        title=f"A solution and its equilibria ({case_id[-1]})",
        source=BOOTCAMP[3].at(f"Exercise 3.1({case_id[-1]})"),
        statement=rf"""
            Solve $\dot {state} = {written}$ with ${state}(0) = {state}_0$, and evaluate the
            solution at $t$. Find every equilibrium, if there are any, and its stability.""",
        time=t,
        asks=["solution", f"{state}_t", "steady_states"],
        each=["stability"],
        **declared,
    )


r = real("r", 0.47, draw=(0.1, 1.5), about="the growth rate")
K = positive("K", 13.0, draw=(5, 30), about="the carrying capacity")
N0 = nonnegative("N0", 1.9, draw=(0.5, 35), also=[0], about="the population at time 0")

exercise_3_1 = [
    _exercise_3_1("bootcamp.exercise-3.1-1", "4 - 2x", 4 - 2 * x),
    _exercise_3_1(
        "bootcamp.exercise-3.1-2", "x (3 - x)", x * (3 - x), also_at=[{x0: 0}, {x0: -0.1}]
    ),
    _exercise_3_1(
        "bootcamp.exercise-3.1-3",
        "x (2 - x)(x - 1)",
        x * (2 - x) * (x - 1),
        parameters=[x0.at(1.3, draw=(-1, 3), also=[0.4, 1]), t],
        # The usual closed forms divide by zero at an equilibrium.
        draw_if=[lambda p: abs(p.x0 - round(p.x0)) > 0.01],
    ),
    _exercise_3_1(
        "bootcamp.exercise-3.1-4",
        "rN (1 - N / K)",
        None,
        parameters=[r, K, N0, t.at(3.1, draw=(0.5, 6))],
        law={N: r * N * (1 - N / K)},
        start={N: N0},
    ),
    _exercise_3_1(
        "bootcamp.exercise-3.1-5",
        "e^{2t} / x^2",
        exp(2 * t) / x**2,
        parameters=[x0.at(1.3, also=[-3]), t],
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
    ),
]

point = real("x", -0.3, draw=(-1, 2), also=[0.45, 1.6], about="the trial point")

phase_line = DifferentialEquation(
    "bootcamp.phase-line",
    title="A phase line",
    source=BOOTCAMP[3].at("§3.4.1"),
    statement=r"""
        Draw the phase line of $\dot x = x (1 - x)$. Give every equilibrium with its stability, and
        the value and the direction of $\dot x$ at the trial point $x$.""",
    parameters=[point],
    law={x: x * (1 - x)},
    start={x: point},
    asks=["steady_states", "x_dot"],
    each=["stability"],
    outputs={"direction": Output("1 if x rises, -1 if it falls, or 0", sign(x_dot), kind=Count())},
    mistakes=[Mistake("This is the slope of the curve, not its height.", {x_dot: 1 - 2 * point})],
    drawing="phase line",
)
