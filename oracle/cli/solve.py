"""`oracle solve`: the solution of a Dynare file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from oracle.cli.output import AsJson, print_json
from oracle.errors import OracleError

if TYPE_CHECKING:
    from oracle.dynare.solution import DynareResults


def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE.mod", help="A Dynare model file.")],
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a page with equations and figures.")
    ] = None,
) -> None:
    """Solve a Dynare model: steady state, policy, moments, and responses or paths."""
    from oracle.dynare.solution import load, solve_file
    from oracle.dynare.source import printable
    from oracle.dynare.tables import plain_data

    name = printable(file.name)
    try:
        results = solve_file(model := load(file))
    except OracleError as error:
        mark = "," if str(error).startswith("line") else ":"
        raise OracleError(f"{name}{mark} {printable(str(error))}") from error
    if as_json:
        print_json(plain_data(results))
    else:
        _print_runs(results)
    for note in results.notes:
        typer.echo(f"Note: {name}, {note}", err=as_json)
    if out:
        from oracle.reporting.model_page import write_model_page

        typer.echo(f"Page: {write_model_page(out, name, model, results)}", err=as_json)


def _print_runs(results: "DynareResults") -> None:
    from oracle.dynare.tables import tables_of, verdict_text

    for number, run in enumerate(results.runs, start=1):
        if len(results.runs) > 1:
            typer.echo(f"Run {number}, at line {run.line}")
        typer.echo(f"Verdict: {verdict_text(run)}")
        for heads, rows in tables_of(run):
            _print_table([heads, *rows])
        if number < len(results.runs):
            typer.echo()


def _print_table(rows: list) -> None:
    """Print plain columns, and never cut a figure short to fit the terminal."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    typer.echo()
    for name, *cells in rows:
        figures = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        typer.echo("  ".join([name.ljust(widths[0]), *figures]).rstrip())
