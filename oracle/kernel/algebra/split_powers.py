"""Tidying of expressions built from powers with symbolic exponents, such as k**(alpha - 1).

Each power b**e is written as whole powers of a few generators, so that k**(alpha - 1) and
k**alpha share one. The expression is then rational in the generators, and polynomial factoring
does in milliseconds what `simplify` does in seconds. The problems are real, so the base of a
fractional power is taken to be positive.
"""

from collections import defaultdict

from sympy import Dummy, Expr, Float, Mul, S, factor, log, nsimplify, sympify

from oracle.kernel.algebra.products import exponent_terms, powers_in, with_plain_signs

_FINEST_ROOT = 4


def tidy(expression: Expr) -> Expr:
    """The expression factored, with one power of each base.

    >>> from sympy import symbols
    >>> a, k = symbols("a k", positive=True)
    >>> tidy(k**a - a * k * k ** (a - 1))
    k**a*(1 - a)
    """
    generators: dict[Expr, Dummy] = {}
    factored = factor(_rational(sympify(expression, strict=True), generators))
    return with_plain_signs(_restored(factored, generators))


def without_floats(formula: Expr | float) -> Expr:
    """The formula with each decimal as the fraction that it stands for, so that terms cancel."""
    expression = sympify(formula, strict=True)
    return expression.xreplace({x: nsimplify(x, rational=True) for x in expression.atoms(Float)})


def _rational(expression: Expr, generators: dict[Expr, Dummy]) -> Expr:
    if expression.is_Atom:
        return expression
    if expression.is_Add or expression.is_Mul:
        return expression.func(*(_rational(part, generators) for part in expression.args))
    if not expression.is_Pow:
        if isinstance(expression, log):
            expression = log(tidy(expression.args[0]))
        return generators.setdefault(expression, Dummy())
    if expression.exp.is_Integer:
        return _rational(expression.base, generators) ** expression.exp

    result = S.One
    for base, inner in _positive_factors(tidy(expression.base)).items():
        for term in exponent_terms(inner * expression.exp):
            multiple, unit = term.as_coeff_Mul(rational=True)
            root = unit / multiple.q
            if multiple.q > _FINEST_ROOT:
                # Whole powers of a very small root would make a polynomial of huge degree.
                whole, part = divmod(multiple, 1)
                step = _rational(base**unit, generators) ** whole
                result *= step * generators.setdefault(base ** (part * unit), Dummy())
            elif root == 1:
                result *= _rational(base, generators) ** multiple.p
            else:
                result *= generators.setdefault(base**root, Dummy()) ** multiple.p
    return result


def _positive_factors(product: Expr) -> dict[Expr, Expr]:
    """Bases and exponents, with the factors of unknown sign kept together as one base."""
    found, unsigned = {}, S.One
    for base, exponent in powers_in(product).items():
        if base.is_positive or not exponent.is_Integer:
            found[base] = exponent
        else:
            unsigned *= base**exponent
    if unsigned.is_Pow and unsigned.exp == -1:
        return found | {unsigned.base: S.NegativeOne}
    return found if unsigned == 1 else found | {unsigned: S.One}


def _restored(expression: Expr, generators: dict[Expr, Dummy]) -> Expr:
    def merged(product: Expr) -> Expr:
        return Mul(*(base**exponent for base, exponent in powers_in(product).items()))

    restored = expression.xreplace({dummy: value for value, dummy in generators.items()})
    return restored.replace(lambda part: part.is_Mul, merged)


def readable(expression: Expr) -> Expr:
    """The same formula for a reader: bases that share an exponent go under one power.

    >>> from sympy import symbols
    >>> a, b = symbols("a b", positive=True)
    >>> readable(tidy((a * b) ** (1 / (1 - a))))
    (a*b)**(1/(1 - a))
    """

    def gathered(product: Expr) -> Expr:
        bases: dict[Expr, Expr] = defaultdict(lambda: S.One)
        plain = []
        for base, exponent in powers_in(product).items():
            exponent = with_plain_signs(exponent)
            if exponent.is_Number or base is S.Exp1:
                plain.append(base**exponent)
            elif exponent.could_extract_minus_sign():
                bases[-exponent] /= base
            else:
                bases[exponent] *= base
        return Mul(*plain, *(base**exponent for exponent, base in bases.items()))

    return expression.replace(lambda part: part.is_Mul, gathered)
