"""Sections 3 and 5: Algorithm 1 on an objective that is not additive."""

from typing import Any

import numpy as np
from sympy import Eq, Ne

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Property,
    Step,
    Values,
    array,
    between,
    close,
    positive,
)
from oracle.families import TwoRoutes
from oracle.solvers import Et, Outcomes, RecursiveProblem, complex_step, dated, shift
from oracle_cases.sources import KLIMA

beta = between("beta", 0, 1, default=0.96, draw=(0.85, 0.99), about="the discount factor")
theta = positive("theta", 0.67, draw=(0.3, 3), about="the inverse elasticity of substitution")
gamma = positive("gamma", 4.3, draw=(1.5, 8), about="risk aversion")
c_now = positive("c", 1.13, draw=(0.8, 1.4), about="$c_t$")
prob = array(
    "prob",
    [0.42, 0.58],
    draw=(0.2, 1),
    form="probabilities",
    about="the probability of each outcome",
)
c_next = array(
    "c_next", [1.21, 1.04], draw=(0.8, 1.4), entries="positive", about="$c_{t+1}$ in each outcome"
)
U_next = array(
    "U_next", [1.26, 1.09], draw=(0.8, 1.4), entries="positive", about="$U_{t+1}$ in each outcome"
)

c = dated("c", positive=True)
U, mu, z, saving = dated("U mu z s")

q = Et(U(+1) ** (1 - gamma))
EPSTEIN_ZIN = RecursiveProblem(
    U,
    ((1 - beta) * c ** (1 - theta) + beta * q ** ((1 - theta) / (1 - gamma))) ** (1 / (1 - theta)),
    controls=[c, saving],
    constraints={mu: z * saving(-1) - c - saving},
)


def derive_epstein_zin() -> Derivation:
    conditions = EPSTEIN_ZIN.conditions()
    solved, objective = conditions.reduced().eliminated, EPSTEIN_ZIN.objective
    # Today's aggregate is U itself, which keeps next period's expectation out of next period's mu.
    in_terms_of_U = {objective: U, objective.base: U ** (1 - theta)}
    price, eta = (solved[y].xreplace(in_terms_of_U) for y in (mu, dated("eta_1")))
    discount = shift(solved[EPSTEIN_ZIN.discount], 1).xreplace(in_terms_of_U)
    at = Outcomes({c: c_now, c(+1): c_next, U(+1): U_next}, list(prob.symbols))
    found = {"U": U, "eta": eta, "mu": price}
    for name, e in {"lambda_next": discount, "sdf": discount * shift(price, 1) / price}.items():
        found |= {f"{name}_{i + 1}": at.evaluate(e, i) for i in range(2)}
    return Derivation(
        {name: at.evaluate(e.xreplace({U: objective})) for name, e in found.items()},
        [Step("Algorithm 1 gives:", [Eq(e, 0) for e in conditions.stationarity.values()])],
    )


def differentiate_epstein_zin(p: Values) -> dict[str, Any]:
    """The discount factor is a ratio of marginal lifetime utilities."""
    rho, risk = 1 - p.theta, 1 - p.gamma

    def utility(x: np.ndarray) -> list[Any]:
        slack_in_q, today, *extra = x
        # Next period's utility, with more consumption then and the same prospects after it.
        outcomes = zip(p.U_next, p.c_next, extra[:2], extra[2:], strict=True)
        later = [
            (U**rho + (1 - p.beta) * ((c + more) ** rho - c**rho)) ** (1 / rho) + gift
            for U, c, more, gift in outcomes
        ]
        q = p.prob @ np.array(later) ** risk + slack_in_q
        return [((1 - p.beta) * today**rho + p.beta * q ** (rho / risk)) ** (1 / rho)]

    point = np.array([0, p.c, 0, 0, 0, 0])
    eta, mu, *slopes = complex_step(utility, point)[0]
    found = {"U": utility(point)[0], "eta": eta, "mu": mu}
    for i, chance in enumerate(p.prob):
        found[f"sdf_{i + 1}"] = slopes[i] / chance / mu
        found[f"lambda_next_{i + 1}"] = slopes[2 + i] / chance
    return found


algorithm_1 = TwoRoutes(
    "klima.algorithm-1",
    title="Multipliers under Epstein–Zin utility",
    source=KLIMA.at("sections 3 and 5"),
    statement=r"""
    Let $U_t=F=\big((1-\beta)c_t^{1-\theta}+\beta q_t^{(1-\theta)/(1-\gamma)}\big)^{1/(1-\theta)}$
    with $q_t=E_t[U_{t+1}^{1-\gamma}]$. One period's Lagrangian is
    $F-U_t+\mu_t(\text{resources}-c_t-\text{saving})+\eta_t(E_t[U_{t+1}^{1-\gamma}]-q_t)$. Period
    $t$ has the weight one, and period $t+1$ the weight $\lambda_{t+1}$.

    Next period has two outcomes, with probabilities `prob`. Find $U_t$, $\eta_t$ and $\mu_t$, and
    in each outcome $\lambda_{t+1}$ and the stochastic discount factor: the goods at $t$ that a
    unit paid in that outcome is worth, divided by the outcome's probability.
    """,
    instructor_note="This applies the paper's Algorithm 1. The paper leaves the objective "
    "general, and this one is our choice.",
    parameters=[beta, theta, gamma, c_now, prob, c_next, U_next],
    requires={
        Ne(theta, 1): "the aggregator divides by 1 - theta",
        Ne(gamma, 1): "the aggregator divides by 1 - gamma",
    },
    draw_if=[abs(theta - 1) > 0.05],
    outputs={
        "U": "lifetime utility",
        "eta": "the multiplier on the definition of $q$",
        "mu": "the multiplier on the budget",
        **{f"lambda_next_{i}": rf"$\lambda_{{t+1}}$ in outcome {i}" for i in (1, 2)},
        **{f"sdf_{i}": f"the stochastic discount factor in outcome {i}" for i in (1, 2)},
    },
    symbolic_route=derive_epstein_zin,
    numeric_route=differentiate_epstein_zin,
    methods=(
        "Algorithm 1 derives the conditions, and the multipliers are eliminated in turn.",
        "Lifetime utility is differentiated numerically on a two-period event tree.",
    ),
    errata=[
        Erratum(
            kind="damaged copy",
            printed="The display before (5) repeats its bracket with scrambled indices.",
            correct="Only the first bracket belongs there, as in (5).",
            why="The repeats would count terms twice. They break off in the middle of a symbol, "
            "which no typeset page does.",
        )
    ],
    properties=[
        Property(
            "Utility is homogeneous of degree one, so its marginal values add up to it.",
            lambda p, a: close(
                a.mu * p.c + p.prob @ (p.U_next * [a.lambda_next_1, a.lambda_next_2]), a.U
            ),
        )
    ],
    mistakes=[
        Mistake(
            "Your discount factor is that of additive utility: next period's U matters as well.",
            {f"sdf_{i + 1}": beta * (c_next[i] / c_now) ** -theta for i in range(2)},
        ),
        Mistake(
            "The objective's multiplier grows at a constant rate only under additive utility.",
            {"lambda_next_1": beta, "lambda_next_2": beta},
        ),
    ],
)
