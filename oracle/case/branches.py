"""The branches of a key, and inputs that reach them.

Random draws never fall on a knife-edge, and seldom beside a border. So code that lacks a special
case, or has a threshold a little wrong, would pass them.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import sympy as sp

from oracle.case.case import Case
from oracle.case.evaluation import evaluation
from oracle.case.formulas import evaluate, transformed
from oracle.case.kinds.collections import Maybe, Unordered
from oracle.case.kinds.verdicts import Flag, Verdict
from oracle.case.parameters import Parameter
from oracle.case.values import Values
from oracle.kernel.roots import edge

_HALVINGS = 11
# As a share of the way between two draws: near, yet far beyond any ordinary program's error.
_DISTANCE = 0.004
_CROSSINGS_OF_EACH = 6
_BESIDE_AN_EDGE = 0.01


def branches(case: Case) -> "Branches":
    return vars(case).get("_branches") or vars(case).setdefault("_branches", Branches(case))


class Branches:
    """Tells which branch of its key a case takes at an input."""

    def __init__(self, case: Case) -> None:
        self.case = case

    @cached_property
    def conditions(self) -> list[sp.Basic]:
        """The comparisons of parameters that the key's formulas make."""
        found: set[sp.Basic] = set()
        with suppress(Exception):  # a key that cannot be derived says so when it is asked for
            transformed(evaluation(self.case).formulas, lambda x: found.update(_comparisons(x)))
        known = (x for x in found if all(isinstance(s, Parameter) for s in x.free_symbols))
        return sorted((x for x in known if x.free_symbols), key=sp.default_sort_key)

    def regime(self, values: Mapping[str, Any]) -> Hashable:
        """Return the family's label for the form of the answer, or else which conditions hold."""
        p = self.case.unchecked(values)
        if (label := self.case.regime_at(p)) is not None or not self.conditions:
            return label
        return tuple(holds == 1 for holds in evaluate(self.conditions, p))

    def special_values(self) -> Iterator[tuple[str, float | str]]:
        """Yield each parameter with a number, or another's name, at which an edge may lie."""
        outputs = self.case.outputs
        for condition in self.conditions:
            gap, symbols = condition.lhs - condition.rhs, condition.free_symbols
            if isinstance(condition, sp.Eq | sp.Ne):
                for x in (x for x in self.case.parameters if x in symbols):
                    if (slope := gap.diff(x)).is_number and slope:
                        root = sp.expand(x - gap / slope)
                        if root.is_Rational or (root.is_Symbol and root.name < x.name):
                            yield x.name, root.name if root.is_Symbol else float(root)
        if any(isinstance(x.kind, Maybe | Verdict | Flag | Unordered) for x in outputs.values()):
            for name, spec in self.case.specs.items():
                if not np.ndim(spec.default) and not spec.domain.whole:
                    yield from ((name, float(x)) for x in dict.fromkeys([*spec.also, 0, 1, -1]))

    def is_edge(self, name: str, p: Values) -> bool:
        """Whether the answer at `p` has a form that it has on neither side, along one parameter."""
        step = 1 if self.case.specs[name].domain.whole else _BESIDE_AN_EDGE * (abs(p[name]) or 1)
        here, *sides = (self._label({**p, name: p[name] + h}) for h in (0, -step, step))
        return here is not None and here not in sides and sides != [None, None]

    def _label(self, values: Mapping[str, Any]) -> Hashable:
        if not (answer := self._answer(values)):
            return None
        holds = evaluate(self.conditions, self.case.unchecked(values))
        pairs = zip(self.conditions, holds, strict=True)
        equalities = tuple(x == 1 for said, x in pairs if isinstance(said, sp.Eq | sp.Ne))
        return equalities, _form(answer)

    def _answer(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        try:
            return evaluation(self.case).symbolic(self.case.inputs(values))
        except Exception:
            return {}


def _comparisons(formula: sp.Basic) -> Iterator[sp.Basic]:
    yield from formula.atoms(sp.Rel)
    for kink in formula.atoms(sp.Max, sp.Min, sp.Abs, sp.sign):
        sides = kink.args if len(kink.args) > 1 else (*kink.args, sp.S.Zero)
        if not kink.has(sp.I):
            yield from (sp.Lt(*pair, evaluate=False) for pair in combinations(sides, 2))


def _form(value: Any) -> Hashable:
    """Return what is discrete in an answer: its words, its gaps and the lengths of its lists."""
    if isinstance(value, Mapping | list):
        parts = list(value.values()) if isinstance(value, Mapping) else value
        return tuple(sorted(map(repr, map(_form, parts))))
    return repr(value) if value is None or isinstance(value, str | bool) else None


def beside_borders(
    drawn: Sequence[Values], regime_at: Callable[[Mapping[str, Any]], Hashable]
) -> Iterator[dict[str, Any]]:
    """Yield pairs of values astride each border on the way from one draw to the next."""

    def is_in(regime: Hashable, start: Values, end: Values, share: float) -> bool:
        return regime_at(_between(start, end, share)) == regime

    crossed = Counter[frozenset[Hashable]]()
    for (start, first), (end, last) in pairwise((p, regime_at(p)) for p in drawn):
        border = frozenset([first, last])
        if first == last or crossed[border] == _CROSSINGS_OF_EACH or is_in(first, start, end, 1):
            continue
        crossed[border] += 1
        low, high = edge(partial(is_in, first, start, end), 0.0, 1.0, _HALVINGS)
        yield _between(start, end, max(low - _DISTANCE, 0))
        yield _between(start, end, min(high + _DISTANCE, 1))


def _between(start: Values, end: Values, share: float) -> dict[str, Any]:
    """Return the values that share of the way along, in as few decimals as tell them apart.

    Whole numbers, and arrays that differ in size, stay as they start.
    """
    values = dict(start)
    for name, value in start.items():
        if np.asarray(value).dtype != float or np.shape(value) != np.shape(end[name]):
            continue
        if span := np.abs(end[name] - value).max(initial=0):
            moved = value + share * (end[name] - value)
            moved = np.round(moved, 4 - int(np.floor(np.log10(span))))
            values[name] = moved if moved.ndim else moved.item()
    return values
