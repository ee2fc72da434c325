"""Claims on a lognormal share's extreme or geometric average, reduced to European claims.

By reflection, the paths that touch H and end on the spot's side of it weigh as much as all paths
from H^2 / S that end there, times (H / S)^(2 nu / sigma^2), where nu = r - q - sigma^2 / 2. The
logarithm of the geometric average is a Wiener integral, and so is jointly normal with log S_T.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.roots import all_roots
from oracle.solvers.pricing.black_scholes import Market, black_scholes_formula
from oracle.solvers.pricing.quadrature import black_scholes_quadrature

#: A function of the final price and of the path's statistic.
OfPath = Callable[[Any, Any], Any]

#: The side of the spot on which each statistic lies.
LOWEST, AVERAGE, HIGHEST = -1, 0, 1
_REACH = 14.0  # standard deviations


def knock_out_formula(
    payoff: sp.Expr, final_price: sp.Symbol, market: Market, barrier: sp.Expr, side: int
) -> sp.Expr:
    """Return the price of a payoff that is lost once the share touches a barrier on this side."""
    spot, r, sigma, _, q = market

    def is_clear(price: sp.Expr) -> Any:
        return price > barrier if side == LOWEST else price < barrier

    kept = payoff * sp.Piecewise((1, is_clear(final_price)), (0, True))
    direct, image = (
        black_scholes_formula(kept, final_price, market._replace(spot=start))
        for start in (spot, barrier**2 / spot)
    )
    weight = (barrier / spot) ** (2 * (r - q) / sigma**2 - 1)
    return sp.Piecewise((direct - weight * image, is_clear(spot)), (0, True))


@cache
def _average_moments() -> tuple[sp.Expr, sp.Expr]:
    """The covariance with W(1) and the variance of the average of W over [0, 1].

    The first is also the average of the date itself.
    """
    s, t = sp.symbols("s t", positive=True)
    with_date = sp.integrate(s, (s, 0, t)) + sp.integrate(t, (s, t, 1))  # of Cov(W(s), W(t))
    return with_date.subs(t, 1), sp.integrate(with_date, (t, 0, 1))


def market_of_average(market: Market) -> Market:
    """Return the market in which the final price has the law of this one's geometric average."""
    spot, r, sigma, T, q = market
    elapsed, variance = _average_moments()
    growth = (r - q - sigma**2 / 2) * elapsed + sigma**2 * variance / 2
    return Market(spot, r, sigma * sp.sqrt(variance), T, r - growth)


def price_by_slices(payoff: OfPath, market: Market, side: int, switches: Sequence[OfPath]) -> float:
    """Integrate, over the statistic, the European price of the paths on which it has each value.

    >>> lookback = price_by_slices(lambda x, low: x - low, Market(100, 0.05, 0.2, 1), LOWEST, [])
    >>> round(lookback, 6)
    17.216802
    """
    from scipy.integrate import quad

    spot, r, sigma, T, q = market
    drift, spread = (r - q - sigma**2 / 2) * T, sigma * np.sqrt(T)
    shared, variance = map(float, _average_moments())

    def at(y: float) -> float:
        """The price's density in y, the logarithm of the statistic over the spot."""
        level = spot * np.exp(y)
        kinks = [lambda x, switch=switch: switch(x, level) for switch in switches]
        if side == AVERAGE:
            surprise, width = y - drift * shared, spread * np.sqrt(variance)
            left = sigma * np.sqrt(1 - shared**2 / variance)
            start = spot * np.exp(shared / variance * surprise + (left**2 - sigma**2) * T / 2)
            given = Market(start, r, left, T, q)
            value = black_scholes_quadrature(lambda x: payoff(x, level), given, kinks)["price"]
            return float(
                value * np.exp(-((surprise / width) ** 2) / 2) / width / np.sqrt(2 * np.pi)
            )

        def reflected(x: Any) -> Any:
            density = 2 * side * (2 * y - np.log(x / spot)) / spread**2
            return np.where(side * (level - x) > 0, density * payoff(x, level), 0)

        image = market._replace(spot=level**2 / spot)
        value = black_scholes_quadrature(reflected, image, [*kinks, lambda x: x - level])["price"]
        return float(value * np.exp(2 * drift * y / spread**2))

    far = abs(drift) + _REACH * spread + spread**2
    low, high = -far * (side != HIGHEST), far * (side != LOWEST)
    breaks = [y for y in drift + spread * np.array([-4, 0, 4]) if low < y < high]
    for switch in switches:
        breaks += all_roots(
            lambda y, f=switch: f(spot * np.exp(y), spot * np.exp(y)),  # type: ignore[misc]
            np.linspace(low, high, 200),
        )
    price, error, *_ = quad(
        at, low, high, points=breaks or None, epsabs=1e-300, epsrel=1e-10, limit=200, full_output=1
    )
    if not error + spread * abs(at(side * far or far)) <= 1e-9 * abs(price) + 1e-14 * spot:
        raise SolverError(f"The payoff has no mean that quadrature can reach in {market}.")
    return float(price)
