"""What a model of the share has to supply for one claim in it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import sympy as sp

from oracle.case import Step, Values

#: The measures that a mistake leads to, at given parameters.
Slip = Callable[[Values], Mapping[str, Any]]

NO_DISCOUNTING = "Your mean payoff is money at expiry: it has not been brought back to today."
NO_YIELD = "Your asset earns no income here: check where its yield enters."
NOT_CONTINUOUS = "You compound interest once a period, and the rate given is a continuous one."
BOTH_NOT_CONTINUOUS = "You compound interest and yield once a period, and both are continuous."
YIELD_AS_COST = "Your yield has the wrong sign: it is income to whoever holds the asset."
RATES_SWAPPED = "Your interest rate and your yield, or foreign rate, have changed places."


class Valuation:
    """A claim's measures are its "price" and whatever else the model can say of it."""

    #: What each measure means.
    measures: ClassVar[Mapping[str, str]]
    symbolic_method: ClassVar[str]
    numeric_method: ClassVar[str]

    @cached_property
    def has_closed_form(self) -> bool:
        """Whether the first route is a formula, and not a second numerical method."""
        return True

    def formula(self, measure: str) -> sp.Expr | None:
        """The measure in the parameters, where it has a closed form."""
        raise NotImplementedError

    def exactly(self, p: Values) -> Mapping[str, Any]:
        """The measures that have no formula, at exact parameters."""
        raise NotImplementedError

    def numerically(self, p: Values) -> Mapping[str, Any]:
        raise NotImplementedError

    def steps(self, name: str) -> Sequence[Step]:
        raise NotImplementedError

    def requires(self) -> Mapping[Any, str]:
        """Conditions on the parameters without which the claim has no price."""
        return {}

    def identities(self) -> Mapping[str, sp.Basic]:
        """Sentences with their relations in `term(measure)`. The first is about the price."""
        raise NotImplementedError

    def slips(self, asked: Collection[str]) -> Mapping[str, Slip]:
        """The usual mistakes in the measures that are asked for, by their sentences."""
        raise NotImplementedError


def term(measure: str) -> sp.Symbol:
    """Return the symbol for a measure in an identity. No parameter can have its name."""
    return sp.Symbol(f"<{measure}>", real=True)
