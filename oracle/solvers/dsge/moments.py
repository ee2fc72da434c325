"""Theoretical second moments of y(t) = P y(t-1) + R w(t), where w is standard white noise."""

import numpy as np
from numpy.typing import NDArray

from oracle.errors import DomainError, SolverError

_UNIT_ROOT = 1 - 1e-6
_FREQUENCIES = 2048
_SUMMED = 512


def covariance(P: NDArray, R: NDArray, lag: int = 0) -> NDArray:
    """Cov(y(t), y(t - lag)), from V = P V P' + R R'. A variable with a unit root gets NaN.

    >>> covariance(np.array([[0.6, 0], [0, 1]]), np.eye(2)).diagonal()
    array([1.5625,    nan])
    """
    from scipy.linalg import schur, solve_discrete_lyapunov

    try:
        T, U, k = schur(P, sort=lambda x, y=0: np.hypot(x, y) > _UNIT_ROOT)
    except np.linalg.LinAlgError:
        raise SolverError("The unit roots are too close to the others to separate.") from None
    if k == 0:  # with nothing to split off, a rotation would only mix large and small variables
        T, U = P, np.eye(len(P))
    stable, loading = T[k:, k:], U[:, k:]
    # The first responses are squared and summed as they are. The Lyapunov equation gives only the
    # rest, since in a badly scaled model its solution has cancelled away half of its digits.
    responses = [loading.T @ R]
    while len(responses) < _SUMMED:
        responses.append(stable @ responses[-1])
    first, power = np.hstack(responses), np.linalg.matrix_power(stable, _SUMMED)
    V = first @ first.T
    if k < len(P):
        V += power @ solve_discrete_lyapunov(stable, responses[0] @ responses[0].T) @ power.T
    result = loading @ np.linalg.matrix_power(stable, lag) @ V @ loading.T
    wandering = np.abs(U[:, :k]).max(axis=1, initial=0) > 1e-9
    result[wandering, :] = result[:, wandering] = np.nan
    return result


def cyclical_covariance(P: NDArray, R: NDArray, smoothing: float) -> NDArray:
    """The covariance after a Hodrick-Prescott filter, by integrating the filtered spectrum."""
    # The filter removes frequency zero, where a unit root would make the spectrum infinite.
    frequencies = np.pi * (np.arange(_FREQUENCIES) + 0.5) / _FREQUENCIES
    curvature = 4 * smoothing * (1 - np.cos(frequencies)) ** 2
    total = np.zeros(P.shape)
    for frequency, gain in zip(frequencies, curvature / (1 + curvature), strict=True):
        response = gain * np.linalg.solve(np.eye(len(P)) - np.exp(-1j * frequency) * P, R)
        total += (response @ response.conj().T).real
    return total / _FREQUENCIES


def lower_cholesky(variance: NDArray) -> NDArray:
    """L with L L' = variance. Unlike LAPACK's, it allows idle and perfectly correlated shocks.

    >>> lower_cholesky(np.array([[4.0, 2, 0], [2, 1, 0], [0, 0, 0]]))[:, 0]
    array([2., 1., 0.])
    """
    L = np.zeros(variance.shape)
    for j in range(len(variance)):
        rest = variance[j:, j] - L[j:, :j] @ L[j, :j]
        if rest[0] > 1e-14 * abs(variance[j, j]):
            L[j:, j] = rest / np.sqrt(rest[0])
    scale = np.sqrt(np.abs(np.outer(variance.diagonal(), variance.diagonal())))
    if not np.all(np.abs(L @ L.T - variance) <= 1e-6 * scale):
        raise DomainError("The shocks' covariance matrix is not positive semidefinite.")
    return L
