"""What grading finds, as plain records. `results.json` holds them as they are."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

from oracle.errors import harmless

RESULTS_FORMAT = 1
Status = Literal["passed", "wrong", "error", "timeout", "missing", "ungraded", "unmarked"]


class _Text:
    """A record that may quote a student, and holds nothing that a terminal or a page obeys."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, str):
                object.__setattr__(self, name, harmless(value))
            elif isinstance(value, list):
                value[:] = [harmless(x) if isinstance(x, str) else x for x in value]


@dataclass(frozen=True)
class OutputResult(_Text):
    """One output: whether it is right on every input, and its values at the counterexample."""

    name: str
    right: bool
    got: str = ""
    #: Empty where the output is right at the counterexample.
    expected: str = ""


@dataclass(frozen=True)
class Suspect(_Text):
    """A line of a student's work, cut around the part where the slip is."""

    before: str
    part: str
    after: str
    #: What in place of `part` makes the answer right. Only the instructor may see it.
    repair: str = field(default="", repr=False)
    #: Where the part starts.
    line: int | None = None
    cell: int | None = None
    #: The student's module that holds the line, if their main file does not.
    file: str = ""
    #: Suspects with the same number are mended together. Each number is a repair of its own.
    alternative: int = 0
    #: The outputs that the repair makes right, if it leaves others wrong.
    mends: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Personal(_Text):
    """The id that a student entered for their personal numbers, and the answer that they gave."""

    id: str
    answer: Any = None


@dataclass(frozen=True)
class ProblemResult(_Text):
    """One problem's grade. `message` tells all but the mistake, and ends with the `advice`."""

    case: str
    status: Status
    score: float | None
    max_score: float
    message: str
    counterexample: dict[str, Any] | None = None
    mistake: str | None = None
    #: The student's function or variable.
    name: str = ""
    typed: bool = False
    outputs: list[OutputResult] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)
    #: The same for two students exactly when they gave the same wrong answers.
    answers_digest: str | None = None
    #: Where the slip is, counted from 1. In a notebook, `line` counts within the `cell`.
    line: int | None = None
    cell: int | None = None
    suspect: Suspect | None = None
    other_suspects: list[Suspect] = field(default_factory=list)
    personal: Personal | None = None
    #: For a missing answer, the student's own names that may have been meant for it.
    defined_instead: list[str] = field(default_factory=list)
    #: Whether a person gave the `score`, and what the grader had given.
    marked: bool = False
    automatic_score: float | None = None
    #: A person's words to the student.
    comment: str | None = None
    #: What the code drew for a person to mark, as PNG in base 64.
    figures: list[str] = field(default_factory=list)
    #: Why a person must decide whether the answer breaks its problem's `forbid`.
    doubt: str | None = None
    #: For a wrong function, on how many inputs it is wrong, and of how many.
    wrong_inputs: int | None = None
    inputs: int | None = None
    #: For a person to mark, each figure that a script showed, after the line that showed it.
    shown: list[Any] = field(default_factory=list)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        outputs = [OutputResult(**output) for output in data.get("outputs", [])]
        suspect = Suspect(**data["suspect"]) if data.get("suspect") else None
        data = data | {"personal": Personal(**data["personal"]) if data.get("personal") else None}
        others = [Suspect(**x) for x in data.get("other_suspects", [])]
        parts = {"outputs": outputs, "suspect": suspect, "other_suspects": others}
        return cls(**_known(cls, data | parts))

    @property
    def suspects(self) -> list[Suspect]:
        return [self.suspect, *self.other_suspects] if self.suspect else []

    def for_student(self) -> Self:
        """Return the result without its repairs."""
        bare = [replace(x, repair="") for x in self.suspects]
        return replace(self, suspect=bare[0], other_suspects=bare[1:]) if bare else self


@dataclass(frozen=True)
class SubmissionResult(_Text):
    student: str
    problems: list[ProblemResult]
    #: The file that was graded.
    file: str = ""
    #: What the instructor and the student should know, such as a cell that could not run.
    notes: list[str] = field(default_factory=list)
    #: The share of the total that is lost for being late.
    late_penalty: float = 0.0
    #: The error of each statement that was skipped, as its note ends.
    errors: list[str] = field(default_factory=list)

    @property
    def score(self) -> float | None:
        """The total after any penalty, or None while a problem is ungraded or unmarked."""
        scores = [problem.score for problem in self.problems if problem.score is not None]
        total = round(sum(scores) * (1 - self.late_penalty), 9)
        return total if len(scores) == len(self.problems) else None

    @property
    def is_graded(self) -> bool:
        """Whether the grader has done its own part, with no fault."""
        return all(x.score is not None or x.status == "unmarked" for x in self.problems)

    @property
    def unmarked(self) -> list[str]:
        return [problem.name for problem in self.problems if problem.status == "unmarked"]

    @property
    def so_far(self) -> Self:
        """The result without the problems that a person has yet to mark."""
        return replace(self, problems=[x for x in self.problems if x.status != "unmarked"])

    @property
    def max_score(self) -> float:
        return round(sum(problem.max_score for problem in self.problems), 9)

    @property
    def passed(self) -> bool:
        return all(problem.status in ("passed", "unmarked") for problem in self.problems)

    def to_json(self) -> dict[str, Any]:
        totals = {"student": self.student, "score": self.score, "max_score": self.max_score}
        return totals | _plain(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        problems = [ProblemResult.from_json(problem) for problem in data["problems"]]
        return cls(**_known(cls, data | {"problems": problems}))


def _plain(value: Any) -> Any:
    """Return records as dictionaries. `asdict` takes far longer, as it copies every value."""
    if isinstance(value, _Text):
        return {name: _plain(x) for name, x in vars(value).items()}
    return list(map(_plain, value)) if type(value) is list else value


def _known(record: Any, data: dict[str, Any]) -> dict[str, Any]:
    return {entry.name: data[entry.name] for entry in fields(record) if entry.name in data}
