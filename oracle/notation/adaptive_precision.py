"""Raising the precision until all that was taken for zero can be trusted to be zero."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from oracle.notation.errors import MagnitudeError, UndefinedError
from oracle.notation.limits import MAX_PRECISION, Budget
from oracle.notation.precise import EXACT, Arithmetic

_Result = TypeVar("_Result")


def at_enough_precision(
    work: Callable[[Arithmetic], _Result],
    point: Mapping[str, Any],
    budget: Budget,
    complex: bool = False,
    precision: int = 256,
    limit: int = MAX_PRECISION,
    negligible: float = EXACT,
) -> _Result:
    """The result of `work`, at the first precision that is well beyond the sizes it has met.

    A result also stands if nothing above 2 ** `negligible` was taken for zero on the way to it.
    """
    while True:
        arithmetic = Arithmetic(point, precision, budget, complex)
        try:
            result = work(arithmetic)
            if arithmetic.rounding < negligible or _suffices(arithmetic, limit):
                return result
        except UndefinedError:
            if _suffices(arithmetic, limit):
                raise
        if precision >= limit or arithmetic.span + 64 > limit:
            raise MagnitudeError
        precision = min(limit, 1 << math.ceil(math.log2(2 * arithmetic.span + 96)))


def _suffices(arithmetic: Arithmetic, limit: int) -> bool:
    if arithmetic.rounding == EXACT:
        return True
    if arithmetic.precision >= limit:
        return arithmetic.span + 64 <= arithmetic.precision
    # Twice the span, because (1 + x)(1 - x) differs from 1 only by x squared.
    return 2 * arithmetic.span + 96 <= arithmetic.precision
