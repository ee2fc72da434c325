"""What every family of discrete-time problems shares: the statement, and the steady state."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np
import sympy as sp

from oracle.case import Case, Step, Values, evaluate
from oracle.case.formulas import symbols_in
from oracle.errors import DeclarationError, SolverError
from oracle.solvers.programming.paths import resting_point
from oracle.solvers.programming.period import Numerical, Vector
from oracle.solvers.programming.power_algebra import readable, tidy
from oracle.solvers.programming.program import DynamicProgram
from oracle.solvers.programming.stacked import solve_near

_Result = TypeVar("_Result")


@dataclass(kw_only=True, eq=False, repr=False)
class Recursive(Case):
    """Choose `controls` to maximise the sum of `reward`, discounted by the factor `discount`.

    `motion` maps each state to its value next period. The steady state's quantities are
    `k_steady` for a state or control `k`, `V_steady`, and `V_k_steady` for the slope in `k`.
    """

    reward: sp.Expr
    controls: Sequence[sp.Symbol]
    motion: Mapping[sp.Symbol, sp.Expr]
    discount: sp.Expr
    trials: int = 8

    numeric_method = (
        "The sequence problem is solved date by date with no value function: its Lagrangian is "
        "differentiated numerically, and Newton's method solves the conditions of all dates."
    )

    def __post_init__(self) -> None:
        if not isinstance(self.motion, Mapping) or not isinstance(self.controls, list | tuple):
            raise DeclarationError(
                f"{self.id}: give controls as a list and motion as a mapping from each state to "
                "its next value, as in controls=[c], motion={k: k**alpha - c}."
            )
        self.states = list(self.motion)
        used = symbols_in([self.reward, self.motion, self.discount])
        strays = used - {*self.states, *self.controls}
        if names := sorted(x.name for x in strays if not hasattr(x, "spec")):
            raise DeclarationError(
                f"{self.id} uses {', '.join(names)}, which is no state, control or parameter."
            )
        if idle := [control.name for control in self.controls if control not in used]:
            raise DeclarationError(f"{self.id}: the control {idle[0]} affects nothing.")
        super().__post_init__()

    @cached_property
    def program(self) -> DynamicProgram:
        motion = {state: sp.S(law) for state, law in self.motion.items()}
        return DynamicProgram(self.reward, self.controls, motion, sp.S(self.discount))

    @cached_property
    def wanted(self) -> set[str]:
        """The quantities that the outputs are made of. A route need find no others."""
        names: set[str] = set()
        for name, output in self.outputs.items():
            source = name if output.of is None else output.of
            names |= {source} if isinstance(source, str) else {x.name for x in symbols_in(source)}
        return names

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

    # The steady state.

    @cached_property
    def asks_for_steady_state(self) -> bool:
        return any(name.endswith("_steady") for name in self.wanted)

    @cached_property
    def steady_formulas(self) -> dict[str, sp.Expr]:
        """Empty where the steady state has no closed form, or does not exist."""
        try:
            rest = self.program.steady_state()
        except SolverError:
            return {}
        value = self.reward.xreplace(rest) / tidy(1 - self.program.discount)
        named = {f"{x.name}_steady": formula for x, formula in rest.items()} | {"V_steady": value}
        return {name: readable(formula) for name, formula in named.items()}

    def steady_state(self, p: Values) -> dict[str, float]:
        """From its formulas, or else from the exact conditions."""
        if self.steady_formulas:
            return evaluate(self.steady_formulas, p)
        period = self.program.period(p)
        rough = resting_point(period, self.start(p))
        return self._named_rest(p, solve_near(self._steady_conditions(p), rough))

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


def as_equations(residuals: Sequence[sp.Expr]) -> list[sp.Eq]:
    return [sp.Eq(residual, 0, evaluate=False) for residual in residuals]


def as_definitions(formulas: Mapping[Any, sp.Expr]) -> list[sp.Eq]:
    return [
        sp.Eq(sp.Symbol(name) if isinstance(name, str) else name, formula, evaluate=False)
        for name, formula in formulas.items()
    ]


def once_for_each_input(compute: Callable[[Values], _Result]) -> Callable[[Values], _Result]:
    """Remember the latest results of a function of scalar parameters."""
    cached = lru_cache(maxsize=128)(lambda items: compute(Values(dict(items))))
    return lambda p: cached(tuple((name, float(value)) for name, value in p.items()))
