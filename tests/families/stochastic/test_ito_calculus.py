import math

import numpy as np
import pytest

import oracle
from oracle.errors import DomainError


@pytest.mark.parametrize(
    ("case", "inputs", "output", "known"),
    [
        ("vasicek", {"alpha": 0, "sigma": 0.5, "t": 2}, "variance", 0.5),
        ("vasicek", {"alpha": 1e-13, "sigma": 0.5, "t": 2}, "variance", 0.5),
        ("vasicek", {"alpha": 1e3, "t": 1e3}, "mean", 0.047),
        ("vasicek", {"t": 0}, "mean", 0.021),
        ("ou-moments", {"alpha": 0, "X0": 1, "x": 1}, "cdf", 0.5),
        ("ito-isometry", {"lam": 0, "t": 3}, "second_moment_exp", 3),
        ("gbm", {"S0": 1, "mu": 0, "sigma": 1e-9, "T": 1}, "variance", 1e-18),
        ("brownian-increments", {"s": 0, "t": 1, "x": -20}, "cdf", 2.7536241186062337e-89),
        ("brownian-moments", {"s": 4, "t": 1}, "correlation", 0.5),
        ("ito-formula", {"t": 0, "x": 0}, "drift", 0),
    ],
)
def test_answers_hold_at_special_values_and_in_corners(case, inputs, output, known):
    answer = oracle.answer(f"bootcamp.{case}", **inputs)
    assert answer[output] == pytest.approx(known, rel=1e-9, abs=0)


def test_a_special_value_may_stand_in_an_array():
    variances = oracle.answer("bootcamp.vasicek", alpha=[0, 1], sigma=1, t=1).variance
    assert variances == pytest.approx([1, (1 - math.exp(-2)) / 2])


def test_dates_out_of_order_are_refused():
    with pytest.raises(DomainError, match="earlier date"):
        oracle.answer("bootcamp.example-6.3", s=2, t=1)


def test_a_path_cannot_have_two_values_at_one_time():
    with pytest.raises(DomainError, match="w_t must be"):
        oracle.answer("bootcamp.simple-process-integral", t=0.55, w_t=1)


def test_ordinary_calculus_is_named_in_a_solution_of_the_share_equation():
    def solution(S0, alpha, sigma, t, w):
        return S0 * np.exp(alpha * t + sigma * w), alpha

    with pytest.raises(AssertionError, match="ordinary calculus"):
        oracle.check("bootcamp.gbm-solution", solution)
