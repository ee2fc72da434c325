"""The steady states of a linear map of the plane (§1.2.2)."""

from typing import Any

import numpy as np
from sympy import eye

from oracle.case import (
    Contrast,
    Count,
    Derivation,
    Direction,
    Draw,
    Erratum,
    Maybe,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    array,
    close,
)
from oracle.families import TwoRoutes
from oracle_cases.sources import BOOTCAMP

SINGULAR = [[0.4, 0.3], [0.5, 0.75]]


def _singular_half_the_time(draw: Draw, p: Values) -> Any:
    # Eighths multiply exactly in binary, so a singular matrix is singular in floats too.
    first, second = ([draw.whole(1, 12) / 8, draw.whole(-12, 12) / 8] for _ in range(2))
    if draw.whole(0, 1):
        second = np.multiply(first, draw.choice([-2, -1, -0.5, 0.5, 1, 2])).tolist()
    return np.eye(2) - [first, second]


matrix = array("matrix", [[0.7, 0.45], [-0.3, 1.2]], draw=_singular_half_the_time, also=[SINGULAR])


def _determinant() -> Derivation:
    determinant = (eye(2) - matrix.symbols).det()
    text = "A steady state solves $(I - J) z = 0$. Only the origin does, unless this vanishes:"
    return Derivation({"determinant": determinant}, [Step(text, determinant)])


def _described(basis: Any) -> dict[str, Any]:
    return {"dimension": len(basis), "direction": basis[0] if len(basis) == 1 else None}


def _by_singular_values(p: Values) -> dict[str, Any]:
    _, sizes, directions = np.linalg.svd(np.eye(2) - p.matrix)
    determinant = np.prod(1 - np.linalg.eigvals(p.matrix)).real
    return _described(directions[sizes < 1e-12]) | {"determinant": determinant}


def _real_parts_agree_with_moduli(p: Values, a: Values) -> Contrast:
    fate = {True: "convergence", False: "divergence"}
    roots, far_on = np.linalg.eigvals(p.matrix), np.linalg.matrix_power(p.matrix, 200)
    what = f"the paths, with the eigenvalues {roots.round(3).tolist()}"
    return Contrast(what, fate[max(roots.real) < 0], fate[abs(far_on).max() < 1])


linear_system_steady_state = TwoRoutes(
    "bootcamp.linear-system-steady-state",
    title="Steady states of a linear system",
    source=BOOTCAMP[1].at("§1.2.2"),
    statement=r"""
        Let $z_{t+1} = J z_t$, where $J$ is the $2 \times 2$ `matrix`. Find $\det(I - J)$, and
        describe the set of steady states: is it one point, a line or the whole plane?""",
    parameters=[matrix],
    outputs={
        "determinant": "the determinant of I - J",
        "dimension": Output("0 for one point, 1 for a line, 2 for the plane", kind=Count()),
        "direction": Output("the direction of the line, if it is one", kind=Maybe(Direction())),
    },
    symbolic_route=_determinant,
    exact_route=lambda p: _described((eye(2) - p.matrix).nullspace()),
    numeric_route=_by_singular_values,
    methods=("The null space of I - J is found exactly.", "Singular values give the null space."),
    draw_if=[lambda p: not np.array_equal(p.matrix, SINGULAR)],
    also_at=[{"matrix": [[1, 0], [0, 1]]}],
    errata=[
        Erratum(
            kind="misprint",
            printed=r"Each equation involves the other variable when $b, d \ne 0$.",
            correct=r"That needs $b, c \ne 0$, as the text says further on.",
            why="With $c = 0$, the path of $y$ does not depend on $x$, whatever $b$ and $d$ are.",
        ),
        Erratum(
            kind="wrong",
            printed=r"The origin is the only steady state if $b, c \ne 0$ and $a, d \ne 1$.",
            correct=r"It is the only one exactly when $bc \ne (1 - a)(1 - d)$.",
            why="Otherwise $I - J$ is singular, and a whole line of points is steady.",
            claim={"dimension": 0},
            at={"matrix": SINGULAR},
        ),
        Erratum(
            kind="wrong",
            printed="Paths converge when the eigenvalues have negative real parts, that is, "
            "moduli below 1, and diverge when the real parts are positive.",
            correct="Only the moduli matter for a difference equation.",
            why="The two conditions differ: $-2$ explodes, and $0.5$ converges.",
            claim=_real_parts_agree_with_moduli,
            at={"matrix": [[-2, 0.1], [0.1, -3]]},
        ),
    ],
    properties=[
        Property(
            "The map leaves each point of the line where it is.",
            lambda p, a: a.direction is None or close(p.matrix @ a.direction, a.direction),
        ),
        Property(
            "The steady state is unique exactly when the determinant is not zero.",
            lambda p, a: (a.dimension == 0) == (abs(a.determinant) > 1e-12),
        ),
    ],
    mistakes=[
        Mistake("The origin need not be alone.", {"dimension": 0, "direction": None}),
        Mistake(
            "This is the determinant of J: a steady state of a map solves z = Jz, not Jz = 0.",
            lambda p, a: {"determinant": np.linalg.det(p.matrix)},
        ),
    ],
)
