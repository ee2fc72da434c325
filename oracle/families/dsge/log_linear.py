"""Guess and verify, for an economy whose exact policy is linear in logs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import prod
from typing import Any

import sympy as sp

from oracle.case import Derivation, Step, Values, evaluate
from oracle.case.formulas import to_numbers
from oracle.errors import SolverError
from oracle.families.dsge.economy import DynamicEconomy
from oracle.families.dsge.economy_case import EconomyCase
from oracle.families.dsge.readings import PolicySlope
from oracle.kernel.algebra.elimination import interior_solution
from oracle.kernel.algebra.normal_form import Terms, collect_powers
from oracle.kernel.algebra.tidying import shortened
from oracle.solvers.dsge.timing import Dated, certain, shift


@dataclass(kw_only=True, eq=False, repr=False)
class LogLinearPolicy(EconomyCase):
    """Verifies `guess`, which gives each control as a product of powers of the states.

    Its undetermined `constants` are positive symbols. `state` says where to evaluate the policy,
    as in `{k(-1): k0, z: z0}`. The quantities are the controls there, under their own names.
    """

    guess: Mapping[Dated, sp.Expr]
    constants: Sequence[sp.Symbol]
    state: Mapping[Dated, Any]

    symbolic_method = "The guess goes into the derived conditions, and coefficients are matched."
    numeric_method = "The first-order solution in logs, from gensys, which here is exact."

    def derive(self) -> Derivation:
        conditions = under_guess(self.economy, self.guess)
        coefficients = [c for terms in conditions for c in terms.values()]
        found = interior_solution(coefficients, self.constants)
        solved, left, rest = found.solved, found.free, found.unsolved
        if len(rest) > len(left):
            raise SolverError(f"The guess of {self.id} holds at every state for no constants.")
        policy = {x: e.xreplace(solved).xreplace(dict(self.state)) for x, e in self.guess.items()}
        steps = [
            self.economy.derived.steps[0],
            Step("Guess:", [sp.Eq(x, e) for x, e in self.guess.items()]),
            Step(
                "The states cancel, which verifies the guess and fixes its constants.",
                [
                    *(sp.Eq(x, shortened(e)) for x, e in solved.items()),
                    *(sp.Eq(e, 0) for e in rest),
                ],
            ),
        ]
        return Derivation({x: e for x, e in policy.items() if not e.has(*self.constants)}, steps)

    def solve_exactly(self, p: Values) -> Mapping[Any, Any]:
        """A verified guess passes through the steady state, which fixes any constant left over."""
        if len(self.derivation.quantities) == len(self.guess):
            return {}
        p = self.unchecked(to_numbers(p))
        levels, here = self.economy.derived.steady_state(p), evaluate(self.state, p)
        return {
            x: levels[x.stem]
            * prod(
                (here[y.name] / levels[y.stem]) ** evaluate(power, p) for y, power in powers.items()
            )
            for x, powers in self._exponents.items()
        }

    def solve_numerically(self, p: Values) -> Mapping[Any, Any]:
        solution = self.economy.differenced.first_order(p)
        solution = solution.in_logs([x.stem for x in (*self.guess, *self.state)])
        levels, here = solution.steady_state, evaluate(self.state, p)
        return {
            x: levels[x.stem]
            * prod(
                (here[y.name] / levels[y.stem]) ** PolicySlope(x, y).read(solution)
                for y in self.state
            )
            for x in self.guess
        }

    @cached_property
    def _exponents(self) -> dict[Dated, dict[Dated, sp.Expr]]:
        states = list(self.state)
        return {x: dict(next(iter(collect_powers(e, states)))) for x, e in self.guess.items()}


def under_guess(economy: DynamicEconomy, guess: Mapping[Dated, sp.Expr]) -> list[Terms]:
    """The agent's conditions with the guess in them, as sums of powers of the states.

    Next period's exogenous variables count as states, so what holds for all of them holds in
    expectation too.
    """
    collected = []
    for condition in economy.derived.conditions.equations:
        if condition in economy.derived.equations:
            condition = certain(condition)
            while chosen := [x for x in condition.atoms(Dated) if x.today in guess and x.date >= 0]:
                condition = condition.xreplace({x: shift(guess[x.today], x.date) for x in chosen})
            collected.append(collect_powers(condition, list(condition.atoms(Dated))))
    return collected


def states_cancel(economy: DynamicEconomy, guess: Mapping[Dated, sp.Expr]) -> sp.Basic:
    """When, in the parameters, all terms of each condition have the same powers of the states."""
    pairs = [
        (dict(f), dict(g))
        for terms in under_guess(economy, guess)
        for f, g in combinations(terms, 2)
    ]
    return sp.And(
        *(sp.Eq(sp.factor(f.get(x, 0) - g.get(x, 0)), 0) for f, g in pairs for x in f | g)
    )
