"""Right: SymPy numbers, and SymPy expressions as typed answers."""

from math import exp, log, sqrt

import sympy as sp
from scipy.special import ndtr as N


def olg(w, R, beta):
    young = sp.Rational(w) / (1 + sp.Rational(beta))
    return sp.Matrix([young, R * (w - young)])


def call_price(S, K, r, sigma, T):
    d1 = (log(S / K) + (r + sigma**2 / 2) * T) / (sigma * sqrt(T))
    d2 = d1 - sigma * sqrt(T)
    return S * N(d1) - K * exp(-r * T) * N(d2)


def next_capital(alpha, beta, A, k):
    return alpha * beta * A * k**alpha


q4 = sp.Symbol("w") * (1 - 1 / (1 + sp.Symbol("beta")))
q5 = "(alpha*beta*A)^(1/(1 - alpha))"
