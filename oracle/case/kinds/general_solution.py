"""The general solution of a differential equation, whatever its constants are called.

No two formulas are matched. The constants are given sample values, and an answer is right when the
curves that result satisfy the equation, and small changes in the constants move them in as many
directions as there are states. For one state, it must also reach as far as the key does: with C² or
exp(C) in place of C, it levels off short of some solutions.
"""

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from oracle.case.curve import Curve
from oracle.case.formulas import evaluate, symbols_in
from oracle.case.kinds.components import in_order
from oracle.case.kinds.kind import Kind, Tolerance, UnreadableError, unwrapped
from oracle.case.values import Values
from oracle.errors import OracleError
from oracle.sandbox.plain import Symbolic, Tabulated

# A formula may be a solution for some constants only, so these vary in sign and in size.
_SAMPLES = (
    *(0.47, 0.23, 0.83, 0.61, 1.9, 3.7, 7.3, 2.6, -0.53, -0.29, -0.79, -1.7, -3.1, -6.7),
    *(9.7, 13.3, 19.1, -9.7, -13.3, -19.1),
)
#: How many of them must give a solution.
_ENOUGH = 3
_MOST_CONSTANTS = 12
_NUDGE = 1e-5
_DATES = (0.1, 0.45, 0.8)
_STEP = 1e-3
_STENCIL = {-2: 1 / 12, -1: -2 / 3, 0: 0.0, 1: 2 / 3, 2: -1 / 12}
#: A residual, relative to the solution and its slope. The stencil's own error is far below it.
_RESIDUAL = 1e-6
#: Constants of every size, and how close three states must be to show that a family levels off.
_SWEEP = [sign * 10 ** (power / 3) for power in range(-15, 16) for sign in (1.0, -1.0)]
_LEVEL = 1e-3


class Solutions(Curve):
    """A function of time and of the constants, with what `freedom` it has inside the equation."""

    def __init__(self, curve: Curve, count: Callable[[Curve], int | None]) -> None:
        super().__init__(cache(curve._function), curve._written)
        self._count = count
        self.reached: list[float] | None = None

    @cached_property
    def freedom(self) -> int | None:
        """How many constants act independently, or None if it does not solve the equation."""
        return self._count(self)

    def shown(self, digits: int) -> str:
        if self.formula is not None:
            return str(self.formula)
        if self.freedom is None:
            return "curves that do not solve the equation"
        return (
            f"solutions with {self.freedom} independent constant{'' if self.freedom == 1 else 's'}"
        )


class GeneralSolution(Kind):
    """Every solution of a system of differential equations.

    An answer is a formula for each state, in which every name but time and the equation's own
    parameters is a constant, or a callable of time and one constant for each state. A route gives
    such a callable, or a SymPy `Lambda`.

    Args:
        rates: The rate of change of each state.
        time: The symbol for time.
        since: Answers are tested within one unit of time after this.

    >>> x, t = sp.symbols("x t")
    >>> GeneralSolution({x: 4 - 2 * x}, t).noun
    'a formula in t and constants of any names, or a callable f(t, C)'
    """

    is_exact = True

    def __init__(self, rates: Mapping[sp.Symbol, Any], time: sp.Symbol, since: float = 0) -> None:
        self._symbols = list(rates)
        self._states = [state.name for state in rates]
        self._rates = [sp.S(rate) for rate in rates.values()]
        self._time = time.name
        self._since = since
        self._parameters = sorted(x.name for x in symbols_in(self._rates) - {*rates, time})
        n = len(rates)
        names = ", ".join(f"C{i + 1}" for i in range(n)) if n > 1 else "C"
        self.noun = (
            f"{'a formula' if n == 1 else 'formulas'} in {self._time} and constants of any "
            f"names, or a callable f({self._time}, {names})"
        )

    def probes(self, p: Values) -> list[tuple[float, ...]]:
        return self._probes

    @cached_property
    def _probes(self) -> list[tuple[float, ...]]:
        # A student's function is run at every probe, and a linear equation has no branch to find.
        samples = _samples(len(self._states))[: 2 * _ENOUGH if self._is_linear else None]
        nudged = [point for sample in samples for pair in _nudged(sample) for point in pair]
        along = [(t, *sample) for sample in samples for t in self._times]
        sweep = [(self._since, constant) for constant in _SWEEP if len(self._states) == 1]
        return along + [(self._times[0], *point) for point in nudged] + sweep

    @cached_property
    def _is_linear(self) -> bool:
        return not any(
            rate.diff(x).has(*self._symbols) for rate in self._rates for x in self._symbols
        )

    @cached_property
    def _times(self) -> list[float]:
        return [self._since + date + steps * _STEP for date in _DATES for steps in _STENCIL]

    def adopt(self, value: Any, p: Values) -> Solutions:
        curve = value if isinstance(value, Curve) else Curve(value)
        if curve._written and not np.isfinite(curve(*self._probes[0])).all():
            raise UnreadableError("is undefined")
        return self._solutions(curve, len(self._states), p)

    def read(self, raw: Any, p: Values) -> Solutions:
        given = unwrapped(in_order(unwrapped(raw), self._states))
        parts = [unwrapped(x) for x in given] if isinstance(given, list | tuple) else [given]
        if parts and all(isinstance(part, Tabulated) for part in parts):
            table = Curve(lambda *at: [x.values.get(at) for x in parts])
            return self._solutions(table, len(self._states), p)
        if not parts or not all(isinstance(part, str | Symbolic | int | float) for part in parts):
            raise self.unreadable(raw)
        known = {name: p[name] for name in self._parameters}
        trees = [_tree(part, [self._time, *known]) for part in parts]
        free = _constants_in(trees, {self._time, *known}, len(self._states))

        def family(t: float, *constants: float) -> np.ndarray:
            point = (*zip(free, constants, strict=True), (self._time, t), *known.items())
            return np.concatenate([np.ravel(_value(tree, point)) for tree in trees])

        return self._solutions(Curve(family), len(free), p)

    def _solutions(self, curve: Curve, constants: int, p: Values) -> Solutions:
        return Solutions(curve, lambda family: self._freedom(family, constants, p))

    def _freedom(self, family: Curve, constants: int, p: Values) -> int | None:
        members = freedom = 0
        for sample in _samples(constants):
            path = self._states_at(family, [(t, *sample) for t in self._times])
            if path is None:
                continue
            if self._obeys(path, p):
                members += 1
                if freedom < len(self._states):
                    freedom = max(freedom, self._directions(family, sample, abs(path[0]).max()))
                if freedom == len(self._states) and members >= _ENOUGH:
                    break
            elif self._is_linear:
                # Only a nonlinear equation has poles and branches to excuse a sample.
                return None
        return freedom if members >= _ENOUGH else None

    def _states_at(self, family: Curve, points: list[tuple[float, ...]]) -> np.ndarray | None:
        """A row for each point, or None if the family has no state at one of them."""
        try:
            states = np.array([np.ravel(family(*point)) for point in points], complex)
        except (TypeError, ValueError, ArithmeticError, OracleError):
            return None
        fits = states.shape == (len(points), len(self._states))
        return states if fits and np.isfinite(states).all() else None

    def _obeys(self, path: np.ndarray, p: Values) -> bool:
        for date, near in zip(_DATES, np.split(path, len(_DATES)), strict=True):
            state = near[2] if near[2].imag.any() else near[2].real
            point = dict(zip(self._states, state.tolist(), strict=True))
            point[self._time] = self._since + date
            rates = np.array(evaluate(self._rates, ChainMap(point, p)))  # type: ignore[arg-type]
            slopes = np.dot(list(_STENCIL.values()), near) / _STEP
            if not abs(slopes - rates).max() <= _RESIDUAL * (abs(slopes) + abs(state)).max():
                return False
        return True

    def _directions(self, family: Curve, sample: tuple[float, ...], size: float) -> int:
        """The rank of the state's derivative in the constants."""
        points = [(self._times[0], *point) for pair in _nudged(sample) for point in pair]
        if (states := self._states_at(family, points)) is None:
            return 0
        moves = (states[::2] - states[1::2]) / (2 * _NUDGE)
        return int(np.linalg.matrix_rank(moves, tol=1e-7 * max(size, abs(moves).max())))

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        return got.freedom == want.freedom == len(self._states) and not self._is_partial(got, want)

    def _is_partial(self, got: Solutions, want: Solutions) -> bool:
        """Whether a family levels off on one side, where the key goes further."""
        own = self._reached(got) if len(self._states) == 1 else []
        for side in (1, -1) if len(own) > _ENOUGH else ():
            last = sorted(side * x for x in own)[-_ENOUGH:]
            margin = _LEVEL * (1 + abs(last[-1]))
            if last[-1] - last[0] < margin:
                needed = (
                    x for x in self._reached(want) if x > 0 or not self._symbols[0].is_positive
                )
                if any(side * x > last[-1] + margin for x in needed):
                    return True
        return False

    def _reached(self, family: Solutions) -> list[float]:
        """Return the real states at the first date, for constants of every size."""
        if family.reached is None:
            states = (self._states_at(family, [(self._since, constant)]) for constant in _SWEEP)
            family.reached = [x.item().real for x in states if x is not None and not x.imag.any()]
        return family.reached

    def misfit(self, got: Any, want: Any) -> str | None:
        if got.freedom is None:
            return "does not satisfy the equation"
        if got.freedom < len(self._states):
            return "satisfies the equation, but has too few independent constants to be general"
        if self._is_partial(got, want):
            return (
                "satisfies the equation, but no value of its constant gives some of the solutions"
            )
        return None

    def spoil(self, value: Any) -> Iterator[Any]:
        yield Solutions(Curve(lambda t, *constants: value(1.05 * t, *constants)), value._count)


def _samples(count: int) -> list[tuple[float, ...]]:
    """Values for `count` constants. The first samples are all positive, and none are in a line."""
    return [
        tuple(size * (1 + index * k * 0.6180339887 % 1) ** (-1) ** k for k in range(count))
        for index, size in enumerate(_SAMPLES, 1)
    ]


def _nudged(sample: tuple[float, ...]) -> Iterator[list[tuple[float, ...]]]:
    """For each constant, the sample with that one a little above and a little below."""
    for k, value in enumerate(sample):
        yield [(*sample[:k], value + step, *sample[k + 1 :]) for step in (_NUDGE, -_NUDGE)]


def _tree(part: Any, names: list[str]) -> Any:
    from oracle import notation

    text = part.text if isinstance(part, Symbolic) else str(part)
    try:
        return notation.read(text, names, sympy=isinstance(part, Symbolic), labelled=True)
    except OracleError as error:
        raise UnreadableError(f'is "{text:.60}", which cannot be read: {error}') from None


def _constants_in(trees: list[Any], known: set[str], needed: int) -> list[str]:
    names = {name for tree in trees for name in tree.symbols} - known
    if len(names) > _MOST_CONSTANTS:
        raise UnreadableError(f"has more than {_MOST_CONSTANTS} constants")
    # These three are the imaginary unit, unless the answer is short of constants without them.
    others = names - {"i", "I", "j"}
    return sorted(others if len(others) >= needed else names)


@lru_cache(maxsize=4096)
def _value(tree: Any, point: tuple[tuple[str, float], ...]) -> Any:
    """Evaluate a solution, remembering the result.

    A student's formula is the same on every input, and is slow to evaluate.
    """
    from oracle import notation

    return notation.evaluate(tree, dict(point))
