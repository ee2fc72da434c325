"""The best plan up to a last date, for any states, limits and terminal conditions."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Property, Step, Values, close
from oracle.case.formulas import symbols_in
from oracle.errors import DeclarationError, DomainError, SolverError
from oracle.families.inputs import no_answer, once_for_each_input
from oracle.families.programming.finite_horizon import FinitePlan, Plan
from oracle.families.programming.uncertain import check_statement, last_date
from oracle.kernel.functions import function_of
from oracle.solvers.programming.finite_plans import Sequential, climbed_plan
from oracle.solvers.programming.paths import OptimalPath
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.program import Limit
from oracle.solvers.programming.stacked import exact_plan


class GeneralPlan(Plan):
    """Any plan but that of consuming out of one stock, which `FinitePlan` solves."""

    requires = "This plan takes start=, scrap=, end=, end_at_least= and subject_to=."
    symbolic_method = (
        "SymPy derives the exact Kuhn-Tucker conditions, and Newton's method solves those of all "
        "dates together, from a rough plan."
    )
    numeric_method = (
        "An interior-point method maximises the simulated objective over every date's choices."
    )

    def prepare(self) -> None:
        case = self.case
        check_statement(case, may_be_continuous=False)
        for name in ("end", "end_at_least"):
            if any(x not in self.states for x in getattr(case, name)):
                raise DeclarationError(f"{case.id}: {name} maps states to values, as in {{k: 0}}.")
        stated = [[x.slack for x in self._limits], case.scrap, list(case.start.values())]
        for x in sorted(symbols_in(stated) - set(case.variables), key=str):
            if x.name not in case.known:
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
            start=case.start_at(p),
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
        return self.named(exact_plan(self.program, scrap, self._limits, p, rough))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        rough = self._climbed(p)
        return self.named(rough[0]) if rough else self._by_shooting.solve_numerically(p)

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
            raise no_answer(self.case, p, tie) from None

    def properties(self) -> Sequence[Property]:
        return [Property("Following the plan gives these states and values.", self._is_followed)]

    def _is_followed(self, p: Values, a: Values) -> bool:
        said, problem = self.case.claimed(p, a), self._problem(p)
        if any(np.shape(said[f"{u}_path"]) != (problem.dates,) for u in self.controls):
            return False
        choices = np.array([said[f"{u}_path"] for u in self.controls]).T
        with np.errstate(all="ignore"):
            states, values, _ = problem.follow(choices.ravel())
        found = self.named(OptimalPath(states, choices, states, values))
        size = max(1.0, abs(states).max())
        return all(close(said[name], found[name], scale=size) for name in self.asked)

    def mistakes(self) -> Sequence[Mistake]:
        return self.case.mistakes_at_the_end()
