"""Phase diagrams of growth, investment and predation (§3.4.3 and Exercise 3.9)."""

from functools import partial

from sympy import Derivative, Lambda

from oracle.case import Mistake, Output, between, nonnegative, positive, unknowns
from oracle.families import DifferentialEquation
from oracle_cases.sources import BOOTCAMP

k, c, q, x, y, K, C, k_steady, c_steady = unknowns("k c q x y K C k_steady c_steady", positive=True)
A = positive("A", 1.3, draw=(0.8, 3), about="productivity")
alpha = between("alpha", 0, 1, default=0.36, draw=(0.2, 0.6), about="capital's share")
delta = nonnegative("delta", 0.08, draw=(0.03, 0.15), about="depreciation")
rho = positive("rho", 0.035, draw=(0.01, 0.08), about="the discount rate")
trial_k = positive("k", 4.7, draw=(1, 20), about="capital at the trial point")
trial_c = positive("c", 1.1, draw=(0.5, 4), about="consumption at the trial point")

OUTPUT = A * k**alpha
RAMSEY = r"""
    Capital and consumption follow $\dot k = f(k) - c - \delta k$ and
    $\dot c = (f'(k) - \delta - \rho) c$, with $f(k) = A k^\alpha$. """
_ramsey = partial(
    DifferentialEquation,
    law={k: OUTPUT - c - delta * k, c: (Derivative(OUTPUT, k) - delta - rho) * c},
    drawing="phase portrait",
)

ramsey_phase_diagram = _ramsey(
    "bootcamp.ramsey-phase-diagram",
    title="The phase diagram of optimal growth",
    source=BOOTCAMP[3].at("§3.4.3"),
    statement=RAMSEY
    + r"""Consider the phase diagram for $k, c > 0$. Give both nullclines, the steady state, and
    $\dot k$ and $\dot c$ at the trial point $(k, c)$, whose signs are the directions of motion.""",
    parameters=[A, alpha, delta, rho, trial_k, trial_c],
    start={k: trial_k, c: trial_c},
    outputs=[
        "k_nullcline_c",
        "c_nullcline_k",
        {"k_star": Output(of="k_steady"), "c_star": Output(of="c_steady")},
        "k_dot",
        "c_dot",
    ],
    printed={"k_nullcline_c": Lambda(k, OUTPUT - delta * k)},
)

ramsey_linearisation = _ramsey(
    "bootcamp.ramsey-linearisation",
    title="Optimal growth near its steady state",
    source=BOOTCAMP[3].at("§3.4.3, linearisation"),
    statement=RAMSEY
    + """Find the trace, determinant and eigenvalues of the Jacobian at the positive steady
    state, and the type of that state.""",
    parameters=[A, alpha, delta, rho],
    outputs=["trace", "determinant", "eigenvalues", "type"],
    printed={
        "trace": rho,
        "determinant": c_steady * A * alpha * (alpha - 1) * k_steady ** (alpha - 2),
        "type": "saddle",
    },
)

r = positive("r", 0.1, draw=(0.03, 0.2), about="the interest rate")
chi = positive("chi", 0.9, draw=(0.3, 3), about="the cost of adjusting capital")

exercise_3_8 = DifferentialEquation(
    "bootcamp.exercise-3.8",
    title="Investment and Tobin's q",
    source=BOOTCAMP[3].at("Exercise 3.8"),
    statement=r"""
        Capital and its shadow price follow $\dot k = (q - 1) k / \chi$ and
        $\dot q = rq - f'(k) - (q - 1)^2 / (2\chi)$, with $f(k) = A k^\alpha$. Consider the phase
        diagram for $k > 0$. Give both nullclines and the steady state, with the determinant and the
        eigenvalues of the Jacobian there, and its type.""",
    parameters=[r, chi, A.at(2), alpha.at(0.3)],
    law={k: (q - 1) * k / chi, q: r * q - Derivative(OUTPUT, k) - (q - 1) ** 2 / (2 * chi)},
    over={q: (1, 1 + r * chi)},
    outputs=[
        "k_nullcline_q",
        "q_nullcline_k",
        {"k_star": Output(of="k_steady"), "q_star": Output(of="q_steady")},
        "determinant",
        "eigenvalues",
        "type",
    ],
    printed={"type": "saddle"},
    drawing="phase portrait",
)

a = positive("a", 0.45, draw=(0.1, 1), about="the prey lost to each predator")
b = positive("b", 0.3, draw=(0.1, 1), about="the predators gained from each prey")
h = positive("h", 0.83, draw=(0.3, 2), about="the predators' death rate")
births = positive("k", 1.7, draw=(0.5, 3), about="the prey's birth rate")

exercise_3_9c = DifferentialEquation(
    "bootcamp.exercise-3.9c",
    title="Predators and prey",
    source=BOOTCAMP[3].at("Exercise 3.9(c)"),
    statement=r"""
        Consider the phase diagram of the Lotka–Volterra system $\dot x = x (k - ay)$,
        $\dot y = y (bx - h)$ for $x, y > 0$. Give both nullclines, the steady state and its
        eigenvalues, and the shape of the orbits near it.""",
    parameters=[a, b, h, births],
    law={x: x * (births - a * y), y: y * (b * x - h)},
    outputs=[
        "x_nullcline_y",
        "y_nullcline_x",
        {"x_star": Output(of="x_steady"), "y_star": Output(of="y_steady")},
        "eigenvalues",
        "portrait",
    ],
    mistakes=[
        Mistake(
            "Each equation fixes the other species' level, not its own.",
            {"x_star": births / a, "y_star": h / b},
        )
    ],
    borderline=True,
    drawing="phase portrait",
)

exercise_3_9d = DifferentialEquation(
    "bootcamp.exercise-3.9d",
    title="Optimal growth without depreciation",
    source=BOOTCAMP[3].at("Exercise 3.9(d)"),
    statement=r"""
        Let $\dot K = A K^\alpha - C$ and $\dot C = C (\alpha A K^{\alpha - 1} - r)$. Consider the
        phase diagram for $K, C > 0$. Give both nullclines, and the steady state with its
        eigenvalues and type.""",
    parameters=[A.at(2), alpha.at(0.5), r.at(0.05)],
    law={K: A * K**alpha - C, C: C * (alpha * A * K ** (alpha - 1) - r)},
    outputs=[
        "K_nullcline_C",
        "C_nullcline_K",
        {"K_star": Output(of="K_steady"), "C_star": Output(of="C_steady")},
        "eigenvalues",
        "type",
    ],
    drawing="phase portrait",
)
