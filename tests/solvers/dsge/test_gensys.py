import numpy as np
import pytest
from numpy.testing import assert_allclose

from oracle import OracleError
from oracle.solvers import gensys


def asset(discount, dividend=0.0):
    """p(t) = discount E(t) p(t+1) + dividend + z(t), in p(t) and E(t) p(t+1)."""
    return [[1, -discount], [1, 0]], [[0, 0], [0, 1]], [dividend, 0], [[1], [0]], [[0], [1]]


def rest_point(solution):
    return np.linalg.solve(np.eye(len(solution.C)) - solution.G1, solution.C)


def test_a_price_is_the_present_value_of_forecast_dividends():
    solution = gensys(*asset(0.8, dividend=2))
    assert solution.eu == (1, 1)
    assert_allclose([solution.anticipated(s)[0, 0] for s in range(5)], 0.8 ** np.arange(5))
    assert_allclose(rest_point(solution), [10, 10])


def test_a_stable_forward_root_leaves_the_solution_open():
    assert gensys(*asset(1.25)).eu == (1, 0)


@pytest.mark.parametrize("pi", [None, [], np.zeros((2, 0)), np.zeros((2, 1))])
def test_with_no_expectational_errors_the_system_is_its_own_solution(pi):
    g1 = np.array([[0.5, 0.2], [-0.3, 0.9]])
    solution = gensys(2 * np.eye(2), 2 * g1, [2, 4], 2 * np.eye(2), pi)
    assert solution.eu == (1, 1)
    assert_allclose(solution.G1, g1)
    assert_allclose(solution.C, [1, 2])
    assert_allclose(solution.impact, np.eye(2), atol=1e-14)


def test_an_explosive_state_has_no_stable_solution():
    assert gensys([[1]], [[1.1]], [0], [[1]], None).eu[0] == 0


def test_an_explosive_state_that_no_shock_moves_still_has_no_stable_solution():
    solution = gensys(np.eye(2), np.diag([2, 0.5]), None, [0, 1], None)
    assert (solution.eu, solution.exists_on_path) == ((0, 1), True)


def test_of_many_solutions_the_one_with_the_smallest_errors_is_returned():
    """Stability needs z + eta1 + 2 eta2 = 0, and the shortest such eta is -(1, 2) z / 5."""
    solution = gensys(np.eye(2), np.diag([2, 0.5]), None, [1, 0], [[1, 2], [0, 10]])
    assert solution.eu == (1, 0)
    assert_allclose(solution.impact[:, 0], [0, -4], atol=1e-12)


def test_a_unit_root_with_drift_counts_as_stable():
    solution = gensys([[1]], [[1]], [0.3], [[1]], None)
    assert solution.eu == (1, 1)
    assert_allclose([solution.G1[0, 0], solution.C[0]], [1, 0.3])


def test_counting_roots_is_not_enough():
    """One explosive root and one error, but the error is in the other equation."""
    assert gensys(np.eye(2), np.diag([2, 0.5]), None, [[1], [0]], [[0], [1]]).eu == (0, 0)


def test_a_repeated_expectational_error_changes_nothing():
    *system, _ = asset(0.8)
    assert gensys(*system, [[0, 0], [1, 2]]).eu == (1, 1)


def test_a_singular_g0_holds_an_equation_about_last_period():
    """x(t) = x(t-1) / 2 + z(t), and 0 = y(t-1) - 3 x(t-1)."""
    solution = gensys([[1, 0], [0, 0]], [[0.5, 0], [-3, 1]], None, [[1], [0]], None)
    assert solution.exists_on_path
    assert_allclose(solution.impact[:, 0], [1, 3])
    assert_allclose(solution.G1 @ [1, 3], [0.5, 1.5])


def test_equations_that_do_not_determine_the_variables_are_flagged():
    solution = gensys([[1, 1], [2, 2]], [[0.5, 0.5], [1, 1]], None, [[1], [2]], None)
    assert solution.eu == (-2, -2)
    assert np.isnan(solution.G1).all()


@pytest.mark.parametrize("seed", range(10))
def test_a_planted_solution_is_found_in_any_units(seed):
    """E(t) y(t+1) - (F + P) y(t) + F P y(t-1) = z(t) is solved by y(t) = P y(t-1) - F^-1 z(t)."""
    random, n = np.random.default_rng(seed), 3
    P, inverse = (0.9 * M / np.linalg.norm(M, 2) for M in random.normal(size=(2, n, n)))
    F, one, zero = np.linalg.inv(inverse), np.eye(n), np.zeros((n, n))
    rows, units = 10 ** random.uniform(-6, 6, (2, 2 * n, 1))
    g0, g1 = np.block([[-F - P, one], [one, zero]]), np.block([[-F @ P, zero], [zero, one]])
    psi, pi = np.vstack([one, zero]), np.vstack([zero, one])
    solution = gensys(rows * g0 * units.T, rows * g1 * units.T, None, rows * psi, rows * pi)
    assert solution.eu == (1, 1)
    assert_allclose((units * solution.G1 / units.T)[:n, :n], P, atol=1e-9)
    assert_allclose((units * solution.anticipated(1))[:n], -inverse @ inverse, atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((np.eye(2), np.eye(3), None, None, None), "g1 has shape"),
        ((np.eye(2), np.eye(2), None, np.ones((3, 1)), None), "psi has shape"),
        (([[np.nan]], [[1]], None, None, None), "g0 has an entry"),
        (([[1]], [["a"]], None, None, None), "g1 is not an array"),
        (([], [], None, None, None), "g0 is empty"),
        ((1, 1, None, None, None, np.nan), "div must be"),
    ],
)
def test_a_bad_matrix_is_named(arguments, complaint):
    with pytest.raises(OracleError, match=complaint):
        gensys(*arguments)


@pytest.mark.parametrize("root", [1, -1, np.exp(1j)])
@pytest.mark.parametrize("times", [3, 4, 6])
def test_a_repeated_root_on_the_unit_circle_is_stable(root, times):
    polynomial = np.poly([*{root, np.conj(root)}] * times).real
    g1 = np.vstack([-polynomial[1:], np.eye(len(polynomial) - 1)[:-1]])
    solution = gensys(np.eye(len(g1)), g1, None, np.eye(len(g1))[:, :1], None)
    assert solution.eu == (1, 1)
    assert np.allclose(abs(solution.roots), 1, atol=1e-7)
    assert np.allclose(solution.G1, g1)


@pytest.mark.parametrize("roots", [[1.001] * 3, [0.9999, 1, 1.0001], [1, 1, 1, 1.01]])
def test_an_explosive_root_beside_unit_roots_stays_explosive(roots):
    g1 = np.vstack([-np.poly(roots)[1:], np.eye(len(roots))[:-1]])
    assert gensys(np.eye(len(g1)), g1, None, None, None).eu[0] == 0
