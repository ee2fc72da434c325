"""The maximum principle for a discounted problem with an infinite horizon.

    max  integral of exp(-rho t) r(x, u) dt    subject to  dx/dt = g(x, u)

With the current-value Hamiltonian H = r + q g, the conditions are

    H_u = 0,    dq/dt = rho q - H_x,    dx/dt = g.

The present-value costate is exp(-rho t) q. An agent who takes prices as given differentiates
first; only then do the prices take their equilibrium values.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Expr, Matrix, S, Symbol

from oracle.kernel.algebra.elimination import closed_forms
from oracle.kernel.algebra.monomials import without_floats
from oracle.kernel.algebra.tidying import tidy
from oracle.solvers.control.flow import Flow
from oracle.solvers.programming.numerical import Numerical
from oracle.solvers.programming.period import Vector


@dataclass(frozen=True, eq=False)
class ControlProblem:
    """`motion` gives each state's rate of change; `equilibrium` what the agent takes as given.

    >>> from sympy import log, symbols
    >>> alpha, rho, c, k = symbols("alpha rho c k", positive=True)
    >>> ramsey = ControlProblem(log(c), [c], {k: k**alpha - c}, rho)
    >>> ramsey.hamiltonian
    q*(-c + k**alpha) + log(c)
    >>> ramsey.steady_formulas[k].subs({alpha: 0.5, rho: 0.25})
    4.00000000000000
    """

    reward: Expr
    controls: Sequence[Symbol]
    motion: Mapping[Symbol, Expr]
    discount_rate: Expr
    equilibrium: Mapping[Symbol, Expr] = field(default_factory=dict)

    def __post_init__(self) -> None:
        exact = {
            "reward": without_floats(self.reward),
            "motion": {state: without_floats(law) for state, law in self.motion.items()},
            "discount_rate": without_floats(self.discount_rate),
            "equilibrium": {x: without_floats(value) for x, value in self.equilibrium.items()},
        }
        vars(self).update(exact)

    @property
    def states(self) -> list[Symbol]:
        return list(self.motion)

    @cached_property
    def costates(self) -> list[Symbol]:
        """`q` for a single state; otherwise `q_k` for a state `k`."""
        names = [f"q_{state.name}" for state in self.states] if len(self.states) > 1 else ["q"]
        return [Symbol(name, real=True) for name in names]

    @property
    def variables(self) -> list[Symbol]:
        return [*self.states, *self.costates, *self.controls]

    @cached_property
    def hamiltonian(self) -> Expr:
        laws = zip(self.costates, self.motion.values(), strict=True)
        return self.reward + sum(costate * law for costate, law in laws)

    def slope(self, variable: Symbol) -> Expr:
        """The Hamiltonian's partial derivative, at equilibrium prices."""
        return self.hamiltonian.diff(variable).xreplace(self.equilibrium)

    @cached_property
    def maximum_conditions(self) -> list[Expr]:
        """One residual for each control."""
        return [self.slope(control) for control in self.controls]

    @cached_property
    def drift(self) -> dict[Symbol, Expr]:
        """The rate of change of each state and costate."""
        pairs = list(zip(self.states, self.costates, strict=True))
        return {x: self.slope(q) for x, q in pairs} | {
            q: self.discount_rate * q - self.slope(x) for x, q in pairs
        }

    @cached_property
    def response(self) -> Matrix:
        """How the best controls move with the states and costates."""
        conditions = Matrix(self.maximum_conditions)
        curvature = conditions.jacobian(self.controls)
        return (
            -curvature.adjugate()
            * conditions.jacobian(list(self.drift))
            / curvature.det("berkowitz")
        )

    @cached_property
    def control_drift(self) -> dict[Symbol, Expr]:
        """The rate of change of each control: the Euler equations."""
        rates = self.response * Matrix(list(self.drift.values()))
        return dict(zip(self.controls, rates, strict=True))

    @property
    def steady_state_conditions(self) -> list[Expr]:
        return [*self.maximum_conditions, *self.drift.values()]

    @cached_property
    def steady_formulas(self) -> dict[Symbol, Expr]:
        """Each variable at the steady state; empty unless that is unique and in closed form."""
        unknowns = [*self.costates, *self.controls, *self.states]
        found = closed_forms(self.steady_state_conditions, unknowns)
        return found[0] if len(found) == 1 else {}

    @cached_property
    def jacobian(self) -> Matrix:
        """The derivative of `drift` in the states and costates, as the controls respond."""
        drift = Matrix(list(self.drift.values()))
        return drift.jacobian(list(self.drift)) + drift.jacobian(self.controls) * self.response

    def eigenvalues(self) -> tuple[Expr, Expr]:
        """The smaller and the larger root at the steady state, where there is one state."""
        J = self.jacobian.xreplace(self.steady_formulas).applyfunc(tidy)
        trace, det = tidy(J.trace()), tidy(J[0, 0] * J[1, 1] - J[0, 1] * J[1, 0])
        spread = (trace**2 - 4 * det) ** S.Half
        return (trace - spread) / 2, (trace + spread) / 2

    def resting_point(self, parameters: Mapping[str, Any]) -> Vector:
        """The steady state's `variables` as numbers: from formulas, or the exact conditions."""
        if self._rest is not None:
            return np.array(self._rest(parameters)(), float)
        return self.flow(parameters).solve(self._conditions(parameters), {})

    def rates(self, parameters: Mapping[str, Any]) -> Callable[..., Any]:
        """The exact rate of change of all `variables`, as a function of them."""
        return self._rates(parameters)

    def linearised(self, parameters: Mapping[str, Any], point: Vector) -> Vector:
        """The `jacobian` at a point, with the controls' `response` below it."""
        return np.array(self._linearised(parameters)(*point), float).reshape(len(point), -1)

    @cached_property
    def _rest(self) -> Numerical | None:
        rest = self.steady_formulas
        return Numerical([], [tidy(rest[x]) for x in self.variables]) if rest else None

    @cached_property
    def _conditions(self) -> Numerical:
        return Numerical(self.variables, self.steady_state_conditions)

    @cached_property
    def _rates(self) -> Numerical:
        return Numerical(self.variables, [*self.drift.values(), *self.control_drift.values()])

    @cached_property
    def _linearised(self) -> Numerical:
        return Numerical(self.variables, list(self.jacobian.col_join(self.response)))

    def flow(self, parameters: Mapping[str, Any]) -> Flow:
        """The statement alone as plain functions, at these values of its parameters."""
        reward, motion, prices, rate = (bind(parameters) for bind in self._numerical)
        positive = [bool(variable.is_positive) for variable in self.variables]
        return Flow(reward, motion, prices, float(rate()), len(self.states), positive)

    @cached_property
    def _numerical(self) -> list[Numerical]:
        point = [*self.states, *self.controls]
        return [
            Numerical([*point, *self.equilibrium], self.reward),
            Numerical([*point, *self.equilibrium], list(self.motion.values())),
            Numerical(point, list(self.equilibrium.values())),
            Numerical([], self.discount_rate),
        ]
