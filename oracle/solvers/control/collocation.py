"""A control problem's path by Gauss collocation, on the numerically differentiated Hamiltonian.

On each interval the states and costates are polynomials that obey their laws at the Gauss points,
where the controls maximise the Hamiltonian. No condition is evaluated at either end of the horizon,
so a stock may run out there.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.newton import solve_stacked
from oracle.kernel.quadrature import gauss_rule
from oracle.solvers.control.flow import Flow

_STAGES = 5
_ROOTS, _WEIGHTS = legendre.leggauss(_STAGES)
# The integral, up to each Gauss point, of the polynomial through values at those points.
_INTEGRALS = (
    legendre.legval(
        _ROOTS, legendre.legint(np.linalg.inv(legendre.legvander(_ROOTS, _STAGES - 1)), lbnd=-1)
    ).T
    / 2
)


@dataclass(frozen=True)
class Collocated:
    """All variables at each of the Gauss `points`, and the states and costates at the `ends`."""

    flow: Flow
    edges: NDArray
    points: NDArray
    ends: NDArray

    @property
    def dates(self) -> NDArray:
        return gauss_rule(self.edges, _STAGES)[0]

    @property
    def weights(self) -> NDArray:
        """Those of the `points` in an integral over time."""
        return gauss_rule(self.edges, _STAGES)[1]

    def at(self, date: float) -> NDArray:
        """Return every variable at one of the edges."""
        from scipy.optimize import root

        known = self.ends[np.abs(self.edges - date).argmin()]
        near = self.points[np.abs(self.dates - date).argmin(), len(known) :]
        units = np.where(near == 0, 1, near)
        run = root(
            lambda u: self.flow.gradient(*known, *u * units)[len(known) :], near / units, tol=1e-13
        )
        return np.concatenate([known, run.x * units])

    def guess(self, dates: NDArray) -> NDArray:
        """Return the variables at other dates. Past the end, those of one sign go on growing."""
        inside = np.column_stack([np.interp(dates, self.dates, x) for x in self.points.T])
        ratio = self.points[-1] / self.points[-_STAGES]
        ratio[2 * self.flow.states :] *= self.flow.positive[2 * self.flow.states :]
        ratio[: self.flow.states] *= self.flow.positive[2 * self.flow.states]
        growth = np.log(np.where(ratio > 0, ratio, 1)) / (self.dates[-1] - self.dates[-_STAGES])
        return inside * np.exp(np.outer(np.maximum(dates - self.dates[-1], 0), growth))


@np.errstate(all="ignore")
def finite_path(
    flow: Flow,
    start: NDArray,
    horizon: float,
    date: float,
    fixed: Sequence[float | None],
    scrap_slopes: Callable[[NDArray], Any],
) -> Collocated:
    """Return the path on which each state ends at its `fixed` value, or is free if that is None."""

    def terminal(x: NDArray, q: NDArray, *_: Any) -> NDArray:
        free = q - scrap_slopes(x)
        return np.array([free[i] if end is None else x[i] - end for i, end in enumerate(fixed)])

    def edges(count: int) -> NDArray:
        # Intervals shrink towards the end, where a stock that runs out has an infinite product.
        last = horizon - horizon / count * 0.3 ** np.arange(1, 13)
        return _with_date(np.union1d(np.linspace(0, horizon, count + 1), last), date)

    target = np.array([x if end is None else end for x, end in zip(start, fixed, strict=True)])
    path = _from_scratch(flow, start, target, edges(16), terminal)
    for count in (32, 64, 128, 256):
        rough, path = path, _solved(flow, start, edges(count), path.guess, terminal)
        if _agree(rough, path, 0):
            return path
    raise SolverError("The path changes too quickly for collocation to follow it.")


@np.errstate(all="ignore")
def endless_path(flow: Flow, start: NDArray, date: float) -> Collocated:
    """Return the path with no end, as the limit of ever longer ones that end in steady growth."""

    def steady_growth(_x: NDArray, _q: NDArray, last: NDArray) -> NDArray:
        """Over the last interval, the states grow as the first control does, if it has a sign."""
        states, control = last[: flow.states], last[2 * flow.states]
        growth = control[..., -1] / control[..., 0] if flow.positive[2 * flow.states] else 1
        return np.asarray(states[..., -1] - states[..., 0] * growth)

    horizon = 1 / (abs(flow.rate) or 0.05)
    path = _from_scratch(flow, start, start, np.linspace(0, horizon, 13), steady_growth)
    rough = None
    for _ in range(16):
        ratios = np.abs(path.points[-1] / path.points[-_STAGES])
        speed = np.abs(np.log(ratios[ratios > 0])).max() / np.diff(path.edges)[-1]
        count = int(np.clip(2 * horizon * np.nan_to_num(speed), 12, 400))
        edges = _with_date(np.linspace(0, horizon, count + 1), min(date, horizon))
        path = _solved(flow, start, edges, path.guess, steady_growth)
        if rough and _agree(rough, path, 0) and _agree(rough, path, date):
            return path
        rough, horizon = path if horizon >= date else None, 1.5 * horizon
    raise SolverError("The path does not settle as the horizon grows.")


def _agree(rough: Collocated, fine: Collocated, date: float) -> bool:
    one, other = rough.at(date), fine.at(date)
    return bool(np.allclose(one, other, rtol=1e-8, atol=1e-13 * np.abs(other).max()))


def _with_date(edges: NDArray, date: float) -> NDArray:
    return np.union1d(edges[~np.isclose(edges, date, rtol=1e-12, atol=0)], [date])


def _from_scratch(
    flow: Flow, start: NDArray, target: NDArray, edges: NDArray, terminal: Callable[..., NDArray]
) -> Collocated:
    """Start from states that move in a straight line, and controls of several sizes."""
    n = flow.states

    def straight(size: float, dates: NDArray) -> NDArray:
        states = start + np.outer(dates / edges[-1], 0.9 * (target - start))
        controls = np.full((len(dates), len(flow.positive) - 2 * n), size)
        # The slopes in the controls are linear in the costates, so those are fitted to them.
        base, *moved = (
            flow.gradient(*states.T, *(q[:, None] + 0 * dates), *controls.T)[2 * n :].T
            for q in np.eye(n + 1, n, -1)
        )
        effects = np.nan_to_num(np.stack([x - base for x in moved], axis=-1))
        costates = -(np.linalg.pinv(effects) @ base[..., None])[..., 0]
        return np.hstack([states, costates, controls])

    for size in (np.abs(start).max() / edges[-1] or 1.0, 0.5, 0.02, 10.0):
        try:
            return _solved(flow, start, edges, lambda t: straight(size, t), terminal)  # noqa: B023
        except (SolverError, np.linalg.LinAlgError):
            continue
    raise SolverError("No interior path meets the conditions of the maximum principle.")


def _solved(
    flow: Flow,
    start: NDArray,
    edges: NDArray,
    guess: Callable[[NDArray], NDArray],
    terminal: Callable[..., NDArray],
) -> Collocated:
    """An interval's unknowns are its Gauss points, its last states and its first costates."""
    n, spans, in_logs = flow.states, np.diff(edges), np.array(flow.positive)
    points = guess(gauss_rule(edges, _STAGES)[0]).reshape(len(spans), _STAGES, -1)
    # Each unknown is measured against its guess, since a path may grow by many powers of ten.
    units = np.abs(points).max(axis=1) + 1e-9 * np.abs(points[0]).max(axis=0)
    units = np.where(units > 0, units, 1)

    def unpacked(z: NDArray) -> tuple[NDArray, NDArray]:
        inner = z[..., : -2 * n].reshape(*z.shape[:-1], _STAGES, -1)
        inner = np.where(in_logs, np.exp(inner * in_logs), inner * units[:, None])
        return inner, z[..., -2 * n :] * units[:, : 2 * n]

    def residuals(z: NDArray) -> NDArray:
        inner, outer = unpacked(z)
        conditions = np.moveaxis(flow.conditions(*np.moveaxis(inner, -1, 0)), 0, -1)
        rates, first = conditions[..., : 2 * n], outer.copy()
        first[..., 0, :n], first[..., 1:, :n] = start, outer[..., :-1, :n]
        errors = conditions.copy()
        rises = spans[:, None, None] * (_INTEGRALS @ rates)
        errors[..., : 2 * n] = inner[..., : 2 * n] - first[..., None, :] - rises
        last = first + spans[:, None] * (_WEIGHTS @ rates) / 2
        joins = last - outer
        joins[..., :-1, n:] = last[..., :-1, n:] - outer[..., 1:, n:]
        at_end = (outer[..., -1, :n], last[..., -1, n:], inner[..., -1, :, :])
        found = terminal(*(np.moveaxis(x, -1, 0) for x in at_end))
        joins[..., -1, n:] = np.moveaxis(found, 0, -1)
        return np.concatenate([errors.reshape(*z.shape[:-1], -1), joins], axis=-1)

    inner = np.where(in_logs, np.log(np.abs(points) + 1e-300), points / units[:, None])
    outer = np.hstack([points[:, -1, :n], points[:, 0, n : 2 * n]]) / units[:, : 2 * n]
    first = np.hstack([inner.reshape(len(spans), -1), outer])
    flags = [*np.tile(in_logs, _STAGES), *[False] * 2 * n]
    inner, outer = unpacked(solve_stacked(residuals, first, flags))
    rates = flow.conditions(*inner[-1].T)[n : 2 * n]
    costates = np.vstack([outer[:, n:], outer[-1, n:] + spans[-1] * rates @ _WEIGHTS / 2])
    ends = np.hstack([np.vstack([start, outer[:, :n]]), costates])
    return Collocated(flow, edges, inner.reshape(-1, len(in_logs)), ends)
