"""Phase diagrams of linear systems, among them IS–LM (§3.4.2 and Exercise 3.9)."""

from functools import partial
from typing import Any

from sympy import Eq

from oracle.case import Mistake, Output, Printed, between, positive, real, unknowns
from oracle.families import DifferentialEquation
from oracle_cases.sources import BOOTCAMP

x, y = unknowns("x y")
a = real("a", -0.7, draw=(-2, 0.5))
b = real("b", -0.45, draw=(-2, 1))
c = real("c", -1.3, draw=(-2, 1))
d = real("d", 0.6, draw=(-1, 2))
kappa1 = real("kappa1", 2.9, draw=(0.5, 4))
kappa2 = real("kappa2", 0.8, draw=(0.5, 4))

linear_saddle_diagram = DifferentialEquation(
    "bootcamp.linear-saddle-diagram",
    title="The phase diagram of a linear system",
    source=BOOTCAMP[3].at("§3.4.2"),
    statement=r"""
        Consider the phase diagram of $\dot x = ax + by + \kappa_1$ and
        $\dot y = cx + dy + \kappa_2$, with $y$ on the vertical axis. Give the two nullclines, the
        steady state with its eigenvalues and type, the direction of motion on each side of each
        nullcline, and the slope of the saddle path if there is one.""",
    parameters=[a, b, c, d, kappa1, kappa2],
    law={x: a * x + b * y + kappa1, y: c * x + d * y + kappa2},
    outputs=[
        "nullcline_slopes",
        "nullcline_intercepts",
        "steady_state",
        "eigenvalues",
        "portrait",
        "motion_above",
        "motion_below",
        "stable_arm_slope",
    ],
    printed=[
        Printed({"nullcline_slopes": [-a / b, -c / d]}),
        Printed({"nullcline_intercepts": [-kappa1 / b, -kappa2 / d]}),
        Printed({"portrait": "saddle", "motion_above": [-1, 1], "motion_below": [1, -1]}),
    ],
    draw_if=[lambda p: min(abs(p.b), abs(p.d)) > 0.1 and abs(p.a * p.d - p.b * p.c) > 0.05],
    drawing="phase portrait",
)


def _diagram(case_id: str, section: str, written: str, f: Any, g: Any) -> DifferentialEquation:
    return DifferentialEquation(
        case_id,
        title=f"The phase diagram of dx/dt = {f}, dy/dt = {g}".replace("*", ""),
        source=BOOTCAMP[3].at(f"Exercise {section}"),
        statement=f"""
            Consider the phase diagram of ${written}$. Give the slope of each nullcline, the steady
            state with its eigenvalues and type, and the slope of each straight-line trajectory.""",
        law={x: f, y: g},
        outputs=["nullcline_slopes", "steady_state", "eigenvalues", "portrait", "ray_slopes"],
        drawing="phase portrait",
    )


diagrams = [
    _diagram(
        "bootcamp.exercise-3.7a-2",
        "3.7(a)(2)",
        r"\dot x = x + y, \; \dot y = 4x + y",
        x + y,
        4 * x + y,
    ),
    _diagram(
        "bootcamp.exercise-3.9a",
        "3.9(a)",
        r"\dot x = x + y, \; \dot y = x - y",
        x + y,
        x - y,
    ),
    _diagram(
        "bootcamp.exercise-3.9b",
        "3.9(b)",
        r"\dot x = x - 4y, \; \dot y = 2x - 5y",
        x - 4 * y,
        2 * x - 5 * y,
    ),
]

r, spending, money = unknowns("r c m")
autonomous = positive("a", 50.3, draw=(30, 80), about="autonomous spending")
propensity = between("b", 0, 1, default=0.76, draw=(0.5, 0.9), about="the propensity to consume")
tau = between("tau", 0, 1, default=0.23, draw=(0.1, 0.4), closed="low", about="the tax rate")
h = positive("h", 1.53, draw=(0.1, 3), about="spending's response to the interest rate")
k = positive("k", 0.26, draw=(0.1, 0.5), about="money demand's response to income")
u = positive("u", 0.52, draw=(0.2, 2), about="money demand's response to the interest rate")
m0 = real("m0", 8.1, draw=(4, 12), about="the money supply")
alpha = positive("alpha", 0.35, draw=(0.1, 1), about="the goods market's speed")
beta = positive("beta", 0.8, draw=(0.2, 1.5), about="the money market's speed")
trial_y = real("y", 57.0, draw=(30, 90), about="income at the trial point")
trial_r = real("r", 12.4, draw=(2, 20), about="the interest rate at the trial point")
MARKETS = [autonomous, propensity, tau, h, k, u, m0, alpha, beta]

IS_LM = r"""
    Spending is $c = a + b (1 - \tau) y - hr$, and the demand for money is $m = ky - ur$. Income
    and the interest rate adjust as $\dot y = \alpha (c - y)$ and $\dot r = \beta (m - m_0)$.

    """
_is_lm = partial(
    DifferentialEquation,
    parameters=MARKETS,
    law={y: alpha * (spending - y), r: beta * (money - m0)},
    where=[
        Eq(spending, autonomous + propensity * (1 - tau) * y - h * r),
        Eq(money, k * y - u * r),
    ],
    mistakes=[Mistake("The tax on income is left out.", inputs={tau: 0})],
)

exercise_3_7b_1 = _is_lm(
    "bootcamp.exercise-3.7b-1",
    title="IS–LM: the dynamics",
    source=BOOTCAMP[3].at("Exercise 3.7(b)(1)"),
    statement=IS_LM
    + "Write both rates in $y$ and $r$ alone, and evaluate them at the trial point.",
    parameters=[*MARKETS, trial_y, trial_r],
    start={y: trial_y, r: trial_r},
    over={y: (30, 90), r: (2, 20)},
    outputs=["law_of_motion", "y_dot", "r_dot"],
)

exercise_3_7b_2 = _is_lm(
    "bootcamp.exercise-3.7b-2",
    title="IS–LM: the fixed point",
    source=BOOTCAMP[3].at("Exercise 3.7(b)(2)"),
    statement=IS_LM + "Find the fixed point.",
    outputs={"y_star": Output(of="y_steady"), "r_star": Output(of="r_steady")},
)

exercise_3_7b_3 = _is_lm(
    "bootcamp.exercise-3.7b-3",
    title="IS–LM: the phase diagram",
    source=BOOTCAMP[3].at("Exercise 3.7(b)(3)"),
    statement=IS_LM
    + """Consider the phase diagram, with $r$ on the vertical axis. Give the slope and the intercept
    of each locus, and the eigenvalues and the type of the fixed point.""",
    outputs=["nullcline_slopes", "nullcline_intercepts", "eigenvalues", "portrait"],
    drawing="phase portrait",
)
