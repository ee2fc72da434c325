"""What the page of one case shows."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import sympy as sp
from markupsafe import Markup

from oracle.case import Case, Flag, Regimes, Step
from oracle.case.evaluation import evaluation
from oracle.case.formulas import is_function, symbols_in
from oracle.case.values import by_name, show
from oracle.course.stubs import function_name, function_stub
from oracle.grading.problem import Problem
from oracle.printing import inline, latex
from oracle.printing.names import GREEK, words
from oracle.reporting.declarations import declaration
from oracle.reporting.figures import figure_of
from oracle.reporting.typesetting import formula, formulas, sentence

_DEMANDS = re.compile(r"\b(must|needs?|cannot|unless)\b")


def stated(case: Case, packs: Sequence[Path]) -> dict[str, Any]:
    """Return what the page reads off the declaration. `packs` are needed to load the case."""
    reasons: dict[str, list[Any]] = {}
    for condition, why in case.requires.items():
        reasons.setdefault(why, []).append(condition)
    claims = [x.claim for x in case.errata if isinstance(x.claim, Mapping)]
    return {
        "case": case,
        "declared": [(label, _declared(case, entries)) for label, entries in declaration(case)],
        "ranges": {name: _range_text(spec.draw) for name, spec in case.specs.items()},
        "conditions": [_condition_text(group, why) for why, group in reasons.items()],
        "corrected": {name for claim in claims for name in by_name(claim)},
        "packs": [str(pack) for pack in packs],
        "toml": _problem_toml(case),
    }


def worked(case: Case) -> dict[str, Any]:
    """Return the parts of the page that need the case solved."""
    steps = [(x.text, formulas(x.maths, _letters(case))) for x in _steps(case)]
    if len(steps) > 1 and steps[-1][1] and steps[-1][1] == steps[-2][1]:
        steps.pop()  # the answer, which the last step has just given
    stub = function_stub(Problem(case, function_name(case), list(case.outputs)))
    return {"steps": steps, "figure": figure_of(case), "stub": stub}


def _letters(case: Case) -> str:
    """Return the capitals that the case's own notation uses."""
    return "".join(
        re.findall(r"(?<![A-Za-z])[A-Z](?![a-z])", " ".join([case.statement, *case.specs]))
    )


def _declared(case: Case, entries: list[tuple[Any, Any]]) -> list[Markup]:
    lines = [x if name in (None, "") else {_label(name): x} for name, x in entries]
    return formulas([tuple(x) if isinstance(x, list) else x for x in lines], _letters(case))


def _label(name: Any) -> Any:
    return f"{name if isinstance(name, str) else inline(name)}:"


def _steps(case: Case) -> list[Step]:
    if not case.has_two_routes:
        return []
    steps = evaluation(case).steps_at(case.inputs({}))
    notation = case.statement + "".join(map(latex, symbols_in([x.maths for x in steps])))
    answers = {
        _as_used(name, notation): _yes_or_no(x) if isinstance(case.outputs[name].kind, Flag) else x
        for name, x in evaluation(case).formulas.items()
    }
    text = "The answer, in the parameters:" if case.specs else "The answer:"
    return [*steps, Step(text, answers)] if answers else list(steps)


def _as_used(name: str, notation: str) -> str:
    """Return an output's name, which becomes a Greek letter only if the notation has that one."""
    stem = name.partition("_")[0]
    return f"${words(name)}$" if GREEK.fullmatch(stem) and f"\\{stem}" not in notation else name


def _yes_or_no(flag: Any) -> Any:
    if isinstance(flag, sp.Piecewise | Regimes):
        branches = flag.args if isinstance(flag, sp.Piecewise) else flag.branches
        return Regimes(*((_yes_or_no(value), when) for value, when in branches))
    return sp.sympify(bool(flag)) if flag in (0, 1) else flag


def _condition_text(conditions: list[Any], why: str) -> Markup:
    """State the conditions that share a reason. For code, the reason has to say it all."""
    why = why.rstrip(".")
    if written := [formula(x) for x in conditions if not is_function(x)]:
        return Markup("{}, since {}.").format(Markup(" and ").join(written), sentence(why))
    if not _DEMANDS.search(why):
        return Markup("An input is ruled out if {}.").format(sentence(why))
    is_word = re.match(r"[a-z]{2,}\b|a ", why)
    return sentence(f"{why[0].upper() if is_word else why[0]}{why[1:]}.")


def _range_text(declared: Any) -> str:
    if callable(declared):
        return "by the case's own rule"
    if isinstance(declared, list):
        return show(declared)
    return Markup(" to ").join(formula(x) if symbols_in(x) else show(x) for x in declared)


def _problem_toml(case: Case) -> str:
    entries = {
        "case": (case.id, "this case"),
        "function": (function_name(case), "the name of the student's function"),
        "outputs": (
            list(case.outputs),
            "what it returns, in order: remove any that you do not ask",
        ),
        "points": (1, "shared equally among the outputs"),
    }
    lines = (
        f"# {about}\n{key} = {json.dumps(value, ensure_ascii=False)}"
        for key, (value, about) in entries.items()
    )
    return "\n".join(["[[problem]]", *lines])
