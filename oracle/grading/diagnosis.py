"""Why an answer is wrong: the known mistake that it matches, and the properties that it breaks."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np

from oracle.case import Mistake, Number, Values
from oracle.case.kinds.kind import Tolerance
from oracle.grading.judging import Attempt, wrong_outputs
from oracle.grading.key import ProblemKey

# A mistake can be slow to compute, and a match on this many inputs is no accident.
FAILURES_COMPARED = 10
PASSES_COMPARED = 5
PROPERTIES_NAMED = 2
NEAR = 0.01


def known_mistake(key: ProblemKey, attempts: Sequence[Attempt]) -> Mistake | None:
    """The mistake that accounts for most of the wrong outputs; of equals, the first declared."""
    best, best_fit = None, (0, 0)
    for mistake in key.case.all_mistakes:
        fit = _fit(key, mistake, attempts)
        if fit[0] and (best is None or fit > best_fit):
            best, best_fit = mistake, fit
    return best


def _fit(key: ProblemKey, mistake: Mistake, attempts: Sequence[Attempt]) -> tuple[int, int]:
    """How many outputs the mistake explains, and minus how many right ones it would spoil."""
    failures = [attempt for attempt in attempts if attempt.wrong and attempt.values]
    if not failures:
        return 0, 0
    wrong = wrong_outputs(key, failures)
    if mistake.recognise and all(_recognised(mistake, x) for x in failures[:FAILURES_COMPARED]):
        return len(wrong), -len(key.kinds)
    explained = sum(_explains(key, mistake, name, attempts) for name in wrong)
    if not explained:
        return 0, 0
    right = [name for name in key.kinds if name not in wrong]
    return explained, -sum(
        any(_agrees(key, mistake, name, x) is False for x in failures[:FAILURES_COMPARED])
        for name in right
    )


def _explains(key: ProblemKey, mistake: Mistake, name: str, attempts: Sequence[Attempt]) -> bool:
    readable = [attempt for attempt in attempts if name in attempt.values]
    matches = 0
    for attempt in [x for x in readable if name in x.wrong][:FAILURES_COMPARED]:
        agrees = _agrees(key, mistake, name, attempt)
        if agrees is False:
            return False
        matches += bool(agrees)
    passes = [x for x in readable if name not in x.wrong][:PASSES_COMPARED]
    return matches > 0 and all(_agrees(key, mistake, name, x) is not False for x in passes)


def _agrees(key: ProblemKey, mistake: Mistake, name: str, attempt: Attempt) -> bool | None:
    """Whether the student's output is the mistake's, or None if either has no value."""
    wrong = key.mistaken(mistake, attempt.example)
    if name not in wrong or name not in attempt.values:
        return None
    return key.kinds[name].same(attempt.values[name], wrong[name], attempt.example.tolerances[name])


def _recognised(mistake: Mistake, attempt: Attempt) -> bool:
    assert mistake.recognise
    with suppress(Exception), np.errstate(all="ignore"):
        return mistake.recognise(attempt.example.p, Values(attempt.values), attempt.example.answer)
    return False


def broken_properties(key: ProblemKey, attempt: Attempt) -> list[str]:
    # A right output is replaced by the key's, lest an error within tolerance break a property.
    answer = Values(
        {
            name: value if name in attempt.wrong else attempt.example.answer[name]
            for name, value in attempt.values.items()
            if name not in attempt.flaws
        }
    )
    broken = []
    for claim in key.case.all_properties:
        # One that needs an output which was not asked for, or fails on a wild value, says nothing.
        with suppress(Exception), np.errstate(all="ignore"):
            if answer and not claim.solves_again and not claim.holds(attempt.example.p, answer):
                broken.append(f"Your answer breaks this property: {_plain(claim.sentence)}")
        if len(broken) == PROPERTIES_NAMED:
            break
    return broken


def _plain(sentence: str) -> str:
    """Return the sentence as plain text, with `$\\beta R$` as `beta R`."""
    return re.sub(r"\$|\\(?=[A-Za-z])", "", sentence)


def remarks(key: ProblemKey, attempt: Attempt) -> list[str]:
    if key.case.remarks and attempt.values:
        with suppress(Exception), np.errstate(all="ignore"):
            return list(key.case.remarks(attempt.example.p, Values(attempt.values)))
    return []


def exchanged(key: ProblemKey, attempts: Sequence[Attempt]) -> list[str]:
    """A sentence, if two outputs each hold the other's value."""

    def holds(place: str, name: str, attempt: Attempt) -> bool:
        kind, example = key.kinds[name], attempt.example
        return place in attempt.values and kind.same(
            attempt.values[place], example.answer[name], example.tolerances[name]
        )

    numbers = [name for name in wrong_outputs(key, attempts) if type(key.kinds[name]) is Number]
    return [
        f"{one} and {other} have changed places: the order is {', '.join(key.kinds)}."
        for one, other in combinations(numbers, 2)
        if all(holds(one, other, x) and holds(other, one, x) for x in attempts)
    ]


def near_miss(key: ProblemKey, attempts: Sequence[Attempt]) -> list[str]:
    """A sentence, if some wrong outputs are close to the key on every input."""
    near = [name for name in key.kinds if _is_near(key, name, attempts)]
    if not near:
        return []
    return [
        f"This is a near miss: {', '.join(near)} {'is' if len(near) == 1 else 'are'} off by "
        f"under {NEAR:.0%}, but the relative tolerance is {key.rtol(near[0]):g}. "
        "Look for rounding, or an approximation that stops early."
    ]


def _is_near(key: ProblemKey, name: str, attempts: Sequence[Attempt]) -> bool:
    failures = [attempt for attempt in attempts if name in attempt.wrong]
    loose = Tolerance(NEAR, NEAR * key.scales[name].typical / 10)
    return bool(failures) and all(
        name in x.values and key.kinds[name].same(x.values[name], x.example.answer[name], loose)
        for x in failures
    )
