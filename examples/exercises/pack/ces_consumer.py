from sympy import Eq

from oracle.case import Mistake, between, positive, unknowns
from oracle.families import ConstrainedOptimum

rho = between("rho", 0, 1, default=0.4, draw=(0.1, 0.7), about="the CES exponent")
px, py = positive("px", 2, draw=(0.5, 5)), positive("py", 3, draw=(0.5, 5))
m = positive("m", 60, draw=(10, 200), about="income")
x, y = unknowns("x y", positive=True)

ces = ConstrainedOptimum(
    "course.ces-consumer",
    title="A CES consumer",
    statement=r"Maximise $(x^\rho + y^\rho)^{1/\rho}$ subject to $p_x x + p_y y = m$.",
    maximise=(x**rho + y**rho) ** (1 / rho),
    subject_to=[Eq(px * x + py * y, m)],
    outputs={x: "the demand for x", y: "the demand for y"},
    mistakes=[Mistake("Your spending shares ignore prices.", {x: m / (2 * px), y: m / (2 * py)})],
)
