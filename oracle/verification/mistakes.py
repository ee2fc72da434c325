"""The grader accepts the key, and rejects and names each mistake."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any

from oracle.case import Mistake
from oracle.case.evaluation import evaluation
from oracle.errors import DomainError, SolverError, explain
from oracle.grading.functions import grade_function
from oracle.grading.key import Example, ProblemKey
from oracle.grading.results import ProblemResult
from oracle.sandbox import Batch, Call, Outcome
from oracle.sandbox.plain import from_plain, to_plain
from oracle.verification.records import Check

FEW = 4


def on_few_inputs(key: ProblemKey) -> ProblemKey:
    """Return the key on a spread of its inputs. The two share what is computed at those."""
    few, step = copy(key), max(len(key.inputs) // FEW, 1)
    few.inputs, few.examples = key.inputs[::step], key.examples[::step]
    return few


def check_key_passes(key: ProblemKey) -> Check:
    result = _graded(key, lambda example: {})
    passed = result.status == "passed"
    detail = "" if passed else result.message
    return Check("mistake", "The grader accepts the right answer.", passed, detail, len(key.inputs))


def check_mistake(key: ProblemKey, few: ProblemKey, mistake: Mistake) -> Check | None:
    """Check that the grader rejects and names a mistake.

    Return None for a family's or optional one that this case cannot show or tell from another.
    Most are named on a `few` of the key's inputs already, which saves computing them on all.
    """
    for each in (few, key):
        result = _graded(each, partial(each.mistaken, mistake))
        if result.mistake == mistake.sentence:
            return Check("mistake", mistake.sentence, True, inputs=len(each.inputs))
    if result.status == "passed":
        detail = "The grader accepts it: it changes no output on any input."
    elif result.mistake:
        detail = f'The grader takes it for another: "{result.mistake}"'
    else:
        detail = f"The grader rejects it without naming it. {result.message}"
    is_required = mistake in key.case.mistakes and not mistake.optional
    if fault := _fault(key, mistake):
        detail = f"It cannot be computed on any input. {fault}"
    elif not is_required and (result.status == "passed" or result.mistake):
        return None
    return Check("mistake", mistake.sentence, False, detail, len(key.inputs))


def _fault(key: ProblemKey, mistake: Mistake) -> str | None:
    """Return why the mistake can be computed on no input, or None.

    Grading passes over a mistake where it is undefined, which would hide one that is broken.
    """
    fault = None
    for example in key.examples:
        try:
            evaluation(key.case).wrong_outputs(mistake, example.p, example.answer)
        except (DomainError, SolverError, ArithmeticError):
            return None
        except ValueError as error:
            fault = explain(error)
        else:
            return None
    return fault


def _graded(key: ProblemKey, changes: Callable[[Example], Mapping[str, Any]]) -> ProblemResult:
    """The grade of a student whose answer is the key with these changes."""
    examples = {id(example.call.arguments): example for example in key.examples}

    def outcome(call: Call) -> Outcome:
        example = examples[id(call.arguments)]
        answer = example.answer | changes(example)
        returned = {n: kind.impersonate(answer[n], example.p) for n, kind in key.kinds.items()}
        return Outcome(from_plain(to_plain(returned, call.probes)))

    def ask(calls: Sequence[Call], seconds: float) -> Batch:
        return Batch("done", [outcome(call) for call in calls])

    return grade_function(key, ask, explains=False)
