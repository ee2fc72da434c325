"""Section 4.8.1: two ways to model the state of technology."""

from typing import Any

import numpy as np
from sympy import Eq, Matrix, exp, log, solve

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    array,
    between,
    positive,
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.solvers import advance_law, stationary_law
from oracle_cases.sources import BOOTCAMP

p1 = between(
    "p1",
    0,
    1,
    default=0.63,
    draw=(0.05, 0.95),
    closed="both",
    also=[0, 1],
    about="the chance of state 1",
)
dist = array(
    "dist", [0.18, 0.82], draw=(0.05, 1), form="probabilities", about="today's distribution"
)
next_1, next_2, stationary_1, stationary_2 = unknowns("next_1 next_2 stationary_1 stationary_2")


def chain_by_algebra() -> Derivation:
    P = Matrix([[p1, 1 - p1], [p1, 1 - p1]])
    law = Matrix([[stationary_1, stationary_2]])
    stationary = solve([*(law * P - law), sum(law) - 1], list(law))
    following = dict(zip((next_1, next_2), dist.symbols.T * P, strict=True))
    step = Step("Each row of the transition matrix is the law of tomorrow's draw:", P)
    return Derivation(following | stationary, [step])


def chain_by_numbers(p: Values) -> dict[Any, float]:
    P = [[p.p1, 1 - p.p1]] * 2
    found = [*advance_law(p.dist, P), *stationary_law(P)]
    return dict(zip((next_1, next_2, stationary_1, stationary_2), found, strict=True))


times_a_column = dict.fromkeys((next_1, next_2), p1 * dist[0] + (1 - p1) * dist[1]) | dict.fromkeys(
    (stationary_1, stationary_2), 0.5
)

markov_chain = TwoRoutes(
    "bootcamp.markov-chain",
    title="Independent draws as a Markov chain",
    source=BOOTCAMP[4].at("section 4.8.1"),
    statement="""
        Each period, independently of the past, technology is in state 1 with probability $p_1$ and
        in state 2 otherwise. Treating this as a Markov chain, find the distribution one period
        after `dist`, and the stationary distribution.
    """,
    parameters=[p1, dist],
    outputs={
        "next_1": "the probability of state 1 next period",
        "next_2": "the probability of state 2 next period",
        "stationary_1": "the stationary probability of state 1",
        "stationary_2": "the stationary probability of state 2",
    },
    symbolic_route=chain_by_algebra,
    numeric_route=chain_by_numbers,
    methods=(
        "SymPy multiplies by the transition matrix, and solves for its fixed point.",
        "The chain's closed class is found, and its law follows by state elimination.",
    ),
    errata=[
        Erratum(
            kind="wrong",
            printed="A column of probabilities is advanced as $T p$, where the rows of $T$ "
            "sum to one.",
            correct=r"It is advanced as $T^\top p$.",
            why="$T p$ need not sum to one, and its fixed point is uniform whatever $p_1$ is.",
            claim=times_a_column,
        )
    ],
    properties=[
        Property(
            "Probabilities sum to one.",
            [Eq(next_1 + next_2, 1), Eq(stationary_1 + stationary_2, 1)],
        ),
        Property("Independent draws forget the past in one period.", Eq(next_1, stationary_1)),
    ],
    mistakes=[
        Mistake("The matrix multiplies from the wrong side: its rows sum to one.", times_a_column)
    ],
)

rho = between(
    "rho",
    -1,
    1,
    default=0.87,
    draw=(-0.5, 0.98),
    also=[0],
    about="persistence",
    why="the process has no stationary distribution there",
)
mu = real("mu", 0.013, draw=(-0.05, 0.05), about="the mean of the innovation")
sigma = positive("sigma", 0.041, draw=(0.005, 0.3), about="its standard deviation")
A = positive("A", 1.12, draw=(0.5, 2), about="today's level of technology")
eps = real("eps", -0.027, draw=(-0.2, 0.2), about="next period's innovation")
mean_log, var_log, A_next = unknowns("mean_log var_log A_next")


def moments_that_repeat() -> Derivation:
    repeat = [Eq(mean_log, rho * mean_log + mu), Eq(var_log, rho**2 * var_log + sigma**2)]
    found = solve(repeat, [mean_log, var_log]) | {A_next: exp(rho * log(A) + eps)}
    return Derivation(found, [Step("Stationary moments are the same a period later:", repeat)])


def moments_of_past_shocks(p: Values) -> dict[Any, float]:
    weights = p.rho ** np.arange(20_000)
    return {
        mean_log: p.mu * weights.sum(),
        var_log: p.sigma**2 * weights @ weights,
        A_next: p.A**p.rho * np.exp(p.eps),
    }


ar1_process = TwoRoutes(
    "bootcamp.ar1-process",
    title="An AR(1) process for technology",
    source=BOOTCAMP[4].at("section 4.8.1"),
    statement=r"""
        Let $\ln A_t = \rho \ln A_{t-1} + \varepsilon_t$, with independent normal innovations of
        mean $\mu$ and standard deviation $\sigma$. Find the stationary mean and variance of
        $\ln A$, and the level that follows the level `A` when the innovation is `eps`.
    """,
    parameters=[rho, mu, sigma, A, eps],
    outputs={
        "mean_log": "the stationary mean of ln A",
        "var_log": "the stationary variance of ln A",
        "A_next": Output("next period's level of technology, not its logarithm", definition=True),
    },
    symbolic_route=moments_that_repeat,
    numeric_route=moments_of_past_shocks,
    methods=(
        "SymPy solves for the mean and variance that repeat themselves.",
        "The process is written as a sum of past innovations, whose moments are added up.",
    ),
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The level is $\exp(A_t)$.",
            correct=r"It is $\exp(\ln A_t)$.",
            why=r"In this notation $A_t$ is already the level.",
            claim={A_next: exp(A_next)},
        ),
        Erratum(
            kind="wrong",
            printed="Over time the fluctuations even out and vanish as white noise.",
            correct=r"The process keeps the variance $\sigma^2 / (1 - \rho^2)$ and the "
            r"autocorrelation $\rho$.",
            why="The effect of any one shock fades, but new shocks keep arriving.",
            claim=var_log <= sigma**2,
        ),
    ],
    properties=[
        Property(
            "The stationary moments are the same a period later.",
            [Eq(mean_log, rho * mean_log + mu), Eq(var_log, rho**2 * var_log + sigma**2)],
        ),
        Property("The level follows the law.", Eq(log(A_next), rho * log(A) + eps)),
    ],
    mistakes=[
        Mistake("Variance scales with the square of persistence.", {var_log: sigma**2 / (1 - rho)}),
        Mistake(
            "These are one innovation's moments, not the process's.",
            {mean_log: mu, var_log: sigma**2},
        ),
        Mistake("The law is linear in the logarithm, not in the level.", {A_next: rho * A + eps}),
    ],
)
