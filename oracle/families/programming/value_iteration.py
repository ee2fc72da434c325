"""A prescribed numerical algorithm: sweeps over a given grid, with linear interpolation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Derivation, Mistake, Step, Values, evaluate
from oracle.errors import DeclarationError
from oracle.families.inputs import once_for_each_input
from oracle.families.programming.grid_grading import NEVER_UPDATED, STOPPED_EARLY
from oracle.families.programming.statement import Recursive
from oracle.families.topics import as_definitions
from oracle.kernel.functions import function_of
from oracle.solvers.programming.contraction import GridSolution
from oracle.solvers.programming.interpolated import InterpolatedBellman
from oracle.solvers.programming.period import Period, Vector
from oracle.solvers.programming.program import only_solution
from oracle.solvers.programming.saving import SavingProblem

_LONGEST_EARLY_STOP = 300
_MATCH = 2e-3


class Sweeps(Recursive):
    """A saving problem, with a continuous choice between the ends of the case's `grid`.

    The case's `quantities` are read from a list of `GridSolution`s: the converged one, or one for
    each sweep, or one for each date.
    """

    is_needed = True
    closed_form = False
    requires = "A grid goes with quantities=, and sweeps= or horizon=."
    # A student's program may well loop over points and sweeps in plain Python.
    defaults = MappingProxyType({"agreement": 1e-5, "examples": 3, "timeout": 600.0, "trials": 2})

    symbolic_method = (
        "SymPy inverts marginal utility, which gives each sweep's best choice exactly: the "
        "interpolated value function has a constant slope between grid points."
    )
    numeric_method = (
        "Each sweep's best choice is found by golden-section search instead, and a policy that has "
        "converged is valued by a linear solve."
    )

    def outputs(self) -> Mapping[str, str]:
        return {}

    def prepare(self) -> None:
        if self.case.grid is None or self.case.quantities is None:
            raise DeclarationError(
                f"{self.case.id}: a grid needs quantities=, to read its solutions."
            )
        self.grid, self.read = self.case.grid, self.case.quantities
        self._results = once_for_each_input(lambda p: self._run(p, self._exact_operator(p)))

    @cached_property
    def _inverse(self) -> tuple[sp.Symbol, sp.Expr]:
        state, control = self.states[0], self.controls[0]
        spends = self.program.motion[state].diff(control) == -1
        if len(self.case.variables) != 2 or not spends or self.program.reward.has(state):
            raise DeclarationError(
                f"{self.case.id} must have the reward u(c) and the law f(k) - c."
            )
        price = sp.Symbol("m", positive=True)
        condition = self.program.reward.diff(control) - price
        return price, only_solution([condition], [control], "Marginal utility")[control]

    def derive(self) -> Derivation:
        text = "Where the discounted slope of the interpolated value function is $m$, choose"
        step = Step(text, as_definitions({self.controls[0]: self._inverse[1]}))
        return Derivation({}, [step])

    def _saving(self, period: Period) -> SavingProblem:
        return SavingProblem(
            partial(period.reward, None), lambda k: period.motion(k, 0.0)[0], period.discount
        )

    def _grid(self, p: Values, steady: Mapping[str, float]) -> Vector:
        return self.grid(p, steady[f"{self.states[0]}_steady"])

    def _exact_operator(self, p: Values) -> InterpolatedBellman:
        grid = self._grid(p, self.case.steady_state(p))
        price, choice = self._inverse
        return InterpolatedBellman(
            self._saving(self.program.period(p)), grid, function_of(choice, [price], p)
        )

    def _run(self, p: Values, operator: InterpolatedBellman) -> Sequence[GridSolution]:
        if self.case.horizon is not None:
            return operator.backward(round(evaluate(self.case.horizon, p)))
        if self.case.sweeps is not None:
            return operator.iterate(round(evaluate(self.case.sweeps, p)))
        return [operator.converge()]

    def solve_exactly(self, p: Values) -> Mapping[str, Any]:
        return self.read(p, self._exact_operator(p).grid, self._results(p))

    def solve_numerically(self, p: Values) -> Mapping[str, Any]:
        steady = self.case.numerical_steady_state(p)
        operator = InterpolatedBellman(self._saving(self.case.period(p)), self._grid(p, steady))
        results = self._run(p, operator)
        if self.case.horizon is None and self.case.sweeps is None:
            # The key's level rests on the bounds that end the iteration, so this one must not.
            results = [replace(x, values=operator.value_of(x.policy)) for x in results]
        return {**steady, **self.read(p, operator.grid, results)}

    def mistakes(self) -> Sequence[Mistake]:
        mistakes = [
            Mistake(NEVER_UPDATED, lambda p, a: self._stalled(p, [1])[0], iterative=True),
            Mistake(
                "Next period's capital is chosen among the grid points only: let it lie between "
                "them, and interpolate the value function there.",
                self._on_the_grid_only,
            ),
        ]
        if self.case.horizon is None:
            early = Mistake(
                STOPPED_EARLY,
                lambda p, a: self._stalled(p, [5])[0],
                recognise=self._stopped_early,
                iterative=True,
            )
            mistakes.append(early)
        return mistakes

    def _stalled(self, p: Values, counts: Sequence[int]) -> list[Mapping[str, Any]]:
        """The outputs of programs that make no progress after each number of sweeps."""
        operator, length = self._exact_operator(p), len(results := self._results(p))
        if self.case.horizon is not None:
            stalled = [[results[max(t, length - 1 - n)] for t in range(length)] for n in counts]
        else:
            done = operator.iterate(max(counts))
            limits = range(1, length + 1) if self.case.sweeps is not None else [max(counts)]
            stalled = [[done[min(sweep, n) - 1] for sweep in limits] for n in counts]
        return [self.read(p, operator.grid, each) for each in stalled]

    def _stopped_early(self, p: Values, a: Values, key: Values) -> bool:
        last = _LONGEST_EARLY_STOP if self.case.sweeps is None else len(self._results(p)) - 1
        return any(
            all(np.allclose(a[name], wrong.get(name, key[name]), _MATCH, 0) for name in a)
            for wrong in self._stalled(p, range(2, last + 1))
        )

    def _on_the_grid_only(self, p: Values, key: Values) -> Mapping[str, Any]:
        operator = _DiscreteBellman(
            self._saving(self.program.period(p)), self._exact_operator(p).grid
        )
        return self.read(p, operator.grid, self._run(p, operator))


class _DiscreteBellman(InterpolatedBellman):
    def best_choice(self, values: Vector) -> Vector:
        return self.grid[self.best_point(values)]
