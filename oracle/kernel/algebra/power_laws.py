"""Closed forms for systems of power laws, as first-order conditions and steady states mostly are.

Each equation is kept as a sum of monomials, c x^a y^b (1 - y)^d, whose bases are taken as positive.
One with two terms, or one that holds an unknown in a single power, gives that unknown outright.
Substituting it leaves a smaller system of the same kind. This is what one does by hand, and it
takes milliseconds where `sympy.solve` takes minutes or fails.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import sympy as sp

Monomial = frozenset[tuple[sp.Expr, sp.Expr]]
"""Each base that holds an unknown, with its exponent."""
Terms = dict[Monomial, sp.Expr]
"""Each monomial with its coefficient."""


class Elimination(NamedTuple):
    """`solved` may still hold the unknowns that are `left`, which make `equations` zero."""

    solved: Mapping[sp.Symbol, sp.Expr]
    left: Sequence[sp.Symbol]
    equations: Sequence[sp.Expr]


def eliminate(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> Elimination:
    """Solve for as many unknowns as have a closed form, preferring the earlier ones.

    >>> c, k, alpha, r = sp.symbols("c k alpha r", positive=True)
    >>> eliminate([(alpha * k ** (alpha - 1) - r) / c, c - k**alpha], [k, c]).solved
    {k: (r/alpha)**(1/(alpha - 1)), c: ((r/alpha)**(1/(alpha - 1)))**alpha}
    """
    left, solved = list(unknowns), dict[sp.Symbol, sp.Expr]()
    while True:
        system = [terms for e in equations if (terms := collect_powers(e, left))]
        candidates = [
            (_cost(terms, x, value, left), i, x, value)
            for i, terms in enumerate(system)
            for x in left
            for value in _solutions(terms, x, left)
        ]
        if not candidates:
            return Elimination(solved, left, [_sum(terms) for terms in system])
        _, used, x, value = min(candidates, key=lambda candidate: candidate[0])
        left.remove(x)
        solved = {y: _substituted(e, x, value, left) for y, e in solved.items()} | {x: value}
        equations = [_substituted(_sum(t), x, value, left) for t in system if t is not system[used]]


def _cost(terms: Terms, x: sp.Symbol, value: sp.Expr, left: Sequence[sp.Symbol]) -> tuple[int, ...]:
    """A value with a base such as 1 - y comes last: it is clumsy, and inaccurate near y = 1."""
    clumsy = any(base.is_Add for monomial in collect_powers(value, left) for base, _ in monomial)
    return clumsy, len(terms), len(_sum(terms).free_symbols & set(left)), left.index(x)


def _substituted(e: sp.Expr, x: sp.Symbol, value: sp.Expr, left: Sequence[sp.Symbol]) -> sp.Expr:
    return _sum(collect_powers(e.xreplace({x: value}), left)) if e.has(x) else e


def _solutions(terms: Terms, x: sp.Symbol, unknowns: Sequence[sp.Symbol]) -> Iterator[sp.Expr]:
    """The value of x, if the equation reads a f(x) + b g(x) = 0 and f / g can be inverted."""
    groups: dict[Monomial, Terms] = defaultdict(dict)
    for monomial, coefficient in terms.items():
        own = frozenset(power for power in monomial if power[0].has(x))
        groups[own][monomial - own] = coefficient
    if len(terms) == 1:
        yield from _zeros(next(iter(terms)), x)
    if len(groups) != 2:
        return
    (f, a), (g, b) = sorted(groups.items(), key=lambda group: (-len(group[0]), str(group[0])))
    ratio = sorted(_times(f, _raised(g, -1)), key=lambda power: (power[0] != x, str(power)))
    exponent = ratio[0][1]
    if exponent.has(*unknowns):
        return
    root = [(base, sp.cancel(power / exponent)) for base, power in ratio]
    if len(a) == len(b) == 1:
        ((under, divisor),), ((over, dividend),) = a.items(), b.items()
        rest = _raised(_times(over, _raised(under, -1)), 1 / exponent)
        target = _sum({rest: _power(-dividend / divisor, 1 / exponent)})
    else:
        target = (-_sum(b) / _sum(a)) ** (1 / exponent)
    if len(root) == 1 and (inverse := _inverted(root[0][0], target, x)) is not None:
        yield inverse
    elif all(power in (1, -1) for _, power in root):
        above, below = (prod(base for base, power in root if power == sign) for sign in (1, -1))
        linear = above - target * below
        if not (slope := linear.diff(x)).has(x):
            yield -linear.xreplace({x: 0}) / slope


def _zeros(monomial: Monomial, x: sp.Symbol) -> Iterator[sp.Expr]:
    """The value of x that makes a product vanish, if only one factor can."""
    factors = [base for base, power in monomial if power.is_positive and not base.is_positive]
    if len(factors) == 1 and factors[0].has(x):
        zero = _inverted(factors[0], sp.S.Zero, x)
        if zero is not None:
            yield zero


def _inverted(expression: sp.Expr, target: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Undo the operations around x one at a time, if x occurs once."""
    if expression == x:
        return target
    if isinstance(expression, sp.log | sp.exp):
        return _inverted(expression.args[0], expression.inverse()(target), x)
    if expression.is_Pow and not expression.exp.has(x):
        return _inverted(expression.base, target ** (1 / expression.exp), x)
    if expression.is_Add or expression.is_Mul:
        others, own = expression.as_independent(x, as_Add=expression.is_Add)
        if own.func is not expression.func:
            return _inverted(own, target - others if expression.is_Add else target / others, x)
    return None


def collect_powers(expression: sp.Expr, unknowns: Sequence[sp.Symbol]) -> Terms:
    """The expression multiplied out: the coefficient of each monomial in `unknowns`."""
    if not expression.has(*unknowns):
        return {frozenset(): expression} if expression != 0 else {}
    if expression.is_Add:
        return _collected(
            [term for part in expression.args for term in collect_powers(part, unknowns).items()]
        )
    if expression.is_Mul:
        choices = product(*(collect_powers(part, unknowns).items() for part in expression.args))
        return _collected(
            [(_times(*(m for m, _ in choice)), prod(c for _, c in choice)) for choice in choices]
        )
    base, exponent = expression.as_base_exp()
    if exponent.has(*unknowns):
        constant, varying = sp.expand_mul(exponent).as_independent(*unknowns, as_Add=True)
        powers = (
            term.as_independent(*unknowns, as_Add=False) for term in sp.Add.make_args(varying)
        )
        return {_times(*(frozenset([(base**x, k)]) for k, x in powers)): base**constant}
    if exponent == 1:
        return {frozenset([(base, sp.S.One)]): sp.S.One}
    # A product is split before it is multiplied out, so that (x (1 - y))^a keeps 1 - y as a base.
    coefficients: list[sp.Expr] = []
    monomials: list[Monomial] = []
    for factor in sp.Mul.make_args(base):
        inner = collect_powers(factor, unknowns)
        if len(inner) != 1:
            inner = {frozenset([(_sum(inner), sp.S.One)]): sp.S.One}
        monomials += inner.keys()
        coefficients += inner.values()
    return {_raised(_times(*monomials), exponent): _power(prod(coefficients), exponent)}


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """A power of a power is flattened. Whatever is under a root is positive already."""
    roots = [x for x in sp.Mul.make_args(base) if x.is_Pow and not x.exp.is_integer]
    rest = sp.Mul(*(x for x in sp.Mul.make_args(base) if x not in roots))
    return rest**exponent * sp.Mul(*(x.base ** sp.factor(x.exp * exponent) for x in roots))


def _collected(terms: Sequence[tuple[Monomial, sp.Expr]]) -> Terms:
    total: Terms = defaultdict(lambda: sp.S.Zero)
    for monomial, coefficient in terms:
        total[monomial] += coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient != 0}


def _times(*monomials: Monomial) -> Monomial:
    exponents: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for monomial in monomials:
        for base, exponent in monomial:
            exponents[base] += exponent
    return frozenset((base, e) for base, total in exponents.items() if (e := _tidy(total)) != 0)


def _raised(monomial: Monomial, exponent: sp.Expr) -> Monomial:
    return frozenset((base, _tidy(power * exponent)) for base, power in monomial)


def _tidy(exponent: sp.Expr) -> sp.Expr:
    """One form for each exponent, so that equal monomials are seen to be equal."""
    return exponent if exponent.is_Atom else sp.cancel(exponent)


def _sum(terms: Terms) -> sp.Expr:
    return sp.Add(*(c * sp.Mul(*(base**e for base, e in m)) for m, c in terms.items()))
