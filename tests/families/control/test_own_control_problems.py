import pytest
from sympy import log

import oracle
from oracle.case import between, positive, unknowns
from oracle.errors import DeclarationError
from oracle.families import OptimalControl
from oracle.verification.verify import verify

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.5))
rho = positive("rho", 0.05, draw=(0.02, 0.1))
start = positive("start", 1.0, draw=(0.5, 2))
c, k = unknowns("c k", positive=True)
x, u = unknowns("x u")


def stated(reward, choose, law, **more):
    problem = {"reward": reward, "choose": choose, "law": law, "discount_rate": rho}
    return OptimalControl("course.own", statement="A problem.", **problem, **more)


@pytest.mark.parametrize(
    "case",
    [
        stated(-(x**2) - u**2, [u], {x: u + 1 - x / 10}, start={x: start}),
        stated(k**alpha - u - u**2 / 2, [u], {k: u - k / 10}),
    ],
    ids=["a quadratic saddle path", "a steady state with no closed form"],
)
def test_a_control_problem_alone_gives_a_verified_key(case):
    verification = verify(case, 0, 2)
    assert verification.passed, verification.failures


@pytest.mark.parametrize(
    ("impatience", "wear", "words"), [(0, 0.1, "discount rate"), (1, 0, "depreciation of k")]
)
def test_a_steady_state_names_the_usual_mistakes(impatience, wear, words):
    def student(alpha, rho):
        stock = (alpha / (impatience * rho + wear)) ** (1 / (1 - alpha))
        return stock, stock**alpha - wear * stock

    with pytest.raises(AssertionError) as caught:
        oracle.check(stated(log(c), [c], {k: k**alpha - k / 10 - c}), student, examples=4)
    assert words in caught.value.result.mistake


def test_a_path_too_steep_for_floats_says_how_far_it_was_followed():
    with pytest.raises(oracle.OracleError, match="followed back as far as"):
        oracle.answer("bootcamp.investment-saddle-path", alpha=0.97)


def test_a_point_that_is_left_open_is_explained():
    case = stated(
        log(c),
        [c],
        {k: k**alpha - c},
        parameters=[alpha, rho, positive("c", 1, draw=(1, 2))],
        outputs={"c_growth": "growth"},
    )
    with pytest.raises(DeclarationError, match="depends on k"):
        oracle.answer(case)


def test_hours_are_found_just_short_of_their_limit():
    answer = oracle.answer("bootcamp.exercise-5.1c", c=1e-7)
    assert answer.w * (1 - answer.l) == pytest.approx(1.45e-7, rel=1e-6)


def test_log_utility_is_the_limit_of_the_saddle_path():
    at, near = (oracle.answer("bootcamp.ramsey-saddle-path", sigma=s) for s in (1, 1.00001))
    assert at.c_initial == pytest.approx(near.c_initial, rel=1e-5)
