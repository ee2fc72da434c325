"""Welfare, externalities, auctions and insurance."""

from sympy import Eq, log

from oracle.case import between, integer, positive, unknowns
from oracle.families import ConstrainedOptimum, Reference

a = positive("a", 20, draw=(15, 30), about="the intercept of demand")
b = positive("b", 2, draw=(0.5, 3), about="the slope of demand")
c = positive("c", 3, draw=(1, 5), about="the unit cost")


def margins(a: float, b: float, c: float) -> tuple[float, float, float]:
    q = (a - c) / (4 * b)
    return (a + c) / 2, a - b * q, 2 * b * q * q


double_margin = Reference(
    "learners.double-margin",
    statement="""A maker with the unit cost $c$ sets a wholesale price. A retailer with no other
    cost then faces the price $a - bq$. Find both prices and the maker's profit.""",
    parameters=[a, b, c],
    outputs={"wholesale": "the maker's price", "retail": "the shop's price", "profit": "profit"},
    function=margins,
)

pigou = Reference(
    "learners.pigou",
    statement="""Buyers pay $a - bq$, competitive firms have the unit cost $c$, and pollution does
    the total damage $e q^2$. Find the efficient output, and the unit tax that brings it about.""",
    parameters=[a, b, c, positive("e", 0.5, draw=(0.2, 1.5), about="the scale of damage")],
    outputs={"q": "the efficient output", "tax": "the tax on a unit"},
    function=lambda a, b, c, e: ((a - c) / (b + 2 * e), 2 * e * (a - c) / (b + 2 * e)),
)

price_rise = Reference(
    "learners.price-rise",
    statement=r"""Utility is $x^\alpha y^{1-\alpha}$, income is $m$ and $y$ costs 1. The price of
    $x$ rises from $p_0$ to $p_1$. Split the change in $x$ into Slutsky's substitution effect, which
    keeps the old bundle affordable, and the income effect.""",
    parameters=[
        between("alpha", 0, 1, default=0.3, draw=(0.2, 0.8), about="the weight on x"),
        positive("m", 40, draw=(20, 100), about="income"),
        positive("p0", 2, draw=(1, 2.5), about="the old price"),
        positive("p1", 3, draw=(3, 6), about="the new price"),
    ],
    outputs={"substitution": "the substitution effect", "income": "the income effect"},
    function=lambda alpha, m, p0, p1: (
        alpha * (1 - alpha) * m * (1 / p1 - 1 / p0),
        alpha**2 * m * (1 / p1 - 1 / p0),
    ),
)

sealed_bids = Reference(
    "learners.sealed-bids",
    statement="""In a first-price auction $n$ bidders have independent values, uniform from 0 to
    `top`. Find the equilibrium bid at the value $v$, and the seller's expected revenue.""",
    parameters=[
        integer("n", 3, draw=(2, 9), minimum=2, about="the number of bidders"),
        positive("top", 10, draw=(8, 20), about="the highest possible value"),
        positive("v", 6, draw=(1, 8), about="the bidder's value"),
    ],
    outputs={"bid": "the bid", "revenue": "the expected revenue"},
    function=lambda n, top, v: (v * (n - 1) / n, top * (n - 1) / (n + 1)),
)

W = positive("W", 10, draw=(10, 14), about="wealth")
D = positive("D", 7, draw=(6, 9), about="the loss")
p = between("p", 0, 1, default=0.2, draw=(0.18, 0.24), about="the chance of the loss")
q = between("q", 0, 1, default=0.27, draw=(0.25, 0.28), about="the premium for a unit of cover")
good, bad = unknowns("good bad", positive=True)
loaded_cover = ConstrainedOptimum(
    "learners.loaded-cover",
    statement="""An agent with log utility and wealth $W$ loses $D$ with chance $p$. A unit of cover
    costs $q$ in both states. Find her final wealth in the good state and in the bad one.""",
    parameters=[W, D, p, q],
    maximise=(1 - p) * log(good) + p * log(bad),
    subject_to=[Eq((1 - q) * good + q * bad, W - q * D)],
    outputs=[good, bad],
)
