"""Endogenous retirement (Exercise 2.15 and appendix B.2)."""

from collections.abc import Callable
from functools import partial

from sympy import Eq, log

from oracle.case import (
    Contrast,
    Erratum,
    Mistake,
    Output,
    Printed,
    Property,
    Values,
    between,
    positive,
    unknowns,
)
from oracle.families import ConstrainedOptimum
from oracle_cases.bootcamp.optimisation import household
from oracle_cases.bootcamp.optimisation.corners import SIDE
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
beta, w, R = household.beta.at(0.74), household.w.at(2.3, draw=(1, 4)), household.R
gamma = positive("gamma", 0.21, draw=(0.1, 0.4), about="the weight on retirement")
pi = between("pi", 0, 1, default=0.68, draw=(0.4, 0.95), closed="high", about="the survival rate")
tau = between("tau", 0, 1, default=0.12, draw=(0.02, 0.25), closed="low", about="the payroll tax")
w_next = positive("w_next", 2.9, draw=(1.5, 5), about="next period's wage")
epsilon = positive("epsilon", 0.19, draw=(0.05, 0.95), also=[0.77], about="old-age productivity")
c, d, l = unknowns("c d l", positive=True)
s, ratio, multiplier_1, threshold = unknowns("s ratio multiplier_1 epsilon_threshold")

WORKER = r"""
    A worker survives to old age with probability $\pi$, spends the share $l \le 1$ of it in
    retirement, and maximises $U = \ln c + \pi(\beta \ln d + \gamma \ln l)$. The budgets are
    $c + s = (1 - \tau)w$ and $d = Rs / \pi + (1 - l)(1 - \tau) \varepsilon w_{\text{next}} + pl$.
    The worker takes the pension $p = \tau w$ as given, and may borrow.
"""
ENVIRONMENT = [beta, gamma, pi, tau, w, w_next, R]
pension = tau * w
old_income = (1 - l) * (1 - tau) * epsilon * w_next + pension * l
utility = log(c) + pi * (beta * log(d) + gamma * log(l))
worker = partial(
    ConstrainedOptimum,
    maximise=utility,
    subject_to=[Eq(c + s, (1 - tau) * w), Eq(d, R * s / pi + old_income), l <= 1],
    trials=8,
)
EULER = Property("The Euler equation holds.", Eq(d, beta * R * c))
UNTAXED = Mistake("Your old worker pays no tax.", inputs={epsilon: epsilon / (1 - tau)})

exercise_2_15_1 = worker(
    "bootcamp.exercise-2.15-1",
    title="Choosing when to retire",
    source=CHAPTER.at("Exercise 2.15(1)"),
    statement=f"{WORKER}\n    Eliminate $s$, write down the Kuhn–Tucker conditions, and solve "
    "them for $c$, $s$, $d$ and $l$.",
    parameters=[*ENVIRONMENT, epsilon],
    conditions={"conditions": [c, d, l]},
    examples=60,
    outputs=[
        "conditions",
        {
            c: "consumption when young",
            s: "saving",
            d: "consumption when old",
            l: "the share of old age spent in retirement",
        },
    ],
    properties=[EULER],
    mistakes=[UNTAXED],
)

exercise_2_15_2 = worker(
    "bootcamp.exercise-2.15-2",
    title="The Euler equation with annuities",
    source=CHAPTER.at("Exercise 2.15(2)"),
    statement=f"{WORKER}\n    Derive the Euler equation, and the ratio $d / c$ that it gives.",
    parameters=[*ENVIRONMENT, epsilon.at(0.77, also=[0.19])],
    conditions={"euler": [c, d]},
    examples=60,
    outputs=["euler", {ratio: Output("$d / c$ at the optimum", of=d / c)}],
    printed={ratio: beta * R},
    properties=[
        Property("Saving a little more neither helps nor hurts.", Eq(1 / c, R * beta / (ratio * c)))
    ],
    mistakes=[
        Mistake(
            "You count the survival rate in utility, but not in the annuity's return.",
            {ratio: pi * beta * R},
        )
    ],
)

exercise_2_15_3 = worker(
    "bootcamp.exercise-2.15-3",
    title="Full or partial retirement",
    source=CHAPTER.at("Exercise 2.15(3)"),
    statement=rf"""{WORKER}
    Which productivity $\varepsilon$ separates full retirement, $l = 1$, from partial retirement,
    and on which side of it is retirement full?
    """,
    parameters=ENVIRONMENT,
    thresholds={"epsilon_threshold": (epsilon, l <= 1)},
    outputs={
        threshold: "that productivity, even if it exceeds 1",
        "side": Output(
            "on which side of it retirement is full", "epsilon_threshold_binds", kind=SIDE
        ),
    },
    mistakes=[Mistake("Your old worker pays no tax.", {threshold: (1 - tau) * threshold})],
)


def _multiplier_at_the_threshold(p: Values, a: Values, solve: Callable[..., Values]) -> Contrast:
    edge = solve(epsilon=a.epsilon_threshold)
    sign = "a positive number" if edge.multiplier_2 > 1e-9 else round(edge.multiplier_2, 9)
    return Contrast(f"multiplier_2, with l = {edge.l:.6g}", "a positive number", sign)


retirement_multipliers = ConstrainedOptimum(
    "bootcamp.retirement-multipliers",
    title="The multipliers of the retirement problem",
    source=BOOTCAMP["B"].at("§B.2"),
    statement=rf"""{WORKER}
    Eliminate $s$, and let $G$ be lifetime income less spending, in goods of the young. With
    $L = U + \lambda_1 G + \lambda_2 (1 - l)$, find the choice and both multipliers. Which
    productivity $\varepsilon$ separates full from partial retirement?
    """,
    parameters=[
        *(beta.at(0.66), gamma.at(0.17), pi.at(0.81), tau.at(0.09)),
        *(w.at(1.7), w_next.at(2.4), R.at(1.3), epsilon.at(0.14, also=[0.69])),
    ],
    maximise=utility,
    subject_to=[Eq(c + pi * (d - old_income) / R, (1 - tau) * w), l <= 1],
    thresholds={"epsilon_threshold": (epsilon, l <= 1)},
    trials=12,
    outputs={
        c: "consumption when young",
        l: "the share of old age spent in retirement",
        multiplier_1: r"$\lambda_1$",
        "multiplier_2": r"$\lambda_2$",
        threshold: "that productivity, even if it exceeds 1",
    },
    printed=[
        Printed({multiplier_1: 1 / c, d: beta * R * c}),
        Printed({threshold: (gamma * R * c + pension) / ((1 - tau) * w_next)}, at={epsilon: 0.14}),
    ],
    errata=[
        Erratum(
            kind="wrong",
            printed=r"Full retirement, $l = 1$, comes with $\lambda_2 > 0$.",
            correct=r"It comes with $\lambda_2 \ge 0$.",
            why=r"At the threshold productivity itself, $l = 1$ and $\lambda_2 = 0$.",
            claim=_multiplier_at_the_threshold,
        )
    ],
    properties=[EULER],
    mistakes=[UNTAXED],
)
