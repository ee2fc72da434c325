"""What every question about a dynamic economy shares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Case, Values
from oracle.case.formulas import symbols_in
from oracle.errors import DeclarationError
from oracle.families.dsge.economy import DynamicEconomy
from oracle.kernel.algebra.tidying import shortened
from oracle.solvers.dsge.dynamic_system import Lookup
from oracle.solvers.dsge.numerical_conditions import NumericalConditions
from oracle.solvers.dsge.timing import Dated


@dataclass(kw_only=True, eq=False, repr=False)
class EconomyCase(Case):
    """A question about an economy.

    `in_terms_of` lists outputs that are found first, in that order. A typed formula for any later
    output may use them, as in c = k^alpha - delta k.
    """

    economy: DynamicEconomy
    in_terms_of: Sequence[Dated] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        first = [x.stem for x in self.in_terms_of]
        if strangers := [name for name in first if name not in self.outputs]:
            raise DeclarationError(f"{self.id}: {strangers[0]} in in_terms_of is not an output.")
        self.outputs = {
            name: replace(output, may_use={**_before(name, first), **output.may_use})
            for name, output in self.outputs.items()
        }

    @cached_property
    def formulas(self) -> dict[str, Any]:
        found = super().formulas.items()
        return {name: shortened(x) if isinstance(x, sp.Expr) else x for name, x in found}

    @property
    def agent(self) -> NumericalConditions:
        if self.economy.differenced.agent is None:
            raise DeclarationError(f"The economy of {self.id} has no optimising agent.")
        return self.economy.differenced.agent

    def completed(self, values: Mapping[tuple[str, int], Any], p: Values) -> Lookup:
        """A path through these values and the agent's discount factor; all else takes its guess."""
        known, problem = dict[Any, Any](values), self.agent.problem
        guess = {x.stem: value for x, value in self.economy.guess.items()}

        def at(name: str, date: int | None) -> Any:
            return known.get((name, date), np.float64(guess.get(name, 1)))

        known[problem.discount.stem, 1] = self.agent.partial(problem.value(+1), at, p)
        return at

    def usual_parameters(self) -> Sequence[Any]:
        found = [x for x in symbols_in(self.economy.statement) if hasattr(x, "spec")]
        return sorted({*found, *super().usual_parameters()}, key=lambda x: x.serial)


def _before(name: str, names: Sequence[str]) -> dict[str, str]:
    return {earlier: earlier for earlier in takewhile(name.__ne__, names)}
