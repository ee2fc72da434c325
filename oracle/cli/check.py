"""`oracle check`: one submission, for its student."""

from pathlib import Path
from typing import Annotated

import typer

from oracle.cli.output import AsJson, Exit, Packs, print_json, prints_aside


def check(
    assignment: Annotated[Path, typer.Argument(help="assignment.toml, or its folder.")],
    file: Annotated[Path, typer.Argument(help="A script, notebook, text file or folder.")],
    pack: Packs = None,
    as_json: AsJson = False,
) -> None:
    """Grade one submission, and say what to fix."""
    from oracle.course.one_student import grade_one
    from oracle.grading.feedback import submission_text
    from oracle.grading.self_check import key_for_student

    with prints_aside():
        key, cautions = key_for_student(assignment, file, pack or ())
        result = grade_one(key, file)
    result.notes.extend(cautions)
    if as_json:
        print_json(result.to_json())
    else:
        typer.echo(submission_text(result))
    raise typer.Exit(Exit.SUCCESS if result.passed else Exit.FAILED)
