"""Capital per worker when parents choose how many children to have (Exercise 2.16 and §B.1)."""

from functools import partial

from sympy import And, Eq, log

from oracle.case import Flag, Mistake, Output, Property, close, integer, positive, unknowns
from oracle.families import DifferenceEquation
from oracle_cases.bootcamp.overlapping_generations.markets import (
    alpha,
    beta,
    competitive_wage,
    gamma,
    k,
    optimal,
    phi,
    w,
)
from oracle_cases.sources import BOOTCAMP

c, s, n, k_next = unknowns("c s n k_next", positive=True)
slope, s_over_k, w_over_k = unknowns("slope s_over_k w_over_k")
k0 = positive("k0", 0.47, draw=(0.01, 3), about="capital per worker in period 0")
trial = positive("k", 0.63, draw=(0.01, 3), about="capital per worker")
t = integer("t", 3, draw=(1, 8), about="the period")
TASTES = [alpha, beta, gamma, phi]

ECONOMY = r"""
    A young household earns the wage $w_t$, and chooses its saving $s_t$ and its number of children
    $n_t$ to maximise $\ln c_t + \beta \ln(R_{t+1} s_t) + \gamma \ln n_t$, where
    $c_t = w_t (1 - \phi n_t) - s_t$. Competitive firms produce $f(k_t) = k_t^\alpha$ per worker.
    Capital and labour move as $K_{t+1} = s_t L_t$ and $L_{t+1} = (1 + n_t) L_t$, and $k = K / L$.

    """
# The return R adds a constant to utility, so it changes no choice.
UTILITY = log(c) + beta * log(s) + gamma * log(n)
EQUILIBRIUM = [*optimal([c, s, n], UTILITY, w * (1 - phi * n) - s - c), competitive_wage(k**alpha)]
NEXT_K = s / (1 + n)
_economy = partial(DifferenceEquation, parameters=TASTES, law={k: NEXT_K}, where=EQUILIBRIUM)
NO_CHILDREN = Mistake(
    "Children are left out: they cost time, and they add to labour.", inputs={gamma: 0}
)

law_of_motion = _economy(
    "bootcamp.exercise-2.16-dynamics-1",
    title="Endogenous fertility: the law of motion",
    source=BOOTCAMP[2].at("Exercise 2.16, dynamics (1)"),
    statement=ECONOMY + "Write $k_{t+1}$ as a function of $k_t$, and evaluate it at $k_0$.",
    parameters=[*TASTES, k0],
    start={k: k0},
    outputs=["law_of_motion", "k_next"],
    mistakes=[
        Mistake("Check the factor by which labour grows: it is not n alone.", {k_next: s / n}),
        Mistake("Saving is not spread over the next generation's workers.", {k_next: s}),
    ],
)

steady_state = _economy(
    "bootcamp.exercise-2.16-dynamics-5",
    title="Endogenous fertility: the steady state",
    source=BOOTCAMP[2].at("Exercise 2.16, dynamics (5)"),
    statement=ECONOMY + "Find the positive steady state of $k$.",
    outputs={"k_star": Output(of="k_steady")},
    mistakes=[NO_CHILDREN],
)

stability = _economy(
    "bootcamp.exercise-2.16-dynamics-6",
    title="Endogenous fertility: stability",
    source=BOOTCAMP[2].at("Exercise 2.16, dynamics (6)"),
    statement=ECONOMY
    + "Find $dk_{t+1} / dk_t$ at the positive steady state, and say whether that state is stable.",
    outputs=["slope", "verdict"],
    drawing="cobweb",
)

simulation = _economy(
    "bootcamp.exercise-2.16-dynamics-7",
    title="Endogenous fertility: a simulation",
    source=BOOTCAMP[2].at("Exercise 2.16, dynamics (7)"),
    statement=ECONOMY
    + r"""Find the positive steady state of $k$, its derivative with respect to $\phi$, and $k_t$ on
    the path from $k_0$. Give fertility, and saving as a share of the wage.""",
    instructor_note=r"The source suggests $\beta = 0.99^{120}$, $\gamma = 0.271$ and "
    r"$\phi = 0.15$, and leaves $\alpha$ open.",
    parameters=[
        alpha.at(0.33),
        beta.at(0.2993803913123313),
        gamma.at(0.271),
        phi.at(0.15),
        k0.at(0.2),
        t,
    ],
    start={k: k0},
    time=t,
    outputs=[
        {"k_star": Output(of="k_steady")},
        "dk_dphi",
        "k_t",
        {"n": "fertility", "saving_share": Output("saving as a share of the wage", s / w)},
    ],
    properties=[
        Property(
            "Saving and children take shares of the wage in proportion to their weights in "
            "utility.",
            lambda p, a: close(a.saving_share / p.beta, p.phi * a.n / p.gamma),
        )
    ],
    drawing="time path",
)

olg_saving_bound = _economy(
    "bootcamp.olg-saving-bound",
    title="Endogenous fertility: saving and the wage",
    source=BOOTCAMP["B"].at("§B.1"),
    statement=ECONOMY
    + "At a given $k$, find $s / k$, $w / k$ and next period's $k$. Does $0 < s / k < w / k$ hold?",
    parameters=[alpha.at(0.29), beta.at(0.57), gamma.at(0.22), phi.at(0.17), trial],
    start={k: trial},
    outputs=[
        "k_next",
        {
            s_over_k: Output("saving over capital per worker", s / trial),
            w_over_k: Output("the wage over capital per worker", w / trial),
            "bound_holds": Output("whether 0 < s/k < w/k", And(s > 0, s < w), kind=Flag()),
        },
    ],
    printed={s_over_k: beta / (1 + beta + gamma) * w / trial, "bound_holds": 1},
    properties=[
        Property(
            "The wage and capital's marginal product exhaust output.",
            Eq(w_over_k + alpha * trial ** (alpha - 1), trial ** (alpha - 1)),
        )
    ],
    mistakes=[NO_CHILDREN],
)
