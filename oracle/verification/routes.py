"""The two routes agree over the drawing range."""

from oracle.case import Values
from oracle.case.evaluation import evaluation
from oracle.case.values import show_arguments
from oracle.errors import explain
from oracle.grading.judging import told_apart
from oracle.grading.key import Example, ProblemKey
from oracle.verification.records import Check, Comparison, at
from oracle.verification.shown import shown

MOST_DIGITS = 15


def check_routes(key: ProblemKey) -> tuple[Check, list[Comparison]]:
    case, first = key.case, key.examples[0]
    if not case.has_two_routes:
        rows = [
            Comparison(name, shown(kind, first.answer[name])) for name, kind in key.kinds.items()
        ]
        name = "The one route gives an answer on every input; nothing checks that answer."
        return Check("routes", name, True, inputs=len(key.examples)), rows
    digits = dict.fromkeys(key.kinds, MOST_DIGITS)
    numeric_first, failure = None, ""
    for example in key.examples:
        try:
            numeric = evaluation(case).numeric(example.p)
        except Exception as error:
            failure = f"{at(show_arguments(example.p))}the numeric route failed. {explain(error)}"
            break
        numeric_first = numeric_first or numeric
        for name in key.kinds:
            while digits[name] and not _agree(key, example, numeric, name, 10.0 ** -digits[name]):
                digits[name] -= 1
        if failure := _disagreement(key, example, numeric):
            break
    rows = [
        Comparison(
            name,
            shown(key.kinds[name], first.answer[name]),
            shown(key.kinds[name], numeric_first[name]) if numeric_first else "",
            digits=digits[name] if numeric_first and _is_measured(key, name) else None,
        )
        for name in key.kinds
    ]
    name = "The second route does not confirm the key." if failure else "The two routes agree."
    return Check("routes", name, not failure, failure, len(key.examples)), rows


def _agree(key: ProblemKey, example: Example, numeric: Values, name: str, rtol: float) -> bool:
    tolerance = key.scales[name].tolerance(rtol, example.answer[name], example.p)
    return key.kinds[name].same(numeric[name], example.answer[name], tolerance)


def _disagreement(key: ProblemKey, example: Example, numeric: Values) -> str:
    for name in key.kinds:
        if not _agree(key, example, numeric, name, key.case.agreement):
            got, wanted = told_apart(numeric[name], example.answer[name])
            place = at(show_arguments(example.p))
            return f"{place}{name} is {wanted} by the symbolic route and {got} by the numeric."
    return ""


def _is_measured(key: ProblemKey, name: str) -> bool:
    """Digits mean nothing for a verdict, or for a sample."""
    return not key.case.random and any(key.kinds[name].size(x.answer[name]) for x in key.examples)
