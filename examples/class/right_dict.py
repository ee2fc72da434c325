"""Right: returns its outputs by name."""

from math import exp, log, sqrt

from scipy.special import ndtr as N


def olg(w, R, beta):
    return {"c_old": beta * R * w / (1 + beta), "c_young": w / (1 + beta)}


def call_price(S, K, r, sigma, T):
    d1 = (log(S / K) + (r + sigma**2 / 2) * T) / (sigma * sqrt(T))
    d2 = d1 - sigma * sqrt(T)
    return {"call": S * N(d1) - K * exp(-r * T) * N(d2)}


def next_capital(alpha, beta, A, k):
    return alpha * beta * A * k**alpha


q4 = "beta*w/(1 + beta)"
q5 = "(alpha*beta*A)^(1/(1 - alpha))"
