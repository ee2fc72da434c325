"""Children who inherit their parents' standard of living (Exercise 2.18)."""

from functools import partial

from sympy import Eq, log

from oracle.case import Mistake, Output, Property, between, nonnegative, positive, unknowns
from oracle.families import DifferenceEquation
from oracle_cases.bootcamp.overlapping_generations.markets import (
    alpha,
    beta,
    competitive_wage,
    k,
    optimal,
    w,
)
from oracle_cases.sources import BOOTCAMP

a, s, surplus, k_next, a_next = unknowns("a s z k_next a_next", positive=True)
A = positive("A", 3.4, draw=(2, 6), about="productivity")
theta = between("theta", 0, 1, default=0.41, draw=(0.1, 0.9), closed="low", about="aspirations")
k0 = positive("k0", 0.47, draw=(0.2, 3), about="capital in period 0")
a0 = nonnegative("a0", 0.85, draw=(0.2, 1.5), about="the standard of living inherited in period 0")
FIRST_WAGE = (1 - alpha) * A * k0**alpha

ECONOMY = r"""
    A young household earns the wage $w_t = c_t + s_t$, and maximises
    $\ln(c_t - \theta a_t) + \beta \ln d_{t+1}$, where $d_{t+1} = R_{t+1} s_t$ and the aspiration
    $a_t = c_{t-1}$ is what its parents consumed when young. Competitive firms produce
    $f(k) = A k^\alpha$ per worker, and $k_{t+1} = s_t$.

    """
CONSUMPTION = surplus + theta * a
_economy = partial(
    DifferenceEquation,
    law={k: s, a: CONSUMPTION},
    where=[
        *optimal([surplus, s], log(surplus) + beta * log(s), w - CONSUMPTION - s),
        competitive_wage(A * k**alpha),
    ],
    mistakes=[Mistake("Aspirations are left out of the saving decision.", inputs={theta: 0})],
)

exercise_2_18_3 = _economy(
    "bootcamp.exercise-2.18-3",
    title="Inherited aspirations: the dynamics",
    source=BOOTCAMP[2].at("Exercise 2.18(3)"),
    statement=ECONOMY
    + """Write $(k_{t+1}, a_{t+1})$ as a function of $(k_t, a_t)$, evaluate it at $(k_0, a_0)$, and
    find the positive steady state.""",
    parameters=[A, alpha, beta.at(0.62), theta, k0, a0],
    requires={theta * a0 < FIRST_WAGE: "the wage cannot even meet the household's aspiration"},
    start={k: k0, a: a0},
    over={k: (0.5, 3), a: (0.05, 0.4)},
    outputs=[
        "law_of_motion",
        "k_next",
        "a_next",
        {"k_star": Output(of="k_steady"), "a_star": Output(of="a_steady")},
    ],
    properties=[Property("The young spend or save the wage.", Eq(k_next + a_next, FIRST_WAGE))],
)

exercise_2_18_4 = _economy(
    "bootcamp.exercise-2.18-4",
    title="Inherited aspirations: stability",
    source=BOOTCAMP[2].at("Exercise 2.18(4)"),
    statement=ECONOMY
    + r"""Find the eigenvalues of the Jacobian at the positive steady state, and say whether that
    state is stable. At what $\theta$ in $(0, 1)$ does its stability change?""",
    parameters=[A, alpha, beta.at(0.62), theta.at(0.41, also=[0.87])],
    outputs=["eigenvalues", "verdict", "theta_threshold"],
)
