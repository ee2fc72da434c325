"""Section 4.8.3, and exercises 4.5 and 4.6: a real business cycle with a choice of hours."""

from sympy import log

from oracle.case import (
    Erratum,
    Mistake,
    Output,
    Property,
    between,
    close,
    positive,
)
from oracle.families import (
    ImpulseResponse,
    LinearisedEconomy,
    PolicySlope,
    RationalExpectations,
    WrittenConditions,
)

from .calibration import (
    alpha,
    beta,
    delta,
    loses_old_capital,
    never_depreciates,
    rho,
    shock_size,
    takes_variance_for_std,
)
from .labour_questions import A, C, K, L, Preferences, Y, constant_rates, full_depreciation

weight = positive("gamma", 0.83, draw=(0.4, 2.5), about="the weight on leisure")
theta = positive("theta", 1.45, draw=(0.8, 2.5), about="the weight on leisure")
gamma = positive("gamma", 0.62, draw=(0.3, 3), about="the curvature of utility")
sigma = between("sigma", 0, 1, default=0.41, draw=(0.25, 0.6), about="the weight on consumption")

LOGARITHMIC = Preferences(
    name="Labour choice",
    section="section 4.8.3",
    utility=log(C) + weight * log(1 - L),
    written=r"\ln C+\gamma\ln(1-L)",
    parameters=[weight],
)
SEPARABLE = Preferences(
    name="Power utility of leisure",
    section="exercise 4.5, part 1",
    utility=log(C) + theta * (1 - L) ** (1 - gamma) / (1 - gamma),
    written=r"\ln C+\theta(1-L)^{1-\gamma}/(1-\gamma)",
    parameters=[theta, gamma],
    draw_if=[abs(gamma - 1) > 0.05],
)
NONSEPARABLE = Preferences(
    name="Non-separable utility",
    section="exercise 4.5, part 2",
    utility=(C**sigma * (1 - L) ** (1 - sigma)) ** (1 - gamma) / (1 - gamma),
    written=r"\big(C^\sigma(1-L)^{1-\sigma}\big)^{1-\gamma}/(1-\gamma)",
    parameters=[sigma, gamma],
    draw_if=[abs(gamma - 1) > 0.05],
)

logarithmic_conditions = LOGARITHMIC.first_order_conditions(
    "bootcamp.rbc-labor-foc",
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The shock needs $\rho<1$, and the model $\theta>0$.",
            correct=r"It needs $|\rho|<1$. The parameter $\theta$ belongs to exercise 4.5.",
            why=r"With $\rho\le-1$ the shock is not stationary. The bars may be lost in the scan.",
        )
    ],
)
logarithmic_euler = LOGARITHMIC.euler("bootcamp.rbc-labor-euler")
logarithmic_steady_state = LOGARITHMIC.steady_state("bootcamp.rbc-labor-steady-state")
logarithmic_policy = LOGARITHMIC.exact_policy("bootcamp.rbc-labor-policy")

written_conditions = WrittenConditions(
    **LOGARITHMIC.case(
        "bootcamp.rbc-labor-conditions",
        "writing the conditions",
        """
    Suppose that $A_{t+1}$ is known at $t$. Write the condition for hours at $t$ and the Euler
    equation, with no multipliers. Use `C`, `L`, `K` and `A` for date $t$, and `C_next`, `L_next`,
    `K_next` and `A_next` for $t+1$. Leave out the constraints.
    """,
    ),
    economy=LOGARITHMIC.economy,
    parameters=[alpha, beta, delta, weight],
    names={
        **{x: x.stem for x in (C, L, K(-1), A)},
        **{x: f"{x.stem}_next" for x in (C(+1), L(+1), K, A(+1))},
    },
    examples=8,
    trials=8,
    mistakes=[loses_old_capital, never_depreciates],
)

separable_conditions = SEPARABLE.first_order_conditions("bootcamp.exercise-4.5a-foc")
separable_euler = SEPARABLE.euler("bootcamp.exercise-4.5a-euler")
separable_steady_state = SEPARABLE.steady_state(
    "bootcamp.exercise-4.5a-steady-state", closed_form=False
)
separable_policy = SEPARABLE.exact_policy("bootcamp.exercise-4.5a-policy", closed_form=False)

nonseparable_conditions = NONSEPARABLE.first_order_conditions("bootcamp.exercise-4.5b-foc")
nonseparable_euler = NONSEPARABLE.euler("bootcamp.exercise-4.5b-euler")
nonseparable_steady_state = NONSEPARABLE.steady_state("bootcamp.exercise-4.5b-steady-state")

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
    **NONSEPARABLE.case(
        "bootcamp.exercise-4.5b-policy",
        "testing a guess",
        r"""
    Let $\delta=1$. Are hours and the saving rate $K_{t+1}/Y_t$ constant under the optimal policy?
    Give their steady-state values.
    """
        + ELASTICITIES_ASKED,
    ),
    economy=NONSEPARABLE.with_full_depreciation,
    parameters=[alpha, beta, full_depreciation, sigma, gamma, rho],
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

simulation = LinearisedEconomy(
    **LOGARITHMIC.case(
        "bootcamp.exercise-4.6a-labor",
        "impulse responses",
        """
    Solve the model to first order in logs.
    """
        + ELASTICITIES_ASKED
        + r"""
    Then start from it, set $\varepsilon_0=+\sigma$, and give the log deviations (not percentages)
    of $Y_t$, $C_t$, $L_t$ and $K_{t+1}$ in the periods $t=0$ and 10.
    """,
        section="exercise 4.6",
    ),
    economy=LOGARITHMIC.economy,
    parameters=[alpha, beta, delta, weight, rho, shock_size],
    in_logs=True,
    readings={
        **elasticities,
        **ImpulseResponse.table({"Y": Y, "C": C, "L": L, "Knext": K}, [0, 10]),
    },
    properties=[
        Property(
            "On impact, output moves with technology and hours alone.",
            lambda p, a: close(a.irf_Y_0, (1 - p.alpha) * (p.sigma + a.irf_L_0)),
        )
    ],
    mistakes=[takes_variance_for_std],
)
