"""Put-call parity, from a quoted call and with no model of the share."""

from functools import partial

from sympy import Eq, Expr, Ge, Le, Max, exp

from oracle.case import Mistake, Output, Parameter, Property, nonnegative, unknowns
from oracle.families.pricing import S_T, Asset, K, S, StaticReplication, T, q, r
from oracle_cases.bootcamp.derivatives.vanilla import CALL, PUT
from oracle_cases.sources import BOOTCAMP

put, price, call_minus_put = unknowns("put price call_minus_put")
strike_today = K * exp(-r * T)


def parity(parameters: list[Parameter], quote: float, q: Expr = 0) -> partial[StaticReplication]:
    """Return the problem of copying a put by the quoted call, the share and cash."""
    share_today = S * exp(-q * T)
    floor = Max(share_today - strike_today, 0, evaluate=False)
    quotes = (floor + 0.01 * S, floor + 0.2 * S)
    call = nonnegative("call", quote, draw=quotes, about="the quoted price of the call")
    difference = Output("the call's price less the put's", call - price)
    mistakes = [
        Mistake("Your strike is paid today, and not at expiry.", inputs={r: 0}),
        Mistake(
            "You discount once a year, and the rate given is a continuous one.",
            {price: call + K / (1 + r) ** T - share_today},
        ),
        Mistake("Your discount factor makes later money worth more.", inputs={r: -r}),
        Mistake("You discount for one year, whatever the time to expiry.", inputs={r: r / T}),
        Mistake(
            "Your share and your strike are on the wrong sides: compare the payoffs at expiry.",
            {price: call - strike_today + share_today},
        ),
    ]
    if q != 0:
        mistakes += [
            Mistake("Your share pays no dividends before expiry.", inputs={q: 0}),
            Mistake("Your dividends raise the price at which the share ends.", inputs={q: -q}),
            Mistake(
                "You discount share and strike once a year, and the rates given are continuous.",
                {price: call + K / (1 + r) ** T - S / (1 + q) ** T},
            ),
        ]
    return partial(
        StaticReplication,
        parameters=[*parameters, call],
        requires={
            Ge(call, share_today - strike_today, evaluate=False): (
                "a cheaper call is an arbitrage, and leaves the put no price"
            ),
            Le(call, share_today, evaluate=False): "a call dearer than the share is an arbitrage",
        },
        payoff=PUT,
        assets={
            "call": Asset(call, CALL),
            "share": Asset(S, exp(q * T) * S_T),
            "cash": Asset(1, exp(r * T)),
        },
        outputs={put: Output("the put's price", "price"), call_minus_put: difference},
        printed={
            put: call + strike_today - share_today,
            call_minus_put: share_today - strike_today,
        },
        properties=[
            Property(
                "A put is worth something, but no more than its discounted strike.",
                [Ge(put, 0, evaluate=False), Le(put, strike_today, evaluate=False)],
            ),
            Property(
                "A long call and a short put are a forward purchase at the strike.",
                Eq(call - put, share_today - strike_today, evaluate=False),
            ),
        ],
        mistakes=mistakes,
    )


no_dividends = parity([S, K, r, T], quote=14.62)
with_a_yield = parity([S, K, r, q, T], quote=13.47, q=q)
EXAMPLE = [S.at(1.23, draw=(0.5, 5)), K.at(1.2), r.at(0.06), q.at(0.12, draw=(0, 0.15)), T.at(0.25)]
in_the_example = parity(EXAMPLE, quote=0.3, q=q)

put_call_parity = no_dividends(
    "bootcamp.put-call-parity",
    title="Put–call parity",
    source=BOOTCAMP[8].at("§8.4.1, (8.7)"),
    statement="""
        A European call and a European put on a share with no dividends have the same strike $K$,
        and both expire in $T$ years. The share costs $S$, the call is quoted at `call`, and the
        continuously compounded interest rate is $r$. With no model of how the share moves, find
        the price of the put, and the price of the call less that of the put.
    """,
)

with_dividends = with_a_yield(
    "bootcamp.put-call-parity-dividend",
    title="Put–call parity with a dividend yield",
    source=BOOTCAMP[8].at("§8.4.1, (8.8)"),
    statement="""
        A European call and a European put have the same strike $K$, and both expire in $T$ years.
        The share costs $S$ and pays a continuous dividend yield $q$, the call is quoted at `call`,
        and the continuously compounded interest rate is $r$. With no model of how the share moves,
        find the price of the put, and the price of the call less that of the put.
    """,
)

example_8_3 = in_the_example(
    "bootcamp.example-8.3",
    title="A put priced from a quoted call",
    source=BOOTCAMP[8].at("Example 8.3"),
    statement="""
        A European call with strike $K$ and $T$ years to expiry is quoted at `call`, on a share that
        costs $S$ and pays dividends continuously at the rate $q$. The force of interest is $r$, and
        all prices are in dollars. Find the fair price of the put with the same strike and expiry.
    """,
    outputs={put: Output("the put's price in dollars, not rounded", "price")},
    printed={put: "0.29"},
)
