"""Right: a nearly worthless call comes out as a difference of large numbers."""

from math import exp, log, sqrt

from scipy.special import ndtr as N


def olg(w, R, beta):
    return w / (1 + beta), beta * R * w / (1 + beta)


def call_price(S, K, r, sigma, T):
    d1 = (log(S / K) + (r + sigma**2 / 2) * T) / (sigma * sqrt(T))
    d2 = d1 - sigma * sqrt(T)
    return K * exp(-r * T) * N(-d2) - S * N(-d1) + S - K * exp(-r * T)


def next_capital(alpha, beta, A, k):
    return alpha * beta * A * k**alpha


q4 = r"\frac{\beta w}{\beta + 1}"
q5 = "(αβA)^(1/(1−α))"
