"""One call on a two-period tree whose factors depend on the node: price, hedge and gains."""

from functools import partial

from sympy import Eq, Max, exp

from oracle.case import Erratum, Mistake, Output, Property, close, evaluate, unknowns
from oracle.families.pricing import ContingentClaim, Tree
from oracle_cases.bootcamp.binomial_trees.notation import S0, K, d, r, u
from oracle_cases.bootcamp.derivatives.vanilla import CALL
from oracle_cases.sources import BOOTCAMP

u0 = u.at(1.17, name="u0", about="the first up factor")
d0 = d.at(0.91, name="d0", about="the first down factor")
u_up = u.at(1.12, name="u_up", about="the second up factor, after an up move")
d_up = d.at(0.94, name="d_up", about="the second down factor, after an up move")
u_down = u.at(1.23, name="u_down", about="the second up factor, after a down move")
d_down = d.at(0.86, name="d_down", about="the second down factor, after a down move")

SETTING = """
    A share costs $S_0$, and cash earns the continuous rate $r$ a period. In the first period the
    share is multiplied by `u0` or `d0`. In the second it is multiplied by `u_up` or `d_up` after an
    up move, and by `u_down` or `d_down` after a down move. A European call struck at $K$ expires at
    date 2.
"""
the_call = partial(
    ContingentClaim,
    parameters=[
        S0,
        r,
        u0,
        d0,
        u_up,
        d_up,
        u_down,
        d_down,
        K.at(53.5, draw=(0.65 * S0, 1.2 * S0)),
    ],
    payoff=CALL,
    market=Tree(S0, {"": u0, "u": u_up, "d": u_down}, {"": d0, "u": d_up, "d": d_down}, r, 2),
)
FIRST_FACTORS_AGAIN = Mistake(
    "Your second period moves by the factors of the first.",
    inputs={u_up: u0, d_up: d0, u_down: u0, d_down: d0},
)

two_period = the_call(
    "bootcamp.binomial-two-period",
    title="A call over two periods",
    source=BOOTCAMP[9].at("§9.1.2, (9.5)"),
    statement=SETTING
    + """
    Find the risk-neutral probability of an up move at each of the three nodes, the call's two
    values at date 1, and its value today.
    """,
    outputs={
        "q0": Output("the risk-neutral probability of an up move today", "q"),
        "q_up": "the same, after an up move",
        "q_down": "the same, after a down move",
        "f_up": "the call's value at date 1 after an up move",
        "f_down": "its value at date 1 after a down move",
        "price": "its value today",
    },
    printed={
        "q0": (exp(r) - d0) / (u0 - d0),
        "q_up": (exp(r) - d_up) / (u_up - d_up),
        "q_down": (exp(r) - d_down) / (u_down - d_down),
    },
    mistakes=[FIRST_FACTORS_AGAIN],
)

phi0, psi0, phi_up, psi_up = unknowns("phi0 psi0 phi_up psi_up")
price, phi, phi_down, psi_down = unknowns("price phi phi_down psi_down")

self_financing = the_call(
    "bootcamp.binomial-self-financing",
    title="A self-financing hedge over two periods",
    source=BOOTCAMP[9].at("§9.1.2"),
    statement=SETTING
    + """
    Find the shares and the cash that copy the call, as chosen today, after an up move and after a
    down move. Cash is in money of the date at which it is chosen, and negative if borrowed.
    """,
    outputs={
        phi0: Output("the shares chosen today", "phi"),
        psi0: Output("the cash chosen today", "psi"),
        phi_up: "the shares chosen after an up move",
        psi_up: "the cash chosen then, in money of date 1",
        phi_down: "the shares chosen after a down move",
        psi_down: "the cash chosen then, in money of date 1",
    },
    properties=[
        Property(
            "The portfolio is self-financing: at date 1 the old one pays for the new.",
            [
                Eq(phi0 * S1 + psi0 * exp(r), shares * S1 + cash, evaluate=False)
                for S1, shares, cash in ((S0 * u0, phi_up, psi_up), (S0 * d0, phi_down, psi_down))
            ],
        )
    ],
    mistakes=[
        FIRST_FACTORS_AGAIN,
        Mistake(
            "Your cash at date 1 is counted in money of today.",
            {psi_up: psi_up * exp(-r), psi_down: psi_down * exp(-r)},
        ),
    ],
)

S1, S2 = S0 * d0, S0 * d0 * u_down
gains = phi * (exp(-r) * S1 - S0), phi_down * (exp(-2 * r) * S2 - exp(-r) * S1)
gain_1, gain_2, final_value, discounted_payoff = unknowns(
    "gain_1 gain_2 discounted_final_value discounted_payoff"
)
q_down = (exp(r) - d_down) / (u_down - d_down)
paid_up, paid_down = (Max(S1 * factor - K, 0, evaluate=False) for factor in (u_down, d_down))
surprise = exp(-2 * r) * (paid_up - q_down * paid_up - (1 - q_down) * paid_down)

representation = the_call(
    "bootcamp.binomial-representation",
    title="The binomial representation theorem",
    source=BOOTCAMP[9].at("§9.1.2"),
    statement=SETTING
    + """
    Follow the path down and then up. For each step, multiply the shares held to copy the call by
    the change in the share price discounted to date 0. Give both gains, and their sum with today's
    value of the call. Find also the call's payoff on that path, discounted to date 0.
    """,
    outputs={
        gain_1: Output("the discounted gain in the first step", gains[0]),
        gain_2: Output("the discounted gain in the second step", gains[1]),
        final_value: Output("today's value plus both gains", price + sum(gains)),
        discounted_payoff: Output(
            "the call's payoff on this path, discounted to date 0",
            exp(-2 * r) * Max(S2 - K, 0, evaluate=False),
            definition=True,
        ),
    },
    errata=[
        Erratum(
            kind="misprint",
            printed="$S_i^* = e^{-r} S_i$ and $V_i^* = e^{-r} V_i$",
            correct="$S_i^* = e^{-ri} S_i$ and $V_i^* = e^{-ri} V_i$",
            why="Date $i$ lies $i$ periods ahead, as the definition of $V_t^*$ just above has it.",
            claim={gain_2: phi_down * exp(-r) * (S2 - S1)},
        )
    ],
    properties=[
        Property(
            "Trading gains turn today's value into the discounted payoff.",
            lambda p, a: close(a.discounted_final_value, a.discounted_payoff, scale=p.S0),
        ),
        Property(
            "The last gain is the discounted payoff less its forecast, and the first makes up "
            "the rest.",
            lambda p, a: close(
                [a.gain_2, a.price + a.gain_1],
                [evaluate(surprise, p), a.discounted_payoff - a.gain_2],
                scale=p.S0,
            ),
        ),
    ],
    mistakes=[
        Mistake(
            "Your share prices are not discounted.",
            {gain_1: phi * (S1 - S0), gain_2: phi_down * (S2 - S1)},
        ),
        Mistake(
            "Your price at date 2 is discounted for one period only.",
            {gain_2: phi_down * exp(-r) * (S2 - S1)},
        ),
    ],
)
