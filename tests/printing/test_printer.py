"""Formulas read as a person writes them, and still mean the same."""

import random
import re

import pytest
import sympy as sp

import oracle
from oracle.case import between, positive
from oracle.case.evaluation import evaluation
from oracle.case.kinds.equations import System
from oracle.printing import as_code, displayed, latex
from oracle.reporting.mathml import maths
from oracle.solvers.dsge.timing import Et, dated

alpha, beta = (between(name, 0, 1, default=0.5, draw=(0.1, 0.9)) for name in ("alpha", "beta"))
A, K, S, T, r, sigma = (positive(x, 0.7, draw=(0.1, 2)) for x in ("A", "K", "S", "T", "r", "sigma"))
k, x, y = sp.symbols("k x y", positive=True)
c = dated("c_old")


@pytest.mark.parametrize(
    ("formula", "written"),
    [
        (1 - alpha * beta, r"1 - \alpha \beta"),
        (-alpha / (alpha * beta - 1), r"\frac{\alpha}{1 - \alpha \beta}"),
        (-A * k**alpha * (alpha * beta - 1), r"(1 - \alpha \beta) A k^{\alpha}"),
        (x * (r + 1), "(1 + r) x"),
        (x**2 - 3 * x + 1, "x^{2} - 3 x + 1"),
        (sp.log(x) + beta * sp.log(y), r"\ln x + \beta \ln y"),
        (alpha * k**alpha / k, r"\alpha k^{\alpha - 1}"),
        (k ** (1 / (1 - alpha)), r"k^{1/(1 - \alpha)}"),
        (sp.Symbol("k_next") ** alpha, r"(k^{\prime})^{\alpha}"),
        (Et(1 / c(+1)), r"\mathbb{E}_{t}\left[\frac{1}{c_{\mathrm{old},t+1}}\right]"),
        (x**5 / 128 + sp.Rational(237, 100), r"\frac{x^{5}}{128} + 2.37"),
        (sp.Ge(0, x - y), r"x - y \leq 0"),
        (sp.true, r"\text{yes}"),
    ],
)
def test_formula_is_written_as_in_a_textbook(formula, written):
    assert latex(formula) == written


def test_a_system_is_a_line_for_each_equation():
    lines = displayed({"conditions": System([sp.Eq(1 / x - y, 0), sp.Eq(x**2 - x - 1, 0)])})
    assert [line.partition(r"\quad ")[2] for line in lines] == [
        r"\frac{1}{x} = y",
        "x^{2} - x - 1 = 0",
    ]


def test_terminal_has_the_same_order():
    assert as_code(sp.Eq(y, x * (r + 1) - k)) == "y = x*(1 + r) - k"


def test_black_scholes_has_its_d1_and_d2():
    [case] = oracle.cases("bootcamp.greeks")
    formulas = evaluation(case).formulas
    lines = displayed({name: formulas[name] for name in ("delta_put", "gamma", "rho_call")})
    assert [line.partition(" = ")[2] for line in lines[:5]] == [
        r"-\Phi(-d_{1})",
        r"\frac{\varphi(d_{1})}{\sigma S \sqrt{T}}",
        r"K T e^{-r T} \Phi(d_{2})",
        *(
            r"\frac{\ln\left(\frac{S}{K}\right) + \left(r ± \frac{\sigma^{2}}{2}\right) T}"
            r"{\sigma \sqrt{T}}".replace("±", sign)
            for sign in "+-"
        ),
    ]


def random_formula(rng, depth):
    if not depth:
        return rng.choice([alpha, beta, r, x, y, sp.S(1), sp.S(2), sp.Rational(1, 3)])
    a, b = random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))
    if a == b or 0 in (a, b):
        return a + x
    return rng.choice(
        [a + b, a - b, b - a, a * b, -a * b, a / b, b / a, a * x ** (alpha - 1), b / a**2]
    )


def test_printed_formulas_with_their_named_parts_read_back_the_same():
    rng, named = random.Random(0), 0
    for depth in [3, 5, 7, 8] * 6:
        formula = random_formula(rng, depth)
        text, *definitions = displayed(formula)
        parts = dict(x.partition(r"\quad ")[2].split(" = ") for x in definitions)
        named += bool(parts)
        while name := re.search(r"B_\{\d+\}", text):
            text = text.replace(name[0], rf"\left({parts[name[0]]}\right)")
        names = ["alpha", "beta", "r", "x", "y"]
        assert oracle.equivalent(text, str(formula), positive=names, names=names), formula
    assert named >= 3


def test_a_wide_formula_is_cut_at_its_signs_and_loses_nothing():
    source = r"y = \left(" + " + ".join(rf"\frac{{a_{i}}}{{b}} x" for i in range(9)) + r"\right)^2"
    pieces = [re.sub("<.*?>", "", piece) for piece in maths(source, block=True).split("<wbr>")]
    assert "".join(pieces) == "y=(" + "+".join(f"a{i}bx" for i in range(9)) + ")2"
    assert len(pieces) > 8 and all(piece[0] in "y=(+" for piece in pieces)
