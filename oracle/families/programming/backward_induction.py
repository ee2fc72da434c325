"""Backward induction over a fixed horizon, in formulas."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp

from oracle.case import Derivation, Property, Step, Values, close
from oracle.errors import DeclarationError
from oracle.families.programming.statement import Recursive
from oracle.families.topics import as_definitions
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.differences import slopes
from oracle.kernel.functions import function_of
from oracle.solvers.programming.induction import backward_induction, bellman_step
from oracle.solvers.programming.paths import finite_path, optimal_path
from oracle.solvers.programming.program import only_solution


class Induction(Recursive):
    """Value functions of the form V_t = const + slope * `shape`, and the plan that they lead to."""

    is_needed = True
    requires = "A shape goes with horizon= and start=."
    symbolic_method = "SymPy solves each date's Bellman equation, from the last to the first."

    def outputs(self) -> Mapping[str, str]:
        state, control = self.states[0], self.controls[0]
        if not isinstance(self.case.horizon, int | sp.Integer):
            raise DeclarationError(f"{self.case.id}: with a shape, the horizon is a whole number.")
        offered = {
            "value": "the maximised sum of discounted rewards",
            "limit_slope": f"the coefficient of {self.case.shape} as the horizon grows",
        }
        for date in range(self.case.horizon + 1):
            offered |= {
                f"V{date}_const": f"the intercept of the value function at date {date}",
                f"V{date}_slope": f"the coefficient of {self.case.shape} at date {date}",
                f"saving_rate_{date}": f"the share of resources that is kept at date {date}",
                f"{control}_{date}": f"the best {control} at date {date}",
                f"{state}_{date + 1}": f"the {state} with which date {date + 1} begins",
            }
        return offered

    def prepare(self) -> None:
        if len(self.states) != 1 or not self.states[0].is_positive:
            raise DeclarationError(f"{self.case.id}: shape= takes one positive stock.")

    def properties(self) -> Sequence[Property]:
        if self.case.wanted <= {"limit_slope"}:
            return []
        sentence = "Each date's value is its reward plus the discounted value of the next date."
        return [Property(sentence, self._meets_bellman_equations)]

    def _meets_bellman_equations(self, p: Values, a: Values) -> bool:
        period, shape, said = self.case.period(p), self._shape(p), self.case.claimed(p, a)
        [state], [control], dates = self.states, self.controls, range(self.case.horizon + 1)
        stocks = [self.case.start_at(p)[0], *(said[f"{state}_{t + 1}"] for t in dates)]
        values = [said[f"V{t}_const"] + said[f"V{t}_slope"] * shape(stocks[t]) for t in dates]
        totals = [
            period.reward(stocks[t], said[f"{control}_{t}"]) + period.discount * later
            for t, later in zip(dates, [*values[1:], 0.0], strict=True)
        ]
        return close([said["value"], *values], [totals[0], *totals], scale=1.0)

    def derive(self) -> Derivation:
        program, [state], [control] = self.program, self.states, self.controls
        law, stock = program.motion[state], sp.S(self.case.first_value(state))
        resources = law.xreplace({control: sp.S.Zero})
        quantities: dict[str, sp.Expr] = {}
        steps: list[Step] = []
        for date, stage in enumerate(
            backward_induction(program, self.case.shape, self.case.horizon)
        ):
            value = stage.intercept + stage.slope * self.case.shape
            saving_rate = tidy(law.xreplace(stage.policy) / resources)
            quantities.setdefault("value", value.xreplace({state: stock}))
            quantities |= {
                f"V{date}_const": stage.intercept,
                f"V{date}_slope": stage.slope,
                f"saving_rate_{date}": saving_rate.xreplace({state: stock}),
                f"{control}_{date}": stage.policy[control].xreplace({state: stock}),
                f"{state}_{date + 1}": (
                    stock := (saving_rate * resources).xreplace({state: stock})
                ),
            }
            found = as_definitions({**stage.policy, f"V_{date}": value})
            steps.insert(0, Step(f"At date {date},", found))
        if self.asks("limit_slope"):
            slope = sp.Dummy("slope", positive=True)
            earlier = bellman_step(program, self.case.shape, sp.S.Zero, slope).slope
            [quantities["limit_slope"]] = only_solution(
                [earlier - slope], [slope], "The limit"
            ).values()
        return Derivation(quantities, steps)

    def _shape(self, p: Values) -> Callable[..., Any]:
        return function_of(self.case.shape, self.states, p)

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        period, shape = self.case.period(p), self._shape(p)
        [state], [control] = self.states, self.controls
        plan = finite_path(period, self.case.start_at(p)[0], self.case.horizon)
        stocks, following = plan.states[:-1, 0], plan.states[1:, 0]
        slope = plan.shadow_prices[:-1, 0] / slopes(shape, [stocks])[0]
        quantities = {"value": plan.values[0]}
        for date in range(self.case.horizon + 1):
            quantities |= {
                f"V{date}_const": plan.values[date] - slope[date] * shape(stocks[date]),
                f"V{date}_slope": slope[date],
                f"saving_rate_{date}": following[date] / period.motion(stocks[date], 0.0)[0],
                f"{control}_{date}": plan.controls[date, 0],
                f"{state}_{date + 1}": following[date],
            }
        if self.asks("limit_slope"):
            price = optimal_path(period, [stocks[0]]).shadow_prices[0, 0]
            quantities["limit_slope"] = price / slopes(shape, [stocks[0]])[0]
        return quantities
