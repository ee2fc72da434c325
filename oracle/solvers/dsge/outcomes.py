"""Conditions at one point, where next period has a few possible outcomes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from oracle.solvers.dsge.timing import Dated, Expectation


@dataclass(frozen=True)
class Outcomes:
    """Today's values and next period's possible ones, at which a dated formula can be evaluated.

    Args:
        given: Maps a variable to its value or, if it is dated t+1, to its value in each outcome.
        probabilities: Those of the outcomes.

    >>> from oracle.solvers import Et, dated
    >>> c = dated("c")
    >>> Outcomes({c: 2, c(+1): [1, 4]}, [0.5, 0.5]).evaluate(Et(c / c(+1)))
    1.25000000000000
    """

    given: Mapping[Dated, Any]
    probabilities: Sequence[Any] = (1,)

    def values(self, outcome: int) -> dict[Dated, sp.Expr]:
        return {x: sp.S(v[outcome] if x.date > 0 else v) for x, v in self.given.items()}

    def evaluate(self, expression: sp.Expr, outcome: int = 0) -> sp.Expr:
        """Return the expression with sums for expectations, and other leads at `outcome`."""

        def mean(inside: sp.Expr, _: sp.Integer) -> sp.Expr:
            return sum(
                p * inside.xreplace(self.values(i)) for i, p in enumerate(self.probabilities)
            )

        return expression.replace(Expectation, mean).xreplace(self.values(outcome))
