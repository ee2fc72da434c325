"""Sections 4.8.1 and 4.8.2: growth with technology shocks, and its Dynare listing."""

from sympy import Eq, Expr, exp, log

from oracle.case import Erratum, Mistake, Property, array, close, positive
from oracle.families import (
    DynamicEconomy,
    ImpulseResponse,
    PolicySlope,
    RationalExpectations,
    StandardDeviation,
)
from oracle.solvers import Et, RecursiveProblem, dated
from oracle_cases.bootcamp.business_cycles.calibration import (
    TWO_OUTCOMES,
    A_next,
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

k_now = positive("k", 3.9, draw=(1, 8), about="$k_t$")
A_now = positive("A", 1.04, draw=(0.7, 1.3), about="$A_t$")
k_next = positive("k_next", 4.1, draw=(1, 8), about="$k_{t+1}$")
c_next = array(
    "c_next", [1.41, 1.17], draw=(0.6, 2), entries="positive", about="$c_{t+1}$ in each outcome"
)

c, k, y, A = dated("c k y A", positive=True)
V, V_k, e = dated("V V_k e")


def planner(output: Expr) -> RecursiveProblem:
    resources = output + (1 - delta) * k(-1) - c - k
    return RecursiveProblem(V, log(c) + beta * Et(V(+1)), [c, k], [resources])


GROWTH = DynamicEconomy(
    planner(A * k(-1) ** alpha), [Eq(A, A(-1) ** rho * exp(e))], {e: 1}, dated_by_use=[k]
)

SETTING = r"""
    A planner maximises $E_0\sum_t\beta^t\ln c_t$ subject to
    $k_{t+1}=A_tk_t^\alpha+(1-\delta)k_t-c_t$.
"""

returns = [alpha * A_next[i] * k_next ** (alpha - 1) + 1 - delta for i in range(2)]
expected_payoff = sum(prob[i] * returns[i] / c_next[i] for i in range(2))

euler = RationalExpectations(
    "bootcamp.stochastic-euler",
    title="The stochastic Euler equation",
    source=BOOTCAMP[4].at("section 4.8.1"),
    statement=SETTING
    + TWO_OUTCOMES
    + """
    Given $k_{t+1}$, find the $c_t$ that satisfies the Euler equation. With that consumption, what
    is the slope of the value function in $k_t$?
    """,
    economy=GROWTH,
    parameters=[alpha, beta, delta, k_now, A_now, k_next, prob, A_next, c_next],
    given={k(-1): k_now, A: A_now, k: k_next, A(+1): A_next, c(+1): c_next},
    probabilities=prob,
    impose=[k],
    choose=[c],
    outputs={c: "consumption", V_k: "the slope of the value function"},
    in_terms_of=[c],
    errata=[
        Erratum(
            kind="wrong",
            printed=r"The Bellman equation (4.24) subtracts $\beta E_tV(k_{t+1},A_{t+1})$.",
            correct="It adds the continuation value.",
            why="With the minus sign, the first-order condition asks for negative consumption.",
            claim=Eq(1 / c, -beta * expected_payoff),
        ),
        Erratum(
            kind="wrong",
            printed=r"$c_{t+1}/c_t=\beta[A_{t+1}f'(k_{t+1})+1-\delta]$, with no expectation.",
            correct=r"$1/c_t=\beta E_t[(A_{t+1}f'(k_{t+1})+1-\delta)/c_{t+1}]$.",
            why="One choice of $c_t$ cannot meet the equation in every outcome.",
            claim=Eq(c_next[0] / c, beta * returns[0]),
        ),
    ],
    properties=[
        Property(
            "Saving a little more gains nothing on average.", Eq(1 / c, beta * expected_payoff)
        ),
        Property(
            "A unit of capital is worth the consumption that it can pay for.",
            Eq(V_k * c, alpha * A_now * k_now ** (alpha - 1) + 1 - delta),
        ),
    ],
    mistakes=[loses_old_capital],
)

steady_capital = (alpha * beta / (1 - beta * (1 - delta))) ** (1 / (1 - alpha))

steady_state = RationalExpectations(
    "bootcamp.stochastic-steady-state",
    title="The steady state of stochastic growth",
    source=BOOTCAMP[4].at("equations (4.25) to (4.28)"),
    statement=SETTING
    + r"""
    Technology follows $A_{t+1}=A_t^\rho e^{\varepsilon_{t+1}}$. Find the steady state with no
    shocks.
    """,
    economy=GROWTH,
    parameters=[alpha.at(0.29), beta.at(0.97), delta.at(0.06), rho],
    outputs={A: "technology", k: "capital", c: "consumption"},
    in_terms_of=[A, k],
    printed={A: 1, k: steady_capital, c: steady_capital**alpha - delta * steady_capital},
    mistakes=[
        Mistake("Some output must go to replace worn-out capital.", {c: k**alpha}),
        never_depreciates,
    ],
)

log_A = dated("A")


def listing(innovation: Expr) -> DynamicEconomy:
    """The problem behind the Dynare listing, whose A is the logarithm of technology."""
    output = exp(log_A) * k(-1) ** alpha
    return DynamicEconomy(
        planner(output),
        [Eq(y, output), Eq(log_A, rho * log_A(-1) + innovation)],
        shocks={e: shock_size},
        dated_by_use=[k],
    )


def listing_setting(sign: str) -> str:
    return rf"""
    A planner maximises $E_0\sum_t\beta^t\ln c_t$ subject to $y_t=e^{{A_t}}k_t^\alpha$,
    $k_{{t+1}}=y_t-c_t+(1-\delta)k_t$ and $A_t=\rho A_{{t-1}}{sign}e_t$, where $e_t$ has the
    standard deviation $\sigma$. Solve the model to first order in levels, not logs, around its
    steady state.
    """


RESPONSES_ASKED = r"""
    Start from the steady state, set $e_0=+\sigma$, and give the deviations of $A_t$, $y_t$, $c_t$
    and $k_{t+1}$ (`knext`, which Dynare reports as `k`) in the periods $t=0$, 10 and 99.
"""
LISTED = [alpha.at(0.36), beta.at(0.99), delta.at(0.02), rho.at(0.95), shock_size.at(0.1)]
POSITIVE_SHOCK = listing(e)
slopes = {
    "dknext_dk": PolicySlope(k, k(-1)),
    "dknext_dA": PolicySlope(k, log_A),
    "dc_dk": PolicySlope(c, k(-1)),
    "dc_dA": PolicySlope(c, log_A),
}
responses = ImpulseResponse.table({"A": log_A, "y": y, "c": c, "knext": k}, [0, 10, 99])

output_is_used = Property(
    "On impact, the extra output is either consumed or invested.",
    lambda p, a: close(a.irf_y_0, a.irf_c_0 + a.irf_knext_0),
)

positive_shock = RationalExpectations(
    "bootcamp.rbc-dynare",
    title="Technology shocks: policies and impulse responses",
    source=BOOTCAMP[4].at("section 4.8.2"),
    statement=listing_setting("+")
    + """
    Give the steady state, and the slopes of $k_{t+1}$ and $c_t$ in $k_t$ and in the current $A_t$.
    """
    + RESPONSES_ASKED,
    instructor_note="This is the model of the source's Dynare listing.",
    economy=POSITIVE_SHOCK,
    parameters=LISTED,
    outputs=["k_steady", "c_steady", "y_steady", slopes, responses],
    printed={
        "k_steady": steady_capital,
        "c_steady": (1 - beta * (1 - (1 - alpha) * delta)) / (alpha * beta) * steady_capital,
    },
    properties=[
        output_is_used,
        Property(
            "An extra unit of capital, with its return, is either consumed or kept.",
            lambda p, a: close(a.dknext_dk + a.dc_dk, 1 / p.beta),
        ),
        Property("Capital returns to its steady state.", lambda p, a: 0 < a.dknext_dk < 1),
    ],
    mistakes=[takes_variance_for_std],
)

negative_shock = RationalExpectations(
    "bootcamp.rbc-dynare-negative",
    title="Technology shocks: a negative shock",
    source=BOOTCAMP[4].at("section 4.8.2"),
    statement=listing_setting("-") + RESPONSES_ASKED,
    instructor_note="This is the model of the source's Dynare listing.",
    economy=listing(-e),
    parameters=LISTED,
    outputs=responses,
    properties=[output_is_used, Property("Output falls on impact.", lambda p, a: a.irf_y_0 <= 0)],
    mistakes=[
        Mistake(
            "Your innovation raises technology, but here it enters with a minus sign.",
            lambda p, a: {name: -a[name] for name in responses},
        ),
        takes_variance_for_std,
    ],
)

moments = RationalExpectations(
    "bootcamp.rbc-dynare-moments",
    title="Technology shocks: theoretical moments",
    source=BOOTCAMP[4].at("section 4.8.2"),
    statement=listing_setting("+")
    + """
    Find the unconditional standard deviations of $A$, $y$, $c$ and $k$ in that solution.
    """,
    instructor_note="This is the model of the source's Dynare listing.",
    economy=POSITIVE_SHOCK,
    parameters=LISTED,
    outputs={f"sd_{x}": StandardDeviation(x) for x in (log_A, y, c, k)},
    properties=[
        Property(
            "The variance of technology reproduces itself from one period to the next.",
            lambda p, a: close(a.sd_A**2, (p.rho * a.sd_A) ** 2 + p.sigma**2),
        )
    ],
    mistakes=[
        Mistake("These are variances.", lambda p, a: {name: value**2 for name, value in a.items()}),
        takes_variance_for_std,
    ],
)
