"""The Itô integral: its construction, its mean and its variance (§7.1)."""

import numpy as np
from sympy import Eq, exp, sqrt

from oracle.case import (
    Erratum,
    Mistake,
    Output,
    Property,
    Values,
    close,
    integer,
    positive,
    real,
    unknowns,
)
from oracle.families.stochastic import ItoCalculus
from oracle.solvers.stochastic import ItoProcess, Mean, Probability, Value, Variance, W
from oracle_cases.bootcamp.probability import dates
from oracle_cases.bootcamp.probability.dates import horizon as t, w
from oracle_cases.sources import BOOTCAMP

mean, variance, value, cond_mean = unknowns("mean variance value cond_mean")
n = integer("n", 250, draw=(2, 250), minimum=1, about="the number of equal steps")
I = ItoProcess("I", diffusion=lambda t, I: W(t))


def _sums_of_products(p: Values) -> dict[str, float]:
    """Return moments of sums over all the steps, from the covariance matrix of the changes in W."""
    times = np.linspace(0, p.t, p.n + 1)
    lengths, covariances = np.diff(times), np.diff(np.diff(np.minimum.outer(times, times)), axis=0)
    return {
        "mean_dw2": covariances.trace(),
        "variance_dw2": 2 * (covariances**2).sum(),
        "variance_dwdt": lengths @ covariances @ lengths,
        "sum_dt2": lengths @ lengths,
    }


ito_integral_w_dw = ItoCalculus(
    "bootcamp.ito-integral-w-dw",
    title="The Itô integral of Brownian motion",
    source=BOOTCAMP[7].at("§7.1.1"),
    statement=r"""
        Let $I = \int_0^t W\,dW$ for a standard Brownian motion $W$. Find its value on a path with
        $W_t = w$, and its mean and variance over all paths. Find also $E[(I - S_n)^2]$, where $S_n$
        is the left-endpoint sum on $n$ equal steps.""",
    parameters=[t, w.at(0.83), n],
    outputs={
        value: Output("I, where W(t) = w", Value(I(t), given={W(t): w})),
        mean: Output("E[I]", Mean(I(t))),
        variance: Output("Var(I)", Variance(I(t))),
        # On each step the sum misses an independent copy of the integral over the first step.
        "mse_left_sum": Output("E[(I − Sₙ)²]", n * Mean(I(t / n) ** 2)),
    },
    # The sum misses the integral by half of Σ ΔW² − t.
    numeric_route=lambda p: {"mse_left_sum": _sums_of_products(p)["variance_dw2"] / 4},
    printed={value: (w**2 - t) / 2},
    properties=[
        Property("An Itô integral has mean zero.", Eq(mean, 0)),
        Property(
            "With one step the sum is zero, and each doubling of the steps halves its error.",
            lambda p, a: close(a.mse_left_sum * p.n, a.variance),
        ),
    ],
    mistakes=[
        Mistake("Your integrand has already seen the step.", {value: (w**2 + t) / 2, mean: t})
    ],
)


dt, dW = t / n, W(t / n)

ito_multiplication_rules = ItoCalculus(
    "bootcamp.ito-multiplication-rules",
    title="The multiplication rules of Itô calculus",
    source=BOOTCAMP[7].at("§7.1.1"),
    statement=r"""
        Cut $[0, t]$ into $n$ steps of equal length $\Delta t$, over which a Brownian motion changes
        by $\Delta W$. Find the mean and variance of $\sum (\Delta W)^2$, the variance of
        $\sum \Delta W \Delta t$, and $\sum (\Delta t)^2$.""",
    parameters=[t, n],
    outputs={
        "mean_dw2": Output("E[Σ ΔW²]", n * Mean(dW**2)),
        "variance_dw2": Output("Var(Σ ΔW²)", n * Variance(dW**2)),
        "variance_dwdt": Output("Var(Σ ΔW Δt)", n * Variance(dW * dt)),
        "sum_dt2": Output("Σ Δt²", n * Mean(dt**2)),
    },
    numeric_route=_sums_of_products,
    properties=[
        Property(
            "In the limit the sum of ΔW² is t for certain, and the other two sums vanish.",
            lambda p, a, solve: close(list(solve(n=10**12).values()), [a.mean_dw2, 0, 0, 0]),
        )
    ],
    mistakes=[
        Mistake(
            "You scale the noise by the step.",
            {"mean_dw2": n * dt**2, "variance_dw2": 2 * n * dt**4, "variance_dwdt": n * dt**4},
        )
    ],
)

a, b = real("a", 0.43, draw=(0.2, 2)), real("b", 0.27, draw=(-1, 1), also=[0])
x = real("x", 0.52, draw=(-0.5 * a * sqrt(t), 2 * a * sqrt(t)))
J = ItoProcess("J", diffusion=lambda s, J: a + b * s)

wiener_integral = ItoCalculus(
    "bootcamp.wiener-integral",
    title="The Itô integral of a function of time",
    source=BOOTCAMP[7].at("§7.1.2"),
    statement=r"""
        Let $J = \int_0^t (a + bs)\,dW_s$ for a standard Brownian motion $W$. Find its mean, its
        variance and $P(J \le x)$.""",
    parameters=[a, b, t, x],
    requires={a**2 + b**2 > 0: "otherwise the integral is not random"},
    outputs={
        mean: Output("E[J]", Mean(J(t))),
        variance: Output("Var(J)", Variance(J(t))),
        "cdf": Output("P(J ≤ x)", Probability(J(t) <= x)),
    },
    properties=[
        Property("An Itô integral has mean zero.", Eq(mean, 0)),
        Property("Its law is symmetric.", lambda p, a, solve: close(a.cdf + solve(x=-p.x).cdf, 1)),
    ],
    mistakes=[
        Mistake("You square after integrating.", {variance: (a * t + b * t**2 / 2) ** 2}),
        Mistake("Your integrand keeps its last value throughout.", inputs={a: a + b * t, b: 0}),
    ],
)

t_early, w_early = positive("t_early", 0.35, draw=(0.1, 1)), real("w_early", -0.27, draw=(-2, 2))
t1, w_t1 = positive("t1", 0.8, draw=(t_early + 0.1, t_early + 1)), real("w_t1", 0.46, draw=(-2, 2))
t_late = positive("t_late", 1.45, draw=(t1 + 0.1, t1 + 2))
w_late = real("w_late", 1.17, draw=(-2, 2))
seen = {W(t_early): w_early, W(t1): w_t1, W(t_late): w_late}
late = W(t1) + 2 * (W(t_late) - W(t1))
(value_late, variance_late) = unknowns("value_late variance_late")

example_7_2 = ItoCalculus(
    "bootcamp.example-7.2",
    title="An integrand that jumps once",
    source=BOOTCAMP[7].at("Example 7.2"),
    statement="""
        An integrand is 1 before $t_1$, and 2 from then on. A Brownian path takes the values
        `w_early`, `w_t1` and `w_late` at the times `t_early` $< t_1 <$ `t_late`. Find the Itô
        integral on this path up to `t_early` and up to `t_late`, and the variance of the latter
        over all paths.""",
    parameters=[t_early, w_early, t1, w_t1, t_late, w_late],
    requires={t_early < t1: "t_early comes before the jump", t1 < t_late: "t_late comes after it"},
    outputs={
        "value_early": Output("the integral up to t_early", Value(W(t_early), given=seen)),
        value_late: Output("the integral up to t_late", Value(late, given=seen)),
        variance_late: Output("its variance over all paths", Variance(late)),
    },
    printed={"value_early": w_early, value_late: 2 * w_late - w_t1},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$\int_0^{t_1} dW + \int_0^{t_1} dW + \int_{t_1}^t 2\,dW$",
            correct=r"$\int_0^{t_1} dW + \int_{t_1}^t 2\,dW$",
            why="One integral is spare, and the final expression is right. These limits are "
            "those of the authors' draft: in our copy the spare one runs from $t_1$ to $t$.",
            claim={value_late: 2 * w_t1 + 2 * (w_late - w_t1)},
        )
    ],
    properties=[Property("Itô's isometry holds.", Eq(variance_late, t1 + 4 * (t_late - t1)))],
    mistakes=[
        Mistake(
            "Your integrand is 2 from the start.",
            {value_late: 2 * w_late, variance_late: 4 * t_late},
        ),
        Mistake("You treat W(t1) and W(t_late) as independent.", {variance_late: 4 * t_late + t1}),
    ],
)

T = positive("T", 1.37, draw=(0.1, 4), about="the last date")
error, error_2n = unknowns("integrand_error integrand_error_2n")
# On each step the error of the frozen integrand is a new Brownian motion.
squared_error = ItoProcess("A", drift=lambda t, A: W(t) ** 2)

ito_step_approximation = ItoCalculus(
    "bootcamp.ito-step-approximation",
    title="Approximating an integrand by a simple process",
    source=BOOTCAMP[7].at("§7.1.3"),
    statement=r"""
        Cut $[0, T]$ into $n$ equal steps, and let $C_s$ be a Brownian motion $W$ frozen at the
        start of the step that holds $s$. Find $\int_0^T E[(W_s - C_s)^2]\,ds$, and the same with
        $2n$ steps.""",
    parameters=[T, n.at(40)],
    outputs={
        error: Output("the error with n steps", n * Mean(squared_error(T / n))),
        error_2n: Output("the error with 2n steps", 2 * n * Mean(squared_error(T / (2 * n)))),
    },
    properties=[Property("Twice the steps halve the error.", Eq(error, 2 * error_2n))],
    mistakes=[
        Mistake(
            "You take the error at the end of a step for the error throughout it.",
            {error: 2 * error, error_2n: 2 * error_2n},
        )
    ],
)

ito_integral_martingale = ItoCalculus(
    "bootcamp.ito-integral-martingale",
    title="The conditional mean of an Itô integral",
    source=BOOTCAMP[7].at("§7.1.3"),
    statement=r"""
        Let $I_t = \int_0^t W\,dW$ for a standard Brownian motion $W$. For $s < t$, find
        $E[I_t \mid W_s = w]$ and $E[I_t]$.""",
    parameters=[dates.s, dates.t, w.at(1.21)],
    requires=dates.IN_ORDER,
    outputs={
        cond_mean: Output("E[I(t) | W(s) = w]", Mean(I(t), given={W(dates.s): w})),
        mean: Output("E[I(t)]", Mean(I(t))),
    },
    printed={mean: 0},
    properties=[
        Property(
            "The best forecast of the integral is its present value.",
            lambda p, a, solve: close(a.cond_mean, solve(t=p.s).cond_mean),
        )
    ],
    mistakes=[Mistake("You run the clock on to t but not W.", {cond_mean: (w**2 - t) / 2})],
)

lam = real("lam", 0.43, draw=(-0.6, 0.6), about="the constant λ", also=[0])
of_w, of_exp = unknowns("second_moment_w second_moment_exp")
K = ItoProcess("K", diffusion=lambda t, K: exp(lam * W(t)))

ito_isometry = ItoCalculus(
    "bootcamp.ito-isometry",
    title="Itô's isometry",
    source=BOOTCAMP[7].at("§7.1.3"),
    statement=r"""
        For a standard Brownian motion $W$, find the second moments of $\int_0^t W_s\,dW_s$ and of
        $\int_0^t e^{\lambda W_s}\,dW_s$.""",
    parameters=[t.at(1.37, draw=(0.1, 3)), lam],
    draw_if=[abs(lam) > 0.05],
    outputs={
        of_w: Output("E[(∫ W dW)²]", Mean(I(t) ** 2)),
        of_exp: Output("E[(∫ exp(λW) dW)²]", Mean(K(t) ** 2)),
    },
    properties=[
        Property(
            "The integrands' mean squares rise with time, which bounds the second moments.",
            [of_w <= t**2, of_exp >= t, of_exp <= t * exp(2 * lam**2 * t)],
        )
    ],
    mistakes=[
        Mistake("You square the mean of the integrand.", inputs={lam: lam / sqrt(2)}),
        Mistake(
            "Your integrands keep their last variance throughout.",
            {of_w: t**2, of_exp: t * exp(2 * lam**2 * t)},
        ),
    ],
)
