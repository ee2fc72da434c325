from math import exp, tanh

import pytest
import sympy as sp
from sympy import log

import oracle
from oracle.case import positive, unknowns
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError, DomainError
from oracle.families import OptimalControl

rho, r = positive("rho", 0.05, draw=(0.02, 0.08)), positive("r", 0.1, draw=(0.03, 0.15))
k, c = unknowns("k c", positive=True)
a, u, v = unknowns("a u v")
CAKE = {"reward": log(c), "law": {k: -c}, "start": {k: 2}, "discount_rate": rho}
WAGE = CAKE | {"law": {a: r * a + 1 - c}, "start": {a: 2}}
STEERING = {"reward": -(u**2), "law": {a: v, v: u}, "start": {a: 1, v: 0}, "horizon": 2}
ANNUITY = (1 - exp(-0.5)) / 0.05


def problem(fields):
    stated = {"discount_rate": 0, "parameters": [rho, r]} | fields
    return OptimalControl("test.path", statement="", **stated)


@pytest.mark.parametrize(
    ("fields", "first"),
    [
        (WAGE | {"reward": -sp.exp(-u), "law": {a: r * a + 1 - u}}, 0.2 + 1 - 0.05 / 0.1),
        (WAGE, 0.05 * (2 + 1 / 0.1)),
        (CAKE | {"reward": -1 / c, "law": {k: r * k - c}}, 0.15),
        (CAKE | {"horizon": 10}, 2 / ANNUITY),
        (CAKE | {"horizon": 10, "end": {k: 1}}, 1 / ANNUITY),
        (CAKE | {"horizon": 10, "scrap": log(k)}, 2 / (ANNUITY + exp(-0.5))),
        (CAKE | {"horizon": 10, "scrap": log(k), "end_at_least": {k: 1}}, 1 / ANNUITY),
        ({"reward": -(a**2) - u**2, "law": {a: u}, "start": {a: 1}, "horizon": 1}, -tanh(1)),
        (STEERING | {"end": {a: 0, v: 0}}, -1.5),
    ],
)
def test_both_routes_find_the_first_choice(fields, first):
    case = problem(fields)
    for answer in (oracle.answer(case), evaluation(case).numeric(case.inputs({}))):
        assert list(answer.values()) == pytest.approx([first], rel=1e-7)


def test_the_path_is_read_at_a_later_time():
    case = problem(CAKE | {"time": 30, "outputs": ["k_later"]})
    for answer in (oracle.answer(case), evaluation(case).numeric(case.inputs({}))):
        assert answer.k_later == pytest.approx(2 * exp(-1.5), rel=1e-7)


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        (CAKE | {"reward": c**0.75, "law": {k: r * k - c}}, "unbounded"),
        (CAKE | {"law": {k: rho * k / 2 + 1 - c}}, "k would turn negative"),
        (CAKE | {"reward": c**2}, "unbounded|not concave"),
        (CAKE | {"horizon": 1, "time": 2}, "time must lie in it"),
        (STEERING | {"reward": u**2, "end": {a: 0, v: 0}}, "not concave"),
    ],
)
def test_no_interior_optimum_is_no_answer(fields, why):
    with pytest.raises(DomainError, match=why):
        oracle.answer(problem(fields))


def test_a_terminal_condition_needs_a_horizon():
    with pytest.raises(DeclarationError, match="finite horizon"):
        problem(CAKE | {"end": {k: 0}})
