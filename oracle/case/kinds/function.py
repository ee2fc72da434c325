"""Functions, compared at points spread over a range."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from oracle.case.curve import Curve
from oracle.case.formulas import evaluate, is_function
from oracle.case.kinds.components import in_order
from oracle.case.kinds.kind import Kind, Tolerance, UnreadableError, describe, unwrapped
from oracle.case.kinds.numbers import Array, value_of_text
from oracle.case.values import UnknownNameError, Values, name_of, show
from oracle.sandbox.plain import Labelled, Opaque, Symbolic, Tabulated

# Multiples of these, modulo one, spread evenly and never line up with a student's grid.
_STRIDES = (0.6180339887, 0.4142135624, 0.7320508076, 0.2360679775)
_ARRAY = Array()


class Function(Kind):
    """A function, which an answer gives as a callable, a formula, or a grid with its values.

    A route gives a SymPy `Lambda` or a Python function.

    Args:
        variables: Its arguments.
        over: The range of each variable: a pair, whose ends may be formulas in the parameters, or a
            function of `p` that returns one.
        points: At how many points it is compared.
        whole: Whether only integer points are used.
        components: The names of its values, if it returns a vector.

    >>> from oracle.case import Output
    >>> policy = Output("consumption", kind=Function("k", over=(0.1, 5)))
    """

    def __init__(
        self,
        *variables: Any,
        over: Any,
        points: int = 7,
        whole: bool = False,
        components: Sequence[Any] = (),
    ) -> None:
        self.components = [name_of(component) for component in components]
        self.variables = [name_of(variable) for variable in variables]
        self._ranges = [over] if len(variables) == 1 else list(over)
        self.points = points
        self.whole = whole
        self.noun = f"a function of {', '.join(self.variables)} (a callable or a formula)"

    def ranges(self, p: Values) -> list[list[float]]:
        found = (x(p) if is_function(x) else evaluate(x, p) for x in self._ranges)
        return [[float(low), float(high)] for low, high in found]

    def probes(self, p: Values) -> list[tuple[float, ...]]:
        axes: list[list[float]] = []
        for (low, high), stride in zip(self.ranges(p), _STRIDES, strict=False):
            shares = np.arange(1, self.points + 1) * stride % 1
            if self.whole:
                axes.append([round(low), *(round(low + (high - low) * x) for x in shares[1:])])
            else:
                axes.append([float(f"{low + (high - low) * x:.6g}") for x in shares])
        return sorted(set(zip(*axes, strict=True)))

    def adopt(self, value: Any, p: Values) -> Curve:
        if not callable(value):
            return self.read(value, p)
        curve = (value if isinstance(value, Curve) else Curve(value)).on(self.probes(p))
        _ARRAY.read(curve.values, p)
        return curve

    def read(self, raw: Any, p: Values) -> Curve:
        points = self.probes(p)
        raw = in_order(unwrapped(raw), self.components) if self.components else raw
        curve = Curve(self._callable(unwrapped(raw), p, points), points=points)
        for point in points:
            try:
                _ARRAY.read(curve(*point), p)
            except UnreadableError as error:
                raise UnreadableError(f"at {show(point)[1:-1]} {error}") from None
        return curve

    def _callable(self, raw: Any, p: Values, points: Sequence[Any]) -> Callable[..., Any]:
        if isinstance(raw, Tabulated):
            return lambda *point: _looked_up(raw, point)
        if isinstance(raw, str | Symbolic):
            return lambda *at: value_of_text(
                raw, {**p, **dict(zip(self.variables, at, strict=True))}
            )
        if isinstance(raw, int | float):
            return lambda *_: raw
        if isinstance(raw, Labelled):
            raw = raw.with_grid()
        if isinstance(raw, dict):
            raw = list(raw.values())
        if isinstance(raw, list | tuple) and raw:
            if all(isinstance(part, Tabulated | Symbolic | str) for part in raw):
                parts = [self._callable(part, p, points) for part in raw]
                return lambda *point: [part(*point) for part in parts]
            if len(self.variables) == 1:
                return self._interpolant(raw, p, points)
        raise self.unreadable(raw)

    def _interpolant(self, raw: Any, p: Values, points: Sequence[Any]) -> Callable[..., Any]:
        table = np.squeeze(_ARRAY.read(raw, p))
        if table.ndim == 1 and self.whole:
            # A path in discrete time, listed from its first period.
            table = np.array([points[0][0] + np.arange(len(table)), table])
        if table.ndim != 2 or 2 not in table.shape or np.iscomplexobj(table):
            raise UnreadableError(f"is {describe(raw)}, and not a function or (grid, values)")
        grid, values = table if len(table) == 2 else table.T
        order = np.argsort(grid)
        grid, values = grid[order], values[order]
        first, last = points[0][0], points[-1][0]
        if grid[0] > first or grid[-1] < last:
            start = f"from {first:g} to " if first < last else ""
            raise UnreadableError(f"has a grid that does not reach {start}{last:g}")
        return lambda x: float(np.interp(x, grid, values))

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        return _ARRAY.same(got.values, want.values, tolerance)

    def misfit(self, got: Any, want: Any) -> str | None:
        problem = _ARRAY.misfit(got.values[0], want.values[0])
        return f"gives a value that {problem}" if problem else None

    def pairs(self, got: Any, want: Any) -> list[tuple[Any, Any]]:
        return _ARRAY.pairs(got.values, want.values)

    def size(self, value: Any) -> float:
        return _ARRAY.size(value.values)

    def spoil(self, value: Any) -> Iterator[Any]:
        yield Curve(lambda *at: 1.05 * value(*at) + 0.01 * (1 + at[0]), points=value.points)
        yield Curve(lambda *at: -value(*at) - 1, points=value.points)
        yield Curve(lambda *at: 50 * abs(value(*at)) + 50, points=value.points)


def _looked_up(table: Tabulated, point: tuple[float, ...]) -> Any:
    if point not in table.values:
        raise UnknownNameError(f"The function was not evaluated at {point}.")
    value = table.values[point]
    if isinstance(value, Opaque):
        raise UnreadableError(f"gives {value.description}")
    return unwrapped(value)
