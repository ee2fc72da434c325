"""Proving a programme concave, so that its Kuhn-Tucker conditions are sufficient too.

The proof composes the usual rules: sums, positive multiples, and logarithms, exponentials and
powers of simpler formulas. It is sound but not complete, so False means "not shown".
"""

from collections.abc import Sequence

import sympy as sp

from oracle.kernel.algebra.signs import Signs
from oracle.solvers.optimisation.programme import Programme


def is_concave(programme: Programme, signs: Signs) -> bool:
    """Whether the feasible set is convex, and the objective bends away from the goal.

    >>> x, y = sp.symbols("x y", positive=True)
    >>> problem = Programme.of([x, y], maximise=sp.log(x) + y, subject_to=[x**2 + y <= 1])
    >>> is_concave(problem, Signs())
    True
    >>> is_concave(Programme.of([x], maximise=x**2, subject_to=[x <= 1]), Signs())
    False
    """
    wanted = [(programme.objective, programme.direction)]
    wanted += [(part, 1) for part in programme.strictly_positive]
    wanted += [(constraint.gap, 1) for constraint in programme.constraints]
    wanted += [(c.gap, -1) for c in programme.constraints if c.is_equality]
    return all(_concave(formula, sign, programme.unknowns, signs) for formula, sign in wanted)


def _concave(formula: sp.Expr, sign: int, unknowns: Sequence[sp.Symbol], signs: Signs) -> bool:
    """Whether `sign * formula` is concave."""

    def concave(part: sp.Expr, sign: int) -> bool:
        return _concave(part, sign, unknowns, signs)

    def affine(part: sp.Expr) -> bool:
        return concave(part, 1) and concave(part, -1)

    if formula.is_Symbol or not formula.has(*unknowns):
        return True
    if formula.is_Add:
        return all(concave(term, sign) for term in formula.args)
    if formula.is_Mul:
        weight, part = formula.as_independent(*unknowns, as_Add=False)
        if part.is_Mul:
            return False
        side = 1 if weight.is_nonnegative else signs.of(weight)
        return concave(part, sign * side) if side else affine(part)
    if isinstance(formula, sp.log):
        return sign == 1 and concave(formula.args[0], 1)
    if isinstance(formula, sp.exp):
        return sign == -1 and concave(formula.args[0], -1)
    if not formula.is_Pow or formula.exp.has(*unknowns):
        return False
    base, exponent = formula.args
    if exponent.is_integer and not base.is_positive:
        return sign == -1 and bool(exponent.is_even and exponent.is_positive) and affine(base)
    bend = signs.of(exponent * (1 - exponent))
    return bend == sign and (concave(base, 1) if sign == 1 else affine(base))
