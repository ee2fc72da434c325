"""The two routes agree over the drawing range."""

import cmath

import sympy as sp

from oracle.case import Values, evaluate
from oracle.case.evaluation import evaluation
from oracle.case.values import show, show_arguments
from oracle.errors import DomainError, explain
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
        if failure := _disagreement(key, example, numeric) or _misleading(key, example):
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


def _misleading(key: ProblemKey, example: Example) -> str:
    """Return how a formula that is shown misses the key, where the key is found without it."""
    case = key.case
    for name, formula in evaluation(case).formulas.items() if case.has_formulas_apart else ():
        if not isinstance(formula, sp.Expr) or not isinstance(example.answer[name], float):
            continue
        try:
            value = evaluate(formula, example.p)
        except DomainError:  # a general formula may be undefined at a special value
            continue
        if cmath.isfinite(value) and not _agree(key, example, Values({name: value}), name, 1e-6):
            return (
                f"{at(show_arguments(example.p))}the formula shown for {name} gives {show(value)}, "
                f"and the key is {show(example.answer[name])}. Narrow the parameters' ranges, or "
                "set closed_form=False."
            )
    return ""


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
