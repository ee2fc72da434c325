"""A function that one equation defines, and its slope."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from oracle.case import Case, Derivation, Mistake, Output, Parameter, Property, Step, Values, close
from oracle.errors import DeclarationError, DomainError
from oracle.kernel.functions import function_of
from oracle.kernel.precise_roots import proved_roots
from oracle.kernel.roots import all_roots

SLOPE = sp.Symbol("slope", real=True)


@dataclass(kw_only=True, eq=False, repr=False)
class ImplicitFunction(Case):
    """The `equation` fixes its one unknown, given the parameter `argument`.

    It must have one real root, or one positive root if the unknown is declared positive. The
    outputs are that root and its `slope` in the argument.
    """

    equation: sp.Eq
    argument: sp.Symbol
    choose: Sequence[sp.Symbol] = ()

    symbolic_method = "The root is isolated exactly, and the theorem gives its slope."
    numeric_method = "A scan finds the root, and it is found again nearby for a finite difference."

    def __post_init__(self) -> None:
        found = self.choose or [
            x for x in self.equation.free_symbols if not isinstance(x, Parameter)
        ]
        if len(found) != 1:
            raise DeclarationError(f"The equation of {self.id} has {len(found)} unknowns, not 1.")
        [self.unknown] = found
        super().__post_init__()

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
        root = self._only(proved_roots(self._gap.xreplace(numbers), self.unknown)).evalf(40)
        return {self.unknown: root, SLOPE: self._slope.xreplace(numbers | {self.unknown: root})}

    def solve_numerically(self, p: Values) -> Mapping[Any, Any]:
        sizes = np.geomspace(1e-9, 1e9, 200)
        grid = np.concatenate([-sizes[::-1], sizes])
        root = self._only(all_roots(function_of(self._gap, [self.unknown], p), grid))
        gap = function_of(self._gap, [self.argument, self.unknown], p, "mpmath")

        def moved(x: Any) -> Any:
            return mpmath.findroot(partial(gap, x), root)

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
    def _slope(self) -> sp.Expr:
        return -self._gap.diff(self.argument) / self._gap.diff(self.unknown)

    def _only(self, roots: Sequence[Any]) -> Any:
        allowed = [root for root in roots if root > 0 or not self.unknown.is_positive]
        if len(allowed) != 1:
            raise DomainError(f"{self.id} has {len(allowed)} values of {self.unknown} here, not 1.")
        return allowed[0]
