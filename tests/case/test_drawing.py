import numpy as np
import pytest

from oracle import OracleError
from oracle.case import Size, array, integer, positive, real
from oracle.case.drawing import Region
from oracle.families import Reference

x = real("x", 0.5, draw=(0, 1))
y = real("y", 1, draw=(x, x + 1))


def region(*parameters, overrides=None, **declared):
    case = Reference(
        "test.any", statement="", parameters=parameters, outputs={"z": ""}, function=max, **declared
    )
    return Region(case, overrides)


def test_one_seed_gives_the_same_inputs_and_another_gives_others():
    assert region(x, y).inputs(30, 1) == region(x, y).inputs(30, 1) != region(x, y).inputs(30, 2)


def test_defaults_come_first_and_draws_leave_no_wide_gap():
    inputs = region(x, y).inputs(100, 0)
    assert len(inputs) == 100 and dict(inputs[0]) == {"x": 0.5, "y": 1}
    assert np.diff(sorted([0, 1, *(p.x for p in inputs)])).max() < 0.1


def test_wide_positive_range_is_drawn_at_every_scale():
    draws = [p.s for p in region(positive("s", 1, draw=(0.001, 1000))).inputs(100, 0)]
    assert np.histogram(np.log10(draws), 6, (-3, 3))[0].min() >= 5


def test_ranges_may_follow_earlier_parameters_and_meet_joint_conditions():
    for p in region(x, y, requires={x + y < 2: ""}, draw_if=[y - x > 0.1]).inputs(50, 0):
        assert p.x + 0.1 < p.y <= p.x + 1 + 1e-12 and p.x + p.y < 2


def test_an_assignments_ranges_replace_the_cases():
    inputs = region(x, integer("n", 1, draw=(1, 3)), overrides={"x": [7.0]}).inputs(100, 0)
    assert {(p.x, p.n) for p in inputs} == {(7, 1), (7, 2), (7, 3)}


def test_arrays_share_their_size_and_keep_their_form():
    n = Size("n", (2, 4))
    chain = array("P", [[1, 0], [0, 1]], draw=(0, 1), shape=(n, n), form="stochastic")
    inputs = region(chain, array("v", [1, 2], draw=(0, 9), shape=(n,))).inputs(30, 0)
    assert {len(p.v) for p in inputs} == {2, 3, 4}
    assert all(np.allclose(p.P @ np.ones(len(p.v)), 1) for p in inputs)


def test_range_with_no_valid_input_says_why():
    with pytest.raises(OracleError, match="x must be small"):
        region(x, requires={x < 2: "x must be small"}, overrides={"x": (3, 4)}).inputs(10, 0)


def test_drawing_leaves_no_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    region(x).inputs(100, 0)
    assert list(tmp_path.iterdir()) == []


def test_inputs_are_drawn_where_hypothesis_has_no_scan_to_suspend(monkeypatch):
    usual = region(x, y).inputs(10, 0)
    monkeypatch.setattr("oracle.case.hypothesis_settings.import_module", lambda name: object())
    drawn = region(x, y).inputs(10, 0)
    assert len(drawn) == 10 and drawn[0] == usual[0]
