"""Howard's policy iteration for a smooth problem with one state, to nearly full precision.

V is a Chebyshev series in the state's coordinate, on an interval that the optimal policy maps
into itself. A policy is improved by solving the exact first-order conditions at the nodes, and
valued by one linear solve.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebpts1, chebvander

from oracle.errors import SolverError
from oracle.kernel.differences import slopes
from oracle.kernel.newton import Move, continuation, dense_move, newton
from oracle.solvers.programming.period import Period, Vector

_NODES = (24, 48, 96, 192)
_MAX_ITERATIONS = 60
_TOLERANCE = 1e-10

# From the state, the controls and tomorrow's marginal value: a residual for each control.
FirstOrder = Callable[..., Sequence[Any]]


@dataclass(frozen=True)
class SmoothSolution:
    """The value function, its slope and the controls, anywhere on the interval."""

    period: Period
    series: Chebyshev
    rules: list[Chebyshev]

    def value(self, state: Any) -> Vector:
        return self.series(self.period.coordinates([state])[0])

    def marginal_value(self, state: Any) -> Vector:
        slope = self.series.deriv()(self.period.coordinates([state])[0])
        return slope / state if self.period.positive[0] else slope

    def controls(self, state: Any) -> list[Vector]:
        [place] = self.period.coordinates([state])
        return self.period.levels([place, *(rule(place) for rule in self.rules)])[1:]


def collocate(
    period: Period, first_order: FirstOrder, rest: Sequence[float], low: float, high: float
) -> SmoothSolution:
    """Solve on [low, high], given the steady state's `rest` = (state, *controls) inside it.

    The interval grows out from the steady state, each solution starting the next.

    >>> growth = Period(lambda k, c: np.log(c), lambda k, c: [k**0.5 - c], 0.8, [True, True])
    >>> solution = collocate(growth, lambda k, c, m: [1 / c - 0.8 * m], [0.16, 0.24], 0.04, 1.0)
    >>> solution.controls(1.0)[0].round(9)
    np.float64(0.6)
    """
    centre, *at_rest = period.coordinates(rest)
    ends = np.array([period.coordinates([end])[0] for end in (low, high)]) - centre

    def widened(last: Any, share: float) -> SmoothSolution | None:
        rules = last.rules if last else [Chebyshev([control]) for control in at_rest]
        return _resolved(period, first_order, rules, centre + share * ends, last is None)

    with np.errstate(all="ignore"):
        if found := continuation(widened, None, min(1.0, 0.5 / np.abs(ends).max())):
            return found
    raise SolverError(f"Policy iteration found no smooth solution on [{low:g}, {high:g}].")


def _resolved(
    period: Period, first_order: FirstOrder, rules: list[Chebyshev], domain: Vector, first: bool
) -> SmoothSolution | None:
    """The solution with enough nodes that the series' last terms are negligible."""
    for count in _NODES:
        nodes = domain.mean() + np.ptp(domain) / 2 * chebpts1(count)
        controls = np.array([_continued(rule, nodes) for rule in rules])
        if first:
            controls = _settling(period, nodes, controls)
        solution = _howard(period, first_order, nodes, controls, domain)
        if solution is None:
            return None
        rules, first = solution.rules, False
        if all(np.abs(rule.coef[-3:]).max() < _TOLERANCE for rule in rules):
            return solution
    return None


def _continued(rule: Chebyshev, nodes: Vector) -> Vector:
    inside = np.clip(nodes, *rule.domain)
    return rule(inside) + rule.deriv()(inside) * (nodes - inside)


def _settling(period: Period, nodes: Vector, controls: Vector) -> Vector:
    """A first policy: the controls nearest those at rest that keep the state where it is."""

    def move_from(choices: Vector) -> Move:
        def gaps(*at: Vector) -> Vector:
            return period.coordinates([period.outcome(nodes, *at)[1]])[0] - nodes

        gradient = slopes(gaps, list(choices.T))
        return Move(-(gradient * gaps(*choices.T) / (gradient**2).sum(axis=0)).T)

    return newton(move_from, controls.T, iterations=8).point.T


def _howard(
    period: Period, first_order: FirstOrder, nodes: Vector, controls: Vector, domain: Vector
) -> SmoothSolution | None:
    def basis(places: Vector) -> Vector:
        return chebvander((places - domain.mean()) / (np.ptp(domain) / 2), len(nodes) - 1)

    at_nodes = basis(nodes)
    for _ in range(_MAX_ITERATIONS):
        reward, following = period.outcome(nodes, *controls)
        system = at_nodes - period.discount * basis(period.coordinates([following])[0])
        if not np.isfinite(system).all() or not np.isfinite(reward).all():
            return None
        if np.linalg.slogdet(system)[0] == 0:
            return None
        solution = SmoothSolution(period, Chebyshev(np.linalg.solve(system, reward), domain), [])
        step = _improvement(solution, first_order, nodes, controls)
        controls = controls + step
        if np.abs(step).max() < _TOLERANCE:
            rules = [Chebyshev(np.linalg.solve(at_nodes, row), domain) for row in controls]
            return SmoothSolution(period, solution.series, rules)
    return None


def _improvement(
    solution: SmoothSolution, first_order: FirstOrder, nodes: Vector, controls: Vector
) -> Vector:
    """A Newton step on the first-order conditions, at every node at once."""
    period = solution.period

    def errors(choices: Vector) -> Vector:
        point = period.levels([nodes, *np.moveaxis(choices, -1, 0)])
        [following] = period.motion(*point)
        return np.stack(first_order(*point, solution.marginal_value(following)), axis=-1)

    return dense_move(errors, controls.T).step.T
