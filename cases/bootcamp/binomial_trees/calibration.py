"""The Cox-Ross-Rubinstein tree: matching one step to a geometric Brownian motion."""

from functools import cache
from typing import Any

import mpmath
import sympy as sp
from sympy import Eq, Expr, Le, Lt, exp, log, sqrt

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    positive,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.families.pricing import r, sigma
from oracle_cases.bootcamp.derivatives.vanilla import mu
from oracle_cases.sources import BOOTCAMP

dt = positive("dt", 0.083, draw=(0.005, 0.25), about="the years in one step")
u, d, q, p, log_variance, limit = unknowns("u d q p log_variance limit")
METHODS = (
    "The moments of one step are matched exactly, and limits are taken by l'Hôpital's rule.",
    "Root finding in 60-digit arithmetic, where a step of 1e-24 years stands for the limit.",
)
INSTANT = mpmath.mpf("1e-24")
WRONG_JUMP = "Your moves grow in proportion to the step: check how a Brownian motion spreads."


def straddled(rate: Expr) -> dict[Any, str]:
    why = "with a longer step, both moves lie on one side of the mean"
    return {Lt(sp.Abs(rate, evaluate=False) * sqrt(dt), sigma, evaluate=False): why}


def one_step(jump: Expr, rate: Expr) -> tuple[Expr, Expr]:
    """The up probability that gives growth at `rate`, and the variance of the log return."""
    [(up,)] = sp.linsolve([q * exp(jump) + (1 - q) * exp(-jump) - exp(rate * dt)], q)
    mean = q * jump - (1 - q) * jump
    return up, sp.factor(q * jump**2 + (1 - q) * jump**2 - mean**2).xreplace({q: up})


def as_the_step_shrinks(formula: Expr) -> Expr:
    """The limit by l'Hôpital's rule in the root of dt, which is far quicker than `sympy.limit`."""
    root = sp.Dummy(positive=True)
    top, bottom = formula.subs(dt, root**2).as_numer_denom()
    while bottom.subs(root, 0).expand() == 0 == top.subs(root, 0).expand():
        top, bottom = top.diff(root), bottom.diff(root)
    return sp.cancel(top.subs(root, 0) / bottom.subs(root, 0))


@cache
def matched_jump() -> Expr:
    """log u, such that the variance is right to first order in dt."""
    scale = sp.Dummy(positive=True)
    variance_rate = as_the_step_shrinks(one_step(scale * sqrt(dt), r)[1] / dt)
    [solution] = sp.solve(variance_rate - sigma**2, scale)
    return solution * sqrt(dt)


def calibrated() -> Derivation:
    jump = matched_jump()
    up, variance = one_step(jump, r)
    steps = [
        Step(
            r"With $d = 1/u$, match the variance $\sigma^2\,dt$ to first order.", Eq(log(u), jump)
        ),
        Step("Match the mean exactly.", Eq(q, up)),
    ]
    return Derivation({u: exp(jump), d: exp(-jump), q: up, log_variance: variance}, steps)


@mpmath.workdps(60)
def step_by_search(volatility: float, rate: float, years: Any) -> Values:
    spread = volatility * mpmath.sqrt(years)
    up = mpmath.findroot(lambda x: mpmath.log(x) - spread, (1, 1 + spread))
    growth = mpmath.exp(rate * mpmath.mpf(years))
    weight = mpmath.findroot(lambda x: (x * up + (1 - x) / up - growth) / spread, (0, 1))
    law = [(weight, up), (1 - weight, 1 / up)]
    mean = sum(w * mpmath.log(x) for w, x in law)
    variance = sum(w * (mpmath.log(x) - mean) ** 2 for w, x in law)
    return Values({"u": up, "d": 1 / up, "q": weight, "log_variance": variance})


def as_floats(found: Any) -> dict[str, float]:
    return {name: float(value) for name, value in found.items()}


RECOMBINES = Property("An up move and a down move cancel.", Eq(u * d, 1, evaluate=False))

crr_calibration = TwoRoutes(
    "bootcamp.crr-calibration",
    title="Calibrating a tree to a volatility",
    source=BOOTCAMP[9].at("§9.2, (9.7)–(9.8)"),
    statement=r"""
        A tree with steps of `dt` years and $d = 1/u$ is to mimic a risk-neutral geometric Brownian
        motion with rate $r$ and volatility $\sigma$. Find the factors for which $(\ln u)^2$ equals
        the variance of that motion's log return over one step, and the up probability that matches
        the mean of its price exactly. What is the exact variance of the log return on this tree?
    """,
    parameters=[r, sigma, dt],
    requires=straddled(r),
    outputs={
        u: "the up factor",
        d: Output("the down factor", may_use={"u": "u"}),
        q: Output("the risk-neutral probability of an up move", may_use={"u": "u", "d": "d"}),
        log_variance: Output(
            "the exact variance of the tree's log return over one step",
            may_use={"u": "u", "d": "d", "q": "q"},
        ),
    },
    symbolic_route=calibrated,
    numeric_route=lambda p: as_floats(step_by_search(p.sigma, p.r, p.dt)),
    methods=METHODS,
    printed={u: exp(sigma * sqrt(dt)), d: exp(-sigma * sqrt(dt)), q: (exp(r * dt) - d) / (u - d)},
    properties=[
        RECOMBINES,
        Property(
            "The share earns the interest rate on average.",
            Eq(q * u + (1 - q) * d, exp(r * dt), evaluate=False),
        ),
    ],
    mistakes=[
        Mistake(WRONG_JUMP, {u: exp(sigma * dt), d: exp(-sigma * dt)}),
        Mistake("Your step earns a whole year's interest.", {q: (exp(r) - d) / (u - d)}),
        Mistake(
            "Your probability matches the mean of the logarithm, and not that of the price.",
            {q: (1 + (r - sigma**2 / 2) * sqrt(dt) / sigma) / 2},
        ),
        Mistake(
            "Your variance is the target, which the tree meets only to first order.",
            {log_variance: sigma**2 * dt},
        ),
    ],
)

variance_rate_p, variance_rate_q = unknowns("variance_rate_p variance_rate_q")


def under_both_measures() -> Derivation:
    (up, under_p), (_, under_q) = (one_step(matched_jump(), rate) for rate in (mu, r))
    found = {
        p: up,
        variance_rate_p: under_p / dt,
        variance_rate_q: under_q / dt,
        limit: as_the_step_shrinks(under_p / dt),
    }
    steps = [
        Step("The log of the price moves up or down by", matched_jump()),
        Step(r"The up probability that gives growth at the rate $\mu$ is", up),
        Step("Under it, the variance of one step's log return is", under_p),
    ]
    return Derivation(found, steps)


def searched_under_both(x: Values) -> dict[str, float]:
    real_world, neutral = (step_by_search(x.sigma, rate, x.dt) for rate in (x.mu, x.r))
    return as_floats(
        {
            p: real_world.q,
            variance_rate_p: real_world.log_variance / x.dt,
            variance_rate_q: neutral.log_variance / x.dt,
            limit: step_by_search(x.sigma, x.r, INSTANT).log_variance / INSTANT,
        }
    )


crr_real_world = TwoRoutes(
    "bootcamp.crr-real-world",
    title="A tree's variance under two measures",
    source=BOOTCAMP[9].at("§9.2"),
    statement=r"""
        A tree has steps of `dt` years, $u = e^{\sigma\sqrt{dt}}$ and $d = 1/u$. Find the up
        probability $p$ under which the share's mean grows at the continuous rate $\mu$. Find the
        exact variance of the log return over one step, divided by `dt`, under $p$ and under the
        risk-neutral probability for the rate $r$. Find their limit as `dt` shrinks.
    """,
    parameters=[mu, r, sigma, dt],
    requires=straddled(mu) | straddled(r),
    outputs={
        p: "the real-world probability of an up move",
        variance_rate_p: "the variance of the log return divided by dt, under p",
        variance_rate_q: "the same, under the risk-neutral probability",
        limit: "their common limit",
    },
    symbolic_route=under_both_measures,
    numeric_route=searched_under_both,
    methods=METHODS,
    printed=lambda: {p: (exp(mu * dt) - exp(-sigma * sqrt(dt))) / (2 * sp.sinh(sigma * sqrt(dt)))},
    properties=[
        Property(
            "Under either measure the tree's variance stays below its limit.",
            [Le(rate, limit, evaluate=False) for rate in (variance_rate_p, variance_rate_q)],
        )
    ],
    mistakes=[
        Mistake("Your real-world share earns only the interest rate.", inputs={mu: r}),
        Mistake(
            "Your variances are second moments: the mean has not been taken out.",
            {variance_rate_p: sigma**2, variance_rate_q: sigma**2},
        ),
    ],
)

months = positive("months", 1, draw=(0.25, 12), about="the months in one step")

example_9_6 = TwoRoutes(
    "bootcamp.example-9.6",
    title="The factors for one month",
    source=BOOTCAMP[9].at("Example 9.6"),
    statement=r"""
        A share with no dividends has volatility $\sigma$ a year. Find the Cox–Ross–Rubinstein
        factors, with $d = 1/u$, for a step of `months` months. A month is a twelfth of a year.
    """,
    parameters=[sigma.at(0.2), months],
    outputs={
        u: "the up factor, not rounded",
        d: Output("the down factor, not rounded", may_use={"u": "u"}),
    },
    symbolic_route=lambda: Derivation(
        {x: calibrated().quantities[x].subs(dt, months / 12) for x in (u, d)},
        [calibrated().steps[0], Step("In years, one step lasts", Eq(dt, months / 12))],
    ),
    numeric_route=lambda p: as_floats(step_by_search(p.sigma, 0, p.months / 12)),
    methods=METHODS,
    printed={u: "1.06", d: "0.94"},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$d \approx e^{0.2\sqrt{1/12}} = 0.94$",
            correct=r"$d \approx e^{-0.2\sqrt{1/12}} = 0.94$",
            why="Without its minus sign, the expression is $u$. The figure beside it is right.",
            claim={d: exp(sigma * sqrt(months / 12))},
        )
    ],
    properties=[RECOMBINES],
    mistakes=[
        Mistake(WRONG_JUMP, {u: exp(sigma * months / 12), d: exp(-sigma * months / 12)}),
        Mistake("Your step is counted in years, not in months.", inputs={months: 12 * months}),
    ],
)
