"""Simulating Brownian, geometric Brownian and Ornstein–Uhlenbeck paths."""

from dataclasses import replace
from typing import Any

import numpy as np
from sympy import S, sqrt

from oracle.case import Mistake, Property, Values, integer, positive, real
from oracle.families.stochastic import PathSimulator
from oracle.solvers.stochastic import ItoProcess
from oracle_cases.sources import BOOTCAMP

T = positive("T", 2.0, draw=(1.5, 3), about="the last date")
n_steps = integer("n_steps", 8, draw=(2, 12), minimum=1, about="the number of equal steps")
n_paths = integer("n_paths", 10_000, draw=[10_000, 12_000], minimum=100)
GRID = """
    Use `rng`, a NumPy generator, to draw `n_paths` independent paths at the dates
    $0, T/n, \\dots, T$, where $n$ is `n_steps`. Steps can be long, and the values must have exactly
    the law of the process at those dates. Statistical tests judge your draws, so the order in
    which you take random numbers does not matter."""
# With steps of about one, a step's length could not be told from its square root.
NOT_UNIT_STEPS = [abs(T / n_steps - 1) > 0.35]


def averages_to(draws: np.ndarray, mean: float) -> bool:
    """Whether the draws' average is within twelve standard errors of `mean`."""
    return bool(abs(np.mean(draws) - mean) <= 12 * np.std(draws) / np.sqrt(np.size(draws)) + 1e-12)


def _some_paths(axes: Any, p: Values, a: Values) -> None:
    axes.plot(np.linspace(0, p.T, p.n_steps + 1), a.paths.values[:20].T, linewidth=0.8)
    axes.set(xlabel="date", ylabel="value", title="Twenty paths")


simulate_brownian = PathSimulator(
    "bootcamp.simulate-brownian",
    title="Simulating Brownian motion",
    source=BOOTCAMP[6].at("§6.2.1"),
    statement="""
    Simulate a standard Brownian motion $W$."""
    + GRID,
    parameters=[T, n_steps, n_paths],
    draw_if=NOT_UNIT_STEPS,
    process=ItoProcess("W", diffusion=lambda t, W: S.One),
    horizon=T,
    n_steps=n_steps,
    properties=[
        Property(
            "The squared steps of a path add up to T on average.",
            lambda p, a: averages_to((np.diff(a.paths.values) ** 2).sum(axis=1), p.T),
        )
    ],
    figure=_some_paths,
)

S0, mu = positive("S0", 48.3, draw=(10, 200)), real("mu", 0.087, draw=(-0.1, 0.2))
sigma = positive("sigma", 0.45, draw=(0.35, 0.6))

simulate_gbm = PathSimulator(
    "bootcamp.simulate-gbm",
    title="Simulating geometric Brownian motion",
    source=BOOTCAMP[7].at("§7.2.3"),
    statement=r"""
    Simulate the price that follows $dS = \mu S\,dt + \sigma S\,dW$ from $S_0$."""
    + GRID,
    parameters=[S0, mu, sigma, T, n_steps, n_paths],
    draw_if=NOT_UNIT_STEPS,
    also_at=[{sigma: 0.6, T: 3, n_steps: 2}],
    process=ItoProcess("S", S0, drift=lambda t, S: mu * S, diffusion=lambda t, S: sigma * S),
    horizon=T,
    n_steps=n_steps,
    properties=[
        Property(
            "Discounted at the rate mu, the price is a martingale.",
            lambda p, a: averages_to(a.paths.values[:, -1] * np.exp(-p.mu * p.T), p.S0),
        )
    ],
    mistakes=[
        Mistake("Your logarithm drifts as fast as the price.", inputs={mu: mu + sigma**2 / 2}),
        Mistake("Itô's term has the wrong sign.", inputs={mu: mu + sigma**2}),
        Mistake("You take sigma for a variance.", inputs={sigma: sqrt(sigma)}),
    ],
    figure=_some_paths,
)

X0, alpha = real("X0", 0.83, draw=(-2, 2)), positive("alpha", 1.4, draw=(0.5, 2))

simulate_ou = PathSimulator(
    "bootcamp.simulate-ou",
    title="Simulating an Ornstein–Uhlenbeck process",
    source=BOOTCAMP[7].at("§7.2.4"),
    statement=r"""
    Simulate the process that follows $dX = -\alpha X\,dt + \sigma\,dW$ from $X_0$."""
    + GRID,
    parameters=[X0, alpha, sigma.at(0.29, draw=(0.2, 0.6)), T, n_steps, n_paths],
    draw_if=NOT_UNIT_STEPS,
    also_at=[{T: 3, n_steps: 2}],
    process=ItoProcess("X", X0, drift=lambda t, X: -alpha * X, diffusion=lambda t, X: sigma),
    horizon=T,
    n_steps=n_steps,
    properties=[
        Property(
            "Grown at the rate alpha, the process is a martingale.",
            lambda p, a: averages_to(a.paths.values[:, -1] * np.exp(p.alpha * p.T), p.X0),
        )
    ],
    mistakes=[
        Mistake("Your process is pushed away from zero.", inputs={alpha: -alpha}),
        Mistake(
            "Your start fades over a step, but the shocks within that step do not.",
            lambda p, a: {"paths": replace(a.paths, noise=p.sigma * np.sqrt(p.T / p.n_steps))},
        ),
    ],
    figure=_some_paths,
)
