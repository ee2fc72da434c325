"""Prices and Greeks of European claims on a lognormal share, by Gauss-Legendre quadrature.

A Greek is the mean of the payoff times the derivative of the log of the discounted density (the
likelihood-ratio method), so nothing is differenced and a payoff may jump. The panels of the rule
end at the payoff's kinks.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from oracle.errors import SolverError
from oracle.solvers.pricing.black_scholes import Market

OfPrice = Callable[[np.ndarray], np.ndarray]

REACH = 37.0  # standard deviations, beyond which the density underflows
PANELS = 148
NODES = 16


def black_scholes_quadrature(
    payoff: OfPrice, market: Market, switches: Sequence[OfPrice] = ()
) -> dict[str, float]:
    """The price and the six Greeks. One of `switches` changes sign at each kink or jump.

    >>> call = black_scholes_quadrature(
    ...     lambda x: np.maximum(x - 100, 0), Market(100, 0.05, 0.2, 1), [lambda x: x - 100]
    ... )
    >>> round(call["price"], 6), round(call["delta"], 6)
    (10.450584, 0.636831)
    """
    spot, r, sigma, T, q = map(float, market)
    drift, spread = r - q - sigma**2 / 2, sigma * np.sqrt(T)

    def final_price(z: np.ndarray) -> np.ndarray:
        return spot * np.exp(drift * T + spread * z)

    with np.errstate(all="ignore"):
        z, weights = normal_rule([lambda z, f=f: f(final_price(z)) for f in switches])  # type: ignore[misc]
        mass = np.exp(-r * T) * weights * payoff(final_price(z))
    if (
        not np.isfinite(mass).all()
        or np.abs(mass[[0, -1]]).max() > 1e-16 * np.abs(mass).sum() + 1e-290
    ):
        raise SolverError(f"The payoff has no mean that quadrature can reach in {market}.")
    scores = {
        "price": 1.0,
        "delta": z / (spot * spread),
        "gamma": (z**2 - 1 - z * spread) / (spot * spread) ** 2,
        "theta": r - (z**2 - 1) / (2 * T) - z * drift / spread,
        "vega": (z**2 - 1 - z * spread) / sigma,
        "rho": z * T / spread - T,
        "lambda": -z * T / spread,
    }
    return {name: float(np.sum(mass * score)) for name, score in scores.items()}


def normal_rule(switches: Sequence[OfPrice] = ()) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for a standard normal mean, with panels split at the switches' roots."""
    from scipy.optimize import brentq

    edges = np.linspace(-REACH, REACH, PANELS + 1)
    roots = [
        brentq(switch, edges[k], edges[k + 1], xtol=1e-15)
        for switch in switches
        for k in np.flatnonzero(np.diff(np.sign(switch(edges))))
    ]
    edges = np.union1d(edges, roots)
    half_widths = np.diff(edges)[:, None] / 2
    nodes, weights = _legendre()
    z = (edges[:-1, None] + half_widths * (nodes + 1)).ravel()
    return z, (half_widths * weights).ravel() * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


@cache
def _legendre() -> tuple[np.ndarray, np.ndarray]:
    return np.polynomial.legendre.leggauss(NODES)
