"""What the parameters' valid domains prove about signs."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import sympy as sp

from oracle.case.parameters import Interval, Spec
from oracle.errors import SolverError
from oracle.kernel.algebra.signs import Signs
from oracle.kernel.time_limit import time_limit

# Signs are proved on intervals with one end at most, so one with both is widened.
_BEYOND = 1e-3
_SECONDS = 2


def signs_within(domains: Mapping[sp.Symbol, Interval], positive: Iterable[sp.Expr] = ()) -> Signs:
    """Return what is known of signs in these domains, where the given formulas are positive."""
    ranges = {x: (d.low, d.high + _BEYOND * (d.has_low and d.has_high)) for x, d in domains.items()}
    ends = {
        x: d.low if d.has_low else d.high for x, d in domains.items() if d.has_low or d.has_high
    }
    return Signs(ranges, positive, ends)


def decided(formula: Any, specs: Mapping[str, Spec]) -> Any:
    """Return true or false for an inequality that is so on the whole domain, or else leave it."""
    if isinstance(formula, sp.Gt | sp.Ge | sp.Lt | sp.Le) and not formula.has(sp.Piecewise):
        domains = {x: specs[x.name].domain for x in formula.free_symbols if x.name in specs}
        with suppress(SolverError), time_limit(_SECONDS, "The proof of an inequality"):
            if side := signs_within(domains).of(sp.factor(formula.lhs - formula.rhs)):
                return formula.func(side, 0)
    return formula
