"""A law's equations as balances of gains and losses, for the kernel's search for roots.

An equation in positive variables is read as log(its positive terms / its negative terms), which is
nearly linear in the logarithms in which Newton's method moves. A pole, as in 1 / (w - s), walls
that method off from a root, so starts are also taken from the equations without their denominators.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain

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
        self._stated = tuple(expressions), sought, given, values

    @np.errstate(all="ignore")
    def root(self, *given: float) -> np.ndarray:
        """Return one root, sought first from the last one; nan if there is none."""
        n = len(self._positive)
        for starts in chain([self._last, spread_starts(n, n, 60)], self._past_poles(given)):
            if len(found := roots_from(partial(self._residuals, given), self._positive, starts)):
                self._last = found[:1]
                return unfolded(found[0], self._positive)
        return np.full(n, np.nan)

    def roots(self, varied: int, *given: float) -> list[np.ndarray]:
        """Return every root that is found. Starts differ in the first `varied` variables."""
        more = self._past_poles(given) if varied < len(self._positive) else ()
        return find_all_roots(partial(self._residuals, given), self._positive, varied, more)

    def _past_poles(self, given: Sequence[float]) -> Iterator[np.ndarray]:
        """Yield further starts, if there are poles: the numerators' roots, and a scatter."""
        expressions, sought, fixed, values = self._stated
        if numerators := _numerators(expressions, tuple(sought)):
            cleared = partial(Equations(numerators, sought, fixed, values)._residuals, given)
            scatter = 2 * np.random.default_rng(0).normal(size=(100, len(sought)))
            if len(found := roots_from(cleared, self._positive, scatter)):
                yield found
            yield scatter

    def _residuals(self, given: Sequence[float], points: np.ndarray) -> np.ndarray:
        terms = np.empty((len(self._owner), *points.T.shape[1:]))
        for i, term in enumerate(self._terms(*points.T, *map(np.float64, given))):
            terms[i] = term
        gains, losses = (np.maximum(side, 0).T @ self._owner for side in (terms, -terms))
        return np.where(self._is_ratio, np.log(gains / losses), gains - losses)


@lru_cache(maxsize=512)
def _numerators(expressions: tuple[sp.Expr, ...], sought: tuple[sp.Symbol, ...]) -> list[sp.Expr]:
    """Return the equations without denominators, or none if nothing sought can be at a pole."""
    parts = sp.Tuple(*expressions).atoms(sp.Pow, sp.log)
    singular = (x.args[0] for x in parts if not (x.is_Pow and x.exp.is_Integer and x.exp > 0))
    if all(base.is_positive or not base.has(*sought) for base in singular):
        return []
    return [expression.as_numer_denom()[0] for expression in expressions]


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
