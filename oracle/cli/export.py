"""`oracle export`: an assignment in the form that another grading service runs."""

from pathlib import Path
from typing import Annotated

import typer

from oracle.cli.output import Packs, prints_aside

app = typer.Typer(help="Package an assignment for a grading service.", no_args_is_help=True)


@app.command()
def gradescope(
    assignment: Annotated[Path, typer.Argument(help="assignment.toml, or its folder.")],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The zip to write, or a folder for it.")
    ] = Path("autograder.zip"),
    pack: Packs = None,
) -> None:
    """Write an autograder zip for Gradescope."""
    from oracle.course.gradescope.autograder import write_autograder
    from oracle.grading.assignment import load_assignment
    from oracle.grading.key import prepare

    with prints_aside():
        path = write_autograder(prepare(load_assignment(assignment, pack or ())), out)
    typer.echo(f"Wrote {path}. Upload it under Configure Autograder.")
