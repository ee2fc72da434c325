"""Prices and Greeks of European claims whose payoff has no integral in closed form.

SymPy differentiates the discounted density of the final price for each Greek, and the payoff is
integrated against those derivatives by an adaptive Gauss-Kronrod rule.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.functions import function_of
from oracle.solvers.pricing.black_scholes import DERIVATIVES, GENERIC, Market
from oracle.solvers.pricing.quadrature import REACH, OfPrice, final_price, kinks_in_z


def black_scholes_adaptive(
    payoff: OfPrice, market: Market, switches: Sequence[OfPrice] = ()
) -> dict[str, float]:
    """The price and the six Greeks. One of `switches` changes sign at each kink or jump.

    >>> round(black_scholes_adaptive(lambda x: x, Market(100, 0.05, 0.2, 1))["delta"], 9)
    1.0
    """
    from scipy.integrate import quad_vec

    weights = _weights()

    def integrand(z: float) -> np.ndarray:
        return np.array(weights(z, *market)) * payoff(final_price(market, z))

    with np.errstate(all="ignore"):
        # Without breaks of its own, the rule could step over the whole of the density.
        breaks = np.union1d(kinks_in_z(market, switches), [-16, -8, -4, 0, 4, 8, 16])
        means, error = quad_vec(integrand, -REACH, REACH, 1e-300, 1e-12, points=breaks, limit=400)
        beyond = np.abs([integrand(-REACH), integrand(REACH)]).max()
    if not error + beyond <= 1e-10 * np.abs(means).max() + 1e-290:
        raise SolverError(f"The payoff has no mean that quadrature can reach in {market}.")
    return dict(zip(["price", *DERIVATIVES], means.tolist(), strict=True))


@cache
def _weights() -> Callable[..., Any]:
    """The discounted density and its derivatives at a fixed final price, per unit of z."""
    spot, r, sigma, T, q = GENERIC
    z, log_price = sp.symbols("z log_price", real=True)
    mean, spread = sp.log(spot) + (r - q - sigma**2 / 2) * T, sigma * sp.sqrt(T)
    bell = sp.exp(-r * T - (log_price - mean) ** 2 / (2 * spread**2))
    found = {"price": bell / (spread * sp.sqrt(2 * sp.pi))}
    for greek, (parent, variable, sign) in DERIVATIVES.items():
        found[greek] = sign * found[parent].diff(variable)
    in_z = [spread * f.xreplace({log_price: mean + spread * z}) for f in found.values()]
    return function_of(in_z, [z, *GENERIC], library="math")
