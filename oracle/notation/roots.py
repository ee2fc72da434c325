"""Where an expression vanishes along lines: found in floats, then pinned down with mpmath."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from oracle.notation.errors import MagnitudeError, UndefinedError
from oracle.notation.limits import MAX_PRECISION
from oracle.notation.precise import Arithmetic, Ball, context
from oracle.notation.sampling import Space
from oracle.notation.tree import Node

_MAX_BRACKETS = 120
_NUDGES = (-1e-3, -1e-8, -1e-11, 1e-11, 1e-8, 1e-3)
_SHARES = np.linspace(0, 1, 49)
_Along = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Roots(NamedTuple):
    """Points, a column each, and for each the axis of the line on which it was found."""

    points: np.ndarray
    axes: np.ndarray

    def nudged(self, share: float) -> np.ndarray:
        moves = np.eye(len(self.points))[:, self.axes]
        return self.points + share * moves * np.maximum(np.abs(self.points), 1e-6)

    def either_side(self) -> np.ndarray:
        return np.hstack([self.nudged(share) for share in _NUDGES])

    def zeros_and_edges(self, space: Space, function: Node) -> tuple["Roots", "Roots"]:
        """Where the function vanishes, and where it only overflows or stops being defined.

        Poles are in neither.
        """
        at, beside = (np.abs(space.floats(self.nudged(x)).values(function)) for x in (0, 1e-3))
        is_pole = (at > 1e3 * beside) & (beside != 0)
        is_zero = (at == 0) | ((at < 1e-3 * beside) & np.isfinite(beside))
        return self._only(is_zero), self._only(~is_zero & ~is_pole)

    def _only(self, is_kept: np.ndarray) -> "Roots":
        return Roots(self.points[:, is_kept], self.axes[is_kept])


def roots_along(space: Space, function: Node, lines: np.ndarray, axes: np.ndarray) -> Roots:
    """Where `function` crosses or touches zero, or stops being defined, on each of the lines."""
    steps = lines[axes, np.arange(len(axes))]

    def placed(line: np.ndarray, at: np.ndarray) -> np.ndarray:
        points = np.repeat(lines[:, line, :1], at.shape[1], axis=2)
        points[axes[line], np.arange(len(line))] = at
        return points

    def along(line: np.ndarray, at: np.ndarray) -> np.ndarray:
        return space.floats(placed(line, at)).real_values(function)

    values = space.floats(lines).real_values(function)
    signs = _signs(values)
    changes, is_edge = signs[:, :-1] != signs[:, 1:], np.diff(np.isnan(values), axis=1)
    # A power of a negative base has edges without end, which must not crowd out the crossings.
    line, step = np.hstack([_most_ordinary(changes & x, steps) for x in (~is_edge, is_edge)])
    # A search starts from the end at which the function is defined and is not zero.
    is_reversed = np.abs(signs[line, step]) != 1
    near, far = steps[line, step + is_reversed], steps[line, step + ~is_reversed]

    # Two roots can hide between steps, and so can one at which the sign does not change.
    sizes, is_level = np.abs(values), (signs[:, :-2] == signs[:, 2:]) & (np.abs(signs[:, 2:]) == 1)
    around = np.minimum(sizes[:, :-2], sizes[:, 2:])
    is_dip = is_level & (signs[:, 1:-1] == signs[:, 2:]) & (sizes[:, 1:-1] < (1 - 1e-9) * around)
    dip, step = _most_ordinary(is_dip, steps)
    left, right, side = steps[dip, step], steps[dip, step + 2], signs[dip, step]
    bottom, depth = _lowest(along, dip, left, right, side)
    crosses, touches = depth < 0, np.abs(depth) <= 1e-6 * around[dip, step]

    line = np.concatenate([line, dip[crosses], dip[crosses]])
    near = np.concatenate([near, left[crosses], right[crosses]])
    far = np.concatenate([far, bottom[crosses], bottom[crosses]])
    at = np.concatenate([_first_change(along, line, near, far), bottom[touches]])
    line = np.concatenate([line, dip[touches]])
    at[np.abs(at) < 1e-285] = 0
    places = zip(line, at, strict=True)
    distinct = list({(i, f"{x:.11g}"): n for n, (i, x) in enumerate(places)}.values())
    line, at = line[distinct], at[distinct]
    return Roots(placed(line, at[:, None])[:, :, 0], axes[line])


def _signs(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), 2, np.sign(values))


def _most_ordinary(marked: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The marked places, nearest to 1 in size first: a wave has more roots than can be tried."""
    line, step = np.nonzero(marked)
    oddness = np.abs(np.log(np.abs(steps[line, step]) + np.abs(steps[line, step + 1])))
    kept = np.argsort(oddness, kind="stable")[:_MAX_BRACKETS]
    return line[kept], step[kept]


def _first_change(along: _Along, line: np.ndarray, near: np.ndarray, far: np.ndarray) -> np.ndarray:
    """The first place from `near` to `far` at which the sign is another."""
    rows = np.arange(len(line))
    for _ in range(10):
        if np.all(np.abs(far - near) <= np.maximum(1e-13 * np.abs(far), 1e-290)):
            break
        at = _between(near, far)
        signs = _signs(along(line, at))
        first = np.maximum((signs != signs[:, :1]).argmax(axis=1), 1)
        near, far = at[rows, first - 1], at[rows, first]
    return far


def _between(near: np.ndarray, far: np.ndarray) -> np.ndarray:
    """Steps from one end to the other: by equal ratios where the ends are far apart."""
    near, far = near[:, None], far[:, None]
    ratio = far / near
    is_wide = (ratio > 0) & np.isfinite(ratio) & (np.abs(np.log(ratio)) > 1)
    at = np.where(is_wide, near * ratio**_SHARES, near + (far - near) * _SHARES)
    at[:, -1:] = far
    return at


def _lowest(
    along: _Along, line: np.ndarray, left: np.ndarray, right: np.ndarray, side: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Where `side` times the function is least between `left` and `right`, and that value."""
    rows, bottom, depth = np.arange(len(line)), left, left
    for _ in range(7 if len(line) else 0):
        at = _between(left, right)
        heights = np.nan_to_num(side[:, None] * along(line, at), nan=np.inf)
        least = heights.argmin(axis=1).clip(1, len(_SHARES) - 2)
        left, bottom, right = (at[rows, least + i] for i in (-1, 0, 1))
        depth = heights[rows, least]
    return bottom, depth


def root_accuracy(space: Space) -> tuple[int, int]:
    """The bits to which a root is pinned down, and the precision that this takes."""
    bits = 90 + min(2 * space.literal_bits, 2000)
    return bits, min(MAX_PRECISION, 512 * (1 + bits // 160))


def pinned(space: Space, function: Node, column: np.ndarray, axis: int) -> dict[str, Any] | None:
    """The point with one coordinate made a narrow Ball around a root, if there is one nearby."""
    bits, precision = root_accuracy(space)
    point: dict[str, Any] = space.point(column)
    name, mp = space.names[axis], context(precision)

    def at(x: Any) -> Any:
        arithmetic = Arithmetic(point | {name: x}, precision, space.budget, space.complex)
        return arithmetic.ball(function).value

    x = start = mp.convert(point[name])
    try:
        if not start or not (value := at(x)):
            return point
        h = mp.ldexp(abs(start), -bits - 10)
        for _ in range(14):
            # Schröder's step is Newton's for f / f', and so is quick at a multiple root too.
            above, below = at(x + h), at(x - h)
            slope, bend = (above - below) / (2 * h), (above - 2 * value + below) / h**2
            step = value * slope / (slope**2 - value * bend)
            x -= step
            if not abs(x - start) < abs(start) / 20:
                return None
            if abs(step) < mp.ldexp(abs(start), -bits) or not (value := at(x)):
                return point | {name: Ball(x, mp.mag(x) - bits)}
    except (UndefinedError, MagnitudeError, ZeroDivisionError):
        pass
    return None
