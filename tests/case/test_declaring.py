"""An instructor's first case, with the slips that a beginner makes in it."""

from collections import namedtuple

import numpy as np
import pytest

import oracle
from oracle.case import Array, Mistake, Output, array, positive
from oracle.errors import DeclarationError
from oracle.families import Reference


def declared(**changes):
    fields = {
        "statement": "",
        "parameters": [positive("a", 2, draw=(1, 3)), positive("b", 3, draw=(1, 4))],
        "outputs": {"y": "a to the b"},
        "function": lambda a, b: a**b,
    }
    return Reference("own.power", **fields | changes)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"mistake": []}, 'Did you mean "mistakes"'),
        ({"mistakes": Mistake("", {"y": 1})}, "must be a list"),
        ({"mistakes": ["forgot b"]}, "must be a Mistake"),
        ({"outputs": "y"}, "must be a list of names, or a mapping"),
        ({"outputs": {"y": Output("", kind=Array)}}, "give the output y as"),
        ({"statement": "$\beta$"}, "swallows the backslashes"),
        ({"function": 8.0}, "not its result"),
        ({"function": lambda a: a}, r"must take \(a, b\)"),
    ],
)
def test_slip_in_a_case_is_named_where_it_is_declared(slip, message):
    with pytest.raises(DeclarationError, match=message):
        declared(**slip)


@pytest.mark.parametrize("draw", [3, [], (1, 2, 3), (3, 1), (1, np.inf), [1, 3]])
def test_drawing_range_that_cannot_be_meant_is_refused(draw):
    with pytest.raises(DeclarationError, match="a has draw="):
        positive("a", 2, draw=draw)


def test_source_may_be_plain_text():
    assert str(declared(source="My notes").source) == "My notes"


def test_reference_function_is_matched_by_its_names():
    pair = namedtuple("Pair", "z y")
    case = declared(function=lambda b, a: pair(0, a**b), outputs={"y": "", "z": ""})
    assert dict(oracle.answer(case)) == {"y": 8, "z": 0}


def test_reference_function_may_overwrite_its_arguments():
    def first_after_sorting(x):
        x.sort()
        return x[0]

    case = declared(parameters=[array("x", [2, 1], draw=(0, 1))], function=first_after_sorting)
    assert oracle.answer(case).y == 1


def test_simulated_key_is_the_same_each_time():
    case = declared(function=lambda a, b: np.random.default_rng().normal(a, b))
    assert oracle.answer(case).y == oracle.answer(case).y


def test_failing_reference_function_is_bad_input():
    with pytest.raises(oracle.OracleError, match="failed at a=2, b=3: ZeroDivisionError"):
        oracle.answer(declared(function=lambda a, b: a / (b - 3)))
