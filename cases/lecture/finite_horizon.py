"""Optimal growth with a last date, as a sequence problem."""

from functools import partial
from typing import Any

import numpy as np
from sympy import Abs, Ne

from oracle.case import (
    Array,
    Contrast,
    Erratum,
    Mistake,
    Output,
    Property,
    Values,
    between,
    close,
    integer,
    positive,
    unknowns,
)
from oracle.families import Bellman
from oracle_cases.sources import LECTURE

alpha = between("alpha", 0, 1, default=0.37, draw=(0.2, 0.7), about="capital's share of output")
beta = between("beta", 0, 1, default=0.93, draw=(0.7, 0.99), about="the discount factor")
sigma = positive("sigma", 1.8, draw=(0.6, 3), about="relative risk aversion")
k0 = positive("k0", 0.41, draw=(0.1, 2), about="capital at date 0")
T = integer("T", 4, draw=(2, 6), minimum=1, also=[1], about="the last date")
k, c = unknowns("k c", positive=True)

PLANNER = r"""
    A planner with capital $k_0$ maximises $\sum_{t=0}^T \beta^t u(c_t)$ subject to
    $k_{t+1} = f(k_t) - c_t$ and $k_{T+1} \ge 0$. Capital left after date $T$ is worth nothing. Take
    $u(c) = c^{1-\sigma} / (1-\sigma)$ and $f(k) = k^\alpha$.
"""
planner = partial(
    Bellman,
    parameters=[alpha, beta, sigma, k0, T],
    requires={Ne(sigma, 1): "this utility function divides by 1 - sigma"},
    draw_if=[Abs(sigma - 1) > 0.05],
    reward=c ** (1 - sigma) / (1 - sigma),
    law={k: k**alpha - c},
    discount=beta,
    horizon=T,
    start={k: k0},
    # Students solve these with a general optimiser, whose default accuracy is about this.
    rtol=2e-3,
    examples=30,
    timeout=60,
)


def utility(p: Values, consumption: Any) -> Any:
    return consumption ** (1 - p.sigma) / (1 - p.sigma)


def mrs(p: Values, consumption: np.ndarray) -> float:
    return p.beta * (consumption[1] / consumption[0]) ** -p.sigma


def stocks(p: Values, a: Values) -> np.ndarray:
    return np.array([p.k0, *a.k, 0.0])


def draw_the_plan(axes: Any, p: Values, a: Values) -> None:
    axes.plot(stocks(p, a), "o-", label="capital")
    axes.plot(a.c, "s-", label="consumption")
    axes.set(xlabel="date")
    axes.legend()


finite_horizon_euler = planner(
    "lecture.finite-horizon-euler",
    title="Optimal growth with a last date",
    source=LECTURE.at("the planner's problem"),
    statement=PLANNER
    + r"""    Put a multiplier $\lambda_t$, in the utility of date 0, on each date's
    resources, and solve the first-order conditions numerically. Give the paths of consumption,
    capital and the multipliers, the maximised sum, and $\beta u'(c_1) / u'(c_0)$.
    """,
    quantities=lambda p, plan: {"mrs_01": mrs(p, plan(p.k0, p.T).controls[:, 0])},
    outputs={
        "c": Output("the array c_0, ..., c_T", "c_path", kind=Array()),
        "k": Output("the array k_1, ..., k_T", "k_path", kind=Array()),
        "lambda_": Output(
            "the positive multipliers lambda_0, ..., lambda_T", "multipliers", kind=Array()
        ),
        "value": "the maximised sum",
        "mrs_01": "beta u'(c_1) / u'(c_0)",
    },
    errata=[
        Erratum(
            kind="damaged copy",
            printed="The first transition reads $k_t = f(k_0) - c_0$.",
            correct="$k_1 = f(k_0) - c_0$.",
            why="It gives capital at date 1 alone, as the planner's problem below it has it. "
            "The 1 was probably misread as $t$.",
        ),
        Erratum(
            kind="damaged copy",
            printed="The utility function is labelled strictly convex.",
            correct="It is strictly concave; the preferences that it represents are convex.",
            why="With convex utility the first-order conditions would not give a maximum. The "
            "label is a note in the margin, and our copy has lost what its arrows point at.",
        ),
    ],
    properties=[
        Property(
            "Output is consumed or saved, and nothing is left at the end.",
            lambda p, a: close(a.c + stocks(p, a)[1:], stocks(p, a)[:-1] ** p.alpha),
        ),
        Property(
            "The marginal rate of substitution equals the marginal rate of transformation.",
            lambda p, a: close(a.mrs_01 * p.alpha * a.k[0] ** (p.alpha - 1), 1),
        ),
        Property(
            "Each multiplier is discounted marginal utility.",
            lambda p, a: close(a.lambda_, p.beta ** np.arange(p.T + 1) * a.c**-p.sigma),
        ),
    ],
    mistakes=[
        Mistake("The rate of substitution is upside down.", lambda p, a: {"mrs_01": 1 / a.mrs_01}),
    ],
    figure=draw_the_plan,
)


terminal_condition = planner(
    "lecture.terminal-condition",
    title="Complementary slackness at the last date",
    source=LECTURE.at("the terminal condition"),
    statement=PLANNER
    + r"""    Use the Kuhn–Tucker conditions of $k_{T+1} \ge 0$ to find final capital
    and that constraint's multiplier.
    """,
    outputs={
        # An optimiser stops a little inside its bound.
        "k_terminal": Output("k_{T+1}", atol=1e-5),
        "terminal_multiplier": "the multiplier, non-negative and in the utility of date 0",
    },
    printed={"k_terminal": 0},
    properties=[
        Property(
            "The multiplier is positive, so the constraint binds.",
            lambda p, a: a.terminal_multiplier > 0 and abs(a.k_terminal) < 1e-5,
        )
    ],
    mistakes=[
        Mistake(
            "A constraint that binds need not have a zero multiplier.", {"terminal_multiplier": 0}
        ),
    ],
)

bellman_recursion = planner(
    "lecture.bellman-recursion",
    title="The Bellman recursion and time consistency",
    source=LECTURE.at("the dynamic programming approach"),
    statement=PLANNER
    + r"""    Let $V_t$ be the value of what remains at date $t$, discounted to that
    date, at the optimal $k_t$. Find each $V_t$. Then solve the problem afresh at date 1, from the
    optimal $k_1$, and find the $k_2$ that this new plan chooses.
    """,
    quantities=lambda p, plan: {
        "k_2_replanned": plan(plan(p.k0, p.T).states[1, 0], p.T - 1).states[1, 0]
    },
    outputs={
        "V": Output("the array V_0, ..., V_T", "values", kind=Array()),
        "k_2_replanned": "the k_2 of the plan made afresh at date 1",
    },
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The tail problem is $\sum_{t=0}^{T-1} \beta^t u(f(k_t) - k_{t+1})$.",
            correct=r"It is $\sum_{t=1}^{T} \beta^{t-1} u(f(k_t) - k_{t+1})$.",
            why="As printed it counts date 0 twice and drops the last date.",
            claim=lambda p, a: Contrast(
                "V_1", p.beta ** np.arange(p.T) @ utility(p, a.c_path[:-1]), a.V[1]
            ),
        ),
        Erratum(
            kind="damaged copy",
            printed="At stage $T-1$ the payoff is $u(f(k_T) - k_T)$.",
            correct="It is $u(f(k_{T-1}) - k_T)$.",
            why="Output at that date comes from that date's capital, as the next line has it. "
            "The end of the subscript was probably lost.",
            claim=lambda p, a: Contrast(
                "consumption at T − 1", a.k_path[-1] ** p.alpha - a.k_path[-1], a.c_path[-2]
            ),
        ),
        Erratum(
            kind="misprint",
            printed="$V_{T-1}$ is evaluated at $k_T = g_T(k_{T-1})$.",
            correct="It is evaluated at $k_T = g_{T-1}(k_{T-1})$.",
            why="$g_T$ is the last date's rule, which saves nothing.",
            claim=lambda p, a: Contrast("k_T", a.k_terminal, a.k_path[-1]),
        ),
        Erratum(
            kind="misprint",
            printed="Stage $T-2$ gives $k_{T-2} = g_{T-2}(k_{T-3})$.",
            correct="It gives $k_{T-1} = g_{T-2}(k_{T-2})$.",
            why="Each stage's rule takes that date's capital to the next date's.",
        ),
    ],
    properties=[
        Property(
            "Each value is that date's utility plus the discounted value of the next.",
            lambda p, a: close(a.V, utility(p, a.c_path) + p.beta * np.append(a.V[1:], 0)),
        ),
        Property(
            "The plan is time consistent: replanning changes nothing.",
            lambda p, a: close(a.k_2_replanned, np.append(a.k_path, 0)[1]),
        ),
    ],
)
