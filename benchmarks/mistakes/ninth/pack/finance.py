"""Portfolios and valuation."""

import numpy as np

from oracle.case import integer, positive
from oracle.families import Reference

safest_mix = Reference(
    "learners.safest-mix",
    statement="""Find the mix of two assets with the least variance. Short sales are allowed.""",
    parameters=[
        positive("s1", 0.16, draw=(0.1, 0.25), about="the first volatility"),
        positive("s2", 0.3, draw=(0.2, 0.45), about="the second volatility"),
        positive("rho", 0.27, draw=(0.05, 0.6), about="the correlation"),
    ],
    outputs={"weight": "the first asset's weight", "vol": "the mix's volatility"},
    function=lambda s1, s2, rho: (
        (s2**2 - rho * s1 * s2) / (v := s1**2 + s2**2 - 2 * rho * s1 * s2),
        s1 * s2 * np.sqrt((1 - rho**2) / v),
    ),
)

two_stage_dividends = Reference(
    "learners.two-stage-dividends",
    statement="""The dividend D has just been paid. It grows at g1 for n years, and at g2 for
    ever after. Price the share.""",
    parameters=[
        positive("D", 2.6, draw=(1, 5), about="the last dividend"),
        positive("g1", 0.11, draw=(0.05, 0.2), about="early growth"),
        positive("g2", 0.022, draw=(0.01, 0.04), about="late growth"),
        positive("r", 0.094, draw=(0.07, 0.13), about="the required return"),
        integer("n", 5, draw=(3, 8), minimum=1, about="the years of early growth"),
    ],
    outputs={"price": "the price"},
    function=lambda D, g1, g2, r, n: (
        D
        * (
            sum(((1 + g1) / (1 + r)) ** t for t in range(1, n + 1))
            + ((1 + g1) / (1 + r)) ** n * (1 + g2) / (r - g2)
        )
    ),
)

cost_of_capital = Reference(
    "learners.cost-of-capital",
    statement="""Find a firm's cost of equity by the CAPM, and its weighted cost of capital after
    tax.""",
    parameters=[
        positive("rf", 0.022, draw=(0.01, 0.04), about="the safe rate"),
        positive("rm", 0.09, draw=(0.07, 0.12), about="the market's mean return"),
        positive("beta", 1.08, draw=(0.6, 1.8), about="the equity beta"),
        positive("rd", 0.055, draw=(0.045, 0.07), about="the cost of debt"),
        positive("de", 0.72, draw=(0.2, 1.5), about="debt over equity"),
        positive("tax", 0.23, draw=(0.15, 0.35), about="the tax rate"),
    ],
    outputs={"equity": "the cost of equity", "wacc": "the weighted cost"},
    function=lambda rf, rm, beta, rd, de, tax: (
        (e := rf + beta * (rm - rf)),
        (e + de * rd * (1 - tax)) / (1 + de),
    ),
)
