"""Martingales in discrete and continuous time (§6.3)."""

import math

import numpy as np
from sympy import Eq, Expr, Symbol, exp, solve

from oracle.case import (
    Derivation,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    between,
    close,
    integer,
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.families.stochastic import ItoCalculus
from oracle.solvers.stochastic import Drift, Mean, W
from oracle_cases.bootcamp.probability.dates import IN_ORDER, s, t, w
from oracle_cases.sources import BOOTCAMP

mean, cond_mean, drift = unknowns("mean cond_mean drift")


def _fair_tree(up: float, down: float, discount: float, steps: int) -> tuple[float, float]:
    """The chance of an up move that makes the discounted price fair, and the growth under it."""
    from scipy.optimize import brentq

    chance = brentq(lambda q: discount * (q * up + (1 - q) * down) - 1, 0, 1, xtol=1e-15)
    values = up ** np.arange(steps + 1) * down ** np.arange(steps, -1, -1)
    for _ in range(steps):
        values = chance * values[1:] + (1 - chance) * values[:-1]
    return chance, values[0]


X0 = real("X0", 7.3, draw=(1, 20))
u = between("u", 1, math.inf, default=1.17, draw=(1.05, 1.5), why="no up move offsets a fall")
d = between("d", 0, 1, default=0.91, draw=(0.6, 0.95), why="no down move offsets a rise")
m = integer("m", 2, draw=(0, 5), about="the earlier date")
n = integer("n", 6, draw=(m + 1, m + 8), about="the later date")
p_up, mean_n = unknowns("p_up mean_n")


def _fair_moves() -> dict[Symbol, Expr]:
    growth = p_up * u + (1 - p_up) * d
    [fair] = solve(Eq(growth, 1), p_up)
    growth = growth.subs(p_up, fair).cancel()
    return {p_up: fair, mean_n: X0 * growth**n, cond_mean: X0 * u**m * growth ** (n - m)}


def _fair_moves_on_a_tree(p: Values) -> dict[Symbol, float]:
    (chance, whole), (_, rest) = (_fair_tree(p.u, p.d, 1, steps) for steps in (p.n, p.n - p.m))
    return {p_up: chance, mean_n: p.X0 * whole, cond_mean: p.X0 * p.u**p.m * rest}


martingale_constant_mean = TwoRoutes(
    "bootcamp.martingale-constant-mean",
    title="A multiplicative martingale",
    source=BOOTCAMP[6].at("§6.3.1, §6.3.3"),
    statement="""
        From $X_0$, each step independently multiplies $X$ by $u > 1$ or by $d < 1$. Find the
        probability of $u$ that makes $X$ a martingale. Under it, find the mean of $X_n$, and its
        mean given that the first $m$ steps were all up.""",
    parameters=[X0, u, d, m, n],
    requires={m <= n: "m is the earlier date", X0**2 > 0: "from zero, any probability will do"},
    symbolic_route=lambda: Derivation(
        _fair_moves(),
        [
            Step(
                "In a martingale, one step leaves the mean as it is:",
                Eq(p_up * u + (1 - p_up) * d, 1),
            ),
            Step("So does any number of steps, from any starting value."),
        ],
    ),
    numeric_route=_fair_moves_on_a_tree,
    methods=("The condition for one step is solved.", "A root search, then backward induction."),
    outputs={p_up: "the probability of u", mean_n: "E[X(n)]", cond_mean: "E[X(n) | m steps up]"},
    printed={mean_n: X0},
    properties=[
        Property("A step changes nothing on average.", Eq(p_up * u + (1 - p_up) * d, 1)),
        Property("The best forecast is the latest value.", Eq(cond_mean, X0 * u**m)),
    ],
    mistakes=[
        Mistake("This is the probability of the other move.", {p_up: 1 - p_up}),
        Mistake("Your forecast ignores the steps already taken.", {cond_mean: X0}),
    ],
)

r = real("r", 0.043, draw=(-0.02, 0.15), about="the continuously compounded rate")
(ratio,) = unknowns("expected_ratio")

CONSTANT_MEAN = Eq(exp(-r * n) * ratio, exp(-r * m))

example_6_1 = TwoRoutes(
    "bootcamp.example-6.1",
    title="The expected return when the discounted price is a martingale",
    source=BOOTCAMP[6].at("Example 6.1"),
    statement=r"""
        A share pays no dividends, and its discounted price $e^{-rt} S_t$ is a martingale. For
        dates $m < n$, find $E[S_n / S_m \mid S_0, \dots, S_m]$.""",
    parameters=[r, m, n.at(7)],
    requires={m <= n: "m is the earlier date"},
    symbolic_route=lambda: Derivation(
        {ratio: solve(CONSTANT_MEAN, ratio)[0]},
        [
            Step(
                "The discounted price is a martingale, so",
                CONSTANT_MEAN,
            )
        ],
    ),
    numeric_route=lambda p: {
        ratio: _fair_tree(
            2 ** (1 + 2 * abs(p.r)), 2 ** (-1 - 2 * abs(p.r)), np.exp(-p.r), p.n - p.m
        )[1]
    },
    methods=("The martingale condition is solved.", "Backward induction on one such share's tree."),
    outputs={ratio: "the expected gross return from m to n"},
    properties=[
        Property(
            "Expected returns compound over successive periods.",
            lambda p, a, solve: close(
                a.expected_ratio * solve(m=0, n=p.m).expected_ratio, solve(m=0).expected_ratio
            ),
        )
    ],
    mistakes=[
        Mistake("You treat the undiscounted price as the martingale.", {ratio: 1}),
        Mistake("You compound once a period.", {ratio: (1 + r) ** (n - m)}),
        Mistake("Your return runs from date 0.", {ratio: exp(r * n)}),
    ],
)

lam = real("lam", 0.73, draw=(-1.5, 1.5), about="the constant λ")
X = exp(lam * W(t) - lam**2 * t / 2)

example_6_3 = ItoCalculus(
    "bootcamp.example-6.3",
    title="The exponential martingale",
    source=BOOTCAMP[6].at("Example 6.3"),
    statement=r"""
        Let $X_t = e^{\lambda W_t - \lambda^2 t/2}$ for a standard Brownian motion $W$. For
        $s < t$, find $E[X_t \mid W_s = w]$, the mean $E[X_t]$, and the coefficient of $dt$ in
        $dX_t$.""",
    parameters=[lam, s, t, w],
    requires=IN_ORDER,
    outputs={
        "cond_mean": Output("E[X(t) | W(s) = w]", Mean(X, given={W(s): w})),
        "mean": Output("E[X(t)]", Mean(X)),
        "drift": Output("the coefficient of dt in dX", Drift(X)),
    },
    printed={cond_mean: exp(lam * w - lam**2 * s / 2)},
    properties=[
        Property(
            "A martingale's forecast does not depend on how far ahead it looks.",
            lambda p, a, solve: close(a.cond_mean, solve(t=p.s).cond_mean),
        ),
        Property("A martingale keeps the mean with which it starts.", Eq(mean, 1)),
        Property("A martingale has no drift.", Eq(drift, 0)),
    ],
    mistakes=[
        Mistake(
            "Your exponent has no term in time to offset the convexity.",
            {cond_mean: exp(lam * w + lam**2 * (t - s) / 2), mean: exp(lam**2 * t / 2)},
        )
    ],
)

exercise_6_1 = ItoCalculus(
    "bootcamp.exercise-6.1",
    title="Squared Brownian motion, less time",
    source=BOOTCAMP[6].at("Exercise 6.1"),
    statement=r"""
        Let $X_t = W_t^2 - t$ for a standard Brownian motion $W$. For $s < t$, find
        $E[X_t \mid W_s = w]$ and $E[X_t]$.""",
    parameters=[s, t, w],
    requires=IN_ORDER,
    outputs={
        "cond_mean": Output("E[X(t) | W(s) = w]", Mean(W(t) ** 2 - t, given={W(s): w})),
        "mean": Output("E[X(t)]", Mean(W(t) ** 2 - t)),
    },
    properties=[Property("X is a martingale.", [Eq(cond_mean, w**2 - s), Eq(mean, 0)])],
    mistakes=[Mistake("You count the noise before s as still to come.", {cond_mean: w**2})],
)
