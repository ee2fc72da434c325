"""Right: names of its own, in the documented order."""

from math import exp, log, sqrt

from scipy.special import ndtr as N


def olg(wage, gross_return, patience):
    young = wage / (1 + patience)
    return young, gross_return * (wage - young)


def call_price(spot, strike, rate, vol, years):
    spread = vol * sqrt(years)
    d1 = (log(spot / strike) + rate * years) / spread + spread / 2
    return spot * N(d1) - strike * exp(-rate * years) * N(d1 - spread)


def next_capital(alpha, beta, A, k):
    return alpha * beta * A * k**alpha


q4 = "beta*w/(1 + beta)"
q5 = "(alpha*beta*A)^(1/(1 - alpha))"
