"""Bernoulli equations, and growth models of that form (§3.2.4)."""

from typing import Any

from sympy import exp, log, sqrt

from oracle.case import Mistake, positive, real, unknowns
from oracle.families import DifferentialEquation
from oracle_cases.sources import BOOTCAMP

x, K, x_t, K_t = unknowns("x K x_t K_t", positive=True)
a = real("a", 0.53, draw=(0.1, 1.5))
b = real("b", 1.4, draw=(0.3, 2))
r = real("r", 0.35, draw=(-1, 2), also=[0, 1])
x0 = positive("x0", 0.8, draw=(0.2, 2), about="the initial value")
t = real("t", 2.3, draw=(0.3, 3), about="the time")
STILL_TRANSFORMED = "This is the transformed variable: change it back to the original one."

bernoulli_equation = DifferentialEquation(
    "bootcamp.bernoulli-equation",
    title="Bernoulli's equation",
    source=BOOTCAMP[3].at("§3.2.4"),
    statement=r"""
        Solve $\dot x + ax = bx^r$ with $x(0) = x_0 > 0$, where $a$, $b$ and $r$ are constants, and
        evaluate the solution at $t$.""",
    parameters=[a, b, r, x0, t],
    law={x: b * x**r - a * x},
    start={x: x0},
    time=t,
    outputs=["solution", "x_t"],
    mistakes=[Mistake(STILL_TRANSFORMED, {x_t: x_t ** (1 - r)})],
    draw_if=[lambda p: abs(p.r - 1) > 0.05],
    also_at=[{a: 0}],
)


def _exercise_3_2(case_id: str, written: str, rate: Any, *dates: Any) -> DifferentialEquation:
    return DifferentialEquation(
        case_id,
        title=f"A Bernoulli equation ({case_id[-1]})",
        source=BOOTCAMP[3].at(f"Exercise 3.2({case_id[-1]})"),
        statement=f"""
            Find the general solution of ${written}$ for $t > 0$ and $x > 0$. Evaluate at $t$ the
            solution that has $x(t_0) = x_0$.""",
        parameters=[dates[0], x0.at(0.7, draw=(0.1, 1)), dates[1]],
        law={x: rate},
        start={x: x0},
        since=dates[0],
        time=dates[1],
        outputs=["general_solution", "x_t"],
    )


t0 = positive("t0", 1, draw=(0.5, 1.5), about="the initial time")
later = positive("t", 2.3, draw=(t0 + 0.1, t0 + 2), about="the time")

exercise_3_2 = [
    _exercise_3_2(
        "bootcamp.exercise-3.2-1", r"t \dot x + 2x = tx^2", x**2 - 2 * x / later, t0, later
    ),
    _exercise_3_2(
        "bootcamp.exercise-3.2-2",
        r"\dot x = 4x + 2e^t \sqrt{x}",
        4 * x + 2 * exp(t) * sqrt(x),
        real("t0", 0.2, draw=(0.1, 0.5), about="the initial time"),
        t.at(0.9, draw=(0.6, 1.5)),
    ),
    _exercise_3_2(
        "bootcamp.exercise-3.2-3",
        r"t \dot x + x = x^2 \ln t",
        (x**2 * log(later) - x) / later,
        t0,
        later,
    ),
]

A = positive("A", 1.3, draw=(0.5, 3))
n0 = positive("n0", 2.1, draw=(0.5, 4))
labour_share = positive("a", 0.62, draw=(0.3, 0.8))
capital_share = positive("b", 0.35, draw=(0.2, 0.7), also=[1])
v = real("v", 0.021, draw=(0.005, 0.05))
alpha = positive("alpha", 0.24, draw=(0.1, 0.6))
delta = real("delta", 0.17, draw=(0.03, 0.3))
epsilon = real("epsilon", 0.013, draw=(0.005, 0.04))
K0 = positive("K0", 1.9, draw=(0.5, 5), about="capital at time 0")
horizon = t.at(7.3, draw=(1, 15))
PRODUCTIVITY = A * n0**labour_share * exp((labour_share * v + epsilon) * t)

exercise_3_3_1 = DifferentialEquation(
    "bootcamp.exercise-3.3-1",
    title="Growth with rising labour and technology",
    source=BOOTCAMP[3].at("Exercise 3.3(1)"),
    statement=r"""
        Solve $\dot K = \alpha A n_0^a e^{(av + \varepsilon) t} K^b - \alpha \delta K$ with
        $K(0) = K_0$, and evaluate the solution at $t$.""",
    parameters=[A, n0, labour_share, capital_share, v, alpha, delta, epsilon, K0, horizon],
    law={K: alpha * PRODUCTIVITY * K**capital_share - alpha * delta * K},
    start={K: K0},
    time=t,
    outputs=["solution", "K_t"],
    mistakes=[Mistake(STILL_TRANSFORMED, {K_t: K_t ** (1 - capital_share)})],
)

gamma = positive("gamma", 0.27, draw=(0.1, 0.6))
beta = positive("beta", 1.4, draw=(0.5, 3))
theta = real("theta", 0.045, draw=(0.01, 0.1), also=[0])

exercise_3_3_2 = DifferentialEquation(
    "bootcamp.exercise-3.3-2",
    title="Haavelmo's growth model",
    source=BOOTCAMP[3].at("Exercise 3.3(2)"),
    statement=r"""
        Solve $\dot K = \gamma \beta K^\alpha + \theta K$ with $K(0) = K_0$, and evaluate the
        solution at $t$.""",
    parameters=[gamma, beta, alpha.at(0.36), theta, K0, horizon],
    law={K: gamma * beta * K**alpha + theta * K},
    start={K: K0},
    time=t,
    outputs=["solution", "K_t"],
    mistakes=[Mistake(STILL_TRANSFORMED, {K_t: K_t ** (1 - alpha)})],
)
