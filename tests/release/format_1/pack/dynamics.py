from sympy import Eq, Symbol

from oracle.case import Output, Property, between, integer, positive, real, unknowns
from oracle.families import DifferenceEquation, DifferentialEquation, Eigenproblem

[k] = unknowns("k", positive=True)
s = between("s", 0, 1, default=0.2, draw=(0.1, 0.4))
alpha = between("alpha", 0, 1, default=0.5, draw=(0.2, 0.6))

solow = DifferenceEquation(
    "growth.solow",
    statement="Find the positive steady state of $k' = s k^\\alpha + 0.9k$, and its stability.",
    law={k: s * k**alpha + 0.9 * k},
    asks=["k_star", "slope", "verdict"],
    drawing="cobweb",
)

[x] = unknowns("x")
t = real("t", 1.0, draw=(0.2, 2))

decay = DifferentialEquation(
    "growth.decay",
    statement="Solve $\\dot x = 4 - 2x$.",
    law={x: 4 - 2 * x},
    start={x: 0},
    time=t,
    asks=["general_solution"],
)

a = positive("a", 2.0, draw=(0.5, 3))
rotation = Eigenproblem(
    "algebra.rotation", statement="Find the eigenvalues.", matrix=[[0, -a], [a, 0]]
)


k0, n = positive("k0", 1.5, draw=(0.5, 3)), integer("n", 4, draw=(1, 9))
w, y = unknowns("w y", positive=True)

diamond = DifferenceEquation(
    "growth.diamond",
    statement="The young save a share of their wage.",
    law={k: s * w},
    where=[Eq(w, (1 - alpha) * k**alpha)],
    start={k: k0},
    time=n,
    over={k: (0.5, 2)},
    asks=["law_of_motion", "k_next", "k_t", "dk_ds"],
    outputs={
        "k_star": "steady capital",
        "output": Output("steady output", Symbol("k_star") ** alpha),
    },
    properties=[Property("Capital is positive.", lambda p, a: a.k_star > 0)],
)
logistic = DifferenceEquation(
    "growth.logistic",
    statement="Find and classify every steady state.",
    law={x: (1 + a) * x * (1 - x)},
    asks=["steady_states"],
    each=["slope", "verdict"],
)
saddle = DifferentialEquation(
    "growth.saddle",
    statement="Study the steady state at (0, 1).",
    law={x: y - 1, y: a * x},
    at={x: 0, y: 1},
    borderline=True,
    asks=["x_star", "y_star", "type", "stable_arm_slope"],
)
late_start = DifferentialEquation(
    "growth.late-start",
    statement="Start from 3 at date 1.",
    law={x: 4 - a * x},
    start={x: 3},
    since=1,
    time=t,
    asks=["x_t"],
)
pairs = Eigenproblem(
    "algebra.pairs", statement="Find them.", matrix=[[1, a], [a, 1]], asks=["eigenpairs", "trace"]
)
