"""Market power, insurance and welfare."""

from sympy import log

from oracle.case import between, positive, unknowns
from oracle.families import ConstrainedOptimum, Reference

p = positive("p", 12, draw=(8, 20), about="the revenue from each worker")
a = positive("a", 2, draw=(1, 5), about="the intercept of labour supply")
b = positive("b", 0.5, draw=(0.3, 2), about="the slope of labour supply")
[L], [q] = unknowns("L", positive=True), unknowns("q")

monopsony = ConstrainedOptimum(
    "learners.sole-employer",
    statement="""A town's only employer earns $p$ from each worker, and must pay the wage $a + bL$
    to hire $L$ of them. Find the best $L$, and the greatest profit.""",
    parameters=[p, a, b],
    requires={a < p: "hiring must pay"},
    maximise=p * L - (a + b * L) * L,
    outputs=[L, "value"],
)

W = positive("W", 20, draw=(15, 25), about="wealth")
D = positive("D", 10, draw=(8, 12), about="the damage")
chance = between("prob", 0, 1, default=0.2, draw=(0.18, 0.24), about="the chance of damage")
rate = between("g", 0, 1, default=0.25, draw=(0.25, 0.29), about="the premium on a unit of cover")


def best_cover(W: float, D: float, prob: float, g: float) -> tuple[float, float]:
    cover = prob * W / g - (1 - prob) * (W - D) / (1 - g)
    return cover, W - g * cover


insurance = Reference(
    "learners.loaded-cover",
    statement="""An agent with log utility and wealth $W$ loses $D$ with chance `prob`. Cover of $q$
    costs $gq$ in both states, and pays $q$ after a loss. Find the best cover, which may have either
    sign, and wealth if there is no loss.""",
    parameters=[W, D, chance, rate],
    outputs={"cover": "the best cover", "wealth": "wealth if there is no loss"},
    function=best_cover,
)

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.8), about="the weight on x")
m = positive("m", 100, draw=(50, 200), about="income")

welfare = Reference(
    "learners.price-rise",
    statement=r"""Utility is $x^\alpha y^{1-\alpha}$, and $y$ costs 1. The price of $x$ rises from
    $p_0$ to $p_1$. Find the compensating and the equivalent variation, as positive sums.""",
    parameters=[
        alpha,
        m,
        positive("p0", 2, draw=(1, 2.5), about="the old price"),
        positive("p1", 3, draw=(3, 6), about="the new price"),
    ],
    outputs={"cv": "the compensating variation", "ev": "the equivalent variation"},
    function=lambda alpha, m, p0, p1: (m * ((p1 / p0) ** alpha - 1), m * (1 - (p0 / p1) ** alpha)),
)

others = positive("G", 5, draw=(1, 8), about="what the others give")
donation = ConstrainedOptimum(
    "learners.donor",
    statement=r"""A donor gives $q$ to a public good, to which others give $G$. She maximises
    $\alpha \ln(m - q) + (1-\alpha) \ln(G + q)$. Find her gift $q$.""",
    parameters=[alpha.at(0.3, about="the weight on private consumption"), m, others],
    maximise=alpha * log(m - q) + (1 - alpha) * log(others + q),
    outputs=[q],
)


def chain(a: float, b: float, c: float) -> tuple[float, float, float]:
    wholesale = (a + c) / 2
    sales = (a - wholesale) / (2 * b)
    return wholesale, a - b * sales, (wholesale - c) * sales


margins = Reference(
    "learners.double-margin",
    statement="""A maker with the unit cost $c$ sets a wholesale price. Its only retailer, who has
    no other cost, then faces the price $a - bq$. Find both prices, and the maker's profit.""",
    parameters=[
        a.at(20, draw=(15, 30), about="the intercept of demand"),
        b.at(2, draw=(0.5, 3), about="the slope of demand"),
        positive("c", 4, draw=(1, 8), about="the unit cost"),
    ],
    outputs={"wholesale": "the wholesale price", "retail": "the retail price", "profit": "profit"},
    function=chain,
)
