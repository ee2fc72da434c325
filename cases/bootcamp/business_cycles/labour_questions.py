"""The four questions of section 4.8.3, which exercise 4.5 asks again of other preferences."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sympy import Eq, Expr, log

from oracle.case import (
    Mistake,
    Output,
    Parameter,
    Property,
    array,
    between,
    close,
    positive,
    unknowns,
)
from oracle.families import ConditionsAtPoint, DynamicEconomy, EconomySteadyState, LogLinearPolicy
from oracle.solvers import Et, RecursiveProblem, dated

from ...sources import BOOTCAMP
from .calibration import (
    TWO_OUTCOMES,
    A_next,
    alpha,
    beta,
    delta,
    loses_old_capital,
    never_depreciates,
    prob,
    rho,
    shock_size,
)

K_now = positive("K", 2.1, draw=(0.5, 5), about="$K_t$")
A_now = positive("A", 1.06, draw=(0.7, 1.3), about="$A_t$")
L_now = between("L", 0, 1, default=0.44, draw=(0.2, 0.7), about="$L_t$")
K_next = positive("K_next", 2.2, draw=(0.5, 5), about="$K_{t+1}$")
C_next = array("C_next", [0.66, 0.57], draw=(0.3, 1.2), entries="positive")
L_next = array("L_next", [0.47, 0.42], draw=(0.2, 0.7), entries="positive")
full_depreciation = between(
    "delta",
    1,
    1,
    default=1,
    closed="both",
    draw=[1],
    about="depreciation, which is full here",
    why="the question is about full depreciation",
)

C, K, L, Y, A, multiplier = dated("C K L Y A multiplier", positive=True)
V, V_K, I, eps = dated("V V_K I epsilon")
saving_rate, hours = unknowns("s h", positive=True)

output = A ** (1 - alpha) * K(-1) ** alpha * L ** (1 - alpha)
output_at_fixed_hours = output.xreplace({L: hours})
constant_rates = {
    C: (1 - saving_rate) * output_at_fixed_hours,
    K: saving_rate * output_at_fixed_hours,
    L: hours,
}

technology_is_neutral = Mistake(
    "Technology is raised to the same power as hours in this production function.",
    inputs={A_now: A_now ** (1 / (1 - alpha))},
)


@dataclass(frozen=True, kw_only=True)
class Preferences:
    """One utility function. Its methods declare the four questions about it."""

    name: str
    section: str
    utility: Expr
    written: str
    parameters: list[Parameter]
    draw_if: list[Any] = field(default_factory=list)

    @cached_property
    def economy(self) -> DynamicEconomy:
        return self._economy(delta, rho, shock_size)

    @cached_property
    def with_full_depreciation(self) -> DynamicEconomy:
        return self._economy(1, rho, 1)

    def case(self, id: str, topic: str, question: str, section: str = "") -> dict[str, Any]:
        """What every case about these preferences declares."""
        setting = rf"""
    A planner maximises $E_0\sum_t\beta^tu(C_t,L_t)$ with $u={self.written}$. Output
    $Y_t=A_t^{{1-\alpha}}K_t^\alpha L_t^{{1-\alpha}}$ is consumed or invested,
    $K_{{t+1}}=I_t+(1-\delta)K_t$, and $\ln A_t=\rho\ln A_{{t-1}}+\varepsilon_t$.
    """
        return {
            "id": id,
            "title": f"{self.name}: {topic}",
            "source": BOOTCAMP[4].at(section or self.section),
            "statement": setting + question,
            "draw_if": self.draw_if,
        }

    def first_order_conditions(self, id: str, **more: Any) -> ConditionsAtPoint:
        question = """
    At $(K_t,A_t)$, find the consumption at which hours $L_t$ are optimal. Find there the
    current-value shadow price of goods, and the slope of the value function in $K_t$.
    """
        output_here = output.xreplace({K(-1): K_now, A: A_now, L: L_now})
        return ConditionsAtPoint(
            **self.case(id, "first-order conditions", question),
            economy=self.economy,
            parameters=[alpha, beta, delta, *self.parameters, K_now, A_now, L_now],
            given={K(-1): K_now, A: A_now, L: L_now},
            impose=[L],
            solve_for=[C],
            outputs={
                C: "consumption",
                multiplier: "the shadow price of goods",
                V_K: "the slope of the value function",
            },
            in_terms_of=[C],
            properties=[
                Property(
                    "A unit of capital is worth the goods that it brings.",
                    Eq(V_K, multiplier * (alpha * output_here / K_now + 1 - delta)),
                )
            ],
            mistakes=[technology_is_neutral, loses_old_capital],
            **more,
        )

    def euler(self, id: str) -> ConditionsAtPoint:
        question = """
    Given $L_t$ and $K_{t+1}$, find the $C_t$ that satisfies the Euler equation for capital.
    """
        return ConditionsAtPoint(
            **self.case(id, "the Euler equation", TWO_OUTCOMES + question),
            economy=self.economy,
            parameters=[
                alpha,
                beta,
                delta,
                *self.parameters,
                L_now,
                K_next,
                prob,
                A_next,
                C_next,
                L_next,
            ],
            requires={lambda p: p.L_next.max() < 1: "hours must stay below the one unit of time"},
            given={L: L_now, K: K_next, A(+1): A_next, C(+1): C_next, L(+1): L_next},
            probabilities=prob,
            impose=[K],
            solve_for=[C],
            outputs={C: "consumption"},
            properties=[
                Property(
                    "At given returns, consumption today is proportional to consumption tomorrow.",
                    lambda p, a, solve: close(2 * a.C, solve(C_next=2 * p.C_next).C),
                )
            ],
            mistakes=[loses_old_capital],
        )

    def steady_state(self, id: str, closed_form: bool = True) -> EconomySteadyState:
        question = """
    Find the steady state with no shocks.
    """
        return EconomySteadyState(
            **self.case(id, "the steady state", question),
            economy=self._economy(delta, 0, 1),
            closed_form=closed_form,
            parameters=[alpha, beta, delta, *self.parameters],
            outputs={K: "capital", L: "hours", C: "consumption", Y: "output", I: "investment"},
            in_terms_of=[L, K],
            mistakes=[
                Mistake(
                    "Your capital, consumption, output and investment are per hour worked.",
                    {x: x / L for x in (K, C, Y, I)},
                ),
                never_depreciates,
            ],
        )

    def exact_policy(self, id: str, closed_form: bool = True) -> LogLinearPolicy:
        question = r"""
    Let $\delta=1$. Guess and verify the exact policy. Give the saving rate $K_{t+1}/Y_t$, and
    $L_t$, $C_t$ and $K_{t+1}$ at $(K_t,A_t)$.
    """
        K_low = K_now.at(0.093, draw=(0.02, 0.5))
        return LogLinearPolicy(
            **self.case(id, "the exact policy", question),
            economy=self.with_full_depreciation,
            parameters=[alpha, beta, full_depreciation, *self.parameters, rho, K_low, A_now],
            closed_form=closed_form,
            guess=constant_rates,
            constants=[saving_rate, hours],
            state={K(-1): K_low, A: A_now},
            outputs={
                "saving_rate": Output("the share of output that is saved", K / (K + C)),
                L: "hours",
                C: "consumption",
                "K_next": Output("next period's capital", K),
            },
            in_terms_of=[L],
            properties=[
                Property(
                    "Consumption and investment use up output.",
                    lambda p, a: close(a.C + a.K_next, (p.A * a.L) ** (1 - p.alpha) * p.K**p.alpha),
                ),
                Property(
                    "Income and substitution effects cancel, so hours do not depend on the state.",
                    lambda p, a, solve: close(a.L, solve(K=2 * p.K, A=p.A / 3).L),
                ),
            ],
            mistakes=[technology_is_neutral],
        )

    def _economy(self, depreciation: Any, persistence: Any, size: Any) -> DynamicEconomy:
        resources = output + (1 - depreciation) * K(-1) - C - K
        return DynamicEconomy(
            RecursiveProblem(
                V, self.utility + beta * Et(V(+1)), [C, K, L], {multiplier: resources}
            ),
            [Eq(log(A), persistence * log(A(-1)) + eps), Eq(Y, output), Eq(I, Y - C)],
            shocks={eps: size},
            guess={L: 0.4},
        )
