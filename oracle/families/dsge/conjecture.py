"""Guess and verify, for an economy whose exact policy is linear in logs."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations
from math import prod
from typing import Any

import sympy as sp

from oracle.case import Derivation, Flag, Output, Parameter, Regimes, Step, Values, close, evaluate
from oracle.case.evaluation import evaluation
from oracle.errors import SolverError
from oracle.families.dsge.economy import DynamicEconomy
from oracle.families.dsge.readings import PolicySlope, typeset
from oracle.families.dsge.statement import EconomyTopic
from oracle.kernel.algebra.elimination import interior_solution
from oracle.kernel.algebra.normal_form import Terms, collect_powers
from oracle.kernel.algebra.tidying import shortened
from oracle.solvers.dsge.timing import Dated, certain, shift


class Conjecture(EconomyTopic):
    """Whether the conjecture holds, and the controls that it gives at the states `start`."""

    symbolic_method = "The guess goes into the derived conditions, and coefficients are matched."
    numeric_method = "gensys gives the first-order solution in logs, which is exact if it holds."

    def outputs(self) -> Mapping[str, Output | str]:
        self.guess, self.state = self.case.conjecture, self.case.start
        offered = {x.name: f"the best {typeset(x)}" for x in self.guess if self.state}
        verdict = Output("whether the conjecture holds", kind=Flag())
        return {**offered, "conjecture_holds": verdict} if self.guess else {}

    @cached_property
    def constants(self) -> list[sp.Symbol]:
        symbols = sp.Tuple(*self.guess.values()).free_symbols
        return sorted((x for x in symbols if not isinstance(x, Parameter | Dated)), key=str)

    def derive(self) -> Derivation:
        conditions = _under_guess(self.economy, self.guess)
        verdict = {}
        if self.asks("conjecture_holds"):
            verdict["conjecture_holds"] = Regimes((1, _states_cancel(conditions)), (0, True))
        if not self.state:
            return Derivation(verdict, self.economy.derived.steps[:1])
        coefficients = [c for terms in conditions for c in terms.values()]
        found = interior_solution(coefficients, self.constants)
        solved, left, rest = found.solved, found.free, found.unsolved
        if len(rest) > len(left):
            raise SolverError(f"The guess of {self.case.id} holds at every state for no constants.")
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
        solved = {x: e for x, e in policy.items() if not e.has(*self.constants)}
        return Derivation(solved | verdict, steps)

    def solve_exactly(self, p: Values) -> Mapping[Any, Any]:
        """Return the controls, with any constant that is left over fixed by the steady state."""
        derived = evaluation(self.case).derivation.quantities
        if not self.state or all(x.name in derived for x in self.guess):
            return {}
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
        solution = solution.in_logs([x.stem for x in (*self.guess, *self._states)])
        slopes = {
            x: {y: PolicySlope(x, y).read(solution) for y in self._states} for x in self.guess
        }
        stated = [evaluate(self._exponents[x].get(y, 0), p) for x in slopes for y in self._states]
        holds = close([slope for row in slopes.values() for slope in row.values()], stated, scale=1)
        levels, here = solution.steady_state, evaluate(self.state, p)
        return {"conjecture_holds": holds} | {
            x.name: levels[x.stem]
            * prod((here[y.name] / levels[y.stem]) ** row[y] for y in self.state)
            for x, row in slopes.items()
        }

    @cached_property
    def _states(self) -> list[Dated]:
        return sorted({*self.state, *sp.Tuple(*self.guess.values()).atoms(Dated)}, key=str)

    @cached_property
    def _exponents(self) -> dict[Dated, dict[Dated, sp.Expr]]:
        states = self._states
        return {x: dict(next(iter(collect_powers(e, states)))) for x, e in self.guess.items()}


def _under_guess(economy: DynamicEconomy, guess: Mapping[Dated, sp.Expr]) -> list[Terms]:
    """Return the agent's conditions with the guess in them, as sums of powers of the states.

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


def _states_cancel(conditions: Sequence[Terms]) -> sp.Basic:
    """Return when all the terms of each condition have the same powers of the states."""
    pairs = [(dict(f), dict(g)) for terms in conditions for f, g in combinations(terms, 2)]
    return sp.And(
        *(sp.Eq(sp.factor(f.get(x, 0) - g.get(x, 0)), 0) for f, g in pairs for x in f | g)
    )
