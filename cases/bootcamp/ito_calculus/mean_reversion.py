"""The Ornstein–Uhlenbeck process and Vasicek's short rate (§7.2.4)."""

from typing import Any

import numpy as np
from sympy import Eq, Expr, Symbol, exp, limit, oo

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    close,
    nonnegative,
    positive,
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.families.stochastic import ItoCalculus
from oracle.solvers.stochastic import (
    Diffusion,
    Drift,
    ItoProcess,
    Mean,
    Probability,
    Value,
    Variance,
    exact_answer,
)
from oracle_cases.bootcamp.probability.dates import horizon as t
from oracle_cases.sources import BOOTCAMP

SECTION = BOOTCAMP[7].at("§7.2.4")
X0 = real("X0", 0.83, draw=(-2, 2))
alpha = real("alpha", 0.67, draw=(0.1, 1.5), about="the speed of reversion", also=[0, -0.3])
sigma = positive("sigma", 0.29, draw=(0.1, 0.8), about="the volatility")
mean, variance, value = unknowns("mean variance value")


def _reverting(speed: Expr) -> ItoProcess:
    return ItoProcess("X", X0, drift=lambda t, X: -speed * X, diffusion=lambda t, X: sigma)


X = _reverting(alpha)
NO_REVERSION_IN_THE_NOISE = Mistake(
    "In your variance, old shocks never fade.", {variance: sigma**2 * t}
)

integral = real("integral", 0.94, draw=(-2, 2), about="the Itô integral of exp(alpha s) up to t")
J = ItoProcess("J", diffusion=lambda s, J: exp(alpha * s))
drift, diffusion = unknowns("transformed_drift transformed_diffusion")

ou_solution = ItoCalculus(
    "bootcamp.ou-solution",
    title="Solving the Ornstein–Uhlenbeck equation",
    source=SECTION,
    statement=r"""
        Let $dX = -\alpha X\,dt + \sigma\,dW$ from $X_0$, and $Y_t = e^{\alpha t} X_t$. Find the
        coefficients of $dt$ and $dW$ in $dY$ at time $t$. Then find $X_t$ on a path where
        $\int_0^t e^{\alpha s}\,dW_s$ equals `integral`.""",
    parameters=[X0, alpha, sigma, t, integral],
    outputs={
        drift: Output("the coefficient of dt in dY", Drift(exp(alpha * t) * X(t))),
        diffusion: Output("the coefficient of dW in dY", Diffusion(exp(alpha * t) * X(t))),
        value: Output("X(t)", Value(X(t), given={J(t): integral})),
    },
    printed={drift: 0, diffusion: sigma * exp(alpha * t)},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$X_t = X_0 e^{\alpha t} + \sigma e^{-\alpha t} \int_0^t e^{\alpha s}\,dW_s$",
            correct=r"$X_t = X_0 e^{-\alpha t} + \sigma e^{-\alpha t} \int_0^t e^{\alpha s}\,dW_s$",
            why="Without its minus sign the starting value would grow. The short rate and the "
            "mean that follow are right.",
            claim={value: X0 * exp(alpha * t) + sigma * exp(-alpha * t) * integral},
        )
    ],
    properties=[
        Property("Y changes by its noise alone.", Eq(exp(alpha * t) * value, X0 + sigma * integral))
    ],
    mistakes=[
        Mistake(
            "Your starting value grows where it should fade.",
            {value: value + X0 * (exp(alpha * t) - exp(-alpha * t))},
        ),
        Mistake("Your noise does not fade.", {value: X0 * exp(-alpha * t) + sigma * integral}),
    ],
)


def _in_two_stages(p: Values, a: Values, solve: Any) -> bool:
    halfway = solve(t=p.t / 2)
    return close(a.mean, solve(t=p.t / 2, r0=halfway.mean).mean) and close(
        a.variance, halfway.variance * (1 + np.exp(-p.alpha * p.t))
    )


r0, mu = real("r0", 0.021, draw=(-0.01, 0.1)), real("mu", 0.047, draw=(0.01, 0.08))
volatility = nonnegative("sigma", 0.013, draw=(0.005, 0.05), about="the volatility")
date = nonnegative("t", 2.6, draw=(0.1, 4), about="the date")
rate = ItoProcess("r", r0, drift=lambda t, r: -alpha * (r - mu), diffusion=lambda t, r: volatility)

vasicek = ItoCalculus(
    "bootcamp.vasicek",
    title="Vasicek's short rate",
    source=SECTION,
    statement=r"""
        The short rate follows $dr = -\alpha (r - \mu)\,dt + \sigma\,dW$ from $r_0$. Find the mean
        and variance of $r_t$.""",
    parameters=[r0, mu, alpha.at(0.38), volatility, date],
    outputs={
        mean: Output("E[r(t)]", Mean(rate(date))),
        variance: Output("Var(r(t))", Variance(rate(date))),
    },
    printed={mean: r0 * exp(-alpha * t) + mu * (1 - exp(-alpha * t))},
    properties=[Property("Two half-way forecasts make up the whole one.", _in_two_stages)],
    mistakes=[
        NO_REVERSION_IN_THE_NOISE,
        Mistake("Your rate reverts to zero.", inputs={mu: 0}),
        Mistake(
            "A variance does not fade at the speed of a mean.",
            {variance: sigma**2 * (1 - exp(-alpha * t)) / (2 * alpha)},
        ),
    ],
)

x = real("x", 0.41, draw=(X0 * exp(-alpha * t) - sigma / 2, X0 * exp(-alpha * t) + sigma))

ou_moments = ItoCalculus(
    "bootcamp.ou-moments",
    title="The law of an Ornstein–Uhlenbeck process",
    source=SECTION,
    statement=r"""
        Let $dX = -\alpha X\,dt + \sigma\,dW$ from $X_0$. Find the mean and variance of $X_t$, and
        $P(X_t \le x)$.""",
    parameters=[X0, alpha, sigma, t, x],
    outputs={
        mean: Output("E[X(t)]", Mean(X(t))),
        variance: Output("Var(X(t))", Variance(X(t))),
        "cdf": Output("P(X(t) ≤ x)", Probability(X(t) <= x)),
    },
    printed={
        mean: X0 * exp(-alpha * t),
        variance: sigma**2 * (1 - exp(-2 * alpha * t)) / (2 * alpha),
    },
    properties=[
        Property("The mean is the median.", lambda p, a, solve: close(solve(x=a.mean).cdf, 0.5))
    ],
    mistakes=[
        NO_REVERSION_IN_THE_NOISE,
        Mistake("This variance is the long-run one.", {variance: sigma**2 / (2 * alpha)}),
    ],
)

speed = positive("alpha", 0.67, draw=(0.1, 3), why="without reversion there is no long-run law")


def _as_time_passes() -> Derivation:
    later = _reverting(speed)(t)
    questions = {mean: Mean(later), variance: Variance(later)}
    found = {name: limit(exact_answer(x), t, oo) for name, x in questions.items()}
    steps = [
        Step("At a date $t$, the mean is", exact_answer(questions[mean])),
        Step("The variance is", exact_answer(questions[variance])),
        Step("Let $t$ grow, so that each exponential fades."),
    ]
    return Derivation(found, steps)


def _where_no_probability_flows(p: Values) -> dict[Symbol, float]:
    from scipy.integrate import cumulative_trapezoid

    # The Fokker–Planck equation is at rest where (ln density)' = 2 drift / diffusion^2.
    levels = np.linspace(-10, 10, 401) * p.sigma / np.sqrt(p.alpha)
    density = np.exp(cumulative_trapezoid(-2 * p.alpha * levels / p.sigma**2, levels, initial=0))
    centre = np.average(levels, weights=density)
    return {mean: centre, variance: np.average((levels - centre) ** 2, weights=density)}


ou_stationary = TwoRoutes(
    "bootcamp.ou-stationary",
    title="The long-run law of an Ornstein–Uhlenbeck process",
    source=SECTION,
    statement=r"""
        Let $dX = -\alpha X\,dt + \sigma\,dW$. Find the mean and variance of the law to which $X_t$
        tends as $t$ grows.""",
    parameters=[speed, sigma],
    symbolic_route=_as_time_passes,
    numeric_route=_where_no_probability_flows,
    methods=("The limit of the exact moments.", "The stationary density is integrated."),
    outputs={mean: "the long-run mean", variance: "the long-run variance"},
    printed={mean: 0, variance: sigma**2 / (2 * speed)},
    properties=[
        Property(
            "Reversion removes variance as fast as the noise adds it.",
            Eq(2 * speed * (variance + mean**2), sigma**2),
        )
    ],
    mistakes=[
        Mistake("A variance does not fade at the speed of a mean.", {variance: 2 * variance}),
        Mistake("You return a standard deviation.", {variance: variance**0.5}),
    ],
)
