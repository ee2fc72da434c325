"""The usual parameters of an option, and the price on which its payoff depends."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import sympy as sp

from oracle.case import positive, real
from oracle.case.parameters import Interval, Spec

S = positive("S", 103.7, draw=(20, 200), about="today's share price")
K = positive("K", 97.5, draw=(0.4 * S, 2.5 * S), about="the strike")
r = real("r", 0.043, draw=(-0.01, 0.12), about="the continuously compounded interest rate a year")
q = real("q", 0.019, draw=(0, 0.09), about="the continuous dividend yield a year")
sigma = positive("sigma", 0.27, draw=(0.1, 0.6), about="the volatility a year, as a decimal")
T = positive("T", 0.83, draw=(0.1, 3), about="the years to expiry")

#: The share's price when the claim is exercised.
S_T = sp.Symbol("S_T", positive=True)
#: The share's geometric average, highest and lowest price, watched continuously until exercise.
S_geometric, S_max, S_min = sp.symbols("S_geometric S_max S_min", positive=True)
#: The share's arithmetic average, on a tree. There averages and extremes are of dates from 0 on.
S_average = sp.Symbol("S_average", positive=True)


def with_zero_allowed(parameters: Iterable[Any]) -> dict[str, Spec]:
    """Return the specs of the usual `sigma` and `T` among these, widened to take zero.

    A lognormal claim has a price there. The symbols stay positive, for trees and for derivations.
    """
    return {
        x.name: replace(x.spec, domain=Interval(0, has_low=True))
        for x in parameters
        if any(x.declaration.descends_from(usual.declaration) for usual in (sigma, T))
    }
