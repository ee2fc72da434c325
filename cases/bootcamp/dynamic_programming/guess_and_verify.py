"""Exercise 4.2: guesses beyond the Brock–Mirman model, one of which fails."""

from sympy import Eq, exp, log

from oracle.case import (
    Contrast,
    Erratum,
    Flag,
    Mistake,
    Output,
    Property,
    Values,
    positive,
    unknowns,
)
from oracle.families import Bellman
from oracle_cases.bootcamp.dynamic_programming.models import (
    A,
    alpha,
    beta,
    c,
    c_last,
    capital,
    clear_of_log_utility,
    crra,
    delta,
    gamma,
    k,
    k_next,
    modest_alpha,
    near_steady_state,
    not_logarithmic,
    r,
    sigma,
)
from oracle_cases.sources import BOOTCAMP

a = positive("a", 4.3, draw=(0.5, 20), about="this period's assets, before interest")
V_const, V_coef, V_slope, E, F, G, H, I = unknowns("V_const V_coef V_slope E F G H I")
impatience = beta * (1 + r) ** (1 - sigma)


def waiting_never_pays(p: Values, answer: Values) -> Contrast:
    """The erratum's values lie outside the case's domain, so it has no answer to read."""
    gain = (beta * crra.subs(c, 1 + r) / crra.subs(c, 1)).subs({beta: 0.95, r: 0.5, sigma: 0.5})
    what = "the factor by which waiting multiplies utility, at beta = 0.95 and r = sigma = 0.5"
    return Contrast(what, "at most 1", "at most 1" if gain <= 1 else gain)


exercise_4_2a = Bellman(
    "bootcamp.exercise-4.2a",
    title="Guess and verify for a CRRA saver",
    source=BOOTCAMP[4].at("exercise 4.2, part 1"),
    statement=r"""
        A saver maximises $\sum_t \beta^t c_t^{1-\sigma} / (1-\sigma)$ subject to
        $a_{t+1} = (1+r) a_t - c_t$, and may not borrow. Guess that
        $V(a) = V_{const} + V_{coef} \, a^{1-\sigma} / (1-\sigma)$, and find the two constants that
        verify it, and the policy at $a$. Assets have no steady state, so a grid should reach from
        near zero to about $3a$.
    """,
    parameters=[beta, r, sigma, a],
    requires=not_logarithmic | {impatience < 1: "lifetime utility is unbounded otherwise"},
    draw_if=[clear_of_log_utility, impatience < 0.98],
    reward=crra,
    law={a: (1 + r) * a - c},
    discount=beta,
    conjecture={"value": V_const + V_coef * a ** (1 - sigma) / (1 - sigma)},
    outputs={
        "V_const": "the intercept of the value function",
        "V_coef": "the coefficient of a^(1-sigma) / (1-sigma)",
        "c": "consumption at assets a",
        "a_next": "next period's assets, chosen at assets a",
    },
    errata=[
        Erratum(
            kind="ill-posed",
            printed=r"The problem is posed for all $\sigma \ne 1$ and all $\beta$ and $r$ in "
            "(0, 1), with no limit on borrowing.",
            correct=r"It needs a borrowing limit, and $\beta (1+r)^{1-\sigma} < 1$.",
            why=r"At $\beta = 0.95$ and $r = \sigma = 0.5$, putting off all consumption by "
            r"a period "
            "multiplies lifetime utility by 1.16, so no plan is best.",
            claim=waiting_never_pays,
        )
    ],
    properties=[
        Property(
            "The slope of the value function is the marginal utility of a unit with its interest.",
            Eq(V_coef * a**-sigma, (1 + r) * c**-sigma),
        )
    ],
    mistakes=[
        Mistake(
            "Interest is earned before consuming here, not on what is left afterwards.",
            {c: c / (1 + r), V_coef: V_coef * (1 + r) ** (sigma - 1)},
        ),
        Mistake(
            "This is the policy of log utility: risk aversion has no effect.",
            {c: (1 - beta) * (1 + r) * a, "a_next": beta * (1 + r) * a},
        ),
    ],
)

exercise_4_2c = Bellman(
    "bootcamp.exercise-4.2c",
    title="A guess put to the test: partial depreciation",
    source=BOOTCAMP[4].at("exercise 4.2, part 3"),
    statement=r"""
        Let $V(k) = \max \ln c + \beta V(k')$ with $k' = A k^\alpha + (1-\delta) k - c$. Decide
        whether some function $V(k) = E + F \ln k$ solves this equation. Then find the true policy
        and value at $k$, numerically if you must; a grid of 200 points from a quarter of the steady
        state to twice it is accurate enough.
    """,
    parameters=[
        modest_alpha.at(0.31),
        beta,
        A,
        delta.at(0.09, draw=(0.08, 0.5)),
        near_steady_state(2.9, A, delta),
    ],
    also_at=[{delta: 1}],
    reward=log(c),
    law={k: A * k**alpha + (1 - delta) * k - c},
    discount=beta,
    conjecture={"value": E + F * log(k)},
    outputs={
        "conjecture_holds": Output("whether the guess solves the Bellman equation", kind=Flag()),
        "c": "consumption at capital k",
        "k_next": Output("next period's capital, chosen at capital k", rtol=0.015),
        "value": "V(k)",
    },
    examples=10,
    timeout=600,
    errata=[
        Erratum(
            kind="ill-posed",
            printed=r"The guess $V(k) = A + B \ln k$ is to be verified with $0 < \delta < 1$.",
            correct="No such function solves the Bellman equation unless depreciation is full.",
            why=r"The envelope theorem would need $B$ to vary with $k$.",
            claim={"conjecture_holds": 1},
        )
    ],
    mistakes=[
        Mistake(
            "The saving rate of the full-depreciation model does not carry over to this one.",
            {
                k_next: alpha * beta * (A * k**alpha + (1 - delta) * k),
                c: (1 - alpha * beta) * (A * k**alpha + (1 - delta) * k),
            },
        ),
    ],
)

exercise_4_2d = Bellman(
    "bootcamp.exercise-4.2d",
    title="Guess and verify with habit persistence",
    source=BOOTCAMP[4].at("exercise 4.2, part 4"),
    statement=r"""
        A planner maximises $\sum_t \beta^t (\ln c_t + \gamma \ln c_{t-1})$ subject to
        $k_{t+1} = A k_t^\alpha - c_t$. Verify that $V(k, c_{-1}) = E + F \ln k + G \ln c_{-1}$,
        with the policy $\ln k' = I + H \ln k$, and find the five constants.
    """,
    parameters=[alpha, beta, A, gamma],
    also_at=[{alpha: 0.66, beta: 0.955, A: 1.8, gamma: 0.1}],
    reward=log(c) + gamma * log(c_last),
    law={capital: A * capital**alpha - c, c_last: c},
    discount=beta,
    conjecture={"value": E + F * log(capital) + G * log(c_last), log(k_next): I + H * log(capital)},
    outputs={
        "E": "the intercept of the value function",
        "F": "its coefficient of ln k",
        "G": "its coefficient of the logarithm of last period's consumption",
        "I": "the intercept of the policy",
        "H": "its coefficient of ln k",
    },
    properties=[
        Property(
            "The terms in ln k balance in the Bellman equation.",
            Eq(F, alpha * (1 + beta * G) + beta * F * H),
        ),
        Property(
            "The constant terms balance in the Bellman equation.",
            Eq(E, (1 + beta * G) * log(A - exp(I)) + beta * E + beta * F * I),
        ),
    ],
    mistakes=[
        Mistake(
            "Today's consumption is also tomorrow's habit, and so enters the continuation value.",
            {F: F / (1 + beta * gamma), E: E / (1 + beta * gamma)},
        ),
        Mistake("I is the intercept of the logarithm of next capital.", {I: exp(I)}),
    ],
)
