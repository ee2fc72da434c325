"""Itô's formula (§7.2.2)."""

from sympy import Eq, Expr, exp, sqrt

from oracle.case import Mistake, Output, Property, close, nonnegative, positive, real, unknowns
from oracle.families.stochastic import ItoCalculus
from oracle.solvers.stochastic import Diffusion, Drift, ItoProcess, Value, W
from oracle_cases.bootcamp.probability import dates
from oracle_cases.sources import BOOTCAMP

t, w = dates.horizon.at(1.37), dates.w.at(0.83)
value, drift, diffusion, integral = unknowns("value drift diffusion integral")
SEEN = {W(t): w}


def _differential(of: Expr, given: dict[Expr, Expr], **may_use: str) -> dict[Expr, Output]:
    return {
        drift: Output("the coefficient of dt", Drift(of, given=given), may_use=may_use),
        diffusion: Output("the coefficient of dW", Diffusion(of, given=given), may_use=may_use),
    }


a, b = real("a", 0.83, draw=(0.1, 2)), real("b", 1.9, draw=(0.5, 3))
c, k = real("c", 0.37, draw=(0.1, 1)), real("k", 0.21, draw=(-0.5, 0.5))
x = nonnegative("x", 1.42, draw=(0.2, 3), why="the noise has no real size below zero")
X = ItoProcess("X", x, drift=lambda t, X: a * (b - X), diffusion=lambda t, X: c * sqrt(X))
now = nonnegative("t", 0.63, draw=(0.1, 3), about="the date")

ito_formula = ItoCalculus(
    "bootcamp.ito-formula",
    title="Itô's formula",
    source=BOOTCAMP[7].at("§7.2.2"),
    statement=r"""
        Let $dX = a(b - X)\,dt + c\sqrt{X}\,dW$ and $Z_t = e^{-kt} X_t^3$. Find the coefficients of
        $dt$ and $dW$ in $dZ$, at time $t$ and where $X_t = x$.""",
    parameters=[a, b, c, k, now, x],
    outputs=_differential(exp(-k * now) * X(now) ** 3, given={X(now): x}),
    properties=[
        Property(
            "Reversing the noise reverses the dW term, and leaves the drift alone.",
            lambda p, a, solve: close(list(solve(c=-p.c).values()), [a.drift, -a.diffusion]),
        )
    ],
    mistakes=[
        Mistake("You miss that Z depends on time itself.", {drift: drift + k * exp(-k * t) * x**3}),
        Mistake(
            "Your second-order term is twice too large.",
            {drift: drift + 3 * c**2 * x**2 * exp(-k * t)},
        ),
    ],
)

I = ItoProcess("I", diffusion=lambda t, I: W(t))

example_7_4 = ItoCalculus(
    "bootcamp.example-7.4",
    title="The differential of squared Brownian motion",
    source=BOOTCAMP[7].at("Example 7.4"),
    statement=r"""
        For a standard Brownian motion $W$, find the coefficients of $dt$ and $dW$ in $d(W_t^2)$,
        where $W_t = w$. Integrate the equation to find $\int_0^t W\,dW$ on such a path.""",
    parameters=[t, w],
    outputs=_differential(W(t) ** 2, SEEN) | {integral: Output("∫ W dW", Value(I(t), given=SEEN))},
    printed={drift: 1, diffusion: 2 * w, integral: (w**2 - t) / 2},
    properties=[Property("The two terms add up to W².", Eq(drift * t + 2 * integral, w**2))],
    mistakes=[Mistake("Your second-order term is twice too large.", {drift: 2})],
)

exercise_7_1 = ItoCalculus(
    "bootcamp.exercise-7.1",
    title="The differential of squared Brownian motion, less time",
    source=BOOTCAMP[7].at("Exercise 7.1"),
    statement="""
        For a standard Brownian motion $W$, find the coefficients of $dt$ and $dW$ in
        $d(W_t^2 - t)$, where $W_t = w$.""",
    parameters=[t, w.at(0.67)],
    outputs=_differential(W(t) ** 2 - t, SEEN),
    properties=[
        Property("A martingale has no drift.", Eq(drift, 0)),
        Property("Subtracting time leaves the noise of W² as it was.", Eq(diffusion, 2 * w)),
    ],
    mistakes=[Mistake("You miss that the function depends on time itself.", {drift: 1})],
)

alpha, sigma = real("alpha", 0.087, draw=(-0.2, 0.3)), positive("sigma", 0.31, draw=(0.1, 0.8))
S = exp((alpha - sigma**2 / 2) * t + sigma * W(t))

exercise_7_2 = ItoCalculus(
    "bootcamp.exercise-7.2",
    title="The differential of a geometric Brownian motion",
    source=BOOTCAMP[7].at("Exercise 7.2"),
    statement=r"""
        Let $S_t = e^{(\alpha - \sigma^2/2) t + \sigma W_t}$ for a standard Brownian motion $W$.
        Where $W_t = w$, find $S_t$ and the coefficients of $dt$ and $dW$ in $dS$ itself, not in
        $dS/S$.""",
    parameters=[alpha, sigma, t, w],
    outputs={value: Output("S(t)", Value(S, given=SEEN))} | _differential(S, SEEN, S="value"),
    properties=[
        Property(
            "Both coefficients are proportional to S.",
            [Eq(drift, alpha * value), Eq(diffusion, sigma * value)],
        )
    ],
    mistakes=[Mistake("These are the coefficients of dS/S.", {drift: alpha, diffusion: sigma})],
)
