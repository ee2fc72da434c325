"""Answers that a student computes on a grid of their own, and how near they must be.

A policy chosen from a grid is off by up to a grid step, but its error is a sawtooth. A policy of
the wrong model, or of an unfinished iteration, is off smoothly. So a policy may miss by the
tolerance plus its own sawtooth, up to a ceiling. A value function has no such noise; its level is
what converges slowly, so level and shape are held to separate bounds.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from oracle.case import Function, Number, Values
from oracle.case.curve import Curve
from oracle.case.kinds.kind import Tolerance, UnreadableError, describe, unwrapped
from oracle.sandbox.plain import Labelled, Tabulated
from oracle.solvers.programming.period import Vector

GRID_TOLERANCE = 0.01
_PROBES = 48
# In multiples of the tolerance: the worst error of a policy, and the worst twist of a value.
_POLICY_CEILING = 7
_SHAPE_BOUND = 15
# An even sawtooth peaks at 1.7 standard deviations. Grids also stick near the steady state.
_SAWTOOTH_DEVIATIONS = 4
# What a policy may save too little throughout, in standard deviations of its sawtooth.
_LEAN_DEVIATIONS = 0.5


class Scaled(Curve):
    """A function of one state, with the `scale` against which its errors are measured."""

    # Of a student's answer only.
    saving: Callable[[], float] | None = None
    is_callable = False

    def __init__(self, curve: Curve, scale: float) -> None:
        vars(self).update(vars(curve))
        self.scale = scale

    @property
    def grid(self) -> Vector:
        return np.ravel(self.points)


class GridPolicy(Function):
    """A policy function: a callable, a formula, or a grid with values, at a grid's accuracy."""

    takes_a_grid = True

    def __init__(
        self,
        state: str,
        over: Callable[[Values], Any],
        scale: Callable[[Values], float],
        saving: Callable[[Values], float] | None = None,
    ) -> None:
        """`saving` gives the share by which it may lean, signed as saving more would move it."""
        super().__init__(state, over=over, points=_PROBES)
        self._scale, self._saving = scale, saving
        self.noun = f"a function of {state}: a callable, or a pair (grid, values)"

    def adopt(self, value: Any, p: Values) -> Scaled:
        return Scaled(super().adopt(value, p), self._scale(p))

    def read(self, raw: Any, p: Values) -> Scaled:
        curve = super().read(_finite_part(raw), p)
        if np.ndim(curve.values) != 1 or np.iscomplexobj(curve.values):
            raise UnreadableError("does not give one real number at each point")
        if not np.isfinite(curve.values).all():
            raise UnreadableError("is infinite at some points")
        scaled = Scaled(curve, self._scale(p))
        scaled.saving = partial(self._saving, p) if self._saving else None
        scaled.is_callable = isinstance(unwrapped(raw), Tabulated)
        return scaled

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        errors = got.values - want.values
        return bool(np.abs(errors).max() <= self.allowance(errors, want, tolerance.rtol))

    def allowance(self, errors: Vector | None, want: Scaled, rtol: float) -> float:
        """The largest error allowed, given the errors at all the probes if they are known."""
        ceiling = _POLICY_CEILING * rtol * want.scale
        if errors is None:
            return ceiling
        sawtooth = _SAWTOOTH_DEVIATIONS * _roughness(errors, want)
        return float(min(rtol * want.scale + sawtooth, ceiling))

    def accuracy(self, rtol: float) -> str:
        return (
            f"within {100 * rtol:g}% of its usual size, or up to {100 * _POLICY_CEILING * rtol:g}% "
            "where the error is a grid's steps; iterate until it has converged"
        )

    def objection(self, results: Sequence[tuple[Any, Any]]) -> str | None:
        """Object to a policy that saves a little less than it should at nearly every input.

        A few sweeps leave an error that can be smaller than a grid's step, but it has one sign.
        """
        leaning = sum(_saves_too_little(got, want) for got, want in results)
        if leaning <= 0.6 * len(results):
            return None
        return (
            "leaves too little for the future all along the range, by more than a grid explains, "
            "as when an iteration stops before it has converged"
        )

    def spoil(self, value: Any) -> Any:
        return (Scaled(wrong, value.scale) for wrong in super().spoil(value))


class GridValue(GridPolicy):
    """A value function, in the same forms."""

    def accuracy(self, rtol: float) -> str:
        return f"within the worth of {100 * rtol:g}% more consumption for ever"

    def allowance(self, errors: Vector | None, want: Scaled, rtol: float) -> float:
        twisted = errors is not None and np.ptp(errors) > _SHAPE_BOUND * rtol * np.ptp(want.values)
        return 0.0 if twisted else rtol * want.scale


class ReadOff(float):
    """A number read off a student's function, with the error that its method may have."""

    allowance: float
    #: The whole function, if it reaches over the range where functions are compared.
    curve: Scaled | None
    key: Scaled


class AtState(Number):
    """A number at the given state. A student may return the whole function instead."""

    takes_a_grid = True

    def __init__(self, whole: GridPolicy, key: Callable[[Values], Callable[..., Any]]) -> None:
        self._whole, self._key = whole, key
        [self._state] = whole.variables
        self._here = Function(self._state, over=lambda p: [p[self._state]] * 2, points=1)
        self.noun = (
            f"a number; or, if you solve on a grid, the whole function of {self._state}, "
            "as a callable or a pair (grid, values)"
        )

    def probes(self, p: Values) -> list[tuple[float, ...]]:
        return [*self._here.probes(p), *self._whole.probes(p)]

    def read(self, raw: Any, p: Values) -> float | complex:
        if not isinstance(unwrapped(raw), Tabulated | list | tuple | dict):
            return super().read(raw, p)
        number = ReadOff(super().read(self._here.read(_finite_part(raw), p).values, p).real)
        number.curve, errors, key = None, None, self._whole.adopt(self._key(p), p)
        number.key = key
        with suppress(UnreadableError):
            number.curve = self._whole.read(raw, p)
            errors = number.curve.values - key.values
        # A grid that reaches far beyond the compared range is coarser out there.
        here = float(self._key(p)(p[self._state]))
        stretch = max(1.0, abs(here) / key.scale) if type(self._whole) is GridPolicy else 1.0
        number.allowance = stretch * self._whole.allowance(errors, key, GRID_TOLERANCE)
        return number

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        within_method = isinstance(got, ReadOff) and abs(got - want) <= got.allowance
        return bool(within_method or super().same(got, want, tolerance))

    def objection(self, results: Sequence[tuple[Any, Any]]) -> str | None:
        whole = [(x.curve, x.key) for x, _ in results if isinstance(x, ReadOff) and x.curve]
        return self._whole.objection(whole) if whole else None


def _roughness(errors: Vector, want: Scaled) -> float:
    trend = np.polynomial.Polynomial.fit(want.grid, errors, 2)
    return float(np.std(errors - trend(want.grid)))


def _saves_too_little(got: Scaled, want: Scaled) -> bool:
    errors = got.values - want.values
    size = max(want.scale, abs(want.values).mean())
    if got.saving is None or abs(errors.mean()) <= 1e-6 * size:
        return False
    trifle = got.saving() * size
    shortfalls = -np.sign(trifle) * errors
    # A callable may look up the grid point below, which lowers it by half a step times its slope.
    slope = np.ptp(want.values) / np.ptp(want.grid) if got.is_callable else 0.0
    deviations = _LEAN_DEVIATIONS + np.sqrt(3) * slope / np.hypot(1, slope)
    limit = abs(trifle) + deviations * _roughness(errors, want)
    is_one_sided = all(part.mean() > 0 for part in np.array_split(shortfalls, 3))
    return bool(trifle and shortfalls.mean() > limit and is_one_sided)


def _finite_part(raw: Any) -> Any:
    """A grid that starts at zero has no value there under log utility; drop such points."""
    pair = raw.with_grid() if isinstance(raw, Labelled) else unwrapped(raw)
    pair = list(pair.values()) if isinstance(pair, dict) else pair
    if not isinstance(pair, Sequence) or isinstance(pair, str):
        return raw
    try:
        table = np.array([np.squeeze(part) for part in pair], complex)
    except (TypeError, ValueError):
        return raw
    if table.ndim != 2 or 2 not in table.shape or table.size < 4:
        raise UnreadableError(f"is {describe(pair)}, and not a function or a pair (grid, values)")
    if np.nan_to_num(table.imag).any():
        raise UnreadableError("does not give one real number at each point")
    table = table.real if len(table) == 2 else table.real.T
    finite = np.isfinite(table).all(axis=0)
    return table[:, finite] if finite.sum() > 2 else table
