"""Eigenvalues and definiteness (Theorem 2.1.5 and Exercise 2.2)."""

import numpy as np
from sympy import Matrix

from oracle.case import Erratum, Size, array, real
from oracle.families import Definiteness
from oracle_cases.bootcamp.optimisation.symmetric import symmetric_matrix
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
n = Size("n", draw=(2, 4))
matrix = array(
    "matrix",
    [[2.9, -1.1], [-1.1, 0.8]],
    shape=(n, n),
    form="symmetric",
    draw=lambda draw, p: symmetric_matrix(draw, draw.whole(*n.draw)),
    also=[[[-1.7, 0.6], [0.6, -2.4]], [[-0.9, 1.8], [1.8, -1.3]], [[0, 0], [0, -1]]],
)

theorem_2_1_5 = Definiteness(
    "bootcamp.theorem-2.1.5",
    title="The eigenvalue test",
    source=CHAPTER.at("Theorem 2.1.5"),
    statement="""
        Find the eigenvalues of a symmetric matrix, and its definiteness. Does the test by leading
        principal minors reach the same verdict? On a singular matrix that test gives no verdict, so
        the answer is no.
    """,
    parameters=[matrix],
    draw_if=[lambda p: abs(np.linalg.det(p.matrix)) > 1e-2],
    matrix=matrix,
    outputs=[
        "eigenvalues",
        "definiteness",
        {"minors_agree": "whether the leading minors give that verdict"},
    ],
)


def _at_a_point(rows: str) -> str:
    return rf"""
        Find the eigenvalues and the definiteness of $\begin{{pmatrix}} {rows} \end{{pmatrix}}$
        at the point $(x, y)$.
    """


x, y = real("x", 3, draw=(-0.5, 3), also=[0.1, 0.203, 0.205]), real("y", 1, draw=(-3, 3))

exercise_2_2a = Definiteness(
    "bootcamp.exercise-2.2a",
    title="Definiteness of a quartic's Hessian",
    source=CHAPTER.at("Exercise 2.2(a)"),
    statement=_at_a_point(r"12x^2 & -1 \\ -1 & 2"),
    parameters=[x, y],
    matrix=Matrix([[12 * x**2, -1], [-1, 2]]),
)

x, y = real("x", -1, draw=(-3, 3)), y.at(2)

exercise_2_2b = Definiteness(
    "bootcamp.exercise-2.2b",
    title="Definiteness of a diagonal matrix",
    source=CHAPTER.at("Exercise 2.2(b)"),
    statement=_at_a_point(r"6x & 0 \\ 0 & 6y"),
    parameters=[x, y],
    also_at=[{x: 0.05, y: 0.1}, {x: -0.1, y: -0.05}, {x: 0.1, y: -0.05}],
    matrix=Matrix([[6 * x, 0], [0, 6 * y]]),
)

PRODUCT_STATEMENT = _at_a_point(r"-2y^2 & -4xy \\ -4xy & -2x^2")
PRODUCT_HESSIAN = Matrix([[-2 * y**2, -4 * x * y], [-4 * x * y, -2 * x**2]])
# Near an axis one eigenvalue is almost zero, and a program's own tolerance would decide its sign.
ON_OR_OFF_THE_AXIS = [abs(x) > 0.1, lambda p: p.y == 0 or abs(p.y) > 0.1]

exercise_2_2c_1 = Definiteness(
    "bootcamp.exercise-2.2c-1",
    title="Definiteness of the Hessian of −x²y²",
    source=CHAPTER.at("Exercise 2.2(c)"),
    statement=PRODUCT_STATEMENT,
    parameters=[x.at(1), y.at(-1)],
    draw_if=ON_OR_OFF_THE_AXIS,
    matrix=PRODUCT_HESSIAN,
)

exercise_2_2c_2 = Definiteness(
    "bootcamp.exercise-2.2c-2",
    title="The Hessian of −x²y², on and off an axis",
    source=CHAPTER.at("Exercise 2.2(c)"),
    statement=PRODUCT_STATEMENT,
    parameters=[x.at(1), y.at(0, draw=[0, 0, -1.5, 0.7])],
    draw_if=ON_OR_OFF_THE_AXIS,
    matrix=PRODUCT_HESSIAN,
    errata=[
        Erratum(
            kind="ill-posed",
            printed="At $(1, 0)$ the matrix is to be positive definite, negative definite or "
            "indefinite.",
            correct="It is negative semidefinite, which is none of the three.",
            why="Its eigenvalues there are $0$ and $-2$.",
            claim=lambda p, a: "semi" not in a.definiteness,
            at={x: 1, y: 0},
        )
    ],
)
