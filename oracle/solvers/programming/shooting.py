"""A finite horizon solved from its exact Kuhn-Tucker conditions, by shooting.

Today's stock and shadow price fix today's controls, and so tomorrow's stock and shadow price.
A higher first price makes the whole plan thriftier, and bisection finds the one at which

    x_{T+1} >= 0,    price_{T+1} - S'(x_{T+1}) >= 0,    one of the two with equality,

where S is the scrap value. Errors grow from date to date, so the arithmetic is mpmath's, with
as many digits as the horizon turns out to need.
"""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import numpy as np

from oracle.errors import SolverError
from oracle.solvers.programming.paths import OptimalPath

_DIGITS = (24, 48, 96, 192, 384)

# From a stock and its shadow price: the reward, the next stock, the next price, the controls.
Advance = Callable[[Any, Any], Sequence[Any]]


def shoot(
    advance: Advance,
    discount: float,
    stock: float,
    horizon: int,
    scrap: Callable[[Any], Sequence[Any]],
) -> OptimalPath:
    """The plan for dates 0 to `horizon`; `scrap` gives the scrap value and its slope."""

    def plan(log_price: Any) -> list[Sequence[Any]] | None:
        """Each date's result, or None if the stock runs out or is not worth its scrap value."""
        dates: list[Sequence[Any]] = [(0, mpmath.mpf(stock), mpmath.exp(log_price))]
        for _ in range(horizon + 1):
            dates.append(advance(*dates[-1][1:3]))
            if not (isinstance(dates[-1][1], mpmath.mpf) and dates[-1][1] > 0):
                return None
        return dates if dates[-1][2] >= scrap(dates[-1][1])[1] else None

    for digits in _DIGITS:
        with mpmath.workdps(digits):
            low, high = mpmath.mpf(-700), mpmath.mpf(700)
            dates = None
            for _ in range(mpmath.mp.prec):
                middle = (low + high) / 2
                if (trial := plan(middle)) is None:
                    low = middle
                else:
                    high, dates = middle, trial
            if dates is None:
                break
            left, price = dates[-1][1:3]
            exhausted = left < 1e-13 * dates[-2][1]
            if exhausted or price - scrap(left)[1] < 1e-13 * price:
                return _path(dates, discount, 0.0 if exhausted else float(left), scrap)
    raise SolverError("Shooting found no plan that meets the terminal conditions.")


def _path(
    dates: list[Sequence[Any]], discount: float, left: float, scrap: Callable[[Any], Sequence[Any]]
) -> OptimalPath:
    states, prices = np.array([date[1:3] for date in dates], float).T
    states[-1] = left
    values, tail = [], float(scrap(dates[-1][1])[0])
    for reward, *_ in reversed(dates[1:]):
        values.append(tail := float(reward) + discount * tail)
    controls = np.array([date[3:] for date in dates[1:]], float)
    return OptimalPath(states[:, None], controls, prices[:, None], np.array(values[::-1]))
