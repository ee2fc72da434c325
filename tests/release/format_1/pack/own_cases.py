from sympy import Eq

from oracle.case import Mistake, Property, between, integer, positive, unknowns
from oracle.families import ConstrainedOptimum, Reference

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.8))
w, r = positive("w", 2, draw=(0.5, 5)), positive("r", 1, draw=(0.5, 5))
K, L = unknowns("K L", positive=True)

unit_cost = ConstrainedOptimum(
    "course.unit-cost",
    statement=r"Minimise $rK + wL$ subject to $K^\alpha L^{1-\alpha} = 1$.",
    minimise=r * K + w * L,
    subject_to=[Eq(K**alpha * L ** (1 - alpha), 1)],
    outputs={K: "capital", L: "labour"},
    properties=[
        Property("Costs are shared as the exponents are.", Eq(r * K / alpha, w * L / (1 - alpha)))
    ],
    mistakes=[Mistake("Each factor has the other's price.", inputs={w: r, r: w})],
)


annuity = Reference(
    "course.annuity",
    statement="Value a payment of 1 at the end of each of $n$ years, at the rate $r$.",
    parameters=[positive("r", 0.05, draw=(0.01, 0.2)), integer("n", 10, draw=(1, 40))],
    outputs={"value": "the present value"},
    function=lambda r, n: (1 - (1 + r) ** -n) / r,
)
