"""Right on all three."""

from math import exp, log, sqrt

from scipy.stats import norm


def ces_consumer(rho, px, py, m):
    y_over_x = (px / py) ** (1 / (1 - rho))
    x = m / (px + py * y_over_x)
    return x, y_over_x * x


def taxed_growth(alpha, beta, tau, k):
    output = (1 - tau) * k**alpha
    return (1 - alpha * beta) * output, alpha * beta * output


def power_option(S, K, r, sigma, T, n):
    mean, spread = n * (log(S) + (r - sigma**2 / 2) * T), n * sigma * sqrt(T)
    d = (mean - log(K)) / spread
    return exp(-r * T) * (exp(mean + spread**2 / 2) * norm.cdf(d + spread) - K * norm.cdf(d))
