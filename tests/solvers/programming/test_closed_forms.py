import pytest
from sympy import Rational, log, sqrt, symbols

from oracle.errors import SolverError
from oracle.solvers import (
    DynamicProgram,
    backward_induction,
    closed_form,
    guess_policy,
    guess_value,
)

alpha, beta, delta, mu, R, y, c, k = symbols("alpha beta delta mu R y c k", positive=True)
E, F, x, u = symbols("E F x u", real=True)
FULL = DynamicProgram(log(c), [c], {k: k**alpha - c}, beta)
PARTIAL = DynamicProgram(log(c), [c], {k: k**alpha + (1 - delta) * k - c}, beta)


def test_a_guess_without_its_intercept_is_rejected():
    assert not guess_value(FULL, F * log(k), [F]).holds


def test_each_guess_is_rejected_under_partial_depreciation():
    assert not guess_value(PARTIAL, E + F * log(k), [E, F]).holds
    assert not guess_policy(PARTIAL, {c: mu * (k**alpha + (1 - delta) * k)}, [mu]).holds
    assert closed_form(PARTIAL) is None


def test_the_concave_root_of_a_riccati_equation_is_chosen():
    found = closed_form(DynamicProgram(-(x**2) - u**2, [u], {x: x + u}, Rational(1, 2)))
    assert float(found.value.subs(x, 1)) == pytest.approx(-float(sqrt(2)))


def test_income_to_come_counts_as_wealth():
    found = closed_form(DynamicProgram(log(c), [c], {x: R * x + y - c}, beta))
    assert (found.policy[c] - (1 - beta) * R * (x + y / (R - 1))).simplify() == 0


def test_backward_induction_refuses_a_shape_that_the_values_do_not_have():
    with pytest.raises(SolverError, match="not linear"):
        backward_induction(FULL, sqrt(k), 2)


@pytest.mark.parametrize("power", [0.3, -0.6, -1])
def test_power_utility_may_have_a_number_for_its_exponent(power):
    found = closed_form(DynamicProgram(c**power / power, [c], {k: k - c}, 0.9))
    share = 1 - 0.9 ** (1 / (1 - power))
    assert float(found.policy[c].subs(k, 1)) == pytest.approx(share)
    assert float(found.value.subs(k, 1)) == pytest.approx(share ** (power - 1) / power)
