"""What verification finds, as plain records."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

Topic = Literal["routes", "printed", "erratum", "property", "mistake", "report"]


@dataclass(frozen=True)
class Check:
    kind: Topic
    name: str
    passed: bool
    #: What went wrong; for a check that passed, its evidence.
    detail: str = ""
    inputs: int = 0


@dataclass(frozen=True)
class Comparison:
    """One output at the defaults, and the fewest digits on which the routes agree anywhere."""

    output: str
    symbolic: str
    numeric: str = ""
    printed: str = ""
    digits: int | None = None


@dataclass(frozen=True)
class Verification:
    id: str
    checks: list[Check]
    comparisons: list[Comparison] = field(default_factory=list)
    #: What would make the case stronger. These fail nothing.
    warnings: list[str] = field(default_factory=list)
    #: Processor time.
    seconds: float = 0.0
    #: What makes the case's text unfit to hand out. These fail nothing either.
    wording: list[str] = field(default_factory=list)
    #: Why the case, or a part of it, is a result and no exercise.
    as_exercise: str = ""

    @property
    def notes(self) -> list[str]:
        return [*self.warnings, *self.wording]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def failures(self) -> list[str]:
        return [
            f"{x.kind}: {x.name} {x.detail}"
            if x.kind == "routes"
            else f'{x.kind}: The check "{x.name}" fails. {x.detail}'
            for x in self.checks
            if not x.passed
        ]

    def of(self, kind: Topic) -> list[Check]:
        return [check for check in self.checks if check.kind == kind]

    def to_json(self) -> dict[str, Any]:
        checks = [asdict(check) for check in self.checks]
        return {"id": self.id, "passed": self.passed, "checks": checks, "warnings": self.notes}


def at(arguments: str) -> str:
    """How a sentence about one input begins."""
    return f"At {arguments}, " if arguments else "Here "
