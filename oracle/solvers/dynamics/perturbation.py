"""Stability by experiment: push the state off a steady state, and watch the deviation."""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any, cast

import numpy as np

from oracle.errors import SolverError
from oracle.kernel.differences import five_point
from oracle.kernel.functions import function_of
from oracle.solvers.dynamics.balances import Equations
from oracle.solvers.dynamics.law import Law, Numbers
from oracle.solvers.dynamics.linearisation import SteadyState
from oracle.solvers.dynamics.simulation import Motion, integrate
from oracle.solvers.dynamics.spectra import qr_eigenpairs
from oracle.solvers.dynamics.stability import Clock, trace_determinant_type

DOUBLINGS = 36
SLOWEST_RATE = 1e-7


def search_steady_states(law: Law, values: Numbers) -> list[SteadyState]:
    """Every steady state that Newton's method finds, in ascending order.

    >>> import sympy as sp
    >>> x = sp.Symbol("x", real=True)
    >>> found = search_steady_states(Law((x,), (x * (1 - x),), Clock.CONTINUOUS), {})
    >>> [(round(s.point[0], 9), s.local.stability) for s in found]
    [(0.0, 'unstable'), (1.0, 'stable')]
    """
    n = len(law.states)
    if law.is_autonomous:
        roots = Equations(law.drift, law.variables, (), values).roots(n)
    else:
        roots = Equations(law.drift, law.variables, (law.time,), values).roots(n, 0.7)
        later = function_of(law.drift, (*law.variables, law.time), values)
        roots = [root for root in roots if np.allclose(later(*root, 1.9), 0, atol=1e-9)]
    return [examine(law, values, root[:n]) for root in roots if law.admits(root)]


def examine(law: Law, values: Numbers, point: Any) -> SteadyState:
    """A steady state whose linearisation is measured."""
    point = np.array(point, float)
    return SteadyState(
        tuple(point.tolist()), cast(Any, partial(_Observed, Motion(law, values), point))
    )


class _Observed:
    """The facts of a `Linearisation`, found without its code, by carrying deviations along."""

    def __init__(self, motion: Motion, point: np.ndarray) -> None:
        self._motion, self._point, self.clock = motion, point, motion.law.clock
        self.jacobian = measured_jacobian(motion, point)
        self.eigenvalues = [value for value, _ in qr_eigenpairs(self.jacobian)]
        self.trace = sum(self.eigenvalues).real
        self.determinant = float(np.prod(self.eigenvalues).real)
        self.modulus = float(np.abs(self.eigenvalues).max())
        self.slope = float(self.jacobian[0, 0])
        self.signs = deviation_signs(self.jacobian, self.clock)
        self._all_fade, self._some_grow = set(self.signs) == {-1}, 1 in self.signs
        self.linearisation_decides = self._all_fade or self._some_grow

    @property
    def verdict(self) -> str:
        return "stable" if self._all_fade else "unstable" if self._some_grow else "inconclusive"

    @property
    def fate(self) -> str:
        return "convergent" if self._all_fade else "explosive" if self._some_grow else "bounded"

    @property
    def stability(self) -> str:
        if self.linearisation_decides:
            return self.verdict
        return _nonlinear_verdict(self._motion, self._point, self.jacobian)

    @property
    def type(self) -> str:
        """A sink draws in every nearby path, a source none, and a saddle only some."""
        if not all(self.signs):
            return "non-hyperbolic"
        return "sink" if self._all_fade else "saddle" if -1 in self.signs else "source"

    type_by_trace = type

    @property
    def tests_agree(self) -> bool:
        # As decimals, a trace of 1.15 is exactly one more than a determinant of 0.15.
        trace, determinant = (Fraction(f"{x:.9f}") for x in (self.trace, self.determinant))
        return self.type == trace_determinant_type(trace, determinant, self.clock)

    @property
    def portrait(self) -> str:
        if np.isreal(self.eigenvalues).all():
            return {"sink": "stable node", "source": "unstable node"}.get(self.type, self.type)
        spirals = {"stable": "stable spiral", "unstable": "unstable spiral"}
        return spirals.get(self.stability, "centre")

    @property
    def approach(self) -> str | None:
        return self.motion if self._all_fade else None

    @property
    def motion(self) -> str:
        late = _long_run(self.jacobian)[1] @ np.cos(np.arange(len(self.jacobian)))
        later = self.jacobian @ late
        keeps_direction = late @ later >= (1 - 1e-9) * np.linalg.norm(late) * np.linalg.norm(later)
        return "monotone" if keeps_direction else "oscillating"

    @property
    def ray_slopes(self) -> list[float]:
        return [_slope(v.real + v.imag) for z, v in qr_eigenpairs(self.jacobian) if not z.imag]

    @property
    def stable_arm_slope(self) -> float:
        if self.type != "saddle":
            return np.nan
        # Run backwards in time, every path lines up with the stable arm.
        (a, b), (c, d) = _one_period(self.jacobian, self.clock)
        backwards = _long_run(np.array([[d, -b], [-c, a]]))[1]
        return _slope(backwards[:, np.abs(backwards).sum(axis=0).argmax()])


def _slope(direction: np.ndarray) -> float:
    run, rise = direction
    return float(rise / run) if abs(run) > 1e-12 * abs(rise) else np.inf


def _scales(law: Law, point: np.ndarray) -> np.ndarray:
    return np.where([bool(x.is_positive) for x in law.states], point, np.maximum(abs(point), 1))


def measured_jacobian(motion: Motion, point: Sequence[float] | np.ndarray) -> np.ndarray:
    """The response to small pushes in each state."""
    centre = np.array(point, float)
    scales = _scales(motion.law, centre)

    def response(push: np.ndarray) -> np.ndarray:
        return five_point(lambda size: motion(centre + size * push), 0, 5e-4)

    responses = np.transpose([response(push) for push in np.diag(scales)])
    return np.where(np.abs(responses) < 1e-11 * scales[:, None], 0, responses) / scales


def deviation_signs(jacobian: np.ndarray, clock: Clock) -> list[int]:
    """For each direction, whether small deviations fade (-1), grow (+1) or last (0).

    No eigenvalue is computed. A small segment, area or volume is carried along for 2^36 periods,
    and the k-th fastest direction grows at the rate of k-volumes less that of (k-1)-volumes.

    >>> deviation_signs(np.array([[1.35, 0.4], [0.25, 0.55]]), Clock.DISCRETE)
    [-1, 1]
    """
    n, period = len(jacobian), _one_period(jacobian, clock)
    rates = [0.0]
    for k in range(1, n + 1):
        faces = list(itertools.combinations(range(n), k))
        minors = [[np.linalg.det(period[np.ix_(rows, cols)]) for cols in faces] for rows in faces]
        rates.append(_long_run(np.array(minors))[0])
    gains = [now - before for before, now in itertools.pairwise(rates)]
    return sorted(0 if abs(gain) < SLOWEST_RATE else 1 if gain > 0 else -1 for gain in gains)


def _one_period(jacobian: np.ndarray, clock: Clock) -> np.ndarray:
    """What a period does to a deviation. A flow's period is the time of its fastest change."""
    from scipy.linalg import expm

    if clock is Clock.DISCRETE:
        return jacobian
    powers = range(1, len(jacobian) + 1)
    speed = max(abs(np.linalg.matrix_power(jacobian, k).trace()) ** (1 / k) for k in powers)
    return np.asarray(expm(jacobian / (speed or 1)))


def _long_run(propagator: np.ndarray) -> tuple[float, np.ndarray]:
    """The growth rate of its high powers, and one of them up to scale."""
    rate = 0.0
    for doubling in range(DOUBLINGS if len(propagator) > 1 else 1):
        size = float(np.abs(propagator).max())
        if size == 0:
            return -np.inf, propagator
        rate += float(np.log(size)) / 2**doubling
        propagator = (propagator / size) @ (propagator / size)
    return rate, propagator


def _nonlinear_verdict(motion: Motion, point: np.ndarray, jacobian: np.ndarray) -> str:
    """Stability where tiny deviations neither fade nor grow, from a push of finite size."""
    is_flow = motion.law.clock is Clock.CONTINUOUS
    if len(point) == 1:
        push = 0.01 * _scales(motion.law, point)[0]
        # Two steps of a map undo the flip that a slope of -1 makes.
        gain = max(
            side * (motion(x) if is_flow else motion(motion(x)) - x)[0] / push
            for side, x in ((-1, point - push), (1, point + push))
        )
        noise = 1e-12
    elif len(point) == 2 and is_flow and np.linalg.det(jacobian) > 0:
        gain, noise = _gain_over_one_turn(motion, point, jacobian), 1e-8
    else:
        raise SolverError(f"Nearby paths do not show the stability of {point.tolist()}.")
    return "neutrally stable" if abs(gain) < noise else "unstable" if gain > 0 else "stable"


def _gain_over_one_turn(motion: Motion, point: np.ndarray, jacobian: np.ndarray) -> float:
    scales = _scales(motion.law, point)

    def outward_by_angle(radius: np.ndarray, angle: float) -> np.ndarray:
        cos, sin = np.cos(angle), np.sin(angle)
        dx, dy = motion(point + radius * scales * (cos, sin)) / scales
        return np.asarray(radius * (cos * dx + sin * dy) / (cos * dy - sin * dx))

    [radius], finished = integrate(outward_by_angle, [0.03], 0, 2 * np.pi * np.sign(jacobian[1, 0]))
    if not finished:
        raise SolverError(f"A path near {point.tolist()} does not go round it.")
    return float(radius / 0.03 - 1)


@np.errstate(all="ignore")
def attracts(law: Law, values: Numbers, point: Sequence[float]) -> bool | None:
    """Whether a path from nearby falls into the point; None if it does not show in good time.

    >>> import sympy as sp
    >>> x = sp.Symbol("x", real=True)
    >>> logistic = Law((x,), (2 * x * (1 - x),), Clock.DISCRETE)
    >>> attracts(logistic, {}, [0.5]), attracts(logistic, {}, [0.0])
    (True, False)
    """
    motion, centre = Motion(law, values), np.array(point, float)
    push = 1e-6 * _scales(law, centre)
    # The deviation is counted in pushes, so that the integrator's tolerance is relative to it.
    deviation, steps = np.cos(1.1 * np.arange(len(centre))), itertools.count()

    def has_shown(u: np.ndarray) -> bool:
        return not 0.03 < np.abs(u).max() < 1e3

    if law.clock is Clock.DISCRETE:
        while not has_shown(deviation) and next(steps) < 400:
            deviation = (motion(centre + push * deviation) - centre) / push
    else:
        deviation, _ = integrate(
            lambda u, _: motion(centre + push * u) / push,
            start=deviation,
            since=0,
            until=1e6,
            rtol=1e-3,
            stop=lambda u: has_shown(u) or next(steps) > 25,
        )
    return bool(np.abs(deviation).max() < 1) if has_shown(deviation) else None
