"""Exercise 5.2: elastic labour supply with government spending."""

from functools import partial

from sympy import Eq

from oracle import answer
from oracle.case import Erratum, Mistake, Property, Values, between, close, real, unknowns
from oracle_cases.bootcamp.optimal_control import growth, labour
from oracle_cases.bootcamp.optimal_control.growth import A, alpha, delta, rho
from oracle_cases.bootcamp.optimal_control.labour import R, beta, c, k, k_dot, l, output, w
from oracle_cases.sources import BOOTCAMP

gamma = between(
    "gamma",
    0,
    1,
    default=0.17,
    draw=(0.05, 0.4),
    closed="low",
    about="the spending share of output",
)
given_T = real("T", 0.14, draw=(0.05, 0.5), about="the tax")
[T] = unknowns("T", positive=True)
taxpayer = partial(labour.household, law={k: labour.saving - T})
EQUILIBRIUM = {**labour.PRICES, T: gamma * output}

TAXPAYER = r"""
    A household maximises $\int_0^\infty e^{-\rho t} [\ln c + \beta \ln(1 - l)] \, dt$ subject to
    $\dot k = R k + w l - c - \delta k - T$, taking the rental rate $R$, the wage $w$ and the
    lump-sum tax $T$ as given. In equilibrium $T$ is the share $\gamma$ of output, and is spent
    outside the private economy.
"""
DISTORTING = "The household takes the tax as given, so it does not lower the return or the wage."
as_if_untaxed = Mistake("The tax takes no resources here.", inputs={gamma: 0})
something_is_left = {
    gamma + alpha * delta / (rho + delta)
    < 1: "spending and investment would leave nothing to consume"
}


def taxed_at_the_margin(p: Values, a: Values) -> dict[str, float]:
    """A tax on the household's own income works as lower productivity would."""
    untaxed = {name: value for name, value in p.items() if name != "gamma"}
    net = answer(labour.exercise_5_1d, **untaxed | {"A": (1 - p.gamma) * p.A})
    return {**net} | {name: net[name] / (1 - p.gamma) for name in ("y", "R", "w")}


exercise_5_2a = taxpayer(
    "bootcamp.exercise-5.2a",
    title="Government spending: the Hamiltonian",
    source=BOOTCAMP[5].at("exercise 5.2, part 1"),
    statement=TAXPAYER + labour.WRITE_THE_HAMILTONIAN,
    parameters=[beta, delta, rho, *labour.POINT, given_T],
    outputs=labour.hamiltonian_outputs,
    properties=labour.hamiltonian_properties,
    mistakes=[
        labour.leisure_sign,
    ],
)

exercise_5_2b = taxpayer(
    "bootcamp.exercise-5.2b",
    title="Government spending: the Euler equation",
    source=BOOTCAMP[5].at("exercise 5.2, part 2"),
    statement=TAXPAYER + labour.FIND_THE_EULER_EQUATION,
    parameters=[
        beta,
        delta,
        rho,
        gamma,
        labour.given_R.at(0.097),
        labour.given_w,
        labour.given_c.at(0.63),
    ],
    # With constant returns, output is what the factors earn.
    equilibrium={T: gamma * (R * k + w * l)},
    requires=labour.wants_to_work,
    outputs=labour.euler_outputs,
    properties=labour.euler_properties,
    mistakes=[
        Mistake(
            DISTORTING,
            inputs={
                labour.given_R: (1 - gamma) * labour.given_R,
                labour.given_w: (1 - gamma) * labour.given_w,
            },
        ),
        labour.leisure_for_hours,
    ],
)

exercise_5_2c = taxpayer(
    "bootcamp.exercise-5.2c",
    title="Government spending: market clearing",
    source=BOOTCAMP[5].at("exercise 5.2, part 3"),
    statement=TAXPAYER + labour.FIRM + labour.CLEAR_THE_MARKETS,
    parameters=[beta, delta, rho, alpha, A, gamma, growth.k, labour.given_c.at(0.63)],
    equilibrium=EQUILIBRIUM,
    outputs=labour.market_outputs,
    properties=[
        *labour.markets_clear,
        Property(
            "Output is consumed, invested or taxed.",
            Eq((1 - gamma) * output, c + k_dot + delta * k),
        ),
    ],
    mistakes=[as_if_untaxed, labour.leisure_for_hours],
)

exercise_5_2d = taxpayer(
    "bootcamp.exercise-5.2d",
    title="Government spending: the steady state",
    source=BOOTCAMP[5].at("exercise 5.2, part 4"),
    statement=TAXPAYER + labour.FIRM + "    Find the steady state.",
    parameters=[beta, delta, rho, alpha, A, gamma],
    requires=something_is_left,
    equilibrium=EQUILIBRIUM,
    outputs=labour.steady_outputs,
    errata=[
        Erratum(
            kind="ill-posed",
            printed=r"The household's constraints include $T = \gamma Y$.",
            correct="It must be said whether the household takes the tax as given. Here it does.",
            why=r"Read as a tax on its own income, the rule changes the Euler equation, and hours "
            r"then do not depend on $\gamma$; taken as given, they rise with it.",
            claim=Eq((1 - gamma) * R, rho + delta),
        )
    ],
    mistakes=[
        as_if_untaxed,
        Mistake(DISTORTING, taxed_at_the_margin),
    ],
)

exercise_5_2e = taxpayer(
    "bootcamp.exercise-5.2e",
    title="Government spending and the desire to work",
    source=BOOTCAMP[5].at("exercise 5.2, part 5"),
    statement=TAXPAYER
    + labour.FIRM
    + r"""
    Find the derivative of steady-state hours with respect to $\gamma$.
    """,
    parameters=[beta, delta, rho, alpha, A, gamma],
    requires=something_is_left,
    equilibrium=EQUILIBRIUM,
    slopes={"dl_dgamma": (l, gamma)},
    outputs={"dl_dgamma": "the derivative of steady-state hours in gamma"},
    trials=4,
    properties=[
        Property(
            "Spending makes the household poorer, so it works more.", lambda p, a: a.dl_dgamma > 0
        ),
        Property(
            "The derivative predicts the effect of a small change.",
            lambda p, a, solve: close(
                solve(gamma=p.gamma + 1e-6).l_steady - a.l_steady, 1e-6 * a.dl_dgamma, 1e-3
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "Hours would not respond to a tax on income; this one is taken as given.",
            {"dl_dgamma": 0},
        )
    ],
)
