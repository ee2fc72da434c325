"""Checking one's own function against a case, in this process."""

import linecache
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from oracle.api.arguments import require
from oracle.api.kits import Kit
from oracle.api.local_edits import edited_calls, editor_of
from oracle.api.lookup import find
from oracle.case import Case
from oracle.errors import SolverError
from oracle.grading.assignment import problem_from
from oracle.grading.feedback import problem_text, submission_text
from oracle.grading.key import ProblemKey
from oracle.grading.repair.suspects import with_suspects
from oracle.grading.results import ProblemResult, SubmissionResult
from oracle.grading.self_check import load_self_check
from oracle.grading.submission import grade_answer, grader_of
from oracle.grading.trials import Trial
from oracle.kernel.time_limit import time_limit
from oracle.sandbox import Batch, Call, Outcome, call
from oracle.sandbox.editing import Editor
from oracle.sandbox.figures import SHOWN
from oracle.sandbox.plain import from_plain, to_plain
from oracle.sandbox.rules import Watch


@dataclass(frozen=True, repr=False)
class Checked:
    """What `check` returns when the answer is right."""

    result: ProblemResult

    def __repr__(self) -> str:
        return f"{self.result.case}: {self.result.message}"

    def _repr_html_(self) -> str:
        from oracle.reporting.notebook import result_html

        return result_html(self.result)


class CheckFailed(AssertionError):
    """A wrong answer. `result` holds the counterexample and the mistake."""

    def __init__(self, result: ProblemResult) -> None:
        super().__init__(f"{result.case}\n{problem_text(result)}")
        self.result = result
        self._shown: list[str] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.result,)

    def _render_traceback_(self) -> list[str]:
        """Return what IPython shows in place of a traceback through the oracle's own code."""
        from oracle.reporting.notebook import display_failure

        if not self._shown:  # IPython asks again for its history, which must display nothing
            self._shown = display_failure(self.result)
        return self._shown


def check(
    case: str | Case,
    function: Callable[..., Any] | Any,
    /,
    *,
    outputs: str | Sequence[str] | None = None,
    parameters: Mapping[str, Any] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    examples: int | None = None,
    seed: int = 0,
) -> Checked:
    """Raise AssertionError, with the simplest failing input, unless `function` is right.

    The function runs in this process, with no limits: use it on code that you trust. Several
    threads may check at once.

    Args:
        case: A case, or its id.
        function: Your function, or a typed answer in its place.
        outputs: The outputs to judge, in the order in which they are returned. By default, all.
        parameters: A fixed value or a range `(low, high)` for each name, in place of the case's
            own.
        rtol, atol: The relative and the absolute error that is allowed.
        examples: How many inputs to try.
        seed: Seeds the inputs.

    >>> check("lecture.olg-demands", lambda w, R, beta: w / (1 + beta), outputs="c_young")
    lecture.olg-demands: Right on all 100 inputs.
    """
    __tracebackhide__ = True
    is_whole = isinstance(seed, Integral) and abs(int(seed)) < 1e300
    require(is_whole, "seed", "a whole number", seed)
    require(isinstance(outputs, Iterable | None), "outputs", "a name or a list of names", outputs)
    try:
        ranges = None if parameters is None else dict(parameters)
        are_names = all(isinstance(name, str) for name in ranges or ())
    except (TypeError, ValueError):
        are_names = False
    require(are_names, "parameters", "a dictionary from names to values or ranges", parameters)
    is_typed = not callable(function) or hasattr(function, "free_symbols")
    name = getattr(function, "__name__", "")
    table = {
        "variable" if is_typed else "function": name if name.isidentifier() else "answer",
        "outputs": [outputs]
        if isinstance(outputs, str)
        else None
        if outputs is None
        else [*outputs],
        "parameters": ranges,
        "rtol": rtol,
        "atol": atol,
        "examples": examples,
    }
    given = {setting: value for setting, value in table.items() if value is not None}
    key = ProblemKey(problem_from(find(case), given), int(seed))

    trials: list[Trial] = []
    result = grade_answer(key, _InProcess({key.problem.name: function}), trials)
    result = with_suspects([result], [trials])[0].for_student()
    if result.status != "passed":
        raise CheckFailed(result)
    return Checked(result)


def self_check(examples: str | Path | Kit, names: Mapping[str, Any]) -> None:
    """Print how a student's functions and typed answers do on a kit's stored examples.

    Every starter ends with this call.

    Args:
        examples: The path of a kit's `self_check.json`, or what `open_kit` returns.
        names: The student's work by name, as `globals()` gives it.

    >>> self_check("self_check.json", globals())  # doctest: +SKIP
    """
    require(isinstance(examples, str | PathLike | Kit), "examples", "the path of a file", examples)
    require(isinstance(names, Mapping), "names", "a dictionary, such as globals()", names)
    if isinstance(examples, Kit):
        key, cautions = examples.key, examples.cautions
    else:
        key, cautions = load_self_check(Path(examples))
    linecache.checkcache()  # rules are checked against the source, which may have been edited
    problems = grader_of(key)(_InProcess(names))
    print(submission_text(SubmissionResult("you", problems, notes=cautions)))


class _InProcess:
    """Trusted work, as the grader sees a sandbox session."""

    def __init__(self, names: Mapping[str, Any]) -> None:
        self.notes: list[str] = []
        self._names = names
        self._editors: dict[str, Editor | None] = {}

    def call(self, function: str, calls: Sequence[Call], timeout: float) -> Batch:
        if calls and calls[0].arguments.keys() == SHOWN.keys():
            return Batch("missing")
        watch = Watch(calls[0].rules if calls else None, function, self._names)
        watch.inspect(self._names.get(function))
        if watch.offence:
            return Batch("crashed", message=watch.offence)
        if watch.is_variable or not callable(self._names.get(function)):
            return Batch("missing", names=list(self._names))
        if calls[0].is_for_editor:
            if function not in self._editors:
                self._editors[function] = editor_of(self._names[function])
            return edited_calls(self._editors[function], calls, timeout)
        outcomes = []
        # Arguments that the grader has guessed or made up may keep a loop from ever ending.
        is_risky = calls[0].reading or calls[0].is_made_up
        with (
            suppress(SolverError),
            time_limit(timeout, function) if is_risky else nullcontext(),
        ):
            for request in calls:
                with watch.following():
                    outcomes.append(call(self._names[function], request))
                if watch.offence:
                    return Batch("crashed", message=watch.offence)
        return Batch("done" if len(outcomes) == len(calls) else "timeout", outcomes)

    def read(self, variable: str) -> Batch:
        if variable not in self._names:
            return Batch("missing", names=list(self._names))
        return Batch("done", [Outcome(from_plain(to_plain(self._names[variable])))])
