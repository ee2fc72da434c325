"""Each property holds of the key, and could have failed."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from oracle.case import Number, Property, Values
from oracle.case.evaluation import evaluation
from oracle.case.values import Once, identity, show_arguments
from oracle.errors import explain
from oracle.grading.key import Example, ProblemKey
from oracle.grading.shrinking import shrink
from oracle.sandbox.global_state import seeded
from oracle.verification.records import Check, at

INPUTS_FOR_A_FORMULA = 100
# Any other key is solved anew at each input, which is dear.
FURTHER_INPUTS = 2
SMALL_BATCH = 20
INPUTS_SPOILED = 8


def check_properties(key: ProblemKey) -> list[Check]:
    """Test every property on the key's inputs, and then on those that Hypothesis chooses."""
    case, claims = key.case, key.case.all_properties
    tried: set[str] = set()
    broken: dict[int, tuple[Values, int]] = {}

    def test(p: Values, answer_at: Callable[[], Any] | None = None) -> None:
        if (name := identity(p)) not in tried:
            tried.add(name)
            answer_at = answer_at or Once(lambda: evaluation(case).symbolic(p))
            for i, claim in enumerate(claims):
                if i not in broken and _flaw(key, claim, p, answer_at):
                    broken[i] = p, len(tried)

    for example in key.examples:
        test(example.p, partial(getattr, example, "answer"))
    is_formula = len(evaluation(case).formulas) == len(case.outputs)
    wanted = INPUTS_FOR_A_FORMULA if is_formula else len(tried) + FURTHER_INPUTS
    if claims and case.specs:
        from oracle.case.strategy import chosen_inputs

        chosen = chosen_inputs(case, key.seed, INPUTS_FOR_A_FORMULA if is_formula else SMALL_BATCH)
        with seeded(0):
            # Different choices can round to one input, so more are allowed than are needed.
            for p in islice(chosen, 3 * wanted):
                if len(tried) >= wanted or len(broken) == len(claims):
                    break
                test(p)
    return [
        _shrunk(key, claim, *broken[i])
        if i in broken
        else Check("property", claim.sentence, True, inputs=len(tried))
        for i, claim in enumerate(claims)
    ]


def _flaw(
    key: ProblemKey, claim: Property, p: Values, answer_at: Callable[[], Any] | None = None
) -> str:
    try:
        answer = answer_at() if answer_at else key.example_at(p).answer
        if claim.holds(p, answer, evaluation(key.case).solver_near(p)):
            return ""
        return f"it fails for {show_arguments(answer, 8):.300}."
    except Exception as error:
        return f"it could not be tested. {explain(error)}"


def _shrunk(key: ProblemKey, claim: Property, failing: Values, tried: int) -> Check:
    p = shrink(key, failing, lambda p: bool(_flaw(key, claim, p)))
    return Check(
        "property", claim.sentence, False, at(show_arguments(p)) + _flaw(key, claim, p), tried
    )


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
