"""The exercises on roots, paths, arrays and control, as an instructor and students meet them."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import oracle
from oracle.verification.verify import verify

N = norm.cdf


def call(S, K, r, sigma, T, carry=None):
    carry = r if carry is None else carry
    d1 = (np.log(S / K) + (carry + sigma**2 / 2) * T) / (sigma * np.sqrt(T))
    return np.exp(-r * T) * (S * np.exp(carry * T) * N(d1) - K * N(d1 - sigma * np.sqrt(T)))


def implied(S, K, r, T, C):
    return brentq(lambda sigma: call(S, K, r, sigma, T) - C, 1e-6, 10)


def implied_by_rule_of_thumb(S, K, r, T, C):
    return np.sqrt(2 * np.pi / T) * C / S


def barrier_below_the_strike(S, K, H, r, sigma, T):
    image = (H / S) ** (2 * r / sigma**2 - 1) * call(H**2 / S, K, r, sigma, T)
    return call(S, K, r, sigma, T) - image


def barrier(S, K, H, r, sigma, T):
    if H <= K:
        return barrier_below_the_strike(S, K, H, r, sigma, T)
    s, lam = sigma * np.sqrt(T), r / sigma**2 + 0.5
    x, y, cash = np.log(S / H) / s + lam * s, np.log(H / S) / s + lam * s, K * np.exp(-r * T)
    image = S * (H / S) ** (2 * lam) * N(y) - cash * (H / S) ** (2 * lam - 2) * N(y - s)
    return S * N(x) - cash * N(x - s) - image


def asian(S, K, r, sigma, T):
    return call(S, K, r, sigma / np.sqrt(3), T, carry=(r - sigma**2 / 6) / 2)


def asian_with_the_shares_drift(S, K, r, sigma, T):
    return call(S, K, r, sigma / np.sqrt(3), T)


def bond(kappa, theta, sigma, r0, T):
    B = (1 - np.exp(-kappa * T)) / kappa
    A = (theta - sigma**2 / (2 * kappa**2)) * (B - T) - sigma**2 * B**2 / (4 * kappa)
    return np.exp(A - B * r0)


def bond_at_the_mean_rate(kappa, theta, sigma, r0, T):
    return bond(kappa, theta, 0, r0, T)


def portfolio(mu, Sigma, target):
    A = np.array([mu, np.ones(len(mu))])
    directions = np.linalg.solve(Sigma, A.T)
    w = directions @ np.linalg.solve(A @ directions, [target, 1])
    return w, w @ Sigma @ w


def safest_portfolio(mu, Sigma, target):
    w = np.linalg.solve(Sigma, np.ones(len(mu)))
    return w / w.sum(), 1 / w.sum()


def normal_equations(X, y):
    return np.linalg.inv(X.T @ X) @ X.T @ y


def one_column_at_a_time(X, y):
    return X.T @ y / (X**2).sum(axis=0)


def extraction(r, eta, S0):
    return r * S0 / eta


def extraction_of_the_interest(r, eta, S0):
    return r * S0


EXERCISES = {
    "implied-volatility": ([0.2411169], implied, implied_by_rule_of_thumb),
    "down-and-out": ([8.665472], barrier, barrier_below_the_strike),
    "geometric-asian": ([5.546819], asian, asian_with_the_shares_drift),
    "vasicek-bond": ([0.8094291], bond, bond_at_the_mean_rate),
    "markowitz": ([0.226565, 0.353511, 0.419924, 0.04582497], portfolio, safest_portfolio),
    "least-squares": ([-0.142857, 1.142857], normal_equations, one_column_at_a_time),
    "hotelling": ([10], extraction, extraction_of_the_interest),
}


@pytest.fixture(params=EXERCISES)
def exercise(request, root):
    [case] = oracle.cases(f"first-year.{request.param}", packs=[root / "examples" / "first_year"])
    return case, *EXERCISES[request.param]


def test_it_gives_the_known_values_and_verifies(exercise):
    case, values, *_ = exercise
    assert np.hstack(list(oracle.answer(case).values())) == pytest.approx(values, abs=1e-6)
    result = verify(case, trials=4)
    assert (result.failures, result.notes) == ([], [])


def test_a_right_solution_passes_and_a_wrong_one_fails(exercise):
    case, _, right, wrong = exercise
    oracle.check(case, right, examples=20)
    with pytest.raises(AssertionError):
        oracle.check(case, wrong, examples=20)
