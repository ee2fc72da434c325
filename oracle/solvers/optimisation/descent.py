"""The minimum of a smooth programme that is given as one NumPy function, with no algebra."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.newton import Move, newton

_STARTS = 6


@dataclass(frozen=True)
class Descent:
    """`values(x)` gives the cost, and then each constraint's gap. It must take complex numbers.

    A gap is zero where `is_equality`, and otherwise not negative. Unknowns that are `positive`
    move in logarithms.

    >>> values = lambda x: np.array([x @ x, x.sum() - 1])
    >>> Descent(values, np.array([True]), np.zeros(2, bool)).minimiser().round(12)
    array([0.5, 0.5])
    """

    values: Callable[[NDArray], NDArray]
    is_equality: NDArray
    positive: NDArray

    @np.errstate(all="ignore")
    def minimiser(self) -> NDArray:
        """Return the best point that descents reach. They stop once three agree."""
        random, found = np.random.default_rng(0), list[NDArray]()
        for attempt in range(3 * _STARTS):
            start = random.uniform(0.1, 1, len(self.positive))
            start = random.normal(size=len(start)) * attempt / 3 if attempt % 2 else start
            # A second descent takes its units from where the first ended.
            z = self._polished(self._descended(self._descended(start)))
            if z is not None and self.is_feasible(x := self._x(z)) and self.is_stationary(x):
                found.append(x)
                if len(found) == _STARTS or (len(found) == 3 and np.allclose(found, x)):
                    break
        if not found:
            raise SolverError("The numerical search reached no optimum.")
        return min(found, key=lambda x: self.values(x)[0])

    def is_feasible(self, x: NDArray, rtol: float = 1e-7) -> bool:
        gaps, sizes = self._gaps(x)
        is_met = np.where(self.is_equality, np.abs(gaps), -gaps) <= rtol * sizes
        return bool(is_met.all() and (x[self.positive] > 0).all())

    def is_stationary(self, x: NDArray, rtol: float = 1e-6) -> bool:
        """Whether no move that the binding constraints allow lowers the cost, to first order."""
        from scipy.optimize import nnls

        (gaps, sizes), slopes = self._gaps(x), _slopes(self.values, x)
        further = _slopes(self.values, x * (1 + 1e-3) + 1e-9 * ~self.positive)
        if not np.isfinite([slopes, further]).all():
            return False
        normals = [*slopes[1:][self.is_equality | (gaps <= rtol * sizes)], 0 * x]
        left = nnls(np.transpose([*normals, *-slopes[1:][self.is_equality]]), slopes[0])[1]
        # Where the slope is zero, its size is that of the terms that cancel in it.
        size = np.linalg.norm(slopes[0]) + 1e3 * np.linalg.norm(further[0] - slopes[0])
        return bool(left <= rtol * size)

    def prices(self, x: NDArray) -> NDArray:
        """Return the rate at which the least cost rises as each gap is required to be larger."""
        (gaps, sizes), slopes = self._gaps(x), _slopes(self.values, x)
        binds, prices = self.is_equality | (gaps <= 1e-7 * sizes), np.zeros(len(gaps))
        prices[binds] = slopes[0] @ np.linalg.pinv(slopes[1:][binds])
        return prices

    def _gaps(self, x: NDArray) -> tuple[NDArray, NDArray]:
        sizes = np.abs(_slopes(self.values, x)[1:]).sum(axis=1) * (np.abs(x).max() + 1e-6)
        return self.values(x)[1:], sizes

    def _x(self, z: NDArray) -> NDArray:
        return np.where(self.positive, np.exp(z * self.positive), z)

    def _in_z(self, z: NDArray) -> NDArray:
        return self.values(self._x(z))

    def _descended(self, start: NDArray) -> NDArray:
        from scipy.optimize import minimize

        units = np.linalg.norm(_slopes(self._in_z, start), axis=1)
        units[0] += abs(self._in_z(start)[0]) + np.ptp([self._in_z(start + k)[0] for k in (0, 0.1)])
        units[~(units > 0)] = 1

        def scaled(rows: NDArray | int) -> dict[str, Callable[[NDArray], NDArray]]:
            return {
                "fun": lambda z: (self._in_z(z) / units)[rows],
                "jac": lambda z: (_slopes(self._in_z, z) / units[:, None])[rows],
            }

        kinds = {"eq": self.is_equality, "ineq": ~self.is_equality}
        constraints = [
            {"type": kind, **scaled(1 + np.flatnonzero(x))} for kind, x in kinds.items() if x.any()
        ]
        options = {"ftol": 1e-11, "maxiter": 200}
        run = minimize(
            x0=start, method="SLSQP", constraints=constraints, options=options, **scaled(0)
        )
        return np.asarray(run.x)

    def _polished(self, z: NDArray) -> NDArray | None:
        """Take Newton's steps on the conditions, with the constraints that seem to bind."""
        gaps, sizes = self._gaps(self._x(z))
        active = 1 + np.flatnonzero(self.is_equality | (gaps <= 1e-7 * sizes))

        def move_from(z: NDArray) -> Move:
            slopes, steps = _slopes(self._in_z, z), 1e-5 * np.diag(np.maximum(np.abs(z), 1))
            bends = np.array(
                [_slopes(self._in_z, z + h) - _slopes(self._in_z, z - h) for h in steps]
            )
            if not np.isfinite(bends).all() or not np.isfinite(slopes).all():
                return Move(z * np.nan)
            normals, unit = slopes[active], np.abs(z).max() + 1e-5
            multipliers = np.linalg.lstsq(normals.T, slopes[0], rcond=None)[0]
            hessian = (bends[:, 0] - multipliers @ bends[:, active]) / (2 * np.diag(steps)[:, None])
            system = np.block([[hessian, normals.T], [normals, np.zeros((len(active),) * 2)]])
            errors = np.concatenate([slopes[0] - multipliers @ normals, self._in_z(z)[active]])
            return Move(np.linalg.lstsq(system, -errors, rcond=None)[0][: len(z)] / unit, unit)

        found = newton(move_from, z, longest=np.inf, iterations=10)
        return found.point if found.converged else None


def _slopes(f: Callable[[NDArray], NDArray], x: NDArray) -> NDArray:
    # SLSQP misreads rows that are not contiguous, as those of a transpose are not.
    return np.column_stack([f(x + 1e-60j * unit).imag for unit in np.eye(len(x))]) * 1e60
