"""A system of dated equations as a numerical function, with its derivatives.

    E(t) f(..., y(t-1), y(t), y(t+1), ..., e(t)) = 0

Derivatives are complex steps, Im f(y + ih) / h, which subtract nothing and so lose no digits.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.kernel.differences import complex_step

Lookup = Callable[[str, int | None], Any]
"""The value of a variable at a date; the date None asks for its steady state."""


def later(at: Lookup, periods: int) -> Lookup:
    """The same path, seen from another date."""
    return lambda name, date: at(name, None if date is None else date + periods)


@dataclass(frozen=True)
class DynamicSystem:
    """`residuals` reads variables through a lookup. Shocks rest at `shock_means`, or at zero."""

    variables: Sequence[str]
    shocks: Sequence[str]
    residuals: Callable[[Lookup], Sequence[Any]]
    shock_means: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def occurrences(self) -> list[tuple[str, int]]:
        """Each variable and shock, at each date at which the equations read it."""
        seen: dict[tuple[str, int], None] = {}

        def record(name: str, date: int | None) -> np.float64:
            if date is not None:
                seen[name, date] = None
            return np.float64(1)

        with np.errstate(all="ignore"):
            self.residuals(record)
        return list(seen)

    def at_rest(self, point: NDArray) -> Sequence[Any]:
        """The residuals when every variable stays at `point`."""
        values = self._levels(point)
        with np.errstate(all="ignore"):
            return self.residuals(lambda name, _: values[name])

    def slopes(self, point: NDArray) -> dict[tuple[str, int], NDArray]:
        """The derivative of the residuals in each occurrence, at a steady state."""
        levels = self._levels(point)

        def moved(trials: NDArray) -> Sequence[Any]:
            values = dict(zip(self.occurrences, trials, strict=True))
            return self.residuals(
                lambda name, date: levels[name] if date is None else values[name, date]
            )

        jacobian = complex_step(moved, np.array([levels[name] for name, _ in self.occurrences]))
        return dict(zip(self.occurrences, jacobian.T, strict=True))

    def kink(self, point: NDArray) -> str | None:
        """A variable in which the equations have no derivative at this steady state, if any."""
        # A complex step turns an infinite slope, as of a root at zero, into a huge one.
        slopes = self.slopes(point).items()
        return next((name for (name, _), slope in slopes if not np.all(abs(slope) < 1e25)), None)

    def _levels(self, point: NDArray) -> dict[str, Any]:
        means = {name: np.float64(self.shock_means.get(name, 0)) for name in self.shocks}
        return means | dict(zip(self.variables, point, strict=True))
