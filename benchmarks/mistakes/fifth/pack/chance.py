"""Discretising, filtering and measuring distributions."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from oracle.case import Array, Output, array, between, positive, real
from oracle.families import Reference

Floats = NDArray[np.float64]
rho = between("rho", -1, 1, default=0.7, draw=(0.4, 0.85), about="the persistence")


def discretise(rho: float, sigma: float, m: float) -> Floats:
    grid = np.linspace(-m, m, 5) * sigma / np.sqrt(1 - rho**2)
    edges = np.r_[-np.inf, (grid[1:] + grid[:-1]) / 2, np.inf]
    return np.diff(ndtr((edges - rho * grid[:, None]) / sigma))


tauchen = Reference(
    "learners.tauchen-matrix",
    statement=r"""Discretise $z' = \rho z + \sigma\epsilon$ by Tauchen's method, on five even points
    that reach $m$ stationary standard deviations either side of zero. Rows sum to one.""",
    parameters=[
        rho,
        positive("sigma", 0.2, draw=(0.1, 0.6), about="the shock's standard deviation"),
        positive("m", 1.5, draw=(1, 2), about="the reach of the grid"),
    ],
    outputs={"P": Output("the transition matrix", kind=Array())},
    function=discretise,
)


def filtered(ys: Floats, rho: float, q: float, r: float, m0: float, v0: float) -> Floats:
    for y in ys:
        m0, v0 = rho * m0, rho**2 * v0 + q
        m0, v0 = (r * m0 + v0 * y) / (v0 + r), v0 * r / (v0 + r)
    return np.array([m0, v0])


kalman = Reference(
    "learners.kalman-scalar",
    statement=r"""$x_t = \rho x_{t-1} + w_t$ and $y_t = x_t + e_t$, with normal noises. Given
    $y_1, y_2, y_3$, find the mean and the variance of $x_3$.""",
    parameters=[
        array("ys", [1.2, 2.5, 1.8], draw=(0.5, 4), about="the observations"),
        rho,
        positive("q", 0.4, draw=(0.1, 0.8), about="the variance of w"),
        positive("r", 1.5, draw=(0.5, 3), about="the variance of e"),
        real("m0", 1, draw=(0.5, 3), about="the mean of x at date 0"),
        positive("v0", 2, draw=(0.5, 3), about="the variance of x at date 0"),
    ],
    outputs={"mean": "the filtered mean", "variance": "the filtered variance"},
    function=lambda ys, rho, q, r, m0, v0: tuple(filtered(ys, rho, q, r, m0, v0)),
)

gini = Reference(
    "learners.wealth-gini",
    statement="The share `mass[i]` of people own `wealth[i]` each. Find the Gini coefficient.",
    parameters=[
        array("wealth", [3, 1, 12, 6], draw=(0.5, 20), about="each group's wealth, in no order"),
        array("mass", [0.3, 0.4, 0.1, 0.2], draw=(0.1, 1), form="probabilities"),
    ],
    outputs={"gini": "the Gini coefficient"},
    function=lambda wealth, mass: (
        mass @ np.abs(wealth[:, None] - wealth) @ mass / (2 * mass @ wealth)
    ),
)

lognormal = Reference(
    "learners.lognormal-equivalent",
    statement=r"""$\ln c$ is normal with mean $\mu$ and deviation $\sigma$. Utility is
    $c^{1-\gamma}/(1-\gamma)$. Find mean consumption and its certainty equivalent.""",
    parameters=[
        real("mu", 0.5, draw=(0.1, 1), about="the mean of log consumption"),
        positive("sigma", 0.3, draw=(0.15, 0.5), about="its standard deviation"),
        positive("gamma", 3, draw=(1.5, 4), about="relative risk aversion"),
    ],
    outputs={"mean": "mean consumption", "certain": "the certainty equivalent"},
    function=lambda mu, sigma, gamma: (
        np.exp(mu + sigma**2 / 2),
        np.exp(mu + (1 - gamma) * sigma**2 / 2),
    ),
)
