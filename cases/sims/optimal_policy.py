"""The bank's optimal rules, from date 1 on and at date 0."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from sympy import Add, Eq, Expr, factor, latex

from oracle.case import Erratum, Flag, Mistake, Output, Property, Step, Values, close
from oracle.families import CommitmentPolicy
from oracle.solvers import Et
from oracle_cases.sims.monetary_authority import (
    AUTHORITY,
    SETTING,
    alpha,
    beta,
    eps,
    lam,
    mu,
    nu,
    pi,
    psi,
    theta0,
    theta1,
    u,
)
from oracle_cases.sources import SIMS

rule, first_rule, steady = (
    CommitmentPolicy.rule,
    CommitmentPolicy.first_rule,
    CommitmentPolicy.steady,
)
PARAMETERS = [theta0, theta1, alpha, beta]

# Unemployment depends on last period's promise, which was itself set by the rule for psi.
u_on_average = rule(u) + rule(u, psi(-1)) * rule(psi)
u_on_old_news = rule(u, psi(-1)) * rule(psi, eps(+2))

forgets_discounting = Mistake(
    "The discount factor has dropped out of your Euler equations: terms of neighbouring periods "
    "carry different powers of beta.",
    inputs={beta: 1},
)
inverts_the_slope = Mistake(
    "Your Phillips curve has theta1 on the wrong side: it multiplies inflation.",
    inputs={theta1: 1 / theta1},
)

determinacy = CommitmentPolicy(
    "sims.determinacy",
    title="Inflation targeting: existence, uniqueness and the steady state",
    source=SIMS.at("section 1"),
    statement=SETTING
    + r"""
    Stack the three Euler equations on the three constraints. Does this linear system have a stable
    solution, and is it unique? Find also its steady state when $\varepsilon\equiv0$.
    """,
    problem=AUTHORITY,
    parameters=PARAMETERS,
    outputs={
        "exists": Output("whether a stable solution exists", kind=Flag()),
        "unique": Output("whether it is unique", kind=Flag()),
        **{
            x.stem: Output(f"the steady state of ${latex(x)}$", steady(x))
            for x in (pi, u, nu, lam, mu, psi)
        },
    },
    printed={"exists": 1, "unique": 1, "u": 5},
    properties=[
        Property("The Phillips curve holds with no inflation.", [Eq(u, theta0), Eq(pi, 0)]),
        Property(
            "The Euler equations hold with constant multipliers.",
            [Eq(theta1 * lam + mu / beta, pi), Eq(beta * mu, psi), Eq(alpha * u, beta * lam)],
        ),
    ],
    mistakes=[
        forgets_discounting,
        Mistake(
            "Two of your multipliers have the wrong sign for the Lagrangian as it is written.",
            {mu: -mu, psi: -psi},
        ),
    ],
)


def _in_the_form_asked(found: Mapping[str, Expr]) -> list[Step]:
    def value(coefficient: Expr) -> Expr:
        return factor(coefficient.xreplace({x: found[x.name] for x in coefficient.free_symbols}))

    def equation(x: Expr, terms: Mapping[Any, Expr]) -> Eq:
        return Eq(x, Add(*(value(coefficient) * on for on, coefficient in terms.items())))

    def as_solved(x: Any, *states: Any) -> Eq:
        slopes = {Et(on) if on.date > 0 else on: rule(x, on) for on in states}
        return equation(x, {1: rule(x), **slopes})

    promise = {1: rule(psi), Et(eps(+1), -1): rule(psi, eps(+2))}
    news = {Et(eps(+1), -1): u_on_old_news, Et(eps(+1)): rule(u, eps(+1))}
    return [
        Step(r"One period earlier, the rule for $\psi$ reads", equation(psi(-1), promise)),
        Step(
            r"Put this into the rule for $u_t$. For $t\ge1$ the rules then have the form that is "
            "asked for. In order, these are the source's equations (16) to (20).",
            [
                equation(u, {1: u_on_average, **news}),
                as_solved(nu, psi(-1), eps(+1)),
                as_solved(lam, u(-1), mu(-1), eps),
                as_solved(mu, psi(-1)),
                as_solved(psi, eps(+2)),
            ],
        ),
    ]


def _responses_by_warning(axes: Any, p: Values, a: Values) -> None:
    periods = np.arange(3)
    unemployment = np.array([0, a.u_E_eps1, a.u_E_eps1 + a.u_Elag_eps1])
    axes.bar(periods - 0.2, unemployment, 0.4, label="unemployment, a period before")
    axes.bar(periods + 0.2, (1 - unemployment) / p.theta1, 0.4, label="inflation")
    axes.set(xticks=periods, xlabel="periods of warning", ylabel="response to a unit disturbance")
    axes.set_title("Earlier news shifts a disturbance onto unemployment")
    axes.legend()


policy = CommitmentPolicy(
    "sims.policy",
    title="Inflation targeting: the optimal rules",
    source=SIMS.at("equations (16) to (20)"),
    statement=SETTING
    + r"""
    Find the coefficients of the stable solution for $t\ge1$, in this form:

    - $u_t$ on a constant, $E_{t-1}\varepsilon_{t+1}$ and $E_t\varepsilon_{t+1}$;
    - $\nu_t$ on a constant, $\psi_{t-1}$ and $E_t\varepsilon_{t+1}$;
    - $\lambda_t$ on a constant, $u_{t-1}$, $\mu_{t-1}$ and $\varepsilon_t$;
    - $\mu_t$ on $\psi_{t-1}$;
    - $\psi_t$ on a constant and $E_t\varepsilon_{t+2}$.
    """,
    problem=AUTHORITY,
    parameters=PARAMETERS,
    outputs={
        "u_const": Output("the constant in $u_t$", u_on_average),
        "u_Elag_eps1": Output(r"$u_t$ on $E_{t-1}\varepsilon_{t+1}$", u_on_old_news),
        "u_E_eps1": Output(r"$u_t$ on $E_t\varepsilon_{t+1}$", rule(u, eps(+1))),
        "nu_const": Output(r"the constant in $\nu_t$", rule(nu)),
        "nu_psi_lag": Output(r"$\nu_t$ on $\psi_{t-1}$", rule(nu, psi(-1))),
        "nu_E_eps1": Output(r"$\nu_t$ on $E_t\varepsilon_{t+1}$", rule(nu, eps(+1))),
        "lambda_const": Output(r"the constant in $\lambda_t$", rule(lam)),
        "lambda_u_lag": Output(r"$\lambda_t$ on $u_{t-1}$", rule(lam, u(-1))),
        "lambda_mu_lag": Output(r"$\lambda_t$ on $\mu_{t-1}$", rule(lam, mu(-1))),
        "lambda_eps": Output(r"$\lambda_t$ on $\varepsilon_t$", rule(lam, eps)),
        "mu_psi_lag": Output(r"$\mu_t$ on $\psi_{t-1}$", rule(mu, psi(-1))),
        "psi_const": Output(r"the constant in $\psi_t$", rule(psi)),
        "psi_E_eps2": Output(r"$\psi_t$ on $E_t\varepsilon_{t+2}$", rule(psi, eps(+2))),
    },
    printed={
        "u_const": 5,
        "u_Elag_eps1": "0.3448",
        "u_E_eps1": "0.6552",
        "nu_const": "3.4483",
        "nu_psi_lag": "0.726",
        "nu_E_eps1": "0.6897",
        "lambda_const": 20,
        "lambda_u_lag": -4,
        "lambda_mu_lag": "-2.1053",
        "lambda_eps": 4,
        "mu_psi_lag": "1.0526",
        "psi_const": "-4.75",
        "psi_E_eps2": "-0.95",
    },
    errata=[
        Erratum(
            kind="ill-posed",
            printed=r"Values are given for $\theta_1$, $\alpha$ and $\beta$, but not $\theta_0$.",
            correct=r"The printed figures are those of $\theta_0=5$.",
            why=r"Every intercept in the rules is proportional to $\theta_0$.",
            claim={"u_const": 5},
            at={theta0: 4},
        ),
        Erratum(
            kind="ill-posed",
            printed="The Phillips curve is stated as an inequality, and solved as an equality.",
            correct=r"The rules are optimal for the inequality only while $\lambda_t\ge0$.",
            why=r"""From the steady state, a surprise of $\varepsilon_t=-3$ makes $\lambda_t$
                negative, so the bank would leave the constraint slack.""",
            claim=steady(lam) - 3 * rule(lam, eps) >= 0,
        ),
    ],
    properties=[
        Property(
            "Inflation two periods ahead is expected to be zero, whatever is forecast.",
            lambda p, a: close(
                [a.nu_const, a.nu_E_eps1],
                [-a.nu_psi_lag * a.psi_const, -a.nu_psi_lag * a.psi_E_eps2],
            ),
        ),
        Property(
            "A disturbance known two periods ahead is offset in full.",
            lambda p, a: close([a.u_const, a.u_Elag_eps1 + a.u_E_eps1], [p.theta0, 1]),
        ),
        Property(
            "Expected inflation is what the Phillips curve implies.",
            lambda p, a: close(p.theta1 * a.nu_E_eps1, 1 - a.u_E_eps1),
        ),
    ],
    mistakes=[
        Mistake(
            "Your rule for u still leans on last period's multiplier: substitute that one's rule.",
            {"u_const": rule(u), "u_Elag_eps1": rule(u, psi(-1))},
        ),
        forgets_discounting,
        inverts_the_slope,
    ],
    closing_steps=_in_the_form_asked,
    figure=_responses_by_warning,
)

anticipation = CommitmentPolicy(
    "sims.anticipation",
    title="Inflation targeting: how early news changes policy",
    source=SIMS.at("the remarks after (20)"),
    statement=SETTING
    + r"""
    For $t\ge1$, what is unemployment if $\varepsilon$ cannot be forecast at all? Then let
    $\varepsilon_{t+1}$ be one unit higher. By how much do $u_t$ and $\pi_{t+1}$ move if the bank
    first learns this at $t$, and by how much if it learns it at $t-1$?
    """,
    problem=AUTHORITY,
    parameters=PARAMETERS,
    outputs={
        "u_unforecastable": Output("unemployment with no forecasts", u_on_average),
        "u_one_ahead": Output("the move in $u_t$ after news at $t$", rule(u, eps(+1))),
        "pi_one_ahead": Output(r"the move in $\pi_{t+1}$ after news at $t$", rule(nu, eps(+1))),
        "u_two_ahead": Output(
            "the move in $u_t$ after news at $t-1$", rule(u, eps(+1)) + u_on_old_news
        ),
        "pi_two_ahead": Output(
            r"the move in $\pi_{t+1}$ after news at $t-1$",
            rule(nu, eps(+1)) + rule(nu, psi(-1)) * rule(psi, eps(+2)),
        ),
    },
    printed={"u_unforecastable": 5, "u_one_ahead": "0.6552"},
    properties=[
        Property(
            "Unemployment and inflation share the whole disturbance between them.",
            lambda p, a: close(
                [
                    a.u_one_ahead + p.theta1 * a.pi_one_ahead,
                    a.u_two_ahead + p.theta1 * a.pi_two_ahead,
                ],
                1,
            ),
        ),
        Property(
            "Earlier news brings stronger action.", lambda p, a: a.u_two_ahead > a.u_one_ahead
        ),
    ],
    mistakes=[
        Mistake(
            "What is learnt at t-1 is still known at t, so it moves both forecasts in the rule.",
            {"u_two_ahead": u_on_old_news},
        ),
        inverts_the_slope,
    ],
)

initial_period = CommitmentPolicy(
    "sims.initial-period",
    title="Inflation targeting: the first period",
    source=SIMS.at("equations (21) to (23)"),
    statement=SETTING
    + r"""
    At date 0 no earlier promise binds. Find $\mu_0$, the coefficients of $u_0$ on a constant and
    $E_0\varepsilon_1$, and those of $\lambda_1$ on a constant, $u_0$ and $\varepsilon_1$.
    """,
    problem=AUTHORITY,
    parameters=PARAMETERS,
    outputs={
        "u0_const": Output("the constant in $u_0$", first_rule(u)),
        "u0_E_eps1": Output(r"$u_0$ on $E_0\varepsilon_1$", first_rule(u, eps(+1))),
        "lambda1_const": Output(
            r"the constant in $\lambda_1$", rule(lam) + rule(lam, mu(-1)) * first_rule(mu)
        ),
        "lambda1_u0": Output(r"$\lambda_1$ on $u_0$", rule(lam, u(-1))),
        "lambda1_eps1": Output(r"$\lambda_1$ on $\varepsilon_1$", rule(lam, eps)),
        "mu0": Output(r"$\mu_0$", first_rule(mu)),
    },
    printed={
        "u0_const": "3.2759",
        "u0_E_eps1": "0.6552",
        "lambda1_const": 20,
        "lambda1_u0": -4,
        "lambda1_eps1": 4,
        "mu0": 0,
    },
    properties=[
        Property(
            "The Euler equation for unemployment holds at date 0, whatever is forecast.",
            lambda p, a: close(
                (p.alpha - p.beta * a.lambda1_u0) * np.array([a.u0_const, a.u0_E_eps1]),
                [p.beta * a.lambda1_const, p.beta * a.lambda1_eps1],
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "Your bank keeps a promise at date 0 that it never made.",
            {"u0_const": u_on_average, "mu0": steady(mu)},
        ),
        forgets_discounting,
    ],
)
