"""The laws of standard, general and geometric Brownian motion (§6.2)."""

from sympy import Eq, Max, Min, exp, sqrt

from oracle.case import (
    Erratum,
    Mistake,
    Output,
    Property,
    close,
    nonnegative,
    positive,
    real,
    unknowns,
)
from oracle.families.stochastic import ItoCalculus
from oracle.solvers.stochastic import Covariance, Mean, Probability, Variance, W, normal_cdf
from oracle_cases.bootcamp.probability.dates import (
    FROM_ZERO_IN_ORDER,
    any_s,
    any_t,
    s,
    s_or_zero,
    t,
)
from oracle_cases.sources import BOOTCAMP

STANDARD = BOOTCAMP[6].at("§6.2.1")
mean, variance, covariance, correlation = unknowns("mean variance covariance correlation")

h, x = nonnegative("h", 0.41, draw=(0.1, 3)), real("x", 0.52, draw=(-1, 1))
change = W(t) - W(s_or_zero)

brownian_increments = ItoCalculus(
    "bootcamp.brownian-increments",
    source=STANDARD,
    statement=r"""
        $W$ is a standard Brownian motion and $s < t$. Find the variance of $W_t - W_s$, that of
        $W_{t+h} - W_{s+h}$, the covariance of $W_t - W_s$ with $W_s$, and
        $P(W_t - W_s \le x)$.""",
    parameters=[s_or_zero, t, h, x],
    requires={s_or_zero < t: "s is the earlier date"},
    also_at=[{s: 0}],
    outputs={
        "variance": Output("Var(W(t) − W(s))", Variance(change)),
        "variance_shifted": Output("Var(W(t+h) − W(s+h))", Variance(W(t + h) - W(s_or_zero + h))),
        "cov_with_past": Output("Cov(W(t) − W(s), W(s))", Covariance(change, W(s_or_zero))),
        "cdf": Output("P(W(t) − W(s) ≤ x)", Probability(change <= x)),
    },
    printed={"variance": t - s, "cov_with_past": 0},
    properties=[
        Property("Increments are stationary.", lambda p, a: close(a.variance, a.variance_shifted))
    ],
    mistakes=[
        Mistake("You treat W(s) and W(t) as independent.", {"variance": t + s}),
        Mistake("You standardise by the variance.", {"cdf": normal_cdf(x / (t - s))}),
    ],
)

brownian_moments = ItoCalculus(
    "bootcamp.brownian-moments",
    source=STANDARD,
    statement="""
        $W$ is a standard Brownian motion. Find the mean and variance of $W_t$, and the covariance
        and correlation of $W_s$ and $W_t$. Either date may be the earlier one.""",
    parameters=[any_s, any_t],
    outputs={
        "mean": Output("E[W(t)]", Mean(W(t))),
        "variance": Output("Var(W(t))", Variance(W(t))),
        "covariance": Output("Cov(W(s), W(t))", Covariance(W(s), W(t))),
        "correlation": Output(
            "Corr(W(s), W(t))", Covariance(W(s), W(t)) / sqrt(Variance(W(s)) * Variance(W(t)))
        ),
    },
    printed={mean: 0, variance: t, covariance: Min(s, t), correlation: sqrt(Min(s, t) / Max(s, t))},
    properties=[Property("A correlation is at most one.", correlation**2 <= 1)],
    mistakes=[
        Mistake("You take s to come first.", {covariance: s, correlation: sqrt(s / t)}),
        Mistake("This is the squared correlation.", {correlation: correlation**2}),
    ],
)

T = positive("T", 2.3, draw=(0.2, 5), about="the scale factor")
(time_factor,) = unknowns("time_factor")

brownian_self_similarity = ItoCalculus(
    "bootcamp.brownian-self-similarity",
    title="Brownian motion is self-similar",
    source=STANDARD,
    statement=r"""
        Let $X_t = \sqrt{T}\, W_t$ for a standard Brownian motion $W$. Find the covariance of $X_s$
        and $X_t$ (in either order), the variance of $X_t$, and the number $k$ for which $W_{kt}$
        has the law of $X_t$.""",
    parameters=[T, any_s, any_t],
    outputs={
        "covariance": Output("Cov(X(s), X(t))", Covariance(sqrt(T) * W(s), sqrt(T) * W(t))),
        "variance": Output("Var(X(t))", Variance(sqrt(T) * W(t))),
        "time_factor": Output("k", Variance(sqrt(T) * W(t)) / Variance(W(t))),
    },
    errata=[
        Erratum(
            kind="damaged copy",
            printed=r"$\sqrt{T}\, W_t$ has the law of $W_{t/\sqrt{T}}$.",
            correct=r"$\sqrt{T}\, W_t$ has the law of $W_{Tt}$.",
            why="As we read it, the two sides have different variances unless $T = 1$. The "
            "authors' draft has the right time, $Tt$.",
            claim={time_factor: 1 / sqrt(T)},
        )
    ],
    properties=[
        Property("W(kt) has the same covariances.", Eq(covariance, time_factor * Min(s, t)))
    ],
    mistakes=[
        Mistake("A factor does not leave a variance as it entered.", inputs={T: sqrt(T)}),
        Mistake("Your clock runs slower where it should run faster.", {time_factor: 1 / sqrt(T)}),
    ],
)

c = positive("c", 3.7, draw=(0.2, 5), about="the factor by which time is sped up")
STILL_STANDARD = Property(
    "The process has the covariances of standard Brownian motion.",
    [Eq(variance, t), Eq(covariance, Min(s, t))],
)

brownian_scaling = ItoCalculus(
    "bootcamp.brownian-scaling",
    source=STANDARD,
    statement=r"""
        Let $X_t = W_{ct}/\sqrt{c}$ for a standard Brownian motion $W$. Find the variance of $X_t$,
        and its covariance with $X_s$. Either date may be the earlier one.""",
    parameters=[c, any_s.at(0.58), any_t.at(1.66)],
    outputs={
        "variance": Output("Var(X(t))", Variance(W(c * t) / sqrt(c))),
        "covariance": Output("Cov(X(s), X(t))", Covariance(W(c * s) / sqrt(c), W(c * t) / sqrt(c))),
    },
    properties=[STILL_STANDARD],
    mistakes=[
        Mistake(
            "The factor in front enters your second moments only once.",
            {variance: sqrt(c) * t, covariance: sqrt(c) * Min(s, t)},
        )
    ],
)

brownian_inversion = ItoCalculus(
    "bootcamp.brownian-inversion",
    source=STANDARD,
    statement="""
        Let $X_t = t W_{1/t}$ for a standard Brownian motion $W$. Find the variance of $X_t$, and
        its covariance with $X_s$. Either date may be the earlier one.""",
    parameters=[any_s.at(0.47), any_t.at(1.93)],
    outputs={
        "variance": Output("Var(X(t))", Variance(t * W(1 / t))),
        "covariance": Output("Cov(X(s), X(t))", Covariance(s * W(1 / s), t * W(1 / t))),
    },
    properties=[STILL_STANDARD],
    mistakes=[Mistake("Inverting two dates reverses their order.", {covariance: Max(s, t)})],
)

X0, S0 = real("X0", 1.4, draw=(-3, 3)), positive("S0", 48.3, draw=(10, 200))
mu, sigma = real("mu", 0.23, draw=(-0.3, 0.3)), positive("sigma", 0.61, draw=(0.1, 0.8))
X_s, X_t = (X0 + mu * date + sigma * W(date) for date in (s_or_zero, t))
increment_mean, increment_variance = unknowns("increment_mean increment_variance")

general_brownian = ItoCalculus(
    "bootcamp.general-brownian",
    title="Brownian motion with drift",
    source=BOOTCAMP[6].at("§6.2.2"),
    statement=r"""
        Let $X_t = X_0 + \mu t + \sigma W_t$ for a standard Brownian motion $W$, and $s < t$. Find
        the mean and variance of $X_t$, its covariance with $X_s$, and the mean and variance of
        $X_t - X_s$.""",
    parameters=[X0, mu, sigma, s_or_zero, t],
    requires=FROM_ZERO_IN_ORDER,
    outputs={
        "mean": Output("E[X(t)]", Mean(X_t)),
        "variance": Output("Var(X(t))", Variance(X_t)),
        "covariance": Output("Cov(X(s), X(t))", Covariance(X_s, X_t)),
        "increment_mean": Output("E[X(t) − X(s)]", Mean(X_t - X_s)),
        "increment_variance": Output("Var(X(t) − X(s))", Variance(X_t - X_s)),
    },
    printed={
        mean: X0 + mu * t,
        variance: sigma**2 * t,
        covariance: sigma**2 * Min(s, t),
        increment_mean: mu * (t - s),
        increment_variance: sigma**2 * (t - s),
    },
    properties=[
        Property("Past and future variances add up.", Eq(variance, covariance + increment_variance))
    ],
    mistakes=[Mistake("You take sigma for a variance.", inputs={sigma: sqrt(sigma)})],
)

S_s, S_t = (S0 * exp(mu * date + sigma * W(date)) for date in (s_or_zero, t))

gbm_log_drift = ItoCalculus(
    "bootcamp.gbm-log-drift",
    title="Geometric Brownian motion, from the drift of its logarithm",
    source=BOOTCAMP[6].at("§6.2.3"),
    statement=r"""
        Let $S_t = S_0 e^{\mu t + \sigma W_t}$ for a standard Brownian motion $W$, so that $\mu$ is
        the drift of $\ln S$. Find the mean and variance of $S_t$, and its covariance with $S_s$ for
        $s < t$.""",
    parameters=[S0, mu.at(0.057), sigma.at(0.31), s_or_zero, t],
    requires=FROM_ZERO_IN_ORDER,
    outputs={
        "mean": Output("E[S(t)]", Mean(S_t)),
        "variance": Output("Var(S(t))", Variance(S_t)),
        "covariance": Output("Cov(S(s), S(t))", Covariance(S_s, S_t)),
    },
    printed={
        mean: S0 * exp((mu + sigma**2 / 2) * t),
        variance: S0**2 * exp((2 * mu + sigma**2) * t) * (exp(sigma**2 * t) - 1),
    },
    errata=[
        Erratum(
            kind="wrong",
            printed=r"The covariance for $s < t$ ends with the factor $e^{\sigma^2 t} - 1$.",
            correct=r"$S_0^2 e^{(\mu + \sigma^2/2)(s + t)} (e^{\sigma^2 s} - 1)$",
            why="The two prices share only the noise up to s. As printed, their correlation "
            "exceeds one.",
            claim={
                covariance: S0**2 * exp((mu + sigma**2 / 2) * (s + t)) * (exp(sigma**2 * t) - 1)
            },
        )
    ],
    properties=[
        Property(
            "The correlation of the two prices is at most one.",
            lambda p, a, solve: a.covariance**2 <= a.variance * solve(t=p.s).variance,
        )
    ],
    mistakes=[
        Mistake("You read mu as the drift of S, not of ln S.", inputs={mu: mu - sigma**2 / 2}),
        Mistake(
            "Your two prices share noise that only the later one has seen.",
            {covariance: covariance * (exp(sigma**2 * t) - 1) / (exp(sigma**2 * s) - 1)},
        ),
    ],
)
