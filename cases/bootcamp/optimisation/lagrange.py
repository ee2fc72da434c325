"""Equality constraints: Lagrange's conditions and the bordered Hessian (§2.2)."""

import numpy as np
from sympy import Eq, Rational

from oracle.case import Erratum, Mistake, Property, Values, close, positive, real, unknowns
from oracle.families import ConstrainedOptimum, StationaryPoints
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
x, y, z = unknowns("x y z")

CLASSIFY = r"""
    Use the Lagrangian $L = f - \sum_i \lambda_i (h_i - c_i)$ for the constraints $h_i = c_i$, in
    the order given. Give the value of $f$, the multipliers, the determinant of the bordered
    Hessian, and whether the point is a local maximum or minimum.
"""


def _one_point(problem: str) -> str:
    return f"Find the one stationary point of {problem}.{CLASSIFY}"


def _all_points(problem: str) -> str:
    return f"Find every stationary point of {problem}.{CLASSIFY}"


example_2_3 = ConstrainedOptimum(
    "bootcamp.example-2.3",
    title="A product on a line",
    source=CHAPTER.at("Example 2.3"),
    statement=r"""
        Maximise $xy$ subject to $2x + y = 100$, with the Lagrangian
        $L = xy - \lambda(2x + y - 100)$. Find the maximiser, the multiplier $\lambda$ and the
        maximum.
    """,
    instructor_note="The source also solves this by substituting the constraint, which gives the "
    "same point.",
    maximise=x * y,
    subject_to=[Eq(2 * x + y, 100)],
    alternatives={"substituted": {"maximise": x * (100 - 2 * x), "subject_to": []}},
    printed={x: 25, y: 50},
    errata=[
        Erratum(
            kind="misprint",
            printed="The constraint is rearranged to $y = 100 - x$.",
            correct="$y = 100 - 2x$",
            why="The factor 2 is dropped. The next line has it again.",
            claim=Eq(y, 100 - x),
        )
    ],
    properties=[
        Property("Substitution gives the same point.", lambda p, a: close(a.x, a.x_substituted))
    ],
)

example_2_4 = StationaryPoints(
    "bootcamp.example-2.4",
    title="Bordered Hessian with one constraint",
    source=CHAPTER.at("Example 2.4"),
    statement=_one_point("$f = xy$ subject to $x + y = 6$"),
    objective=x * y,
    subject_to=[Eq(x + y, 6)],
    single=True,
    printed={x: 3, y: 3, "multiplier": 3, "determinant": 2, "verdict": "maximum"},
    mistakes=[
        Mistake(
            "You test the plain Hessian: the constraint's gradient has to border it.",
            {"determinant": -1, "verdict": "saddle"},
        )
    ],
)

example_2_5 = StationaryPoints(
    "bootcamp.example-2.5",
    title="Bordered Hessian with two constraints",
    source=CHAPTER.at("Example 2.5"),
    statement=_one_point("$f = x^2 + y^2 + z^2$ subject to $3x + y + z = 5$ and $x + y + z = 1$"),
    objective=x**2 + y**2 + z**2,
    subject_to=[Eq(3 * x + y + z, 5), Eq(x + y + z, 1)],
    single=True,
    printed={
        x: 2,
        y: Rational(-1, 2),
        z: Rational(-1, 2),
        "multiplier_1": Rational(5, 2),
        "multiplier_2": Rational(-7, 2),
        "determinant": 16,
        "verdict": "minimum",
    },
    mistakes=[
        Mistake(
            "You read the determinant as if there were two variables and one constraint: the sign "
            "rule depends on how many there are of each.",
            {"verdict": "maximum"},
        )
    ],
)

exercise_2_7a = StationaryPoints(
    "bootcamp.exercise-2.7a",
    title="A parabola on a line",
    source=CHAPTER.at("Exercise 2.7(a)"),
    statement=_one_point("$f = 7 - y - x^2$ subject to $x + y = 0$"),
    objective=7 - y - x**2,
    subject_to=[Eq(x + y, 0)],
    single=True,
)

exercise_2_7b = StationaryPoints(
    "bootcamp.exercise-2.7b",
    title="A shifted product on a line",
    source=CHAPTER.at("Exercise 2.7(b)"),
    statement=_one_point("$f = x(y + 4)$ subject to $x + y = 8$"),
    objective=x * (y + 4),
    subject_to=[Eq(x + y, 8)],
    single=True,
)

exercise_2_7c = StationaryPoints(
    "bootcamp.exercise-2.7c",
    title="Squared distance on a plane",
    source=CHAPTER.at("Exercise 2.7(c)"),
    statement=_one_point("$f = x^2 + y^2 + z^2$ subject to $x + y + z = 1$"),
    objective=x**2 + y**2 + z**2,
    subject_to=[Eq(x + y + z, 1)],
    single=True,
)

exercise_2_7d = StationaryPoints(
    "bootcamp.exercise-2.7d",
    title="Two curved constraints",
    source=CHAPTER.at("Exercise 2.7(d)"),
    statement=_all_points("$f = yz + xz$ subject to $y^2 + z^2 = 1$ and $xz = 3$"),
    objective=y * z + x * z,
    subject_to=[Eq(y**2 + z**2, 1), Eq(x * z, 3)],
)

a, b = real("a", 1.7, draw=(-3, 3)), real("b", 0.6, draw=(-3, 3))
c = positive("c", 2.3, draw=(0.3, 9))

theorem_2_2_3 = StationaryPoints(
    "bootcamp.theorem-2.2.3",
    title="A linear function on a circle",
    source=CHAPTER.at("Theorem 2.2.3"),
    statement=_all_points("$f = ax + by$ subject to $x^2 + y^2 = c$"),
    parameters=[a, b, c],
    requires={a**2 + b**2 > 0: "a constant objective is stationary everywhere"},
    draw_if=[abs(a) > 0.05, abs(b) > 0.05],
    also_at=[{a: 0}, {b: 0}],
    objective=a * x + b * y,
    subject_to=[Eq(x**2 + y**2, c)],
    mistakes=[Mistake("You take c for the circle's radius.", inputs={c: c**2})],
)

# From here on the unknowns are quantities of goods.
x, y, z = unknowns("x y z", positive=True)
a, b = positive("a", 0.37, draw=(0.1, 2)), positive("b", 0.52, draw=(0.1, 2))
p, q = positive("p", 1.9, draw=(0.5, 5)), positive("q", 3.1, draw=(0.5, 5))
m = positive("m", 23.0, draw=(2, 50))

theorem_2_2_1 = ConstrainedOptimum(
    "bootcamp.theorem-2.2.1",
    title="Cobb–Douglas demands",
    source=CHAPTER.at("Theorem 2.2.1"),
    statement=r"""
        Maximise $x^a y^b$ over $x, y > 0$ subject to $px + qy = m$, with the Lagrangian
        $L = x^a y^b - \lambda(px + qy - m)$. Find the maximiser, the multiplier $\lambda$ and the
        maximum.
    """,
    parameters=[a, b, p, q, m],
    maximise=x**a * y**b,
    subject_to=[Eq(p * x + q * y, m)],
    properties=[
        Property(
            "Doubling prices and income leaves demand unchanged.",
            lambda p, a, solve: close(a.x, solve(p=2 * p.p, q=2 * p.q, m=2 * p.m).x),
        )
    ],
    mistakes=[
        Mistake("You take the exponents to sum to one.", {x: a * m / p, y: b * m / q}),
        Mistake("Your multiplier belongs to the logarithm of f.", {"multiplier": (a + b) / m}),
    ],
)

a, b = positive("a", 1.3, draw=(0.3, 4)), positive("b", 0.7, draw=(0.3, 4))
c, m = positive("c", 2.1, draw=(0.3, 4)), positive("m", 5.9, draw=(1, 20))


def _with_the_printed_border(p: Values, a: Values) -> dict[str, float]:
    top, left = [0, p.a, p.b, p.c], [[p.a], [p.b], [p.a]]
    return {"determinant": np.linalg.det([top, *np.hstack([left, a.hessian])])}


theorem_2_2_2 = StationaryPoints(
    "bootcamp.theorem-2.2.2",
    title="Minors of a bordered Hessian in three variables",
    source=CHAPTER.at("Theorem 2.2.2"),
    statement=r"""
        Find the stationary point of $f = xyz$ over $x, y, z > 0$ subject to $ax + by + cz = m$,
        with $L = f - \lambda(ax + by + cz - m)$. Give $f$ and the multiplier $\lambda$ there. Put
        the border first in the bordered Hessian, find its leading principal minors of order 2, 3
        and 4, and classify the point.
    """,
    parameters=[a, b, c, m],
    objective=x * y * z,
    subject_to=[Eq(a * x + b * y + c * z, m)],
    single=True,
    outputs=[x, y, z, "value", "multiplier", "border_minor", "minors", "verdict"],
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The bottom row of the bordered Hessian holds $\partial h_k / \partial x_1$.",
            correct=r"$\partial h_k / \partial x_n$",
            why="The left border is the transpose of the top one. As printed, the matrix is not "
            "symmetric and its determinant changes.",
            claim=_with_the_printed_border,
        )
    ],
)
