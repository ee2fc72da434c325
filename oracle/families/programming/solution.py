"""The value and the policy as functions of the states: in closed form, or else by collocation."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial
from typing import Any

from oracle.case import Values, evaluate
from oracle.errors import SolverError
from oracle.families.inputs import once_for_each_input
from oracle.families.programming.conjectures import Conjectures
from oracle.families.programming.statement import BellmanProblem
from oracle.kernel.functions import function_of
from oracle.solvers.programming.collocation import collocate
from oracle.solvers.programming.program import tomorrow
from oracle.solvers.programming.stacked import first_date

Functions = Mapping[str, Callable[..., Any]]


class Solution:
    """Call it with `p` for each control, next state, slope and the value as NumPy functions."""

    def __init__(self, case: BellmanProblem) -> None:
        self.case, self.conjectures = case, Conjectures(case)
        #: Whether whole functions of the one state can be compared on a range.
        self.has_span = len(case.states) == 1 and bool(case.states[0].is_positive or case.over)
        self._remembered = once_for_each_input(self._functions)

    def __call__(self, p: Values) -> Functions:
        return self._remembered(p)

    @cached_property
    def first_order(self) -> Callable[[Values], Callable[..., Any]]:
        """From `p`, the first-order conditions in the states, controls and tomorrow's slopes."""
        case = self.case
        point = [*case.variables, *map(tomorrow, case.program.marginal_values)]
        return partial(function_of, case.program.first_order_conditions(), point)

    def span(self, p: Values) -> tuple[float, float]:
        """Return the states between which functions are compared."""
        case, [state] = self.case, self.case.states
        if case.over:
            return tuple(evaluate(case.over[state], p))
        if state.name in p and self.conjectures.solution and not case.steady_formulas:
            return 0.5 * p[state], 1.5 * p[state]
        try:
            rest = case.steady_state(p)[f"{state.name}_steady"]
        except SolverError:
            raise SolverError(
                f"{case.id} has no steady state around which to compare functions of "
                f"{state}: give their range as over={{{state}: (low, high)}}."
            ) from None
        return 0.5 * rest, 1.5 * rest

    def _functions(self, p: Values) -> Functions:
        case = self.case
        if exact := self.conjectures.solution:
            return {name: function_of(formula, case.states, p) for name, formula in exact.items()}
        if len(case.states) > 1:
            return self._along_paths(p)
        [state], period, steady = case.states, case.program.period(p), case.steady_state(p)
        rest = [steady[f"{x.name}_steady"] for x in case.variables]
        span = self.span(p) if self.has_span else (rest[0] - 1, rest[0] + 1)
        reach = [*span, rest[0], p.get(state.name, rest[0])]
        smooth = collocate(period, self.first_order(p), rest, min(reach), max(reach))
        functions: dict[str, Callable[..., Any]] = {
            f"{state.name}_next": lambda x: period.motion(x, *smooth.controls(x))[0],
            f"V_{state.name}": smooth.marginal_value,
            "value": smooth.value,
        }
        for place, control in enumerate(case.controls):
            functions[control.name] = partial(lambda i, x: smooth.controls(x)[i], place)
        return functions

    def _along_paths(self, p: Values) -> Functions:
        case, steady = self.case, self.case.steady_state(p)
        rest = [steady[f"{x}_steady"] for x in (*case.variables, *case.program.marginal_values)]
        at = cache(lambda *states: first_date(case.program, p, rest, states))
        return {name: partial(lambda k, *x: at(*x)[k], name) for name in at(*case.states_at(p))}
