"""Saving through resources, technology and aspirations (Exercises 2.9, 2.10 and 2.18)."""

from functools import partial

from sympy import Eq, log

from oracle.case import Erratum, Mistake, Output, Property, close, nonnegative, positive, unknowns
from oracle.families import ConstrainedOptimum
from oracle_cases.bootcamp.optimisation.household import R, beta, r, w
from oracle_cases.sources import BOOTCAMP

CHAPTER = BOOTCAMP[2]
c, d = unknowns("c d", positive=True)

delta = positive("delta", 1.2, draw=(1.05, 2), about="the growth rate of a small stock")
gamma = positive("gamma", 0.35, draw=(0.1, 0.5), about="how crowding slows growth")
p = positive("p", 1.15, draw=(0.8, 1.2), about="the stock's price now")
p_next = positive("p_next", 1.27, draw=(1.2, 1.6), about="the stock's price next period")
q = positive("q", 0.88, draw=(0.5, 1.5), about="the price of the harvest")
X = nonnegative("X", 0.9, draw=(0.1, 0.9), about="the harvest")
stock, next_stock = unknowns("R R_next", positive=True)
k, young, old, growth = unknowns("k multiplier_1 multiplier_2 multiplier_3")

exercise_2_9 = ConstrainedOptimum(
    "bootcamp.exercise-2.9",
    title="Holding a renewable resource",
    source=CHAPTER.at("Exercise 2.9"),
    statement=r"""
        A young household buys a stock $R$ of a resource, sells the given harvest $X$, and saves $k$
        (of either sign), so that $c + k + pR = qX + w$. The stock grows to
        $R_{\text{next}} = R + \delta R - \gamma R^2 - X$, and the old household consumes
        $d = (1 + r)k + p_{\text{next}} R_{\text{next}}$. Maximise $\ln c + \beta \ln d$, where both
        stocks are positive. Find the optimal $R$, $R_{\text{next}}$, $c$, $d$ and $k$. At which
        price $q$ would the first-order condition for $X$ hold too?
    """,
    parameters=[beta, delta, gamma, r.at(0.37, draw=(0, 0.5)), w.at(4.1), p, p_next, q, X],
    maximise=log(c) + beta * log(d),
    subject_to=[
        Eq(c + k + p * stock, q * X + w),
        Eq(d - (1 + r) * k - p_next * next_stock, 0),
        Eq(next_stock - stock - delta * stock + gamma * stock**2, -X),
    ],
    outputs={
        stock: "the stock that is bought",
        next_stock: "the stock next period",
        c: "consumption when young",
        d: "consumption when old",
        k: "saving",
        "q_indifferent": Output("that price of the harvest", of=growth / young),
    },
    properties=[
        Property(
            "The resource earns the same return as saving.",
            Eq(p_next * (1 + delta - 2 * gamma * stock), p * (1 + r)),
        ),
        Property(
            "At that price a larger harvest neither helps nor hurts.",
            lambda p, a, solve: close(*(solve(q=a.q_indifferent, X=x * p.X).c for x in (0.5, 1))),
        ),
    ],
    mistakes=[
        Mistake(
            "You count the stock's growth, but not the stock itself.", inputs={delta: delta - 1}
        ),
        Mistake("You leave next period's price undiscounted.", {"q_indifferent": p_next}),
    ],
)

gamma = positive("gamma", 1.6, draw=(1, 3), about="the productivity of capital")
k0 = positive("k0", 2.3, draw=(0.5, 4), about="initial capital")
lam = positive("lam", 0.7, draw=(0.3, 2), about="the cost of a unit of technology")
a = positive("a", 0.27, draw=(0.1, 3), also=[1.45], about="the productivity of technology")
c0, k1, c1 = unknowns("c0 k1 c1", positive=True)
(k_e,) = unknowns("k_e", nonnegative=True)

COUNTRY = r"""
    A country maximises $\ln c_0 + \beta \ln c_1$. It divides its output between consumption,
    capital and a new technology $k_e \ge 0$: $c_0 + k_1 + \lambda k_e = \gamma k_0$. Next period it
    consumes $c_1 = (a k_e + 1) \gamma k_1$.
"""
country = partial(
    ConstrainedOptimum,
    maximise=log(c0) + beta * log(c1),
    subject_to=[Eq(c0 + k1 + lam * k_e, gamma * k0), Eq(c1, (a * k_e + 1) * gamma * k1)],
    thresholds={"a_threshold": (a, k_e)},
    trials=12,
)

patience = beta.at(0.83, about="the discount factor")

exercise_2_10_1 = country(
    "bootcamp.exercise-2.10-1",
    title="Investing in a new technology",
    source=CHAPTER.at("Exercise 2.10(1)"),
    statement=f"{COUNTRY}\n    Find its plan. Above which value of $a$ does it invest in the "
    "technology?",
    parameters=[patience, gamma, k0, lam, a],
    outputs={
        c0: "consumption now",
        k1: "ordinary capital",
        k_e: "the new technology",
        c1: "consumption next period",
        "a_threshold": "the value of $a$ above which $k_e > 0$",
    },
)

exercise_2_10_2 = country(
    "bootcamp.exercise-2.10-2",
    title="The gain from a new technology",
    source=CHAPTER.at("Exercise 2.10(2)"),
    statement=f"""{COUNTRY}
    Find its maximised utility without access to the technology, and with it. Above which value of
    $a$ is access strictly better?
    """,
    parameters=[patience, gamma, k0, lam, a.at(1.45, also=[0.27])],
    alternatives={"without": {"subject_to": [Eq(c0 + k1, gamma * k0), Eq(c1, gamma * k1)]}},
    outputs={
        "value_without": "maximised utility without the technology",
        "value_with": Output("maximised utility with access to it", of="value"),
        "a_threshold": "the value of $a$ above which access is strictly better",
    },
    properties=[
        Property(
            "Access is strictly better above the threshold, and makes no difference below it.",
            lambda p, a: (
                a.value_with > a.value_without
                if p.a > a.a_threshold
                else close(a.value_with, a.value_without)
            ),
        )
    ],
)

theta = nonnegative("theta", 0.41, draw=(0.1, 0.9), about="the strength of aspirations")
a = nonnegative("a", 1.3, draw=(0.1 * w, w), about="what the parents consumed when young")
(s,) = unknowns("s")

exercise_2_18_1 = ConstrainedOptimum(
    "bootcamp.exercise-2.18-1",
    title="Saving with inherited aspirations",
    source=CHAPTER.at("Exercise 2.18(1)"),
    statement=r"""
        A household maximises $\ln(c - \theta a) + \beta \ln d$ subject to $c + s = w$ and $d = Rs$.
        Find its saving.
    """,
    instructor_note="The source gives no budget for old age. We take $d = Rs$.",
    parameters=[beta.at(0.62), theta, w, a, R],
    requires={w > theta * a: "the wage cannot cover the household's aspirations"},
    maximise=log(c - theta * a) + beta * log(d),
    subject_to=[Eq(c + s, w), Eq(d, R * s)],
    outputs={s: "saving"},
    errata=[
        Erratum(
            kind="ill-posed",
            printed="The only budget constraint is $c_t + s_t = w_t$.",
            correct="The budget of the old, $d_{t+1} = R_{t+1} s_t$, is needed too.",
            why="Without it nothing limits old-age consumption, and saving has no purpose.",
        )
    ],
    mistakes=[Mistake("You leave out the household's aspirations.", inputs={theta: 0})],
)
