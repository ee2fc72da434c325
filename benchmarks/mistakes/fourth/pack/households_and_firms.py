"""Households, firms and markets."""

from sympy import Eq, log

from oracle.case import between, positive, unknowns
from oracle.families import Agent, ConstrainedOptimum, Equilibrium, Reference

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.8), about="the weight on x")
px = positive("px", 2, draw=(0.5, 5), about="the price of x")
py = positive("py", 3, draw=(0.5, 5), about="the price of y")
u = positive("u", 5, draw=(2, 12), about="the utility to reach")
x, y, L, wage, g1, g2 = unknowns("x y L wage g1 g2", positive=True)

hicksian = ConstrainedOptimum(
    "learners.hicksian",
    statement=r"Minimise $p_x x + p_y y$ subject to $x^\alpha y^{1-\alpha} = u$.",
    parameters=[alpha, px, py, u],
    minimise=px * x + py * y,
    subject_to=[Eq(x**alpha * y ** (1 - alpha), u)],
    outputs=[x, y, "value"],
)

A = positive("A", 20, draw=(15, 30), about="the first worker's marginal product")
b = positive("b", 1, draw=(0.5, 2), about="how fast the marginal product falls")
w0 = positive("w0", 4, draw=(2, 8), about="the wage at which nobody works")
d = positive("d", 0.5, draw=(0.3, 2), about="the slope of the wage")
monopsony = Equilibrium(
    "learners.monopsony",
    statement="""A town's only employer earns $AL - bL^2/2$, and must pay the wage $w_0 + dL$ to
    hire $L$. Find employment and the wage.""",
    parameters=[A, b, w0, d],
    agents=[Agent(maximise=A * L - b * L**2 / 2 - (w0 + d * L) * L, choose=[L])],
    equations=[Eq(wage, w0 + d * L)],
    outputs=[L, wage],
)

m1 = positive("m1", 10, draw=(9, 13), about="the first person's income")
m2 = positive("m2", 12, draw=(9, 13), about="the second person's income")
taste = positive("a", 0.8, draw=(0.6, 2), about="the weight on the public good")
public_good = Equilibrium(
    "learners.public-good",
    statement=r"""Person $i$ gives $g_i$, and has the utility $\ln(m_i - g_i) + a \ln(g_1 + g_2)$.
    Find the gifts in the Nash equilibrium, where both give.""",
    parameters=[taste, m1, m2],
    agents=[
        Agent(maximise=log(m1 - g1) + taste * log(g1 + g2), choose=[g1]),
        Agent(maximise=log(m2 - g2) + taste * log(g1 + g2), choose=[g2]),
    ],
    outputs=[g1, g2],
)


def best_cover(W: float, D: float, p: float, q: float) -> float:
    return max(0, p * W / q - (1 - p) * (W - D) / (1 - q))


insurance = Reference(
    "learners.insurance",
    statement="""Wealth $W$ falls by $D$ with the chance $p$. A unit of cover costs $q$, whatever
    happens, and pays 1 after a loss. Utility is logarithmic. Find the best cover, which cannot be
    negative.""",
    parameters=[
        positive("W", 10, draw=(10, 16), about="wealth"),
        positive("D", 6, draw=(3, 8), about="the damage"),
        between("p", 0, 1, default=0.2, draw=(0.14, 0.2), about="the chance of the loss"),
        between("q", 0, 1, default=0.25, draw=(0.21, 0.3), about="the price of cover"),
    ],
    outputs={"cover": "the cover bought"},
    function=best_cover,
)


def corrective_tax(a: float, b: float, c: float, e: float) -> tuple[float, float, float]:
    best, market = a / (b + c + 2 * e), a / (b + c)
    return best, 2 * e * best, e * market * (market - best)


pigou = Reference(
    "learners.pigou",
    statement="""Inverse demand is $a - bQ$, competitive firms have the marginal cost $cQ$, and
    pollution does the damage $eQ^2$. Find efficient output, the tax on a unit that brings it about,
    and the welfare lost without the tax.""",
    parameters=[
        positive("a", 20, draw=(15, 30), about="the intercept of demand"),
        positive("b", 2, draw=(0.5, 3), about="the slope of demand"),
        positive("c", 1, draw=(0.5, 3), about="the slope of marginal cost"),
        positive("e", 0.4, draw=(0.2, 1.5), about="the damage coefficient"),
    ],
    outputs={"Q": "efficient output", "tax": "the tax", "loss": "the welfare lost"},
    function=corrective_tax,
)
