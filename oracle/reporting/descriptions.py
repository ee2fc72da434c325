"""A case in words: for listings and the terminal."""

from typing import Any

from oracle.case import Case
from oracle.case.values import to_json
from oracle.course.stubs import function_name, function_stub
from oracle.grading.problem import Problem
from oracle.reporting.declarations import declaration_text


def summary(case: Case) -> dict[str, Any]:
    return {
        "id": case.id,
        "title": case.title,
        "source": str(case.source),
        "parameters": {name: to_json(spec.default) for name, spec in case.specs.items()},
        "outputs": list(case.outputs),
    }


def case_text(case: Case) -> str:
    problem = Problem(case, function_name(case), list(case.outputs))
    heading = f"{case.id}: {case.title}\n{case.source}"
    declared = (text := declaration_text(case)) and f"As declared:\n{text}"
    return "\n\n".join(filter(None, [heading, case.statement, declared, function_stub(problem)]))
