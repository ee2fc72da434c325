"""Inputs beyond the drawing range. A formula, unlike a program, has to be right on all of them."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from random import Random
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from oracle.case import Values
from oracle.case.parameters import Interval
from oracle.case.values import scalars
from oracle.errors import OracleError
from oracle.grading.key import Example, ProblemKey
from oracle.kernel.time_limit import time_limit
from oracle.notation.kinks import turning_points
from oracle.notation.tree import Node

WIDER_INPUTS = 48
KINK_INPUTS = 32
#: How many powers of ten a parameter may stray from its default.
DECADES = 3
#: At an extreme input a key may turn to algebra that never ends, and a class must not wait for it.
_SLOW_SECONDS, _MOST_SLOW = 3, 3
_slow: WeakKeyDictionary[ProblemKey, int] = WeakKeyDictionary()
_wider: WeakKeyDictionary[ProblemKey, list[Example]] = WeakKeyDictionary()


def varying(key: ProblemKey) -> list[str]:
    """The names in a formula whose values differ between the key's inputs."""
    first, *others = map(scalars, key.inputs)
    return [name for name, value in first.items() if any(x.get(name) != value for x in others)]


def wider(key: ProblemKey) -> list[Example]:
    """Return examples beyond the case's drawing ranges, but within any that the assignment sets."""
    if key not in _wider:
        # A key that is found by iteration is slow out there, and nothing has verified it.
        changes = _strays(key) if _free(key) and key.case.closed_form else ()
        _wider[key] = list(islice(_examples(key, changes), WIDER_INPUTS))
    return _wider[key]


def around_kinks(key: ProblemKey, trees: Sequence[Node]) -> Iterator[Example]:
    """Inputs on each side of the places where these formulas turn, such as S = 500."""
    bases, specs = key.inputs[:2], key.case.specs
    moving = [name for name in key.case.specs if name not in key.problem.fixed]
    turns = [x for tree in trees[:8] for x in turning_points(tree, [*map(scalars, bases)], moving)]
    moved = (
        bases[base] | {name: _short(value + side * max(abs(value), 1e-3), 7)}
        for side in (1e-3, -1e-3, 0.3, -0.3, 1e-5, -1e-5)
        for base, name, value in turns
        if (value == 0 or 1e-12 < abs(value) < 1e15) and not specs[name].domain.whole
    )
    inside = (p for p in moved if all(key.region.covers(name, p) for name in key.problem.ranges))
    return islice(_examples(key, inside), KINK_INPUTS)


def beside(key: ProblemKey, p: Values) -> list[Values]:
    """Valid inputs a hair's breadth from `p`, on both sides where the domain allows."""
    specs = key.case.specs

    def moved(side: int) -> Iterator[tuple[str, float]]:
        for place, (name, value) in enumerate(p.items()):
            if isinstance(value, float):
                step = side * 1e-12 * math.sqrt(2 + place) * (abs(value) or 1e-12)
                yield name, value + step if specs[name].domain.holds(value + step) else value - step

    return [q for side in (1, -1) if (q := _valid(key, {**p, **dict(moved(side))})) is not None]


def _free(key: ProblemKey) -> list[str]:
    return [
        name
        for name, spec in key.case.specs.items()
        if name not in key.problem.ranges and getattr(spec, "form", None) is None
    ]


def _strays(key: ProblemKey) -> Iterator[Mapping[str, Any]]:
    """Drawn inputs with some parameters moved anywhere. Joint conditions will refuse many."""
    random, free = Random(key.seed), _free(key)
    sizes = {name: max(np.abs(p[name]).max(initial=0) for p in key.inputs) for name in free}
    for _ in range(20 * WIDER_INPUTS):
        values = dict(random.choice(key.inputs))
        for name in random.sample(free, random.randint(1, len(free))):
            domain, shape = key.case.specs[name].domain, np.shape(values[name])
            drawn = [_anywhere(domain, sizes[name] or 1, random) for _ in range(math.prod(shape))]
            values[name] = np.reshape(drawn, shape) if shape else drawn[0]
        yield values


def _anywhere(domain: Interval, size: float, random: Random) -> float:
    low, high = domain.low, domain.high
    if domain.whole:
        # The work of a key grows with a count, so a count stays near those drawn.
        return random.randint(int(max(low, -size - 2)), int(min(high, size + 2)))
    ends = [end for end, has_it in [(low, domain.has_low), (high, domain.has_high)] if has_it]
    if ends and random.random() < 0.1:
        return random.choice(ends)
    factor = 10 ** random.uniform(-DECADES, DECADES - 1)
    if math.isfinite(low) and math.isfinite(high):
        end, inward = random.choice([(low, 1), (high, -1)])
        return _short(end + inward * _short((high - low) * factor / (1 + factor), 2), 8)
    end = low if math.isfinite(low) else high if math.isfinite(high) else 0
    inward = 1 if math.isfinite(low) else -1 if math.isfinite(high) else random.choice([1, -1])
    return _short(end + inward * _short(size * factor, 3), 8)


def _short(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _valid(key: ProblemKey, values: Mapping[str, Any]) -> Values | None:
    try:
        return key.case.inputs(values)
    except OracleError:
        return None


def _examples(key: ProblemKey, inputs: Iterable[Mapping[str, Any]]) -> Iterator[Example]:
    """Those of the inputs at which the case has an answer that a float can hold."""
    for values in inputs:
        if _slow.get(key, 0) >= _MOST_SLOW:
            return
        if (p := _valid(key, values)) is None:
            continue
        began = time.thread_time()
        try:
            with np.errstate(all="ignore"), time_limit(_SLOW_SECONDS, "The key"):
                example = key.example_at(p)
        except (OracleError, ArithmeticError, ValueError):
            is_slow = time.thread_time() - began > _SLOW_SECONDS / 2
            _slow[key] = _slow.get(key, 0) + is_slow
            continue
        if all(kind.size(example.answer[name]) < 1e300 for name, kind in key.kinds.items()):
            yield example
