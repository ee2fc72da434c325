"""Exercise 4.3: capital that is built from investment and old capital by a Cobb–Douglas law."""

from typing import Any

import numpy as np
from sympy import Eq, Expr, cancel, expand_power_base, factor, linsolve, log, powsimp

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    between,
    positive,
    unknowns,
)
from oracle.families import Bellman, TwoRoutes
from oracle.solvers import DynamicProgram, complex_step
from oracle_cases.bootcamp.dynamic_programming import models
from oracle_cases.bootcamp.dynamic_programming.models import capital, k_next
from oracle_cases.sources import BOOTCAMP

alpha, beta, A = models.alpha.at(0.34), models.beta.at(0.95), models.A.at(1.42)
delta = between(
    "delta",
    0,
    1,
    default=0.23,
    draw=(0.1, 0.9),
    closed="high",
    about="the weight of investment in new capital",
)
# Capital is drawn where any grid that a student builds around the steady state reaches.
steady = (alpha * beta * delta * A / (1 - beta * (1 - delta))) ** (1 / (1 - alpha))
k = models.k.at(0.68, draw=(0.55 * steady, 1.45 * steady))
gamma = positive("gamma", 2.3, draw=(1.2, 4), about="the marginal utility of leisure")
share_next = between(
    "share_next", 0, 1, default=0.31, draw=(0.05, 0.7), about="next period's investment over output"
)
i, i_next, n = unknowns("i i_next n", positive=True)
i_over_c, investment_share = unknowns("i_over_c investment_share", positive=True)
c, E, F = unknowns("c E F")

MODEL = r"""
    A planner who inherits capital $k$ produces $y = A k^\alpha n^{1-\alpha}$ with hours $n$, and
    divides it between consumption $c$ and investment $i$. Next period's capital is
    $k' = i^\delta k^{1-\delta}$. Period utility is $\ln c + \gamma (1 - n)$, discounted by $\beta$.
"""
FIXED_HOURS = MODEL + "    Hours are fixed at one."
coefficients = {"E": "the intercept of the value function", "F": "its coefficient of ln k"}
no_old_capital = Mistake(
    "Inherited capital also builds next period's capital, and that is part of its worth.",
    inputs={delta: 1},
)
EULER = "With a constant share of output invested, the Euler equation holds."
euler_in_levels = Property(EULER, Eq(i, beta * (delta * alpha * (c + i) + (1 - delta) * i)))
euler_in_shares = Property(
    EULER, Eq(investment_share, beta * (delta * alpha + (1 - delta) * investment_share))
)


def utility(k: Expr, hours: Expr = 1) -> Expr:
    return log(A * k**alpha * hours ** (1 - alpha) - i) + gamma * (1 - hours)


def accumulation(k: Expr) -> dict[Expr, Expr]:
    return {k: i**delta * k ** (1 - delta)}


def choices(output: Expr) -> dict[str, Any]:
    return {
        "i": "investment at inherited capital k",
        "c": Output("consumption there", output - i),
        "k_next": "the capital that is handed on",
    }


def ratio_by_the_envelope_theorem() -> Derivation:
    law = accumulation(capital)
    [euler] = DynamicProgram(utility(capital), [i], law, beta).euler_equations
    in_shares = (i * euler).xreplace({i_next: share_next * A * k_next**alpha})
    in_shares = in_shares.xreplace({k_next: law[capital]})
    in_shares = in_shares.xreplace({i: A * capital**alpha * i_over_c / (1 + i_over_c)})
    [(ratio,)] = linsolve([cancel(powsimp(expand_power_base(in_shares)))], i_over_c)
    step = Step("The first-order and envelope conditions give the Euler equation", Eq(euler, 0))
    return Derivation({i_over_c: factor(ratio)}, [step])


def ratio_by_variation(p: Values) -> dict[str, float]:
    """The investment at which a change gains nothing, if it is undone the period after."""
    from scipy.optimize import brentq

    def gain(today: float) -> float:
        inherited = today**p.delta
        target = (p.share_next * p.A * inherited**p.alpha) ** p.delta * inherited ** (1 - p.delta)

        def two_periods(invested: np.ndarray) -> np.ndarray:
            stock = invested**p.delta
            restoring = (target / stock ** (1 - p.delta)) ** (1 / p.delta)
            return np.log(p.A - invested) + p.beta * np.log(p.A * stock**p.alpha - restoring)

        return complex_step(two_periods, np.array([today])).item()

    invested = brentq(gain, 1e-9 * p.A, (1 - 1e-9) * p.A, xtol=1e-15)
    return {"i_over_c": invested / (p.A - invested)}


exercise_4_3a = TwoRoutes(
    "bootcamp.exercise-4.3a",
    title="Adjustment costs: the Euler equation",
    source=BOOTCAMP[4].at("exercise 4.3, part 1"),
    statement=FIXED_HOURS
    + """ Derive the Euler equation. If next period's investment is the share
    `share_next` of next period's output, what ratio of investment to consumption does it imply
    today?
    """,
    parameters=[alpha, beta, delta, A, share_next],
    outputs={"i_over_c": "today's investment over today's consumption"},
    symbolic_route=ratio_by_the_envelope_theorem,
    numeric_route=ratio_by_variation,
    methods=(
        "SymPy removes the value function from the first-order and envelope conditions.",
        "Investment is varied, and the change undone next period, until the variation "
        "gains nothing.",
    ),
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$k_0$ is given, while date $t$ produces with $k_{t-1}$ and chooses $k_t$.",
            correct=r"The given stock is $k_{-1}$.",
            why=r"Under this dating $k_0$ is the first choice.",
        )
    ],
    properties=[
        Property(
            "Investment costs what it adds to next period's output and saves of its investment.",
            Eq(i_over_c * (1 - share_next), beta * (delta * alpha + (1 - delta) * share_next)),
        )
    ],
    mistakes=[
        Mistake(no_old_capital.sentence, {i_over_c: alpha * beta * delta / (1 - share_next)}),
    ],
)

exercise_4_3b = Bellman(
    "bootcamp.exercise-4.3b",
    title="Adjustment costs: the value function",
    source=BOOTCAMP[4].at("exercise 4.3, part 2"),
    statement=FIXED_HOURS + r" Guess that $V(k) = E + F \ln k$, and find $E$ and $F$.",
    parameters=[alpha, beta, delta, A],
    reward=utility(capital),
    law=accumulation(capital),
    discount=beta,
    conjecture={"value": E + F * log(capital)},
    outputs=coefficients,
    properties=[
        Property(
            "The terms in ln k balance in the Bellman equation.",
            Eq(F, alpha + beta * F * (alpha * delta + 1 - delta)),
        )
    ],
    mistakes=[no_old_capital],
)

exercise_4_3c = Bellman(
    "bootcamp.exercise-4.3c",
    title="Adjustment costs: the policy",
    source=BOOTCAMP[4].at("exercise 4.3, part 3"),
    statement=FIXED_HOURS + " Find the optimal choices at inherited capital $k$.",
    parameters=[alpha, beta, delta, A, k],
    reward=utility(k),
    law=accumulation(k),
    discount=beta,
    conjecture={"value": E + F * log(k)},
    outputs=choices(A * k**alpha),
    properties=[euler_in_levels],
    mistakes=[
        no_old_capital,
        Mistake("Next period's capital is not investment alone.", {k_next: i}),
    ],
)

exercise_4_3d = Bellman(
    "bootcamp.exercise-4.3d",
    title="Adjustment costs: the Euler equation solved forward",
    source=BOOTCAMP[4].at("exercise 4.3, part 4"),
    statement=FIXED_HOURS
    + " Solve the Euler equation forward to find investment at $k$, and its share of output.",
    parameters=[alpha, beta, delta, A, k.at(1.19)],
    reward=utility(k),
    law=accumulation(k),
    discount=beta,
    forward=A * k**alpha / (A * k**alpha - i),
    outputs={
        "investment_share": Output("investment over output", i / (A * k**alpha)),
        "i": "investment at inherited capital k",
    },
    properties=[euler_in_shares],
    mistakes=[
        no_old_capital,
        Mistake(
            "This is investment over consumption, not over output.",
            {investment_share: investment_share / (1 - investment_share)},
        ),
    ],
)

exercise_4_3e = Bellman(
    "bootcamp.exercise-4.3e",
    title="Adjustment costs with a choice of hours",
    source=BOOTCAMP[4].at("exercise 4.3, part 5"),
    statement=MODEL
    + r"""    Hours are chosen too, with no upper limit. Guess that
    $V(k) = E + F \ln k$, and find $E$ and $F$. At $k$, find hours, investment and its share of
    output, consumption, and $k'$.
    """,
    parameters=[alpha, beta, delta, A, gamma, k],
    reward=utility(k, n),
    law=accumulation(k),
    discount=beta,
    conjecture={"value": E + F * log(k)},
    outputs={
        "n": "hours",
        "investment_share": Output("investment over output", i / (A * k**alpha * n ** (1 - alpha))),
        **coefficients,
        **choices(A * k**alpha * n ** (1 - alpha)),
    },
    properties=[
        euler_in_shares,
        Property(
            "An hour's leisure is worth what its product adds to utility.",
            Eq(gamma * c, (1 - alpha) * A * (k / n) ** alpha),
        ),
    ],
    mistakes=[
        no_old_capital,
        Mistake("The wage is valued at output here, not at consumption.", {n: (1 - alpha) / gamma}),
    ],
)
