"""Geometric Brownian motion as a model of a share (§7.2.3, §9.2, §10.1.2, §10.2)."""

from typing import Any

import numpy as np
from sympy import Eq, Expr, exp, log, sqrt

from oracle.case import (
    Mistake,
    Output,
    Property,
    Values,
    close,
    nonnegative,
    positive,
    real,
    unknowns,
)
from oracle.families.stochastic import ItoCalculus
from oracle.solvers.stochastic import Drift, ItoProcess, Mean, Probability, Value, Variance, W
from oracle_cases.bootcamp.probability.dates import horizon as t, w
from oracle_cases.sources import BOOTCAMP

S0 = positive("S0", 103.7, draw=(10, 200), about="the price at date 0")
mu, alpha = real("mu", 0.091, draw=(-0.1, 0.2)), real("alpha", 0.087, draw=(-0.1, 0.2))
sigma = positive("sigma", 0.27, draw=(0.1, 0.6), about="the volatility")
r = real("r", 0.043, draw=(-0.02, 0.1), about="the continuously compounded rate")
mean, variance, log_mean, log_variance = unknowns("mean variance log_mean log_variance")


def share(drift: Expr, volatility: Expr = sigma, start: Expr = S0) -> ItoProcess:
    return ItoProcess("S", start, lambda t, S: drift * S, lambda t, S: volatility * S)


value, log_drift = unknowns("value log_drift")

gbm_solution = ItoCalculus(
    "bootcamp.gbm-solution",
    title="Solving the equation of geometric Brownian motion",
    source=BOOTCAMP[7].at("§7.2.3"),
    statement=r"""
        Solve $dS = \alpha S\,dt + \sigma S\,dW$ from $S_0$. Find $S_t$ on a path with $W_t = w$,
        and the drift of $\ln S$ per unit of time.""",
    parameters=[S0.at(48.3), alpha, sigma.at(0.31), t.at(1.37), w.at(0.83)],
    outputs={
        value: Output("S(t), where W(t) = w", Value(share(alpha)(t), given={W(t): w})),
        log_drift: Output("the coefficient of dt in d ln S", Drift(log(share(alpha)(t)))),
    },
    printed={
        value: S0 * exp((alpha - sigma**2 / 2) * t + sigma * w),
        log_drift: alpha - sigma**2 / 2,
    },
    properties=[
        Property(
            "The logarithm is a Brownian motion with drift.",
            Eq(value, S0 * exp(log_drift * t + sigma * w)),
        )
    ],
    mistakes=[Mistake("Itô's term has the wrong sign.", inputs={alpha: alpha + sigma**2})],
)


def _mean_and_median(axes: Any, p: Values, a: Values) -> None:
    spread = np.sqrt(a.log_variance)
    z = np.linspace(-4, 3, 200)
    prices = np.exp(a.log_mean + spread * z)
    axes.plot(prices, np.exp(-(z**2) / 2) / (prices * spread * np.sqrt(2 * np.pi)))
    axes.axvline(a.mean, color="C1", label="mean")
    axes.axvline(np.exp(a.log_mean), color="C2", linestyle="--", label="median")
    axes.set(xlabel="price at T", ylabel="density")
    axes.legend()


T = nonnegative("T", 1.74, draw=(0.1, 4), about="the date")
any_sigma = nonnegative("sigma", 0.31, draw=(0.1, 0.6), about="the volatility", also=[0])
S_T = share(mu, any_sigma)(T)

gbm = ItoCalculus(
    "bootcamp.gbm",
    title="The moments of geometric Brownian motion",
    source=BOOTCAMP[7].at("§7.2.3, §10.1.2"),
    statement=r"""
        A price follows $dS = \mu S\,dt + \sigma S\,dW$ from $S_0$. Find the mean and variance of
        $S_T$, and those of $\ln S_T$.""",
    parameters=[S0.at(48.3), mu.at(0.087), any_sigma, T],
    outputs={
        mean: Output("E[S(T)]", Mean(S_T)),
        variance: Output("Var(S(T))", Variance(S_T)),
        log_mean: Output("E[ln S(T)]", Mean(log(S_T))),
        log_variance: Output("Var(ln S(T))", Variance(log(S_T))),
    },
    printed={
        mean: S0 * exp(mu * T),
        variance: S0**2 * exp(2 * mu * T) * (exp(sigma**2 * T) - 1),
        log_mean: log(S0) + (mu - sigma**2 / 2) * T,
        log_variance: sigma**2 * T,
    },
    properties=[
        Property("Discounted at mu, the price is a martingale.", Eq(mean * exp(-mu * T), S0)),
        Property(
            "The price is lognormal.",
            [
                Eq(mean, exp(log_mean + log_variance / 2)),
                Eq(variance + mean**2, mean**2 * exp(log_variance)),
            ],
        ),
    ],
    mistakes=[Mistake("You take sigma for a variance.", inputs={sigma: sqrt(sigma)})],
    figure=_mean_and_median,
)

dt = positive("dt", 0.083, draw=(0.004, 0.5), about="the length of a step, in years")
gross_return = share(r, start=1)(dt)
(mean_ratio,) = unknowns("mean_ratio")

gbm_step_moments = ItoCalculus(
    "bootcamp.gbm-step-moments",
    title="One step of a risk-neutral geometric Brownian motion",
    source=BOOTCAMP[9].at("§9.2, (9.6)"),
    statement=r"""
        A price follows $dS = r S\,dt + \sigma S\,dW$ from $S_0 = 1$, so that $S_{dt}$ is its gross
        return over a step of `dt` years. Find the mean of $S_{dt}$, and the mean and variance of
        $\ln S_{dt}$.""",
    parameters=[r, sigma, dt],
    outputs={
        mean_ratio: Output("E[S(dt)]", Mean(gross_return)),
        log_mean: Output("E[ln S(dt)]", Mean(log(gross_return))),
        log_variance: Output("Var(ln S(dt))", Variance(log(gross_return))),
    },
    printed={
        mean_ratio: exp(r * dt),
        log_mean: (r - sigma**2 / 2) * dt,
        log_variance: sigma**2 * dt,
    },
    properties=[
        Property("The return is lognormal.", Eq(log(mean_ratio), log_mean + log_variance / 2))
    ],
    mistakes=[
        Mistake("You scale the noise by the step.", {log_variance: sigma**2 * dt**2}),
        Mistake("Your interest is simple, not continuous.", {mean_ratio: 1 + r * dt}),
    ],
)

B0 = positive("B0", 1, draw=(0.5, 100), about="the money account at date 0")
x = positive("x", 97.5, draw=(S0 * exp(-2 * sigma * sqrt(t)), S0 * exp(2 * sigma * sqrt(t))))
S, B = share(mu), ItoProcess("B", B0, drift=lambda t, B: r * B)
(account,) = unknowns("money_account")

black_scholes_assets = ItoCalculus(
    "bootcamp.black-scholes-assets",
    title="The two assets of the Black–Scholes model",
    source=BOOTCAMP[10].at("§10.1.2, (10.1)–(10.2)"),
    statement=r"""
        A share follows $dS = \mu S\,dt + \sigma S\,dW$ from $S_0$, and a money account follows
        $dB = rB\,dt$ from $B_0$. Find the mean and variance of $\ln S_t$, the real-world
        probability that $S_t \le x$, and $B_t$.""",
    parameters=[S0, mu, sigma, r, B0, t.at(0.83), x],
    outputs={
        log_mean: Output("E[ln S(t)]", Mean(log(S(t)))),
        log_variance: Output("Var(ln S(t))", Variance(log(S(t)))),
        "cdf": Output("P(S(t) ≤ x)", Probability(S(t) <= x)),
        account: Output("B(t)", Value(B(t))),
    },
    printed={
        log_mean: log(S0) + (mu - sigma**2 / 2) * t,
        log_variance: sigma**2 * t,
        account: B0 * exp(r * t),
    },
    properties=[
        Property(
            "The mean of the logarithm is the logarithm of the median.",
            lambda p, a, solve: close(solve(x=np.exp(a.log_mean)).cdf, 0.5),
        )
    ],
    mistakes=[
        Mistake("This is the risk-neutral law, not the real-world one.", inputs={mu: r}),
        Mistake("You compound once a year.", {account: B0 * (1 + r) ** t}),
    ],
)

q = real("q", 0.019, draw=(0.005, 0.08), about="the continuous dividend yield")
holding = ItoProcess("N", 1, drift=lambda t, N: q * N)(t) * S(t)
price, total_value, total_drift, total_mean = unknowns("price total_value total_drift total_mean")

total_return_asset = ItoCalculus(
    "bootcamp.total-return-asset",
    title="A share with its dividends reinvested",
    source=BOOTCAMP[10].at("§10.2, (10.11)"),
    statement=r"""
        A share's quoted price follows $dS = \mu S\,dt + \sigma S\,dW$ from $S_0$, and it pays
        dividends $qS\,dt$. A holding begins as one share, and every dividend buys more. On a path
        with $W_t = w$, find the quoted price and the holding's value $V_t$. Find also the
        coefficient of $dt$ in $dV/V$, and the mean of $V_t$ over all paths.""",
    parameters=[S0, mu.at(0.072), q, sigma, t.at(0.83), w],
    outputs={
        price: Output("S(t), where W(t) = w", Value(S(t), given={W(t): w})),
        total_value: Output("V(t), where W(t) = w", Value(holding, given={W(t): w})),
        total_drift: Output(
            "the coefficient of dt in dV/V",
            Drift(holding, given={W(t): w}) / Value(holding, given={W(t): w}),
        ),
        total_mean: Output("E[V(t)]", Mean(holding)),
    },
    printed={total_value: S0 * exp((mu + q - sigma**2 / 2) * t + sigma * w), total_drift: mu + q},
    properties=[
        Property("The number of shares grows at the yield.", Eq(total_value, price * exp(q * t))),
        Property("The mean grows at the drift.", Eq(total_mean, S0 * exp(total_drift * t))),
    ],
    mistakes=[
        Mistake("Your holding earns no dividends.", inputs={q: 0}),
        Mistake("You read mu as the total return, dividends included.", inputs={mu: mu - q}),
    ],
)
