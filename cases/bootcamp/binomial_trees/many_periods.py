"""Trees of any length: European and American options, currencies and dividends."""

import math
from functools import partial

import numpy as np
import sympy as sp
from sympy import Eq, exp, log, sqrt

from oracle import answer
from oracle.case import (
    Count,
    Erratum,
    Mistake,
    Output,
    Property,
    Size,
    Values,
    array,
    between,
    close,
    integer,
    nonnegative,
    positive,
    unknowns,
)
from oracle.families.pricing import S_T, Claim, ContingentClaim, Dividend, T, Tree, sigma
from oracle_cases.bootcamp.binomial_trees.notation import S0, K, d, n, r, u
from oracle_cases.bootcamp.derivatives.vanilla import CALL, PUT
from oracle_cases.sources import BOOTCAMP

call, put, american, european = unknowns("call put american european")
yearly_rate = r.at(0.05, about="the continuous interest rate a year")
dt = positive("dt", 1, draw=(0.25, 1.1), about="the years in one step")
on_the_tree = partial(
    ContingentClaim,
    parameters=[S0.at(50), K.at(52), yearly_rate, u.at(1.2), d.at(0.8), n, dt],
    market=Tree(S0, u, d, r, n, dt),
)

example_9_2 = on_the_tree(
    "bootcamp.example-9.2",
    title="A European put on a tree",
    source=BOOTCAMP[9].at("Example 9.2"),
    statement="""
        A share costs $S_0$, and is multiplied by $u$ or $d$ in each of $n$ steps of `dt` years. The
        continuously compounded interest rate is $r$ a year. Find the price of a European put struck
        at $K$ that expires after the last step, the risk-neutral probability of an up move, and the
        put's two values after the first step. Round nothing on the way.
    """,
    payoff=PUT,
    outputs={
        put: Output("today's price of the put", "price"),
        "q": "the risk-neutral probability of an up move",
        "f_up": "the put's value after one up move",
        "f_down": "its value after one down move",
    },
)

example_9_3 = on_the_tree(
    "bootcamp.example-9.3",
    title="An American put on a tree",
    source=BOOTCAMP[9].at("Example 9.3"),
    statement="""
        A share costs $S_0$, and is multiplied by $u$ or $d$ in each of $n$ steps of `dt` years. The
        continuously compounded interest rate is $r$ a year. An American put struck at $K$ can be
        exercised at every node, today's included. Find its price, its two values after the first
        step, and how much more it is worth than the European put.
    """,
    payoff={"american": Claim(PUT, american=True), "european": PUT},
    outputs={
        put: Output("today's price of the American put", "american"),
        "f_up": Output("its value after one up move, exercised if that is best", "f_up_american"),
        "f_down": Output("the same, after one down move", "f_down_american"),
        "early_exercise_premium": Output("its price less the European put's", american - european),
    },
    properties=[
        Property(
            "An American put is worth at least the European one.",
            lambda p, a: a.early_exercise_premium >= 0,
        ),
        Property(
            "Without its premium, the put is worth what the European one is.",
            lambda p, a: close(
                a.put - a.early_exercise_premium, answer(example_9_2, **p).put, scale=p.K
            ),
        ),
    ],
)

k = integer("k", 4, draw=(0, n), about="a number of up moves")
share, node = unknowns("share node")
prob_k_ups, expected_stock = unknowns("prob_k_ups expected_stock")
# Half-way to its neighbours, in logarithms, lies no other final price.
near_node_k = sp.Lt(
    sp.Abs(log(S_T / S0) - k * log(u) - (n - k) * log(d), evaluate=False),
    log(u / d) / 2,
    evaluate=False,
)


def count_by_combinations(p: Values) -> dict[str, int]:
    paths = [math.comb(p.n, ups) for ups in range(p.n + 1)]
    return {"n_nodes": len(paths), "n_paths": sum(paths)}


def count_by_branching(p: Values) -> dict[str, float]:
    paths = np.ones(1)
    for _ in range(p.n):
        paths = np.convolve(paths, [1, 1])
    return {"n_nodes": paths.size, "n_paths": paths.sum()}


n_period = ContingentClaim(
    "bootcamp.binomial-n-period",
    title="The recombining tree with n periods",
    source=BOOTCAMP[9].at("§9.1.3"),
    statement="""
        A share costs $S_0$, and is multiplied by $u$ or $d$ in each of $n$ periods. Cash earns the
        continuous rate $r$ a period. Price a European call and put struck at $K$. Under the
        risk-neutral measure, find the mean of the final price and the probability of exactly $k$ up
        moves. Count the final prices and the paths. Last, price the call if $n$ were 2.
    """,
    parameters=[
        S0,
        K,
        u.at(1.07),
        d.at(0.95),
        r.at(0.011),
        integer("n", 9, minimum=1, maximum=2000, draw=(2, 20), about="the number of periods"),
        k,
    ],
    market=Tree(S0, u, d, r, n),
    payoff={
        "call": CALL,
        "put": PUT,
        "share": S_T,
        "node": sp.Piecewise((1, near_node_k), (0, True), evaluate=False),
        "call_two_period": Claim(CALL, Tree(S0, u, d, r, 2)),
    },
    exact_route=count_by_combinations,
    numeric_route=count_by_branching,
    outputs={
        call: "today's price of the call",
        put: "today's price of the put",
        expected_stock: Output("the risk-neutral mean of the final price", share * exp(r * n)),
        prob_k_ups: Output("the risk-neutral probability of exactly k up moves", node * exp(r * n)),
        "n_nodes": Output("the number of final prices", kind=Count()),
        "n_paths": Output("the number of paths", kind=Count()),
        "call_two_period": "today's price of the call, if it expired after two periods",
    },
    printed=lambda: {
        expected_stock: S0 * exp(n * r),
        prob_k_ups: sp.binomial(n, k) * (exp(r) - d) ** k * (u - exp(r)) ** (n - k) / (u - d) ** n,
        "n_nodes": n + 1,
        "n_paths": 2**n,
    },
    properties=[
        Property("Put–call parity holds.", Eq(call + K * exp(-r * n), put + S0, evaluate=False))
    ],
    mistakes=[
        Mistake(
            "Your probability is that of one path, but many paths have k up moves.",
            {prob_k_ups: prob_k_ups / sp.binomial(n, k)},
        ),
    ],
)

r_f = r.at(0.031, name="r_f", about="the continuous euro rate a year")
h = T / n
up, down = (exp((r - r_f) * h + sign * sigma * sqrt(h)) for sign in (1, -1))

example_9_4 = ContingentClaim(
    "bootcamp.example-9.4",
    title="An American put on the euro",
    source=BOOTCAMP[9].at("Example 9.4"),
    statement=r"""
        A euro costs $S_0$ dollars, and the continuous rates a year are $r$ on dollars and $r_f$ on
        euros. Price an American put on one euro, struck at $K$ dollars with $T$ years to expiry, on
        a tree of $n$ steps of length $h = T/n$. The factors are
        $u = e^{(r - r_f)h + \sigma\sqrt{h}}$ and $d = e^{(r - r_f)h - \sigma\sqrt{h}}$, and the put
        can be exercised at every node, today's included. Give $u$, $d$, the risk-neutral
        probability of an up move, and the put's price.
    """,
    parameters=[
        S0.at(1.05, draw=(0.7, 1.6), about="dollars for one euro, today"),
        K.at(1.1, draw=(0.9 * S0, 1.4 * S0)),
        r.at(0.055, about="the continuous dollar rate a year"),
        r_f,
        sigma.at(0.1, draw=(0.06, 0.3)),
        T.at(0.5),
        n.at(3),
    ],
    payoff=PUT,
    american=True,
    market=Tree(S0, up, down, r, n, h, r_f),
    outputs={
        "u": Output("the up factor", up, definition=True),
        "d": Output("the down factor", down, definition=True),
        "q": Output("the risk-neutral probability of an up move", may_use={"u": "u", "d": "d"}),
        put: Output("today's price of the put, in dollars", "price"),
    },
    properties=[
        Property(
            "Over the option's life, the tree is centred on the forward rate and has the "
            "variance of the exchange rate.",
            lambda p, a: close(
                [p.n * np.log(a.u * a.d) / 2, p.n * np.log(a.u / a.d) ** 2 / 4],
                [(p.r - p.r_f) * p.T, p.sigma**2 * p.T],
            ),
        ),
        Property(
            "Under the risk-neutral probability, the mean rate at expiry is the forward rate.",
            lambda p, a: close((a.q * a.u + (1 - a.q) * a.d) ** p.n, np.exp((p.r - p.r_f) * p.T)),
        ),
    ],
    mistakes=[
        Mistake("Your dollar and euro rates have changed places.", inputs={r: r_f, r_f: r}),
        Mistake(
            "Your factors have d = 1/u, and the question centres them on the forward rate.",
            lambda p, a: {"u": math.sqrt(a.u / a.d), "d": math.sqrt(a.d / a.u)},
        ),
    ],
)

periods = n.at(3, name="T", draw=(2, 6), about="the number of periods to expiry")
dividend_rate = between(
    "dividend_rate", 0, 1, closed="low", default=0.05, draw=(0.01, 0.1), about="the fraction paid"
)
dividend_time = integer("dividend_time", 2, minimum=1, draw=(1, periods), about="the date of it")

example_9_5 = ContingentClaim(
    "bootcamp.example-9.5",
    title="A call on a share with a proportional dividend",
    source=BOOTCAMP[9].at("Example 9.5"),
    statement="""
        A share costs $S_0$, and is multiplied by $u$ or $d$ in each of $T$ periods. Cash earns the
        continuous rate $r$ a period. At the date `dividend_time`, after its move, the share pays
        out the fraction `dividend_rate` of its price. Find the risk-neutral probability of an up
        move, and the price of a European call struck at $K$ that settles on the price after the
        dividend.
    """,
    parameters=[
        S0.at(100),
        K.at(95),
        u.at(1.1),
        d.at(0.9),
        r.at(0.03),
        periods,
        dividend_rate,
        dividend_time,
    ],
    payoff=CALL,
    market=Tree(S0, u, d, r, periods, dividends=[Dividend(dividend_time, fraction=dividend_rate)]),
    outputs={
        "q": "the risk-neutral probability of an up move",
        call: Output("today's price of the call", "price"),
    },
    properties=[
        Property(
            "The call is worth no more than on a share that pays no dividend.",
            lambda p, a, solve: a.call <= solve(dividend_rate=0.0).call,
        )
    ],
)

D = nonnegative("D", 4, draw=(0.01 * S0, 0.05 * S0), about="each cash dividend")
dividend_times = array(
    "dividend_times",
    [1, 2],
    draw=lambda draw, p: [t for t in range(1, p.T + 1) if draw.whole(0, 2) < 2] or [p.T],
    shape=(Size("m", draw=(1, 4), minimum=0),),
    entries="count",
    form="increasing",
    about="the dates at which it is paid",
)

exercise_9_1: ContingentClaim = ContingentClaim(
    "bootcamp.exercise-9.1",
    title="A put on a share with cash dividends",
    source=BOOTCAMP[9].at("Exercise 9.1"),
    statement="""
        A share costs $S_0$, and is multiplied by $u$ or $d$ in each of $T$ periods. Cash earns the
        continuous rate $r$ a period. At each of `dividend_times` the share first moves, and then
        drops by the dividend $D$. A European put struck at $K$ expires at date $T$, and settles on
        the price after any drop at that date. Find the risk-neutral probability of an up move, the
        put's two values at date 1, and its price.
    """,
    parameters=[
        S0.at(100),
        K.at(100),
        u.at(1.12),
        d.at(0.9),
        r.at(0.06),
        periods.at(2, draw=(2, 4)),
        D,
        dividend_times,
    ],
    requires={lambda p: p.dividend_times > 0: "dividends must be paid from date 1 on"},
    payoff=PUT,
    market=Tree(S0, u, d, r, periods, dividends=[Dividend(dividend_times, cash=D)]),
    outputs={
        "q": "the risk-neutral probability of an up move",
        "f_up": "the put's value at date 1 after an up move",
        "f_down": "its value at date 1 after a down move",
        put: Output("today's price of the put", "price"),
    },
    errata=[
        Erratum(
            kind="ill-posed",
            printed="A dividend is paid at $t = 2$, the date on which the put expires.",
            correct="The put is worth 4.15 if it settles after that dividend, as here, and 2.52 "
            "if it settles before.",
            why="The exercise does not say which comes first, and the price depends on it.",
        )
    ],
    properties=[
        Property(
            "The put lies between its price with no dividends and its discounted strike.",
            lambda p, a, solve: solve(D=0.0).put - 1e-9 <= a.put <= p.K * math.exp(-p.r * p.T),
        )
    ],
    mistakes=[
        Mistake(
            "Your put settles before the dividend on its expiry date.",
            lambda p, a: answer(
                exercise_9_1, **p | {"dividend_times": p.dividend_times[p.dividend_times < p.T]}
            ),
        )
    ],
)
