import numpy as np
import pytest

from oracle.errors import SolverError
from oracle.kernel.search import find_all_roots, find_root


@pytest.mark.parametrize("positive", [True, False])
@pytest.mark.parametrize("curvature", [0.03, 0.15, 0.2, 0.5])
def test_a_root_is_found_however_near_a_pole(curvature, positive):
    (root,) = find_root(lambda y: [1 - 0.01 / (1 - y[0]) ** curvature], np.array([0.4]), [positive])
    assert 1 - root == pytest.approx(0.01 ** (1 / curvature), abs=1e-15)


@pytest.mark.parametrize("positive", [True, False])
@pytest.mark.parametrize("guess", [0.4, 1.0])
@pytest.mark.parametrize(
    "equation", [lambda y: 1 / (y - 1), lambda y: 1 + np.sqrt(1 - y)], ids=["pole", "edge"]
)
def test_a_pole_or_the_edge_of_the_domain_is_no_root(equation, guess, positive):
    with pytest.raises(SolverError):
        find_root(lambda y: [equation(y[0])], np.array([guess]), [positive])


def test_a_variable_that_runs_off_gives_no_root():
    with pytest.raises(SolverError):
        find_root(lambda y: [1 / y[0] - y[1], y[1]], [0.5, 0.5], [True, False])


def test_equations_that_take_no_complex_numbers_are_differenced():
    root = find_root(lambda y: [np.arctan2(y[0], 1) - 1], [0.5], analytic=False)
    assert root == pytest.approx([np.tan(1)], rel=1e-12)


def test_every_crossing_of_two_curves_is_found():
    def gaps(z):
        x, y = np.moveaxis(z, -1, 0)
        return np.stack([x**2 + y**2 - 25, x * y - 12], axis=-1)

    found = np.round(find_all_roots(gaps, [False, False], varied=2), 9).tolist()
    assert found == [[-4, -3], [-3, -4], [3, 4], [4, 3]]
