"""What `run_autograder` runs: grade the one submission, and write Gradescope's `results.json`."""

import json
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from oracle.course.gradescope.personal import ids_of_users, with_flags
from oracle.course.marking.late import is_late_on_gradescope, penalty_note
from oracle.course.one_student import grade_one
from oracle.grading.assignment import Assignment, load_assignment
from oracle.grading.classroom.bundles import bundled_packs
from oracle.grading.feedback import problem_text
from oracle.grading.key import prepare
from oracle.grading.results import ProblemResult, SubmissionResult
from oracle.sandbox import confinement


def gradescope_results(result: SubmissionResult) -> dict[str, Any]:
    # Gradescope's default format would read a student's words as HTML.
    formats = dict.fromkeys(["output_format", "test_output_format", "test_name_format"], "text")
    graded = [f"Graded: {result.file}"] if result.file else []
    tests = [
        {"name": problem.name, "number": str(number), "output": problem_text(problem)}
        | _scores(problem)
        for number, problem in enumerate(result.problems, start=1)
    ]
    output = "\n".join([*graded, *result.notes])
    return {"score": result.so_far.score, "output": output, **formats, "tests": tests}


def _scores(problem: ProblemResult) -> dict[str, Any]:
    if problem.status == "unmarked":  # its points are given in Gradescope's own manual grading
        return {}
    status = "passed" if problem.status == "passed" else "failed"
    return {"score": problem.score, "max_score": problem.max_score, "status": status}


def _with_penalty(result: SubmissionResult, assignment: Assignment, root: Path) -> SubmissionResult:
    if not (share := assignment.late_penalty):
        return result
    metadata = None
    with suppress(OSError, ValueError):
        metadata = json.loads((root / "submission_metadata.json").read_bytes())
    if (late := is_late_on_gradescope(metadata, assignment.due)) is None:
        print("The metadata does not tell whether this is late, so no penalty is taken.")
    notes = [*result.notes, penalty_note(share)]
    return replace(result, late_penalty=share, notes=notes) if late else result


def main(root: Path) -> None:
    """Grade the submission under `root`. What is printed goes to the course's staff alone."""
    source, gaps = root / "source", confinement.gaps()
    print(*gaps, sep="\n")
    key = prepare(load_assignment(source, bundled_packs(source), only_these_packs=True))
    ids = ids_of_users(root)
    result = with_flags(grade_one(key, root / "submission", next(iter(ids), "")), ids)
    if not result.is_graded:
        # With no results, Gradescope shows a failure of the autograder and not a zero.
        sys.exit("\n".join(x.message for x in result.problems if x.status == "ungraded"))
    for doubt in filter(None, (x.doubt for x in result.problems)):
        print(f"For a person to look at: {doubt}")
    result = _with_penalty(result, key.assignment, root)
    for_student = replace(result, notes=[note for note in result.notes if note not in gaps])
    (root / "results" / "results.json").write_text(json.dumps(gradescope_results(for_student)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
