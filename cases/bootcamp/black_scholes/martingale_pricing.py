"""Prices as risk-neutral means: the change of measure, and the hedge."""

from typing import Any

import numpy as np
import sympy as sp
from sympy import Eq, Expr, Lt, exp, log, sqrt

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
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.families.pricing import ContingentClaim, K, Market, S, T, q, r, sigma
from oracle.solvers.stochastic import gaussian_expectation
from oracle_cases.bootcamp.black_scholes.textbook import worked
from oracle_cases.bootcamp.derivatives.vanilla import CALL, CURRENCY, by_quadrature, mu
from oracle_cases.sources import BOOTCAMP

w = real("w", 0.42, draw=(-2, 2), about="the value of the real-world Brownian motion at T")
gamma, density, mean_q, call, price, delta = unknowns("gamma density mean_q call price delta")


def change_of_measure(q: Expr) -> Derivation:
    z = sp.Dummy(real=True)
    drift = (mu - sigma**2 / 2) * T
    final, tilt = S * exp(drift + sigma * sqrt(T) * z), exp(-gamma * sqrt(T) * z)
    weight = tilt / gaussian_expectation(tilt, z)
    mean = gaussian_expectation(weight * final, z)
    [risk_price] = sp.solve(sp.expand_log(log(mean * exp((q - r) * T) / S)), gamma)
    exercised = -(log(S / K) + drift) / (sigma * sqrt(T))
    value = gaussian_expectation(exp(-r * T) * weight * (final - K), z, lower=exercised)

    def under_q(formula: Expr) -> Expr:
        # Multiplying out lets the real-world drift cancel from every exponent and tail.
        formula = formula.xreplace({gamma: risk_price})
        parts = formula.atoms(exp, sp.erfc)
        return formula.xreplace(
            {x: x.func(sp.factor_terms(x.args[0].expand(log=False))) for x in parts}
        )

    on_the_path = sp.powsimp(weight.xreplace({z: w / sqrt(T)}))
    steps = [
        Step(
            "Tilt the law of $W_T$ exponentially, keeping its mass at 1.", Eq(density, on_the_path)
        ),
        Step(
            "Choose the tilt under which the asset earns the interest rate.", Eq(gamma, risk_price)
        ),
    ]
    quantities = {
        gamma: risk_price,
        density: on_the_path.xreplace({gamma: risk_price}),
        mean_q: under_q(mean),
        call: under_q(value),
    }
    return Derivation(quantities, steps)


def reweighted_quadrature(p: Values) -> dict[Expr, float]:
    from scipy.integrate import fixed_quad
    from scipy.optimize import brentq

    median, spread = p.S * np.exp((p.mu - p.sigma**2 / 2) * p.T), p.sigma * np.sqrt(p.T)

    def likelihood_ratio(z: Any, shift: float) -> Any:
        return np.exp((z**2 - (z + shift) ** 2) / 2)

    def mean_gain(shift: float, strike: float) -> float:
        """Return the reweighted mean of max(S_T - strike, 0). Z never passes 37 in floats."""

        def weighted(z: np.ndarray) -> np.ndarray:
            weights = likelihood_ratio(z, shift) * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
            return weights * (median * np.exp(spread * z) - strike)

        lowest = np.clip(np.log(strike / median) / spread, -37, 37)
        return fixed_quad(weighted, lowest, 37, n=300)[0]

    forward = p.S * np.exp((p.r - p.get("q", 0)) * p.T)
    shift = brentq(lambda x: mean_gain(x, 0) - forward, -15, 15)
    return {
        gamma: shift / np.sqrt(p.T),
        density: likelihood_ratio(p.get("w", 0) / np.sqrt(p.T), shift),
        mean_q: mean_gain(shift, 0),
        call: np.exp(-p.r * p.T) * mean_gain(shift, p.K),
    }


METHODS = (
    "Exact real-world means, weighted by the density that makes the discounted asset a martingale.",
    "A root finder shifts the normal law until the asset earns the interest rate, in quadrature.",
)
DRIFT_IS_IRRELEVANT = Property(
    "The call's price does not depend on the real-world drift.",
    lambda p, a, solve: close(a.call, solve(mu=p.mu + 0.05).call),
)


REAL_WORLD_PRICES = [
    Mistake(
        "You average the payoff under the real-world drift, with no change of measure.",
        lambda p, a: {call: by_quadrature(p, dividend_yield=p.r - p.mu)["price"]},
    ),
    Mistake(
        "Your price has the real-world drift where the interest rate belongs.",
        lambda p, a: {call: by_quadrature(p, rate=p.mu)["price"]},
    ),
    Mistake(
        "Your d1 and d2 have the real-world drift where the interest rate belongs.",
        lambda p, a: {call: worked(p, b=p.mu - p.get("q", 0))["call"]},
    ),
]


market_price_of_risk = TwoRoutes(
    "bootcamp.market-price-of-risk",
    title="The market price of risk",
    source=BOOTCAMP[10].at("§10.1.5, step 1"),
    statement=r"""
        Under $P$ a share follows $dS = \mu S\,dt + \sigma S\,dW$, and the interest rate is $r$.
        Find the constant $\gamma$ such that the discounted share is a martingale under the measure
        $Q$ for which $W_t + \gamma t$ is a Brownian motion. Find $dQ/dP$ on a path with $W_T = w$.
        Price a European call with strike $K$ and $T$ years to expiry, as a $P$-mean of its
        discounted payoff weighted by that density.
    """,
    parameters=[S, K, r, sigma, T, mu, w],
    outputs={
        gamma: "the market price of risk",
        density: Output("dQ/dP on that path", may_use={"gamma": "gamma"}),
        call: "today's price of the call",
    },
    symbolic_route=lambda: change_of_measure(0),
    numeric_route=reweighted_quadrature,
    methods=METHODS,
    printed=lambda: {gamma: (mu - r) / sigma, density: exp(-gamma * w - gamma**2 * T / 2)},
    properties=[
        Property(
            "The share's excess return is the reward for its volatility.",
            Eq(mu, r + gamma * sigma, evaluate=False),
        ),
        DRIFT_IS_IRRELEVANT,
    ],
    mistakes=[
        *REAL_WORLD_PRICES,
        Mistake("Your density shifts the drift the wrong way.", inputs={w: -w}),
        Mistake("Your density does not have a mean of 1.", {density: exp(-gamma * w)}),
        Mistake("You divide by a variance, where a deviation belongs.", {gamma: gamma / sigma}),
    ],
)

garman_kohlhagen_martingale = TwoRoutes(
    "bootcamp.garman-kohlhagen-martingale",
    title="Martingale pricing with a yield",
    source=BOOTCAMP[10].at("§10.2, self-exercise"),
    statement=r"""
        Under $P$ an asset's quoted price follows $dS = \mu S\,dt + \sigma S\,dW$, and it also pays
        a continuous yield $q$. The interest rate is $r$. Find the market price of risk $\gamma$,
        such that $W_t + \gamma t$ is a Brownian motion under the risk-neutral measure $Q$. Find the
        $Q$-mean of the quoted price in $T$ years, and the price of a European call struck at $K$.
    """,
    parameters=[*CURRENCY, mu.at(0.039)],
    outputs={
        gamma: "the market price of risk",
        mean_q: "the Q-mean of the quoted price at T, not discounted",
        call: "today's price of the call",
    },
    symbolic_route=lambda: change_of_measure(q),
    numeric_route=reweighted_quadrature,
    methods=METHODS,
    properties=[
        Property(
            "With its yield reinvested, the discounted asset is a martingale.",
            Eq(mean_q * exp((q - r) * T), S, evaluate=False),
        ),
        DRIFT_IS_IRRELEVANT,
    ],
    mistakes=[
        Mistake("Your asset's return leaves out its yield.", inputs={q: 0}),
        *REAL_WORLD_PRICES,
    ],
)

S_t = S.at(111.2, name="S_t", about="the share price at date t")
t = nonnegative("t", 0.35, draw=(0.05, 1.5), about="today's date, in years")
value, discounted_value, phi, psi = unknowns("value discounted_value phi psi")

martingale_replication = ContingentClaim(
    "bootcamp.martingale-replication",
    title="The hedge that the martingale approach gives",
    source=BOOTCAMP[10].at("§10.1.5, steps 2–5"),
    statement=r"""
        A European call with strike $K$ matures at the date $T$. At the date $t$ the share costs
        $S_t$; it has volatility $\sigma$ and no dividends. A money account began at 1 on date 0,
        and earns the continuous rate $r$. Find the call's value at $t$, that value discounted to
        date 0, and the shares and the units of the money account that copy the call.
    """,
    parameters=[
        S_t,
        K.at(97.5, draw=(0.4 * S_t, 2.5 * S_t)),
        r,
        sigma,
        t,
        T.at(0.83, draw=(t + 0.1, t + 2.5), about="the date of maturity"),
    ],
    requires={Lt(t, T, evaluate=False): "the call has to be alive"},
    payoff=CALL,
    market=Market(S_t, r, sigma, T - t),
    outputs={
        value: Output("the call's value at t", "price"),
        discounted_value: Output("that value, discounted to date 0", exp(-r * t) * price),
        phi: Output("the shares held", "delta"),
        psi: Output(
            "the units of the money account held, negative if borrowed",
            exp(-r * t) * (price - delta * S_t),
        ),
    },
    errata=[
        Erratum(
            kind="misprint",
            printed=r"Step 5 sets $\phi_t = V_t^* - \phi_t S_t^*$.",
            correct=r"$\psi_t = V_t^* - \phi_t S_t^*$",
            why="The right side is the holding of cash. The shares were fixed in step 4.",
            claim={phi: discounted_value - phi * exp(-r * t) * S_t},
        ),
        Erratum(
            kind="misprint",
            printed="The share price at $t + dt$ is discounted by $e^{-r(r + dt)}$.",
            correct="The factor is $e^{-r(t + dt)}$.",
            why="Discounting runs over the time since date 0.",
        ),
    ],
    properties=[
        Property(
            "The shares and the money account are worth what the call is.",
            Eq(phi * S_t + psi * exp(r * t), value, evaluate=False),
        ),
        Property(
            "Discounted to date 0, a unit of the account is worth one.",
            Eq(phi * exp(-r * t) * S_t + psi, discounted_value, evaluate=False),
        ),
    ],
    mistakes=[
        Mistake("You take T as the time left, but it is a date.", inputs={T: T + t}),
        Mistake(
            "Your psi is an amount of cash, not units of the account.", {psi: psi * exp(r * t)}
        ),
    ],
)
