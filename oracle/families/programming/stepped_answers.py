"""Answers whose accuracy is counted in steps of the grid that the starter suggests.

A grid's own error is about half a step, and is as often high as low. So one answer may be a few
steps off, but the answers together may not lean to one side, as those of an unfinished iteration or
of the wrong transition matrix do.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from oracle.case import Function, Number, Values
from oracle.case.case import USUAL_RTOL
from oracle.case.curve import Curve
from oracle.case.kinds.kind import Kind, Tolerance, UnreadableError, unwrapped
from oracle.sandbox.plain import Tabulated

MOST_STEPS = 4
_STANDARD_ERRORS, _FEWEST_POOLED = 3, 6


@dataclass(frozen=True)
class Yardstick:
    """From `p`: the key and what one step is worth, at some states. And the grid, in words."""

    measure: Callable[[Values, Any], tuple[Any, Any]]
    grid: Callable[[], str]
    #: By how many steps the answers may be off on average.
    lean: float = 0.75


def leans(errors: np.ndarray, steps: float) -> bool:
    """Whether errors average more than so many steps, and more than their scatter explains."""
    # Where a constraint binds, even a wrong method is exact.
    errors = errors[abs(errors) > 1e-3]
    if len(errors) < _FEWEST_POOLED:
        return False
    return bool(
        abs(errors.mean()) > max(steps, _STANDARD_ERRORS * errors.std() / len(errors) ** 0.5)
    )


class _Measured(float):
    """A student's number."""

    key: Any
    step: Any

    @property
    def values(self) -> float:
        return float(self)


class _InSteps(Kind):
    takes_a_grid = True
    yardstick: Yardstick

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        # The routes are compared plainly, and so are answers for which somebody set a tolerance.
        if not hasattr(got, "step") or tolerance.rtol != USUAL_RTOL:
            return super().same(got, want, tolerance)
        gap = abs(got.values - getattr(want, "values", want))
        # A mistake near the key is matched only by an answer that is about as near to the mistake.
        allowed = np.minimum(MOST_STEPS * got.step, abs(got.values - got.key) + got.step)
        return bool(np.all(gap <= np.maximum(allowed, tolerance.atol)))

    def accuracy(self, rtol: float) -> str | None:
        if rtol != USUAL_RTOL:
            return None
        return (
            f"that of {self.yardstick.grid()}, iterated until it has converged: within what "
            f"{MOST_STEPS} of its steps are worth, and on average within {self.yardstick.lean:g}"
        )

    def objection(self, results: Sequence[tuple[Any, Any]]) -> str | None:
        errors = np.hstack([(got.values - got.key) / got.step for got, _ in results])
        if not leans(errors, self.yardstick.lean):
            return None
        return (
            f"is too {'high' if errors.mean() > 0 else 'low'} on average, by more than the "
            "suggested grid explains: check that the iteration has converged, and the expectation"
        )


class SteppedNumber(_InSteps, Number):
    """A number. If it is found at a `state`, the whole function may be returned in its place."""

    def __init__(self, yardstick: Yardstick, state: str | None = None) -> None:
        self.yardstick, self._state = yardstick, state
        self._here = Function(state, over=lambda p: [p[state]] * 2, points=1) if state else None
        if state:
            self.noun = f"a number; or the function of {state}, as a callable or (grid, values)"

    def probes(self, p: Values) -> list[tuple[float, ...]]:
        return self._here.probes(p) if self._here else []

    def adopt(self, value: Any, p: Values) -> float | complex:
        return Number.read(self, value, p)

    def read(self, raw: Any, p: Values) -> float:
        if self._here and isinstance(unwrapped(raw), Tabulated | list | tuple | dict):
            raw = self._here.read(raw, p).values
        if isinstance(number := Number.read(self, raw, p), complex):
            raise UnreadableError("is a complex number")
        measured = _Measured(number)
        measured.key, measured.step = self._measure(p)
        return measured

    def slack(self, p: Values) -> float:
        return MOST_STEPS * self._measure(p)[1]

    def _measure(self, p: Values) -> list[float]:
        found = self.yardstick.measure(p, np.array([p[self._state]]) if self._state else None)
        return [float(np.ravel(x)[0]) for x in found]


class SteppedFunction(_InSteps, Function):
    """A function of the state, as a callable or as a grid with its values."""

    def __init__(self, yardstick: Yardstick, state: str, over: Callable[[Values], Any]) -> None:
        Function.__init__(self, state, over=over, points=16)
        self.yardstick = yardstick
        self.noun = f"a function of {state}: a callable, or a pair (grid, values)"

    def read(self, raw: Any, p: Values) -> Curve:
        curve = Function.read(self, raw, p)
        if np.ndim(curve.values) != 1 or np.iscomplexobj(curve.values):
            raise UnreadableError("does not give one real number at each point")
        key, step = self.yardstick.measure(p, np.ravel(curve.points))
        vars(curve).update(key=key, step=step)
        return curve
