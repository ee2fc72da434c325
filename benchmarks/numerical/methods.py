"""The list of programs, and the textbook methods that several of them share."""

import math

import numpy as np
from scipy.integrate import solve_ivp

#: Each program's case, its outputs or None for all, and the program.
PROGRAMS = []


def solves(case, *outputs):
    def listed(function):
        is_whole_id = case.startswith(("lecture.", "sims.", "klima.", "ramsey-tax."))
        PROGRAMS.append((case if is_whole_id else f"bootcamp.{case}", outputs or None, function))
        return function

    return listed


def forward(f, x, h=1e-6):
    return (f(x + h) - f(x)) / h


def central(f, x, h=1e-4):
    return (f(x + h) - f(x - h)) / (2 * h)


def jacobian(f, x, h=1e-6):
    x = np.array(x, float)
    return np.transpose([(np.array(f(x + h * e)) - f(x)) / h for e in np.eye(len(x))])


def flow(rate, start):
    """The solution of a scalar differential equation, as a function of time."""
    return lambda t: solve_ivp(lambda s, x: rate(s, x), (0, t), [start]).y[0, -1]


def five_term_cdf(x):
    t = 1 / (1 + 0.2316419 * abs(x))
    series = np.polyval([1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.319381530, 0], t)
    tail = series * math.exp(-x * x / 2) / math.sqrt(2 * math.pi)
    return 1 - tail if x > 0 else tail


def exact_cdf(x):
    return math.erfc(-x / math.sqrt(2)) / 2


def call_and_put(S, K, r, sigma, T, q=0.0, N=exact_cdf):
    d1 = (math.log(S / K) + (r - q + sigma**2 / 2) * T) / (sigma * math.sqrt(T))
    d2 = d1 - sigma * math.sqrt(T)
    share, cash = S * math.exp(-q * T), K * math.exp(-r * T)
    return share * N(d1) - cash * N(d2), cash * N(-d2) - share * N(-d1)


def value_iteration(consumption, beta, grid, utility=np.log, tol=1e-6):
    """The policy and the values on a grid, given the consumption of each move along it."""
    c = consumption(grid[:, None], grid)
    u = np.where(c > 0, utility(np.maximum(c, 1e-12)), -1e12)
    V = np.zeros(len(grid))
    while True:
        totals = u + beta * V
        new = totals.max(axis=1)
        if abs(new - V).max() < tol:
            return grid[totals.argmax(axis=1)], new
        V = new
