"""The claim of each erratum fails, and the evidence shows where and by how much."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Contrast, Erratum, Flag, Parameter, Property, Values, close, evaluate
from oracle.case.evaluation import evaluation
from oracle.case.formulas import is_function, symbols_in, to_numbers
from oracle.case.values import by_name, name_of, show, show_arguments
from oracle.grading.key import Example, ProblemKey
from oracle.kernel.precision import exact_work
from oracle.verification.printed import Finding, compare, difference, examples_at
from oracle.verification.records import Check, at

VALUES_SHOWN = 3


def check_erratum(key: ProblemKey, erratum: Erratum) -> Check | None:
    """Passes when the printed claim fails, with the evidence as detail. No claim makes no check."""
    claim = erratum.claim
    if claim is None:
        return None
    if isinstance(claim, Mapping):
        findings = [compare(key, *entry, erratum.at) for entry in by_name(claim).items()]
        inputs = max(x.inputs for x in findings)
        evidence = _joined(findings)
    else:
        refute = _against_function if is_function(claim) else _against_relations
        examples = examples_at(key, erratum.at)
        inputs = len(examples)
        evidence = next(filter(None, (refute(key, x, claim) for x in examples)), "")
    holds = "holds on every input, so it is no erratum" if inputs else "has no value on any input"
    detail = evidence or f"What is printed {holds}."
    return Check("erratum", erratum.printed, bool(evidence), detail, inputs)


def _joined(findings: Iterable[Finding]) -> str:
    shown = [x for x in findings if x.difference][:VALUES_SHOWN]
    return " ".join(
        f"{at(arguments)}{'; '.join(x.difference for x in group)}."
        for arguments, group in groupby(shown, key=lambda x: x.arguments)
    )


def _against_relations(key: ProblemKey, x: Example, claim: Any) -> str:
    for relation in claim if isinstance(claim, list | tuple) else [claim]:
        if Property("", relation).holds(x.p, x.answer):
            continue
        outcome = "fails"
        if isinstance(relation, sp.Rel):
            left, right = (show(evaluate(side, x.p, x.answer), 8) for side in relation.args)
            outcome = f"would need {left} {relation.rel_op.replace('==', '=')} {right}"
        names = sorted(s.name for s in symbols_in(relation) if not isinstance(s, Parameter))
        used = _verified(key, {name: x.answer[name] for name in names if name in x.answer})
        given = f", given the verified {used}" if used else ""
        return f"{at(show_arguments(x.p))}the printed relation {outcome}{given}."
    return ""


def _verified(key: ProblemKey, values: Mapping[str, Any]) -> str:
    """Return some quantities as a sentence gives them, with yes or no for a flag."""
    flags = {k: bool(x) for k, x in values.items() if isinstance(key.kinds.get(k), Flag)}
    return show_arguments({**values, **flags}, 8)


class _Watched(Values):
    """Values that remember which of them were read."""

    def __init__(self, values: Values) -> None:
        super().__init__(dict(values), values.unlisted)
        self._read: dict[str, Any] = {}

    def __getitem__(self, key: Any) -> Any:
        return self._read.setdefault(name_of(key), super().__getitem__(key))


def _against_function(key: ProblemKey, x: Example, claim: Any) -> str:
    p = _Watched(x.p)
    answers: list[tuple[Mapping[str, Any], _Watched]] = [({}, _Watched(x.answer))]

    def solve(**changes: Any) -> Values:
        answers.append((changes, _Watched(evaluation(key.case).solver_near(x.p)(**changes))))
        return answers[-1][1]

    a = answers[0][1]
    with exact_work:
        found = claim(p, a, solve) if Property("", claim).solves_again else claim(p, a)
    if isinstance(found, Mapping):
        clauses = (difference(key, x, *entry) for entry in to_numbers(found).items())
        return _joined(Finding(1, clause, show_arguments(x.p)) for clause in clauses)
    # A claim that reads nothing of the case is about an example of its own.
    used = [(changes, answer._read) for changes, answer in answers if answer._read]
    if isinstance(found, Contrast):
        place = show_arguments(x.p | answers[-1][0]) if used or p._read else ""
        return _against_contrast(found, place)
    if np.all(found):
        return ""
    facts = [
        f"{at(show_arguments(x.p | changes))}the verified answer has {_verified(key, read)}."
        for changes, read in used
    ]
    if facts:
        return " ".join([*facts, "That contradicts the printed claim."])
    return f"{at(show_arguments(x.p) if p._read else '')}the printed claim is false."


def _against_contrast(contrast: Contrast, arguments: str) -> str:
    printed, true = to_numbers(contrast.printed), to_numbers(contrast.true)
    are_numbers = all(np.asarray(x).dtype.kind in "iufc" for x in (printed, true))
    if close(printed, true) if are_numbers else printed == true:
        return ""
    return (
        f"{at(arguments)}the document gives {show(printed, 8)} for {contrast.what}, "
        f"and the verified value is {show(true, 8)}."
    )
