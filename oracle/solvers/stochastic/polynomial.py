"""Moments of a process with a linear drift and a quadratic variance, such as the CIR rate.

Its generator takes a polynomial to one of no higher degree. So the means of its powers obey linear
equations, and Kolmogorov's backward equation is solved exactly on a few points.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from oracle.solvers.stochastic.processes import CLOCK, STATE, ProcessValue, random_values


def polynomial_in_one(subject: sp.Expr, given: Any) -> ProcessValue | None:
    """Return the one value of such a process in a polynomial, if it is not normal or lognormal.

    At most one value of the same process may be `given`.
    """
    [value, *others] = random_values(subject) or [None]
    if others or not isinstance(value, ProcessValue) or len(given) > 1:
        return None
    a, b = value.coefficients()
    if random_values(sp.Tuple(a, b)) or not b.has(STATE):
        return None
    if any(not isinstance(x, ProcessValue) or x.at(value.date) != value for x in given):
        return None
    drift, variance = (sp.expand(x).as_poly(STATE) for x in (a, b**2))
    if drift is None or variance is None or drift.degree() > 1 or variance.degree() > 2:
        return None
    is_lognormal = drift.nth(0) == variance.nth(0) == variance.nth(1) == 0
    is_polynomial = subject.xreplace({value: STATE}).is_polynomial(STATE)
    return value if is_polynomial and not is_lognormal else None


def exact_mean(
    subject: sp.Expr, value: ProcessValue, since: sp.Expr, start: sp.Expr, integral: Any
) -> sp.Expr:
    """Return the mean, by an integrating factor for each power in turn.

    `integral(rate, date)` integrates a function of `CLOCK` from zero.
    """
    a, b = value.coefficients(CLOCK + since)
    weights, means = sp.Poly(subject.xreplace({value: STATE}), STATE), [sp.S.One]
    for n in range(1, weights.degree() + 1):
        power = STATE**n
        rates = sp.Poly(sp.expand(a * power.diff(STATE) + b**2 * power.diff(STATE, 2) / 2), STATE)
        growth = sp.exp(integral(rates.nth(n), CLOCK))
        forcing = sp.Add(*(rates.nth(k) * mean for k, mean in enumerate(means)))
        means.append(sp.expand(growth * (start**n + integral(forcing / growth, CLOCK))))
    total = sp.Add(*(weights.nth(k) * mean for k, mean in enumerate(means)))
    return total.xreplace({CLOCK: value.date - since})


def backward_mean(
    payoff: Callable[..., Any],
    coefficients: Callable[..., Any],
    degree: int,
    dates: tuple[float, float],
    start: float,
) -> float:
    """Return the mean of a polynomial `payoff`, by collocation of the backward equation."""
    from scipy.integrate import solve_ivp

    places, size = np.arange(degree + 1) / (degree + 1), abs(start) or 1.0
    x, powers = start + size * places, np.vander(places, increasing=True)
    slope = powers @ np.diag(np.arange(1.0, degree + 1), 1) @ np.linalg.inv(powers) / size

    def rate(t: float, u: Any) -> Any:
        drift, diffusion = coefficients(t, x + 0j)
        return -np.real(drift * (slope @ u) + diffusion**2 / 2 * (slope @ slope @ u))

    last = payoff(x) + 0 * x
    run = solve_ivp(rate, dates[::-1], last, "DOP853", rtol=1e-13, atol=1e-14 * abs(last).max())
    return float(run.y[0, -1])
