"""Right: solves the first-order conditions numerically."""

from math import exp, log, sqrt

from scipy.optimize import brentq
from scipy.special import ndtr as N


def olg(w, R, beta):
    saving = brentq(lambda s: beta / s - 1 / (w - s), 1e-9 * w, (1 - 1e-9) * w)
    return w - saving, R * saving


def call_price(S, K, r, sigma, T):
    d1 = (log(S / K) + (r + sigma**2 / 2) * T) / (sigma * sqrt(T))
    d2 = d1 - sigma * sqrt(T)
    return S * N(d1) - K * exp(-r * T) * N(d2)


def next_capital(alpha, beta, A, k):
    rate = brentq(lambda s: 1 / (1 - s) - alpha * beta / (s * (1 - s)), 1e-9, 1 - 1e-9)
    return rate * A * k**alpha


q4 = "beta*w/(1 + beta)"
q5 = "(alpha*beta*A)^(1/(1 - alpha))"
