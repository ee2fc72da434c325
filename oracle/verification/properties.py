"""Each property holds of the key, and could have failed."""

from collections.abc import Iterator
from contextlib import suppress

from oracle.case import Number, Property, Values
from oracle.case.evaluation import evaluation
from oracle.case.values import show_arguments
from oracle.errors import explain
from oracle.grading.key import Example, ProblemKey
from oracle.verification.records import Check, at

INPUTS_SPOILED = 8


def check_property(key: ProblemKey, claim: Property) -> Check:
    for tried, x in enumerate(key.examples, start=1):
        try:
            holds = claim.holds(x.p, x.answer, evaluation(key.case).solver_near(x.p))
            flaw = "" if holds else f"it fails for {show_arguments(x.answer, 8):.300}."
        except Exception as error:
            flaw = f"it could not be tested. {explain(error)}"
        if flaw:
            return Check("property", claim.sentence, False, at(show_arguments(x.p)) + flaw, tried)
    return Check("property", claim.sentence, True, inputs=len(key.examples))


def can_fail(key: ProblemKey, claim: Property) -> bool:
    """Whether some wrong answer breaks the property."""
    for x in key.examples[:INPUTS_SPOILED]:
        for wrong in _wrong_answers(key, x):
            with suppress(Exception):
                if not claim.holds(x.p, wrong, evaluation(key.case).solver_near(x.p)):
                    return True
    return False


def _wrong_answers(key: ProblemKey, example: Example) -> Iterator[Values]:
    answer = example.answer
    for name, kind in key.kinds.items():
        yield from (answer | {name: wrong} for wrong in kind.spoil(answer[name]))
    for name, quantity in answer.unlisted().items():
        if isinstance(quantity, float) and name not in key.kinds:
            yield from (answer | {name: wrong} for wrong in Number().spoil(quantity))
    for mistake in key.case.all_mistakes:
        yield answer | key.mistaken(mistake, example)
