"""`oracle grade`: a whole class."""

import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from oracle.cli.output import AsJson, Exit, Fresh, Jobs, Packs, prints_aside, warn, with_progress
from oracle.errors import OracleError

if TYPE_CHECKING:
    from oracle.course.downloads.submissions import Download
    from oracle.course.whole_class import Student
    from oracle.grading.classroom.pools import Pool

_INTERRUPTED = 130


def grade(
    assignment: Annotated[Path, typer.Argument(help="assignment.toml, or its folder.")],
    submissions: Annotated[Path, typer.Argument(help="A folder or a zip.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where results go.")] = Path("grades"),
    jobs: Jobs = None,
    gradebook: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A course site's sheet, to fill in a copy.")
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="TITLE", help="The gradebook's column for these grades.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Grade on this Dask cluster.")
    ] = None,
    fresh: Fresh = False,
    pack: Packs = None,
    as_json: AsJson = False,
) -> None:
    """Grade a class. Run it again to go on after a stop, or to regrade what has changed."""
    from oracle.course.downloads.submissions import find_submissions
    from oracle.course.gradebook import Gradebook
    from oracle.grading.assignment import load_assignment
    from oracle.grading.classroom.cluster import cluster_pool
    from oracle.grading.classroom.pools import local_pool, sensible_jobs

    _check_options(submissions, out, gradebook, column)
    with prints_aside():
        loaded = load_assignment(assignment, pack or (), work=submissions)
        sheet = Gradebook(gradebook, loaded.title, column) if gradebook else None
        download = find_submissions(submissions, loaded, out)
        out.mkdir(parents=True, exist_ok=True)
        count = len(download.submissions)
        jobs = min(jobs or sensible_jobs(count), count)
        hidden = [submissions, out, *filter(None, [gradebook])]
        starting = (
            cluster_pool(loaded, scheduler)
            if scheduler
            else local_pool(loaded, download.sample_of_code(), hidden, jobs)
        )
        try:
            with starting as pool:
                students = _graded(download, pool, out, fresh)
        except KeyboardInterrupt:
            warn("Stopped. Finished results are saved, and the same command goes on from there.")
            raise typer.Exit(_INTERRUPTED) from None

    lines = [*_summary(students, download), f"Report: {out / 'index.html'}"]
    if sheet:
        path, notices = sheet.fill(students, out)
        lines += [f"Gradebook: {path}", *(f"  {notice}" for notice in notices)]
    typer.echo("\n".join(lines), err=as_json)
    if as_json:
        with (out / "results.json").open(encoding="utf-8") as results:
            shutil.copyfileobj(results, sys.stdout)
    complete = all(student.result.score is not None for student in students)
    raise typer.Exit(Exit.SUCCESS if complete else Exit.FAILED)


def _check_options(
    submissions: Path, out: Path, gradebook: Path | None, column: str | None
) -> None:
    if column and not gradebook:
        raise OracleError("--column names a column of the gradebook, so it needs --gradebook.")
    if out.exists() and not out.is_dir():
        raise OracleError(f"{out} is a file, and --out needs a folder.")
    if out.resolve() == submissions.resolve():
        raise OracleError(f"{out} holds the submissions. Give --out a folder of its own.")
    if gradebook and gradebook.resolve() == (out / "grades.csv").resolve():
        raise OracleError(f"{gradebook} would be overwritten. Move it, or give another --out.")


def _graded(download: "Download", pool: "Pool", out: Path, fresh: bool) -> list["Student"]:
    """Grade everyone, and write the pages, `results.json` and `grades.csv`."""
    from oracle.course.grade_files import write_grades, write_results
    from oracle.course.whole_class import grade_class
    from oracle.reporting.classroom import ClassReport

    for gap in pool.gaps:
        warn(gap)
    assignment, submissions = pool.key.assignment, download.submissions
    finishing = grade_class(submissions, pool, out, fresh)
    by_name = {x.result.student: x for x in with_progress(finishing, len(submissions), "Grading")}
    # In the class's own order, so that no file depends on who happened to finish first.
    students = [by_name[submission.student] for submission in submissions]
    about = {
        "title": assignment.title,
        "protections": pool.protections,
        "not_graded": download.strays,
    }
    write_results(about, students, out / "results.json")
    write_grades(students, out / "grades.csv")
    in_force = [sentence for sentence in pool.protections if sentence not in pool.gaps]
    report = ClassReport(out, assignment, in_force, [*pool.gaps, *_strays(download)])
    for student in students:
        report.add(student.result)
    report.finish()
    return students


def _summary(students: list["Student"], download: "Download") -> list[str]:
    results = [student.result for student in students]
    scores = [result.score for result in results if result.score is not None]
    line = f"Graded {len(scores)} of {len(results)} submissions"
    if reused := sum(student.reused for student in students):
        line += f" ({reused} from saved results)"
    if scores:
        line += f": mean {sum(scores) / len(scores):.2f} of {results[0].max_score:g} points"
    faults = {
        problem.message: result.student
        for result in reversed(results)
        for problem in result.problems
        if problem.score is None
    }
    return [
        f"{line}.",
        *(f"Ungraded, as for {student}: {cause}" for cause, student in faults.items()),
        *_strays(download),
    ]


def _strays(download: "Download") -> list[str]:
    return [f"Not graded, being nobody's submission: {stray}" for stray in download.strays]
