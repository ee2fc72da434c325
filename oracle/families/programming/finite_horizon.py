"""Problems with one stock and a last date: as a sequence problem, or by backward induction."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Array, Derivation, Mistake, Output, Property, Step, Values, close, evaluate
from oracle.errors import DeclarationError
from oracle.families.programming.recursive import Recursive
from oracle.families.programming.statement import as_definitions, as_floats
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.differences import slopes
from oracle.solvers.programming.induction import backward_induction, bellman_step
from oracle.solvers.programming.numerical import Numerical
from oracle.solvers.programming.paths import OptimalPath, finite_path, optimal_path
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.program import only_solution
from oracle.solvers.programming.shooting import Shooting

# The best plan from a stock, for dates 0 to a horizon.
Planner = Callable[[float, int], OptimalPath]


@dataclass(kw_only=True, eq=False, repr=False)
class _Finite(Recursive):
    #: The last date at which a choice is made, and the stock at date 0.
    horizon: Any
    initial: Any = sp.S.One

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.states) != 1 or not self.states[0].is_positive:
            raise DeclarationError(f"{self.id}: a finite horizon takes one positive stock.")


@dataclass(kw_only=True, eq=False, repr=False)
class FiniteHorizon(_Finite):
    """The stock may not end below zero, and `scrap` values it in the next date's utility.

    For a control `c` and a stock `k` the quantities are `c_path` (dates 0 to T), `k_path` (1 to T),
    `k_terminal`, `value`, `values` (of what remains at each date), and in date-0 utility the
    `multipliers` and `terminal_multiplier`. `also(p, plan)` adds more, from `plan(stock, horizon)`.
    """

    scrap: sp.Expr = sp.S.Zero
    also: Callable[[Values, Planner], Mapping[str, Any]] | None = None
    closed_form: bool = False

    symbolic_method = (
        "SymPy derives the exact Kuhn-Tucker conditions as a recursion, and bisection finds the "
        "first shadow price at which the terminal condition holds."
    )

    def usual_outputs(self) -> Mapping[Any, Any]:
        paths = {f"{u}_path": Output(f"{u} at each date", kind=Array()) for u in self.controls}
        return paths | {"value": "the maximised sum of discounted rewards"}

    @cached_property
    def _shooting(self) -> Shooting:
        return Shooting(self.program, sp.S(self.scrap))

    @cached_property
    def _scrap(self) -> Numerical:
        return Numerical(self.states, sp.S(self.scrap))

    def usual_properties(self) -> Sequence[Property]:
        paths = {f"{u}_path" for u in self.controls}
        if not (paths <= self.wanted and "value" in self.wanted):
            return []
        return [Property("Following the plan attains the value.", self._attains_the_value)]

    def _attains_the_value(self, p: Values, a: Values) -> bool:
        period, said = self.program.period(p), self.as_quantities(p, a)
        stock, total, weight = evaluate(self.initial, p), 0.0, 1.0
        for choice in zip(*(said[f"{u}_path"] for u in self.controls), strict=True):
            total += weight * period.reward(stock, *choice)
            [stock], weight = period.motion(stock, *choice), weight * period.discount
        return close(total + weight * self._scrap(p)(max(stock, 0.0)), said["value"], scale=1.0)

    def usual_mistakes(self) -> Sequence[Mistake]:
        def weights(p: Values) -> Vector:
            return self.program.period(p).discount ** np.arange(evaluate(self.horizon, p) + 1)

        mistakes = [
            *super().usual_mistakes(),
            self.misread(
                "The plan ends a period early: there is a choice at the last date too.",
                horizon=self.horizon - 1,
            ),
            Mistake(
                "A multiplier is in the utility of its own date here, not in that of date 0.",
                lambda p, a: {
                    "multipliers": a["multipliers"] / weights(p),
                    "terminal_multiplier": a["terminal_multiplier"] / weights(p)[-1],
                },
            ),
            Mistake(
                "Each value is discounted to date 0, not to its own date.",
                lambda p, a: {"values": a["values"] * weights(p)},
            ),
        ]
        if self.scrap != 0:
            mistakes.append(self.misread("The scrap value is left out.", scrap=sp.S.Zero))
        return mistakes

    def derive(self) -> Derivation:
        text = "So today's stock and shadow price fix today's choice and tomorrow's shadow price:"
        ending = "The final stock is zero, or else its shadow price is its marginal scrap value."
        recursion = Step(text, as_definitions(self._shooting.rules))
        return Derivation({}, [*self.optimality_steps(), recursion, Step(ending)])

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        p = as_floats(p)
        return self._read_off(p, partial(self._shooting.plan, p))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        planner = partial(finite_path, self.program.period(p), scrap=self._scrap(p))
        return self._read_off(p, planner)

    def _read_off(self, p: Values, planner: Planner) -> dict[str, Any]:
        horizon, [state] = round(evaluate(self.horizon, p)), self.states
        plan = planner(evaluate(self.initial, p), horizon)
        weights = self.program.period(p).discount ** np.arange(1, horizon + 2)
        multipliers, left = weights * plan.shadow_prices[1:, 0], plan.states[-1, 0]
        marginal_scrap = weights[-1] * slopes(self._scrap(p), [left])[0]
        quantities = {
            f"{state}_path": plan.states[1:-1, 0],
            f"{state}_terminal": left,
            "value": plan.values[0],
            "values": plan.values,
            "multipliers": multipliers,
            "terminal_multiplier": 0.0 if left else multipliers[-1] - marginal_scrap,
        }
        quantities |= {f"{u}_path": x for u, x in zip(self.controls, plan.controls.T, strict=True)}
        return quantities | dict(self.also(p, planner) if self.also else {})


@dataclass(kw_only=True, eq=False, repr=False)
class BackwardInduction(_Finite):
    """A fixed horizon, and value functions of the form V_t = const + slope * `shape`.

    For each date t the quantities are `V<t>_const`, `V<t>_slope` and `saving_rate_<t>`, and along
    the plan `c_<t>` for the control and `k_<t+1>` for the stock. There are also `value`, and
    `limit_slope` as the horizon grows.
    """

    shape: sp.Expr

    symbolic_method = "SymPy solves each date's Bellman equation, from the last to the first."

    def usual_outputs(self) -> Mapping[Any, Any]:
        return {
            "V0_const": "the intercept of the value function at date 0",
            "V0_slope": f"its coefficient of {self.shape}",
            f"{self.controls[0]}_0": f"the best {self.controls[0]} at date 0",
        }

    def usual_properties(self) -> Sequence[Property]:
        if self.wanted <= {"limit_slope"}:
            return []
        sentence = "Each date's value is its reward plus the discounted value of the next date."
        return [Property(sentence, self._meets_bellman_equations)]

    def _meets_bellman_equations(self, p: Values, a: Values) -> bool:
        period, shape, said = self.program.period(p), self._shape(p), self.as_quantities(p, a)
        [state], [control], dates = self.states, self.controls, range(self.horizon + 1)
        stocks = [evaluate(self.initial, p), *(said[f"{state}_{t + 1}"] for t in dates)]
        values = [said[f"V{t}_const"] + said[f"V{t}_slope"] * shape(stocks[t]) for t in dates]
        totals = [
            period.reward(stocks[t], said[f"{control}_{t}"]) + period.discount * later
            for t, later in zip(dates, [*values[1:], 0.0], strict=True)
        ]
        return close([said["value"], *values], [totals[0], *totals], scale=1.0)

    def derive(self) -> Derivation:
        program, [state], [control] = self.program, self.states, self.controls
        law, stock = program.motion[state], sp.S(self.initial)
        resources = law.xreplace({control: sp.S.Zero})
        quantities: dict[str, sp.Expr] = {}
        steps: list[Step] = []
        for date, stage in enumerate(backward_induction(program, self.shape, self.horizon)):
            value = stage.intercept + stage.slope * self.shape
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
        if "limit_slope" in self.wanted:
            slope = sp.Dummy("slope", positive=True)
            earlier = bellman_step(program, self.shape, sp.S.Zero, slope).slope
            quantities["limit_slope"] = only_solution([earlier - slope], [slope], "The limit")[
                slope
            ]
        return Derivation(quantities, steps)

    @cached_property
    def _shape(self) -> Numerical:
        return Numerical(self.states, self.shape)

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        period, shape, [state], [control] = (
            self.program.period(p), self._shape(p), self.states, self.controls,
        )  # fmt: skip
        plan = finite_path(period, evaluate(self.initial, p), self.horizon)
        stocks, following = plan.states[:-1, 0], plan.states[1:, 0]
        slope = plan.shadow_prices[:-1, 0] / slopes(shape, [stocks])[0]
        quantities = {"value": plan.values[0]}
        for date in range(self.horizon + 1):
            quantities |= {
                f"V{date}_const": plan.values[date] - slope[date] * shape(stocks[date]),
                f"V{date}_slope": slope[date],
                f"saving_rate_{date}": following[date] / period.motion(stocks[date], 0.0)[0],
                f"{control}_{date}": plan.controls[date, 0],
                f"{state}_{date + 1}": following[date],
            }
        if "limit_slope" in self.wanted:
            price = optimal_path(period, [stocks[0]]).shadow_prices[0, 0]
            quantities["limit_slope"] = price / slopes(shape, [stocks[0]])[0]
        return quantities
