"""Printed values match the key, and the claim of each erratum does not."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from oracle.case import Array, Case, Erratum, Kind, Number, Printed, Property, Values, evaluate
from oracle.case.evaluation import evaluation
from oracle.case.formulas import symbols_in
from oracle.case.kinds.kind import Tolerance, UnreadableError
from oracle.case.kinds.verdicts import Verdict
from oracle.case.values import by_name, show, show_arguments
from oracle.errors import DeclarationError
from oracle.grading.key import Example, ProblemKey
from oracle.grading.tolerance import Scale
from oracle.verification.records import Check, at

_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
EXACT = 1e-9


@dataclass(frozen=True)
class _Finding:
    inputs: int
    #: How the printed value differs from the key, if it does.
    difference: str = ""


def printed_entries(case: Case) -> Iterator[tuple[str, Any, Mapping[Any, Any] | None]]:
    """Each printed quantity: its name, its value, and where it was computed."""
    printed = case.printed() if callable(case.printed) else case.printed
    groups = [Printed(printed)] if isinstance(printed, Mapping) else printed
    for group in groups:
        yield from ((name, value, group.at) for name, value in by_name(group.values).items())


def check_printed(key: ProblemKey, name: str, value: Any, where: Mapping[Any, Any] | None) -> Check:
    finding = _compare(key, name, value, where)
    title = f"The printed {name} matches" + (
        f" at {show_arguments(by_name(where))}." if where else "."
    )
    return Check("printed", title, not finding.difference, finding.difference, finding.inputs)


def check_erratum(key: ProblemKey, erratum: Erratum) -> Check:
    """Passes when the printed claim fails. The detail is the evidence."""
    if erratum.claim is None:
        return Check("erratum", erratum.printed, True, "The printed claim cannot be computed.")
    if isinstance(erratum.claim, Mapping):
        findings = [_compare(key, *entry, erratum.at) for entry in by_name(erratum.claim).items()]
    else:
        findings = [_refute(key, erratum)]
    evidence = [finding.difference for finding in findings if finding.difference]
    detail = " ".join(evidence[:3]) or "What is printed holds on every input, so it is no erratum."
    return Check(
        "erratum", erratum.printed, bool(evidence), detail, max(x.inputs for x in findings)
    )


def _examples(key: ProblemKey, where: Mapping[Any, Any] | None) -> Sequence[Example]:
    return key.examples if where is None else [key.example_at(key.case.inputs(by_name(where)))]


def _refute(key: ProblemKey, erratum: Erratum) -> _Finding:
    claim, examples = Property(erratum.printed, erratum.claim), _examples(key, erratum.at)
    for x in examples:
        if not claim.holds(x.p, x.answer, evaluation(key.case).solver_near(x.p)):
            answer = show_arguments(dict(list(x.answer.items())[:4]), 6)
            sentence = f"the printed claim fails on the verified answer ({answer})."
            return _Finding(len(examples), at(show_arguments(x.p)) + sentence)
    return _Finding(len(examples))


def _compare(key: ProblemKey, name: str, value: Any, where: Mapping[Any, Any] | None) -> _Finding:
    is_formula = bool(symbols_in(value))
    examples, compared = _examples(key, where if is_formula else where or {}), 0
    for example in examples:
        right = example.answer[name]
        kind = key.kinds.get(name) or _kind_of(right)
        numbers = evaluate(value, example.p, example.answer)
        try:
            printed = _adopt(kind, _each_decimal(numbers, float), example.p)
        except UnreadableError as error:
            if is_formula:
                continue  # a general formula, at a value where it is undefined
            raise DeclarationError(f"The printed {name} {error}.") from None
        compared += 1
        right = kind.adopt(right, example.p)
        scale = key.scales.get(name) or Scale(kind, [right])
        tolerance = scale.tolerance(max(EXACT, key.case.agreement), right, example.p)
        if not _matches(kind, printed, right, tolerance, numbers):
            text = numbers if isinstance(numbers, str) else show(printed, 8)
            sentence = f"the document's {name} is {text}, and the verified one is {show(right, 8)}."
            return _Finding(len(examples), at(show_arguments(example.p)) + sentence)
    return _Finding(compared, "" if compared else f"The printed {name} has no value on any input.")


def _adopt(kind: Kind, value: Any, p: Values) -> Any:
    try:
        return kind.adopt(value, p)
    except TypeError:
        raise kind.unreadable(value) from None


def _kind_of(quantity: Any) -> Kind:
    """Return the kind by which to compare a quantity that is no output."""
    if isinstance(quantity, str):
        return Verdict(quantity)
    return Array() if np.ndim(quantity) else Number()


def _matches(kind: Kind, printed: Any, right: Any, exact: Tolerance, written: Any) -> bool:
    slack: list[float] = []
    _each_decimal(written, lambda text: slack.append(_half_of_last_digit(text)))
    if not slack:
        return kind.same(printed, right, exact)
    if type(kind) is Array and len(slack) == np.size(right) == np.size(printed):
        return bool(np.all(abs(printed.ravel() - right.ravel()) <= slack))
    return kind.same(printed, right, Tolerance(exact.rtol, max(slack)))


def _half_of_last_digit(text: str) -> float:
    return 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent) * (1 + 1e-6)


def _each_decimal(value: Any, change: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _each_decimal(entry, change) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_each_decimal(entry, change) for entry in value]
    return change(value) if isinstance(value, str) and _DECIMAL.fullmatch(value) else value
