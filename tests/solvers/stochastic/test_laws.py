from dataclasses import replace

import numpy as np
import pytest

from oracle.solvers.stochastic.laws import AffinePaths, ChiSquares

WALK = AffinePaths(n_paths=10_000, n_steps=6, start=0.0, intercept=0.0, slope=1.0, noise=1.0)
SQUARES = ChiSquares(n_paths=400, weights=(-0.25, -0.25, -0.25, 0.75))


def walk_with(steps):
    return np.hstack([np.zeros((len(steps), 1)), steps.cumsum(axis=1)])


@pytest.fixture
def z():
    return np.random.default_rng(3).standard_normal((10_000, 6))


@pytest.mark.parametrize("law", [replace(WALK, n_paths=400), SQUARES], ids=["paths", "squares"])
def test_a_law_objects_to_repeated_pairs_of_its_own_draws_within_the_stated_risk(law):
    # Each draw twice over is the worst pairing, and a large risk is one that can be measured.
    rng, half = np.random.default_rng(0), replace(law, n_paths=200)
    samples = (np.repeat(half.draw(rng), 2, axis=0) for _ in range(400))
    assert sum(law.objection(sample, risk=0.2) is not None for sample in samples) <= 0.2 * 400


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda z: z + 0.1, "wrong mean"),
        (lambda z: 1.06 * z, "wrong variance"),
        (lambda z: np.sign(z), "not driven by normal"),
        (lambda z: np.repeat(z[:, :1], 6, axis=1), "depend on the past"),
        (lambda z: np.repeat(z[:1], 10_000, axis=0), "copies"),
    ],
    ids=["drift", "scale", "coin tosses", "one draw a path", "one path repeated"],
)
def test_each_fault_of_the_steps_is_named(z, change, complaint):
    assert WALK.objection(walk_with(z)) is None
    assert complaint in WALK.objection(walk_with(change(z)))


def test_right_values_at_each_date_do_not_make_a_path(z):
    unconnected = np.hstack([np.zeros((10_000, 1)), z * np.sqrt(np.arange(1, 7))])
    assert WALK.objection(unconnected)


def test_paths_must_begin_at_the_start(z):
    assert "begin" in WALK.objection(walk_with(z) + 0.01)


def test_a_matching_mean_and_variance_are_not_enough(z):
    law = replace(SQUARES, n_paths=10_000)
    assert "shape" in law.objection(z[:, 0] * np.sqrt(law.variance))


def test_a_law_of_paths_is_shown_by_the_moments_of_its_last_value():
    growth = replace(WALK, start=2.0, intercept=-0.125, noise=0.5, logarithm=True)
    assert growth.shown(3) == f"paths that end with mean 2 and variance {4 * np.expm1(1.5):.3g}"
