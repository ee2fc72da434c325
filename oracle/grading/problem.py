"""One problem of an assignment: a case, and what the instructor asks of it."""

import keyword
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from oracle.case import Case
from oracle.case.case import USUAL_RTOL
from oracle.case.parameters import DrawingRange
from oracle.grading.results import ProblemResult, Status


@dataclass(frozen=True)
class Problem:
    """A case as an assignment sets it. Settings left at None are the case's own."""

    case: Case
    #: The student's function, or their variable if the answer is `typed`.
    name: str
    outputs: Sequence[str]
    typed: bool = False
    points: float = 1.0
    rtol: float | None = None
    atol: float | None = None
    examples: int | None = None
    timeout: float | None = None
    #: In place of the case's drawing ranges. A fixed value is a list of one.
    ranges: Mapping[str, DrawingRange] = field(default_factory=dict)
    #: What the answer may not use, and the course's own modules, which may use it on its behalf.
    forbid: Sequence[str] = ()
    course_modules: Sequence[str] = ()
    #: Whether each student has an input of their own.
    personal: bool = False
    #: The names that the assignment asks for, none of which is a slip for another.
    asked: Sequence[str] = ()

    @property
    def fixed(self) -> dict[str, Any]:
        return {name: x[0] for name, x in self.ranges.items() if isinstance(x, list)}

    @property
    def arguments(self) -> list[str]:
        """The parameters of the student's function, in order."""
        return [*self.case.specs, "rng"] if self.case.random else [*self.case.specs]

    @property
    def lenient(self) -> set[str]:
        """The outputs for which neither the assignment nor the case sets a tolerance."""
        if self.case.rtol is not USUAL_RTOL or self.rtol is not None:
            return set()
        unset = (name for name in self.outputs if self.case.outputs[name].rtol is None)
        return {name for name in unset if self.atol_of(name) is None}

    def rtol_of(self, output: str) -> float:
        choices = (self.rtol, self.case.outputs[output].rtol, self.case.rtol)
        return float(next(rtol for rtol in choices if rtol is not None))

    def atol_of(self, output: str) -> float | None:
        return self.case.outputs[output].atol if self.atol is None else self.atol

    def result(
        self,
        status: Status,
        message: str,
        *,
        right: int = 0,
        advice: Sequence[str] = (),
        **details: Any,
    ) -> ProblemResult:
        """The record of an answer with this many `right` outputs."""
        share = 1 if status == "passed" else right / len(self.outputs)
        return ProblemResult(
            self.case.id,
            status,
            None if status == "ungraded" else round(self.points * share, 9),
            round(self.points, 9),
            " ".join([message, *advice]),
            name=self.name,
            typed=self.typed,
            advice=list(advice),
            **details,
        )

    def missing(self, defined: Sequence[str]) -> ProblemResult:
        """The record of a submission that lacks this function or variable."""
        wanted = self.name if self.typed else f"{self.name}({', '.join(self.arguments)})"
        defined = [name for name in defined if name not in self.asked]
        folded = {name.lower(): name for name in defined}
        words = set(self.name.lower().split("_"))
        similar = get_close_matches(self.name.lower(), folded, n=1, cutoff=0.7) or [
            name for name in folded if words <= set(name.split("_"))
        ]
        hint = f' It defines "{folded[similar[0]]}": is that a slip of the name?' if similar else ""
        noun = "variable" if self.typed else "function"
        instead = [folded[x] for x in similar] or ([] if self.typed else list(defined[:20]))
        message = f"Your submission has no {noun} {wanted}.{hint}"
        return self.result("missing", message, defined_instead=instead)


def python_name(text: str) -> str:
    """Return a valid Python name: `example_2_4` for `example-2.4`, and `lambda_` for `lambda`."""
    name = re.sub(r"\W|^(?=\d)", "_", text)
    return f"{name}_" if keyword.iskeyword(name) else name
