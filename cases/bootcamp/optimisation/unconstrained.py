"""Stationary points, global optima and the envelope theorem (§2.1)."""

import numpy as np
from sympy import Eq, Matrix, Ne, log, sqrt

from oracle.case import (
    ArrayParameter,
    Erratum,
    Mistake,
    Output,
    Property,
    Values,
    array,
    real,
    unknowns,
)
from oracle.families import ConstrainedOptimum, GlobalOptima, StationaryPoints
from oracle_cases.bootcamp.optimisation.symmetric import symmetric_matrix
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
x, y, z = unknowns("x y z")
a, b = real("a", 2.3, draw=(-1, 9)), real("b", 5.9, draw=(-1, 9))

theorem_2_1_2 = StationaryPoints(
    "bootcamp.theorem-2.1.2",
    title="Classifying stationary points by the Hessian",
    source=CHAPTER.at("Theorems 2.1.1 and 2.1.2"),
    statement="""
        Find every stationary point of $F = x^3 - ax + y^3 - by$ (there may be none). At each, give
        $F$, and say whether the Hessian shows a local maximum, a local minimum or a saddle.
    """,
    parameters=[a, b],
    draw_if=[abs(a) > 0.05, abs(b) > 0.05],
    also_at=[{a: -0.5}],
    objective=x**3 - a * x + y**3 - b * y,
    outputs={"points": ["value", "verdict"]},
    mistakes=[
        Mistake(
            "The power rule has lost its factor in your derivatives.", inputs={a: 3 * a, b: 3 * b}
        )
    ],
)

QUADRATIC = r"""
    Let $F(x) = \tfrac12 x^\top H x + b^\top x$ on $\mathbb{R}^3$, where $H$ is symmetric and not
    singular. Find the stationary point $(x_1, x_2, x_3)$ and the value of $F$ there. Then find the
    three leading principal minors of the Hessian, and classify the point by their signs.
"""


def _hessian(default: list[list[float]], side: int) -> ArrayParameter:
    return array(
        "H",
        default,
        form="symmetric",
        draw=lambda draw, p: symmetric_matrix(draw, 3, (side, side, -side)),
    )


def _far_from_singular(p: Values) -> bool:
    return min(abs(np.linalg.det(p.H[:m, :m])) for m in (1, 2, 3)) > 0.05


def _quadratic(
    case_id: str, title: str, theorem: str, H: ArrayParameter, slopes: list[float]
) -> StationaryPoints:
    point, b = Matrix(unknowns("x_1 x_2 x_3")), array("b", slopes, draw=(-3, 3))
    return StationaryPoints(
        case_id,
        title=title,
        source=CHAPTER.at(theorem),
        statement=QUADRATIC,
        parameters=[H, b],
        requires={Ne(H.symbols.det(), 0): "a singular H has no isolated stationary point"},
        draw_if=[_far_from_singular],
        objective=point.dot(H.symbols * point) / 2 + point.dot(b.symbols),
        single=True,
        outputs=[*point, "value", "minors", "verdict"],
        mistakes=[
            Mistake(
                "Your point has the opposite sign: check the sign of b in its equation.",
                lambda p, a: {each: -a[each] for each in point},
            )
        ],
    )


theorem_2_1_3 = _quadratic(
    "bootcamp.theorem-2.1.3",
    "The leading-minor test for a maximum",
    "Theorem 2.1.3",
    _hessian([[-2.3, 0.7, 0.4], [0.7, -1.9, 0.6], [0.4, 0.6, -3.1]], side=-1),
    [1.1, -0.7, 2.3],
)

theorem_2_1_4 = _quadratic(
    "bootcamp.theorem-2.1.4",
    "The leading-minor test for a minimum",
    "Theorem 2.1.4",
    _hessian([[1.7, -0.9, 0.3], [-0.9, 2.6, 0.8], [0.3, 0.8, 1.4]], side=1),
    [0.6, 1.9, -1.3],
)

example_2_1 = StationaryPoints(
    "bootcamp.example-2.1",
    title="The stationary points of a quartic",
    source=CHAPTER.at("Example 2.1"),
    statement="""
        Find every stationary point of $f = x^4 + y^2 - xy$. At each, give the determinant of the
        Hessian, and say whether the point is a local maximum, a local minimum or a saddle.
    """,
    objective=x**4 + y**2 - x * y,
    outputs={"points": ["determinant", "verdict"]},
    printed={
        "points": [
            [root, root / 2, 24 * root**2 - 1, "minimum" if root else "saddle"]
            for root in (0, 1 / (2 * sqrt(2)), -1 / (2 * sqrt(2)))
        ]
    },
)

a = real("a", 1.37, draw=(-4, 4))
direct, envelope = unknowns("direct envelope")

example_2_2 = ConstrainedOptimum(
    "bootcamp.example-2.2",
    title="The envelope theorem",
    source=CHAPTER.at("Example 2.2"),
    statement="""
        Maximise $f(x, a) = -x^2 + 2ax + 4a^2$ over $x$. Find the maximiser $x$ and the maximum
        value. Find the derivative of that value with respect to $a$, both by differentiating it
        directly and by the envelope theorem.
    """,
    parameters=[a],
    maximise=-(x**2) + 2 * a * x + 4 * a**2,
    slopes={"direct": ("value", a), "envelope": ("lagrangian", a)},
    outputs=[
        x,
        "value",
        {
            direct: Output("the derivative of the maximum with respect to $a$"),
            envelope: Output(r"$\partial f / \partial a$ at the maximiser"),
        },
    ],
    printed={x: a, "value": 5 * a**2, direct: 10 * a, envelope: 2 * x + 8 * a},
    properties=[Property("The two derivatives agree.", Eq(direct, envelope))],
    mistakes=[Mistake("You leave out a term in which a appears beside x.", {envelope: 8 * a})],
)

GLOBAL = (
    "Say whether there is one global optimiser, several or a continuum, or else why there is "
    "none. Give every optimiser, and the optimal value."
)
LOCAL = "First find every stationary point, with the objective and the Hessian's verdict there."

exercise_2_1a = GlobalOptima(
    "bootcamp.exercise-2.1a",
    title="Minimising a parabola",
    source=CHAPTER.at("Exercise 2.1(a)"),
    statement=f"Minimise $x^2 - 4x + 7$. {GLOBAL}",
    minimise=x**2 - 4 * x + 7,
)

exercise_2_1b = GlobalOptima(
    "bootcamp.exercise-2.1b",
    title="Maximising a logarithm",
    source=CHAPTER.at("Exercise 2.1(b)"),
    statement=rf"Maximise $\ln(x + 1)$ over $x \ge 0$. {GLOBAL}",
    maximise=log(x + 1),
    subject_to=[x >= 0],
    errata=[
        Erratum(
            kind="ill-posed",
            printed=r"The exercise asks for the maximum of $\ln(x + 1)$ over $x \ge 0$.",
            correct="There is no maximum.",
            why="The objective rises without bound as $x$ grows. Its minimum is at $x = 0$.",
            claim=lambda p, a: a.optimum is not None,
        )
    ],
    mistakes=[
        Mistake(
            "You take the end of the interval without checking which way the objective moves.",
            {"outcome": "unique", "optimisers": [0], "optimum": 0},
        )
    ],
)

exercise_2_1c = GlobalOptima(
    "bootcamp.exercise-2.1c",
    title="A cubic on an interval",
    source=CHAPTER.at("Exercise 2.1(c)"),
    statement=f"Maximise $x^3 - 6x^2 + 9x$ over $[-1, 4]$. {GLOBAL}",
    maximise=x**3 - 6 * x**2 + 9 * x,
    subject_to=[x >= -1, x <= 4],
)

exercise_2_1d = GlobalOptima(
    "bootcamp.exercise-2.1d",
    title="A quadratic form in two variables",
    source=CHAPTER.at("Exercise 2.1(d)"),
    statement=f"Maximise $-2x^2 - 3y^2 + 4xy$. {LOCAL} {GLOBAL}",
    maximise=-2 * x**2 - 3 * y**2 + 4 * x * y,
    outputs=[{"points": ["value", "verdict"]}, "outcome", "optimisers", "optimum"],
)

exercise_2_1e = GlobalOptima(
    "bootcamp.exercise-2.1e",
    title="A quadratic in three variables",
    source=CHAPTER.at("Exercise 2.1(e)"),
    statement=f"Minimise $x^2 + 6xy + y^2 - 3yz + 4z^2 - 10x - 5y - 21z$. {LOCAL} {GLOBAL}",
    minimise=x**2 + 6 * x * y + y**2 - 3 * y * z + 4 * z**2 - 10 * x - 5 * y - 21 * z,
    outputs=[{"points": ["value", "verdict"]}, "outcome", "optimisers", "optimum"],
    errata=[
        Erratum(
            kind="ill-posed",
            printed="The exercise asks for the minimum of the quadratic.",
            correct="There is no minimum: the only stationary point, $(2, 1, 3)$, is a saddle.",
            why="The Hessian is indefinite, and along $(t, -t, 0)$ the objective is $-4t^2 - 5t$.",
            claim=lambda p, a: a.optimum is not None,
        )
    ],
)
