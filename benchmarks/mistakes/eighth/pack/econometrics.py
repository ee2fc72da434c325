"""Probability and econometrics."""

import numpy as np
from numpy.typing import NDArray
from scipy.stats import binom, norm

from oracle.case import array, between, integer, positive, real
from oracle.families import Reference

Floats = NDArray[np.float64]

audit = Reference(
    "learners.audit-flags",
    statement="""The share `prior` of firms cheat. An audit flags a cheat with chance `hit`, and an
    honest firm with chance `alarm`. Given its type, a firm's audits are independent. Find the
    chance that a firm cheats if all of $n$ audits flag it.""",
    parameters=[
        between("prior", 0, 1, default=0.05, draw=(0.02, 0.2), about="the share of cheats"),
        between("hit", 0, 1, default=0.8, draw=(0.6, 0.9), about="the detection rate"),
        between("alarm", 0, 1, default=0.25, draw=(0.15, 0.4), about="the false alarm rate"),
        integer("n", 2, draw=(1, 4), minimum=1, about="the number of audits"),
    ],
    outputs={"posterior": "the chance of cheating"},
    function=lambda prior, hit, alarm, n: 1 / (1 + (1 - prior) / prior * (alarm / hit) ** n),
)

defaults = Reference(
    "learners.loan-defaults",
    statement="Each of $n$ independent loans fails with chance $p$. How likely are $k$ or more?",
    parameters=[
        integer("n", 12, draw=(8, 25), minimum=1, about="the number of loans"),
        between("p", 0, 1, default=0.15, draw=(0.08, 0.3), about="the chance of default"),
        integer("k", 3, draw=(1, 5), about="the least number of defaults"),
    ],
    outputs={"chance": "the chance of at least k defaults"},
    function=lambda n, p, k: binom.sf(k - 1, n, p),
)

mu = real("mu", 1, draw=(0.5, 3), about="the mean")
sigma = positive("sigma", 1.5, draw=(1.2, 3), about="the standard deviation")
selected_mean = Reference(
    "learners.selected-mean",
    statement=r"$X$ is normal with mean $\mu$ and deviation $\sigma$. Find $E(X \mid X > c)$.",
    parameters=[mu, sigma, real("c", 2, draw=(0, 4), about="the cutoff")],
    outputs={"mean": "the mean above the cutoff"},
    function=lambda mu, sigma, c: (
        mu + sigma * norm.pdf((c - mu) / sigma) / norm.cdf((mu - c) / sigma)
    ),
)

x = array("x", [1, 2, 4, 5, 7, 9], draw=(0, 10), form="increasing", about="the regressor")
y = array("y", [2, 1, 5, 4, 9, 8], draw=(0, 10), about="the outcome")


def slope_and_error(x: Floats, y: Floats) -> tuple[float, float]:
    x, y = x - x.mean(), y - y.mean()
    slope = x @ y / (x @ x)
    return slope, np.sqrt(((y - slope * x) ** 2).sum() / (len(x) - 2) / (x @ x))


slope_precision = Reference(
    "learners.slope-precision",
    statement="Regress $y$ on a constant and $x$. Find the slope and its classical standard error.",
    parameters=[x, y],
    outputs={"slope": "the slope", "se": "its standard error"},
    function=slope_and_error,
)

noisy_regressor = Reference(
    "learners.noisy-regressor",
    statement=r"""$y = \beta x + e$, but only $x + u$ is seen. $x$, $u$ and $e$ are independent with
    mean zero. Find the probability limit of the least-squares slope.""",
    parameters=[
        real("beta", 2, draw=(0.5, 3), about="the true slope"),
        positive("sx", 2, draw=(1.2, 3), about="the standard deviation of x"),
        positive("su", 0.8, draw=(0.4, 2), about="the standard deviation of u"),
    ],
    outputs={"limit": "the limit of the slope"},
    function=lambda beta, sx, su: beta * sx**2 / (sx**2 + su**2),
)


def arma(phi: float, theta: float, sigma: float) -> tuple[float, float]:
    spread = 1 + 2 * phi * theta + theta**2
    return sigma**2 * spread / (1 - phi**2), (1 + phi * theta) * (phi + theta) / spread


arma_moments = Reference(
    "learners.arma-moments",
    statement=r"""$y_t = \phi y_{t-1} + e_t + \theta e_{t-1}$ is stationary, and $e$ is white noise
    with deviation $\sigma$. Find the variance of $y$ and its first autocorrelation.""",
    parameters=[
        between("phi", -1, 1, default=0.6, draw=(0.2, 0.85), about="the autoregressive root"),
        real("theta", 0.3, draw=(0.15, 0.8), about="the moving-average weight"),
        sigma,
    ],
    outputs={"variance": "the variance", "rho1": "the first autocorrelation"},
    function=arma,
)
