"""The best plan for one stock up to a last date, as a sequence problem."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Array, Derivation, Mistake, Output, Property, Step, Values, close, evaluate
from oracle.errors import SolverError
from oracle.families.programming.statement import Recursive
from oracle.families.topics import as_definitions
from oracle.kernel.differences import slopes
from oracle.kernel.functions import function_of
from oracle.solvers.programming.paths import OptimalPath, finite_path
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.shooting import Shooting

# The best plan from a stock, for dates 0 to a horizon.
Planner = Callable[[float, int], OptimalPath]


class Plan(Recursive):
    """A topic whose answer is the path of every state and choice up to a last date."""

    is_needed = True
    closed_form = False

    def outputs(self) -> Mapping[str, Output | str]:
        offered: dict[str, Output | str] = {
            "value": "the maximised sum of discounted rewards",
            "values": Output(
                "the value of what remains at each date, in that date's utility", kind=Array()
            ),
        }
        for u in self.controls:
            offered[f"{u}_path"] = Output(f"{u} at each date", kind=Array())
            offered[u.name] = f"the best {u} at date 0"
        for x in self.states:
            offered[f"{x}_path"] = Output(f"{x} at each date from 1 to the last", kind=Array())
            offered[f"{x}_next"] = f"{x} at date 1"
            offered[f"{x}_terminal"] = f"the {x} that is left after the last date"
        return offered

    def named(self, plan: OptimalPath) -> dict[str, Any]:
        """Return those outputs of a plan."""
        found = {"value": plan.values[0], "values": plan.values}
        for x, path in zip(self.states, plan.states.T, strict=True):
            found |= {f"{x}_path": path[1:-1], f"{x}_next": path[1], f"{x}_terminal": path[-1]}
        for u, path in zip(self.controls, plan.controls.T, strict=True):
            found |= {f"{u}_path": path, u.name: path[0]}
        return found


class FinitePlan(Plan):
    """The stock may not end below zero, and `scrap` values it in the next date's utility."""

    requires = "A horizon goes with start=, scrap= and quantities=."
    symbolic_method = (
        "SymPy derives the exact Kuhn-Tucker conditions as a recursion, and bisection finds the "
        "first shadow price at which the terminal condition holds."
    )

    def outputs(self) -> Mapping[str, Output | str]:
        about = "the multiplier on each date's law of motion, in date-0 utility"
        return {
            **super().outputs(),
            "multipliers": Output(about, kind=Array()),
            "terminal_multiplier": "the multiplier on its not being negative, in date-0 utility",
        }

    @cached_property
    def _shooting(self) -> Shooting:
        try:
            return Shooting(self.program, sp.S(self.case.scrap))
        except SolverError as error:
            advice = "Leave out the multipliers and quantities=, and the plan is found without one."
            raise SolverError(f"{error} {advice}") from None

    def _scrap(self, p: Values) -> Callable[..., Any]:
        return function_of(self.case.scrap, self.states, p)

    def properties(self) -> Sequence[Property]:
        paths = {f"{u}_path" for u in self.controls}
        found = []
        if paths <= self.case.wanted and self.asks("value"):
            found.append(Property("Following the plan attains the value.", self._attains_the_value))
        if self.asks(f"{self.states[0]}_path", f"{self.states[0]}_terminal"):
            found.append(Property("The stock follows its law of motion.", self._moves_lawfully))
        if self.asks("multipliers", "terminal_multiplier"):
            sentence = "Each multiplier is what a unit of the stock adds to lifetime utility."
            found.append(Property(sentence, self._prices_the_stock))
        return found

    def _plan(self, p: Values, said: Values) -> list[Vector]:
        """Return the stock and then each choice, at every date from 0 to the last."""
        stocks = np.append(self.case.start_at(p)[0], said[f"{self.states[0]}_path"])
        return [stocks, *(np.asarray(said[f"{u}_path"]) for u in self.controls)]

    def _moves_lawfully(self, p: Values, a: Values) -> bool:
        said = self.case.claimed(p, a)
        plan = self._plan(p, said)
        following = np.append(plan[0][1:], said[f"{self.states[0]}_terminal"])
        return close(self.case.period(p).motion(*plan)[0], following, scale=plan[0][0])

    def _prices_the_stock(self, p: Values, a: Values) -> bool:
        period, said = self.case.period(p), self.case.claimed(p, a)
        plan, prices = self._plan(p, said), np.asarray(said["multipliers"])
        gain, cost = (
            slopes(period.reward, plan)[1],
            slopes(lambda *x: period.motion(*x)[0], plan)[1],
        )
        [scrap] = slopes(self._scrap(p), [said[f"{self.states[0]}_terminal"]])
        last = said["terminal_multiplier"] + period.discount ** len(prices) * scrap
        weights = period.discount ** np.arange(len(prices))
        return close(prices * cost, -weights * gain) and close(last, prices[-1])

    def _attains_the_value(self, p: Values, a: Values) -> bool:
        period, said = self.case.period(p), self.case.claimed(p, a)
        stock, total, weight = self.case.start_at(p)[0], 0.0, 1.0
        for choice in zip(*(said[f"{u}_path"] for u in self.controls), strict=True):
            total += weight * period.reward(stock, *choice)
            [stock], weight = period.motion(stock, *choice), weight * period.discount
        return close(total + weight * self._scrap(p)(max(stock, 0.0)), said["value"], scale=1.0)

    def mistakes(self) -> Sequence[Mistake]:
        def weights(p: Values) -> Vector:
            return self.case.period(p).discount ** np.arange(evaluate(self.case.horizon, p) + 1)

        early, *no_scrap = self.case.mistakes_at_the_end()
        return [
            early,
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
            *no_scrap,
        ]

    def derive(self) -> Derivation:
        text = "So today's stock and shadow price fix today's choice and tomorrow's shadow price:"
        ending = "The final stock is zero, or else its shadow price is its marginal scrap value."
        recursion = Step(text, as_definitions(self._shooting.rules))
        return Derivation(
            {}, [*self.case.optimality_steps(is_finite=True), recursion, Step(ending)]
        )

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self._read_off(p, partial(self._shooting.plan, p))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        planner = partial(finite_path, self.case.period(p), scrap=self._scrap(p))
        return self._read_off(p, planner)

    def _read_off(self, p: Values, planner: Planner) -> dict[str, Any]:
        horizon = round(evaluate(self.case.horizon, p))
        plan = planner(self.case.start_at(p)[0], horizon)
        weights = self.case.period(p).discount ** np.arange(1, horizon + 2)
        multipliers, left = weights * plan.shadow_prices[1:, 0], plan.states[-1, 0]
        marginal_scrap = weights[-1] * slopes(self._scrap(p), [left])[0]
        quantities = self.named(plan) | {
            "multipliers": multipliers,
            "terminal_multiplier": 0.0 if left else multipliers[-1] - marginal_scrap,
        }
        return quantities | dict(self.case.quantities(p, planner) if self.case.quantities else {})
