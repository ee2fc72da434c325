"""Maximum likelihood (Exercise 2.6)."""

import numpy as np
from sympy import exp, factorial, pi, sqrt

from oracle.case import Mistake, Property, Size, array, close, unknowns
from oracle.families import MaximumLikelihood
from oracle_cases.sources import BOOTCAMP

x, mean = unknowns("x mean")
rate, variance = unknowns("rate variance", positive=True)

counts = array(
    "sample", [3, 0, 4, 2, 7, 1, 2], shape=(Size("n", draw=(3, 8)),), entries="count", draw=(0, 9)
)

exercise_2_6_1 = MaximumLikelihood(
    "bootcamp.exercise-2.6-1",
    title="Maximum likelihood for a Poisson rate",
    source=BOOTCAMP[2].at("Exercise 2.6(1)"),
    statement=r"""
        The sample holds independent counts, each equal to $x$ with probability
        $\lambda^x e^{-\lambda} / x!$. Estimate $\lambda > 0$ by maximum likelihood.
    """,
    parameters=[counts],
    requires={lambda p: p.sample.any(): "some draw must be positive, or no rate is most likely"},
    density=rate**x * exp(-rate) / factorial(x),
    observation=x,
    choose=[rate],
    sample=counts,
    outputs={rate: r"the estimate of $\lambda$"},
    mistakes=[
        Mistake(
            "Your log-likelihood has the term −λ once, where every observation brings one.",
            lambda p, a: {rate: p.sample.sum()},
        ),
        Mistake("This is the estimator of an exponential law's rate.", {rate: 1 / rate}),
    ],
)

sample = array(
    "sample",
    [1.31, -0.42, 2.77, 0.95, 1.68, 3.14, 0.23],
    shape=(Size("n", draw=(3, 8), minimum=2),),
    draw=(-2, 5),
)

exercise_2_6_2 = MaximumLikelihood(
    "bootcamp.exercise-2.6-2",
    title="Maximum likelihood for a normal law",
    source=BOOTCAMP[2].at("Exercise 2.6(2)"),
    statement=r"""
        The sample holds independent draws from a normal law. Estimate its mean $\mu$ and its
        variance $\sigma^2$ by maximum likelihood.
    """,
    parameters=[sample],
    requires={
        lambda p: np.ptp(p.sample) > 0: "the draws must vary, or the likelihood is unbounded"
    },
    density=exp(-((x - mean) ** 2) / (2 * variance)) / sqrt(2 * pi * variance),
    observation=x,
    choose=[mean, variance],
    sample=sample,
    outputs={mean: r"the estimate of $\mu$", variance: r"the estimate of $\sigma^2$"},
    properties=[
        Property(
            "Doubling the sample's values multiplies the variance by four.",
            lambda p, a, solve: close(solve(sample=2 * p.sample).variance, 4 * a.variance),
        )
    ],
    mistakes=[
        Mistake(
            "Your variance is the unbiased estimator, which does not maximise the likelihood.",
            lambda p, a: {variance: p.sample.var(ddof=1)},
        ),
        Mistake("You return the standard deviation.", {variance: sqrt(variance)}),
    ],
)
