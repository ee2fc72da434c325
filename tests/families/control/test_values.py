"""The value of a control problem, and what an author may leave unsaid."""

import math

import pytest
from sympy import log

import oracle
from oracle.case import positive, unknowns
from oracle.errors import DeclarationError
from oracle.families import OptimalControl

rho = positive("rho", 0.05, draw=(0.03, 0.08))
k, c = unknowns("k c", positive=True)
x, u, t = unknowns("x u t")
cake = {"reward": log(c), "law": {k: -c}, "start": {k: 2}}
timed = {"reward": 1 - t * x - u**2, "discount_rate": 0, "horizon": 40 * rho}


def stated(**fields):
    return OptimalControl("own.control", statement="", **{"discount_rate": rho} | fields)


@pytest.mark.parametrize(
    ("fields", "value"),
    [
        (cake, (math.log(0.1) - 1) / 0.05),
        (cake | {"discount_rate": 0, "horizon": 100 * rho}, 5 * math.log(0.4)),
        (timed | {"law": {x: u, t: 1}, "start": {x: 1, t: 0}}, 16 / 15),
        ({"reward": -(x**2) - u**2, "law": {x: u}, "start": {x: 1}}, (0.05 - 4.0025**0.5) / 2),
    ],
)
def test_both_routes_find_the_value(fields, value):
    case = stated(outputs=["value"], **fields)
    check = case.solve_numerically(case.as_floats(case.inputs({})))
    assert [oracle.answer(case).value, check["value"]] == pytest.approx([value] * 2, rel=1e-6)


def test_a_constant_growth_rate_needs_no_point():
    case = stated(reward=-1 / c, law={k: k / 10 - c}, outputs=["c_growth"])
    assert oracle.answer(case).c_growth == pytest.approx(0.025)


def test_time_is_not_taken_for_a_control():
    with pytest.raises(DeclarationError, match="if t is time"):
        stated(law={x: u}, start={x: 1}, **timed)
