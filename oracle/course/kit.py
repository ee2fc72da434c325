"""The kit that an instructor hands out: an assignment, its starters and a self-check."""

import json
import os
import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from oracle.case import Case
from oracle.course.stubs import (
    accuracy_lines,
    function_name,
    function_stub,
    output_lines,
    parameter_lines,
)
from oracle.errors import OracleError
from oracle.grading import self_check
from oracle.grading.assignment import ASSIGNMENT_FORMAT, FILE_NAME, Assignment
from oracle.grading.key import prepare_problem
from oracle.grading.models.problem import ModelProblem
from oracle.grading.problem import Problem
from oracle.grading.selection import selection_for

# Grading passes over what stands under this guard, since no answer needs it.
_SELF_CHECK = """if __name__ == "__main__":
{imports}    import oracle

    oracle.self_check({path}, globals())"""


def first_draft(
    folder: Path,
    cases: Sequence[Case],
    packs: Sequence[Path],
    outputs_of: Callable[[Case], list[str]] = lambda case: selection_for(case).outputs,
) -> Assignment:
    """An assignment that asks for each case as a function."""
    names = [function_name(case) for case in cases]
    problems = [
        Problem(case, name if names.count(name) == 1 else f"{name}_{number}", outputs_of(case))
        for number, (case, name) in enumerate(zip(cases, names, strict=True), start=1)
    ]
    return Assignment(folder / FILE_NAME, folder.resolve().name, problems, list(packs))


def assignment_toml(assignment: Assignment) -> str:
    lines = [f"format = {ASSIGNMENT_FORMAT}", f"title = {_toml(assignment.title)}"]
    if assignment.packs:
        lines.append(f"packs = {_toml([_seen_from(assignment, x) for x in assignment.packs])}")
    for problem in assignment.problems:
        lines += [
            *("", "[[problem]]"),
            f"case = {_toml(problem.case.id)}",
            f"function = {_toml(problem.name)}",
            f"outputs = {_toml(problem.outputs)}",
            f"points = {problem.points:g}",
        ]
    return "\n".join(lines) + "\n"


def handouts(assignment: Assignment) -> dict[str, str]:
    """The text of each file beside the assignment."""
    files = _model_starters(assignment)
    if len(files) < len(assignment.problems):
        files |= {"starter.py": _script(assignment), "starter.ipynb": _notebook(assignment)}
    return files | {self_check.FILE_NAME: self_check.self_check_text(assignment)}


def _model_starters(assignment: Assignment) -> dict[str, str]:
    asked = [(i, x) for i, x in enumerate(assignment.problems) if isinstance(x, ModelProblem)]
    files = {}
    for index, problem in asked:
        from oracle.grading.models.kit import starter_text

        name = f"starter_{index + 1}.mod" if asked[1:] else "starter.mod"
        heading = f"{assignment.title}, problem {index + 1} ({_points(problem)})"
        key = prepare_problem(assignment, index)
        files[name] = starter_text(key, heading, name, self_check.FILE_NAME)  # type: ignore[arg-type]
    return files


def _points(problem: Problem) -> str:
    return f"{problem.points:g} point{'' if problem.points == 1 else 's'}"


def write_new(folder: Path, files: Mapping[str, str], overwrite: bool = False) -> None:
    """Write all of the files or, where one of them would replace another, none."""
    for name in files:
        if (folder / name).exists() and not overwrite:
            raise OracleError(f"{folder / name} exists. Choose another folder, or add --force.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _seen_from(assignment: Assignment, pack: Path) -> str:
    try:
        return Path(os.path.relpath(pack.resolve(), assignment.path.parent.resolve())).as_posix()
    except ValueError:  # on another drive
        return pack.resolve().as_posix()


def _stub(problem: Problem) -> str:
    if not problem.typed:
        return function_stub(problem)
    symbols = [f"  {line}" for line in parameter_lines(problem)]
    heading = 'Type each formula between its quotes, as in "a*b/(1 + c)".'
    notes = [heading, *(["Its symbols:", *symbols] if symbols else []), *output_lines(problem)]
    notes += [f"Accuracy needed: {line}" for line in accuracy_lines(problem)]
    blank = '""' if len(problem.outputs) == 1 else _toml(dict.fromkeys(problem.outputs, ""))
    return f"{_comment(notes)}\n{problem.name} = {blank}"


def _comment(paragraphs: Sequence[str]) -> str:
    lines = [line for text in paragraphs for line in textwrap.wrap(text, 97) or [""]]
    return "\n".join(f"# {line}".rstrip() for line in lines)


def _first_uses(assignment: Assignment) -> list[tuple[str, Problem]]:
    """Return each problem with its heading, but for those that grade a function again."""
    first: dict[str, tuple[str, Problem]] = {}
    for number, problem in enumerate(assignment.problems, start=1):
        if not isinstance(problem, ModelProblem):
            heading = f"{number}. {problem.case.title} ({_points(problem)})"
            first.setdefault(problem.name, (heading, problem))
    return list(first.values())


def _script(assignment: Assignment) -> str:
    parts = [_comment([assignment.title, "Run this file to check your work on a few examples."])]
    for heading, problem in _first_uses(assignment):
        statement = _comment([heading, "", *problem.case.statement.splitlines()])
        parts.append(f"{statement}\n{_stub(problem)}")
    path = f'Path(__file__).with_name("{self_check.FILE_NAME}")'
    parts.append(_SELF_CHECK.format(imports="    from pathlib import Path\n\n", path=path))
    return "\n\n\n".join(parts) + "\n"


def _notebook(assignment: Assignment) -> str:
    import nbformat
    from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

    cells = [new_markdown_cell(f"# {assignment.title}")]
    for heading, problem in _first_uses(assignment):
        cells.append(new_markdown_cell(f"## {heading}\n\n{problem.case.statement}"))
        cells.append(new_code_cell(_stub(problem)))
    cells.append(new_markdown_cell("## Check your work on a few examples"))
    cells.append(new_code_cell(_SELF_CHECK.format(imports="", path=f'"{self_check.FILE_NAME}"')))
    for number, cell in enumerate(cells):
        cell["id"] = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return f"{nbformat.writes(new_notebook(cells=cells, metadata={'kernelspec': kernel}))}\n"
