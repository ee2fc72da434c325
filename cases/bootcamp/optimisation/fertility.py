"""Households that choose how many children to have (Exercises 2.3 and 2.16, appendix B.1)."""

import math
from functools import partial

import numpy as np
from sympy import Derivative, Eq, log

from oracle.case import Mistake, Output, Property, Values, close, nonnegative, positive, unknowns
from oracle.families import Calculus, ConstrainedOptimum, StationaryPoints
from oracle_cases.bootcamp.optimisation.household import R, beta, gamma, phi, r, w
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
n, s = unknowns("n s", positive=True)
CHOICE = {n: "the number of children", s: "saving"}
FREE_CHILDREN = Mistake(
    "Your children cost goods only: their cost in time is valued at the wage.",
    inputs={phi: phi / w},
)

exercise_2_3_1 = ConstrainedOptimum(
    "bootcamp.exercise-2.3-1",
    title="Endogenous fertility",
    source=CHAPTER.at("Exercise 2.3(1)"),
    statement=r"""
        Each child takes the share $\phi$ of a parent's time. Choose fertility $n$ and saving $s$ to
        maximise $\ln(w(1 - \phi n) - s) + \beta \ln((1 + r)s) + \gamma \ln n$.
    """,
    parameters=[w, phi, beta, gamma, r],
    maximise=log(w * (1 - phi * n) - s) + beta * log((1 + r) * s) + gamma * log(n),
    outputs=CHOICE,
    properties=[
        Property(
            "Fertility does not depend on the wage.",
            lambda p, a, solve: close(a.n, solve(w=2 * p.w).n),
        )
    ],
    mistakes=[FREE_CHILDREN],
)

theta = nonnegative("theta", 0.17, draw=(0.02, 0.5), about="the cost of a child in goods")
nu = positive("nu", 0.29, draw=(0.1, 3), also=[1.63], about="the joy of being single")
(children,) = unknowns("n", nonnegative=True)

exercise_2_3_2 = ConstrainedOptimum(
    "bootcamp.exercise-2.3-2",
    title="Choosing to have no children",
    source=CHAPTER.at("Exercise 2.3(2)"),
    statement=r"""
        Each child takes the share $\phi$ of a parent's time and $\theta$ in goods, and $\nu$
        measures the joy of being single. Choose $n \ge 0$ and $s$ to maximise
        $\ln(w(1 - \phi n) - \theta n - s) + \beta \ln((1 + r)s) + \gamma \ln(n + \nu)$. Find that
        choice, and the smallest $\nu$ at which the household has no children.
    """,
    instructor_note="The source leaves the form of utility open. This one is our choice.",
    parameters=[w, phi, beta, gamma, r, theta, nu],
    maximise=log(w * (1 - phi * children) - theta * children - s)
    + beta * log((1 + r) * s)
    + gamma * log(children + nu),
    thresholds={"nu_threshold": (nu, children)},
    outputs={**CHOICE, "nu_threshold": r"the smallest $\nu$ at which $n = 0$"},
)

HOUSEHOLD = r"""
    A household chooses saving $s$ and fertility $n$ to maximise
    $U = \ln c + \beta \ln(Rs) + \gamma \ln n$, where $c = w(1 - \phi n) - s$.
"""
PREFERENCES = [beta, gamma, phi, w, R]
consumption = w * (1 - phi * n) - s
utility = log(consumption) + beta * log(R * s) + gamma * log(n)

trial_s, trial_n = (
    positive("s", 0.52, draw=(0.05 * w, 0.4 * w)),
    positive("n", 1.6, draw=(0.3, 1.8)),
)
trial_c, trial_utility = (x.xreplace({s: trial_s, n: trial_n}) for x in (consumption, utility))
dU_ds, dU_dn = unknowns("dU_ds dU_dn")

exercise_2_16_household_1 = Calculus(
    "bootcamp.exercise-2.16-household-1",
    title="The household's first-order conditions",
    source=CHAPTER.at("Exercise 2.16, household (1)"),
    statement=f"""{HOUSEHOLD}
    Its first-order conditions set two derivatives to zero. Evaluate them at the trial point
    $(s, n)$.
    """,
    parameters=[*PREFERENCES, trial_s, trial_n],
    requires={trial_c > 0: "the trial point leaves nothing to consume"},
    draw_if=[trial_c > 0.1 * w],
    outputs={
        f"dU_d{x}": Output(rf"$\partial U / \partial {x}$", Derivative(trial_utility, x))
        for x in (trial_s, trial_n)
    },
    printed={dU_ds: -1 / trial_c + beta / trial_s, dU_dn: -phi * w / trial_c + gamma / trial_n},
    properties=[
        Property(
            "A child costs as much consumption as saving φw does.",
            Eq(dU_dn - gamma / trial_n, phi * w * dU_ds - phi * w * beta / trial_s),
        )
    ],
    mistakes=[
        Mistake(
            "The derivative of ln(Rs) is missing the chain rule's factor.",
            {dU_ds: -1 / trial_c + beta / (R * trial_s)},
        )
    ],
)

exercise_2_16_household_2 = ConstrainedOptimum(
    "bootcamp.exercise-2.16-household-2",
    title="Optimal saving and fertility",
    source=CHAPTER.at("Exercise 2.16, household (2)"),
    statement=f"{HOUSEHOLD}\n    Find its choice.",
    parameters=PREFERENCES,
    maximise=utility,
    outputs={s: CHOICE[s], n: CHOICE[n]},
    printed={s: beta * w / (1 + beta + gamma), n: gamma / (phi * (1 + beta + gamma))},
    mistakes=[FREE_CHILDREN],
)

at_the_optimum = partial(StationaryPoints, objective=utility, choose=[s, n], single=True)


def _without_cross_terms(p: Values, a: Values) -> dict[str, object]:
    first, second = np.diag(a.hessian)
    determinant = first * second
    return {
        "minors": [first, determinant],
        "eigenvalues": [first, second],
        "U_sn": 0,
        "determinant": determinant,
    }


SEPARABLE = Mistake("You leave out the cross derivative: s and n meet in c.", _without_cross_terms)

exercise_2_16_household_3 = at_the_optimum(
    "bootcamp.exercise-2.16-household-3",
    title="The household's second-order conditions, by minors",
    source=CHAPTER.at("Exercise 2.16, household (3)"),
    statement=f"""{HOUSEHOLD}
    At its stationary point, find the leading principal minors of the Hessian of $U$ in $(s, n)$,
    and classify the point by them.
    """,
    parameters=PREFERENCES,
    outputs=["minors", "verdict"],
    properties=[
        Property("The minors alternate in sign.", lambda p, a: a.minors[0] < 0 < a.minors[1])
    ],
    mistakes=[SEPARABLE],
)

exercise_2_16_household_4 = at_the_optimum(
    "bootcamp.exercise-2.16-household-4",
    title="The household's second-order conditions, by eigenvalues",
    source=CHAPTER.at("Exercise 2.16, household (4)"),
    statement=f"""{HOUSEHOLD}
    At its stationary point, find the eigenvalues of the Hessian of $U$ in $(s, n)$, and classify
    the point by them.
    """,
    parameters=PREFERENCES,
    outputs=["eigenvalues", "verdict"],
    properties=[
        Property(
            "The eigenvalues multiply to the determinant.",
            lambda p, a: close(math.prod(a.eigenvalues), a.determinant),
        )
    ],
    mistakes=[SEPARABLE],
)

U_ss, U_sn, U_nn, determinant = unknowns("U_ss U_sn U_nn determinant")
L_ss, L_sn, L_nn = unknowns("L_s_s L_s_n L_n_n")

olg_household_solution = at_the_optimum(
    "bootcamp.olg-household-solution",
    title="The household's optimum and its Hessian",
    source=BOOTCAMP["B"].at("§B.1"),
    statement=f"""{HOUSEHOLD}
    Find its choice, and the second derivatives and the determinant of the Hessian of $U$ there.
    """,
    parameters=[beta.at(0.57), gamma.at(0.22), phi.at(0.17), w.at(1.9), R.at(1.6)],
    outputs=[
        {
            s: CHOICE[s],
            n: CHOICE[n],
            U_ss: Output(r"$\partial^2 U / \partial s^2$", of=L_ss),
            U_sn: Output(r"$\partial^2 U / \partial s\,\partial n$", of=L_sn),
            U_nn: Output(r"$\partial^2 U / \partial n^2$", of=L_nn),
        },
        determinant,
    ],
    printed={
        s: beta * w / (1 + beta + gamma),
        n: gamma / (phi * (1 + beta + gamma)),
        U_ss: -1 / consumption**2 - beta / s**2,
        U_sn: -phi * w / consumption**2,
        U_nn: -((phi * w / consumption) ** 2) - gamma / n**2,
        determinant: gamma / (consumption * n) ** 2
        + beta / s**2 * ((phi * w / consumption) ** 2 + gamma / n**2),
    },
    properties=[
        Property("The entries give the determinant.", Eq(determinant, U_ss * U_nn - U_sn**2))
    ],
    mistakes=[SEPARABLE],
)
