from functools import partial

import numpy as np
import pytest

from oracle.errors import SolverError
from oracle.kernel.newton import Move, dense_move, newton, solve_stacked


def towards_zero_of_arctan(x, damped):
    def improves(trial):
        return abs(trial) < abs(x)

    return Move(-np.arctan(x) * (1 + x**2), 1.0, (lambda y: improves(y)[0]) if damped else None)


def test_halving_rescues_a_start_from_which_full_steps_diverge():
    plain, damped = (
        newton(partial(towards_zero_of_arctan, damped=x), [2.0], longest=np.inf) for x in (0, 1)
    )
    assert not plain.converged
    assert damped.converged and damped.point == pytest.approx([0], abs=1e-12)


@pytest.mark.parametrize("of_one_problem", [False, True])
def test_a_start_that_fails_leaves_the_others_alone(of_one_problem):
    move_from = partial(dense_move, lambda x: np.log(x) - 1)
    found = newton(move_from, [[1.0], [-1.0], [4.0]], of_one_problem=of_one_problem)
    assert found.converged.tolist() == [True, False, True]
    assert found.point[[0, 2], 0] == pytest.approx(np.e, rel=1e-12)


def test_a_multiple_root_shows_in_its_many_short_steps():
    simple, double = (
        newton(lambda x, n=n: Move(-(x - 1) / n), [2.0], iterations=80, may_stall=True)
        for n in (1, 2)
    )
    assert simple.converged and double.converged
    assert simple.short_steps == 0 and double.short_steps > 10


def earlier(x, first):
    return np.concatenate([np.full_like(x[..., :1, :], first), x[..., :-1, :]], axis=-2)


def test_stacked_equations_give_the_path_that_iteration_does():
    path = solve_stacked(lambda x: x - np.sqrt(earlier(x, 256.0)), np.full((3, 1), 50.0), [False])
    assert path.ravel() == pytest.approx([16, 4, 2], rel=1e-12)


def test_stacked_equations_with_no_root_are_an_error():
    with pytest.raises(SolverError, match="No path"):
        solve_stacked(lambda x: x**2 + 1, np.ones((2, 1)), [False])
