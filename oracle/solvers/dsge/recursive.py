"""First-order conditions of a problem with a recursive objective.

    maximise U(0),  where  U(t) = F(x, z, q(t)),   G_i(x, z, q(t)) = 0,   q_j(t) = E(t) H_j.

Each expectation gets a name q_j and a multiplier eta_j, each constraint a multiplier mu_i, and

    l(t) = F - U + sum_i mu_i G_i + sum_j eta_j (H_j - q_j).

The multiplier on the objective's own equation weighs the periods. It is rescaled to one at every
date, so that lambda(t+1) is its growth: beta, under exponential discounting.

With expectations this is Algorithm 1, and without them Algorithm 2, of G. Klima and
K. Retkiewicz-Wijtiwiak (2014), On automatic derivation of first order conditions in dynamic
stochastic optimisation problems. Their terms M and Q are taken in expectation. Lags may have any
length, expectations may be nested, and future controls may stand inside them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from oracle.errors import DeclarationError
from oracle.solvers.dsge.conditions import Conditions, stationarity
from oracle.solvers.dsge.timing import (
    Dated,
    Expectation,
    certain,
    dated,
    dates_of,
    expected,
    known_at,
    residual,
    shift,
    variables_in,
)


@dataclass(frozen=True)
class RecursiveProblem:
    """An agent's problem in recursive form, with its first-order conditions.

    A problem with no `Et` is deterministic, and one without next period's value is static.

    Args:
        value: The variable that is maximised.
        objective: What it equals.
        controls: What is chosen. One such as `k(-1)` is chosen in the period that uses it, as
            rented capital is. Any other dated variable is exogenous.
        constraints: Equations, or expressions that equal zero. As a mapping they are keyed by their
            multipliers; otherwise these are mu_1, mu_2, ...

    >>> from oracle.solvers import Et
    >>> U, c, k = dated("U c k")
    >>> beta, R = sp.symbols("beta R")
    >>> saving = RecursiveProblem(U, sp.log(c) + beta * Et(U(+1)), [c, k], [R * k(-1) - c - k])
    >>> saving.conditions().reduced().stationarity
    {k: R*beta*Et(1/c(+1)) - 1/c}
    """

    value: Dated
    objective: sp.Expr
    controls: Sequence[Dated]
    constraints: Sequence[sp.Basic] | Mapping[Dated, sp.Basic] = ()

    @property
    def priced_constraints(self) -> dict[Dated, sp.Expr]:
        """Each constraint's expression G, under its multiplier."""
        if isinstance(self.constraints, Mapping):
            return {mu: residual(G) for mu, G in self.constraints.items()}
        return {dated(f"mu_{i}"): residual(G) for i, G in enumerate(self.constraints, 1)}

    @property
    def discount(self) -> Dated:
        """The rescaled multiplier on the objective."""
        return dated(f"lambda_{self.value.stem}")

    @property
    def is_static(self) -> bool:
        return max(dates_of(self.value, sp.Tuple(*self.statement)), default=0) < 1

    def conditions(self) -> Conditions:
        """The whole system, with nothing eliminated."""
        self._check()
        U, named = self.value, _NamedExpectations()
        F = named.within(self.objective)
        G = {mu: named.within(G) for mu, G in self.priced_constraints.items()}
        eta = {q: dated(f"eta_{j}") for j, q in enumerate(named.H, 1)}
        term = F - U + sum(mu * G[mu] for mu in G) + sum(eta[q] * (named.H[q] - q) for q in eta)

        auxiliaries = (*eta, *eta.values(), *G, *([] if self.is_static else [self.discount]))
        self._check_names_are_free(auxiliaries)
        for_value = sum(
            self._weight(1 - date) * shift(term.diff(U(date)), 1 - date)
            for date in dates_of(U, term)
        )
        # Under certainty there is nothing to take an expectation of.
        timed = (lambda e: e) if named.H else certain
        slopes = {x: timed(stationarity(term, x, self._weight)) for x in (*self.controls, *eta)}
        return Conditions(
            stationarity=slopes if self.is_static else {U: expected(for_value, 1)} | slopes,
            constraints=(F - U, *G.values(), *(expected(H) - q for q, H in named.H.items())),
            choices=(*(x.today for x in self.controls), U),
            auxiliaries=auxiliaries,
        )

    def _weight(self, periods: int) -> sp.Expr:
        later = sp.Mul(*(self.discount(s) for s in range(1, periods + 1)))
        return later / sp.Mul(*(self.discount(s) for s in range(periods + 1, 1)))

    @property
    def statement(self) -> list[sp.Expr]:
        return [self.objective, *self.priced_constraints.values()]

    def _check(self) -> None:
        present, whole = variables_in(self.statement), sp.Tuple(*self.statement)
        for x in self.controls:
            if not isinstance(x, Dated) or x.today not in present:
                raise DeclarationError(f"The control {x} is not a dated variable of the problem.")
            dates = dates_of(x, whole)
            if self.is_static and dates != {x.date}:
                raise DeclarationError(
                    f"The objective is not recursive: {self.value(+1)} is absent. Add it, or in a "
                    f"static problem use {x.stem} at one date, and list it so among the controls."
                )
            if x.date > 0 or (x.date < 0 and dates != {x.date}):
                raise DeclarationError(
                    f"List the control {x} as {x.today}. Only one that the problem uses at a "
                    "single past date, as it does rented capital, is listed with its date."
                )
        if any(e.has(Expectation) for e in self.statement):
            for e in self.statement:
                if known_at(e) > 0:
                    raise DeclarationError(f"{e} has a future variable outside Et(...).")

    def _check_names_are_free(self, auxiliaries: Sequence[Dated]) -> None:
        taken = {x.stem for x in variables_in(self.statement)}
        if clashes := sorted(taken & {x.stem for x in auxiliaries}):
            raise DeclarationError(f"Rename {clashes[0]}: the derivation needs that name.")


class _NamedExpectations:
    """Gives each distinct expectation a variable q, with q(t) = E(t) H[q]."""

    def __init__(self) -> None:
        self.H: dict[Dated, sp.Expr] = {}

    def within(self, expression: sp.Expr) -> sp.Expr:
        return expression.replace(Expectation, self._name)

    def _name(self, inside: sp.Expr, date: sp.Integer) -> Dated:
        H = shift(inside, -int(date))
        q = next((q for q in self.H if self.H[q] == H), dated(f"q_{len(self.H) + 1}"))
        self.H[q] = H
        return q(int(date))
