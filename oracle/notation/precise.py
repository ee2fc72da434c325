"""Evaluating a tree with mpmath, each value with a bound on its error.

A value that its error bound cannot tell from zero is taken for zero. That is trusted only at a
precision well beyond the range of sizes that were added together, so that neither cancellation
passes for a difference, nor a tiny term for nothing.
"""

import math
import operator
import threading
from collections.abc import Mapping
from typing import Any, NamedTuple

from mpmath import MPContext
from mpmath.libmp import NoConvergence

from oracle.notation.errors import MagnitudeError, NotRealError, UndefinedError
from oracle.notation.limits import MAX_MAGNITUDE, Budget
from oracle.notation.tree import Node

EXACT = -math.inf
ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# These take much longer than the rest, and far longer at a high precision.
_SPECIAL = {"erf", "erfc", "erfinv", "factorial", "binomial", "LambertW"}
_SPECIAL_PRECISION = 1024
# The largest argument, in bits, at which a function can still be computed at once.
_REACH = {"exp": 29, "factorial": 24, "binomial": 24, "sin": 4096, "cos": 4096}
_NORMAL_TAIL = 13
_contexts = threading.local()


class Ball(NamedTuple):
    """A number that lies within 2 ** error of `value`."""

    value: Any
    error: float = EXACT


def context(precision: int) -> MPContext:
    """Return this thread's own mpmath context at a precision, apart from the global one."""
    made = vars(_contexts).setdefault("by_precision", {})
    if precision not in made:
        made[precision] = MPContext()
        made[precision].prec = precision
    return made[precision]


class Arithmetic:
    """The values of lowered trees at one point. Unless `complex`, every step must be real."""

    def __init__(
        self, point: Mapping[str, Any], precision: int, budget: Budget, complex: bool = False
    ) -> None:
        self.precision = precision
        self.mp = context(precision)
        #: In bits: the widest range of sizes that has had to be told apart.
        self.span = 0.0
        #: In bits: the most that has been lost by taking a value for zero, or for a whole number.
        self.rounding = EXACT
        self.point = point
        self._budget = budget
        self._complex = complex
        self._known: dict[int, Ball] = {}

    def ball(self, node: Node) -> Ball:
        if id(node) not in self._known:
            self._budget.spend(1 + self.precision / 1024)
            self._known[id(node)] = self._computed(node)
        return self._known[id(node)]

    def ask_for_more(self) -> None:
        """Mark this precision as too low for the result, whatever was added on the way."""
        self.rounding = math.inf
        self.span = max(self.span, self.precision / 2)

    def difference(self, left: Node, right: Node) -> Any:
        x, y = self.ball(left), self.ball(right)
        if self.mp.isinf(x.value) and x.value == y.value:
            return self.mp.zero
        return self._sum([x, Ball(-y.value, y.error)]).value

    def holds(self, relation: Node) -> bool:
        op, args = relation.op, relation.args
        if op in ("true", "false"):
            return op == "true"
        if op == "not":
            return not self.holds(args[0])
        if op in ("and", "or"):
            return self._decided(args, op == "or")
        gap = self.difference(*args)
        if op in ("=", "!="):
            return bool(gap) == (op == "!=")
        return bool(ORDERINGS[op](self._real(gap), 0))

    def _decided(self, relations: tuple[Node, ...], deciding: bool) -> bool:
        """Whether an `or` or an `and` holds. One `deciding` part outweighs an undefined one."""
        undefined = None
        for relation in relations:
            try:
                if self.holds(relation) == deciding:
                    return deciding
            except UndefinedError as error:
                undefined = error
        if undefined:
            raise undefined
        return not deciding

    def _computed(self, node: Node) -> Ball:
        mp = self.mp
        match node.op:
            case "symbol":
                given = self.point[node.value]
                value, error = given if isinstance(given, Ball) else (given, EXACT)
                return Ball(mp.convert(value), error)
            case "number":
                top, bottom = node.value.as_integer_ratio()
                is_exact = bottom & (bottom - 1) == 0 and top.bit_length() <= self.precision
                value = mp.mpf(top) if bottom == 1 else mp.mpf(top) / bottom
                return Ball(value) if is_exact else self._rounded(value)
            case "constant":
                value = {"e": mp.e, "pi": mp.pi, "inf": mp.inf, "I": mp.j}[node.value]
                return self._rounded(+value)
            case "piecewise":
                for value, condition in zip(node.args[::2], node.args[1::2], strict=True):
                    if self.holds(condition):
                        return self.ball(value)
                raise UndefinedError("No piece applies")
        args = [self.ball(arg) for arg in node.args]
        match node.op:
            case "+":
                return self._sum(args)
            case "negative":
                return Ball(-args[0].value, args[0].error)
            case "*":
                return self._product(args)
            case "inverse":
                return self._power(args[0], Ball(-mp.one))
            case "^":
                return self._power(args[0], self._whole_if_near(args[1]))
            case "max" | "min":
                chosen = (max if node.op == "max" else min)(self._real(x.value) for x in args)
                self._note_span(args)
                return self._rounded(chosen, max(x.error for x in args))
        return self._function(node.op, [self._whole_if_near(arg) for arg in args])

    def _size(self, value: Any) -> float:
        """Return about log2 of the magnitude."""
        return float(self.mp.mag(value))

    def _real(self, value: Any) -> Any:
        if value.imag:
            raise NotRealError
        return value.real

    def _rounded(self, value: Any, error: float = EXACT) -> Ball:
        size = self._size(value)
        if size != size:
            raise UndefinedError("A value is indeterminate")
        if size == math.inf:
            return Ball(value)
        if value and abs(size) > MAX_MAGNITUDE:
            raise MagnitudeError
        error = max(error, size - self.precision) + 1
        if error != EXACT and size <= error + 2:
            self.rounding = max(self.rounding, error)
            return Ball(self.mp.zero, error + 2)
        if isinstance(value, self.mp.mpc):
            # Rounding must not choose the side of a branch cut.
            if self._size(value.imag) <= error + 2:
                return Ball(value.real, error + 2)
            if not self._complex:
                raise NotRealError
        return Ball(value, error)

    def _note_span(self, terms: list[Ball]) -> None:
        sizes = [size for x in terms if math.isfinite(size := self._size(x.value))]
        if sizes:
            top = max(*sizes, *(x.error + self.precision for x in terms))
            self.span = max(self.span, top - min(sizes))

    def _sum(self, terms: list[Ball]) -> Ball:
        self._note_span(terms)
        error = max(max(x.error, self._size(x.value) - self.precision) for x in terms)
        total = sum((x.value for x in terms[1:]), terms[0].value)
        return self._rounded(total, error + len(terms).bit_length())

    def _product(self, factors: list[Ball]) -> Ball:
        value, error = factors[0]
        for factor, its_error in factors[1:]:
            product = value * factor
            if self.mp.isfinite(product):
                spread = error + self._size(factor), its_error + self._size(value)
                error = max(*spread, error + its_error, self._size(product) - self.precision)
            value = product
        return self._rounded(value, error + len(factors).bit_length())

    def _whole_if_near(self, x: Ball) -> Ball:
        """Round to a whole number within the error: poles, jumps and domains' ends lie there."""
        if x.error == EXACT:
            return x
        self.span = max(self.span, x.error + self.precision)
        if self._size(x.value) < self.precision:
            whole = self.mp.nint(x.value.real)
            if self._size(x.value - whole) <= x.error + 2:
                self.rounding = max(self.rounding, x.error)
                return Ball(whole)
        return x

    def _power(self, base: Ball, exponent: Ball) -> Ball:
        mp, x, y = self.mp, base.value, exponent.value
        if not x:
            if y.real < 0 or y.imag:
                raise UndefinedError("There is a division by zero")
            return Ball(mp.zero, base.error * min(float(y), 1)) if y else Ball(mp.one)
        if mp.isinf(x) or mp.isinf(y):
            return self._rounded(x**y)
        is_whole = mp.isint(y)
        if not (self._complex or is_whole or x.real > 0):
            raise NotRealError
        size, reach = self._size(x), self._size(y)
        if reach > 20 and (reach > self.precision or abs(y * mp.ln(abs(x))) > MAX_MAGNITUDE):
            raise MagnitudeError
        if not is_whole or reach > 4:
            self._spend_on_function(max(1, reach / 16))
            self.span = max(self.span, -reach)
        value = x**y
        relative = max(base.error - size + reach, exponent.error + math.log2(abs(size) + 4))
        if relative > -8:
            self.span = max(self.span, relative + self.precision)
        return self._rounded(value, self._size(value) + relative + 2)

    def _function(self, name: str, args: list[Ball]) -> Ball:
        sizes = [size for x in args if math.isfinite(size := self._size(x.value))]
        is_special = name in _SPECIAL
        if name == "erf" or (name == "erfc" and args[0].value.real < 0):
            # The value is a whole number but for a tail of about exp(-x^2).
            self.span = max(self.span, 1.5 * float(min(abs(args[0].value), 2**_NORMAL_TAIL)) ** 2)
        if name == "erfc" and max(sizes, default=0) > _NORMAL_TAIL:
            is_low = self._real(args[0].value) < 0
            return self._rounded(self.mp.mpf(2 if is_low else 0), -(4**_NORMAL_TAIL))
        if max(sizes, default=0) > _REACH.get(name, MAX_MAGNITUDE):
            raise MagnitudeError
        if is_special and self.precision > _SPECIAL_PRECISION:
            raise MagnitudeError
        self.span = max(self.span, -min(sizes, default=0))
        self._spend_on_function((120 if name == "erfinv" else 15) if is_special else 2)
        values = [x.value for x in args]
        value = self._at(name, values)
        error = EXACT
        # The error that an argument passes on is seen by moving it that far.
        for i, x in enumerate(args):
            if x.error != EXACT:
                moved = x.value + self.mp.ldexp(1, math.ceil(x.error) + 1)
                change = self._at(name, [*values[:i], moved, *values[i + 1 :]]) - value
                error = max(error, self._size(change))
        return self._rounded(value, error + 1)

    def _at(self, name: str, values: list[Any]) -> Any:
        mp = self.mp
        if name in _SPECIAL or name == "floor":
            values = [self._real(value) for value in values]
        if name in ("sin", "cos") and abs(values[0].imag) > MAX_MAGNITUDE:
            raise MagnitudeError
        try:
            if name == "binomial" and mp.isnpint(values[0] + 1):
                raise ValueError("conventions differ for a negative whole number")
            value = abs(values[0]) if name == "abs" else getattr(mp, name.lower())(*values)
        except (ValueError, ZeroDivisionError):
            raise UndefinedError(f"{name} has no value there") from None
        except (OverflowError, NoConvergence):
            raise MagnitudeError from None
        if not mp.isfinite(value) and all(map(mp.isfinite, values)):
            raise UndefinedError(f"{name} has no value there")
        return value

    def _spend_on_function(self, weight: float) -> None:
        self._budget.spend(weight * (4 + (self.precision / 200) ** 2))
