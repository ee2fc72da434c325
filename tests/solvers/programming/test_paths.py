import numpy as np
import pytest
from sympy import log, symbols

from oracle.errors import SolverError
from oracle.solvers import DynamicProgram
from oracle.solvers.programming.paths import finite_path, optimal_path
from oracle.solvers.programming.period import Period
from oracle.solvers.programming.shooting import Shooting

c, k = symbols("c k", positive=True)
GROWTH = DynamicProgram(log(c), [c], {k: k**0.4 - c}, 0.9)


@pytest.mark.parametrize("horizon", [0, 3, 80])
def test_both_methods_find_the_saving_rates_of_any_horizon(horizon):
    to_go = np.arange(horizon, -1, -1)
    rates = 1 - (1 - 0.36) / (1 - 0.36 ** (to_go + 1))
    for plan in (
        Shooting(GROWTH).plan({}, 2.0, horizon),
        finite_path(GROWTH.period({}), 2, horizon),
    ):
        stocks = plan.states[:, 0]
        assert stocks[1:] / stocks[:-1] ** 0.4 == pytest.approx(rates, abs=1e-9)


def test_a_steep_scrap_value_leaves_capital_over():
    shot = Shooting(GROWTH, 10 * k).plan({}, 2.0, 3)
    stacked = finite_path(GROWTH.period({}), 2.0, 3, lambda left: 10 * left)
    assert shot.controls[-1, 0] == pytest.approx(1 / (0.9 * 10))
    assert shot.states[-1, 0] > 0.1
    assert stacked.values == pytest.approx(shot.values)


def test_a_saver_who_may_borrow_consumes_out_of_lifetime_wealth():
    saver = Period(lambda a, c: np.log(c), lambda a, c: [1.05 * a + 1 - c], 0.95, [False, True])
    assert optimal_path(saver, [-2.0]).controls[0, 0] == pytest.approx(0.05 * 1.05 * (20 - 2))


def test_unbounded_utility_has_no_best_plan():
    saver = Period(lambda a, c: np.sqrt(c), lambda a, c: [1.5 * a - c], 0.95, [True, True])
    with pytest.raises(SolverError):
        optimal_path(saver, [1.0])
