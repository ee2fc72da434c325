"""Stability of maps of the plane (§1.2.2 and §1.2.3)."""

from functools import partial
from typing import Any

import numpy as np
from sympy import Abs, Matrix, Piecewise, nan

from oracle.case import (
    Draw,
    Erratum,
    Maybe,
    Output,
    Property,
    Values,
    array,
    close,
    integer,
    real,
    unknowns,
)
from oracle.families import DifferenceEquation
from oracle_cases.sources import BOOTCAMP

x, y, stable_arm_slope = unknowns("x y stable_arm_slope")
x0 = real("x0", 1.3, draw=(-3, 3), about="x in period 0")
y0 = real("y0", 0.7, draw=(-3, 3), about="y in period 0")
t = integer("t", 8, draw=(2, 12), about="the period")
SADDLE, SOURCE = [[1.35, 0.4], [0.25, 0.55]], [[1.7, 0.3], [0.2, -1.4]]
SINK, SPIRAL = [[0.62, 0.21], [0.13, 0.35]], [[0.55, -0.62], [0.47, 0.71]]
matrix = array("matrix", SINK, draw=(-1.5, 1.5))

LINEAR = r"Let $z_t = (x_t, y_t)$ follow $z_{t+1} = J z_t$, where $J$ is the `matrix`. "
_linear = partial(
    DifferenceEquation,
    law=dict(zip((x, y), matrix.symbols * Matrix([x, y]), strict=True)),
    at={x: 0, y: 0},
)


def _spirals(p: Values) -> bool:
    return bool(np.linalg.eigvals(p.matrix).imag.any())


def _starts_on_the_stable_arm(p: Values, a: Values) -> bool:
    if a.y0 is None:
        return bool(a.type != "saddle" or p.matrix[0, 1] == 0)
    start = np.array([p.x0, a.y0])
    return a.type == "saddle" and close(p.matrix @ start, min(a.eigenvalues, key=abs) * start)


theorem_1_2_1 = _linear(
    "bootcamp.theorem-1.2.1",
    title="Sinks, sources and saddles of a linear map",
    source=BOOTCAMP[1].at("Theorem 1.2.1"),
    statement=LINEAR
    + "Find the eigenvalues, and classify the origin. If it is a sink, is the approach to it "
    "monotone or oscillating in the long run? If it is a saddle, which $y_0$ makes the path from "
    "$x_0$ converge?",
    parameters=[
        matrix.at(SINK, also=[[[-0.71, 0.18], [0.24, 0.23]], SOURCE, SADDLE]),
        x0,
    ],
    outputs=[
        "eigenvalues",
        "type",
        "approach",
        {
            "y0": Output(
                "for a saddle, the y0 from which the path converges",
                # A vertical arm has no one point above x0.
                Piecewise((stable_arm_slope * x0, Abs(stable_arm_slope) < 1e300), (nan, True)),
                kind=Maybe(),
            )
        },
    ],
    properties=[
        Property(
            "From the saddle's starting point, a step shrinks both coordinates by the stable root.",
            _starts_on_the_stable_arm,
        )
    ],
    draw_if=[lambda p: not _spirals(p) and abs(p.matrix[0, 1]) > 0.05],
)


def _with_a_double_root(draw: Draw, p: Values) -> Any:
    """Or, one time in four, with two roots. Eighths keep a zero discriminant zero in floats."""
    root = draw.choice([-11, -10, -7, -6, -3, 2, 4, 5, 7, 9, 10]) / 8
    u, v = draw.whole(2, 7) / 8, draw.choice([-1, 1]) * draw.whole(2, 7) / 8
    nudge = draw.choice([0, 0, 0, 0, 0, 0, -1 / 8, 1 / 8])
    return np.array([[root + u * v, -u * u], [v * v + nudge, root - u * v]])


def _is_exact_in_floats(p: Values) -> bool:
    """Elsewhere rounding decides whether a right program sees one root or two."""
    return not (p.matrix * 64 % 1).any()


repeated_eigenvalues = _linear(
    "bootcamp.repeated-eigenvalues",
    title="A linear map with a repeated eigenvalue",
    source=BOOTCAMP[1].at("§1.2.2, repeated eigenvalues"),
    statement=LINEAR
    + "Its two eigenvalues may coincide, with only one eigenvector between them. Find the "
    "eigenvalues, the state in period $t$ on the path from $(x_0, y_0)$, and whether the origin "
    "is stable.",
    parameters=[
        matrix.at(
            [[0.9, 0.4], [-0.1, 0.5]], draw=_with_a_double_root, also=[[[1.5, 0.9], [-0.1, 0.9]]]
        ),
        x0,
        y0,
        t,
    ],
    start={x: x0, y: y0},
    time=t,
    outputs=["eigenvalues", "x_t", "y_t", "verdict"],
    draw_if=[_is_exact_in_floats, lambda p: abs(abs(np.linalg.eigvals(p.matrix)) - 1).min() > 0.01],
    borderline=True,
)

complex_eigenvalues = _linear(
    "bootcamp.complex-eigenvalues",
    title="A linear map with complex eigenvalues",
    source=BOOTCAMP[1].at("§1.2.2, complex eigenvalues"),
    statement=LINEAR + "Find the eigenvalues and their modulus, and say if the origin is stable.",
    parameters=[matrix.at(SPIRAL, also=[[[-0.85, -1.1], [0.7, -0.45]]])],
    outputs=["eigenvalues", "modulus", "verdict"],
    draw_if=[_spirals],
)

theorem_1_2_3 = _linear(
    "bootcamp.theorem-1.2.3",
    title="Classifying a map by trace and determinant",
    source=BOOTCAMP[1].at("Theorem 1.2.3"),
    statement="""
        A map of the plane has the Jacobian `matrix` at a steady state. Find its trace and its
        determinant, and classify the steady state from those two numbers alone. Do the moduli of
        the eigenvalues give the same type?""",
    parameters=[
        matrix.at(SADDLE, draw=(-2, 2), also=[SPIRAL, SOURCE, [[-1.6, 0.35], [0.45, 0.3]]])
    ],
    outputs=["trace", "determinant", "type_by_trace", "tests_agree"],
)

example_1_2 = DifferenceEquation(
    "bootcamp.example-1.2",
    title="Stability of a linear system",
    source=BOOTCAMP[1].at("Example 1.2"),
    statement="""
        Let $x_{t+1} = 0.9x_t - 0.2y_t$ and $y_{t+1} = 0.1x_t + 0.7y_t$. Find the steady state, the
        eigenvalues of the Jacobian and their modulus, and say whether it is stable.""",
    law={x: 0.9 * x - 0.2 * y, y: 0.1 * x + 0.7 * y},
    outputs=["steady_state", "eigenvalues", "modulus", "verdict"],
    printed={"steady_state": [0, 0], "verdict": "stable", "jacobian": [[0.9, -0.2], [0.1, 0.7]]},
    errata=[
        Erratum(
            kind="wrong",
            printed="The eigenvalues are about 0.8 and 0.8.",
            correct=r"They are $0.8 \pm 0.1i$.",
            why="The discriminant is $-0.04$, and their product must be 0.65, not 0.64.",
            claim={"eigenvalues": ["0.8", "0.8"]},
        ),
        Erratum(
            kind="wrong",
            printed="The steady state is stable because the eigenvalues have negative real parts.",
            correct=r"It is stable because their modulus, $\sqrt{0.65}$, is below 1.",
            why="The real parts are positive, and their sign decides nothing in discrete time.",
            claim=lambda p, a: all(z.real < 0 for z in a.eigenvalues),
        ),
    ],
)

a = real("a", 0.43, draw=(0.1, 0.8))
b = real("b", 0.61, draw=(0.2, 1))
c = real("c", 0.37, draw=(0.2, 1))
d = real("d", 0.29, draw=(0.1, 0.7))

theorem_1_2_2 = DifferenceEquation(
    "bootcamp.theorem-1.2.2",
    title="Local stability of a nonlinear map",
    source=BOOTCAMP[1].at("Theorem 1.2.2"),
    statement="""
        Let $x_{t+1} = a x_t + b y_t^2$ and $y_{t+1} = c x_t + d y_t$. Find every steady state, with
        the eigenvalues of the Jacobian there and its type. Does the path from $(x_0, y_0)$
        converge?""",
    parameters=[a, b, c, d, x0.at(5.3, draw=(0.05, 6)), y0.at(4.1, draw=(0.05, 5))],
    law={x: a * x + b * y**2, y: c * x + d * y},
    start={x: x0, y: y0},
    outputs=[{"steady_states": ["eigenvalues", "type"]}, "converges"],
    errata=[
        Erratum(
            kind="wrong",
            printed="If both eigenvalues lie inside the unit circle, every path leads to the sink.",
            correct="Every path that starts close enough to it does.",
            why="Linearisation speaks only of a neighbourhood. Here a distant path explodes.",
            claim=lambda p, a: a.converges or all(s.type != "sink" for s in a.steady_states),
        )
    ],
)
