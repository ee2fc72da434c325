"""Runs Dynare's commands and blocks, and shows MATLAB lines what Dynare holds."""

from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oracle.dynare import limits, vocabulary
from oracle.dynare.blocks import Blocks
from oracle.dynare.expressions import dated
from oracle.dynare.matlab import Evaluator
from oracle.dynare.model_file import ModelFile, Step
from oracle.dynare.occbin import piecewise_run
from oracle.dynare.request import (
    NUMERIC_OPTIONS,
    STOCHASTIC_OPTIONS,
    check_options,
    count,
    read_request,
)
from oracle.dynare.runs import Path, Run, foresight_run, perturbation_run, starting_path
from oracle.dynare.source import LimitError, ModelFileError, Statement
from oracle.dynare.state import ForeseenShock, Overrides, State
from oracle.dynare.syntax import Node, Parser

STRUCTURES = ("M_", "oo_", "options_")
_OCCBIN_OPTIONS = ("simul_periods", "simul_check_ahead_periods", "simul_maxit", "simul_debug")
_FLAGS = ("loglinear", "relative_irf")


class Commands:
    """One pass through a file. `workspace` holds MATLAB's variables, apart from Dynare's own."""

    def __init__(self, file: ModelFile, overrides: Overrides) -> None:
        self.file, self.evaluator = file, Evaluator(overrides.room)
        self.state = State.at_start(file, self._number_of, overrides)
        self.workspace: dict[str, Any] = {}
        self.matlab_names = ChainMap[str, Any](self.workspace, _Structures(self))  # type: ignore[arg-type]
        self.runs: list[Run] = []
        self.notes: list[str] = []
        self.options: dict[str, str] = {}
        self.path: Path | None = None
        self._is_bounded = False
        self._surprises: Sequence[ForeseenShock] | None = None
        observed = [
            name.text
            for step in file.steps
            if step.kind == "dynare" and step.statement.word == "varobs"
            for name in Parser(step.statement).names()[1:]
        ]
        self._blocks = Blocks(self.state, self._array_of, self.notes, observed)

    def run(self, step: Step) -> None:
        statement, keyword = step.statement, step.statement.word.lower()
        if keyword in vocabulary.REPORTING_COMMANDS:
            return
        if keyword in vocabulary.SKIPPED_COMMANDS | vocabulary.ESTIMATING_COMMANDS:
            self.notes.append(f'line {statement.line}: "{keyword}" was skipped.')
            return
        parser = Parser(statement)
        parser.take()
        options = parser.options()
        if keyword in vocabulary.BLOCKS:
            check_options(statement, options, ("overwrite", "all_values_required", "surprise"))
            self._blocks.run(keyword, options, step.body)
        elif keyword == "stoch_simul":
            check_options(statement, options, STOCHASTIC_OPTIONS)
            # As in Dynare, any other option stays in force until another command changes it.
            self.options |= {"order": "2"} | options
            self.workspace["var_list_"] = listed = [name.text for name in parser.names()]
            self.stoch_simul(statement, listed)
        elif keyword.startswith("occbin"):
            check_options(statement, options, _OCCBIN_OPTIONS)
            self.options |= options
            self._occbin(keyword, statement)
        elif keyword == "periods":
            parser.accept("=")
            check_options(statement, options := {"periods": parser.take().text}, options)
            self.options |= options
        else:
            parser.finish()
            self._set_algorithm(statement, options)
            self.solve(keyword, statement)

    def solve(self, keyword: str, statement: Statement) -> None:
        """Run `steady`, or a command of perfect foresight."""
        if keyword == "steady":
            self.state.settle()
        if keyword in ("simul", "perfect_foresight_setup"):
            periods = count(statement, self.options, "periods", 0)
            periods = periods and (self.state.overrides.periods or periods)
            self.path = starting_path(self.state, periods, statement.line, self.notes)
        if keyword in ("simul", "perfect_foresight_solver"):
            if self.path is None:
                raise statement.error(f"perfect_foresight_setup must come before {keyword}.")
            self._add(run := foresight_run(self.state, self.path, self._is_bounded, statement.line))
            self.path = run.path

    def _occbin(self, keyword: str, statement: Statement) -> None:
        if keyword == "occbin_setup":
            self._surprises = self.state.surprises
        elif self._surprises is None:
            raise statement.error("occbin_setup must come before occbin_solver.")
        else:
            periods = count(statement, self.options, "simul_periods", 100) or 1
            horizon = count(statement, self.options, "simul_check_ahead_periods", 200)
            self._add(piecewise_run(self.state, self._surprises, periods, horizon, statement.line))

    def stoch_simul(self, statement: Statement, listed: Sequence[str]) -> None:
        request = read_request(statement, self.options, listed, self.file)
        self._add(perturbation_run(self.state, request, statement.line))

    def set_field(self, statement: Statement, name: str, value: Any) -> None:
        """Take what a MATLAB line assigns to a field of Dynare's, such as `M_.params`."""
        structure, _, option = name.partition(".")
        if structure == "options_":
            return self._set_option(statement, option.lower(), value)
        old = self.matlab_names[structure].get(option)
        file, state = self.file, self.state
        vectors = {
            "M_.params": file.parameters,
            "oo_.steady_state": file.variables,
            "oo_.exo_steady_state": file.shocks,
        }
        fits = isinstance(old, np.ndarray) and isinstance(value, np.ndarray)
        if fits and name in vectors and value.size == old.size:
            state.values |= zip(vectors[name], value.astype(float).ravel().tolist(), strict=True)
        elif not (fits and value.shape == old.shape and np.all(abs(value) <= limits.VARIANCE)):
            raise statement.error(f'this assignment to "{name}" is not supported.')
        elif name == "M_.Sigma_e" and np.array_equal(value, value.T):
            state.covariance = value.astype(float)
        elif self.path and name in ("oo_.endo_simul", "oo_.exo_simul"):
            table, dates, n = self.path.table.copy(), self.path.dates, len(file.variables)
            if name == "oo_.endo_simul":
                table[:, :n] = value.T
            else:  # Dynare reads a shock's leads and lags past the ends from variables of its own
                table[dates, n:] = value[dates]
            self.path = Path(table, dates)
        else:
            raise statement.error(f'this assignment to "{name}" is not supported.')

    def _set_option(self, statement: Statement, name: str, value: Any) -> None:
        is_number = isinstance(value, np.ndarray) and value.size == 1
        if name in NUMERIC_OPTIONS and is_number:
            options = {name: f"{float(value.item()):.15g}"}
            check_options(statement, options, options)
            self.options |= options
        elif name in _FLAGS and is_number:
            self.options.pop(name, None)
            self.options |= {name: ""} if value.item() else {}
        elif name not in vocabulary.PRESENTATION_OPTIONS:
            raise statement.error(f'this assignment to "options_.{name}" is not supported.')

    def _set_algorithm(self, statement: Statement, options: Mapping[str, str]) -> None:
        own = ("nocheck",) if statement.word.lower() == "steady" else ("periods", "lmmcp")
        check_options(statement, options, {*own, *vocabulary.ALGORITHM_OPTIONS})
        if options.get("solve_algo") in ("10", "11"):
            raise statement.error('this solve_algo is not supported: for bounds, use "lmmcp".')
        self.state.checks_steady_state &= "nocheck" not in options
        self._is_bounded |= "lmmcp" in options
        self.options |= {name: value for name, value in options.items() if name == "periods"}

    def _add(self, run: Run) -> None:
        if len(self.runs) == limits.RUNS:
            raise LimitError(run.line, f"the model is solved more than {limits.RUNS} times.")
        self.runs.append(run)

    def _names(self, values: Mapping[str, float]) -> Mapping[str, Any]:
        return ChainMap(values, self.matlab_names)  # type: ignore[arg-type]

    def _number_of(self, node: Node, values: Mapping[str, float]) -> float:
        if values is self.state.values and any(run.request.in_logs for run in self.runs[-1:]):
            for name in (x.value for x in node.walk() if x.kind == "name"):
                if name in self.file.variables:
                    problem = f'after "loglinear", Dynare would read "{name}" as its logarithm.'
                    raise ModelFileError(node.line, problem)
        return self.evaluator.number(_undated(node, values), self._names(values))

    def _array_of(self, node: Node) -> NDArray:
        value = self.evaluator.value(node, self._names(self.state.values))
        if not isinstance(value, np.ndarray):
            raise ModelFileError(node.line, "the values must be numbers.")
        return value.astype(float)


def _undated(node: Node, values: Mapping[str, float]) -> Node:
    """Return the expression with no leads or lags: outside the model, a name has one value."""
    if node.kind == "call" and dated(node, values):
        return node.parts[0]
    return node._replace(parts=tuple(_undated(part, values) for part in node.parts))


class _Structures(Mapping[str, Any]):
    """The fields of `M_`, `oo_` and `options_` that we hold just as Dynare does."""

    def __init__(self, commands: Commands) -> None:
        self._commands = commands

    def __iter__(self) -> Iterator[str]:
        return iter(STRUCTURES)

    def __len__(self) -> int:
        return len(STRUCTURES)

    def __contains__(self, name: object) -> bool:
        return name in STRUCTURES

    def __getitem__(self, name: str) -> dict[str, Any]:
        commands = self._commands
        file, state, path = commands.file, commands.state, commands.path
        if name == "options_":
            return {x: float(v) for x, v in commands.options.items() if x in NUMERIC_OPTIONS}
        # With longer leads or lags, Dynare's tables have rows of their own.
        is_plain = path and max(path.dates.start, len(path.table) - path.dates.stop) <= 1
        fields: dict[str, Any] = {}
        if name == "M_":
            fields = {"params": state.levels(file.parameters)[:, None], "Sigma_e": state.covariance}
            fields |= {"param_names": file.parameters, "param_nbr": len(file.parameters)}
            fields |= {"exo_names": file.shocks, "exo_nbr": len(file.shocks)}
            fields |= {"endo_names": file.variables, "orig_endo_nbr": len(file.variables)}
            return fields | ({"maximum_lag": path.dates.start} if path and is_plain else {})
        if name != "oo_":
            raise KeyError(name)
        if "loglinear" not in commands.options:
            fields["steady_state"] = state.levels(file.variables)[:, None]
            if commands.runs and not path:
                fields["dr"] = {"ys": np.c_[list(commands.runs[-1].steady_state.values())]}
        if path and is_plain:
            variables, shocks = np.hsplit(path.table, [len(file.variables)])
            fields |= {"endo_simul": variables.T, "exo_simul": shocks}
        return fields | {"exo_steady_state": state.levels(file.shocks)[:, None]}
