"""The best plan up to a last date, for any states, limits and terminal conditions."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Array, Derivation, Mistake, Output, Property, Step, Values, close, evaluate
from oracle.case.formulas import symbols_in
from oracle.case.values import show_arguments
from oracle.errors import DeclarationError, DomainError, SolverError
from oracle.families.intertemporal import once_for_each_input
from oracle.families.programming.finite_horizon import FinitePlan
from oracle.families.programming.statement import Recursive
from oracle.families.programming.uncertain import check_statement, last_date
from oracle.kernel.functions import function_of
from oracle.solvers.programming.finite_plans import Limit, Sequential, climbed_plan, exact_plan
from oracle.solvers.programming.paths import OptimalPath
from oracle.solvers.programming.period import Vector


class GeneralPlan(Recursive):
    """Any plan but that of consuming out of one stock, which `FinitePlan` solves."""

    is_needed = True
    closed_form = False
    requires = "This plan takes start=, scrap=, end=, end_at_least= and subject_to=."
    symbolic_method = (
        "SymPy derives the exact Kuhn-Tucker conditions, and Newton's method solves those of all "
        "dates together, from a rough plan."
    )
    numeric_method = (
        "An interior-point method maximises the simulated objective over every date's choices."
    )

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

    def prepare(self) -> None:
        case = self.case
        check_statement(case, may_be_continuous=False)
        for name in ("end", "end_at_least"):
            if any(x not in self.states for x in getattr(case, name)):
                raise DeclarationError(f"{case.id}: {name} maps states to values, as in {{k: 0}}.")
        stated = [[x.slack for x in self._limits], case.scrap, list(case.start.values())]
        for x in sorted(symbols_in(stated) - set(case.variables), key=str):
            if x.name not in case.specs:
                raise DeclarationError(
                    f"{case.id} uses {x}, which is no state, control or parameter."
                )
        self._climbed = once_for_each_input(self._climb)
        self._by_shooting = FinitePlan(case, ())

    @cached_property
    def _limits(self) -> list[Limit]:
        case = self.case
        ahead = {f"{x}_next": law for x, law in case.law.items()}
        named = {x: ahead[x.name] for x in symbols_in(case.subject_to) if x.name in ahead}
        slacks = [(x.gts - x.lts).xreplace(named) for x in case.subject_to]
        slacks += [u for u in self.controls if u.is_nonnegative]
        slacks += [law for x, law in case.law.items() if x.is_nonnegative]
        always = {sp.expand(x): x for x in slacks}
        final = [
            Limit(case.law[x] - end, slice(-1, None), is_exact=ends is case.end)
            for ends in (case.end, case.end_at_least)
            for x, end in ends.items()
        ]
        # A limit that is stated twice would have no one multiplier.
        repeated = {sp.expand(x.slack) for x in final}
        return [Limit(x, slice(-1 if k in repeated else None)) for k, x in always.items()] + final

    def _problem(self, p: Values) -> Sequential:
        case = self.case
        return Sequential(
            period=case.period(p),
            scrap=function_of(case.scrap, self.states, p),
            slacks=function_of([x.slack for x in self._limits], case.variables, p),
            limits=self._limits,
            start=[float(evaluate(case.first_value(x), p)) for x in self.states],
            dates=last_date(case, p) + 1,
        )

    def derive(self) -> Derivation:
        text = (
            "A limit that binds adds its multiplier times its slope to these conditions. After "
            "the last date, the slope of the value is that of the scrap value."
        )
        return Derivation({}, [*self.case.optimality_steps(is_finite=True), Step(text)])

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        if (rough := self._climbed(p)) is None:
            return self._by_shooting.solve_exactly(p)
        scrap = sp.S(self.case.scrap)
        return self._read_off(exact_plan(self.program, scrap, self._limits, p, rough))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        rough = self._climbed(p)
        return self._read_off(rough[0]) if rough else self._by_shooting.solve_numerically(p)

    def _climb(self, p: Values) -> tuple[OptimalPath, Vector] | None:
        """Return the check's plan, or None where only shooting finds one, as over a long time."""
        try:
            return climbed_plan(self._problem(p))
        except (SolverError, DomainError):
            with suppress(SolverError):
                if self.case.has_one_free_stock and self._by_shooting.solve_exactly(p):
                    return None
            raise

    def check(self, p: Values) -> None:
        last_date(self.case, p)
        try:
            with suppress(SolverError):
                self._climbed(self.case.as_floats(p))
        except DomainError as tie:
            raise DomainError(
                f"{self.case.id} has no answer at {show_arguments(p)}: {tie}."
            ) from None

    def _read_off(self, plan: OptimalPath) -> dict[str, Any]:
        found = {"value": plan.values[0], "values": plan.values}
        for x, path in zip(self.states, plan.states.T, strict=True):
            found |= {f"{x}_path": path[1:-1], f"{x}_next": path[1], f"{x}_terminal": path[-1]}
        for u, path in zip(self.controls, plan.controls.T, strict=True):
            found |= {f"{u}_path": path, u.name: path[0]}
        return found

    def properties(self) -> Sequence[Property]:
        return [Property("Following the plan gives these states and values.", self._is_followed)]

    def _is_followed(self, p: Values, a: Values) -> bool:
        said, problem = self.case.claimed(p, a), self._problem(p)
        if any(np.shape(said[f"{u}_path"]) != (problem.dates,) for u in self.controls):
            return False
        choices = np.array([said[f"{u}_path"] for u in self.controls]).T
        with np.errstate(all="ignore"):
            states, values, _ = problem.follow(choices.ravel())
        found = self._read_off(OptimalPath(states, choices, states, values))
        size = max(1.0, abs(states).max())
        return all(close(said[name], found[name], scale=size) for name in self.asked)

    def mistakes(self) -> Sequence[Mistake]:
        return self.case.mistakes_at_the_end()
