"""The results of a .mod file: the figures that Dynare prints for each command that solves it."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.dynare import limits
from oracle.dynare.folder import Folder, model_text, read_model
from oracle.dynare.interpreter import Interpreter
from oracle.dynare.model_file import ModelFile
from oracle.dynare.reader import read_model_file
from oracle.dynare.runs import Perturbation, Run
from oracle.dynare.source import LimitError, ModelFileError, OutOfTimeError
from oracle.dynare.state import Overrides, is_at_rest
from oracle.errors import SolverError
from oracle.kernel.time_limit import time_limit
from oracle.solvers.dsge.linearisation import Determinacy
from oracle.solvers.dsge.moments import lower_cholesky, second_moments
from oracle.solvers.dsge.perturbation import FirstOrderSolution

Table = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class DynareResults:
    """The figures after a file's last command. `runs` holds those of each command by itself.

    Responses and moments are first-order, and empty unless the verdict is "unique". A unit root
    makes a moment NaN. They cover every variable; `listed` holds those that `stoch_simul` names, or
    else all. Perfect foresight gives `paths` instead, and no verdict if there is no steady state.
    `notes` say where Dynare would have done something else.
    """

    verdict: Determinacy | None
    steady_state: Mapping[str, float]
    irf: Mapping[str, Mapping[str, NDArray]]
    std: Mapping[str, float]
    listed: Sequence[str]
    long_names: Mapping[str, str]
    notes: Sequence[str]
    solution: FirstOrderSolution | None
    paths: Mapping[str, NDArray] = field(default_factory=dict)
    mean: Mapping[str, float] = field(default_factory=dict)
    policy: Table = field(default_factory=dict)
    eigenvalues: Sequence[complex] = ()
    correlations: Table = field(default_factory=dict)
    autocorrelations: Mapping[str, NDArray] = field(default_factory=dict)
    variance_decomposition: Table = field(default_factory=dict)
    runs: Sequence["DynareResults"] = ()
    #: The line of the command, if the file has one.
    line: int | None = None


def solve_dynare(text: str | os.PathLike[str]) -> DynareResults:
    """Solve a Dynare model file, and return what its commands compute.

    Args:
        text: The file's text, or its path. Only one with a path can include others.

    >>> results = solve_dynare('''
    ...     var y; varexo e;
    ...     model; y = 1 + 0.6 * y(-1) + e; end;
    ...     shocks; var e; stderr 2; end;
    ...     stoch_simul(order=1, irf=3);''')
    >>> results.verdict, results.irf["e"]["y"], round(results.std["y"], 9)
    ('unique', array([2.  , 1.2 , 0.72]), 2.5)
    """
    return solve_file(load(text))


def load(text: str | os.PathLike[str]) -> ModelFile:
    """Read and compile a file, given as its text or its path."""
    if not isinstance(text, str | os.PathLike):
        raise ModelFileError(None, f"A model is a text or a path, not {type(text).__name__}.")
    with within_limits():
        if isinstance(text, str) and (";" in text or "\n" in text or not text.strip()):
            return read_model_file(text, Folder())
        folder = Folder(path := Path(text))
        folder.refuse_steady_state_file()
        return read_model_file(model_text(read_model(path)), folder)


@contextmanager
def within_limits(seconds: float = limits.SECONDS) -> Iterator[None]:
    """Bound the time of the block, and turn what extreme numbers raise into our own errors."""
    try:
        with time_limit(seconds, "Solving the model"), np.errstate(all="ignore"):
            yield
    except SolverError as error:
        if "did not finish within" in str(error):
            raise OutOfTimeError(None, str(error)) from None
        raise
    except RecursionError:
        raise LimitError(None, "The file's expressions nest too deeply.") from None
    except np.linalg.LinAlgError:
        raise SolverError("The model's matrices are singular, or too large for floats.") from None


def solve_file(file: ModelFile) -> DynareResults:
    with within_limits():
        (interpreter := Interpreter(file, Overrides())).run_all()
        runs, notes = interpreter.runs, interpreter.notes
        each, entries = [], 0
        for run in runs:
            each.append(results := _results_of(run))
            entries += _count_of_figures(results)
            if entries > limits.FIGURES:
                raise LimitError(run.line, f"the runs have over {limits.FIGURES:,} figures.")
    last, irf = each[-1], dict[str, dict[str, NDArray]]()
    # Dynare keeps a response until a later command replaces it, which it does only if it lists it.
    for only_listed in (False, True) if last.verdict == "unique" else ():
        for results in each:
            for shock, paths in results.irf.items():
                names = results.listed if only_listed else paths
                irf.setdefault(shock, {}).update({name: paths[name] for name in names})
    notes += [note for results in each for note in results.notes]
    return replace(last, irf=irf, notes=list(dict.fromkeys(notes)), runs=each)


def _responses(run: Run) -> dict[str, dict[str, NDArray]]:
    """Return the responses that a run's options ask for."""
    request, solution, found = run.request, _first_order(run), {}
    impulses = lower_cholesky(solution.shock_covariance).diagonal()
    for shock, paths in solution.responses(request.periods).items():
        if shock in (request.shocks or solution.shocks):
            impulse = impulses[solution.shocks.index(shock)]
            scale = 100 / impulse if request.relative and impulse else 1
            found[shock] = {name: scale * path for name, path in paths.items()}
    return found


def _first_order(run: Run) -> FirstOrderSolution:
    assert run.around
    return run.around.first.in_logs() if run.request.in_logs else run.around.first


def _results_of(run: Run) -> DynareResults:
    file, around, request = run.state.file, run.around, run.request
    results = DynareResults(
        verdict=around.first.verdict if around else None,
        steady_state=run.steady_state,
        irf={},
        std={},
        listed=request.variables or file.variables,
        long_names=file.long_names,
        notes=[f"line {run.line}: {x}" if run.line else x for x in _remarks(run)],
        solution=_first_order(run) if around else None,
        eigenvalues=around.roots.tolist() if around else [],
        line=run.line,
    )
    if run.path:
        columns = run.path.table[run.path.dates].T
        return replace(results, paths=dict(zip(file.variables, columns, strict=False)))
    if not around or results.verdict != "unique":
        return results
    irf = _responses(run) if request.periods else {}
    return replace(results, irf=irf, **_moments(run), **_rule(run, around))


def _remarks(run: Run) -> Iterator[str]:
    request, around, state = run.request, run.around, run.state
    if run.path and not run.is_piecewise:
        if not is_at_rest(
            state.system(state.dynamic_programs()), state.levels(state.file.variables)
        ):
            yield "the path ends at the values given, which are no steady state."
        if not run.is_bounded and any("mcp" in equation.tags for equation in state.file.equations):
            yield 'as in Dynare, the mcp tags bind only with the option "lmmcp".'
    if around and np.any(abs(around.roots - 1) < 1e-6) and not state.file.steady_state_model:
        yield "with a unit root, this steady state is one of many: the initial values chose it."
    if not around or run.path or around.first.verdict != "unique":
        return
    if len(state.file.variables) > 1 and np.any(abs(abs(around.roots) - 1) < 1e-6):
        yield "beside a unit root, each stationary variable has moments. Dynare may omit some."
    if request.order > 1 and any(hessian.any() for _, hessian in around.curvatures):
        if request.order > 2:
            yield f"stoch_simul asks for order {request.order}, but this solution stops at 2."
        yield "the policy and the means are second-order; responses and other moments, first-order."
    if request.simulates:
        yield "the moments are theoretical; no periods were simulated."
    if request.in_logs:
        yield "responses and moments are in logs, and the steady state in levels."
    if state.foreseen:
        yield 'as in Dynare, stoch_simul leaves out the shocks that have "periods" and "values".'


def _moments(run: Run) -> dict[str, Any]:
    solution, request = _first_order(run), run.request
    _, P, Q = solution.rule
    R = Q @ lower_cholesky(solution.shock_covariance)
    V, autocovariances, by_shock = second_moments(P, R, request.lags, request.hp_filter)
    names = list(solution.steady_state)
    std = np.sqrt(V.diagonal()[: len(names)])
    # A variable that moves by rounding error alone has no correlations.
    scale = np.sqrt(np.sum(R**2, axis=0).max(initial=0))
    moving = [(i, name) for i, name in enumerate(names) if std[i] > 1e-12 * scale]
    return {
        "std": dict(zip(names, std.tolist(), strict=True)),
        "correlations": {
            x: {y: float(V[i, j] / std[i] / std[j]) for j, y in moving} for i, x in moving
        },
        "autocorrelations": {x: autocovariances[i] / V[i, i] for i, x in moving},
        "variance_decomposition": {
            x: dict(zip(solution.shocks, (100 * by_shock[i] / V[i, i]).tolist(), strict=True))
            for i, x in moving
        },
    }


def _rule(run: Run, around: Perturbation) -> dict[str, Any]:
    """Return the policy table as Dynare prints it, and at second order the means."""
    solution, request = _first_order(run), run.request
    _, P, Q = solution.rule
    names, levels = list(solution.steady_state), np.array([*solution.steady_state.values()])
    n, levels = len(names), np.log(levels) if request.in_logs else levels
    terms = [f"{x}({t - 1})" for x, t in (solution.entries[i] for i in around.states)]
    terms += solution.shocks
    table, mean = {"constant": levels}, {}
    slopes = dict(zip(terms, np.hstack([P[:n, around.states], Q[:n]]).T, strict=True))
    if request.order > 1 and any(hessian.any() for _, hessian in around.curvatures):
        if request.in_logs:
            raise ModelFileError(run.line, 'as in Dynare, "loglinear" needs order=1.')
        second = around.second(run.line)
        table = {"constant": levels + second.c[:n] / 2, "correction": second.c[:n] / 2}
        for i, j in zip(*np.triu_indices(len(terms)), strict=True):
            slopes["*".join(sorted([terms[i], terms[j]]))] = second.X[:n, i, j] / (1 + (i == j))
        mean = dict(zip(names, (levels + second.mean_shift[:n]).tolist(), strict=True))
    elif request.order > 1:
        wanders = np.isnan(solution.covariance().diagonal())
        mean = dict(zip(names, np.where(wanders, np.nan, levels).tolist(), strict=True))
    table |= slopes
    rows = np.transpose([*table.values()]).tolist()
    policy = {x: dict(zip(table, row, strict=True)) for x, row in zip(names, rows, strict=True)}
    return {"policy": policy, "mean": mean}


def _count_of_figures(results: DynareResults) -> int:
    tables: list[Any] = [
        results.paths,
        results.policy,
        results.correlations,
        results.autocorrelations,
    ]
    return sum(len(row) for table in (*tables, *results.irf.values()) for row in table.values())
