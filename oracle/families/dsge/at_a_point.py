"""An agent's first-order conditions, solved for some choices when the rest are given."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.case import Derivation, Mistake, Step, Values
from oracle.errors import DeclarationError, SolverError
from oracle.families.dsge.readings import typeset
from oracle.families.dsge.statement import EconomyTopic
from oracle.kernel.algebra.elimination import interior_solution
from oracle.solvers.dsge.dynamic_system import Lookup, later
from oracle.solvers.dsge.outcomes import Outcomes
from oracle.solvers.dsge.timing import Dated, substitute


class AtAPoint(EconomyTopic):
    """The conditions for the controls in `impose`, solved for the variables in `choose`.

    The agent maximises discounted expected utility. Its first controls, one for each constraint,
    are not states, and their conditions give the multipliers: list consumption first.
    """

    def outputs(self) -> Mapping[str, str]:
        if not self.case.given:
            return {}
        offered = {x.name: typeset(x) for x in self.case.choose}
        offered |= {mu.name: f"the multiplier {typeset(mu)}" for mu in self.agent.multipliers}
        return offered | {
            _value_slope(x).name: f"the slope of the value function in {typeset(x.today)}"
            for x in self._states
        }

    def derive(self) -> Derivation:
        problem, conditions = self.agent.problem, self.economy.derived.conditions
        if spent := [x for x in self.case.impose if x not in conditions.stationarity]:
            raise DeclarationError(
                f"{self.case.id}: the condition for {spent[0]} gives a multiplier."
            )
        imposed = [conditions.stationarity[x] for x in self.case.impose]
        chances = list(self.case.probabilities.symbols) if self.case.probabilities else [1]
        point = Outcomes(self.case.given, chances)
        found = interior_solution([point.evaluate(e) for e in imposed], self.case.choose)
        solved, left = found.solved, found.free
        if left:
            raise SolverError(
                f"The conditions of {self.case.id} have no closed form for {left[0]}."
            )

        term = problem.objective + sum(mu * G for mu, G in problem.priced_constraints.items())
        prices = {mu: conditions.eliminated[mu] for mu in self.agent.multipliers} | {
            _value_slope(x): substitute(term.diff(x), conditions.eliminated) for x in self._states
        }
        quantities = {
            **solved,
            **{x: point.evaluate(e).xreplace(solved) for x, e in prices.items()},
        }
        if open_ended := sp.Tuple(*solved.values()).atoms(Dated):
            raise DeclarationError(f"{self.case.id} needs {min(map(str, open_ended))} to be given.")
        steps = [
            Step(
                "Shadow prices, and by the envelope theorem:",
                [*map(sp.Eq, prices, prices.values())],
            ),
            Step("The conditions, without multipliers:", [sp.Eq(e, 0) for e in imposed]),
        ]
        return Derivation(
            {x: e for x, e in quantities.items() if not e.has(Dated)}, steps[: 1 + bool(imposed)]
        )

    def solve_numerically(self, p: Values) -> Mapping[Any, Any]:
        agent = self.agent
        chances = p[self.case.probabilities.name] if self.case.probabilities else [1]
        ahead = [(mu(+1), i) for mu in agent.multipliers for i in range(len(chances))]
        unknowns: list[tuple[Dated, int | None]] = [
            (x, None) for x in (*self.case.choose, *agent.multipliers)
        ]
        unknowns += ahead if self.case.probabilities else []
        pricing = agent.problem.controls[: len(agent.multipliers)]

        def paths(trial: NDArray) -> list[Lookup]:
            chosen = dict(zip(unknowns, trial, strict=True))
            return [self._path(p, chosen, i) for i in range(len(chances))]

        def residuals(trial: NDArray) -> list[Any]:
            outcomes = paths(trial)
            priced = [outcomes[0], *(later(at, 1) for at in outcomes if self.case.probabilities)]
            return [agent.in_goods(x, at, p) for x in pricing for at in priced] + [
                sum(q * agent.in_goods(x, at, p) for q, at in zip(chances, outcomes, strict=True))
                for x in self.case.impose
            ]

        root = self.economy.root(residuals, [x.today for x, _ in unknowns])
        at = paths(root)[0]
        return {x: at(x.stem, 0) for x in (*self.case.choose, *agent.multipliers)} | {
            _value_slope(x): agent.partial(x, at, p) for x in self._states
        }

    def mistakes(self) -> Sequence[Mistake]:
        if self.case.probabilities is None:
            return ()
        chances = self.case.probabilities.symbols
        means = {
            values.name: [chances.dot(values.symbols)] * len(chances)
            for x, values in self.case.given.items()
            if x.date > 0
        }
        return [
            Mistake(
                "You average next period's variables first. The expectation of a nonlinear "
                "function is not that function of the expectations.",
                inputs=means,
            ),
            Mistake(
                "You weigh the outcomes equally, but they have their own probabilities.",
                inputs={self.case.probabilities.name: [1 / len(chances)] * len(chances)},
            ),
        ]

    @property
    def _states(self) -> list[Dated]:
        return [x for x in self.case.given if x.date == -1]

    def _path(self, p: Values, chosen: Mapping[Any, Any], outcome: int) -> Lookup:
        """One outcome's values."""
        values = {(x.stem, x.date): v for (x, i), v in chosen.items() if i in (None, outcome)}
        for x, parameter in self.case.given.items():
            value = p[parameter.name]
            values[x.stem, x.date] = np.float64(value[outcome] if x.date > 0 else value)
        return self.completed(values, p)


def _value_slope(state: Dated) -> sp.Symbol:
    return sp.Symbol(f"V_{state.stem}")
