import json

import numpy as np
import pytest

import oracle
from oracle.case import integer, positive
from oracle.case.values import to_json
from oracle.errors import DeclarationError
from oracle.families import PathSimulator
from oracle.solvers.stochastic import ItoProcess

BROWNIAN, GBM = "bootcamp.simulate-brownian", "bootcamp.simulate-gbm"


def from_normals(z, T):
    steps = np.sqrt(T / z.shape[1]) * z
    return np.hstack([np.zeros((len(z), 1)), steps.cumsum(axis=1)])


def brownian(T, n_steps, n_paths, rng):
    return from_normals(rng.standard_normal((n_paths, n_steps)), T)


def antithetic(T, n_steps, n_paths, rng):
    half = brownian(T, n_steps, n_paths // 2, rng)
    return np.vstack([half, -half])


def by_cholesky(T, n_steps, n_paths, rng):
    dates = np.linspace(0, T, n_steps + 1)[1:]
    later = rng.multivariate_normal(0 * dates, np.minimum.outer(dates, dates), n_paths)
    return np.insert(later, 0, 0, axis=1)


def with_global_generator(T, n_steps, n_paths):
    return from_normals(np.random.randn(n_paths, n_steps), T)


def in_columns(T, n_steps, n_paths, rng):
    return brownian(T, n_steps, n_paths, rng).T


def in_single_precision(T, n_steps, n_paths, rng):
    return brownian(T, n_steps, n_paths, rng).astype(np.float32)


def as_lists(T, n_steps, n_paths, rng):
    return brownian(T, n_steps, n_paths, rng).tolist()


def without_date_zero(T, n_steps, n_paths, rng):
    return brownian(T, n_steps, n_paths, rng)[:, 1:]


def with_dates(T, n_steps, n_paths, rng):
    return np.linspace(0, T, n_steps + 1), in_columns(T, n_steps, n_paths, rng)


def with_dates_by_name(T, n_steps, n_paths, rng):
    return dict(zip(("t", "W"), with_dates(T, n_steps, n_paths, rng), strict=True))


def failure(case, function, **options):
    with pytest.raises(AssertionError) as raised:
        oracle.check(case, function, **options)
    return raised.value.result


@pytest.mark.parametrize(
    "simulator",
    [
        antithetic,
        by_cholesky,
        with_global_generator,
        in_columns,
        in_single_precision,
        as_lists,
        without_date_zero,
        with_dates,
        with_dates_by_name,
    ],
)
def test_any_right_way_to_simulate_passes(simulator):
    assert oracle.check(BROWNIAN, simulator).result.status == "passed"


def test_code_that_ignores_rng_gets_the_same_feedback_each_time():
    def too_wide(T, n_steps, n_paths, rng):
        return 1.2 * with_global_generator(T, n_steps, n_paths)

    first, second = failure(BROWNIAN, too_wide), failure(BROWNIAN, too_wide)
    assert first.message == second.message
    assert "wrong variance" in first.message


@pytest.mark.parametrize(
    ("returned", "advice"),
    [
        (lambda paths: np.tile(paths[::5], (5, 1)), "copies"),
        (lambda paths: paths[:, :-1], "where shape (10000, 9) is expected"),
        (lambda paths: paths[:100], "has shape (100, 9)"),
        (lambda paths: paths[0, -1], "has one number"),
        (lambda paths: paths + np.inf, "finite"),
        (lambda paths: [], "finite"),
    ],
)
def test_paths_of_the_wrong_form_are_explained(returned, advice):
    def simulator(T, n_steps, n_paths, rng):
        return returned(brownian(T, n_steps, n_paths, rng))

    assert advice in failure(BROWNIAN, simulator).message


def test_a_missing_ito_term_and_an_euler_step_are_told_apart():
    def uncorrected(S0, mu, sigma, T, n_steps, n_paths, rng):
        dates = np.linspace(0, T, n_steps + 1)
        return S0 * np.exp(mu * dates + sigma * brownian(T, n_steps, n_paths, rng))

    def euler(S0, mu, sigma, T, n_steps, n_paths, rng):
        returns = mu * T / n_steps + sigma * np.diff(brownian(T, n_steps, n_paths, rng))
        return S0 * np.insert(1 + returns, 0, 1, axis=1).cumprod(axis=1)

    assert "logarithm drifts" in failure(GBM, uncorrected).mistake
    assert "Euler" in failure(GBM, euler).mistake


def test_the_limit_of_an_ito_sum_does_not_pass_for_the_sum():
    def left_sum(T, n_steps, n_paths, rng):
        W = brownian(T, n_steps, n_paths, rng)
        return (W[:, :-1] * np.diff(W)).sum(axis=1)

    def limit(T, n_steps, n_paths, rng):
        return (T * rng.standard_normal(n_paths) ** 2 - T) / 2

    oracle.check("bootcamp.simulate-ito-sum", left_sum)
    assert "shape of distribution" in failure("bootcamp.simulate-ito-sum", limit).message


def test_a_monte_carlo_price_passes_only_when_it_is_discounted():
    def payoff(S0, K, r, sigma, T, n_paths, rng):
        final = S0 * rng.lognormal((r - sigma**2 / 2) * T, sigma * np.sqrt(T), n_paths)
        return np.maximum(final - K, 0).mean()

    def price(S0, K, r, sigma, T, n_paths, rng):
        return np.exp(-r * T) * payoff(S0, K, r, sigma, T, n_paths, rng)

    def with_error(S0, K, r, sigma, T, n_paths, rng):
        return price(S0, K, r, sigma, T, n_paths, rng), 0.08

    oracle.check("bootcamp.monte-carlo-call", price)
    oracle.check("bootcamp.monte-carlo-call", with_error)
    assert "at maturity" in failure("bootcamp.monte-carlo-call", payoff).mistake


def test_the_key_is_the_law_of_one_step():
    paths = oracle.answer(GBM, mu=0.1, sigma=0.4, T=1, n_steps=4).paths
    law = json.loads(json.dumps(to_json(paths)))
    assert [law["intercept"], law["slope"], law["noise"]] == pytest.approx([0.005, 1, 0.2])


def test_a_process_whose_steps_differ_is_refused():
    T, n_paths = positive("T", 1, draw=(1, 2)), integer("n_paths", 1000, draw=[1000])
    case = PathSimulator(
        "test.growing-noise",
        statement="Simulate.",
        parameters=[T, n_paths],
        process=ItoProcess("X", diffusion=lambda t, X: t),
        horizon=T,
        n_steps=4,
    )
    with pytest.raises(DeclarationError, match="must not depend on the date"):
        oracle.answer(case)
