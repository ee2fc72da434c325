"""Equation (15): the objective as a function of three unknowns, and its maximum."""

from typing import Any

import numpy as np

from oracle.case import Erratum, Mistake, Output, Property, Values, close
from oracle.families import TwoRoutes
from oracle_cases.ramsey_tax import reduction, unreduced
from oracle_cases.ramsey_tax.planner import (
    ECONOMY,
    FREE,
    OBJECTIVE,
    SETTING,
    WELFARE,
    alpha1,
    alpha2,
    beta,
    n1,
    n2,
    v_R,
    v_x,
    z,
)
from oracle_cases.sources import RAMSEY_TAX

# An optimiser at its default settings finds the height of a peak far better than its place.
PLACE_OF_A_PEAK = 5e-4

MISTAKES = [
    Mistake(
        "Your continuation value is not discounted.", inputs={v_x: v_x / beta, v_R: v_R / beta}
    ),
    Mistake(
        "The Pareto weights already stand for whole types: the masses do not multiply them.",
        inputs={alpha1: alpha1 * n1, alpha2: alpha2 * n2},
    ),
    Mistake("Your objective leaves out the continuation value.", inputs={v_x: 0, v_R: 0}),
]


def welfare_at(p: Values, chosen: Any) -> Any:
    return reduction.welfare_near(p)(chosen)[0]


def predicts_small_changes(p: Values, a: Values) -> bool:
    here, direction = np.array([p[c.name] for c in z]), np.array([1.0, -2.0, 3.0])
    above, below = (welfare_at(p, here + h * direction) for h in (1e-6, -1e-6))
    slope = direction @ [a[f"d_{c}"] for c in z]
    return close((above - below) / 2e-6, slope, rtol=1e-5, scale=1)


objective_gradient = TwoRoutes(
    "ramsey-tax.objective-gradient",
    title="Ramsey taxation: the objective and its gradient",
    source=RAMSEY_TAX.at("equation (15)"),
    statement=SETTING
    + OBJECTIVE
    + """
    With the constraints imposed, the objective is a function of $z$. Find the objective's value and
    its three total derivatives at the given $z$.
    """,
    instructor_note="The source leaves $V$ general. This quadratic is our choice.",
    parameters=[*ECONOMY, *WELFARE],
    requires=reduction.HAS_WELFARE,
    draw_if=reduction.WELL_INSIDE,
    outputs={
        "objective": "the planner's objective",
        **{f"d_{c}": f"its derivative in {FREE[c]}" for c in z},
    },
    symbolic_route=lambda: reduction.derived(reduction.welfare()),
    numeric_route=unreduced.objective_and_slopes,
    methods=(
        "The constraints are solved exactly, and the chain rule is applied along them.",
        "The implicit function theorem, on numerical derivatives of all nine constraints.",
    ),
    errata=[
        Erratum(
            kind="misprint",
            printed="The first-order condition (15) is an expression, not an equation.",
            correct="It is the gradient of the objective, and equals zero at the optimum.",
            why='The "$=0$" is missing, and so is the state among the arguments of $V$.',
        )
    ],
    properties=[Property("The gradient predicts a small change in z.", predicts_small_changes)],
    mistakes=MISTAKES,
)


def is_a_peak(p: Values, a: Values) -> bool:
    best = np.array([a[c.name] for c in z])
    height = welfare_at(p, best)
    nearby = [
        welfare_at(p, best * (1 + step)) for step in 0.01 * np.vstack([np.eye(3), -np.eye(3)])
    ]
    return bool(height > np.max(nearby))


def draw_slices(axes: Any, p: Values, a: Values) -> None:
    best, changes = np.array([a[c.name] for c in z]), np.linspace(-0.05, 0.05, 21)
    for c, axis in zip(z, np.eye(3), strict=True):
        heights = [welfare_at(p, best * (1 + change * axis)) for change in changes]
        axes.plot(100 * changes, heights, label=c.name)
    axes.set_xlabel("per cent away from the optimum")
    axes.set_ylabel("objective")
    axes.legend()


optimum = TwoRoutes(
    "ramsey-tax.optimum",
    title="Ramsey taxation: the optimum",
    source=RAMSEY_TAX.at("the unconstrained problem in z"),
    statement=SETTING
    + OBJECTIVE
    + """
    Maximise the objective over $z$, starting the search from the given $z$. Hours have no lower
    bound. If there are several peaks, climb the one on which $z$ lies. Give the maximiser, the
    $c_2(2)$ that it implies, and the maximum. Four correct digits of the maximiser are enough.
    """,
    instructor_note="The source leaves $V$ general. This quadratic is our choice.",
    parameters=[*ECONOMY, *WELFARE],
    requires=reduction.HAS_WELFARE,
    draw_if=reduction.WELL_INSIDE,
    outputs={
        **{c.name: Output(f"the optimal {FREE[c]}", rtol=PLACE_OF_A_PEAK) for c in z},
        "c2_s2": Output("the $c_2(2)$ that they imply", rtol=PLACE_OF_A_PEAK),
        "objective": "the maximum",
    },
    closed_form=False,
    examples=30,
    trials=10,
    timeout=30,
    symbolic_route=lambda: reduction.derived({}),
    exact_route=reduction.climb,
    numeric_route=unreduced.maximise,
    methods=(
        "Newton's method on the derived gradient of the problem in three unknowns.",
        "Constrained optimisation in all twelve unknowns.",
    ),
    properties=[
        Property("No small change in z does better.", is_a_peak),
        Property(
            "The maximum is the objective's value at the maximiser.",
            lambda p, a: close(a.objective, welfare_at(p, [a[c.name] for c in z]), rtol=1e-5),
        ),
    ],
    mistakes=[
        *MISTAKES,
        Mistake(
            "This is the minimum of minus the objective: change its sign back.",
            lambda p, a: {"objective": -a.objective},
        ),
    ],
    figure=draw_slices,
)
