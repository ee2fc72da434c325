"""Calling a student's function on every input, in the way that its author meant."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from oracle.grading import noise
from oracle.grading.diagnosis import known_mistakes
from oracle.grading.judging import Attempt, judge, wrong_outputs
from oracle.grading.key import Example, ProblemKey
from oracle.grading.readings import Reading, Readings
from oracle.grading.return_values import first_of, is_one_answer
from oracle.sandbox import Batch, Call, Outcome

# Makes these calls of the student's function within so many seconds, wherever it runs.
Ask = Callable[[Sequence[Call], float], Batch]

# Arguments in the wrong places can keep a right iteration from ever ending.
_SCREENING_SECONDS = 10.0
_MOST_TRIED_IN_FULL = 4
_REPEATS = 32


@dataclass(frozen=True)
class Trial:
    """A function's answers on every input, under one reading of its arguments and its result."""

    key: ProblemKey
    #: Calls the function under that reading.
    ask: Ask
    batch: Batch
    attempts: list[Attempt]
    noises: dict[str, noise.Noise] = field(default_factory=dict)
    #: The parameters that its explanation blames on the evidence of the answers alone.
    blamed: set[str] = field(default_factory=set)

    @property
    def wrong(self) -> list[str]:
        return wrong_outputs(self.key, self.attempts)

    def at(self, example: Example) -> Attempt | None:
        """Return the attempt at a further input, or None if the call does not finish."""
        batch = self.ask([example.call], self.key.timeout)
        if batch.status != "done":
            return None
        return noise.without_noise(
            self.key, judge(self.key, example, batch.outcomes[0]), self.noises
        )


def run(key: ProblemKey, ask: Ask) -> Trial:
    batch = ask([example.call for example in key.examples], key.timeout)
    trial = _judged(key, ask, batch)
    if batch.status != "done" or not trial.wrong or len(key.kinds) > 1:
        return trial
    # What follows the one output asked for, such as a standard error, costs nothing.
    [name], value, p = key.kinds, batch.outcomes[0].value, key.examples[0].p
    is_whole = is_one_answer(value, key.case, name, p) and not trial.attempts[0].flaws
    if is_whole or first_of(value) is value:
        return trial
    other = _judged(key, lambda *request: _leading(ask(*request)), _leading(batch))
    return min(trial, other, key=lambda x: (len(x.wrong), _unusable(x), _misses(x)))


def best_reading(first: Trial, ask: Ask, readings: Readings) -> tuple[Trial, Reading]:
    """Return the trial that earns most. One that goes against the names has to earn more."""
    key, allowed = first.key, readings.allowed() or [readings.first]
    others = [
        x for x in (*allowed[1:], readings.in_order()) if x not in (allowed[0], readings.first)
    ]

    def tried(reading: Reading) -> tuple[Trial, Reading]:
        return first if reading == readings.first else run(key, _read(ask, reading)), reading

    found = [tried(allowed[0]), (first, readings.first)]
    found = [x for x in found if x[0].batch.status == "done"]
    for reading in _promising(key, ask, others, min(len(x.wrong) for x, _ in found)):
        if (other := tried(reading))[0].batch.status == "done":
            found.append(other)
        if not found[-1][0].wrong:
            break
    least = min(len(trial.wrong) for trial, _ in found)
    best = [x for x in found if len(x[0].wrong) == least]
    named = (x for x in best if least and len(best) > 1 and known_mistakes(key, x[0].attempts))
    return next(named, best[0])


def _promising(key: ProblemKey, ask: Ask, readings: Sequence[Reading], wrong: int) -> list[Reading]:
    """Return the readings that leave fewer than so many outputs wrong, at two inputs."""
    if not (wrong and readings):
        return []

    def zeros(example: Example) -> int:
        return sum(not kind.size(example.answer[name]) for name, kind in key.kinds.items())

    # A zero, as for a worthless option, is reached under many readings.
    telling = sorted([*key.examples[1:], key.examples[0]], key=zeros)[:2]
    missed: dict[int, set[str]] = {place: set() for place in range(len(readings))}
    for example in telling:
        calls = [replace(example.call, reading=readings[place]) for place in missed]
        outcomes = ask(calls, min(key.timeout, _SCREENING_SECONDS)).outcomes if calls else []
        missed = {
            place: far
            for (place, before), outcome in zip(missed.items(), outcomes, strict=False)
            if len(far := before | _far_off(key, example, outcome)) < wrong
        }
    return [readings[x] for x in sorted(missed, key=lambda x: len(missed[x]))[:_MOST_TRIED_IN_FULL]]


def _far_off(key: ProblemKey, example: Example, outcome: Outcome) -> set[str]:
    forms = [outcome, replace(outcome, value=first_of(outcome.value))]
    attempts = [judge(key, example, x) for x in forms[: 2 if len(key.kinds) == 1 else 1]]
    return {x for x in key.kinds if not any(noise.is_near(key, x, y) for y in attempts)}


def _read(ask: Ask, reading: Reading) -> Ask:
    return lambda calls, seconds: ask([replace(call, reading=reading) for call in calls], seconds)


def _leading(batch: Batch) -> Batch:
    return replace(batch, outcomes=[replace(x, value=first_of(x.value)) for x in batch.outcomes])


def _unusable(trial: Trial) -> int:
    return sum(bool(x.failure or x.flaws) for x in trial.attempts)


def _misses(trial: Trial) -> int:
    return sum(bool(x.wrong) for x in trial.attempts)


def _judged(key: ProblemKey, ask: Ask, batch: Batch) -> Trial:
    attempts = [judge(key, *pair) for pair in zip(key.examples, batch.outcomes, strict=False)]
    if batch.status != "done":
        return Trial(key, ask, batch, attempts)
    wrong = wrong_outputs(key, attempts)
    is_set = (key.problem.rtol, key.problem.atol) != (None, None)
    for name, kind in key.kinds.items():
        if name not in wrong and kind.takes_a_grid and not is_set:
            results = [(x.values[name], x.example.answer[name]) for x in attempts]
            if flaw := kind.objection(results):
                attempts = [_flawed(x, name, flaw) for x in attempts]
        elif name not in wrong and key.case.random:
            attempts = _repeated(key, ask, attempts, name)
    if not wrong:
        return Trial(key, ask, batch, attempts)
    return Trial(key, ask, batch, *noise.forgive(key, attempts, key.kinds))


def _flawed(attempt: Attempt, name: str, flaw: str) -> Attempt:
    flaws = attempt.flaws | {name: flaw}
    return replace(attempt, wrong=[*attempt.wrong, name], flaws=flaws, is_pooled=True)


def _repeated(key: ProblemKey, ask: Ask, attempts: list[Attempt], name: str) -> list[Attempt]:
    """Run a doubtful estimate again on other seeds, since an average shows a smaller bias."""
    kind = key.kinds[name]
    doubts = [kind.doubt(x.values[name], x.example.answer[name]) for x in attempts]
    if max(doubts) < 1:
        return attempts
    doubtful = attempts[int(np.argmax(doubts))]
    example, seed = doubtful.example, doubtful.example.call.seed
    calls = [replace(example.call, seed=(seed + 7919 * n) % 2**32) for n in range(1, _REPEATS + 1)]
    again = [judge(key, example, outcome) for outcome in ask(calls, key.timeout).outcomes]
    results: list[tuple[Any, Any]] = [
        (x.values[name], example.answer[name]) for x in again if name in x.values and not x.flaws
    ]
    flaw = kind.objection(results) if results else None
    return [_flawed(x, name, flaw) if flaw and x is doubtful else x for x in attempts]
