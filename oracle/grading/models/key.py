"""The instructor's model, solved at its own parameter values and at drawn ones."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from oracle.case import Case
from oracle.dynare import limits
from oracle.dynare.folder import Folder, model_text, read_model
from oracle.dynare.model_file import ModelFile
from oracle.dynare.reader import read_assignment, read_model_file
from oracle.dynare.solution import within_limits
from oracle.dynare.state import Overrides
from oracle.dynare.syntax import Parser
from oracle.errors import OracleError, suggestion
from oracle.grading.models.problem import ModelProblem
from oracle.grading.models.solved import Comparison, Solved, live_shocks, solve, verdict_of

_DRAWS, _TRIES = 3, 4


class Names(NamedTuple):
    """What a student's file must declare. It is all that a kit holds of the key."""

    variables: Sequence[str]
    shocks: Sequence[str]
    parameters: Sequence[str]


class Example(NamedTuple):
    """The key with some parameters `moved`. A student's file gets the values `pinned`."""

    moved: Mapping[str, float]
    pinned: Mapping[str, float]
    solved: Solved


@dataclass
class ModelCheck:
    """A model problem without its key: enough to tell whether a file is fit to hand in."""

    problem: ModelProblem
    names: Names
    timeout: float
    memory_mb: int
    fault = None

    @property
    def case(self) -> Case:
        return self.problem.case


class ModelKey(ModelCheck):
    def __init__(self, problem: ModelProblem, seed: int, timeout: float, memory_mb: int) -> None:
        assert problem.key
        self.problem, self.timeout, self.memory_mb = problem, problem.timeout or timeout, memory_mb
        self.file, self.sources = read_key(problem.key)
        self.base = solve(self.file, Overrides(), limits.SECONDS)
        if self.base.error:
            raise OracleError(f"{problem.key.name}: {self.base.error}")
        _require(problem.outputs, self.file.variables, "variable")
        _require(list(problem.draws), self.file.parameters, "parameter")
        self.variables = problem.outputs or self.file.variables
        self._random = np.random.default_rng(seed % 2**32)
        self._free, self._from_matlab = _assigned_once(self.file)
        #: For each parameter that is drawn, the key with that one moved.
        self.singles = self._singles()
        foreseen = {
            shock.name for run in self.base.runs if run.path for shock in run.state.foreseen
        }
        live = foreseen.union(*map(live_shocks, self.base.runs))
        shocks = [x for x in self.file.shocks if x in live or self.periods]
        self.names = Names(self.variables, shocks, list(self.singles))
        self.examples = self._examples()

    def comparison(self, names: Mapping[str, str]) -> Comparison:
        rtol, atol = self.problem.rtol, self.problem.atol
        return Comparison(
            self.variables, names, 1e-6 if rtol is None else rtol, 1e-10 if atol is None else atol
        )

    @cached_property
    def periods(self) -> int | None:
        """The length of the key's foreseen paths, if they have one length."""
        lengths = {len(run.path.dates) for run in self.base.runs if run.path}
        return lengths.pop() if len(lengths) == 1 else None

    def described(self) -> Any:
        """Return all that a grade depends on."""
        settings = {**vars(self.problem), "case": None, "key": None}
        drawn = [{x: f"{value:.8g}" for x, value in one.moved.items()} for one in self.examples]
        return [settings, {name: data.hex() for name, data in self.sources.items()}, drawn]

    def _singles(self) -> dict[str, Example]:
        """Move each parameter that is set by a number. Keep those that matter and can be moved."""
        draws, base, singles = self.problem.draws, self.base.parameters, {}
        for name in (x for x in self.file.parameters if draws.get(x, x in self._free)):
            # A zero is a switch more often than a value.
            if not (draws.get(name) or (base[name] and math.isfinite(base[name]))):
                continue
            example = self._example([name])
            if example and self.comparison({}).differences(self.base, example.solved):
                singles[name] = example
            elif not example and draws.get(name):
                raise OracleError(f"the key changes its verdict, or fails, in the range of {name}.")
        follows = {
            other
            for name, example in singles.items()
            for other, value in example.solved.parameters.items()
            if other != name and value != base[other] and not draws.get(other)
        }
        return {name: example for name, example in singles.items() if name not in follows}

    def _examples(self) -> list[Example]:
        count = self.problem.examples or _DRAWS if self.singles else 0
        drawn = [self._example(list(self.singles)) for _ in range(count)]
        return list(filter(None, drawn)) if all(drawn) else list(self.singles.values())

    def _example(self, names: Sequence[str]) -> Example | None:
        """Return the key at drawn values, near enough to its own to have the same verdicts."""
        for attempt in range(_TRIES):
            moved = {name: self._drawn(name, 0.5**attempt) for name in names}
            guess = self.base.runs[-1].steady_state
            for overrides in (Overrides(moved), Overrides(moved, guess)):
                solved = solve(self.file, overrides, limits.SECONDS)
                if list(map(verdict_of, solved.runs)) == list(map(verdict_of, self.base.runs)):
                    # MATLAB's variables are not drawn, so two right calibrations could part ways.
                    held = {name: solved.parameters[name] for name in self._from_matlab}
                    return Example(moved, held | moved, solved)
        return None

    def _drawn(self, name: str, reach: float) -> float:
        if span := self.problem.draws.get(name):
            return float(self._random.uniform(*span))
        value = self.base.parameters[name]
        # A share, or a discount factor, stays inside (0, 1).
        room = min(abs(value), abs(1 - abs(value)) or 1)
        step = reach * room * self._random.uniform(0.05, 0.15) * self._random.choice([-1, 1])
        return round(value + float(step), 1 - math.floor(math.log10(abs(step))))


def read_key(path: Path) -> tuple[ModelFile, dict[str, bytes]]:
    """Return the model, and its file and those that it includes, by their names."""
    try:
        (folder := Folder(path)).refuse_steady_state_file()
        with within_limits():
            file = read_model_file(model_text(data := read_model(path)), folder)
    except OracleError as error:
        raise OracleError(f"{path.name}: {error}") from None
    return file, {path.name: data, **folder.used}


def _assigned_once(file: ModelFile) -> tuple[list[str], list[str]]:
    """Return the parameters set once from no other, and those set once from a MATLAB variable."""
    steps = [step for outer in file.steps for step in outer.walk()]
    counts = Counter(step.statement.word for step in steps if step.kind == "parameter")
    counts.update(assignment.name for assignment in file.steady_state_model)
    reset = " ".join(step.statement.text for step in steps if "set_param" in step.statement.word)
    constants = {step.statement.word for step in steps if step.kind == "matlab"}
    free, from_matlab = [], []
    for step in file.steps:
        name = step.statement.word
        is_reset = f"'{name}'" in reset or f'"{name}"' in reset
        if step.kind == "parameter" and counts[name] == 1 and not is_reset:
            try:
                formula = read_assignment(Parser(step.statement)).value
            except OracleError:  # it lies after the last command, and is never run
                continue
            used = {node.value for node in formula.walk() if node.kind == "name"}
            if used.isdisjoint(file.declared):
                free.append(name)
            if not used.isdisjoint(constants):
                from_matlab.append(name)
    return free, from_matlab


def _require(names: Sequence[str], known: Sequence[str], kind: str) -> None:
    for name in (name for name in names if name not in known):
        raise OracleError(f'the key has no {kind} "{name}".{suggestion(name, known)}')
