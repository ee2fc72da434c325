"""Backward induction with log utility: by hand over three dates, and on a grid."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from sympy import Eq, log

from oracle.case import (
    Erratum,
    Mistake,
    Output,
    Property,
    Values,
    between,
    close,
    integer,
    positive,
    unknowns,
)
from oracle.families import Bellman
from oracle.solvers import GridSolution
from oracle_cases.lecture.finite_horizon import alpha, beta, c, k, k0
from oracle_cases.sources import LECTURE

V0_const, V0_slope, V1_const, V1_slope, value = unknowns(
    "V0_const V0_slope V1_const V1_slope value"
)
c_0, c_1, c_2, k_1, k_2, k_3 = unknowns("c_0 c_1 c_2 k_1 k_2 k_3")
ab = alpha * beta

growth = partial(Bellman, reward=log(c), law={k: k**alpha - c}, discount=beta)
THREE_DATES = r"""
    A planner maximises $\ln c_0 + \beta \ln c_1 + \beta^2 \ln c_2$ subject to
    $k_{t+1} = k_t^\alpha - c_t \ge 0$. Capital left at the end is worth nothing. The value of what
    remains at date $t$, discounted to that date, is $V_t(k)$: a constant plus a slope times
    $\ln k$.
"""
value_is_V0 = Property("The value is V_0 at k0.", Eq(value, V0_const + V0_slope * log(k0)))


def coefficients(*dates: int) -> dict[str, str]:
    parts = {"const": "the intercept of", "slope": "the coefficient of ln k in"}
    return {f"V{t}_{part}": f"{about} V_{t}" for t in dates for part, about in parts.items()}


backward_induction = growth(
    "lecture.backward-induction",
    title="Backward induction over three dates",
    source=LECTURE.at("the exercise with T = 2"),
    statement=THREE_DATES
    + """
    By backward induction, find each date's saving rate, constant and slope. Then follow the plan
    from $k_0$, and give capital, consumption and the maximised sum.
    """,
    parameters=[alpha, beta, k0.at(1.9)],
    horizon=2,
    start={k: k0},
    shape=log(k),
    outputs={
        **{f"saving_rate_{t}": f"k_{t + 1} over the output of date {t}" for t in range(3)},
        **coefficients(0, 1, 2),
        **{f"k_{t}": f"capital at date {t}" for t in (1, 2, 3)},
        **{f"c_{t}": f"consumption at date {t}" for t in range(3)},
        "value": "the maximised sum",
    },
    printed={
        k_3: 0,
        "V2_slope": alpha,
        "saving_rate_1": ab / (1 + ab),
        V1_const: log(1 / (1 + ab)) + ab * log(ab / (1 + ab)),
        V1_slope: alpha * (1 + ab),
        k_1: ab * (1 + ab) * k0**alpha / (1 + ab * (1 + ab)),
    },
    errata=[
        Erratum(
            kind="damaged copy",
            printed=r"The payoff at date 1 is $\ln(k_1^\alpha) - k_2$.",
            correct=r"It is $\ln(k_1^\alpha - k_2)$.",
            why=r"As we read it, it would give $k_2 = \alpha\beta$. The lines that follow are "
            "right, so the bracket was probably misread.",
            claim={k_2: ab},
        ),
        Erratum(
            kind="damaged copy",
            printed=r"At stage 0, the constant of $V_1$ holds $\ln(\alpha f / (1 + \alpha\beta))$.",
            correct=r"It holds $\ln(\alpha\beta / (1 + \alpha\beta))$.",
            why=r"Equation (4) has $\beta$ there, which was probably misread as $f$.",
        ),
    ],
    properties=[
        value_is_V0,
        Property(
            "Output is consumed or saved.",
            [Eq(c_0 + k_1, k0**alpha), Eq(c_1 + k_2, k_1**alpha), Eq(c_2 + k_3, k_2**alpha)],
        ),
        Property(
            "The plan attains the value.",
            Eq(value, log(c_0) + beta * log(c_1) + beta**2 * log(c_2)),
        ),
    ],
    mistakes=[
        Mistake(
            "This is the saving rate of an infinite horizon: here it falls as the end nears.",
            {"saving_rate_0": ab, "saving_rate_1": ab},
        ),
    ],
)

stage_0_value = growth(
    "lecture.stage-0-value",
    title="The value function at date 0",
    source=LECTURE.at("the exercise with T = 2, last step"),
    statement=THREE_DATES + "    Find $V_0$.",
    parameters=[alpha.at(0.29), beta.at(0.88), k0.at(0.63)],
    horizon=2,
    start={k: k0},
    shape=log(k),
    outputs={**coefficients(0), "value": "V_0 at k0"},
    properties=[value_is_V0],
    mistakes=[
        Mistake(
            "The constant of V_1 is left out: it carries over to date 0, discounted.",
            {V0_const: V0_const - beta * V1_const, value: value - beta * V1_const},
        ),
    ],
)

T = integer("T", 5, draw=(5, 8), minimum=5, about="the last date")
k_min = between("k_min", 0, 1, default=0.02, draw=(0.01, 0.03), about="the first grid point")
k_max = positive("k_max", 1.0, draw=(0.9, 1.2), about="the last grid point")
k_read = positive("k", 0.41, draw=(0.2, 0.8), about="the capital at which to report")


def at_capital(p: Values, grid: np.ndarray, dates: Sequence[GridSolution]) -> dict[str, float]:
    values = {f"V_{t}": np.interp(p.k, grid, dates[t].values) for t in (0, 3, 5)}
    return values | {f"g_{t}": np.interp(p.k, grid, dates[t].policy) for t in (0, 3)}


grid_algorithm = growth(
    "lecture.grid-algorithm",
    title="Backward induction on a grid",
    source=LECTURE.at("the backward induction algorithm"),
    statement=r"""
        Let $V_T(k) = \ln k^\alpha$, and for $t = T-1, \dots, 0$ let
        $V_t(k) = \max_{k'} \ln(k^\alpha - k') + \beta V_{t+1}(k')$, with maximiser $g_t(k)$.
        Compute these on `n_grid` evenly spaced points from `k_min` to `k_max`. Choose $k'$ anywhere
        between the ends of the grid, and interpolate linearly between the points. Give $V_0$,
        $V_3$, $V_5$, $g_0$ and $g_3$ at $k$, interpolated in the same way.
    """,
    parameters=[
        alpha.at(0.37, draw=(0.3, 0.5)),
        beta.at(0.93, draw=(0.85, 0.99)),
        T,
        k_min,
        k_max,
        integer("n_grid", 491, draw=(450, 600), minimum=2, about="the number of grid points"),
        k_read,
    ],
    requires={
        k_min < k_max: "the grid runs from k_min up to k_max",
        (k_min <= k_read) & (k_read <= k_max): "nothing is computed beyond the ends of the grid",
    },
    horizon=T,
    grid=lambda p, steady: np.linspace(p.k_min, p.k_max, p.n_grid),
    quantities=at_capital,
    examples=5,
    outputs={f"V_{t}": Output(f"V_{t} at capital k", rtol=1e-3) for t in (0, 3, 5)}
    | {
        f"g_{t}": Output(f"next capital, chosen at date {t} at capital k", rtol=0.01)
        for t in (0, 3)
    },
    properties=[
        Property("Less is saved as the end nears.", lambda p, a: 0 < a.g_3 <= a.g_0 < p.k**p.alpha),
        Property(
            "With one date to go, everything is consumed.",
            lambda p, a: p.T > 5 or close(a.V_5, p.alpha * np.log(p.k), 1e-3),
        ),
    ],
    mistakes=[Mistake("The continuation value is discounted twice.", inputs={beta: beta**2})],
)
