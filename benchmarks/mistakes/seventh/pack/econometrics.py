"""Regressions, instruments and time series."""

import numpy as np
from numpy.typing import NDArray

from oracle.case import array, positive, real
from oracle.families import Reference

Floats = NDArray[np.float64]
x = array("x", [1, 2, 4, 5, 6, 7, 8, 9], draw=(0, 10), form="increasing", about="the regressor")
y = array("y", [2, 3, 7, 5, 9, 12, 10, 4], draw=(0, 15), about="the outcome")
z = array("z", [0, 1, 2, 4, 7, 8, 9, 12], draw=(0, 12), form="increasing", about="the instrument")


def fit(x: Floats, y: Floats) -> tuple[float, Floats, Floats]:
    centred = x - x.mean()
    slope = centred @ y / (centred @ centred)
    return slope, centred, y - y.mean() - slope * centred


def classical(x: Floats, y: Floats) -> tuple[float, float]:
    slope, centred, errors = fit(x, y)
    return slope, np.sqrt(errors @ errors / (len(x) - 2) / (centred @ centred))


slope_error = Reference(
    "learners.slope-precision",
    statement="""Regress $y$ on a constant and $x$. Find the slope, and its classical standard
    error, from the unbiased estimate of the errors' variance.""",
    parameters=[x, y],
    outputs={"slope": "the slope", "se": "its standard error"},
    function=classical,
)


def white(x: Floats, y: Floats) -> float:
    _, centred, errors = fit(x, y)
    return np.linalg.norm(centred * errors) / (centred @ centred)


robust = Reference(
    "learners.sandwich",
    statement="""Regress $y$ on a constant and $x$. Find White's standard error of the slope (HC0),
    with no correction for degrees of freedom.""",
    parameters=[x, y],
    outputs={"se": "the robust standard error"},
    function=white,
)


def instrumented(x: Floats, y: Floats, z: Floats) -> tuple[float, float]:
    centred = z - z.mean()
    slope = centred @ y / (centred @ x)
    return y.mean() - slope * x.mean(), slope


instrument = Reference(
    "learners.one-instrument",
    statement="Estimate $y = a + bx + u$, with $z$ as the instrument for $x$.",
    parameters=[x, y, z],
    outputs={"a": "the intercept", "b": "the slope"},
    function=instrumented,
)


def arma(phi: float, theta: float, sigma: float) -> tuple[float, float]:
    variance = sigma**2 * (1 + 2 * phi * theta + theta**2) / (1 - phi**2)
    return variance, phi + theta * sigma**2 / variance


moments = Reference(
    "learners.arma-moments",
    statement=r"""$y_t = \phi y_{t-1} + e_t + \theta e_{t-1}$, where $e$ is white noise with the
    standard deviation $\sigma$. Find the stationary variance and the first autocorrelation.""",
    parameters=[
        real("phi", 0.6, draw=(0.2, 0.85), about="the autoregressive coefficient"),
        real("theta", 0.3, draw=(0.15, 0.8), about="the moving-average coefficient"),
        positive("sigma", 1.5, draw=(0.5, 3), about="the shock's standard deviation"),
    ],
    outputs={"variance": "the variance", "rho1": "the first autocorrelation"},
    function=arma,
)
