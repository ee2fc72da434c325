"""The usual parameters of an option, and the price on which its payoff depends."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import positive, real

S = positive("S", 103.7, draw=(20, 200), about="today's share price")
K = positive("K", 97.5, draw=(0.4 * S, 2.5 * S), about="the strike")
r = real("r", 0.043, draw=(-0.01, 0.12), about="the continuously compounded interest rate a year")
q = real("q", 0.019, draw=(0, 0.09), about="the continuous dividend yield a year")
sigma = positive("sigma", 0.27, draw=(0.1, 0.6), about="the volatility a year, as a decimal")
T = positive("T", 0.83, draw=(0.1, 3), about="the years to expiry")

#: The share's price when the claim is exercised.
S_T = sp.Symbol("S_T", positive=True)


def of_price(formula: sp.Expr, p: Mapping[str, Any]) -> Callable[[np.ndarray], Any]:
    """A formula in `S_T` as a NumPy function of it, at these parameters."""
    names, function = _lambdified(formula)
    return partial(function, *(p[name] for name in names))


@cache
def _lambdified(formula: sp.Expr) -> tuple[list[str], Callable[..., Any]]:
    terms = sorted(formula.free_symbols - {S_T}, key=str)
    return [term.name for term in terms], sp.lambdify([*terms, S_T], formula, "numpy")
