"""Whether nearby feasible points are better, from the problem as it is stated.

Nothing here sees a Lagrangian or a `Programme`, so it checks how those were formed.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from oracle.kernel.functions import function_of
from oracle.kernel.precision import digits, precise

_MOVES = 96
_CORRECTIONS = 5
_FLAT = 1e-11
_TINY_STEP = 1e-12


class Neighbourhood:
    """An objective in the `unknowns`, on the set where the stated relations hold."""

    def __init__(
        self, unknowns: Sequence[sp.Symbol], objective: Any, relations: Sequence[sp.Basic]
    ) -> None:
        stated = [x for x in relations if x is not sp.true]
        self._unknowns, self._objective = list(unknowns), sp.S(objective)
        self._zeros = [x.rhs - x.lhs for x in stated if isinstance(x, sp.Eq)]
        self._floors = [x.gts - x.lts for x in stated if not isinstance(x, sp.Eq)]
        self._floors += [x for x in unknowns if x.is_nonnegative]

    @np.errstate(all="ignore")
    def heights(self, x: Sequence[float], values: Mapping[str, float]) -> np.ndarray:
        """Return the objective at feasible points around `x`, from very near to as far as it is."""
        parts = function_of([self._objective, *self._zeros, *self._floors], self._unknowns, values)
        centre, k = np.array(x, float), len(self._zeros)
        scale = np.where(centre != 0, np.abs(centre), np.abs(centre).max() or 1.0)

        def at(moves: np.ndarray) -> np.ndarray:
            found = parts(*(centre + scale * moves).T)
            return np.array(np.broadcast_arrays(moves[:, 0], *found)[1:])

        moves = _moves(len(centre))
        if k:
            ahead, behind = (at(h * np.eye(len(centre)))[1 : k + 1] for h in (1e-6, -1e-6))
            normals = np.nan_to_num((ahead - behind) / 2e-6)
            back = np.linalg.pinv(normals)
            for _ in range(_CORRECTIONS):
                moves = moves - (back @ at(moves)[1 : k + 1]).T
        found = at(moves)
        feasible = np.isfinite(found).all(axis=0) & (found[k + 1 :] >= 0).all(axis=0)
        if k:
            slack = 1e-14 * np.abs(normals).sum(axis=1, keepdims=True)
            feasible &= (np.abs(found[1 : k + 1]) <= slack).all(axis=0)
        return np.asarray(found[0, feasible])

    def verdict(
        self, x: Sequence[float], values: Mapping[str, float], hessian: Any, normals: Any
    ) -> str:
        """Say what a stationary point is, by a short walk along the constraints in each direction.

        The Lagrangian's `hessian` only picks the directions, and tells if one of them is flat.
        """
        from scipy.linalg import null_space

        lengths = np.linalg.norm(normals, axis=1, keepdims=True)
        units = normals / np.where(lengths > 0, lengths, 1)
        tangents = null_space(units, _FLAT) if len(normals) else np.eye(len(x))
        if tangents.shape[1] != len(x) - len(normals):
            return "inconclusive"
        curvatures, axes = np.linalg.eigh(tangents.T @ hessian @ tangents)
        curved = np.abs(curvatures) > _FLAT * np.abs(hessian).max()
        gains = [self._gain(x, values, axis) for axis in (tangents @ axes).T[curved]]
        if any(gain > 0 for gain in gains) and any(gain < 0 for gain in gains):
            return "saddle"
        if not curved.all():
            return "inconclusive"
        return "minimum" if gains[0] > 0 else "maximum"

    def _gain(self, x: Sequence[float], values: Mapping[str, float], direction: np.ndarray) -> Any:
        """Return the mean change in the objective a step to either side, on the constraints."""
        with digits(50):
            parts = function_of([self._objective, *self._zeros], self._unknowns, values, "mpmath")
            centre = np.array([precise(level) for level in x])
            step = precise(_TINY_STEP * (np.abs(x).max() or 1.0))
            here = np.array(parts(*centre)[1:])
            slopes = [(parts(*(centre + e * step))[1:] - here) / step for e in np.eye(len(x))]
            back = np.linalg.pinv(np.array(slopes, float).T)

            def height(point: np.ndarray) -> Any:
                for _ in range(3 if self._zeros else 0):
                    point = point - back @ np.array(parts(*point)[1:])
                return parts(*point)[0]

            sides = [height(centre + direction * (side * step)) for side in (1, -1)]
            return sum(sides) / 2 - height(centre)


@cache
def _moves(size: int) -> np.ndarray:
    """Return moves of every length. Some leave an unknown alone, as at a corner they must."""
    generator = np.random.default_rng(0)
    directions = generator.normal(size=(_MOVES, size)) * (generator.random((_MOVES, size)) < 0.8)
    return np.asarray(directions * np.geomspace(1e-4, 0.5, _MOVES)[:, None])
