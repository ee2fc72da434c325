"""The symbols that the chapter keeps returning to."""

from typing import Any

from sympy import Abs, Ne

from oracle.case import Parameter, between, positive, unknowns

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

# With slow depreciation, a larger share would put the steady state in the thousands.
modest_alpha = alpha.at(0.33, draw=(0.2, 0.45))

k = positive("k", 0.57, draw=(0.1, 3), about="this period's capital")
capital, c, c_last, k_next = unknowns("k c c_last k_next", positive=True)

crra = c ** (1 - sigma) / (1 - sigma)
not_logarithmic = {Ne(sigma, 1): "this utility function divides by 1 - sigma"}
clear_of_log_utility = Abs(sigma - 1) > 0.05


def near_steady_state(default: float, productivity: Any, depreciation: Any) -> Parameter:
    """Capital, drawn where any grid that a student builds around the steady state reaches."""
    rest = (alpha * productivity / (1 / beta - 1 + depreciation)) ** (1 / (1 - alpha))
    return k.at(default, draw=(0.55 * rest, 1.45 * rest))
