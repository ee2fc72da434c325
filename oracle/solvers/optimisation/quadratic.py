"""Convex quadratic and linear programmes, in exact fractions.

Minimise x'Qx / 2 + c'x subject to Ax + a = 0 and Gx + g >= 0. The equalities are eliminated, and
Lemke's pivoting solves the Kuhn-Tucker conditions of what is left.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.errors import DomainError, SolverError


class NotConvexError(SolverError):
    """The objective curves the wrong way along some direction that the equalities allow."""


def quadratic_minimum(
    Q: NDArray, c: NDArray, equalities: NDArray, inequalities: NDArray
) -> NDArray:
    """Return the one minimiser, or raise DomainError with the reason why there is not just one.

    Arrays hold fractions. A constraint is a row of coefficients, and then its constant.

    >>> Q, c, rows = fractions([[2, 0], [0, 4]]), fractions([0, 0]), fractions([[1, 1, -1]])
    >>> quadratic_minimum(Q, c, rows[:0], rows).tolist()
    [Fraction(2, 3), Fraction(1, 3)]
    """
    if (plane := _solutions(equalities)) is None:
        raise DomainError("no point meets all the equalities")
    origin, basis = plane
    H, slope = basis.T @ Q @ basis, basis.T @ (Q @ origin + c)
    if not _is_semidefinite(H):
        raise NotConvexError
    C, slack = inequalities[:, :-1] @ basis, inequalities[:, :-1] @ origin + inequalities[:, -1]
    if (found := _kuhn_tucker(H, slope, C, slack)) is None:
        is_feasible = _kuhn_tucker(0 * H, 0 * slope, C, slack) is not None
        raise DomainError(
            "the objective is unbounded" if is_feasible else "no point meets all the constraints"
        )
    z, multipliers = found
    # Another optimum lies along a flat direction that no binding constraint blocks.
    flat = _null_space(np.vstack([H, C[multipliers > 0]]))
    blocks = C[C @ z + slack == 0] @ flat
    if flat.size and (
        _null_space(blocks).size
        or not _kuhn_tucker(0 * flat.T @ flat, -blocks.sum(axis=0), blocks, 0 * blocks[:, 0])
    ):
        raise DomainError("the optimum is not unique")
    return np.asarray(origin + basis @ z)


def fractions(numbers: Any) -> NDArray:
    """Return whole or rational numbers of any type as an array of fractions."""
    convert = np.frompyfunc(lambda x: Fraction(int(x.numerator), int(x.denominator)), 1, 1)
    return np.asarray(convert(np.array(numbers, object)))


def _kuhn_tucker(
    H: NDArray, slope: NDArray, C: NDArray, slack: NDArray
) -> tuple[NDArray, NDArray] | None:
    n, m = len(H), len(C)
    level = _solutions(np.column_stack([H, slope]))
    if level is not None and (C @ level[0] + slack >= 0).all():
        return level[0], 0 * slack
    # A free unknown is the difference of two that are not negative.
    M = np.block([[H, -H, -C.T], [-H, H, C.T], [C, -C, np.zeros((m, m), object)]])
    found = _lemke(M, np.concatenate([slope, -slope, slack]))
    return None if found is None else (found[:n] - found[n : 2 * n], found[2 * n :])


def _lemke(M: NDArray, q: NDArray) -> NDArray | None:
    """Return z >= 0 with w = Mz + q >= 0 and z'w = 0, or None if there is none."""
    n = len(q)
    table = fractions(np.column_stack([q, np.eye(n, dtype=object), -M, -np.ones(n, object)]))
    basic, entering = list(range(1, n + 1)), 2 * n + 1
    rows: Sequence[int] = range(n)
    while len(rows):
        # Ties are broken by the following columns, so that the pivots never cycle.
        row = min(rows, key=lambda i: list(table[i, : n + 1] / abs(table[i, entering])))
        _pivot(table, row, entering)
        leaving, basic[row] = basic[row], entering
        if all(x <= 2 * n or table[i, 0] == 0 for i, x in enumerate(basic)):
            values = dict(zip(basic, table[:, 0], strict=True))
            return fractions([values.get(n + 1 + i, 0) for i in range(n)])
        entering = leaving + n if leaving <= n else leaving - n
        rows = np.flatnonzero(table[:, entering] > 0).tolist()
    return None


def _pivot(table: NDArray, row: int, column: int) -> None:
    table[row] = table[row] / table[row, column]
    used = np.flatnonzero(table[row])
    for i in np.flatnonzero(table[:, column]):
        if i != row:
            table[i, used] -= table[i, column] * table[row, used]


def _solutions(rows: NDArray) -> tuple[NDArray, NDArray] | None:
    """Return a root of linear equations, and a basis of the directions to the others."""
    table, n = fractions(rows), rows.shape[1] - 1
    pivots: dict[int, int] = {}
    for i in range(len(table)):
        if (used := np.flatnonzero(table[i])).size:
            if used[0] == n:
                return None
            _pivot(table, i, used[0])
            pivots[used[0]] = i
    general = fractions(np.eye(n, n + 1, dtype=object))
    for column, i in pivots.items():
        general[column] -= table[i]
    return general[:, n], general[:, [j for j in range(n) if j not in pivots]]


def _null_space(rows: NDArray) -> NDArray:
    plane = _solutions(np.column_stack([rows, np.zeros(len(rows), object)]))
    assert plane is not None  # zero is a root
    return plane[1]


def _is_semidefinite(H: NDArray) -> bool:
    while len(H):
        corner, edge, H = H[0, 0], H[0, 1:], H[1:, 1:]
        if corner < 0 or (corner == 0 and edge.any()):
            return False
        if corner:
            H = H - np.outer(edge, edge) / corner
    return True
