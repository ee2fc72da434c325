"""An infinite-horizon Bellman problem, solved in closed form where it has one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Parameter, Property, Values, close
from oracle.case.values import show_arguments
from oracle.errors import DeclarationError, DomainError
from oracle.families.programming.approximations import ReadOff
from oracle.families.programming.conjectures import Conjectures
from oracle.families.programming.on_grids import OnGrids
from oracle.families.programming.recursive import Recursive
from oracle.families.programming.statement import as_floats, once_for_each_input
from oracle.solvers.programming.collocation import collocate
from oracle.solvers.programming.numerical import Numerical
from oracle.solvers.programming.paths import optimal_path
from oracle.solvers.programming.period import Period, Vector
from oracle.solvers.programming.program import tomorrow

Solution = Mapping[str, Callable[..., Any]]

_AROUND_THE_STEADY_STATE = "at least from half to one and a half times the steady state"
# What a property allows an answer that was read off a grid.
_GRID_SLACK = 0.15
_GRID_EXAMPLES = 6
_GRID_SECONDS = 600.0
_INTERPOLATION_DEGREE = 11


@dataclass(kw_only=True, eq=False, repr=False)
class Bellman(Recursive):
    """V(x) = max reward + discount V(x'), with x' given by `motion`.

    Where a state `k` is a parameter, the quantities are each control, `k_next`, `value` and `V_k`
    there. With one state they include the functions `policy` (next period's state),
    `value_function`, and `c_function` for a control `c`, compared from half to one and a half
    times the steady state, or `over` a range.

    The usual guesses are tried unless the case gives a method: a `guess` of the value function, a
    `rule` such as Eq(c, mu * k**alpha), or a ratio in which to solve the Euler equation `forward`.
    The unknown constants of a guess or rule are quantities too, as is `conjecture_holds`.
    """

    guess: sp.Expr | None = None
    rule: sp.Eq | None = None
    forward: sp.Expr | None = None
    over: tuple[Any, Any] | None = None
    timeout: float = 60.0

    symbolic_method = "A guess is put into the Bellman equation, solved and verified with SymPy."

    def __post_init__(self) -> None:
        super().__post_init__()
        self.solution: Callable[[Values], Solution] = once_for_each_input(self._solution)
        self._conjectures = Conjectures(self)
        one_stock = len(self.states) == 1 and (self.states[0].is_positive or self.over)
        self._grids = grids = OnGrids(self) if one_stock else None
        if grids is None:
            if self.wanted & {"policy", "value_function"}:
                raise DeclarationError(
                    f"{self.id} can return whole functions only of a single state, which is "
                    "positive or has a range over=(low, high). Otherwise make each a parameter."
                )
            return
        self.outputs = {name: grids.fitted(name, out) for name, out in self.outputs.items()}
        self.remarks = self.remarks or grids.remarks
        self.figure = self.figure or grids.draw_policy
        if self.wanted & set(grids.functions):
            # One input is a whole value iteration, perhaps in plain Python loops.
            if self.examples == Bellman.examples:
                self.examples = _GRID_EXAMPLES
            if self.timeout == Bellman.timeout:
                self.timeout = _GRID_SECONDS
            self.trials = min(self.trials, _GRID_EXAMPLES)

    @property
    def _at_a_point(self) -> bool:
        return all(isinstance(state, Parameter) for state in self.states)

    def usual_outputs(self) -> Mapping[Any, Any]:
        if self._at_a_point:
            choices = {u.name: f"the best choice of {u}" for u in self.controls}
            following = {f"{x}_next": f"next period's {x}" for x in self.states}
            return choices | following | {"value": "the maximised sum of discounted rewards"}
        state = self.states[0]
        span = f"from {self.over[0]} to {self.over[1]}" if self.over else _AROUND_THE_STEADY_STATE
        return {
            "policy": f"next period's {state} as a function of {state}, {span}",
            "value_function": f"the value function, {span}",
        }

    # The symbolic route.

    @cached_property
    def exact(self) -> dict[str, sp.Expr]:
        """The solution as formulas in the states; empty if there is no closed form."""
        return self._conjectures.solution

    def derive(self) -> Derivation:
        steps = [*self.optimality_steps(), *self._conjectures.steps]
        quantities: dict[str, Any] = dict(self._conjectures.constants)
        if self._at_a_point:
            quantities |= self.exact
        if self._grids:
            named = self._grids.functions.items()
            state = self.states[0]
            quantities |= {f: sp.Lambda(state, self.exact[q]) for f, q in named if q in self.exact}
        if not self.exact:
            self._settle_for_numbers()
        steady = self.steady_derivation()
        return Derivation({**quantities, **steady.quantities}, [*steps, *steady.steps])

    def _settle_for_numbers(self) -> None:
        if len(self.states) > 1:
            raise DeclarationError(
                f"{self.id} has no closed form that could be found, and without one only a single "
                "state can be solved for. Give a guess=, or state the problem with one state."
            )
        self.closed_form = False
        self.symbolic_method = (
            "No closed form exists. SymPy derives the exact first-order conditions, and Howard's "
            "policy iteration solves them with the value function as a Chebyshev series."
        )
        if self.rtol == Bellman.rtol and self._grids:
            self.outputs = {n: self._grids.loosened(n, out) for n, out in self.outputs.items()}

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        quantities, p = self.unsolved_steady_state(p), as_floats(p)
        return quantities if self.exact else quantities | self._read_off(self.solution(p), p)

    def formulas_suffice(self) -> bool:
        return False

    def solve_instead(self, p: Values) -> None:
        """A formula that solves the conditions is no answer where it asks the impossible."""
        if not 0 < self.program.period(p).discount < 1:
            why = "the discount factor must lie between 0 and 1"
            raise DomainError(f"{self.id} has no answer at {show_arguments(p)}: {why}.")
        if not self.exact:
            return
        solution, start = self.solution(p), self.start(p)
        for variable in (*self.controls, *map(tomorrow, self.states)):
            with np.errstate(all="ignore"):
                if variable.is_positive and solution[variable.name](*start) < 0:
                    raise DomainError(
                        f"{self.id} has no interior solution at {show_arguments(p)}: "
                        f"{variable} would be negative, so lifetime utility may be unbounded."
                    )

    @cached_property
    def _compiled(self) -> dict[str, Numerical]:
        return {name: Numerical(self.states, formula) for name, formula in self.exact.items()}

    @cached_property
    def _first_order(self) -> Numerical:
        point = [*self.states, *self.controls, *map(tomorrow, self.program.marginal_values)]
        return Numerical(point, self.program.first_order_conditions())

    def _solution(self, p: Values) -> Solution:
        """Each control, next state, slope and the value, as a NumPy function of the states."""
        if self.exact:
            return {name: bind(p) for name, bind in self._compiled.items()}
        [state], period, steady = self.states, self.program.period(p), self.steady_state(p)
        rest = [steady[f"{x.name}_steady"] for x in (state, *self.controls)]
        span = self._grids.span(p) if self._grids else (rest[0] - 1, rest[0] + 1)
        reach = [*span, rest[0], p.get(state.name, rest[0])]
        smooth = collocate(period, self._first_order(p), rest, min(reach), max(reach))
        solution: dict[str, Callable[..., Any]] = {
            f"{state.name}_next": lambda x: period.motion(x, *smooth.controls(x))[0],
            f"V_{state.name}": smooth.marginal_value,
            "value": smooth.value,
        }
        for place, control in enumerate(self.controls):
            solution[control.name] = partial(lambda i, x: smooth.controls(x)[i], place)
        return solution

    def _read_off(self, solution: Solution, p: Values) -> dict[str, Any]:
        functions = self._grids.functions if self._grids else {}
        quantities: dict[str, Any] = {whole: solution[name] for whole, name in functions.items()}
        if self._at_a_point:
            quantities |= {name: float(rule(*self.start(p))) for name, rule in solution.items()}
        return quantities

    # The numeric route.

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        period = self.program.period(p)
        following = [f"{state.name}_next" for state in self.states]
        names = [*following, *(x.name for x in (*self.controls, *self.program.marginal_values))]

        @cache
        def first_date(*states: float) -> dict[str, float]:
            path = optimal_path(period, states)
            found = [*path.states[1], *path.controls[0], *path.shadow_prices[0]]
            return dict(zip(names, found, strict=True)) | {"value": path.values[0]}

        quantities: dict[str, Any] = dict(first_date(*self.start(p))) if self._at_a_point else {}
        if self.wanted & self._conjectures.names:
            quantities |= self._conjectures.fitted(first_date, p)
        if self.asks_for_steady_state:
            quantities |= self.numerical_steady_state(p)
        if self._grids:
            for whole in self.wanted & set(self._grids.functions):
                name, span = self._grids.functions[whole], self._grids.span(p)
                quantities[whole] = _interpolated(first_date, name, period, span)
        return quantities

    # What is checked.

    def usual_properties(self) -> Sequence[Property]:
        properties = list(self._grids.properties()) if self._grids else []
        if not self._at_a_point:
            return properties
        asked = set(self.outputs)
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
        return [*self.start(p), *(a[control.name] for control in self.controls)]

    def _accuracy(self, a: Values) -> float:
        from_a_grid = any(isinstance(value, ReadOff) for value in a.values())
        return _GRID_SLACK if from_a_grid else 1e-7

    def _moves_lawfully(self, p: Values, a: Values) -> bool:
        following = self.program.period(p).motion(*self._today(p, a))
        return close([a[f"{x}_next"] for x in self.states], following, self._accuracy(a))

    def _meets_first_order_conditions(self, p: Values, a: Values) -> bool:
        period, point = self.program.period(p), self._today(p, a)
        with np.errstate(all="ignore"):
            ahead = period.motion(*point)
            prices = [self._solved(p, slope.name, ahead) for slope in self.program.marginal_values]
            gains = self._first_order(p)(*point, *prices)
            costs = self._first_order(p)(*point, *np.zeros(len(prices)))
        return close(gains, 0 * np.array(costs), self._accuracy(a), scale=np.abs(costs).max())

    def _meets_bellman_equation(self, p: Values, a: Values) -> bool:
        period, point = self.program.period(p), self._today(p, a)
        with np.errstate(all="ignore"):
            reward = period.reward(*point)
            future = period.discount * self._solved(p, "value", period.motion(*point))
        return close(a.value, reward + future, self._accuracy(a) / 5, scale=abs(reward))

    def _solved(self, p: Values, name: str, states: Sequence[float]) -> float:
        return float(self.solution(p)[name](*states))

    def usual_mistakes(self) -> Sequence[Mistake]:
        mistakes = list(self._grids.mistakes()) if self._grids else []
        if self._at_a_point and "value" in self.outputs:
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
