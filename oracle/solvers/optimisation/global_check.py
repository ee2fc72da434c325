"""Looking far from a peak for a feasible point that does better.

An optimum is the best Kuhn-Tucker candidate, so one point that beats that candidate proves that
there is no optimum. Points are tried at every distance, and close to the edges of the domain.
Finding none proves nothing.
"""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.algebra.elimination import Eliminator, Solution
from oracle.kernel.compiled import Compiled
from oracle.kernel.functions import function_of
from oracle.kernel.roots import edge
from oracle.kernel.time_limit import time_limit
from oracle.solvers.optimisation.lagrange_points import Point
from oracle.solvers.optimisation.programme import Programme

_TRIALS, _RAYS, _HALVINGS, _CONFIRMED = 600, 48, 32, 4
_SECONDS = 3


class GlobalCheck:
    """Trial points of a programme. There are none if its equalities cannot be solved.

    >>> x = sp.Symbol("x", real=True)
    >>> peak = Point(np.array([-1.0]), np.array([]), 2.0)
    >>> GlobalCheck(Programme.of([x], maximise=x**3 - 3 * x)).beating(peak, {}).value > 2
    True
    >>> GlobalCheck(Programme.of([x], maximise=x**3 - 3 * x, subject_to=[x <= 1])).beating(peak, {})
    """

    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        equalities = sp.Tuple(*(c.gap for c in programme.constraints if c.is_equality))
        solutions: list[Solution] = []
        if not equalities.has(sp.Min, sp.Max, sp.Abs):
            with suppress(SolverError), time_limit(_SECONDS, "Solving the constraints"):
                solutions = Eliminator().solve(equalities, programme.unknowns, programme.domain)
        self._sheets = [_Sheet(programme, solution) for solution in solutions]

    @np.errstate(all="ignore")
    def beating(self, peak: Point, values: Mapping[str, float]) -> Point | None:
        """A feasible point that is better than `peak` beyond rounding, if one is found."""
        theta = [values[parameter.name] for parameter in self.programme.parameters]
        record = self.programme.direction * peak.value + 1e-8 * abs(peak.value) + 1e-20
        found = (sheet.above(record, peak.x, theta) for sheet in self._sheets if sheet.free)
        return next(filter(None, found), None)


class _Sheet:
    """One solution of the equalities, on which the `free` unknowns are coordinates."""

    def __init__(self, programme: Programme, solution: Solution) -> None:
        on = solution.values
        self.direction = programme.direction
        self.free = [i for i, x in enumerate(programme.unknowns) if on[x] == x]
        strict = [*(part.xreplace(on) for part in programme.domain), *solution.positive]
        weak = [c.gap.xreplace(on) for c in programme.constraints if not c.is_equality]
        formulas = [programme.objective.xreplace(on), *strict, *weak, *solution.nonnegative]
        arguments = [*(programme.unknowns[i] for i in self.free), *programme.parameters]
        self._strict = len(strict)
        self._has_edges = not all(part.is_Symbol for part in strict)
        self._rough = function_of(formulas, arguments)
        self._accurate = Compiled(arguments, formulas)
        self._place = Compiled(arguments, [on[x] for x in programme.unknowns])
        self._factors, self._shifts = _moves(len(self.free))

    def above(self, record: float, x: np.ndarray, theta: list[float]) -> Point | None:
        def is_feasible(points: np.ndarray) -> np.ndarray:
            return (self._heights(points, theta) > -np.inf)[:, None]

        centre = x[self.free]
        trials = centre * self._factors + np.where(centre == 0, 1, np.abs(centre)) * self._shifts
        heights = self._heights(trials, theta)
        if self._has_edges and len(outside := trials[heights == -np.inf][:_RAYS]):
            edges, _ = edge(is_feasible, np.broadcast_to(centre, outside.shape), outside, _HALVINGS)
            trials = np.concatenate([trials, edges])
            heights = np.concatenate([heights, self._heights(edges, theta)])
        # Far out, rounding can pass for a gain. The nearest make the plainest witnesses, too.
        better = trials[heights > record]
        for trial in better[np.argsort(np.abs(better - centre).max(axis=1))][:_CONFIRMED].tolist():
            numbers = np.array(self._accurate(*trial, *theta))
            if np.isrealobj(numbers) and self._height_from(numbers) > record:
                return Point(np.array(self._place(*trial, *theta)), np.array([]), float(numbers[0]))
        return None

    def _heights(self, points: np.ndarray, theta: list[float]) -> np.ndarray:
        numbers = self._rough(*points.T, *np.array(theta))
        return self._height_from(np.array([np.full(len(points), x) for x in numbers]))

    def _height_from(self, numbers: np.ndarray) -> np.ndarray:
        """The objective times the direction, or minus infinity outside the feasible set."""
        feasible = (numbers[1:] >= 0).all(axis=0) & (numbers[1 : 1 + self._strict] > 0).all(axis=0)
        return np.where(feasible & np.isfinite(numbers[0]), self.direction * numbers[0], -np.inf)


def _moves(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Half of the trials rescale some coordinates, and the others shift some."""
    generator = np.random.default_rng(0)
    directions = generator.normal(size=(_TRIALS, size)) * (generator.random((_TRIALS, size)) < 0.75)
    reach = generator.random((_TRIALS, 1))
    rescales = np.arange(_TRIALS)[:, None] % 2
    factors = np.exp(rescales * directions * 30 * reach**2)
    return factors, (1 - rescales) * directions * 10 ** (9 * reach**2 - 1)
