"""An output that both routes get from one formula draws a warning until something tests it."""

import pytest
from sympy import Eq, sqrt

from oracle.case import Output, Property, close, positive, unknowns
from oracle.families import TwoRoutes
from oracle.verification.verify import verify

area = positive("area", 4, draw=(2, 50))
side, perimeter = unknowns("side perimeter")


def is_warned(of=4 * side, test=None, **more):
    case = TwoRoutes(
        "test.square",
        statement="Measure a square.",
        parameters=[area],
        outputs={side: "its side", perimeter: Output("its perimeter", of)},
        symbolic_route=lambda: {side: sqrt(area)},
        numeric_route=lambda p: {side: p.area**0.5},
        properties=[] if test is None else [Property("It is so.", test)],
        **more,
    )
    result = verify(case, trials=3)
    assert result.passed
    return any("`perimeter`" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "test",
    [
        None,
        Eq(side**2, area),
        perimeter > 0,
        lambda p, a, solve: close(solve(area=4 * p.area).perimeter, 2 * a.perimeter),
    ],
    ids=["none", "another output", "the sign alone", "any multiple passes"],
)
def test_formula_that_no_property_pins_is_warned_of(test):
    assert is_warned(test=test)


def test_parameter_given_back_as_an_output_is_warned_of():
    assert is_warned(of=area)


def test_printed_value_or_property_that_fixes_the_size_is_enough():
    assert not is_warned(printed={perimeter: 8})
    assert not is_warned(test=Eq(perimeter**2, 16 * area))
    assert not is_warned(of=side - sqrt(area), test=Eq(perimeter, 0))


def test_quantity_under_another_name_is_no_formula():
    assert not is_warned(of=side) and not is_warned(of="side")
