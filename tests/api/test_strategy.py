"""Users' own property tests, over a case's inputs."""

import pytest
from hypothesis import find, given, settings

import oracle
from oracle.case import positive, real
from oracle.case.drawing import Region
from oracle.families import Reference

QUICK = settings(database=None, deadline=None, derandomize=True, max_examples=40)


@pytest.mark.parametrize("case_id", ["bootcamp.example-8.2", "bootcamp.geometric-sum"])
def test_inputs_lie_in_the_drawing_range_and_have_answers(case_id):
    [case] = oracle.cases(case_id)

    @QUICK
    @given(oracle.strategy(case_id))
    def holds(p):
        assert Region(case).within_ranges(p) and Region(case).admit(p) is not None
        assert list(oracle.answer(case, **p)) == list(case.outputs)

    holds()


def test_counterexample_shrinks_to_round_numbers_and_to_the_border():
    x, y = positive("x", 3.3, draw=(0.5, 50)), real("y", 7.7, draw=(12, 95))
    case = Reference("test.any", statement="", parameters=[x, y], outputs={"z": ""}, function=max)
    p = find(oracle.strategy(case), lambda p: p.x > 20, settings=QUICK)
    assert 20 < p.x < 20.1 and p.y == 50


def test_unknown_case_is_refused_at_once():
    with pytest.raises(oracle.OracleError, match="Did you mean"):
        oracle.strategy("lecture.olg-demand")
