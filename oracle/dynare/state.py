"""What Dynare holds as it runs through a file: values, shocks, and the ends of a path."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.dynare import limits
from oracle.dynare.expressions import Program
from oracle.dynare.model_file import Equation, ModelFile
from oracle.dynare.source import LimitError, ModelFileError, SteadyStateError
from oracle.dynare.syntax import Node
from oracle.solvers.dsge.dynamic_system import DynamicSystem
from oracle.solvers.dsge.steady_state import find_steady_state, worst_miss

_STEADY_STATE_TOLERANCE = 1e-5  # Dynare's, so that both accept the same rounded figures

#: The number that an expression comes to, where Dynare's own names have the given values.
NumberOf = Callable[[Node, Mapping[str, float]], float]


class ForeseenShock(NamedTuple):
    name: str
    periods: range
    values: NDArray
    multiplies: bool
    line: int


@dataclass(frozen=True)
class Overrides:
    """What a grader holds fixed, whatever the file says."""

    #: Values of parameters, or of MATLAB's variables.
    pinned: Mapping[str, float] = field(default_factory=dict)
    #: Where each search for a steady state starts.
    guess: Mapping[str, float] = field(default_factory=dict)
    #: The length of a foreseen path.
    periods: int | None = None
    most_variables: int = limits.VARIABLES
    #: The most numbers that MATLAB's arrays, or one solution, may take.
    room: int = limits.ENTRIES_IN_ALL


@dataclass
class State:
    """`values` holds parameters, NaN until set, and the levels of variables and shocks.

    A level is the guess from `initval` or `endval`, and the steady state after `steady`.
    """

    file: ModelFile
    number_of: NumberOf
    overrides: Overrides
    values: dict[str, float]
    covariance: NDArray
    foreseen: list[ForeseenShock] = field(default_factory=list)
    surprises: list[ForeseenShock] = field(default_factory=list)
    #: The levels that `endval` replaced, and the values from `histval` by name and date.
    initial: dict[str, float] | None = None
    history: dict[tuple[str, int], float] | None = None
    checks_steady_state: bool = True

    @classmethod
    def at_start(cls, file: ModelFile, number_of: NumberOf, overrides: Overrides) -> "State":
        values = dict.fromkeys(file.declared, 0.0) | dict.fromkeys(file.parameters, math.nan)
        return cls(file, number_of, overrides, values, np.zeros((len(file.shocks),) * 2))

    def copy(self) -> "State":
        return replace(
            self,
            values={**self.values},
            covariance=self.covariance.copy(),
            foreseen=[*self.foreseen],
        )

    def levels(self, names: Sequence[str]) -> NDArray:
        return np.array([self.values[name] for name in names])

    def programs(self, equations: Sequence[Equation]) -> list[Program]:
        return self.file.programs([equation.residual for equation in equations], self.values)

    def dynamic_programs(self) -> list[Program]:
        """Return the dynamic model's equations, once they are known to be few enough to solve."""
        file = self.file
        programs = self.programs(equations := file.equations_without("static"))
        dates: dict[str, set[int]] = {}
        for name, date in (read for program in programs for read in program.reads):
            if date is not None:
                dates.setdefault(name, {-1, 1}).add(date)
        if absent := [name for name in file.variables if name not in dates]:
            raise ModelFileError(None, f'The variable "{absent[0]}" appears in no equation.')
        size = len(equations) + sum(max(t) - min(t) - 2 for t in dates.values())
        if max(size, len(file.shocks)) > (most := self.overrides.most_variables):
            problem = f"with its leads and lags, the model has over {most} variables or shocks."
            raise LimitError(equations[0].line, problem)
        self.check_room(2 * sum(map(len, dates.values())) * max(one.size for one in programs))
        if file.trends:
            self._check_growth_is_balanced(programs)
        return programs

    def check_room(self, entries: int) -> None:
        if entries > self.overrides.room:
            raise LimitError(None, f"Solving it would take over {self.overrides.room:,} numbers.")

    def _check_growth_is_balanced(self, programs: Sequence[Program]) -> None:
        """Raise unless a higher level of each trend only rescales each equation."""
        file, random = self.file, np.random.default_rng(0)
        equations = file.equations_without("static")
        higher = file.programs([equation.residual for equation in equations], self.values, 0.3)
        for equation, low, high in zip(equations, programs, higher, strict=True):
            points = {read: random.uniform(0.2, 0.9, 8) for read in low.reads}
            ratios = np.ravel(high(lambda *x, at=points: at[x]) / low(lambda *x, at=points: at[x]))
            ratios = ratios[np.isfinite(ratios)]
            if not np.allclose(ratios, ratios[:1], rtol=1e-6, atol=0):
                raise ModelFileError(equation.line, "its terms do not all grow at one rate.")

    def system(self, programs: Sequence[Program]) -> DynamicSystem:
        return self.file.system(programs, self.values)

    def steady_state(self, effort: float = 1.0) -> NDArray:
        """Return the steady state. `steady_state_model` may set parameters on the way."""
        file, values = self.file, {**self.values}
        for name, node, line in file.steady_state_model:
            values[name] = self.number_of(node, values)
            if not math.isfinite(values[name]) and name in self.values:
                raise ModelFileError(
                    line, f'"{name}" comes out as {values[name]}. Does each parameter have a value?'
                )
        self.values |= {name: values[name] for name in file.parameters}
        self.dynamic_programs()
        programs = self.programs(equations := file.equations_without("dynamic"))
        system, labels = self.system(programs), [equation.label for equation in equations]
        start = np.array([values[name] for name in file.variables])
        if not self.checks_steady_state and (file.steady_state_model or start.any()):
            return start
        if not file.steady_state_model:
            start = np.array([self.overrides.guess.get(x, values[x]) for x in file.variables])
            size = sum(program.size for program in programs)
            return find_steady_state(system, start, labels, effort * max(2e6 / (size + 300), 1500))
        if not is_at_rest(system, start):
            problem = (
                f"steady_state_model gives no steady state: {worst_miss(system, start, labels)}."
            )
            raise SteadyStateError(file.steady_state_model[0].line, problem)
        return start

    def settle(self) -> None:
        """Put the variables at their steady state, as `steady` does."""
        levels = self.steady_state().tolist()
        self.values |= zip(self.file.variables, levels, strict=True)


def is_at_rest(system: DynamicSystem, point: NDArray) -> bool:
    return bool(np.all(np.abs(system.at_rest(point)) <= _STEADY_STATE_TOLERANCE))
