"""Growth, demand and consumption."""

from sympy import Eq

from oracle.case import between, integer, positive, unknowns
from oracle.families import Equilibrium, Reference


def golden(A: float, alpha: float, delta: float, n: float) -> tuple[float, float]:
    k = (alpha * A / (n + delta)) ** (1 / (1 - alpha))
    return k, A * k**alpha - (n + delta) * k


golden_rule = Reference(
    "learners.golden-capital",
    statement=r"""Capital per worker follows $\dot k = A k^\alpha - c - (n + \delta) k$. Find the
    steady state with the most consumption.""",
    parameters=[
        positive("A", 1.5, draw=(0.8, 3), about="productivity"),
        between("alpha", 0, 1, default=0.3, draw=(0.2, 0.45), about="capital's share"),
        between("delta", 0, 1, default=0.08, draw=(0.04, 0.12), about="the rate of depreciation"),
        positive("n", 0.02, draw=(0.005, 0.04), about="the growth of the population"),
    ],
    outputs={"k": "capital per worker", "c": "consumption per worker"},
    function=golden,
)

c = between("c", 0, 1, default=0.8, draw=(0.55, 0.9), about="the propensity to consume")
t = between("t", 0, 1, default=0.25, draw=(0.1, 0.4), about="the tax rate")
G = positive("G", 200, draw=(150, 300), about="autonomous spending")
b = positive("b", 20, draw=(10, 40), about="the response of investment to the rate")
k = positive("k", 0.5, draw=(0.4, 0.8), about="the response of money demand to income")
h = positive("h", 30, draw=(15, 50), about="the response of money demand to the rate")
M = positive("M", 80, draw=(40, 90), about="real money")
Y, r = unknowns("Y r")

is_lm = Equilibrium(
    "learners.goods-and-money",
    statement="""Consumption is the share $c$ of income after a tax at the rate $t$, and other
    spending is $G - br$. Money demand is $kY - hr$, and its supply is $M$. Find $Y$ and $r$.""",
    parameters=[c, t, G, b, k, h, M],
    equations=[Eq(Y, c * (1 - t) * Y + G - b * r), Eq(M, k * Y - h * r)],
    outputs=[Y, r],
)


def smooth(a0: float, y: float, r: float, R: int, T: int) -> tuple[float, float]:
    c = (a0 + sum(y / (1 + r) ** t for t in range(R))) / sum((1 + r) ** -t for t in range(T))
    return c, sum(c / (1 + r) ** t for t in range(T - R))


life_cycle = Reference(
    "learners.nest-egg",
    statement=r"""A household lives at the dates $0, \dots, T-1$, and earns $y$ at the first $R$ of
    them. Assets follow $a' = (1+r)(a + \text{income} - c)$ from $a_0$, and end at $a_T = 0$. Find
    its constant consumption, and its assets $a_R$ on retiring.""",
    parameters=[
        positive("a0", 20, draw=(5, 60), about="the first assets"),
        positive("y", 50, draw=(20, 80), about="yearly earnings"),
        positive("r", 0.04, draw=(0.02, 0.08), about="the interest rate"),
        integer("R", 30, draw=(15, 35), minimum=1, about="the years of work"),
        integer("T", 50, draw=(40, 55), minimum=1, about="the years of life"),
    ],
    outputs={"c": "consumption", "assets": "assets on retiring"},
    function=smooth,
)
