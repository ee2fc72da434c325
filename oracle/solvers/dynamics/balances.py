"""A law's equations as balances of gains and losses, for the kernel's search for roots.

An equation in positive variables is read as log(its positive terms / its negative terms), which is
nearly linear in the logarithms in which Newton's method moves.
"""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
import sympy as sp

from oracle.kernel.functions import function_of
from oracle.kernel.search import find_all_roots, roots_from, spread_starts, unfolded
from oracle.solvers.dynamics.law import Numbers


class Equations:
    """Expressions that vanish at the `sought` variables, once the `given` ones have values."""

    def __init__(
        self,
        expressions: Sequence[sp.Expr],
        sought: Sequence[sp.Symbol],
        given: Sequence[sp.Symbol],
        values: Numbers,
    ) -> None:
        terms, self._owner, self._is_ratio = _terms(tuple(expressions), tuple(sought))
        self._terms = function_of(terms, (*sought, *given), values)
        self._positive = [bool(x.is_positive) for x in sought]
        self._last = np.zeros((1, len(sought)))

    @np.errstate(all="ignore")
    def root(self, *given: float) -> np.ndarray:
        """Return one root, sought first from the last one; nan if there is none."""
        n = len(self._positive)
        for starts in (self._last, spread_starts(n, n, 60)):
            if len(found := roots_from(partial(self._residuals, given), self._positive, starts)):
                self._last = found[:1]
                return unfolded(found[0], self._positive)
        return np.full(n, np.nan)

    def roots(self, varied: int, *given: float) -> list[np.ndarray]:
        """Return every root that is found. Starts differ in the first `varied` variables."""
        return find_all_roots(partial(self._residuals, given), self._positive, varied)

    def _residuals(self, given: Sequence[float], points: np.ndarray) -> np.ndarray:
        terms = np.empty((len(self._owner), *points.T.shape[1:]))
        for i, term in enumerate(self._terms(*points.T, *map(np.float64, given))):
            terms[i] = term
        gains, losses = (np.maximum(side, 0).T @ self._owner for side in (terms, -terms))
        return np.where(self._is_ratio, np.log(gains / losses), gains - losses)


@lru_cache(maxsize=512)
def _terms(
    expressions: tuple[sp.Expr, ...], sought: tuple[sp.Symbol, ...]
) -> tuple[list[sp.Expr], np.ndarray, np.ndarray]:
    """All terms, a matrix that says whose each is, and which equations are read as ratios."""
    terms: list[sp.Expr] = []
    owners, is_ratio = [], []
    for i, expression in enumerate(expressions):
        # The term max(0, x) keeps its sign, whatever that of x.
        outside = expression.replace(sp.Max, lambda *_: sp.Dummy())
        is_ratio.append(all(x.is_positive for x in sought if outside.has(x)))
        own = sp.Add.make_args(sp.expand_mul(expression)) if is_ratio[-1] else [expression]
        terms += own
        owners += [i] * len(own)
    return terms, np.eye(len(expressions))[owners], np.array(is_ratio)
