"""The best plan up to a last date, with any states and with limits that may bind.

`climbed_plan` maximises the simulated objective over every date's choices, with no costate and no
algebra. `exact_plan` solves the Kuhn-Tucker conditions that SymPy derives, from a rough plan.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from oracle.errors import DomainError, SolverError
from oracle.kernel.differences import complex_step
from oracle.kernel.functions import function_of
from oracle.kernel.search import find_root
from oracle.solvers.programming.paths import OptimalPath
from oracle.solvers.programming.period import Period, Vector
from oracle.solvers.programming.program import DynamicProgram, tomorrow

_MOST_CHOICES = 200
_NO_PLAN = (
    "No single best plan was found. Check that the limits can be met, and that the objective is "
    "concave and bounded: a state that may be negative, such as debt, needs end= or end_at_least=."
)


class Limit(NamedTuple):
    """A formula in a date's states and controls that is not negative, or that `is_exact`ly zero."""

    slack: sp.Expr
    #: The dates at which it must hold.
    when: slice = slice(None)
    is_exact: bool = False


@dataclass(frozen=True)
class Sequential:
    """A plan's problem as plain functions. `slacks` gives the value of each of the `limits`."""

    period: Period
    scrap: Callable[..., Any]
    slacks: Callable[..., Sequence[Any]]
    limits: Sequence[Limit]
    start: Sequence[float]
    dates: int

    @property
    def applies(self) -> Vector:
        """Whether each limit, in a column, must hold at each date."""
        found = np.zeros((self.dates, len(self.limits)), bool)
        for column, limit in enumerate(self.limits):
            found[limit.when, column] = True
        return found

    def follow(self, choices: Vector, gifts: Any = 0.0) -> tuple[Vector, Vector, Vector]:
        """Return the states, the values, and the objective followed by the slacks that apply.

        Further axes of `choices` hold other plans. `gifts` are added to each date's states.
        """
        choices = choices.reshape(self.dates, -1, *choices.shape[1:])
        zero, here = np.zeros(choices.shape[2:]), list(self.start)
        gifts = gifts + np.zeros((self.dates + 1, len(here), *zero.shape))
        states, rewards, slacks = [], [], []
        for choice, gift, applies in zip(choices, gifts, self.applies, strict=False):
            states.append(here := [x + y for x, y in zip(here, gift, strict=True)])
            rewards.append(self.period.reward(*here, *choice) + zero)
            found = zip(self.slacks(*here, *choice), applies, strict=True)
            slacks += [x + zero for x, holds in found if holds]
            here = [x + zero for x in self.period.motion(*here, *choice)]
        values = [self.scrap(*here) + zero]
        for reward in reversed(rewards):
            values.append(reward + self.period.discount * values[-1])
        return np.array([*states, here]), np.array(values[:0:-1]), np.array([values[-1], *slacks])


@np.errstate(all="ignore")
def climbed_plan(problem: Sequential) -> tuple[OptimalPath, Vector]:
    """Return the plan, and each limit's multiplier at each date, by an interior-point method."""
    count, beta = len(problem.start), problem.period.discount
    if not 0 < problem.dates * (len(problem.period.positive) - count) <= _MOST_CHOICES:
        raise SolverError(f"A plan of this kind must have from 1 to {_MOST_CHOICES} choices.")
    applies = problem.applies
    loose = (applies & np.array([not x.is_exact for x in problem.limits], bool))[applies]
    start, faintest = _steady_start(problem, loose), min(1.0, beta**problem.dates)
    choices, weights = _climb(lambda u: problem.follow(u)[2], start, loose, faintest)

    def lagrangian(gifts: Vector) -> list[Vector]:
        plans = np.repeat(choices[:, None], gifts.shape[1], axis=1)
        gifts = gifts.reshape(problem.dates + 1, count, -1)
        return [np.append(1, weights) @ problem.follow(plans, gifts)[2]]

    states, values, _ = problem.follow(choices)
    discounts = beta ** np.arange(problem.dates + 1)[:, None]
    prices = complex_step(lagrangian, np.zeros(states.size)).reshape(states.shape) / discounts
    prices[-1] = complex_step(lambda x: [problem.scrap(*x)], states[-1])
    multipliers = np.zeros(applies.shape)
    multipliers[applies] = weights
    plan = OptimalPath(states, choices.reshape(problem.dates, -1), prices, values)
    return _without_dust(plan), multipliers / discounts[:-1]


def _steady_start(problem: Sequential, loose: Vector) -> Vector:
    """Return the best plan that repeats one choice, within the limits if there is such a plan."""
    flags = problem.period.positive[len(problem.start) :]
    sizes = np.geomspace(1e-4, 1e3, max(3, min(60, int(4000 ** (1 / len(flags))))))
    options = [sizes if flag else [*-sizes[::2], 0.0, *sizes[::2]] for flag in flags]
    plans = np.tile(np.array(list(product(*options))).T, (problem.dates, 1))
    found = problem.follow(plans)[2]
    misses = np.where(loose[:, None], np.maximum(1e-6 - found[1:], 0), abs(found[1:])).sum(axis=0)
    if not (usable := np.flatnonzero(np.isfinite(found).all(axis=0))).size:
        raise SolverError(_NO_PLAN)
    return plans[:, min(usable, key=lambda i: (misses[i], -found[0, i]))]


def _climb(
    outcome: Callable[[Vector], Vector], u: Vector, loose: Vector, faintest: float
) -> tuple[Vector, Vector]:
    """Maximise the first entry of `outcome`. The rest are zero, or not negative where `loose`.

    `faintest` is the least weight that any date has in the objective.
    """
    n, room = len(u), np.where(loose, np.maximum(outcome(u)[1:], 1e-3), 0.0)
    z = np.where(loose, 0.1 / room, 0.0)
    for _ in range(200):
        rises, steps = complex_step(outcome, u), 1e-6 * np.maximum(abs(u), 1e-4)
        weights, slack = np.append(1, z), outcome(u)[1:]
        trials = u[:, None, None] + np.diag(steps)[:, None] + 1e-60j * np.eye(n)[..., None]
        nearby = np.tensordot(weights, outcome(trials).imag, 1) / 1e-60
        gradient, jacobian = weights @ rises, rises[1:]
        hessian = (nearby - gradient[:, None]) / steps
        gap = room @ z / max(loose.sum(), 1)
        aim, give = np.where(loose, 0.2 * gap / z, 0.0), np.where(loose, room / z, 0.0)
        if not (np.isfinite(hessian).all() and np.isfinite(jacobian).all()):
            break
        size = max(abs(hessian).max(), abs(rises[0]).max() / max(abs(u).max(), 1e-3))
        if gap < 1e-13 and abs(gradient).max() <= 1e-9 * max(abs(rises[0]).max(), 1):
            binding = jacobian[~loose | (1e4 * room < z)]
            if abs(_greatest_bend(hessian, binding)) <= 1e-8 * size * faintest:
                raise DomainError("several plans are equally good")
        # Where the objective bends up, a step on its own curvature would head for a saddle.
        walls = jacobian[loose].T / give[loose] @ jacobian[loose]
        rise = max(0.0, _greatest_bend(hessian - walls, jacobian[~loose])) if gap > 1e-9 else 0.0
        system = np.block([[hessian - 2 * rise * np.eye(n), jacobian.T], [jacobian, np.diag(give)]])
        if np.linalg.slogdet(system)[0] == 0:
            break
        du, dz = np.split(np.linalg.solve(system, -np.append(gradient, slack - aim)), [n])
        if gap < 1e-13 and abs(du).max() <= 1e-10 * max(abs(u).max(), 1e-3):
            if _greatest_bend(hessian, jacobian[~loose | (room < z)]) < 0:
                return u + du, np.where(loose & (room > z), 0.0, z + dz)
            break
        change = aim - room - give * dz
        share = 0.99 / max([0.99, *(-change / room)[loose], *(-dz / z)[loose]])
        while share > 1e-12 and not np.isfinite(outcome(u + share * du)).all():
            share /= 3
        u, z, room = u + share * du, z + share * dz, room + share * change
    raise SolverError(_NO_PLAN)


def _greatest_bend(hessian: Vector, rows: Vector) -> float:
    """Return the greatest curvature in a direction that moves none of the `rows`."""
    from scipy.linalg import null_space

    ways = null_space(rows) if len(rows) else np.eye(len(hessian))
    return float(max(np.linalg.eigvalsh(ways.T @ hessian @ ways), default=-np.inf))


def exact_plan(
    program: DynamicProgram,
    scrap: sp.Expr,
    limits: Sequence[Limit],
    p: Mapping[str, Any],
    rough: tuple[OptimalPath, Vector],
) -> OptimalPath:
    """Return the root of every date's exact conditions that lies near the `rough` plan."""
    (seed, multipliers), states = rough, program.states
    weights, following = ([sp.Dummy(real=True) for _ in each] for each in (limits, states))
    charge = sum(z * x.slack for z, x in zip(weights, limits, strict=True))
    priced = replace(program, reward=program.reward + charge)
    slopes, n, dates = program.marginal_values, len(states), len(seed.controls)
    formulas = [
        program.reward,
        *(x - law for x, law in zip(following, program.motion.values(), strict=True)),
        *priced.first_order_conditions(),
        *priced.envelope_conditions(),
        *(x.slack for x in limits),
    ]
    # A date's unknowns, and then the two that it shares with its neighbours.
    block = [*following, *program.controls, *slopes, *weights]
    at = function_of(formulas, [*block, *states, *map(tomorrow, slopes)], p)
    worth = function_of([scrap, *(scrap.diff(x) for x in states)], states, p)
    guess = np.hstack([seed.states[1:], seed.controls, seed.shadow_prices[:-1], multipliers]).T
    first_weight = len(block) - len(limits)
    prices = slice(first_weight - n, first_weight)

    def evaluated(flat: Vector) -> tuple[Vector, Vector, Vector]:
        plan = flat.reshape(*guess.shape, -1)
        zero = 0 * plan[0, -1]
        last = np.array([x + zero for x in worth(*plan[:n, -1])])
        today = np.concatenate([seed.states[0][:, None, None] + zero, plan[:n, :-1]], axis=1)
        ahead = np.concatenate([plan[prices, 1:], last[1:, None]], axis=1)
        return plan, np.array([x + 0 * plan[0] for x in at(*plan, *today, *ahead)]), last

    def conditions(flat: Vector) -> Vector:
        plan, found, _ = evaluated(flat)
        rows = found[1:]
        for i, limit in enumerate(limits, first_weight):
            binds = np.zeros(rows[i].shape, bool)
            binds[limit.when] = ((rows[i].real < plan[i].real) | limit.is_exact)[limit.when]
            rows[i] = np.where(binds, rows[i], plan[i])
        return rows.reshape(flat.shape)

    with np.errstate(all="ignore"):
        plan, found, last = (x[..., 0] for x in evaluated(find_root(conditions, guess.ravel())))
    flows, beta = np.append(found[0], last[0]), program.period(p).discount
    values = [beta ** np.arange(dates + 1 - t) @ flows[t:] for t in range(dates)]
    return _without_dust(
        OptimalPath(
            np.vstack([seed.states[0], plan[:n].T]),
            plan[n : prices.start].T,
            np.vstack([plan[prices].T, last[1:]]),
            np.array(values),
        )
    )


def _without_dust(plan: OptimalPath) -> OptimalPath:
    """Return the plan with zero for what is only rounding, as at a corner."""
    states, controls = (
        np.where(abs(x) < 1e-11 * abs(x).max(), 0.0, x) for x in (plan.states, plan.controls)
    )
    return replace(plan, states=states, controls=controls)
