"""A function that one equation defines, and its slope."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from oracle.case import Case, Derivation, Mistake, Output, Property, Step, Values, close
from oracle.errors import DomainError
from oracle.solvers.calculus.roots import exact_roots, scanned_roots

SLOPE = sp.Symbol("slope", real=True)


@dataclass(kw_only=True, eq=False, repr=False)
class ImplicitFunction(Case):
    """The `equation` fixes `unknown`, given the parameter `argument`.

    It must have one real root, or one positive root if the unknown is declared positive. The
    outputs are that root and its `slope` in the argument.
    """

    equation: sp.Eq
    unknown: sp.Symbol
    argument: sp.Symbol

    symbolic_method = "The root is isolated exactly, and the theorem gives its slope."
    numeric_method = "A scan finds the root, and it is found again nearby for a finite difference."

    def usual_outputs(self) -> Mapping[Any, Any]:
        y, x = self.unknown, self.argument
        slope = Output(f"d{y}/d{x}, at the given {x}", may_use={y.name: y.name})
        return {y: f"the value of {y}", SLOPE: slope}

    def derive(self) -> Derivation:
        steps = [Step("The implicit function theorem gives", sp.Eq(SLOPE, self._slope))]
        if self._gap.diff(self.unknown).has(self.unknown):
            return Derivation({}, steps)
        [root] = sp.solve(self._gap, self.unknown)
        return Derivation({self.unknown: root, SLOPE: self._slope.subs(self.unknown, root)}, steps)

    def solve_exactly(self, p: Values) -> Mapping[Any, Any]:
        numbers = {x: p[x] for x in self.parameters}
        root = self._only(exact_roots(self._gap.xreplace(numbers), self.unknown)).evalf(40)
        return {self.unknown: root, SLOPE: self._slope.xreplace(numbers | {self.unknown: root})}

    def solve_numerically(self, p: Values) -> Mapping[Any, Any]:
        sizes = np.geomspace(1e-9, 1e9, 200)
        root = self._only(scanned_roots(lambda y: self._gap_at(y, **p), [*-sizes[::-1], *sizes]))

        def moved(x: Any) -> Any:
            return mpmath.findroot(lambda y: self._gap_at(y, **(p | {self.argument: x})), root)

        return {self.unknown: root, SLOPE: float(mpmath.diff(moved, p[self.argument]))}

    def usual_properties(self) -> Sequence[Property]:
        def follows_the_root(p: Values, a: Values, solve: Any) -> bool:
            x = p[self.argument]
            step = 1e-5 * (abs(x) or 1)
            up, down = (solve(**{self.argument.name: x + h})[self.unknown] for h in (step, -step))
            return close(a[SLOPE], (up - down) / (2 * step), rtol=1e-5, scale=a[self.unknown])

        return [
            Property("The point lies on the curve.", self.equation),
            Property("The slope is the rate at which the root moves.", follows_the_root),
        ]

    def usual_mistakes(self) -> Sequence[Mistake]:
        return [
            Mistake("A sign is lost in solving for the slope.", {SLOPE: -SLOPE}),
            Mistake("Your ratio of partial derivatives is upside down.", {SLOPE: 1 / SLOPE}),
        ]

    @cached_property
    def _gap(self) -> sp.Expr:
        return self.equation.lhs - self.equation.rhs

    @cached_property
    def _gap_at(self) -> Any:
        return sp.lambdify([self.unknown, *self.parameters], self._gap, "mpmath")

    @cached_property
    def _slope(self) -> sp.Expr:
        return -self._gap.diff(self.argument) / self._gap.diff(self.unknown)

    def _only(self, roots: Sequence[Any]) -> Any:
        allowed = [root for root in roots if root > 0 or not self.unknown.is_positive]
        if len(allowed) != 1:
            raise DomainError(f"{self.id} has {len(allowed)} values of {self.unknown} here, not 1.")
        return allowed[0]
