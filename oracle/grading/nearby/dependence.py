"""What a student's answer, and its error, depend on: found by calls with other arguments."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from oracle.case import Kind, Values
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

#: An attempt, the input that it was moved to, and the outputs there. None are, if the call failed.
_Move = tuple[Attempt, Values, dict[str, Any]]


class Dependence:
    def __init__(self, trial: Trial) -> None:
        self._trial, self._key = trial, trial.key
        self._values: dict[tuple[Example, tuple[str, ...]], dict[str, Any]] = {}

    def unread(self, outputs: Sequence[str]) -> dict[str, set[str]]:
        """Return for each output the needed parameters that change it at no input."""
        near = nearby(self._key)

        def is_idle(output: str, name: str, attempts: Sequence[Attempt]) -> bool:
            moves = self._moves(attempts, (name,))
            return all(to_json(y.get(output)) == to_json(x.values.get(output)) for x, _, y in moves)

        return {
            output: {
                x
                for x in near.varying
                if is_idle(output, x, self._pivots) and near.needs(output, x)
                if is_idle(output, x, self._readable)
            }
            for output in outputs
        }

    def error(self, output: str) -> tuple[str, list[str]] | None:
        """Return "factor" or "term", with the few parameters on which such an error depends."""
        near = nearby(self._key)
        if self._key.case.random or not all(output in x.wrong for x in self._pivots):
            return None
        for form, size in _ERRORS.items():
            idle = tuple(x for x in near.varying if self._stays(size, output, self._pivots, (x,)))
            rest = [x for x in near.varying if x not in idle]
            is_few = 0 < len(rest) <= min(_MOST_NAMED, sum(near.needs(output, x) for x in idle))
            if is_few and self._stays(size, output, self._readable, idle):
                return form, rest
        return None

    @cached_property
    def _readable(self) -> list[Attempt]:
        return [x for x in self._trial.attempts if x.values]

    @cached_property
    def _pivots(self) -> list[Attempt]:
        """Two inputs, which clear most parameters. Only the rest are tried on all."""
        near = nearby(self._key)
        found = [x for x in self._readable if x.example in near.pivots] or self._readable[:2]
        self._call([(x.example, (name,)) for name in near.varying for x in found])
        return found

    def _stays(
        self, size: Any, output: str, attempts: Sequence[Attempt], names: tuple[str, ...]
    ) -> bool:
        """Whether an error keeps its size when these parameters change, as far as they can."""
        kind, moves = self._key.kinds[output], list(self._moves(attempts, names))
        with suppress(OracleError, KeyError, TypeError, ValueError), np.errstate(all="ignore"):
            rows = [
                (old.values, old.example.answer, new, self._key.example_at(p).answer)
                for old, p, new in moves
            ]
            table = [
                _entries(kind, [x[output] for x in column]) for column in zip(*rows, strict=True)
            ]
            got, want, *there = np.array(table)
            old, new = size(got, want), size(*there)
            # Where both answers are zero a factor has no value, which is no change.
            moved = abs(new - old) > _STILL * abs(old) + 1e-9 * abs(size(2 * want, want))
            return 2 * len(moves) >= len(attempts) and not moved.any()
        return False

    def _moves(self, attempts: Sequence[Attempt], names: tuple[str, ...]) -> Iterator[_Move]:
        self._call([(x.example, names) for x in attempts])
        for attempt in attempts:
            if p := nearby(self._key).moved(attempt.example, *names):
                yield attempt, p, self._values[attempt.example, names]

    def _call(self, moves: Sequence[tuple[Example, tuple[str, ...]]]) -> None:
        calls = {
            (x, names): replace(x.call, arguments=x.call.arguments | {y: p[y] for y in names})
            for x, names in moves
            if (x, names) not in self._values and (p := nearby(self._key).moved(x, *names))
        }
        outcomes = self._trial.ask([*calls.values()], self._key.timeout).outcomes if calls else []
        self._values |= {move: {} for move in calls}
        for move, outcome in zip(calls, outcomes, strict=False):
            self._values[move] = judge(self._key, move[0], outcome).values


def _entries(kind: Kind, values: Sequence[Any]) -> Any:
    """Return all the numbers in some answers, in one row."""
    if all(isinstance(x, float) for x in values):
        return values
    return np.concatenate([numbers(kind, x) for x in values], axis=None)
