"""Linear differential equations in one variable (§3.1 to §3.2.3)."""

from sympy import Lambda, exp

from oracle.case import Contrast, Erratum, Mistake, Values, real, unknowns
from oracle.families import DifferentialEquation
from oracle_cases.sources import BOOTCAMP

x, y, x_t = unknowns("x y x_t")
lam = real("lam", -0.43, draw=(-1.5, 1), about=r"the coefficient $\lambda$")
a = real("a", -0.43, draw=(-1, 0.6))
b = real("b", 1.7, draw=(-3, 3))
x0 = real("x0", 0.9, draw=(-3, 3), about="the value at time 0")
y0 = real("y0", 0.9, draw=(-3, 3), about="the value at time 0")
t = real("t", 2.3, draw=(0.3, 3), about="the time")
NOT_FLAT = [lambda p: abs(p.lam) > 0.05]

ode_by_quadrature = DifferentialEquation(
    "bootcamp.ode-by-quadrature",
    title="Solving by direct integration",
    source=BOOTCAMP[3].at("§3.1"),
    statement=r"Solve $\dot y = a t e^{-bt}$ with $y(0) = y_0$, and evaluate the solution at $t$.",
    parameters=[
        a.at(1.7, draw=(0.3, 3)),
        b.at(0.6, draw=(0.1, 2), also=[0]),
        y0,
        t,
    ],
    law={y: a * t * exp(-b * t)},
    start={y: y0},
    time=t,
    outputs=["solution", "y_t"],
)

theorem_3_2_1 = DifferentialEquation(
    "bootcamp.theorem-3.2.1",
    title="Growth at a constant rate",
    source=BOOTCAMP[3].at("Theorem 3.2.1"),
    statement=r"""
        Solve $\dot x = \lambda x$ with $x(0) = x_0$, evaluate the solution at $t$, and find the
        steady state.""",
    parameters=[lam.at(0.37), x0.at(1.9), t],
    law={x: lam * x},
    start={x: x0},
    time=t,
    outputs=["solution", "x_t", "steady_state"],
    printed={"solution": Lambda(t, x0 * exp(lam * t)), "steady_state": 0},
    draw_if=NOT_FLAT,
    knife_edges=[{lam: 0}],
)


def _slope_is_lambda_x(p: Values, a: Values) -> Contrast:
    slope = (a.solution(p.t + 1e-5) - a.solution(p.t - 1e-5)) / 2e-5
    return Contrast("the solution's slope at t", p.lam * a.x_t, slope)


theorem_3_2_2 = DifferentialEquation(
    "bootcamp.theorem-3.2.2",
    title="Constant growth plus a constant",
    source=BOOTCAMP[3].at("Theorem 3.2.2"),
    statement=r"""
        Solve $\dot x = \lambda x + b$ with $\lambda \ne 0$ and $x(0) = x_0$, evaluate the solution
        at $t$, and find the steady state.""",
    parameters=[lam.at(-0.43, also=[0]), b, x0, t],
    law={x: lam * x + b},
    start={x: x0},
    time=t,
    outputs=["solution", "x_t", "steady_state"],
    printed={
        "solution": Lambda(t, -b / lam + (x0 + b / lam) * exp(lam * t)),
        "steady_state": -b / lam,
    },
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The proof's check labels the right-hand side $\lambda x(t)$.",
            correct=r"What it evaluates, rightly, is $\lambda x(t) + b$.",
            why=r"The solution's slope exceeds $\lambda x(t)$ by $b$.",
            claim=_slope_is_lambda_x,
        )
    ],
    draw_if=NOT_FLAT,
    drawing="time path",
)

theorem_3_2_3 = DifferentialEquation(
    "bootcamp.theorem-3.2.3",
    title="Stability of a linear differential equation",
    source=BOOTCAMP[3].at("Theorem 3.2.3"),
    statement=r"""
        For $\dot x = \lambda x + b$, find the steady state and say whether it is stable. What is
        the limit of the path from $x(0) = x_0$ as $t \to \infty$?""",
    parameters=[lam.at(-0.61, also=[0.29]), b.at(1.3), x0],
    law={x: lam * x + b},
    start={x: x0},
    outputs=["steady_state", "verdict", "limit"],
    errata=[
        Erratum(
            kind="wrong",
            printed=r"If $\lambda < 0$, the solution of $\dot x = \lambda x + b$ decays to 0.",
            correct=r"It tends to the steady state $-b / \lambda$.",
            why="It is the gap from the steady state that decays to 0.",
            claim={"limit": 0},
        )
    ],
    draw_if=[*NOT_FLAT, lambda p: abs(p.lam * p.x0 + p.b) > 0.01],
    drawing="phase line",
)

theorem_3_2_5 = DifferentialEquation(
    "bootcamp.theorem-3.2.5",
    title="A forcing term that varies with time",
    source=BOOTCAMP[3].at("Theorem 3.2.5"),
    statement=r"Solve $\dot x = \lambda x + bt$ with $x(0) = x_0$, and evaluate the path at $t$.",
    parameters=[lam.at(-0.43, also=[0]), b, x0, t],
    law={x: lam * x + b * t},
    start={x: x0},
    time=t,
    outputs=["solution", "x_t"],
    mistakes=[
        Mistake(
            "The forcing term is treated as a constant, though it changes along the path.",
            {x_t: (x0 + b * t / lam) * exp(lam * t) - b * t / lam},
        )
    ],
    draw_if=NOT_FLAT,
)

variable_coefficient_ode = DifferentialEquation(
    "bootcamp.variable-coefficient-ode",
    title="A growth rate that varies with time",
    source=BOOTCAMP[3].at("§3.2.3, the general case"),
    statement=r"Solve $\dot x = a t x + bt$ with $x(0) = x_0$, and evaluate the path at $t$.",
    parameters=[a.at(-0.43, also=[0]), b, x0, t.at(1.6)],
    law={x: a * t * x + b * t},
    start={x: x0},
    time=t,
    outputs=["solution", "x_t"],
    mistakes=[
        Mistake(
            "The integrating factor needs the integral of the growth rate, not the rate times t.",
            {x_t: (x0 + b / a) * exp(a * t**2) - b / a},
        )
    ],
    draw_if=[lambda p: abs(p.a) > 0.05],
)
