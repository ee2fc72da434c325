"""What a .mod file says: its model, its calibration, and what `stoch_simul` asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from oracle.dynare.expressions import Formula
from oracle.dynare.source import ModelFileError
from oracle.solvers.dsge.dynamic_system import DynamicSystem, Lookup
from oracle.solvers.dsge.gensys import UNIT_CIRCLE


class Equation(NamedTuple):
    left: Formula
    right: Formula
    line: int
    tags: Mapping[str, str]

    @property
    def label(self) -> str:
        name = f' "{self.tags["name"]}"' if "name" in self.tags else ""
        return f"the equation{name} on line {self.line}"


class Assignment(NamedTuple):
    name: str
    formula: Formula
    line: int

    def run(self, values: dict[str, float]) -> None:
        values[self.name] = evaluate(self.formula, values)


@dataclass(frozen=True)
class Request:
    """The options of `stoch_simul` that change its results. Empty lists mean all."""

    periods: int = 40
    variables: Sequence[str] = ()
    shocks: Sequence[str] = ()
    hp_filter: float = 0
    in_logs: bool = False
    relative: bool = False
    div: float = UNIT_CIRCLE


@dataclass
class ModelFile:
    """`values` holds parameters (NaN until set), initial values, and the file's own constants."""

    variables: list[str] = field(default_factory=list)
    shocks: list[str] = field(default_factory=list)
    parameters: list[str] = field(default_factory=list)
    predetermined: set[str] = field(default_factory=set)
    long_names: dict[str, str] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    local_variables: dict[str, Formula] = field(default_factory=dict)
    equations: list[Equation] = field(default_factory=list)
    steady_state_model: list[Assignment] = field(default_factory=list)
    checks_steady_state: bool = True
    covariances: dict[frozenset[str], float] = field(default_factory=dict)
    request: Request = field(default_factory=Request)
    notes: list[str] = field(default_factory=list)

    @property
    def declared(self) -> list[str]:
        return [*self.variables, *self.shocks, *self.parameters]

    def equations_without(self, tag: str) -> list[Equation]:
        """Return the equations that lack a tag. The dynamic model is those without "static"."""
        return [equation for equation in self.equations if tag not in equation.tags]

    def system(self, equations: Sequence[Equation], values: Mapping[str, float]) -> DynamicSystem:
        """The equations at these parameter values, with stocks dated at the end of the period."""
        parameters = {name: np.float64(values[name]) for name in self.parameters}

        def residual(equation: Equation, at: Lookup) -> Any:
            def read(name: str, date: int | None) -> Any:
                if name in self.local_variables:
                    return self.local_variables[name](
                        lambda x, t: read(x, None if date is None or t is None else date + t)
                    )
                if name not in parameters:
                    return at(name, None if date is None else date - (name in self.predetermined))
                if np.isnan(parameters[name]):
                    raise ModelFileError(equation.line, f'the parameter "{name}" has no value.')
                return parameters[name]

            return equation.left(read) - equation.right(read)

        means = {shock: values[shock] for shock in self.shocks}
        return DynamicSystem(
            self.variables, self.shocks, lambda at: [residual(e, at) for e in equations], means
        )


def evaluate(formula: Formula, values: Mapping[str, float]) -> float:
    """Outside the model block, a name has one value at every date."""
    with np.errstate(all="ignore"):
        return float(formula(lambda name, _: np.float64(values.get(name, np.nan))))
