"""The Euler equations, the transversality condition, and the problem with no target."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from sympy import Eq, Symbol, solve

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Printed,
    Property,
    Step,
    Values,
    close,
    integer,
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.solvers import Outcomes, complex_step
from oracle_cases.sims.monetary_authority import (
    AUTHORITY,
    SETTING,
    alpha,
    beta,
    lam,
    mu,
    pi,
    psi,
    theta0,
    theta1,
    u,
)
from oracle_cases.sources import SIMS

PARAMETERS = [theta1.at(0.63), alpha.at(1.7), beta.at(0.93)]
lambda_now = real("lambda_now", 2.9, draw=(0.5, 8), about=r"$\lambda_t$")
mu_lag = real("mu_lag", -1.3, draw=(-5, 2), about=r"$\mu_{t-1}$")
psi_lag = real("psi_lag", -2.2, draw=(-6, 2), about=r"$\psi_{t-1}$")
E_lambda_next = real("E_lambda_next", 3.4, draw=(0.5, 8), about=r"$E_t\lambda_{t+1}$")
t = integer("t", 7, minimum=1, draw=(1, 20), about="the date")
u_now = real("u", 4.1, draw=(1, 8), about="$u_t$")
E_eps1 = real("E_eps1", 0.73, draw=(-0.9, 3), about="the mean of next period's disturbance")
weight_pi, weight_nu, weight_u, E_pi_next = unknowns("weight_pi weight_nu weight_u E_pi_next")


def lagrangian_slopes(p: Values, choices: Any, prices: Mapping[Symbol, Any]) -> np.ndarray:
    """Numerical derivatives in today's pi, nu and u, in today's units. Other prices are zero."""

    def terms_with_todays_choices(x: np.ndarray) -> list[Any]:
        (inflation, expected, unemployment), price = x, lambda y: prices.get(y, 0)
        yesterday = price(mu(-1)) * inflation + price(psi(-1)) * expected
        loss = (inflation**2 + p.alpha * unemployment**2) / 2
        today = -loss + price(lam) * p.theta1 * inflation - price(mu) * expected
        return [yesterday / p.beta + today + p.beta * price(lam(+1)) * unemployment]

    return complex_step(terms_with_todays_choices, np.array(choices, dtype=float))[0]


def solve_euler_equations() -> Derivation:
    equations = list(AUTHORITY.conditions().stationarity.values())
    given = {lam: lambda_now, mu(-1): mu_lag, psi(-1): psi_lag, lam(+1): [E_lambda_next]}
    return Derivation(
        solve([Outcomes(given).evaluate(e) for e in equations], [pi, mu, u]),
        [Step("Differentiate in $\\pi_t$, $\\nu_t$ and $u_t$.", [Eq(e, 0) for e in equations])],
    )


def find_stationary_point(p: Values) -> dict[Symbol, float]:
    from scipy.optimize import fsolve

    given = {lam: p.lambda_now, mu(-1): p.mu_lag, psi(-1): p.psi_lag, lam(+1): p.E_lambda_next}
    root, *_ = fsolve(
        lambda x: lagrangian_slopes(p, [x[0], 0, x[2]], given | {mu: x[1]}),
        np.ones(3),
        xtol=1e-13,
        full_output=True,
    )
    return dict(zip([pi, mu, u], root, strict=True))


euler = TwoRoutes(
    "sims.euler",
    title="Euler equations with lagged multipliers",
    source=SIMS.at("equations (5) and (12) to (14)"),
    statement=SETTING
    + r"""
    Derive the conditions for $\pi_t$, $\nu_t$ and $u_t$ at a date $t\ge1$. Solve them for $\pi_t$,
    $\mu_t$ and $u_t$, given $\lambda_t$, $\mu_{t-1}$, $\psi_{t-1}$ and $E_t\lambda_{t+1}$.
    """,
    parameters=[*PARAMETERS, lambda_now, mu_lag, psi_lag, E_lambda_next],
    outputs={pi: "inflation", mu: r"the multiplier $\mu_t$", u: "unemployment"},
    symbolic_route=solve_euler_equations,
    numeric_route=find_stationary_point,
    methods=(
        "The Lagrangian is differentiated symbolically.",
        "A root finder sets the Lagrangian's numerical derivatives to zero.",
    ),
    printed={
        pi: theta1 * lambda_now + mu_lag / beta,
        mu: psi_lag / beta,
        u: beta * E_lambda_next / alpha,
    },
    properties=[
        Property(
            "Unemployment's marginal loss equals its discounted value in the Phillips curve.",
            Eq(alpha * u, beta * E_lambda_next),
        )
    ],
    mistakes=[
        Mistake(
            "Today's choices also appear in last period's constraints on expectations.",
            inputs={mu_lag: 0, psi_lag: 0},
        ),
        Mistake(
            "You discount last period's multipliers as if they were next period's.",
            inputs={mu_lag: beta**2 * mu_lag, psi_lag: beta**2 * psi_lag},
        ),
    ],
)


def derive_weights() -> Derivation:
    weights = AUTHORITY.transversality(t)
    on_the_path = solve(AUTHORITY.conditions().stationarity[pi], pi, dict=True)[0]
    given = {psi(-1): psi_lag, u: u_now}
    values = {
        f"weight_{x}": w.xreplace(on_the_path).expand().xreplace(given) for x, w in weights.items()
    }
    return Derivation(values, [Step("The weights on the deviations are:", list(weights.values()))])


def differentiate_cut_lagrangian(p: Values) -> dict[str, float]:
    """Any multipliers will do, with the inflation that the first Euler equation then gives."""
    from scipy.optimize import newton

    prices = {lam: 1.0, mu(-1): -1.0, psi(-1): p.psi_lag}
    inflation = newton(lambda x: lagrangian_slopes(p, [x, 0, p.u], prices)[0], 0.0, x1=1.0)
    slopes = p.beta**p.t * lagrangian_slopes(p, [inflation, 0, p.u], prices)
    return dict(zip(["weight_pi", "weight_nu", "weight_u"], slopes, strict=True))


transversality = TwoRoutes(
    "sims.transversality",
    title="Transversality with constraints on expectations",
    source=SIMS.at("equations (6) and (15)"),
    statement=SETTING
    + r"""
    Cut this sum off at date $t$, leaving out the terms in $\mu_t$ and $\psi_t$. The transversality
    condition weighs deviations in $\pi_t$, $\nu_t$ and $u_t$ by the derivatives of what remains,
    the factor $\beta^t$ included. Find the three weights on a path that meets the Euler equations.
    """,
    parameters=[*PARAMETERS, t, psi_lag, u_now],
    outputs={
        weight_pi: r"the weight on $d\pi_t$",
        weight_nu: r"the weight on $d\nu_t$",
        weight_u: "the weight on $du_t$",
    },
    symbolic_route=derive_weights,
    numeric_route=differentiate_cut_lagrangian,
    methods=(
        "The general transversality term is formed, and the Euler equations substituted in it.",
        "The Lagrangian is cut off and differentiated numerically.",
    ),
    printed={weight_pi: 0, weight_u: -(beta**t) * alpha * u_now},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"In (15) the deviation $d\nu_t$ has the weight $-\beta^{t-1}\psi_{t-1}$.",
            correct=r"The weight is $+\beta^{t-1}\psi_{t-1}$.",
            why="""The signs of the multipliers are fixed by (12) and (13), and (6) then gives a
                plus. The conclusion stands, since this term has mean zero.""",
            claim={weight_nu: -(beta ** (t - 1)) * psi_lag},
        )
    ],
    properties=[
        Property(
            "A period later, the same values weigh less by the discount factor.",
            lambda p, a, solve: close(
                [p.beta * a.weight_nu, p.beta * a.weight_u],
                [solve(t=p.t + 1)[name] for name in ("weight_nu", "weight_u")],
            ),
        )
    ],
    mistakes=[
        Mistake("Check the sign with which psi enters the Lagrangian.", {weight_nu: -weight_nu}),
        Mistake(
            "Last period's multiplier keeps last period's discount factor.",
            {weight_nu: beta * weight_nu},
        ),
    ],
)


def minimise_expected_loss() -> Derivation:
    """The disturbance's variance only adds a constant to the loss."""
    inflation = solve(Eq(theta0 + E_eps1, u + theta1 * E_pi_next), E_pi_next)[0]
    condition = (beta * inflation**2 + alpha * u**2).diff(u)
    (best,) = solve(condition, u)
    return Derivation(
        {u: best.factor(), E_pi_next: inflation.xreplace({u: best}).factor()},
        [Step("Substitute the Phillips curve and differentiate.", Eq(condition, 0))],
    )


def fit_least_squares(p: Values) -> dict[Any, float]:
    """With two equally likely disturbances, the loss is a sum of three squares."""
    pressure = (p.theta0 + p.E_eps1 + np.array([-1, 1])) / p.theta1
    weights = np.sqrt([p.beta / 2, p.beta / 2, p.alpha])
    slopes = weights * [1 / p.theta1, 1 / p.theta1, 1]
    (best,) = np.linalg.lstsq(slopes[:, None], weights * [*pressure, 0])[0]
    return {u: best, E_pi_next: np.mean(pressure - best / p.theta1)}


static_problem = TwoRoutes(
    "sims.static-problem",
    title="Monetary policy with no inflation target",
    source=SIMS.at("the closing remark"),
    statement=r"""
    A central bank chooses unemployment $u$ to minimise $E[\beta\pi'^2+\alpha u^2]$. Next period's
    inflation $\pi'$ obeys $\theta_0+\varepsilon'=u+\theta_1\pi'$, and $\varepsilon'$ has the mean
    `E_eps1`. Find $u$, and the inflation that is then expected.
    """,
    parameters=[E_eps1, theta0, theta1, alpha, beta],
    outputs={u: "unemployment", E_pi_next: "expected inflation"},
    symbolic_route=minimise_expected_loss,
    numeric_route=fit_least_squares,
    methods=(
        "The first-order condition is solved exactly.",
        "Least squares, with a disturbance that takes two values.",
    ),
    printed=[Printed({u: "3.2759"}, at={E_eps1: 0})],
    properties=[
        Property(
            "The Phillips curve holds on average.", Eq(u + theta1 * E_pi_next, theta0 + E_eps1)
        ),
        Property("The two marginal losses balance.", Eq(alpha * theta1 * u, beta * E_pi_next)),
    ],
    mistakes=[
        Mistake("Your policy ignores what is known of the disturbance.", inputs={E_eps1: 0}),
        Mistake("Next period's inflation is not discounted in your loss.", inputs={beta: 1}),
    ],
)
