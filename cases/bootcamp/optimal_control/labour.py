"""Exercise 5.1: elastic labour supply."""

from functools import partial

from sympy import Eq, log

from oracle.case import Erratum, Mistake, Output, Property, between, positive, real, unknowns
from oracle.families import OptimalControl
from oracle_cases.bootcamp.optimal_control import growth
from oracle_cases.bootcamp.optimal_control.growth import A, alpha, delta, rho
from oracle_cases.sources import BOOTCAMP

beta = positive("beta", 1.45, draw=(0.5, 2.5), about="the weight of leisure")
# The point at which a part of the exercise is evaluated.
given_R = real("R", 0.131, draw=(0.03, 0.25), about="the rental rate")
given_w = positive("w", 1.77, draw=(1, 3), about="the wage")
given_c = growth.c.at(0.71, draw=(0.2, 1.2))
given_l = between("l", 0, 1, default=0.37, draw=(0.1, 0.8), about="hours")
given_q = real("q", 1.29, draw=(0.5, 3), about="the current-value costate")
POINT = [given_R, given_w, growth.k, given_c, given_l, given_q]

k, c, l, R, w, y = unknowns("k c l R w y", positive=True)
q, H, H_c, H_l, H_k, c_growth, k_dot = unknowns("q H H_c H_l H_k c_growth k_dot")
output = A * k**alpha * l ** (1 - alpha)

HOUSEHOLD = r"""
    A household maximises $\int_0^\infty e^{-\rho t} [\ln c + \beta \ln(1 - l)] \, dt$ subject to
    $\dot k = R k + w l - c - \delta k$, taking the rental rate $R$ and the wage $w$ as given.
"""
FIRM = r"""    A competitive firm produces $y = A k^\alpha l^{1-\alpha}$.
"""
utility = log(c) + beta * log(1 - l)
saving = R * k + w * l - c - delta * k
PRICES = {R: alpha * output / k, w: (1 - alpha) * output / l, y: output}
household = partial(
    OptimalControl, reward=utility, choose=[c, l], law={k: saving}, discount_rate=rho
)

# The parts, which exercise 5.2 repeats.

WRITE_THE_HAMILTONIAN = r"""    Form the current-value Hamiltonian $H$: utility plus the costate $q$
    times $\dot k$. Evaluate it and its partial derivatives at the given point.
"""
hamiltonian_outputs = {
    "H": "the current-value Hamiltonian",
    **{f"H_{x}": f"its partial derivative in {x}" for x in "clk"},
}
hamiltonian_properties = [
    Property(
        "Hours are worth their wage in consumption, less the leisure that they cost.",
        Eq(H_l + w * H_c, w / c - beta / (1 - l)),
    ),
    Property("Capital is worth its net return.", Eq(H_k, q * (R - delta))),
]
leisure_sign = Mistake(
    "More hours mean less leisure: check the sign of that derivative.",
    {H_l: H_l + 2 * beta / (1 - l)},
)

FIND_THE_EULER_EQUATION = """    Find the growth of consumption at the rental rate $R$, and the
    hours supplied at the wage $w$ and consumption $c$.
"""
wants_to_work = {beta * given_c < given_w: "the household would not work otherwise"}
euler_outputs = {
    "c_growth": "the rate of change of consumption, divided by its level",
    "l": "hours supplied",
}
euler_properties = [
    Property("The wage is the rate of substitution for leisure.", Eq(w, beta * c / (1 - l))),
    Property("Consumption grows at the net return less impatience.", Eq(c_growth + rho, R - delta)),
]
leisure_for_hours = Mistake("This is leisure, not hours.", {l: 1 - l})

CLEAR_THE_MARKETS = r"""
    Given capital $k$ and consumption $c$, find the hours $l$ and the prices $R$ and $w$ that clear
    the factor markets, and $\dot k$. Hours have to be found numerically.
"""
market_outputs = {
    "l": "equilibrium hours",
    "R": "the rental rate",
    "w": "the wage",
    "k_dot": "the rate of change of capital",
}
markets_clear = [
    Property("The household wants to work these hours.", Eq(w * (1 - l), beta * c)),
    Property(
        "Factors earn their marginal products.",
        [Eq(R * k, alpha * output), Eq(w * l, (1 - alpha) * output)],
    ),
]

steady_outputs = {
    name: Output(f"steady-state {about}", f"{name}_steady")
    for name, about in {
        "k": "capital",
        "l": "hours",
        "c": "consumption",
        "y": "output",
        "R": "rental rate",
        "w": "wage",
    }.items()
}

exercise_5_1a = household(
    "bootcamp.exercise-5.1a",
    title="Elastic labour: the Hamiltonian",
    source=BOOTCAMP[5].at("exercise 5.1, part 1"),
    statement=HOUSEHOLD + WRITE_THE_HAMILTONIAN,
    parameters=[beta, delta, rho, *POINT],
    outputs=hamiltonian_outputs,
    properties=hamiltonian_properties,
    mistakes=[leisure_sign],
)

exercise_5_1b = household(
    "bootcamp.exercise-5.1b",
    title="Elastic labour: the Euler equation",
    source=BOOTCAMP[5].at("exercise 5.1, part 2"),
    statement=HOUSEHOLD + FIND_THE_EULER_EQUATION,
    parameters=[beta, delta, rho, given_R, given_w, given_c],
    requires=wants_to_work,
    outputs=euler_outputs,
    properties=euler_properties,
    mistakes=[leisure_for_hours],
)

exercise_5_1c = household(
    "bootcamp.exercise-5.1c",
    title="Elastic labour: market clearing",
    source=BOOTCAMP[5].at("exercise 5.1, part 3"),
    statement=HOUSEHOLD + FIRM + CLEAR_THE_MARKETS,
    parameters=[beta, delta, rho, alpha, A, growth.k, given_c],
    equilibrium=PRICES,
    outputs=market_outputs,
    errata=[
        Erratum(
            kind="misprint",
            printed=r"The firm maximises $y = f(k) = A k^\alpha l^{1-\alpha} - R k - w l$.",
            correct=r"That is its profit. Output is $y = A k^\alpha l^{1-\alpha}$.",
            why="At competitive prices the printed expression is zero.",
            claim=Eq(output, output - R * k - w * l, evaluate=False),
        )
    ],
    properties=markets_clear,
    mistakes=[leisure_for_hours],
)

exercise_5_1d = household(
    "bootcamp.exercise-5.1d",
    title="Elastic labour: the steady state",
    source=BOOTCAMP[5].at("exercise 5.1, part 4"),
    statement=HOUSEHOLD + FIRM + "    Find the steady state.",
    parameters=[beta, delta, rho, alpha, A],
    equilibrium=PRICES,
    outputs=steady_outputs,
)
