"""Euler equations, by the Lagrangian and by the envelope theorem (sections 4.1 to 4.3)."""

from sympy import Eq, log

from oracle.case import Erratum, Mistake, Output, Property, positive, unknowns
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
    modest_alpha,
    not_logarithmic,
    r,
    sigma,
)
from oracle_cases.sources import BOOTCAMP

k_next = positive("k_next", 2.7, draw=(0.5, 8), about="next period's capital")
c_growth, multiplier_ratio, k_steady, c_steady, assets = unknowns(
    "c_growth multiplier_ratio k_steady c_steady a", positive=True
)
marginal_utility, V_steady, V_prime_steady = unknowns("marginal_utility V_steady V_prime_steady")

ramsey = capital**alpha + (1 - delta) * capital
ramsey_return = alpha * k_next ** (alpha - 1) + 1 - delta
ratio = {"c_growth": "the ratio c_{t+1} / c_t (a gross ratio, not a net rate)"}

as_if_logarithmic = Mistake(
    "Risk aversion has no effect here, as if utility were logarithmic.", {c_growth: c_growth**sigma}
)

ramsey_lagrangian = Bellman(
    "bootcamp.ramsey-lagrangian",
    title="The Ramsey model by the Lagrangian",
    source=BOOTCAMP[4].at("sections 4.1 and 4.2"),
    statement=r"""
        A household maximises $\sum_t \beta^t \ln c_t$ subject to
        $k_{t+1} = f(k_t) + (1-\delta) k_t - c_t$; take $f(k) = k^\alpha$. Put a present-value
        multiplier $\lambda_t$ on the constraint of date $t$. Derive the Euler equation. Find
        $c_{t+1} / c_t$ and $\lambda_{t+1} / \lambda_t$ where $k_{t+1}$ is `k_next`, and find the
        steady state.
    """,
    parameters=[modest_alpha, beta.at(0.96), delta.at(0.08), k_next],
    reward=log(c),
    law={capital: ramsey - c},
    discount=beta,
    outputs=ratio
    | {
        "multiplier_ratio": "lambda_{t+1} / lambda_t",
        "k_steady": "steady-state capital",
        "c_steady": "steady-state consumption",
    },
    printed={c_growth: beta * ramsey_return, multiplier_ratio: 1 / ramsey_return},
    errata=[
        Erratum(
            kind="wrong",
            printed=r"Sufficiency needs $\beta^t u'(c_t) k_{t+1} = 0$ at every date.",
            correct="Only the limit of that product is zero.",
            why="Capital and marginal utility are both positive all along the optimal path.",
            claim=Eq(k_steady / c_steady, 0, evaluate=False),
        )
    ],
    properties=[
        Property(
            "A multiplier is discounted marginal utility.", Eq(multiplier_ratio * c_growth, beta)
        ),
        Property(
            "Steady consumption is output less depreciation.",
            Eq(c_steady, k_steady**alpha - delta * k_steady),
        ),
    ],
)

ramsey_bellman = Bellman(
    "bootcamp.ramsey-bellman",
    title="The Ramsey model by the Bellman equation",
    source=BOOTCAMP[4].at("section 4.3"),
    statement=r"""
        Let $V(k) = \max_{k'} u(f(k) + (1-\delta) k - k') + \beta V(k')$; take
        $u(c) = c^{1-\sigma} / (1-\sigma)$ and $f(k) = k^\alpha$. Derive the Euler equation with the
        envelope theorem, and find $c_{t+1} / c_t$ where $k_{t+1}$ is `k_next`. Then find $V$ and
        its slope at the steady state.
    """,
    parameters=[modest_alpha, beta.at(0.96), delta.at(0.08), sigma.at(1.6), k_next],
    requires=not_logarithmic,
    draw_if=[clear_of_log_utility],
    reward=crra,
    law={capital: ramsey - c},
    discount=beta,
    outputs=ratio
    | {
        "V_steady": "the value function at steady-state capital",
        "V_prime_steady": Output("its derivative there", "V_k_steady"),
    },
    printed={c_growth: (beta * ramsey_return) ** (1 / sigma)},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$V(k_t)$ is a sum from date 0, and equation (4.5) has no maximum.",
            correct=r"$V(k_t) = \max \sum_{s \ge t} \beta^{s-t} u(c_s) = \max u(c_t) + "
            r"\beta V(k_{t+1})$.",
            why="The value counts utility from its own date on, under the best choice.",
        ),
        Erratum(
            kind="misprint",
            printed=r"The first-order condition begins with $\partial u(k_{t+1}) / "
            r"\partial k_{t+1}$.",
            correct=r"It begins with $-u'(c_t)$.",
            why="Utility is of consumption, which falls as saving rises.",
            claim=Eq(k_steady**-sigma + beta * V_prime_steady, 0),
        ),
        Erratum(
            kind="damaged copy",
            printed=r"Transversality is written with $k_{T+T}$.",
            correct=r"$\lim_{T \to \infty} \beta^T u'(c_T) k_{T+1} = 0$.",
            why="The stock left after date $T$ is meant. A 1 in small type is easily read as a "
            "$T$.",
        ),
    ],
    properties=[
        Property(
            "At the steady state, value and slope belong to the same consumption.",
            Eq((1 - beta) * (1 - sigma) * V_steady, (beta * V_prime_steady) ** (1 - 1 / sigma)),
        ),
    ],
    mistakes=[
        as_if_logarithmic,
        Mistake(
            "The slope is marginal utility alone: a unit of capital also earns its return.",
            {V_prime_steady: beta * V_prime_steady},
        ),
    ],
)

exercise_4_1a = Bellman(
    "bootcamp.exercise-4.1a",
    title="Euler equation of a CRRA saver",
    source=BOOTCAMP[4].at("exercise 4.1, part 1"),
    statement=r"""
        A saver maximises $\sum_t \beta^t c_t^{1-\sigma} / (1-\sigma)$ subject to
        $a_{t+1} = (1+r) a_t - c_t$. Find the growth of consumption from the Euler equation.
    """,
    parameters=[beta, r, sigma],
    draw_if=[clear_of_log_utility, beta * (1 + r) ** (1 - sigma) < 0.98],
    reward=crra,
    law={assets: (1 + r) * assets - c},
    discount=beta,
    outputs=ratio,
    mistakes=[
        as_if_logarithmic,
        Mistake("The exponent is inverted.", {c_growth: c_growth ** (sigma**2)}),
    ],
)

exercise_4_1b = Bellman(
    "bootcamp.exercise-4.1b",
    title="Euler equation of the Brock–Mirman model",
    source=BOOTCAMP[4].at("exercise 4.1, part 2"),
    statement=r"""
        A planner maximises $\sum_t \beta^t \ln c_t$ subject to $k_{t+1} = A k_t^\alpha - c_t$. Find
        the growth of consumption from the Euler equation, where $k_{t+1}$ is `k_next`.
    """,
    parameters=[alpha, beta, A, k_next.at(0.21, draw=(0.1, 2))],
    reward=log(c),
    law={capital: A * capital**alpha - c},
    discount=beta,
    outputs=ratio,
    mistakes=[
        Mistake(
            "The return is the marginal product, not the average.", {c_growth: c_growth / alpha}
        ),
    ],
)

exercise_4_1c = Bellman(
    "bootcamp.exercise-4.1c",
    title="Euler equation of the Ramsey–Cass–Koopmans model",
    source=BOOTCAMP[4].at("exercise 4.1, part 3"),
    statement=r"""
        A planner maximises $\sum_t \beta^t \ln c_t$ subject to
        $k_{t+1} = A k_t^\alpha + (1-\delta) k_t - c_t$. Find the growth of consumption from the
        Euler equation, where $k_{t+1}$ is `k_next`.
    """,
    parameters=[modest_alpha.at(0.31), beta, A, delta, k_next.at(3.3)],
    reward=log(c),
    law={capital: A * capital**alpha + (1 - delta) * capital - c},
    discount=beta,
    outputs=ratio,
)

exercise_4_1d = Bellman(
    "bootcamp.exercise-4.1d",
    title="Euler equation with habit persistence",
    source=BOOTCAMP[4].at("exercise 4.1, part 4"),
    statement=r"""
        A planner maximises $\sum_t \beta^t (\ln c_t + \gamma \ln c_{t-1})$ subject to
        $k_{t+1} = A k_t^\alpha - c_t$. Find the marginal lifetime utility of $c_t$ where it equals
        `c`, and the growth of consumption from the Euler equation where $k_{t+1}$ is `k_next`.
    """,
    parameters=[
        alpha,
        beta,
        A,
        gamma,
        k_next.at(0.23, draw=(0.1, 2)),
        positive("c", 0.61, draw=(0.2, 3), about="this period's consumption"),
    ],
    reward=log(c) + gamma * log(c_last),
    law={capital: A * capital**alpha - c, c_last: c},
    discount=beta,
    outputs=ratio
    | {"marginal_utility": "the derivative of lifetime utility in c_t, in the utility of date t"},
    properties=[
        Property(
            "The habit makes consumption worth more than its own period's utility.",
            marginal_utility * c > 1,
        ),
    ],
    mistakes=[
        Mistake("Today's consumption also enters tomorrow's utility.", {marginal_utility: 1 / c}),
        Mistake("Tomorrow's habit term is not discounted.", {marginal_utility: (1 + gamma) / c}),
    ],
)
