import numpy as np
import pytest

from oracle.errors import DomainError
from oracle.solvers.stochastic.finite import FiniteSpace, ProjectionSpace


@pytest.mark.parametrize("seed", range(5))
def test_averaging_over_atoms_is_projection_on_the_events(seed):
    rng = np.random.default_rng(seed)
    chances, x, known = rng.dirichlet(np.ones(7)), rng.normal(size=7), rng.integers(0, 2, (2, 7))
    grouped, projected = FiniteSpace(chances), ProjectionSpace(chances)
    assert grouped.given(x, *known) == pytest.approx(projected.given(x, *known))
    assert grouped.atoms(*known) == projected.atoms(*known)
    assert grouped.count_events(*known) == projected.count_events(*known)


def test_an_impossible_condition_is_refused():
    with pytest.raises(DomainError, match="positive probability"):
        FiniteSpace([1.0, 0.0]).given(np.array([1.0, 2.0]), np.array([0, 1]))
