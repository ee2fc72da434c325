"""Solving linear systems of two differential equations (§3.3.1 and Exercise 3.7(a))."""

from sympy import Lambda, Matrix, Tuple, exp

from oracle.case import Contrast, Erratum, Values, array, positive, real, unknowns
from oracle.families import DifferentialEquation
from oracle_cases.sources import BOOTCAMP

x, y, a, c, C1, C2 = unknowns("x y a c C1 C2")
x0 = real("x0", 1.3, draw=(-3, 3), about="x at time 0")
y0 = real("y0", 0.7, draw=(-3, 3), about="y at time 0")
t = real("t", 1.6, draw=(0.2, 2), about="the time")
ORIGIN, SADDLE = {x: 0, y: 0}, [[-0.7, 0.45], [1.3, 0.2]]

r = real("r", 0.047, draw=(0.01, 0.1), about="the interest rate")
rho = real("rho", 0.031, draw=(0.01, 0.08), about="the discount rate")
gamma = positive("gamma", 1.8, draw=(0.5, 5), about="relative risk aversion")
a0 = real("a0", 12.3, draw=(5, 30), about="assets at time 0")
c0 = real("c0", 0.61, draw=(0.2, 1.5), about="consumption at time 0")

crra_saving_system = DifferentialEquation(
    "bootcamp.crra-saving-system",
    title="Assets and consumption under CRRA utility",
    source=BOOTCAMP[3].at("§3.3"),
    statement=r"""
        Assets and consumption follow $\dot a = ra - c$ and $\dot c = (r - \rho) c / \gamma$. Find
        the system's eigenvalues, and $a$ and $c$ at time $t$ on the path from $(a_0, c_0)$.""",
    parameters=[r, rho, gamma, a0, c0, t.at(7.3, draw=(1, 20))],
    law={a: r * a - c, c: (r - rho) * c / gamma},
    start={a: a0, c: c0},
    time=t,
    at={a: 0, c: 0},
    outputs=["eigenvalues", "a_t", "c_t"],
    also_at=[{r: 0.04, rho: 0.02, gamma: 0.5}, {r: 0.03, rho: 0.03}],
)

A = array("A", SADDLE, draw=(-2, 2), also=[[[1, -2], [2, -0.5]], [[1, 1], [0, 1]]])

linear_ode_system = DifferentialEquation(
    "bootcamp.linear-ode-system",
    title="Solving a linear system by its eigenvalues",
    source=BOOTCAMP[3].at("§3.3.1"),
    statement=r"""
        Let $z = (x, y)$ follow $\dot z = Az$. Find the eigenvalues of $A$, which may be complex,
        the general solution, and $x$ and $y$ at time $t$ on the path from $(x_0, y_0)$.""",
    parameters=[A, x0, y0.at(-0.4), t],
    law=dict(zip((x, y), A.symbols * Matrix([x, y]), strict=True)),
    start={x: x0, y: y0},
    time=t,
    at=ORIGIN,
    outputs=["eigenvalues", "general_solution", "x_t", "y_t"],
    # The usual formula for an eigenvector vanishes when the matrix is triangular.
    draw_if=[lambda p: abs(p.A[0, 1] * p.A[1, 0]) > 0.01],
)

HINT = Lambda(
    (t, C1, C2), Tuple(-C1 * exp(5 * t) + 7 * C2 * exp(-3 * t), C1 * exp(5 * t) + C2 * exp(-3 * t))
)


def _state_is_its_own_derivative(p: Values, a: Values) -> Contrast:
    before, now, after = (a.general_solution(p.t + step, 1, 1) for step in (-1e-5, 0, 1e-5))
    return Contrast("the derivative at t, with both constants 1", now, (after - before) / 2e-5)


exercise_3_4 = DifferentialEquation(
    "bootcamp.exercise-3.4",
    title="A linear system with a saddle",
    source=BOOTCAMP[3].at("Exercise 3.4"),
    statement=r"""
        Let $\dot x = -2x - 7y$ and $\dot y = -x + 4y$. Find the eigenvalues, the general solution,
        and $x$ and $y$ at time $t$ on the path from $(x_0, y_0)$.""",
    parameters=[x0, y0, t.at(0.4, draw=(0.1, 1))],
    law={x: -2 * x - 7 * y, y: -x + 4 * y},
    start={x: x0, y: y0},
    time=t,
    outputs=["eigenvalues", "general_solution", "x_t", "y_t"],
    printed={"general_solution": HINT, "eigenvalues": [5, -3]},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The hint labels its general solution as $(\dot x, \dot y)$.",
            correct="It is the state $(x, y)$.",
            why="With the same constants, the derivative has the eigenvalues as extra factors.",
            claim=_state_is_its_own_derivative,
        )
    ],
)

kappa1 = real("kappa1", 1.3, draw=(-3, 3), about="x at time 0")
kappa2 = real("kappa2", -0.7, draw=(-3, 3), about="y at time 0")

exercise_3_7a_1 = DifferentialEquation(
    "bootcamp.exercise-3.7a-1",
    title="An initial-value problem in the plane",
    source=BOOTCAMP[3].at("Exercise 3.7(a)(1)"),
    statement=r"""
        Let $\dot x = x + y$ and $\dot y = 4x + y$. Find the eigenvalues and the solution that
        starts at $(\kappa_1, \kappa_2)$, and evaluate it at $t$.""",
    parameters=[kappa1, kappa2, t.at(0.6, draw=(0.1, 1.5))],
    law={x: x + y, y: 4 * x + y},
    start={x: kappa1, y: kappa2},
    time=t,
    outputs=["eigenvalues", "solution", "x_t", "y_t"],
)

matrix = array(
    "matrix", [[-1.3, 0.4], [0.7, -0.9]], draw=(-2, 2), also=[[[1.1, 0.6], [0.3, 1.9]], SADDLE]
)

theorem_3_3_1 = DifferentialEquation(
    "bootcamp.theorem-3.3.1",
    title="Sinks, sources and saddles of a linear flow",
    source=BOOTCAMP[3].at("Theorem 3.3.1"),
    statement=r"""
        Let $\dot z = Az$, where $A$ is the $2 \times 2$ `matrix`. Find its trace, determinant and
        eigenvalues. Classify the origin by the eigenvalues, and again by trace and determinant.""",
    parameters=[matrix],
    law=dict(zip((x, y), matrix.symbols * Matrix([x, y]), strict=True)),
    at=ORIGIN,
    outputs=["trace", "determinant", "eigenvalues", "type", "type_by_trace"],
    errata=[
        Erratum(
            kind="misprint",
            printed=r"One part of a saddle's solution vanishes, and one explodes, as $t \to 0$.",
            correct=r"Both limits are taken as $t \to \infty$.",
            why=r"As $t \to 0$, each mode $e^{\lambda t}$ tends to 1.",
        )
    ],
    drawing="phase portrait",
)
