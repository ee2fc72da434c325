"""First-order conditions of an infinite sum of dated terms, and elimination of multipliers.

If the Lagrangian is E sum_t w(t) l(t), the condition for x(t) collects every term that holds it:

    0 = E(t) sum_s w(t+s)/w(t) dl(t+s)/dx(t).

Lags of x bring in later terms (s > 0). Leads bring in earlier ones, with lagged multipliers.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from oracle.solvers.dsge.timing import (
    Dated,
    Expectation,
    dates_of,
    expected,
    known_at,
    shift,
    substitute,
)


@dataclass(frozen=True)
class Conditions:
    """A system of expressions that equal zero at an optimum.

    `stationarity` holds the condition for each variable, and `constraints` the rest of the system.
    `auxiliaries` are the multipliers and other variables that the derivation introduced.
    `eliminated` gives the value of each one that `reduced` has removed.
    """

    stationarity: Mapping[Dated, sp.Expr]
    constraints: tuple[sp.Expr, ...]
    choices: tuple[Dated, ...]
    auxiliaries: tuple[Dated, ...]
    eliminated: Mapping[Dated, sp.Expr] = field(default_factory=dict)

    @property
    def equations(self) -> tuple[sp.Expr, ...]:
        return (*self.stationarity.values(), *self.constraints)

    @property
    def unknowns(self) -> tuple[Dated, ...]:
        return (*self.choices, *self.auxiliaries)

    def reduced(self) -> "Conditions":
        """The same system without each auxiliary variable that some equation gives outright."""
        whole = sp.Tuple(*self.equations)
        candidates = [
            (_complexity(slope, value), x, equation, value)
            for equation in self.equations
            for x in self.auxiliaries
            for slope, value in _solved_for(x, equation)
            # A lagged expectation would be lost by a first-order solution.
            if not (value.has(Expectation) and min(dates_of(x, whole)) < 0)
        ]
        if not candidates:
            return self
        _, x, used, value = min(candidates, key=lambda candidate: candidate[0])
        rule = {x: value}
        return replace(
            self,
            stationarity={
                y: substitute(e, rule) for y, e in self.stationarity.items() if e is not used
            },
            constraints=tuple(substitute(e, rule) for e in self.constraints if e is not used),
            auxiliaries=tuple(y for y in self.auxiliaries if y != x),
            eliminated={y: substitute(e, rule) for y, e in self.eliminated.items()} | rule,
        ).reduced()


def stationarity(term: sp.Expr, x: Dated, weight: Callable[[int], sp.Expr]) -> sp.Expr:
    """The condition for x(t), where `term` is l(t) and `weight(s)` is w(t+s)/w(t)."""
    if x.date:  # a stock that is rented is chosen in the period that uses it
        return expected(_tidied(term.diff(x)))
    slopes = {date: _tidied(term.diff(x(date))) for date in dates_of(x, term)}
    return sp.Add(*(expected(weight(-d) * shift(slope, -d)) for d, slope in slopes.items()))


def _tidied(expression: sp.Expr) -> sp.Expr:
    """Merge powers, and cancel the (s - 1) / (1 - s) of power utility, undefined at s = 1."""

    def cancelled(*factors: sp.Expr) -> sp.Expr:
        divisors = [1 / x for x in factors if x.is_Pow and x.exp == -1 and x.base.is_Add]
        product = sp.Mul(*(y for x in factors for y in ((-1, -x) if -x in divisors else (x,))))
        return sp.powsimp(product, combine="exp")

    return expression.replace(sp.Mul, cancelled)


def _solved_for(x: Dated, equation: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """The slope in x and today's x, if x enters linearly, at one date, outside expectations."""
    dates = dates_of(x, equation)
    if len(dates) != 1 or any(dates_of(x, e) for e in equation.atoms(Expectation)):
        return
    (date,) = dates
    slope = equation.diff(x(date))
    if slope != 0 and not slope.has(x(date)) and known_at(equation) <= date:
        yield slope, shift(-equation.xreplace({x(date): 0}) / slope, -date)


def _complexity(slope: sp.Expr, value: sp.Expr) -> tuple[bool, bool, int]:
    """Return the cost of an elimination. Dividing by a variable, which may be zero, comes last."""
    return slope.has(Dated), value.has(Expectation), sp.count_ops(value)
