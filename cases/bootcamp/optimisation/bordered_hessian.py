"""The second-order test for any number of variables and constraints (Theorem 2.2.2)."""

from typing import Any

import numpy as np
from sympy import zeros

from oracle.case import (
    Array,
    Derivation,
    Draw,
    Mistake,
    Output,
    Property,
    Size,
    Step,
    Values,
    Verdict,
    array,
)
from oracle.families import TwoRoutes
from oracle.solvers import bordered_hessian_test, null_space_test
from oracle_cases.bootcamp.optimisation.symmetric import symmetric_matrix
from oracle_cases.sources import BOOTCAMP

n, k = Size("n", draw=(2, 5)), Size("k", draw=(1, 4), minimum=0)
POINT_VERDICT = Verdict(
    "maximum", "minimum", "saddle", "inconclusive", synonyms={"saddle": ["neither", "indefinite"]}
)
OPPOSITE = {"maximum": "minimum", "minimum": "maximum"}


def _gradients(draw: Draw, p: Values) -> list[list[float]]:
    size = len(p.hessian)
    return [[round(draw(-3, 3), 1) for _ in range(size)] for _ in range(draw.whole(1, size - 1))]


hessian = array(
    "hessian",
    [[-2.3, 0.7, 0.4], [0.7, 0.5, 0.6], [0.4, 0.6, -3.1]],
    shape=(n, n),
    form="symmetric",
    draw=lambda draw, p: symmetric_matrix(draw, draw.whole(*n.draw)),
    about="second derivatives of the Lagrangian",
)
jacobian = array(
    "jacobian",
    [[0.8, 2.1, 1.3]],
    shape=(k, n),
    draw=_gradients,
    about="one row for each constraint's gradient",
)


def _exactly(p: Values) -> Derivation:
    test = bordered_hessian_test(p.hessian, p.jacobian)
    top = zeros(p.jacobian.rows).row_join(p.jacobian)
    bordered = top.col_join(p.jacobian.T.row_join(p.hessian)) if p.jacobian else p.hessian
    steps = [
        Step("Border the Hessian with the gradients.", bordered),
        Step("Its last n − k leading principal minors are", test.minors),
        Step(f"Along the constraints the Hessian is {test.definiteness}."),
    ]
    return Derivation(test._asdict(), steps)


def _follows_the_sign_rule(p: Values, a: Values) -> bool:
    signs, count = np.sign(a.minors), len(p.jacobian)
    if not signs.all():
        return True
    alternate = (signs == (-1) ** (count + 1 + np.arange(len(signs)))).all()
    agree = (signs == (-1) ** count).all()
    return a.verdict == ("maximum" if alternate else "minimum" if agree else "saddle")


def _rule_for_one_constraint(p: Values, a: Values) -> dict[str, Any]:
    alternate = (np.sign(a.minors) == (-1) ** np.arange(len(a.minors))).all()
    return {"verdict": "maximum" if alternate else "minimum" if max(a.minors) < 0 else "saddle"}


bordered_hessian = TwoRoutes(
    "bootcamp.bordered-hessian",
    title="The bordered-Hessian test",
    source=BOOTCAMP[2].at("Theorem 2.2.2"),
    statement=r"""
        At a stationary point of a problem with $n$ variables and $k < n$ equality constraints, the
        Lagrangian has the Hessian $H$, and the constraints have the $k \times n$ Jacobian $J$. Form
        $\begin{pmatrix} 0 & J \\ J^\top & H \end{pmatrix}$, find the leading principal minors that
        bear on the second-order conditions, and classify the point.
    """,
    parameters=[hessian, jacobian],
    requires={
        lambda p: len(p.jacobian) < len(p.hessian): "it needs fewer constraints than variables"
    },
    draw_if=[lambda p: min(map(abs, null_space_test(p.hessian, p.jacobian).minors)) > 1e-2],
    also_at=[
        {hessian: [[0, 1], [1, 0]], jacobian: [[1, 1]]},
        {hessian: [[2, 0, 0], [0, 2, 0], [0, 0, 2]], jacobian: [[3, 1, 1], [1, 1, 1]]},
        {hessian: [[1, 0, 0], [0, -1, 0], [0, 0, 1]], jacobian: [[1, 0, 0]]},
        # A minor vanishes, yet the point is a minimum; a flat direction; dependent gradients.
        {hessian: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], jacobian: [[0, 0, 1]]},
        {hessian: [[1, 0], [0, 0]], jacobian: [[1, 0]]},
        {hessian: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], jacobian: [[1, 1, 0], [2, 2, 0]]},
    ],
    outputs={
        "minors": Output("the minors of order $2k + 1$ up to $n + k$, in that order", kind=Array()),
        "verdict": Output(
            'the kind of point; "inconclusive" if $H$ is only semidefinite along the constraints, '
            "or their gradients are dependent",
            kind=POINT_VERDICT,
        ),
    },
    exact_route=_exactly,
    numeric_route=lambda p: null_space_test(p.hessian, p.jacobian)._asdict(),
    methods=(
        "Exact determinants, and the signs of the bordered characteristic coefficients.",
        "Eigenvalues of the Hessian on the null space of the Jacobian.",
    ),
    properties=[
        Property("Where no minor vanishes, their signs give the verdict.", _follows_the_sign_rule),
        Property(
            "Negating the objective turns a maximum into a minimum, and back.",
            lambda p, a, solve: (
                solve(hessian=-p.hessian).verdict == OPPOSITE.get(a.verdict, a.verdict)
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "You use the sign rule of a minimum for a maximum, or the other way round.",
            lambda p, a: {"verdict": OPPOSITE.get(a.verdict, a.verdict)},
        ),
        Mistake(
            "Your sign rule is that for one constraint: it changes with their number.",
            _rule_for_one_constraint,
        ),
        Mistake(
            "You test the plain Hessian, in directions that the constraints rule out.",
            lambda p, a: {"verdict": null_space_test(p.hessian).verdict},
        ),
    ],
)
