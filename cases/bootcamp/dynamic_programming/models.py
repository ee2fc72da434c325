"""The symbols and growth models that the chapter keeps returning to."""

from typing import Any

from sympy import Expr, log

from oracle.case import between, positive, unknowns

alpha = between("alpha", 0, 1, default=0.31, draw=(0.2, 0.7), about="capital's share of output")
beta = between(
    "beta", 0, 1, default=0.94, draw=(0.8, 0.97), about="the discount factor",
    why="lifetime utility is unbounded there",
)  # fmt: skip
delta = between(
    "delta", 0, 1, default=0.09, draw=(0.04, 0.5), closed="both", about="the depreciation rate"
)
A = positive("A", 1.37, draw=(0.8, 2), about="productivity")
sigma = positive("sigma", 1.7, draw=(0.6, 3), about="relative risk aversion")
gamma = positive("gamma", 0.46, draw=(0.1, 0.9), about="the weight of last period's consumption")
r = between("r", -1, float("inf"), default=0.083, draw=(0.01, 0.15), about="the interest rate")

k = positive("k", 0.57, draw=(0.1, 3), about="this period's capital")
capital, c, c_last, k_next = unknowns("k c c_last k_next", positive=True)

crra = c ** (1 - sigma) / (1 - sigma)


def growth(resources: Expr, state: Expr = k, utility: Expr | None = None) -> dict[str, Any]:
    """A family's keywords for eating part of `resources` and keeping the rest."""
    return {
        "reward": log(c) if utility is None else utility,
        "controls": [c],
        "motion": {state: resources - c},
        "discount": beta,
    }
