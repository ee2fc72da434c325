"""`oracle check`: one submission, for its student."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from oracle.cli.output import AsJson, Exit, Fresh, Packs, print_json, prints_aside


def check(
    assignment: Annotated[Path, typer.Argument(help="assignment.toml, or its folder.")],
    file: Annotated[
        Path, typer.Argument(help="A script, notebook, text or model file, or folder.")
    ],
    fresh: Fresh = False,
    pack: Packs = None,
    as_json: AsJson = False,
) -> None:
    """Grade one submission, and say what to fix."""
    from oracle.sandbox import Sandbox

    # The student's libraries load in the sandbox's server while ours load here.
    with prints_aside(), Sandbox() as sandbox:
        sandbox.expect(_sample_of_code(file))

        from oracle.course.one_student import grade_in
        from oracle.grading.cache import CachedGrader, tracking_reads
        from oracle.grading.feedback import submission_text
        from oracle.grading.key import Key
        from oracle.grading.self_check import load_for_student
        from oracle.grading.submission import grader_of

        with tracking_reads():
            loaded, cautions = load_for_student(assignment, file, pack or ())
        if isinstance(loaded, Key):
            result = grade_in(sandbox, loaded.assignment, grader_of(loaded), file)
        else:
            result = grade_in(sandbox, loaded, CachedGrader(loaded, file, fresh), file)
    result.notes.extend(cautions)
    if as_json:
        print_json(result.to_json())
    else:
        typer.echo(submission_text(result))
    raise typer.Exit(Exit.SUCCESS if result.passed else Exit.FAILED)


def _sample_of_code(work: Path) -> Iterator[bytes]:
    with suppress(OSError):
        for path in [*work.glob("*.py"), *work.glob("*.ipynb"), work][:5]:
            if path.is_file() and path.stat().st_size < 2**22:
                yield path.read_bytes()
