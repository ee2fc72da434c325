"""The path to a steady state, in any number of states, from the exact conditions of all dates."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from oracle.errors import SolverError
from oracle.kernel.functions import function_of
from oracle.kernel.newton import solve_stacked
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.program import DynamicProgram, tomorrow


def first_date(
    program: DynamicProgram, p: Mapping[str, Any], rest: Sequence[float], start: Sequence[float]
) -> dict[str, float]:
    """Return the first choices, next states and slopes of the value, and the value, by name.

    `rest` holds the steady state's states, controls and slopes. The horizon, after which the
    value is a parabola with those slopes, is doubled until it no longer matters.
    """
    n, slopes = len(start), program.marginal_values
    today = [*program.states, *program.controls, *slopes]
    conditions = program.first_order_conditions() + program.envelope_conditions()
    formulas = [program.reward, *program.motion.values(), *conditions]
    at = function_of(formulas, [*today, *map(tomorrow, slopes)], p)
    is_log, steady = np.array([bool(x.is_positive) for x in today]), np.array(rest, float)
    motion = function_of([*program.motion.values()], today[:-n], p)
    # A straight last value would not settle how to split saving between two stocks.
    bends = np.abs(steady[-n:] / np.where(is_log[:n], steady[:n], np.maximum(abs(steady[:n]), 1)))

    def parts(plan: Vector) -> tuple[Vector, list[Vector]]:
        levels = np.moveaxis(np.where(is_log, np.exp(plan), plan), -1, 0)
        left = motion(*levels[:-n, ..., -1:])
        ends = [steady[i - n] - bends[i] * (left[i] - steady[i]) for i in range(n)]
        ahead = [
            np.concatenate([x[..., 1:], x[..., :1] * 0 + end], -1)
            for x, end in zip(levels[-n:], ends, strict=True)
        ]
        return levels, [x + 0 * levels[0] for x in at(*levels, *ahead)]

    def residuals(plan: Vector) -> Vector:
        levels, (reward, *rows) = parts(plan)
        for i, first in enumerate(start):
            rows[i] = levels[i] - np.concatenate(
                [0 * rows[i][..., :1] + first, rows[i][..., :-1]], -1
            )
        return np.stack(rows, -1) + 0 * reward[..., None]

    with np.errstate(all="ignore"):
        resting = np.where(is_log, np.log(steady), steady)
    plan, before, beta = resting[None], np.array(np.inf), program.period(p).discount
    for dates in (2**power for power in range(6, 14)):
        plan = np.vstack([plan, np.tile(resting, (dates - len(plan), 1))])
        with np.errstate(all="ignore"):
            levels, (reward, *_) = parts(plan := solve_stacked(residuals, plan, is_log))
        value = beta ** np.arange(dates) @ reward + beta**dates * reward[-1] / (1 - beta)
        found = np.array([*levels[n:, 0], *levels[:n, 1], value])
        if np.allclose(found, before, rtol=1e-10, atol=1e-13):
            names = [x.name for x in (*today[n:], *map(tomorrow, program.states))]
            return dict(zip([*names, "value"], found.tolist(), strict=True))
        before = found
    raise SolverError("The best path does not approach the steady state. Give a conjecture=.")
