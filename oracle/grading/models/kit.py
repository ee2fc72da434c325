"""What a kit holds of a model problem: the names to declare, and nothing else of the key."""

import textwrap
from collections.abc import Mapping
from typing import Any

from oracle.grading.models.key import ModelCheck, ModelKey, Names
from oracle.grading.models.problem import ModelProblem, model_case


def starter_text(key: ModelKey, heading: str, file: str, self_check: str) -> str:
    paragraphs = [
        *(heading, "", *key.problem.case.statement.splitlines(), ""),
        "Keep these names, and add others as you like. The model is also graded at other values of "
        "these parameters, so work out by a formula whatever depends on them.",
        f"To see whether the file can be solved: oracle check {self_check} {file}",
    ]
    lines = [f"// {x}".rstrip() for text in paragraphs for x in textwrap.wrap(text, 97) or [""]]
    declared = zip(("var", "varexo", "parameters"), key.names, strict=True)
    lines += ["", *(f"{keyword} {' '.join(names)};" for keyword, names in declared if names)]
    return "\n".join([*lines, "", "model;", "", "end;", ""])


def stored_check(key: ModelKey) -> dict[str, Any]:
    limits = {"timeout": key.timeout, "memory_mb": key.memory_mb}
    return {
        "model": key.problem.name,
        "points": key.problem.points,
        **key.names._asdict(),
        **limits,
    }


def loaded_check(stored: Mapping[str, Any]) -> ModelCheck:
    names = Names(*([str(name) for name in stored[kind]] for kind in Names._fields))
    name, points = stored["model"], stored["points"]
    problem = ModelProblem(model_case(name), name, names.variables, points=points)
    return ModelCheck(problem, names, stored["timeout"], stored["memory_mb"])
