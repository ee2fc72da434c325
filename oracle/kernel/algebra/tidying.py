"""Writing a formula as an economist would, and so that floats can evaluate it.

As alpha nears 1, (s / delta)**(1 / (1 - alpha)) is an ordinary float where the powers of s and of
delta have both underflowed. So powers whose exponents share a denominator go under one exponent.
"""

from collections import Counter
from functools import lru_cache

import sympy as sp

from oracle.kernel.algebra.monomials import ONE, Monomial, cancelled, exponent_terms, leans_negative
from oracle.kernel.algebra.normal_form import assuming, normal_form, placeholder
from oracle.kernel.algebra.signs import ASSUMED, Signs

_LONGEST = 200  # in operations


@lru_cache(maxsize=4096)
def tidy(formula: sp.Expr, signs: Signs = ASSUMED) -> sp.Expr:
    """Return `formula` factored, with few minus signs and with like exponents gathered.

    >>> s, delta, alpha = sp.symbols("s delta alpha", positive=True)
    >>> k = tidy(s ** (1 / (1 - alpha)) * delta ** (1 / (alpha - 1)))
    >>> k, tidy(s * alpha * k ** (alpha - 1))
    ((s/delta)**(1/(1 - alpha)), alpha*delta)
    """
    formula = sp.sympify(formula, strict=True)
    if isinstance(formula, sp.Piecewise):
        return sp.Piecewise(*((tidy(value, signs), when) for value, when in formula.args))
    if formula.is_Atom or formula.has(sp.nan):
        return formula
    bases = {x.base for x in formula.atoms(sp.Pow) if not x.exp.is_Rational}
    known = assuming(signs, tuple(sp.ordered(x for x in bases if x.has(sp.Add))))
    tidied = _product(normal_form(formula, known), known)
    # A discriminant such as (a - d)**2 + 4 b c is not multiplied out.
    roots = sp.ordered(x for x in formula.atoms(sp.Pow) if x.exp.is_Rational and x.exp.q > 1)
    tidied = tidied.xreplace({tidy(x.base, signs): shortened(x.base, signs) for x in roots})
    if not formula.has(sp.log):
        return tidied
    # Logarithms often read best unsplit, and term by term.
    names = {x: placeholder(i, "log") for i, x in enumerate(sp.ordered(formula.atoms(sp.log)))}
    meaning = {name: sp.log(tidy(x.args[0], signs)) for x, name in names.items()}
    hidden = formula.xreplace(names)
    forms = ([x.xreplace(meaning) for x in (tidy(t, signs), t)] for t in sp.Add.make_args(hidden))
    by_term = sp.Add(*(min(pair, key=_length) for pair in forms))
    return min(by_term, tidy(hidden, signs).xreplace(meaning), tidied, key=_length)


def shortened(formula: sp.Expr, signs: Signs = ASSUMED) -> sp.Expr:
    """Return `formula` tidied, unless it is shorter as it stands or too long to be worth it.

    >>> a, b = sp.symbols("a b")
    >>> shortened((a * b + a) / a), shortened(a**3 - b**3)
    (b + 1, a**3 - b**3)
    """
    is_readable = _length(formula)[1] <= _LONGEST
    return min(tidy(formula, signs), formula, key=_length) if is_readable else formula


@lru_cache(maxsize=8192)
def _length(formula: sp.Expr) -> tuple[int, int]:
    """A symbol that has cancelled counts for more than any number of operations."""
    return len(formula.free_symbols), sp.count_ops(formula)


@lru_cache(maxsize=4096)
def _product(powers: Monomial, signs: Signs) -> sp.Expr:
    """The shortest form, as each sum of powers is divided by one or another of its terms."""
    for total, exponent in sp.ordered(powers.only(lambda base, _: base.is_Add)):
        terms = [Monomial.of(term) for term in total.args]
        scales = [term.only(_is_fractional) for term in terms]
        if not any(scales) or (total, exponent) not in powers:
            continue
        if not all(scales):
            scales += [Monomial.merging((b, exponent_terms(e)[0]) for b, e in x) for x in scales]
        # Undivided, s**e + delta**e could underflow as a whole.
        if not any(_poles(e, signs) for scale in scales for _, e in scale):
            scales.insert(0, ONE)
        others, forms = powers / Monomial.of(total) ** exponent, []
        for scale in dict.fromkeys([*scales, others**-1] if exponent == 1 else scales):
            divided = Monomial.of(sp.Add(*((term / scale).formula for term in terms)))
            forms.append(others * (divided * scale) ** exponent)
        powers = min(forms, key=lambda form: _length(_written(form, signs)))
    return _written(powers, signs)


def _is_fractional(base: sp.Expr, exponent: sp.Expr) -> bool:
    is_radical = exponent.is_Rational and not base.is_Symbol
    return base is sp.E or not (exponent.is_Integer or is_radical)


@lru_cache(maxsize=4096)
def _written(powers: Monomial, signs: Signs) -> sp.Expr:
    """The product, with a leading minus moved into a difference of doubtful sign."""
    numbers = powers.only(lambda base, e: base.is_Number and e.is_Integer)
    number, parts = numbers.formula, []
    for base, exponent in sp.ordered(powers / numbers):
        is_difference = base.is_Add and any(term.could_extract_minus_sign() for term in base.args)
        if number.is_negative and is_difference and exponent.is_odd and not signs.of(base):
            number, base = -number, -base
        parts.append((_base(base, signs), exponent))
    return sp.Mul(number, *_grouped(parts, signs))


@lru_cache(maxsize=4096)
def _base(base: sp.Expr, signs: Signs) -> sp.Expr:
    if not base.is_Add:
        return _product(Monomial.of(base), signs) if base.is_Mul else base
    total = sp.Add(*(_product(Monomial.of(term), signs) for term in base.args))
    if len(total.args) < 4 or not total.is_polynomial():
        return total
    # A long polynomial has the symbol that shortens it most taken out of its terms.
    return min([total, *map(total.collect, sp.ordered(total.free_symbols))], key=_length)


def _grouped(powers: list[tuple[sp.Expr, sp.Expr]], signs: Signs) -> list[sp.Expr]:
    """Factors in which the bases that share an exponent, or its denominator, are under one."""

    def stands_alone(base: sp.Expr, e: sp.Expr) -> bool:
        return base is sp.E or (e.is_Rational and (e.q != 2 or signs.of(base) != 1))

    plain = [b ** tidy(e, signs) for b, e in powers if stands_alone(b, e)]
    powers = [(b, e) for b, e in powers if not stands_alone(b, e)]
    if not powers:
        return plain
    if poles := Counter(pole for _, e in powers for pole in sp.ordered(_poles(e, signs))):
        pole = max(poles, key=poles.__getitem__)
        group = [(b, e) for b, e in powers if pole in _poles(e, signs)]
        units = [*(e for _, e in group), 1 / pole]
    else:
        group = [(b, e) for b, e in powers if cancelled(e / powers[0][1]).is_Rational]
        units = [e for _, e in group]
    forms = [form for unit in dict.fromkeys(units) if (form := _under(unit, group, signs))]
    best = min(forms or [[b**e for b, e in group]], key=lambda x: _length(sp.Mul(*plain, *x)))
    return [*plain, *best, *_grouped([power for power in powers if power not in group], signs)]


def _under(unit: sp.Expr, group: list[tuple[sp.Expr, sp.Expr]], signs: Signs) -> list[sp.Expr]:
    """Factors that are whole powers, and one with the exponent `unit`, if that takes the rest."""
    unit = unit * (signs.of(unit) or (-1 if leans_negative(unit) else 1))
    outside, inside = [], []
    for base, exponent in group:
        m, n = exponent_terms(exponent)[0], exponent_terms(unit)[0]
        whole, times = 0, cancelled(exponent / unit)
        if not times.is_Integer and (ratio := cancelled((exponent - m) / (unit - n))).is_Integer:
            whole, times = m - n * ratio, ratio
        is_pole = sp.numer(unit).is_number
        if not (times.is_Rational or (is_pole and _poles(times, signs) < _poles(exponent, signs))):
            return []
        outside.append(base**whole)
        inside.append((base, times))
    top, bottom = sp.fraction(inner := sp.Mul(*_grouped(inside, signs)))
    power = bottom ** tidy(-unit, signs) if top == 1 else inner ** tidy(unit, signs)
    return [*outside, power]


def _poles(exponent: sp.Expr, signs: Signs) -> set[sp.Expr]:
    """The factors of an exponent's denominator, near whose zeros it grows without bound."""
    powers = normal_form(exponent, signs)
    return {base for base, e in powers if e.is_negative and not base.is_number}
