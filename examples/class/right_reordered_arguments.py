"""Right: the documented names, in another order."""

from math import exp, log, sqrt

from scipy.special import ndtr as N


def olg(beta, w, R):
    return w / (1 + beta), beta * R * w / (1 + beta)


def call_price(S, K, T, r, sigma):
    d1 = (log(S / K) + (r + sigma**2 / 2) * T) / (sigma * sqrt(T))
    d2 = d1 - sigma * sqrt(T)
    return S * N(d1) - K * exp(-r * T) * N(d2)


def next_capital(k, A, alpha, beta):
    return alpha * beta * A * k**alpha


q4 = "beta*w/(1 + beta)"
q5 = "(alpha*beta*A)^(1/(1 - alpha))"
