"""A stationary dynamic programme and the conditions that its solution meets.

    V(x) = max_u  r(x, u) + beta V(x'),    x' = g(x, u)

With m = V'(x) the marginal value of the state, and a prime for tomorrow:

    first-order condition   r_u + beta m' g_u = 0
    envelope theorem        m = r_x + beta m' g_x

Removing m and m' from the two leaves the Euler equation.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from sympy import Expr, Matrix, Symbol

from oracle.errors import SolverError
from oracle.kernel.algebra.elimination import closed_forms
from oracle.kernel.algebra.monomials import without_floats
from oracle.kernel.algebra.tidying import tidy
from oracle.kernel.functions import function_of
from oracle.solvers.programming.period import Period


def tomorrow(variable: Symbol) -> Symbol:
    """Next period's value of a variable: `k_next` for `k`."""
    sign = {"positive": True} if variable.is_positive else {"real": True}
    return Symbol(f"{variable.name}_next", **sign)


class Limit(NamedTuple):
    """A formula in a date's states and controls that is not negative, or that `is_exact`ly zero."""

    slack: Expr
    #: The dates at which it must hold.
    when: slice = slice(None)
    is_exact: bool = False


@dataclass(frozen=True, eq=False)
class DynamicProgram:
    """The problem of maximising a discounted sum of rewards, with its exact conditions.

    Args:
        reward: The period's reward.
        controls: What is chosen.
        motion: Each state's next value.
        discount: The discount factor.

    >>> from sympy import log, symbols
    >>> beta, R, a, c = symbols("beta R a c", positive=True)
    >>> saver = DynamicProgram(reward=log(c), controls=[c], motion={a: R * a - c}, discount=beta)
    >>> saver.next_controls()
    {c_next: R*beta*c}
    """

    reward: Expr
    controls: Sequence[Symbol]
    motion: Mapping[Symbol, Expr]
    discount: Expr

    def __post_init__(self) -> None:
        exact = {
            "reward": without_floats(self.reward),
            "motion": {state: without_floats(law) for state, law in self.motion.items()},
            "discount": without_floats(self.discount),
        }
        vars(self).update(exact)

    @property
    def states(self) -> list[Symbol]:
        return list(self.motion)

    @cached_property
    def marginal_values(self) -> list[Symbol]:
        """The symbol for the slope of the value function in each state: `V_k` for `k`."""
        return [Symbol(f"V_{state.name}", real=True) for state in self.states]

    @cached_property
    def forward(self) -> dict[Symbol, Symbol]:
        """The substitution that moves an expression one period on."""
        return {v: tomorrow(v) for v in (*self.states, *self.controls, *self.marginal_values)}

    def period(self, parameters: Mapping[str, Any]) -> Period:
        """The problem as plain functions, at these values of its parameters."""
        point = [*self.states, *self.controls]
        return Period(
            function_of(self.reward, point, parameters),
            function_of(list(self.motion.values()), point, parameters),
            float(function_of(self.discount, (), parameters)()),
            [bool(variable.is_positive) for variable in point],
        )

    def first_order_conditions(self) -> list[Expr]:
        """One residual for each control."""
        return [self._marginal_gain(control) for control in self.controls]

    def envelope_conditions(self) -> list[Expr]:
        """One residual for each state."""
        pairs = zip(self.states, self.marginal_values, strict=True)
        return [slope - self._marginal_gain(state) for state, slope in pairs]

    def _marginal_gain(self, variable: Symbol) -> Expr:
        pairs = zip(self.marginal_values, self.motion.values(), strict=True)
        future = sum(tomorrow(slope) * law.diff(variable) for slope, law in pairs)
        return self.reward.diff(variable) + self.discount * future

    @cached_property
    def euler_equations(self) -> list[Expr]:
        """Residuals in today's and tomorrow's states and controls alone, one for each control."""
        envelope = self.envelope_conditions()
        slopes_next = [tomorrow(slope) for slope in self.marginal_values]
        # A state that only remembers the past, such as last period's consumption, has a slope
        # that the envelope theorem gives outright.
        outright = {
            tomorrow(slope): (slope - condition).xreplace(self.motion)
            for slope, condition in zip(self.marginal_values, envelope, strict=True)
            if not condition.has(*slopes_next, *self.controls)
        }
        # Tomorrow's conditions give tomorrow's slopes, provided that later ones drop out.
        later = {slope: tomorrow(slope) for slope in slopes_next if slope not in outright}
        ahead = [
            condition.xreplace(outright).xreplace(later).xreplace(self.forward)
            for condition in self.first_order_conditions() + envelope
        ]
        solved = closed_forms(ahead, [*slopes_next, *later.values()])
        if not solved:
            raise SolverError(
                "No Euler equation links just two dates of this problem: "
                "it has more states than its controls can steer in one period."
            )
        slopes = solved[0] | outright
        return [condition.xreplace(slopes) for condition in self.first_order_conditions()]

    def next_controls(self) -> dict[Symbol, Expr]:
        """Tomorrow's controls, as the Euler equations imply them."""
        return only_solution(
            self.euler_equations, [tomorrow(u) for u in self.controls], "The Euler equation"
        )

    def steady_state_conditions(self) -> list[Expr]:
        """Residuals in the states, controls and marginal values of a point that repeats itself."""
        at_rest = {tomorrow(slope): slope for slope in self.marginal_values}
        conditions = self.first_order_conditions() + self.envelope_conditions()
        unchanged = [law - state for state, law in self.motion.items()]
        return [condition.xreplace(at_rest) for condition in conditions] + unchanged

    def steady_state(self) -> dict[Symbol, Expr]:
        """States, controls and marginal values at the point that repeats itself."""
        unknowns = [*self.marginal_values, *self.controls, *self.states]
        return only_solution(self.steady_state_conditions(), unknowns, "The steady state")

    def transition_jacobian(self) -> Matrix:
        """The derivative of tomorrow's (states, controls) in today's, at a steady state.

        The entries are written in the steady state's own states and controls.
        """
        today = [*self.states, *self.controls]
        laws = [tomorrow(state) - law for state, law in self.motion.items()]
        system = Matrix([*laws, *self.euler_equations])
        at_rest = {tomorrow(variable): variable for variable in today}
        ahead = system.jacobian(list(at_rest)).xreplace(at_rest)
        return (-ahead.LUsolve(system.jacobian(today).xreplace(at_rest))).applyfunc(tidy)


def only_solution(
    residuals: Sequence[Expr], unknowns: Sequence[Symbol], subject: str
) -> dict[Symbol, Expr]:
    """The one closed-form solution of the equations; `subject` names them in the error."""
    solutions = closed_forms(residuals, unknowns)
    if len(solutions) != 1:
        names = ", ".join(unknown.name for unknown in unknowns)
        count = "several solutions" if solutions else "no closed form that could be found"
        raise SolverError(f"{subject} has {count} for {names}.")
    return solutions[0]
