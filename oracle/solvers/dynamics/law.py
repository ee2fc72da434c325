"""A law of motion, z(t+1) = F(z(t)) or z' = F(t, z), and what is derived from it once for all.

The rules may use further unknowns u, such as a wage or a household's saving, which conditions
G(z, u) = 0 determine in each period.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import mpmath
import sympy as sp

from oracle.errors import DeclarationError, SolverError
from oracle.kernel.algebra.elimination import Eliminator, Solution
from oracle.kernel.algebra.monomials import without_floats
from oracle.kernel.algebra.tidying import shortened
from oracle.kernel.time_limit import time_limit
from oracle.solvers.dynamics.stability import Clock

#: The seconds of processor time that one symbolic step may take.
PATIENCE = 30
#: The value of each parameter.
Numbers = Mapping[sp.Symbol, float]


class Elimination(NamedTuple):
    #: Each has at most one unsolved equation, in one free unknown.
    branches: list[Solution]
    #: Formulas in the parameters that were taken to be nonzero.
    divisors: tuple[sp.Expr, ...]


@dataclass(frozen=True)
class Law:
    """A law of motion. A positive state or unknown is sought among positive numbers only.

    Args:
        states: The variables that move.
        rules: Next period's states, or the states' rates of change.
        clock: Which of those two.
        time: The symbol for time, if the rules hold it.
        unknowns: Further variables, which the conditions determine.
        conditions: Expressions that vanish, one for each unknown.

    >>> k, s, y = sp.symbols("k s y", positive=True)
    >>> Law((k,), (s * y,), Clock.DISCRETE, unknowns=(y,), conditions=(y**2 - k,)).reduced.rules
    (sqrt(k)*s,)
    """

    states: tuple[sp.Symbol, ...]
    rules: tuple[sp.Expr, ...]
    clock: Clock
    time: sp.Symbol | None = None
    unknowns: tuple[sp.Symbol, ...] = ()
    conditions: tuple[sp.Expr, ...] = ()

    def __post_init__(self) -> None:
        if not self.states or len(self.states) != len(self.rules):
            raise DeclarationError(
                f"A law of motion needs one rule for each state, but has {len(self.rules)} "
                f"for the states {self.states}."
            )
        if len(self.unknowns) != len(self.conditions):
            raise DeclarationError(
                f"A law of motion needs one condition for each further unknown, but has "
                f"{len(self.conditions)} for the unknowns {self.unknowns}."
            )

    @property
    def variables(self) -> tuple[sp.Symbol, ...]:
        return (*self.states, *self.unknowns)

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        used = sp.Tuple(*self.rules, *self.conditions).free_symbols
        return tuple(sp.ordered(used - {*self.variables, self.time}))

    @cached_property
    def is_autonomous(self) -> bool:
        return self.time not in sp.Tuple(*self.rules, *self.conditions).free_symbols

    @cached_property
    def solved_unknowns(self) -> dict[sp.Symbol, sp.Expr]:
        """Each unknown in terms of the states, and of `reduced.unknowns` if one is left."""
        return self._substitution.branches[0].values if self.unknowns else {}

    @cached_property
    def reduced(self) -> "Law":
        """The same law with its unknowns substituted out, but for one that has no closed form."""
        if not self.unknowns:
            return self
        [branch] = self._substitution.branches
        rules = tuple(shortened(rule.xreplace(branch.values)) for rule in self.rules)
        return Law(self.states, rules, self.clock, self.time, branch.free, branch.unsolved)

    @cached_property
    def _substitution(self) -> Elimination:
        with time_limit(PATIENCE, "The derivation of the law of motion"):
            found = _eliminated(self.conditions, self.unknowns)
        if len(found.branches) != 1:
            raise SolverError(
                f"The conditions give {len(found.branches)} solutions for {self.unknowns}, not one."
            )
        return found

    @cached_property
    def drift(self) -> tuple[sp.Expr, ...]:
        """What vanishes at a steady state: each state's change, and then the conditions."""
        stays = self.states if self.clock is Clock.DISCRETE else [0] * len(self.states)
        changes = (rule - stay for rule, stay in zip(self.rules, stays, strict=True))
        return (*changes, *self.conditions)

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The rules' derivatives in the states; unknowns move by the implicit function theorem."""
        rules = sp.ImmutableMatrix(self.rules)
        if not self.unknowns:
            return rules.jacobian(self.states)
        gaps = sp.ImmutableMatrix(self.conditions)
        response = -gaps.jacobian(self.unknowns).LUsolve(gaps.jacobian(self.states))
        return rules.jacobian(self.states) + rules.jacobian(self.unknowns) * response

    @cached_property
    def is_affine(self) -> bool:
        return not self.unknowns and self.is_autonomous and not self.jacobian.has(*self.states)

    @cached_property
    def steady_branches(self) -> Elimination:
        with time_limit(PATIENCE, "The search for steady states"):
            return _eliminated(self.drift, self.variables)

    def at(self, values: Numbers, only: Container[sp.Symbol] | None = None) -> "Law":
        """The law with exact numbers for its parameters, or for `only` some of them."""
        chosen = [x for x in self.parameters if only is None or x in only]
        return _substituted(self, tuple((x, without_floats(values[x])) for x in chosen))

    def repeated(self, periods: int) -> "Law":
        """The map that takes several steps at once."""
        if self.reduced.unknowns:
            raise SolverError("A map that is only implicit cannot be composed with itself.")
        return _repeated(self.reduced, periods)

    def admits(self, point: Iterable[Any]) -> bool:
        """Whether the point is real, finite, and of the sign that each variable must have."""
        return all(
            mpmath.isfinite(x)
            and x.imag == 0
            and not (variable.is_positive and x.real <= 0)
            and not (variable.is_nonnegative and x.real < 0)
            for variable, x in zip(self.variables, point, strict=False)
        )


@lru_cache(maxsize=256)
def _substituted(law: Law, numbers: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> Law:
    rules, conditions = (
        tuple(part.xreplace(dict(numbers)) for part in parts)
        for parts in (law.rules, law.conditions)
    )
    return replace(law, rules=rules, conditions=conditions)


@lru_cache(maxsize=64)
def _repeated(law: Law, periods: int) -> Law:
    rules = law.states
    for _ in range(periods):
        step = dict(zip(law.states, rules, strict=True))
        rules = tuple(rule.xreplace(step) for rule in law.rules)
    return Law(law.states, rules, law.clock)


def _eliminated(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> Elimination:
    solver = Eliminator()
    branches = solver.branches(equations, unknowns)
    for branch in branches:
        if branch.unsolved and len(branch.unsolved) + len(branch.free) > 2:
            listed = ", ".join(f"{equation} = 0" for equation in branch.unsolved)
            raise SolverError(
                f"Substitution cannot reduce {listed} to one equation in one unknown."
            )
    return Elimination(branches, tuple(sp.ordered(solver.assumed_nonzero)))
