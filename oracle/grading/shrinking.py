"""Shrinking a failing input toward round numbers, with Hypothesis.

Each parameter has a short list of rounder values, and Hypothesis shrinks a position in each
list. Positions past the end keep the failing value, so its first draws still fail.
"""

from collections.abc import Callable
from contextlib import suppress
from random import Random
from typing import Any

import numpy as np

from oracle.case import Values, evaluate
from oracle.case.drawing import Region
from oracle.case.hypothesis_settings import quiet_hypothesis
from oracle.case.values import identity
from oracle.errors import OracleError
from oracle.grading.judging import Attempt
from oracle.grading.key import Example, ProblemKey
from oracle.sandbox.global_state import SHORT_TURN, seeded

# Counted in calls and not in seconds, so that a busy machine finds the same input.
MAX_CALLS = 40
_ROUND_NUMBERS = (1, 0, 2, 0.5, 10, 100, 0.1, -1, 5, 3, 0.2, 50, 0.05, 0.9, 1000, 0.01, -2, -0.5)
_SMALL_COUNTS = (0, 1, 2, 3, 4, 5, 10, 20, 50, 100)
_MOST_TRIED = 5
_LAST_POSITION = 99


class _OutOfCallsError(BaseException):
    """Ends the search. Hypothesis would take an Exception for a failure to shrink."""


def simplest(
    key: ProblemKey, failure: Attempt, attempt_at: Callable[[Example], Attempt | None]
) -> Attempt:
    """Return a like failure at a rounder input. The search ends if `attempt_at` gives None."""
    found = {identity(failure.example.p): failure}
    gave_up = False

    def fails(p: Values) -> bool:
        nonlocal gave_up
        if gave_up:
            return False
        try:
            example = key.example_at(p)
        except (OracleError, ArithmeticError, ValueError):
            return False
        attempt = attempt_at(example)
        if attempt is None:
            gave_up = True
            return False
        found[identity(p)] = attempt
        return _fails_alike(attempt, failure)

    return found[identity(shrink(key, failure.example.p, fails))]


def _fails_alike(attempt: Attempt, model: Attempt) -> bool:
    return (
        set(attempt.wrong) >= set(model.wrong)
        and attempt.raised == model.raised
        and bool(attempt.failure) == bool(model.failure)
        and attempt.flaws.keys() == model.flaws.keys()
    )


def shrink(key: ProblemKey, start: Values, fails: Callable[[Values], bool]) -> Values:
    """Return the simplest input found at which `fails` is true, as it is at `start`."""
    verdicts = {identity(start): True}

    def verdict(p: Values) -> bool:
        if identity(p) not in verdicts:
            verdicts[identity(p)] = fails(p)
        return verdicts[identity(p)]

    # The search depends only on the verdicts, so students who fail alike share one.
    paths = key.shrinking_paths
    path: tuple[Any, ...] = (identity(start),)
    while path in paths:
        is_last, p = paths[path]
        if is_last:
            return p
        path = (*path, verdict(p))
    return _search(key, start, verdict)


def _search(key: ProblemKey, start: Values, verdict: Callable[[Values], bool]) -> Values:
    budget, candidates = min(MAX_CALLS, 4 * len(key.inputs)), _Candidates(key.region, start)
    path: tuple[Any, ...] = (identity(start),)
    seen = {identity(start): True}
    best: tuple[tuple[int, ...], Values] = ((_LAST_POSITION,), start)

    def still_fails(positions: tuple[int, ...]) -> bool:
        nonlocal path, best
        places, p = candidates.at(positions)
        if p is None:
            return False
        if identity(p) not in seen:
            if len(path) > budget:
                raise _OutOfCallsError
            key.shrinking_paths[path] = (False, p)
            with seeded(0, SHORT_TURN):
                seen[identity(p)] = verdict(p)
            path = (*path, seen[identity(p)])
        if seen[identity(p)] and places < best[0]:
            best = (places, p)
        return seen[identity(p)]

    with quiet_hypothesis(max_examples=50, phases=["generate", "shrink"]) as (hypothesis, settings):
        position = hypothesis.strategies.integers(0, _LAST_POSITION)
        positions = hypothesis.strategies.tuples(*[position] * len(start))
        # Hypothesis reseeds the global generators, which threads share.
        with seeded(0), suppress(hypothesis.errors.NoSuchExample, _OutOfCallsError):
            hypothesis.find(positions, still_fails, settings=settings, random=Random(key.seed))
    key.shrinking_paths[path] = (True, best[1])
    return best[1]


class _Candidates:
    """The inputs that positions stand for."""

    def __init__(self, region: Region, start: Values) -> None:
        self._region, self._start = region, start
        self._options: dict[tuple[int, ...], list[Any]] = {}
        self._inputs: dict[tuple[int, ...], Values | None] = {}

    def at(self, positions: tuple[int, ...]) -> tuple[tuple[int, ...], Values | None]:
        """The place in each list, and the input if it lies in the drawing range."""
        p, places = self._start, tuple[int, ...]()
        for name, position in zip(self._start, positions, strict=True):
            if places not in self._options:
                self._options[places] = _rounder(self._region, name, self._followed(name, p))
            options = self._options[places]
            places = (*places, min(position, len(options) - 1))
            p = self._region.case.unchecked({**p, name: options[places[-1]]})
        if places not in self._inputs:
            valid = self._region.admit(p)
            inside = valid is not None and self._region.within_ranges(valid)
            self._inputs[places] = valid if inside else None
        return places, self._inputs[places]

    def _followed(self, name: str, p: Values) -> Values:
        """Return `p` with one value kept in its place in a range that an earlier one moves."""
        declared, spec = self._region.ranges[name], self._region.case.specs[name]
        if not isinstance(declared, tuple) or np.ndim(p[name]):
            return p
        before, now = evaluate(declared, self._start), evaluate(declared, p)
        if before == now:
            return p
        moved = float(f"{np.interp(p[name], before, now):.4g}")
        return p | {name: round(moved) if spec.domain.whole else moved}


def _rounder(region: Region, name: str, p: Values) -> list[Any]:
    """Values to try for one parameter, simplest first. The last is the one that it has."""
    spec, value, declared = region.case.specs[name], p[name], region.ranges[name]
    if isinstance(declared, list):
        return [*declared[:_MOST_TRIED], value]
    if isinstance(value, np.ndarray):
        return [spec.default, *(value.round(places) for places in range(3)), value]

    def fits(x: float) -> bool:
        return bool(spec.domain.holds(x)) and region.covers(name, p | {name: x})

    # A range that a function draws cannot be told, so such a value is only rounded.
    favourites = _SMALL_COUNTS if spec.domain.whole else _ROUND_NUMBERS
    simple = [] if callable(declared) else list(filter(fits, favourites))[:_MOST_TRIED]
    rounded = filter(fits, (float(f"{value:.{digits}g}") for digits in (1, 2, 3)))
    tried = list(dict.fromkeys([*simple, *rounded, value]))
    return tried[: tried.index(value) + 1]
