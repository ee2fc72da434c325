"""The results of a .mod file: its steady state, verdict, impulse responses and moments."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oracle.dynare.model_file import ModelFile
from oracle.dynare.reader import read_model_file
from oracle.dynare.source import ModelFileError
from oracle.solvers.dsge.linearisation import Determinacy
from oracle.solvers.dsge.moments import lower_cholesky
from oracle.solvers.dsge.perturbation import FirstOrderSolution, perturb
from oracle.solvers.dsge.steady_state import find_steady_state, worst_miss

_STEADY_STATE_TOLERANCE = 1e-5  # Dynare's, so that both accept the same rounded figures


@dataclass(frozen=True)
class DynareResults:
    """`irf` and `std` are empty unless the verdict is "unique". A unit root makes a `std` NaN.

    They cover every variable; `listed` holds those that `stoch_simul` names, or else all.
    `notes` say where Dynare would have done something else.
    """

    verdict: Determinacy
    steady_state: Mapping[str, float]
    irf: Mapping[str, Mapping[str, NDArray]]
    std: Mapping[str, float]
    listed: Sequence[str]
    long_names: Mapping[str, str]
    notes: Sequence[str]
    solution: FirstOrderSolution


def solve_dynare(text: str) -> DynareResults:
    """Solve the text of a .mod file to first order.

    >>> results = solve_dynare('''
    ...     var y; varexo e;
    ...     model; y = 1 + 0.6 * y(-1) + e; end;
    ...     shocks; var e; stderr 2; end;
    ...     stoch_simul(order=1, irf=3);''')
    >>> results.verdict, results.irf["e"]["y"], round(results.std["y"], 9)
    ('unique', array([2.  , 1.2 , 0.72]), 2.5)
    """
    file = read_model_file(text)
    _check_is_complete(file)
    request = file.request
    for assignment in file.steady_state_model:
        assignment.run(file.values)
        if not np.isfinite(value := file.values[assignment.name]):
            raise ModelFileError(assignment.line, f'"{assignment.name}" comes out as {value}.')

    system = file.system(file.equations_without("static"), file.values)
    present = {name for name, _ in system.occurrences}
    if absent := [name for name in file.variables if name not in present]:
        raise ModelFileError(None, f'The variable "{absent[0]}" appears in no equation.')
    covariance = np.array(
        [file.covariances.get(frozenset([a, b]), 0.0) for a in file.shocks for b in file.shocks]
    ).reshape(len(file.shocks), len(file.shocks))
    solution = perturb(system, _steady_state(file), covariance, request.div)
    if request.in_logs:
        solution = solution.in_logs()
    solved = solution.verdict == "unique"
    return DynareResults(
        verdict=solution.verdict,
        steady_state=solution.steady_state,
        irf=_responses(file, solution) if solved and request.periods else {},
        std=solution.std(request.hp_filter) if solved else {},
        listed=request.variables or file.variables,
        long_names=file.long_names,
        notes=file.notes,
        solution=solution,
    )


def _check_is_complete(file: ModelFile) -> None:
    if not file.equations:
        raise ModelFileError(None, "The file has no model block with an equation.")
    for tag in ("static", "dynamic"):
        if (count := len(file.equations_without(tag))) != len(file.variables):
            problem = f"the model has {count} equation(s) for {len(file.variables)} variable(s)."
            raise ModelFileError(file.equations[0].line, problem)


def _steady_state(file: ModelFile) -> NDArray:
    equations = file.equations_without("dynamic")
    system, labels = file.system(equations, file.values), [e.label for e in equations]
    start = np.array([file.values[name] for name in file.variables])
    if not file.checks_steady_state and (file.steady_state_model or start.any()):
        return start
    if not file.steady_state_model:
        return find_steady_state(system, start, labels)
    if not np.all(np.abs(system.at_rest(start)) <= _STEADY_STATE_TOLERANCE):
        miss = worst_miss(system, start, labels)
        problem = f"steady_state_model gives no steady state: {miss}."
        raise ModelFileError(file.steady_state_model[0].line, problem)
    return start


def _responses(file: ModelFile, solution: FirstOrderSolution) -> dict[str, dict[str, NDArray]]:
    request, responses = file.request, {}
    impulses = dict(
        zip(file.shocks, lower_cholesky(solution.shock_covariance).diagonal(), strict=True)
    )
    for shock, paths in solution.responses(request.periods).items():
        if shock in (request.shocks or file.shocks):
            scale = 100 / impulses[shock] if request.relative and impulses[shock] else 1
            responses[shock] = {name: scale * path for name, path in paths.items()}
    return responses
