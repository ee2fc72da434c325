"""The number that one equation defines, and its slope in a parameter."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from oracle.case import (
    Case,
    Derivation,
    Mistake,
    Output,
    Parameter,
    Property,
    Step,
    Values,
    close,
    evaluate,
)
from oracle.case.values import exact, show, show_arguments
from oracle.errors import DeclarationError, DomainError, SolverError
from oracle.kernel.algebra.elimination import closed_forms
from oracle.kernel.functions import function_of
from oracle.kernel.precise_roots import roots_between
from oracle.kernel.precision import digits
from oracle.kernel.roots import all_roots
from oracle.kernel.time_limit import time_limit

SLOPE = sp.Symbol("slope", real=True)


@dataclass(kw_only=True, eq=False, repr=False)
class ImplicitFunction(Case):
    """The one root of an `equation` in one unknown. An input with none, or several, has no answer.

    Args:
        equation: An `Eq`.
        argument: A parameter. The `slope` of the root in it is then an output too.
        bounds: `(low, high)`, strictly between which the root lies. Each is a number, a formula in
            the parameters or None. The unknown's declared sign is a bound as well.
        choose: The unknown, as a list of one. By default, the equation's only unknown.

    >>> import oracle
    >>> from sympy import Eq
    >>> from oracle.case import positive, unknowns
    >>> p, [q] = positive("p", 4, draw=(1, 5)), unknowns("q", positive=True)
    >>> supply = ImplicitFunction("own.supply", statement="", equation=Eq(q**2, p), argument=p)
    >>> oracle.answer(supply)
    Answer(q=2.0, slope=0.25)
    """

    equation: sp.Eq
    argument: sp.Symbol | None = None
    bounds: tuple[Any, Any] = (None, None)
    choose: Sequence[sp.Symbol] = ()

    symbolic_method = (
        "The equation is solved in closed form if it can be, and otherwise its root is isolated "
        "to forty digits. The implicit function theorem gives any slope."
    )
    numeric_method = "A scan finds the root, and it is found again nearby for a finite difference."

    def __post_init__(self) -> None:
        if not isinstance(self.equation, sp.Eq):
            raise DeclarationError(
                f"{self.id}: write the equation as Eq(left, right), with sides that can be equal "
                f"for the signs declared. It is now {self.equation}."
            )
        found = self.choose or [
            x for x in self.equation.free_symbols if not isinstance(x, Parameter)
        ]
        if len(found) != 1:
            raise DeclarationError(f"The equation of {self.id} has {len(found)} unknowns, not 1.")
        [self.unknown] = found
        if not isinstance(self.bounds, list | tuple) or len(self.bounds) != 2:
            raise DeclarationError(f"{self.id}: write bounds=(low, high), with None for no bound.")
        super().__post_init__()
        stated = sp.Tuple(self.equation, self.argument or 0, *self._ends).free_symbols
        self._known = list(sp.ordered(stated - {self.unknown}))
        given = self.unchecked({name: spec.default for name, spec in self.specs.items()})
        if strays := [x for x in self._known if x.name not in given]:
            raise DeclarationError(f"{self.id} uses {strays[0]}, so list it in parameters=.")

    def usual_outputs(self) -> Mapping[Any, Any]:
        y, x = self.unknown, self.argument
        slope = Output(f"d{y}/d{x}, at the given {x}", may_use={y.name: y.name})
        return {y: f"the value of {y}"} | ({} if x is None else {SLOPE: slope})

    def derive(self) -> Derivation:
        steps = [Step("Solve", self.equation)]
        if self.argument is not None:
            steps.append(Step("The implicit function theorem gives", sp.Eq(SLOPE, self._slope)))
        return Derivation({} if self._formula is None else self._at(self._formula), steps)

    def formulas_suffice(self) -> bool:
        return self._is_linear and self._ends == (-sp.oo, sp.oo)

    def check(self, p: Values) -> None:
        if not self.formulas_suffice():
            self._root(p)

    def solve_instead(self, p: Values) -> Mapping[Any, Any] | None:
        if self.formulas_suffice():
            return None
        root = self._root(p)
        if self._formula is not None and close(evaluate(self._formula, p), float(root)):
            return None
        numbers = {x: exact(p[x]) for x in self._known}
        found = {x.name: f.xreplace(numbers) for x, f in self._at(root).items()}
        return {name: float(x) if x.is_real else np.nan for name, x in found.items()}

    def solve_numerically(self, p: Values) -> Mapping[Any, Any]:
        y, sizes = self.unknown, np.geomspace(1e-30, 1e30, 900)
        low, high = (
            side * np.inf if end is None else evaluate(sp.S(end), p)
            for side, end in zip((-1, 1), self.bounds, strict=True)
        )
        low, high = (
            max(low, 0) if y.is_nonnegative else low,
            min(high, 0) if y.is_negative else high,
        )
        grid = np.unique([-sizes, sizes, low + sizes, high - sizes])
        gap = self.equation.lhs - self.equation.rhs
        roots = all_roots(function_of(gap, [y], p), grid[(low < grid) & (grid < high)])
        with digits(60):
            # Cancellation can change the sign in floats alone, as that of 1 - (1 + y)**-n near 0.
            fine, floor = function_of(gap, [y], p, "mpmath"), 1e-14 * (low < 0 < high)
            sides = (
                [fine(mpmath.mpf(x) + k * (1e-7 * abs(x) + floor)) for k in (-1, 1)] for x in roots
            )
            roots = [x for x, (a, b) in zip(roots, sides, strict=True) if mpmath.re(a * b) <= 0]
        if len(roots) != 1:
            raise DomainError(f"A scan finds {len(roots)} values of {y} for {self.id}, not 1.")
        if self.argument is None:
            return {y: roots[0]}
        with digits(50):
            precise = function_of(gap, [self.argument, y], p, "mpmath")
            x, near = mpmath.mpf(p[self.argument]), (roots[0], roots[0] * (1 + 1e-9) + 1e-20)
            step = 1e-15 * (abs(x) or 1)
            up, down = (
                mpmath.findroot(partial(precise, x + h), near, verify=False) for h in (step, -step)
            )
            return {y: roots[0], SLOPE: float((up - down) / (2 * step))}

    def usual_properties(self) -> Sequence[Property]:
        on_the_curve = Property("The point lies on the curve.", self.equation)
        if (argument := self.argument) is None:
            return [Property("The answer solves the equation.", self.equation)]

        def follows_the_root(p: Values, a: Values, solve: Any) -> bool:
            x = p[argument]
            step = 1e-5 * (abs(x) or 1)
            up, down = (solve(**{argument.name: x + h})[self.unknown] for h in (step, -step))
            return close(a[SLOPE], (up - down) / (2 * step), rtol=1e-5, scale=a[self.unknown])

        moves = Property("The slope is the rate at which the root moves.", follows_the_root)
        return [on_the_curve, moves]

    def usual_mistakes(self) -> Sequence[Mistake]:
        if self.argument is None:
            return []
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

    @cached_property
    def _is_linear(self) -> bool:
        return bool(self._gap.is_polynomial(self.unknown)) and self._gap.diff(self.unknown, 2) == 0

    @cached_property
    def _ends(self) -> tuple[sp.Expr, sp.Expr]:
        y, (low, high) = self.unknown, self.bounds
        low, high = sp.S(-sp.oo if low is None else low), sp.S(sp.oo if high is None else high)
        return sp.Max(low, 0) if y.is_nonnegative else low, sp.Min(
            high, 0
        ) if y.is_negative else high

    @cached_property
    def _formula(self) -> sp.Expr | None:
        y = self.unknown
        if self._is_linear:
            return -self._gap.subs(y, 0) / self._gap.diff(y)
        with suppress(SolverError), time_limit(3, "The search for a closed form"):
            if len(found := closed_forms([self._gap], [y])) == 1:
                return found[0][y]
        return None

    def _at(self, root: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
        if self.argument is None:
            return {self.unknown: root}
        return {self.unknown: root, SLOPE: self._slope.xreplace({self.unknown: root})}

    def _root(self, p: Values) -> sp.Expr:
        roots = self._roots(tuple(exact(p[x]) for x in self._known))
        if len(roots) == 1:
            return roots[0]
        advice = (
            f"Pick one of {show(sorted(map(float, roots)), entries=4)} with bounds=(low, high)."
        )
        raise DomainError(
            f"{self.id} has {len(roots)} values of {self.unknown} at {show_arguments(p)}, not 1. "
            + (advice if roots else "Check the inputs, its bounds and its declared sign.")
        )

    @cached_property
    def _roots(self) -> Callable[[tuple[Any, ...]], list[sp.Expr]]:
        @lru_cache(maxsize=512)
        def roots(values: tuple[Any, ...]) -> list[sp.Expr]:
            numbers = dict(zip(self._known, values, strict=True))
            return roots_between(self._gap, self.unknown, *self._ends, numbers)

        return roots
