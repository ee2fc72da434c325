"""All-or-nothing options, and the call that they make up."""

from sympy import Eq, Expr, Ge, Le, Piecewise, exp

from oracle.case import Erratum, Mistake, Output, Property, unknowns
from oracle.families.pricing import S_T, ContingentClaim, K, S, T, r, sigma
from oracle.solvers.stochastic import normal_cdf as N
from oracle_cases.bootcamp.black_scholes.textbook import d1_and_d2, textbook_mistakes
from oracle_cases.bootcamp.derivatives.vanilla import CALL, d1_d2
from oracle_cases.sources import BOOTCAMP

price, prob_exercise = unknowns("price prob_exercise")
asset_leg, cash_leg, call = unknowns("asset_leg cash_leg call")
d1, d2 = d1_d2()


def on_exercise(amount: Expr) -> Expr:
    return Piecewise((amount, Ge(S_T, K, evaluate=False)), (0, True), evaluate=False)


def between_zero_and(most: Expr, output: Expr) -> list[Expr]:
    return [Ge(output, 0, evaluate=False), Le(output, most, evaluate=False)]


digital_call = ContingentClaim(
    "bootcamp.digital-call",
    title="The digital call",
    source=BOOTCAMP[10].at("§10.1.6"),
    statement="""
        In the Black–Scholes model with no dividends, a claim pays one unit of cash in $T$ years if
        the share then costs at least $K$. Find its price, and the risk-neutral probability that it
        pays.
    """,
    parameters=[S, K, r, sigma, T],
    payoff=on_exercise(1),
    outputs={
        price: "today's price of the claim",
        prob_exercise: Output("the risk-neutral probability that it pays", exp(r * T) * price),
    },
    printed={price: exp(-r * T) * N(d2), prob_exercise: N(d2)},
    errata=[
        Erratum(
            kind="misprint",
            printed=r"$S_T^* = S_0 e^{-\sigma^2 T/2 + \sigma \tilde W_t} = e^{-rT} Q[\dots]$",
            correct=r"$S_T^* = S_0 e^{-\sigma^2 T/2 + \sigma \tilde W_T}$, and "
            r"$c_0^D = e^{-rT} Q[\dots]$",
            why="The Brownian motion belongs at $T$, and the second line begins a new equation, "
            "for the option's price. The result is right.",
        )
    ],
    properties=[Property("A probability lies from 0 to 1.", between_zero_and(1, prob_exercise))],
    shorthands=d1_and_d2("r"),
    mistakes=[
        Mistake(
            "Your probability is the call's delta, which is a different number.",
            {price: exp(-r * T) * N(d1)},
        ),
        *textbook_mistakes(price="digital"),
    ],
)

asset_or_nothing = ContingentClaim(
    "bootcamp.asset-or-nothing-call",
    title="The asset-or-nothing call",
    source=BOOTCAMP[10].at("§10.1.6"),
    statement="""
        In the Black–Scholes model with no dividends, a claim delivers the share itself in $T$ years
        if it then costs at least $K$, and nothing otherwise. Find its price.
    """,
    parameters=[S, K, r, sigma, T],
    payoff=on_exercise(S_T),
    printed={price: S * N(d1)},
    properties=[Property("It is worth part of a share.", between_zero_and(S, price))],
    shorthands=d1_and_d2("r"),
    mistakes=[
        Mistake(
            "You multiply the share by the chance of delivery, as if the two were independent.",
            {price: S * N(d2)},
        ),
        *textbook_mistakes(price="asset_leg"),
    ],
)

call_decomposition = ContingentClaim(
    "bootcamp.call-decomposition",
    title="The two legs of a call",
    source=BOOTCAMP[10].at("§10.1.6"),
    statement="""
        If a European call is exercised, in $T$ years, its holder receives the share and pays $K$.
        In the Black–Scholes model with no dividends, find today's value of the share received, that
        of the strike paid, and the price of the call.
    """,
    parameters=[S, K, r, sigma, T],
    payoff={"asset_leg": on_exercise(S_T), "cash_leg": on_exercise(K), "call": CALL},
    outputs={
        asset_leg: "today's value of the share received on exercise",
        cash_leg: "today's value of the strike paid on exercise, as a positive amount",
        call: "today's price of the call",
    },
    printed={asset_leg: S * N(d1), cash_leg: K * exp(-r * T) * N(d2)},
    properties=[
        Property("The call is its two legs.", Eq(call + cash_leg, asset_leg, evaluate=False))
    ],
    shorthands=d1_and_d2("r"),
    mistakes=[
        Mistake(
            "Your strike is paid whether or not the call is exercised.", {cash_leg: K * exp(-r * T)}
        ),
        *textbook_mistakes(),
    ],
)
