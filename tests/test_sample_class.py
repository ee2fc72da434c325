"""The class in examples/, through `oracle grade`."""

import pytest

# What each wrong submission loses: the problem, its status, and words of its feedback.
LOSSES = {
    "endless_loop": [("next_capital", "timeout", "more than 2 s")],
    "hard_coded_example": [("call_price", "wrong", "Wrong on 99 of 100")],
    "misbracketed_d1": [("call_price", "wrong", "brackets")],
    "misnamed_function": [("call_price", "missing", '"callprice"')],
    "no_convexity_term": [("call_price", "wrong", "variance")],
    "off_by_a_thousandth": [("call_price", "wrong", "near miss")],
    "raises_at_negative_rates": [("call_price", "error", "r must be positive")],
    "returns_none": [("next_capital", "wrong", "returned None")],
    "same_unnamed_error_a": [("next_capital", "wrong", "expected")],
    "same_unnamed_error_b": [("next_capital", "wrong", "expected")],
    "savings_earn_nothing": [("olg", "wrong", "earn no return")],
    "savings_earn_nothing_typed_slip": [
        ("olg", "wrong", "earn no return"),
        ("q4", "wrong", "read"),
    ],
    "strike_not_discounted": [("call_price", "wrong", "strike")],
    "unreadable_formula": [("q5", "error", "read")],
    "wrong_out_of_the_money": [("call_price", "wrong", "call is 0")],
}


@pytest.fixture(scope="module")
def grade(cli, root, tmp_path_factory):
    def grade(jobs):
        out, examples = tmp_path_factory.mktemp("grades"), root / "examples"
        finished = cli(
            "grade", examples, examples / "class", "--out", out, "--jobs", jobs, "--json"
        )
        assert finished.status == 0, finished.err
        return finished.json["submissions"]

    return grade


def test_each_submission_loses_only_what_it_should_and_a_second_run_agrees(grade):
    submissions = grade(jobs=1)
    assert len(submissions) >= 20
    for submission in submissions:
        lost = [x for x in submission["problems"] if x["status"] != "passed"]
        expected = LOSSES.get(submission["student"], [])
        assert submission["student"].startswith("right_") == (not expected)
        assert [(x["name"], x["status"]) for x in lost] == [loss[:2] for loss in expected]
        assert (submission["score"] == 10) == (not expected)
        for problem, (_, _, words) in zip(lost, expected, strict=True):
            assert words in f"{problem['message']} {problem['mistake']}"
    assert grade(jobs=2) == submissions
