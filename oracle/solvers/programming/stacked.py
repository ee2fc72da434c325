"""The exact conditions of all dates, solved together: to a last date, or to a steady state.

A plan has a row for each date: its states, controls and slopes of the value, and then the
multiplier of each limit. Any axes before the dates hold other plans.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.functions import function_of
from oracle.kernel.newton import solve_stacked
from oracle.kernel.search import find_root
from oracle.solvers.programming.paths import OptimalPath
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.program import DynamicProgram, Limit, tomorrow


class _Conditions:
    """Those of a plan from `start`. `last_slopes` prices the states that it leaves at the end."""

    def __init__(
        self,
        program: DynamicProgram,
        p: Mapping[str, Any],
        start: Any,
        last_slopes: Callable[..., Any],
        limits: Sequence[Limit] = (),
    ) -> None:
        self._start, self._last_slopes, self._limits = start, last_slopes, limits
        weights, slopes = [sp.Dummy(real=True) for _ in limits], program.marginal_values
        charge = sum(z * x.slack for z, x in zip(weights, limits, strict=True))
        priced = replace(program, reward=program.reward + charge)
        conditions = [*priced.first_order_conditions(), *priced.envelope_conditions()]
        point, laws = [*program.states, *program.controls], [*program.motion.values()]
        #: Where a date's row holds the slopes.
        self.slopes = slice(len(point), len(point) + len(slopes))
        self._outcome = function_of([program.reward, *laws], point, p)
        self._rows = function_of(
            [*conditions, *(x.slack for x in limits)],
            [*point, *slopes, *weights, *map(tomorrow, slopes)],
            p,
        )

    def outcome(self, plan: Vector) -> list[Vector]:
        """Return the reward at each date, and then each next state."""
        columns = np.moveaxis(plan, -1, 0)
        return [x + 0 * columns[0] for x in self._outcome(*columns[: self.slopes.start])]

    def residuals(self, plan: Vector) -> Vector:
        columns, (reward, *following) = np.moveaxis(plan, -1, 0), self.outcome(plan)
        zero = 0 * columns[0, ..., :1]
        ends = self._last_slopes(*(x[..., -1:] for x in following))
        ahead = [
            np.concatenate([x[..., 1:], end + zero], -1)
            for x, end in zip(columns[self.slopes], ends, strict=True)
        ]
        rows = [
            x - np.concatenate([first + zero, reached[..., :-1]], -1)
            for x, first, reached in zip(columns, self._start, following, strict=False)
        ]
        # Adding nothing times the reward marks the plans that are infeasible.
        rows += [x + 0 * reward for x in self._rows(*columns, *ahead)]
        for i, limit in enumerate(self._limits, self.slopes.stop):
            binds, when = np.zeros(reward.shape, bool), (..., limit.when)
            binds[when] = ((rows[i].real < columns[i].real) | limit.is_exact)[when]
            rows[i] = np.where(binds, rows[i], columns[i])
        return np.stack(rows, -1)


@np.errstate(all="ignore")
def exact_plan(
    program: DynamicProgram,
    scrap: sp.Expr,
    limits: Sequence[Limit],
    p: Mapping[str, Any],
    rough: tuple[OptimalPath, Vector],
) -> OptimalPath:
    """Return the plan up to a last date that lies near a `rough` one with its multipliers."""
    (seed, multipliers), states, n = rough, program.states, len(program.states)
    last_slopes = function_of([scrap.diff(x) for x in states], states, p)
    conditions = _Conditions(program, p, seed.states[0], last_slopes, limits)
    guess = np.hstack([seed.states[:-1], seed.controls, seed.shadow_prices[:-1], multipliers])

    def residuals(flat: Vector) -> Vector:
        return conditions.residuals(flat.T.reshape(-1, *guess.shape)).reshape(flat.T.shape).T

    plan = find_root(residuals, guess.ravel()).reshape(guess.shape)
    rewards, *following = conditions.outcome(plan)
    left, beta = [x[-1] for x in following], program.period(p).discount
    flows = np.append(rewards, function_of(scrap, states, p)(*left))
    return OptimalPath(
        np.vstack([plan[:, :n], left]),
        plan[:, n : conditions.slopes.start],
        np.vstack([plan[:, conditions.slopes], last_slopes(*left)]),
        np.array([beta ** np.arange(len(flows) - t) @ flows[t:] for t in range(len(plan))]),
    ).without_dust()


@np.errstate(all="ignore")
def first_date(
    program: DynamicProgram, p: Mapping[str, Any], rest: Sequence[float], start: Sequence[float]
) -> dict[str, float]:
    """Return the first choices, next states and slopes of the value, and the value, by name.

    `rest` holds the steady state's states, controls and slopes. The horizon, after which the
    value is a parabola with those slopes, is doubled until it no longer matters.
    """
    n, today = len(start), [*program.states, *program.controls, *program.marginal_values]
    is_log, steady = np.array([bool(x.is_positive) for x in today]), np.array(rest, float)
    # A straight last value would not settle how to split saving between two stocks.
    bends = np.abs(steady[-n:] / np.where(is_log[:n], steady[:n], np.maximum(abs(steady[:n]), 1)))

    def last_slopes(*left: Vector) -> list[Vector]:
        return [steady[i - n] - bends[i] * (left[i] - steady[i]) for i in range(n)]

    def levels(plan: Vector) -> Vector:
        return np.where(is_log, np.exp(plan), plan)

    conditions = _Conditions(program, p, start, last_slopes)
    resting = np.where(is_log, np.log(steady), steady)
    plan, before, beta = resting[None], np.array(np.inf), program.period(p).discount
    for dates in (2**power for power in range(6, 14)):
        plan = np.vstack([plan, np.tile(resting, (dates - len(plan), 1))])
        plan = solve_stacked(lambda x: conditions.residuals(levels(x)), plan, is_log)
        reward = conditions.outcome(path := levels(plan))[0]
        value = beta ** np.arange(dates) @ reward + beta**dates * reward[-1] / (1 - beta)
        found = np.array([*path[0, n:], *path[1, :n], value])
        if np.allclose(found, before, rtol=1e-10, atol=1e-13):
            names = [x.name for x in (*today[n:], *map(tomorrow, program.states))]
            return dict(zip([*names, "value"], found.tolist(), strict=True))
        before = found
    raise SolverError("The best path does not approach the steady state. Give a conjecture=.")
