"""An agent's first-order conditions, as equations for a student to write down."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.case import Derivation, Equations, Output, Property, Step, System, Values
from oracle.errors import DeclarationError
from oracle.families.dsge.statement import EconomyTopic
from oracle.solvers.dsge.dynamic_system import Lookup, later
from oracle.solvers.dsge.timing import Dated, certain, dates_of


class Written(EconomyTopic):
    """The conditions under perfect foresight, with no multipliers and no constraints.

    Leads and lags are of one period.
    """

    symbolic_method = "The conditions are derived from the problem, and the multipliers eliminated."
    numeric_method = "They must hold at a point where finite differences of the Lagrangian vanish."

    def derive(self) -> Derivation:
        conditions = list(self.economy.derived.conditions.stationarity.values())
        written = [sp.Eq(certain(e).xreplace(self._symbols), 0) for e in conditions]
        if unnamed := sp.Tuple(*written).atoms(Dated):
            raise DeclarationError(f"{self.case.id} needs a name for {min(map(str, unnamed))}.")
        step = Step("Without multipliers:", [sp.Eq(e, 0) for e in conditions])
        return Derivation({"conditions": System(written)}, [step])

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        return {"conditions": self._stationary_point(p)}

    def outputs(self) -> Mapping[str, Output]:
        if not self.case.names:
            return {}
        kind = Equations(*self._symbols.values())
        return {"conditions": Output("the first-order conditions", kind=kind)}

    def properties(self) -> Sequence[Property]:
        def hold(p: Values, a: Values) -> bool:
            point = {name: np.array([x]) for name, x in self._stationary_point(p).items()}
            return bool(a.conditions.system.holds_at(point, 1e-7).all())

        return [Property("Your conditions hold wherever no small change of plan gains.", hold)]

    @cached_property
    def _symbols(self) -> dict[Dated, sp.Symbol]:
        return {x: sp.Symbol(name, **x.assumptions0) for x, name in self.case.names.items()}

    def _stationary_point(self, p: Values) -> dict[str, float]:
        """One of many: the conditions are fewer than the variables."""
        agent, problem = self.agent, self.agent.problem
        unknowns = [*self.case.names, *(mu(date) for mu in agent.multipliers for date in (0, 1))]
        # Next period's multipliers are fixed by next period's choices of what is not a state.
        whole = sp.Tuple(*problem.statement)
        flows = [x for x in problem.controls if min(dates_of(x, whole)) == 0]
        unknowns += [x(+1) for x in flows if x(+1) not in unknowns]

        def path(trial: NDArray) -> Lookup:
            values = {(x.stem, x.date): y for x, y in zip(unknowns, trial, strict=True)}
            return self.completed(values, p)

        def residuals(trial: NDArray) -> list[Any]:
            at = path(trial)
            today = [agent.in_goods(x, at, p) for x in problem.controls]
            return today + [agent.in_goods(x, later(at, 1), p) for x in flows]

        root = self.economy.root(residuals, [x.today for x in unknowns])
        return dict(zip(self.case.names.values(), map(float, root), strict=False))
