"""Prices and Greeks of European claims on a lognormal share, by Gauss-Legendre quadrature.

A Greek is the mean of the payoff times the derivative of the log of the discounted density (the
likelihood-ratio method), so nothing is differenced and a payoff may jump. The panels of the rule
end at the payoff's kinks.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from oracle.errors import SolverError
from oracle.kernel.quadrature import normal_rule
from oracle.kernel.roots import all_roots
from oracle.solvers.pricing.black_scholes import DERIVATIVES, Market, no_greek

OfPrice = Callable[[np.ndarray], np.ndarray]

REACH = 37.0  # standard deviations, beyond which the density underflows
PANELS = 148
NODES = 16
SCANNED = 2000  # points at which to look for a kink


def black_scholes_quadrature(
    payoff: OfPrice, market: Market, switches: Sequence[OfPrice] = ()
) -> dict[str, float]:
    """Return the price and the six Greeks of a European claim by name, by numerical integration.

    At a maturity or a volatility of zero, the share may be certain to end on a kink or a jump.
    Looking up a Greek that does not exist there raises `DomainError`.

    Args:
        payoff: A function of an array of final prices.
        market: The market, in numbers.
        switches: Functions of the same array, one of which changes sign at each kink or jump.

    >>> call = black_scholes_quadrature(
    ...     lambda x: np.maximum(x - 100, 0), Market(100, 0.05, 0.2, 1), [lambda x: x - 100]
    ... )
    >>> round(call["price"], 6), round(call["delta"], 6)
    (10.450584, 0.636831)
    """
    spot, r, sigma, T, q = map(float, market)
    drift, spread = r - q - sigma**2 / 2, sigma * np.sqrt(T)
    if spread == 0:
        return _without_risk(payoff, Market(spot, r, sigma, T, q), switches)
    with np.errstate(all="ignore"):
        z, weights = normal_rule(_edges(kinks_in_z(market, switches)), NODES)
        mass = np.exp(-r * T) * weights * payoff(final_price(market, z))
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


class _OnAKink(dict[str, float]):
    def __missing__(self, measure: str) -> float:
        raise no_greek(measure) if measure in DERIVATIVES else KeyError(measure)


def _without_risk(payoff: OfPrice, market: Market, switches: Sequence[OfPrice]) -> dict[str, float]:
    """Return the measures at a certain final price, from the payoff's slopes short of any kink."""
    spot, r, sigma, T, q = market
    end, discount = final_price(market, 0.0), np.exp(-r * T)
    price = float(discount * np.ravel(payoff(np.array([end])))[0])
    for reach in 10.0 ** -np.arange(2, 15):
        near = end * (1 + reach * np.linspace(-1, 1, 9))
        if all(np.ptp(np.sign(switch(near))) == 0 for switch in switches):
            break
    else:
        return _OnAKink(
            price=price, **dict.fromkeys(("vega", "rho", "lambda") if T == 0 else (), 0.0)
        )
    values = discount * np.broadcast_to(payoff(near), near.shape)
    curve = np.polynomial.Polynomial.fit(near / end, values - values[4], 6)
    exposure, convexity = float(curve.deriv()(1)), float(curve.deriv(2)(1))
    return {
        "price": price,
        "delta": exposure / spot,
        "gamma": convexity / spot**2,
        "theta": r * price - (r - q) * exposure - sigma**2 * convexity / 2,
        "vega": 0.0,
        "rho": T * (exposure - price),
        "lambda": -T * exposure,
    }


def final_price(market: Market, z: Any) -> Any:
    """The risk-neutral final price, as a function of a standard normal."""
    spot, r, sigma, T, q = market
    return spot * np.exp((r - q - sigma**2 / 2) * T + sigma * np.sqrt(T) * z)


def kinks_in_z(market: Market, switches: Sequence[OfPrice]) -> list[float]:
    """The values of that normal at which any of the switches changes sign."""
    grid = np.linspace(-REACH, REACH, SCANNED)

    def in_z(switch: OfPrice, z: Any) -> Any:
        return switch(final_price(market, z))

    return [root for switch in switches for root in all_roots(partial(in_z, switch), grid)]


def _edges(kinks: Sequence[float]) -> np.ndarray:
    """Return the ends of the rule's panels, among which are the kinks."""
    # Panels shrink towards a kink, where a payoff such as sqrt(S - K) has no derivative.
    steps = 4.0 ** -np.arange(1, 12)
    near_kinks = np.add.outer(kinks, [0, *steps, *-steps])
    return np.union1d(np.linspace(-REACH, REACH, PANELS + 1), near_kinks)
