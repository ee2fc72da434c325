"""Perfect foresight: the equations of periods 1 to T, stacked, and solved by sparse Newton.

A path is a table with a row for each date and a column for each variable, then for each shock. The
rows before period 1 and after period T are given, and so are the shocks' columns.
"""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.newton import Move, continuation, newton
from oracle.solvers.dsge.dynamic_system import Lookup

_TOLERANCE = 1e-9


class DatedEquation(Protocol):
    """A residual, and its derivative in each dated name that it `reads`."""

    reads: list[tuple[str, int | None]]

    def __call__(self, at: Lookup) -> Any: ...

    def gradient(self, inputs: Sequence[Any]) -> list[Any]: ...


class StackedSystem:
    """The equations at the rows `dates` of a path. `rest` is the steady state, with the shocks'."""

    def __init__(
        self, equations: Sequence[DatedEquation], names: Sequence[str], dates: range, rest: NDArray
    ) -> None:
        self._equations, self._dates, self._rest = equations, dates, rest
        self._columns = {name: column for column, name in enumerate(names)}
        self._unknown = np.s_[dates.start : dates.stop, : len(equations)]

    @np.errstate(all="ignore")
    def solve(self, start: NDArray) -> NDArray:
        """Return the path that has the given entries of `start`, and meets every equation.

        Where Newton's method fails from there, the path is led out from `rest` by degrees.
        """
        for is_damped in (False, True):
            if (path := self._newton(start, 0.0, is_damped)) is not None:
                return path
        calm = np.broadcast_to(self._rest, start.shape)
        errors = self.residuals(calm)

        def part_way(last: NDArray, share: float) -> NDArray | None:
            guess = start + (1 - share) * (calm - start)
            guess[self._unknown] = last[self._unknown]
            return self._newton(guess, (1 - share) * errors, False)

        path = continuation(part_way, calm, 0.5, growth=1.5, cut=2, shortest=1e-3, attempts=60)
        if path is not None:
            return path
        if self._factors(start) is None and np.isfinite(self.residuals(start)).all():
            raise SolverError("No perfect-foresight path was found: the equations do not fix one.")
        raise SolverError("No perfect-foresight path was found.")

    def lookup(self, path: NDArray) -> Lookup:
        first, last = self._dates.start, self._dates.stop

        def at(name: str, date: int | None) -> Any:
            column = self._columns[name]
            return self._rest[column] if date is None else path[first + date : last + date, column]

        return at

    def residuals(self, path: NDArray) -> NDArray:
        at, table = self.lookup(path), np.empty((len(self._dates), len(self._equations)))
        for column, equation in enumerate(self._equations):
            table[:, column] = equation(at)
        return table.ravel()

    def _jacobian(self, path: NDArray) -> Any:
        from scipy.sparse import csc_array

        at, n, periods = self.lookup(path), len(self._equations), np.arange(len(self._dates))
        parts = [(np.zeros(0), periods[:0], periods[:0])]
        for row, equation in enumerate(self._equations):
            slopes = equation.gradient([at(*read) for read in equation.reads])
            for (name, date), slope in zip(equation.reads, slopes, strict=True):
                if date is not None and (column := self._columns[name]) < n:
                    t = periods[(periods + date >= 0) & (periods + date < len(periods))]
                    values = np.broadcast_to(slope, periods.shape)[t]
                    parts.append((values, t * n + row, (t + date) * n + column))
        values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
        places = rows.astype(np.intc), columns.astype(np.intc)
        return csc_array((values, places), shape=(n * len(periods),) * 2)

    def _factors(self, path: NDArray) -> Any:
        """Return the Jacobian's LU factors, or None if it is singular."""
        from scipy.sparse.linalg import splu

        jacobian = self._jacobian(path)
        try:
            return splu(jacobian) if np.isfinite(jacobian.data).all() else None
        except RuntimeError:
            return None

    def _newton(self, start: NDArray, target: Any, is_damped: bool) -> NDArray | None:
        """Return the path at which the residuals are `target`, if Newton's method finds it.

        Whole steps, cut only to stay where the equations have values, cross the kink of a bound.
        """

        def path_of(point: NDArray) -> NDArray:
            path = start.copy()
            path[self._unknown] = point.reshape(len(self._dates), -1)
            return path

        def misses(point: NDArray) -> NDArray:
            return self.residuals(path_of(point)) - target

        def move_from(point: NDArray) -> Move:
            factors, units = self._factors(path_of(point)), np.maximum(abs(point), 1)
            if factors is None:
                return Move(point * np.nan)
            step = factors.solve(-misses(point)) / units
            # Progress is measured by the next step's length, which no equation's units affect.
            size = np.linalg.norm(step) if is_damped else np.inf
            return Move(
                step, units, lambda x: np.linalg.norm(factors.solve(misses(x)) / units) < size
            )

        point = start[self._unknown].ravel()
        if not np.isfinite(misses(point)).all():
            return None
        point = newton(move_from, point, longest=np.inf, halvings=12, may_stall=True).point
        # A miss counts against how far its terms would move if each variable changed by its size.
        sizes = abs(point.reshape(len(self._dates), -1))
        sizes = np.maximum(sizes, 1e-3 * np.minimum(sizes.max(axis=0), 1) + 1e-5).ravel()
        reach = abs(self._jacobian(path_of(point))) @ sizes
        holds = np.isfinite(reach) & (abs(misses(point)) <= _TOLERANCE * reach)
        return path_of(point) if holds.all() else None
