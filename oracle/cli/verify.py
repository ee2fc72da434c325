"""`oracle verify`."""

from functools import partial
from typing import Annotated

import typer

from oracle.cli.output import (
    AsJson,
    Jobs,
    Packs,
    Pattern,
    matching,
)


def verify(
    pattern: Pattern = "*",
    pack: Packs = None,
    jobs: Jobs = 1,
    seed: Annotated[int, typer.Option(help="Seeds the drawn inputs.")] = 0,
    trials: Annotated[int | None, typer.Option(min=1, help="Inputs to draw for each case.")] = None,
    as_json: AsJson = False,
) -> None:
    """Verify cases, and write the report."""
    from oracle.verification.running import for_each
    from oracle.verification.verify import verify

    cases, problems = matching(pattern, pack)
    results = list(for_each(partial(verify, seed=seed, trials=trials), cases, pack or [], jobs))
    for x in results:
        print(x.id, "ok" if x.passed else "FAILED", f"{x.seconds:.2f}s")
        for line in x.failures + x.warnings:
            print("   ", line)
