"""Right: prints, warnings and a failing last line cost nothing."""

import warnings
from math import exp, log, sqrt

from scipy.special import ndtr as N


def olg(w, R, beta):
    print("solving at", w, R, beta)
    warnings.warn("check the units", stacklevel=1)
    return w / (1 + beta), beta * R * w / (1 + beta)


def call_price(S, K, r, sigma, T):
    d1 = (log(S / K) + (r + sigma**2 / 2) * T) / (sigma * sqrt(T))
    d2 = d1 - sigma * sqrt(T)
    return S * N(d1) - K * exp(-r * T) * N(d2)


def next_capital(alpha, beta, A, k):
    return alpha * beta * A * k**alpha


q4 = "beta*w/(1 + beta)"
q5 = "(alpha*beta*A)^(1/(1 - alpha))"
print(call_price(float(input("Share price? ")), 100, 0.05, 0.2, 1))
