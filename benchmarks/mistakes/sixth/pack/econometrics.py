"""Regression, instruments and filtering."""

import numpy as np
from numpy.typing import NDArray

from oracle.case import array, between, positive
from oracle.families import Reference

Floats = NDArray[np.float64]
x = array("x", [1, 2, 4, 5, 7, 8, 9, 12], draw=(1, 12), form="increasing", about="the regressor")
y = array("y", [3, 2, 6, 9, 8, 13, 11, 19], draw=(1, 20), about="the outcome")
z = array("z", [1, 1.5, 2, 3, 3.5, 4, 5.5, 6], draw=(1, 6), form="increasing", about="instrument")


def fit(x: Floats, y: Floats) -> tuple[float, Floats, Floats]:
    dx, dy = x - x.mean(), y - y.mean()
    slope = dx @ dy / (dx @ dx)
    return slope, dx, dy - slope * dx


def classical(x: Floats, y: Floats) -> tuple[float, float]:
    slope, dx, residuals = fit(x, y)
    return slope, np.sqrt(residuals @ residuals / (len(x) - 2) / (dx @ dx))


regression = Reference(
    "learners.slope-precision",
    statement="Regress $y$ on a constant and $x$. Find the slope and its classical standard error.",
    parameters=[x, y],
    outputs={"slope": "the slope", "error": "its standard error"},
    function=classical,
)


def sandwich(x: Floats, y: Floats) -> float:
    _, dx, residuals = fit(x, y)
    return np.linalg.norm(dx * residuals) / (dx @ dx)


robust = Reference(
    "learners.sandwich-error",
    statement="""Regress $y$ on a constant and $x$. Find White's standard error of the slope, with
    no correction for degrees of freedom (HC0).""",
    parameters=[x, y],
    outputs={"error": "the robust standard error"},
    function=sandwich,
)


def instrumented(z: Floats, x: Floats, y: Floats) -> tuple[float, float]:
    slope = np.cov(z, y)[0, 1] / np.cov(z, x)[0, 1]
    return y.mean() - slope * x.mean(), slope


instrument = Reference(
    "learners.one-instrument",
    statement="Estimate $y = a + bx + u$, with $z$ as the instrument for $x$.",
    parameters=[z, x, y],
    outputs={"a": "the intercept", "b": "the slope"},
    function=instrumented,
)


def filtered(data: Floats, rho: float, Q: float, R: float) -> tuple[float, float]:
    mean, variance = 0.0, Q / (1 - rho**2)
    for seen in data:
        mean, variance = rho * mean, rho**2 * variance + Q
        gain = variance / (variance + R)
        mean, variance = mean + gain * (seen - mean), (1 - gain) * variance
    return mean, variance


hidden = Reference(
    "learners.hidden-state",
    statement=r"""A state follows $s' = \rho s + \epsilon$ from its stationary law, and is seen with
    noise. The shock has the variance $Q$ and the noise the variance $R$, and both are normal. Find
    the mean and the variance of the last state, given all the data.""",
    parameters=[
        array("data", [1.2, 0.4, 1.9, 2.5], draw=(0.2, 3), about="the observations, in order"),
        between("rho", -1, 1, default=0.8, draw=(0.5, 0.9), about="the persistence"),
        positive("Q", 0.5, draw=(0.2, 0.8), about="the variance of the shock"),
        positive("R", 2, draw=(1.2, 3), about="the variance of the noise"),
    ],
    outputs={"mean": "the filtered mean", "variance": "the filtered variance"},
    function=filtered,
)
