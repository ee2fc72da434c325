"""Finite Markov chains that stand for the AR(1) process x' = mu + rho x + sigma eps."""

from numbers import Integral
from typing import NamedTuple

import numpy as np

from oracle.errors import DomainError
from oracle.solvers.programming.markov import ar1_moments
from oracle.solvers.programming.period import Vector


class Chain(NamedTuple):
    """The `values` of a chain, and the chance `P[i, j]` of moving from value i to value j."""

    values: Vector
    P: Vector


def tauchen(n: int, rho: float, sigma: float, mu: float = 0.0, width: float = 3.0) -> Chain:
    """Return Tauchen's chain, which moves to the value nearest to where the process would.

    Args:
        n: The number of values, which are evenly spaced.
        rho, sigma, mu: The process is x' = mu + rho x + sigma eps, with eps standard normal.
        width: The values reach this many stationary deviations either side of the mean.

    >>> values, P = tauchen(3, 0.6, 0.8, width=1)
    >>> values, P[0].round(4)
    (array([-1.,  0.,  1.]), array([0.5497, 0.3657, 0.0846]))
    """
    from scipy.special import ndtr

    if not width > 0:
        raise DomainError(f"width = {width} must be a positive number of standard deviations.")
    values = _spread(n, rho, sigma, mu, width)
    edges = np.concatenate([[-np.inf], (values[1:] + values[:-1]) / 2, [np.inf]])
    scores = (edges - mu - rho * values[:, None]) / sigma
    # Each cell is measured from its own tail, so that rare moves keep their digits.
    return Chain(
        values, np.where(scores[:, :-1] > 0, -np.diff(ndtr(-scores)), np.diff(ndtr(scores)))
    )


def rouwenhorst(n: int, rho: float, sigma: float, mu: float = 0.0) -> Chain:
    """Return Rouwenhorst's chain, which has the process's mean, variance and autocorrelation.

    Args:
        n: The number of values, which are evenly spaced.
        rho, sigma, mu: The process is x' = mu + rho x + sigma eps, with eps of variance one.

    >>> values, P = rouwenhorst(2, 0.6, 0.8)
    >>> values, P[0].round(4)
    (array([-1.,  1.]), array([0.8, 0.2]))
    """
    values = _spread(n, rho, sigma, mu)
    # The state counts how many of n - 1 independent switches are on.
    keep, laws = (1 + rho) / 2, [np.ones(1)]
    for _ in range(n - 1):
        laws.append(np.convolve(laws[-1], [1 - keep, keep]))
    return Chain(values, np.array([np.convolve(laws[i], laws[-1 - i][::-1]) for i in range(n)]))


def _spread(n: int, rho: float, sigma: float, mu: float, width: float | None = None) -> Vector:
    if not isinstance(n, Integral) or n < 2:
        raise DomainError(f"n = {n} must be a whole number of states, and at least 2.")
    if not sigma > 0:
        raise DomainError(f"sigma = {sigma} must be positive.")
    moments = ar1_moments(rho, sigma, mu)
    reach = (width or np.sqrt(n - 1)) * np.sqrt(moments.variance)
    return moments.mean + reach * np.linspace(-1, 1, n)
