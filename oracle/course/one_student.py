"""Grading one submission on its own, by the same code that grades a class."""

from dataclasses import replace
from pathlib import Path, PurePosixPath

from oracle.course.downloads.contents import scan
from oracle.course.downloads.submissions import one_submission
from oracle.course.downloads.unpacking import unpack
from oracle.course.marking.answers import answers
from oracle.errors import AssignmentError
from oracle.grading.assignment import Assignment
from oracle.grading.classroom.files import File, own_files
from oracle.grading.classroom.grader import confine, grade_submitted
from oracle.grading.key import Key
from oracle.grading.models.problem import is_model
from oracle.grading.results import SubmissionResult
from oracle.grading.submission import Grader, grader_of
from oracle.sandbox import Sandbox, confinement


def grade_one(key: Key, path: Path, handed_in_as: str | None = None) -> SubmissionResult:
    """Grade a folder, a zip, or one file, which may import the modules that lie beside it."""
    with Sandbox() as sandbox:
        return grade_in(sandbox, key.assignment, grader_of(key), path, handed_in_as)


def grade_in(
    sandbox: Sandbox,
    assignment: Assignment,
    grader: Grader,
    path: Path,
    handed_in_as: str | None = None,
) -> SubmissionResult:
    """Grade the work at `path` in a sandbox that has been started but not yet confined."""
    if path.is_dir():
        submission, modules = one_submission(path.resolve().name, own_files(path)), {}
    elif path.is_file():
        file = File(PurePosixPath(path.name), path.stat().st_size, path.read_bytes)
        submission, modules = one_submission(path.stem, [file]), _modules_imported(path)
        if is_model(path):
            from oracle.grading.models.handed_in import with_includes

            modules = with_includes(path, assignment.problems)
    else:
        raise AssignmentError(f"{path}: no such file or folder.")
    submitted = unpack(submission, assignment.problems)
    submitted = replace(submitted, contents={**modules, **submitted.contents})
    if handed_in_as is not None:
        submitted = replace(submitted, handed_in_as=handed_in_as)
    confine(sandbox, assignment)
    result = grade_submitted(assignment, grader, sandbox, submitted)
    notes = [*result.notes, *confinement.gaps()]
    if result.unmarked:
        given = answers(submission, result, assignment.problems)
        notes += [
            f"No answer to {name} was found in its place."
            for name in given
            if not given[name].found
        ]
    problems = [replace(x.for_student(), figures=[], shown=[]) for x in result.problems]
    return replace(result, problems=problems, notes=notes)


def _modules_imported(path: Path) -> dict[str, bytes]:
    """Return the file at `path`, and the modules beside it that it imports, directly or not."""
    beside = {x.stem: x for x in path.parent.glob("*.py") if x.is_file() and not x.is_symlink()}
    importers, contents = [path], {}
    for importer in importers:
        contents[importer.name] = data = importer.read_bytes()
        imported = scan(PurePosixPath(importer.name), data, ()).imported_modules
        importers += [beside.pop(module) for module in sorted(imported) if module in beside]
    return contents
