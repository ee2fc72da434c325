"""Futures: daily settlement and basis risk."""

from itertools import pairwise
from typing import Any

import numpy as np
from sympy import Eq, exp

from oracle.case import (
    Derivation,
    Erratum,
    Mistake,
    Output,
    Property,
    Size,
    Step,
    Values,
    Verdict,
    array,
    close,
    positive,
    real,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle_cases.sources import BOOTCAMP

delta = real("delta", 0.0013, draw=(0.0001, 0.003), about="the continuous interest rate a day")
G = array(
    "G",
    [61.4, 62.9, 60.7, 61.8, 63.5, 62.6],
    draw=(50, 70),
    shape=(Size("n", draw=(2, 8)) + 1,),
    entries="positive",
    about="the futures price at the end of days 0 to n; the last is the spot price",
)


def wealths(gains: Any, futures: Any, forward: Any, same: bool) -> dict[str, Any]:
    # Strategies that cost G[0] and the forward price, and end alike, must cost the same.
    verdict = "equal" if same else "different"
    return {
        "futures_gains": gains,
        "wealth_futures": futures,
        "wealth_forward": forward,
        "prices": verdict,
    }


def settlements_summed(p: Values) -> Derivation:
    n = len(p.G) - 1
    gains = sum(
        exp((i + 1) * p.delta) * (after - before) * exp((n - i - 1) * p.delta)
        for i, (before, after) in enumerate(pairwise(p.G))
    )
    bond = p.G[0] * exp(n * p.delta)
    forward = exp(n * p.delta) * (p.G[n] - p.G[0]) + bond
    found = wealths(gains, gains + bond, forward, gains + bond - forward == 0)
    steps = [
        Step(
            "Each day's settlement, with its interest, grows by the same factor. They add up to",
            gains,
        ),
        Step("The bond bought with the first futures price pays", bond),
        Step("With that bond, the forward contracts pay", forward),
    ]
    return Derivation(found, steps)


def margin_account(p: Values) -> dict[str, Any]:
    margin, contracts, bond = 0.0, 1.0, p.G[0]
    for change in np.diff(p.G):
        margin, contracts, bond = np.exp(p.delta) * np.array([margin, contracts, bond])
        margin += contracts * change
    forward = contracts * (p.G[-1] - p.G[0]) + bond
    return wealths(margin, margin + bond, forward, close(margin + bond, forward))


futures_equal_forward = TwoRoutes(
    "bootcamp.futures-equal-forward",
    title="Futures and forward prices at a constant interest rate",
    source=BOOTCAMP[8].at("§8.3.1"),
    statement=r"""
        Interest is $\delta$ a day, continuously compounded, and $G_0, \dots, G_n$ are the futures
        prices at the end of each day, the last being the spot price. Strategy 1 holds
        $e^{(i+1)\delta}$ long futures from the end of day $i$, banks each daily settlement until
        day $n$, and lends $G_0$ on day 0. Strategy 2 buys $e^{n\delta}$ forwards and lends the
        forward price, which you should take to be $G_0$. Find what the banked settlements, and each
        strategy in all, are worth on day $n$. With no arbitrage, must the futures and forward
        prices on day 0 be equal or different?
    """,
    parameters=[delta, G],
    outputs={
        "futures_gains": "the daily settlements of strategy 1 with their interest, on day n",
        "wealth_futures": "the wealth from strategy 1 on day n",
        "wealth_forward": "the wealth from strategy 2 on day n",
        "prices": Output(
            "how the futures and forward prices on day 0 must compare",
            kind=Verdict(
                "equal",
                "different",
                synonyms={"equal": ["same", "identical", "they are equal", "=", "=="]},
            ),
        ),
    },
    exact_route=settlements_summed,
    numeric_route=margin_account,
    methods=("The settlements are summed exactly.", "A margin account is run day by day."),
    printed={"prices": "equal"},
    errata=[
        Erratum(
            kind="damaged copy",
            printed=r"The daily rate is introduced as $r$, but the strategies use $\delta$.",
            correct=r"$\delta$ is that daily rate.",
            why=r"With any other $\delta$ in the holdings, the settlements do not add up as the "
            "table says. The authors' draft has no symbol at that place, so the $r$ is probably "
            "our copy's.",
        )
    ],
    properties=[
        Property(
            "The futures strategy ends with a wealth that depends on the last price alone.",
            lambda p, a, solve: close(
                a.wealth_futures, solve(G=np.full(len(p.G), p.G[-1])).wealth_futures
            ),
        ),
        Property(
            "Both strategies end with the same wealth.",
            lambda p, a: close(a.wealth_futures, a.wealth_forward),
        ),
        Property(
            "The settlements and the loan, with its interest, buy as many shares as the last "
            "holding.",
            lambda p, a: close(
                np.array([a.futures_gains, a.wealth_futures]) / np.exp(p.delta * (len(p.G) - 1)),
                [p.G[-1] - p.G[0], p.G[-1]],
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "Your daily settlements earn no interest before the last day.",
            lambda p, a: {"futures_gains": np.exp(p.delta * np.arange(1, len(p.G))) @ np.diff(p.G)},
        ),
        Mistake(
            "Your holding of futures is a day behind.",
            lambda p, a: {"futures_gains": a.futures_gains * np.exp(-p.delta)},
        ),
    ],
)

S1 = positive("S1", 25.4, draw=(10, 100), about="the spot price when the hedge is opened")
F1 = positive("F1", 26.15, draw=(0.9 * S1, 1.1 * S1), about="the futures price then")
S2 = positive("S2", 23.7, draw=(0.7 * S1, 1.3 * S1), about="the spot price when it is closed")
F2 = positive("F2", 23.95, draw=(0.95 * S2, 1.05 * S2), about="the futures price then")
basis_open, basis_close, effective_price = unknowns("basis_open basis_close effective_price")


def cash_flows(p: Values) -> dict[str, float]:
    opening, closing = np.array([[p.S1, p.F1], [p.S2, p.F2]])
    long_spot_short_futures = np.array([1, -1])
    return {
        "basis_open": long_spot_short_futures @ opening,
        "basis_close": long_spot_short_futures @ closing,
        "effective_price": p.S1 + long_spot_short_futures @ (closing - opening),
    }


hedge_basis = TwoRoutes(
    "bootcamp.hedge-basis",
    title="Basis risk in a short hedge",
    source=BOOTCAMP[8].at("§8.3.2"),
    statement="""
        You own one unit of an asset worth $S_1$, and sell one futures contract at $F_1$. Later you
        sell the asset at $S_2$, and close the contract at $F_2$. The basis is the spot price less
        the futures price. Ignoring interest, find it at both dates, and the total that you receive.
    """,
    outputs={
        basis_open: Output("the basis when the hedge is opened", definition=True),
        basis_close: Output("the basis when it is closed", definition=True),
        effective_price: Output(
            "the sale price, with the gain or loss on the futures", definition=True
        ),
    },
    parameters=[S1, F1, S2, F2],
    symbolic_route=lambda: Derivation(
        {basis_open: S1 - F1, basis_close: S2 - F2, effective_price: S2 + (F1 - F2)},
        [
            Step("The asset is sold for $S_2$, and the short futures gain", F1 - F2),
            Step(
                "So the hedger gets the first futures price $F_1$, plus the closing basis", S2 - F2
            ),
        ],
    ),
    numeric_route=cash_flows,
    methods=(
        "The sale and the gain on the short futures are added.",
        "The hedged position is marked to market from its opening value.",
    ),
    properties=[
        Property(
            "The hedge fixes what you receive, but for the closing basis.",
            Eq(effective_price, F1 + basis_close, evaluate=False),
        ),
        Property(
            "The hedged position gains what the basis does.",
            Eq(effective_price - S1, basis_close - basis_open, evaluate=False),
        ),
    ],
    mistakes=[
        Mistake(
            "Your basis has the opposite sign convention to the question's.",
            {basis_open: -basis_open, basis_close: -basis_close},
        ),
        Mistake("Your futures position is long.", {effective_price: S2 + F2 - F1}),
    ],
)
