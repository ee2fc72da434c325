"""Second-order conditions: the signs of v'Hv over the directions v with Jv = 0.

With n variables and k constraints, the bordered Hessian is [[0, J], [J', H]]. Its leading
principal minors of order 2k + 1 to n + k all have the sign of (-1)^k at a minimum, and alternate
up to the sign of (-1)^n at a maximum. That rule is silent when a minor vanishes, so the verdict
is read from the polynomial det [[0, J], [J', H - tI]] instead. Its roots are the eigenvalues of H
on the null space of J. They are real, so the signs of its coefficients give theirs exactly.
"""

from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from oracle.errors import DomainError
from oracle.kernel.algebra.signs import Signs

_VERDICTS = {"negative definite": "maximum", "positive definite": "minimum", "indefinite": "saddle"}


class Curvature(NamedTuple):
    """The informative leading minors, smallest first, and what holds on the null space.

    `definiteness` is positive or negative definite or semidefinite, indefinite, or zero.
    `verdict` is maximum, minimum, saddle, or inconclusive where second derivatives cannot tell:
    the form is only semidefinite, or the constraints' gradients are dependent.
    """

    minors: list[Any]
    definiteness: str
    verdict: str


def bordered_hessian_test(hessian: Any, jacobian: Any = ()) -> Curvature:
    """Classify a stationary point exactly, by the leading minors.

    Args:
        hessian: The second derivatives of the Lagrangian.
        jacobian: The gradient of each constraint, if any, as a row.

    >>> bordered_hessian_test([[0, 1], [1, 0]], [[1, 1]])
    Curvature(minors=[2], definiteness='negative definite', verdict='maximum')
    >>> bordered_hessian_test([[0, 0], [0, -1]])
    Curvature(minors=[0, 0], definiteness='negative semidefinite', verdict='inconclusive')
    """
    _checked(hessian, jacobian)
    H = _exact(sp.Matrix(hessian))
    J = _exact(sp.Matrix(np.array(jacobian, dtype=object).reshape(-1, H.rows)))
    J = J if J.rows else sp.zeros(0, H.rows)
    # On a basis of the null space the signs are the same, and no determinant carries a symbol.
    basis = sp.Matrix.hstack(*J.nullspace(simplify=True))
    rules = definiteness_rules(basis.T * H * basis, sp.zeros(0, basis.cols))
    definiteness = next(label for label, holds in rules if holds)
    verdict = verdict_of(definiteness, regular=basis.cols == H.rows - J.rows)
    return Curvature(leading_minors(H, J), definiteness, verdict)


def null_space_test(hessian: Any, jacobian: Any = (), tolerance: float = 1e-11) -> Curvature:
    """Classify a stationary point in floating point, by eigenvalues along the constraints.

    Args:
        hessian: The second derivatives of the Lagrangian.
        jacobian: The gradient of each constraint, if any, as a row.
        tolerance: An eigenvalue counts as zero below this share of the Hessian's size.

    >>> null_space_test([[2, 0, 0], [0, 2, 0], [0, 0, 2]], [[3, 1, 1], [1, 1, 1]]).verdict
    'minimum'
    """
    H, J = _checked(hessian, jacobian)
    k, n = J.shape
    lengths = np.linalg.norm(J, axis=1, keepdims=True)
    _, singular_values, rows = np.linalg.svd(J / np.where(lengths > 0, lengths, 1))
    rank = int(np.sum(singular_values > tolerance))
    eigenvalues = np.linalg.eigvalsh(rows[rank:] @ H @ rows[rank:].T)
    zero = tolerance * np.abs(H).max()
    definiteness = definiteness_of(sum(eigenvalues > zero), sum(eigenvalues < -zero), n - rank)
    whole = np.block([[np.zeros((k, k)), J], [J.T, H]])
    minors = [float(np.linalg.det(whole[:m, :m])) for m in range(2 * k + 1, n + k + 1)]
    return Curvature(minors, definiteness, verdict_of(definiteness, regular=rank == k))


def definiteness_rules(
    hessian: sp.Matrix, jacobian: sp.Matrix, signs: Signs | None = None
) -> list[tuple[str, sp.Basic]]:
    """Each kind of definiteness on the null space, with its condition. Take the first that holds.

    What `signs` knows of the parameters shortens the conditions.
    """
    leading, *others = _characteristic_coefficients(hessian, jacobian)
    falling = [(signs or Signs()).core(coefficient / leading) for coefficient in others]
    rising = [(-1) ** j * coefficient for j, coefficient in enumerate(falling, 1)]
    definite = [
        ("negative definite", sp.And(*(c > 0 for c in falling))),
        ("positive definite", sp.And(*(c > 0 for c in rising))),
    ]
    if len(falling) == 1:
        return [*definite, ("zero", sp.true)]
    # Beside a zero, a single eigenvalue cannot have both signs.
    none_negative = sp.And(*(c >= 0 for c in rising[:-1])) if len(rising) > 2 else sp.true
    singular = [
        ("zero", sp.And(*(sp.Eq(c, 0) for c in falling[:-1]))),
        ("negative semidefinite", sp.And(*(c >= 0 for c in falling[:-1]))),
        ("positive semidefinite", none_negative),
    ]
    return [*definite, ("indefinite", sp.Ne(falling[-1], 0)), *singular, ("indefinite", sp.true)]


def eigenvalue_formulas(symmetric: sp.Matrix) -> list[sp.Expr]:
    """Eigenvalues with repeats: as formulas, or to 20 digits for a large matrix of rationals."""
    if symmetric.rows == 2:
        (a, b), (_, d) = symmetric.tolist()
        return [(a + d + sign * sp.sqrt((a - d) ** 2 + 4 * b**2)) / 2 for sign in (-1, 1)]
    if not all(entry.is_Rational for entry in symmetric):
        return list(symmetric.eigenvals(multiple=True))
    _, factors = symmetric.charpoly().factor_list()
    roots = (
        factor.nroots(n=20, maxsteps=500, cleanup=False) * repeats for factor, repeats in factors
    )
    return sorted(sp.re(root) for group in roots for root in group)


def bordered(hessian: sp.Matrix, jacobian: sp.Matrix) -> sp.Matrix:
    """[[0, J], [J', H]], with the border first."""
    top = sp.zeros(jacobian.rows).row_join(jacobian)
    return top.col_join(jacobian.T.row_join(hessian)) if jacobian.rows else hessian


def leading_minors(hessian: sp.Matrix, jacobian: sp.Matrix) -> list[sp.Expr]:
    """The last n - k leading principal minors of the bordered Hessian."""
    whole = bordered(hessian, jacobian)
    return [_determinant(whole[:m, :m]) for m in range(2 * jacobian.rows + 1, whole.rows + 1)]


def _characteristic_coefficients(hessian: sp.Matrix, jacobian: sp.Matrix) -> list[sp.Expr]:
    if not jacobian.rows:
        over_ring = DomainMatrix.from_Matrix(hessian)
        return [over_ring.domain.to_sympy(coefficient) for coefficient in over_ring.charpoly()]
    t = sp.Dummy("t")
    shifted = bordered(hessian - t * sp.eye(hessian.rows), jacobian)
    return sp.Poly(_determinant(shifted), t).all_coeffs()


def _determinant(matrix: sp.Matrix) -> sp.Expr:
    over_ring = DomainMatrix.from_Matrix(matrix)
    if over_ring.domain.is_QQ:
        scale, whole = over_ring.clear_denoms(convert=True)
        return sp.Integer(int(whole.det())) / scale.to_sympy() ** matrix.rows
    return over_ring.domain.to_sympy(over_ring.charpoly()[-1]) * (-1) ** matrix.rows


def _exact(matrix: sp.Matrix) -> sp.Matrix:
    return matrix.xreplace({f: sp.Rational(repr(float(f))) for f in matrix.atoms(sp.Float)})


def _checked(hessian: Any, jacobian: Any) -> tuple[np.ndarray, np.ndarray]:
    try:
        H, J = np.array(hessian, dtype=float), np.atleast_2d(np.array(jacobian, dtype=float))
    except (TypeError, ValueError) as error:
        raise DomainError("The Hessian and the Jacobian must be tables of numbers.") from error
    if H.ndim != 2 or H.shape[0] != H.shape[1] or not H.size:
        raise DomainError(f"The Hessian must be a square matrix, but its shape is {H.shape}.")
    if not (np.isfinite(H).all() and np.isfinite(J).all()):
        raise DomainError("The Hessian and the Jacobian must be finite.")
    if np.abs(H - H.T).max() > 1e-12 * np.abs(H).max():
        raise DomainError("The Hessian must be symmetric.")
    J = J if J.size else np.zeros((0, len(H)))
    if J.ndim != 2 or J.shape[1] != len(H):
        raise DomainError(
            f"The Jacobian needs a column for each of the {len(H)} variables, "
            f"but its shape is {J.shape}."
        )
    if len(J) >= len(H):
        raise DomainError(
            f"{len(J)} constraints on {len(H)} variables leave no minor to test: "
            "there must be fewer constraints than variables."
        )
    return H, J


def definiteness_of(positive: int, negative: int, size: int) -> str:
    if positive and negative:
        return "indefinite"
    if not positive and not negative:
        return "zero"
    side = "positive" if positive else "negative"
    return f"{side} definite" if positive + negative == size else f"{side} semidefinite"


def verdict_of(definiteness: str, regular: bool = True) -> str:
    return _VERDICTS.get(definiteness, "inconclusive") if regular else "inconclusive"
