"""The steady state of a dynamic economy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from oracle.case import Derivation, Property, Values
from oracle.families.dsge.economy_case import EconomyCase
from oracle.solvers.dsge.timing import at_rest


@dataclass(kw_only=True, eq=False, repr=False)
class EconomySteadyState(EconomyCase):
    """Where `economy` rests when no shock comes.

    Each variable and multiplier is a quantity under its own name, with a formula if it has one.
    """

    symbolic_method = "The conditions are derived from the problem, and solved by elimination."
    numeric_method = "Newton's method on finite differences of the Lagrangian."

    def derive(self) -> Derivation:
        return Derivation(self.economy.derived.formulas, self.economy.derived.steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self.economy.derived.steady_state(self.as_floats(p))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return self.economy.differenced.steady_state(p)

    def usual_properties(self) -> Sequence[Property]:
        sentence = "With every variable constant, the model's conditions and constraints hold."
        return [Property(sentence, lambda p, a: self._stays_put.holds(p, a))]

    @cached_property
    def _stays_put(self) -> Property:
        calm = dict.fromkeys(self.economy.shocks, sp.S.Zero)
        equations = [at_rest(e).xreplace(calm) for e in self.economy.derived.equations]
        return Property("", [sp.Eq(sp.expand_mul(e), 0, evaluate=False) for e in equations])
