"""Finite plans with any states and limits, regulators with noise, and two stocks."""

import numpy as np
import pytest
from sympy import exp, log, sqrt

import oracle
from oracle.case import between, positive, unknowns
from oracle.errors import DeclarationError, DomainError, SolverError
from oracle.families import IID, Bellman, MarkovChain

beta = between("beta", 0, 1, default=0.9, draw=(0.8, 0.95))
x, u, y, x_next, e, e_next = unknowns("x u y x_next e e_next")
c, i = unknowns("c i", positive=True)
k, h = positive("k", 1, draw=(0.8, 2)), positive("h", 1, draw=(0.8, 2))
g = positive("g", 0.4, draw=(0.2, 0.9))
saver = {"reward": log(c), "law": {x: x + 1 - c}, "discount": beta, "horizon": 1}
reinvest = {"reward": (1 - u) * k, "law": {k: k + g * u * k}, "discount": 1, "horizon": 5}


def stated(**fields):
    return Bellman("own.plan", statement="", **fields)


def assert_both_routes_give(case, expected):
    key, check = oracle.answer(case), case.solve_numerically(case.as_floats(case.inputs({})))
    for name, value in expected.items():
        assert key[name] == pytest.approx(value, rel=1e-7, abs=1e-9)
        assert check[name] == pytest.approx(value, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (
            {"reward": g + x - u**2, "law": {x: x + u}, "discount": 1, "horizon": 3},
            {"u_path": [1.5, 1, 0.5, 0], "value": 5.1},
        ),
        (
            {"reward": -(u**2) - x, "law": {x: x + u}, "discount": 1, "horizon": 1, "end": {x: g}},
            {"u_path": [-0.05, 0.45]},
        ),
        (saver | {"end_at_least": {x: 0}}, {"c_path": [2 / 1.9, 1.8 / 1.9]}),
        (saver | {"subject_to": [x_next >= 0]}, {"c_path": [1, 1]}),
        (saver | {"subject_to": [x_next >= -1], "end": {x: 0}}, {"c_path": [2 / 1.9, 1.8 / 1.9]}),
    ],
)
def test_a_plan_for_a_state_of_either_sign(fields, expected):
    assert_both_routes_give(stated(start={x: 0}, **fields), expected)


def test_a_period_with_no_closed_form():
    law = {k: sqrt(k * i) + k - c}
    s = max(np.roots([1, 1, 0, 0, -4]).real)  # the square root of i: s^3 (1 + s) = 4
    case = stated(reward=log(c) - i**2 / 16, law=law, discount=beta, horizon=0)
    assert_both_routes_give(case, {"c_path": [1 + s]})


def test_a_bounded_control_switches_and_a_tie_is_no_answer():
    case = stated(subject_to=[u >= 0, u <= 1], **reinvest)
    assert_both_routes_give(case, {"u_path": [1, 1, 1, 0, 0, 0], "value": 3 * 1.4**3})
    with pytest.raises(DomainError, match="equally good"):
        oracle.answer(case, g=0.5)


def test_debt_with_no_end_is_refused_with_the_remedy():
    with pytest.raises(SolverError, match="end_at_least="):
        oracle.answer(stated(**saver))
    with pytest.raises(DeclarationError, match="maps states to values"):
        stated(end={c: 0}, **saver)


def test_saving_is_split_between_two_stocks():
    law = {k: (k * h) ** 0.25 - c - i, h: i}
    case = stated(reward=log(c), law=law, discount=beta, outputs=["c", "i"])
    assert_both_routes_give(case, {"c": 0.55, "i": 0.225})


def test_a_reward_that_is_linear_in_the_state_has_a_linear_value():
    case = stated(reward=k - u - u**2 / 2, law={k: 0.9 * k + u}, discount=beta.at(0.96))
    assert_both_routes_give(case, {"u": 0.96 / 0.136 - 1})


def test_exponential_utility_has_a_closed_form():
    case = stated(reward=-exp(-u), law={k: 1.25 * (k + 1 - u)}, discount=beta, outputs=["u"])
    assert oracle.answer(case).u == pytest.approx(1.2 - 4 * np.log(1.125))


def test_a_limit_that_a_cake_never_meets_changes_nothing():
    case = stated(reward=sqrt(c), law={k: k - c}, subject_to=[c <= k], discount=beta)
    assert oracle.answer(case).c == pytest.approx(0.19)


def test_noise_lowers_only_the_constant_of_a_regulator():
    shocks = {e: IID("normal", 0, 0.5)}
    case = stated(shocks=shocks, reward=-(x**2) - u**2, law={x: x + u + e_next}, discount=beta)
    P = max(np.roots([0.9, -0.8, -1]))
    assert_both_routes_give(case, {"u_x": 1 - P, "value_const": -9 * P * 0.25})


def test_permanent_income_with_two_states():
    case = stated(
        shocks={e: MarkovChain([-0.1, 0.1], [0.5, 0.5])},
        reward=-((u - 10) ** 2),
        law={x: (x + y - u) / beta, y: y / 2 + e_next},
        discount=beta,
    )
    assert_both_routes_give(case, {"u_x": 0.1, "u_y": 0.1 / 0.55})
