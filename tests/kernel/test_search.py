"""Roots that lie beside a pole, where no float leaves a small residual."""

import numpy as np
import pytest

from oracle.errors import SolverError
from oracle.kernel.search import find_root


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
