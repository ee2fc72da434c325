from sympy import Eq, log

from oracle.case import Output, Regimes, Verdict, between, positive, unknowns
from oracle.families import ConstrainedOptimum, GlobalOptima, StationaryPoints

p, m = positive("p", 2, draw=(0.5, 5)), positive("m", 12, draw=(1, 20))
rho = between("rho", 0, 1, default=0.5, draw=(0.2, 0.8))
x, y = unknowns("x y", positive=True)

ces = ConstrainedOptimum(
    "micro.ces",
    statement=r"Maximise $(x^\rho + y^\rho)^{1/\rho}$ subject to $px + y \le m$.",
    maximise=(x**rho + y**rho) ** (1 / rho),
    subject_to=[p * x + y <= m],
)

(money,) = unknowns("money", nonnegative=True)
quasilinear = ConstrainedOptimum(
    "micro.quasilinear",
    statement=r"Maximise $4 \ln x + \text{money}$ subject to $px + \text{money} = m$.",
    maximise=4 * log(x) + money,
    subject_to=[Eq(p * x + money, m)],
    thresholds={"m_hat": (m, money)},
    outputs=[x, "m_hat"],
)

u, v = unknowns("u v")
circle = StationaryPoints(
    "calculus.circle",
    statement="Classify the stationary points of $u$ on the circle $u^2 + v^2 = m^2$.",
    objective=u,
    subject_to=[Eq(u**2 + v**2, m**2)],
    reported=["verdict"],
)
cubic = GlobalOptima("calculus.cubic", statement="Maximise $u^3 - pu$.", maximise=u**3 - p * u)


tangency = ConstrainedOptimum(
    "micro.tangency",
    statement="Minimise spending, with and without a tax.",
    minimise=p * x + y,
    subject_to=[Eq(x * y, m)],
    choose=[y, x],
    slopes={"dx_dp": (x, p)},
    conditions={"foc": [x, y]},
    alternatives={"tax": {"minimise": 2 * p * x + y}},
    outputs=[
        y,
        "dx_dp",
        "foc",
        {
            "x_tax": "the choice under a tax",
            "larger": Output(
                "which good is larger",
                Regimes(("first", x > y), ("second", True)),
                kind=Verdict("first", "second", also={"first": ["x"]}),
            ),
        },
    ],
)
hill = StationaryPoints(
    "calculus.hill",
    statement="Classify the one stationary point.",
    objective=p * u - u**2 - v**2 + u * v,
    reported=["value", "hessian", "verdict"],
    single=True,
)
every_fact = StationaryPoints(
    "calculus.every-fact", statement="Describe each point.", objective=u**3 - p * u + v**2
)
ends = GlobalOptima(
    "calculus.ends",
    statement="Minimise on an interval.",
    minimise=-(u**2),
    subject_to=[u <= m, u >= -p],
    reported=["value"],
)
