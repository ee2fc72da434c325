"""The value that each expression would need to have, for the answer to be right.

An expression is nudged, and the nudge that would remove the error is interpolated here. The sandbox
only meets nudges of two digits. What an expression needs then gives what its operands need.
"""

import ast
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from oracle.grading.judging import Attempt
from oracle.grading.repair.code import Code, Site, Splice
from oracle.grading.repair.parts import callee
from oracle.grading.repair.runner import Runner
from oracle.sandbox.calling import Edited

_ROUNDS, _FIRST_NUDGE, _CALLS_FOR_EACH = 8, 0.07, 5
_DOUBT = 1e-3
_BOLDER = {_FIRST_NUDGE: 9.0, 9.0: -0.9}
#: For each operation, its left and its right operand, from the result and the other operand.
_INVERSES: dict[type, tuple[Any, Any]] = {
    ast.Add: (lambda t, b: t - b, lambda t, a: t - a),
    ast.Sub: (lambda t, b: t + b, lambda t, a: a - t),
    ast.Mult: (lambda t, b: t / b, lambda t, a: t / a),
    ast.Div: (lambda t, b: t * b, lambda t, a: a / t),
    ast.Pow: (lambda t, b: t ** (1 / b), lambda t, a: np.log(t) / np.log(a)),
}
_INVERSE_FUNCTIONS: dict[str, Any] = {
    "exp": np.log,
    "log": np.exp,
    "sqrt": np.square,
    "float": np.copy,
}


class Need(NamedTuple):
    """What a site should equal (`sign` is "="), be multiplied by ("*") or have added ("+").

    `numbers` has a column for each input, and a second row that is off by the estimate's doubt.
    """

    site: Site
    sign: str
    numbers: np.ndarray


@dataclass
class _Curve:
    """The error at one input, against the size of the nudge."""

    start: Attempt
    scale: float
    #: The output and the entry of it that are followed.
    entry: tuple[str, int] | None = None
    points: dict[float, float] = field(default_factory=dict)
    nudge: float | None = _FIRST_NUDGE
    root: float = math.nan

    def add(self, runner: Runner, attempt: Attempt) -> None:
        assert self.nudge is not None
        if self.entry is None and not attempt.raised and not self._choose_entry(runner, attempt):
            # A choice or a bound may hide a small nudge.
            self.nudge = _BOLDER.get(self.nudge)
            return
        error = math.nan
        if self.entry and len(errors := runner.errors(attempt, self.entry[0])) > self.entry[1]:
            error = errors[self.entry[1]].real if not errors[self.entry[1]].imag else math.nan
        self.points[self.nudge] = error
        self.nudge = self._next(self.nudge, error)

    def _choose_entry(self, runner: Runner, attempt: Attempt) -> bool:
        """Follow an entry that is far off, among those that the nudge moves."""
        moved = [
            (abs(old), old.real, name, place)
            for name in self.start.wrong
            for place, (old, new) in enumerate(
                zip(runner.errors(self.start, name), runner.errors(attempt, name), strict=False)
            )
            if abs(old) > 1e-7 and abs(new - old) > 1e-7 * abs(old) and not old.imag
        ]
        if moved:
            # A maximised value only touches its target, and is usually asked for after the choices.
            furthest = max(moved)[0]
            far = next(x[2] for x in moved if x[0] > 0.1 * furthest)
            _, self.points[0.0], name, place = max(x for x in moved if x[2] == far)
            self.entry = name, place
        return bool(moved)

    def _next(self, last: float, error: float) -> float | None:
        best = sorted((abs(y), x, y) for x, y in self.points.items() if math.isfinite(y))[:3]
        if len(best) < 2:
            return -_FIRST_NUDGE if len(self.points) < 3 and last > 0 else None
        if not math.isfinite(error):
            nudge = _rounded((2 * best[0][1] + last) / 3)
            return None if nudge in self.points else nudge
        before, self.root = self.root, _zero([(x, y) for _, x, y in best])
        if not abs(self.root) < 1e9 or abs(self.root - before) < 0.2 * _doubt(self.root):
            return None
        nudge = _rounded(self.root)
        beside = (nudge, _rounded(1.08 * nudge), _rounded(0.92 * nudge))
        return next((x for x in beside if x not in self.points), None)


def _rounded(nudge: float) -> float:
    return float(f"{1 + nudge:.2g}") - 1 if -1.5 < nudge < -0.5 else float(f"{nudge:.2g}")


def _doubt(nudge: float) -> float:
    return _DOUBT * min(abs(nudge), abs(1 + nudge)) + 1e-7


def _zero(points: Sequence[tuple[float, float]]) -> float:
    """Return the zero of the line through two points, or of the hyperbola through three."""
    (x0, y0), (x1, y1), *third = points
    try:
        slope = (y1 - y0) / (x1 - x0)
        for x2, y2 in third:
            other = (y2 - y0) / (x2 - x0)
            # A value that is at its optimum only touches zero, at the vertex of a parabola.
            if (bend := (other - slope) / (x2 - x1)) * y0 > 0 and y0 * y1 > 0 and y0 * y2 > 0:
                vertex = (x0 + x1 - slope / bend) / 2
                if bend * (x0 - vertex) ** 2 / y0 < 1.5:
                    return vertex
            slope = (slope * y2 - other * y1) / (y2 - y1)
        return x0 - y0 / slope
    except ZeroDivisionError:
        return math.nan


def needs(runner: Runner, code: Code, starts: Sequence[Attempt], budget: float) -> list[Need]:
    """Return the needs of as many sites as the budget allows. `starts` are the unedited answers."""
    work = runner.share * sum(runner.work(x.example) for x in starts)
    affordable = int(budget / (_CALLS_FOR_EACH * work))
    roots = sorted(_roots(code), key=lambda x: not x[0].is_whole)
    curves: dict[tuple[Site, str], list[_Curve]] = {}
    texts, order = {}, {x.example: place for place, x in enumerate(starts)}
    for site, sign in roots[:affordable]:
        scales = np.ones(len(starts)) if site.value.numbers is None else site.value.numbers
        curves[site, sign] = [
            _Curve(x, float(y) or 1.0) for x, y in zip(starts, scales, strict=True)
        ]
        nudged = f"(({site.text}) {'* (1 + _knob)' if sign == '*' else '+ _knob'})"
        texts[site, sign] = code.for_screening([Splice(site.excerpt, site.start, site.end, nudged)])
    for _ in range(_ROUNDS):
        active = [(root, x) for root in curves for x in curves[root] if x.nudge is not None]
        active.sort(key=lambda pair: order[pair[1].start.example])
        runs = [
            (x.start.example, Edited(texts[root], runner.limit(x.start.example), x.nudge * x.scale))  # type: ignore[operator]
            for root, x in active
        ]
        for (_, curve), attempt in zip(active, runner.attempts(runs), strict=True):
            curve.add(runner, attempt)
        curves = {root: x for root, x in curves.items() if not _is_hopeless(x)}
    found: list[Need] = []
    with np.errstate(all="ignore"):
        for (site, sign), own in curves.items():
            nudges = np.array([[x.root, x.root + _doubt(x.root)] for x in own]).T
            nudges *= [x.scale for x in own]
            if sign == "=":
                found += passed_down(code, site, site.value.numbers + nudges)
            else:
                found.append(Need(site, sign, nudges + (sign == "*")))
    return found


def _is_hopeless(curves: Sequence[_Curve]) -> bool:
    """Whether too few inputs are left. Of three, one may fail."""
    return sum(x.nudge is None and not math.isfinite(x.root) for x in curves) > (len(curves) > 2)


def _roots(code: Code) -> Iterator[tuple[Site, str]]:
    """Yield the sites to nudge: those whose need cannot be worked out from another's."""
    derived = {operand for x in code.sites.values() for operand, _ in _operands(code, x)}
    for site in code.sites.values():
        value, parent = site.value, site.parent
        if site in derived or site.is_index or callee(parent) == "range":
            continue
        if value.is_scalar and value.numbers is not None:
            yield site, "="
        elif value.kind in ("number", "array") and not isinstance(parent, ast.Attribute):
            sign = getattr(parent, "op", None)
            if not isinstance(sign, ast.Mult | ast.Div | ast.MatMult | ast.USub):
                yield site, "*"
            if not isinstance(sign, ast.Add | ast.Sub):
                yield site, "+"


def _operands(code: Code, site: Site) -> Iterator[tuple[Site, Any]]:
    """Yield the operands whose needs follow from the site's, each with the function for that."""
    node = site.node

    def steady(*nodes: ast.AST) -> list[Site]:
        sites = [code.sites[x] for x in nodes if x in code.sites]
        is_known = all(x.value.numbers is not None for x in [site, *sites])
        return sites if is_known and len(sites) == len(nodes) else []

    if isinstance(node, ast.BinOp) and type(node.op) in _INVERSES:
        if sides := steady(node.left, node.right):
            for x, other, inverse in zip(sides, sides[::-1], _INVERSES[type(node.op)], strict=True):
                yield x, lambda t, f=inverse, y=other.value.numbers: f(t, y)
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield from ((x, np.negative) for x in steady(node.operand))
    elif isinstance(node, ast.Call) and len(node.args) == 1:
        name = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
        if name in _INVERSE_FUNCTIONS:
            yield from ((x, _INVERSE_FUNCTIONS[name]) for x in steady(node.args[0]))


def passed_down(code: Code, site: Site, numbers: np.ndarray) -> Iterator[Need]:
    """Yield a site's need for these numbers, and those of its operands which follow from it."""
    if (~np.isfinite(numbers[0])).sum() <= (numbers.shape[1] > 2):
        yield Need(site, "=", numbers)
        for operand, inverse in _operands(code, site):
            yield from passed_down(code, operand, inverse(numbers))
