"""The second-order solution around the steady state (Schmitt-Grohé and Uribe, 2004),

    y(t) - steady state = G w + w' X w / 2 + c / 2,

where w holds the states at t-1, less their steady state, and then the shocks at t. With the
linearisation's A and B, and the first-order rule's P, matching terms gives

    (A P + B) X + A X_states (M ⊗ M) = -f''[z_w, z_w],
    (A P + A + B) c = -A X_shocks : Var(e) - f'' : Var(z | t).

M is the states' part of G, and z lists the dated variables and shocks that the equations read.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.linalg import solve
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.solvers.dsge import moments
from oracle.solvers.dsge.gensys import equilibrate
from oracle.solvers.dsge.linearisation import Linearisation
from oracle.solvers.dsge.perturbation import FirstOrderSolution

Curvature = tuple[Sequence[tuple[str, int]], NDArray]
"""The dated variables and shocks of one equation, and its second derivatives in them."""


@dataclass(frozen=True)
class SecondOrderTerms:
    """X, c and the mean's distance from the steady state, with a row for each entry of y."""

    X: NDArray
    c: NDArray
    mean_shift: NDArray


def second_order_terms(
    first: FirstOrderSolution,
    linear: Linearisation,
    states: Sequence[int],
    curvatures: Sequence[Curvature],
) -> SecondOrderTerms:
    """Return what the second order adds to `first`. `states` are the positions in y of the states.

    A variable with a unit root has no mean, and gets NaN.
    """
    _, P, Q = first.rule
    s, G = len(states), np.hstack([P[:, states], Q])
    M, R = G[list(states)], Q @ moments.lower_cholesky(first.shock_covariance)
    bend, risk = _second_derivatives(first, G, R, states, curvatures)

    rows, units = equilibrate(abs(linear.A @ P) + abs(linear.B) + abs(linear.A))
    today = linear.A @ P + linear.B

    def divided(matrix: NDArray, right: NDArray) -> NDArray:
        flat = solve(rows * matrix * units.T, rows * right.reshape(len(right), -1))
        return (units * flat).reshape(right.shape)

    K, direct = -divided(today, linear.A), -divided(today, bend)
    X = direct + _carried(K, _summed(K, direct[:, :s, :s], M[:, :s]), M)
    from_shocks = np.tensordot(X[:, s:, s:], first.shock_covariance, 2)
    c = -divided(today + linear.A, linear.A @ from_shocks + risk)

    V, stationary = moments.stationary_part(P, R)
    push = (c + from_shocks + np.tensordot(X[:, :s, :s], V[np.ix_(states, states)], 2)) / 2
    return SecondOrderTerms(X, c, np.where(stationary, moments.resting_point(P, push), np.nan))


def _second_derivatives(
    first: FirstOrderSolution,
    G: NDArray,
    R: NDArray,
    states: Sequence[int],
    curvatures: Sequence[Curvature],
) -> tuple[NDArray, NDArray]:
    """Return f''[z_w, z_w] and f'' : Var(z | t), with a row for each equation."""
    P, (n, width), shocks = first.rule.P, G.shape, list(first.shocks)
    cholesky = moments.lower_cholesky(first.shock_covariance)
    horizon = max([date for reads, _ in curvatures for _, date in reads] + [0])

    @cache
    def ahead(date: int) -> tuple[NDArray, NDArray]:
        return (G, R) if date == 0 else (P @ ahead(date - 1)[0], P @ ahead(date - 1)[1])

    def loadings(name: str, date: int) -> NDArray:
        """Return the slopes in w, then those in the standardised shocks of each later period."""
        known, later = np.zeros(width), np.zeros((horizon, len(shocks)))
        if date < 0:
            known[states.index(first.entries.index((name, date + 1)))] = 1
        elif name not in shocks:
            row = first.entries.index((name, 0))
            known = ahead(date)[0][row]
            for period in range(date):
                later[period] = ahead(date - 1 - period)[1][row]
        elif date == 0:
            known[len(states) + shocks.index(name)] = 1
        else:
            later[date - 1] = cholesky[shocks.index(name)]
        return np.append(known, later)

    bend, risk = np.zeros((n, width, width)), np.zeros(n)
    for row, (reads, hessian) in enumerate(curvatures):
        if hessian.any():
            known, later = np.hsplit(np.array([loadings(*read) for read in reads]), [width])
            bend[row], risk[row] = known.T @ hessian @ known, np.sum(hessian * (later @ later.T))
    return bend, risk


def _carried(K: NDArray, X: NDArray, M: NDArray) -> NDArray:
    return np.tensordot(K, M.T @ X @ M, 1)


def _summed(K: NDArray, X: NDArray, M: NDArray) -> NDArray:
    """Return the Y with Y = X + K Y (M ⊗ M), as a series whose length doubles at each pass."""
    for _ in range(60):
        change = _carried(K, X, M)
        X, K, M = X + change, K @ K, M @ M
        if np.all(abs(change) <= 1e-17 * abs(X)):
            return X
    raise SolverError("The second-order terms do not converge.")
