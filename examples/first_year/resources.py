"""A resource that runs out."""

from oracle.case import Mistake, positive, unknowns
from oracle.families import OptimalControl

r = positive("r", 0.05, draw=(0.02, 0.1), about="the discount rate")
eta = positive("eta", 0.5, draw=(0.2, 0.9))
S0 = positive("S0", 100, draw=(10, 500), about="the first stock")
[S], [x] = unknowns("S", nonnegative=True), unknowns("x", positive=True)

hotelling = OptimalControl(
    "first-year.hotelling",
    statement=r"""
        Maximise $\int_0^\infty e^{-rt} x^{1-\eta}/(1-\eta)\,dt$, extracting $x$ from a stock that
        starts at $S_0$ and is never negative.""",
    reward=x ** (1 - eta) / (1 - eta),
    law={S: -x},
    discount_rate=r,
    start={S: S0},
    mistakes=[Mistake("You take the exponent of x for its curvature.", inputs={eta: 1 - eta})],
)
