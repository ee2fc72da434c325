"""The fundamental theorems of asset pricing, with two states and with three."""

from typing import Any

import numpy as np
import sympy as sp
from sympy import Eq, Lt, exp

from oracle.case import (
    Derivation,
    Mistake,
    Output,
    Property,
    Step,
    Values,
    Verdict,
    close,
    positive,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.families.pricing import S_T
from oracle_cases.bootcamp.binomial_trees.notation import S0, K, d, r, u
from oracle_cases.bootcamp.derivatives.vanilla import CALL
from oracle_cases.sources import BOOTCAMP

m = positive("m", 1.02, draw=(0.98, 1.06), about="the middle factor")
q_two_state, call_lower, call_upper = unknowns("q_two_state call_lower call_upper")
#: By whether the markets with two and with three states are complete.
COMPLETE = {
    (True, False): "two-state",
    (False, True): "three-state",
    (True, True): "both",
    (False, False): "neither",
}


def spellings(word: str, states: int, *others: str) -> list[str]:
    counted = [f"{count}{noun}" for count in (word, states) for noun in ("", " state", " states")]
    return [name + noun for name in (*counted, *others) for noun in ("", " market", " model")]


def martingale_measures() -> Derivation:
    up, middle, down = unknowns("q_u q_m q_d")
    conditions = [up + middle + down - 1, up * u + middle * m + down * d - exp(r)]
    [(q_u, q_d)] = sp.linsolve(conditions, up, down)
    payoffs = [CALL.xreplace({S_T: S0 * factor}) for factor in (u, m, d)]
    # The price is linear in q_m, so its extremes lie where one of the three states has no weight.
    [no_up], [no_down] = sp.solve(q_u, middle), sp.solve(q_d, middle)

    def price(q_m: sp.Expr) -> sp.Expr:
        weights = [sp.factor(weight.subs(middle, q_m)) for weight in (q_u, middle, q_d)]
        return exp(-r) * np.dot(weights, payoffs)

    ends = [price(0), sp.Piecewise((price(no_up), no_up < no_down), (price(no_down), True))]
    most = sp.Min(no_up, no_down, evaluate=False)
    unique = [sp.Matrix([[1] * len(x), x]).rank() == len(x) for x in ([u, d], [u, m, d])]
    quantities = {
        q_two_state: q_u.subs(middle, 0),
        call_lower: sp.Min(*ends, evaluate=False),
        call_upper: sp.Max(*ends, evaluate=False),
        "complete": COMPLETE[unique[0], unique[1]],
    }
    steps = [
        Step("With three states, $q_m$ is free and fixes the rest.", [Eq(up, q_u), Eq(down, q_d)]),
        Step("All three weights are positive while $q_m$ lies between zero and this.", most),
    ]
    return Derivation(quantities, steps)


def cheapest_hedges(p: Values) -> dict[Any, Any]:
    from scipy.optimize import linprog

    assets = np.array([[factor * p.S0, np.exp(p.r)] for factor in (p.u, p.m, p.d)])
    call = np.maximum(assets[:, 0] - p.K, 0)

    def cost_of_covering(payoff: np.ndarray) -> float:
        return linprog([p.S0, 1], -assets, -payoff, bounds=(None, None)).fun

    spanned = [np.linalg.matrix_rank(x) == len(x) for x in (assets[::2], assets)]
    return {
        q_two_state: np.linalg.solve(assets[::2], [np.exp(p.r), 0]) @ [p.S0, 1],
        call_lower: -cost_of_covering(-call),
        call_upper: cost_of_covering(call),
        "complete": COMPLETE[spanned[0], spanned[1]],
    }


fundamental_theorems = TwoRoutes(
    "bootcamp.fundamental-theorems",
    title="Complete and incomplete markets",
    source=BOOTCAMP[9].at("§9.1.2"),
    statement="""
        A share costs $S_0$, and cash earns the continuous rate $r$ for one period. If the share's
        gross return is $u$ or $d$, find the probability of $u$ that makes its discounted price a
        martingale. If instead the return is $u$, $m$ or $d$, find the infimum and the supremum of
        the arbitrage-free prices of a call struck at $K$. Which of the two markets is complete?
    """,
    parameters=[
        S0,
        u.at(1.17, draw=(1.07, 2.2)),
        m,
        d.at(0.91, draw=(0.45, 0.96)),
        r,
        K.at(47.5, draw=(0.3 * S0, 1.25 * S0)),
    ],
    requires={
        Lt(d, m, evaluate=False): "m is the middle return",
        Lt(m, u, evaluate=False): "m is the middle return",
        Lt(d, exp(r), evaluate=False): "otherwise the share always beats cash",
        Lt(exp(r), u, evaluate=False): "otherwise cash always beats the share",
    },
    outputs={
        q_two_state: "the martingale probability of u, with two states",
        call_lower: "the infimum of the call's prices, with three states",
        call_upper: "their supremum",
        "complete": Output(
            "the market that is complete",
            kind=Verdict(
                *COMPLETE.values(),
                synonyms={
                    "two-state": spellings("two", 2, "binomial", "first"),
                    "three-state": spellings("three", 3, "trinomial", "second"),
                },
            ),
        ),
    },
    symbolic_route=martingale_measures,
    numeric_route=cheapest_hedges,
    methods=(
        "Every martingale measure is found, and the call is priced at the two extreme ones.",
        "Linear programs find the cheapest portfolios that cover the call, bought or sold.",
    ),
    properties=[
        Property(
            "The prices lie in order, above the value of a forward purchase at the strike.",
            [
                sp.Ge(call_upper, call_lower, evaluate=False),
                sp.Ge(call_lower, S0 - K * exp(-r), evaluate=False),
            ],
        ),
        Property(
            "With two states, the discounted share price is a martingale.",
            Eq(q_two_state * u + (1 - q_two_state) * d, exp(r), evaluate=False),
        ),
        Property(
            "Two assets span two states, and no market is complete in which a call has many "
            "prices.",
            lambda p, a: (
                a.complete == "two-state"
                or (a.complete == "both" and close(a.call_lower, a.call_upper))
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "Your three-state call has one price, but the martingale measure is not unique.",
            {call_lower: call_upper},
        ),
        Mistake(
            "Your bounds are not discounted.",
            {call_lower: call_lower * exp(r), call_upper: call_upper * exp(r)},
        ),
    ],
)
