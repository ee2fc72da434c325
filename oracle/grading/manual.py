"""A problem that a person marks: an essay, a proof or a plot."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from oracle.case import Case
from oracle.errors import OracleError
from oracle.grading.problem import Problem
from oracle.grading.results import ProblemResult, Status
from oracle.sandbox import Batch, Call
from oracle.sandbox.figures import SHOWN
from oracle.sandbox.plain import Picture

_KEYS = ("manual", "statement", "points")
_MAX_FIGURES, _MAX_SHOWN = 10, 20
_DRAWING_SECONDS = 30


@dataclass(kw_only=True, eq=False, repr=False)
class ManualCase(Case):
    """What pages and kits show of a manual problem."""

    def stated_outputs(self) -> Any:
        return {"answer": "text or a figure"}


@dataclass(frozen=True)
class ManualProblem(Problem):
    def result(self, status: Status = "unmarked", message: str = "", **_: Any) -> ProblemResult:
        """Return an unmarked record, whatever was found: even a zero is a person's to give."""
        return replace(super().result("unmarked", "A person will mark this."), score=None)


@dataclass(frozen=True)
class ManualKey:
    """Stands among the keys for a problem that has none."""

    problem: ManualProblem
    fault: None = None


def manual_problem(table: Mapping[str, Any]) -> ManualProblem:
    """Return the problem of a `[[problem]]` table."""
    for other in (key for key in table if key not in _KEYS):
        raise OracleError(f'"{other}" does not go with "manual".')
    name = unicodedata.normalize("NFKC", table["manual"])
    case = ManualCase(f"manual.{name}", title=name, statement=table.get("statement", ""))
    return ManualProblem(case, name, ["answer"], points=float(table.get("points", 1)))


def unmarked(
    problem: Problem, variable: Batch, call: Callable[[str, Sequence[Call], float], Batch]
) -> ProblemResult:
    """Return the problem's record, with the figures in `variable` and those a script showed."""
    values = [outcome.value for outcome in variable.outcomes]
    values = [x for value in values for x in (value if isinstance(value, list) else [value])]
    figures = [value.png for value in values if isinstance(value, Picture)]
    shown = []
    for outcome in call(problem.name, [Call(SHOWN)], _DRAWING_SECONDS).outcomes:
        for pair in outcome.value[:_MAX_SHOWN] if isinstance(outcome.value, list) else ():
            match pair:
                case [int(line), Picture(png=png)]:
                    shown.append([line, png])
    return replace(problem.result("unmarked", ""), figures=figures[:_MAX_FIGURES], shown=shown)
