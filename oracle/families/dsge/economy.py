"""A dynamic economy as it is stated, and two independent ways to solve it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from oracle.case import Parameter, Step, Values, evaluate
from oracle.errors import DeclarationError, DomainError
from oracle.families.dsge.deviations import check_deviations
from oracle.families.topics import as_equations
from oracle.kernel.algebra.elimination import Solution, interior_solution
from oracle.kernel.algebra.tidying import shortened
from oracle.kernel.search import find_root
from oracle.solvers.dsge.conditions import Conditions
from oracle.solvers.dsge.dynamic_system import DynamicSystem, Lookup
from oracle.solvers.dsge.equilibrium import DatedFunction, endogenous, equations_of
from oracle.solvers.dsge.linearisation import Linearisation
from oracle.solvers.dsge.numerical_conditions import NumericalConditions
from oracle.solvers.dsge.perturbation import FirstOrderSolution, perturb
from oracle.solvers.dsge.recursive import RecursiveProblem
from oracle.solvers.dsge.timing import (
    Dated,
    Steady,
    at_rest,
    certain,
    dated,
    residual,
    steady,
    substitute,
    variables_in,
)


@dataclass(frozen=True, eq=False)
class DynamicEconomy:
    """An optimising agent's `problem`, and the `equations` that close the model.

    Either may be left out. Declare a variable `positive=True` where it is, and date a stock when it
    is chosen.

    Args:
        problem: An agent's `RecursiveProblem`.
        equations: Laws of motion, definitions, prices and policies.
        shocks: Each independent innovation, with its standard deviation.
        guess: Where to look for the steady state of a variable for which 1 is a bad start, as it is
            for hours below one.
        others: The problems of further agents, such as a firm.
        calibrate: Each constant that is to be found, declared with `unknowns`, with an equation
            that the steady state must meet.
        dated_by_use: The stocks that the statement dates by when they are used. Pages and starters
            then write the `k` that is chosen today as $k_{t+1}$.

    >>> from sympy import Eq
    >>> from oracle.solvers import Et, dated
    >>> p, d, e = dated("p d e")
    >>> equations = [Eq(p, 0.9 * Et(p(+1)) + d), Eq(d, 0.5 * d(-1) + e)]
    >>> economy = DynamicEconomy(equations=equations, shocks={e: 0.1})
    """

    problem: RecursiveProblem | None = None
    equations: Sequence[sp.Basic] = ()
    shocks: Mapping[Dated, Any] = field(default_factory=dict)
    guess: Mapping[Dated, float] = field(default_factory=dict)
    others: Sequence[RecursiveProblem] = ()
    calibrate: Mapping[sp.Symbol, sp.Basic] = field(default_factory=dict)
    dated_by_use: Sequence[Dated] = ()

    def __post_init__(self) -> None:
        problems = [self.problem, *self.others] if isinstance(self.others, Sequence) else [()]
        if not all(x is None or isinstance(x, RecursiveProblem) for x in problems):
            raise DeclarationError(
                "Give an economy one RecursiveProblem as its problem, and any more as others=[...]."
            )
        stated = sp.Tuple(*self.statement)
        for x, target in self.calibrate.items():
            if isinstance(x, Parameter | Dated) or not (isinstance(x, sp.Symbol) and stated.has(x)):
                raise DeclarationError(
                    f'To calibrate {x}, declare it with unknowns("{x}"), and use it in the model.'
                )
            if not isinstance(target, sp.Eq):
                raise DeclarationError(f"Write the target for {x} as Eq(left, right).")
        targets = sp.Tuple(*self.calibrate.values())
        used = {x.variable for x in stated.atoms(Steady)} | at_rest(targets).atoms(Dated)
        values = [x.value for x in problems if x]
        for x in sorted(used - {*variables_in([stated]), *values}, key=str):
            raise DeclarationError(f"The steady state of {x} is used, but the model has no {x}.")

    @property
    def statement(self) -> list[Any]:
        agents = [e for x in (self.problem, *self.others) if x for e in x.statement]
        return [*agents, *map(residual, self.equations), *self.shocks.values()]

    @property
    def is_plain(self) -> bool:
        """Whether there is one agent at most, and nothing refers to the steady state."""
        return not (self.others or self.calibrate or sp.Tuple(*self.statement).has(Steady))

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
        rest = [e for part in (*economy.others, *economy.equations) for e in equations_of(part)]
        closing = [substitute(e, self.conditions.eliminated) for e in rest]
        self.equations = [*self.conditions.equations, *closing]
        self._by_products = dict(self.conditions.eliminated)
        self.targets = [at_rest(residual(e)) for e in economy.calibrate.values()]
        uses = [*self.equations, *self.targets]
        valuing = [e for e in uses if problem and e.has(problem.value, steady(problem.value))]
        if problem and not problem.is_static and len(valuing) == 1:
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

    @property
    def _sought(self) -> list[Any]:
        return [*self.variables, *self.economy.calibrate]

    @cached_property
    def at_rest(self) -> Solution:
        equations = [self._without_shocks(at_rest(e)) for e in (*self.equations, *self.targets)]
        # Those with a guess come last: they are the ones to search for if a closed form fails.
        order = sorted(self._sought, key=lambda x: x in self.economy.guess)
        found = interior_solution(equations, order)
        by_products = {
            x: self._without_shocks(at_rest(e)).xreplace(found.values)
            for x, e in self._by_products.items()
        }
        return Solution(found.values | by_products, found.unsolved)

    @cached_property
    def formulas(self) -> dict[Dated, sp.Expr]:
        """The steady state of each variable that has a closed form."""
        solved = self.at_rest.solved
        return {x: e for x, e in solved.items() if not e.has(Dated, *self.economy.calibrate)}

    @property
    def steps(self) -> list[Step]:
        solved, left, rest = self.at_rest.solved, self.at_rest.free, self.at_rest.unsolved
        steps = [
            Step("The model's conditions, with no multipliers.", as_equations(self.equations)),
            Step(
                "At rest they give:",
                [sp.Eq(x, shortened(solved[x])) for x in self._sought if x in solved],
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
            names = [x.name for x in left]

            def misses(trial: NDArray) -> Sequence[Any]:
                levels = dict(zip(names, trial, strict=True))
                constants = {x.name: levels.get(x.name) for x in self.economy.calibrate}
                return self._unsolved(lambda name, _: levels[name], p | constants)

            root = self.economy.root(misses, left)
            found = dict(zip(names, map(float, root), strict=True))
        found |= evaluate(self.at_rest.solved, p, found)
        for x in self._sought:
            value = found[x.name]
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
        self._agents = [self.agent] if self.agent else []
        self._agents += [NumericalConditions(_with_own_multipliers(x)) for x in economy.others]
        self._closing = DatedFunction([residual(e) for e in economy.equations])
        self._targets = DatedFunction([residual(e) for e in economy.calibrate.values()])
        self._latest: tuple[Values | None, dict[str, float]] = None, {}
        own = [x for agent in self._agents for x in agent.unknowns]
        self.variables = list(dict.fromkeys([*own, *economy.variables]))

    def steady_state(self, p: Values) -> dict[str, float]:
        """Return the steady state. The latest is remembered, since several topics ask for it."""
        if (latest := self._latest)[0] is not p:
            sought: list[Any] = [*self.variables, *self.economy.calibrate]
            names = [x.name for x in sought]

            def misses(trial: NDArray) -> list[Any]:
                levels = dict(zip(names, trial, strict=True))
                there = self._calibrated(p, levels)
                targets = self._targets(lambda name, _: levels.get(name, 0.0), there)
                return [*self._system(there).at_rest(trial[: len(self.variables)]), *targets]

            point = self.economy.root(misses, sought)
            found = dict(zip(names, map(float, point), strict=True))
            if not self.economy.is_plain:
                for agent in self._agents:
                    check_deviations(agent.problem, found, self._calibrated(p, found))
            latest = self._latest = p, found
        return latest[1]

    def first_order(self, p: Values) -> FirstOrderSolution:
        levels = self.steady_state(p)
        point = np.array([levels[x.stem] for x in self.variables])
        system = self._system(self._calibrated(p, levels))
        return perturb(system, point, self.economy.shock_covariance(p))

    def _calibrated(self, p: Values, levels: Mapping[str, Any]) -> Values:
        return p | {x.name: levels[x.name] for x in self.economy.calibrate}

    def _system(self, p: Values) -> DynamicSystem:
        def residuals(at: Lookup) -> list[Any]:
            return [*(e for x in self._agents for e in x.residuals(at, p)), *self._closing(at, p)]

        shocks = [e.stem for e in self.economy.shocks]
        return DynamicSystem([x.stem for x in self.variables], shocks, residuals)


def _with_own_multipliers(problem: RecursiveProblem) -> RecursiveProblem:
    """Return the problem with names for its multipliers that no other agent's have."""
    if isinstance(problem.constraints, Mapping):
        return problem
    named = {dated(f"{mu}_{problem.value}"): G for mu, G in problem.priced_constraints.items()}
    return replace(problem, constraints=named)
