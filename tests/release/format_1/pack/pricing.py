from sympy import Max, exp

from oracle.case import array, integer, positive
from oracle.families.pricing import (
    S_T,
    Asset,
    Claim,
    ContingentClaim,
    Dividend,
    Forward,
    K,
    Market,
    S,
    StaticReplication,
    T,
    Tree,
    q,
    r,
    sigma,
)

power_option = ContingentClaim(
    "course.power-option",
    statement="Price the claim to $(S_T^2/100 - K)^+$, and find its delta.",
    payoff=Max(S_T**2 / 100 - K, 0),
    measures=["delta"],
)


n = integer("n", 3, minimum=1, draw=(2, 8))
american_put = ContingentClaim(
    "course.american-put",
    statement="The share moves by 20% a year, and pays 2 at date 1. Price the American put.",
    payoff=Max(K - S_T, 0),
    market=Tree(S, up=1.2, down=0.8, rate=r, steps=n, dividends=[Dividend(1, cash=2)]),
    american=True,
    measures=["phi", "psi"],
)


index_forward = Forward(
    "course.index-forward",
    statement="Find the forward price of an index with the yield $q$.",
    spot=S,
    rate=r,
    delivery=T,
    dividend_yield=q,
)


call = positive("call", 14, draw=(0.05 * S, 0.7 * S))
straddle = StaticReplication(
    "course.straddle",
    statement="Price a straddle from the quoted call.",
    payoff=abs(S_T - K),
    assets={
        "call": Asset(call, Max(S_T - K, 0)),
        "share": Asset(S, S_T),
        "cash": Asset(1, exp(r * T)),
    },
)


pair = ContingentClaim(
    "course.pair",
    statement="Price a call at the strike 105, and a put on a share with a yield.",
    payoff={
        "call": Max(S_T - K, 0),
        "put": Claim(Max(K - S_T, 0), Market(S, r, sigma, T, q)),
    },
    parameters=[S, K.at(105), r, q, sigma, T],
    measures=["gamma"],
)
dates = array("dates", [0.25, 0.5], draw=(0.05, 1), entries="positive", form="increasing")
stored = Forward(
    "course.stored",
    statement="Find the forward price, with dividends and storage.",
    parameters=[S, r, T, dates],
    spot=S,
    rate=r,
    delivery=T,
    storage=1,
    dividend_times=dates,
    dividends=2,
)
