"""Grades a model file: at the file's own parameter values, and then at drawn ones."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product
from pathlib import PurePosixPath

from oracle.dynare import limits
from oracle.dynare.folder import Folder, model_text
from oracle.dynare.model_file import ModelFile
from oracle.dynare.reader import read_model_file
from oracle.dynare.solution import within_limits
from oracle.dynare.source import LimitError, ModelFileError, OutOfTimeError, SteadyStateError
from oracle.errors import OracleError, SolverError
from oracle.grading.models.attempt import Attempt, limits_for
from oracle.grading.models.diagnosis import Finding, diagnose, line_of
from oracle.grading.models.handed_in import ModelFiles
from oracle.grading.models.key import Example, ModelCheck, ModelKey
from oracle.grading.models.solved import Difference, Solved, solve, verdict_of
from oracle.grading.results import ProblemResult
from oracle.sandbox import Batch

_MOST_RENAMINGS = 24
_VERDICTS = {
    "unique": "has exactly one stable solution",
    "indeterminate": "has many stable solutions",
    "no-stable-solution": "has no stable solution",
}


def grade_model(key: ModelCheck, batch: Batch) -> ProblemResult:
    """Grade the file that `batch` holds. Without the key itself, only check that it is fit."""
    problem = key.problem
    if not (batch.outcomes and isinstance(work := batch.outcomes[0].value, ModelFiles)):
        return problem.result("missing", "")
    name, files = work.name, work.files
    try:
        with within_limits(key.timeout):
            file = read_model_file(model_text(files[name]), Folder(files=files))
    except OracleError as error:
        return _stopped(key, error)
    # Dynare would take the steady state from that file. We search for it instead.
    companion = f"{PurePosixPath(name).stem}_steadystate.m"
    if companion in files:
        file.steady_state_model = []
    try:
        result = _graded(key, file)
    except OracleError as error:
        result = _stopped(key, error)
    if companion in files and result.status != "passed":
        doubt = f"{companion} cannot be run here, and without it: {result.message}"
        return problem.result("ungraded", doubt)
    return result


def _stopped(key: ModelCheck, error: OracleError) -> ProblemResult:
    if isinstance(error, OutOfTimeError):
        return key.problem.result("timeout", f"Your file took more than {key.timeout:g} s.")
    verb = "passes a limit" if isinstance(error, LimitError) else "cannot be solved"
    line = line_of(error.line) if isinstance(error, ModelFileError) else {}
    return key.problem.result("error", f"Your file {verb}: {error}", **line)


def _graded(key: ModelCheck, file: ModelFile) -> ProblemResult:
    problem = key.problem
    if complaint := _undeclared("variable", key.names.variables, file.variables):
        return problem.result("wrong", complaint)
    if not isinstance(key, ModelKey):
        return _checked(key, file)
    attempt = Attempt(key, file, _shock_names(key, file))
    shocks = [] if key.periods else list(map(attempt.comparison.own_name, key.names.shocks))
    if complaint := _undeclared("shock", shocks, file.shocks):
        return problem.result("wrong", complaint)
    own, differences = attempt.at(Example({}, {}, key.base))
    if own.error and not isinstance(own.error, SolverError | SteadyStateError):
        raise own.error
    if own.error or differences:
        return _wrong(attempt, key.base, own, differences)
    results = (_at_drawn_values(replace(attempt, names=x)) for x in _namings(attempt, own))
    first = next(results)
    return (
        next((x for x in results if x.status == "passed"), first)
        if first.status != "passed"
        else first
    )


def _checked(key: ModelCheck, file: ModelFile) -> ProblemResult:
    """Return the result of a self-check, which awards and withholds no points for the figures."""
    if error := solve(file, limits_for(key, limits.VARIABLES), key.timeout).error:
        return _stopped(key, error)
    doubts = [
        _undeclared("shock", key.names.shocks, file.shocks),
        _undeclared("parameter", key.names.parameters, file.parameters),
        "Its figures are not judged, so perhaps wrong. Only grading can tell.",
    ]
    result = key.problem.result(
        "passed", "Your file can be solved.", advice=[*filter(None, doubts)]
    )
    return replace(result, score=0, max_score=0)


def _undeclared(kind: str, wanted: Sequence[str], declared: Sequence[str]) -> str:
    if not (absent := [name for name in wanted if name not in declared]):
        return ""
    folded = {name.lower(): name for name in declared if name not in wanted}
    near = [folded[name.lower()] for name in absent if name.lower() in folded]
    hint = f' It has "{near[0]}": capitals matter.' if near else " Use the names of the problem."
    return f"Your file declares no {kind}{'s' if absent[1:] else ''} {_listed(absent)}.{hint}"


def _shock_names(key: ModelKey, file: ModelFile) -> dict[str, str]:
    """Return the student's name for a shock, where only one can be meant."""
    absent = [name for name in key.names.shocks if name not in file.shocks]
    spare = [name for name in file.shocks if name not in key.file.shocks]
    return {absent[0]: spare[0]} if len(absent) == len(spare) == 1 else {}


def _namings(attempt: Attempt, own: Solved) -> Iterator[Mapping[str, str]]:
    """Yield ways to match each parameter that the file lacks with one of the same value."""
    key, values = attempt.key, own.parameters
    absent = [name for name in key.names.parameters if name not in values]
    spare = [name for name in values if name not in key.file.parameters]
    choices = [
        [x for x in spare if math.isclose(values[x], key.base.parameters[name], rel_tol=1e-9)]
        or [name]
        for name in absent
    ]
    namings = [x for x in islice(product(*choices), 10_000) if len(set(x)) == len(x)]
    for naming in namings[:_MOST_RENAMINGS] or [tuple(absent)]:
        yield {**attempt.names, **dict(zip(absent, naming, strict=True))}


def _at_drawn_values(attempt: Attempt) -> ProblemResult:
    key = attempt.key
    failing = next((example for example in key.examples if not attempt.passes(example)), None)
    if failing is None:
        return key.problem.result("passed", "Your model agrees with the key.")
    example = next((x for x in key.singles.values() if not attempt.passes(x)), failing)
    own, differences = attempt.at(example)
    moved = {attempt.comparison.own_name(name): value for name, value in example.moved.items()}
    names = _listed(list(moved))
    if complaint := _undeclared("parameter", list(moved), attempt.file.parameters):
        finding = Finding([complaint])
    else:
        finding = diagnose(attempt, example.solved, own, differences, tries_repairs=False)
    formula = f"Work out by a formula whatever depends on {names}."
    return key.problem.result(
        "wrong",
        f"Your model is right at your own parameter values, but not at another value of {names}.",
        share=_share(key, differences) if own.runs else 0,
        advice=[*finding.advice, formula],
        counterexample=moved,
        mistake="A number stands where a parameter, or a formula in the parameters, belongs.",
        **line_of(finding.line),
    )


def _wrong(
    attempt: Attempt, right: Solved, own: Solved, differences: Sequence[Difference]
) -> ProblemResult:
    key, finding = attempt.key, diagnose(attempt, right, own, differences)
    details = {"mistake": finding.mistake, "suspect": finding.suspect, **line_of(finding.line)}
    if own.error:
        message = f"Your model cannot be solved: {own.error}"
        return key.problem.result("wrong", message, advice=finding.advice, **details)
    figures = [[f"{x:.5g}" for x in run.steady_state.values()] for run in own.runs]
    message = " ".join(dict.fromkeys(map(_sentence, differences)))
    return key.problem.result(
        "wrong",
        message,
        share=_share(key, differences),
        advice=finding.advice,
        answers_digest=hashlib.sha256(repr([message, figures]).encode()).hexdigest()[:16],
        **details,
    )


def _share(key: ModelKey, differences: Sequence[Difference]) -> float:
    """Half of the points are for the steady state, unless it is all zeros, as in a linear model."""
    counts = any(abs(run.steady_state[x]) > 1e-12 for run in key.base.runs for x in key.variables)
    return 0.5 if counts and all(one.part != "steady state" for one in differences) else 0


def _sentence(difference: Difference) -> str:
    part, variables, key, own, shock = difference
    if part == "command":
        wanted = "a perfect-foresight path" if key.path else "stoch_simul"
        return f"The problem asks for {wanted}, and your file does not run that."
    if part == "verdict":
        return f"Your model {_VERDICTS[str(verdict_of(own))]}, unlike the problem's."
    subject = {"steady state": "steady state is", "paths": "paths are"}.get(part)
    return f"Your {subject or f'responses to {shock} are'} wrong for {_listed(variables)}."


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if names[8:] else "")
