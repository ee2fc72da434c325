"""A finite horizon solved from its exact Kuhn-Tucker conditions, by shooting.

Today's stock and shadow price fix today's controls, and so tomorrow's stock and shadow price.
A higher first price makes the whole plan thriftier, and bisection finds the one at which

    x_{T+1} >= 0,    price_{T+1} - S'(x_{T+1}) >= 0,    one of the two with equality,

where S is the scrap value. Errors grow from date to date, so over a long horizon only the first
few dates of a shot can be trusted. Those are kept, and the rest is shot again from there.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from sympy import Expr, S

from oracle.errors import SolverError
from oracle.kernel.functions import function_of
from oracle.kernel.roots import edge
from oracle.solvers.programming.paths import OptimalPath
from oracle.solvers.programming.program import DynamicProgram, only_solution, tomorrow

_LARGEST_LOG_PRICE = 700.0
_TERMINAL_GAP = 1e-11

# The reward, the next stock, its price, its scrap value and marginal scrap value, the controls.
Date = Sequence[Any]
Shot = list[Date] | None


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
        self._program = program
        self._advance = partial(function_of, [x.xreplace(self.rules) for x in date], [state, price])

    @np.errstate(all="ignore")
    def plan(self, parameters: Mapping[str, float], stock: float, horizon: int) -> OptimalPath:
        """The best plan for dates 0 to `horizon`."""
        advance, kept = self._advance(parameters), list[Date]()
        while len(kept) <= horizon + 1:
            start, remaining = kept[-1][1] if kept else stock, horizon + 2 - max(len(kept), 1)
            shot = partial(_shot, advance, np.float64(start), remaining)
            log_price, _ = edge(
                partial(_lasts, shot), _LARGEST_LOG_PRICE, -_LARGEST_LOG_PRICE, halvings=64
            )
            dates, nearby = shot(log_price), shot(log_price + 1e-14 * max(1, abs(log_price)))
            if dates is None or nearby is None:
                break
            kept = kept or dates[:1]
            if len(dates) > remaining and _ends_well(dates):
                return _path([*kept, *dates[1:]], self._program.period(parameters).discount)
            gaps = [abs(x[1] / y[1] - 1) for x, y in zip(dates, nearby, strict=False)]
            trusted = int(np.argmax(np.array(gaps) > 1e-12))
            kept += dates[1 : max(2, min(trusted, remaining))]
        raise SolverError("Shooting found no plan that meets the terminal conditions.")


def _shot(advance: Callable[..., Date], stock: float, count: int, log_price: float) -> Shot:
    """Return the plan from a first price; None if the stock runs out or is worth more as scrap."""
    dates: list[Date] = [(0, stock, np.exp(log_price))]
    while len(dates) <= count and dates[-1][2] < 1e305:
        dates.append(advance(*dates[-1][1:3]))
        if not dates[-1][1] > 0:
            return None
    return None if dates[-1][2] < dates[-1][4] else dates


def _lasts(shot: Callable[[float], Shot], log_price: float) -> bool:
    return shot(log_price) is not None


def _ends_well(dates: Sequence[Date]) -> bool:
    _, _, price, _, marginal_scrap, *_ = dates[-1]
    return _exhausted(dates) or bool(price - marginal_scrap < _TERMINAL_GAP * price)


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
