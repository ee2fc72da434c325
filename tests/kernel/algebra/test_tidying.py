"""The normal form and the tidy form keep a formula's value, and the tidy one suits floats."""

import pytest
import sympy as sp
from hypothesis import given, settings, strategies as st

from oracle.kernel.algebra.monomials import without_floats
from oracle.kernel.algebra.normal_form import collect_powers, factored, sum_of, vanishes
from oracle.kernel.algebra.signs import Signs
from oracle.kernel.algebra.tidying import shortened, tidy

a, b, k, s, alpha, beta, delta = SYMBOLS = sp.symbols("a b k s alpha beta delta", positive=True)
x, y = sp.symbols("x y", real=True)
e = 1 / (1 - alpha)

# Each formula is positive where every symbol is between 0 and 1.
exponents = st.sampled_from([alpha, alpha - 1, -beta, e, alpha * e, e / beta, sp.S.Half, 2, -1])
positives = st.recursive(
    st.sampled_from([a, b, k, 1 - alpha, 1 - a * b, sp.Rational(9, 10), sp.S(4), sp.exp(a - b)]),
    lambda parts: (
        st.builds(sp.Add, parts, parts)
        | st.builds(sp.Mul, parts, parts)
        | st.builds(sp.Pow, parts, exponents)
    ),
    max_leaves=5,
)
formulas = st.builds(
    lambda shape, u, v: shape(u, v),
    st.sampled_from([lambda u, v: u - v, lambda u, v: -u / v, lambda u, v: u * sp.log(v) + v]),
    positives,
    positives,
)
points = st.fixed_dictionaries({z: st.integers(10, 80) for z in SYMBOLS}).map(
    lambda point: {z: sp.Float(n, 60) / 101 for z, n in point.items()}
)


def value(formula, point):
    return complex(formula.xreplace(point).evalf(60))


@settings(max_examples=150)
@given(formulas, points, st.sampled_from([Signs(), Signs(dict.fromkeys(SYMBOLS, (0, 1)))]))
def test_every_form_of_a_formula_has_its_value(formula, point, signs):
    expected = pytest.approx(value(formula, point), rel=1e-12, abs=1e-40)
    assert value(factored(formula, signs), point) == expected
    assert value(tidy(formula, signs), point) == expected
    assert value(sum_of(collect_powers(formula, [k, a], signs)), point) == expected


@settings(max_examples=40)
@given(positives, positives)
def test_a_factor_that_was_multiplied_in_cancels(u, v):
    assert tidy(sp.expand_mul((u + s) * v) / (u + s)).free_symbols <= v.free_symbols


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (k**a - a * k * k ** (a - 1), k**a * (1 - a)),
        (s * alpha * ((s / delta) ** e) ** (alpha - 1), alpha * delta),
        (a**e * b**e, (a * b) ** e),
        (alpha - alpha**2, alpha * (1 - alpha)),
        (-a / (a * b - 1), a / (1 - a * b)),
        (((k**alpha - b * k) / k).subs(k, (alpha / b) ** e), b * (1 - alpha) / alpha),
        (sp.exp(a * sp.log(b) + k), b**a * sp.exp(k)),
        (sp.log(a * b) * (a - a**2) / a, (1 - a) * sp.log(a * b)),
        (sp.log(a * b) - sp.log(a), sp.log(b)),
        (sp.Piecewise(((a**2 - a) / a, a > 1), (0, True)), sp.Piecewise((a - 1, a > 1), (0, True))),
    ],
    ids=str,
)
def test_a_formula_is_written_as_in_a_textbook(formula, expected):
    assert tidy(formula) == expected


def test_known_signs_make_each_factor_positive():
    assert tidy(-(a**s) / b**s / (s - 1), Signs({s: (0, 1)})) == (a / b) ** s / (1 - s)
    assert tidy(a ** (1 / (1 - s)) / b ** (1 / (1 - s)), Signs({s: (1, 9)})) == (b / a) ** (
        1 / (s - 1)
    )


@pytest.mark.parametrize(
    "formula",
    [
        (s / delta) ** e,
        s * ((s / delta) ** e) ** alpha,
        (s ** (1 - beta) * a**beta / delta) ** e,
        1 / (1 + (s / delta) ** e),
        (b + (s / delta) ** e) ** beta,
        (s / delta) ** (e / beta) * (a / delta) ** e,
    ],
    ids=str,
)
def test_floats_can_evaluate_a_power_whose_parts_would_underflow(formula):
    point = {s: 0.01, delta: 0.01001, a: 0.01002, b: 2.0, beta: 0.5, alpha: 0.999}
    in_floats = sp.lambdify(list(point), tidy(factored(formula)), "math")(*point.values())
    assert in_floats == pytest.approx(value(formula, point).real, rel=1e-9)


@pytest.mark.parametrize(
    "formula",
    [1 / sp.sqrt((x - y) / a), sp.sqrt(-a / y), sp.sqrt(x - y) * sp.sqrt(-y), x / sp.sqrt(x * y)],
    ids=str,
)
def test_the_square_root_of_a_negative_number_keeps_its_sign(formula):
    point = {x: sp.S(-1), y: sp.S(2), a: sp.S(3)}
    assert value(tidy(formula), point) == pytest.approx(value(formula, point))


def test_symbols_of_one_name_stay_apart():
    other = sp.Dummy("alpha", positive=True)
    assert tidy(k**alpha - k**other) != 0
    assert not vanishes(k**alpha - k**other)


def test_a_sum_that_would_be_huge_is_not_multiplied_out():
    formula = sp.prod(1 + z for z in sp.symbols("z:20")) - 1
    assert tidy(formula) == formula


def test_shortening_never_lengthens():
    assert shortened(a**3 - b**3) == a**3 - b**3 != tidy(a**3 - b**3)


def test_a_kink_that_is_flat_on_one_side_does_not_vanish():
    assert not vanishes(sp.Max(a, 1) - 1)


def test_powers_are_collected_through_products_and_roots():
    terms = collect_powers((a * k) ** alpha / k + (k + 1) ** 2 - 1 + b * (1 - k) ** beta, [k])
    collected = {monomial.formula: c for monomial, c in terms.items()}
    assert collected == {k ** (alpha - 1): a**alpha, k**2: 1, k: 2, (1 - k) ** beta: b}


@given(st.decimals(-1000, 1000, places=6))
def test_a_float_stands_for_the_decimal_that_was_typed(number):
    assert without_floats(float(number)) == sp.Rational(str(number))


@pytest.mark.parametrize(("number", "meant"), [(1 / 3, "1/3"), (1 - 0.9, "1/10"), (1e-30, "1e-30")])
def test_a_float_stands_for_the_fraction_that_was_computed(number, meant):
    assert without_floats(number * k) == sp.Rational(meant) * k
