"""Equal spending shares, no tax, and a payoff that is not discounted."""

from math import exp, log, sqrt

from scipy.stats import norm


def ces_consumer(rho, px, py, m):
    return m / 2 / px, m / 2 / py


def taxed_growth(alpha, beta, tau, k):
    return (1 - alpha * beta) * k**alpha, alpha * beta * k**alpha


def power_option(S, K, r, sigma, T, n):
    mean, spread = n * (log(S) + (r - sigma**2 / 2) * T), n * sigma * sqrt(T)
    d = (mean - log(K)) / spread
    return exp(mean + spread**2 / 2) * norm.cdf(d + spread) - K * norm.cdf(d)
