"""Section 4.7: the steady state of the growth model, and the saddle around it."""

from functools import partial
from typing import Any

import numpy as np
from sympy import Eq, log

from oracle.case import Erratum, Flag, Mistake, Output, Property, Values, unknowns
from oracle.families import Bellman
from oracle_cases.bootcamp.dynamic_programming import models
from oracle_cases.bootcamp.dynamic_programming.models import c, capital as k
from oracle_cases.sources import BOOTCAMP

alpha, beta, delta = models.modest_alpha, models.beta.at(0.96), models.delta.at(0.08)
J11, J12, J21, J22, trace, det, small, large, saddle_slope = unknowns(
    "J11 J12 J21 J22 trace det eigenvalue_small eigenvalue_large saddle_slope"
)
k_steady, c_steady = unknowns("k_steady c_steady", positive=True)

ramsey = partial(Bellman, reward=log(c), law={k: k**alpha + (1 - delta) * k - c}, discount=beta)
MODEL = r"""
    A planner maximises $\sum_t \beta^t \ln c_t$ subject to
    $k_{t+1} = k_t^\alpha + (1-\delta) k_t - c_t$.
"""
printed_capital = (alpha * beta / (1 - (1 - delta) * beta)) ** (1 / (1 - alpha))
bend = c_steady * alpha * (alpha - 1) * k_steady ** (alpha - 2)

steady_state = ramsey(
    "bootcamp.steady-state",
    title="The steady state of the growth model",
    source=BOOTCAMP[4].at("section 4.7.1"),
    statement=MODEL + "    Find the steady state with positive capital and consumption.",
    parameters=[alpha, beta, delta],
    outputs={
        "k": Output("steady-state capital", "k_steady"),
        "c": Output("steady-state consumption", "c_steady"),
    },
    printed={
        "k": printed_capital,
        "c": (1 - beta * (1 - (1 - alpha) * delta)) / (alpha * beta) * printed_capital,
    },
    properties=[
        Property(
            "The return to capital just makes up for impatience.",
            Eq(beta * (alpha * k ** (alpha - 1) + 1 - delta), 1),
        ),
        Property("Consumption is output less depreciation.", Eq(c, k**alpha - delta * k)),
    ],
    mistakes=[
        Mistake("This is the golden rule: it leaves out impatience.", inputs={beta: 1}),
        Mistake("Worn-out capital has to be replaced out of output.", {c: k**alpha}),
    ],
)


def phase_diagram(axes: Any, p: Values, a: Values) -> None:
    k = a.k_steady * np.linspace(0.05, 2, 200)
    axes.plot(k, k**p.alpha - p.delta * k, label="capital is constant")
    axes.plot(k, k**p.alpha + (1 - p.delta) * k - a.k_steady, label="consumption is constant")
    near = k[abs(k / a.k_steady - 1) < 0.5]
    axes.plot(near, a.c_steady + a.saddle_slope * (near - a.k_steady), "--", label="saddle path")
    axes.set(xlabel="k", ylabel="c", ylim=(0, 2 * a.c_steady))
    axes.legend()


stability = ramsey(
    "bootcamp.stability",
    title="Saddle-path stability of the growth model",
    source=BOOTCAMP[4].at("section 4.7.2"),
    statement=MODEL
    + r"""    Linearise this law and the Euler equation around the steady state, as
    $(k_{t+1} - \bar k,\; c_{t+1} - \bar c)^\top = J \, (k_t - \bar k,\; c_t - \bar c)^\top$, with
    deviations in levels, not logarithms. Find the entries, the trace, the determinant and the
    eigenvalues of $J$. Is the steady state a saddle? Find the slope $dc/dk$ of the path that
    converges to it.
    """,
    parameters=[alpha, beta, delta],
    outputs={
        "J11": "the response of next capital to capital",
        "J12": "the response of next capital to consumption",
        "J21": "the response of next consumption to capital",
        "J22": "the response of next consumption to consumption",
        "trace": "the trace of J",
        "det": "the determinant of J",
        "eigenvalue_small": "the smaller eigenvalue of J",
        "eigenvalue_large": "the larger eigenvalue of J",
        "is_saddle": Output("whether the steady state is a saddle", kind=Flag()),
        "saddle_slope": Output(
            "dc/dk along the convergent path, at the steady state", "stable_arm_slope"
        ),
    },
    printed={
        J11: 1 / beta,
        J12: -1,
        J21: bend,
        J22: 1 - beta * bend,
        trace: 1 / beta + 1 - beta * bend,
        det: 1 / beta,
        "is_saddle": 1,
    },
    errata=[
        Erratum(
            kind="wrong",
            printed=r"The slope of $k^\alpha + (1-\delta) k$ is $\alpha \bar k^{\alpha-1}$, "
            r"which is then set equal to $1/\beta$.",
            correct=r"The slope is $\alpha \bar k^{\alpha-1} + 1 - \delta$, and that "
            r"equals $1/\beta$.",
            why="The two slips cancel, so equation (4.20) and the matrix are right.",
            claim={J11: alpha * k_steady ** (alpha - 1)},
        ),
        Erratum(
            kind="misprint",
            printed=r"$k_{t+1} \approx \bar k + (k_t - \bar k)$.",
            correct=r"$k_{t+1} = \bar k + (k_{t+1} - \bar k)$.",
            why="As printed, capital would never move.",
            claim={J11: 1, J12: 0},
        ),
    ],
    properties=[
        Property(
            "The eigenvalues give the trace and determinant.",
            [Eq(small + large, J11 + J22), Eq(small * large, det)],
        ),
        Property(
            "A path that starts on the saddle line stays on it.",
            Eq(J21 + J22 * saddle_slope, saddle_slope * (J11 + J12 * saddle_slope)),
        ),
    ],
    mistakes=[
        Mistake(
            "The Euler equation holds next period's capital: substitute its law of motion.",
            {J21: beta * J21, J22: 1},
        ),
    ],
    figure=phase_diagram,
)
