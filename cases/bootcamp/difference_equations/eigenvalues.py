"""Eigenvalues and eigenvectors (§1.2.1)."""

import numpy as np
from sympy import Rational, sqrt

from oracle.case import Contrast, Erratum, Printed, Values, array, unknowns
from oracle.families import Eigenproblem
from oracle_cases.sources import BOOTCAMP

trace, determinant, discriminant = unknowns("trace determinant discriminant")
matrix = array(
    "matrix",
    [[1.3, 0.7], [2.1, -0.4]],
    draw=(-3, 3),
    also=[[[1.9, 0.5], [-0.18, 1.3]], [[0.6, -1.7], [0.9, 1.1]]],
)


def _second_system_serves_the_first(p: Values, a: Values) -> Contrast:
    first, second = a.eigenvalues
    vector = np.linalg.svd(p.matrix - second * np.eye(2))[2][-1].conj()
    stretch = vector.conj() @ p.matrix @ vector
    return Contrast("the factor by which the matrix stretches that solution", first, stretch)


characteristic_polynomial = Eigenproblem(
    "bootcamp.characteristic-polynomial",
    title="The characteristic polynomial in the plane",
    source=BOOTCAMP[1].at("§1.2.1"),
    statement="""
        For a $2 \\times 2$ matrix, find the trace $T$, the determinant $D$, the discriminant
        $T^2 - 4D$ of the characteristic polynomial, and both eigenvalues.""",
    matrix=matrix,
    outputs=["trace", "determinant", "discriminant", "eigenvalues"],
    errata=[
        Erratum(
            kind="wrong",
            printed=r"With $\beta = a + d$, the eigenvalues are $(-\beta \pm \sqrt\Delta) / 2$.",
            correct=r"They are $(\beta \pm \sqrt\Delta) / 2$, and they add up to $\beta$.",
            why=r"The polynomial is $\lambda^2 - \beta\lambda + \alpha$, with a minus sign.",
            claim={"eigenvalues": [(-trace + side * sqrt(discriminant)) / 2 for side in (-1, 1)]},
        ),
        Erratum(
            kind="misprint",
            printed=r"The system that holds $\lambda_2$ is headed as that for $\lambda_1$.",
            correct=r"It gives the eigenvector for $\lambda_2$.",
            why=r"The matrix stretches its solution by $\lambda_2$, and not by $\lambda_1$.",
            claim=_second_system_serves_the_first,
        ),
    ],
)

example_1_1 = Eigenproblem(
    "bootcamp.example-1.1",
    title="Eigenvalues and eigenvectors",
    source=BOOTCAMP[1].at("Example 1.1"),
    statement=r"""
        Find the eigenvalues of $\begin{pmatrix} 2 & 3 \\ 5 & 4 \end{pmatrix}$, the trace and the
        determinant that check them, and an eigenvector for each.""",
    matrix=[[2, 3], [5, 4]],
    outputs=["eigenvalues", "trace", "determinant", "eigenpairs"],
    printed=[
        Printed({"eigenvalues": [7, -1], trace: 6, determinant: -7}),
        Printed({"eigenpairs": [(7, [Rational(3, 5), 1]), (-1, [-1, 1])]}),
    ],
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The eigenvector for $\lambda = 7$ has $v_1 = \frac35 v_1$.",
            correct=r"It has $v_1 = \frac35 v_2$.",
            why="As printed, $v_1$ would be zero, and $(0, 1)$ is no eigenvector.",
            claim={"eigenpairs": [(7, [0, 1]), (-1, [-1, 1])]},
        )
    ],
)


def _exercise_1_4(case_id: str, rows: list[list[int]]) -> Eigenproblem:
    name, entries = case_id[-1].upper(), r" \\ ".join(" & ".join(map(str, row)) for row in rows)
    return Eigenproblem(
        case_id,
        title=f"Eigenvalues of matrix {name}",
        source=BOOTCAMP[1].at(f"Exercise 1.4, matrix {name}"),
        statement=rf"""
            Find every eigenvalue of $\begin{{pmatrix}} {entries} \end{{pmatrix}}$, with the trace
            and the determinant that check them.""",
        matrix=rows,
    )


exercise_1_4 = [
    _exercise_1_4("bootcamp.exercise-1.4a", [[3, 8], [4, -1]]),
    _exercise_1_4("bootcamp.exercise-1.4b", [[2, 6], [-1, 3]]),
    _exercise_1_4("bootcamp.exercise-1.4c", [[3, -2], [1, 0]]),
    _exercise_1_4("bootcamp.exercise-1.4d", [[5, 1], [2, 3]]),
    _exercise_1_4("bootcamp.exercise-1.4e", [[-1, 2], [4, -5]]),
    _exercise_1_4("bootcamp.exercise-1.4f", [[2, 1, 0], [1, 3, 1], [0, 1, 4]]),
    _exercise_1_4("bootcamp.exercise-1.4g", [[4, -2, 1], [1, 5, 2], [0, 1, 6]]),
]
