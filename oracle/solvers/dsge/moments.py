"""Theoretical second moments of y(t) = P y(t-1) + R w(t), where w is standard white noise."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.errors import DomainError, SolverError
from oracle.solvers.dsge.repeated_roots import rejoined

_UNIT_ROOT = 1 - 1e-6
_FREQUENCIES = 2048


class Moments(NamedTuple):
    """The covariance matrix; each variable's autocovariances from lag 1; its variance by shock."""

    covariance: NDArray
    autocovariances: NDArray
    by_shock: NDArray


class _Split(NamedTuple):
    """The part x of y that has no unit root: x(t) = `stable` x(t-1) + ..., with x = `into` y.

    A variable that is `stationary` equals its row of `out_of` x.
    """

    stable: NDArray
    into: NDArray
    out_of: NDArray
    stationary: NDArray

    def factor(self, R: NDArray) -> NDArray:
        """Return F with Var(x) = F F', from responses whose number doubles at each pass.

        Squares are summed last, since in a badly scaled model a Lyapunov equation's solution has
        cancelled away half of its digits.
        """
        F, power = self.into @ R, self.stable
        for _ in range(50):
            later = power @ F
            if np.all(np.sum(later**2, axis=1) <= 1e-20 * np.sum(F**2, axis=1)):
                break
            F, power = np.hstack([F, later]), power @ power
            if F.shape[1] > 2 * len(F):
                F = np.transpose(np.linalg.qr(F.T, mode="r"))
        return F


def _split(P: NDArray) -> _Split:
    roots, same = np.linalg.eigvals(P), np.eye(len(P))
    is_unit = abs(rejoined(roots)) > _UNIT_ROOT
    if not is_unit.any():  # a rotation would only mix large and small variables
        return _Split(P, same, same, np.ones(len(P), bool))
    from scipy.linalg import schur

    # Rounding scatters a repeated unit root, so the line is drawn well inside its ring.
    inner, outer = 1 - abs(roots[~is_unit]).max(initial=0), 1 - abs(roots[is_unit]).min()
    edge = 1 - np.sqrt(inner * max(outer, 1e-7))
    try:
        T, U, k = schur(P, sort=lambda x, y=0: np.hypot(x, y) > edge)
    except np.linalg.LinAlgError:
        k = -1
    if k != is_unit.sum():
        raise SolverError("The unit roots are too close to the others to separate.")
    return _Split(T[k:, k:], U[:, k:].T, U[:, k:], np.abs(U[:, :k]).max(axis=1) <= 1e-9)


def covariance(P: NDArray, R: NDArray, lag: int = 0) -> NDArray:
    """Cov(y(t), y(t - lag)), from V = P V P' + R R'. A variable with a unit root gets NaN.

    >>> covariance(np.array([[0.6, 0], [0, 1]]), np.eye(2)).diagonal()
    array([1.5625,    nan])
    """
    split = _split(P)
    F = split.factor(R)
    result = (split.out_of @ np.linalg.matrix_power(split.stable, lag) @ F) @ (split.out_of @ F).T
    result[~split.stationary, :] = result[:, ~split.stationary] = np.nan
    return result


def stationary_part(P: NDArray, R: NDArray) -> tuple[NDArray, NDArray]:
    """Return the covariance of y less its unit roots' part, and which variables have none."""
    split = _split(P)
    F = split.out_of @ split.factor(R)
    return F @ F.T, split.stationary


def resting_point(P: NDArray, constant: NDArray) -> NDArray:
    """Return the mean of y(t) = P y(t-1) + constant, which is right for its stationary entries."""
    stable, into, out_of, _ = _split(P)
    return out_of @ np.linalg.solve(np.eye(len(stable)) - stable, into @ constant)


def second_moments(P: NDArray, R: NDArray, lags: int = 0, smoothing: float = 0) -> Moments:
    """Return the moments, after a Hodrick-Prescott filter if there is any `smoothing`."""
    if smoothing:
        return _cyclical_moments(P, R, lags, smoothing)
    split = _split(P)
    out_of = np.where(split.stationary[:, None], split.out_of, np.nan)
    moved = split.factor(R)
    F, autocovariances, by_shock = out_of @ moved, np.empty((len(P), lags)), np.empty(R.shape)
    for lag in range(lags):
        moved = split.stable @ moved
        autocovariances[:, lag] = np.sum(out_of @ moved * F, axis=1)
    for shock in range(R.shape[1]):
        by_shock[:, shock] = np.sum((out_of @ split.factor(R[:, [shock]])) ** 2, axis=1)
    V = F @ F.T
    V[~split.stationary, :] = V[:, ~split.stationary] = np.nan
    return Moments(V, autocovariances, by_shock)


def _cyclical_moments(P: NDArray, R: NDArray, lags: int, smoothing: float) -> Moments:
    """Return the moments by integrating the filtered spectrum."""
    # The filter removes frequency zero, where a unit root would make the spectrum infinite.
    frequencies = np.pi * (np.arange(_FREQUENCIES) + 0.5) / _FREQUENCIES
    curvature = 4 * smoothing * (1 - np.cos(frequencies)) ** 2
    states = np.flatnonzero(P.any(axis=0))
    V, by_shock, spectra = np.zeros(P.shape), np.zeros(R.shape), []
    loading, motion, same = P[:, states], P[np.ix_(states, states)], np.eye(len(states))
    for frequency, gain in zip(frequencies, curvature / (1 + curvature), strict=True):
        past = np.linalg.solve(np.exp(1j * frequency) * same - motion, R[states])
        response = gain * (R + loading @ past)
        V += (response @ response.conj().T).real
        by_shock += (squares := abs(response) ** 2)
        spectra.append(squares.sum(axis=1))
    waves = np.cos(np.outer(frequencies, np.arange(1, lags + 1)))
    return Moments(*(x / _FREQUENCIES for x in (V, np.transpose(spectra) @ waves, by_shock)))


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
