"""`oracle grade`: a whole class."""

import enum
import gc
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from oracle.cli.output import AsJson, Exit, Fresh, Jobs, Packs, prints_aside, warn, with_progress
from oracle.errors import OracleError

if TYPE_CHECKING:
    from oracle.course.downloads.submissions import Download
    from oracle.course.gradebook import Gradebook
    from oracle.course.marking.marks import Mark
    from oracle.course.out_folder import OutFolder
    from oracle.course.whole_class import Student
    from oracle.grading.classroom.pools import Pool

_INTERRUPTED = 130


class Reading(enum.StrEnum):
    """The values of `--layout`. They come in two pairs."""

    CANVAS = "canvas"
    NAMES = "names"
    FOLDERS = "folders"
    SECTIONS = "sections"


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
    marks: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A CSV of scores and comments from a person."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Grade on this Dask cluster.")
    ] = None,
    layout: Annotated[
        list[Reading] | None, typer.Option(help="How to read a download that has two readings.")
    ] = None,
    fresh: Fresh = False,
    pack: Packs = None,
    as_json: AsJson = False,
) -> None:
    """Grade a class. Run it again to go on after a stop, or to regrade what has changed."""
    from oracle.course.downloads.submissions import find_submissions
    from oracle.course.gradebook import Gradebook
    from oracle.course.marking.marks import read_marks
    from oracle.course.out_folder import OutFolder
    from oracle.grading.assignment import load_assignment
    from oracle.grading.classroom.cluster import cluster_pool
    from oracle.grading.classroom.pools import local_pool, sensible_jobs

    _check_options(submissions, out, gradebook, column, layout or [])
    announcements = sys.stderr if as_json else sys.stdout
    with prints_aside():
        loaded = load_assignment(assignment, pack or (), work=submissions)
        gc.freeze()  # all that is loaded stays, and Hypothesis would search it for garbage
        sheet = Gradebook(gradebook, loaded.title, column) if gradebook else None
        download = find_submissions(submissions, loaded, out, layout or ())
        typer.echo(download.describe(), file=announcements)
        given = read_marks(marks, loaded.problems, download.submissions) if marks else None
        out.mkdir(parents=True, exist_ok=True)
        count = len(download.submissions)
        jobs = min(jobs or sensible_jobs(count), count)
        inputs = [file for file in (gradebook, marks) if file]
        hidden = [submissions, out, *inputs]
        starting = (
            cluster_pool(loaded, scheduler)
            if scheduler
            else local_pool(loaded, download.sample_of_code(), hidden, jobs)
        )
        try:
            with starting as pool:
                students = _graded(download, pool, out, fresh)
            students, written = _write(
                students, download, pool, sheet, given, OutFolder(out, inputs)
            )
        except KeyboardInterrupt:
            warn("Stopped. Finished results are saved, and the same command goes on from there.")
            raise typer.Exit(_INTERRUPTED) from None

    typer.echo("\n".join([*_summary(students, download), *written]), file=announcements)
    if as_json:
        with (out / "results.json").open(encoding="utf-8") as results:
            shutil.copyfileobj(results, sys.stdout)
    complete = all(student.result.is_graded for student in students)
    raise typer.Exit(Exit.SUCCESS if complete else Exit.FAILED)


def _check_options(
    submissions: Path, out: Path, gradebook: Path | None, column: str | None, layout: list[Reading]
) -> None:
    for one, other in [(Reading.CANVAS, Reading.NAMES), (Reading.FOLDERS, Reading.SECTIONS)]:
        if one in layout and other in layout:
            raise OracleError(f"Give --layout {one} or --layout {other}, not both.")
    if column and not gradebook:
        raise OracleError("--column names a column of the gradebook, so it needs --gradebook.")
    if out.exists() and not out.is_dir():
        raise OracleError(f"{out} is a file, and --out needs a folder.")
    if out.resolve() == submissions.resolve():
        raise OracleError(f"{out} holds the submissions. Give --out a folder of its own.")
    if gradebook and gradebook.resolve() == (out / "grades.csv").resolve():
        raise OracleError(f"{gradebook} would be overwritten. Move it, or give another --out.")


def _graded(download: "Download", pool: "Pool", out: Path, fresh: bool) -> list["Student"]:
    from oracle.course.whole_class import grade_class
    from oracle.grading.classroom.saved import SavedResults

    for gap in pool.gaps:
        warn(gap)
    submissions, saved = download.submissions, SavedResults(out)
    finishing = grade_class(submissions, pool, saved, fresh)
    by_name = {x.result.student: x for x in with_progress(finishing, len(submissions), "Grading")}
    if saved.altered:
        warn(f"Saved results that had been altered were graded again: {saved.altered}.")
    # In the class's own order, so that no file depends on who happened to finish first.
    return [by_name[submission.student] for submission in submissions]


def _write(
    students: list["Student"],
    download: "Download",
    pool: "Pool",
    sheet: "Gradebook | None",
    marks: "list[Mark] | None",
    out: "OutFolder",
) -> tuple[list["Student"], list[str]]:
    """Write every file of the results. Returns the final results, and lines to print."""
    from oracle.course.feedback_zip import write_feedback
    from oracle.course.grade_files import adopt_unrecorded, write_grades, write_results
    from oracle.course.marking.copies import same_code
    from oracle.course.personal_flags import personal_flags
    from oracle.course.settling import settle, with_versions
    from oracle.grading.self_check import older_kit
    from oracle.reporting.classroom import ClassReport
    from oracle.reporting.marking import write_marking_page

    assignment = pool.key.assignment
    about = {
        "title": assignment.title,
        "protections": pool.protections,
        "not_graded": download.strays,
    }
    adopt_unrecorded(out)
    rows = sheet.rows_of(students) if sheet else {}
    marks, warnings = with_versions(marks, students, out)
    students, lateness = settle(students, assignment, marks, rows)
    marking, copies = write_marking_page(students, assignment, marks, out)
    write_results(about, students, out)
    write_grades(students, out)
    filled, to_check = sheet.fill(students, out) if sheet else (None, [])
    in_force = [sentence for sentence in pool.protections if sentence not in pool.gaps]
    flags = [*lateness, *older_kit(assignment), *personal_flags(pool.key, students, sheet)]
    notices = [*pool.gaps, *warnings, *_loose_ends(students, download), *to_check, *flags]
    report = ClassReport(out, assignment, in_force, notices)
    pages = [report.add(student.result, student.review) for student in students]
    copies["code"] = same_code({x.result.student: x.outline for x in students})
    lines = [*flags, f"Report: {report.finish(copies)}"]
    if marking:
        lines.append(f"Marking page: {marking}")
    for warning in warnings:
        warn(warning)
    if filled:
        lines += [f"Gradebook: {filled}", *(f"  {notice}" for notice in to_check)]
    lines += write_feedback(students, pages, assignment.title, rows, out)
    return students, lines + out.finish()


def _summary(students: list["Student"], download: "Download") -> list[str]:
    results = [student.result for student in students]
    scores = [result.score for result in results if result.score is not None]
    line = f"Graded {sum(result.is_graded for result in results)} of {len(results)} submissions"
    if reused := sum(student.reused for student in students):
        line += f" ({reused} from saved results)"
    if scores:
        line += f": mean {sum(scores) / len(scores):.2f} of {results[0].max_score:g} points"
    if 0 < len(scores) < len(results) and any(result.unmarked for result in results):
        line += f" among the {len(scores)} with a grade"
    listed = {
        "Unmarked, and so with no grade yet": [x.student for x in results if x.unmarked],
        "With a late penalty": [x.student for x in results if x.late_penalty],
    }
    faults = {
        problem.message: result.student
        for result in reversed(results)
        for problem in result.problems
        if problem.status == "ungraded"
    }
    return [
        f"{line}.",
        *(f"Ungraded, as for {student}: {cause}" for cause, student in faults.items()),
        *(f"{heading}: {'; '.join(who)}." for heading, who in listed.items() if who),
        *(f"For a person to grade, {x.result.student}: {x.review}" for x in students if x.review),
        *_loose_ends(students, download),
    ]


def _loose_ends(students: list["Student"], download: "Download") -> list[str]:
    from oracle.course.downloads.review import other_work

    return [
        *(f"Not graded, being nobody's submission: {stray}" for stray in download.strays),
        *(
            f"{folder} holds the same answers in several files, and one was graded. "
            "If they are different students', add --layout sections."
            for folder in download.crowded
        ),
        *(
            f"An answer of {student.result.student} is missing, and may be in {others[0]}."
            for student in students
            if not student.review
            and any(problem.status == "missing" for problem in student.result.problems)
            and (others := other_work(student.not_graded))
        ),
    ]
