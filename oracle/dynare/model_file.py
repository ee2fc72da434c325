"""What a .mod file says: its names, its equations, and the statements to run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from oracle.dynare import limits
from oracle.dynare.expressions import Program, Scope, Trend
from oracle.dynare.source import LimitError, Statement
from oracle.dynare.syntax import Node
from oracle.solvers.dsge.dynamic_system import DynamicSystem


class Equation(NamedTuple):
    left: Node
    right: Node
    line: int
    tags: Mapping[str, str]
    text: str

    @property
    def label(self) -> str:
        name = f' "{self.tags["name"]}"' if "name" in self.tags else ""
        return f"the equation{name} on line {self.line}"

    @property
    def residual(self) -> Node:
        return Node("chain", ("-",), (self.left, self.right), self.line)


class Assignment(NamedTuple):
    name: str
    value: Node
    line: int


@dataclass(eq=False)
class Step:
    """A statement to run.

    A block of Dynare's has the statements of its `body`. A MATLAB `if`, `for` or the like has
    `branches`, each with its own first line.
    """

    kind: Literal["dynare", "parameter", "matlab", "control"]
    statement: Statement
    body: Sequence[Statement] = ()
    branches: list[tuple[Statement, list["Step"]]] = field(default_factory=list)

    def walk(self) -> Iterator["Step"]:
        yield self
        for _, steps in self.branches:
            for step in steps:
                yield from step.walk()


@dataclass
class ModelFile:
    variables: list[str] = field(default_factory=list)
    shocks: list[str] = field(default_factory=list)
    parameters: list[str] = field(default_factory=list)
    predetermined: set[str] = field(default_factory=set)
    long_names: dict[str, str] = field(default_factory=dict)
    tex_names: dict[str, str] = field(default_factory=dict)
    local_variables: dict[str, Node] = field(default_factory=dict)
    trends: dict[str, Trend] = field(default_factory=dict)
    deflators: dict[str, Trend] = field(default_factory=dict)
    equations: list[Equation] = field(default_factory=list)
    #: OccBin's conditions to bind and to relax, and the equations that hold only where one binds.
    constraints: dict[str, list[Node]] = field(default_factory=dict)
    bound_equations: list[Equation] = field(default_factory=list)
    steady_state_model: list[Assignment] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)

    @property
    def declared(self) -> list[str]:
        return [*self.variables, *self.shocks, *self.parameters]

    def equations_without(self, tag: str) -> list[Equation]:
        """Return the equations that lack a tag. The dynamic model is those without "static"."""
        return [equation for equation in self.equations if tag not in equation.tags]

    def programs(
        self, residuals: Sequence[Node], values: Mapping[str, float], log_trend: float = 0
    ) -> list[Program]:
        """Compile at these parameter values, with stocks dated at the end of the period."""
        shifts = {x: -(x in self.predetermined) for x in (*self.variables, *self.shocks)}
        parameters = {x: values[x] for x in self.parameters}
        scope = Scope(parameters, self.local_variables, shifts, self.trends, self.deflators)
        programs, size = [], 0
        for node in residuals:
            try:
                programs.append(Program(node, scope, log_trend))
            except RecursionError:
                raise LimitError(node.line, 'the "#" locals nest too deeply.') from None
            if (size := size + programs[-1].size) > limits.OPERATIONS:
                problem = f"the model takes over {limits.OPERATIONS:,} operations."
                raise LimitError(node.line, problem)
        return programs

    def system(self, programs: Sequence[Program], values: Mapping[str, float]) -> DynamicSystem:
        """Return the equations as a system whose shocks rest at their `values`."""
        means = {shock: values[shock] for shock in self.shocks}
        return DynamicSystem(
            self.variables, self.shocks, lambda at: [program(at) for program in programs], means
        )
