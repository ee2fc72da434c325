"""Stable solutions of linear rational-expectations systems in Sims's canonical form.

    g0 y(t) = g1 y(t-1) + c + psi z(t) + pi eta(t),        E(t-1) eta(t) = 0

The disturbances z are given, and the expectational errors eta are part of the solution

    y(t) = G1 y(t-1) + C + impact z(t) + ywt sum_{s >= 1} fmat^(s-1) fwt E(t) z(t+s).

A complex QZ decomposition, Q g0 Z = S and Q g1 Z = T, puts the explosive roots last and splits Q
into Q1 and Q2. A solution exists when the errors can offset any move in the explosive block:
Q2 pi has full row rank. It is unique when doing so pins down their effect on the stable block:
Q1 pi lies in the row space of Q2 pi.

Source: C. A. Sims (2002), Solving Linear Rational Expectations Models.
"""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.linalg import norm, solve
from numpy.typing import ArrayLike, NDArray

from oracle.errors import DomainError, SolverError
from oracle.solvers.dsge.repeated_roots import rejoined

UNIT_CIRCLE = 1 + 1e-6
_RANK_TOLERANCE = 1e-8
_ZERO_PIVOT = 1e-11
_RESIDUAL_TOLERANCE = 1e-6


@dataclass(frozen=True)
class GensysSolution:
    """The solution's matrices, under Sims's names.

    `eu` is (exists, unique), each 1 or 0, or (-2, -2) when the equations do not determine y; the
    matrices are then NaN. As in gensys.m, existence means that a stable path leaves every y(t-1),
    and of many solutions the one returned has the smallest errors eta. `exists_on_path` is the
    paper's weaker condition, for unforecastable z and a y(t-1) that is already on a stable path:
    Q2 psi lies in the column space of Q2 pi. `roots` rise in modulus.
    """

    G1: NDArray
    C: NDArray
    impact: NDArray
    fmat: NDArray
    fwt: NDArray
    ywt: NDArray
    eu: tuple[int, int]
    exists_on_path: bool
    roots: NDArray

    def anticipated(self, periods: int) -> NDArray:
        """The response of y(t) to E(t) z(t + periods)."""
        if periods == 0:
            return self.impact
        return (self.ywt @ np.linalg.matrix_power(self.fmat, periods - 1) @ self.fwt).real


def gensys(
    g0: ArrayLike,
    g1: ArrayLike,
    c: ArrayLike | None,
    psi: ArrayLike | None,
    pi: ArrayLike | None,
    div: float | None = None,
) -> GensysSolution:
    """Solve g0 y(t) = g1 y(t-1) + c + psi z(t) + pi eta(t), by Sims's method.

    The example is an asset that pays z, p(t) = E(t) p(t+1) / 2 + z(t), in p(t) and E(t) p(t+1).

    Args:
        g0, g1: The coefficients of today's and yesterday's variables.
        c: The constant. The solution's `C` is a column if this is one, and flat otherwise.
        psi, pi: The coefficients of the shocks z and the expectational errors eta. These and `c`
            may be None or empty.
        div: A root is explosive when its modulus exceeds this, by default 1 + 1e-6.

    >>> s = gensys([[1, -0.5], [1, 0]], [[0, 0], [0, 1]], [0, 0], [[1], [0]], [[0], [1]])
    >>> s.eu, [float(s.anticipated(ahead)[0, 0].round(9)) for ahead in range(3)]
    ((1, 1), [1.0, 0.5, 0.25])
    """
    div = UNIT_CIRCLE if div is None else div
    if not (isinstance(div, Real) and 0 < div < np.inf):
        raise DomainError(f"div must be a positive number, not {div!r}.")
    g0 = np.atleast_2d(_finite("g0", g0))
    n = len(g0)
    if not g0.size:
        raise DomainError("g0 is empty: there are no equations to solve.")
    g0, g1 = _matrix("g0", g0, n, width=n), _matrix("g1", g1, n, width=n)
    constant = _matrix("c", c, n, width=1) if _finite("c", c).size else np.zeros((n, 1))
    psi, pi = _matrix("psi", psi, n), _matrix("pi", pi, n)

    rows, units = equilibrate(np.abs(g0) + np.abs(g1))
    g0, g1 = rows * g0 * units.T, rows * g1 * units.T
    s = _solve(g0, g1, rows * constant, rows * psi, rows * pi, div)
    return replace(
        s,
        G1=units * s.G1 / units.T,
        C=(units * s.C).reshape((n, 1) if np.shape(_finite("c", c)) == (n, 1) else n),
        impact=units * s.impact,
        ywt=units * s.ywt,
    )


def _solve(
    g0: NDArray, g1: NDArray, c: NDArray, psi: NDArray, errors: NDArray, div: float
) -> GensysSolution:
    """Solve a well-scaled system whose expectational errors have the loadings `errors`."""
    if _is_singular(g0, g1):
        return _undetermined(*psi.shape)
    n, pi = len(g0), _orthonormal_basis(errors)
    S, T, Q, Z, k, roots = _ordered_qz(g0, g1, div)
    Q1, Q2, S22, T22 = Q[:k], Q[k:], S[k:, k:], T[k:, k:]

    U, d, V = _reduced_svd(Q2 @ pi)
    unmet = Q2 @ psi - U @ U.conj().T @ Q2 @ psi
    exists_on_path = bool(np.all(norm(unmet, axis=0) <= _RANK_TOLERANCE * norm(psi, axis=0)))
    unique = bool(norm(Q1 @ pi - Q1 @ pi @ V @ V.conj().T) <= _RANK_TOLERANCE * n)

    # Where many errors would keep the path stable, the smallest in the user's own units is taken.
    offset = pi @ (V / d) if unique else errors @ np.linalg.pinv(U.conj().T @ Q2 @ errors)
    # These combinations of the equations are free of the errors that stability pins down.
    purge = np.hstack([np.eye(k), -Q1 @ offset @ U.conj().T])
    response = Z @ np.linalg.inv(np.vstack([purge @ S, np.eye(n)[k:]]))
    backward, ywt = response[:, :k] @ purge @ Q, response[:, k:]
    rest = _explosive_rest_point(S22 - T22, Q2 @ c)
    solution = GensysSolution(
        G1=(backward @ g1).real,
        C=(backward @ c + ywt @ rest).real,
        impact=(backward @ psi).real,
        fmat=solve(T22, S22),
        fwt=-solve(T22, Q2 @ psi),
        ywt=ywt,
        eu=(int(len(d) == n - k), int(unique)),
        exists_on_path=exists_on_path,
        roots=roots[np.argsort(np.abs(roots))],
    )
    if exists_on_path:
        point = (Z[:, k:] @ rest).real
        _check_residuals(
            pi,
            (g0 @ solution.G1 @ Z[:, :k], g1 @ Z[:, :k]),
            (g0 @ (solution.G1 @ point + solution.C), g1 @ point + c),
            (g0 @ solution.impact, psi),
        )
    return solution


def _ordered_qz(g0: NDArray, g1: NDArray, div: float) -> tuple[Any, ...]:
    """Return S, T, Q and Z with the stable roots first, the number of those, and all roots."""
    from scipy.linalg import ordqz

    roots = np.empty(len(g0), dtype=complex)

    def is_stable(s: NDArray, t: NDArray) -> NDArray:
        roots[:] = rejoined(_roots(s, t), div)
        return np.abs(roots) <= div

    try:
        S, T, _, _, Q, Z = ordqz(g0, g1, is_stable, output="complex")
    except ValueError:
        raise SolverError("The stable and explosive roots are too close to separate.") from None
    return S, T, Q.conj().T, Z, int(np.sum(np.abs(roots) <= div)), roots


def _explosive_rest_point(gap: NDArray, constant: NDArray) -> NDArray:
    if not constant.any():
        return constant
    if np.any(np.abs(np.diag(gap)) < _ZERO_PIVOT):
        raise SolverError("div makes a unit root explosive, so the constant has no rest point.")
    return solve(gap, constant)


def _check_residuals(pi: NDArray, *sides: tuple[NDArray, NDArray]) -> None:
    """Raise SolverError unless each pair of sides differs by an expectational error alone."""
    for left, right in sides:
        gap = left - right
        residual = norm(gap - pi @ pi.T @ gap)
        if not residual <= _RESIDUAL_TOLERANCE * (1 + norm(left) + norm(right)):
            raise SolverError(
                f"The system is too ill-conditioned: its solution misses by {residual:.2g}."
            )


def _is_singular(g0: NDArray, g1: NDArray) -> bool:
    """Whether det(x g0 - g1) vanishes for every x. QZ's own pivots can hide that."""
    arbitrary_points = (0.83 + 0.59j, -0.47 + 1.13j)
    spectra = (np.linalg.svd(x * g0 - g1, compute_uv=False) for x in arbitrary_points)
    return all(values[-1] <= 1e-14 * len(g0) * values[0] for values in spectra)


def _undetermined(n: int, shocks: int) -> GensysSolution:
    shapes = [(n, n), (n, 1), (n, shocks), (0, 0), (0, shocks), (n, 0)]
    G1, C, impact, fmat, fwt, ywt = (np.full(shape, np.nan) for shape in shapes)
    return GensysSolution(G1, C, impact, fmat, fwt, ywt, (-2, -2), False, np.full(n, np.nan))


def _roots(s: NDArray, t: NDArray) -> NDArray:
    finite = np.abs(s) > _ZERO_PIVOT * np.abs(t)
    return np.divide(t, s, out=np.full(len(s), np.inf, dtype=complex), where=finite)


def _reduced_svd(matrix: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """U, d, V with matrix = U diag(d) V*, less the directions that are only rounding error."""
    U, d, Vh = np.linalg.svd(matrix, full_matrices=False)
    kept = d > _RANK_TOLERANCE
    return U[:, kept], d[kept], Vh[kept].conj().T


def _orthonormal_basis(columns: NDArray) -> NDArray:
    lengths = norm(columns, axis=0)
    return _reduced_svd(columns[:, lengths > 0] / lengths[lengths > 0])[0]


def equilibrate(sizes: NDArray) -> tuple[NDArray, NDArray]:
    """Row and column scales, as columns, so that no rank decision depends on the user's units."""
    rows, columns = np.ones((len(sizes), 1)), np.ones((len(sizes), 1))
    for _ in range(20):
        totals = sizes @ columns
        rows = 1 / np.where(totals > 0, totals, 1)
        totals = sizes.T @ rows
        columns = 1 / np.where(totals > 0, totals, 1)
    # Scaling by powers of two adds no rounding error.
    return 2 ** np.round(np.log2(rows)), 2 ** np.round(np.log2(columns))


def _finite(name: str, values: ArrayLike | None) -> NDArray:
    try:
        array = np.asarray([] if values is None else values, dtype=complex)
    except (TypeError, ValueError) as error:
        raise DomainError(f"{name} is not an array of numbers.") from error
    if not np.isfinite(array).all() or array.imag.any():
        raise DomainError(f"{name} has an entry that is not a finite real number.")
    return array.real


def _matrix(name: str, values: ArrayLike | None, n: int, width: int | None = None) -> NDArray:
    """`values` with a row for each of the n equations; a flat array is one column."""
    array = _finite(name, values)
    if array.size == 0 and width is None:
        return np.zeros((n, 0))
    matrix = array
    if array.ndim < 2 or (width == 1 and array.shape == (1, n)):
        matrix = array.reshape((1, -1) if n == 1 else (-1, 1))
    if matrix.ndim != 2 or len(matrix) != n or width not in (None, matrix.shape[1]):
        wanted = f"{n} rows" if width is None else f"shape ({n}, {width})"
        raise DomainError(f"{name} has shape {array.shape}, but {n} equations need {wanted}.")
    return matrix
