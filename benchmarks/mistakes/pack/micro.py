"""Consumers, firms and markets."""

from sympy import Eq, log, sqrt

from oracle.case import between, positive, unknowns
from oracle.families import Agent, ConstrainedOptimum, Equilibrium, Reference

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.8), about="the weight on the first good")
px = positive("px", 2, draw=(0.5, 5), about="the price of x")
py = positive("py", 3, draw=(0.5, 5), about="the price of y")
m = positive("m", 30, draw=(20, 100), about="income")
x, y, K, L, c, h, c1, c2 = unknowns("x y K L c h c1 c2", positive=True)

cobb_douglas = ConstrainedOptimum(
    "learners.cobb-douglas",
    statement=r"Maximise $x^\alpha y^{1-\alpha}$ subject to $p_x x + p_y y = m$.",
    parameters=[alpha, px, py, m],
    maximise=x**alpha * y ** (1 - alpha),
    subject_to=[Eq(px * x + py * y, m)],
    outputs=[x, y, "value"],
)

g = positive("g", 1, draw=(0.5, 3), about="the subsistence level of x")
stone_geary = ConstrainedOptimum(
    "learners.stone-geary",
    statement=r"Maximise $\alpha \ln(x - g) + (1-\alpha) \ln y$ subject to $p_x x + p_y y = m$.",
    parameters=[alpha, g, px, py, m],
    requires={px * g < m: "subsistence must be affordable"},
    maximise=alpha * log(x - g) + (1 - alpha) * log(y),
    subject_to=[Eq(px * x + py * y, m)],
    outputs=[x, y],
)


def ces_demands(rho: float, px: float, py: float, m: float) -> tuple[float, float]:
    s = 1 / (1 - rho)
    index = px ** (1 - s) + py ** (1 - s)
    return m * px**-s / index, m * py**-s / index


ces = Reference(
    "learners.ces",
    statement=r"Maximise $(x^\rho + y^\rho)^{1/\rho}$ subject to $p_x x + p_y y = m$.",
    parameters=[between("rho", 0, 1, default=0.4, draw=(0.2, 0.7)), px, py, m],
    outputs={"x": "the demand for x", "y": "the demand for y"},
    function=ces_demands,
)

w = positive("w", 2, draw=(1, 5), about="the wage")
tau = between("tau", 0, 1, default=0.2, draw=(0.05, 0.45), about="the tax rate")
b = positive("b", 0.1, draw=(0.02, 0.12), about="the transfer")
labour_supply = ConstrainedOptimum(
    "learners.labour-supply",
    statement=r"Maximise $\alpha \ln c + (1-\alpha) \ln(1 - h)$ with $c = (1-\tau) w h + b$.",
    parameters=[alpha.at(0.4, about="the weight on consumption"), w, tau, b],
    maximise=alpha * log(c) + (1 - alpha) * log(1 - h),
    subject_to=[Eq(c, (1 - tau) * w * h + b)],
    outputs=[h, c],
)

beta = between("beta", 0, 1, default=0.9, draw=(0.6, 0.98), about="the discount factor")
r = positive("r", 0.1, draw=(0.02, 0.4), about="the interest rate")
y1 = positive("y1", 10, draw=(5, 20), about="income when young")
y2 = positive("y2", 4, draw=(1, 15), about="income when old")
two_periods = ConstrainedOptimum(
    "learners.two-periods",
    statement=r"""Maximise $\ln c_1 + \beta \ln c_2$, with the incomes $y_1$ and $y_2$, borrowing
    or lending at the net rate $r$.""",
    parameters=[beta, r, y1, y2],
    maximise=log(c1) + beta * log(c2),
    subject_to=[Eq(c1 + c2 / (1 + r), y1 + y2 / (1 + r))],
    outputs=[c1, c2],
)

rent = positive("r", 1, draw=(0.5, 4), about="the rental rate of capital")
q = positive("q", 5, draw=(1, 20), about="output")
share = alpha.at(0.3, about="capital's share")
least_cost = ConstrainedOptimum(
    "learners.least-cost",
    statement=r"Minimise $rK + wL$ subject to $K^\alpha L^{1-\alpha} = q$.",
    parameters=[share, rent, w, q],
    minimise=rent * K + w * L,
    subject_to=[Eq(K**share * L ** (1 - share), q)],
    outputs=[K, L, "value"],
)

p = positive("p", 4, draw=(2, 8), about="the price of output")
A = positive("A", 2, draw=(1, 4), about="productivity")
F = positive("F", 1, draw=(0.1, 1), about="the fixed cost")
hiring = ConstrainedOptimum(
    "learners.hiring",
    statement=r"Choose labour $L$ to maximise the profit $pA\sqrt L - wL - F$.",
    parameters=[p, A, w, F],
    maximise=p * A * sqrt(L) - w * L - F,
    outputs=[L, "value"],
)

a = positive("a", 20, draw=(15, 30), about="the intercept of demand")
slope = positive("b", 2, draw=(0.5, 3), about="the slope of demand")
cost = positive("c", 3, draw=(1, 5), about="the unit cost")
t = positive("t", 1, draw=(0.5, 3), about="the tax on each unit")


def taxed_monopoly(a: float, b: float, c: float, t: float) -> tuple[float, float, float]:
    q = (a - c - t) / (2 * b)
    return q, a - b * q, b * q * q


monopoly = Reference(
    "learners.monopoly",
    statement="A monopolist faces the price $a - bq$, the unit cost $c$ and a tax $t$ on a unit.",
    parameters=[a, slope, cost, t],
    outputs={"q": "output", "price": "what buyers pay", "profit": "profit after tax"},
    function=taxed_monopoly,
)

d = positive("d", 1, draw=(0.5, 3), about="the slope of supply")


def taxed_market(a: float, b: float, d: float, t: float) -> tuple[float, float, float]:
    paid = (a + d * t) / (b + d)
    return paid, a - b * paid, t * t * b * d / (b + d) / 2


incidence = Reference(
    "learners.tax-incidence",
    statement="Demand is $a - bp$ and supply is $d(p - t)$, where buyers pay $p$ and $t$ is a tax.",
    parameters=[a, slope, d, t],
    outputs={"price": "what buyers pay", "quantity": "sales", "loss": "the deadweight loss"},
    function=taxed_market,
)

p1, p2 = unknowns("p1 p2", positive=True)
e = between("e", 0, 1, default=0.5, draw=(0.1, 0.8), about="how closely the goods substitute")
k1 = positive("c1", 2, draw=(1, 5), about="firm 1's unit cost")
k2 = positive("c2", 3, draw=(1, 5), about="firm 2's unit cost")
bertrand = Equilibrium(
    "learners.bertrand",
    statement="Firm $i$ sells $a - p_i + e p_j$ at the unit cost $c_i$. Find the Nash prices.",
    parameters=[a, e, k1, k2],
    agents=[
        Agent(maximise=(p1 - k1) * (a - p1 + e * p2), choose=[p1]),
        Agent(maximise=(p2 - k2) * (a - p2 + e * p1), choose=[p2]),
    ],
    outputs=[p1, p2],
)


def gamble(W: float, loss: float, p: float, gamma: float) -> tuple[float, float]:
    sure = (p * (W - loss) ** (1 - gamma) + (1 - p) * W ** (1 - gamma)) ** (1 / (1 - gamma))
    return sure, W - p * loss - sure


risk_premium = Reference(
    "learners.risk-premium",
    statement=r"Wealth $W$ falls by `loss` with chance $p$. Utility is $x^{1-\gamma}/(1-\gamma)$.",
    parameters=[
        positive("W", 10, draw=(8, 20), about="wealth"),
        positive("loss", 4, draw=(2, 6)),
        between("p", 0, 1, default=0.2, draw=(0.05, 0.6), about="the chance of the loss"),
        positive("gamma", 2, draw=(1.5, 4), about="relative risk aversion"),
    ],
    outputs={"certain": "the certainty equivalent", "premium": "the risk premium"},
    function=gamble,
)
