"""A decentralised real business cycle model, calibrated to hours worked."""

from sympy import Eq, exp, log

from oracle.case import between, unknowns
from oracle.families import DynamicEconomy, ImpulseResponse, RationalExpectations
from oracle.solvers import Et, RecursiveProblem, dated, steady

alpha = between("alpha", 0, 1, default=0.33, draw=(0.25, 0.45))
beta = between("beta", 0, 1, default=0.99, draw=(0.95, 0.995), about="the discount factor")
delta = between("delta", 0, 1, default=0.025, draw=(0.01, 0.1), closed="high", about="depreciation")
rho = between("rho", -1, 1, default=0.9, draw=(0.5, 0.97))
hours = between("hours", 0, 1, default=0.3, draw=(0.2, 0.5))
[chi] = unknowns("chi", positive=True)
c, h, k, y, r, w = dated("c h k y r w", positive=True)
U, profit, z, e = dated("U profit z e")

budget = Eq(c + k, w * h + (r + 1 - delta) * k(-1) + profit)
household = RecursiveProblem(U, log(c) + chi * log(1 - h) + beta * Et(U(+1)), [c, h, k], [budget])
technology = Eq(y, exp(z) * k(-1) ** alpha * h ** (1 - alpha))
firm = RecursiveProblem(profit, y - r * k(-1) - w * h, [y, k(-1), h], [technology])

rbc = RationalExpectations(
    "first-year.rbc",
    title="Real business cycles",
    statement=r"""A household with the utility $\ln c + \chi\ln(1 - h)$ rents capital and labour to
    a firm that makes $e^z k^\alpha h^{1-\alpha}$. $z$ is AR(1) with the persistence $\rho$, and its
    shocks have the deviation 0.01. Choose $\chi$ so that steady hours equal `hours`. Find steady
    capital, and to first order the impact of one deviation on log output.""",
    economy=DynamicEconomy(
        household,
        others=[firm],
        equations=[Eq(z, rho * z(-1) + e)],
        shocks={e: 0.01},
        calibrate={chi: Eq(steady(h), hours)},
    ),
    in_logs=True,
    outputs=[chi, "k_steady", {"y_impact": ImpulseResponse(y, period=0)}],
)
