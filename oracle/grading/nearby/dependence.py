"""What a student's answer, and its error, depend on: found by calls with other arguments."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from oracle.case import Kind
from oracle.case.values import to_json
from oracle.errors import OracleError
from oracle.grading.judging import Attempt, judge
from oracle.grading.key import ProblemKey
from oracle.grading.nearby.points import Point
from oracle.grading.nearby.problems import nearby, numbers
from oracle.grading.trials import Trial

#: Each form of an error, with its size from the student's numbers and the key's.
_ERRORS: dict[str, Callable[[Any, Any], Any]] = {
    "factor": lambda got, want: got / want - 1,
    "term": lambda got, want: got - want,
}
#: The share of itself by which an error may move, and still be taken as the same.
_STILL = 1e-5
_MOST_NAMED, _SWAMPING = 2, 1e4
#: Off the drawn inputs an iteration may never end, and nobody should wait long to learn that.
_LEAST_SECONDS, _PATIENCE = 1.0, 30

#: An attempt, the input that it was moved to, and the outputs there. None are, if the call failed.
_Move = tuple[Attempt, Point, dict[str, Any]]


#: Returns the student's outputs at other inputs.
Evaluate = Callable[[Sequence[Point]], Sequence[dict[str, Any]]]


def calling(trial: Trial) -> Evaluate:
    """Return the way to evaluate a student's function."""
    paces: list[float] = []

    def evaluate(points: Sequence[Point]) -> list[dict[str, Any]]:
        calls = [x.call for x in points]
        began, usual = time.monotonic(), max(paces, default=trial.key.timeout)
        seconds = min(trial.key.timeout, _LEAST_SECONDS + _PATIENCE * usual * len(calls))
        outcomes = trial.ask(calls, seconds).outcomes
        paces.append((time.monotonic() - began) / len(calls))
        return [
            judge(trial.key, x.origin, y).values for x, y in zip(points, outcomes, strict=False)
        ]

    return evaluate


class Dependence:
    def __init__(self, key: ProblemKey, attempts: Sequence[Attempt], evaluate: Evaluate) -> None:
        self._key, self._evaluate = key, evaluate
        self.readable = [x for x in attempts if x.values]
        self._values: dict[Point, dict[str, Any]] = {}
        self._has_stopped = False

    def at(self, points: Sequence[Point]) -> list[dict[str, Any]]:
        """Return the outputs at these inputs, or none where the call fails."""
        if not self._has_stopped and (new := [x for x in points if x not in self._values]):
            found = self._evaluate(new)
            self._values |= zip(new, found, strict=False)
            self._has_stopped = len(found) < len(new)
        return [self._values.get(x, {}) for x in points]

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
                if is_idle(output, x, self.pivots) and near.needs(output, x)
                if is_idle(output, x, self.readable)
            }
            for output in outputs
        }

    def error(self, output: str) -> tuple[str, list[str]] | None:
        """Return "factor" or "term", with the few parameters on which such an error depends."""
        near = nearby(self._key)
        if self._key.case.random or not all(output in x.wrong for x in self.pivots):
            return None
        for form, size in _ERRORS.items():
            idle = tuple(x for x in near.varying if self._stays(size, output, self.pivots, (x,)))
            rest = [x for x in near.varying if x not in idle]
            is_few = 0 < len(rest) <= min(_MOST_NAMED, sum(near.needs(output, x) for x in idle))
            if is_few and self._stays(size, output, self.readable, idle):
                return form, rest
        return None

    @cached_property
    def pivots(self) -> list[Attempt]:
        """Two failures, which clear most parameters. Only the rest are tried on all inputs."""
        near = nearby(self._key)
        failures = {x.example: x for x in self.readable if x.wrong}
        found = [failures[x] for x in near.plainest if x in failures][:2] or self.readable[:2]
        self.at([y for name in near.varying for x in found if (y := near.moved(x.example, name))])
        return found

    def _stays(
        self, size: Any, output: str, attempts: Sequence[Attempt], names: tuple[str, ...]
    ) -> bool:
        """Whether an error keeps its size when these parameters change, as far as they can."""
        kind, moves = self._key.kinds[output], self._moves(attempts, names)
        with suppress(OracleError, KeyError, TypeError, ValueError), np.errstate(all="ignore"):
            rows = [
                (old.values, old.example.answer, new, point.example.answer)
                for old, point, new in moves
            ]
            table = [
                _entries(kind, [x[output] for x in column]) for column in zip(*rows, strict=True)
            ]
            got, want, *there = np.array(table)
            old, new = size(got, want), size(*there)
            # Where both answers are zero a factor has no value, which is no change.
            moved = abs(new - old) > _STILL * abs(old) + 1e-9 * abs(size(2 * want, want))
            # In an answer that has blown up, one term swamps all that the others depend on.
            is_swamped = np.median(abs(got)) > _SWAMPING * np.median(abs(want))
            return 2 * len(moves) >= len(attempts) and not (moved.any() or is_swamped)
        return False

    def _moves(self, attempts: Sequence[Attempt], names: tuple[str, ...]) -> list[_Move]:
        near = nearby(self._key)
        moves = [(x, p) for x in attempts if (p := near.moved(x.example, *names))]
        values = self.at([point for _, point in moves])
        return [(*move, own) for move, own in zip(moves, values, strict=True)]


def _entries(kind: Kind, values: Sequence[Any]) -> Any:
    """Return all the numbers in some answers, in one row."""
    if all(isinstance(x, float) for x in values):
        return values
    return np.concatenate([numbers(kind, x) for x in values], axis=None)
