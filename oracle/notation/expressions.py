"""Whether two expressions have the same value wherever both are defined."""

from collections.abc import Iterable

import numpy as np

from oracle.notation.adaptive_precision import at_enough_precision
from oracle.notation.errors import MagnitudeError, UndefinedError
from oracle.notation.limits import MAX_PRECISION, MAX_WORK
from oracle.notation.roots import roots_along
from oracle.notation.sampling import Space, edges, kinks
from oracle.notation.tree import Node

#: Points that are worked out in full although floats agree there, for each piece of a formula.
_WITNESSES = 2
_MAX_SUSPECTS = 32
_MAX_SWITCHES = 12
#: How many more kinks are crossed in turn, after the first.
_FURTHER_CROSSINGS = 3
_GOLDEN = 0.6180339887


class _DifferentError(Exception):
    """A point has been found, and confirmed, at which the values differ."""


def same_value(a: Node, b: Node, space: Space) -> bool:
    """Whether two expressions are equal. Floats look for a difference, and mpmath decides."""
    try:
        return _Comparison(a, b, space).has_common_domain()
    except _DifferentError:
        return False


def spread_out(indices: np.ndarray, count: int) -> np.ndarray:
    """Return at most `count` of the indices, in an order that soon covers their whole range."""
    return indices[np.argsort(np.arange(len(indices)) * _GOLDEN % 1)[:count]]


class _Comparison:
    def __init__(self, a: Node, b: Node, space: Space) -> None:
        self._a, self._b, self._space = a, b, space
        self._kinks = kinks(space.nodes)[:_MAX_SWITCHES]
        self._refusal: MagnitudeError | None = None
        self._is_seen = [False, False]
        self._pieces: set[int] = set()

    def has_common_domain(self) -> bool:
        space = self._space
        if not space.names:
            found = self._agree(space.cloud, [0], 1)
        else:
            found = self._search(space.cloud)
            if self._kinks or not found:
                found |= self._search_pieces(found)
            # Two domains that only touch, as those of √x and √-x do, have no part in common.
            only_touch = all(self._is_seen)
            found |= self._search(space.lattice, witness=not found) and not only_touch
            found = found or self._agree(space.cloud, range(_MAX_SUSPECTS), _WITNESSES)
        if not found and self._refusal:
            raise self._refusal
        return found

    def _search_pieces(self, is_domain_known: bool) -> bool:
        """Cross each kink, then go on from the rarest pieces: some lie behind several kinks."""
        space = self._space
        switches = self._kinks + ([] if is_domain_known else edges(space.nodes)[:_MAX_SWITCHES])
        points = self._around(switches, space.sample(3))
        found = self._search(points)
        visited = set(self._piece_of(space.sample(3)))
        is_tangled = len(self._kinks) > 1 and len(space.names) > 1
        for _ in range(_FURTHER_CROSSINGS if is_tangled else 0):
            pieces, first, counts = np.unique(
                self._piece_of(points), return_index=True, return_counts=True
            )
            new = [i for i in np.argsort(counts, kind="stable") if pieces[i] not in visited][:6]
            if not new or space.budget.left < 0.8 * MAX_WORK:
                break
            visited.update(pieces[new])
            points = self._around(self._kinks, points[:, first[new]])
            found |= self._search(points)
        return found

    def _piece_of(self, points: np.ndarray) -> np.ndarray:
        """For each point, a number that tells on which side of every kink it lies."""
        floats = self._space.floats(points)
        sides = (2**i * (floats.real_values(kink) > 0) for i, kink in enumerate(self._kinks))
        return sum(sides, np.zeros(points.shape[1], dtype=int))

    def _around(self, switches: list[Node], bases: np.ndarray) -> np.ndarray:
        """Points on both sides of each switch, however narrow the piece between two of them."""
        space = self._space
        lines, axes = space.lines(bases)
        sides = [roots_along(space, x, lines, axes).either_side() for x in switches]
        points = np.hstack([*sides, lines.reshape(len(lines), -1)])
        sizes = np.abs(points)
        # A whole number can be a lone point of a domain, and those are left to the lattice.
        # Far out there is no choice, since every large float is whole.
        is_whole = (points == np.round(points)) & (sizes < 1e9)
        is_plain = ((sizes > 1e-60) & (sizes < 1e60) & ~is_whole).all(axis=0)
        return points[:, is_plain & space.contains(points)]

    def _search(self, points: np.ndarray, witness: bool = True) -> bool:
        """Whether some point is confirmed to lie in both domains. None may show a difference."""
        floats = self._space.floats(points)
        x, y = floats.values(self._a), floats.values(self._b)
        is_common = ~(np.isnan(x) | np.isnan(y))
        for side, values in enumerate((x, y)):
            self._is_seen[side] |= not np.isnan(values).all()
        apart = np.abs(x - y) / (np.abs(x) + np.abs(y))
        is_suspect = is_common & (x != y) & ~(apart < 1e-12)
        # Rounding makes many small gaps, and they must not crowd out the few large ones.
        large = spread_out(np.flatnonzero(is_suspect & ~(apart < 1e-6)), _MAX_SUSPECTS)
        small = spread_out(np.flatnonzero(is_suspect & (apart < 1e-6)), _MAX_SUSPECTS // 4)
        found = self._agree(points, [*large, *small], 2 * _MAX_SUSPECTS, limit=1024)
        if not witness:
            return found
        pieces = np.where(is_common, self._piece_of(points), -1)
        for piece in np.unique(pieces[is_common])[:_MAX_SUSPECTS]:
            if piece not in self._pieces:
                candidates = np.flatnonzero(pieces == piece)[: _MAX_SUSPECTS // 2]
                if self._agree(points, candidates, _WITNESSES):
                    self._pieces.add(piece)
                    found = True
        return found

    def _agree(
        self, points: np.ndarray, columns: Iterable[int], enough: int, limit: int = MAX_PRECISION
    ) -> bool:
        """Work out these points until `enough` agree, and say whether any did."""
        space, count = self._space, 0
        # Two constants are compared only once, which leaves time to look closer.
        least = max(256 << (space.literal_bits // 128).bit_length(), 0 if space.names else 1024)
        precision = min(least, MAX_PRECISION)
        for tried, column in enumerate(columns):
            if count == enough or (tried >= _WITNESSES and space.budget.is_low):
                break
            try:
                point = space.point(points[:, column])
                gap = at_enough_precision(
                    lambda arithmetic: arithmetic.difference(self._a, self._b),
                    point,
                    space.budget,
                    space.complex,
                    precision,
                    max(limit, precision),
                )
            except UndefinedError:
                continue
            except MagnitudeError as error:
                self._refusal = error
                continue
            if gap:
                raise _DifferentError
            count += 1
        return count > 0
