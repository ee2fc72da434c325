"""Why the real-world probability does not price a claim."""

from sympy import Eq, exp

from oracle.case import Erratum, Mistake, Output, Property, between, positive, unknowns
from oracle.families.pricing import ContingentClaim, K, T, Tree, r
from oracle_cases.bootcamp.derivatives.vanilla import CALL
from oracle_cases.sources import BOOTCAMP

S0 = positive("S0", 20, draw=(10, 100), about="today's share price")
S_up = positive("S_up", 22, draw=(1.08 * S0, 1.4 * S0), about="the higher final price")
S_down = positive("S_down", 18, draw=(0.65 * S0, 0.95 * S0), about="the lower final price")
p = between("p", 0, 1, default=0.7, draw=(0.1, 0.9), about="the real-world probability of S_up")
call, phi, psi, f_up, f_down, real_world = unknowns(
    "call phi psi f_up f_down real_world_discounted_payoff"
)

example_9_1 = ContingentClaim(
    "bootcamp.example-9.1",
    title="A call in one period",
    source=BOOTCAMP[9].at("Example 9.1"),
    statement="""
        A share costs $S_0$. In $T$ years it will cost `S_up` with probability $p$, and `S_down`
        otherwise. The continuously compounded interest rate is $r$ a year. Find the arbitrage-free
        price of a European call with strike $K$, the risk-neutral probability of the higher price,
        and the shares and cash that copy the call. For comparison, also find the mean payoff under
        the real-world probability, discounted at $r$.
    """,
    parameters=[
        S0,
        S_up,
        S_down,
        p,
        r.at(0.12),
        T.at(0.25, draw=(0.1, 0.6)),
        K.at(21, draw=(0.9 * S_down, 1.03 * S_up)),
    ],
    payoff=CALL,
    market=Tree(S0, S_up / S0, S_down / S0, r, dt=T),
    outputs={
        call: Output("the arbitrage-free price of the call", "price"),
        "q": "the risk-neutral probability of the higher price",
        phi: "the shares to buy today",
        psi: "the cash to hold today, negative if borrowed",
        real_world: Output(
            "the mean payoff under p, discounted to today",
            exp(-r * T) * (p * f_up + (1 - p) * f_down),
        ),
    },
    printed={real_world: "0.68"},
    errata=[
        Erratum(
            kind="wrong",
            printed="The call costs 0.68 dollars.",
            correct="It costs 0.633 dollars, at the risk-neutral probability 0.6523.",
            why="The solution weights the payoffs by the real-world probability 0.7. A quarter of "
            "a share and a loan of 4.367 dollars copy the call for 0.633, so selling it at 0.68 "
            "would be an arbitrage.",
            claim={call: "0.68"},
        )
    ],
    properties=[
        Property(
            "The call costs what its replicating portfolio does.",
            Eq(call, phi * S0 + psi, evaluate=False),
        )
    ],
    mistakes=[
        Mistake(
            "Your price depends on the real-world probability, and the cost of a copy does not.",
            {call: real_world, "q": p},
        ),
        Mistake("Your cash is what is owed at expiry, not today's.", {psi: psi * exp(r * T)}),
    ],
)
