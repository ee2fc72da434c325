"""A right and a wrong answer for each kind of output that the optimisation cases use."""

import itertools
import math
from functools import partial

import numpy as np
import pytest

import oracle


def check(case, function, **options):
    return oracle.check(case, function, examples=25, **options)


def test_numbers_from_a_numerical_optimiser_pass_and_a_known_slip_is_named():
    from scipy.optimize import brentq

    def searched(w, R, beta):
        saving = brentq(lambda s: beta / s - 1 / (w - s), 1e-9, w - 1e-9)
        return w - saving, R * saving

    def without_return(w, R, beta):
        return w / (1 + beta), beta * w / (1 + beta)

    check("lecture.olg-demands", searched, outputs=["c_young", "c_old"])
    with pytest.raises(AssertionError, match="savings earn no return"):
        check("lecture.olg-demands", without_return, outputs=["c_young", "c_old"])


def test_code_that_ignores_a_corner_fails():
    def interior(m, p):
        return (m + 1 - p) / p, p - 1

    def clipped(m, p):
        y = min(max(p - 1, 0), m)
        return (m - y) / p, y

    check("bootcamp.example-2.8", clipped, outputs=["x", "y"])
    with pytest.raises(AssertionError, match="You ignore a corner"):
        check("bootcamp.example-2.8", interior, outputs=["x", "y"])


def test_points_match_in_any_order_and_none_may_be_missed():
    def points(a, b, signs=(1, -1)):
        found = []
        for i, j in itertools.product(signs, repeat=2) if min(a, b) > 0 else ():
            x, y = i * math.sqrt(a / 3), j * math.sqrt(b / 3)
            verdict = {2: "local min", -2: "max", 0: "saddle point"}[i + j]
            found.append((x, y, x**3 - a * x + y**3 - b * y, verdict))
        return found

    check("bootcamp.theorem-2.1.2", lambda a, b: points(a, b))
    with pytest.raises(AssertionError, match="You miss a point"):
        check("bootcamp.theorem-2.1.2", lambda a, b: points(a, b, signs=(1,)))


def bordered(hessian, jacobian, counts_constraints=True):
    k, n = np.shape(jacobian)
    whole = np.block([[np.zeros((k, k)), jacobian], [np.transpose(jacobian), hessian]])
    minors = np.array([np.linalg.det(whole[:i, :i]) for i in range(2 * k + 1, n + k + 1)])
    signs = np.sign(minors) * (-1) ** (k if counts_constraints else 1)
    is_maximum = (signs == (-1) ** np.arange(1, n - k + 1)).all()
    return minors, "max" if is_maximum else "min" if (signs > 0).all() else "neither"


def test_the_textbook_sign_rule_passes_and_that_for_one_constraint_does_not():
    oracle.check("bootcamp.bordered-hessian", lambda hessian, jacobian: bordered(hessian, jacobian))
    with pytest.raises(AssertionError, match="sign rule"):
        check("bootcamp.bordered-hessian", lambda H, J: bordered(H, J, counts_constraints=False))


def test_eigenvalues_match_in_any_order():
    case = "bootcamp.theorem-2.1.5"
    check(case, lambda matrix: np.linalg.eigvalsh(matrix)[::-1], outputs="eigenvalues")
    with pytest.raises(AssertionError, match="diagonal only"):
        check(case, lambda matrix: np.diag(matrix), outputs="eigenvalues")


def test_a_flag_must_follow_the_regime():
    check("bootcamp.theorem-2.3.1", lambda a, b, c: a + b >= c, outputs="binds")
    with pytest.raises(AssertionError):
        check("bootcamp.theorem-2.3.1", lambda a, b, c: True, outputs="binds")


def test_a_problem_with_no_optimum_takes_that_verdict_and_no_other():
    case, outputs = "bootcamp.exercise-2.1e", ["outcome", "optimisers", "optimum"]
    check(case, lambda: ("unbounded", [], None), outputs=outputs)
    with pytest.raises(AssertionError, match="without testing it"):
        check(case, lambda: ("unique", [(2, 1, 3)], -44), outputs=outputs)


def test_an_euler_equation_matches_in_any_arrangement():
    case = "bootcamp.exercise-2.15-2"
    check(case, "1/c = beta*R/d", outputs="euler")
    with pytest.raises(AssertionError):
        check(case, "d = pi*beta*R*c", outputs="euler")


def test_kuhn_tucker_conditions_may_use_the_lifetime_budget():
    gain = "(tau*w - (1 - tau)*epsilon*w_next)"
    conditions = [
        "1/c = mu",
        "beta/d = mu/R",
        f"pi*gamma/l + mu*pi*{gain}/R = nu",
        f"c + pi*d/R = (1 - tau)*w + pi*((1 - tau)*epsilon*w_next + l*{gain})/R",
        "nu*(1 - l) = 0",
    ]
    case, options = "bootcamp.exercise-2.15-1", {"outputs": "conditions", "examples": 4}
    oracle.check(case, conditions, **options)
    with pytest.raises(AssertionError):
        oracle.check(case, [*conditions[:-1], "nu = 0"], **options)


@pytest.mark.parametrize("empty", [[], [[]], np.zeros((0, 2))])
def test_with_no_constraint_the_bordered_test_is_the_plain_one(empty):
    a = oracle.answer("bootcamp.bordered-hessian", hessian=[[-1, 0], [0, -2]], jacobian=empty)
    assert (list(a.minors), a.verdict) == ([-1, 2], "maximum")


def test_a_tiny_eigenvalue_is_not_rounded_to_zero():
    a = oracle.answer("bootcamp.theorem-2.1.5", matrix=np.diag([1e-30, 1, 2]))
    assert a.eigenvalues == [1e-30, 1, 2]


def test_a_threshold_that_is_slightly_wrong_fails():
    def money(p1, m, threshold):
        return m - 1 if m > threshold else 0

    oracle.check("bootcamp.exercise-2.13", lambda p1, m: money(p1, m, 1), outputs="x0")
    for wrong in (0.985, 1.015):
        with pytest.raises(AssertionError):
            oracle.check("bootcamp.exercise-2.13", partial(money, threshold=wrong), outputs="x0")
