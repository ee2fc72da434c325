"""A principal who pays a risk-averse agent by results (Exercise 2.5)."""

import math
from collections.abc import Callable

from sympy import Derivative, Eq, Expr

from oracle.case import (
    Mistake,
    Output,
    Property,
    Regimes,
    Values,
    Verdict,
    between,
    nonnegative,
    positive,
    real,
    unknowns,
)
from oracle.families import ConstrainedOptimum
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
kappa = positive("kappa", 1.3, draw=(0.5, 3), about="the scale of the cost of effort")
m = between("m", 1, math.inf, default=2.6, draw=(1.5, 4), why="the cost is not strictly convex")
r = nonnegative("r", 1.4, draw=(0.2, 3), about="the agent's risk aversion")
sigma = nonnegative("sigma", 0.55, draw=(0.1, 1.5), about="the standard deviation of output")
w = real("w", 0.23, draw=(0, 1), about="the agent's reservation utility")
(a,) = unknowns("a", positive=True)
gamma, delta, s = unknowns("gamma delta s")

AGENT = r"""
    An agent is paid $\delta$ plus the piece rate $\gamma$ on output, whose mean is the effort $a$.
    The agent chooses $a$ to maximise $\delta + \gamma a - \gamma^2 r \sigma^2 / 2 - c(a)$.
"""
PRINCIPAL = r"""
    The principal foresees this choice, must leave the agent the utility $w$, and sets $\delta$ and
    $\gamma$ to maximise $(1 - \gamma) a - \delta$.
"""
CONTRACT = {a: "the agent's effort", gamma: "the piece rate", delta: "the fixed pay"}
NO_RISK = Mistake("You leave out what risk costs the agent.", inputs={r: 0})
UNSQUARED = Mistake("You use sigma where the variance belongs.", inputs={sigma: sigma**0.5})


def _incentive_and_participation(cost: Expr, variance: Expr = sigma**2) -> list[Eq]:
    utility = delta + gamma * a - gamma**2 * r * variance / 2 - cost
    return [Eq(Derivative(utility, a), 0), Eq(utility, w)]


profit = (1 - gamma) * a - delta
piece_rate = positive("gamma", 0.62, draw=(0.1, 1), about="the piece rate")
fixed_pay = real("delta", 0.1, draw=(0, 1))

exercise_2_5_1 = ConstrainedOptimum(
    "bootcamp.exercise-2.5-1",
    title="The agent's effort",
    source=CHAPTER.at("Exercise 2.5(1)"),
    statement=rf"""{AGENT}
    Take $c(a) = \kappa a^m / m$. Give the first-order condition, and the effort.
    """,
    instructor_note="The source leaves the cost of effort open. This power is our choice.",
    parameters=[piece_rate, kappa, m],
    maximise=fixed_pay + piece_rate * a - piece_rate**2 * r * sigma**2 / 2 - kappa * a**m / m,
    conditions={"condition": [a]},
    outputs=["condition", {a: "the agent's effort"}],
    mistakes=[
        Mistake(
            "You set the piece rate against the cost of effort, and not its marginal cost.",
            {a: (m * piece_rate / kappa) ** (1 / m)},
        )
    ],
)

m = between("m", 1.5, math.inf, default=2.6, draw=(1.8, 4), why="no effort at all may be best")

exercise_2_5_2 = ConstrainedOptimum(
    "bootcamp.exercise-2.5-2",
    title="The optimal contract",
    source=CHAPTER.at("Exercise 2.5(2)"),
    statement=rf"""{AGENT}{PRINCIPAL}
    Take $c(a) = \kappa a^m / m$. Find the contract and the effort.
    """,
    instructor_note="The source leaves the cost of effort open. This power is our choice.",
    parameters=[kappa, m, r, sigma, w],
    maximise=profit,
    subject_to=_incentive_and_participation(kappa * a**m / m),
    closed_form=False,
    examples=40,
    trials=10,
    outputs=CONTRACT,
    properties=[
        Property(
            "Risk lowers the piece rate by the curvature of the cost.",
            Eq(gamma * (1 + r * sigma**2 * kappa * (m - 1) * a ** (m - 2)), 1),
        )
    ],
    mistakes=[NO_RISK, UNSQUARED],
)

exercise_2_5_3 = ConstrainedOptimum(
    "bootcamp.exercise-2.5-3",
    title="The optimal contract with a quadratic cost",
    source=CHAPTER.at("Exercise 2.5(3)"),
    statement=f"""{AGENT}{PRINCIPAL}
    With $c(a) = a^2 / 2$, find the contract and the effort.
    """,
    parameters=[r, sigma, w],
    maximise=profit,
    subject_to=_incentive_and_participation(a**2 / 2),
    outputs=CONTRACT,
    mistakes=[NO_RISK, UNSQUARED],
)

DIRECTION = Verdict(
    "rises",
    "falls",
    synonyms={
        "rises": ["rise", "up", "increases", "increase", "increasing", "higher", "positive"],
        "falls": ["fall", "down", "decreases", "decrease", "decreasing", "lower", "negative"],
    },
)
a_riskier, gamma_riskier, delta_riskier = unknowns("a_riskier gamma_riskier delta_riskier")
payment, riskier_payment = delta + gamma * a, delta_riskier + gamma_riskier * a_riskier


def _moves_as_said(p: Values, answer: Values, solve: Callable[..., Values]) -> bool:
    riskier = solve(sigma=p.sigma + 0.1)
    return all(
        (answer[f"{x}_with_risk"] == "rises") == (riskier[x] > answer[x]) for x in ("gamma", "s")
    )


exercise_2_5_4 = ConstrainedOptimum(
    "bootcamp.exercise-2.5-4",
    title="How risk changes the contract",
    source=CHAPTER.at("Exercise 2.5(4)"),
    statement=rf"""{AGENT}{PRINCIPAL}
    With $c(a) = a^2 / 2$, find the piece rate and the expected payment $s = \delta + \gamma a$.
    Which way does more risk move each?
    """,
    parameters=[r, w, sigma.at(0, draw=(0, 1.5), also=[0.71])],
    requires={r > 0: "risk does not matter to a risk-neutral agent"},
    maximise=profit,
    subject_to=_incentive_and_participation(a**2 / 2),
    alternatives={"riskier": {"subject_to": _incentive_and_participation(a**2 / 2, sigma**2 + 1)}},
    trials=10,
    outputs={
        gamma: "the piece rate",
        s: Output("the expected payment", of=payment),
        "gamma_with_risk": Output(
            r"what the piece rate does as $\sigma$ grows",
            of=Regimes(("falls", gamma_riskier < gamma), ("rises", True)),
            kind=DIRECTION,
        ),
        "s_with_risk": Output(
            r"what the expected payment does as $\sigma$ grows",
            of=Regimes(("falls", riskier_payment < payment), ("rises", True)),
            kind=DIRECTION,
        ),
    },
    properties=[
        Property(
            "The payment just covers the reservation utility, the risk and the effort.",
            Eq(s, w + gamma**2 * r * sigma**2 / 2 + a**2 / 2),
        ),
        Property(
            "The contract for a riskier output differs in the directions given.", _moves_as_said
        ),
    ],
    mistakes=[
        NO_RISK,
        Mistake("You count the risk premium, but hold the effort fixed.", {"s_with_risk": "rises"}),
    ],
)
