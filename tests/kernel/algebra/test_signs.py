"""A sign is claimed only where it holds at every point of an interval, its included end too."""

import sympy as sp

from oracle.kernel.algebra.signs import Signs

share, other = sp.symbols("share other", real=True)


def test_a_formula_that_vanishes_at_an_included_end_has_no_sign():
    for end, vanishing, positive in [(0, share, 1 - share), (1, 1 - share, share)]:
        signs = Signs({share: (0, 1)}, ends={share: end})
        assert (signs.of(vanishing), signs.of(positive)) == (None, 1)


def test_a_root_is_added_to_the_sign_of_the_other_terms():
    signs = Signs({share: (0, 1)})
    assert signs.of(1 - share + sp.sqrt(other)) == 1
    assert signs.of(1 - share - sp.sqrt(other)) is None


def test_trial_points_keep_to_assumptions_and_intervals():
    n, x = sp.Symbol("n", integer=True, positive=True), sp.Symbol("x", positive=True)
    assert Signs({n: (0, sp.oo)}).of(n - sp.Rational(9, 10)) == 1
    assert Signs({x: (-5, 5)}).of(x + 1) == 1
    assert [Signs({x: (0, 1)}).of(x - k) for k in (1, sp.Rational(999, 1000))] == [-1, None]
