import mpmath
import numpy as np
import pytest
import sympy as sp

from oracle.kernel.differences import complex_step
from oracle.kernel.functions import function_of
from oracle.kernel.precision import digits

x = sp.Symbol("x", real=True)


def test_a_variable_and_a_constant_may_share_any_name():
    state, constant = sp.Symbol("k(-1)", real=True), sp.Symbol("k(-1)", positive=True)
    assert function_of(state - 10 * constant, [state], {"k(-1)": 2})(3) == -17


def test_a_constant_is_the_decimal_that_it_prints_as_at_high_precision():
    with digits(50):
        assert function_of(10 * x - 1, (), {x: 0.1}, "mpmath")() == pytest.approx(0, abs=1e-49)
    assert mpmath.mp.dps == 15


def test_a_step_outside_the_domain_gives_nan():
    with np.errstate(all="ignore"):
        assert np.isnan(function_of(x ** sp.Rational(1, 3), (), {x: -8})())


def test_a_complex_step_passes_through_an_absolute_value():
    assert complex_step(function_of([abs(x)], [[x]]), np.array([-2.0])).item() == -1
