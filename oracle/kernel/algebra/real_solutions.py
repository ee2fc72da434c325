"""Real solutions of first-order conditions, by eliminating one unknown at a time.

Every compound base, logarithm's argument and exponential first gets a positive unknown of its
own. An equation is then a sum of monomials with symbolic exponents, and is factored. The step
taken is the one an economist would take: a ratio such as x = K y before a budget constraint.
Factors split the search into branches, so no real solution is lost.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.algebra.signed_powers import at_generic_point, factored
from oracle.kernel.algebra.signs import Signs


class NoClosedFormError(SolverError):
    """The equations have no solution in closed form that elimination can find."""


class Solution(NamedTuple):
    """Values of the unknowns, real where the conditions hold. A free unknown maps to itself."""

    values: dict[sp.Symbol, sp.Expr]
    positive: tuple[sp.Expr, ...] = ()
    nonnegative: tuple[sp.Expr, ...] = ()


class _Pivot(NamedTuple):
    """`equation` reads leading * kernel + rest = 0, for kernel = unknown**degree or its log."""

    cost: tuple[int, ...]
    equation: sp.Expr
    unknown: sp.Symbol
    degree: sp.Expr | None
    leading: sp.Expr
    rest: sp.Expr


@dataclass
class Eliminator:
    """Solves systems for generic parameters, and keeps what it `assumed_nonzero` about them.

    >>> x, y, rho, m = sp.symbols("x y rho m", positive=True)
    >>> Eliminator().solve([x**rho - y**rho, x * y - m], [x, y])[0].values
    {x: sqrt(m), y: sqrt(m)}
    """

    signs: Signs = field(default_factory=Signs)
    assumed_nonzero: set[sp.Expr] = field(default_factory=set)

    def solve(
        self,
        equations: Iterable[sp.Expr],
        unknowns: Sequence[sp.Symbol],
        positive: Iterable[sp.Expr] = (),
    ) -> list[Solution]:
        """Every real solution of `equations` = 0 at which the `positive` formulas are so."""
        lifted, inner, meaning = _lift(list(equations), unknowns, set(positive))
        original = {symbol: meaning[symbol] for symbol in inner[: len(unknowns)]}
        solutions = []
        for found in self._branches(lifted, inner):
            values = {original[s]: found.values[s].xreplace(meaning) for s in original}
            solutions.append(
                Solution(values, *(tuple(c.xreplace(meaning) for c in cs) for cs in found[1:]))
            )
        return list({tuple(s.values.values()): s for s in solutions}.values())

    def _branches(self, equations: list[sp.Expr], unknowns: list[sp.Symbol]) -> Iterator[Solution]:
        """Solutions of `equations`, which need not be factored yet."""
        choices = []
        for equation in equations:
            factors = self._vanishing_factors(equation, unknowns)
            if factors == []:
                return
            if factors is not None:
                choices.append(factors)
        yield from self._eliminate(choices, unknowns)

    def _eliminate(
        self, choices: list[list[sp.Expr]], unknowns: list[sp.Symbol]
    ) -> Iterator[Solution]:
        """Solutions that make one factor in each of `choices` vanish."""
        if not choices:
            yield Solution({unknown: unknown for unknown in unknowns})
            return
        if split := next((factors for factors in choices if len(factors) > 1), None):
            for factor in split:
                others = [factors for factors in choices if factor not in factors]
                yield from self._eliminate([[factor], *others], unknowns)
            return
        equations = list(dict.fromkeys(factors[0] for factors in choices))
        pivots = [p for e in equations for p in self._pivots(e, equations, unknowns)]
        pivot = min(pivots, key=lambda p: p.cost, default=None)
        if pivot is None or pivot.cost[0]:
            for equation in equations:
                present = equation.free_symbols & set(unknowns)
                if len(present) == 1 and (roots := _roots(equation, *present)) is not None:
                    others = [e for e in equations if e != equation]
                    for root in roots:
                        yield from self._substitute(root, others, unknowns)
                    return
        if pivot is None:
            yield from self._branches(_triangular(equations, unknowns), unknowns)
        else:
            yield from self._take(pivot, [e for e in equations if e != pivot.equation], unknowns)

    def _vanishing_factors(
        self, equation: sp.Expr, unknowns: list[sp.Symbol]
    ) -> list[sp.Expr] | None:
        """The factors that can be zero, or None if the equation always holds."""
        product = factored(equation, self.signs)
        if product is sp.nan:
            return []
        if product == 0 or (not product.has(*unknowns) and _always_zero(product)):
            return None
        factors = []
        for factor in sp.Mul.make_args(product):
            base, exponent = factor.as_base_exp()
            if exponent.is_negative or self.signs.of(factor):
                continue
            if base.has(*unknowns):
                factors.append(base)
            else:
                self.assumed_nonzero.add(base)
        return factors

    def _pivots(
        self, equation: sp.Expr, system: list[sp.Expr], unknowns: list[sp.Symbol]
    ) -> Iterator[_Pivot]:
        monomials = {
            t.as_independent(*unknowns, as_Add=False)[1] for t in sp.Add.make_args(equation)
        }
        present = [unknown for unknown in unknowns if equation.has(unknown)]
        for position, unknown in enumerate(present):
            terms = _by_power(equation, unknown)
            if terms is None or len(terms) > 2:
                continue
            top, *lower = sorted(terms, key=_height, reverse=True)
            leading, rest = terms[top], terms[lower[0]] if lower else sp.S.Zero
            if top is None and lower not in ([], [0]):
                continue
            degree = None if top is None else sp.cancel(top - sp.Add(*lower))
            others = set(present) - {unknown}
            is_ratio = len(monomials) <= 2
            if degree is None:
                keeps_form = all(_by_power(rest, u, plain=False) is not None for u in others)
                keeps_form = keeps_form and not leading.has(*others)
            else:
                keeps_form = not others or (is_ratio and all(u.is_positive for u in others))
            if degree != 1 and not keeps_form:
                continue
            buries = not (is_ratio or degree is None) and any(
                not e.is_polynomial(unknown) for e in system
            )
            may_vanish = leading.has(*others) and not self.signs.of(sp.factor(leading))
            trouble = 2 * (buries and bool(others)) + may_vanish
            cost = (trouble, bool(others), not is_ratio, degree != 1, bool(unknown.is_positive))
            yield _Pivot(
                (*cost, len(monomials), -position), equation, unknown, degree, leading, rest
            )

    def _take(
        self, pivot: _Pivot, others: list[sp.Expr], unknowns: list[sp.Symbol]
    ) -> Iterator[Solution]:
        _, _, unknown, degree, leading, rest = pivot
        if self._vanishing_factors(leading, unknowns):
            yield from self._branches([leading, rest, *others], unknowns)
        if degree is not None and not self.signs.of(degree):
            self.assumed_nonzero.add(degree)
        kernel = factored(-rest / leading, self.signs)
        for root in _invert(unknown, degree, kernel):
            yield from self._substitute(root, others, unknowns, divisor=leading)

    def _substitute(
        self,
        root: Solution,
        equations: list[sp.Expr],
        unknowns: list[sp.Symbol],
        divisor: sp.Expr = sp.S.One,
    ) -> Iterator[Solution]:
        ((unknown, value),) = root.values.items()
        positive = (*root.positive, value) if unknown.is_positive else root.positive
        if any(self.signs.of(condition) in (0, -1) for condition in positive):
            return
        if any(self.signs.of(condition) == -1 for condition in root.nonnegative):
            return
        remaining = [other for other in unknowns if other != unknown]
        for found in self._branches([e.xreplace(root.values) for e in equations], remaining):
            if self._vanishing_factors(divisor.xreplace(found.values), unknowns) is None:
                continue
            yield Solution(
                found.values | {unknown: factored(value.xreplace(found.values), self.signs)},
                found.positive + tuple(c.xreplace(found.values) for c in positive),
                found.nonnegative + tuple(c.xreplace(found.values) for c in root.nonnegative),
            )


def _lift(
    equations: list[sp.Expr], unknowns: Sequence[sp.Symbol], positive: set[sp.Expr]
) -> tuple[list[sp.Expr], list[sp.Symbol], dict[sp.Symbol, sp.Expr]]:
    """The same system in which only positive unknowns stand under powers and logarithms."""
    stand_ins: dict[sp.Expr, sp.Symbol] = {}
    definitions = []
    for unknown in unknowns:
        sign = "positive" if unknown.is_positive or unknown in positive else "real"
        stand_ins[unknown] = sp.Dummy(unknown.name, **{sign: True})

    def named(part: sp.Expr) -> sp.Expr:
        if (inner := lifted(part)).is_positive and not inner.has(sp.Add):
            return inner
        if part not in stand_ins:
            stand_ins[part] = sp.Dummy(f"u{len(stand_ins)}", positive=True)
            definitions.append(stand_ins[part] - inner)
        return stand_ins[part]

    def lifted(part: sp.Expr) -> sp.Expr:
        if part in stand_ins and part.is_Symbol:
            return stand_ins[part]
        if not part.has(*unknowns):
            return part
        base, exponent = part.as_base_exp()
        if exponent.has(*unknowns):
            if part not in stand_ins:
                stand_ins[part] = sp.Dummy(f"u{len(stand_ins)}", positive=True)
                definitions.append(sp.log(stand_ins[part]) - lifted(exponent * sp.log(base)))
            return stand_ins[part]
        if isinstance(part, sp.log):
            return sp.log(named(part.args[0]))
        if part.is_Pow and (not exponent.is_Integer or base in positive):
            return named(base) ** exponent
        if part.is_Mul:
            return sp.Mul(*(named(x) if is_aggregate(x) else lifted(x) for x in part.args))
        return part.func(*map(lifted, part.args))

    def is_aggregate(part: sp.Expr) -> bool:
        """A sum such as sqrt(x) + sqrt(y), which cancels from a ratio only if it is kept whole."""
        return part.is_Add and not part.is_rational_function(*unknowns) and lifted(part).is_positive

    system = [lifted(equation) for equation in equations] + definitions
    return system, list(stand_ins.values()), {new: old for old, new in stand_ins.items()}


def _by_power(
    equation: sp.Expr, unknown: sp.Symbol, plain: bool = True
) -> dict[Any, sp.Expr] | None:
    """Coefficients by the exponent of `unknown`, with None for its logarithm.

    The result is None if it occurs in any other way, or in a power when `plain` is False.
    """
    coefficients: dict[sp.Expr | None, sp.Expr] = defaultdict(int)
    for term in sp.Add.make_args(equation):
        coefficient, part = term.as_independent(unknown, as_Add=False)
        base, exponent = part.as_base_exp()
        if not term.has(unknown):
            coefficients[sp.S.Zero] += term
        elif part == sp.log(unknown):
            coefficients[None] += coefficient
        elif plain and base == unknown and not exponent.has(unknown):
            coefficients[exponent] += coefficient
        else:
            return None
    return coefficients


def _height(exponent: sp.Expr | None) -> sp.Expr:
    return sp.oo if exponent is None else abs(at_generic_point(exponent))


def _invert(unknown: sp.Symbol, degree: sp.Expr | None, kernel: sp.Expr) -> list[Solution]:
    """The real solutions of unknown**degree = kernel, or of log(unknown) = kernel."""
    if degree is None:
        return [Solution({unknown: sp.exp(kernel)})]
    if degree == 1:
        return [Solution({unknown: kernel})]
    if unknown.is_positive:
        return [Solution({unknown: kernel ** (1 / degree)}, positive=(kernel,))]
    mirrored = kernel if degree.is_even else -kernel
    return [
        Solution({unknown: kernel ** (1 / degree)}, nonnegative=(kernel,)),
        Solution({unknown: -(mirrored ** (1 / degree))}, nonnegative=(mirrored,)),
    ]


def _roots(equation: sp.Expr, unknown: sp.Symbol) -> list[Solution] | None:
    """Real roots of a quadratic in a power of `unknown`, or of a polynomial with no symbols."""
    terms = _by_power(equation, unknown)
    if terms is None or None in terms:
        return None
    if len(terms) == 3:
        low, middle, high = sorted(terms, key=at_generic_point)
        step = sp.cancel(middle - low)
        if sp.cancel(high - middle - step) == 0:
            a, b, c = terms[high], terms[middle], terms[low]
            discriminant = sp.expand(b**2 - 4 * a * c)
            return [
                root._replace(nonnegative=(*root.nonnegative, discriminant))
                for sign in (1, -1)
                for root in _invert(unknown, step, (sign * sp.sqrt(discriminant) - b) / (2 * a))
            ]
    if all(e.is_Integer and c.is_Rational for e, c in terms.items()):
        return [Solution({unknown: root}) for root in sp.real_roots(equation, unknown)]
    return None


def _triangular(equations: list[sp.Expr], unknowns: list[sp.Symbol]) -> list[sp.Expr]:
    """A Gröbner basis, for a polynomial system in which no unknown can be isolated."""
    present = [u for u in unknowns if any(equation.has(u) for equation in equations)]
    if len(equations) > 1 and all(equation.is_polynomial(*present) for equation in equations):
        basis = sp.groebner(equations, *present, order="lex").exprs
        if {sp.Poly(e, *present).monic() for e in basis} != {
            sp.Poly(e, *present).monic() for e in equations
        }:
            return list(basis)
    raise NoClosedFormError("the first-order conditions have no solution in closed form")


def _always_zero(formula: sp.Expr) -> bool:
    """Catches the identities between roots and logarithms that factoring cannot see."""
    if formula.is_rational_function() and not formula.is_number:
        return False
    symbols = {s: at_generic_point(s).evalf(60) for s in formula.free_symbols}
    for factor in sp.Mul.make_args(formula):
        terms = [term.xreplace(symbols).evalf(60) for term in sp.Add.make_args(factor)]
        if len(terms) > 1 and abs(sum(terms)) <= 1e-45 * sum(map(abs, terms)):
            return True
    return False
