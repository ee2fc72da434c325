"""A function as an answer: a formula, a program, a table, or a grid with values."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from oracle.case.values import show


class Curve:
    """Call it like the function. `points` and `values` are where answers are compared."""

    def __init__(
        self,
        function: Callable[..., Any],
        written: Callable[[], Any] | None = None,
        points: Sequence[tuple[float, ...]] = (),
    ) -> None:
        self._function = function
        self._written = written
        self.points = points

    def on(self, points: Sequence[tuple[float, ...]]) -> "Curve":
        return Curve(self._function, self._written, points)

    def __call__(self, *arguments: Any) -> Any:
        if any(not isinstance(x, float) and np.ndim(x) for x in arguments):
            return np.array(
                [self(*at) for at in zip(*np.broadcast_arrays(*arguments), strict=True)]
            )
        value = self._function(*arguments)
        return np.array(value) if isinstance(value, list | tuple) else value

    @cached_property
    def values(self) -> np.ndarray:
        return np.array([self(*point) for point in self.points])

    @property
    def formula(self) -> Any:
        """The SymPy expression, or None where the function has no closed form."""
        return self._written() if self._written else None

    def to_json(self) -> Any:
        if self._written:
            return str(self.formula)
        return {"points": np.squeeze(self.points), "values": self.values}

    def shown(self, digits: int) -> str:
        spread = sorted({0, len(self.points) // 2, len(self.points) - 1}) if self.points else []
        return ", ".join(
            f"f({show(self.points[i], digits)[1:-1]}) = {show(self.values[i], digits)}"
            for i in spread
        )

    def __repr__(self) -> str:
        return str(self.formula) if self._written else f"Curve({self.shown(6)})"
