"""The maximum principle at one instant, where a case's parameters give some of the variables."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Values, evaluate
from oracle.errors import DeclarationError, SolverError
from oracle.families.control.statement import MaximumPrinciple
from oracle.kernel.algebra.elimination import closed_forms
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.functions import function_of
from oracle.kernel.roots import POSITIVE_GRID, all_roots


class Instant(MaximumPrinciple):
    """The maximum conditions settle the costates and controls that are not given."""

    def outputs(self) -> Mapping[str, str]:
        offered = {x.name: f"{x} at this point" for x in self.case.variables} | {
            "H": "the current-value Hamiltonian",
            "costate": "the present-value costate",
            "costate_dot": "the rate of change of the present-value costate",
            "costate_growth": "the growth rate of the present-value costate",
        }
        for x in self.problem.variables:
            offered[f"H_{x}"] = f"the Hamiltonian's derivative in {x}"
            offered[f"{x}_dot"] = f"the rate of change of {x}"
            offered[f"{x}_growth"] = f"the growth rate of {x}"
        return {name: about for name, about in offered.items() if name not in self.case.specs}

    def prepare(self) -> None:
        case, problem = self.case, self.problem
        self.open = [x for x in (*problem.costates, *problem.controls) if x.name not in case.specs]
        if len(self.open) == len(problem.costates) + len(problem.controls):
            # No point is fixed, which does for what never varies, as a growth rate may not.
            self.open = self.open[: len(problem.controls)]
        if len(self.open) not in (0, len(problem.controls)):
            raise DeclarationError(
                f"{case.id}: to fix a point, make parameters of as many controls or costates as "
                "there are states, or of them all."
            )

    @cached_property
    def _general(self) -> dict[str, sp.Expr]:
        """What is asked, in terms of all the variables."""
        problem, [costate, *_] = self.problem, self.problem.costates
        rates = problem.drift | problem.control_drift
        discount = sp.exp(-problem.discount_rate * self.case.time)
        growth = rates[costate] / costate - problem.discount_rate
        general = {x.name: value for x, value in problem.equilibrium.items()} | {
            "H": problem.hamiltonian.xreplace(problem.equilibrium),
            "costate": discount * costate,
            "costate_dot": discount * costate * growth,
            "costate_growth": growth,
        }
        for x, rate in rates.items():
            general |= {x.name: x, f"H_{x}": problem.slope(x), f"{x}_dot": rate}
            general[f"{x}_growth"] = rate / x
        return {name: general[name] for name in sorted(self.asked)}

    @cached_property
    def _solved(self) -> tuple[dict[sp.Symbol, sp.Expr], sp.Symbol | None]:
        """Closed forms of the open variables, but for at most one that has to stay implicit."""
        conditions = self.problem.maximum_conditions
        if found := closed_forms(conditions, self.open):
            return found[0], None
        if self.open[-1].is_positive and (found := closed_forms(conditions[:-1], self.open[:-1])):
            return found[0], self.open[-1]
        raise SolverError(f"The maximum conditions of {self.case.id} could not be solved.")

    @cached_property
    def _reduced(self) -> dict[str, sp.Expr]:
        solved, _ = self._solved
        if not solved:
            return self._general
        return {name: tidy(formula.xreplace(solved)) for name, formula in self._general.items()}

    def derive(self) -> Derivation:
        implicit = self._solved[1]
        for name, formula in self._reduced.items():
            needed = {x.name for x in formula.free_symbols - {implicit}}
            if missing := sorted(needed - self.case.known):
                raise DeclarationError(
                    f"{self.case.id}: {name} depends on {missing[0]}, so make that a parameter."
                )
        if implicit is None:
            return Derivation(self._reduced, self.conditions())
        self.closed_form = False
        self.symbolic_method = (
            f"SymPy reduces the maximum principle to one exact equation in {implicit}, which has "
            "no closed form and is solved by a scan for its root."
        )
        return Derivation({}, self.conditions())

    def solve_exactly(self, p: Values) -> dict[str, Any]:
        solved, unknown = self._solved
        if unknown is None:
            return {}
        parts = (self.problem.maximum_conditions[-1], self.problem.reward)
        condition, reward = (function_of(part.xreplace(solved), [unknown], p) for part in parts)
        # Adding nothing times the reward marks the infeasible values.
        for root in all_roots(lambda x: condition(x) + 0 * reward(x), POSITIVE_GRID):
            return evaluate(self._reduced, p, {unknown.name: root})
        raise SolverError("No interior point meets the conditions of the maximum principle.")

    def solve_numerically(self, p: Values) -> dict[str, Any]:
        flow, variables = self.case.flow(p), self.problem.variables
        # A state that is not given does not matter to what is asked.
        known = {i: p.get(x.name, 1.0) for i, x in enumerate(variables) if x not in self.open}
        point = flow.completed(known)
        rates, n = flow.rates(*point), len(self.problem.states)
        costate = np.exp(-flow.rate * evaluate(self.case.time, p)) * point[n]
        growth = rates[n] / point[n] - flow.rate
        quantities = self.named(p, point) | {
            "H": flow.hamiltonian(*point),
            "costate": costate,
            "costate_dot": costate * growth,
            "costate_growth": growth,
        }
        for x, level, slope, rate in zip(
            variables, point, flow.gradient(*point), rates, strict=True
        ):
            quantities |= {f"H_{x}": slope, f"{x}_dot": rate, f"{x}_growth": rate / level}
        return quantities
