"""Evaluate in float64 with a bound on the error, and again more finely where the bound is poor."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import sympy
from numpy.typing import ArrayLike

from oracle.errors import DeclarationError
from oracle.kernel.compiled import backends
from oracle.kernel.compiled.precise import Result, evaluate_precisely
from oracle.kernel.compiled.program import LARGEST_INPUT, SMALLEST_INPUT, Program

BLOCK = 16_000  # elements at a time, so that a program's temporaries stay in the cache
WORTH_EXTENDING = 3  # fewer doubtful rows than this are quicker to redo in mpmath


class Compiled:
    """Scalar expressions as one function of their arguments, right to ten significant digits.

    An input is read as its shortest decimal, so 0.1 is one tenth. A true zero is 0.0, a real
    result is a float, a relation is a bool and an undefined value is nan. A result below 1e-290
    is right to within 1e-300.

    >>> x = sympy.Symbol("x")
    >>> f = Compiled([x], [(sympy.exp(x) - 1) / x, sympy.Eq(3 * x, sympy.Rational(3, 10))])
    >>> f(1e-12)
    (1.0000000000005, False)
    >>> f.broadcast([0.0, 0.1])
    (array([       nan, 1.05170918]), array([False,  True]))
    """

    def __init__(
        self, arguments: Sequence[sympy.Symbol], expressions: Sequence[sympy.Expr]
    ) -> None:
        self.arguments = tuple(arguments)
        self.expressions = tuple(sympy.sympify(each, strict=True) for each in expressions)
        free = set().union(*(each.free_symbols for each in self.expressions))
        if unknown := sorted(map(str, free - set(self.arguments))):
            raise DeclarationError(f"A formula uses {', '.join(unknown)}, which has no value.")

    def __call__(self, *values: float) -> tuple[Result, ...]:
        """The value of each expression at one input."""
        self._check_count(values)
        results, sure = self._in_floats(values)
        if all(sure):
            return results
        refined = iter(self._precisely(values, [k for k, ok in enumerate(sure) if not ok]))
        return tuple(old if ok else next(refined) for old, ok in zip(results, sure, strict=True))

    @np.errstate(all="ignore")
    def broadcast(self, *arrays: ArrayLike) -> tuple[np.ndarray, ...]:
        """An array for each expression, with the shape to which the inputs broadcast."""
        self._check_count(arrays)
        inputs = [np.asarray(array) for array in arrays]
        shape = np.broadcast_shapes(*(array.shape for array in inputs))
        columns = [_column(array, shape) for array in inputs]
        size = int(np.prod(shape))
        results = [np.empty(size, bool if truth else float) for truth in self._program.is_truth]
        sure = np.zeros((len(results), size), bool)
        if not any(np.iscomplexobj(column) for column in columns):
            for start in range(0, size, BLOCK):
                rows = slice(start, start + BLOCK)
                _run(self._vector, [_rows(c, rows) for c in columns], rows, results, sure)
            doubtful = np.flatnonzero(~sure.all(axis=0))
            if backends.HAS_EXTENDED and len(doubtful) >= WORTH_EXTENDING:
                decimals = [backends.as_decimals(_rows(c, doubtful)) for c in columns]
                _run(self._extended, decimals, doubtful, results, sure)
        for row in np.flatnonzero(~sure.all(axis=0)):
            wanted = np.flatnonzero(~sure[:, row]).tolist()
            values = [_rows(column, row).item() for column in columns]
            for k, value in zip(wanted, self._precisely(values, wanted), strict=True):
                if isinstance(value, complex):
                    results[k] = results[k].astype(complex, copy=False)
                results[k][row] = value
        return tuple(result.reshape(shape) for result in results)

    def _check_count(self, values: Sequence[object]) -> None:
        if len(values) != len(self.arguments):
            raise TypeError(f"Expected values for {self.arguments}, but got {len(values)}.")

    def _in_floats(self, values: Sequence[float]) -> tuple[tuple[Result, ...], tuple[bool, ...]]:
        for value in values:
            if isinstance(value, complex) or (
                value and not SMALLEST_INPUT < abs(value) < LARGEST_INPUT
            ):
                break
        else:
            try:
                return self._scalar(*map(float, values))
            except (ArithmeticError, ValueError):
                pass  # a pole, an overflow or a complex value: mpmath knows which
        return (np.nan,) * len(self.expressions), (False,) * len(self.expressions)

    def _precisely(self, values: Sequence[float], wanted: Sequence[int]) -> list[Result]:
        point = dict(zip(self.arguments, values, strict=True))
        return evaluate_precisely([self.expressions[k] for k in wanted], point)

    @cached_property
    def _program(self) -> Program:
        return Program(self.arguments, self.expressions)

    @cached_property
    def _scalar(self) -> Callable:
        return self._program.function(backends.scalar())

    @cached_property
    def _vector(self) -> Callable:
        return self._program.function(backends.vector(), free_early=True)

    @cached_property
    def _extended(self) -> Callable:
        return self._program.function(backends.extended(), free_early=True)


def _run(
    program: Callable,
    inputs: Sequence[np.ndarray],
    rows: slice | np.ndarray,
    results: Sequence[np.ndarray],
    sure: np.ndarray,
) -> None:
    """Fill in these rows of the results, and mark those that can be trusted."""
    for k, (value, ok) in enumerate(zip(*program(*inputs), strict=True)):
        results[k][rows], sure[k, rows] = value, ok
    for column in inputs:
        if not SMALLEST_INPUT < column.min() <= column.max() < LARGEST_INPUT:
            size = np.abs(column)
            sure[:, rows] &= (size > SMALLEST_INPUT) & (size < LARGEST_INPUT) | (size == 0)


def _column(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The array as one flat column, or as a bare number if it is the same in every row."""
    array = array.astype(complex if np.iscomplexobj(array) else float, copy=False)
    return array.reshape(()) if array.size == 1 else np.broadcast_to(array, shape).reshape(-1)


def _rows(column: np.ndarray, rows: slice | np.ndarray | np.integer) -> np.ndarray:
    return column[rows] if column.ndim else column[()]
