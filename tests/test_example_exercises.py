"""The three private exercises in examples/exercises."""

import pytest


@pytest.fixture
def exercises(root):
    return root / "examples" / "exercises"


def test_they_are_verified(cli, exercises, tmp_path):
    results = cli("verify", "course.*", "--pack", exercises / "pack", "--out", tmp_path, "--json")
    assert [(x["passed"], x["warnings"]) for x in results.json] == [(True, [])] * 3


def test_right_answers_pass_and_each_mistake_is_named(cli, exercises, tmp_path):
    graded = cli("grade", exercises, exercises / "class", "--out", tmp_path, "--json").json
    wrong, right = graded["submissions"]
    assert (wrong["score"], right["score"]) == (0, 6)
    assert all(problem["mistake"] for problem in wrong["problems"])
