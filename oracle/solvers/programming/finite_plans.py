"""The best plan up to a last date, with any states and with limits that may bind.

The simulated objective is maximised over every date's choices, with no costate and no algebra.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from oracle.errors import DomainError, SolverError
from oracle.kernel.differences import complex_step
from oracle.solvers.programming.paths import OptimalPath
from oracle.solvers.programming.period import Period, Vector
from oracle.solvers.programming.program import Limit

_MOST_CHOICES = 200
_NO_PLAN = (
    "No single best plan was found. Check that the limits can be met, and that the objective is "
    "concave and bounded: a state that may be negative, such as debt, needs end= or end_at_least=."
)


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
    return plan.without_dust(), multipliers / discounts[:-1]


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
