"""Undoing the logarithms, the power or the square root that surround an unknown in one equation."""

from itertools import permutations

import sympy as sp

from oracle.kernel.algebra.monomials import ONE, Monomial, cancelled, leans_negative, raised
from oracle.kernel.algebra.normal_form import Terms, normal_form, sum_of
from oracle.kernel.algebra.signs import Signs
from oracle.kernel.algebra.tidying import shortened

#: Alternatives, each with the two sides of an equation and the conditions that it adds.
Sides = list[tuple[sp.Expr, sp.Expr, dict[str, tuple[sp.Expr, ...]]]]
#: The monomial whose coefficient was divided by, and the simpler equations that followed.
Undone = tuple[Monomial, Sides]


def undo(groups: Terms, signs: Signs) -> Undone | None:
    """Return simpler equations, from the coefficient of each monomial in the unknown; or None."""
    return _without_logs(groups) or _without_power(groups, signs) or _without_root(groups)


def _without_power(groups: Terms, signs: Signs) -> Undone | None:
    """Solve c + b z = 0 or c + b z + a z**2 = 0, where z is a power of something simpler."""
    groups = {ONE: sp.S.Zero} | groups if len(groups) == 1 else groups
    if len(groups) not in (2, 3) or Monomial.common(groups):
        return None
    for low, middle, *high in permutations(groups):
        c, b, z = groups[low], groups[middle], middle / low
        if high not in ([], [middle * z]) or not (power := _as_power(z)):
            continue
        if not high:
            return middle, _inverted(signs, *power, min(-c / b, c / -b, key=sp.count_ops))
        a = groups[middle * z]
        discriminant = normal_form(b**2 - 4 * a * c, signs)
        square = discriminant.only(lambda _, e: e.is_Integer and e.is_even)
        inside = shortened((discriminant / square).formula, signs)
        spread = (square**sp.S.Half).formula * sp.sqrt(inside)
        roots = [(spread - b) / (2 * a), (-spread - b) / (2 * a)]
        return middle * z, [x for root in roots for x in _inverted(signs, *power, root, inside)]
    return None


def _inverted(
    signs: Signs, inner: sp.Expr, degree: sp.Expr, value: sp.Expr, *real: sp.Expr
) -> Sides:
    """Solve inner**degree = value, where the value is real if `real` is not negative."""
    conditions = {"nonnegative": real, "positive": (value,), "nonzero": (degree,)}
    if isinstance(inner, sp.exp):
        return [(inner.exp, sp.log(value), conditions)]
    if degree == 1:
        return [(inner, value, {"nonnegative": real})]
    if signs.of(inner) == 1 or not degree.is_Integer:
        return [(inner, raised(value, 1 / degree), conditions)]
    sizes = [(1, value), (-1, value if degree.is_even else -value)]
    return [(inner, s * v ** (1 / degree), {"nonnegative": (*real, v)}) for s, v in sizes]


def _as_power(step: Monomial) -> tuple[sp.Expr, sp.Expr] | None:
    """A base with no roots of sums or functions, and the exponent that takes it to `step`."""
    if all(isinstance(base, sp.exp) for base, _ in step):
        argument = sp.Add(*(base.exp * e for base, e in step))
        return sp.exp(argument, evaluate=False), sp.S.One
    for _, degree in sp.ordered(step):
        inner = step ** (1 / degree)
        is_whole = all(e.is_Integer or base.is_Symbol for base, e in inner)
        # A fractional power of a product needs each factor to be positive.
        if is_whole and not leans_negative(degree) and len({e.is_Integer for _, e in step}) == 1:
            return inner.formula, degree
    return None


def _without_logs(groups: Terms) -> Undone | None:
    """Turn a log u + b log v + c = 0 into u v**(b / a) = exp(-c / a)."""
    logs = [own for own in groups if own]
    if not logs or not all(isinstance(own.formula, sp.log) for own in logs):
        return None
    a = groups[logs[0]]
    product = sp.Mul(*(own.formula.args[0] ** cancelled(groups[own] / a) for own in logs))
    return logs[0], [(product, sp.exp(-groups.get(ONE, 0) / a), {})]


def _without_root(groups: Terms) -> Undone | None:
    """Square an equation that is a polynomial but for one square root of a sum."""
    roots = [own for own in groups if own.only(lambda _, e: not e.is_Integer)]
    if len(roots) != 1 or not all(e.is_Integer or (b.is_Add and 2 * e == 1) for b, e in roots[0]):
        return None
    left, right = groups[roots[0]] * roots[0].formula, -sum_of(groups | {roots[0]: 0})
    return roots[0], [(left**2, right**2, {"nonnegative": (right / left,)})]
