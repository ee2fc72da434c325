"""`oracle solve`: the first-order solution of a Dynare file."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from oracle.cli.output import AsJson, print_json
from oracle.errors import OracleError

if TYPE_CHECKING:
    from oracle.dynare.solution import DynareResults

_PERIODS_SHOWN = (1, 2, 3, 4, 8, 12, 20)
_VERDICTS = {
    "unique": "there is exactly one stable solution.",
    "indeterminate": "there are many stable solutions, so no responses or moments.",
    "no-stable-solution": "the model explodes, so there are no responses or moments.",
}


def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE.mod", help="A Dynare model file.")],
    as_json: AsJson = False,
) -> None:
    """Solve a Dynare model to first order: steady state, responses and moments."""
    results = _solve_file(file)
    if as_json:
        print_json(_plain(results))
    else:
        _print_tables(results)
    for note in results.notes:
        typer.echo(f"Note: {file.name}, {note}", err=as_json)


def _solve_file(file: Path) -> "DynareResults":
    from oracle.dynare.solution import solve_dynare
    from oracle.grading.decoding import read_decoded

    # A doubtful code page can garble only comments and long names, so it is no reason to refuse.
    text = read_decoded(file).text
    # Dynare would run this by itself, and it may change parameters.
    if (companion := file.with_name(f"{file.stem}_steadystate.m")).exists():
        raise OracleError(f"{companion.name} is not supported: use a steady_state_model block.")
    try:
        return solve_dynare(text)
    except OracleError as error:
        raise OracleError(
            f"{file.name}{',' if str(error).startswith('line') else ':'} {error}"
        ) from error


def _plain(results: "DynareResults") -> dict[str, Any]:
    return {
        "verdict": results.verdict,
        "steady_state": results.steady_state,
        "irf": {
            shock: {name: path.tolist() for name, path in paths.items()}
            for shock, paths in results.irf.items()
        },
        "std": {name: None if math.isnan(std) else std for name, std in results.std.items()},
    }


def _print_tables(results: "DynareResults") -> None:
    typer.echo(f"Verdict: {results.verdict}; {_VERDICTS[results.verdict]}")
    rows = [["variable", "steady state", "std" if results.std else "", ""]]
    for name, level in results.steady_state.items():
        std = _figure(results.std[name]) if results.std else ""
        rows.append([name, _figure(level), std, results.long_names.get(name, "")])
    _print_table(rows)
    for shock, paths in results.irf.items():
        last = len(paths[results.listed[0]])
        periods = [*(t for t in _PERIODS_SHOWN if t < last), last]
        rows = [[x, *(_figure(paths[x][t - 1], 4) for t in periods)] for x in results.listed]
        _print_table([[f"response to {shock}", *(f"t={t}" for t in periods)], *rows])


def _print_table(rows: list[list[str]]) -> None:
    """Print plain columns, and never cut a figure short to fit the terminal."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    typer.echo()
    for name, *cells in rows:
        figures = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        typer.echo("  ".join([name.ljust(widths[0]), *figures]).rstrip())


def _figure(value: float, digits: int = 6) -> str:
    return "unit root" if math.isnan(value) else f"{round(value, 13) + 0:.{digits}g}"
