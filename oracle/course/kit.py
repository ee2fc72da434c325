"""The kit that an instructor hands out: an assignment, its starters and a self-check."""

import json
import os
import textwrap
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from oracle.case import Case
from oracle.course import packed_kit
from oracle.course.marking.answers import notebook_place, script_place
from oracle.course.stubs import (
    accuracy_lines,
    function_name,
    function_stub,
    output_lines,
    parameter_lines,
    rule_lines,
)
from oracle.errors import OracleError
from oracle.grading import editions, self_check
from oracle.grading.assignment import ASSIGNMENT_FORMAT, FILE_NAME, Assignment
from oracle.grading.key import prepare_problem
from oracle.grading.manual import ManualProblem
from oracle.grading.models.problem import ModelProblem
from oracle.grading.personal import STUDENT_ID
from oracle.grading.problem import Problem
from oracle.grading.selection import selection_for

# Grading passes over what stands under this guard, since no answer needs it.
_SELF_CHECK = """if __name__ == "__main__":
{imports}    import oracle

    oracle.self_check({path}, globals())"""
_ID = f'''# Enter your student id between the quotes. It decides your own numbers.
{STUDENT_ID} = ""'''
_SHOW_NUMBERS = f"""if __name__ == "__main__":
    KIT.show_numbers({STUDENT_ID})"""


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
    draft = Assignment(folder / FILE_NAME, folder.resolve().name, problems, list(packs))
    settings = editions.settings_digest(tomllib.loads(assignment_toml(draft)))
    return replace(draft, edition=editions.edition_of(settings, {}, problems))


def assignment_toml(assignment: Assignment) -> str:
    lines = [f"format = {ASSIGNMENT_FORMAT}", f"title = {_toml(assignment.title)}"]
    lines.append(
        '# install = "https://..."  # where students get this package: a wheel, or git+URL'
    )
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
    files, check = _model_starters(assignment), self_check.self_check_text(assignment)
    if len(files) < len(assignment.problems):
        files |= {"starter.py": _script(assignment), "starter.ipynb": _notebook(assignment, check)}
    return files | {self_check.FILE_NAME: check}


def _model_starters(assignment: Assignment) -> dict[str, str]:
    asked = [(i, x) for i, x in enumerate(assignment.problems) if isinstance(x, ModelProblem)]
    files = {}
    for index, problem in asked:
        from oracle.grading.models.kit import starter_text

        name = f"starter_{index + 1}.mod" if asked[1:] else "starter.mod"
        heading = f"{assignment.title}, problem {index + 1} ({_points(problem)})"
        key = prepare_problem(assignment, index)
        files[name] = starter_text(key, heading, name, self_check.FILE_NAME)  # type: ignore[arg-type]
        files[name] += f"// {editions.mark(assignment.edition)}\n"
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
    if isinstance(problem, ManualProblem):
        return script_place(problem)
    if not problem.typed:
        return function_stub(problem)
    symbols = [f"  {line}" for line in parameter_lines(problem)]
    heading = 'Type each formula between its quotes, as in "a*b/(1 + c)".'
    if problem.personal:
        heading = 'Work it out at your own numbers, and type it between the quotes, as in "1.234".'
    notes = [heading, *(["Its symbols:", *symbols] if symbols else []), *output_lines(problem)]
    notes += [f"Accuracy needed: {line}" for line in accuracy_lines(problem)] + rule_lines(problem)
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
            heading, shown = first.get(problem.name, (heading, problem))
            forbid = [*dict.fromkeys([*shown.forbid, *problem.forbid])]
            first[problem.name] = heading, replace(shown, forbid=forbid)
    return list(first.values())


def _script(assignment: Assignment) -> str:
    opening = [assignment.title, "Run this file to check your work on a few examples."]
    install = packed_kit.how_to_install(assignment.install, "python -m pip")
    parts = ["\n# ".join([_comment(opening), *install, editions.mark(assignment.edition)])]
    if any(problem.personal for problem in assignment.problems):
        parts.append(f"{_ID}  # Run this file to see them.")
    for heading, problem in _first_uses(assignment):
        statement = _comment([heading, "", *problem.case.statement.splitlines()])
        parts.append(f"{statement}\n{_stub(problem)}")
    path = f'Path(__file__).with_name("{self_check.FILE_NAME}")'
    parts.append(_SELF_CHECK.format(imports="    from pathlib import Path\n\n", path=path))
    return "\n\n\n".join(parts) + "\n"


def _notebook(assignment: Assignment, check: str) -> str:
    import nbformat
    from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

    cells = [new_markdown_cell(f"# {assignment.title}\n\n{packed_kit.introduction(assignment)}")]
    folded = {"jupyter": {"source_hidden": True}, "cellView": "form"}
    cells.append(new_code_cell(packed_kit.opening_cell(assignment, check), metadata=folded))
    if any(problem.personal for problem in assignment.problems):
        cells.append(new_code_cell(f"{_ID}\n\n{_SHOW_NUMBERS}"))
    for heading, problem in _first_uses(assignment):
        cells.append(new_markdown_cell(f"## {heading}\n\n{problem.case.statement}"))
        is_manual = isinstance(problem, ManualProblem)
        cells.append(notebook_place(problem) if is_manual else new_code_cell(_stub(problem)))
    cells.append(new_markdown_cell("## Check your work on a few examples"))
    cells.append(new_code_cell(_SELF_CHECK.format(imports="", path="KIT")))
    for number, cell in enumerate(cells):
        cell["id"] = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return f"{nbformat.writes(new_notebook(cells=cells, metadata={'kernelspec': kernel}))}\n"
