"""A prescribed numerical algorithm: sweeps over a given grid, with linear interpolation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Step, Values, evaluate
from oracle.errors import DeclarationError
from oracle.families.programming.on_grids import NEVER_UPDATED, STOPPED_EARLY
from oracle.families.programming.recursive import Recursive
from oracle.families.programming.statement import as_definitions, as_floats, once_for_each_input
from oracle.solvers.programming.contraction import GridSolution
from oracle.solvers.programming.interpolated import InterpolatedBellman
from oracle.solvers.programming.numerical import Numerical
from oracle.solvers.programming.period import Vector
from oracle.solvers.programming.program import only_solution
from oracle.solvers.programming.saving import SavingProblem

_LONGEST_EARLY_STOP = 300
_MATCH = 2e-3


@dataclass(kw_only=True, eq=False, repr=False)
class GridIteration(Recursive):
    """A saving problem, with a continuous choice between the ends of `grid(p, steady_state)`.

    It is swept from a zero guess to convergence, or for so many `sweeps`, or back from a last
    date `horizon`. `read(p, grid, results)` picks the outputs from a list of `GridSolution`s: the
    converged one, or one for each sweep, or one for each date.
    """

    grid: Callable[[Values, float], Vector]
    read: Callable[[Values, Vector, Sequence[GridSolution]], Mapping[str, Any]]
    sweeps: Any = None
    horizon: Any = None
    closed_form: bool = False
    agreement: float = 1e-5
    # A student's program may well loop over points and sweeps in plain Python.
    examples: int = 3
    timeout: float = 600.0
    trials: int = 2

    symbolic_method = (
        "SymPy inverts marginal utility, which gives each sweep's best choice exactly: the "
        "interpolated value function has a constant slope between grid points."
    )
    numeric_method = "Each sweep's best choice is found by golden-section search instead."

    def __post_init__(self) -> None:
        super().__post_init__()
        self._results = once_for_each_input(lambda p: self._run(p, self._exact_operator(p)))

    @cached_property
    def _inverse(self) -> tuple[sp.Symbol, sp.Expr]:
        state, control = self.states[0], self.controls[0]
        spends = self.program.motion[state].diff(control) == -1
        if len(self.variables) != 2 or not spends or self.program.reward.has(state):
            raise DeclarationError(f"{self.id} must have reward u(c) and motion f(k) - c.")
        price = sp.Symbol("m", positive=True)
        condition = self.program.reward.diff(control) - price
        return price, only_solution([condition], [control], "Marginal utility")[control]

    @cached_property
    def _consumption_at(self) -> Numerical:
        return Numerical([self._inverse[0]], self._inverse[1])

    def derive(self) -> Derivation:
        text = "Where the discounted slope of the interpolated value function is $m$, choose"
        step = Step(text, as_definitions({self.controls[0]: self._inverse[1]}))
        steady = self.steady_derivation()
        return Derivation(steady.quantities, [*steady.steps, step])

    def _saving(self, p: Values) -> SavingProblem:
        period = self.program.period(p)
        return SavingProblem(
            partial(period.reward, None), lambda k: period.motion(k, 0.0)[0], period.discount
        )

    def _grid(self, p: Values, steady: Mapping[str, float]) -> Vector:
        return self.grid(p, steady[f"{self.states[0]}_steady"])

    def _exact_operator(self, p: Values) -> InterpolatedBellman:
        grid = self._grid(p, self.steady_state(p))
        return InterpolatedBellman(self._saving(p), grid, self._consumption_at(p))

    def _run(self, p: Values, operator: InterpolatedBellman) -> Sequence[GridSolution]:
        if self.horizon is not None:
            return operator.backward(round(evaluate(self.horizon, p)))
        if self.sweeps is not None:
            return operator.iterate(round(evaluate(self.sweeps, p)))
        return [operator.converge()]

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        unsolved, p = self.unsolved_steady_state(p), as_floats(p)
        return {**unsolved, **self.read(p, self._exact_operator(p).grid, self._results(p))}

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        steady = self.numerical_steady_state(p)
        operator = InterpolatedBellman(self._saving(p), self._grid(p, steady))
        return {**steady, **self.read(p, operator.grid, self._run(p, operator))}

    def usual_mistakes(self) -> Sequence[Mistake]:
        mistakes = [
            Mistake(NEVER_UPDATED, lambda p, a: self._stalled(p, [1])[0]),
            Mistake(
                "Next period's capital is chosen among the grid points only: let it lie between "
                "them, and interpolate the value function there.",
                self._on_the_grid_only,
            ),
        ]
        if self.horizon is None:
            early = Mistake(
                STOPPED_EARLY, lambda p, a: self._stalled(p, [5])[0], recognise=self._stopped_early
            )
            mistakes.append(early)
        return mistakes

    def _stalled(self, p: Values, counts: Sequence[int]) -> list[Mapping[str, Any]]:
        """The outputs of programs that make no progress after each number of sweeps."""
        operator, length = self._exact_operator(p), len(results := self._results(p))
        if self.horizon is not None:
            stalled = [[results[max(t, length - 1 - n)] for t in range(length)] for n in counts]
        else:
            done = operator.iterate(max(counts))
            limits = range(1, length + 1) if self.sweeps is not None else [max(counts)]
            stalled = [[done[min(sweep, n) - 1] for sweep in limits] for n in counts]
        return [self.read(p, operator.grid, each) for each in stalled]

    def _stopped_early(self, p: Values, a: Values, key: Values) -> bool:
        last = _LONGEST_EARLY_STOP if self.sweeps is None else len(self._results(p)) - 1
        return any(
            all(np.allclose(a[name], wrong.get(name, key[name]), _MATCH, 0) for name in a)
            for wrong in self._stalled(p, range(2, last + 1))
        )

    def _on_the_grid_only(self, p: Values, key: Values) -> Mapping[str, Any]:
        operator = _DiscreteBellman(self._saving(p), self._exact_operator(p).grid)
        return self.read(p, operator.grid, self._run(p, operator))


class _DiscreteBellman(InterpolatedBellman):
    def best_choice(self, values: Vector) -> Vector:
        return self.grid[self.best_point(values)]
