"""Equation (5): the terms that arise when a control stands inside the expectation."""

from typing import Any

import numpy as np
from sympy import Eq, factor, solve

from oracle.case import Derivation, Erratum, Mistake, Property, Step, Values, between, close, real
from oracle.families import TwoRoutes
from oracle.solvers import Et, RecursiveProblem, dated
from oracle_cases.sources import KLIMA

beta = between("beta", 0, 1, default=0.94, draw=(0.85, 0.99), about="the discount factor")
kappa = real("kappa", 0.37, draw=(-0.9, 2), about="the weight on last period's control")
rho = between("rho", -1, 1, default=0.81, draw=(0.1, 0.95), about="the shock's persistence")
z_now = real("z", 1.7, draw=(-3, 3), about="$z_t$")

U, x, z = dated("U x z")

BETTING = RecursiveProblem(U, -(x**2) / 2 + Et(beta * U(+1) + (x + kappa * x(-1)) * z(+1)), [x])


def derive_bet() -> Derivation:
    condition = BETTING.conditions().reduced().stationarity[x]
    forecasts = {Et(z(ahead)): rho**ahead * z_now for ahead in (1, 2)}
    return Derivation(
        {x: factor(solve(condition.xreplace(forecasts), x)[0])},
        [
            Step(
                "Terms M and Q of Algorithm 1 give a condition linear in $z$.",
                Eq(condition, 0),
            )
        ],
    )


def optimise_bet(p: Values) -> dict[Any, float]:
    """On a chain that keeps or flips the shock's sign, and so has the AR(1)'s forecasts."""
    chain = np.array([[1 + p.rho, 1 - p.rho], [1 - p.rho, 1 + p.rho]]) / 2
    shocks, bets = np.array([p.z, -p.z]), np.array([-1.0, 0.0, 1.0])
    payoffs = [
        -(bet**2) / 2 + chain[0] @ (bet * shocks + p.beta * chain @ (p.kappa * bet * shocks))
        for bet in bets
    ]
    curvature, slope, _ = np.polyfit(bets, payoffs, 2)
    return {x: -slope / (2 * curvature)}


expectation_terms = TwoRoutes(
    "klima.expectation-terms",
    title="Controls inside the expectation",
    source=KLIMA.at("equation (5)"),
    statement=r"""
    A planner maximises $U_t=-x_t^2/2+E_t[\beta U_{t+1}+(x_t+\kappa x_{t-1})z_{t+1}]$, with no
    constraints, where $z$ is an AR(1) with mean zero and persistence $\rho$. Find the optimal $x_t$
    when $z_t=z$.
    """,
    instructor_note="The paper leaves the objective general. This one is our choice.",
    parameters=[beta, kappa, rho, z_now],
    outputs={x: "the optimal control"},
    symbolic_route=derive_bet,
    numeric_route=optimise_bet,
    methods=(
        "Algorithm 1 derives the condition, and the AR(1) gives the forecasts in it.",
        "The payoff is maximised directly, on the event tree of a Markov chain.",
    ),
    errata=[
        Erratum(
            kind="wrong",
            printed=r"""In (5), and in term M of Algorithm 1,
                $\eta_t\,\partial H_{t+1}/\partial x_t$ stands outside any expectation.""",
            correct=r"The term is $\eta_t\,E_t[\partial H_{t+1}/\partial x_t]$.",
            why=r"""As printed, $x_t$ would depend on the outcome at $t+1$. Here it would have to
                rise with the next innovation, say of one unit, before that is known.""",
            claim={x: (rho * z_now + 1) + beta * kappa * rho**2 * z_now},
        )
    ],
    properties=[
        Property(
            "The control is proportional to the shock.",
            lambda p, a, solve: close(-2 * a.x, solve(z=-2 * p.z).x),
        )
    ],
    mistakes=[
        Mistake("Today's control pays again next period, as the lagged one.", inputs={kappa: 0}),
        Mistake(
            "Next period's payoff depends on the shock two periods ahead, not one.",
            inputs={kappa: kappa / rho},
        ),
    ],
)
