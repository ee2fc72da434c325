"""Optimal policy under commitment, with a quadratic objective and linear constraints."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy as sp

from oracle.case import Case, Derivation, Regimes, Step, Values, evaluate
from oracle.solvers.dsge.commitment import CommitmentProblem
from oracle.solvers.dsge.dynamic_system import DynamicSystem, Lookup
from oracle.solvers.dsge.equilibrium import DatedFunction
from oracle.solvers.dsge.forward_substitution import substitute_forward
from oracle.solvers.dsge.linearisation import Linearisation
from oracle.solvers.dsge.numerical_conditions import NumericalConditions
from oracle.solvers.dsge.timing import Dated, Et, at_rest, certain, variables_in

_FORECASTS = 4


@dataclass(kw_only=True, eq=False, repr=False)
class CommitmentPolicy(Case):
    """The linear rules that solve `problem`, however its exogenous variables are forecast.

    Outputs are formulas in `rule`, `first_rule` and `steady`; `exists` and `unique` are quantities
    too. The rules may hold only finitely many forecasts. For any other problem, give the exogenous
    variables laws of motion, and use `RationalExpectations` on `problem.recursive()`.

    Args:
        problem: A quadratic `CommitmentProblem`.

    >>> from oracle.case import Output, between
    >>> from oracle.solvers import CommitmentProblem, dated
    >>> beta, (x, z, mu) = between("beta", 0, 1, default=0.9, draw=(0.8, 0.99)), dated("x z mu")
    >>> problem = CommitmentProblem(-((x - z) ** 2) / 2, beta, [x], expectational={mu: x(+1)})
    >>> asked = {"slope": Output("the response to news", CommitmentPolicy.rule(mu, z(+1)))}
    >>> news = CommitmentPolicy("own.news", statement="", problem=problem, outputs=asked)
    """

    problem: CommitmentProblem

    symbolic_method = "The Euler equations are derived, and solved by substituting forward."
    numeric_method = (
        "The Lagrangian is differenced, and gensys solves the stacked system, with its forward "
        "terms for forecast shocks."
    )

    @staticmethod
    def rule(x: Dated, on: Dated | None = None) -> sp.Symbol:
        """The coefficient of x on a lagged variable, or on today's forecast of an exogenous one.

        With no `on` it is the constant.
        """
        return sp.Symbol(f"rule[{x}, {on or 1}]")

    @staticmethod
    def first_rule(x: Dated, on: Dated | None = None) -> sp.Symbol:
        """The same at date 0, when no promise binds."""
        return sp.Symbol(f"first_rule[{x}, {on or 1}]")

    @staticmethod
    def steady(x: Dated) -> sp.Symbol:
        return sp.Symbol(f"steady[{x}]")

    def derive(self) -> Derivation:
        return _stacked(self.problem).derivation

    def solve_numerically(self, p: Values) -> Mapping[Any, Any]:
        return _stacked(self.problem).by_gensys(p)


class _Stacked:
    """The Euler equations on top of the constraints."""

    def __init__(self, problem: CommitmentProblem) -> None:
        self.problem, self.conditions = problem, problem.conditions()
        self.equations, self.variables = self.conditions.equations, self.conditions.unknowns
        self.exogenous = [z for z in variables_in(self.equations) if z not in self.variables]
        self.forecasts = [z(ahead) for z in self.exogenous for ahead in range(_FORECASTS)]
        self.lags = [x(-1) for x in self.variables]

    @cached_property
    def derivation(self) -> Derivation:
        at_first = [*self.problem.initial_conditions().values(), *self.conditions.constraints]
        rules = substitute_forward(self.equations, self.variables)
        first_rules = substitute_forward(self.equations, self.variables, first=at_first)
        calm = [at_rest(e).xreplace(dict.fromkeys(self.exogenous, 0)) for e in self.equations]
        (levels,) = sp.linsolve(calm, self.variables)
        roots = sp.Matrix(list(rules.values())).jacobian(self.lags).eigenvals()
        stable = Regimes((1, sp.And(*(abs(root) <= 1 for root in roots))), (0, True))
        quantities = {
            **self._coefficients(CommitmentPolicy.rule, rules),
            **self._coefficients(CommitmentPolicy.first_rule, first_rules),
            **dict(zip(map(CommitmentPolicy.steady, self.variables), levels, strict=True)),
            "exists": stable,
            "unique": int(self._has_no_spare_root()),
        }
        steps = [
            Step("The Euler equations and constraints:", [sp.Eq(e, 0) for e in self.equations]),
            Step("Solved forward, they give", _with_forecasts(rules)),
            Step("At date 0, with no promises:", _with_forecasts(first_rules)),
        ]
        return Derivation(quantities, steps)

    def _has_no_spare_root(self) -> bool:
        """Whether the lags account for every finite root, which leaves none for a sunspot."""
        z, equations = sp.Dummy(), sp.Matrix([certain(e) for e in self.equations])
        dated = [x for x in equations.atoms(Dated) if x.today in self.variables]
        pencil = equations.xreplace({x: x.today * z**x.date for x in dated}).jacobian(
            self.variables
        )
        top, bottom = sp.cancel(pencil.det(method="berkowitz")).as_numer_denom()
        return bool(top != 0 and sp.degree(top, z) <= sp.degree(bottom, z))

    def by_gensys(self, p: Values) -> dict[Any, Any]:
        names, shocks = [x.stem for x in self.variables], [z.stem for z in self.exogenous]
        system, n = DynamicSystem(names, shocks, lambda at: self._residuals(at, p)), len(names)
        linear = Linearisation.of(system.slopes(np.zeros(n)), names, shocks)
        s = linear.stacked(constant=np.array(system.at_rest(np.zeros(n))))
        columns: dict[Any, Any] = {None: s.C, **dict(zip(self.lags, s.G1.T, strict=False))}
        for z in self.forecasts:
            columns[z] = s.anticipated(z.date)[:, shocks.index(z.stem)]
        levels = np.linalg.solve(np.eye(len(s.C)) - s.G1, s.C)

        quantities: dict[Any, Any] = {"exists": s.eu[0], "unique": s.eu[1]}
        for i, x in enumerate(self.variables):
            quantities[CommitmentPolicy.steady(x)] = levels[i]
            for on, column in columns.items():
                promise = on is not None and on.today in self.problem.expectational
                quantities[CommitmentPolicy.rule(x, on)] = column[i]
                quantities[CommitmentPolicy.first_rule(x, on)] = 0.0 if promise else column[i]
        return quantities

    def _residuals(self, at: Lookup, p: Values) -> list[Any]:
        """The same system from finite differences, which are exact for a quadratic Lagrangian."""
        agent, discount = self._agent, evaluate(self.problem.discount, p)

        def path(name: str, date: int | None) -> Any:
            return discount if name == agent.problem.discount.stem else at(name, date)

        euler = [agent.condition(x, path, p) for x in self.problem.controls]
        return [*euler, *self._constraints(at, p)]

    @cached_property
    def _agent(self) -> NumericalConditions:
        return NumericalConditions(self.problem.recursive())

    @cached_property
    def _constraints(self) -> DatedFunction:
        return DatedFunction(self._agent.problem.statement[1:])

    def _coefficients(self, name: Any, rules: Mapping[Dated, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
        found = {}
        for x, rule in rules.items():
            found[name(x)] = sp.factor(rule.xreplace(dict.fromkeys(rule.atoms(Dated), 0)))
            found |= {name(x, on): sp.factor(rule.diff(on)) for on in (*self.lags, *self.forecasts)}
        return found


_stacked = cache(_Stacked)


def _with_forecasts(rules: Mapping[Dated, sp.Expr]) -> list[sp.Eq]:
    """Return the rules as equations, with an expectation around each future value."""
    forecasts = {x: Et(x) for rule in rules.values() for x in rule.atoms(Dated)}
    return [sp.Eq(x, rule.xreplace(forecasts), evaluate=False) for x, rule in rules.items()]
