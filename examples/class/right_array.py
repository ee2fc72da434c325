"""Right: returns NumPy arrays, one of them a column."""

from math import exp, log, sqrt

import numpy as np
from scipy.special import ndtr as N


def olg(w, R, beta):
    return np.linalg.solve([[beta * R, -1], [1, 1 / R]], [[0], [w]])


def call_price(S, K, r, sigma, T):
    d1 = (log(S / K) + (r + sigma**2 / 2) * T) / (sigma * sqrt(T))
    d2 = d1 - sigma * sqrt(T)
    return S * N(d1) - K * exp(-r * T) * N(d2)


def next_capital(alpha, beta, A, k):
    return np.array([alpha * beta * A * k**alpha])


q4 = "beta*w/(1 + beta)"
q5 = "(alpha*beta*A)^(1/(1 - alpha))"
