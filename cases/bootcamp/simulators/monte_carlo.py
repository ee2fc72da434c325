"""Pricing a call by simulation."""

from dataclasses import replace
from typing import Any

import numpy as np
from sympy import Max, Symbol, exp, log, sqrt

from oracle.case import (
    Derivation,
    Mistake,
    Output,
    Property,
    Sample,
    Step,
    Values,
    integer,
    positive,
    real,
    unknowns,
)
from oracle.families.stochastic import Simulator
from oracle.solvers.stochastic import gaussian_expectation
from oracle.solvers.stochastic.laws import FARTHEST_NORMAL, Estimate
from oracle_cases.sources import BOOTCAMP

S0 = positive("S0", 103.7, draw=(20, 200), about="the share's price today")
K = positive("K", 97.5, draw=(0.8 * S0, 1.1 * S0), about="the strike")
r = real("r", 0.08, draw=(0.06, 0.1), about="the continuously compounded rate")
sigma, T = positive("sigma", 0.27, draw=(0.2, 0.3)), positive("T", 2.0, draw=(1.8, 2.5))
n_paths = integer("n_paths", 200_000, draw=[200_000, 250_000], minimum=100, maximum=10**8)


def _payoff_moments() -> dict[str, Any]:
    (z,) = unknowns("z")
    drift, spread = (r - sigma**2 / 2) * T, sigma * sqrt(T)
    gain = exp(-r * T) * (S0 * exp(drift + spread * z) - K)
    in_the_money = (log(K / S0) - drift) / spread
    mean, square = (gaussian_expectation(x, z, lower=in_the_money) for x in (gain, gain**2))
    largest = Max(gain.subs(z, FARTHEST_NORMAL), 0)
    return {"price": {"mean": mean, "variance": square - mean**2, "largest": largest}}


def _payoff_moments_from_tails(p: Values) -> dict[str, Any]:
    from scipy.integrate import quad
    from scipy.special import ndtr

    discount, spread = np.exp(-p.r * p.T), p.sigma * np.sqrt(p.T)
    median = p.S0 / discount * np.exp(-(spread**2) / 2)

    def chance_above(gain: float) -> float:
        return ndtr(np.log(median / (p.K + gain / discount)) / spread)

    mean = quad(chance_above, 0, np.inf, epsrel=1e-11)[0]
    square = quad(lambda gain: 2 * gain * chance_above(gain), 0, np.inf, epsrel=1e-11)[0]
    largest = discount * max(median * np.exp(spread * FARTHEST_NORMAL) - p.K, 0)
    return {"price": {"mean": mean, "variance": square - mean**2, "largest": largest}}


def _undiscounted(p: Values, a: Values) -> dict[str, Estimate]:
    law, growth = a.price, np.exp(p.r * p.T)
    grown = {"mean": law.mean * growth, "largest": law.largest * growth}
    return {"price": replace(law, variance=law.variance * growth**2, **grown)}


monte_carlo_call = Simulator(
    "bootcamp.monte-carlo-call",
    title="A call's price by Monte Carlo",
    source=BOOTCAMP[10].at("§10.1.5"),
    statement=r"""
        A share without dividends follows a geometric Brownian motion from $S_0$, with volatility
        $\sigma$, and the continuous interest rate is $r$. Use `rng`, a NumPy generator, to draw
        `n_paths` risk-neutral values of $S_T$. From them, estimate today's price of a European
        call with strike $K$ and maturity $T$. Your estimate must be within sampling error of the
        true price.""",
    parameters=[S0, K, r, sigma, T, n_paths],
    symbolic_route=lambda: Derivation(
        _payoff_moments(),
        [
            Step(
                "With $z$ standard normal, the final price under the risk-neutral measure is",
                S0 * exp((r - sigma**2 / 2) * T + sigma * sqrt(T) * Symbol("z")),
            ),
            Step("Integrate the discounted payoff, and its square, where that price exceeds $K$."),
        ],
    ),
    numeric_route=_payoff_moments_from_tails,
    methods=(
        "The discounted payoff's mean and variance are Gaussian expectations.",
        "The payoff's tail probabilities are integrated.",
    ),
    outputs={"price": Output("your estimate of the price", kind=Sample(Estimate, "a number"))},
    properties=[
        Property(
            "A call is worth less than the share, and more than a forward at the strike.",
            lambda p, a: p.S0 - p.K * np.exp(-p.r * p.T) < a.price.values < p.S0,
        )
    ],
    mistakes=[
        Mistake(
            "Your logarithm drifts as fast as the price.", inputs={S0: S0 * exp(sigma**2 * T / 2)}
        ),
        Mistake("This is the mean payoff at maturity, and not its value today.", _undiscounted),
        Mistake(
            "You take the variance of W(T) for its standard deviation.",
            inputs={sigma: sigma * sqrt(T), S0: S0 * exp(sigma**2 * T * (T - 1) / 2)},
        ),
    ],
)
