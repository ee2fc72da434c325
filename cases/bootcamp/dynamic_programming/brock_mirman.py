"""Log utility with full depreciation, solved by each method of sections 4.4 and 4.5."""

from sympy import log

from oracle.case import Mistake, Output, Property, unknowns
from oracle.families import Bellman
from oracle_cases.bootcamp.dynamic_programming.models import A, alpha, beta, c, k, k_next
from oracle_cases.sources import BOOTCAMP

V_const, V_slope, k_steady = unknowns("V_const V_slope k_steady")
# A student's grid is built around the steady state, so k is drawn near it.
_rest = (alpha * beta * A) ** (1 / (1 - alpha))

brock_mirman = Bellman(
    "bootcamp.brock-mirman",
    title="The Brock–Mirman growth model",
    source=BOOTCAMP[4].at("section 4.4"),
    statement=r"""
        A planner with capital $k_0 = k$ maximises $\sum_{t=0}^\infty \beta^t \ln c_t$ subject to
        $c_t + k_{t+1} = A k_t^\alpha$. Find the optimal policy, the value function, which has
        the form $V(k) = V_{const} + V_{slope} \ln k$, and the positive steady state.
    """,
    parameters=[alpha, beta, A, k.at(0.57, draw=(0.55 * _rest, 1.45 * _rest))],
    reward=log(c),
    controls=[c],
    motion={k: A * k**alpha - c},
    discount=beta,
    guess=V_const + V_slope * log(k),
    outputs={
        "c": "consumption at capital k",
        "k_next": "next period's capital, chosen at capital k",
        "value": "V(k)",
        "saving_rate": Output("next period's capital over output", k_next / (A * k**alpha)),
        "V_const": "the intercept of the value function",
        "V_slope": "the coefficient of ln k in the value function",
        "k_steady": "steady-state capital",
    },
    printed={"c": (1 - alpha * beta) * A * k**alpha, "k_next": alpha * beta * A * k**alpha},
    properties=[
        Property(
            "Steady-state capital reproduces itself.",
            lambda p, a, solve: abs(solve(k=abs(a.k_steady)).k_next / a.k_steady - 1) < 1e-7,
        ),
    ],
    mistakes=[
        Mistake("Productivity A is missing: this solves the model with A = 1.", inputs={A: 1}),
        Mistake(
            "The return to saving is not discounted: check where beta enters the Euler equation.",
            {c: (1 - alpha) * A * k**alpha, k_next: alpha * A * k**alpha},
        ),
        Mistake(
            "Consumption and saving have changed places.",
            {c: k_next, k_next: c},
        ),
        Mistake(
            "The intercept is one period's worth: it also appears, discounted, on the right of "
            "the Bellman equation.",
            {V_const: (1 - beta) * V_const, "value": (1 - beta) * V_const + V_slope * log(k)},
        ),
    ],
)
