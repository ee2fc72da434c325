"""Every solution of a small system of equations, by factoring and substitution.

Steady-state conditions are nearly always triangular: some equation factors, or is linear, quadratic
or a difference of two powers in some unknown. What remains of a system with no closed form is one
equation in one unknown, which is returned for a root finder.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import sympy as sp

from oracle.errors import SolverError
from oracle.kernel.algebra.whole_powers import coefficients_by_exponent, factored, tidy


@dataclass(frozen=True)
class Branch:
    """A candidate solution. Its formulas may be complex or out of range at given parameters."""

    values: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    #: The unknowns in which `values` are written.
    free: tuple[sp.Symbol, ...] = ()
    #: What must vanish at the one free unknown. With none, the solutions are a continuum.
    condition: sp.Expr | None = None


@dataclass(frozen=True)
class Elimination:
    branches: list[Branch]
    #: Expressions in the parameters that were taken to be nonzero.
    divisors: tuple[sp.Expr, ...]


def eliminate(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> Elimination:
    """Solve equations = 0. A positive unknown is never zero, and may be taken to any power.

    >>> x, y, r = sp.symbols("x y r", real=True)
    >>> [branch.values for branch in eliminate([x * (r - y), x - y], [x, y]).branches]
    [{x: 0, y: 0}, {x: r, y: r}]
    """
    divisors: set[sp.Expr] = set()
    branches = [
        Branch({x: tidy(b.values.get(x, x)) for x in unknowns}, b.free, b.condition)
        for b in _solve(list(equations), tuple(unknowns), divisors)
    ]
    distinct = [branch for i, branch in enumerate(branches) if branch not in branches[:i]]
    return Elimination(distinct, tuple(sp.ordered(d for d in divisors if not d.is_nonzero)))


def _factors(
    equation: sp.Expr, unknowns: Sequence[sp.Symbol], divisors: set[sp.Expr]
) -> list[sp.Expr]:
    """The factors of the equation that can vanish."""
    factors = []
    for factor in sp.Mul.make_args(equation):
        base, exponent = factor.as_base_exp()
        if exponent.is_negative or factor.is_nonzero:
            continue
        if base.has(*unknowns):
            factors.append(base)
        else:
            divisors.add(base)
    return factors


def _solve(
    equations: list[sp.Expr], unknowns: tuple[sp.Symbol, ...], divisors: set[sp.Expr]
) -> Iterator[Branch]:
    if any(equation.has(sp.nan, sp.zoo) for equation in equations):
        return
    pending = [e for e in map(factored, equations) if e != 0]
    if not pending:
        yield Branch(free=unknowns)
        return
    factor_lists = [_factors(equation, unknowns, divisors) for equation in pending]
    for i, factors in enumerate(factor_lists):
        if len(factors) != 1:
            for factor in factors:
                yield from _solve([*pending[:i], factor, *pending[i + 1 :]], unknowns, divisors)
            return
    pending = [factors[0] for factors in factor_lists]
    for method in (_linear, _two_powers, _quadratic):
        for i, equation in enumerate(pending):
            for x in reversed(unknowns):
                terms = coefficients_by_exponent(equation, x) if equation.has(x) else None
                if terms and (found := method(terms, x, unknowns)):
                    roots, divisor = found
                    constant, _ = divisor.as_independent(*unknowns, as_Add=False)
                    divisors.update(sp.Mul.make_args(constant))
                    others = [*pending[:i], *pending[i + 1 :]]
                    yield from _substitute(x, roots, others, unknowns, divisors)
                    return
    for i, equation in enumerate(pending):
        if (plainer := _without_common_power(equation, unknowns)) is not None:
            yield from _solve([*pending[:i], plainer, *pending[i + 1 :]], unknowns, divisors)
            return
    yield _remainder(pending, unknowns)


def _without_common_power(equation: sp.Expr, unknowns: Sequence[sp.Symbol]) -> sp.Expr | None:
    """Turns c u^p = v^p into u / v = c^(-1/p)."""
    if len(terms := sp.Add.make_args(equation)) != 2:
        return None
    constant, rest = tidy(-terms[0] / terms[1]).as_independent(*unknowns, as_Add=False)
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(rest)]
    unit = powers[0][1]
    multiples = {base: sp.cancel(exponent / unit) for base, exponent in powers}
    if unit.is_Integer or unit.has(*unknowns) or not constant.is_positive:
        return None
    if not all(times.is_Integer for times in multiples.values()):
        return None
    return sp.Mul(*(base**times for base, times in multiples.items())) - constant ** (-1 / unit)


def _substitute(
    x: sp.Symbol,
    roots: list[sp.Expr],
    equations: list[sp.Expr],
    unknowns: tuple[sp.Symbol, ...],
    divisors: set[sp.Expr],
) -> Iterator[Branch]:
    rest = tuple(u for u in unknowns if u != x)
    for root in roots:
        if x.is_positive and root.is_positive is False:
            continue
        for branch in _solve([e.xreplace({x: root}) for e in equations], rest, divisors):
            values = {x: root.xreplace(branch.values), **branch.values}
            yield Branch(values, branch.free, branch.condition)


def _remainder(equations: list[sp.Expr], unknowns: tuple[sp.Symbol, ...]) -> Branch:
    if len(equations) == len(unknowns) == 1:
        return Branch(free=unknowns, condition=equations[0])
    listed = ", ".join(f"{equation} = 0" for equation in equations)
    raise SolverError(f"Substitution cannot reduce {listed} to one equation in one unknown.")


Terms = dict[sp.Expr, sp.Expr]
Roots = tuple[list[sp.Expr], sp.Expr] | None
"""The roots, and what was divided by to find them."""


def _never_vanishes(coefficient: sp.Expr, unknowns: Sequence[sp.Symbol]) -> bool:
    return not _factors(factored(coefficient), unknowns, set())


def _linear(terms: Terms, x: sp.Symbol, unknowns: Sequence[sp.Symbol]) -> Roots:
    if 1 in terms and set(terms) <= {0, 1} and _never_vanishes(terms[1], unknowns):
        return [-terms.get(0, sp.S.Zero) / terms[1]], terms[1]
    return None


def _two_powers(terms: Terms, x: sp.Symbol, unknowns: Sequence[sp.Symbol]) -> Roots:
    if not x.is_positive or len(terms) != 2:
        return None
    # With the simpler exponent first, Solow's steady state reads (s/delta)^(1/(1 - alpha)).
    (p, a), (q, b) = sorted(
        terms.items(), key=lambda term: sp.count_ops(term[0]) + term[0].is_Symbol
    )
    if not (_never_vanishes(a, unknowns) or _never_vanishes(b, unknowns)):
        return None
    ratio = factored(-b / a)
    return [] if ratio.is_negative else [ratio ** (1 / (p - q))], a * (p - q)


def _quadratic(terms: Terms, x: sp.Symbol, unknowns: Sequence[sp.Symbol]) -> Roots:
    if 2 in terms and set(terms) <= {0, 1, 2} and _never_vanishes(terms[2], unknowns):
        c, b, a = (terms.get(power, sp.S.Zero) for power in range(3))
        root = sp.sqrt(sp.factor(b**2 - 4 * a * c))
        return [(-b - root) / (2 * a), (-b + root) / (2 * a)], a
    return None
