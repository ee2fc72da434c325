"""One period: arbitrage, replication and the risk-neutral probability."""

import numpy as np
import sympy as sp
from sympy import Eq, Expr, Lt, exp

from oracle.case import Derivation, Mistake, Output, Property, Step, Values, real, unknowns
from oracle.families import TwoRoutes
from oracle.families.pricing import ContingentClaim, Tree
from oracle_cases.bootcamp.binomial_trees.notation import S0, d, r, u
from oracle_cases.sources import BOOTCAMP

r_bad = real("r_bad", 0.19, draw=(-0.1, 0.5), about="a continuous rate for the period")
r_lower, r_upper, profit_up, profit_down = unknowns("r_lower r_upper profit_up profit_down")


def short_and_lend() -> Derivation:
    up, down = (S0 * exp(r_bad) - S0 * factor for factor in (u, d))
    # Beyond the rate at which one state breaks even, the trade or its reverse cannot lose.
    [highest], [lowest] = sp.solve(up, r_bad), sp.solve(down, r_bad)
    found = {r_lower: lowest, r_upper: highest, profit_up: up, profit_down: down}
    steps = [
        Step(
            "Sell one share short, and lend the proceeds. The profits in the two states are",
            [up, down],
        ),
        Step(
            "Each is zero at one rate. Outside these two, the trade or its reverse cannot lose:",
            [lowest, highest],
        ),
    ]
    return Derivation(found, steps)


def search_for_arbitrage(p: Values) -> dict[Expr, float]:
    from scipy.optimize import brentq

    def profits(rate: float) -> np.ndarray:
        return np.array([[p.u * p.S0, np.exp(rate)], [p.d * p.S0, np.exp(rate)]]) @ [-1, p.S0]

    return {
        r_lower: brentq(lambda rate: profits(rate).max(), -20, 20, xtol=1e-15),
        r_upper: brentq(lambda rate: profits(rate).min(), -20, 20, xtol=1e-15),
        **dict(zip((profit_up, profit_down), profits(p.r_bad), strict=True)),
    }


no_arbitrage = TwoRoutes(
    "bootcamp.binomial-no-arbitrage",
    title="When one period has no arbitrage",
    source=BOOTCAMP[9].at("§9.1.1, Proposition 1"),
    statement="""
        In one period a share moves from $S_0$ to $uS_0$ or to $dS_0$. Between which continuously
        compounded rates for the period is there no arbitrage? At the rate `r_bad`, sell one share
        short and lend the proceeds: what is your profit at the end of the period, in each state?
    """,
    parameters=[S0, u, d, r_bad],
    requires={Lt(d, u, evaluate=False): "the up move has to be the larger"},
    outputs={
        r_lower: "the rate at or below which there is an arbitrage",
        r_upper: "the rate at or above which there is an arbitrage",
        profit_up: "the profit after an up move, at the end of the period",
        profit_down: "the profit after a down move, at the end of the period",
    },
    symbolic_route=short_and_lend,
    numeric_route=search_for_arbitrage,
    methods=(
        "The profit of a short sale is solved for the rate at which each state breaks even.",
        "A root finder locates the rates at which its best and worst outcomes change sign.",
    ),
    printed={r_lower: sp.log(d), r_upper: sp.log(u)},
    properties=[
        Property(
            "The short sale cannot lose above the upper rate, nor win below the lower.",
            lambda p, a: (
                a.profit_up * (p.r_bad - a.r_upper) >= 0 <= a.profit_down * (p.r_bad - a.r_lower)
            ),
        ),
        Property(
            "The two profits differ by the spread of the share's prices.",
            Eq(profit_down - profit_up, S0 * u - S0 * d, evaluate=False),
        ),
    ],
    mistakes=[
        Mistake("Your bounds are simple rates, not continuous.", {r_lower: d - 1, r_upper: u - 1}),
        Mistake(
            "You hold the share and borrow, which is the reverse of the trade described.",
            {profit_up: -profit_up, profit_down: -profit_down},
        ),
    ],
)

f_u = real("f_u", 7.9, draw=(0, 0.3 * S0), about="the claim's payoff after an up move")
f_d = real("f_d", 1.3, draw=(0, 0.2 * S0), about="its payoff after a down move")
price, q, phi, psi = unknowns("price q phi psi")
HOLDINGS = {"phi": "phi", "psi": "psi"}
CASH_AT_THE_END = Mistake("Your cash is the amount at the end of the period.", {psi: psi * exp(r)})


def printed_solution(income: Expr = 0) -> dict[Expr, Expr]:
    probability = (exp(r - income) - d) / (u - d)
    return {
        phi: exp(-income) * (f_u - f_d) / (S0 * (u - d)),
        psi: exp(-r) * (u * f_d - d * f_u) / (u - d),
        q: probability,
        price: exp(-r) * (probability * f_u + (1 - probability) * f_d),
    }


replication = ContingentClaim(
    "bootcamp.binomial-replication",
    title="Replication in one period",
    source=BOOTCAMP[9].at("§9.1.1, (9.2)–(9.3)"),
    statement="""
        In one period a share moves from $S_0$ to $uS_0$ or to $dS_0$, and cash earns the continuous
        rate $r$. A claim pays $f_u$ after an up move and $f_d$ after a down move. Find the shares
        and the cash to hold today that copy it, and their cost.
    """,
    parameters=[S0, u, d, r, f_u, f_d],
    payoff=[f_u, f_d],
    market=Tree(S0, u, d, r),
    outputs={
        phi: "the shares to buy today",
        psi: "the cash to hold today, negative if borrowed",
        price: Output("the cost of that portfolio", may_use=HOLDINGS),
    },
    printed={name: printed_solution()[name] for name in (phi, psi, price)},
    mistakes=[CASH_AT_THE_END],
)

expected_stock = unknowns("expected_stock")[0]

risk_neutral = ContingentClaim(
    "bootcamp.binomial-risk-neutral",
    title="The risk-neutral probability",
    source=BOOTCAMP[9].at("§9.1.1, (9.4)"),
    statement="""
        In one period a share moves from $S_0$ to $uS_0$ or to $dS_0$, and cash earns the continuous
        rate $r$. A claim pays $f_u$ after an up move and $f_d$ after a down move. Find the
        risk-neutral probability of an up move, the claim's price as a discounted mean, and the
        risk-neutral mean of the next share price.
    """,
    parameters=[S0, u, d, r, f_u, f_d],
    payoff=[f_u, f_d],
    market=Tree(S0, u, d, r),
    outputs={
        q: "the risk-neutral probability of an up move",
        price: Output("today's price of the claim", may_use={"q": "q"}),
        expected_stock: Output(
            "the risk-neutral mean of the next share price, not discounted",
            S0 * (q * u + (1 - q) * d),
        ),
    },
    printed={name: printed_solution()[name] for name in (q, price)},
    properties=[
        Property(
            "The discounted share price is a martingale.",
            Eq(expected_stock * exp(-r), S0, evaluate=False),
        )
    ],
    mistakes=[Mistake("Your q is the probability of a down move.", {q: 1 - q})],
)

g = real("g", 0.016, draw=(0, 0.025), about="the continuous yield for the period")

index = ContingentClaim(
    "bootcamp.binomial-index",
    title="One period on an index with a yield",
    source=BOOTCAMP[9].at("§9.1.4"),
    statement="""
        In one period an index moves from $S_0$ to $uS_0$ or to $dS_0$, and pays a continuous yield
        $g$ that is reinvested in it. Cash earns the continuous rate $r$. A claim pays $f_u$ after
        an up move and $f_d$ after a down move. Find the portfolio that copies it, the risk-neutral
        probability and the claim's value.
    """,
    parameters=[S0, u, d, r, f_u, f_d, g],
    payoff=[f_u, f_d],
    market=Tree(S0, u, d, r, dividend_yield=g),
    outputs={
        phi: "the units of the index to buy today, before any yield is reinvested",
        psi: "the cash to hold today, negative if borrowed",
        q: "the risk-neutral probability of an up move",
        price: Output("today's value of the claim", may_use=HOLDINGS | {"q": "q"}),
    },
    printed=printed_solution(g),
    mistakes=[
        Mistake("Your units are those held at the end of the period.", {phi: phi * exp(g)}),
        CASH_AT_THE_END,
    ],
)

r_f = real("r_f", 0.011, draw=(-0.005, 0.025), about="the continuous foreign rate for the period")

currency = ContingentClaim(
    "bootcamp.binomial-currency",
    title="One period on a currency",
    source=BOOTCAMP[9].at("§9.1.4"),
    statement="""
        In one period the domestic price of a foreign unit moves from $S_0$ to $uS_0$ or to $dS_0$.
        The continuous rates for the period are $r$ at home and $r_f$ abroad. A claim pays $f_u$ or
        $f_d$ in domestic money. Find the portfolio that copies it, the risk-neutral probability and
        the claim's value.
    """,
    parameters=[
        S0.at(1.237, draw=(0.5, 3), about="domestic money for one foreign unit, today"),
        u.at(1.08),
        d.at(0.94),
        r.at(0.027),
        r_f,
        f_u.at(0.141),
        f_d.at(0.012),
    ],
    payoff=[f_u, f_d],
    market=Tree(S0, u, d, r, dividend_yield=r_f),
    outputs={
        phi: "the foreign units to buy today",
        psi: "the domestic cash to hold today, negative if borrowed",
        q: "the risk-neutral probability of an up move",
        price: Output(
            "today's value of the claim, in domestic money", may_use=HOLDINGS | {"q": "q"}
        ),
    },
    printed=printed_solution(r_f),
    mistakes=[
        Mistake("Your foreign units are those held after their interest.", {phi: phi * exp(r_f)}),
        CASH_AT_THE_END,
    ],
)
