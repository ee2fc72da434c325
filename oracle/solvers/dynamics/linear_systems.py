"""Closed-form paths of z(t+1) = A z(t) + b and z' = A z + b.

Both are z* + f(A) (z(0) - z*), where f(x) is x^t or exp(x t). Putzer's form of f(A) needs the
eigenvalues alone: f(A) = f[x1] I + f[x1, x2] (A - x1 I) + ..., in divided differences, which turn
into derivatives at a repeated root. So it serves defective matrices too.
"""

from collections.abc import Sequence

import sympy as sp

from oracle.kernel.algebra.tidying import shortened
from oracle.solvers.dynamics.spectra import eigenspaces, exact_eigenvalues
from oracle.solvers.dynamics.stability import Clock


def _mode(clock: Clock, root: sp.Expr, t: sp.Expr, order: int = 0) -> sp.Expr:
    """The Taylor coefficient of that order, at `root`, of x^t or exp(x t)."""
    if clock is Clock.CONTINUOUS:
        return t**order / sp.factorial(order) * sp.exp(root * t)
    if root == 0:
        return sp.Piecewise((1, sp.Eq(t, order)), (0, True))
    return sp.ff(t, order) / sp.factorial(order) * root ** (t - order)


def _divided_difference(clock: Clock, roots: Sequence[sp.Expr], t: sp.Expr) -> sp.Expr:
    if roots[0] == roots[-1]:
        return _mode(clock, roots[0], t, len(roots) - 1)
    later, earlier = (_divided_difference(clock, part, t) for part in (roots[1:], roots[:-1]))
    return (later - earlier) / (roots[-1] - roots[0])


def _putzer(
    matrix: sp.Matrix, values: list[sp.Expr], start: sp.Matrix, clock: Clock, t: sp.Expr
) -> sp.Matrix:
    roots = sorted(values, key=values.index)
    path, direction = sp.zeros(matrix.rows, 1), start
    if len(set(roots)) == len(roots):
        # With distinct roots the same sum reads better as one term for each mode.
        for root in roots:
            share = start
            for other in (z for z in roots if z != root):
                share = (matrix * share - other * share) / (root - other)
            path += _mode(clock, root, t) * share.applyfunc(shortened)
        return path
    for i, root in enumerate(roots):
        path += _divided_difference(clock, roots[: i + 1], t) * direction
        direction = matrix * direction - root * direction
    return path


def _free_path(
    matrix: sp.Matrix, values: list[sp.Expr], start: sp.Matrix, clock: Clock, t: sp.Expr
) -> sp.Matrix:
    """f(A) z(0). In the plane, one formula covers eigenvalues of every kind."""
    if matrix.rows != 2 or not matrix.free_symbols or matrix.is_upper or matrix.is_lower:
        return _putzer(matrix, values, start, clock, t)
    if clock is Clock.CONTINUOUS:
        return _planar_flow(matrix, start, t)
    is_double = sp.Eq(matrix.trace() ** 2, 4 * matrix.det())
    double, distinct = (
        _putzer(matrix, z, start, clock, t) for z in ([sum(values) / 2] * 2, values)
    )
    return sp.Matrix([sp.Piecewise((double[i], is_double), (distinct[i], True)) for i in (0, 1)])


def _planar_flow(matrix: sp.Matrix, start: sp.Matrix, t: sp.Expr) -> sp.Matrix:
    """Putzer's form in real terms, for eigenvalues that may be real, repeated or complex."""
    (a, b), (c, d) = matrix.tolist()
    mean, spread = (a + d) / 2, (a - d) ** 2 / 4 + b * c
    gap = sp.sqrt(abs(spread))
    even = sp.Piecewise((sp.cosh(gap * t), spread > 0), (sp.cos(gap * t), True))
    odd = sp.Piecewise(
        (sp.sinh(gap * t) / gap, spread > 0), (sp.sin(gap * t) / gap, spread < 0), (t, True)
    )
    return sp.exp(mean * t) * (even * start + odd * (matrix * start - mean * start))


def linear_path(
    matrix: sp.Matrix, constant: sp.Matrix, start: sp.Matrix, clock: Clock, t: sp.Expr
) -> sp.Matrix:
    """The state at time t. Complex eigenvalues stay in the formula, though its value is real.

    >>> t, one = sp.Symbol("t"), sp.Matrix([1])
    >>> linear_path(2 * one, 4 * one, one, Clock.DISCRETE, t)[0]
    5*2**t - 4
    >>> linear_path(one, -3 * one, 3 * one, Clock.DISCRETE, t)[0]
    3 - 3*t
    """
    n, values = matrix.rows, exact_eigenvalues(matrix)
    rest = sp.S.One if clock is Clock.DISCRETE else sp.S.Zero
    if constant.is_zero_matrix:
        return _free_path(matrix, values, start, clock, t)
    pull = rest * sp.eye(n) - matrix
    if pull.det() != 0:
        steady = (pull.adjugate() * constant / pull.det()).applyfunc(shortened)
        return steady + _free_path(matrix, values, start - steady, clock, t)
    # With no single steady state, the constant becomes one more state, which stays at 1.
    wider = matrix.row_join(constant).col_join(sp.Matrix([[*[0] * n, rest]]))
    return _putzer(wider, [*values, rest], start.col_join(sp.ones(1, 1)), clock, t)[:n, :]


def real_modes(matrix: sp.Matrix, clock: Clock, t: sp.Expr) -> list[sp.Matrix]:
    """Independent real solutions of the homogeneous system; the general one is their combination.

    >>> t = sp.Symbol("t", real=True)
    >>> [list(mode) for mode in real_modes(sp.Matrix([[0, -1], [1, 0]]), Clock.CONTINUOUS, t)]
    [[cos(t), sin(t)], [sin(t), -cos(t)]]
    """
    # With symbols in the matrix, which eigenvectors exist depends on their values.
    spaces, n = [] if matrix.free_symbols else eigenspaces(matrix), matrix.rows
    if sum(len(space.vectors) for space in spaces) < n:
        values = exact_eigenvalues(matrix)
        return [_free_path(matrix, values, sp.eye(n)[:, j], clock, t) for j in range(n)]
    modes = []
    for space in spaces:
        real, imaginary = space.value.as_real_imag()
        for vector in space.vectors:
            if imaginary == 0:
                modes.append(_mode(clock, space.value, t) * vector)
            elif imaginary > 0:
                if clock is Clock.CONTINUOUS:
                    size, angle = sp.exp(real * t), imaginary * t
                else:
                    size, angle = abs(space.value) ** t, sp.atan2(imaginary, real) * t
                u, v = vector.as_real_imag()
                modes.append(size * (u * sp.cos(angle) - v * sp.sin(angle)))
                modes.append(size * (u * sp.sin(angle) + v * sp.cos(angle)))
    return modes
