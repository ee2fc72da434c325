"""Matrix algebra (§A.6)."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import (
    Array,
    ArrayParameter,
    Derivation,
    Flag,
    Mistake,
    Ordered,
    Output,
    Property,
    Size,
    Step,
    Values,
    array,
    close,
    real,
)
from oracle.families import TwoRoutes
from oracle_cases.sources import BOOTCAMP

SECTION = BOOTCAMP["A"].at("§A.6")
TWO = [[1.3, -0.7], [0.4, 2.1]]
THREE = [[1.3, -0.7, 0.5], [0.4, 2.1, -1.2], [0.9, 0.3, 1.7]]
TWO_OR_THREE = Size("n", draw=(2, 3))


def _square(name: str, default: Any, size: Size = TWO_OR_THREE, **notes: Any) -> ArrayParameter:
    return array(name, default, draw=(-3, 3), shape=(size, size), **notes)


def _laws(laws: Callable[[Any], list[Any]], transposed: bool = False) -> dict[str, Any]:
    """Both routes of a case that multiplies A by B, and compares the sides of some laws."""

    def proved() -> Derivation:
        n = sp.Symbol("n", integer=True, positive=True)
        general = {x: sp.MatrixSymbol(x, n, n) for x in "ABC"} | {x: sp.Symbol(x) for x in "cdr"}
        expanded = [{side.doit().expand().doit() for side in law} for law in laws(Values(general))]
        text = "For matrices of any size, the sides of each law in turn expand to"
        step = Step(text, [side for sides in expanded for side in sides])
        return Derivation({"laws": [len(sides) == 1 for sides in expanded]}, [step])

    def entry_by_entry(p: Values) -> Derivation:
        rows, columns = p.A.tolist(), p.B.T.tolist()
        outer, inner = (columns, rows) if transposed else (rows, columns)
        product = [[np.dot(u, v) for v in inner] for u in outer]
        step = Step("Each entry is a row of $A$ times a column of $B$.", sp.Matrix(product))
        return Derivation({"product": product}, [step])

    def in_floats(p: Values) -> dict[str, Any]:
        hold = [all(close(first, side, scale=1) for side in rest) for first, *rest in laws(p)]
        return {"product": (p.A @ p.B).T if transposed else p.A @ p.B, "laws": hold}

    return {
        "symbolic_route": proved,
        "exact_route": entry_by_entry,
        "numeric_route": in_floats,
        "methods": (
            "The laws are expanded for matrices of any size, and each entry is an exact sum.",
            "NumPy multiplies the given matrices, and compares the sides up to rounding.",
        ),
    }


LAWS = Output("whether each law holds, in the order given", kind=Ordered(Flag()))
B = _square("B", [[0.6, 1.9], [-1.1, 0.8]])

matrix_operations = TwoRoutes(
    "bootcamp.matrix-operations",
    source=SECTION,
    statement="""
        $A$, $B$ and $C$ are square matrices of one size, and $c$ and $d$ are numbers. Find $AB$.
        Say whether each of seven laws holds for them, rounding aside: $A + B = B + A$;
        $(A + B) + C = A + (B + C)$; $c(A + B) = cA + cB$; $(c + d)A = cA + dA$;
        $A(BC) = (AB)C$; $A(B + C) = AB + AC$; and $(cA)B = A(cB) = c(AB)$.""",
    parameters=[
        _square("A", TWO),
        B,
        _square("C", [[2.2, 0.3], [-0.5, 1.4]]),
        real("c", 0.7, draw=(-3, 3)),
        real("d", -1.6, draw=(-3, 3)),
    ],
    **_laws(
        lambda p: [
            (p.A + p.B, p.B + p.A),
            ((p.A + p.B) + p.C, p.A + (p.B + p.C)),
            (p.c * (p.A + p.B), p.c * p.A + p.c * p.B),
            ((p.c + p.d) * p.A, p.c * p.A + p.d * p.A),
            (p.A @ (p.B @ p.C), (p.A @ p.B) @ p.C),
            (p.A @ (p.B + p.C), p.A @ p.B + p.A @ p.C),
            ((p.c * p.A) @ p.B, p.A @ (p.c * p.B), p.c * (p.A @ p.B)),
        ],
    ),
    outputs={"product": Output("the matrix AB", kind=Array()), "laws": LAWS},
    printed={"laws": [1] * 7},
    properties=[
        Property(
            "The product acts on a vector as B and then A do.",
            lambda p, a: close(a.product.sum(axis=-1), p.A @ p.B.sum(axis=1), scale=1),
        )
    ],
    mistakes=[
        Mistake("You multiply entry by entry.", lambda p, a: {"product": p.A * p.B}),
        Mistake("Your factors are in the other order.", lambda p, a: {"product": p.B @ p.A}),
    ],
)

transpose_rules = TwoRoutes(
    "bootcamp.transpose-rules",
    source=BOOTCAMP["A"].at("Definition A.1"),
    statement="""
        $A$ and $B$ are square matrices of one size, and $r$ is a number. Find $(AB)^T$. Say
        whether each of five laws holds for them, rounding aside: $(A + B)^T = A^T + B^T$;
        $(A - B)^T = A^T - B^T$; $(A^T)^T = A$; $(rA)^T = rA^T$; and $(AB)^T = B^T A^T$.""",
    parameters=[_square("A", [[0.9, 1.7], [-1.2, 0.35]]), B, real("r", 0.7, draw=(-3, 3))],
    **_laws(
        lambda p: [
            ((p.A + p.B).T, p.A.T + p.B.T),
            ((p.A - p.B).T, p.A.T - p.B.T),
            (p.A.T.T, p.A),
            ((p.r * p.A).T, p.r * p.A.T),
            ((p.A @ p.B).T, p.B.T @ p.A.T),
        ],
        transposed=True,
    ),
    outputs={"transpose": Output("the transpose of AB", "product", kind=Array()), "laws": LAWS},
    printed={"laws": [1] * 5},
    properties=[
        Property(
            "The columns of the transpose add up as the rows of AB do.",
            lambda p, a: close(a.transpose.sum(axis=0), p.A @ p.B.sum(axis=1), scale=1),
        )
    ],
    mistakes=[
        Mistake("You keep the factors in their order.", lambda p, a: {"transpose": p.A.T @ p.B.T})
    ],
)


def _along_the_first_row(p: Values) -> Derivation:
    terms = [(x, p.matrix.cofactor(0, j)) for j, x in enumerate(p.matrix.row(0))]
    expansion = sp.Add(*(sp.Mul(*term, evaluate=False) for term in terms), evaluate=False)
    step = Step("Multiply each entry of the first row by its cofactor, and add.", expansion)
    return Derivation({"determinant": sum(x * cofactor for x, cofactor in terms)}, [step])


determinant_formulas = TwoRoutes(
    "bootcamp.determinant-formulas",
    title="Determinants of order two and three",
    source=SECTION,
    statement="Find the determinant of a square `matrix`, which may have two rows or three.",
    parameters=[_square("matrix", TWO, also=[THREE])],
    exact_route=_along_the_first_row,
    numeric_route=lambda p: {"determinant": np.linalg.det(p.matrix)},
    methods=("The formulas are applied in exact arithmetic.", "The pivots of an LU factorisation."),
    outputs={"determinant": "the determinant"},
    properties=[
        Property(
            "The determinant is the product of the eigenvalues.",
            lambda p, a: close(a.determinant, np.linalg.eigvals(p.matrix).prod(), scale=1),
        )
    ],
    mistakes=[
        Mistake(
            "The signs of your terms do not alternate.",
            lambda p, a: {"determinant": sp.Matrix(p.matrix).per()},
        )
    ],
)

INVERTIBLE = {
    (
        lambda p: sp.Matrix(p.A).applyfunc(lambda x: sp.Rational(str(x))).det() != 0
    ): "A must not be singular"
}
WELL_CONDITIONED = [lambda p: abs(np.linalg.det(p.A)) > 0.2]


def _by_cofactors(matrix: sp.Matrix) -> Derivation:
    adjugate, determinant = matrix.adjugate(), matrix.det()
    steps = [
        Step("The matrix of cofactors, transposed, is", adjugate),
        Step("Divide it by the determinant,", determinant),
    ]
    return Derivation({"inverse": adjugate / determinant}, steps)


def _inverse(case_id: str, A: ArrayParameter, method: str = "") -> TwoRoutes:
    n, _ = A.symbols.shape
    return TwoRoutes(
        case_id,
        title=f"The inverse of a {n} by {n} matrix",
        statement=rf"Find the inverse of the ${n} \times {n}$ matrix $A${method}.",
        source=SECTION,
        parameters=[A],
        requires=INVERTIBLE,
        draw_if=WELL_CONDITIONED,
        symbolic_route=lambda: _by_cofactors(A.symbols),
        numeric_route=lambda p: {"inverse": np.linalg.inv(p.A)},
        methods=("The cofactors are divided by the determinant.", "Gaussian elimination."),
        outputs={"inverse": Output("the inverse of A", kind=Array())},
        properties=[
            Property(
                "A matrix times its inverse is the identity.",
                lambda p, a: close(p.A @ a.inverse, np.eye(len(p.A))),
            )
        ],
        mistakes=[
            Mistake("Your cofactors are not transposed.", lambda p, a: {"inverse": a.inverse.T}),
            Mistake(
                "Your product with A is a multiple of the identity, and not the identity.",
                lambda p, a: {"inverse": a.inverse * np.linalg.det(p.A)},
            ),
            Mistake("You invert entry by entry.", lambda p, a: {"inverse": 1 / p.A}),
        ],
    )


inverse_2x2 = _inverse("bootcamp.inverse-2x2", array("A", TWO, draw=(-3, 3)))
inverse_3x3 = _inverse(
    "bootcamp.inverse-3x3", array("A", THREE, draw=(-3, 3)), ", from its cofactors"
)


def _by_determinants(p: Values) -> Derivation:
    replaced = [sp.Matrix.hstack(p.A[:, :j], p.b, p.A[:, j + 1 :]) for j in range(p.A.cols)]
    found = {"z": [matrix.det() / p.A.det() for matrix in replaced]}
    steps = [
        Step("The determinant of $A$ is", p.A.det()),
        Step("Put $b$ in the place of each column in turn.", replaced),
        Step("Divide their determinants by that of $A$.", [matrix.det() for matrix in replaced]),
    ]
    return Derivation(found, steps)


PAIR = Size("n", draw=(2, 2))

cramers_rule = TwoRoutes(
    "bootcamp.cramers-rule",
    title="Cramer's rule",
    source=SECTION,
    statement="Solve the two equations $Az = b$ by Cramer's rule.",
    parameters=[_square("A", TWO, PAIR), array("b", [2.3, -0.9], draw=(-3, 3), shape=(PAIR,))],
    requires=INVERTIBLE,
    draw_if=WELL_CONDITIONED,
    exact_route=_by_determinants,
    numeric_route=lambda p: {"z": np.linalg.solve(p.A, p.b)},
    methods=("Ratios of exact determinants.", "Gaussian elimination."),
    outputs={"z": Output("the solution, in the order of the columns of A", kind=Array())},
    properties=[Property("The equations hold.", lambda p, a: close(p.A @ a.z, p.b, scale=1))],
    mistakes=[
        Mistake("You put b in the rows of A.", lambda p, a: {"z": np.linalg.solve(p.A.T, p.b)}),
        Mistake("Your unknowns have each other's column.", lambda p, a: {"z": a.z[::-1]}),
    ],
)
