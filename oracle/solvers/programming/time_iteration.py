"""One state x, a Markov shock z and constraints, solved on the Kuhn-Tucker conditions.

    V(x, z) = max_y  F(x, y, z) + beta E V(y, z')    where each h(x, y, z) >= 0

With W(y, z) = beta E V_x(y, z'), the gain F_y + W is zero unless y is at a bound b(x, z), and
V_x = F_x + (F_y + W) b_x. These map tomorrow's V_x to today's: Coleman's time iteration. Its fixed
point is found by Newton's method, with V_x linear between nodes that gather where it bends.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from oracle.errors import SolverError
from oracle.kernel.roots import edge
from oracle.solvers.programming.period import Vector

#: The errors of interpolation that are aimed at in turn, as shares of V_x.
_TOLERANCES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
#: The largest estimate of its own error with which a solution is given out.
ACCURACY = 1e-4
_ENOUGH, _MOST_NODES = 5000, 60_000


@dataclass(frozen=True)
class ReducedForm:
    """The problem as functions of x, y and the row of the shock, which is their first axis."""

    reward: Callable[..., Any]
    #: F_y and F_yy; F_x and F_xy; and h, h_x and h_y for each constraint.
    in_choice: Callable[..., Any]
    in_state: Callable[..., Any]
    constraints: Callable[..., Any]
    discount: float
    P: Vector
    is_positive: bool


class Bounds(NamedTuple):
    """The least and the greatest choice at each shock and state."""

    low: Vector
    high: Vector


class Choice(NamedTuple):
    """The best `y`, the slope V_x that it leaves, and how that slope moves with W."""

    y: Vector
    slope: Vector
    response: Vector


def bounds(form: ReducedForm, x: Vector, floor: float, ceiling: float) -> Bounds:
    """Return the feasible choices from `floor` to `ceiling`, by bisection for both ends at once."""
    side = np.array([1.0, -1.0])[:, None, None]
    walls = np.array([floor, ceiling])[:, None, None] + np.zeros((len(form.P), len(x)))

    def is_within(y: Vector) -> Any:
        is_beyond = np.zeros(y.shape, bool)
        for margin, _, rise in form.constraints(x, y):
            is_beyond |= (margin <= 0) & (side * rise > 0)
        return ~is_beyond

    return Bounds(*np.where(is_within(walls), walls, edge(is_within, walls[::-1], walls, 50)[0]))


class Rule:
    """The policy and the value that follow from `slopes`, which are V_x at the `nodes`."""

    #: An estimate of the relative error, once the rule is a solution.
    error = np.inf

    def __init__(self, form: ReducedForm, nodes: Vector, slopes: Vector) -> None:
        self.form, self.nodes, self.slopes = form, nodes, slopes
        self._rows = len(nodes) * np.arange(len(slopes))[:, None]
        self._future = form.discount * form.P @ slopes

    def _cells(self, y: Vector) -> tuple[Vector, Vector, Vector]:
        """Return the flat index of the node below each y, the way past it, and the cell's width."""
        cell = np.searchsorted(self.nodes[1:-1], y, "right")
        return cell + self._rows, y - self.nodes[cell], self.nodes[cell + 1] - self.nodes[cell]

    def _gain(self, x: Vector, y: Vector) -> tuple[Vector, Vector, Vector]:
        """Return F_y + W, its derivative in y, and the size of its terms."""
        at, past, width = self._cells(y)
        below = self._future.take(at)
        rise = (self._future.take(at + 1) - below) / width
        first, second = self.form.in_choice(x, y)
        return first + below + rise * past, second + rise, abs(first) + abs(below)

    def limits(self, x: Vector) -> Bounds:
        found = bounds(self.form, x, self.nodes[0], self.nodes[-1])
        if (is_stuck := ~(found.low < found.high)).any():
            raise SolverError(
                f"no choice is feasible at the state {x[is_stuck.any(axis=0)][0]:.4g}"
            )
        return found

    @np.errstate(all="ignore")
    def choose(self, x: Vector, limits: Bounds | None = None, near: Any = np.nan) -> Choice:
        """Solve the conditions at the states `x`, by Newton's method kept inside a bracket."""
        low, high = limits = limits or self.limits(x)
        at_low, at_high = self._gain(x, low)[0] <= 0, self._gain(x, high)[0] >= 0
        binds = at_low | at_high
        y = np.where((low < near) & (near < high), near, (low + high) / 2)
        y, least = np.where(at_low, low, np.where(at_high, high, y)), 1e-14 * abs(self.nodes).max()
        for _ in range(200):
            gain, bend, size = self._gain(x, y)
            if (is_done := binds | (abs(gain) <= 1e-11 * size) | (high - low <= least)).all():
                break
            low, high = np.where(gain > 0, y, low), np.where(gain > 0, high, y)
            step = y - gain / bend
            y = np.where(is_done, y, np.where((low < step) & (step < high), step, (low + high) / 2))
        direct, cross = self.form.in_state(x, y)
        drift = np.zeros(y.shape)
        for margin, in_x, in_y in self.form.constraints(x, y) if binds.any() else ():
            drift = np.where(binds & (margin <= 1e3 * least * abs(in_y)), -in_x / in_y, drift)
        slope = direct + np.where(drift != 0, gain * drift, 0)
        return Choice(y, slope, np.where(binds, drift, np.nan_to_num(-cross / bend)))

    @cached_property
    def _areas(self) -> Vector:
        strips = np.diff(self.nodes) * (self._future[:, 1:] + self._future[:, :-1]) / 2
        return np.pad(strips.cumsum(axis=1), [(0, 0), (1, 0)])

    def _area_to(self, y: Vector) -> Vector:
        """Return the integral of W from the first node."""
        at, past, width = self._cells(y)
        below, above = self._future.take(at), self._future.take(at + 1)
        return self._areas.take(at) + past * (below + (above - below) * past / width / 2)

    @cached_property
    def _level(self) -> Vector:
        """The discounted expected value at the first node, from the Bellman equation there."""
        x, moves = self.nodes[:1], self.form.discount * self.form.P
        y = self.choose(x).y
        flow = self.form.reward(x, y) + self._area_to(y)
        return np.linalg.solve(np.eye(len(moves)) - moves, moves @ flow)

    def value(self, x: Vector, y: Vector) -> Vector:
        """Return the value of choosing `y` now, and the best from then on."""
        return self.form.reward(x, y) + self.continuation(y)

    def continuation(self, y: Vector) -> Vector:
        """Return the discounted expected value of the next state `y`."""
        return self._area_to(y) + self._level

    def newton_step(self, choice: Choice) -> Vector:
        """Return the slopes at which the iteration, made linear at this rule, would be at rest."""
        from scipy.sparse.linalg import LinearOperator, bicgstab

        at, past, width = self._cells(choice.y)
        units, moves = _sizes(choice.slope), self.form.discount * self.form.P
        upper = choice.response * past / width / units
        lower = choice.response / units - upper

        def times(change: Vector) -> Vector:
            future = moves @ (units * change.reshape(units.shape))
            return change - (lower * future.take(at) + upper * future.take(at + 1)).ravel()

        gap = ((choice.slope - self.slopes) / units).ravel()
        operator = LinearOperator((gap.size, gap.size), times, dtype=float)
        change, _ = bicgstab(operator, gap / abs(gap).max(), rtol=1e-4, maxiter=200)
        return self.slopes + units * abs(gap).max() * change.reshape(units.shape)

    def on(self, nodes: Vector) -> "Rule":
        return Rule(
            self.form, nodes, np.array([np.interp(nodes, self.nodes, x) for x in self.slopes])
        )


def _sizes(slopes: Vector) -> Vector:
    return abs(slopes) + 1e-3 * abs(slopes).mean(axis=0).min() + 1e-9 * abs(slopes).mean() + 1e-300


def sweep(rule: Rule, count: int) -> Rule:
    """Return the rule after so many steps of value iteration."""
    limits, y = rule.limits(rule.nodes), np.array(np.nan)
    for _ in range(count):
        y, slopes, _ = rule.choose(rule.nodes, limits, y)
        rule = Rule(rule.form, rule.nodes, slopes)
    return rule


def myopic(form: ReducedForm, span: Sequence[float], nodes: int = 60) -> Rule:
    """Return the rule for which the future is worth nothing."""
    return Rule(form, np.linspace(span[0], span[1], nodes), np.zeros((len(form.P), nodes)))


@np.errstate(all="ignore")
def back_on(form: ReducedForm, nodes: Vector, horizon: int) -> Rule:
    """Return date 0's rule on these nodes, when nothing is earned after the date `horizon`."""
    rule = Rule(form, nodes, np.zeros((len(form.P), len(nodes))))
    rule._level, limits, y = np.zeros((len(form.P), 1)), rule.limits(nodes), np.array(np.nan)
    for _ in range(horizon):
        y, slopes, _ = rule.choose(nodes, limits, y)
        level = form.discount * form.P @ rule.value(nodes[:1], y[:, :1])
        rule = Rule(form, nodes, slopes)
        rule._level = level
    return rule


@np.errstate(all="ignore")
def backward(form: ReducedForm, span: Sequence[float], horizon: int) -> Rule:
    """Return date 0's rule on nodes that reach well above the span. A limit must hold it below."""
    low, width = span[0], span[1] - span[0]
    if (
        bounds(form, np.linspace(span[0], span[1], 20), low - width, span[1]).low
        < low - 1e-9 * width
    ).any():
        raise SolverError(f"nothing stops the state from falling below {low:g} at the last date")
    rules = (
        back_on(form, low + 4 * width * np.linspace(0, 1, count) ** 3, horizon)
        for count in (1000, 2000, 4000, 8000, 16000)
    )
    for coarser, rule in pairwise(rules):
        rule.error = _distance(rule, coarser, span)
        if rule.error < ACCURACY / 10:
            break
    return _vouched_for(rule)


def _converged(rule: Rule) -> Rule:
    form, nodes, limits = rule.form, rule.nodes, rule.limits(rule.nodes)

    def tried(slopes: Vector, near: Any) -> tuple[Rule, Choice, float]:
        choice = (new := Rule(form, nodes, slopes)).choose(nodes, limits, near)
        return new, choice, abs((choice.slope - slopes) / _sizes(choice.slope)).max()

    rule, choice, gap = tried(rule.slopes, np.nan)
    for _ in range(200):
        if gap < 1e-9:
            return rule
        if not np.isfinite(gap):
            break
        if gap < 0.1 and (leap := tried(rule.newton_step(choice), choice.y))[2] < gap:
            rule, choice, gap = leap
            continue
        for _ in range(5):
            rule, choice, gap = tried(choice.slope, choice.y)
    raise SolverError("the iteration on the first-order conditions does not converge")


def _refined(rule: Rule, tolerance: float, span: Sequence[float]) -> Rule:
    """Split the cells in whose middle the conditions are missed, and solve again."""
    nodes = rule.nodes
    middles = (nodes[1:] + nodes[:-1]) / 2
    true = rule.choose(middles).slope
    errors = (abs(true - (rule.slopes[:, 1:] + rule.slopes[:, :-1]) / 2) / _sizes(true)).max(axis=0)
    # What lies far from the span matters less.
    far = 1 + 4 * abs(middles - middles.clip(*span)) / (span[1] - span[0])
    parts = np.ceil(np.sqrt(errors / tolerance) / far).clip(1, 12).astype(int)
    if parts.sum() > _MOST_NODES:
        raise SolverError("the slope of the value function is too steep to follow")
    places = np.append(0, parts.cumsum())
    return _converged(rule.on(np.interp(np.arange(places[-1] + 1), places, nodes)))


def _widened(rule: Rule) -> Rule | None:
    """Return the rule on more states if an end of its own holds the choice back, and else None."""
    nodes, (first, last) = rule.nodes, rule.nodes[[0, -1]]
    width, y = last - first, rule.choose(nodes).y
    floor = first / 2 if rule.form.is_positive else first - width / 4
    free, near = bounds(rule.form, nodes, floor, last + width), 1e-9 * width
    if (held := (y < first + near) & (free.low < first - near)).any():
        nodes = np.append(np.linspace(free.low[held].min(), first, 15)[:-1], nodes)
    if (held := (y > last - near) & (free.high > last + near)).any():
        far = bounds(rule.form, np.array([last + width]), first, last + width)
        top = last + width if (far.low < far.high).all() else free.high[held].max()
        nodes = np.append(nodes, np.linspace(last, top, 15)[1:])
    return _converged(rule.on(nodes)) if len(nodes) > len(rule.nodes) else None


def _distance(one: Rule, other: Rule, span: Sequence[float]) -> float:
    """Return the largest gap between two rules' choices in the span, as a share of its width."""
    x = np.linspace(span[0], span[1], 41)
    return float(abs(one.choose(x).y - other.choose(x).y).max() / (span[1] - span[0]))


@np.errstate(all="ignore")
def confined(form: ReducedForm, span: Sequence[float]) -> Rule:
    """Return a rough solution of the problem in which the state may not leave the span."""
    return _refined(_converged(myopic(form, span)), _TOLERANCES[0], span)


@np.errstate(all="ignore")
def solve(rule: Rule, *, roughly: bool = False) -> Rule:
    """Free a `confined` solution from its span, and refine it. Its `error` is the last change."""
    span, cut = rule.nodes[[0, -1]].tolist(), 0.0
    for _ in range(16):
        if (wider := _widened(rule)) is None:
            cut = 0.0
            break
        rule, cut = wider, _distance(wider, rule, span)
        if cut < 1e-7:
            break
    for tolerance in _TOLERANCES[1 : 2 if roughly else None]:
        coarser, rule = rule, _refined(rule, tolerance, span)
        if rule.slopes.size > _ENOUGH and _distance(rule, coarser, span) < ACCURACY / 4:
            break
    if roughly:
        return rule
    rule.error = cut + _distance(rule, coarser, span)
    return _vouched_for(rule)


def _vouched_for(rule: Rule) -> Rule:
    if (np.diff(rule.slopes) > 1e-6 * _sizes(rule.slopes)[:, 1:]).any():
        raise SolverError(
            "the value is not concave, so the conditions may not give the best choice"
        )
    if not rule.error <= ACCURACY:
        raise SolverError(f"the policy may still be off by {rule.error:.1g} of the state's range")
    return rule


@np.errstate(all="ignore")
def within(rule: Rule, span: Sequence[float]) -> Rule:
    """Return the solution as it would be if the state could not leave the span."""
    inside = rule.nodes[(span[0] < rule.nodes) & (rule.nodes < span[1])]
    return _converged(rule.on(np.concatenate([[span[0]], inside[2:-2:4], [span[1]]])))
