"""Running edits in the sandbox and measuring their answers, within a budget that repeats.

Work is counted in steps, calls and array entries, weighted so that a unit is about a microsecond.
"""

import json
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from oracle.grading import trials
from oracle.grading.judging import Attempt, judge
from oracle.grading.key import Example
from oracle.grading.repair.code import Code, Edit, Splice
from oracle.grading.return_values import first_of
from oracle.grading.trials import Trial
from oracle.sandbox import Batch, Call, Outcome
from oracle.sandbox.calling import Edited
from oracle.sandbox.editing import OUT_OF_STEPS

BUDGET = 1_500_000
#: A slow function has more, for at least so many calls, up to a limit.
LEAST_CALLS, LARGEST_BUDGET = 1500, 8_000_000
MOST_STEPS = 2_000_000
_CALL, _CHARACTER, _BATCH = 120, 1.0, 200_000
_CHAINED = 40
# Against work that no count sees, such as sleep.
_MOST_STOPS, _MOST_SECONDS = 2, 90
# An output that cannot be compared is this far off.
FAR = 1e6

Run = tuple[Example, Edited]


class _Row(NamedTuple):
    outcome: Outcome
    steps: int
    told: Any


class SpentError(Exception):
    """The budget is used up."""


class Runner:
    def __init__(self, trial: Trial) -> None:
        self.key, self._ask = trial.key, trial.ask
        self.left: float = BUDGET
        #: The work of one step, and of a call apart from its steps.
        self.per_step, self.per_call = 0.5, float(_CALL)
        self.steps: dict[Example, int] = {}
        #: The share of the work that is left while edits are screened.
        self.share = 1.0
        self._stops, self._leeway = 0, 2
        self._deadline = time.monotonic() + _MOST_SECONDS

    def weigh(self, code: Code, examples: Sequence[Example], most_steps: int) -> list[Outcome]:
        """Measure the work of the code as it is, and return its outcomes."""
        # Many edits make a `while` endless, and each then takes all the steps that it may.
        self._leeway = 2 if any("while " in x for x in code.texts) else 6
        edited = Edited(code.texts, most_steps, measures="work")
        rows = self._send([(x, edited) for x in examples], 2 * self.key.timeout)
        self.steps |= {x: row.steps for x, row in zip(examples, rows, strict=True)}
        events = sum(max(int(row.told or 0) - 60, 0) for row in rows)
        self._spread(0.35 * events / len(rows), sum(row.steps for row in rows) / len(rows))
        return [row.outcome for row in rows]

    def watch(self, code: Code, examples: Sequence[Example]) -> None:
        """Teach the code the values of its sites."""
        texts = code.watched()
        self.charge(150 * len(code.sites) + 3 * sum(map(self.work, examples)))
        runs = [(x, Edited(texts, self.limit(x), measures="values")) for x in examples]
        code.learn([json.loads(x.told) for x in self._send(runs, 2 * self.key.timeout) if x.told])

    def last_values(
        self, texts: tuple[str, ...], examples: Sequence[Example], knobs: Sequence[float]
    ) -> list[Any]:
        """Return what `_last` recorded at each input, as JSON."""
        self.charge(3 * sum(map(self.work, examples)))
        pairs = zip(examples, knobs, strict=True)
        runs = [(x, Edited(texts, self.limit(x), knob, "last values")) for x, knob in pairs]
        told = [x.told for x in self._send(runs, 2 * self.key.timeout)]
        return told + [None] * (len(runs) - len(told))

    def fit_budget(self, code: Code, example: Example) -> None:
        """Count the arrays that the code was seen to use, and set the budget by its work."""
        sizes = (
            x.times * (0.6 + 0.002 * np.prod(x.value.shape))
            for x in code.sites.values()
            if x.value.kind == "array"
        )
        entries = float(sum(sizes)) + 0.03 * sum(x.times for x in code.sites.values())
        self._spread(entries, max(self.steps.values()))
        self.left = min(max(BUDGET, LEAST_CALLS * self.work(example)), LARGEST_BUDGET)

    def work(self, example: Example) -> float:
        return self.per_call + self.per_step * self._usual_steps(example)

    def limit(self, example: Example, is_longer: bool = False) -> int:
        """Return the steps that an edit may take: a few times the usual, or many more."""
        usual = self._usual_steps(example)
        if not is_longer:
            return min(self._leeway * usual + 100, MOST_STEPS)
        return int(min(max(12 * usual, 100_000 / self.per_step, 1500), MOST_STEPS))

    def charge(self, work: float) -> None:
        self.left -= work
        if self.left < 0 or time.monotonic() > self._deadline:
            raise SpentError

    def attempts(self, runs: Sequence[Run]) -> list[Attempt]:
        """Make the runs, in batches that are short beside the time limit."""
        found: list[Attempt] = []
        while len(found) < len(runs):
            batch, work = [], 0.0
            for example, edited in runs[len(found) :]:
                batch.append((example, edited))
                work += self.per_call + self.per_step * edited.steps / self._leeway
                if work > min(_BATCH, self.left):
                    break
            self.charge(_CHARACTER * sum(len(x) for x in {x for _, y in batch for x in y.texts}))
            rows = self._send(batch, 1 + 10e-6 * work)
            found += [self.judged(x, row.outcome) for (x, _), row in zip(batch, rows, strict=False)]
            self.left -= sum(self.per_call + self.per_step * row.steps for row in rows)
        return found

    def screen(self, code: Code, edits: Sequence[Edit], example: Example) -> list[Attempt]:
        """Run each edit at one input. Those of one site are compiled together."""
        order = sorted(range(len(edits)), key=lambda n: [x[:3] for x in edits[n].splices])
        runs: list[Run] = []
        for _, places in groupby(order, lambda n: edits[n].sites or n):
            group = [edits[n] for n in places]
            for chunk in (group[n : n + _CHAINED] for n in range(0, len(group), _CHAINED)):
                texts = code.for_screening(_chained(chunk) if chunk[0].sites else chunk[0].splices)
                limits = (self.limit(example, edit.is_longer) for edit in chunk)
                runs += [(example, Edited(texts, x, knob)) for knob, x in enumerate(limits)]
        found = dict(zip(order, self.attempts(runs), strict=True))
        return [found[n] for n in range(len(edits))]

    def in_full(self, texts: tuple[str, ...], steps: int) -> Trial:
        """Grade the edited code on every input, as the student's own was."""
        edited = Edited(texts, min(steps, MOST_STEPS))

        def ask(calls: Sequence[Call], seconds: float) -> Batch:
            outcomes: list[Outcome] = []
            size = max(int(_BATCH / self.work(self.key.examples[0])), 1)
            for start in range(0, len(calls), size):
                part = [replace(call, edited=[edited]) for call in calls[start : start + size]]
                batch = self._ask(part, seconds)
                outcomes += [_rows(x)[0].outcome for x in batch.outcomes]
                if batch.status != "done" or any(x.error for x in outcomes[start:]):
                    return Batch("crashed", outcomes)
            return Batch("done", outcomes)

        return trials.run(self.key, ask)

    def judged(self, example: Example, outcome: Outcome) -> Attempt:
        attempt = judge(self.key, example, outcome)
        first = first_of(outcome.value)
        is_unusable = attempt.failure or attempt.flaws
        if is_unusable and len(self.key.kinds) == 1 and first is not outcome.value:
            return judge(self.key, example, replace(outcome, value=first))
        return attempt

    def errors(self, attempt: Attempt, name: str) -> list[complex]:
        """Return the relative error of each number in an output, if it has any to compare."""
        if name not in attempt.values or name in attempt.flaws:
            return []
        kind, want = self.key.kinds[name], attempt.example.answer[name]
        scale = kind.size(want) or self.key.scales[name].typical
        with suppress(ValueError, TypeError, IndexError, ArithmeticError):
            return [
                0 if x == y else (x - y) / scale for x, y in kind.pairs(attempt.values[name], want)
            ]
        return []

    def distances(self, attempt: Attempt) -> dict[str, float]:
        """Return how far off each wrong output is, relative to its key."""

        def distance(name: str) -> float:
            if name not in attempt.values or name in attempt.flaws:
                return FAR
            worst = max(map(abs, self.errors(attempt, name)), default=1.0)
            return (worst or 1.0) if worst < FAR else FAR / 2

        return {name: distance(name) for name in attempt.wrong}

    def _spread(self, work: float, steps: float) -> None:
        """Count a call's further work with its steps, or with the call itself if it has none."""
        if steps:
            self.per_step += work / steps
        else:
            self.per_call += work

    def _usual_steps(self, example: Example) -> int:
        return self.steps.get(example) or 4 * max(self.steps.values(), default=1)

    def _send(self, runs: Sequence[Run], seconds: float) -> list[_Row]:
        """Return the rows up to those of a call which had to be stopped, if one had."""
        calls = []
        for example, group in groupby(runs, lambda run: run[0]):
            call, versions = example.call, [edited for _, edited in group]
            for start in range(0, len(versions), _CHAINED):
                part = versions[start : start + _CHAINED]
                calls.append(Call(call.arguments, call.probes, call.seed, call.fixed, edited=part))
        batch = self._ask(calls, seconds)
        rows = [row for outcome in batch.outcomes for row in _rows(outcome)]
        if batch.status == "done":
            return rows
        self._stops += 1
        if self._stops > _MOST_STOPS:
            raise SpentError
        lost = calls[len(batch.outcomes)].edited
        return rows + [_Row(Outcome(None, "stopped"), 0, None) for _ in lost]


def ran_out(attempt: Attempt) -> bool:
    return attempt.failure == f"failed: {OUT_OF_STEPS}"


def _rows(reply: Outcome) -> list[_Row]:
    return [
        _Row(Outcome(value, error and str(error)), max(int(steps), 0), told)
        for value, error, steps, told in reply.value["rows"]
    ]


def _chained(edits: Sequence[Edit]) -> Iterator[Splice]:
    """Yield the splices that make whichever edit the knob names."""
    for place, site in enumerate(edits[0].sites):
        choices = [f"{x.splices[place].text} if _knob == {n} else " for n, x in enumerate(edits)]
        text = f"{''.join(choices)}0"
        if site.value.kind in ("whole", "array"):
            text = f"_small({text}, {len(site.value.shape) + 1})"
        yield edits[0].splices[place]._replace(text=f"({text})")
