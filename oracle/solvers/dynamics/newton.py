"""Roots with no algebra: Newton's method from many starts at once.

Steps are taken in log x for a positive variable and in asinh x for any other, so that no scale is
favoured. An equation in positive variables is read as log(its positive terms / its negative terms),
which is nearly linear in those steps.
"""

import itertools
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy as sp

from oracle.solvers.dynamics.law import Numbers, bind

ITERATIONS = 60
NUDGE = 1e-7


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
        self._terms = bind(terms, (*sought, *given), values, "numpy")
        self._positive = np.array([bool(x.is_positive) for x in sought])
        self._last = np.zeros((1, len(sought)))

    def root(self, *given: float) -> np.ndarray:
        """One root, sought first from the last one; nan if there is none."""
        found = self._newton(self._last, given)
        if not len(found):
            found = self._newton(_starts(len(self._positive), len(self._positive), 60), given)
        if not len(found):
            return np.full(len(self._positive), np.nan)
        self._last = found[:1]
        return self._unfolded(found[0])

    def roots(self, varied: int, *given: float) -> list[np.ndarray]:
        """Every root that some start leads to. Starts differ in the first `varied` variables."""
        n = len(self._positive)
        ends = self._newton(_starts(n, varied, 64 if varied == 1 or varied < n else 200), given)
        found = _distinct(ends)
        if len(found) > 1:
            # A root with a narrow basin tends to lie between two others.
            between = [np.linspace(*pair, 60) for pair in itertools.pairwise(found)]
            found = _distinct(np.vstack([found, self._newton(np.vstack(between), given)]))
        # Newton's method only crawls towards a multiple root, which is most often at zero.
        return [self._unfolded(np.where(~self._positive & (abs(u) < NUDGE), 0, u)) for u in found]

    def _unfolded(self, u: np.ndarray) -> np.ndarray:
        return np.where(self._positive, np.exp(u), np.sinh(u))

    def _residuals(self, u: np.ndarray, given: Sequence[float]) -> np.ndarray:
        terms = np.empty((len(self._owner), len(u)))
        for i, term in enumerate(self._terms(*self._unfolded(u).T, *map(np.float64, given))):
            terms[i] = term
        gains, losses = (np.maximum(side, 0).T @ self._owner for side in (terms, -terms))
        return np.where(self._is_ratio, np.log(gains / losses), gains - losses)

    @np.errstate(all="ignore")
    def _newton(self, u: np.ndarray, given: Sequence[float]) -> np.ndarray:
        n = u.shape[1]
        nudges = NUDGE * np.vstack([np.zeros(n), np.eye(n), -np.eye(n)])
        settled = [u[:0]]
        for _ in range(ITERATIONS):
            near = self._residuals((u[:, None] + nudges).reshape(-1, n), given)
            near = near.reshape(len(u), -1, n)
            slopes = (near[:, 1 : n + 1] - near[:, n + 1 :]).swapaxes(1, 2) / (2 * NUDGE)
            usable = np.isfinite(near).all(axis=(1, 2)) & (np.linalg.det(slopes) != 0)
            step = np.linalg.solve(slopes[usable], near[usable, 0, :, None])[..., 0]
            length = np.abs(step).max(axis=1)
            u = u[usable] - step / np.maximum(length / 3, 1)[:, None]
            settled.append(u[length < 1e-9])
            u = u[length >= 1e-9]
            if not len(u):
                break
        return np.concatenate(settled)


def _distinct(ends: np.ndarray) -> list[np.ndarray]:
    distinct = []
    while len(ends):
        distinct.append(ends[0])
        ends = ends[np.abs(ends - ends[0]).max(axis=1) > 1e-6]
    return sorted(distinct, key=lambda u: tuple(u.round(9)))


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


@lru_cache(maxsize=32)
def _starts(n: int, varied: int, count: int) -> np.ndarray:
    # Cubing crowds the starts near 1 (or near 0), where most roots lie.
    axis = np.linspace(-1, 1.02, max(round(count ** (1 / varied)), 2))
    grid = np.array(list(itertools.product(2 * axis + 6 * axis**3, repeat=varied)))
    return np.hstack([grid, np.zeros((len(grid), n - varied))])
