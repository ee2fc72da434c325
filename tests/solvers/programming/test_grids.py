import numpy as np
import pytest

from oracle.errors import DomainError, SolverError
from oracle.solvers import (
    InterpolatedBellman,
    SavingProblem,
    euler_iteration,
    policy_iteration,
    value_iteration,
)

ALPHA, BETA = 0.36, 0.95
GROWTH = SavingProblem(np.log, lambda k: k**ALPHA, BETA)
GRID = np.linspace(0.05, 0.4, 300)
SOLVERS = pytest.mark.parametrize("solve", [value_iteration, policy_iteration])


def true_policy(k):
    return ALPHA * BETA * k**ALPHA


def true_value(k):
    share = ALPHA * BETA
    level = (np.log(1 - share) + share / (1 - share) * np.log(share)) / (1 - BETA)
    return level + ALPHA / (1 - share) * np.log(k)


def growth_rewards(productivity=1.0):
    consumption = productivity * GRID[:, None] ** ALPHA - GRID
    return np.log(consumption, out=np.full_like(consumption, -np.inf), where=consumption > 0)


def by_plain_sweeps(rewards, discount, shocks):
    values = np.zeros(rewards.shape[:2])
    for _ in range(150):
        totals = rewards + discount * (shocks @ values)[:, None]
        values = totals.max(axis=2)
    return values, totals.argmax(axis=2)


@SOLVERS
def test_the_growth_model_is_solved_to_within_a_grid_step(solve):
    solution = solve(growth_rewards(), BETA)
    assert np.abs(GRID[solution.policy] - true_policy(GRID)).max() < GRID[1] - GRID[0]
    assert solution.values == pytest.approx(true_value(GRID), abs=1e-4)


@SOLVERS
@pytest.mark.parametrize("ordered", [True, False])
def test_the_short_cut_never_changes_the_answer(solve, ordered):
    shocks = np.array([[0.8, 0.2], [0.4, 0.6]])
    if ordered:
        rewards = np.array([growth_rewards(0.9), growth_rewards(1.1)])
        rewards[0, 100, 7] = 5.0  # one move that no bracket holds
    else:
        rewards = np.random.default_rng(0).normal(size=(2, 120, 120))
    values, policy = by_plain_sweeps(rewards, 0.8, shocks)
    solution = solve(rewards, 0.8, shocks)
    assert solution.values == pytest.approx(values, abs=1e-7)
    assert (solution.policy == policy).all()


@pytest.mark.parametrize(
    "solve",
    [
        lambda: value_iteration(growth_rewards(), BETA, max_iterations=2),
        lambda: policy_iteration(growth_rewards()[:90, :90], BETA, max_iterations=1),
        lambda: euler_iteration(GROWTH, GRID, max_iterations=2),
        lambda: InterpolatedBellman(GROWTH, GRID).converge(max_iterations=2),
    ],
)
def test_no_iteration_stops_silently_at_its_cap(solve):
    with pytest.raises(SolverError, match="had not converged"):
        solve()


@SOLVERS
@pytest.mark.parametrize(
    ("rewards", "discount", "complaint"),
    [
        (np.eye(2), 1.0, "discount factor"),
        (np.ones((2, 3)), 0.9, "shape"),
        ([[0, 0], [-np.inf, -np.inf]], 0.9, "State 1 has no feasible choice"),
        ([[np.nan, 0], [0, 0]], 0.9, "NaN"),
    ],
)
def test_a_model_with_no_solution_is_refused(solve, rewards, discount, complaint):
    with pytest.raises(DomainError, match=complaint):
        solve(rewards, discount)


@pytest.mark.parametrize("tolerance", [1e-1, 1e-4, 1e-8])
def test_value_iteration_is_as_near_as_it_promises(tolerance):
    # Two states that are never left attain MacQueen's bounds, so no narrower ones would do.
    values = value_iteration([[1, -np.inf], [-np.inf, 2]], 0.9, tolerance=tolerance).values
    assert 0.89 * tolerance < np.abs(values - [10, 20]).max() <= tolerance


def test_euler_iteration_reaches_the_closed_form():
    solution = euler_iteration(GROWTH, GRID)
    assert solution.policy == pytest.approx(true_policy(GRID), rel=1e-9)
    assert solution.values == pytest.approx(true_value(GRID), rel=1e-9)


def test_euler_iteration_needs_the_steady_state_on_its_grid():
    with pytest.raises(DomainError, match="steady state"):
        euler_iteration(GROWTH, np.linspace(1, 2, 10))


def test_search_and_the_first_order_condition_find_the_same_choice():
    searched = InterpolatedBellman(GROWTH, GRID).converge()
    solved = InterpolatedBellman(GROWTH, GRID, lambda slope: 1 / slope).converge()
    assert searched.policy == pytest.approx(solved.policy, rel=1e-6)
    assert solved.values == pytest.approx(true_value(GRID), abs=1e-4)


def test_backward_induction_on_a_grid_saves_less_as_the_end_nears():
    first, second, last = InterpolatedBellman(GROWTH, GRID).backward(2)
    share, output = ALPHA * BETA, GRID**ALPHA
    assert first.policy == pytest.approx((1 - 1 / (1 + share + share**2)) * output, abs=1e-3)
    assert second.policy == pytest.approx(share / (1 + share) * output, abs=1e-3)
    assert not last.policy.any()
