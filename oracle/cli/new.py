"""`oracle new` and `oracle pack`: folders to start from."""

import re
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from oracle.cli.output import Packs, matching, warn
from oracle.errors import OracleError

if TYPE_CHECKING:
    from oracle.case import Case

Folder = Annotated[Path, typer.Argument(metavar="DIR")]
Force = Annotated[bool, typer.Option("--force", help="Replace files that exist.")]


def new(
    folder: Folder,
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID ...]", help="With none, DIR's own assignment.toml is used."),
    ] = None,
    pack: Packs = None,
    force: Force = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Ask for every output of every case, results too.")
    ] = False,
) -> None:
    """Write an assignment, with its starters and a self-check."""
    from oracle.course import kit, packed_kit
    from oracle.grading.assignment import FILE_NAME, load_assignment

    if ids:
        cases = matching(ids, pack)[0]
        asked = {x: list(x.outputs) for x in cases} if everything else _exercises(cases, ids)
        assignment = kit.first_draft(folder, list(asked), pack or [], asked.__getitem__)
        written = {FILE_NAME: kit.assignment_toml(assignment), **kit.handouts(assignment)}
    elif (folder / FILE_NAME).is_file():
        assignment = load_assignment(folder, pack or ())
        written = kit.handouts(assignment)
    else:
        raise OracleError(f"Name at least one case, since {folder} has no {FILE_NAME}.")
    kit.write_new(folder, written, force)
    typer.echo(f"Wrote {', '.join(written)} in {folder}.")
    if assignment.files:
        typer.echo(f"Hand out with them: {', '.join(assignment.files)}.")
    if "starter.ipynb" in written and not assignment.install:
        typer.echo(f"Set install in {FILE_NAME} to tell students where to get this package.")
    for name in packed_kit.too_large(assignment.files):
        warn(f"{name} is too large for the notebook to carry, so students must upload it.")
    models = [key for problem in assignment.problems if (key := getattr(problem, "key", None))]
    for keys in [*assignment.packs, *models]:
        if keys.resolve().is_relative_to(folder.resolve()):
            warn(f"{keys} holds your keys, so hand out only these files, not their folder.")


def _exercises(cases: list["Case"], named: list[str]) -> dict["Case", list[str]]:
    """Return the outputs to ask of each case that is kept, and say what is left out."""
    from oracle.grading.selection import selection_for

    found = {case: selection_for(case) for case in cases}
    kept = [x for x in cases if found[x].is_exercise or x.id in named] or cases
    for case, selection in found.items():
        if case not in kept:
            warn(f"Left out {case.id}. {selection.reason} Name it, or add --all, to keep it.")
        elif selection.reason:
            warn(f"Note on {case.id}: {selection.reason}")
    return {case: found[case].outputs for case in kept}


def pack(folder: Folder, force: Force = False) -> None:
    """Start a folder for your own cases, with a working example."""
    from oracle.case.catalogue import PACK_FORMAT
    from oracle.course.kit import write_new

    prefix = re.sub(r"[^\w-]+", "-", folder.resolve().name).strip("-").lower() or "own"
    example = files("oracle.reporting").joinpath("templates/pack_example.txt").read_text("utf-8")
    written = {
        "pack.toml": f"format = {PACK_FORMAT}\n",
        "consumers.py": example.replace("PACK", prefix),
    }
    write_new(folder, written, force)
    typer.echo(f"Wrote {folder / 'consumers.py'}. Try: oracle verify '{prefix}.*' --pack {folder}")
