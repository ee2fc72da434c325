"""A steady state, and all that its Jacobian says about the paths near it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from oracle.solvers.dynamics.stability import (
    Clock,
    linear_verdict,
    steady_state_type,
    trace_determinant_type,
)


@dataclass(frozen=True)
class Linearisation:
    jacobian: np.ndarray
    trace: float
    determinant: float
    eigenvalues: list[complex]
    #: For each eigenvalue, +1 if deviations grow, -1 if they fade, and 0 on the boundary.
    signs: list[int]
    clock: Clock
    #: Decides stability by the nonlinear terms.
    settle: Callable[[], str] = field(repr=False)

    @property
    def slope(self) -> float:
        return float(self.jacobian.item())

    @property
    def modulus(self) -> float:
        return max(map(abs, self.eigenvalues))

    @property
    def verdict(self) -> str:
        """Stable, unstable or inconclusive, by the linear terms alone."""
        return linear_verdict(self.signs)

    @property
    def linearisation_decides(self) -> bool:
        return self.verdict != "inconclusive"

    @property
    def stability(self) -> str:
        """Stable, unstable or neutrally stable."""
        return self.verdict if self.linearisation_decides else self.settle()

    @property
    def type(self) -> str:
        return steady_state_type(self.signs)

    @property
    def type_by_trace(self) -> str:
        # As decimals, a trace of 1.15 is exactly one more than a determinant of 0.15.
        trace, determinant = (Fraction(repr(x)) for x in (self.trace, self.determinant))
        return trace_determinant_type(trace, determinant, self.clock)

    @property
    def tests_agree(self) -> bool:
        return self.type == self.type_by_trace

    @property
    def portrait(self) -> str:
        """Node, spiral, saddle or centre. A linear centre may hide a slow spiral."""
        if any(value.imag for value in self.eigenvalues):
            stability = self.stability
            return "centre" if stability == "neutrally stable" else f"{stability} spiral"
        return f"{self.verdict} node" if self.type in ("sink", "source") else self.type

    @property
    def fate(self) -> str:
        """What becomes of a deviation in a linear equation."""
        return {-1: "convergent", 0: "bounded", 1: "explosive"}[max(self.signs)]

    @property
    def motion(self) -> str:
        """Whether a map's deviations keep their direction in the long run."""
        leading = [value for value in self.eigenvalues if abs(value) == self.modulus]
        turns = any(value.imag or value.real < 0 for value in leading)
        return "oscillating" if turns else "monotone"

    @property
    def approach(self) -> str | None:
        return self.motion if self.type == "sink" else None

    @property
    def ray_slopes(self) -> list[float]:
        """In the plane, dy/dx along each real eigenvector."""
        return [self._slope_for(z.real) for z in dict.fromkeys(self.eigenvalues) if not z.imag]

    @property
    def stable_arm_slope(self) -> float:
        """In the plane, dy/dx along a saddle's convergent path; nan if it is no saddle."""
        if self.type != "saddle":
            return np.nan
        return self._slope_for(self.eigenvalues[self.signs.index(-1)].real)

    def _slope_for(self, eigenvalue: float) -> float:
        (a, b), (c, d) = self.jacobian
        # Either row of J - zI gives the eigenvector, and the longer row has cancelled less.
        run, rise = max((b, eigenvalue - a), (eigenvalue - d, c), key=lambda v: np.hypot(*v))
        return float(rise / run) if run else np.inf


@dataclass(frozen=True)
class SteadyState:
    point: tuple[float, ...]
    #: Put off until it is wanted, because a law need not have a derivative at its steady state.
    linearise: Callable[[], Linearisation] = field(repr=False)

    @cached_property
    def local(self) -> Linearisation:
        return self.linearise()
