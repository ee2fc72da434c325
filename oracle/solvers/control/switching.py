"""A bounded control that enters linearly, and so jumps from one bound to the other.

`by_costates` puts the switch where the Hamiltonian's slope in the control vanishes. `by_search`
uses no costate: it maximises the simulated objective over the date of the switch.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.errors import SolverError
from oracle.kernel.differences import five_point

_SCAN = 7


class Plan(NamedTuple):
    """The control is `first` until the date `switch`, and `second` from then on."""

    first: float
    second: float
    switch: float


class Outcome(NamedTuple):
    """The best plan, its value, and its states and current-value costates at any date."""

    plan: Plan
    value: float
    at: Callable[[float], NDArray]


@dataclass(frozen=True)
class Bounded:
    """`rates(*x, u)` gives the reward and then each state's rate of change."""

    rates: Callable[..., Any]
    scrap: Callable[..., Any]
    discount_rate: float
    bounds: tuple[float, float]
    start: NDArray
    horizon: float

    def followed(self, plan: Plan) -> tuple[float, Callable[[float], NDArray]]:
        """Return the plan's value, and its states at any date."""

        def rates(u: float, t: float, y: NDArray) -> list[Any]:
            reward, *motion = self.rates(*y[1:], u)
            return [np.exp(-self.discount_rate * t) * reward, *motion]

        path = _in_two_legs(rates, plan[:2], (0, plan.switch, self.horizon), [0, *self.start])
        total, *last = path(self.horizon)
        weight = np.exp(-self.discount_rate * self.horizon)
        return float(total + weight * self.scrap(*last)), lambda t: path(t)[1:]

    def plans(self) -> Iterator[Callable[[float], Plan]]:
        for first, second in (self.bounds, self.bounds[::-1]):
            yield partial(Plan, first, second)


def _in_two_legs(rates: Any, controls: Any, dates: Any, start: Any) -> Callable[[float], NDArray]:
    from scipy.integrate import solve_ivp

    legs, settings = [], {"rtol": 1e-11, "atol": 1e-13, "dense_output": True}
    for u, span in zip(controls, (dates[:2], dates[1:]), strict=True):
        run = solve_ivp(partial(rates, u), span, np.array(start, float), "DOP853", **settings)
        if not run.success:
            raise SolverError("the states or the reward become undefined at a bound of the control")
        legs.append(run.sol)
        start = run.y[:, -1]
    return lambda t: legs[bool((t - dates[1]) * (dates[2] - dates[0]) > 0)](t)


def _settled(plan: Plan, horizon: float) -> Plan:
    """Write a plan that never switches as one that does so at the horizon."""
    if plan.switch < 1e-6 * horizon:
        return Plan(plan.second, plan.second, horizon)
    return plan if plan.switch < (1 - 1e-6) * horizon else Plan(plan.first, plan.first, horizon)


@np.errstate(all="ignore")
def by_costates(problem: Bounded, conditions: Callable[..., Any], last: Any) -> Outcome:
    """Return the best plan with at most one switch that meets the maximum principle.

    `conditions(*x, *q, u)` gives the Hamiltonian's slope in the control, and then each costate's
    rate of change. `last(*x)` gives the costates at the horizon.
    """
    from scipy.optimize import brentq

    end, found = problem.horizon, []

    @cache
    def outcome(plan: Plan) -> Outcome:
        value, states = problem.followed(plan)
        costates = _in_two_legs(
            lambda u, t, q: conditions(*states(t), *q, u)[1:],
            plan[1::-1],
            (end, plan.switch, 0),
            last(*states(end)),
        )
        return Outcome(plan, value, lambda t: np.append(states(t), costates(t)))

    def slope(plan: Plan, t: float) -> float:
        return float(conditions(*outcome(plan).at(t), plan.first)[0])

    dates, checked = np.linspace(0, end, _SCAN), np.linspace(0, end, 41)
    for plan_at in problem.plans():

        def at_switch(t: float, plan_at: Any = plan_at) -> float:
            return slope(plan_at(t), t)

        changes = np.flatnonzero(np.diff([at_switch(t) > 0 for t in dates]))
        for switch in (end, *(brentq(at_switch, *dates[i : i + 2], xtol=1e-11) for i in changes)):
            plan = _settled(plan_at(switch), end)
            slopes = np.array([slope(plan, t) for t in checked])
            is_high = np.where(checked <= plan.switch, *plan[:2]) == problem.bounds[1]
            if (np.where(is_high, slopes, -slopes) >= -1e-8 * abs(slopes).max()).all():
                found.append(outcome(plan))
    if not found:
        raise SolverError(
            "the best control switches more than once, or rests between its bounds, and only one "
            "switch is solved for. Try a shorter horizon"
        )
    return max(found, key=lambda x: x.value)


@np.errstate(all="ignore")
def by_search(problem: Bounded) -> Outcome:
    """Return the best plan with at most one switch. Its costates are slopes of its value."""
    from scipy.optimize import minimize_scalar

    end, found = problem.horizon, []
    for plan_at in problem.plans():

        def loss(t: float, plan_at: Any = plan_at) -> float:
            return -problem.followed(plan_at(t))[0]

        best = int(np.argmin([loss(t) for t in np.linspace(0, end, 13)]))
        around = end * np.clip([best - 1, best + 1], 0, 12) / 12
        run = minimize_scalar(loss, bounds=around, method="bounded", options={"xatol": 1e-8})
        found += [_settled(plan_at(t), end) for t in (run.x, end)]
    plan = max(found, key=lambda x: problem.followed(x)[0])
    value, states = problem.followed(plan)

    def at(t: float) -> NDArray:
        x, rest = states(t), plan._replace(switch=max(plan.switch - t, 0))

        def worth(move: NDArray, h: float) -> float:
            return replace(problem, start=x + h * move, horizon=end - t).followed(rest)[0]

        steps = 1e-3 * np.where(x == 0, 1, abs(x))
        slopes = [
            five_point(partial(worth, e), 0.0, h)
            for e, h in zip(np.eye(len(x)), steps, strict=True)
        ]
        return np.append(x, slopes)

    return Outcome(plan, value, cache(at))
