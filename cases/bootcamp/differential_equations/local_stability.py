"""Local stability of nonlinear systems, and a model of pollution (§3.3.2)."""

from functools import partial
from typing import Any

from sympy import exp

from oracle.case import (
    Contrast,
    Erratum,
    Mistake,
    Output,
    between,
    nonnegative,
    positive,
    real,
    unknowns,
)
from oracle.families import DifferentialEquation
from oracle_cases.sources import BOOTCAMP

x, y = unknowns("x y")
a = real("a", 1.3, draw=(0.5, 2))
b = real("b", 0.7, draw=(0.2, 1.5))
c = real("c", 2.9, draw=(0.2, 4))
d = real("d", 0.45, draw=(-1.5, 1.5))

theorem_3_3_2 = DifferentialEquation(
    "bootcamp.theorem-3.3.2",
    title="Lyapunov's test by trace and determinant",
    source=BOOTCAMP[3].at("Theorem 3.3.2"),
    statement=r"""
        Let $\dot x = ay - bx$ and $\dot y = cx - x^2 - dy$. Find every steady state, with the
        trace and the determinant of the Jacobian there, and its type.""",
    parameters=[a, b, c, d],
    law={x: a * y - b * x, y: c * x - x**2 - d * y},
    outputs={"steady_states": ["trace", "determinant", "type"]},
    errata=[
        Erratum(
            kind="misprint",
            printed="The Jacobian's trace is $f_x + f_y$.",
            correct="It is $f_x + g_y$.",
            why="A trace adds the diagonal. The printed sum can make a sink look unstable.",
            claim=lambda p, a: Contrast("the trace", p.a - p.b, a.steady_states[0].trace),
        ),
        Erratum(
            kind="misprint",
            printed="The definition of the determinant ends in $> 0$.",
            correct="The determinant may have either sign.",
            why="It is negative at every saddle, which is the theorem's third case.",
            claim=lambda p, a: all(s.determinant > 0 for s in a.steady_states),
        ),
        Erratum(
            kind="wrong",
            printed="Theorem 3.3.3 is introduced as showing that an equilibrium point exists.",
            correct="It shows that a solution path exists through each initial point.",
            why=r"The system $\dot x = 1$, $\dot y = 1$ meets its conditions, and never rests.",
        ),
    ],
    drawing="phase portrait",
)


def _exercise_3_5(case_id: str, written: str, f: Any, g: Any, at: int) -> DifferentialEquation:
    return DifferentialEquation(
        case_id,
        title=f"Local stability in the plane ({case_id[-1]})",
        source=BOOTCAMP[3].at(f"Exercise 3.5({case_id[-1]})"),
        statement=f"""
            Let ${written}$. Say whether $({at}, {at})$ is a steady state, and find the trace,
            determinant and eigenvalues of the Jacobian there. Is the point stable, and does
            linearisation settle that? If it does not, decide by other means.""",
        law={x: f, y: g},
        at={x: at, y: at},
        outputs=[
            "is_steady",
            "trace",
            "determinant",
            "eigenvalues",
            "stability",
            "linearisation_decides",
        ],
        borderline=True,
        drawing="phase portrait",
    )


exercise_3_5 = [
    _exercise_3_5(
        "bootcamp.exercise-3.5a",
        r"\dot x = -x + y^2 / 2, \; \dot y = 2x - 2y",
        -x + y**2 / 2,
        2 * x - 2 * y,
        at=0,
    ),
    _exercise_3_5(
        "bootcamp.exercise-3.5b",
        r"\dot x = x - 3y + 2x^2 + y^2 - xy, \; \dot y = 2x - y - e^{x - y}",
        x - 3 * y + 2 * x**2 + y**2 - x * y,
        2 * x - y - exp(x - y),
        at=1,
    ),
    _exercise_3_5(
        "bootcamp.exercise-3.5c",
        r"\dot x = -x^3 - y, \; \dot y = x - y^3",
        -(x**3) - y,
        x - y**3,
        at=0,
    ),
    _exercise_3_5(
        "bootcamp.exercise-3.5d",
        r"\dot x = y - x, \; \dot y = -x^2 + 8x - 2y",
        y - x,
        -(x**2) + 8 * x - 2 * y,
        at=6,
    ),
    _exercise_3_5(
        "bootcamp.exercise-3.5e",
        r"\dot x = -3x - 2y + 8x^2 + y^3, \; \dot y = 3x + y - 3x^2 y^2 + y^4",
        -3 * x - 2 * y + 8 * x**2 + y**3,
        3 * x + y - 3 * x**2 * y**2 + y**4,
        at=0,
    ),
]

K, P = unknowns("K P", positive=True)
s = between("s", 0, 1, default=0.27, draw=(0.1, 0.5), about="the saving rate")
alpha = between("alpha", 0, 1, default=0.36, draw=(0.2, 0.6), about="capital's share")
delta = positive("delta", 0.08, draw=(0.04, 0.2), about="depreciation")
beta = positive("beta", 1.3, draw=(1.05, 2), about="the elasticity of emissions")
gamma = positive("gamma", 0.55, draw=(0.2, 1), about="the rate at which pollution decays")
tau = nonnegative("tau", 0.14, draw=(0.01, 0.9), also=[0], about="the damage from pollution")
K0 = nonnegative("K0", 1.9, draw=(0.3, 10), about="capital at time 0")
t = real("t", 7.3, draw=(1, 30), about="the time")

CLEAN_GROWTH = K * (s * K ** (alpha - 1) - delta)
POLLUTION = r"""
    Capital and pollution follow $\dot K = K (s K^{\alpha - 1} - \delta - \tau P^2)$ and
    $\dot P = K^\beta - \gamma P$. """
LOCAL_ANALYSIS = """ the positive steady state and the eigenvalues of the Jacobian
    there, and say whether it is stable."""
_pollution = partial(
    DifferentialEquation,
    outputs=[
        {"K_star": Output(of="K_steady"), "P_star": Output(of="P_steady")},
        "eigenvalues",
        "verdict",
    ],
    drawing="phase portrait",
)

exercise_3_6_1 = _pollution(
    "bootcamp.exercise-3.6-1",
    title="Growth and harmless pollution",
    source=BOOTCAMP[3].at("Exercise 3.6(1)"),
    statement=POLLUTION + r"With $\tau = 0$, find" + LOCAL_ANALYSIS,
    parameters=[s, alpha, delta, beta, gamma],
    law={K: CLEAN_GROWTH, P: K**beta - gamma * P},
)

exercise_3_6_2 = DifferentialEquation(
    "bootcamp.exercise-3.6-2",
    title="Growth and harmless pollution: the path of capital",
    source=BOOTCAMP[3].at("Exercise 3.6(2)"),
    statement=r"""
        Capital follows $\dot K = K (s K^{\alpha - 1} - \delta)$ from $K(0) = K_0 \ge 0$. Find its
        path, evaluate it at $t$, and give its limit as $t \to \infty$. From $K_0 = 0$ capital could
        also stay at zero for a while: take the path that is positive at every $t > 0$.""",
    parameters=[s, alpha, delta, K0, t],
    law={K: CLEAN_GROWTH},
    start={K: K0},
    time=t,
    outputs=["solution", "K_t", "limit"],
    printed={
        "K_t": ((K0 ** (1 - alpha) - s / delta) * exp(-delta * (1 - alpha) * t) + s / delta)
        ** (1 / (1 - alpha))
    },
    mistakes=[Mistake("This is the limit of the transformed variable.", {"limit": s / delta})],
    drawing="time path",
)

exercise_3_6_3 = _pollution(
    "bootcamp.exercise-3.6-3",
    title="Growth and harmful pollution",
    source=BOOTCAMP[3].at("Exercise 3.6(3)"),
    statement=POLLUTION + r"With $\tau > 0$, find numerically" + LOCAL_ANALYSIS,
    parameters=[s, alpha, delta, beta, gamma, tau],
    law={K: CLEAN_GROWTH - tau * K * P**2, P: K**beta - gamma * P},
    closed_form=False,
)
