import numpy as np
import pytest

from oracle import OracleError
from oracle.solvers import bordered_hessian_test
from oracle.solvers.optimisation.curvature import null_space_test

BOTH_TESTS = pytest.mark.parametrize("test", [bordered_hessian_test, null_space_test])


@BOTH_TESTS
@pytest.mark.parametrize(
    ("hessian", "jacobian", "definiteness", "verdict"),
    [
        ([[0, 1], [1, 0]], [[1, 1]], "negative definite", "maximum"),
        ([[0, 1], [1, 0]], [[1, -1]], "positive definite", "minimum"),
        ([[0, 1], [1, 0]], [], "indefinite", "saddle"),
        # Both leading minors vanish, so they cannot tell these two apart.
        ([[0, 0], [0, -1]], [], "negative semidefinite", "inconclusive"),
        ([[0, 0], [0, 1]], [], "positive semidefinite", "inconclusive"),
        ([[1, 0], [0, 0]], [[1, 0]], "zero", "inconclusive"),
        (np.eye(3), [[0, 0, 1]], "positive definite", "minimum"),
        (np.eye(3), [[1, 1, 0], [2, 2, 0]], "positive definite", "inconclusive"),
    ],
)
def test_verdict_follows_the_curvature_along_the_constraints(
    test, hessian, jacobian, definiteness, verdict
):
    assert test(hessian, jacobian)[1:] == (definiteness, verdict)


def test_exact_and_floating_tests_agree_on_small_integer_matrices():
    generator = np.random.default_rng(0)
    for _ in range(80):
        n = generator.integers(2, 5)
        half = generator.integers(-1, 2, (n, n))
        hessian, jacobian = half + half.T, generator.integers(-1, 2, (generator.integers(n), n))
        exact, floating = (
            bordered_hessian_test(hessian, jacobian),
            null_space_test(hessian, jacobian),
        )
        assert exact[1:] == floating[1:]
        assert np.array(exact.minors, dtype=float) == pytest.approx(floating.minors, abs=1e-9)


@BOTH_TESTS
@pytest.mark.parametrize(
    ("hessian", "jacobian", "complaint"),
    [
        ([[1, 2], [3, 4]], [], "symmetric"),
        ([[1, 2, 3]], [], "square"),
        (np.eye(2), [[1, 1, 1]], "a column for each of the 2 variables"),
        (np.eye(2), np.eye(2), "fewer constraints"),
        ([[np.nan]], [], "finite"),
        ("text", [], "tables of numbers"),
    ],
)
def test_bad_matrices_are_refused_with_the_reason(test, hessian, jacobian, complaint):
    with pytest.raises(OracleError, match=complaint):
        test(hessian, jacobian)
