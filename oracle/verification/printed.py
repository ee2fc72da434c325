"""Printed values match the key."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from oracle.case import Array, Case, Flag, Kind, Number, Printed, Values, evaluate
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
class Finding:
    inputs: int
    #: How the printed value differs from the key, if it does, and at which input.
    difference: str = ""
    arguments: str = ""

    @property
    def sentence(self) -> str:
        return f"{at(self.arguments)}{self.difference}." if self.difference else ""


def printed_entries(case: Case) -> Iterator[tuple[str, Any, Mapping[Any, Any] | None]]:
    """Each printed quantity: its name, its value, and where it was computed."""
    printed = case.printed() if callable(case.printed) else case.printed
    groups = [Printed(printed)] if isinstance(printed, Mapping) else printed
    for group in groups:
        yield from ((name, value, group.at) for name, value in by_name(group.values).items())


def check_printed(key: ProblemKey, name: str, value: Any, where: Mapping[Any, Any] | None) -> Check:
    finding = compare(key, name, value, where)
    title = f"The printed {name} matches" + (
        f" at {show_arguments(by_name(where))}." if where else "."
    )
    flaw = finding.sentence if finding.inputs else f"The printed {name} has no value on any input."
    return Check("printed", title, not flaw, flaw, finding.inputs)


def examples_at(key: ProblemKey, where: Mapping[Any, Any] | None) -> Sequence[Example]:
    """Return the example at the defaults changed by `where`, or with no `where` all of them."""
    return key.examples if where is None else [key.example_at(key.case.inputs(by_name(where)))]


def compare(key: ProblemKey, name: str, value: Any, where: Mapping[Any, Any] | None) -> Finding:
    """Compare a printed value with the key: a formula on every input, and a number on one."""
    is_formula = bool(symbols_in(value))
    examples, compared = examples_at(key, where if is_formula else where or {}), 0
    for example in examples:
        try:
            found = difference(key, example, name, evaluate(value, example.p, example.answer))
        except UnreadableError as error:
            if is_formula:
                continue  # a general formula, at a value where it is undefined
            raise DeclarationError(f"The printed {name} {error}.") from None
        compared += 1
        if found:
            return Finding(len(examples), found, show_arguments(example.p))
    return Finding(compared)


def difference(key: ProblemKey, example: Example, name: str, numbers: Any) -> str:
    """Return a clause with the printed and the verified value of a quantity, if they differ."""
    kind = key.kinds.get(name) or _kind_of(example.answer[name])
    printed = _adopt(kind, _each_decimal(numbers, float), example.p)
    right = kind.adopt(example.answer[name], example.p)
    scale = key.scales.get(name) or Scale(kind, [right])
    tolerance = scale.tolerance(max(EXACT, key.case.agreement), right, example.p)
    if _matches(kind, printed, right, tolerance, numbers):
        return ""
    if isinstance(kind, Flag):
        printed, right = bool(printed), bool(right)
    text = numbers if isinstance(numbers, str) else show(printed, 8)
    return f"the document's {name} is {text}, and the verified one is {show(right, 8)}"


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
