"""`oracle verify`."""

import gc
import os
from pathlib import Path
from typing import Annotated

import typer

from oracle.cli.output import (
    AsJson,
    Exit,
    Jobs,
    Packs,
    matching,
    print_json,
    prints_aside,
    with_progress,
)


def verify(
    patterns: Annotated[
        list[str] | None, typer.Argument(metavar="[PATTERN ...]", help="Globs on ids.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the report.")] = Path("reports"),
    pack: Packs = None,
    jobs: Jobs = None,
    seed: Annotated[int, typer.Option(help="Seeds the drawn inputs.")] = 0,
    trials: Annotated[int | None, typer.Option(min=1, help="Inputs to draw for each case.")] = None,
    as_json: AsJson = False,
) -> None:
    """Verify cases, and write the report."""
    # A derivation outgrows SymPy's usual cache. Its size is read when SymPy is imported.
    os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")
    # Garbage is cheapest to find while it is new, and what survives is mostly in that cache.
    gc.set_threshold(2000, 2000)

    from oracle.reporting.site import Site, tally
    from oracle.verification.running import for_each

    site = Site(out, patterns or ["*"], pack or [], seed, trials)
    cases, problems = matching(site.patterns, pack)
    out.mkdir(parents=True, exist_ok=True)
    with prints_aside():
        finished = with_progress(
            for_each(site.add, cases, site.packs, jobs), len(cases), "Verifying"
        )
        by_id = {result.id: result for result in finished}
    index = site.finish(cases, by_id, problems)
    results = [by_id[case.id] for case in cases]
    passed = sum(result.passed for result in results)
    if as_json:
        print_json([result.to_json() for result in results])
    else:
        for result in results:
            for failure in result.failures:
                typer.echo(f"FAILED {result.id}: {failure}")
            for warning in result.notes:
                typer.echo(f"Note on {result.id}: {warning}")
        typer.echo(f"{tally(cases, by_id)} Report: {index}")
    raise typer.Exit(Exit.SUCCESS if passed == len(results) and not problems else Exit.FAILED)
