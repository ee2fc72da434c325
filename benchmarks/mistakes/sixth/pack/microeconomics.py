"""Firms with market power, insurance and public goods."""

from sympy import Eq, log

from oracle.case import between, positive, unknowns
from oracle.families import Agent, ConstrainedOptimum, Equilibrium, Reference

a = positive("a", 20, draw=(15, 30), about="the intercept of the revenue from a worker")
b = positive("b", 1, draw=(0.5, 2), about="how fast the revenue from a worker falls")
w0 = positive("w0", 4, draw=(2, 6), about="the lowest wage at which anyone works")
d = positive("d", 2, draw=(0.5, 3), about="the slope of labour supply")
L, w, g1, g2, cover = unknowns("L w g1 g2 cover", positive=True)

monopsony = ConstrainedOptimum(
    "learners.company-town",
    statement="""A town's only employer has the revenue $aL - bL^2/2$, and must pay the wage
    $w = w_0 + dL$ to hire $L$. Find employment and the wage.""",
    parameters=[a, b, w0, d],
    maximise=a * L - b * L**2 / 2 - w * L,
    subject_to=[Eq(w, w0 + d * L)],
    outputs=[L, w],
)

alpha = between("alpha", 0, 1, default=0.4, draw=(0.3, 0.6), about="the weight on private goods")
m1 = positive("m1", 10, draw=(10, 14), about="the first neighbour's income")
m2 = positive("m2", 12, draw=(10, 14), about="the second neighbour's income")
neighbours = Equilibrium(
    "learners.shared-garden",
    statement=r"""Neighbour $i$ gives $g_i$ to a garden, and has the utility
    $\alpha \ln(m_i - g_i) + (1-\alpha) \ln(g_1 + g_2)$. Find the gifts in the Nash equilibrium.""",
    parameters=[alpha, m1, m2],
    agents=[
        Agent(maximise=alpha * log(m1 - g1) + (1 - alpha) * log(g1 + g2), choose=[g1]),
        Agent(maximise=alpha * log(m2 - g2) + (1 - alpha) * log(g1 + g2), choose=[g2]),
    ],
    outputs=[g1, g2],
)

W = positive("W", 10, draw=(10, 14), about="wealth")
D = positive("D", 6, draw=(6, 9), about="the damage")
p = between("p", 0, 1, default=0.2, draw=(0.1, 0.3), about="the chance of the damage")
q = between("q", 0, 1, default=0.25, draw=(1.05 * p, 1.35 * p), about="the price of cover")
insurance = ConstrainedOptimum(
    "learners.loaded-insurance",
    statement="""Wealth $W$ falls by $D$ with chance $p$. A unit of cover costs $q$ in both states,
    and pays 1 after the damage. Find the cover that maximises expected log wealth.""",
    parameters=[W, D, p, q],
    maximise=p * log(W - D + (1 - q) * cover) + (1 - p) * log(W - q * cover),
    outputs=[cover],
)


def two_prices(a1: float, b1: float, a2: float, b2: float, c: float) -> tuple[float, float, float]:
    profit = (a1 - b1 * c) ** 2 / (4 * b1) + (a2 - b2 * c) ** 2 / (4 * b2)
    return (a1 / b1 + c) / 2, (a2 / b2 + c) / 2, profit


segments = Reference(
    "learners.segmented-markets",
    statement="""A monopolist with the unit cost $c$ sells $a_i - b_i p_i$ in market $i$, and there
    is no resale. Find the two prices and the total profit.""",
    parameters=[
        positive("a1", 30, draw=(20, 40), about="the intercept of demand in market 1"),
        positive("b1", 2, draw=(0.5, 3), about="the slope of demand in market 1"),
        positive("a2", 24, draw=(20, 40), about="the intercept of demand in market 2"),
        positive("b2", 3, draw=(0.5, 3), about="the slope of demand in market 2"),
        positive("c", 2, draw=(1, 5), about="the unit cost"),
    ],
    outputs={"p1": "the price in market 1", "p2": "the price in market 2", "profit": "the profit"},
    function=two_prices,
)
