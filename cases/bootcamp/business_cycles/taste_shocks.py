"""Exercises 4.4 and 4.6: growth with shocks to the taste for consumption."""

from sympy import Eq, log

from oracle.case import Erratum, Mistake, Property, array, close, positive
from oracle.families import DynamicEconomy, ImpulseResponse, PolicySlope, RationalExpectations
from oracle.solvers import Et, RecursiveProblem, dated
from oracle_cases.bootcamp.business_cycles.calibration import (
    TWO_OUTCOMES,
    alpha,
    beta,
    delta,
    loses_old_capital,
    never_depreciates,
    prob,
    rho,
    shock_size,
    takes_variance_for_std,
)
from oracle_cases.sources import BOOTCAMP

theta = positive("theta", 1.8, draw=(0.4, 4), about="the curvature of utility")
k_now = positive("k", 3.9, draw=(1, 8), about="$k_t$")
v_now = positive("v", 1.07, draw=(0.7, 1.3), about="$v_t$")
c_now = positive("c", 1.24, draw=(0.6, 2), about="$c_t$")
k_next = positive("k_next", 4.1, draw=(1, 8), about="$k_{t+1}$")
v_next = array(
    "v_next", [1.15, 0.96], draw=(0.7, 1.3), entries="positive", about="$v_{t+1}$ in each outcome"
)
c_next = array(
    "c_next", [1.33, 1.19], draw=(0.6, 2), entries="positive", about="$c_{t+1}$ in each outcome"
)
AWAY_FROM_LOG_UTILITY = [abs(theta - 1) > 0.05]

c, k, v, multiplier = dated("c k v multiplier", positive=True)
V, V_k, u = dated("V V_k u")

TASTES = DynamicEconomy(
    RecursiveProblem(
        V,
        v * c ** (1 - theta) / (1 - theta) + beta * Et(V(+1)),
        controls=[c, k],
        constraints={multiplier: k(-1) ** alpha + (1 - delta) * k(-1) - c - k},
    ),
    [Eq(log(v), rho * log(v(-1)) + u)],
    shocks={u: shock_size},
    dated_by_use=[k],
)

AS_READ = "The source misprints the laws of capital and of tastes. This is the reading taken."
SETTING = r"""
    A planner maximises $E_0\sum_t\beta^tv_tc_t^{1-\theta}/(1-\theta)$ subject to
    $k_{t+1}=k_t^\alpha+(1-\delta)k_t-c_t$. Tastes follow $\ln v_t=\rho\ln v_{t-1}+u_t$, where $u_t$
    has mean zero.
"""

first_order_conditions = RationalExpectations(
    "bootcamp.exercise-4.4a",
    title="Taste shocks: first-order conditions",
    source=BOOTCAMP[4].at("exercise 4.4"),
    statement=SETTING
    + """
    If $c_t$ is optimal at $(k_t,v_t)$, find the current-value shadow price of resources, and the
    slope of the value function in $k_t$.
    """,
    instructor_note=AS_READ,
    economy=TASTES,
    parameters=[alpha, beta, delta, theta, k_now, v_now, c_now],
    draw_if=AWAY_FROM_LOG_UTILITY,
    given={k(-1): k_now, v: v_now, c: c_now},
    outputs={multiplier: "the shadow price of resources", V_k: "the slope of the value function"},
    errata=[
        Erratum(
            kind="ill-posed",
            printed=r"$k_{t+1}=k_t^\alpha+(1-\delta)k_t$.",
            correct=r"$k_{t+1}=k_t^\alpha+(1-\delta)k_t-c_t$.",
            why="""As printed, nothing limits consumption. An optimum would need a marginal utility
                of zero, which no consumption gives.""",
            claim={multiplier: 0},
        ),
        Erratum(
            kind="misprint",
            printed=r"$\ln v_t=\rho v_t+u$.",
            correct=r"$\ln v_t=\rho\ln v_{t-1}+u_t$.",
            why="As printed, the equation has no lag, and so describes no process.",
        ),
    ],
    properties=[
        Property(
            "A unit of capital is worth the resources that it brings.",
            Eq(V_k, multiplier * (alpha * k_now ** (alpha - 1) + 1 - delta)),
        )
    ],
    mistakes=[
        Mistake("The taste shock scales marginal utility too.", inputs={v_now: 1}),
        loses_old_capital,
    ],
)

euler = RationalExpectations(
    "bootcamp.exercise-4.4b",
    title="Taste shocks: the Euler equation",
    source=BOOTCAMP[4].at("exercise 4.4"),
    statement=SETTING
    + TWO_OUTCOMES
    + """
    Given $v_t$ and $k_{t+1}$, find the $c_t$ that satisfies the Euler equation.
    """,
    instructor_note=AS_READ,
    economy=TASTES,
    parameters=[alpha, beta, delta, theta, v_now, k_next, prob, v_next, c_next],
    draw_if=AWAY_FROM_LOG_UTILITY,
    given={v: v_now, k: k_next, v(+1): v_next, c(+1): c_next},
    probabilities=prob,
    impose=[k],
    choose=[c],
    outputs={c: "consumption"},
    properties=[
        Property(
            "Only tomorrow's taste relative to today's matters.",
            lambda p, a, solve: close(a.c, solve(v=2 * p.v, v_next=2 * p.v_next).c),
        )
    ],
    mistakes=[
        Mistake(
            "Tastes do not cancel from the Euler equation: tomorrow's differs from today's.",
            inputs={"v_next": [v_now, v_now]},
        ),
        loses_old_capital,
    ],
)

steady_state = RationalExpectations(
    "bootcamp.exercise-4.4c",
    title="Taste shocks: the steady state",
    source=BOOTCAMP[4].at("exercise 4.4"),
    statement=SETTING
    + """
    Find the steady state with no shocks.
    """,
    instructor_note=AS_READ,
    economy=TASTES,
    parameters=[alpha, beta, delta, theta, rho],
    draw_if=AWAY_FROM_LOG_UTILITY,
    outputs={v: "the taste for consumption", k: "capital", c: "consumption"},
    in_terms_of=[k],
    mistakes=[Mistake("It is the logarithm of v that rests at zero.", {v: 0}), never_depreciates],
)

simulation = RationalExpectations(
    "bootcamp.exercise-4.6a-taste",
    title="Taste shocks: impulse responses",
    source=BOOTCAMP[4].at("exercise 4.6"),
    statement=SETTING
    + r"""
    Solve the model to first order in logs. Give the elasticities of $k_{t+1}$ (`knext`) and $c_t$
    in $k_t$ and in the current $v_t$. Then start from the steady state, set $u_0=+\sigma$, and give
    the log deviations (not percentages) of $c_t$ and $k_{t+1}$ in the periods $t=0$ and 10.
    """,
    instructor_note=AS_READ,
    economy=TASTES,
    parameters=[alpha, beta, delta, theta, rho, shock_size],
    draw_if=AWAY_FROM_LOG_UTILITY,
    in_logs=True,
    outputs={
        "knext_k": PolicySlope(k, k(-1)),
        "knext_v": PolicySlope(k, v),
        "c_k": PolicySlope(c, k(-1)),
        "c_v": PolicySlope(c, v),
        **ImpulseResponse.table({"c": c, "knext": k}, [0, 10]),
    },
    properties=[
        Property(
            "A passing taste for consumption is met out of capital.",
            lambda p, a: a.c_v > 0 > a.knext_v,
        ),
        Property(
            "On impact only the shock has moved.",
            lambda p, a: close([a.irf_c_0, a.irf_knext_0], [p.sigma * a.c_v, p.sigma * a.knext_v]),
        ),
    ],
    mistakes=[takes_variance_for_std],
)
