import math

import pytest
import sympy as sp

import oracle
from oracle.case import Output, real, unknowns
from oracle.errors import DomainError
from oracle.families import Calculus, ImplicitFunction

x = real("x", 0.5, draw=(0.1, 0.9))
(y,) = unknowns("y")


@pytest.mark.parametrize(
    ("case", "inputs", "output", "known"),
    [
        ("geometric-sum", {"r": 1, "n": 11}, "total", 12),
        ("geometric-sum", {"r": 0, "n": 0}, "total", 1),
        ("geometric-sum", {"r": 1 + 1e-14, "n": 11}, "total", 12),
        ("integration-rules", {"n": -1, "lo": 1, "hi": 2}, "power", math.log(2)),
        ("integration-rules", {"a": 1e-12, "lo": 1, "hi": 3}, "by_parts", 4),
        ("implicit-function-theorem", {"a": 1, "x": -7, "b": 6}, "y", 3),
        ("implicit-function-theorem", {"a": 1, "x": 1, "b": 1e-30}, "y", 1e-30),
        ("example-A.1", {"x": -2}, "slope", -1.25),
    ],
)
def test_answers_hold_at_special_values_and_in_corners(case, inputs, output, known):
    answer = oracle.answer(f"bootcamp.{case}", **inputs)
    assert answer[output] == pytest.approx(known, rel=1e-9, abs=0)


def test_a_typed_slope_may_name_the_unknown_and_the_unknown_may_not():
    oracle.check("bootcamp.example-A.1", "-y/x", outputs="slope")
    with pytest.raises(AssertionError, match="sign is lost"):
        oracle.check("bootcamp.example-A.1", "y/x", outputs="slope")
    with pytest.raises(AssertionError, match="uses y"):
        oracle.check("bootcamp.example-A.1", "y", outputs="y")


def test_a_matrix_that_is_singular_in_its_decimals_has_no_inverse():
    with pytest.raises(DomainError, match="singular"):
        oracle.answer("bootcamp.inverse-2x2", A=[[0.1, 0.3], [0.7, 2.1]])


def test_an_integral_without_a_closed_form_is_not_passed_off_as_one():
    outputs = {"area": Output("the area", sp.Integral(y**y, (y, 0, x)))}
    case = Calculus("test.tower", statement="Integrate.", outputs=outputs)
    assert oracle.answer(case, x=1).area == pytest.approx(0.7834305107)
    assert not case.closed_form


def test_an_equation_with_two_branches_defines_no_function():
    circle = ImplicitFunction(
        "test.circle", statement="Solve.", equation=sp.Eq(x**2 + y**2, 1), argument=x
    )
    with pytest.raises(DomainError, match="2 values of y"):
        oracle.answer(circle)
