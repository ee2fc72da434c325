"""What a student's answer, and its error, depend on: found by changing one argument at a time."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from oracle.case.values import to_json
from oracle.errors import OracleError
from oracle.grading.judging import Attempt, judge
from oracle.grading.key import Example
from oracle.grading.nearby.problems import nearby, numbers
from oracle.grading.trials import Trial

#: Each form of an error, with its size from the student's numbers and the key's.
_ERRORS: dict[str, Callable[[Any, Any], Any]] = {
    "factor": lambda got, want: got / want - 1,
    "term": lambda got, want: got - want,
}
#: The share of itself by which an error may move, and still be taken as the same.
_STILL = 1e-5
_MOST_NAMED = 2


class Dependence:
    def __init__(self, trial: Trial) -> None:
        self._trial, self._key, self._near = trial, trial.key, nearby(trial.key)
        self._values: dict[tuple[Example, str], dict[str, Any] | None] = {}

    @cached_property
    def _readable(self) -> list[Attempt]:
        return [x for x in self._trial.attempts if x.values]

    @cached_property
    def _pivots(self) -> list[Attempt]:
        """Two inputs, which clear most parameters. Only the rest are tried on all."""
        return [x for x in self._readable if x.example in self._near.pivots] or self._readable[:2]

    def unread(self, outputs: Sequence[str]) -> dict[str, set[str]]:
        """Return for each output the needed parameters that change it at no input."""

        def is_same(output: str, attempt: Attempt, _: str, now: dict[str, Any]) -> bool:
            return bool(to_json(now.get(output)) == to_json(attempt.values.get(output)))

        def found(output: str) -> set[str]:
            idle = self._idle(output, is_same, self._pivots, self._near.varying)
            needed = [x for x in idle if self._near.needs(output, x)]
            return set(self._idle(output, is_same, self._readable, needed))

        return {x: found(x) for x in outputs}

    def error(self, output: str) -> tuple[str, list[str]] | None:
        """Return "factor" or "term", with the few parameters on which such an error depends."""
        varying = self._near.varying
        if self._key.case.random or not all(output in x.wrong for x in self._pivots):
            return None
        for form, size in _ERRORS.items():
            is_same = partial(self._has_same_error, size)
            idle = self._idle(output, is_same, self._pivots, varying)
            needed = [x for x in idle if self._near.needs(output, x)]
            rest = [x for x in varying if x not in idle]
            is_telling = 0 < len(rest) <= min(_MOST_NAMED, len(needed))
            if is_telling and self._idle(output, is_same, self._readable, idle) == idle:
                return form, rest
        return None

    def _has_same_error(
        self, size: Any, output: str, attempt: Attempt, name: str, now: dict[str, Any]
    ) -> bool:
        kind, moved = self._key.kinds[output], self._near.moved(attempt.example, name)
        assert moved
        with suppress(OracleError, KeyError, TypeError, ValueError), np.errstate(all="ignore"):
            answers = (
                attempt.values,
                attempt.example.answer,
                now,
                self._key.example_at(moved).answer,
            )
            got, want, *there = (numbers(kind, x[output]) for x in answers)
            old, new = size(got, want), size(*there)
            rounding = 1e-9 * abs(size(2 * want, want))  # type: ignore[operator]
            # Where both answers are zero a factor has no value, which is no change.
            return not np.any(abs(new - old) > _STILL * np.nanmax(abs(old)) + rounding)
        return False

    def _idle(
        self, output: str, is_same: Any, attempts: Sequence[Attempt], names: Sequence[str]
    ) -> list[str]:
        """Return the parameters whose change leaves things the same at each of these attempts."""
        self._call([(x.example, name) for name in names for x in attempts])

        def stays(attempt: Attempt, name: str) -> bool:
            if not self._near.moved(attempt.example, name):
                return True
            now = self._values[attempt.example, name]
            return now is not None and bool(is_same(output, attempt, name, now))

        return [name for name in names if all(stays(x, name) for x in attempts)]

    def _call(self, moves: Sequence[tuple[Example, str]]) -> None:
        new = [(x, name, self._near.moved(x, name)) for x, name in moves]
        made = [(x, name, p) for x, name, p in new if p and (x, name) not in self._values]
        calls = [
            replace(x.call, arguments=x.call.arguments | {name: p[name]}) for x, name, p in made
        ]
        batch = self._trial.ask(calls, self._key.timeout) if calls else None
        self._values |= {(x, name): None for x, name, _ in made}
        for (x, name, _), outcome in zip(made, batch.outcomes if batch else (), strict=False):
            self._values[x, name] = judge(self._key, x, outcome).values
