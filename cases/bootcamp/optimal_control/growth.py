"""The growth model in continuous time (sections 5.1 to 5.3)."""

from functools import partial
from typing import Any

import numpy as np
from sympy import Abs, Eq, exp, log

from oracle.case import (
    Contrast,
    Erratum,
    Mistake,
    Property,
    Values,
    between,
    close,
    nonnegative,
    positive,
    unknowns,
)
from oracle.families import OptimalControl
from oracle.solvers import ControlProblem, saddle_path
from oracle_cases.sources import BOOTCAMP

alpha = between("alpha", 0, 1, default=0.33, draw=(0.2, 0.5), about="capital's share of output")
delta = nonnegative("delta", 0.07, draw=(0.02, 0.15), about="the depreciation rate")
rho = positive("rho", 0.043, draw=(0.01, 0.1), about="the discount rate")
sigma = positive("sigma", 1.9, draw=(0.6, 3), about="relative risk aversion")
A = positive("A", 1.23, draw=(0.8, 2), about="productivity")
k = positive("k", 2.9, draw=(0.5, 10), about="capital")
c = positive("c", 1.03, draw=(0.3, 2), about="consumption")
t = nonnegative("t", 3.7, draw=(0.5, 20), about="the time")
costate, costate_dot, costate_growth, c_growth, k_dot, k_steady, c_steady = unknowns(
    "costate costate_dot costate_growth c_growth k_dot k_steady c_steady"
)

net_return = alpha * k ** (alpha - 1) - delta
crra = c ** (1 - sigma) / (1 - sigma)
ramsey = partial(
    OptimalControl, choose=[c], law={k: k**alpha - delta * k - c}, discount_rate=rho, time=t
)
CONSTRAINT = r"$\dot k = k^\alpha - \delta k - c$"

continuous_lagrangian = ramsey(
    "bootcamp.continuous-lagrangian",
    title="The growth model by the integral Lagrangian",
    source=BOOTCAMP[5].at("section 5.1"),
    statement=rf"""
        A household maximises $\int_0^\infty e^{{-\rho t}} \ln c \, dt$ subject to {CONSTRAINT}.
        Attach a present-value multiplier $\lambda(t)$ to the constraint, integrate by parts, and
        derive the first-order conditions. At time $t$ and the point $(k, c)$, find $\lambda$,
        $\dot\lambda / \lambda$, $\dot c / c$ and $\dot k$.
    """,
    parameters=[alpha, delta, rho, k, c, t],
    reward=log(c),
    outputs={
        "costate": "the positive multiplier lambda(t), in present value",
        "costate_growth": "its rate of change, divided by its level",
        "c_growth": "the rate of change of consumption, divided by its level",
        "k_dot": "the rate of change of capital",
    },
    printed={costate: exp(-rho * t) / c, costate_growth: -net_return, c_growth: net_return - rho},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The objective is $e^{-\rho t} u(c(t))$, with no integral.",
            correct=r"It is $\int_0^\infty e^{-\rho t} u(c(t)) \, dt$.",
            why="The Lagrangian that follows has the integral.",
        ),
        Erratum(
            kind="wrong",
            printed=r"Since $k(0)$ is given, $\lambda(0) = 0$.",
            correct=r"$\lambda(0) = u'(c(0))$, which is positive.",
            why=r"The term $\lambda(0) k(0)$ is harmless because $k(0)$ cannot be varied, and not "
            "because it vanishes.",
            claim={costate: 0},
            at={t: 0},
        ),
        Erratum(
            kind="wrong",
            printed=r"Condition (5.7) is $f(k) - \delta k - c = 0$.",
            correct=r"It is $f(k) - \delta k - c - \dot k = 0$.",
            why="As printed, capital could never change.",
            claim={k_dot: 0},
        ),
    ],
    properties=[
        Property(
            "The multiplier is discounted marginal utility, at this instant and the next.",
            [Eq(costate * c, exp(-rho * t)), Eq(costate_growth, -rho - c_growth)],
        ),
        Property("Output is consumed or invested.", Eq(k**alpha, c + k_dot + delta * k)),
    ],
    mistakes=[
        Mistake("The costate equation has lost its minus sign.", {costate_growth: -costate_growth}),
    ],
)

hamiltonian = ramsey(
    "bootcamp.hamiltonian",
    title="The growth model by the maximum principle",
    source=BOOTCAMP[5].at("section 5.2"),
    statement=rf"""
        A household maximises $\int_0^\infty e^{{-\rho t}} u(c) \, dt$ subject to {CONSTRAINT}; take
        $u'(c) = c^{{-\sigma}}$. Apply the maximum principle with the present-value Hamiltonian. At
        time $t$ and the point $(k, c)$, find the costate $\lambda$, $\dot\lambda$, $\dot k$ and
        $\dot c / c$. Find the steady state.
    """,
    parameters=[alpha, delta, rho, sigma, k, c, t],
    draw_if=[Abs(sigma - 1) > 0.05],
    reward=crra,
    outputs={
        "costate": "the positive costate lambda(t), in present value",
        "costate_dot": "its rate of change",
        "k_dot": "the rate of change of capital",
        "c_growth": "the rate of change of consumption, divided by its level",
        "k_steady": "steady-state capital",
        "c_steady": "steady-state consumption",
    },
    printed={
        costate: exp(-rho * t) * c**-sigma,
        costate_dot: -costate * net_return,
        k_dot: k**alpha - c - delta * k,
        c_growth: (net_return - rho) / sigma,
    },
    errata=[
        Erratum(
            kind="wrong",
            printed=r"With a last date $T$, the terminal condition is $\lambda(T) = 0$.",
            correct=r"It is $\lambda(T) k(T) = 0$, and it is capital that ends at zero.",
            why="By (5.9) the costate is discounted marginal utility, which is positive at "
            "any date.",
            claim={costate: 0},
        )
    ],
    properties=[
        Property(
            "The costate moves as discounted marginal utility does.",
            Eq(costate_dot, -costate * (rho + sigma * c_growth)),
        )
    ],
    mistakes=[
        Mistake("Risk aversion has no effect on growth here.", {c_growth: sigma * c_growth}),
    ],
)

k0 = positive("k0", 2.0, draw=(1, 12), about="capital at time 0")
capital, consumption = unknowns("k c", positive=True)
utility = crra.xreplace({c: consumption})
accumulation = {capital: capital**alpha - delta * capital - consumption}


def draw_the_transition(axes: Any, p: Values, a: Values) -> None:
    times = np.linspace(0, max(40, p.t), 200)
    problem = ControlProblem(utility, [consumption], accumulation, rho)
    stock, _, spent = saddle_path(problem, p, p.k0)(times)
    axes.plot(times, stock / a.k_steady, label="capital")
    axes.plot(times, spent / a.c_steady, label="consumption")
    axes.set(xlabel="time", ylabel="relative to the steady state")
    axes.legend()


ramsey_saddle_path = OptimalControl(
    "bootcamp.ramsey-saddle-path",
    title="The saddle path of the growth model",
    source=BOOTCAMP[5].at("section 5.2"),
    statement=rf"""
        A household with capital $k_0$ maximises $\int_0^\infty e^{{-\rho t}} u(c) \, dt$ subject to
        {CONSTRAINT}, where $u'(c) = c^{{-\sigma}}$. Find the optimal path numerically, to within
        0.1%: by shooting, by integrating backward, or as a boundary-value problem. Give consumption
        at time 0, capital and consumption at time $t$, and the steady state.
    """,
    parameters=[alpha, delta, rho, sigma, k0, t],
    draw_if=[Abs(sigma - 1) > 0.05],
    reward=utility,
    law=accumulation,
    discount_rate=rho,
    start={capital: k0},
    time=t,
    outputs={
        "c_initial": "consumption at time 0",
        "k_later": "capital at time t",
        "c_later": "consumption at time t",
        "k_steady": "steady-state capital",
        "c_steady": "steady-state consumption",
    },
    rtol=2e-3,
    examples=10,
    trials=4,
    timeout=120,
    properties=[
        Property(
            "The plan is time consistent: starting afresh at time t changes nothing.",
            lambda p, a, solve: close(solve(k0=abs(a.k_later)).c_initial, a.c_later, 1e-6),
        )
    ],
    mistakes=[
        Mistake(
            "Consumption starts where capital would stay put, which is not on the saddle path.",
            {"c_initial": k0**alpha - delta * k0},
        ),
    ],
    figure=draw_the_transition,
)

L = positive("L", 1.7, draw=(0.5, 3), about="labour")
K = positive("K", 21.3, draw=(2, 60), about="capital")
C = positive("C", 3.9, draw=(1, 8), about="consumption")
R, W, C_growth, K_dot = unknowns("R W C_growth K_dot")
output = A * K**alpha * L ** (1 - alpha)

example_5_1 = OptimalControl(
    "bootcamp.example-5.1",
    title="A household in a competitive economy",
    source=BOOTCAMP[5].at("example 5.1"),
    statement=r"""
        A household maximises $\int_0^\infty e^{-\rho t} \ln C \, dt$ subject to
        $\dot K = R K + W L - C$, with fixed labour $L$, taking prices as given. Competitive firms
        produce $A K^\alpha L^{1-\alpha}$. Find $R$, $W$, $\dot C / C$ and $\dot K$ at the point
        $(K, C)$, and the steady state.
    """,
    parameters=[alpha.at(0.31), rho.at(0.047), A, L, K, C],
    reward=log(C),
    choose=[C],
    law={K: R * K + W * L - C},
    discount_rate=rho,
    equilibrium={R: alpha * output / K, W: (1 - alpha) * output / L},
    outputs={
        "R": "the rental rate",
        "W": "the wage",
        "C_growth": "the rate of change of consumption, divided by its level",
        "K_dot": "the rate of change of capital",
        "K_steady": "steady-state capital",
        "C_steady": "steady-state consumption",
    },
    printed={
        C_growth: alpha * A * K ** (alpha - 1) * L ** (1 - alpha) - rho,
        K_dot: output - C,
        "K_steady": (alpha * A / rho) ** (1 / (1 - alpha)) * L,
    },
    errata=[
        Erratum(
            kind="wrong",
            printed=r"$\sum_t u_t / (1+\rho)^t$ can be written as $\int e^{-\rho t} u \, dt$.",
            correct="The integral is the continuous-time counterpart of the sum, and not "
            "its equal.",
            why=r"For a constant flow of one they are $(1+\rho)/\rho$ and $1/\rho$.",
            claim=lambda p, a: Contrast(
                "the sum of a flow of one", 1 / p.rho, np.sum((1 + p.rho) ** -np.arange(10_000.0))
            ),
        ),
        Erratum(
            kind="misprint",
            printed=r"$R = \rho - \dot C / C$.",
            correct=r"$R = \rho + \dot C / C$.",
            why="A sign slips in the division. The Euler equation on the next line is right.",
            claim=Eq(R, rho - C_growth),
        ),
    ],
    properties=[
        Property("Factor payments exhaust output.", Eq(R * K + W * L, output)),
        Property("Consumption grows at the return less impatience.", Eq(C_growth, R - rho)),
    ],
    mistakes=[
        Mistake("Consumption growth has the wrong sign.", {C_growth: -C_growth}),
    ],
)
