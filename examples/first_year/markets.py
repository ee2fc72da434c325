"""Equilibrium in games, in exchange, and between generations."""

from sympy import Eq

from oracle.case import Mistake, between, integer, nonnegative, positive, unknowns
from oracle.families import Agent, Equilibrium
from oracle.solvers import dated

a, b = positive("a", 10, draw=(6, 14)), positive("b", 1, draw=(0.5, 2))
c1, c2 = nonnegative("c1", 2, draw=(0.5, 8)), nonnegative("c2", 3, draw=(0.5, 8))
q1, q2, q, others = unknowns("q1 q2 q others", nonnegative=True)
[price] = unknowns("price")

cournot = Equilibrium(
    "first-year.cournot",
    statement="""Two firms with unit costs $c_1$ and $c_2$ face the price $a - b(q_1 + q_2)$.
    Outputs are not negative, so a firm may stay out. Find the Nash equilibrium.""",
    agents=[
        Agent(maximise=(price - c1) * q1, choose=[q1]),
        Agent(maximise=(price - c2) * q2, choose=[q2]),
    ],
    where={price: a - b * (q1 + q2)},
)

c, n = nonnegative("c", 2, draw=(0.5, 8)), integer("n", 3, draw=(1, 12), minimum=1)

oligopoly = Equilibrium(
    "first-year.oligopoly",
    statement="""Each of $n$ firms has the unit cost $c$, and the price is $a - bQ$, where $Q$ is
    their total output. Find a firm's output $q$ in the symmetric Nash equilibrium.""",
    agents=[Agent(maximise=(price - c) * q, choose=[q])],
    where={price: a - b * (q + others)},
    equations=[Eq(others, (n - 1) * q)],
    outputs=[q, price],
    mistakes=[Mistake("Your firms collude, as one monopolist.", inputs={n: 1, b: n * b})],
)

a = between("a", 0, 1, default=0.3, draw=(0.1, 0.9))
b = between("b", 0, 1, default=0.6, draw=(0.1, 0.9))
ex, ey = positive("ex", 2, draw=(0.5, 5)), positive("ey", 3, draw=(0.5, 5))
p, xA, yA, xB, yB = unknowns("p xA yA xB yB", positive=True)

edgeworth = Equilibrium(
    "first-year.edgeworth",
    statement="""A has the utility $x^a y^{1-a}$ and owns $e_x$ of $x$. B has $x^b y^{1-b}$ and owns
    $e_y$ of $y$. The price of $y$ is 1. Find the price $p$ of $x$, and what A consumes.""",
    agents=[
        Agent(maximise=xA**a * yA ** (1 - a), choose=[xA, yA], subject_to=[p * xA + yA <= p * ex]),
        Agent(maximise=xB**b * yB ** (1 - b), choose=[xB, yB], subject_to=[p * xB + yB <= ey]),
    ],
    equations=[Eq(xA + xB, ex), Eq(yA + yB, ey)],
    outputs=[p, xA, yA],
)

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.5))
beta = positive("beta", 0.6, draw=(0.3, 0.95))
gamma = positive("gamma", 2, draw=(0.5, 4), also=[1], about="relative risk aversion")
n = between("n", -1, float("inf"), default=0.2, draw=(0, 0.6))
young, old, s, k, K, L, w, R = dated("young old s k K L w R", positive=True)
lifetime = (young ** (1 - gamma) + beta * old(+1) ** (1 - gamma)) / (1 - gamma)
budgets = [Eq(young + s, w), Eq(old(+1), R(+1) * s)]

diamond = Equilibrium(
    "first-year.diamond",
    statement=r"""People live two periods, work when young, and have CRRA utility with the discount
    factor $\beta$. A competitive firm makes $K^\alpha L^{1-\alpha}$, capital wears out in a period,
    and the population grows at the rate $n$. Find the steady state of capital per worker.""",
    agents=[
        Agent(maximise=lifetime, choose=[young, old(+1), s], subject_to=budgets),
        Agent(maximise=K**alpha * L ** (1 - alpha) - R * K - w * L, choose=[K, L]),
    ],
    equations=[Eq(L, 1), Eq(K, k), Eq((1 + n) * k(+1), s)],
    outputs=["k_steady"],
    mistakes=[Mistake("Saving is spread over more workers than did the saving.", inputs={n: 0})],
)
