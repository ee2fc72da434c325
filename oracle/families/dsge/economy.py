"""A dynamic economy as it is stated, and two independent ways to solve it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.case import Step, Values, evaluate
from oracle.errors import DomainError
from oracle.families.topics import as_equations
from oracle.kernel.algebra.elimination import Solution, interior_solution
from oracle.kernel.algebra.tidying import shortened
from oracle.kernel.search import find_root
from oracle.solvers.dsge.conditions import Conditions
from oracle.solvers.dsge.dynamic_system import DynamicSystem, Lookup
from oracle.solvers.dsge.equilibrium import DatedFunction, endogenous
from oracle.solvers.dsge.linearisation import Linearisation
from oracle.solvers.dsge.numerical_conditions import NumericalConditions
from oracle.solvers.dsge.perturbation import FirstOrderSolution, perturb
from oracle.solvers.dsge.recursive import RecursiveProblem
from oracle.solvers.dsge.timing import (
    Dated,
    at_rest,
    certain,
    residual,
    substitute,
    variables_in,
)


@dataclass(frozen=True, eq=False)
class DynamicEconomy:
    """An optimising agent's `problem`, and the `equations` that close the model.

    Either may be left out. The equations are laws of motion, definitions, prices and policies.
    `shocks` maps each independent innovation to its standard deviation. `guess` says where to look
    for the steady state of a variable for which 1 is a bad start, as it is for hours below one.
    Declare a variable `positive=True` where it is, and date a stock when it is chosen.
    """

    problem: RecursiveProblem | None = None
    equations: Sequence[sp.Basic] = ()
    shocks: Mapping[Dated, Any] = field(default_factory=dict)
    guess: Mapping[Dated, float] = field(default_factory=dict)

    @property
    def statement(self) -> list[Any]:
        agent = self.problem.statement if self.problem else []
        return [*agent, *map(residual, self.equations), *self.shocks.values()]

    @property
    def variables(self) -> list[Dated]:
        """The variables of the statement, but for the shocks."""
        return [x for x in variables_in(map(sp.S, self.statement)) if x not in self.shocks]

    @cached_property
    def derived(self) -> "DerivedEconomy":
        return DerivedEconomy(self)

    @cached_property
    def differenced(self) -> "DifferencedEconomy":
        return DifferencedEconomy(self)

    def shock_covariance(self, p: Values) -> NDArray:
        return np.diag([float(evaluate(size, p)) ** 2 for size in self.shocks.values()])

    def root(self, equations: Any, unknowns: Sequence[Dated]) -> NDArray:
        """A root near the guess. A positive unknown is sought by its logarithm."""
        start = np.array([self.guess.get(x, 1.0) for x in unknowns], dtype=float)
        return find_root(equations, start, [bool(x.is_positive) for x in unknowns])


class DerivedEconomy:
    """The symbolic route: derived conditions, a closed-form steady state, exact derivatives."""

    def __init__(self, economy: DynamicEconomy) -> None:
        self.economy = economy
        problem = economy.problem
        self.conditions = problem.conditions().reduced() if problem else Conditions({}, (), (), ())
        closing = [substitute(residual(e), self.conditions.eliminated) for e in economy.equations]
        self.equations = [*self.conditions.equations, *closing]
        self._by_products = dict(self.conditions.eliminated)
        if problem and len(valuing := [e for e in self.equations if e.has(problem.value)]) == 1:
            # Nothing depends on lifetime utility, which may be undefined where choices are not.
            self.equations.remove(valuing[0])
            lifetime = interior_solution([at_rest(valuing[0])], [problem.value]).solved
            self._by_products = {
                **{x: at_rest(e).xreplace(lifetime) for x, e in self._by_products.items()},
                **lifetime,
            }

    @cached_property
    def variables(self) -> list[Dated]:
        return endogenous(self.equations, list(self.economy.shocks))

    @cached_property
    def at_rest(self) -> Solution:
        equations = [self._without_shocks(at_rest(e)) for e in self.equations]
        # Those with a guess come last: they are the ones to search for if a closed form fails.
        order = sorted(self.variables, key=lambda x: x in self.economy.guess)
        found = interior_solution(equations, order)
        by_products = {
            x: self._without_shocks(at_rest(e)).xreplace(found.values)
            for x, e in self._by_products.items()
        }
        return Solution(found.values | by_products, found.unsolved)

    @cached_property
    def formulas(self) -> dict[Dated, sp.Expr]:
        """The steady state of each variable that has a closed form."""
        return {x: e for x, e in self.at_rest.solved.items() if not e.has(Dated)}

    @property
    def steps(self) -> list[Step]:
        solved, left, rest = self.at_rest.solved, self.at_rest.free, self.at_rest.unsolved
        steps = [
            Step("The model's conditions, with no multipliers.", as_equations(self.equations)),
            Step(
                "At rest they give:",
                [sp.Eq(x, shortened(solved[x])) for x in self.variables if x in solved],
            ),
        ]
        return (
            [*steps, Step("What is left has no closed form.", as_equations(rest))]
            if left
            else steps
        )

    def steady_state(self, p: Values) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if left := self.at_rest.free:
            names = [x.stem for x in left]
            root = self.economy.root(
                lambda y: self._unsolved(lambda name, _: y[names.index(name)], p), left
            )
            found = dict(zip(names, map(float, root), strict=True))
        found |= evaluate(self.at_rest.solved, p, found)
        for x in self.variables:
            value = found[x.stem]
            if value.imag or not np.isfinite(value) or (x.is_positive and value <= 0):
                raise DomainError(f"The model has no steady state here: {x} would be {value:.6g}.")
        return found

    def first_order(self, p: Values) -> FirstOrderSolution:
        """By matching coefficients in the linearised conditions."""
        levels, (occurrences, derivatives) = self.steady_state(p), self._derivatives
        jacobian = np.reshape(evaluate(derivatives, p, levels), (len(occurrences), -1))
        if not (np.isfinite(jacobian).all() and jacobian.any(axis=0).all()):
            raise DomainError(
                "The model cannot be linearised here: the slopes of one of its conditions are "
                "all zero, or beyond the range of floating-point numbers."
            )
        names, shocks = [x.stem for x in self.variables], [e.stem for e in self.economy.shocks]
        linear = Linearisation.of(dict(zip(occurrences, jacobian, strict=True)), names, shocks)
        return FirstOrderSolution(
            {name: levels[name] for name in names},
            shocks,
            self.economy.shock_covariance(p),
            linear.entries,
            linear.by_cyclic_reduction(),
        )

    @cached_property
    def _unsolved(self) -> DatedFunction:
        return DatedFunction(self.at_rest.unsolved)

    @cached_property
    def _derivatives(self) -> tuple[list[tuple[str, int]], list[sp.Expr]]:
        equations = [certain(e) for e in self.equations]
        present = sorted(sp.Tuple(*equations).atoms(Dated), key=str)
        slopes = [self._without_shocks(at_rest(e.diff(x))) for x in present for e in equations]
        return [(x.stem, x.date) for x in present], slopes

    def _without_shocks(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(dict.fromkeys(self.economy.shocks, sp.S.Zero))


class DifferencedEconomy:
    """The numeric route: finite differences of the Lagrangian, Newton's method, and `gensys`."""

    def __init__(self, economy: DynamicEconomy) -> None:
        self.economy = economy
        self.agent = NumericalConditions(economy.problem) if economy.problem else None
        self._closing = DatedFunction([residual(e) for e in economy.equations])
        self._latest: tuple[Values | None, dict[str, float]] = None, {}
        own = self.agent.unknowns if self.agent else []
        self.variables = list(dict.fromkeys([*own, *economy.variables]))

    def steady_state(self, p: Values) -> dict[str, float]:
        """Return the steady state. The latest is remembered, since several topics ask for it."""
        if (latest := self._latest)[0] is not p:
            system = self._system(p)
            point = self.economy.root(system.at_rest, self.variables)
            latest = self._latest = p, dict(zip(system.variables, map(float, point), strict=True))
        return latest[1]

    def first_order(self, p: Values) -> FirstOrderSolution:
        point = np.array(list(self.steady_state(p).values()))
        return perturb(self._system(p), point, self.economy.shock_covariance(p))

    def _system(self, p: Values) -> DynamicSystem:
        def residuals(at: Lookup) -> list[Any]:
            return [*(self.agent.residuals(at, p) if self.agent else []), *self._closing(at, p)]

        shocks = [e.stem for e in self.economy.shocks]
        return DynamicSystem([x.stem for x in self.variables], shocks, residuals)
