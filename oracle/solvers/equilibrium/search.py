"""Equilibria in floating point, with no algebra and no list of the constraints that bind.

Slopes are complex steps. A bound and its multiplier are the positive and the negative part of one
number (Robinson's normal map), so that the conditions are equations. Gauss-Newton steps solve them
from many starts, and a root is kept if no trial deviation gains.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.kernel.differences import slopes
from oracle.kernel.functions import function_of
from oracle.kernel.newton import Move, newton
from oracle.kernel.search import unfolded
from oracle.solvers.equilibrium.model import Agent, Model

#: A number, or an array of trials, for each unknown.
Trials = dict[sp.Symbol, Any]
_FARTHEST, _BESIDE = 40, 2.0**-17
_TOLERANCE = 1e-7


class Search:
    """A model at given `values` of its parameters, by name.

    >>> x, y = sp.symbols("x y", nonnegative=True)
    >>> firms = [Agent(maximise=(6 - x - y) * q, choose=[q]) for q in (x, y)]
    >>> search = Search(Model(firms, {}, [], [x, y]), {})
    >>> [round(point[x], 9) for point in search.equilibria()], search.gains({x: 1.0, y: 2.0})
    ([2.0], True)
    """

    #: The numbers of starts that are tried in turn, and the settings of Newton's method.
    starts, step, tolerance, iterations = (48, 240), 1e-7, 1e-10, 70
    is_damped, deviations = True, 200

    def __init__(self, model: Model, values: Mapping[str, Any]) -> None:
        self.model, self.values = model, values
        self._symbols = (*model.symbols, *model.definitions)
        #: What was chosen before these agents move.
        self.history = list(model.symbols[: model.symbols.index(model.unknowns[0])])
        self._defined = {x: self._function([e]) for x, e in model.definitions.items()}
        self._balances = [self._function(_terms(e.lhs - e.rhs)) for e in model.equations]
        self._problems = [_Problem(agent, self) for agent in model.agents]
        self._width = len(model.unknowns) + sum(len(x.is_equality) for x in self._problems)
        self._usual = np.full(self._width, 0.3)

    def _function(self, formulas: Sequence[sp.Expr]) -> Callable[[Trials], NDArray]:
        """Return the formulas as rows. Where a parameter is at a pole, take both sides' mean."""
        sides, formulas = [self.values], [_done(x) for x in formulas]
        with np.errstate(all="ignore"):
            for divisor in _divisors(tuple(formulas), self._symbols):
                if function_of(divisor, (), self.values)() == 0:
                    name = min(x.name for x in divisor.free_symbols)
                    sides = [
                        {**self.values, name: self.values[name] + h} for h in (-_BESIDE, _BESIDE)
                    ]
        functions = [function_of(formulas, self._symbols, side) for side in sides]

        def rows(at: Trials) -> NDArray:
            arguments = [at.get(x, np.nan) for x in self._symbols]
            found = (np.broadcast_arrays(arguments[0], *f(*arguments))[1:] for f in functions)
            return np.asarray(sum(map(np.array, found)) / len(functions))

        return rows

    def completed(self, point: Trials) -> Trials:
        """Return the unknowns together with all that is defined by them."""
        arrays = np.broadcast_arrays(*(point[x] for x in self.model.symbols))
        at = dict(zip(self.model.symbols, arrays, strict=True))
        for x, formula in self._defined.items():
            at[x] = formula(at)[0]
        return at

    def foreseen(self, point: Trials) -> Trials:
        """Return what these agents expect to follow from their choices."""
        return self.completed(point)

    def gradients(self, rows: Callable[..., NDArray], at: Sequence[Any]) -> tuple[NDArray, NDArray]:
        return rows(*at), slopes(rows, at)

    @np.errstate(all="ignore")
    def response(self, history: Trials) -> Trials:
        """Return how play goes on after each trial of the earlier choices; NaN where unknown."""
        earlier = np.array(np.broadcast_arrays(*(history[x] for x in self.history)), float)
        given = earlier.reshape(len(earlier), -1).T
        ends, is_open = np.full((len(given), self._width), np.nan), np.isfinite(given).all(axis=1)
        for start in (self._usual, -1.5, 2.0):
            if not is_open.any() or np.isfinite(ends).any():
                break
            rows = np.hstack([np.broadcast_to(start, ends[is_open].shape), given[is_open]])
            found = newton(
                self._move,
                rows,
                tolerance=self.tolerance,
                longest=1.5,
                iterations=20,
                halvings=4,
                of_one_problem=True,
            )
            solved = np.flatnonzero(is_open)[found.converged]
            ends[solved], is_open[solved] = found.point[found.converged, : self._width], False
            if len(solved):
                self._usual = ends[solved[0]].clip(-5, 5)
        return self.foreseen(history | self._unknowns(ends.T.reshape(-1, *earlier.shape[1:])))

    @np.errstate(all="ignore")
    def equilibria(self) -> list[dict[sp.Symbol, float]]:
        """Return each distinct equilibrium that some start leads to."""
        random, found, tried = np.random.default_rng(0), [], list[NDArray]()
        for count in self.starts:
            starts = random.normal(size=(count, self._width))
            ends = newton(
                self._move,
                starts * np.linspace(0.3, 2.5, count)[:, None],
                tolerance=self.tolerance,
                longest=1.5,
                iterations=self.iterations,
                of_one_problem=True,
            )
            for root in ends.point[ends.converged]:
                at = self.foreseen(self._unknowns(root))
                point = {x: float(at[x]) for x in self.model.symbols}
                levels = np.array(list(point.values()))
                if not any(np.allclose(levels, x, rtol=1e-6, atol=1e-10) for x in tried):
                    tried.append(levels)
                    if self.clears(point) and self.is_feasible(point) and not self.gains(point):
                        found.append(point)
            if any(map(_is_clear_of_zero, found)):
                break
        return list(filter(_is_clear_of_zero, found)) or found

    def _unknowns(self, u: NDArray) -> Trials:
        levels = (unfolded(v, bool(x.is_positive)) for x, v in zip(self.model.unknowns, u))  # noqa: B905
        pairs = zip(self.model.unknowns, levels, strict=True)
        return {x: np.maximum(v, 0) if x.is_nonnegative else v for x, v in pairs}

    def _residuals(self, u: NDArray) -> NDArray:
        point, rest = self._unknowns(u), iter(np.sinh(u[len(self.model.unknowns) :]))
        below = dict(zip(point, np.maximum(-np.sinh(u), 0), strict=False))
        point |= dict(zip(self.history, u[self._width :], strict=True))
        rows = [balance(self.completed(point)).sum(axis=0) for balance in self._balances]
        for problem in self._problems:
            (_, *gaps), gradients = problem.first_order(point)
            pull = gradients[:, 0]
            for i, (gap, is_equality) in enumerate(zip(gaps, problem.is_equality, strict=True)):
                price = next(rest)
                rows.append(gap if is_equality else gap - np.maximum(-price, 0))
                pull = pull + (price if is_equality else np.maximum(price, 0)) * gradients[:, i + 1]
            for x, slope in zip(problem.own, pull, strict=True):
                bound = below[x] if x.is_nonnegative else 0
                rows.append(slope * point[x] if x.is_positive else slope + bound)
        return np.where(abs(u[: self._width]).max(axis=0) < _FARTHEST, rows, np.nan)

    def _move(self, points: NDArray) -> Move:
        """Return the step from each row. Its last entries are the history, which stays."""
        n, units = self._width, np.eye(self._width, points.shape[1])
        nudges = self.step * np.vstack([0 * units[0], units, -units])[:, None]
        near = self._residuals((points + nudges).T).transpose(1, 0, 2)
        jacobian = (near[..., 1 : n + 1] - near[..., n + 1 :]) / (2 * self.step)
        weights = 1 / (np.linalg.norm(jacobian, axis=2) + 1e-300)
        misses, is_usable = weights * near[..., 0], np.isfinite(near).all(axis=(1, 2))
        step = np.full(points.shape, np.nan)
        inverse = np.linalg.pinv((weights[..., None] * jacobian)[is_usable], 1e-9)
        step[is_usable] = -(inverse @ misses[is_usable, :, None])[..., 0] @ units
        # Least squares also comes to rest where the equations contradict one another.
        is_at_rest = abs(step).max(axis=1) < 10 * self.tolerance
        step[is_at_rest & (abs(misses).max(axis=1) > 100 * self.tolerance)] = np.nan
        if not self.is_damped:
            return Move(step)
        return Move(step, 1.0, lambda trial: np.isfinite(self._residuals(trial.T)).all(axis=0))

    @np.errstate(all="ignore")
    def clears(self, point: Trials) -> bool:
        """Whether the equations hold."""
        at = self.completed(point)
        return all(abs(_share(balance(at))) <= _TOLERANCE for balance in self._balances)

    @np.errstate(all="ignore")
    def is_feasible(self, point: Trials) -> bool:
        """Whether each unknown has its declared sign, and each agent's constraints hold."""
        signed = (v > 0 if x.is_positive else v >= 0 for x, v in point.items() if x.is_nonnegative)
        at = self.completed(point)
        return all(signed) and all(x.allows(at, _TOLERANCE) for x in self._problems)

    @np.errstate(all="ignore")
    def gains(self, point: Trials) -> bool:
        """Whether some agent does better by another feasible choice, near or far."""
        return any(problem.gains(point) for problem in self._problems)


class _Problem:
    """One agent's objective, to be maximised, and constraints."""

    def __init__(self, agent: Agent, search: Search) -> None:
        self.own, self._completed = agent.choose, search.foreseen
        self._gradients, self._count = search.gradients, search.deviations
        stated = [x for x in agent.subject_to if x is not sp.true]
        self.is_equality = [isinstance(x, sp.Eq) for x in stated]
        self._restores = bool(stated) if search.is_damped else any(self.is_equality)
        self._is_strict = [isinstance(x, sp.Lt | sp.Gt) for x in stated]
        gaps = [x.rhs - x.lhs if isinstance(x, sp.Le | sp.Lt) else x.lhs - x.rhs for x in stated]
        goal = sp.S(-agent.minimise if agent.maximise is None else agent.maximise)
        self._whole = search._function([goal, *gaps])
        self._goal, *self._gaps = (search._function(_terms(e)) for e in (goal, *gaps))

    def first_order(self, point: Trials) -> tuple[NDArray, NDArray]:
        """Return the objective and the gaps, and their slopes in each choice."""

        def rows(*choices: Any) -> NDArray:
            return self._whole(self._completed(point | dict(zip(self.own, choices, strict=True))))

        levels, gradients = self._gradients(rows, [point[x] for x in self.own])
        # A complex step passes out of the domain, and turns an infinite slope into a huge one.
        return levels, np.where(np.isfinite(levels) & (abs(gradients) < 1e25), gradients, np.nan)

    def allows(self, at: Trials, slack: float) -> Any:
        is_allowed = np.True_
        for gap, is_equality, is_strict in zip(
            self._gaps, self.is_equality, self._is_strict, strict=True
        ):
            share = _share(gap(at))
            miss = abs(share) if is_equality else -share
            is_allowed = is_allowed & (miss < -1e-11 if is_strict else miss <= slack)
        return is_allowed

    def gains(self, point: Trials) -> bool:
        here = self._goal(self._completed(point))
        random, positive = np.random.default_rng(0), [bool(x.is_positive) for x in self.own]
        levels = np.array([point[x] for x in self.own], float)
        origin = centre = np.where(positive, np.log(abs(levels)), np.arcsinh(levels))
        # Later rounds close in on the best distant trial, where a second peak may be.
        for radius in (4, 0.3, 0.02):
            spread = radius * np.geomspace(1, 1e-3 if radius > 1 else 0.1, self._count)[:, None]
            trials = centre + spread * random.normal(size=(self._count, len(self.own)))
            if self._restores:
                trials = newton(partial(self._restoring, point), trials, iterations=8).point
            at = self._completed(self._moved(point, trials))
            there = self._goal(at)
            gain = np.where(self.allows(at, 1e-10), there.sum(axis=0) - here.sum(), np.nan)
            if (gain > _TOLERANCE * (abs(there).sum(axis=0) + abs(here).sum()) + 1e-12).any():
                return True
            is_far = np.isfinite(gain) & (abs(trials - origin).max(axis=1) > 0.3)
            best = np.where(is_far, gain, -np.inf).argmax()
            if not is_far.any() or abs(trials[best] - origin).max() < 0.4:
                break
            centre = trials[best]
        return False

    def _moved(self, point: Trials, trials: NDArray) -> Trials:
        levels = unfolded(trials, [bool(x.is_positive) for x in self.own]).T
        pairs = zip(self.own, levels, strict=True)
        return point | {x: np.maximum(v, 0) if x.is_nonnegative else v for x, v in pairs}

    def _restoring(self, point: Trials, trials: NDArray) -> Move:
        """Return the shortest step back to the constraints that each trial breaks."""
        moved = self._moved(point, trials)
        levels, gradients = self.first_order(moved)
        units = [
            moved[x] if x.is_positive else np.cosh(u) * (u > 0 if x.is_nonnegative else 1)
            for x, u in zip(self.own, trials.T, strict=True)
        ]
        is_broken = (levels[1:].T < 0) | self.is_equality
        jacobian = np.nan_to_num(gradients[:, 1:] * np.array(units)[:, None], posinf=0, neginf=0).T
        inverse = np.linalg.pinv(jacobian * is_broken[..., None])
        return Move(-(inverse @ (levels[1:].T * is_broken)[..., None])[..., 0])


def _is_clear_of_zero(point: Mapping[sp.Symbol, float]) -> bool:
    """Whether no positive unknown has slid towards a solution at zero, as worthless money does."""
    size = min(1.0, max(map(abs, point.values())))
    return all(level > _TOLERANCE * size for x, level in point.items() if x.is_positive)


def _share(terms: NDArray) -> Any:
    """Return a sum as a share of the size of its terms."""
    return terms.sum(axis=0) / (abs(terms).sum(axis=0) + 1e-7)


@lru_cache(maxsize=1024)
def _done(formula: sp.Expr) -> sp.Expr:
    return formula.doit() if formula.has(sp.Integral, sp.Sum, sp.Derivative) else formula


@lru_cache(maxsize=1024)
def _terms(formula: sp.Expr) -> tuple[sp.Expr, ...]:
    return tuple(sp.Add.make_args(sp.expand_mul(formula.doit(), deep=False)))


@lru_cache(maxsize=1024)
def _divisors(formulas: tuple[sp.Expr, ...], unknowns: tuple[sp.Symbol, ...]) -> list[sp.Expr]:
    powers = sp.ordered(sp.Tuple(*formulas).atoms(sp.Pow))
    return [x.base for x in powers if x.exp == -1 and not x.has(*unknowns)]
