import numpy as np
import pytest
from sympy import log, symbols

from oracle.errors import DomainError
from oracle.solvers import ControlProblem, saddle_path
from oracle.solvers.control.saddle import boundary_value_path
from oracle.solvers.programming.paths import optimal_path
from oracle.solvers.programming.period import Period

alpha, delta, rho, c, k, n, R = symbols("alpha delta rho c k n R", positive=True)
VALUES = {"alpha": 0.4, "delta": 0.1, "rho": 0.05}
RAMSEY = ControlProblem(log(c), [c], {k: k**alpha - delta * k - c}, rho)


@pytest.mark.parametrize("start", [0.01, 5.0, 100.0])
def test_consumption_is_linear_in_capital_when_risk_aversion_equals_its_share(start):
    problem = ControlProblem(c ** (1 - alpha) / (1 - alpha), [c], RAMSEY.motion, rho)
    stock, _, spent = saddle_path(problem, VALUES, start)(np.array([0, 1, 10, 1000]))
    assert stock[0] == pytest.approx(start)
    assert spent / stock == pytest.approx((0.05 + 0.6 * 0.1) / 0.4, rel=1e-8)


def test_a_path_that_starts_at_rest_stays_there():
    rest = RAMSEY.resting_point(VALUES)
    assert saddle_path(RAMSEY, VALUES, rest[0])(7.0) == pytest.approx(rest)


def test_a_boundary_value_solve_finds_the_same_path_with_two_controls():
    motion = {k: k**alpha * n ** (1 - alpha) - delta * k - c}
    problem = ControlProblem(log(c) + log(1 - n), [c, n], motion, rho)
    times = np.array([0.0, 3.0, 20.0])
    expected = saddle_path(problem, VALUES, 1.0)(times)
    assert boundary_value_path(problem.flow(VALUES), 1.0)(times) == pytest.approx(
        expected, rel=1e-6
    )


def test_the_maximum_principle_is_the_limit_of_short_periods():
    def first_choice(dt):
        period = Period(
            lambda k, c: dt * np.log(c),
            lambda k, c: [k + dt * (k**0.4 - 0.1 * k - c)],
            np.exp(-0.05 * dt),
            [True, True],
        )
        return optimal_path(period, [2.0]).controls[0, 0]

    extrapolated = (8 * first_choice(0.1) - 6 * first_choice(0.2) + first_choice(0.4)) / 3
    assert saddle_path(RAMSEY, VALUES, 2.0)(0.0)[2] == pytest.approx(extrapolated, rel=1e-4)


def test_a_price_is_taken_as_given_before_it_clears_the_market():
    taker = ControlProblem(log(c), [c], {k: R * k - c}, rho, {R: k ** (alpha - 1)})
    [q] = taker.costates
    assert taker.drift[q] == rho * q - q * k ** (alpha - 1)


def test_a_steady_state_that_is_no_saddle_is_refused():
    increasing_returns = {"alpha": 1.2, "delta": 0.1, "rho": 0.05}
    with pytest.raises(DomainError, match="no saddle"):
        saddle_path(RAMSEY, increasing_returns, 1.0)
