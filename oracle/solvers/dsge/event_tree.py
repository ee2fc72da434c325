"""A check of first-order conditions that takes no derivative of the Lagrangian.

On a finite event tree a dynamic problem is an ordinary nonlinear programme, with one choice for
each control at each node. It is solved directly. The conditions are right if some multipliers make
them hold at that optimum, at every node that the horizon does not affect.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray
from sympy.utilities.lambdify import implemented_function

from oracle.errors import DomainError
from oracle.kernel.differences import complex_step
from oracle.kernel.functions import function_of
from oracle.solvers.dsge.commitment import CommitmentProblem
from oracle.solvers.dsge.conditions import Conditions
from oracle.solvers.dsge.direct_optimisation import interior_maximum
from oracle.solvers.dsge.equilibrium import by_name
from oracle.solvers.dsge.recursive import RecursiveProblem
from oracle.solvers.dsge.timing import Dated, Expectation, dates_of, known_at

Paths = dict[tuple[str, int], NDArray]
"""A variable's values at a date: a row for each whole history, and a column for each trial."""


@dataclass(frozen=True)
class EventTree:
    """The histories of a Markov chain from its first state, on which conditions can be tested.

    Args:
        outcomes: Each exogenous variable's value in each state.
        transition: `transition[i][j]` is the chance of moving from i to j. A single row stands for
            independent draws.
        horizon: The last date.

    >>> from oracle.solvers import Et, dated
    >>> U, z = dated("U z")
    >>> c, k = dated("c k", positive=True)
    >>> growth = RecursiveProblem(U, sp.log(c) + 0.9 * Et(U(+1)), [c, k], [z * k(-1)**0.3 - c - k])
    >>> tree = EventTree({z: [1.1, 0.9]}, [0.5, 0.5], horizon=3)
    >>> tree.residual(growth, terminal=sp.log(c * k), initial={k: 0.2}) < 1e-8
    True
    """

    outcomes: Mapping[Dated, Sequence[float]]
    transition: ArrayLike
    horizon: int = 4

    @np.errstate(all="ignore")
    def residual(
        self,
        problem: RecursiveProblem | CommitmentProblem,
        terminal: sp.Expr,
        initial: Mapping[Dated, float],
        parameters: Mapping[Any, float] | None = None,
        guess: Mapping[Any, float] | None = None,
        conditions: Conditions | None = None,
    ) -> float:
        """The most by which `conditions` (the problem's own, by default) miss the direct optimum.

        `terminal` replaces the objective where it would look past the horizon. A constraint that
        would is dropped there, so `terminal` must then keep the choices bounded. `initial` gives
        the variables before date 0. The search starts from `guess`, or from one half.
        """
        conditions = conditions or problem.conditions()
        if isinstance(problem, CommitmentProblem):
            problem = problem.recursive()
        past = {x.stem: 0.0 for x in conditions.auxiliaries} | {problem.discount.stem: 1.0}
        past |= {z.stem: values[0] for z, values in self.outcomes.items()} | by_name(initial)
        nodes = _Nodes(self, past, by_name(parameters))
        programme = _Programme(nodes, problem, sp.S(terminal))
        return programme.miss(conditions, programme.optimum(by_name(guess)))


class _Nodes:
    """Evaluates dated expressions on the tree."""

    def __init__(
        self, tree: EventTree, past: Mapping[str, float], parameters: Mapping[str, float]
    ) -> None:
        chances = np.atleast_2d(np.asarray(tree.transition, dtype=float))
        self.branches, self.horizon = chances.shape[1], tree.horizon
        if chances.min() <= 0 or not np.allclose(chances.sum(axis=1), 1):
            raise DomainError("Each row of the transition must be positive and sum to one.")
        chances = np.broadcast_to(chances, (self.branches, self.branches))
        states = np.array([(0, *h) for h in product(range(self.branches), repeat=self.horizon)])
        self.probability = chances[states[:, :-1], states[:, 1:]].prod(axis=1, keepdims=True)
        self.exogenous: Paths = {
            (z.stem, t): np.asarray(values)[states[:, [t]]]
            for z, values in tree.outcomes.items()
            for t in range(self.horizon + 1)
        }
        self.past, self.parameters = past, parameters
        self._compile = cache(self._compiled)

    def size(self) -> int:
        return sum(self.branches**t for t in range(self.horizon + 1))

    def spread(self, names: Sequence[Dated], choices: NDArray) -> Paths:
        """From one number for each variable and node to its values along each history."""
        paths, start = {}, 0
        for x, t in product(names, range(self.horizon + 1)):
            block = choices[start : (start := start + self.branches**t)]
            paths[x.stem, t] = np.repeat(block, self.branches ** (self.horizon - t), axis=0)
        return paths

    def along_paths(self, expression: sp.Expr, t: int, paths: Paths) -> NDArray:
        symbols, function = self._compile(expression)
        return function(t, *(self._read(x, t, paths) for x in symbols)) + 0 * self.probability

    def at_nodes(self, expression: sp.Expr, t: int, paths: Paths) -> NDArray:
        """One row for each node of the date at which the expression is known."""
        date = t + int(max(known_at(expression), 0))
        return self.along_paths(expression, t, paths)[:: self.branches ** (self.horizon - date)]

    def _read(self, x: sp.Symbol, t: int, paths: Paths) -> Any:
        try:
            if not isinstance(x, Dated):
                return self.parameters[x.name]
            return self.past[x.stem] if t + x.date < 0 else paths[x.stem, t + x.date]
        except KeyError:
            raise DomainError(f"The event tree has no value for {x} at date {t}.") from None

    def _compiled(self, expression: sp.Expr) -> tuple[list[sp.Symbol], Callable[..., NDArray]]:
        t, symbols = sp.Dummy(), list(expression.free_symbols)
        mean = implemented_function("mean", self._mean)
        body = expression.replace(Expectation, lambda x, date: mean(x, t + date))
        return symbols, function_of(body, [t, *symbols])

    def _mean(self, values: NDArray, t: int) -> NDArray:
        if t < 0:
            raise DomainError("The event tree holds no expectations from before date 0.")
        weighted = (values * self.probability).reshape(self.branches**t, -1, values.shape[-1])
        mass = self.probability.reshape(self.branches**t, -1, 1).sum(axis=1)
        return np.repeat(weighted.sum(axis=1) / mass, weighted.shape[1], axis=0)


@dataclass(frozen=True)
class _Programme:
    nodes: _Nodes
    problem: RecursiveProblem
    terminal: sp.Expr

    def optimum(self, guess: Mapping[str, float]) -> Paths:
        controls, size = self.problem.controls, self.nodes.size()

        def outcomes(choices: NDArray) -> NDArray:
            paths = self._paths(choices)
            constraints = (
                self.nodes.at_nodes(G, t, paths)
                for G in self.problem.priced_constraints.values()
                for t in range(self.nodes.horizon + 1 - _lead(G))
            )
            return np.vstack([paths[self.problem.value.stem, 0][:1], *constraints])

        start = np.repeat([guess.get(x.stem, 0.5) for x in controls], size)
        bounds = [(1e-6 if x.is_positive else None, None) for x in controls for _ in range(size)]
        return self._paths(interior_maximum(outcomes, start, bounds)[:, None])

    def miss(self, conditions: Conditions, optimum: Paths) -> float:
        from scipy.optimize import least_squares

        instances = [
            (e, t)
            for x, e in conditions.stationarity.items()
            for t in self._dates(x, e, conditions)
        ]
        instances += [
            (e, t)
            for e in conditions.constraints
            for t in range(self._last_regular_date + 1)
            if t + _lead(e) <= self.nodes.horizon
        ]

        def residuals(multipliers: NDArray) -> NDArray:
            paths = optimum | self.nodes.spread(conditions.auxiliaries, multipliers)
            zero = 0 * multipliers[:1].sum(axis=0)
            return np.vstack([self.nodes.at_nodes(e, t, paths) + zero for e, t in instances])

        fitted = np.ones(len(conditions.auxiliaries) * self.nodes.size())
        if fitted.size:
            fitted = least_squares(
                lambda x: residuals(x[:, None])[:, 0],
                fitted,
                jac=lambda x: complex_step(residuals, x),
                gtol=1e-13,
            ).x
        return float(np.abs(residuals(fitted[:, None])).max())

    @property
    def _last_regular_date(self) -> int:
        return self.nodes.horizon - _lead(sp.Tuple(*self.problem.statement))

    def _paths(self, choices: NDArray) -> Paths:
        paths = self.nodes.exogenous | self.nodes.spread(self.problem.controls, choices)
        for t in reversed(range(self.nodes.horizon + 1)):
            objective = self.problem.objective if t <= self._last_regular_date else self.terminal
            paths[self.problem.value.stem, t] = self.nodes.along_paths(objective, t, paths)
        return paths

    def _dates(self, x: Dated, condition: sp.Expr, conditions: Conditions) -> range:
        """The dates at which the condition for x is that of the infinite problem."""
        lag = -min(dates_of(x, sp.Tuple(self.terminal, *self.problem.statement)), default=0)
        # An eliminated multiplier cannot be zeroed before date 0, so wait until none is lagged.
        first = _lead(sp.Tuple(*self.problem.statement)) if self._hides_promises(conditions) else 0
        dates = range(first, self._last_regular_date - max(lag, _lead(condition)) + 1)
        if not dates:
            raise DomainError(f"The horizon is too short to test the condition for {x}.")
        return dates

    def _hides_promises(self, conditions: Conditions) -> bool:
        whole = sp.Tuple(*self.problem.conditions().equations)
        return any(min(dates_of(x, whole), default=0) < 0 for x in conditions.eliminated)


def _lead(expression: sp.Basic) -> int:
    return max([0, *(x.date for x in expression.atoms(Dated))])
