"""The steady state of a dynamic economy."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from oracle.case import Derivation, Property, Values
from oracle.families.dsge.readings import typeset
from oracle.families.dsge.statement import EconomyTopic
from oracle.printing import latex
from oracle.solvers.dsge.timing import at_rest


class SteadyState(EconomyTopic):
    """Where the economy rests when no shock comes."""

    @property
    def _suffixes(self) -> list[str]:
        return ["_steady"] if self.case.given or self.case.start else ["_steady", ""]

    def outputs(self) -> Mapping[str, str]:
        variables = self.economy.differenced.variables
        offered = self._named({x: f"the steady state of {typeset(x)}" for x in variables})
        offered |= {x.name: f"the calibrated ${latex(x)}$" for x in self.economy.calibrate}
        return {k: x for k, x in offered.items() if k not in self.case.first_order_quantities()}

    def _named(self, levels: Mapping[Any, Any]) -> dict[str, Any]:
        return {f"{x}{suffix}": level for suffix in self._suffixes for x, level in levels.items()}

    def derive(self) -> Derivation:
        return Derivation(self._named(self.economy.derived.formulas), self.economy.derived.steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self._named(self.economy.derived.steady_state(p))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return self._named(self.economy.differenced.steady_state(p))

    def properties(self) -> Sequence[Property]:
        def stays_put(p: Values, a: Values) -> bool:
            levels: dict[str, Any] = {}
            for found in (a.unlisted(), self.case.as_quantities(a)):
                for end in reversed(self._suffixes):
                    levels |= {x.removesuffix(end): y for x, y in found.items() if x.endswith(end)}
            return self._stays_put.holds(p, Values(levels))

        sentence = "With every variable constant, the model's conditions and constraints hold."
        return [Property(sentence, stays_put)]

    @cached_property
    def _stays_put(self) -> Property:
        calm = dict.fromkeys(self.economy.shocks, sp.S.Zero)
        derived = self.economy.derived
        equations = [at_rest(e).xreplace(calm) for e in (*derived.equations, *derived.targets)]
        return Property("", [sp.Eq(sp.expand_mul(e), 0, evaluate=False) for e in equations])
