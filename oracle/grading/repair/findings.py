"""The repairs found so far, and the proof on every input that admits one."""

import ast
from dataclasses import dataclass
from statistics import median

from oracle.grading.judging import Attempt
from oracle.grading.key import Example
from oracle.grading.repair.code import Code, Edit
from oracle.grading.repair.memory import memory_of
from oracle.grading.repair.runner import FAR, Runner, SpentError
from oracle.grading.trials import Trial

#: Repairs within this much of the least cost fit equally.
MARGIN = 0.6
#: An error from which a repair counts as inexact.
ROUGH = 1e-5
#: The most that one edit may cost; two together; and one for which there is little evidence.
DEAREST, _DEAREST_PAIR, _DEAREST_UNPROVEN = 5.2, 7.0, 2.3
#: How many inputs an edit meets before any others.
PROBES = 3
_MOST_FAILED_IN_FULL = 16


@dataclass(frozen=True)
class Repair:
    """One edit, or two of which the second is made to the code that the first leaves."""

    cost: float
    steps: tuple[tuple[Code, Edit], ...]
    #: The relative error that it leaves at the first input.
    error: float = 0.0
    #: The outputs that it makes right, if it leaves others wrong.
    mends: tuple[str, ...] = ()


class Findings:
    def __init__(self, trial: Trial) -> None:
        self.trial, self.key, self.runner = trial, trial.key, Runner(trial)
        self.found: dict[tuple[tuple[int, int], ...], Repair] = {}
        self.memory = memory_of(self.key)
        self.hangs = trial.batch.status != "done"
        failing = [x.example for x in trial.attempts if x.wrong]
        if self.hangs:
            failing = self.key.examples[len(trial.attempts) :]
        self.failing, self.given = failing, {x.example: x for x in trial.attempts}
        #: Inputs at which an edit that passes the first is tried, before all of them are.
        self.further: list[Example] = []
        self.failed_in_full = 0
        #: Whether the code iterates, solves or rounds, so that even its repair may be inexact.
        self.has_method = False
        # Among thousands of edits, some will match one round number or a few yes-or-no answers.
        answers = set(
            zip(*(self.memory.answers[x] for x in trial.wrong or self.key.kinds), strict=True)
        )
        is_varied = len(answers) > 2 or (len(answers) == 2 and len(self.key.examples) > 20)
        has_grid = any(kind.takes_a_grid for kind in self.key.kinds.values())
        self.is_exact = not (has_grid or self.key.case.random)
        self.is_provable = is_varied and not self.key.case.random

    @property
    def bound(self) -> float:
        """The most that a repair can cost and still be shown."""
        dearest = _DEAREST_PAIR if self.is_provable else _DEAREST_UNPROVEN + self.key.case.random
        return min([dearest, *(x.cost + MARGIN for x in self.found.values())])

    def may_be_noise(self, attempt: Attempt, share: float, floor: float = 1e-5) -> bool:
        """Whether an edit's errors could be a right method's: small, and a `share` of the old."""
        if not attempt.wrong or not self.has_method or self.key.case.random:
            return not attempt.wrong
        given = self.given.get(attempt.example)
        old = self.runner.distances(given) if given else {}
        return all(
            error < (min(0.05, max(share * old[name], floor)) if name in old else self._noise(name))
            for name, error in self.runner.distances(attempt).items()
        )

    def _noise(self, name: str) -> float:
        """Return the error allowed where the student's own answer passed."""
        return 0.08 if name in self.trial.noises or self.hangs else 2e-3

    def is_right(self, texts: tuple[str, ...], steps: int) -> tuple[bool, Example | None]:
        """Whether the edited code is right on every input, and if not, an input where it fails."""
        runner = self.runner
        proven, meaning = self.memory.proven, hash(tuple(ast.dump(ast.parse(x)) for x in texts))
        if meaning in proven:
            return True, None
        trial = runner.in_full(texts, 30 * steps)
        failure = next((x.example for x in trial.attempts if x.wrong and x.raised), None)
        if trial.batch.status == "done":
            failure = next((x.example for x in trial.attempts if x.wrong), None)
            if not failure and self._is_far_better(trial):
                if self.is_exact and not trial.noises:
                    proven.add(meaning)
                return True, None
        self.failed_in_full += 1
        if self.failed_in_full > _MOST_FAILED_IN_FULL:
            raise SpentError
        runner.left -= sum(runner.work(x.example) for x in trial.attempts) / 4
        self.further[:0] = [failure] if failure else []
        return False, failure

    def mended_by(self, texts: tuple[str, ...], steps: int) -> tuple[str, ...]:
        """Return the outputs that the edited code makes right, unless it spoils another."""
        trial = self.runner.in_full(texts, 30 * steps)
        if trial.batch.status != "done" or trial.noises or {*trial.wrong} - {*self.trial.wrong}:
            return ()
        return tuple(x for x in self.trial.wrong if x not in trial.wrong)

    def _is_far_better(self, trial: Trial) -> bool:
        """Whether errors that now pass are a method's, and not the old ones a little smaller."""
        if trial.noises and not self.has_method:
            return False
        for name in self.trial.wrong:
            errors = [
                [max(map(abs, self.runner.errors(x, name)), default=0) for x in (old, new)]
                for old, new in zip(self.trial.attempts, trial.attempts, strict=False)
                if name in old.wrong
            ]
            shares = [new / old for old, new in errors if 0 < old < FAR]
            if shares and median(shares) > (0.1 if name in trial.noises else 0.3):
                return False
        return True
