"""Cases that ask for marginal utilities or marginal products at a given point."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from oracle.case import Case, Derivation, Step, Values, evaluate
from oracle.solvers.optimisation.sensitivity import partial_derivatives


@dataclass(kw_only=True, eq=False, repr=False)
class Marginals(Case):
    """Each of `derivatives` is an unevaluated `Derivative`. `at` places any that are no parameter."""

    derivatives: Mapping[str, sp.Derivative]
    at: Mapping[sp.Symbol, Any] = field(default_factory=dict)

    symbolic_method = "Differentiated exactly."
    numeric_method = "Differentiated by finite differences in 30-digit arithmetic."

    def derive(self) -> Derivation:
        formulas = {
            name: sp.powsimp(derivative.doit().subs(self.at), combine="exp")
            for name, derivative in self.derivatives.items()
        }
        equations = [sp.Eq(sp.Symbol(name), formula) for name, formula in formulas.items()]
        return Derivation(formulas, [Step("Differentiate.", equations)])

    def solve_numerically(self, p: Values) -> dict[str, float]:
        point = {**p, **evaluate(self.at, p)}
        return {
            name: partial_derivatives(d.expr, point, [[x.name for x in d.variables]])[0]
            for name, d in self.derivatives.items()
        }
