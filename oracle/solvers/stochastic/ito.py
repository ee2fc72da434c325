"""Itô's formula for processes dX = a dt + b dW that one Brownian motion W drives.

With (dW)^2 = dt and dt dW = (dt)^2 = 0, a smooth f(t, X) has the differential
df = (f_t + sum_i a_i f_i + sum_ij b_i b_j f_ij / 2) dt + (sum_i b_i f_i) dW.
"""

from collections.abc import Mapping
from typing import NamedTuple

from sympy import Add, Expr, S, Symbol


class Differential(NamedTuple):
    """The coefficients of dX = drift dt + diffusion dW.

    Args:
        drift, diffusion: Formulas.

    >>> from sympy.abc import t, w
    >>> ito_formula(w**2, t, {w: (0, 1)})
    Differential(drift=1, diffusion=2*w)
    """

    drift: Expr
    diffusion: Expr


def ito_formula(f: Expr, t: Symbol, dynamics: Mapping[Symbol, tuple[Expr, Expr]]) -> Differential:
    """Return the drift and diffusion of a function of Itô processes.

    Args:
        f: A formula in time and the processes.
        t: The symbol for time.
        dynamics: The drift and diffusion of each process. Brownian motion itself is `{W: (0, 1)}`.

    >>> from sympy import log, symbols
    >>> t, x, mu, sigma = symbols("t x mu sigma")
    >>> ito_formula(log(x), t, {x: (mu * x, sigma * x)})
    Differential(drift=mu - sigma**2/2, diffusion=sigma)
    """
    f = S(f)
    first_order = Add(*(a * f.diff(x) for x, (a, _) in dynamics.items()))
    second_order = Add(
        *(b * c * f.diff(x, y) for x, (_, b) in dynamics.items() for y, (_, c) in dynamics.items())
    )
    diffusion = Add(*(b * f.diff(x) for x, (_, b) in dynamics.items()))
    return Differential(f.diff(t) + first_order + second_order / 2, diffusion)
