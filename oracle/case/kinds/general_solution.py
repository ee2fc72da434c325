"""The general solution of a differential equation, whatever its constants are called.

No two formulas are matched. The constants are given sample values, and an answer is right when the
curves that result satisfy the equation and differ in as many ways as there are states.
"""

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from oracle.case.curve import Curve
from oracle.case.formulas import evaluate, symbols_in
from oracle.case.kinds.kind import Kind, Tolerance, UnreadableError, unwrapped
from oracle.case.values import Values
from oracle.errors import OracleError
from oracle.sandbox.plain import Symbolic, Tabulated

# A formula may be a solution for some constants only, so these vary in sign and in size.
_SAMPLES = (0.47, 0.23, 0.83, 0.61, 1.9, 3.7, 7.3, 2.6, -0.53, -0.29, -0.79, -1.7, -3.1, -6.7)
_DATES = (0.1, 0.45, 0.8)
_STEP = 1e-3
_STENCIL = {-2: 1 / 12, -1: -2 / 3, 0: 0.0, 1: 2 / 3, 2: -1 / 12}
#: A residual, relative to the solution and its slope. The stencil's own error is far below it.
_RESIDUAL = 1e-6
_SOLVED_FOR = re.compile(r"\s*Eq\(\s*\w+(?:\(\w+\))?\s*,(.*)\)\s*", re.DOTALL)


class Solutions(Curve):
    """A function of time and of the constants, with what `freedom` it has inside the equation."""

    def __init__(self, curve: Curve, count: Callable[[Curve], int | None]) -> None:
        super().__init__(cache(curve._function), curve._written)
        self._count = count

    @cached_property
    def freedom(self) -> int | None:
        """How many constants act independently, or None if it does not solve the equation."""
        return self._count(self)

    def shown(self, digits: int) -> str:
        if self.formula is not None:
            return str(self.formula)
        if self.freedom is None:
            return "curves that do not solve the equation"
        return f"solutions with {self.freedom} independent constant{'s' * (self.freedom != 1)}"


class GeneralSolution(Kind):
    """Every solution of `rates`, which maps each state to its rate of change.

    An answer is a formula for each state, in which every name but `time` and the equation's own
    parameters is a constant, or a callable of time and one constant for each state. It is tested
    within one unit of time after `since`. A route gives such a callable, or a SymPy `Lambda`.
    """

    def __init__(self, rates: Mapping[sp.Symbol, Any], time: sp.Symbol, since: float = 0) -> None:
        self._states = [state.name for state in rates]
        self._rates = [sp.S(rate) for rate in rates.values()]
        self._time = time.name
        self._since = since
        self._parameters = sorted(x.name for x in symbols_in(self._rates) - {*rates, time})
        n = len(rates)
        self._constants = [_sample(i, n) for i in range(len(_SAMPLES))]
        names = ", ".join(f"C{i + 1}" for i in range(n)) if n > 1 else "C"
        self.noun = (
            f"{'a formula' if n == 1 else 'formulas'} in {self._time} and constants of any "
            f"names, or a callable f({self._time}, {names})"
        )

    def probes(self, p: Values) -> list[tuple[float, ...]]:
        return [(t, *constants) for constants in self._constants for t in self._times]

    @cached_property
    def _times(self) -> list[float]:
        return [self._since + date + steps * _STEP for date in _DATES for steps in _STENCIL]

    def adopt(self, value: Any, p: Values) -> Solutions:
        curve = value if isinstance(value, Curve) else Curve(value)
        family = self._solutions(curve, p)
        if curve._written and not np.isfinite(curve(self._times[0], *self._constants[0])).all():
            raise UnreadableError("is undefined")
        return family

    def read(self, raw: Any, p: Values) -> Solutions:
        given = unwrapped(list(raw.values()) if isinstance(raw, dict) else raw)
        parts = [unwrapped(x) for x in given] if isinstance(given, list | tuple) else [given]
        if parts and all(isinstance(part, Tabulated) for part in parts):
            return self._solutions(Curve(lambda *at: [x.values.get(at) for x in parts]), p)
        if not parts or not all(isinstance(part, str | Symbolic | int | float) for part in parts):
            raise self.unreadable(raw)
        known = {name: p[name] for name in self._parameters}
        return self._solutions(Curve(_formulas(parts, self._time, known)), p)

    def _solutions(self, curve: Curve, p: Values) -> Solutions:
        return Solutions(curve, lambda family: self._freedom(family, p))

    def _freedom(self, family: Curve, p: Values) -> int | None:
        n, members, rank = len(self._states), [], 0
        for constants in self._constants:
            if (member := self._member(family, constants, p)) is not None:
                members.append(member)
                spread = np.array(members) - members[0]
                rank = min(n, np.linalg.matrix_rank(spread, tol=1e-7 * np.abs(members).max()))
                if rank == n and len(members) >= n + 2:
                    return n
        return int(rank) if len(members) >= n + 2 else None

    def _member(self, family: Curve, constants: tuple[float, ...], p: Values) -> np.ndarray | None:
        """The curve's first state, if the curve satisfies the equation at every date."""
        first = None
        for times in np.reshape(self._times, (len(_DATES), -1)).tolist():
            try:
                near = np.array([np.ravel(family(t, *constants)) for t in times], complex)
            except (TypeError, ValueError, ArithmeticError, OracleError):
                return None
            if near.shape[1] != len(self._states) or not np.isfinite(near).all():
                return None
            state = near[2] if near[2].imag.any() else near[2].real
            point = {self._time: times[2], **dict(zip(self._states, state.tolist(), strict=True))}
            rates = np.array(evaluate(self._rates, ChainMap(point, p)))  # type: ignore[arg-type]
            slopes = np.dot(list(_STENCIL.values()), near) / _STEP
            if not abs(slopes - rates).max() <= _RESIDUAL * (abs(slopes) + abs(state)).max():
                return None
            first = state if first is None else first
        return first

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        return bool(got.freedom == want.freedom == len(self._states))

    def misfit(self, got: Any, want: Any) -> str | None:
        if got.freedom is None:
            return "does not satisfy the equation"
        if got.freedom < len(self._states):
            return "satisfies the equation, but has too few independent constants to be general"
        return None

    def spoil(self, value: Any) -> Iterator[Any]:
        yield Solutions(Curve(lambda t, *constants: value(1.05 * t, *constants)), value._count)


def _sample(index: int, count: int) -> tuple[float, ...]:
    """Values for `count` constants. The first samples are all positive, and none are in a line."""
    return tuple(
        _SAMPLES[index] * (1 + (index + 1) * k * 0.6180339887 % 1) ** (-1) ** k
        for k in range(count)
    )


def _formulas(parts: list[Any], time: str, known: Mapping[str, float]) -> Callable[..., Any]:
    from oracle import notation

    trees = []
    for part in parts:
        text = part.text if isinstance(part, Symbolic) else str(part)
        text = solved.group(1) if (solved := _SOLVED_FOR.fullmatch(text)) else text
        try:
            is_printed = isinstance(part, Symbolic)
            trees.append(notation.read(text, [time, *known], sympy=is_printed, labelled=True))
        except OracleError as error:
            raise UnreadableError(f'is "{text:.60}", which cannot be read: {error}') from None
    free = sorted({name for tree in trees for name in tree.symbols} - {time, *known, "i", "I", "j"})

    def family(t: float, *constants: float) -> np.ndarray:
        values = dict(zip(free, _sample(_SAMPLES.index(constants[0]), len(free)), strict=True))
        point = tuple((values | {time: t, **known}).items())
        return np.concatenate([np.ravel(_value(tree, point)) for tree in trees])

    return family


@lru_cache(maxsize=4096)
def _value(tree: Any, point: tuple[tuple[str, float], ...]) -> Any:
    """A student's formula is the same on every input, and is slow to evaluate."""
    from oracle import notation

    return notation.evaluate(tree, dict(point))
