"""Section 4: the firm's two conditions, once the multipliers are gone."""

from typing import Any

import numpy as np
from sympy import Eq, exp, factor_terms, solve

from oracle.case import Derivation, Mistake, Property, Step, Values, array, positive, unknowns
from oracle.families import DynamicEconomy, RationalExpectations, TwoRoutes
from oracle.solvers import Outcomes, complex_step
from oracle_cases.klima.firm import (
    FIRM,
    SETTING,
    K,
    L,
    P,
    W,
    Z,
    alpha,
    beta,
    delta,
    hours,
    price,
    shadow,
    shadow_now,
    technology,
)
from oracle_cases.sources import KLIMA

K_prev = positive("K_prev", 6.1, draw=(2, 12), about="$K_{t-1}$")
K_chosen = positive("K", 6.4, draw=(2, 12), about="$K_t$")
prob = array(
    "prob",
    [0.42, 0.58],
    draw=(0.2, 1),
    form="probabilities",
    about="the probability of each outcome",
)
shadows_next = array(
    "lambda_c_next",
    [1.29, 1.44],
    draw=(0.8, 2),
    entries="positive",
    about=r"$\lambda^c_{t+1}$ in each outcome",
)
P_next = array(
    "P_next", [1.27, 1.19], draw=(0.5, 2), entries="positive", about="$P_{t+1}$ in each outcome"
)
Z_next = array("Z_next", [0.16, 0.04], draw=(-0.5, 0.5), about="$Z_{t+1}$ in each outcome")
L_next = array(
    "L_next", [0.87, 0.79], draw=(0.2, 2), entries="positive", about="$L_{t+1}$ in each outcome"
)
(discounted_return,) = unknowns("discounted_return")


def evaluate_reduced_conditions() -> Derivation:
    conditions = FIRM.conditions().reduced().stationarity
    today = {K(-1): K_prev, K: K_chosen, L: hours, P: price, Z: technology, shadow: shadow_now}
    tomorrow = {shadow(+1): shadows_next, P(+1): P_next, Z(+1): Z_next, L(+1): L_next}
    at = Outcomes(today | tomorrow, list(prob.symbols))
    [wage] = solve(conditions[L], W, check=False, simplify=False, rational=False)
    return Derivation(
        {discounted_return: at.evaluate(conditions[K] + 1), W: at.evaluate(factor_terms(wage))},
        [Step("Without multipliers:", [Eq(e, 0) for e in conditions.values()])],
    )


def marginal_revenues(p: Values) -> dict[Any, float]:
    def revenue(P: Any, K: Any, L: Any, Z: Any) -> Any:
        return P * K**p.alpha * (L * np.exp(Z)) ** (1 - p.alpha)

    def payoffs(choices: np.ndarray) -> list[Any]:
        capital, labour = choices
        later = (
            revenue(p.P_next, capital[:, None], p.L_next, p.Z_next)
            + (1 - p.delta) * capital[:, None]
        )
        discounted = later @ (p.prob * p.beta * p.lambda_c_next / p.lambda_c)
        return [revenue(p.P, p.K_prev, labour, p.Z) + discounted]

    slopes = complex_step(payoffs, np.array([p.K, p.L]))[0]
    return {discounted_return: slopes[0], W: slopes[1]}


reduced_conditions = TwoRoutes(
    "klima.firm-reduced-conditions",
    title="The firm's conditions for capital and labour",
    source=KLIMA.at("section 4"),
    statement=SETTING
    + r"""
    Next period has two outcomes, with probabilities `prob`; each list gives a value for both. Find
    the expected discounted payoff at $t+1$ of one more unit of $K_t$, resale included, which an
    optimum equates to one. Find also the wage at which $L_t$ is optimal.
    """,
    parameters=[
        *(alpha, beta, delta, price, technology, hours, K_prev, K_chosen, shadow_now),
        *(prob, shadows_next, P_next, Z_next, L_next),
    ],
    outputs={discounted_return: "the expected discounted payoff of capital", W: "the wage"},
    symbolic_route=evaluate_reduced_conditions,
    numeric_route=marginal_revenues,
    methods=(
        "Algorithm 1 derives the conditions, and the multipliers are eliminated.",
        "Two periods' discounted revenue is differentiated numerically.",
    ),
    printed={
        discounted_return: sum(
            prob[i]
            * beta
            * shadows_next[i]
            / shadow_now
            * (
                1
                - delta
                + alpha * P_next[i] * (L_next[i] * exp(Z_next[i]) / K_chosen) ** (1 - alpha)
            )
            for i in range(2)
        ),
        W: price * exp(technology) * (1 - alpha) * (K_prev / (hours * exp(technology))) ** alpha,
    },
    properties=[
        Property(
            "Labour earns the share 1 - alpha of revenue.",
            Eq(
                W * hours,
                (1 - alpha) * price * K_prev**alpha * (hours * exp(technology)) ** (1 - alpha),
            ),
        ),
        Property(
            "More capital has a lower return.",
            lambda p, a, solve: solve(K=1.01 * p.K).discounted_return < a.discounted_return,
        ),
    ],
    mistakes=[
        Mistake(
            "The capital that is left after depreciation is part of the payoff.", inputs={delta: 1}
        ),
        Mistake("Today's output uses the capital chosen last period.", inputs={K_prev: K_chosen}),
    ],
)

written_conditions = RationalExpectations(
    "klima.firm-conditions",
    title="Writing the firm's conditions",
    source=KLIMA.at("section 4"),
    statement=SETTING
    + r"""
    Suppose that next period is known at $t$. Write the conditions for $K_t$ and $L_t$, with none of
    the firm's multipliers, and leave out the constraints. Use `K_prev` for $K_{t-1}$; `K`, `L`,
    `P`, `W`, `Z` and `m` for date $t$; and `L_next`, `P_next`, `Z_next` and `m_next` for $t+1$.
    Here `m` stands for $\lambda^c$.
    """,
    economy=DynamicEconomy(FIRM),
    parameters=[alpha, beta, delta],
    names={
        **{x: x.stem for x in (K, L, P, W, Z)},
        **{x(+1): f"{x}_next" for x in (L, P, Z)},
        K(-1): "K_prev",
        shadow: "m",
        shadow(+1): "m_next",
    },
    examples=8,
    trials=8,
    mistakes=[
        Mistake("Your firm has no capital left after production.", inputs={delta: 1}),
        Mistake("Next period's payoff is not discounted by beta.", inputs={beta: 1}),
    ],
)
