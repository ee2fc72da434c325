"""The statement of a question about a dynamic economy, and what all its topics share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import ArrayParameter, Values
from oracle.errors import DeclarationError
from oracle.families.dsge.economy import DynamicEconomy
from oracle.families.dsge.readings import Reading
from oracle.families.topics import Topic, Topical
from oracle.solvers.dsge.dynamic_system import Lookup
from oracle.solvers.dsge.numerical_conditions import NumericalConditions
from oracle.solvers.dsge.timing import Dated


@dataclass(kw_only=True, eq=False, repr=False)
class EconomyStatement(Topical):
    """The fields of `RationalExpectations`, which documents them."""

    economy: DynamicEconomy
    in_terms_of: Sequence[Dated | str] = ()
    in_logs: bool = False
    given: Mapping[Dated, Any] = field(default_factory=dict)
    probabilities: ArrayParameter | None = None
    impose: Sequence[Dated] = ()
    choose: Sequence[Dated] = ()
    names: Mapping[Dated, str] = field(default_factory=dict)
    conjecture: Mapping[Dated, sp.Expr] = field(default_factory=dict)
    start: Mapping[Dated, Any] = field(default_factory=dict)

    def first_order_quantities(self) -> Mapping[str, Reading]:
        """Return what is to be read off the first-order solution, by name."""
        raise NotImplementedError


class EconomyTopic(Topic[EconomyStatement]):
    """A topic of a dynamic economy."""

    symbolic_method = "The conditions are derived from the problem, and solved by elimination."
    numeric_method = "Newton's method solves finite differences of the Lagrangian."

    def __init__(self, case: EconomyStatement, wanted: Iterable[str]) -> None:
        self.economy = case.economy
        super().__init__(case, wanted)

    @property
    def agent(self) -> NumericalConditions:
        if self.economy.differenced.agent is None:
            raise DeclarationError(f"The economy of {self.case.id} has no optimising agent.")
        return self.economy.differenced.agent

    def completed(self, values: Mapping[tuple[str, int], Any], p: Values) -> Lookup:
        """Return a path through these values and the discount factor, and else at the guess."""
        known, problem = dict[Any, Any](values), self.agent.problem
        guess = {x.stem: value for x, value in self.economy.guess.items()}

        def at(name: str, date: int | None) -> Any:
            return known.get((name, date), np.float64(guess.get(name, 1)))

        known[problem.discount.stem, 1] = self.agent.partial(problem.value(+1), at, p)
        return at
