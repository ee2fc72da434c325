"""Numbers, arrays of them, and directions."""

import cmath
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from oracle.case.kinds.components import in_order
from oracle.case.kinds.kind import Kind, Tolerance, UnreadableError, unwrapped
from oracle.case.values import Values, name_of
from oracle.errors import OracleError
from oracle.sandbox.plain import Symbolic


def value_of_text(written: str | Symbolic, known: dict[str, Any]) -> Any:
    """The value of a formula that a student returned in place of numbers."""
    from oracle import notation

    text = written if isinstance(written, str) else written.text
    numbers = {name: value for name, value in known.items() if isinstance(value, int | float)}
    try:
        tree = notation.read(text, numbers, sympy=isinstance(written, Symbolic), labelled=True)
        return notation.evaluate(tree, numbers)
    except OracleError as error:
        cause = str(error).rstrip(".")
        raise UnreadableError(f'is "{text:.60}", which has no value here: {cause}') from None


class Number(Kind):
    """A real or complex number, or an infinity. An output has this kind unless it is given another.

    >>> from oracle.case import Output
    >>> price = Output("the price today", kind=Number())
    """

    noun = "a number"

    def read(self, raw: Any, p: Values) -> float | complex:
        if type(raw) is float and raw == raw:
            return raw
        value = unwrapped(raw)
        if isinstance(value, str | Symbolic):
            value = value_of_text(value, dict(p))
        if not isinstance(value, int | float | complex | Fraction):
            raise self.unreadable(raw)
        if isinstance(value, int) and value.bit_length() > 1023:
            raise UnreadableError("is an integer too large to be a float")
        if cmath.isnan(value):
            raise UnreadableError("is NaN (not a number)")
        return complex(value) if value.imag else float(value.real)

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        if cmath.isinf(want):
            return bool(got == want)
        return bool(abs(got - want) <= max(tolerance.rtol * abs(want), tolerance.atol))

    def pairs(self, got: Any, want: Any) -> list[tuple[Any, Any]]:
        return [(got, want)]

    def size(self, value: Any) -> float:
        return abs(value) if cmath.isfinite(value) else 0.0

    def spoil(self, value: Any) -> Iterator[Any]:
        if cmath.isinf(value):
            yield 1.0
        else:
            yield from (1.02 * value + 0.01, 0.5 * value, -value - 1, 50 * abs(value) + 50)


class Count(Number):
    """A whole number, which has to be met exactly.

    >>> from oracle.case import Output
    >>> roots = Output("the number of unstable roots", kind=Count())
    """

    noun = "a whole number"
    is_exact = True

    def adopt(self, value: Any, p: Values) -> int:
        number = value if isinstance(value, int) else self.read(value, p).real
        if abs(number - round(number)) > 1e-6:
            raise self.unreadable(value)
        return round(number)

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        return bool(abs(got - want) <= max(1e-6, 1e-14 * abs(want)))

    def spoil(self, value: Any) -> Iterator[Any]:
        yield from (value + 1, value - 1, 2 * value + 3)


class Array(Kind):
    """A vector or matrix. Axes of length one do not matter, so a row is as good as a column.

    Args:
        components: The names of a vector's entries, if a mapping may give them in any order.

    >>> from oracle.case import Output
    >>> weights = Output("the portfolio's weights", kind=Array())
    """

    noun = "a vector or matrix"
    components: Sequence[str] = ()

    def __init__(self, *, components: Sequence[Any] = ()) -> None:
        """Name a vector's `components`, if a mapping may give them in any order."""
        self.components = [name_of(component) for component in components]

    def read(self, raw: Any, p: Values) -> np.ndarray:
        if self.components and isinstance(raw, dict):
            raw = in_order(raw, self.components)
        entries = raw if isinstance(raw, np.ndarray) else self._entries(raw, p)
        try:
            values = np.atleast_1d(np.array(entries, dtype=complex))
        except (TypeError, ValueError, OverflowError):
            raise UnreadableError("is not a rectangular array of numbers") from None
        if np.isnan(values).any():
            raise UnreadableError("holds NaN (not a number)")
        return values if values.imag.any() else values.real.copy()

    def _entries(self, raw: Any, p: Values) -> Any:
        if isinstance(raw, str | Symbolic):
            return value_of_text(raw, dict(p))
        if type(raw) is list and set(map(type, raw)) == {float}:
            return raw
        if isinstance(raw, list | tuple):
            # NumPy's routines leave one-entry arrays among plain numbers.
            return [self._entries(unwrapped(entry), p) for entry in raw]
        if not isinstance(raw, int | float | complex | np.generic):
            raise self.unreadable(raw)
        return raw

    def adopt(self, value: Any, p: Values) -> np.ndarray:
        return self.read(np.array(value, dtype=complex), p)

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        if self.misfit(got, want):
            return False
        got, want = np.squeeze(got), np.squeeze(want)
        size = abs(want)
        allowed = np.maximum(tolerance.rtol * np.where(size < np.inf, size, 0), tolerance.atol)
        with np.errstate(invalid="ignore"):
            return bool(np.all((got == want) | (abs(got - want) <= allowed)))

    def misfit(self, got: Any, want: Any) -> str | None:
        if np.squeeze(got).shape == np.squeeze(want).shape:
            return None
        return f"has shape {np.shape(got)}, where {np.shape(want)} is expected"

    def pairs(self, got: Any, want: Any) -> list[tuple[Any, Any]]:
        return list(zip(np.ravel(got).tolist(), np.ravel(want).tolist(), strict=True))

    def size(self, value: Any) -> float:
        return float(abs(value[np.isfinite(value)]).max(initial=0))

    def spoil(self, value: Any) -> Iterator[Any]:
        ramp = np.arange(1, value.size + 1).reshape(value.shape)
        yield from (1.02 * value + 0.01 * ramp, -value - 1, 50 * abs(value) + 50 * ramp)


class Direction(Array):
    """A vector up to scale and sign, as an eigenvector is.

    Args:
        components: As for `Array`.

    >>> from oracle.case import Output
    >>> arm = Output("the direction of the stable arm", kind=Direction())
    """

    noun = "a non-zero vector, at any scale"

    def same(self, got: Any, want: Any, tolerance: Tolerance) -> bool:
        if self.misfit(got, want) or not np.isfinite(got).all() or not np.any(got):
            return False
        got, want = (np.ravel(x) / abs(x).max() for x in (got, want))
        along = want * np.vdot(want, got) / np.vdot(want, want)
        return bool(abs(got - along).max() <= max(tolerance.rtol, 1e-14))

    def pairs(self, got: Any, want: Any) -> list[tuple[Any, Any]]:
        got, want = (np.ravel(x) / abs(x).max() for x in (got, want))
        return super().pairs(got * np.vdot(want, want) / np.vdot(want, got), want)

    def size(self, value: Any) -> float:
        return 0.0
