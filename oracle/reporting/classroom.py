"""The class report: one page for the instructor, and one for each student."""

import hashlib
import re
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from oracle.course.out_folder import OutFolder
from oracle.grading.assignment import Assignment
from oracle.grading.manual import ManualProblem
from oracle.grading.problem import Problem
from oracle.grading.results import ProblemResult, SubmissionResult, Suspect
from oracle.reporting.pages import render

BINS = 10
# With fewer students, that nobody passed a problem says little about the problem.
TELLING_CLASS = 5
_REQUEST = re.compile(
    r"(?:^|(?<=[.?])\s+)(?:Find|Give|Return|Compute|Derive|Say|Write|Solve|Decide|What|Which)\b"
)
_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # names that Windows reserves


@dataclass(frozen=True, slots=True)
class _Row:
    student: str
    page: str
    score: float | None
    #: Each problem's status and score.
    cells: tuple[tuple[str, float | None], ...]
    #: The grader's own score for each problem, by index, where a person has set another.
    automatic: Mapping[int, float]
    late_penalty: float

    @property
    def is_unmarked(self) -> bool:
        return any(status == "unmarked" for status, _ in self.cells)


@dataclass
class _Tally:
    """How the class did on one problem."""

    problem: Problem
    statuses: Counter[str] = field(default_factory=Counter)
    _named: dict[str, list[_Row]] = field(default_factory=dict)
    _alike: dict[str, tuple[str, list[_Row]]] = field(default_factory=dict)
    _repaired: dict[Any, tuple[ProblemResult, list[_Row]]] = field(default_factory=dict)

    def count(self, result: ProblemResult, row: _Row) -> None:
        self.statuses[result.status if result.automatic_score is not None else _status(result)] += 1
        edit = frozenset(_edit(x) for x in result.suspects if x.repair and not x.alternative)
        if edit:
            self._repaired.setdefault(edit, (result, []))[1].append(row)
        if result.mistake:
            self._named.setdefault(result.mistake, []).append(row)
        elif result.answers_digest and not edit:
            self._alike.setdefault(result.answers_digest, (result.message, []))[1].append(row)

    @property
    def is_manual(self) -> bool:
        return isinstance(self.problem, ManualProblem)

    @property
    def mistakes(self) -> list[tuple[str, list[_Row]]]:
        """Each named mistake with its students, the commonest first."""
        return sorted(self._named.items(), key=lambda group: -len(group[1]))

    @property
    def repairs(self) -> list[tuple[ProblemResult, list[_Row]]]:
        """Students whom the same edit mends, with the first one's result, the commonest first."""
        return sorted(self._repaired.values(), key=lambda group: -len(group[1]))

    @property
    def groups(self) -> list[tuple[str, list[_Row]]]:
        """Students who gave the same unnamed wrong answers, with what those were."""
        shared = [group for group in self._alike.values() if len(group[1]) > 1]
        return sorted(shared, key=lambda group: -len(group[1]))


class ClassReport:
    """Writes each student's page as their result is added, and keeps only a row of it.

    `notices` are sentences for the instructor's eye, such as a file that was not graded.
    """

    def __init__(
        self,
        out: OutFolder,
        assignment: Assignment,
        protections: Sequence[str] = (),
        notices: Sequence[str] = (),
    ) -> None:
        self._out, self._assignment = out, assignment
        self._protections, self._notices = protections, notices
        self._tallies = [_Tally(problem) for problem in assignment.problems]
        self._rows: list[_Row] = []
        self._pages: set[str] = set()
        self._faults: dict[str, list[_Row]] = {}
        self._reviews: list[tuple[_Row, str]] = []
        self._remarks: dict[str, list[_Row]] = {}
        self._misnamed: dict[str, list[_Row]] = {}

    def add(self, result: SubmissionResult, review: str | None = None) -> Path:
        """Add a student. `review` says why a person must give their grade."""
        cells = tuple((_status(problem), problem.score) for problem in result.problems)
        scores = enumerate(problem.automatic_score for problem in result.problems)
        automatic = {index: score for index, score in scores if score is not None}
        page = self._page_for(result.student)
        row = _Row(result.student, page, result.score, cells, automatic, result.late_penalty)
        self._rows.append(row)
        for tally, problem in zip(self._tallies, result.problems, strict=True):
            tally.count(problem, row)
            if problem.status == "ungraded":
                self._faults.setdefault(f"{problem.name}: {problem.message}", []).append(row)
        if review:
            self._reviews.append((row, review))
        for remark in _remarks(result):
            self._remarks.setdefault(remark, []).append(row)
        for sentence in _misnamed(result):
            self._misnamed.setdefault(sentence, []).append(row)
        problems = list(zip(self._assignment.problems, result.problems, strict=True))
        context = {"title": self._assignment.title, "result": result, "problems": problems}
        return self._write(row.page, "student", review=review, as_assigned=_as_assigned, **context)

    def finish(self, copies: Mapping[str, Sequence[Sequence[str]]] = {}) -> Path:
        """Write the instructor's page. `copies` lists groups of students under what they share."""
        rows = {row.student: row for row in self._rows}
        scores = [row.score for row in self._rows if row.score is not None]
        most = sum(problem.points for problem in self._assignment.problems)
        bins = Counter(min(int(BINS * x / most + 1e-9), BINS - 1) if most else 0 for x in scores)
        unpassed = [
            f"Nobody passed {tally.problem.name}. Check its name, statement and tolerance."
            for tally in self._tallies
            if len(self._rows) >= TELLING_CLASS and not tally.statuses["passed"]
            if not tally.is_manual
        ]
        return self._write(
            "index.html",
            "class",
            title=self._assignment.title,
            seed=self._assignment.seed,
            rows=sorted(self._rows, key=lambda row: row.student.casefold()),
            tallies=self._tallies,
            most=most,
            mean=statistics.fmean(scores) if scores else None,
            median=statistics.median(scores) if scores else None,
            histogram=[bins[i] for i in range(BINS)],
            faults=self._faults,
            reviews=self._reviews,
            notices=[*self._notices, *unpassed],
            misnamed=self._misnamed,
            copies=[(x, [rows[name] for name in group]) for x in copies for group in copies[x]],
            remarks=self._remarks,
            protections=self._protections,
        )

    def _write(self, name: str, template: str, **context: Any) -> Path:
        return self._out.write(name, render(template, **context).encode(errors="replace"))

    def _page_for(self, student: str) -> str:
        """A name that is safe on any file system, including those that ignore case."""
        stem = re.sub(r"[^A-Za-z0-9_-]+", "-", student).strip("-")[:80]
        while stem != student or stem.lower() in self._pages or _DEVICE.fullmatch(stem):
            student = stem = f"{stem}-{hashlib.sha256(ascii(student).encode()).hexdigest()[:6]}"
        self._pages.add(stem.lower())
        return f"feedback/{stem}.html"


def _status(result: ProblemResult) -> str:
    return "marked" if result.marked else result.status


def _edit(suspect: Suspect) -> tuple[str, ...]:
    """Return what a repair takes out and puts in, whatever the spacing and the rest of the line."""
    old, new = (re.findall(r"[\w.]+|\*\*|\S", x) for x in (suspect.part, suspect.repair))
    changes = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    # The student's own names differ, so a change of signs alone keeps its neighbours.
    found = tuple(f"{old[a:b]}{new[c:d]}" for tag, a, b, c, d in changes if tag != "equal")
    return found if re.search(r"[^\W\d]", "".join(found)) else (*old, *found)


def _remarks(result: SubmissionResult) -> list[str]:
    if all(problem.status == "missing" for problem in result.problems):
        return ["Nothing that the assignment asks for was found.", *result.notes]
    slow = [f"{x.name} ran out of time." for x in result.problems if x.status == "timeout"]
    return [*slow, *result.notes]


def _misnamed(result: SubmissionResult) -> list[str]:
    """Return a sentence for each missing answer that may be there under another name."""
    asked = {problem.name for problem in result.problems}
    return [
        f"{problem.name} is missing, but the submission defines {', '.join(others[:5])}."
        for problem in result.problems
        if not problem.marked
        if (others := [name for name in problem.defined_instead if name not in asked])
    ]


def _as_assigned(problem: Problem) -> str:
    """Return the statement. If it asks for more than was assigned, its request is replaced."""
    outputs = problem.case.outputs
    if len(problem.outputs) == len(outputs):
        return problem.case.statement
    setting = _REQUEST.split(problem.case.statement, maxsplit=1)[0]
    asked = "\n".join(f"- `{name}`: {outputs[name].about}" for name in problem.outputs)
    return f"{setting}\n\nYou were asked for:\n\n{asked}"
