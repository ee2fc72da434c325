"""The order and the signs in which a person writes terms and factors."""

from collections.abc import Container, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from oracle.case.parameters import Parameter
from oracle.printing.names import GREEK

_DATES = {"t", "T", "dt"}


def is_subtracted(term: sp.Basic) -> bool:
    """Whether a term is written with a minus sign."""
    first = term.args[0] if term.is_Mul else term
    return bool(first.is_Number and first.is_extended_negative)


@lru_cache(maxsize=4096)
def ordered_terms(total: sp.Add) -> Sequence[sp.Expr]:
    """Return the terms with a positive one first, as in 1 - a*b, 1 + r and x**2 - x + 1."""
    if total != total.func(*total.args):  # left as it was written
        return list(total.args)
    terms = total.as_ordered_terms()
    numbers, others = [x for x in terms if x.is_Number], [x for x in terms if not x.is_Number]
    if len(total.free_symbols) != 1 or not any(x.is_Pow and x.exp.is_Integer for x in others):
        others.sort(key=lambda x: (_has_multiplier(x), is_subtracted(x), x.func != sp.log))
        is_count = all(x.is_integer for x in total.free_symbols)
        if numbers == [1] and not is_count and not total.has(sp.I):
            return [*numbers, *others]
    terms = [*numbers, *others] if total.has(sp.I) else [*others, *numbers]
    first = next((x for x in terms if not is_subtracted(x)), terms[0])
    terms.remove(first)
    return [first, *terms]


def _has_multiplier(term: sp.Expr) -> bool:
    """Whether a term of a Lagrangian is a constraint's, and so comes after the objective."""
    factors = sp.Mul.make_args(term)
    return any(x.is_Dummy and "lambda" in x.name for x in factors) and any(
        x.is_Add for x in factors
    )


def ordered_factors(factors: list[sp.Expr]) -> list[sp.Expr]:
    """Return numbers, then coefficients, then variables, then functions."""
    return sorted(factors, key=_place)


@lru_cache(maxsize=4096)
def _place(factor: sp.Expr) -> tuple[float, str]:
    if not factor.is_commutative:
        return 9, ""
    base = factor.base if factor.is_Pow else factor
    if factor.is_number and not base.is_Function:
        return (0 if factor.is_Number else 0.5), ""
    if base.is_Symbol:
        name = base.name
        if GREEK.match(name):
            return (1 if isinstance(base, Parameter) else 1.5), name.lower()
        if name in _DATES or (name.startswith("d") and name[1:].isupper()):
            return (5.4 if name in ("t", "T") else 8), name
        return (3 if isinstance(base, Parameter) else 5) + factor.is_Pow / 4, name.lower()
    if base.is_Add:
        is_coefficient = all(isinstance(x, Parameter) for x in base.free_symbols)
        if not (is_coefficient and factor.is_Add):
            return 6, ""
        return (2 if _is_simple(base) else 5.3), ""
    return (5.5 if isinstance(base, sp.exp) else 7.5 if isinstance(base, sp.log) else 7), ""


def _is_simple(total: sp.Expr) -> bool:
    return len(total.args) == 2 and not total.has(sp.Function, sp.Pow, sp.Max, sp.Min)


def signed_factors(product: sp.Expr, whole: Container[sp.Basic]) -> tuple[bool, list[sp.Expr]]:
    """Return whether a product takes a minus sign, and its factors: -w/(b - 1) is w/(1 - b).

    The parts in `whole` stay as they are.
    """
    factors = _gathered([y for x in product.args for y in sp.Mul.make_args(x)], whole)
    is_negative, free = False, []
    for i, factor in enumerate(factors):
        base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
        if factor.is_Number and factor.is_extended_negative:
            is_negative, factors[i] = not is_negative, -factor
        elif base.is_Add and power.is_Integer and base not in whole and factor not in whole:
            has_one_sign = power < 0 or any(term.is_Number for term in base.args)
            sign = _usual_sign(base) if has_one_sign or all(map(is_subtracted, base.args)) else 0
            if sign < 0:
                factors[i], is_negative = _turned(factor), is_negative ^ bool(power.is_odd)
            elif not sign and power.is_odd and _can_take_a_minus(base):
                free.append(i)
    if is_negative and free:
        i = max(free, key=lambda i: factors[i].is_Add)
        factors[i], is_negative = _turned(factors[i]), False
    return is_negative, [x for x in factors if x is not sp.S.One]


def _can_take_a_minus(total: sp.Expr) -> bool:
    """Whether a sum is a difference, or has one in each of its terms."""
    return total.is_Add and (
        any(map(is_subtracted, total.args))
        or all(term.is_Mul and any(map(_can_take_a_minus, term.args)) for term in total.args)
    )


def _gathered(factors: list[sp.Expr], whole: Container[sp.Basic]) -> list[sp.Expr]:
    """Return the factors with the powers of one base as one power: k**a / k is k**(a - 1)."""
    powers: dict[Any, list[sp.Expr]] = {}
    for i, x in enumerate(factors):
        base = x.base if x.is_Pow else x
        is_apart = base.is_number or not x.is_commutative or (x.is_Pow and x in whole)
        powers.setdefault(i if is_apart else base, []).append(x)
    return [
        sp.Pow(base, sum(x.exp if x.is_Pow else 1 for x in alike)) if alike[1:] else alike[0]
        for base, alike in powers.items()
    ]


def _turned(factor: sp.Expr) -> sp.Expr:
    if factor.is_Pow:
        return sp.Pow(_turned(factor.base), factor.exp, evaluate=False)
    return sp.Add(*(-term for term in factor.args))


@lru_cache(maxsize=4096)
def _usual_sign(total: sp.Add) -> int:
    """Return the sign of a sum at the parameters' defaults, or 0 where that is unknown."""
    subtracted = [is_subtracted(term) for term in total.args]
    if all(subtracted) or not any(subtracted):
        return -1 if all(subtracted) else 1
    if total.has(sp.Function):
        return 0
    defaults = {x: getattr(getattr(x, "spec", None), "default", None) for x in total.free_symbols}
    if not all(isinstance(x, int | float) for x in defaults.values()):
        return 0
    value = total.xreplace({x: sp.Float(default) for x, default in defaults.items()})
    return int(sp.sign(value)) if value.is_Float else 0


def balanced(equation: sp.Eq) -> sp.Eq:
    """Return a - b = 0 as a = b. A polynomial stays equal to zero."""
    if equation.rhs != 0 or not equation.lhs.is_Add:
        return equation
    terms = equation.lhs.args
    left, right = (
        [x for x in terms if not is_subtracted(x)],
        [-x for x in terms if is_subtracted(x)],
    )
    factors = {x for term in terms for x in sp.Mul.make_args(term)}
    is_polynomial = any(x.is_Pow and x.exp in (2, 3) and x.base in factors for x in factors)
    if min(len(left), len(right)) != 1 or (is_polynomial and terms[2:]):
        return equation
    if len(right) == 1 and right[0].is_Symbol and not left[0].is_Symbol and len(left) > 1:
        left, right = right, left
    if sp.Add(*left).is_number:
        left, right = right, left
    return sp.Eq(sp.Add(*left), sp.Add(*right), evaluate=False)
