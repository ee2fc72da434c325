"""Firms, insurance and public goods."""

from sympy import Eq, log

from oracle.case import between, positive, unknowns
from oracle.families import Agent, ConstrainedOptimum, Equilibrium, Reference

L, w, g1, g2 = unknowns("L w g1 g2", positive=True)
p = positive("p", 12, draw=(8, 20), about="the revenue from a worker")
a = positive("a", 2, draw=(1, 5), about="the lowest wage at which anyone works")
b = positive("b", 0.5, draw=(0.2, 2), about="the slope of the supply of labour")

monopsony = ConstrainedOptimum(
    "learners.monopsony",
    statement="The only employer in town earns $(p - w)L$, and must pay $w = a + bL$.",
    parameters=[p, a, b],
    requires={a < p: "hiring must pay"},
    maximise=(p - w) * L,
    subject_to=[Eq(w, a + b * L)],
    outputs=[L, w, "value"],
)

theta = positive("theta", 0.8, draw=(0.6, 1.5), about="the weight on the public good")
m1 = positive("m1", 10, draw=(10, 14), about="person 1's income")
m2 = positive("m2", 12, draw=(10, 14), about="person 2's income")
donations = Equilibrium(
    "learners.donations",
    statement=r"""Person $i$ gives $g_i$ to maximise $\ln(m_i - g_i) + \theta \ln(g_1 + g_2)$.
    Find the Nash equilibrium, in which both give.""",
    parameters=[theta, m1, m2],
    requires={m1 < (1 + theta) * m2: "2 must give", m2 < (1 + theta) * m1: "1 must give"},
    agents=[
        Agent(maximise=log(m1 - g1) + theta * log(g1 + g2), choose=[g1]),
        Agent(maximise=log(m2 - g2) + theta * log(g1 + g2), choose=[g2]),
    ],
    outputs=[g1, g2],
)

insurance = Reference(
    "learners.loaded-insurance",
    statement=r"""Wealth $W$ falls by $D$ with chance $p$, and utility is its logarithm. A unit of
    cover pays 1 after a loss, and costs $q$ in both states. Find the best cover, which is not
    negative.""",
    parameters=[
        positive("W", 10, draw=(10, 16), about="wealth"),
        positive("D", 6, draw=(3, 9), about="the loss"),
        between("p", 0, 1, default=0.15, draw=(0.1, 0.18), about="the chance of the loss"),
        between("q", 0, 1, default=0.2, draw=(0.19, 0.26), about="the price of cover"),
    ],
    outputs={"cover": "the cover bought"},
    function=lambda W, D, p, q: max(0, p * W / q - (1 - p) * (W - D) / (1 - q)),
)
