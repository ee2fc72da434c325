"""`pytest assignment.toml --submission FILE`: one item for each problem.

pytest loads this in every project, so it imports the oracle only once it has an assignment.
"""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from oracle.errors import OracleError

if TYPE_CHECKING:
    from oracle.grading.results import SubmissionResult


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("oracle").addoption(
        "--submission", metavar="FILE", help="the work to grade against an assignment.toml"
    )


def pytest_load_initial_conftests(parser: pytest.Parser, args: list[str]) -> None:
    # So common a name is left free for other projects' own options.
    if any(argument.startswith("--submission") for argument in args):
        parser.getgroup("oracle").addoption("--pack", action="append", metavar="DIR")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix != ".toml":
        return None
    signs = (
        file_path.name == "assignment.toml",
        parent.session.isinitpath(file_path),
        parent.config.getoption("submission") is not None,
    )
    return AssignmentFile.from_parent(parent, path=file_path) if sum(signs) >= 2 else None


class AssignmentFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        from oracle.grading.key import Key, prepare
        from oracle.grading.self_check import load_for_student

        submission = self.config.getoption("submission")
        if submission is None:
            raise self.CollectError("Name the work to grade with --submission FILE.")
        self._submission = self.config.invocation_params.dir / submission
        if not self._submission.exists():
            raise self.CollectError(f"{submission}: no such file.")
        try:
            packs = self.config.getoption("pack", None) or ()
            loaded, cautions = load_for_student(self.path, self._submission, packs)
            self._key = loaded if isinstance(loaded, Key) else prepare(loaded)
        except OracleError as error:
            raise self.CollectError(str(error)) from None
        for caution in cautions:
            self.warn(pytest.PytestWarning(caution))
        names = [problem.name for problem in self._key.assignment.problems]
        for index, name in enumerate(names):
            label = name if names.count(name) == 1 else f"{name}-{index + 1}"
            yield ProblemItem.from_parent(self, name=label, index=index)

    @cached_property
    def graded(self) -> "SubmissionResult":
        from oracle.course.one_student import grade_one

        return grade_one(self._key, self._submission)


class ProblemItem(pytest.Item):
    parent: AssignmentFile

    def __init__(self, *, index: int, **node: Any) -> None:
        super().__init__(**node)
        self._index = index

    def runtest(self) -> None:
        from oracle.grading.feedback import problem_text

        try:
            graded = self.parent.graded
        except OracleError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        result = graded.problems[self._index]
        self.user_properties += [("score", result.score), ("max_score", result.max_score)]
        if result.status == "unmarked":
            pytest.skip(result.message)
        if result.status != "passed":
            notes = [f"Note: {note}" for note in graded.notes]
            pytest.fail("\n".join([problem_text(result), *notes]), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name
