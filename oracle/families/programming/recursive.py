"""What every family of discrete-time problems shares: the statement, and the steady state."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Step, Values, evaluate
from oracle.errors import SolverError
from oracle.families.programming.statement import (
    Intertemporal,
    as_definitions,
    as_equations,
    as_floats,
    once_for_each_input,
)
from oracle.kernel.algebra.tidying import tidy
from oracle.solvers.programming.numerical import Numerical
from oracle.solvers.programming.paths import resting_point
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.program import DynamicProgram
from oracle.solvers.programming.stacked import solve_near


@dataclass(kw_only=True, eq=False, repr=False)
class Recursive(Intertemporal):
    """Choose `controls` to maximise the sum of `reward`, discounted by the factor `discount`.

    `motion` maps each state to its value next period. The steady state's quantities are
    `k_steady` for a state or control `k`, `V_steady`, and `V_k_steady` for the slope in `k`.
    """

    discount: sp.Expr

    numeric_method = (
        "The sequence problem is solved date by date with no value function: its Lagrangian is "
        "differentiated numerically, and Newton's method solves the conditions of all dates."
    )

    @cached_property
    def program(self) -> DynamicProgram:
        return DynamicProgram(self.reward, self.controls, self.motion, self.discount)

    def start(self, p: Values) -> list[float]:
        """Each state at its parameter's value, or at one where the case leaves it open."""
        return [p.get(state.name, 1.0) for state in self.states]

    def optimality_steps(self) -> list[Step]:
        return [
            Step(
                "Write $V_x$ for the slope of the value function in a state $x$. "
                "The first-order conditions of the Bellman equation are",
                as_equations(self.program.first_order_conditions()),
            ),
            Step("The envelope theorem gives", as_equations(self.program.envelope_conditions())),
        ]

    def usual_mistakes(self) -> Sequence[Mistake]:
        return [
            self.misread("Later periods are not discounted.", discount=sp.S.One),
            *self.without_linear_terms("The part of {} that survives depreciation is left out."),
        ]

    # The steady state.

    @cached_property
    def steady_formulas(self) -> dict[str, sp.Expr]:
        """Empty where the steady state has no closed form, or does not exist."""
        try:
            rest = self.program.steady_state()
        except SolverError:
            return {}
        value = self.program.reward.xreplace(rest) / tidy(1 - self.program.discount)
        named = {f"{x.name}_steady": formula for x, formula in rest.items()} | {"V_steady": value}
        return {name: tidy(formula) for name, formula in named.items()}

    def steady_derivation(self) -> Derivation:
        """The steady state's formulas and the step that shows them, if the case asks for any."""
        if not (self.asks_for_steady_state and self.steady_formulas):
            return Derivation({})
        shown = {f"{x}_steady": self.steady_formulas[f"{x}_steady"] for x in self.variables}
        step = Step("Where every variable repeats itself,", as_definitions(shown))
        return Derivation(self.steady_formulas, [step])

    def unsolved_steady_state(self, p: Values) -> dict[str, float]:
        """What `steady_derivation` leaves for the exact conditions to settle."""
        unsolved = self.asks_for_steady_state and not self.steady_formulas
        return self.steady_state(as_floats(p)) if unsolved else {}

    def steady_state(self, p: Values) -> dict[str, float]:
        """From its formulas, or else from the exact conditions."""
        if self.steady_formulas:
            return evaluate(self.steady_formulas, p)
        return self._implicit_steady_state(p)

    @cached_property
    def _implicit_steady_state(self) -> Callable[[Values], dict[str, float]]:
        def solved(p: Values) -> dict[str, float]:
            rough = resting_point(self.program.period(p), self.start(p))
            return self._named_rest(p, solve_near(self._steady_conditions(p), list(rough)))

        return once_for_each_input(solved)

    def numerical_steady_state(self, p: Values) -> dict[str, float]:
        return self._named_rest(p, resting_point(self.program.period(p), self.start(p)))

    @cached_property
    def _steady_variables(self) -> list[sp.Symbol]:
        return [*self.states, *self.controls, *self.program.marginal_values]

    @cached_property
    def _steady_conditions(self) -> Numerical:
        return Numerical(self._steady_variables, self.program.steady_state_conditions())

    def _named_rest(self, p: Values, rest: Vector) -> dict[str, Any]:
        period = self.program.period(p)
        value = period.reward(*rest[: len(period.positive)]) / np.float64(1 - period.discount)
        names = [f"{x.name}_steady" for x in self._steady_variables]
        return dict(zip(names, rest, strict=True)) | {"V_steady": value}
