"""Whether two relations have the same solutions wherever both are defined."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice, product
from typing import Any

import numpy as np

from oracle.notation.adaptive_precision import at_enough_precision
from oracle.notation.errors import MagnitudeError, UndefinedError
from oracle.notation.expressions import spread_out
from oracle.notation.functions import ZERO
from oracle.notation.newton import misfit, pinned_together, solutions
from oracle.notation.precise import ORDERINGS, Arithmetic, Ball, context
from oracle.notation.roots import Roots, pinned, root_accuracy, roots_along
from oracle.notation.sampling import Space, edges, kinks
from oracle.notation.tree import COMPARISONS, Node

_MAX_SUSPECTS = 16
_MAX_BOUNDARIES = 24
_MAX_SYSTEMS = 12
_BASES = 6
#: Roots that are pinned down although floats agree there, for each boundary.
_WITNESSES = 3
_Point = dict[str, Any]


def same_solutions(a: Node, b: Node, space: Space) -> bool:
    """Whether two relations agree all over the space, on every boundary, and beside each."""
    is_common, refusal = False, None
    for point in _Search(a, b, space).trials():
        try:
            if not _agree(a, b, space, point):
                return False
            is_common = True
        except UndefinedError:
            continue
        except MagnitudeError as error:
            refusal = error
    if refusal and not is_common:
        raise refusal
    return is_common


def _agree(a: Node, b: Node, space: Space, point: _Point) -> bool:
    def work(arithmetic: Arithmetic) -> bool:
        return arithmetic.holds(a) == arithmetic.holds(b)

    bits, precision = root_accuracy(space)
    if not any(isinstance(value, Ball) for value in point.values()):
        return at_enough_precision(work, point, space.budget, space.complex, precision)
    if work(Arithmetic(point, precision, space.budget, space.complex)):
        return True
    # A root's own error hides whether the precision sufficed, so that is asked just beside it.
    beside = {x: at.value * (1 + 2**-30) if isinstance(at, Ball) else at for x, at in point.items()}
    arithmetic = Arithmetic(beside, precision, space.budget, space.complex)
    for relation in (a, b):
        with suppress(UndefinedError):
            arithmetic.holds(relation)
    if arithmetic.span + bits + 32 > precision:
        raise MagnitudeError
    return False


class _Search:
    """Finds, in floats, the points that are worth working out in full."""

    def __init__(self, a: Node, b: Node, space: Space) -> None:
        self._a, self._b, self._space = a, b, space

    def trials(self) -> Iterator[_Point]:
        space = self._space
        if not space.names:
            yield {}
            return
        yield from self._among(np.hstack([space.cloud, space.lattice]), _WITNESSES)
        if self._a == self._b:
            return
        comparisons = [node for node in space.nodes if node.op in COMPARISONS]
        gaps = list(dict.fromkeys(map(_gap, comparisons)))
        others = [*kinks(x for x in space.nodes if x.op not in COMPARISONS), *edges(space.nodes)]
        lines, axes = space.lines(self._bases(comparisons))
        yield from self._among(lines.reshape(len(lines), -1), 1)
        for function in [*gaps, *others[:_MAX_BOUNDARIES]]:
            roots = roots_along(space, function, lines, axes)
            if function in gaps and not roots.axes.size and len(space.names) > 1:
                roots = self._distant_roots(function)
            yield from self._on_boundary(function, roots)

        is_complex = space.complex and not any(node.op in ORDERINGS for node in comparisons)
        systems = [x for side in (self._a, self._b) for x in islice(_systems(side), _MAX_SYSTEMS)]
        for system in [*systems, *chain.from_iterable(map(_squares, comparisons))]:
            if len(system) > 1 and len(space.names) > 1:
                yield from self._on_all(system, is_complex)
        if is_complex:
            for function in dict.fromkeys([*gaps, *edges(space.nodes)[:_MAX_SYSTEMS]]):
                yield from self._on_all([function], is_complex)

    def _among(self, points: np.ndarray, witnesses: int) -> Iterator[_Point]:
        return map(self._space.point, points.T[self._worth_trying(points, witnesses)])

    def _distant_roots(self, function: Node) -> Roots:
        """Find roots by Newton steps, for a small, distant curve that meets none of the lines."""
        space = self._space
        points, is_solved = solutions(space.floats, [function], space.sample(8), space.is_positive)
        points, count = points[:, is_solved][:, :2], len(space.names)
        return Roots(points.repeat(count, axis=1), np.tile(np.arange(count), points.shape[1]))

    def _bases(self, comparisons: list[Node]) -> np.ndarray:
        """Points for lines to pass through, at which both relations are defined if possible."""
        space = self._space
        cloud = np.hstack([space.sample(128), space.cloud[:, 128:]])
        floats = space.floats(cloud)
        holding = floats.truth(self._a) + floats.truth(self._b)
        ordinary = np.argsort(np.isnan(holding), kind="stable")[:_BASES]
        if len(comparisons) <= 2:
            return cloud[:, ordinary]
        # One part of `p and q` has a boundary that matters only where the other part holds.
        patterns = np.nan_to_num([floats.truth(x) for x in comparisons], nan=2)
        kinds = np.unique(patterns, axis=1, return_index=True)[1]
        kinds = kinds[np.argsort(-patterns[:, kinds].sum(axis=0) * ~np.isnan(holding[kinds]))]
        inside = np.flatnonzero(holding > 0)[: 3 * _BASES]
        return cloud[:, list(dict.fromkeys([*inside[:3], *kinds[:_BASES], *inside, *ordinary]))]

    def _worth_trying(self, points: np.ndarray, witnesses: int, slack: float = 0.0) -> np.ndarray:
        """The columns at which floats disagree, then a few at which they agree."""
        floats, is_inside = self._space.floats(points), self._space.contains(points)
        x, y = floats.truth(self._a, slack), floats.truth(self._b, slack)
        is_apart = is_inside & (np.abs(x - y) == 1)
        if slack:
            # On the edge of a domain, floats cannot tell which side they are on.
            is_apart |= is_inside & (np.isnan(x) != np.isnan(y))
        # Overflow and rounding mislead at extreme sizes, and must not crowd out the rest.
        is_extreme = (np.abs(np.log10(np.abs(points) + (points == 0))) > 4).any(axis=0)
        chosen = [
            spread_out(np.flatnonzero(is_apart & ~is_extreme), _MAX_SUSPECTS),
            spread_out(np.flatnonzero(is_apart & is_extreme), _MAX_SUSPECTS // 2),
            np.flatnonzero(is_inside & (x == y))[:witnesses],
        ]
        return np.concatenate(chosen)

    def _on_boundary(self, function: Node, roots: Roots) -> Iterator[_Point]:
        space = self._space
        yield from self._among(roots.either_side(), 0)
        witnesses = _WITNESSES if len(space.names) > 1 else _MAX_SUSPECTS
        # Each sort has its own witnesses: only a true zero shows a boundary that is slightly off.
        for points, axes in roots.zeros_and_edges(space, function):
            for column in self._worth_trying(points, witnesses, slack=1e-9):
                if point := pinned(space, function, points[:, column], axes[column]):
                    yield point

    def _on_all(self, system: list[Node], is_complex: bool) -> Iterator[_Point]:
        """Points at which several boundaries meet, or complex solutions of one."""
        space = self._space
        starts = space.sample(40)
        if is_complex:
            turns = np.random.default_rng(0).random(starts.shape)
            starts = np.where(space.is_positive[:, None], starts, starts * 1j ** (4 * turns))
        points = solutions(space.floats, system, starts, space.is_positive)[0]
        points = points[:, misfit(space.floats(points), system) < 1e-11]
        points = points[:, np.unique(points.round(5), axis=1, return_index=True)[1]]
        for column in points.T[self._worth_trying(points, _WITNESSES, slack=1e-9)]:
            point = pinned_together(space, system, column)
            if point is None and len(system) == 1:
                point = pinned(space, system[0], column, int(np.abs(column).argmax()))
            yield point or _as_decimals(space, column)


def _as_decimals(space: Space, column: np.ndarray) -> _Point:
    """Round a point to four decimals: where curves only touch, it is usually a round one."""
    bits, precision = root_accuracy(space)
    mp = context(precision)
    scaled = column * 10_000
    # Rounding must not take a positive variable to zero.
    scaled = np.where(space.is_positive & (np.abs(scaled) < 1), scaled, scaled.round())
    values = [mp.convert(x) / 10_000 for x in scaled.tolist()]
    return {name: Ball(x, mp.mag(x) - bits) for name, x in zip(space.names, values, strict=True)}


def _gap(comparison: Node) -> Node:
    return comparison.args[0] - comparison.args[1]


def _systems(relation: Node, is_denied: bool = False) -> Iterator[list[Node]]:
    """The sets of expressions that vanish together on some part of the relation's solutions."""
    op = relation.op
    if op == "not":
        yield from _systems(relation.args[0], not is_denied)
    elif op in ("and", "or"):
        parts = [list(islice(_systems(arg, is_denied), _MAX_SYSTEMS)) for arg in relation.args]
        if (op == "and") != is_denied:
            yield from (list(chain(*chosen)) for chosen in product(*parts))
        else:
            yield from chain(*parts)
    elif op in COMPARISONS:
        if op != ("!=" if is_denied else "="):
            yield []
        yield [_gap(relation)]


def _squares(comparison: Node) -> Iterator[list[Node]]:
    """For each factor that is a sum of squares, what is squared: all of it must vanish at once."""
    sides = [side for side in comparison.args if side != ZERO]
    for factor in sides[0].parts("*")[:_MAX_SYSTEMS] if len(sides) == 1 else ():
        terms = [term.parts("*")[-1] for term in factor.parts("+")]
        if all(x.op in ("^", "abs") for x in terms):
            yield [x.args[0] for x in terms]
