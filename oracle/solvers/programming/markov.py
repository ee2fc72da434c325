"""Finite Markov chains and the AR(1) process.

P[i, j] is the probability of moving from i to j, so each row sums to one and a distribution is
a row vector, advanced as p P. A stationary law solves p P = p. It puts mass only on closed
classes, the sets of states that reach one another and nothing else.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from oracle.errors import DomainError
from oracle.solvers.programming.period import Vector

_ROUNDING = 1e-9


def transition_matrix(P: ArrayLike) -> Vector:
    """P as an array, once it is known to be a transition matrix."""
    matrix = np.asarray(P, float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise DomainError(f"A transition matrix is square; this one has shape {matrix.shape}.")
    if not (matrix >= 0).all():
        raise DomainError("A transition matrix holds probabilities; this one has a negative entry.")
    sums = matrix.sum(axis=1)
    if abs(sums[row := int(np.abs(sums - 1).argmax())] - 1) > _ROUNDING:
        transposed = np.allclose(matrix.sum(axis=0), 1)
        hint = " Its columns do: pass its transpose." if transposed else ""
        raise DomainError(f"Row {row} of the transition matrix sums to {sums[row]:g}, not 1.{hint}")
    return matrix


def advance_law(law: ArrayLike, P: ArrayLike, periods: int = 1) -> Vector:
    """Return a Markov chain's distribution some periods later.

    Args:
        law: Today's distribution.
        P: `P[i, j]` is the probability of moving from i to j.
        periods: How far ahead.

    >>> advance_law([1, 0], [[0.9, 0.1], [0.5, 0.5]], 2).round(4)
    array([0.86, 0.14])
    """
    matrix, start = transition_matrix(P), np.asarray(law, float)
    if start.shape != matrix.shape[:1] or start.min() < 0 or not abs(start.sum() - 1) < _ROUNDING:
        raise DomainError(f"{start.tolist()} is not a distribution over {len(matrix)} states.")
    if periods < 0:
        raise DomainError(f"periods = {periods} is negative: a chain runs forward only.")
    return start @ np.linalg.matrix_power(matrix, periods)


def stationary_laws(P: ArrayLike) -> Vector:
    """Return a stationary law for each closed class, as rows. Every other is a mixture of these.

    Args:
        P: `P[i, j]` is the probability of moving from i to j.

    >>> stationary_laws([[1, 0, 0], [0.3, 0.4, 0.3], [0, 0, 1]])
    array([[1., 0., 0.],
           [0., 0., 1.]])
    """
    from scipy.sparse.csgraph import connected_components

    matrix = transition_matrix(P)
    _, labels = connected_components(matrix > 0, connection="strong")
    laws = []
    for label in dict.fromkeys(labels):
        inside = labels == label
        if not matrix[np.ix_(inside, ~inside)].any():
            laws.append(np.zeros(len(matrix)))
            laws[-1][inside] = _irreducible_law(matrix[np.ix_(inside, inside)])
    return np.array(laws)


def stationary_law(P: ArrayLike) -> Vector:
    """Return the stationary law of a Markov chain that has just one.

    Args:
        P: `P[i, j]` is the probability of moving from i to j.

    >>> stationary_law([[0.9, 0.1], [0.5, 0.5]]).round(4)
    array([0.8333, 0.1667])
    """
    laws = stationary_laws(P)
    if len(laws) > 1:
        raise DomainError(
            f"The chain has {len(laws)} closed classes, so its stationary law is not unique. "
            "stationary_laws gives one for each."
        )
    return laws[0]


def _irreducible_law(matrix: Vector) -> Vector:
    # Grassmann, Taksar and Heyman's elimination never subtracts, so rare states stay accurate.
    for last in range(len(matrix) - 1, 0, -1):
        matrix[:last, last] /= matrix[last, :last].sum()
        matrix[:last, :last] += np.outer(matrix[:last, last], matrix[last, :last])
    law = np.ones(len(matrix))
    for state in range(1, len(matrix)):
        law[state] = law[:state] @ matrix[:state, state]
    return law / law.sum()


@dataclass(frozen=True)
class AR1Moments:
    """The stationary mean and variance, and the autocorrelation at one lag."""

    mean: float
    variance: float
    autocorrelation: float


def ar1_moments(rho: float, sigma: float, mu: float = 0.0) -> AR1Moments:
    """Return the stationary mean, variance and autocorrelation of an AR(1) process.

    Args:
        rho, sigma, mu: The process is x' = rho x + eps, where eps has the mean mu and the standard
            deviation sigma.

    >>> ar1_moments(0.5, 3.0, mu=1.0)
    AR1Moments(mean=2.0, variance=12.0, autocorrelation=0.5)
    """
    if not abs(rho) < 1:
        raise DomainError(f"rho = {rho} is outside (-1, 1): the process is not stationary.")
    if not sigma >= 0:
        raise DomainError(f"sigma = {sigma} is not a standard deviation.")
    return AR1Moments(mu / (1 - rho), sigma**2 / ((1 - rho) * (1 + rho)), rho)
