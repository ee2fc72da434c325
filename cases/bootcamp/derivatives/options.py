"""What options pay, and which way their prices move."""

from functools import lru_cache
from typing import Any

import numpy as np
from sympy import Abs, Eq, Expr, Ge, Max, exp, sqrt

from oracle.case import (
    Derivation,
    Mistake,
    Output,
    Property,
    Regimes,
    Step,
    Values,
    Verdict,
    close,
    integer,
    nonnegative,
    positive,
    unknowns,
)
from oracle.families import TwoRoutes
from oracle.families.pricing import S_T, Claim, ContingentClaim, K, Market, S, T, Tree, q, r, sigma
from oracle_cases.bootcamp.derivatives.vanilla import CALL, PUT
from oracle_cases.sources import BOOTCAMP

strike = K.at(97.5, draw=(20, 200))
S_high = positive("S_high", 103.7, draw=(0.95 * K, 1.4 * K), also=[97.5], about="a share price")
S_low = positive("S_low", 88.9, draw=(0.6 * K, 0.99 * S_high), about="a lower share price")
IN, AT, OUT = "in the money", "at the money", "out of the money"
MONEYNESS = Verdict(
    IN, AT, OUT, synonyms={IN: ["in", "itm"], AT: ["at", "atm"], OUT: ["out", "otm"]}
)
EXERCISE_METHODS = (
    "The holder takes the better of exercising and letting the option lapse.",
    "The holder's decision is followed at the given prices.",
)


def exercised_or_not(gains: dict[str, Expr]) -> Derivation:
    """What each option pays, and its label, from the gain that exercise would bring."""
    labels = {
        f"{name}_moneyness": Regimes((IN, gain > 0), (OUT, gain < 0), (AT, True))
        for name, gain in gains.items()
    }
    found = {name: Max(gain, 0) for name, gain in gains.items()} | labels
    steps = [
        Step("Exercise would gain the holder", gains),
        Step("The holder exercises only for a gain, and an option is then in the money."),
    ]
    return Derivation(found, steps)


def decisions(**trades: tuple[float, float]) -> dict[str, Any]:
    """The same, from what the holder would receive and give up."""
    found: dict[str, Any] = {}
    for name, (received, given) in trades.items():
        found[name] = received - given if received > given else 0.0
        found[f"{name}_moneyness"] = IN if received > given else AT if received == given else OUT
    return found


call_high, put_high, call_low, put_low = PAYOFFS = unknowns("call_high put_high call_low put_low")


def labelled_by_payoff(p: Values, a: Values) -> bool:
    pairs = [(call_high, put_high), (call_low, put_low)]
    return all(
        a[f"{own}_moneyness"] == (IN if a[own] > 0 else OUT if a[other] > 0 else AT)
        for pair in pairs
        for own, other in (pair, pair[::-1])
    )


option_payoffs = TwoRoutes(
    "bootcamp.option-payoffs",
    title="Payoffs of calls and puts",
    source=BOOTCAMP[8].at("§8.4.1"),
    statement="""
        A call and a put both have the strike $K$. Find what each pays its holder at expiry if the
        share then costs `S_high`, and if it costs `S_low`. In each of the four cases, say whether
        the option is in, at or out of the money.
    """,
    parameters=[strike, S_high, S_low],
    outputs={
        call_high: Output("the call's payoff at S_high", definition=True),
        put_high: Output("the put's payoff at S_high", definition=True),
        call_low: Output("the call's payoff at S_low", definition=True),
        put_low: Output("the put's payoff at S_low", definition=True),
        **{
            f"{x}_moneyness": Output(f"the label for {x}", kind=MONEYNESS, definition=True)
            for x in PAYOFFS
        },
    },
    symbolic_route=lambda: exercised_or_not(
        {
            "call_high": S_high - K,
            "put_high": K - S_high,
            "call_low": S_low - K,
            "put_low": K - S_low,
        }
    ),
    numeric_route=lambda p: decisions(
        call_high=(p.S_high, p.K),
        put_high=(p.K, p.S_high),
        call_low=(p.S_low, p.K),
        put_low=(p.K, p.S_low),
    ),
    methods=EXERCISE_METHODS,
    properties=[
        Property("No payoff is negative.", [Ge(x, 0, evaluate=False) for x in PAYOFFS]),
        Property(
            "A long call and a short put pay what a forward does.",
            [
                Eq(call_high - put_high, S_high - K, evaluate=False),
                Eq(call_low - put_low, S_low - K, evaluate=False),
            ],
        ),
        Property(
            "An option is in the money just when it pays, and at the money when neither kind does.",
            labelled_by_payoff,
        ),
    ],
    mistakes=[
        Mistake(
            "Your holder exercises at a loss, though an option is a right and not a duty.",
            {call_high: S_high - K, put_high: K - S_high, call_low: S_low - K, put_low: K - S_low},
        ),
        Mistake(
            "Your call and your put have changed places.",
            {call_high: put_high, put_high: call_high, call_low: put_low, put_low: call_low},
        ),
    ],
)

call = nonnegative("call", 14.62, draw=(0.1 * S, 0.45 * S), about="the quoted price of the call")
put = nonnegative("put", 5.03, draw=(0.03 * S, 0.45 * S), about="the quoted price of the put")
call_intrinsic, put_intrinsic = unknowns("call_intrinsic put_intrinsic")

intrinsic_time_value = TwoRoutes(
    "bootcamp.intrinsic-time-value",
    title="Intrinsic value and time value",
    source=BOOTCAMP[8].at("§8.4.1"),
    statement="""
        A share costs $S$, and options on it with strike $K$ are quoted at `call` and `put`. An
        option's intrinsic value is what it would pay if it expired now, and its time value is the
        rest of its price. Split each quote into the two.
    """,
    parameters=[S, K.at(97.5, draw=(0.7 * S, 1.4 * S)), call, put],
    draw_if=[Ge(call, S - K, evaluate=False), Ge(put, K - S, evaluate=False)],
    outputs={
        call_intrinsic: Output("the call's intrinsic value, not discounted", definition=True),
        put_intrinsic: Output("the put's intrinsic value, not discounted", definition=True),
        "call_time_value": Output("the call's time value", call - call_intrinsic, definition=True),
        "put_time_value": Output("the put's time value", put - put_intrinsic, definition=True),
    },
    symbolic_route=lambda: exercised_or_not({"call_intrinsic": S - K, "put_intrinsic": K - S}),
    numeric_route=lambda p: decisions(call_intrinsic=(p.S, p.K), put_intrinsic=(p.K, p.S)),
    methods=EXERCISE_METHODS,
    printed=lambda: {
        call_intrinsic: CALL.xreplace({S_T: S}),
        put_intrinsic: PUT.xreplace({S_T: S}),
    },
    properties=[
        Property(
            "At most one of the two is in the money, by the gap between share and strike.",
            Eq(call_intrinsic + put_intrinsic, Abs(S - K, evaluate=False), evaluate=False),
        ),
        Property(
            "Time value is the least that the holder loses by exercising or lapsing now.",
            lambda p, a: close(
                [a.call_time_value, a.put_time_value],
                [min(p.call, p.call + p.K - p.S), min(p.put, p.put + p.S - p.K)],
                scale=p.S,
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "Your intrinsic value can be negative, though nobody has to exercise.",
            {call_intrinsic: S - K, put_intrinsic: K - S},
        )
    ],
)

n = integer("n", 60, minimum=1, maximum=1000, draw=(3, 16), about="the steps in the tree")
bump = positive("bump", 0.05, draw=(0.02, 0.2), about="the proportional rise in one input")
OPTIONS = ["european_call", "european_put", "american_call", "american_put"]
#: The signs of the table, for a call and then for a put. The effect of T is not always signed.
SIGNS = {S: (1, -1), K: (-1, 1), T: None, sigma: (1, 1), r: (1, -1), q: (-1, 1)}


def four_options(S: Expr, K: Expr, T: Expr, sigma: Expr, r: Expr, q: Expr) -> list[Claim]:
    jump = sigma * sqrt(T / n)
    tree = Tree(S, exp(jump), exp(-jump), r, n, T / n, q)
    payoffs = [Max(S_T - K, 0, evaluate=False), Max(K - S_T, 0, evaluate=False)]
    return [Claim(payoff, tree, american) for american in (False, True) for payoff in payoffs]


CLAIMS = dict(zip(OPTIONS, four_options(S, K, T, sigma, r, q), strict=True))
for raised in SIGNS:
    bumped = four_options(*(x * (1 + bump) if x == raised else x for x in (S, K, T, sigma, r, q)))
    CLAIMS |= {f"{name}_at_{raised}": claim for name, claim in zip(OPTIONS, bumped, strict=True)}


def change(name: str, x: Expr) -> Output:
    after, before = unknowns(f"{name}_at_{x} {name}")
    return Output(f"the change in {name} when {x} rises, new less old", after - before)


def follows_the_table(p: Values, a: Values) -> bool:
    return all(
        signs[name.endswith("put")] * p[x] * a[f"{name}_d{x}"] >= -1e-9
        for name in OPTIONS
        for x, signs in SIGNS.items()
        if signs
    )


@lru_cache(maxsize=64)
def rolled_back(S: float, K: float, T: float, sigma: float, r: float, q: float, n: int) -> Any:
    """The four prices, on a lattice that shares no set-up with the claims."""
    u, sign = np.exp(sigma * np.sqrt(T / n)), np.array([[1], [-1], [1], [-1]])
    up = (np.exp((r - q) * T / n) - 1 / u) / (u - 1 / u)
    gains = sign * (S * u ** np.arange(-n, n + 1) - K)
    values = np.maximum(gains[:, ::2], 0)
    for step in range(1, n + 1):
        values = np.exp(-r * T / n) * (up * values[:, 1:] + (1 - up) * values[:, :-1])
        values[2:] = np.maximum(values[2:], gains[2:, step:-step:2])
    return values[:, 0]


def reaches_the_new_prices(p: Values, a: Values) -> bool:
    terms = {x.name: p[x] for x in SIGNS}
    return all(
        close(
            [a[name] + a[f"{name}_d{x}"] for name in OPTIONS],
            rolled_back(**terms | {x: terms[x] * (1 + p.bump)}, n=p.n),
        )
        for x in terms
    )


sensitivity_signs = ContingentClaim(
    "bootcamp.option-sensitivity-signs",
    title="Which way option prices move",
    source=BOOTCAMP[8].at("§8.4.1, table"),
    statement=r"""
        Price European and American calls and puts on an $n$-step tree with
        $u = e^{\sigma\sqrt{T/n}}$, $d = 1/u$ and the exact risk-neutral probability, for a share
        with a continuous yield $q$. Then multiply each of $S$, $K$, $T$, $\sigma$, $r$ and $q$ in
        turn by `1 + bump`, keeping the others and $n$ as they were, and find the change in each
        price.
    """,
    parameters=[
        S,
        K,
        r.at(0.043, draw=(0.01, 0.08)),
        q.at(0.031, draw=(0.005, 0.08)),
        sigma,
        T,
        n,
        bump,
    ],
    payoff=CLAIMS,
    outputs={
        **{name: f"the price of the {name.replace('_', ' ').capitalize()}" for name in OPTIONS},
        **{f"{name}_d{x}": change(name, x) for name in OPTIONS for x in SIGNS},
    },
    properties=[
        Property("Each price moves with S, K, sigma, r and q as its kind does.", follows_the_table),
        Property(
            "An American option is worth at least the European one.",
            lambda p, a: (
                min(a.american_call - a.european_call, a.american_put - a.european_put) >= -1e-9
            ),
        ),
        Property(
            "A price and its change add up to the price at the raised input.",
            reaches_the_new_prices,
        ),
    ],
    examples=30,
    trials=6,
)

q_low = q.at(0.004, name="q_low", draw=(0, 0.02), about="a low dividend yield")
q_high = q.at(0.17, name="q_high", draw=(0.1, 0.25), about="a high dividend yield")
call_dT_low_q, call_dT_high_q, put_dT_high_S, put_dT_low_S = SLOPES = unknowns(
    "call_dT_low_q call_dT_high_q put_dT_high_S put_dT_low_S"
)


def slope_in_T(claim: str, which: str) -> Output:
    [theta] = unknowns(f"theta_{claim}")
    return Output(f"the derivative of the price in T, for {which}", -theta)


maturity_ambiguous = ContingentClaim(
    "bootcamp.european-maturity-ambiguous",
    title="A longer life can lower a European price",
    source=BOOTCAMP[8].at("§8.4.1, table"),
    statement="""
        European options with strike $K$ and $T$ years to expiry are valued by Black–Scholes with a
        continuous yield. Find the derivative of the price in $T$: for a call on a share at
        `S_high`, with the yields `q_low` and `q_high`; and for a put with the yield `q_low`, on a
        share at `S_high` and at `S_low`.
    """,
    parameters=[
        strike,
        r,
        sigma,
        T,
        S_high.at(131.0, draw=(1.1 * K, 1.6 * K), also=()),
        S_low.at(52.0, draw=(0.4 * K, 0.8 * K)),
        q_low,
        q_high,
    ],
    payoff={
        "call_low_q": Claim(CALL, Market(S_high, r, sigma, T, q_low)),
        "call_high_q": Claim(CALL, Market(S_high, r, sigma, T, q_high)),
        "put_high_S": Claim(PUT, Market(S_high, r, sigma, T, q_low)),
        "put_low_S": Claim(PUT, Market(S_low, r, sigma, T, q_low)),
    },
    outputs={
        call_dT_low_q: slope_in_T("call_low_q", "the call at S_high and q_low"),
        call_dT_high_q: slope_in_T("call_high_q", "the call at S_high and q_high"),
        put_dT_high_S: slope_in_T("put_high_S", "the put at S_high and q_low"),
        put_dT_low_S: slope_in_T("put_low_S", "the put at S_low and q_low"),
    },
    properties=[
        Property(
            "Put–call parity holds at every maturity, and so does its derivative.",
            Eq(
                call_dT_low_q - put_dT_high_S,
                r * K * exp(-r * T) - q_low * S_high * exp(-q_low * T),
                evaluate=False,
            ),
        ),
        Property(
            "Options with the same terms have the same slope.",
            lambda p, a, solve: close(
                [a.call_dT_high_q, a.put_dT_low_S],
                [solve(q_low=p.q_high).call_dT_low_q, solve(S_high=p.S_low).put_dT_high_S],
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "You return theta, which follows calendar time and not the life that is left.",
            {slope: -slope for slope in SLOPES},
        )
    ],
)
