from sympy import Eq, log

from oracle.case import Mistake, between, positive, unknowns
from oracle.families import ConstrainedOptimum

"""Your own exercises. Every case bound to a name in any module of this folder is loaded."""


# A parameter has a valid domain, a default, and a narrower range from which inputs are drawn.
a = between("a", 0, 1, default=0.3, draw=(0.1, 0.9), about="the weight on good x")
px = positive("px", 2, draw=(0.5, 5), about="the price of good x")
py = positive("py", 3, draw=(0.5, 5), about="the price of good y")
m = positive("m", 60, draw=(10, 200), about="income")
x, y = unknowns("x y", positive=True)

cobb_douglas = ConstrainedOptimum(
    "pack.cobb-douglas",
    title="A Cobb-Douglas consumer",
    statement=r"Maximise $a \ln x + (1 - a) \ln y$ subject to $p_x x + p_y y = m$.",
    maximise=a * log(x) + (1 - a) * log(y),
    subject_to=[Eq(px * x + py * y, m)],
    outputs={x: "the demand for good x", y: "the demand for good y"},
    mistakes=[Mistake("Each good has the other's weight.", inputs={a: 1 - a})],
)
