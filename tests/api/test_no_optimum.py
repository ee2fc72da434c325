"""Necessary conditions are no answer where no optimum exists."""

import warnings

import pytest

import oracle
from oracle.case import positive, unknowns
from oracle.families import ConstrainedOptimum


def test_saver_who_would_postpone_consumption_for_ever_has_no_euler_growth():
    with pytest.raises(oracle.OracleError, match="no plan is best"):
        oracle.answer("bootcamp.exercise-4.1a", beta=0.95, r=0.5, sigma=0.5)
    with pytest.raises(oracle.OracleError, match="no plan is best"):
        oracle.answer("bootcamp.exercise-4.1a", beta=0.95, r=[0.05, 0.5], sigma=0.5)
    [growth] = oracle.answer("bootcamp.exercise-4.1a", beta=0.8, r=0.5, sigma=0.5).values()
    assert growth == pytest.approx(1.44)


def test_formula_of_a_mere_local_peak_comes_with_a_warning():
    a, [x] = positive("a", 3, draw=(1, 5)), unknowns("x")
    with pytest.warns(UserWarning, match="unbounded"):
        oracle.formula(ConstrainedOptimum("test.cubic", statement="", maximise=x**3 - a * x))
    with warnings.catch_warnings(action="error"):
        oracle.formula(ConstrainedOptimum("test.square", statement="", maximise=a * x - x**2))
