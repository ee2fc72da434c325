"""A problem in continuous time, by the maximum principle."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Property, Step, Values, close, evaluate
from oracle.errors import DeclarationError
from oracle.families.control.at_a_point import AtAPoint
from oracle.families.programming.statement import (
    Intertemporal,
    as_definitions,
    as_equations,
    as_floats,
)
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.differences import differences
from oracle.solvers.control.problem import ControlProblem
from oracle.solvers.control.saddle import Path, boundary_value_path, saddle_path
from oracle.solvers.programming.period import Vector

_ROOTS = ("eigenvalue_small", "eigenvalue_large")


@dataclass(kw_only=True, eq=False, repr=False)
class OptimalControl(Intertemporal):
    """Maximise the integral of `reward`, discounted at `discount_rate`.

    `motion` gives each state's rate of change. `equilibrium` gives the value of each price or tax
    that the agent takes as given. The current-value costate is `q`, or `q_k` with several states.

    - At a point, set by parameters named like variables: every other variable and price, `H`,
      `H_k`, `k_dot` and `k_growth` for any variable `k`, and at the `time` the present-value
      `costate`, `costate_dot` and `costate_growth`.
    - At the steady state: `k_steady` for any variable or price, the `sensitivities` (a name for
      each pair of a variable and a parameter), `eigenvalue_small` and `eigenvalue_large`.
    - On the saddle path from the state `initial`: `k_initial`, and `k_later` at the `time`.
    """

    discount_rate: sp.Expr
    equilibrium: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    time: sp.Expr = sp.S.Zero
    sensitivities: Mapping[str, tuple[sp.Symbol, sp.Symbol]] = field(default_factory=dict)
    initial: sp.Expr | None = None

    symbolic_method = "SymPy differentiates the Hamiltonian and solves the maximum principle."
    numeric_method = (
        "The Hamiltonian is differentiated numerically, and Newton's method solves its conditions."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.states) > 1 and (self.initial is not None or self.wanted & set(_ROOTS)):
            raise DeclarationError(f"{self.id}: roots and saddle paths need a single state.")
        if self.initial is not None:
            self.closed_form, self.agreement = False, max(self.agreement, 1e-6)
            self.symbolic_method = (
                "SymPy derives the exact conditions, which are integrated backward in time from "
                "the steady state along its stable eigenvector."
            )
            self.numeric_method = (
                "A boundary-value solver holds the state at both ends of a long interval, with "
                "the Hamiltonian differentiated numerically."
            )

    @property
    def variables(self) -> list[sp.Symbol]:
        return [*self.problem.variables, *self.equilibrium]

    @cached_property
    def problem(self) -> ControlProblem:
        return ControlProblem(
            self.reward, self.controls, self.motion, self.discount_rate, self.equilibrium
        )

    @cached_property
    def _point(self) -> AtAPoint:
        return AtAPoint(self)

    @property
    def asks_for_steady_state(self) -> bool:
        needs_it = self.initial is not None or self.wanted & {*_ROOTS, *self.sensitivities}
        return super().asks_for_steady_state or bool(needs_it)

    def usual_outputs(self) -> Mapping[Any, Any]:
        steady = {f"{x}_steady": f"{x} in the steady state" for x in (*self.states, *self.controls)}
        if self.initial is None:
            return steady
        return steady | {f"{u}_initial": f"the best {u} at time 0" for u in self.controls}

    # The symbolic route.

    def derive(self) -> Derivation:
        problem = self.problem
        rates = {f"{x}_dot": rate for x, rate in problem.drift.items()}
        steps = [
            Step("The current-value Hamiltonian is", as_definitions({"H": problem.hamiltonian})),
            Step("The controls maximise it:", as_equations(problem.maximum_conditions)),
            Step("The states and costates change at the rates", as_definitions(rates)),
        ]
        quantities = dict(self._point.formulas)
        if self.asks_for_steady_state and (rest := problem.steady_formulas):
            prices = {x: tidy(value.xreplace(rest)) for x, value in problem.equilibrium.items()}
            steady = {f"{x}_steady": tidy(value) for x, value in (rest | prices).items()}
            steps.append(Step("Nothing changes where", as_definitions(steady)))
            quantities |= steady
            for name, (variable, parameter) in self.sensitivities.items():
                quantities[name] = tidy((rest | prices)[variable].diff(parameter))
            if self.wanted & set(_ROOTS):
                quantities |= dict(zip(_ROOTS, problem.eigenvalues(), strict=True))
        elif self.asks_for_steady_state:
            self.closed_form = False
        return Derivation(quantities, steps)

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        p, problem = as_floats(p), self.problem
        quantities = self._point.implicit(p)
        if self.asks_for_steady_state and not problem.steady_formulas:
            quantities |= self._steady(
                p, problem.resting_point, lambda *x: problem.linearised(p, np.array(x))
            )
        if self.initial is not None:
            quantities |= self._along(p, saddle_path(problem, p, evaluate(self.initial, p)))
        return quantities

    # The numeric route, and what both read off their results.

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        flow, quantities = self.problem.flow(p), self._point.numerical(p)
        if self.asks_for_steady_state:
            quantities |= self._steady(
                p, lambda q: self.problem.flow(q).steady_state(), flow.jacobian
            )
        if self.initial is not None:
            quantities |= self._along(p, boundary_value_path(flow, evaluate(self.initial, p)))
        return quantities

    def named(self, p: Values, point: Vector, suffix: str = "") -> dict[str, float]:
        """A point's entries, and the prices there."""
        n = len(self.states)
        prices = self.problem.flow(p).prices(*point[:n], *point[2 * n :])
        return {f"{x}{suffix}": v for x, v in zip(self.variables, [*point, *prices], strict=True)}

    def _steady(
        self, p: Values, rest_at: Callable[[Values], Vector], jacobian: Callable[..., Vector]
    ) -> dict[str, Any]:
        quantities = self.named(p, rest := rest_at(p), "_steady")
        if self.wanted & set(_ROOTS):
            roots = np.sort(np.linalg.eigvals(jacobian(*rest)[:2]))
            quantities |= dict(zip(_ROOTS, roots, strict=True))
        for name, (variable, parameter) in self.sensitivities.items():

            def level(x: float, of: str = variable.name, moved: str = parameter.name) -> float:
                return self.named(p | {moved: x}, rest_at(p | {moved: x}))[of]

            quantities[name] = float(differences(level, [p[parameter]])[0])
        return quantities

    def _along(self, p: Values, path: Path) -> dict[str, Any]:
        later = self.named(p, path(evaluate(self.time, p)), "_later")
        return self.named(p, path(0.0), "_initial") | later

    # What is checked.

    def usual_properties(self) -> Sequence[Property]:
        given = {self.outputs[name].of or name for name in self.outputs}
        choices = [x.name for x in (*self.states, *self.controls)]
        claims = {
            "In the steady state nothing changes, and the controls maximise the Hamiltonian.": (
                "_steady",
                self._rests,
            ),
            "The first choices maximise the Hamiltonian.": ("_initial", self._starts_well),
        }
        return [
            Property(sentence, test)
            for sentence, (suffix, test) in claims.items()
            if given & {name + suffix for name in choices}
        ]

    def usual_mistakes(self) -> Sequence[Mistake]:
        costate, small, large = sp.symbols(["costate", *_ROOTS])
        return [
            *self.wrong_quantities(
                "This costate is in current value; the present-value one includes the discounting.",
                {"costate": costate * sp.exp(self.discount_rate * self.time)},
            ),
            self.misread(
                "The discount rate is left out of the costate's equation.", discount_rate=sp.S.Zero
            ),
            *self.without_linear_terms("The depreciation of {} is left out.", negative=True),
            *self.wrong_quantities(
                "The eigenvalues have the wrong signs.", {small.name: -large, large.name: -small}
            ),
        ]

    def _rests(self, p: Values, a: Values) -> bool:
        return self._balanced(p, a, "_steady", slice(None))

    def _starts_well(self, p: Values, a: Values) -> bool:
        return self._balanced(p, a, "_initial", slice(2, None))

    def _balanced(self, p: Values, a: Values, suffix: str, rows: slice) -> bool:
        """Whether these conditions hold, relative to the effect of each variable on them."""
        quantities, flow = self.as_quantities(p, a), self.problem.flow(p)
        point = np.array([quantities[f"{x}{suffix}"] for x in self.problem.variables])
        units = np.where(point == 0, 1.0, np.abs(point))
        with np.errstate(all="ignore"):
            sizes = np.abs(differences(flow.conditions, list(point)).T) @ units
            return close((flow.conditions(*point) / sizes)[rows], 0.0, scale=1.0)
