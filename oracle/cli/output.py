"""What the commands share: options, exit statuses, JSON and progress bars."""

import enum
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from oracle.errors import OracleError

if TYPE_CHECKING:
    from oracle.case import Case

Item = TypeVar("Item")
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Fresh = Annotated[bool, typer.Option("--fresh", help="Ignore saved results.")]
Packs = Annotated[
    list[Path] | None, typer.Option("--pack", metavar="DIR", help="A folder of your own cases.")
]
Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes; by default up to one a core.")
]
Pattern = Annotated[str, typer.Argument(help="A glob on ids, such as 'sims.*'.")]
CaseId = Annotated[str, typer.Argument(metavar="ID", help="An id from `oracle list`.")]


class Exit(enum.IntEnum):
    SUCCESS = 0
    FAILED = 1
    BAD_INPUT = 2


def print_json(value: Any) -> None:
    typer.echo(json.dumps(value, indent=1, allow_nan=False))


def warn(message: str) -> None:
    typer.echo(message, err=True)


def prints_aside() -> AbstractContextManager[Any]:
    """Send whatever a pack prints to standard error, where it cannot spoil the JSON."""
    return redirect_stdout(sys.stderr)


def matching(patterns: Iterable[str], packs: list[Path] | None) -> tuple[list["Case"], list[str]]:
    """Return the matching cases, and the modules that could not be loaded, which it reports."""
    from oracle.case.catalogue import Catalogue

    catalogue, refusal = Catalogue(packs or ()), ""
    try:
        with prints_aside():
            found = [case for pattern in patterns for case in catalogue.matching(pattern)]
        return list(dict.fromkeys(found)), catalogue.problems
    except OracleError as error:
        refusal = str(error)
        raise
    finally:
        for problem in catalogue.problems:
            if problem not in refusal:
                warn(problem)


def one_case(case_id: str, packs: list[Path] | None) -> "Case":
    from oracle.case.catalogue import Catalogue

    with prints_aside():
        return Catalogue(packs or ())[case_id]


def with_progress(items: Iterable[Item], total: int, description: str) -> Iterator[Item]:
    """Yield the items, with a progress bar on standard error if that is a terminal."""
    if not sys.stderr.isatty():
        yield from items
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # No thread redraws it, since the work forks.
    with Progress(
        *columns, console=Console(stderr=True), transient=True, auto_refresh=False
    ) as progress:
        task = progress.add_task(description, total=total)
        for item in items:
            progress.update(task, advance=1, refresh=True)
            yield item
