"""Sums over the steps of a partition: their value on one path, and their moments over all paths.

`StepSums` adds terms exactly. `FloatStepSums` reaches the same numbers in other ways: an integral
by summation by parts, and moments by writing the sum as z'Az + b'z + c in independent standard
normals z, whose mean is tr A + c and whose variance is 2 |A|^2 + |b|^2 for a symmetric A.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy import Expr

from oracle.errors import SolverError
from oracle.kernel.functions import function_of
from oracle.solvers.stochastic.exact_law import exact_answer
from oracle.solvers.stochastic.processes import Covariance, Mean, Variance, W

#: One step's term, from W at its start, the change in W over it, and its length.
Term = Callable[[Any, Any, Any], Any]

_DATES = sympy.symbols("t:4", nonnegative=True)


class SumMoments(NamedTuple):
    mean: Any
    variance: Any


class StepSums:
    """Sums over steps, in exact arithmetic. A `term` is a function of W, dW and dt on one step.

    >>> sums = StepSums()
    >>> sums.integral([1, 2], path=[0, 3, 1])
    -1
    >>> sums.moments(lambda w, dw, dt: dw**2, times=[0, 1, 3])
    SumMoments(mean=3, variance=10)
    """

    def integral(self, heights: Sequence[Any], path: Sequence[Any]) -> Any:
        """Of the integrand that is heights[i] while the path goes from path[i] to path[i + 1]."""
        return sum(z * (b - a) for z, (a, b) in zip(heights, pairwise(path), strict=True))

    def moments(self, term: Term, times: Sequence[Any]) -> SumMoments:
        """Of the sum of a term over the steps between the times."""
        steps = [dict(zip(_DATES, map(sympy.S, ends), strict=False)) for ends in pairwise(times)]
        return SumMoments(*(sum(m.xreplace(step) for step in steps) for m in _one_step(term)))


@lru_cache(maxsize=256)
def _one_step(term: Term) -> SumMoments:
    first, later = (term(W(a), W(b) - W(a), b - a) for a, b in (_DATES[:2], _DATES[2:]))
    order = [a <= b for a, b in pairwise(_DATES)]
    if exact_answer(Covariance(first, later), order) != 0:
        raise SolverError(f"The terms {first} are correlated, so their variances do not add up.")
    return SumMoments(exact_answer(Mean(first), order), exact_answer(Variance(first), order))


class FloatStepSums(StepSums):
    """Floating point, for terms that are at most quadratic in the path."""

    def integral(self, heights: Sequence[Any], path: Sequence[Any]) -> float:
        return float(-np.diff([0, *heights, 0]) @ np.asarray(path, dtype=float))

    def moments(self, term: Term, times: Sequence[Any]) -> SumMoments:
        quadratic, linear, constant = self.quadratic_form(term, times)
        return SumMoments(quadratic.trace() + constant, 2 * (quadratic**2).sum() + linear @ linear)

    def quadratic_form(self, term: Term, times: Sequence[Any]) -> tuple[Any, Any, float]:
        """A, b and c. The normals drive the way to the first time, and then each step."""
        spans = np.diff([0.0, *times])
        changes = np.diag(np.sqrt(spans))
        rows = (np.cumsum(changes, axis=0)[:-1], changes[1:])
        quadratic, linear, constant = np.zeros_like(changes), np.zeros_like(spans), 0.0
        for powers, coefficient in _monomials(term):
            weights = np.broadcast_to(coefficient(spans[1:]), len(spans) - 1)
            match [rows[0]] * powers[0] + [rows[1]] * powers[1]:
                case [left, right]:
                    quadratic += (left.T * weights) @ right
                case [only]:
                    linear += weights @ only
                case []:
                    constant += weights.sum()
                case _:
                    raise SolverError("A step's term must be at most quadratic in the path.")
        return (quadratic + quadratic.T) / 2, linear, constant


@lru_cache(maxsize=256)
def _monomials(term: Term) -> list[tuple[tuple[int, int], Callable[[Any], Expr]]]:
    w, dw, dt = sympy.symbols("w dw dt")
    return [(k, function_of(c, [dt])) for k, c in sympy.Poly(term(w, dw, dt), w, dw).terms()]
