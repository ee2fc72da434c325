"""Solving the equations of growth theory as one does on paper: one unknown at a time.

An unknown is isolated where the equation is linear or quadratic in it, or equates two products
of powers. Anything else has no closed form here, and that is found out quickly. It suits
problems with one interior solution: `real_solutions` finds every one, and takes longer.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from sympy import Add, Expr, Mul, S, Symbol, cancel, count_ops, exp, expand_mul, log, sqrt

from oracle.kernel.algebra.products import powers_in
from oracle.kernel.algebra.split_powers import tidy

# A wrong first move can block a solution that another order finds; more than two rarely help.
_MOVES_TRIED = 2


def eliminate(residuals: Sequence[Expr], unknowns: Sequence[Symbol]) -> list[dict[Symbol, Expr]]:
    """Closed forms of the unknowns that make the residuals zero; none if the method fails.

    >>> from sympy import symbols
    >>> a, r, c, k = symbols("a r c k", positive=True)
    >>> [solution] = eliminate([c - k**a, a * k ** (a - 1) - r], [c, k])
    >>> solution[k].subs({a: 0.5, r: 0.25}), solution[c].subs({a: 0.5, r: 0.25})
    (4.00000000000000, 2.00000000000000)
    """
    return _eliminate([tidy(residual) for residual in residuals], list(unknowns))


def _eliminate(residuals: list[Expr], unknowns: list[Symbol]) -> list[dict[Symbol, Expr]]:
    if not unknowns:
        return [{}]
    for residual, unknown, roots in islice(_moves(residuals, unknowns), _MOVES_TRIED):
        solutions = []
        for root in roots:
            others = [_put(r, {unknown: root}) for r in residuals if r is not residual]
            if not all(map(_is_finite, others)):
                continue
            for rest in _eliminate(others, [u for u in unknowns if u != unknown]):
                if _is_admissible(value := _put(root, rest), unknown):
                    solutions.append(rest | {unknown: value})
        if solutions:
            return solutions
    return []


def _put(expression: Expr, values: dict[Symbol, Expr]) -> Expr:
    changed = expression.xreplace(values)
    return tidy(changed) if changed != expression and _is_finite(changed) else changed


def _is_finite(expression: Expr) -> bool:
    return not expression.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity)


def _is_admissible(value: Expr, unknown: Symbol) -> bool:
    return _is_finite(value) and not (unknown.is_positive and value.is_nonpositive)


def _moves(
    residuals: list[Expr], unknowns: list[Symbol]
) -> Iterator[tuple[Expr, Symbol, list[Expr]]]:
    cores = {residual: _vanishing_factor(residual, unknowns) for residual in residuals}

    def difficulty(residual: Expr) -> tuple[int, int]:
        return len(cores[residual].free_symbols & set(unknowns)), count_ops(cores[residual])

    for residual in sorted(residuals, key=difficulty):
        core = cores[residual]
        for unknown in sorted(filter(core.has, unknowns), key=core.count):
            if roots := [r for r in _isolate(core, unknown) if _is_admissible(r, unknown)]:
                yield residual, unknown, roots


def _vanishing_factor(residual: Expr, unknowns: Sequence[Symbol]) -> Expr:
    """The factors of a tidy residual that some value of the unknowns can make zero."""
    powers = powers_in(residual).items()
    return Mul(
        *(
            base
            for base, exponent in powers
            if exponent.is_Integer and exponent > 0 and base.has(*unknowns) and not base.is_positive
        )
    )


def _isolate(residual: Expr, x: Symbol) -> list[Expr]:
    if residual.is_Mul:
        factors = [part for part in residual.args if part.has(x)]
        return [root for part in factors for root in _isolate(part, x)]
    terms: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for term in Add.make_args(residual):
        coefficient, shape = term.as_independent(x, as_Add=False)
        terms[shape] += coefficient

    if set(terms) <= {S.One, x, x**2}:
        c, b, a = terms[S.One], terms[x], terms[x**2]
        if a == 0:
            return [tidy(-c / b)]
        return [tidy((-b + sign * sqrt(b**2 - 4 * a * c)) / (2 * a)) for sign in (1, -1)]
    if len(terms) != 2:
        return []
    (first, a), (second, b) = terms.items()
    return _invert(first / second, tidy(-b / a), x)


def _invert(product: Expr, value: Expr, x: Symbol) -> list[Expr]:
    """Solve product = value, where the product's exponents are multiples of one another."""
    powers = powers_in(product)
    common = next(iter(powers.values()))
    multiples = {base: cancel(exponent / common) for base, exponent in powers.items()}
    if common.has(x):
        if len(powers) > 1 or (base := next(iter(powers))).has(x):
            return []
        return _isolate_again(common - log(value) / log(base), x)
    if not all(multiple.is_Integer for multiple in multiples.values()):
        return []
    inner = Mul(*(base**multiple for base, multiple in multiples.items()))
    if isinstance(inner, log):
        return _isolate_again(inner.args[0] - exp(value ** (1 / common)), x)
    if common.is_Integer and abs(common) == 1:
        return []
    return _isolate_again(inner - value ** (1 / common), x)


def _isolate_again(residual: Expr, x: Symbol) -> list[Expr]:
    return _isolate(expand_mul(_vanishing_factor(tidy(residual), [x]), deep=False), x)
