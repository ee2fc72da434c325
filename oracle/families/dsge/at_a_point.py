"""An agent's first-order conditions, solved for some choices when the rest are given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.case import ArrayParameter, Derivation, Mistake, Step, Values
from oracle.errors import DeclarationError, SolverError
from oracle.families.dsge.economy_case import EconomyCase
from oracle.kernel.algebra.elimination import interior_solution
from oracle.solvers.dsge.dynamic_system import Lookup, later
from oracle.solvers.dsge.outcomes import Outcomes
from oracle.solvers.dsge.timing import Dated, substitute


@dataclass(kw_only=True, eq=False, repr=False)
class ConditionsAtPoint(EconomyCase):
    """Solves the conditions for the controls in `impose` for the variables in `solve_for`.

    The agent maximises discounted expected utility. Its first controls, one for each constraint,
    are not states, and their conditions give the multipliers: list consumption first. `given` maps
    dated variables to parameters, and those dated t+1 to arrays, whose entries have the chances
    `probabilities`. The quantities are the variables solved for, the multipliers, and `V_k`, the
    slope of the value function in each state `k(-1)` that is given.
    """

    given: Mapping[Dated, Any]
    probabilities: ArrayParameter | None = None
    impose: Sequence[Dated] = ()
    solve_for: Sequence[Dated] = ()

    symbolic_method = "The conditions are derived from the problem, and solved by elimination."
    numeric_method = "Newton's method on finite differences of the Lagrangian."

    def derive(self) -> Derivation:
        problem, conditions = self.agent.problem, self.economy.derived.conditions
        if spent := [x for x in self.impose if x not in conditions.stationarity]:
            raise DeclarationError(f"{self.id}: the condition for {spent[0]} gives a multiplier.")
        imposed = [conditions.stationarity[x] for x in self.impose]
        chances = list(self.probabilities.symbols) if self.probabilities else [1]
        point = Outcomes(self.given, chances)
        found = interior_solution([point.evaluate(e) for e in imposed], self.solve_for)
        solved, left = found.solved, found.free
        if left:
            raise SolverError(f"The conditions of {self.id} have no closed form for {left[0]}.")

        term = problem.objective + sum(mu * G for mu, G in problem.priced_constraints.items())
        prices = {mu: conditions.eliminated[mu] for mu in self.agent.multipliers} | {
            _value_slope(x): substitute(term.diff(x), conditions.eliminated) for x in self._states
        }
        quantities = {
            **solved,
            **{x: point.evaluate(e).xreplace(solved) for x, e in prices.items()},
        }
        if open_ended := sp.Tuple(*solved.values()).atoms(Dated):
            raise DeclarationError(f"{self.id} needs {min(map(str, open_ended))} to be given.")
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
        chances = p[self.probabilities.name] if self.probabilities else [1]
        ahead = [(mu(+1), i) for mu in agent.multipliers for i in range(len(chances))]
        unknowns: list[tuple[Dated, int | None]] = [
            (x, None) for x in (*self.solve_for, *agent.multipliers)
        ]
        unknowns += ahead if self.probabilities else []
        pricing = agent.problem.controls[: len(agent.multipliers)]

        def paths(trial: NDArray) -> list[Lookup]:
            chosen = dict(zip(unknowns, trial, strict=True))
            return [self._path(p, chosen, i) for i in range(len(chances))]

        def residuals(trial: NDArray) -> list[Any]:
            outcomes = paths(trial)
            priced = [outcomes[0], *(later(at, 1) for at in outcomes if self.probabilities)]
            return [agent.in_goods(x, at, p) for x in pricing for at in priced] + [
                sum(q * agent.in_goods(x, at, p) for q, at in zip(chances, outcomes, strict=True))
                for x in self.impose
            ]

        root = self.economy.root(residuals, [x.today for x, _ in unknowns])
        at = paths(root)[0]
        return {x: at(x.stem, 0) for x in (*self.solve_for, *agent.multipliers)} | {
            _value_slope(x): agent.partial(x, at, p) for x in self._states
        }

    def usual_mistakes(self) -> Sequence[Mistake]:
        if self.probabilities is None:
            return ()
        chances = self.probabilities.symbols
        means = {
            values.name: [chances.dot(values.symbols)] * len(chances)
            for x, values in self.given.items()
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
                inputs={self.probabilities.name: [1 / len(chances)] * len(chances)},
            ),
        ]

    @property
    def _states(self) -> list[Dated]:
        return [x for x in self.given if x.date == -1]

    def _path(self, p: Values, chosen: Mapping[Any, Any], outcome: int) -> Lookup:
        """One outcome's values."""
        values = {(x.stem, x.date): v for (x, i), v in chosen.items() if i in (None, outcome)}
        for x, parameter in self.given.items():
            value = p[parameter.name]
            values[x.stem, x.date] = np.float64(value[outcome] if x.date > 0 else value)
        return self.completed(values, p)


def _value_slope(state: Dated) -> sp.Symbol:
    return sp.Symbol(f"V_{state.stem}")
