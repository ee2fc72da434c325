"""Exercise 5.3: investment with adjustment costs."""

from functools import partial

from sympy import Eq

from oracle.case import Mistake, Output, Property, positive, real, unknowns
from oracle.families import OptimalControl
from oracle_cases.bootcamp.optimal_control import growth
from oracle_cases.sources import BOOTCAMP

alpha = growth.alpha.at(0.37)
r = positive("r", 0.061, draw=(0.03, 0.12), about="the interest rate")
chi = positive("chi", 2.7, draw=(0.5, 8), about="the size of adjustment costs")
given_k = growth.k.at(11.3, draw=(2, 30))
given_i = real("i", 0.83, draw=(-1, 2), about="investment")
given_q = real("q", 1.31, draw=(0.6, 2), about="the current-value costate")
k0 = positive("k0", 9.0, draw=(4, 30), about="capital at time 0")

[k] = unknowns("k", positive=True)
i, q, H, H_i, H_k, q_dot = unknowns("i q H H_i H_k q_dot")
small, large = unknowns("eigenvalue_small eigenvalue_large")

FIRM = r"""
    A firm maximises $\int_0^\infty e^{-r t} [k^\alpha - i - \chi i^2 / (2k)] \, dt$ subject to
    $\dot k = i$, where investment $i$ may be negative. Its current-value Hamiltonian $H$ is cash
    flow plus the costate $q$ times $\dot k$.
"""
firm = partial(
    OptimalControl,
    reward=k**alpha - i - chi * i**2 / (2 * k),
    law={k: i},
    discount_rate=r,
)
CHEAPER_TO_ADJUST = "More capital also lowers the cost of adjustment: that term is missing."
lost_half = Mistake("The factor of one half in the cost is lost.", inputs={chi: 2 * chi})

exercise_5_3a = firm(
    "bootcamp.exercise-5.3a",
    title="Adjustment costs: the Hamiltonian",
    source=BOOTCAMP[5].at("exercise 5.3, part 1"),
    statement=FIRM + "    Evaluate $H$ and its partial derivatives at the given point.",
    parameters=[alpha, r, chi, given_k, given_i, given_q],
    outputs={
        "H": "the current-value Hamiltonian",
        "H_i": "its partial derivative in i",
        "H_k": "its partial derivative in k",
    },
    properties=[
        Property(
            "Everything but output has constant returns in k and i, so Euler's theorem applies.",
            Eq(H, i * H_i + k * H_k + (1 - alpha) * k**alpha),
        )
    ],
    mistakes=[Mistake(CHEAPER_TO_ADJUST, {H_k: alpha * k ** (alpha - 1)}), lost_half],
)

exercise_5_3b = firm(
    "bootcamp.exercise-5.3b",
    title="Adjustment costs: Tobin's q",
    source=BOOTCAMP[5].at("exercise 5.3, part 2"),
    statement=FIRM + "    Find optimal investment, and the rate of change of $q$, at $(k, q)$.",
    parameters=[alpha, r, chi, given_k, given_q],
    outputs={"i": "optimal investment", "q_dot": "the rate of change of q"},
    properties=[
        Property("The marginal cost of investing equals q.", Eq(1 + chi * i / k, q)),
        Property(
            "A unit of capital earns the interest rate, in cash flow and capital gain.",
            Eq(r * q, alpha * k ** (alpha - 1) + chi * (i / k) ** 2 / 2 + q_dot),
        ),
    ],
    mistakes=[
        Mistake(CHEAPER_TO_ADJUST, {q_dot: r * q - alpha * k ** (alpha - 1)}),
        Mistake("This is the equation of a present-value costate.", {q_dot: q_dot - r * q}),
        lost_half,
    ],
)

exercise_5_3c = firm(
    "bootcamp.exercise-5.3c",
    title="Adjustment costs: the steady state",
    source=BOOTCAMP[5].at("exercise 5.3, part 3"),
    statement=FIRM + "    Find the steady state, and the eigenvalues of the $(k, q)$ system there.",
    parameters=[alpha, r, chi],
    outputs={
        "k": Output("steady-state capital", "k_steady"),
        "q": Output("the steady-state costate", "q_steady"),
        "i": Output("steady-state investment", "i_steady"),
        "eigenvalue_small": "the lower eigenvalue, with its sign",
        "eigenvalue_large": "the higher eigenvalue",
    },
    properties=[
        Property("The eigenvalues sum to the discount rate.", Eq(small + large, r)),
        Property("The steady state is a saddle.", small * large < 0),
    ],
    mistakes=[
        lost_half,
    ],
)

investment_saddle_path = firm(
    "bootcamp.investment-saddle-path",
    title="Adjustment costs: the saddle path",
    source=BOOTCAMP[5].at("exercise 5.3"),
    statement=FIRM
    + """
    Find the optimal path from capital $k_0$ numerically, to within 0.1%. Give $q$ and investment at
    time 0, and capital at time $t$.
    """,
    parameters=[alpha, r, chi, k0, growth.t],
    start={k: k0},
    time=growth.t,
    outputs={
        "q_initial": "the costate at time 0",
        "i_initial": Output("investment at time 0", atol=2e-3),
        "k_later": "capital at time t",
    },
    rtol=2e-3,
    examples=10,
    trials=4,
    timeout=120,
    properties=[
        Property(
            "Capital moves the way that q points: up if q is above one.",
            lambda p, a: (a.k_later - p.k0) * (a.q_initial - 1) >= 0,
        )
    ],
    mistakes=[lost_half],
)
