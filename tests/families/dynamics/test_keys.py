"""The keys at special values, at corners, and where no answer exists."""

import math

import pytest
from pytest import approx

import oracle


def answer(case, **parameters):
    return oracle.answer(f"bootcamp.{case}", **parameters)


def test_a_unit_root_drifts_and_has_no_steady_state():
    a = answer("linear-difference", a=1, b=2, x0=5, t=7)
    assert (a.x_t, a.steady_state, a.converges) == (19, None, 0)


def test_a_flow_that_rests_everywhere_has_no_single_steady_state():
    assert answer("theorem-3.2.1", lam=0).steady_state is None


def test_bernoullis_equation_is_linear_when_the_power_is_one():
    assert answer("bernoulli-equation", a=1, b=3, r=1, x0=2, t=1).x_t == approx(2 * math.e**2)


def test_equal_growth_rates_give_a_linear_factor():
    a = answer("crra-saving-system", r=0.04, rho=0.02, gamma=0.5, a0=10, c0=1, t=5)
    assert a.a_t == approx((10 - 5) * math.exp(0.2))


def test_a_nilpotent_map_is_at_rest_from_its_second_period():
    states = [answer("repeated-eigenvalues", matrix=[[1, 1], [-1, -1]], t=t).x_t for t in range(3)]
    assert states == approx([1.3, 2.0, 0])


def test_a_slope_of_minus_one_is_inconclusive():
    assert [s.verdict for s in answer("theorem-1.1.1", r=3).steady_states] == [
        "unstable",
        "inconclusive",
    ]


def test_a_distant_period_is_reached_through_the_cycle():
    a = answer("exercise-1.5e", t=10**12)
    assert min(abs(a.x_t - point) for point in a.attractor) < 1e-12


def test_only_a_saddle_with_a_sloping_arm_has_a_convergent_start():
    assert answer("theorem-1.2.1", matrix=[[0.5, 0], [3, 2]], x0=1).y0 == approx(-2)
    assert answer("theorem-1.2.1", matrix=[[2, 0], [3, 0.5]], x0=1).y0 is None


def test_an_unstable_path_runs_to_the_side_on_which_it_starts():
    limits = [answer("theorem-3.2.3", lam=0.5, b=1, x0=x0).limit for x0 in (-3, -2, 0)]
    assert limits == [-math.inf, -2, math.inf]


def test_a_schooling_trap_has_three_steady_states():
    levels = [h for _, h in answer("exercise-2.17-5", phi=0.3, theta=0.25, mu=2.5).steady_states]
    assert len(levels) == 3
    assert levels == approx([1 + 2.5 * max(0, (0.18 * h - 0.25) / 0.4) ** 0.6 for h in levels])


def test_a_steady_state_with_almost_no_schooling_is_found():
    [steady] = answer("exercise-2.17-6", eta=0.03).steady_states
    assert steady.h == approx(0.04 / (0.03 * 0.15))


def test_a_steady_state_too_small_for_a_float_still_exists():
    assert answer("exercise-2.16-dynamics-4", alpha=0.999).steady_states == 1
    assert answer("exercise-2.16-dynamics-6", alpha=0.999).verdict == "stable"
    assert [steady.type for steady in answer("exercise-2.17-6", alpha=0.999).steady_states] == [
        "saddle"
    ]


def test_a_slow_saddle_is_a_saddle_by_its_determinant_too():
    a = answer("theorem-3.3.1", matrix=[[1e-14, 2e-14], [3e-14, -1e-14]])
    assert (a.type, a.type_by_trace) == ("saddle", "saddle")


def test_aspirations_destabilise_where_the_determinant_is_one():
    theta = answer("exercise-2.18-4").theta_threshold
    assert 0.36 * theta * (1.62 - 0.62 * theta) == approx(1.62 * (1 - theta))


@pytest.mark.parametrize(
    ("case", "parameters", "reason"),
    [
        ("exercise-3.2-1", {"x0": 2, "t": 3}, "zero or infinity"),
        ("exercise-1.3-2", {"n": -0.1}, "no positive steady states"),
        ("exercise-1.3-2", {"n": [0.01, -0.1]}, "no positive steady states"),
        ("exercise-3.1-4", {"r": 0}, "not isolated"),
        ("linear-saddle-diagram", {"b": 0}, "vertical"),
        ("theorem-1.1.2", {"r": 2.5}, "no cycle"),
    ],
)
def test_a_missing_answer_is_explained(case, parameters, reason):
    with pytest.raises(oracle.OracleError, match=reason):
        answer(case, **parameters)
