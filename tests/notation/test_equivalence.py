"""Verdicts on model-labelled pairs, and on answers that are not strings."""

import json
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp

from oracle.kernel.precision import digits
from oracle.notation import NotationError, equivalent

LINES = Path(__file__).with_name("pairs.jsonl").read_text(encoding="utf-8").splitlines()
x, y, E, gamma = sp.symbols("x y E gamma")
u = sp.Function("u")


@pytest.mark.parametrize("pair", [*map(json.loads, LINES)], ids=lambda pair: pair["a"])
def test_a_pair_gets_its_verdict(pair):
    options = {name: pair.get(name, False) for name in ("positive", "complex")}
    assert equivalent(pair["a"], pair["b"], **options) is pair["equivalent"]


@pytest.mark.parametrize(
    ("held", "typed"),
    [
        (0.1, "1/10"),
        (1e-20, "10^-20"),
        (Fraction(1, 3), "2/6"),
        (np.float64(0.25), "25%"),
        (1 + 2j, "1 + sqrt(-4)"),
        (float("inf"), "∞"),
        (np.eye(2), "[1, 0; 0, 1]"),
        ({1, 2}, "{2, 1}"),
        ([x, "y z"], "(x, z*y)"),
        (0.1 * x, "x/10"),
        (sp.E * E, "e E"),
        (sp.gamma(x) * gamma, "gamma (x-1)!"),
        (sp.Symbol("MC") * sp.Symbol("c_young"), "MC c_{young}"),
        (sp.Symbol(r"\alpha") * sp.Symbol("k_{t+1}"), "α k_(t+1)"),
        (sp.Symbol("c1"), sp.Symbol("c_1", positive=True)),
        (sp.Max(x, 0) * sp.erf(y), "x^+ erf(y)"),
        (
            sp.Piecewise((x, (x > 0) & (y < 1) | (y > 3)), (0, True)),
            "x if x>0 and y<1 or y>3 else 0",
        ),
        (sp.Not((x > 0) & (y > 0)), "x <= 0 or y <= 0"),
        (sp.Matrix([x, y]), "(x, y)"),
        (sp.Eq(x * y, 1), "y = 1/x"),
        (sp.Lambda(x, x**2), "x x"),
        (u(x).diff(x, 2), "u''(x)"),
        (u(x).diff(x).subs(x, 2 * y), "u'(2y)"),
    ],
    ids=str,
)
def test_numbers_and_sympy_objects_are_answers_too(held, typed):
    assert equivalent(held, typed)
    assert not equivalent(held, "17 x")


@pytest.mark.parametrize(
    "held", [None, print, float("nan"), sp.zoo, sp.Integral(x, x), 10**5000], ids=type
)
def test_what_is_no_answer_is_refused(held):
    with pytest.raises(NotationError):
        equivalent(held, "1")


def test_a_tiny_term_is_no_reason_to_reject_an_equation():
    assert equivalent("z = a ln(exp(x)) / e^R", "z e^R = 4a ln(sqrt(sqrt(exp(x))))")


def test_declared_names_win_over_the_usual_reading():
    assert equivalent("MC", "C*M")
    assert not equivalent("MC", "C*M", names=["MC"])
    assert equivalent("sin(pi)", "0")
    assert not equivalent("sin(pi)", "0", names=["pi"])
    assert equivalent("N(1 + r)", "N + N r", names=["N"])
    assert not equivalent("I^2", "-1", complex=True, names=["I"])


def test_the_global_precision_of_mpmath_is_neither_used_nor_changed():
    with digits(3):
        assert not equivalent("0.333333333333333", "1/3")
        assert mpmath.mp.dps == 3


@pytest.mark.parametrize(
    "text",
    [
        "2^(16^(8^16))",
        "(9999999!)!",
        "sin(10^10^8)",
        "N(60)",
        "10^5000 + 1 - 10^5000",
        "1e999999999",
        "1" * 600,
        "x" * 4000,
        "x+" * 3000 + "x",
        "(" * 2000 + "x" + ")" * 2000,
        "-" * 4000 + "x",
        "x^" * 2000 + "x",
        "tan(" * 50 + "x" + ")" * 50,
        "+".join(f"x_{i}" for i in range(200)),
    ],
    ids=lambda text: text[:20],
)
def test_an_answer_beyond_the_limits_is_refused(text):
    with pytest.raises(NotationError, match=r"too |more than|over "):
        equivalent(text, "1")
