"""A recursive problem's first-order conditions by finite differences, with no symbolic derivative.

They are the conditions under perfect foresight, which are all that a steady state and a first-order
solution depend on. They serve as a second opinion on `RecursiveProblem.conditions`.
"""

from collections.abc import Mapping
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
import sympy as sp

from oracle.solvers.dsge.dynamic_system import Lookup, later
from oracle.solvers.dsge.equilibrium import DatedFunction
from oracle.solvers.dsge.recursive import RecursiveProblem
from oracle.solvers.dsge.timing import Dated, certain

# A central difference of sixth order. Its steps are real, so a complex step passes through it.
_OFFSETS = np.array([-3, -2, -1, 1, 2, 3])
_WEIGHTS = np.array([-1, 9, -45, 45, -9, 1]) / 60
_STEP = 1e-3


class NumericalConditions:
    def __init__(self, problem: RecursiveProblem) -> None:
        self.problem = problem
        self.multipliers = list(problem.priced_constraints)
        self.unknowns = [*(x.today for x in problem.controls), problem.value, *self.multipliers]
        self._choices = list(problem.controls)
        if any(x.stem == problem.value.stem and x.date > 0 for x in self._terms):
            self.unknowns.append(problem.discount)
            self._choices.append(problem.value)

    def residuals(self, at: Lookup, p: Mapping[str, Any]) -> list[Any]:
        """The whole system: one equation for each of `unknowns`."""
        return [*(self.condition(x, at, p) for x in self._choices), *self._constraints(at, p)]

    def condition(self, x: Dated, at: Lookup, p: Mapping[str, Any]) -> Any:
        """The derivative in x(t) of the weighted sum of every period's term."""
        if x.date:
            return self.partial(x, at, p)
        dates = self._dates.get(x.stem, ())
        return sum(self._weight(-d, at) * self.partial(x(d), later(at, -d), p) for d in dates)

    def in_goods(self, x: Dated, at: Lookup, p: Mapping[str, Any]) -> Any:
        """The condition over a positive multiplier: a search cannot shrink that to nothing."""
        prices = (at(mu.stem, 0) for mu in self.multipliers if mu.is_positive)
        return self.condition(x, at, p) / next(prices, 1)

    def partial(self, x: Dated, at: Lookup, p: Mapping[str, Any]) -> Any:
        """The derivative of today's term alone."""
        value = np.atleast_1d(at(*(place := (x.stem, x.date))))
        step = _STEP * (value.real if x.is_positive else np.maximum(np.abs(value.real), 1))
        trials = value + _OFFSETS[:, None] * step

        def moved(name: str, date: int | None) -> Any:
            return trials if (name, date) == place else at(name, date)

        slope = _WEIGHTS @ self._terms[x](moved, p)[0] / step
        return slope[0] if len(slope) == 1 else slope

    def _weight(self, periods: int, at: Lookup) -> Any:
        name = self.problem.discount.stem
        ahead = prod(at(name, s) for s in range(1, periods + 1))
        return ahead / prod(at(name, s) for s in range(periods + 1, 1))

    @cached_property
    def _constraints(self) -> DatedFunction:
        objective, *constraints = self.problem.statement
        return DatedFunction([objective - self.problem.value, *constraints])

    @cached_property
    def _dates(self) -> dict[str, list[int]]:
        return {x.stem: [y.date for y in self._terms if y.stem == x.stem] for x in self._terms}

    @cached_property
    def _terms(self) -> dict[Dated, DatedFunction]:
        """The terms that hold each variable. Any others would only add rounding error."""
        weighted = zip([1, *self.multipliers], self._constraints.expressions, strict=True)
        terms = [weight * term for weight, e in weighted for term in sp.Add.make_args(certain(e))]
        return {
            x: DatedFunction([sp.Add(*(term for term in terms if term.has(x)))])
            for x in sorted(sp.Tuple(*terms).atoms(Dated), key=str)
        }
