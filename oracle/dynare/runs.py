"""One solution of the model: by perturbation for `stoch_simul`, or as a foreseen path."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from oracle.dynare import limits
from oracle.dynare.expressions import Program, check_expression
from oracle.dynare.model_file import Equation
from oracle.dynare.request import Request
from oracle.dynare.source import LimitError, ModelFileError, Statement
from oracle.dynare.state import State, is_at_rest
from oracle.dynare.syntax import Node, Parser
from oracle.errors import OracleError
from oracle.kernel.differences import complex_step
from oracle.solvers.dsge.foresight import StackedSystem
from oracle.solvers.dsge.perturbation import FirstOrderSolution, linearise
from oracle.solvers.dsge.second_order import Curvature, SecondOrderTerms, second_order_terms


class Perturbation:
    """The model around the steady state `point`."""

    def __init__(self, state: State, point: NDArray, div: float) -> None:
        file = state.file
        self._levels = state.values | dict(zip(file.variables, point.tolist(), strict=True))
        self._programs = state.dynamic_programs()
        self._linear = linear = linearise(system := state.system(self._programs), point)
        rule, roots = linear.rule_and_roots(div)
        lags = {(x, t + 1) for x, last in system.occurrences for t in range(last, 0)}
        #: The positions, among the solution's entries, of those whose past matters.
        self.states = [i for i, entry in enumerate(linear.entries) if entry in lags]
        # What the rule has on anything else is rounding error, and the roots of that are zero.
        rule.P[:, [entry not in lags for entry in linear.entries]] = 0
        self.roots = roots[len(linear.entries) - len(self.states) :]
        steady_state = {name: self._levels[name] for name in file.variables}
        self.first = FirstOrderSolution(
            steady_state, file.shocks, state.covariance, linear.entries, rule
        )

    @cached_property
    def curvatures(self) -> list[Curvature]:
        found: list[Curvature] = []
        for program in self._programs:
            reads = [(name, date) for name, date in program.reads if date is not None]
            moving = [date is not None for _, date in program.reads]
            point = np.array([self._levels[name] for name, _ in program.reads])
            hessian = complex_step(program.gradient, point) if reads else np.zeros((0, 0))
            found.append((reads, hessian[np.ix_(moving, moving)] if reads else hessian))
        return found

    def second(self, line: int | None) -> SecondOrderTerms:
        width = len(self.states) + len(self.first.shocks)
        if len(self.first.entries) * width**2 > limits.SECOND_ORDER_TERMS:
            problem = f"the second order has over {limits.SECOND_ORDER_TERMS:,} terms: use order=1."
            raise LimitError(line, problem)
        if not all(np.all(abs(hessian) < 1e25) for _, hessian in self.curvatures):
            raise ModelFileError(line, "the model has no second derivative at its steady state.")
        return second_order_terms(self.first, self._linear, self.states, self.curvatures)


@dataclass
class Path:
    """A table of dates by variables and shocks, whose rows `dates` are periods 1 to T."""

    table: NDArray
    dates: range


@dataclass
class Run:
    """What one command found, and the state in which it ran. A file may have no command."""

    line: int | None
    state: State
    steady_state: dict[str, float]
    #: None for a path whose model has no steady state.
    around: Perturbation | None
    request: Request = field(default_factory=Request)
    path: Path | None = None
    #: Whether the path obeys the bounds in `mcp` tags.
    is_bounded: bool = False
    #: Whether the path solves the linearised equations of OccBin's regimes.
    is_piecewise: bool = False


def perturbation_run(state: State, request: Request, line: int | None) -> Run:
    point, state = state.steady_state(), state.copy()
    around = Perturbation(state, point, request.div)
    return Run(line, state, dict(around.first.steady_state), around, request)


def starting_path(state: State, periods: int, line: int, notes: list[str]) -> Path:
    """Return the path as `perfect_foresight_setup` leaves it: its two ends, and the shocks."""
    file = state.file
    names = [*file.variables, *file.shocks]
    if not periods:
        raise ModelFileError(line, "the number of periods is not given, as in periods=100.")
    if periods * len(names) > limits.PATH_ENTRIES:
        raise LimitError(line, f"the path has over {limits.PATH_ENTRIES:,} entries.")
    if state.initial is not None and state.history is not None:
        raise ModelFileError(line, "histval and endval cannot be used together.")
    if file.steady_state_model:
        state.settle()
    programs = state.dynamic_programs()
    reads = {(x, t) for one in programs for x, t in one.reads if t is not None}
    first, lead = max(0, *(-t for _, t in reads)), max(0, *(t for _, t in reads))
    # The Jacobian's entries, each equation's steps, and the band that the factors can fill.
    state.check_room(periods * sum(3 * len(one.reads) for one in programs))
    state.check_room(periods * 2 * max(one.size for one in programs))
    state.check_room(periods * len(programs) * sum(t != 0 for _, t in reads) // 2)
    table = np.tile(state.levels(names), (first + periods + lead, 1))
    if state.initial is not None:
        table[:first] = [state.initial[name] for name in names]
    if state.history is not None:
        for name, date in sorted({(x, t + 1) for x, last in reads for t in range(last, 0)}):
            if (name, date) not in state.history and state.values[name]:
                notes.append(f"line {line}: histval leaves out {name}({date}), so it is zero.")
        table[:first] = [[state.history.get((x, t), 0) for x in names] for t in range(1 - first, 1)]
    for name, span, values, multiplies, place in state.foreseen:
        if span[-1] > periods and not state.overrides.periods:
            raise ModelFileError(place, f"period {span[-1]} lies after the last one, {periods}.")
        entries = table[first : first + periods, names.index(name)][span[0] - 1 : span[-1]]
        entries[:] = values[: len(entries)] * (entries if multiplies else 1)
    return Path(table, range(first, first + periods))


def foresight_run(state: State, start: Path, is_bounded: bool, line: int) -> Run:
    file, state = state.file, state.copy()
    names = [*file.variables, *file.shocks]
    system = StackedSystem(
        path_programs(state, is_bounded), names, start.dates, state.levels(names)
    )
    path, around = Path(system.solve(start.table), start.dates), None
    point = state.levels(file.variables)
    # A path needs no steady state, and a model that grows for ever has none.
    with suppress(OracleError):
        rests = is_at_rest(state.system(state.dynamic_programs()), point)
        around = Perturbation(
            state, point if rests else state.copy().steady_state(0.1), Request.div
        )
    terminal = dict(zip(file.variables, point.tolist(), strict=True))
    return Run(line, state, terminal, around, path=path, is_bounded=is_bounded)


def path_programs(state: State, is_bounded: bool) -> list[Program]:
    equations = state.file.equations_without("static")
    residuals = [_bounded(e, state) if is_bounded else e.residual for e in equations]
    return state.file.programs(residuals, state.values)


def _bounded(equation: Equation, state: State) -> Node:
    """Return the residual F, or under a tag like mcp='r > 0' the complementarity min(r - 0, F)."""
    if "mcp" not in equation.tags:
        return equation.residual
    line, text = equation.line, equation.tags["mcp"]
    bound = Parser(Statement(text, 0, [line])).whole()
    if not re.match(r"\s*\w+\s*[<>]", text) or bound.value not in (("<",), (">",)):
        raise ModelFileError(line, "an mcp tag needs a variable and its bound, as in 'r > 0'.")
    check_expression(bound.parts[0], state.file.variables)
    check_expression(bound.parts[1], state.file.parameters)
    choice = Node("name", "min" if bound.value == (">",) else "max", (), line)
    return Node("call", "(", (choice, bound._replace(value=("-",)), equation.residual), line)
