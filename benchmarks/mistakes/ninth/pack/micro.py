"""Firms, consumers and markets."""

from sympy import Eq, log, sqrt

from oracle.case import positive, unknowns
from oracle.families import ConstrainedOptimum, Reference

price_rise_cost = Reference(
    "learners.price-rise-cost",
    statement="""Utility is x^alpha y^(1-alpha), and y costs 1. The price of x rises from p0 to
    p1. Find the compensating and equivalent variations, as positive sums.""",
    parameters=[
        positive("alpha", 0.4, draw=(0.2, 0.7), about="the weight on x"),
        positive("m", 52.0, draw=(20, 100), about="income"),
        positive("p0", 1.4, draw=(1, 2), about="the old price"),
        positive("p1", 3.5, draw=(2.5, 5), about="the new price"),
    ],
    outputs={"cv": "the compensating variation", "ev": "the equivalent variation"},
    function=lambda alpha, m, p0, p1: (m * ((p1 / p0) ** alpha - 1), m * (1 - (p0 / p1) ** alpha)),
)

retail_chain = Reference(
    "learners.retail-chain",
    statement="""A maker with unit cost c sets a wholesale price. A retailer then sets the price
    p, and sells a - bp.""",
    parameters=[
        positive("a", 28.0, draw=(20, 40), about="the intercept of demand"),
        positive("b", 1.3, draw=(0.5, 2.5), about="the slope of demand"),
        positive("c", 2.6, draw=(1, 5), about="the unit cost"),
    ],
    outputs={"wholesale": "the wholesale price", "retail": "the retail price"},
    function=lambda a, b, c: ((a / b + c) / 2, (3 * a / b + c) / 4),
)

company_town = Reference(
    "learners.company-town",
    statement="""A sole employer earns v from each worker, and must pay the wage a + bL to hire
    L.""",
    parameters=[
        positive("v", 21.0, draw=(15, 30), about="revenue per worker"),
        positive("a", 4.4, draw=(2, 8), about="the lowest wage"),
        positive("b", 0.98, draw=(0.3, 2), about="the slope of supply"),
    ],
    outputs={"L": "employment", "wage": "the wage"},
    function=lambda v, a, b: ((v - a) / (2 * b), (v + a) / 2),
)

px = positive("px", 2, draw=(0.5, 4), about="the price of x")
py = positive("py", 3, draw=(0.5, 4), about="the price of y")
m = positive("m", 30, draw=(10, 60), about="income")
a = positive("a", 2, draw=(0.5, 3), about="the taste for the second good")
x, y = unknowns("x y", positive=True)
root_utility = ConstrainedOptimum(
    "learners.root-utility",
    statement="Maximise sqrt(x) + a sqrt(y), with income m at the prices px and py.",
    parameters=[a, px, py, m],
    maximise=sqrt(x) + a * sqrt(y),
    subject_to=[Eq(px * x + py * y, m)],
    outputs=[x, y],
)

t = positive("t", 0.2, draw=(0.05, 0.4), about="the tax rate on x")
sales_tax = ConstrainedOptimum(
    "learners.sales-tax-demand",
    statement="Maximise ln x + a ln y, where x costs (1 + t) px and y costs py.",
    parameters=[a, px, py, t, m],
    maximise=log(x) + a * log(y),
    subject_to=[Eq((1 + t) * px * x + py * y, m)],
    outputs=[x, y],
)
