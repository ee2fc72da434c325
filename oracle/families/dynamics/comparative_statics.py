"""How a steady state moves with a parameter, and at what value its stability changes."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Output, Step, Values, evaluate
from oracle.errors import DomainError
from oracle.families.dynamics.steady import steady_formulas
from oracle.families.dynamics.system import Claims, SystemTopic
from oracle.kernel.functions import function_of
from oracle.printing import inline
from oracle.solvers.dynamics.simulation import Motion
from oracle.solvers.dynamics.thresholds import bracket_crossing, crossings


class ComparativeStatics(SystemTopic):
    """`dk_dphi` is a derivative of the steady state, and `phi_threshold` a critical value."""

    def outputs(self) -> dict[str, Output]:
        offered = {
            name: Output(f"the derivative of {x.name}'s steady state with respect to {by.name}")
            for name, (x, by) in self._slopes.items()
        }
        return offered | {
            name: Output(f"the {by.name} at which stability changes, with all else as given")
            for name, by in self._thresholds.items()
        }

    @cached_property
    def _thresholds(self) -> dict[str, sp.Symbol]:
        symbols, specs = self.system.symbols, self.system.specs
        return {f"{x.name}_threshold": x for x in symbols if x.name in specs}

    @cached_property
    def _slopes(self) -> dict[str, tuple[sp.Symbol, sp.Symbol]]:
        parameters = self._thresholds.values()
        return {f"d{x.name}_d{by.name}": (x, by) for x in self.system.states for by in parameters}

    @cached_property
    def _formulas(self) -> dict[str, Any]:
        """Each derivative, and each threshold's candidates; none if there is no closed form."""
        steady = steady_formulas(self.system)
        if steady is None:
            return {}
        point, jacobian = steady
        return {
            name: sp.factor_terms(point[self._slopes[name][0]].diff(self._slopes[name][1]))
            if name in self._slopes
            else crossings(jacobian, self.system.clock, self._thresholds[name])
            for name in self.asked
        }

    def check(self, p: Values) -> None:
        self.system.only(self.system.derived(p))
        self.solve_exactly(p)

    def derive(self) -> Derivation:
        found, steps = {}, []
        if not self._formulas:
            self.closed_form = False
            text = "The steady state has no closed form, so the implicit function theorem is used."
            steps.append(Step(text))
        for name, formula in self._formulas.items():
            if name in self._slopes:
                found[name] = formula
                steps.append(Step("Differentiating the steady state gives", formula))
            else:
                found |= {name: formula[0]} if len(formula) == 1 else {}
                parameter = inline(self._thresholds[name])
                text = f"An eigenvalue can reach the boundary only where {parameter} is"
                steps.append(Step(text, formula))
        return Derivation(found, steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        if not self._formulas:
            return {
                name: self._implicit(p, *self._slopes[name])
                if name in self._slopes
                else self._bracketed(p, self._thresholds[name], self.system.derived)
                for name in self.asked
            }
        found = {}
        for name in set(self.asked) & set(self._thresholds):
            by, candidates = self._thresholds[name], evaluate(self._formulas[name], p)
            domain = self.system.specs[by.name].domain
            inside = {x for x in candidates if x.imag == 0 and domain.holds(x)}
            critical = [
                x for x in inside if abs(self._growth(self.system.derived, p, by, x)) < 1e-7
            ]
            if len(critical) != 1:
                raise DomainError(f"Stability changes at {len(critical)} values of {by}, not one.")
            found[name] = critical[0]
        return found

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return {
            name: self._difference(p, *self._slopes[name])
            if name in self._slopes
            else self._bracketed(p, self._thresholds[name], self.system.searched)
            for name in self.asked
        }

    def _implicit(self, p: Values, x: sp.Symbol, by: sp.Symbol) -> float:
        system, law = self.system, self.system.law.reduced
        point = system.only(system.derived(p)).point[: len(law.states)]
        unknowns = Motion(law, system.numbers(p)).unknowns(point)
        rows = [[gap.diff(y) for y in (*law.variables, by)] for gap in law.drift]
        table = np.array(function_of(rows, law.variables, p)(*point, *unknowns), float)
        return float(np.linalg.solve(table[:, :-1], -table[:, -1])[law.states.index(x)])

    def _difference(self, p: Values, x: sp.Symbol, by: sp.Symbol) -> float:
        system, step = self.system, 1e-6 * (abs(p[by]) or 1)
        above, below = (system.only(system.searched(p | {by: p[by] + h})) for h in (step, -step))
        return (above.point[i := system.states.index(x)] - below.point[i]) / (2 * step)

    def _bracketed(self, p: Values, by: sp.Symbol, find: Any) -> float:
        domain = self.system.specs[by.name].domain
        return bracket_crossing(
            lambda x: self._growth(find, p, by, x), p[by], domain.low, domain.high
        )

    def _growth(self, find: Any, p: Values, by: sp.Symbol, value: float) -> float:
        eigenvalues = self.system.only(find(p | {by: value})).local.eigenvalues
        return float(max(map(self.system.clock.growth, eigenvalues)))

    def properties(self) -> Claims:
        def on_the_boundary(p: Values, a: Values) -> bool:
            critical = [
                (by, a[name]) for name, by in self._thresholds.items() if name in self.asked
            ]
            return all(abs(self._growth(self.system.searched, p, *x)) < 1e-7 for x in critical)

        if self.asks(*self._thresholds):
            yield (
                "At the threshold, an eigenvalue is on the boundary of stability.",
                on_the_boundary,
            )
