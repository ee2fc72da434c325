"""Why an answer is wrong: the known mistake that it matches, and the properties that it breaks."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from oracle.case import Mistake, Property, Values
from oracle.case.kinds.kind import Tolerance
from oracle.case.values import show
from oracle.grading.judging import Attempt, wrong_outputs
from oracle.grading.key import ProblemKey

# A mistake can be slow to compute, and a match on this many inputs is no accident.
FAILURES_COMPARED = 10
PASSES_COMPARED = 5
PROPERTIES_NAMED = 2
NEAR = 0.01
ROUGH = 3e-3


def known_mistakes(
    key: ProblemKey, attempts: Sequence[Attempt], iterates: Callable[[], bool] = lambda: True
) -> list[Mistake]:
    """Return the mistakes that account for most of the wrong outputs, the author's first.

    `iterates` tells whether the student's method is an iteration.
    """
    if not are_telling(attempts):
        return []
    # A mistake that was solved numerically is matched only roughly, so exact matches come first.
    for roughly in (False, True):
        fits = {
            x: _Match(key, x, roughly, is_thorough=True).fit(attempts)
            for x in key.case.all_mistakes
        }
        fits = {x: fit for x, fit in fits.items() if fit[0] and (not x.iterative or iterates())}
        if fits:
            most = max(fits.values())
            best = [x for x in fits if fits[x] == most]
            # A family's sentence for the same answers is the author's in other words.
            own = key.case.mistakes
            return [x for x in best if (x in own, x.optional) == (best[0] in own, best[0].optional)]
    return []


def is_doubtful(key: ProblemKey, mistake: Mistake, attempts: Sequence[Attempt]) -> bool:
    """Whether a family's mistake would also spoil an output that the student has right."""
    if mistake in key.case.mistakes or mistake.recognise or len(key.kinds) == 1:
        return False
    return _Match(key, mistake).fit(attempts)[1] < 0


def are_telling(attempts: Sequence[Attempt]) -> bool:
    """Whether answers can show a mistake, as those of a guard before a failure cannot."""
    answered = [attempt.values for attempt in attempts if attempt.values]
    if len(answered) == len(attempts):
        return True
    shown = map(show, answered)
    first = next(shown, None)
    return any(x != first for x in shown)


def alternatives(mistakes: Sequence[Mistake]) -> list[str]:
    """A sentence on a second mistake, where the answers cannot tell it from the first."""
    others = [x.sentence for x in mistakes if x.sentence != mistakes[0].sentence]
    return [f"Another slip gives the same answers. {sentence}" for sentence in others[:1]]


def explains_exactly(key: ProblemKey, name: str, attempts: Sequence[Attempt]) -> bool:
    """Whether one output's errors are those of a known mistake, however small they are."""
    return any(_Match(key, x).explains(name, attempts) for x in key.case.all_mistakes)


@dataclass(frozen=True)
class _Match:
    """Compares a student's answers with those of one mistake."""

    key: ProblemKey
    mistake: Mistake
    roughly: bool = False
    #: Whether a mistake that is quick to compute is compared on every input.
    is_thorough: bool = False

    def fit(self, attempts: Sequence[Attempt]) -> tuple[int, int]:
        """How many outputs the mistake explains, and minus how many right ones it would spoil."""
        failures = [attempt for attempt in attempts if attempt.wrong and attempt.values]
        if not failures:
            return 0, 0
        wrong, compared = wrong_outputs(self.key, failures), failures[:FAILURES_COMPARED]
        may_recognise = self.mistake.recognise and not self.roughly
        if may_recognise and all(_recognised(self.mistake, x) for x in compared):
            return len(wrong), -len(self.key.kinds)
        explained = sum(self.explains(name, attempts) for name in wrong)
        if not explained:
            return 0, 0
        right = [name for name in self.key.kinds if name not in wrong]
        return explained, -sum(any(self._agrees(n, x) is False for x in compared) for n in right)

    def explains(self, name: str, attempts: Sequence[Attempt]) -> bool:
        matches = 0
        is_quick = self.is_thorough and self.key.case.closed_form and not self.key.case.random
        most = (
            (None, None)
            if is_quick and not self.mistake.iterative
            else (FAILURES_COMPARED, PASSES_COMPARED)
        )
        failures = (x for x in attempts if name in x.wrong and name in x.values)
        for attempt in islice(failures, most[0]):
            agrees = self._agrees(name, attempt)
            if agrees is False:
                return False
            matches += bool(agrees)
        passes = islice((x for x in attempts if name in x.values and name not in x.wrong), most[1])
        return matches > 0 and all(self._agrees(name, x) is not False for x in passes)

    def _agrees(self, name: str, attempt: Attempt) -> bool | None:
        """Whether the student's output is the mistake's, or None if this input cannot tell."""
        if self.roughly and self.key.kinds[name].is_exact:
            return None
        wrong = self.key.mistaken(self.mistake, attempt.example)
        if name not in wrong or name not in attempt.values:
            return None
        same, got = self.key.kinds[name].same, attempt.values[name]
        if not (self.roughly and name in self.key.lenient):
            return same(got, wrong[name], attempt.example.tolerances[name])
        if not same(got, wrong[name], Tolerance(ROUGH, ROUGH * self.key.scales[name].typical / 10)):
            return False
        return None if _is_near_at(self.key, name, attempt) else True


def _recognised(mistake: Mistake, attempt: Attempt) -> bool:
    assert mistake.recognise
    with suppress(Exception), np.errstate(all="ignore"):
        return mistake.recognise(attempt.example.p, Values(attempt.values), attempt.example.answer)
    return False


def broken_properties(key: ProblemKey, attempt: Attempt) -> list[str]:
    """Return sentences on the properties that the student's own values clearly break."""
    own = {name: value for name, value in attempt.values.items() if name not in attempt.flaws}
    right = {name: attempt.example.answer[name] for name in own}
    far = {x: own[x] for x in attempt.wrong if x in own and not _is_near_at(key, x, attempt)}

    def is_broken(claim: Property) -> bool:
        # One that needs an output which was not asked for, or fails on a wild value, says nothing.
        with suppress(Exception), np.errstate(all="ignore"):
            holds = partial(claim.holds, attempt.example.p)
            # The second test keeps a small error in another output from taking the blame.
            return not (holds(Values(own)) or holds(Values(right | far))) and holds(Values(right))
        return False

    claims = (claim for claim in key.case.all_properties if far and not claim.solves_again)
    broken = islice(filter(is_broken, claims), PROPERTIES_NAMED)
    return [f"Your answer breaks this property: {_plain(claim.sentence)}" for claim in broken]


def _plain(sentence: str) -> str:
    """Return the sentence as plain text, with `$\\beta R$` as `beta R`."""
    return re.sub(r"\$|\\(?=[A-Za-z])", "", sentence)


def remarks(key: ProblemKey, attempt: Attempt) -> list[str]:
    if key.case.remarks and attempt.values:
        with suppress(Exception), np.errstate(all="ignore"):
            return list(key.case.remarks(attempt.example.p, Values(attempt.values)))
    return []


def near_miss(key: ProblemKey, attempts: Sequence[Attempt]) -> list[str]:
    """A sentence, if some wrong outputs are close to the key on every input."""
    near = [name for name in key.kinds if _is_near(key, name, attempts)]
    if not near:
        return []
    why = (
        "but by more than rounding or a solver's noise explains. Look for a small term, "
        "a constant that is not quite right,"
        if near[0] in key.lenient
        else f"but the relative tolerance is {key.rtol(near[0]):g}. Look for rounding,"
    )
    return [
        f"This is a near miss: {', '.join(near)} {'is' if len(near) == 1 else 'are'} off by "
        f"under {NEAR:.0%}, {why} or an approximation that stops early."
    ]


def _is_near(key: ProblemKey, name: str, attempts: Sequence[Attempt]) -> bool:
    """Whether every number that is wrong is truly within a hundredth of the key's."""

    def is_close(attempt: Attempt) -> bool:
        if name not in attempt.values or name in attempt.flaws:
            return False
        kind, got, want = key.kinds[name], attempt.values[name], attempt.example.answer[name]
        floor = attempt.example.tolerances[name].atol
        # A kind may measure by a scale of its own, as one on a grid does.
        return kind.same(got, want, Tolerance(NEAR, floor)) and all(
            x == y or abs(x - y) <= max(NEAR * abs(y), floor) for x, y in kind.pairs(got, want)
        )

    failures = [attempt for attempt in attempts if name in attempt.wrong]
    return bool(failures) and all(map(is_close, failures))


def _is_near_at(key: ProblemKey, name: str, attempt: Attempt) -> bool:
    loose = Tolerance(NEAR, NEAR * key.scales[name].typical / 100)
    return key.kinds[name].same(attempt.values[name], attempt.example.answer[name], loose)
