"""Refuses a negative interest rate."""

from math import exp, log, sqrt

from scipy.special import ndtr as N


def olg(w, R, beta):
    return w / (1 + beta), beta * R * w / (1 + beta)


def call_price(S, K, r, sigma, T):
    if r < 0:
        raise ValueError("r must be positive")
    d1 = (log(S / K) + (r + sigma**2 / 2) * T) / (sigma * sqrt(T))
    d2 = d1 - sigma * sqrt(T)
    return S * N(d1) - K * exp(-r * T) * N(d2)


def next_capital(alpha, beta, A, k):
    return alpha * beta * A * k**alpha


q4 = "beta*w/(1 + beta)"
q5 = "(alpha*beta*A)^(1/(1 - alpha))"
