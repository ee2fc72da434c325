import numpy as np
import pytest

from oracle.errors import DomainError
from oracle.solvers import advance_law, ar1_moments, stationary_law, stationary_laws


def test_transient_states_get_no_stationary_mass():
    law = stationary_law([[0.5, 0.25, 0.25], [0, 0.9, 0.1], [0, 0.3, 0.7]])
    assert law[0] == 0
    assert law[1:] == pytest.approx([0.75, 0.25])


def test_a_periodic_chain_has_a_stationary_law_that_it_never_reaches():
    assert stationary_law([[0, 1], [1, 0]]) == pytest.approx([0.5, 0.5])
    assert advance_law([1, 0], [[0, 1], [1, 0]], 101) == pytest.approx([0, 1])


def test_a_rare_state_keeps_its_digits():
    assert stationary_law([[1, 1e-20], [0.5, 0.5]])[1] == pytest.approx(2e-20, rel=1e-12, abs=0)


def test_several_closed_classes_have_no_single_law():
    assert len(stationary_laws(np.eye(3))) == 3
    with pytest.raises(DomainError, match="3 closed classes"):
        stationary_law(np.eye(3))


def test_a_matrix_whose_columns_sum_to_one_is_told_to_transpose():
    with pytest.raises(DomainError, match="transpose"):
        stationary_law([[0.9, 0.5], [0.1, 0.5]])


def test_ar1_moments_are_those_of_a_long_sample():
    from scipy.signal import lfilter

    sample = lfilter([1], [1, -0.7], np.random.default_rng(0).normal(0.3, 2.0, 400_000))
    moments = ar1_moments(0.7, 2.0, mu=0.3)
    assert moments.mean == pytest.approx(sample.mean(), abs=0.05)
    assert moments.variance == pytest.approx(sample.var(), rel=0.02)
    assert moments.autocorrelation == pytest.approx(
        np.corrcoef(sample[1:], sample[:-1])[0, 1], abs=0.01
    )


def test_a_unit_root_has_no_stationary_moments():
    with pytest.raises(DomainError, match="not stationary"):
        ar1_moments(1.0, 1.0)
