"""Section 4: a competitive firm that owns its capital."""

from typing import Any

import numpy as np
from sympy import Eq, exp

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    between,
    close,
    positive,
    real,
    unknowns,
)
from oracle.families import DynamicEconomy, RationalExpectations, TwoRoutes
from oracle.solvers import Et, Outcomes, RecursiveProblem, complex_step, dated, shift
from oracle_cases.sources import KLIMA

alpha = between("alpha", 0, 1, default=0.34, draw=(0.2, 0.5), about="the capital share")
beta = between("beta", 0, 1, default=0.97, draw=(0.85, 0.99), about="the discount factor")
delta = between("delta", 0, 1, default=0.07, closed="both", draw=(0.02, 0.3), about="depreciation")
price = positive("P", 1.23, draw=(0.5, 2), about="the price of output")
technology = real("Z", 0.11, draw=(-0.5, 0.5), about="log labour productivity")
hours = positive("L", 0.83, draw=(0.2, 2), about="hours")
shadow_now = positive("lambda_c", 1.37, draw=(0.8, 2), about=r"$\lambda^c_t$")
shadow_next = positive("lambda_c_next", 1.29, draw=(0.8, 2), about=r"$\lambda^c_{t+1}$")

K, L, Y, P, W, shadow = dated("K L Y P W lambda^c", positive=True)
I, Z, profit, value = dated("I Z pi Pi")
on_profit, on_output, on_capital = dated("lambda_profit lambda_Y lambda_k")
eta, discount_next = unknowns("eta lambda_objective_next")

FIRM = RecursiveProblem(
    value,
    profit + Et(beta * shadow(+1) / shadow * value(+1)),
    controls=[K, L, Y, I, profit],
    constraints={
        on_profit: P * Y - L * W - I - profit,
        on_output: K(-1) ** alpha * (L * exp(Z)) ** (1 - alpha) - Y,
        on_capital: I + (1 - delta) * K(-1) - K,
    },
)

SETTING = r"""
    A firm maximises $\Pi_t=\pi_t+E_t[\beta(\lambda^c_{t+1}/\lambda^c_t)\Pi_{t+1}]$, where
    $\lambda^c$ is its owner's shadow price of consumption. It takes $P$, $W$, $Z$ and $\lambda^c$
    as given, and chooses $K_t$, $L_t$, $Y_t$, $I_t$ and $\pi_t$ subject to

    $$P_tY_t-W_tL_t-I_t-\pi_t=0,\quad K_{t-1}^\alpha(L_te^{Z_t})^{1-\alpha}-Y_t=0,\quad
    I_t+(1-\delta)K_{t-1}-K_t=0.$$
"""

ignores_the_price = Mistake(
    "Output sells at the price P, while a unit of investment costs one.",
    inputs={price: 1},
)

steady_state = RationalExpectations(
    "klima.firm",
    title="The firm in its steady state",
    source=KLIMA.at("section 4"),
    statement=SETTING
    + r"""
    Find the steady state when $P$, $Z$ and $\lambda^c$ are constant. Constant returns leave the
    scale open, so take hours $L$ as given, and find the wage at which the firm wants them.
    """,
    economy=DynamicEconomy(FIRM, [Eq(P, price), Eq(Z, technology), Eq(L, hours), Eq(shadow, 1)]),
    parameters=[alpha, beta, delta, price, technology, hours],
    outputs={
        K: "capital",
        W: "the wage",
        Y: "output",
        I: "investment",
        "profit": Output("profit in each period", profit),
        "firm_value": Output(r"$\Pi$, this period's profit included", value),
    },
    in_terms_of=[K],
    errata=[
        Erratum(
            kind="damaged copy",
            printed=r"In $G^2$, lagged capital has the exponent $1-\alpha$.",
            correct=r"Its exponent is $\alpha$.",
            why=r"Problem (7) and the printed conditions both have $\alpha$. The superscript 1 "
            "that marks capital in $x$ has probably run into the exponent.",
            claim={Y: K ** (1 - alpha) * (hours * exp(technology)) ** (1 - alpha)},
        ),
        Erratum(
            kind="misprint",
            printed="The exogenous vector holds $Z$ alone, and hours are both $L$ and $L^d$.",
            correct=r"$P$, $W$ and $\lambda^c$ are exogenous too, and $L^d$ is $L$.",
            why="The firm takes prices as given, and has only one kind of labour.",
        ),
    ],
    properties=[
        Property(
            "After paying out this period's profit, the firm is worth its capital.",
            lambda p, a: close(a.firm_value - a.profit, a.K),
        )
    ],
    mistakes=[
        ignores_the_price,
        Mistake("Your firm's value leaves out this period's profit.", {value: value - profit}),
    ],
)


def eliminate_multipliers() -> Derivation:
    conditions = FIRM.conditions()
    solved = conditions.reduced().eliminated
    at = Outcomes({P: price, shadow: shadow_now, shadow(+1): [shadow_next]})
    found = {x: solved[x] for x in (on_profit, on_output, on_capital)}
    found |= {eta: solved[dated("eta_1")], discount_next: shift(solved[FIRM.discount], 1)}
    return Derivation(
        {x: at.evaluate(e) for x, e in found.items()},
        [Step("Algorithm 1 gives:", [Eq(e, 0) for e in conditions.stationarity.values()])],
    )


def value_of_slack(p: Values) -> dict[Any, float]:
    """A multiplier is what one unit of slack in its equation adds to the objective."""

    def objective(slack: np.ndarray) -> list[Any]:
        in_q, in_profit, in_output, in_capital, in_next_value = slack
        output, investment, next_value = 1 + in_output, 1 - in_capital, 1 + in_next_value
        q = p.beta * p.lambda_c_next / p.lambda_c * next_value + in_q
        return [p.P * output - investment + in_profit + q]

    names = [eta, on_profit, on_output, on_capital, discount_next]
    return dict(zip(names, complex_step(objective, np.zeros(5))[0], strict=True))


multipliers = TwoRoutes(
    "klima.firm-multipliers",
    title="The firm's multipliers",
    source=KLIMA.at("section 4"),
    statement=SETTING
    + r"""
    Write the expectation as $q_t$. One period's Lagrangian adds to $\pi_t+q_t-\Pi_t$ the three left
    sides, times $\lambda^\pi_t$, $\lambda^Y_t$ and $\lambda^k_t$, and $\eta_t(E_t[\cdots]-q_t)$.
    Period $t$ has the weight one, and period $t+1$ the weight $\lambda^\Pi_{t+1}$. Find $\eta_t$,
    those three multipliers, and $\lambda^\Pi_{t+1}$.
    """,
    parameters=[beta, price, shadow_now, shadow_next],
    outputs={
        eta: r"$\eta_t$",
        on_profit: r"$\lambda^\pi_t$",
        on_output: r"$\lambda^Y_t$",
        on_capital: r"$\lambda^k_t$",
        discount_next: r"$\lambda^\Pi_{t+1}$",
    },
    symbolic_route=eliminate_multipliers,
    numeric_route=value_of_slack,
    methods=(
        "Algorithm 1 derives the conditions, and the multipliers are eliminated in turn.",
        "Each equation is relaxed a little, and the gain in the objective measured.",
    ),
    printed={
        eta: 1,
        on_profit: 1,
        on_output: price,
        on_capital: 1,
        discount_next: beta * shadow_next / shadow_now,
    },
    properties=[
        Property(
            "Output is worth its price, and capital its cost, in units of profit.",
            [Eq(on_output, price * on_profit), Eq(on_capital, on_profit)],
        )
    ],
    mistakes=[
        Mistake(
            "Your discount factor has the owner's shadow prices the wrong way up.",
            inputs={shadow_now: shadow_next, shadow_next: shadow_now},
        ),
        ignores_the_price,
    ],
)
