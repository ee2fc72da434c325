"""A smooth programme as floating-point functions, and Newton's method on its Lagrange conditions.

Every logarithm's argument and power's base becomes a positive variable, tied to the unknowns by
an equality. Positive variables move in logarithms, so no step leaves the domain.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy as sp

from oracle.kernel.functions import Library, function_of
from oracle.kernel.newton import Move, newton
from oracle.kernel.precision import digits
from oracle.solvers.optimisation.programme import Constraint, Programme

# Stands for zero in a variable that moves in logarithms; its square is still a normal float.
ALMOST_ZERO = 1e-150
_RESIDUAL = 1e-11
_ILL_CONDITIONED = 1e7
_RUNAWAY = 1e9
_REMOTE = 1e7  # beyond this, rounding can pass for a root


class Point(NamedTuple):
    """Values of the unknowns, a multiplier for each constraint, and the objective there."""

    x: np.ndarray
    multipliers: np.ndarray
    value: float

    def as_floats(self) -> tuple[list[float], list[float], float]:
        """Plain numbers, with a variable that rests at its floor as a true zero."""
        x = np.where(np.abs(self.x) <= ALMOST_ZERO, 0.0, self.x)
        return x.tolist(), self.multipliers.tolist(), float(self.value)


class CompiledProgramme:
    """Values and derivatives at (x, theta), where theta follows `programme.parameters`."""

    def __init__(self, programme: Programme) -> None:
        self.stated = programme
        self.programme = lifted = _lifted(programme)
        unknowns, gaps = lifted.unknowns, lifted.formulas[1:]
        self.in_logs = np.array([x in lifted.domain for x in unknowns])
        self.is_equality = np.array([c.is_equality for c in lifted.constraints], dtype=bool)
        self.weights = np.array(lifted.weights, dtype=float)
        self.floors = {
            i: unknowns.index(gap)
            for i, gap in enumerate(gaps)
            if gap in unknowns and gap in lifted.domain
        }
        self._jacobian = sp.Matrix(lifted.formulas).jacobian(unknowns)
        sizes = [sum(map(sp.Abs, sp.Add.make_args(gap)), sp.S.Zero) for gap in gaps]
        self._first = self._compile([*lifted.formulas, *self._jacobian])
        self._sizes = self._compile(sizes)

    def first_order(self, x: np.ndarray, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The objective and gaps, and their Jacobian."""
        flat = np.array(self._first(x, theta), dtype=float)
        count = len(self.weights) + 1
        return flat[:count], flat[count:].reshape(count, -1)

    def gap_sizes(self, x: np.ndarray, theta: np.ndarray) -> np.ndarray:
        """The size of the terms that make up each gap, against which it counts as small."""
        return np.array(self._sizes(x, theta), dtype=float)

    def hessian(self, x: np.ndarray, multipliers: np.ndarray, theta: np.ndarray) -> np.ndarray:
        """Second derivatives of the Lagrangian."""
        return np.array(self._second(x, theta, multipliers), dtype=float).reshape(len(x), -1)

    def newton(
        self, x: np.ndarray, active: Sequence[int], theta: np.ndarray, precisely: bool = False
    ) -> Point | None:
        """A zero of the Lagrange conditions with the `active` gaps at zero, starting from `x`."""
        active, n = list(active), len(x)
        rows = 1 + np.array(active, dtype=int)
        pinned = np.zeros(n, bool)
        pinned[[self.floors[i] for i in active if i in self.floors]] = True
        is_log = self.in_logs & ~pinned
        chosen, matrix = np.eye(len(self.weights))[active], np.eye(n)
        weights, is_free = self.weights[active, None], ~pinned

        def unpacked(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return np.where(is_log, np.exp(z[:n]), z[:n]), z[n:] @ chosen

        def move_from(z: np.ndarray) -> Move:
            nonlocal matrix
            x, multipliers = unpacked(z)
            values, jacobian = self.first_order(x, theta)
            normals = (slopes := jacobian[rows]) * weights
            residual = np.concatenate([jacobian[0] + z[n:] @ normals, values[rows]])
            matrix = np.zeros((len(z), len(z)))
            matrix[:n, :n] = self.hessian(x, multipliers, theta) * is_free
            matrix[:n, n:], matrix[n:, :n] = normals.T, slopes
            matrix[:, :n] *= np.where(is_log, x, 1.0)
            step, matrix = _balanced_solve(matrix, -residual)
            step[:n][pinned] = 0.0
            # Multipliers enter linearly, so they need no damping, and only six digits of settling.
            units = np.full(len(z), 1e7 * np.abs(z[n:] + step[n:]).max(initial=1e-300))
            units[:n] = np.where(is_log, 1.0, 1.0 + np.abs(x))
            return Move(step / units, units)

        x = np.where(pinned, ALMOST_ZERO, x)
        jacobian = self.first_order(x, theta)[1] * np.where(is_log, x, 1.0)
        if not np.isfinite(jacobian).all():
            return None
        fitted = np.linalg.lstsq(jacobian[rows].T * self.weights[active], -jacobian[0])[0]
        start = [*np.where(is_log, np.log(np.abs(x)), x), *fitted]
        found = newton(move_from, start, tolerance=1e-13, longest=2, iterations=80, may_stall=True)
        if not found.converged:
            return None
        x, multipliers = unpacked(found.point)
        is_doubtful = precisely or found.short_steps > 4 or np.abs(x).max() > _REMOTE
        if not pinned.any() and (is_doubtful or np.linalg.cond(matrix) > _ILL_CONDITIONED):
            return self._sharpened(x, multipliers, active, theta)
        return self._confirmed(x, multipliers, active, theta)

    @digits(60)
    def _precise_root(
        self, x: np.ndarray, multipliers: np.ndarray, active: list[int], theta: Sequence[Any]
    ) -> np.ndarray | None:
        """Return the unknowns and active multipliers by 60-digit steps; None at a singular root."""
        n, rows = len(x), [*range(len(x)), *(len(x) + i for i in active)]
        exact = [mpmath.mpf(value) for value in theta]

        def move_from(z: np.ndarray) -> Move:
            every = [*z[:n], *(z[n:] @ np.eye(len(self.weights))[active])]
            at = [mpmath.mpf(value) for value in every]
            residual, matrix = self._conditions(at[:n], exact, at[n:])
            square = [[matrix[i][j] for j in rows] for i in rows]
            step = np.array(list(mpmath.lu_solve(square, [-residual[i] for i in rows])), float)
            return Move(step / (size := np.linalg.norm(z) or 1.0), size)

        try:
            # A degenerate root draws Newton's method in only linearly, hence so many steps.
            start = [*x, *multipliers[active]]
            return newton(move_from, start, tolerance=1e-14, longest=np.inf, iterations=100).point
        except (ZeroDivisionError, TypeError):  # mpmath's two ways to say "singular", or a complex
            return None

    def _sharpened(
        self, x: np.ndarray, multipliers: np.ndarray, active: list[int], theta: np.ndarray
    ) -> Point | None:
        """Return the point refined in 60 digits, as a degenerate one needs; None if it is false."""
        if (root := self._precise_root(x, multipliers, active, list(theta))) is None:
            is_remote = np.abs(x).max() > _REMOTE
            return None if is_remote else self._confirmed(x, multipliers, active, theta)
        sharp_x, sharp = np.array(root[: len(x)], dtype=float), np.zeros_like(multipliers)
        sharp[active] = root[len(x) :]
        # On an asymptote only rounding stops Newton's method, and with more digits it runs on.
        if (np.abs(sharp_x - x) > 0.5 * np.where(self.in_logs, x, 1 + np.abs(x))).any():
            return None
        return self._confirmed(sharp_x, sharp, active, theta)

    def _confirmed(
        self, x: np.ndarray, multipliers: np.ndarray, active: list[int], theta: np.ndarray
    ) -> Point | None:
        values, jacobian = self.first_order(x, theta)
        terms = jacobian * np.concatenate([[1.0], self.weights * multipliers])[:, None]
        span = np.where(self.in_logs, x, 1.0 + np.abs(x))
        size = np.abs(terms).sum(axis=0) + np.abs(self.hessian(x, multipliers, theta)) @ span
        stationary = np.abs(terms.sum(axis=0)) <= _RESIDUAL * size
        tight = np.abs(values[1:]) <= _RESIDUAL * (
            self.gap_sizes(x, theta) + np.abs(jacobian[1:]) @ span
        )
        tight[list(self.floors)] = True
        if not (stationary.all() and tight[active].all() and np.isfinite(values[0])):
            return None
        # Towards a cusp, multipliers grow until they cancel each other and not the objective.
        if np.abs(multipliers).max(initial=0) > _RUNAWAY:
            own, *pulls = np.abs(terms) @ span
            if max(pulls) > _RUNAWAY * own:
                return None
        return Point(x, multipliers, float(values[0]))

    @cached_property
    def _second(self) -> Callable[..., Any]:
        hessian = self._gradient.jacobian(self.programme.unknowns)
        return self._compile(list(hessian), self.programme.multipliers)

    @cached_property
    def _gradient(self) -> sp.Matrix:
        lifted = self.programme
        scales = [1, *(w * m for w, m in zip(lifted.weights, lifted.multipliers, strict=True))]
        return self._jacobian.T * sp.Matrix(scales)

    @cached_property
    def _conditions(self) -> Callable[..., Any]:
        lifted = self.programme
        residual = sp.Matrix([*self._gradient, *lifted.formulas[1:]])
        matrix = residual.jacobian([*lifted.unknowns, *lifted.multipliers])
        return self._compile(
            [list(residual), matrix.tolist()], lifted.multipliers, library="mpmath"
        )

    def _compile(
        self, formulas: list[Any], *more: Any, library: Library = "numpy"
    ) -> Callable[..., Any]:
        arguments = [self.programme.unknowns, self.stated.parameters, *more]
        return function_of(formulas, arguments, library=library)


def _lifted(programme: Programme) -> Programme:
    part = next((x for x in programme.domain if not (x.is_Symbol or x.is_positive)), None)
    if part is None:
        return programme
    stand_in = sp.Dummy(f"inside{len(programme.unknowns)}", positive=True)

    def inside(formula: sp.Expr) -> sp.Expr:
        return formula.replace(
            lambda node: (node.is_Pow or isinstance(node, sp.log)) and node.args[0] == part,
            lambda node: node.func(stand_in, *node.args[1:]),
        )

    constraints = [replace(c, gap=inside(c.gap)) for c in programme.constraints]
    return _lifted(
        Programme(
            inside(programme.objective),
            programme.direction,
            (*programme.unknowns, stand_in),
            (*constraints, Constraint(part - stand_in, is_equality=True)),
            tuple(inside(x) for x in programme.strictly_positive if x != part),
        )
    )


def _balanced_solve(matrix: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the solution, by least squares if need be, and the matrix after scaling."""
    rows = np.abs(matrix).max(axis=1)
    if not all(map(math.isfinite, [*rows.tolist(), *right.tolist()])):
        return right * np.nan, matrix
    rows[rows == 0] = 1.0
    matrix = matrix / rows[:, None]
    columns = np.abs(matrix).max(axis=0)
    columns[columns == 0] = 1.0
    matrix = matrix / columns
    try:
        return np.linalg.solve(matrix, right / rows) / columns, matrix
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(matrix, right / rows, rcond=None)[0] / columns, matrix
