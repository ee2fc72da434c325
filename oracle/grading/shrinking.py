"""Shrinking a failing input toward round numbers, with Hypothesis.

Each parameter has a short list of rounder values, and Hypothesis shrinks a position in each
list. Positions past the end keep the failing value, so its first draws still fail.
"""

from collections.abc import Callable
from contextlib import suppress
from random import Random
from typing import Any

import numpy as np

from oracle.case import Values
from oracle.case.drawing import Region, identity, quiet_hypothesis
from oracle.grading.key import ProblemKey

# Counted in calls and not in seconds, so that a busy machine finds the same input.
MAX_CALLS = 40
_ROUND_NUMBERS = (1, 0, 2, 0.5, 10, 100, 0.1, -1, 5, 3, 0.2, 50, 0.05, 0.9, 1000, 0.01, -2, -0.5)
_MOST_TRIED = 5


class _OutOfCallsError(BaseException):
    """Not an Exception, which Hypothesis would take for a failure to shrink."""


def shrink(key: ProblemKey, start: Values, fails: Callable[[Values], bool]) -> Values:
    """The simplest input found at which `fails` is true, as it is at `start`."""
    verdicts = {identity(start): True}

    def verdict(p: Values) -> bool:
        if identity(p) not in verdicts:
            verdicts[identity(p)] = fails(p)
        return verdicts[identity(p)]

    # The search depends only on the verdicts, so students who fail alike share one.
    paths, path = key.shrinking_paths, (identity(start),)
    while path in paths:
        is_last, p = paths[path]
        if is_last:
            return p
        path = (*path, verdict(p))
    return _search(key, start, verdict)


def _search(key: ProblemKey, start: Values, verdict: Callable[[Values], bool]) -> Values:
    region, budget = key.region, min(MAX_CALLS, 4 * len(key.inputs))
    options = {name: _rounder(region, name, start) for name in start}
    path: tuple[Any, ...] = (identity(start),)
    seen = {identity(start): True}
    best = ([len(values) for values in options.values()], start)

    def still_fails(drawn: tuple[int, ...]) -> bool:
        nonlocal path, best
        places = [min(i, len(x) - 1) for i, x in zip(drawn, options.values(), strict=True)]
        p = region.admit({name: options[name][i] for name, i in zip(options, places, strict=True)})
        if p is None or not region.within_ranges(p):
            return False
        if identity(p) not in seen:
            if len(path) > budget:
                raise _OutOfCallsError
            key.shrinking_paths[path] = (False, p)
            seen[identity(p)] = verdict(p)
            path = (*path, seen[identity(p)])
        if seen[identity(p)] and places < best[0]:
            best = (places, p)
        return seen[identity(p)]

    with quiet_hypothesis(max_examples=50, phases=["generate", "shrink"]) as (hypothesis, settings):
        position = hypothesis.strategies.integers(0, 99)
        positions = hypothesis.strategies.tuples(*[position] * len(options))
        with suppress(hypothesis.errors.NoSuchExample, _OutOfCallsError):
            hypothesis.find(positions, still_fails, settings=settings, random=Random(key.seed))
    key.shrinking_paths[path] = (True, best[1])
    return best[1]


def _rounder(region: Region, name: str, p: Values) -> list[Any]:
    """Values to try for one parameter, simplest first. The last is the one that it has."""
    spec, value, declared = region.case.specs[name], p[name], region.ranges[name]
    if isinstance(declared, list):
        return [*declared[:_MOST_TRIED], value]
    if isinstance(value, np.ndarray):
        return [spec.default, *(value.round(places) for places in range(3)), value]

    def fits(x: float) -> bool:
        return bool(spec.domain.holds(x)) and region.covers(name, p | {name: x})

    if spec.domain.whole and not callable(declared):
        # Not held to the range here, since that may move with another parameter.
        small = [n for n in (0, 1, 2, 3, 4, 5, 10) if n < abs(value) and spec.domain.holds(n)]
        return [*small, *(n for n in (20, 50, 100, 1000) if n < value and fits(n)), value]
    # A range that a function draws cannot be told, so such a value is only rounded.
    simple = [] if callable(declared) else list(filter(fits, _ROUND_NUMBERS))[:_MOST_TRIED]
    rounded = filter(fits, (float(f"{value:.{digits}g}") for digits in (1, 2, 3)))
    tried = list(dict.fromkeys([*simple, *rounded, value]))
    return tried[: tried.index(value) + 1]
