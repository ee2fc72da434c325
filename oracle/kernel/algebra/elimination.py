"""Real solutions of a system of equations, by eliminating one unknown at a time.

An equation is kept as a sum of monomials with symbolic exponents. It gives an unknown if it is
linear or quadratic in a power of it, or of a function that can be undone. The step taken is the
one an economist would take: a ratio such as x = K y before a budget constraint. Factors split the
search into branches, and a branch on which no step is left keeps its equations unsolved.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.algebra.inverses import undo
from oracle.kernel.algebra.monomials import ONE, Monomial, raised
from oracle.kernel.algebra.normal_form import (
    Terms,
    assuming,
    collect_powers,
    factored,
    normal_form,
    sum_of,
    vanishes,
)
from oracle.kernel.algebra.signs import ASSUMED, Signs
from oracle.kernel.algebra.tidying import shortened

Formulas = tuple[sp.Expr, ...]
_LONGEST = 1000  # in operations
_UNDEFINED = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I)


class NoClosedFormError(SolverError):
    """The equations have no solution in closed form that elimination can find."""


@dataclass(frozen=True)
class Solution:
    """`values` of the unknowns, which solve the system where the other fields' conditions hold.

    A `free` unknown maps to itself. It has to make the `unsolved` formulas zero, and with none
    of those the solution is a continuum.
    """

    values: dict[sp.Symbol, sp.Expr]
    unsolved: Formulas = ()
    positive: Formulas = ()
    nonnegative: Formulas = ()
    nonzero: Formulas = ()

    @property
    def free(self) -> tuple[sp.Symbol, ...]:
        return tuple(x for x, value in self.values.items() if value == x)

    @cached_property
    def solved(self) -> dict[sp.Symbol, sp.Expr]:
        return {x: value for x, value in self.values.items() if value != x}

    def given(self, **more: Iterable[sp.Expr]) -> "Solution":
        """The same with more formulas in the fields named."""
        longer: Any = {name: (*x, *getattr(self, name)) for name, x in more.items()}
        return replace(self, **longer)

    def at(self, values: dict[sp.Symbol, sp.Expr]) -> "Solution":
        """The same with `values` substituted throughout."""

        @cache
        def put(part: sp.Basic) -> sp.Basic:
            if part in values or not part.has(*values):
                return values.get(part, part)
            is_root = part.is_Pow and not part.exp.is_Integer
            return (raised if is_root else part.func)(*map(put, part.args))

        fields = self.unsolved, self.positive, self.nonnegative, self.nonzero
        replaced = (tuple(dict.fromkeys(map(put, formulas))) for formulas in fields)
        return Solution({x: put(value) for x, value in self.values.items()}, *replaced)


@dataclass
class Eliminator:
    """Solves `equations` = 0 for generic parameters, and keeps what it `assumed_nonzero` of them.

    Where it has the choice, it leaves the earlier unknowns free. Unless it is `thorough`, it
    never asks whether a divisor is zero, computes no Gröbner basis, stops once an equation is
    very long, and leaves a contradiction among the unsolved equations.
    """

    signs: Signs = ASSUMED
    assumed_nonzero: set[sp.Expr] = field(default_factory=set)
    thorough: bool = True

    def solve(
        self,
        equations: Iterable[sp.Expr],
        unknowns: Sequence[sp.Symbol],
        positive: Iterable[sp.Expr] = (),
    ) -> list[Solution]:
        """Return every real solution at which the `positive` formulas are so, in closed form.

        >>> x, y, rho, m = sp.symbols("x y rho m", positive=True)
        >>> Eliminator().solve([x**rho - y**rho, x * y - m], [x, y])[0].values
        {x: sqrt(m), y: sqrt(m)}
        """
        return self._run(Eliminator._closed, _start(equations, unknowns, tuple(positive)))

    def branches(
        self, equations: Iterable[sp.Expr], unknowns: Sequence[sp.Symbol]
    ) -> list[Solution]:
        """Return every real solution, with equations left unsolved where closed forms run out.

        >>> x, y, r = sp.symbols("x y r", real=True)
        >>> system = [x * (r - y - sp.exp(y)), x - y]
        >>> [(s.values, s.unsolved) for s in Eliminator().branches(system, [x, y])]
        [({x: 0, y: 0}, ()), ({x: x, y: x}, (-r + x + exp(x),))]
        """
        return self._run(Eliminator._search, _start(equations, unknowns))

    def _closed(self, start: Solution) -> Iterator[Solution]:
        """Branches in which a polynomial with no symbols gives its roots, and nothing is left."""
        for branch in self._search(start):
            plain = (e for e in branch.unsolved if len(e.free_symbols) == 1)
            polynomials = (e.as_poly(*e.free_symbols, domain=sp.QQ) for e in plain)
            if polynomial := next(filter(None, polynomials), None):
                for root in polynomial.real_roots():
                    yield from self._closed(branch.at({polynomial.gen: root}))
            elif branch.unsolved:
                raise NoClosedFormError("the equations have no solution in closed form")
            else:
                yield branch

    def _run(self, search: Callable[..., Iterator[Solution]], start: Solution) -> list[Solution]:
        positive = start.positive if self.thorough else start.positive + start.nonnegative
        inside = replace(self, signs=assuming(self.signs, positive))
        distinct: dict[tuple[Monomial, ...], Solution] = {}
        for branch in search(inside, start):
            values = {x: shortened(value, inside.signs) for x, value in branch.values.items()}
            key = tuple(normal_form(x, inside.signs) for x in (*values.values(), *branch.unsolved))
            distinct.setdefault(key, replace(branch, values=values))
        return list(distinct.values())

    def _search(self, branch: Solution) -> Iterator[Solution]:
        if not self._is_possible(branch):
            return
        system: dict[sp.Expr, Terms] = {}
        for equation in branch.unsolved:
            branch, terms = self._cleared(branch, equation)
            if terms and self.thorough and not self._may_vanish(terms, branch):
                self._is_possible(Solution(branch.values, nonzero=(sum_of(terms),)))
                return
            if terms and terms not in system.values():
                system[equation] = terms
        following = next((x for x in self._steps(branch, system) if x is not None), None)
        if following is None:
            yield replace(branch, unsolved=tuple(map(sum_of, system.values())))
        for step in following or ():
            yield from self._search(step)

    def _is_possible(self, branch: Solution) -> bool:
        """Whether the conditions may hold. Notes the divisors that are now in parameters alone."""
        bounded = (*branch.positive, *branch.nonnegative)
        formulas = (*branch.values.values(), *branch.unsolved, *branch.nonzero, *bounded)
        if sp.Tuple(*formulas).has(*_UNDEFINED) or any(
            map(vanishes, (*branch.positive, *branch.nonzero))
        ):
            return False
        if self.thorough:
            # Where a discriminant is zero, two solutions are one.
            for base, e in self._factors((*branch.nonzero, *branch.nonnegative)):
                if not (e.is_negative or base.has(*branch.free) or self.signs.of(base**e)):
                    self.assumed_nonzero.add(base)
        return -1 not in map(self._sign, bounded)

    def _factors(self, formulas: Formulas) -> list[tuple[sp.Expr, sp.Expr]]:
        return [power for formula in formulas for power in normal_form(formula, self.signs)]

    def _sign(self, formula: sp.Expr) -> int | None:
        return self.signs.of(factored(formula, self.signs))

    def _cleared(self, branch: Solution, equation: sp.Expr) -> tuple[Solution, Terms]:
        """The terms, without denominators or a common factor that cannot vanish."""
        terms = collect_powers(equation, branch.free, self.signs)
        # x = 0 solves x (1 - x**e) = 0 only if e is positive.
        common = Monomial.common(terms or [ONE]).only(
            lambda base, lowest: (
                not self._can_be_zero(base, lowest)
                or any(self._sign(dict(monomial)[base] - lowest) is None for monomial in terms)
            )
        )
        if not common:
            return branch, terms
        branch = branch.given(nonzero=sp.ordered(b for b, _ in common if not self.signs.of(b)))
        return self._cleared(branch, sum_of({m / common: c for m, c in terms.items()}))

    def _can_be_zero(self, base: sp.Expr, exponent: sp.Expr) -> bool:
        return exponent.is_Integer and exponent > 0 and not self.signs.of(base)

    def _may_vanish(self, terms: Terms, branch: Solution) -> bool:
        """Whether some value of the unknowns, of those still allowed, may make the sum zero."""
        if len(terms) == 1:
            return any(self._can_be_zero(*power) for monomial in terms for power in monomial)
        divisors = dict(self._factors(branch.nonzero))
        powers = normal_form(sum_of(terms), self.signs).only(self._can_be_zero)
        return any(base.has(*branch.free) and base not in divisors for base, _ in powers)

    def _steps(
        self, branch: Solution, system: dict[sp.Expr, Terms]
    ) -> Iterator[list[Solution] | None]:
        """The branches that each step leads to, from the best step on. None is no step."""
        if not self.thorough and max(map(sp.count_ops, system), default=0) > _LONGEST:
            return
        rests = [replace(branch, unsolved=tuple(e for e in system if e != x)) for x in system]
        equations = list(system.values())
        pivots = sorted(
            (self._cost(terms, x, equations, branch), -position, i)
            for i, terms in enumerate(equations)
            for position, x in enumerate(branch.free)
            if any(base.has(x) for monomial in terms for base, _ in monomial)
        )

        def isolating(*troubles: int) -> Iterator[list[Solution] | None]:
            for cost, position, i in pivots:
                if cost[0] in troubles:
                    yield self._isolate(rests[i], equations[i], branch.free[-position])

        yield from isolating(0)
        yield from map(self._split, rests, equations)
        yield from isolating(1, 2, 3, 4)
        if self.thorough and (basis := _triangular(tuple(map(sum_of, equations)), branch.free)):
            yield [replace(branch, unsolved=basis)]
        yield from isolating(5, 6)

    def _cost(
        self, terms: Terms, x: sp.Symbol, system: list[Terms], branch: Solution
    ) -> tuple[int, ...]:
        """How much trouble solving for x makes for the other equations, and then tie-breakers."""
        groups, is_ratio = _by_power(terms, x), len(terms) <= 2
        bases = {base for monomial in terms for base, _ in monomial}
        alone = not sp.Tuple(*bases).has(*set(branch.free) - {x})
        is_linear = groups.keys() <= {ONE, Monomial.of(x)}
        # 0 makes none. 1 is a quadratic. 2 to 4 divide by unknowns, bury a sum under a power, or
        # both. 5 and 6 take roots of sums of unknowns.
        if alone:
            trouble = int(len(groups) > 2)
        elif is_linear:
            powers = (power for other in system for monomial in other for power in monomial)
            buries = any(b.has(x) and not (b == x and e.is_Integer) for b, e in powers)
            divides = self._may_vanish(groups[Monomial.of(x)], branch)
            trouble = (0, 2, 3, 4)[2 * (buries and not is_ratio) + divides]
        elif is_ratio and not any(monomial.only(self._can_be_zero) for monomial in terms):
            trouble = 0 if all(base == x for own in groups for base, _ in own) else 2
        else:
            trouble = 5 if len(groups) == 2 else 6
        # A value with a base such as 1 - y is clumsy, and inaccurate near y = 1.
        clumsy, is_signed = any(base.is_Add for base in bases), bool(self.signs.of(x))
        return trouble, not alone, clumsy, not is_ratio, not is_linear, is_signed, len(terms)

    def _split(self, rest: Solution, terms: Terms) -> list[Solution] | None:
        """A branch for each factor that can vanish, unless the equation is irreducible."""
        common = Monomial.common(terms)
        equation = sum_of({monomial / common: c for monomial, c in terms.items()})
        # With sqrt(x) as a symbol, x + 2 sqrt(x) + 1 shows its factors.
        fractions = [(b, e.q) for monomial in terms for b, e in monomial if e.is_Rational]
        orders = {x: sp.ilcm(1, 1, *(q for b, q in fractions if b == x)) for x in rest.free}
        roots = {x: (sp.Dummy(x.name, positive=True), q) for x, q in orders.items() if 1 < q <= 6}
        rooted = equation.xreplace({x: root**q for x, (root, q) in roots.items()})
        meaning = {root: sp.root(x, q) for x, (root, q) in roots.items()}
        powers = [(b.xreplace(meaning), e) for b, e in common * normal_form(rooted, self.signs)]
        whole = {b: e for b, e in sp.ordered(powers) if e.is_Integer and e > 0}
        factors = [base for base in whole if base.has(*rest.free)]
        is_single = sum(whole[base] for base in factors) == 1
        if is_single and len(collect_powers(factors[0], rest.free, self.signs)) >= len(terms):
            return None
        rest = rest.given(nonzero=(base for base in whole if base not in factors))
        return [rest.given(unsolved=[base]) for base in factors] or None

    def _isolate(self, rest: Solution, terms: Terms, x: sp.Symbol) -> list[Solution] | None:
        """A branch for each root in x of one equation, or None if they have no closed form."""
        coefficients = _by_power(terms, x)
        order = sorted(coefficients, key=lambda own: sp.default_sort_key(own.formula))
        groups = {own: sum_of(coefficients[own]) for own in order}
        if not (undone := undo(groups, self.signs)):
            return None
        found, (top, simpler) = [], undone
        for side, root, conditions in simpler:
            branch = rest.given(nonzero=[groups[top]]).given(**conditions)
            if not self._is_possible(branch):
                continue
            if side == x:
                branch = branch.at({x: shortened(self._merged(root, rest), self.signs)})
                values = {y: self._merged(value, branch) for y, value in branch.values.items()}
                found.append(replace(branch, values=values))
                continue
            branch, inside = self._cleared(branch, side - root)
            before, after = ([m.formula for m in _by_power(t, x)] for t in (terms, inside))
            if (
                sp.count_ops(after) >= sp.count_ops(before)
                or (more := self._isolate(branch, inside, x)) is None
            ):
                return None
            found += more
        if self.thorough and self._may_vanish(coefficients[top], rest):
            found.append(rest.given(unsolved=[groups[top], sum_of(groups | {top: 0})]))
        return found

    def _merged(self, value: sp.Expr, branch: Solution) -> sp.Expr:
        """The value as one monomial if it is one, so that (K y)**a y**(1 - a) reads K**a y."""
        if value.has(*_UNDEFINED):
            return value
        terms = collect_powers(value, branch.free, self.signs)
        return value if len(terms) > 1 else sum_of(terms)


def interior_solution(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> Solution:
    """Return the one interior solution as far as it has a closed form, earlier unknowns first.

    What there is a choice of stays unsolved, for a root finder that is told where to look.

    >>> c, k, alpha, r = sp.symbols("c k alpha r", positive=True)
    >>> interior_solution([(alpha * k ** (alpha - 1) - r) / c, c - k**alpha], [k, c]).values
    {k: (alpha/r)**(1/(1 - alpha)), c: (alpha/r)**(alpha/(1 - alpha))}
    """
    first, *others = _interior(equations, unknowns) or [_start(equations, unknowns)]
    if not others:
        return first
    agreed = {x: v for x, v in first.solved.items() if all(s.values[x] == v for s in others)}
    left = _start(equations, unknowns).at({x: v for x, v in agreed.items() if not v.has(*unknowns)})
    return replace(left, unsolved=tuple(e for e in left.unsolved if not vanishes(e)))


def closed_forms(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]
) -> list[dict[sp.Symbol, sp.Expr]]:
    """Return the values at each interior solution, or none unless they are all in closed form.

    Equations that are left over once every unknown has its value are not checked.

    >>> x, a = sp.symbols("x a", real=True)
    >>> closed_forms([x**3 - a * x], [x]), closed_forms([x + sp.exp(x)], [x])
    ([{x: sqrt(a)}, {x: -sqrt(a)}], [])
    """
    found = _interior(equations, unknowns)
    return [] if any(s.free for s in found) else [s.values for s in found]


def _interior(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> list[Solution]:
    """The branches with the fewest contradictions, and of those with the fewest zeros."""

    def faults(s: Solution) -> tuple[int, int]:
        return sum(not e.has(*unknowns) for e in s.unsolved), list(s.values.values()).count(0)

    found = Eliminator(thorough=False).branches(equations, unknowns[::-1])
    best = [s for s in found if faults(s) == min(map(faults, found))]
    return [replace(s, values={x: s.values[x] for x in unknowns}) for s in best]


def _start(
    equations: Iterable[sp.Expr], unknowns: Sequence[sp.Symbol], positive: Formulas = ()
) -> Solution:
    """The system, with the conditions under which its powers and logarithms are real."""
    system = sp.Tuple(*equations)
    positive += tuple(x for x in unknowns if x.is_positive)
    positive += tuple(x.args[0] for x in sp.ordered(system.atoms(sp.log)) if x.has(*unknowns))
    bases = sp.ordered({x.base for x in system.atoms(sp.Pow) if not x.exp.is_Integer})
    weak = tuple(x for x in bases if x.has(*unknowns) and not (x.is_positive or x in positive))
    return Solution({x: x for x in unknowns}, tuple(system), positive, weak)


def _by_power(terms: Terms, x: sp.Symbol) -> dict[Monomial, Terms]:
    """The terms that multiply each monomial in x."""
    groups: dict[Monomial, Terms] = defaultdict(dict)
    for monomial, coefficient in terms.items():
        own = monomial.only(lambda base, _: base.has(x))
        groups[own][monomial / own] = coefficient
    return groups


def _triangular(equations: Formulas, unknowns: Formulas) -> Formulas:
    """A Gröbner basis, if the system is polynomial and is not one already."""
    present = [x for x in unknowns if any(equation.has(x) for equation in equations)]
    if len(equations) < 2 or not all(equation.is_polynomial(*present) for equation in equations):
        return ()
    basis = tuple(sp.groebner(equations, *present, order="lex").exprs)
    before, after = ({sp.Poly(e, *present).monic() for e in x} for x in (equations, basis))
    return () if before == after else basis
