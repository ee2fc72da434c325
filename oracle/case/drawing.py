"""A case's drawing range, and the inputs drawn from it: the same ones for the same seed."""

import itertools
import random
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case.branches import beside_borders, branches
from oracle.case.case import Case, satisfied
from oracle.case.formulas import evaluate
from oracle.case.hypothesis_settings import examples
from oracle.case.parameters import DrawingRange
from oracle.case.random_values import Draw, in_range
from oracle.case.values import Values, by_name, identity
from oracle.errors import DomainError, OracleError

# One block of bytes serves a whole input. Drawn number by number, most of Hypothesis's examples
# are small changes of earlier ones, and a hundred of them leave wide gaps in a range.
BLOCK_BYTES = 256
# Drawing is given up after so many invalid draws, and so many more for each valid one.
MOST_REFUSALS, REFUSALS_FOR_A_DRAW = 1000, 100
# Where a key has branches: how many more draws look for rare ones, and how many inputs each gets.
DRAWS_FOR_RARE_BRANCHES = 400
INPUTS_FOR_A_BRANCH = 3


class Region:
    """A case's drawing range, with an assignment's own ranges in place of some."""

    def __init__(self, case: Case, overrides: Mapping[str, DrawingRange] | None = None) -> None:
        self.case = case
        self.ranges = {name: spec.draw for name, spec in case.specs.items()} | {**(overrides or {})}
        self._obstacle = "its conditions rule out every draw."

    def inputs(self, count: int, seed: int, knife_edges: bool = True) -> list[Values]:
        """Return up to `count` distinct inputs: the case's examples that lie inside, then draws.

        The last draws give way to inputs on knife-edges, in rare branches and beside borders.
        """
        own = [p for p in examples_of(self.case) if self._inside(p) is not None]
        drawn = self._draws(count, seed) if self.ranges else []
        edges = self._on_knife_edges([*own[:1], *drawn]) if knife_edges else []
        rare = list(itertools.islice(self._in_rare_branches(drawn[: count // 2], seed), count // 5))
        near = list(itertools.islice(self._beside_borders([*drawn, *rare]), count // 4))
        special = [*edges[: count // 2], *rare, *near]
        kept = max(count - len(own) - len(special), 0)
        distinct = {identity(p): p for p in [*own, *drawn[:kept], *special, *drawn[kept:]]}
        if not distinct:
            raise OracleError(f"No input of {self.case.id} can be drawn: {self._obstacle}")
        return list(distinct.values())[:count]

    def admit(self, values: Mapping[str, Any]) -> Values | None:
        """The input, if it is valid and meets the joint conditions of the drawing range."""
        try:
            p = self.case.inputs(values)
        except DomainError as error:
            self._obstacle = str(error)
            return None
        # Where the instructor has fixed every value, that one input is what they want.
        if all(isinstance(x, list) and len(x) == 1 for x in self.ranges.values()):
            return p
        if all(satisfied(condition, p) for condition in self.case.draw_if):
            return p
        self._obstacle = "every draw lies where a correct floating-point program could go wrong."
        return None

    def covers(self, name: str, p: Values) -> bool:
        """Whether one parameter's value lies in its range. A function's range cannot be told."""
        declared, spec = self.ranges[name], self.case.specs[name]
        if isinstance(declared, list):
            return any(np.array_equal(p[name], choice) for choice in declared)
        rescaled = ("probabilities", "stochastic", "covariance")
        if callable(declared) or getattr(spec, "form", None) in rescaled:
            return True
        low, high = evaluate(declared, p)
        return bool(np.all((low <= p[name]) & (p[name] <= high)))

    def within_ranges(self, p: Values) -> bool:
        return all(self.covers(name, p) for name in self.ranges)

    @cached_property
    def knife_edges(self) -> list[dict[str, Any]]:
        """The special values that are graded: each a number, or the name of another parameter."""
        found, forms = [by_name(x) for x in self.case.knife_edges], branches(self.case)
        candidates = list(dict.fromkeys(forms.special_values()))
        if not (found or candidates):
            return []
        # The same for every seed, since the starter names them.
        tried = itertools.chain([self.case.inputs({})], self.plain_draws(0, 20))
        usual = list(itertools.islice(filter(None, map(self._inside, tried)), 2))
        found = [x for x in found if any(self._on(x, p) for p in usual)]
        for name, value in candidates:
            edge = {name: value}
            moved = (self._on(edge, p) for p in usual)
            if edge not in found and usual and all(p and forms.is_edge(name, p) for p in moved):
                found.append(edge)
        return found

    def _on(self, edge: dict[str, Any], p: Values) -> Values | None:
        """Return the input moved onto a knife-edge, if that lies in the ranges."""
        values = {**p, **{name: p[x] if isinstance(x, str) else x for name, x in edge.items()}}
        if edge not in map(by_name, self.case.knife_edges):
            return self._inside(values)
        with suppress(DomainError):
            return moved if self.within_ranges(moved := self.case.inputs(values)) else None
        return None

    def _on_knife_edges(self, usual: Sequence[Values]) -> list[Values]:
        each = [filter(None, map(partial(self._on, x), usual[:20])) for x in self.knife_edges]
        return [p for _ in range(INPUTS_FOR_A_BRANCH) for x in each for p in itertools.islice(x, 1)]

    def _in_rare_branches(self, drawn: Sequence[Values], seed: int) -> Iterator[Values]:
        forms = branches(self.case)
        reached, refused = Counter(map(forms.regime, drawn)), Counter[Hashable]()
        if not drawn or None in reached:
            return
        for values in self.plain_draws(seed, min(DRAWS_FOR_RARE_BRANCHES, 8 * len(drawn))):
            try:
                regime = forms.regime(values)
            except (OracleError, ArithmeticError, ValueError):
                continue  # it is no valid input
            # A branch that the joint conditions rule out is soon given up.
            if reached[regime] < INPUTS_FOR_A_BRANCH and refused[regime] < 30:
                p = self.admit(values)
                (refused if p is None else reached)[regime] += 1
                if p is not None:
                    yield p

    def _beside_borders(self, drawn: Sequence[Values]) -> Iterator[Values]:
        return filter(None, map(self._inside, beside_borders(drawn, branches(self.case).regime)))

    def _inside(self, values: Mapping[str, Any]) -> Values | None:
        return self.admit(values) if self.within_ranges(self.case.unchecked(values)) else None

    def plain_draws(self, seed: int, count: int) -> Iterator[dict[str, Any]]:
        """Yield values from the ranges, at little cost. They may break the joint conditions."""
        draw = Draw(partial(random.Random(seed).randbytes, BLOCK_BYTES))
        return filter(None, (self._values(draw) for _ in range(count)))

    def _draws(self, count: int, seed: int) -> list[Values]:
        found, refused, blocks = list[Values](), 0, _blocks(seed, count)
        while len(found) < count and refused < MOST_REFUSALS + REFUSALS_FOR_A_DRAW * len(found):
            if (p := self.one(Draw(partial(next, blocks)))) is None:
                refused += 1
            else:
                found.append(p)
        return found

    def one(self, draw: Draw) -> Values | None:
        """Return one drawn input, or None if the case's conditions rule it out."""
        values = self._values(draw)
        return None if values is None else self.admit(values)

    def _values(self, draw: Draw) -> dict[str, Any] | None:
        values = {name: spec.default for name, spec in self.case.specs.items()}
        sizes: dict[str, int] = {}
        for name, spec in self.case.specs.items():
            if callable(declared := self.ranges[name]):
                values[name] = declared(draw, self.case.unchecked(values))
            elif isinstance(declared, list):
                values[name] = draw.choice(declared)
            else:
                low, high = declared
                if isinstance(low, sp.Basic) or isinstance(high, sp.Basic):
                    low, high = evaluate(declared, self.case.unchecked(values))
                if not low <= high:
                    self._obstacle = f"the range of {name} is empty."
                    return None
                values[name] = in_range(spec, low, high, draw, sizes)
        return values


def _blocks(seed: int, expected: int) -> Iterator[bytes]:
    """Yield the bytes that Hypothesis draws for a seed, of which every case reads the same."""
    read, count = 0, 2 ** (max(expected, 8) - 1).bit_length()
    while True:
        yield from _first_blocks(seed, count)[read:]
        read, count = count, 2 * count


@lru_cache(maxsize=32)
def _first_blocks(seed: int, count: int) -> list[bytes]:
    return examples(lambda st: st.binary(min_size=BLOCK_BYTES, max_size=BLOCK_BYTES), count, seed)


def examples_of(case: Case) -> Iterator[Values]:
    """The defaults, and every input that the case names."""
    yield case.inputs({})
    for name, spec in case.specs.items():
        yield from (case.inputs({name: value}) for value in spec.also)
    yield from (case.inputs(by_name(values)) for values in case.also_at)
