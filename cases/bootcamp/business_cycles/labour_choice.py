"""Section 4.8.3, and exercises 4.5 and 4.6: a real business cycle with a choice of hours."""

from functools import cache, partial

from sympy import Eq, Expr, log

from oracle.case import (
    Erratum,
    Mistake,
    Output,
    Property,
    array,
    between,
    close,
    positive,
    unknowns,
)
from oracle.families import DynamicEconomy, ImpulseResponse, PolicySlope, RationalExpectations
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

weight = positive("gamma", 0.83, draw=(0.4, 2.5), about="the weight on leisure")
theta = positive("theta", 1.45, draw=(0.8, 2.5), about="the weight on leisure")
gamma = positive("gamma", 0.62, draw=(0.3, 3), about="the curvature of utility")
sigma = between("sigma", 0, 1, default=0.41, draw=(0.25, 0.6), about="the weight on consumption")
NOT_LOGARITHMIC = [abs(gamma - 1) > 0.05]

C, K, L, Y, A, multiplier = dated("C K L Y A multiplier", positive=True)
V, V_K, I, eps = dated("V V_K I epsilon")
output = A ** (1 - alpha) * K(-1) ** alpha * L ** (1 - alpha)


@cache
def economy(
    utility: Expr, delta: Expr = delta, rho: Expr = rho, size: Expr = shock_size
) -> DynamicEconomy:
    resources = output + (1 - delta) * K(-1) - C - K
    return DynamicEconomy(
        RecursiveProblem(V, utility + beta * Et(V(+1)), [C, K, L], {multiplier: resources}),
        [Eq(log(A), rho * log(A(-1)) + eps), Eq(Y, output), Eq(I, Y - C)],
        shocks={eps: size},
        guess={L: 0.4},
        dated_by_use=[K],
    )


def setting(utility: str) -> str:
    return rf"""
    A planner maximises $E_0\sum_t\beta^tu(C_t,L_t)$ with $u={utility}$. Output
    $Y_t=A_t^{{1-\alpha}}K_t^\alpha L_t^{{1-\alpha}}$ is consumed or invested,
    $K_{{t+1}}=I_t+(1-\delta)K_t$, and $\ln A_t=\rho\ln A_{{t-1}}+\varepsilon_t$.
    """


# Section 4.8.3 asks four questions of the first utility, and exercise 4.5 of the other two.
logarithmic = log(C) + weight * log(1 - L)
separable = log(C) + theta * (1 - L) ** (1 - gamma) / (1 - gamma)
nonseparable = (C**sigma * (1 - L) ** (1 - sigma)) ** (1 - gamma) / (1 - gamma)
LOGARITHMIC = setting(r"\ln C+\gamma\ln(1-L)")
SEPARABLE = setting(r"\ln C+\theta(1-L)^{1-\gamma}/(1-\gamma)")
NONSEPARABLE = setting(r"\big(C^\sigma(1-L)^{1-\sigma}\big)^{1-\gamma}/(1-\gamma)")

# The first-order conditions.

K_now = positive("K", 2.1, draw=(0.5, 5), about="$K_t$")
A_now = positive("A", 1.06, draw=(0.7, 1.3), about="$A_t$")
L_now = between("L", 0, 1, default=0.44, draw=(0.2, 0.7), about="$L_t$")
today = {K(-1): K_now, A: A_now, L: L_now}
technology_is_neutral = Mistake(
    "Technology is raised to the same power as hours in this production function.",
    inputs={A_now: A_now ** (1 / (1 - alpha))},
)

FIND_THE_SHADOW_PRICES = """
    At $(K_t,A_t)$, find the consumption at which hours $L_t$ are optimal. Find there the
    current-value shadow price of goods, and the slope of the value function in $K_t$.
    """
conditions = partial(
    RationalExpectations,
    given=today,
    impose=[L],
    choose=[C],
    outputs={
        C: "consumption",
        multiplier: "the shadow price of goods",
        V_K: "the slope of the value function",
    },
    in_terms_of=[C],
    properties=[
        Property(
            "A unit of capital is worth the goods that it brings.",
            Eq(V_K, multiplier * (alpha * output.xreplace(today) / K_now + 1 - delta)),
        )
    ],
    mistakes=[technology_is_neutral, loses_old_capital],
)

logarithmic_conditions = conditions(
    "bootcamp.rbc-labor-foc",
    title="Labour choice: first-order conditions",
    source=BOOTCAMP[4].at("section 4.8.3"),
    statement=LOGARITHMIC + FIND_THE_SHADOW_PRICES,
    economy=economy(logarithmic),
    parameters=[alpha, beta, delta, weight, K_now, A_now, L_now],
    errata=[
        Erratum(
            kind="damaged copy",
            printed=r"The shock needs $\rho<1$.",
            correct=r"It needs $|\rho|<1$.",
            why=r"With $\rho\le-1$ the shock is not stationary. The condition stands in a table, "
            "and our copy has blanks where the bars belong.",
        )
    ],
)

separable_conditions = conditions(
    "bootcamp.exercise-4.5a-foc",
    title="Power utility of leisure: first-order conditions",
    source=BOOTCAMP[4].at("exercise 4.5, part 1"),
    statement=SEPARABLE + FIND_THE_SHADOW_PRICES,
    economy=economy(separable),
    parameters=[alpha, beta, delta, theta, gamma, K_now, A_now, L_now],
    draw_if=NOT_LOGARITHMIC,
)

nonseparable_conditions = conditions(
    "bootcamp.exercise-4.5b-foc",
    title="Non-separable utility: first-order conditions",
    source=BOOTCAMP[4].at("exercise 4.5, part 2"),
    statement=NONSEPARABLE + FIND_THE_SHADOW_PRICES,
    economy=economy(nonseparable),
    parameters=[alpha, beta, delta, sigma, gamma, K_now, A_now, L_now],
    draw_if=NOT_LOGARITHMIC,
)

written_conditions = RationalExpectations(
    "bootcamp.rbc-labor-conditions",
    title="Labour choice: writing the conditions",
    source=BOOTCAMP[4].at("section 4.8.3"),
    statement=LOGARITHMIC
    + """
    Suppose that $A_{t+1}$ is known at $t$. Write the condition for hours at $t$ and the Euler
    equation, with no multipliers. Use `C`, `L`, `K` and `A` for date $t$, and `C_next`, `L_next`,
    `K_next` and `A_next` for $t+1$. Leave out the constraints.
    """,
    economy=economy(logarithmic),
    parameters=[alpha, beta, delta, weight],
    names={C: "C", L: "L", K(-1): "K", A: "A"}
    | {C(+1): "C_next", L(+1): "L_next", K: "K_next", A(+1): "A_next"},
    examples=8,
    trials=8,
    mistakes=[loses_old_capital, never_depreciates],
)

# The Euler equation.

K_next = positive("K_next", 2.2, draw=(0.5, 5), about="$K_{t+1}$")
C_next = array(
    "C_next", [0.66, 0.57], draw=(0.3, 1.2), entries="positive", about="$C_{t+1}$ in each outcome"
)
L_next = array(
    "L_next", [0.47, 0.42], draw=(0.2, 0.7), entries="positive", about="$L_{t+1}$ in each outcome"
)
NEXT_PERIOD = [K_next, prob, A_next, C_next, L_next]

FIND_CONSUMPTION = """
    Given $L_t$ and $K_{t+1}$, find the $C_t$ that satisfies the Euler equation for capital.
    """
euler = partial(
    RationalExpectations,
    requires={lambda p: p.L_next.max() < 1: "hours must stay below the one unit of time"},
    given={L: L_now, K: K_next, A(+1): A_next, C(+1): C_next, L(+1): L_next},
    probabilities=prob,
    impose=[K],
    choose=[C],
    outputs={C: "consumption"},
    properties=[
        Property(
            "At given returns, consumption today is proportional to consumption tomorrow.",
            lambda p, a, solve: close(2 * a.C, solve(C_next=2 * p.C_next).C),
        )
    ],
    mistakes=[loses_old_capital],
)

logarithmic_euler = euler(
    "bootcamp.rbc-labor-euler",
    title="Labour choice: the Euler equation",
    source=BOOTCAMP[4].at("section 4.8.3"),
    statement=LOGARITHMIC + TWO_OUTCOMES + FIND_CONSUMPTION,
    economy=economy(logarithmic),
    parameters=[alpha, beta, delta, weight, L_now, *NEXT_PERIOD],
)

separable_euler = euler(
    "bootcamp.exercise-4.5a-euler",
    title="Power utility of leisure: the Euler equation",
    source=BOOTCAMP[4].at("exercise 4.5, part 1"),
    statement=SEPARABLE + TWO_OUTCOMES + FIND_CONSUMPTION,
    economy=economy(separable),
    parameters=[alpha, beta, delta, theta, gamma, L_now, *NEXT_PERIOD],
    draw_if=NOT_LOGARITHMIC,
)

nonseparable_euler = euler(
    "bootcamp.exercise-4.5b-euler",
    title="Non-separable utility: the Euler equation",
    source=BOOTCAMP[4].at("exercise 4.5, part 2"),
    statement=NONSEPARABLE + TWO_OUTCOMES + FIND_CONSUMPTION,
    economy=economy(nonseparable),
    parameters=[alpha, beta, delta, sigma, gamma, L_now, *NEXT_PERIOD],
    draw_if=NOT_LOGARITHMIC,
)

# The steady state.

FIND_THE_STEADY_STATE = """
    Find the steady state with no shocks.
    """
steady_state = partial(
    RationalExpectations,
    outputs={K: "capital", L: "hours", C: "consumption", Y: "output", I: "investment"},
    in_terms_of=[L, K],
    mistakes=[
        Mistake(
            "Your capital, consumption, output and investment are per hour worked.",
            {x: x / L for x in (K, C, Y, I)},
        ),
        never_depreciates,
    ],
)

logarithmic_steady_state = steady_state(
    "bootcamp.rbc-labor-steady-state",
    title="Labour choice: the steady state",
    source=BOOTCAMP[4].at("section 4.8.3"),
    statement=LOGARITHMIC + FIND_THE_STEADY_STATE,
    economy=economy(logarithmic, rho=0, size=1),
    parameters=[alpha, beta, delta, weight],
)

separable_steady_state = steady_state(
    "bootcamp.exercise-4.5a-steady-state",
    title="Power utility of leisure: the steady state",
    source=BOOTCAMP[4].at("exercise 4.5, part 1"),
    statement=SEPARABLE + FIND_THE_STEADY_STATE,
    economy=economy(separable, rho=0, size=1),
    parameters=[alpha, beta, delta, theta, gamma],
    draw_if=NOT_LOGARITHMIC,
    closed_form=False,
)

nonseparable_steady_state = steady_state(
    "bootcamp.exercise-4.5b-steady-state",
    title="Non-separable utility: the steady state",
    source=BOOTCAMP[4].at("exercise 4.5, part 2"),
    statement=NONSEPARABLE + FIND_THE_STEADY_STATE,
    economy=economy(nonseparable, rho=0, size=1),
    parameters=[alpha, beta, delta, sigma, gamma],
    draw_if=NOT_LOGARITHMIC,
)

# The exact policy, with full depreciation.

full_depreciation = between(
    "delta",
    1,
    1,
    default=1,
    closed="both",
    draw=[1],
    about="depreciation, which is full here",
    why="the question is about full depreciation",
)
K_low = K_now.at(0.093, draw=(0.02, 0.5))
s, h = unknowns("s h", positive=True)
constant_rates = {C: (1 - s) * output.xreplace({L: h}), K: s * output.xreplace({L: h}), L: h}

GUESS_AND_VERIFY = r"""
    Let $\delta=1$. Guess and verify the exact policy. Give the saving rate $K_{t+1}/Y_t$, and
    $L_t$, $C_t$ and $K_{t+1}$ at $(K_t,A_t)$.
    """
exact_policy = partial(
    RationalExpectations,
    conjecture=constant_rates,
    start={K(-1): K_low, A: A_now},
    outputs={
        "saving_rate": Output("the share of output that is saved", K / (K + C)),
        L: "hours",
        C: "consumption",
        "K_next": Output("next period's capital", K),
    },
    in_terms_of=[L],
    properties=[
        Property(
            "Consumption and investment use up output.",
            lambda p, a: close(a.C + a.K_next, (p.A * a.L) ** (1 - p.alpha) * p.K**p.alpha),
        ),
        Property(
            "Income and substitution effects cancel, so hours do not depend on the state.",
            lambda p, a, solve: close(a.L, solve(K=2 * p.K, A=p.A / 3).L),
        ),
        Property(
            "What is saved is worth capital's discounted share of next period's output.",
            lambda p, a: close(a.saving_rate, p.beta * p.alpha),
        ),
    ],
    mistakes=[technology_is_neutral],
)

logarithmic_policy = exact_policy(
    "bootcamp.rbc-labor-policy",
    title="Labour choice: the exact policy",
    source=BOOTCAMP[4].at("section 4.8.3"),
    statement=LOGARITHMIC + GUESS_AND_VERIFY,
    economy=economy(logarithmic, delta=1, size=1),
    parameters=[alpha, beta, full_depreciation, weight, rho, K_low, A_now],
)

separable_policy = exact_policy(
    "bootcamp.exercise-4.5a-policy",
    title="Power utility of leisure: the exact policy",
    source=BOOTCAMP[4].at("exercise 4.5, part 1"),
    statement=SEPARABLE + GUESS_AND_VERIFY,
    economy=economy(separable, delta=1, size=1),
    parameters=[alpha, beta, full_depreciation, theta, gamma, rho, K_low, A_now],
    draw_if=NOT_LOGARITHMIC,
    closed_form=False,
)

# The first-order solution.

elasticities = {
    f"{name}_{state.stem}": PolicySlope(x, state)
    for name, x in {"Knext": K, "C": C, "L": L}.items()
    for state in (K(-1), A)
}
ELASTICITIES_ASKED = """
    Give the elasticities of $K_{t+1}$ (`Knext`), $C_t$ and $L_t$ in $K_t$ and in the current $A_t$,
    at the steady state with no shocks.
"""


nonseparable_policy = RationalExpectations(
    "bootcamp.exercise-4.5b-policy",
    title="Non-separable utility: testing a guess",
    source=BOOTCAMP[4].at("exercise 4.5, part 2"),
    statement=NONSEPARABLE
    + r"""
    Let $\delta=1$. Are hours and the saving rate $K_{t+1}/Y_t$ constant under the optimal policy?
    Give their steady-state values.
    """
    + ELASTICITIES_ASKED,
    economy=economy(nonseparable, delta=1, size=1),
    parameters=[alpha, beta, full_depreciation, sigma, gamma, rho],
    draw_if=NOT_LOGARITHMIC,
    in_logs=True,
    conjecture=constant_rates,
    outputs=[
        {
            "conjecture_holds": "whether hours and the saving rate are constant",
            "saving_rate_steady": Output(
                "the share of output that is saved in the steady state", K / Y
            ),
        },
        "L_steady",
        elasticities,
    ],
    errata=[
        Erratum(
            kind="ill-posed",
            printed="Guess and verify the policy with full depreciation, as in section 4.8.3.",
            correct=r"Constant hours and saving solve the problem only in the limit $\gamma\to1$.",
            why="""Marginal utility is otherwise not proportional to $1/C$, so the states do not
                cancel from the Euler equation.""",
            claim={"conjecture_holds": 1},
        )
    ],
    properties=[
        Property(
            "Consumption and investment use up any change in output.",
            lambda p, a: close(
                a.saving_rate_steady * a.Knext_K + (1 - a.saving_rate_steady) * a.C_K,
                p.alpha + (1 - p.alpha) * a.L_K,
            ),
        )
    ],
    mistakes=[
        Mistake(
            "This is the policy under logarithmic utility. Put your guess in the Euler equation.",
            inputs={gamma: 1},
        )
    ],
)

simulation = RationalExpectations(
    "bootcamp.exercise-4.6a-labor",
    title="Labour choice: impulse responses",
    source=BOOTCAMP[4].at("exercise 4.6"),
    statement=LOGARITHMIC
    + """
    Solve the model to first order in logs.
    """
    + ELASTICITIES_ASKED
    + r"""
    Then start from it, set $\varepsilon_0=+\sigma$, and give the log deviations (not percentages)
    of $Y_t$, $C_t$, $L_t$ and $K_{t+1}$ in the periods $t=0$ and 10.
    """,
    economy=economy(logarithmic),
    parameters=[alpha, beta, delta, weight, rho, shock_size],
    in_logs=True,
    outputs=[elasticities, ImpulseResponse.table({"Y": Y, "C": C, "L": L, "Knext": K}, [0, 10])],
    properties=[
        Property(
            "On impact, output moves with technology and hours alone.",
            lambda p, a: close(a.irf_Y_0, (1 - p.alpha) * (p.sigma + a.irf_L_0)),
        )
    ],
    mistakes=[takes_variance_for_std],
)
