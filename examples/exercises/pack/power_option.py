from sympy import Max

from oracle.case import positive
from oracle.families.pricing import S_T, ContingentClaim, K, S, T, r, sigma

n = positive("n", 1.05, draw=(0.95, 1.1), about="the power")

power_call = ContingentClaim(
    "course.power-option",
    title="A power option",
    statement=r"Price a claim on $\max(S_T^n - K, 0)$ in the Black–Scholes model.",
    parameters=[S, K, r, sigma, T, n],
    payoff=Max(S_T**n - K, 0),
)
