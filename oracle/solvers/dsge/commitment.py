"""First-order conditions under commitment, when constraints restrict expectations.

    maximise E sum_t beta^t U(t)   subject to   g(t) <= 0   and   E(t) h(t+1) <= 0.

The Lagrangian's term is U(t) - lambda(t) g(t) - mu(t) h(t+1). Today's choice enters yesterday's h,
so the Euler equations carry mu(t-1), the price of a promise. No promise precedes date 0.

Source: C. A. Sims (2000), Stochastic Lagrange Multipliers for Problems with Lagged Expectations.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from oracle.errors import DeclarationError
from oracle.solvers.dsge.conditions import Conditions, stationarity
from oracle.solvers.dsge.recursive import RecursiveProblem
from oracle.solvers.dsge.timing import (
    Dated,
    Et,
    Expectation,
    dated,
    dates_of,
    expected,
    known_at,
    residual,
    shift,
)


@dataclass(frozen=True, eq=False)
class CommitmentProblem:
    """A policy problem under commitment. Its conditions take every constraint as binding.

    Args:
        utility: The period's objective.
        discount: The discount factor.
        controls: The dated variables that are chosen.
        constraints: Maps each multiplier to a g with g(t) <= 0.
        expectational: Maps each multiplier to an h(t+1) with E(t) h(t+1) <= 0.

    >>> pi, x, mu = dated("pi x mu")
    >>> beta, kappa = sp.symbols("beta kappa")
    >>> phillips = {mu: pi - kappa * x - beta * pi(+1)}
    >>> bank = CommitmentProblem(-(pi**2 + x**2) / 2, beta, [pi, x], expectational=phillips)
    >>> bank.conditions().stationarity[pi], bank.initial_conditions()[pi]
    (-mu + mu(-1) - pi, -mu - pi)
    """

    utility: sp.Expr
    discount: sp.Expr
    controls: Sequence[Dated]
    constraints: Mapping[Dated, sp.Basic] = field(default_factory=dict)
    expectational: Mapping[Dated, sp.Basic] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for e in (self.utility, *map(residual, self.constraints.values())):
            if known_at(e) > 0 or e.has(Expectation):
                raise DeclarationError(f"{e} looks ahead: only `expectational` constraints may.")
        for h in self.expectational.values():
            if h.has(Expectation):
                raise DeclarationError(f"Write {h} without Et: its expectation is understood.")

    @property
    def lagrangian(self) -> sp.Expr:
        """The term of one period, before discounting."""
        return self.utility - _priced(self.constraints) - _priced(self.expectational)

    def conditions(self) -> Conditions:
        """The Euler equations and the constraints, once every lagged multiplier exists."""
        term = self.lagrangian
        return Conditions(
            stationarity={x: stationarity(term, x, self._weight) for x in self.controls},
            constraints=tuple(expected(residual(e)) for e in self._all_constraints.values()),
            choices=tuple(self.controls),
            auxiliaries=tuple(self._all_constraints),
        )

    def initial_conditions(self) -> dict[Dated, sp.Expr]:
        """The Euler equations at date 0."""
        return {
            x: e.xreplace(
                {mu: 0 for mu in e.atoms(Dated) if mu.date < 0 and mu.today in self.expectational}
            )
            for x, e in self.conditions().stationarity.items()
        }

    def transversality(self, t: sp.Expr) -> dict[Dated, sp.Expr]:
        """Weights w: limsup E sum_x w[x] dx(t) <= 0 must hold for every improving deviation dx.

        They are the derivatives of the Lagrangian cut off after the terms that are known at t.
        """
        today, promised = self.utility - _priced(self.constraints), _priced(self.expectational)
        return {
            x: self.discount**t * today.diff(x)
            - sum(
                self.discount ** (t - date) * shift(promised.diff(x(date)), -date)
                for date in dates_of(x, promised)
                if date > 0
            )
            for x in self.controls
        }

    def recursive(self) -> RecursiveProblem:
        """The same problem with a recursive objective, and multipliers of the same sign."""
        V = dated("lifetime_utility")
        constraints = {mu: -Et(residual(e)) for mu, e in self._all_constraints.items()}
        objective = self.utility + self.discount * Et(V(+1))
        return RecursiveProblem(V, objective, self.controls, constraints)

    @property
    def _all_constraints(self) -> dict[Dated, sp.Basic]:
        return {**self.constraints, **self.expectational}

    def _weight(self, periods: int) -> sp.Expr:
        return sp.S(self.discount) ** periods


def _priced(constraints: Mapping[Dated, sp.Basic]) -> sp.Expr:
    return sp.Add(*(multiplier * residual(e) for multiplier, e in constraints.items()))
