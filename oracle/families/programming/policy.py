"""The policy and the value over an infinite horizon, in closed form where they have one."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Flag, Mistake, Output, Parameter, Property, Values, close
from oracle.case.values import show_arguments
from oracle.errors import DeclarationError, DomainError
from oracle.families.inputs import no_answer
from oracle.families.programming.grid_answers import ReadOff
from oracle.families.programming.grid_grading import OnGrids
from oracle.families.programming.solution import Functions, Solution
from oracle.families.programming.statement import BellmanProblem, Recursive
from oracle.solvers.programming.paths import optimal_path
from oracle.solvers.programming.period import Period, Vector
from oracle.solvers.programming.program import tomorrow

_AROUND_THE_STEADY_STATE = "at least from half to one and a half times the steady state"
# What a property allows an answer that was read off a grid.
_GRID_SLACK = 0.15
_GRID_EXAMPLES = 6
_GRID_SECONDS = 600.0
_INTERPOLATION_DEGREE = 11


class Policy(Recursive):
    """The choices and the value: at states that are parameters, or as whole functions of one."""

    requires = "It needs horizon= or grid=."
    symbolic_method = "A guess is put into the Bellman equation, solved and verified with SymPy."

    @cached_property
    def solution(self) -> Solution:
        return Solution(self.case)

    @property
    def is_needed(self) -> bool:
        return bool(self.asked or self.case.conjecture or self.case.forward is not None)

    @property
    def _at_a_point(self) -> bool:
        return all(isinstance(state, Parameter) for state in self.states)

    def outputs(self) -> Mapping[str, Output | str]:
        state, ends = self.states[0], self.case.over.get(self.states[0])
        span = f"from {ends[0]} to {ends[1]}" if ends else _AROUND_THE_STEADY_STATE
        offered: dict[str, Output | str] = {
            "policy": f"next period's {state} as a function of {state}, {span}",
            "value_function": f"the value function, {span}",
            **{f"{u}_function": f"{u} as a function of {state}, {span}" for u in self.controls},
            **{name: f"the constant {name}" for name in sorted(self.solution.conjectures.names)},
        }
        if self.case.conjecture:
            offered["conjecture_holds"] = Output("whether the conjecture holds", kind=Flag())
        if self._at_a_point:
            offered |= {u.name: f"the best choice of {u}" for u in self.controls}
            offered |= {f"{x}_next": f"next period's {x}" for x in self.states}
            offered |= {f"V_{x}": f"the slope of the value function in {x}" for x in self.states}
            offered["value"] = "the maximised sum of discounted rewards"
        return offered

    def prepare(self) -> None:
        case = self.case
        self._grids = grids = OnGrids(case, self.solution) if self.solution.has_span else None
        if grids is None:
            if self.asks("policy", "value_function"):
                raise DeclarationError(
                    f"{case.id} can return whole functions only of a single state, which is "
                    "positive or has a range in over=. Otherwise make each a parameter."
                )
            return
        case.outputs = {name: grids.fitted(name, output) for name, output in case.outputs.items()}
        case.remarks, case.figure = case.remarks or grids.remarks, case.figure or grids.draw_policy
        if self.asks(*grids.functions):
            # One input is a whole value iteration, perhaps in plain Python loops.
            self.defaults = {"examples": _GRID_EXAMPLES, "timeout": _GRID_SECONDS}
            case.trials = min(case.trials, _GRID_EXAMPLES)

    # The symbolic route.

    @property
    def exact(self) -> dict[str, sp.Expr]:
        """The solution as formulas in the states; empty if there is no closed form."""
        return self.solution.conjectures.solution

    def derive(self) -> Derivation:
        steps = [*self.case.optimality_steps(), *self.solution.conjectures.steps]
        quantities: dict[str, Any] = dict(self.solution.conjectures.constants)
        if self._at_a_point:
            quantities |= self.exact
        if self._grids:
            named = self._grids.functions.items()
            state = self.states[0]
            quantities |= {f: sp.Lambda(state, self.exact[q]) for f, q in named if q in self.exact}
        if not self.exact:
            self._settle_for_numbers()
        return Derivation(quantities, steps)

    def _settle_for_numbers(self) -> None:
        self.closed_form = False
        self.symbolic_method = (
            "No closed form exists. SymPy derives the exact first-order conditions, and Howard's "
            "policy iteration solves them with the value function as a Chebyshev series."
        )
        if len(self.states) > 1:
            self.symbolic_method = (
                "No closed form was found. SymPy derives the exact first-order and envelope "
                "conditions, which are solved for all dates of the path to the steady state."
            )
        case, grids = self.case, self._grids
        if case.rtol == BellmanProblem.rtol and grids:
            case.outputs = {name: grids.loosened(name, x) for name, x in case.outputs.items()}

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return {} if self.exact else self._read_off(self.solution(p), p)

    def check_feasible(self, p: Values) -> None:
        """Raise DomainError where the formulas solve the conditions but ask the impossible."""
        if not 0 < self.program.period(p).discount < 1:
            why = "the discount factor must lie between 0 and 1"
            raise no_answer(self.case, p, why)
        if not self.exact:
            return
        solution, start = self.solution(p), self.case.states_at(p)
        for variable in (*self.controls, *map(tomorrow, self.states)):
            with np.errstate(all="ignore"):
                if variable.is_positive and solution[variable.name](*start) < 0:
                    raise DomainError(
                        f"{self.case.id} has no interior solution at {show_arguments(p)}: "
                        f"{variable} would be negative, so lifetime utility may be unbounded."
                    )

    def _read_off(self, solution: Functions, p: Values) -> dict[str, Any]:
        functions = self._grids.functions if self._grids else {}
        quantities: dict[str, Any] = {whole: solution[name] for whole, name in functions.items()}
        if self._at_a_point:
            quantities |= {
                name: float(rule(*self.case.states_at(p))) for name, rule in solution.items()
            }
        return quantities

    # The numeric route.

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        period = self.case.period(p)
        following = [f"{state.name}_next" for state in self.states]
        names = [*following, *(x.name for x in (*self.controls, *self.program.marginal_values))]

        @cache
        def first_date(*states: float) -> dict[str, float]:
            path = optimal_path(period, states)
            found = [*path.states[1], *path.controls[0], *path.shadow_prices[0]]
            return dict(zip(names, found, strict=True)) | {"value": path.values[0]}

        quantities: dict[str, Any] = (
            dict(first_date(*self.case.states_at(p))) if self._at_a_point else {}
        )
        if self.case.wanted & self.solution.conjectures.names:
            quantities |= self.solution.conjectures.fitted(first_date, p)
        if self._grids:
            for whole in self.case.wanted & set(self._grids.functions):
                name, span = self._grids.functions[whole], self._grids.span(p)
                quantities[whole] = _interpolated(first_date, name, period, span)
        return quantities

    # What is checked.

    def properties(self) -> Sequence[Property]:
        properties = list(self._grids.properties()) if self._grids else []
        if not self._at_a_point:
            return properties
        asked = set(self.case.outputs)
        controls, following = {u.name for u in self.controls}, {f"{x}_next" for x in self.states}
        if asked & following - controls:
            sentence = "Next period's state is what the law of motion leaves."
            properties.append(Property(sentence, self._moves_lawfully))
        if asked & controls:
            sentence = "A little more or less of any choice gains nothing."
            properties.append(Property(sentence, self._meets_first_order_conditions))
        if "value" in asked:
            sentence = "The value is today's reward plus the discounted value of tomorrow's state."
            properties.append(Property(sentence, self._meets_bellman_equation))
        return properties

    def _today(self, p: Values, a: Values) -> list[float]:
        return [*self.case.states_at(p), *(a[control.name] for control in self.controls)]

    def _accuracy(self, a: Values) -> float:
        from_a_grid = any(isinstance(value, ReadOff) for value in a.values())
        return _GRID_SLACK if from_a_grid else 1e-7

    def _moves_lawfully(self, p: Values, a: Values) -> bool:
        following = self.case.period(p).motion(*self._today(p, a))
        return close([a[f"{x}_next"] for x in self.states], following, self._accuracy(a))

    def _meets_first_order_conditions(self, p: Values, a: Values) -> bool:
        period, point = self.case.period(p), self._today(p, a)
        with np.errstate(all="ignore"):
            ahead = period.motion(*point)
            prices = [self._solved(p, slope.name, ahead) for slope in self.program.marginal_values]
            gains = self.solution.first_order(p)(*point, *prices)
            costs = self.solution.first_order(p)(*point, *np.zeros(len(prices)))
        return close(gains, 0 * np.array(costs), self._accuracy(a), scale=np.abs(costs).max())

    def _meets_bellman_equation(self, p: Values, a: Values) -> bool:
        period, point = self.case.period(p), self._today(p, a)
        with np.errstate(all="ignore"):
            reward = period.reward(*point)
            future = period.discount * self._solved(p, "value", period.motion(*point))
        return close(a.value, reward + future, self._accuracy(a) / 5, scale=abs(reward))

    def _solved(self, p: Values, name: str, states: Sequence[float]) -> float:
        return float(self.solution(p)[name](*states))

    def mistakes(self) -> Sequence[Mistake]:
        mistakes = list(self._grids.mistakes()) if self._grids else []
        if self._at_a_point and "value" in self.case.outputs:
            mistakes.insert(
                0,
                Mistake(
                    "Your value counts this period's reward alone: add what comes after it.",
                    lambda p, a: {"value": self.program.period(p).reward(*self._today(p, a))},
                ),
            )
        return mistakes


def _interpolated(
    solve_at: Callable[[float], Mapping[str, float]],
    name: str,
    period: Period,
    span: Sequence[float],
) -> Callable[[float], float]:
    """One quantity as a smooth function of the state, through its values at a few states."""

    def at_nodes(nodes: Vector) -> Vector:
        return np.array([solve_at(state)[name] for state in period.levels([nodes])[0]])

    [ends] = period.coordinates([np.array(span)])
    series = np.polynomial.Chebyshev.interpolate(at_nodes, _INTERPOLATION_DEGREE, ends)
    return lambda state: float(series(period.coordinates([state])[0]))
