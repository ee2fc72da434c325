"""Eigenvalues and eigenvectors: the roots z of det(z I - A) = 0, and the null space of A - z I."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from oracle.errors import SolverError
from oracle.kernel.algebra.tidying import shortened

DIGITS = 60


@dataclass(frozen=True)
class Eigenspace:
    value: sp.Expr
    multiplicity: int
    #: A basis, shorter than the multiplicity when the matrix is defective.
    vectors: tuple[sp.Matrix, ...]


def exact_eigenvalues(matrix: sp.Matrix) -> list[sp.Expr]:
    """The roots of the characteristic polynomial, each as often as it is repeated.

    Numbers come in ascending order of real part, then of imaginary part.

    >>> exact_eigenvalues(sp.Matrix([[2, 6], [-1, 3]]))
    [5/2 - sqrt(23)*I/2, 5/2 + sqrt(23)*I/2]
    """
    if matrix.is_upper or matrix.is_lower:
        roots = list(matrix.diagonal())
    elif matrix.rows == 2:
        (a, b), (c, d) = matrix.tolist()
        half_gap = sp.sqrt((a - d) ** 2 + 4 * shortened(b * c)) / 2
        return [(a + d) / 2 - half_gap, (a + d) / 2 + half_gap]
    else:
        _, factors = matrix.charpoly().factor_list()
        roots = [root for factor, times in factors for root in _roots(factor) * times]
    if matrix.free_symbols:
        return roots
    return sorted(roots, key=lambda root: (complex(root).real, complex(root).imag))


def _roots(irreducible: sp.Poly) -> list[sp.Expr]:
    if irreducible.degree() <= 2:
        return list(sp.roots(irreducible, multiple=True))
    if irreducible.domain.is_Numerical:
        # Radicals for a cubic are unreadable, and from the quintic on there are none.
        return list(irreducible.nroots(n=DIGITS, maxsteps=500))
    raise SolverError(f"The roots of {irreducible.as_expr()} have no usable closed form.")


def eigenvector(matrix: sp.Matrix, value: sp.Expr) -> sp.Matrix:
    """An eigenvector for an eigenvalue that has only one: any nonzero column of adj(A - z I).

    >>> eigenvector(sp.Matrix([[2, 3], [5, 4]]), 7).T
    Matrix([[3/5, 1]])
    """
    z = sp.Dummy()
    adjugate = (matrix - z * sp.eye(matrix.rows)).adjugate().subs(z, value).expand()
    for j in reversed(range(matrix.cols)):
        if nonzero := [entry for entry in adjugate[:, j] if not _vanishes(entry)]:
            column = adjugate[:, j]
            return column / nonzero[-1] if nonzero[-1].is_Rational else column
    raise SolverError(f"The eigenvalue {value} has more than one independent eigenvector.")


def _vanishes(entry: sp.Expr) -> bool:
    return bool(abs(entry) < 10.0 ** (-DIGITS // 2)) if entry.has(sp.Float) else entry == 0


def eigenspaces(matrix: sp.Matrix) -> list[Eigenspace]:
    """Each distinct eigenvalue with its eigenvectors.

    >>> [space] = eigenspaces(sp.Matrix([[2, 1], [0, 2]]))
    >>> space.value, space.multiplicity, len(space.vectors)
    (2, 2, 1)
    """
    values = exact_eigenvalues(matrix)
    spaces = []
    for value in dict.fromkeys(values):
        multiplicity = values.count(value)
        if multiplicity == 1:
            vectors = [eigenvector(matrix, value)]
        else:
            shifted = DomainMatrix.from_Matrix(matrix - value * sp.eye(matrix.rows), extension=True)
            basis = shifted.to_field().nullspace().to_Matrix()
            vectors = [basis[i, :].T for i in range(basis.rows)]
        spaces.append(Eigenspace(value, multiplicity, tuple(vectors)))
    return spaces


def characteristic_roots(matrix: Sequence[Sequence[Any]]) -> list[Any]:
    """The eigenvalues of a matrix of mpmath numbers, from its characteristic polynomial."""
    if len(matrix) == 1:
        return [mpmath.mpmathify(matrix[0][0])]
    if len(matrix) == 2:
        (a, b), (c, d) = matrix
        gap = mpmath.sqrt((a - d) ** 2 + 4 * b * c)
        return [(a + d - gap) / 2, (a + d + gap) / 2]
    exact = sp.Matrix([[sp.Rational(str(entry)) for entry in row] for row in matrix])
    return [mpmath.mpmathify(root.evalf(DIGITS)) for root in exact_eigenvalues(exact)]


def qr_eigenpairs(matrix: np.ndarray) -> list[tuple[complex, np.ndarray]]:
    """(eigenvalue, eigenvector) pairs by QR iteration, in the order of `exact_eigenvalues`.

    >>> [round(value.real, 9) for value, _ in qr_eigenpairs(np.array([[0.9, 0.4], [-0.1, 0.5]]))]
    [0.7, 0.7]
    """
    values = np.linalg.eigvals(matrix)
    size = np.abs(values).max()
    pairs = []
    for value in values:
        # Rounding splits a defective double root by its square root, but spares the halves' mean.
        alike = np.abs(values - value) <= 1e-5 * size
        mean = complex(values[alike].mean())
        real, imaginary = (part * (abs(part) > 1e-11 * size) for part in (mean.real, mean.imag))
        vector = np.linalg.svd(matrix - mean * np.eye(len(matrix)))[2][-1].conj()
        pairs.append((complex(real, imaginary), vector))
    return sorted(pairs, key=lambda pair: (round(pair[0].real, 10), pair[0].imag))
