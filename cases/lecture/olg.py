"""The household of the two-period overlapping-generations model."""

from typing import Any

import numpy as np
from sympy import Eq, log

from oracle.case import Mistake, Output, Property, Values, close, positive, unknowns
from oracle.families import ConstrainedOptimum
from oracle_cases.sources import LECTURE

w = positive("w", 2.37, draw=(0.1, 10), about="the wage when young")
R = positive("R", 1.43, draw=(0.5, 3), about="the gross return on saving")
beta = positive("beta", 0.87, draw=(0.3, 0.99), about="the discount factor")
c_young, c_old = unknowns("c_young c_old", positive=True)
(saving,) = unknowns("saving")


def _budget_and_indifference_curve(axes: Any, p: Values, a: Values) -> None:
    young = np.linspace(0.45, 1.9, 100) * a.c_young
    axes.plot([0, p.w], [p.R * p.w, 0], label="budget line")
    axes.plot(young, a.c_old * (a.c_young / young) ** (1 / p.beta), label="indifference curve")
    axes.plot(a.c_young, a.c_old, "o", label="optimum")
    axes.set(xlabel="consumption when young", ylabel="consumption when old")
    axes.legend()


olg_demands = ConstrainedOptimum(
    "lecture.olg-demands",
    title="Consumption over two periods",
    source=LECTURE.at("two-period OLG example"),
    statement=r"""
        A household earns the wage $w$ when young and nothing when old. What it saves earns the
        gross return $R$. It maximises $\ln c_{\text{young}} + \beta \ln c_{\text{old}}$.
        Find its demands, its saving, the marginal utility of the wage, and its lifetime utility.
    """,
    parameters=[w, R, beta],
    maximise=log(c_young) + beta * log(c_old),
    subject_to=[Eq(c_young + c_old / R, w)],
    choose=[c_young, c_old],
    outputs={
        c_young: "consumption when young",
        c_old: "consumption when old",
        saving: Output("saving when young", of=w - c_young),
        "multiplier": "the marginal lifetime utility of $w$",
        "value": "maximised lifetime utility",
    },
    printed={
        c_young: w / (1 + beta),
        c_old: beta * w * R / (1 + beta),
        "multiplier": 1 / c_young,
    },
    properties=[
        Property("Lifetime income is spent in full.", Eq(c_young + c_old / R, w)),
        Property("The Euler equation holds.", Eq(1 / c_young, beta * R / c_old)),
        Property("The old consume their saving with its return.", Eq(c_old, R * saving)),
        Property(
            "Doubling the wage doubles both demands.",
            lambda p, a, solve: close(
                [2 * a.c_young, 2 * a.c_old], [*solve(w=2 * p.w).values()][:2]
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "Your savings earn no return: check how R enters the budget of the old.",
            {c_old: beta * w / (1 + beta)},
        ),
        Mistake("You treat R as a net rate, but it is the gross return.", inputs={R: 1 + R}),
        Mistake("You discount the wrong period: beta weighs old age.", inputs={beta: 1 / beta}),
        Mistake(
            "Your spending shares take the two utility weights to sum to one.",
            {c_young: (1 - beta) * w, c_old: beta * R * w},
        ),
    ],
    figure=_budget_and_indifference_curve,
)
