"""A finite horizon solved from its exact Kuhn-Tucker conditions, by shooting.

Today's stock and shadow price fix today's controls, and so tomorrow's stock and shadow price.
A higher first price makes the whole plan thriftier, and bisection finds the one at which

    x_{T+1} >= 0,    price_{T+1} - S'(x_{T+1}) >= 0,    one of the two with equality,

where S is the scrap value. Errors grow from date to date, so floats do for a short horizon only.
A longer one is redone in mpmath, with as many digits as it turns out to need.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import mpmath
import numpy as np
from sympy import Expr, S, lambdify

from oracle.errors import SolverError
from oracle.solvers.programming.numerical import Numerical
from oracle.solvers.programming.paths import OptimalPath
from oracle.solvers.programming.program import DynamicProgram, only_solution, tomorrow

_DIGITS = (32, 64, 128, 256, 512)
_TERMINAL_GAP = 1e-11

# The reward, the next stock, its price, its scrap value and marginal scrap value, the controls.
Date = Sequence[Any]


class Shooting:
    """A problem with one stock. `scrap` values it in the utility of the date after the last.

    >>> from sympy import log, symbols
    >>> beta, c, w = symbols("beta c w", positive=True)
    >>> cake = Shooting(DynamicProgram(log(c), [c], {w: w - c}, beta))
    >>> cake.plan({"beta": 0.5}, 7.0, 2).controls.ravel().round(6)
    array([4., 2., 1.])
    """

    def __init__(self, program: DynamicProgram, scrap: Expr = S.Zero) -> None:
        [state], [price] = program.states, program.marginal_values
        conditions = program.first_order_conditions() + program.envelope_conditions()
        #: Today's controls and tomorrow's shadow price, from today's stock and shadow price.
        self.rules = only_solution(conditions, [*program.controls, tomorrow(price)], "One period")
        salvage = [part.xreplace(program.motion) for part in (scrap, scrap.diff(state))]
        date = [program.reward, program.motion[state], tomorrow(price), *salvage, *program.controls]
        date = [part.xreplace(self.rules) for part in date]
        self._program, self._in_floats = program, Numerical([state, price], date)
        self._in_mpmath = lambdify([*self._in_floats.others, state, price], date, "mpmath")

    def plan(self, parameters: Mapping[str, float], stock: float, horizon: int) -> OptimalPath:
        """The best plan for dates 0 to `horizon`."""
        discount = self._program.period(parameters).discount
        with np.errstate(all="ignore"):
            dates = _bisect(self._in_floats(parameters), np.exp, 64, np.float64(stock), horizon)
        for digits in _DIGITS:
            if dates:
                break
            with mpmath.workdps(digits):
                values = [mpmath.mpf(parameters[x.name]) for x in self._in_floats.others]
                dates = _bisect(
                    lambda *at, values=values: self._in_mpmath(*values, *at),
                    mpmath.exp,
                    mpmath.mp.prec,
                    mpmath.mpf(stock),
                    horizon,
                )
        if not dates:
            raise SolverError("Shooting found no plan that meets the terminal conditions.")
        return _path(dates, discount)


def _bisect(
    advance: Callable[..., Date], exp: Callable[[Any], Any], steps: int, stock: Any, horizon: int
) -> list[Date] | None:
    def attempt(log_price: Any) -> list[Date] | None:
        """None if the stock runs out, or ends up worth less than its scrap value."""
        dates: list[Date] = [(0, stock, exp(log_price))]
        for _ in range(horizon + 1):
            dates.append(advance(*dates[-1][1:3]))
            if dates[-1][1].imag or not dates[-1][1] > 0:
                return None
        return dates if dates[-1][2] >= dates[-1][4] else None

    low, high, best = 0 * stock - 700, 0 * stock + 700, None
    for _ in range(steps):
        if dates := attempt(middle := (low + high) / 2):
            high, best = middle, dates
        else:
            low = middle
    if best is None:
        return None
    _, _, price, _, marginal_scrap, *_ = best[-1]
    return best if _exhausted(best) or price - marginal_scrap < _TERMINAL_GAP * price else None


def _exhausted(dates: Sequence[Date]) -> bool:
    return bool(dates[-1][1] < _TERMINAL_GAP * dates[-2][1])


def _path(dates: Sequence[Date], discount: float) -> OptimalPath:
    states, prices = np.array([date[1:3] for date in dates], float).T
    if _exhausted(dates):
        states[-1] = 0.0
    values, tail = [], float(dates[-1][3])
    for reward, *_ in reversed(dates[1:]):
        values.append(tail := float(reward) + discount * tail)
    controls = np.array([date[5:] for date in dates[1:]], float)
    return OptimalPath(states[:, None], controls, prices[:, None], np.array(values[::-1]))
