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
from numpy.typing import NDArray
from sympy import Expr, Matrix, S, Symbol

from oracle.kernel.algebra.elimination import closed_forms
from oracle.kernel.algebra.monomials import without_floats
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.functions import function_of
from oracle.solvers.control.flow import Flow


@dataclass(frozen=True, eq=False)
class ControlProblem:
    """A problem of optimal control in continuous time, with its exact conditions.

    Args:
        reward: The flow to be maximised.
        controls: What is chosen.
        motion: Each state's rate of change.
        discount_rate: The continuous rate.
        equilibrium: What the agent takes as given, each with its value in equilibrium.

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

    def resting_point(self, parameters: Mapping[str, Any]) -> NDArray:
        """The steady state's `variables` as numbers: from formulas, or the exact conditions."""
        if rest := self.steady_formulas:
            return np.array(
                function_of([tidy(rest[x]) for x in self.variables], (), parameters)(), float
            )
        conditions = function_of(self.steady_state_conditions, self.variables, parameters)
        return self.flow(parameters).solve(conditions, {})

    def rates(self, parameters: Mapping[str, Any]) -> Callable[..., Any]:
        """Return the exact rate of change of all `variables`, as a function of them."""
        rates = [*self.drift.values(), *self.control_drift.values()]
        return function_of(rates, self.variables, parameters)

    def linearised(self, parameters: Mapping[str, Any], point: NDArray) -> NDArray:
        """Return the `jacobian` at a point, with the controls' `response` below it."""
        rows = self.jacobian.col_join(self.response).tolist()
        return np.array(function_of(rows, self.variables, parameters)(*point), float)

    def flow(self, parameters: Mapping[str, Any]) -> Flow:
        """Return the statement alone as plain functions, at these values of its parameters."""
        point = [*self.states, *self.controls]
        return Flow(
            function_of(self.reward, [*point, *self.equilibrium], parameters),
            function_of(list(self.motion.values()), [*point, *self.equilibrium], parameters),
            function_of(list(self.equilibrium.values()), point, parameters),
            float(function_of(self.discount_rate, (), parameters)()),
            len(self.states),
            [bool(variable.is_positive) for variable in self.variables],
        )
