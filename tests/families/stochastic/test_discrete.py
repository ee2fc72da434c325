import pytest

import oracle
from oracle.api.lookup import find
from oracle.case.evaluation import evaluation


@pytest.mark.parametrize(
    ("case", "inputs", "known"),
    [
        ("adapted-process", {"u": 1, "d": 0.9}, [2, 2, 0]),
        ("adapted-process", {"u": 1.1, "d": 1.1}, [0, 0, 0]),
        ("sigma-algebra", {"generators": [{1, 2}, {3}]}, [8, 3, 0.49]),
        (
            "conditional-mean-optimal",
            {
                "x_values": [0, 2],
                "y_values": [1, 2, 3],
                "joint": [[0.25, 0.5, 0], [0.25, 0, 0]],
                "a": 0,
                "b": 1,
            },
            [0.5, 2.5],
        ),
    ],
)
def test_answers_exist_beyond_the_usual_inputs(case, inputs, known):
    answer = oracle.answer(f"bootcamp.{case}", **inputs)
    assert list(answer.values()) == pytest.approx(known)


def test_dates_that_ignore_a_price_that_cannot_rise_fail():
    with pytest.raises(AssertionError, match="can rise"):
        oracle.check("bootcamp.adapted-process", lambda S0, u, d: (2, 2, 3))


def test_the_working_lists_the_sigma_algebra():
    case = find("bootcamp.example-6.2b")
    [step] = evaluation(case).steps_at(case.inputs({}))
    assert "{uuu, uud}, {udu, udd, duu, dud}, {ddu, ddd}" in step.text
