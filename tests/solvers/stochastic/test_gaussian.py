import math
import pickle

import mpmath
import pytest
import sympy
from sympy import Rational, cos, cosh, exp, log, oo, sin, sqrt

from oracle.errors import SolverError
from oracle.solvers.stochastic import gaussian_expectation, normal_cdf

z, x = sympy.symbols("z x", real=True)


@pytest.mark.parametrize("ends", [(-oo, oo), (Rational(1, 2), oo), (-oo, -1), (-1, 2)])
@pytest.mark.parametrize(
    "integrand",
    [
        (z - 1) ** 3 * exp(z / 2 + 1),
        (3 * exp(z) - 2) ** 2,
        sqrt(2 * exp(z + 1)),
        z**2 * exp(z - z**2),
        2**z + cosh(z),
    ],
)
def test_expectation_matches_quadrature(integrand, ends):
    f = sympy.lambdify(z, integrand, "mpmath")
    limits = mpmath.linspace(max(float(ends[0]), -12), min(float(ends[1]), 12), 6)
    expected = mpmath.quad(lambda u: f(u) * mpmath.npdf(u), limits)
    assert float(gaussian_expectation(integrand, z, *ends)) == pytest.approx(expected, rel=1e-10)


def test_waves_have_real_expectations():
    assert gaussian_expectation(cos(x * z) + z * sin(z), z) == exp(-(x**2) / 2) + exp(-sympy.S.Half)


@pytest.mark.parametrize("modules", ["math", "mpmath", "scipy"])
def test_a_thin_tail_keeps_its_digits_in_floating_point(modules):
    call = gaussian_expectation(exp(z) - x, z, lower=log(x)).diff(x)
    for tail, at in [(normal_cdf(x), -12.0), (normal_cdf(-x), 12.0), (-call, math.exp(12))]:
        value = float(sympy.lambdify(x, tail, modules)(at))
        assert value == pytest.approx(1.776482112077679e-33, rel=1e-10, abs=0)


def test_a_tail_survives_substitution_and_pickling():
    tail = pickle.loads(pickle.dumps(normal_cdf(x).subs(x, 2 * z)))
    assert tail == normal_cdf(2 * z)
    assert sympy.latex(tail).count("erfc") == 1


@pytest.mark.parametrize("integrand", [exp(z**2), 1 / z, abs(z), exp(z**3), log(1 + exp(z))])
def test_what_has_no_closed_form_is_refused(integrand):
    with pytest.raises(SolverError):
        gaussian_expectation(integrand, z)
