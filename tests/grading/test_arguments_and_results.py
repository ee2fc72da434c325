"""Signatures and return values as people write them, and feedback that is true of them."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

import oracle

OLG, DEMANDS = "lecture.olg-demands", ["c_young", "c_old"]
BLACK_SCHOLES, SOLOW = "bootcamp.black-scholes", "bootcamp.exercise-1.3-2"


def demands(w, R, beta):
    return w / (1 + beta), beta * R * w / (1 + beta)


def call(S, K, r, sigma, T):
    d1 = (math.log(S / K) + (r + sigma**2 / 2) * T) / (sigma * math.sqrt(T))
    return S * ndtr(d1) - K * math.exp(-r * T) * ndtr(d1 - sigma * math.sqrt(T))


def put(S, K, r, sigma, T):
    return call(S, K, r, sigma, T) - S + K * math.exp(-r * T)


def steady(A, alpha, s, n, delta):
    return (s * A / (n + delta)) ** (1 / (1 - alpha))


@pytest.mark.parametrize(
    ("function", "told"),
    [
        (lambda spot, strike, rate, life, vol: call(spot, strike, rate, vol, life), "life as T"),
        (lambda a, b, c, d, e: call(e, c, a, b, d), "a as r"),
        (lambda X, S0, T, r, v: call(S0, X, r, v, T), "X as K"),
        (lambda exercise_price, spot, r, sigma, T: call(spot, exercise_price, r, sigma, T), "as K"),
        (lambda S, K, T, r, q=0, vol=0.2: call(S * math.exp(-q * T), K, r, vol, T), "vol as sigma"),
    ],
)
def test_unfamiliar_names_get_the_reading_that_works(graded, function, told):
    result = graded(BLACK_SCHOLES, function, outputs="call", examples=10)
    assert result.score == 1 and told in result.message


def test_names_that_say_what_they_are_are_not_exchanged_to_mend_a_slip(graded):
    def price(strike, share_price, r, sigma, T):
        return call(share_price, strike, sigma, r, T) if r > 0 else 0

    def muddled(T, r, sigma, share_price, strike):
        return call(strike, share_price, r, sigma, T)

    for function in (price, muddled):
        assert graded(BLACK_SCHOLES, function, outputs="call", examples=10).status == "wrong"


def test_a_mistake_is_named_under_the_reading_that_the_names_ask_for(graded):
    def olg(discount_factor, wage, gross_return):
        return demands(wage, 1, discount_factor)

    result = graded(OLG, olg, outputs=DEMANDS, examples=10)
    assert result.score == 0.5 and "no return" in result.mistake and "wage as w" in result.message


def test_a_wrong_formula_in_the_documented_order_is_simply_wrong(graded):
    result = graded(OLG, lambda x, y, z: (x + 1, y + z), outputs=DEMANDS, examples=10)
    assert result.status == "wrong" and result.counterexample


def test_a_reading_that_never_ends_is_given_up(graded, monkeypatch):
    monkeypatch.setattr("oracle.grading.trials._SCREENING_SECONDS", 0.1)

    def olg(x, y, z):
        while z >= 1:
            pass
        return x, y

    assert graded(OLG, olg, outputs=DEMANDS, examples=10).status == "wrong"


class Household:
    def __init__(self, w, R, beta):
        self.wage = w


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (Household, "is a class"),
        (lambda parameters: demands(**parameters), "it takes (parameters)"),
        (lambda w, R, beta, age: demands(w, R, beta)[age], "it takes (w, R, beta, age)"),
        (lambda beta, net, w: demands(w, 1 + net, 2 * beta), "(beta, net, w)"),
    ],
)
def test_a_signature_that_no_reading_fits_is_an_error(graded, function, words):
    result = graded(OLG, function, outputs=DEMANDS, examples=10)
    assert (result.status, result.counterexample) == ("error", None)
    assert words in result.message and f"def {result.name}(w, R, beta)" in result.message


@pytest.mark.parametrize(
    "function",
    [
        lambda s, n, delta, alpha: steady(2, alpha, s, n, delta),
        lambda share, saved, growth, wear: steady(2, share, saved, growth, wear),
        lambda s, n, delta, alpha, tfp=1: steady(tfp, alpha, s, n, delta),
        lambda s, n, delta, alpha, tolerance=1e-9: steady(2, alpha, s, n, delta) + tolerance,
        lambda **given: steady(**given),
    ],
)
def test_a_fixed_parameter_may_be_left_out(graded, function):
    options = {"outputs": "k_star_usual", "parameters": {"A": 2}, "examples": 10}
    assert graded(SOLOW, function, **options).score == 1


@pytest.mark.parametrize(
    ("wrap", "score"),
    [
        (lambda k: {"k_ss": k, "y_ss": 1}, 1),
        (lambda k: {"y_star": 1, "k_ss": k}, 1),
        (lambda k: {"capital": k, "output": 1}, 1),
        (lambda k: {"k_star_printed": k}, 0),
        (lambda k: (k, 1), 1),
        (lambda k: (1, k), 1),
        (lambda k: (k, 12, "converged", [1, 2]), 1),
        (lambda k: (1, 2, k), 0),
    ],
)
def test_one_output_is_found_among_others(graded, wrap, score):
    def solve(A, alpha, s, n, delta):
        return wrap(steady(A, alpha, s, n, delta))

    assert graded(SOLOW, solve, outputs="k_star_usual", examples=10).score == score


def test_an_estimate_may_be_followed_by_its_error_and_interval(graded):
    def estimate(S0, K, r, sigma, T, n_paths):
        return call(S0, K, r, sigma, T), 0.1, (1, 2)

    assert graded("bootcamp.monte-carlo-call", estimate).score == 1


def test_a_spurious_root_is_no_extra_value(graded):
    case = "bootcamp.intermediate-value-quartic"
    [root] = oracle.answer(case).roots
    assert graded(case, lambda: [root, 0.5], outputs="roots").score == 0
    assert graded(case, lambda: ([root], {"steps": 31}), outputs="roots").score == 1


@pytest.fixture
def pd():
    return pytest.importorskip("pandas")


@pytest.mark.parametrize(
    "wrap",
    [
        lambda pd, x, y: pd.Series([x, y]),
        lambda pd, x, y: pd.Series({"c_old": y, "c_young": x}),
        lambda pd, x, y: pd.DataFrame({"c_old": [y], "c_young": [x]}),
        lambda pd, x, y: pd.DataFrame({"amount": {"c_old": y, "c_young": x}}),
        lambda pd, x, y: pd.DataFrame({"amount": [x, y]}),
        lambda pd, x, y: (pd.Series([x]), pd.DataFrame([[y]])),
        lambda pd, x, y: pd.Series([x, y], index=[1, 2], dtype="Float64"),
    ],
)
def test_numbers_may_come_in_pandas(graded, pd, wrap):
    def olg(w, R, beta):
        return wrap(pd, *demands(w, R, beta))

    assert graded(OLG, olg, outputs=DEMANDS, examples=3).score == 1


def test_one_number_may_be_a_table_of_one_cell(graded, pd):
    def price(S, K, r, sigma, T):
        return pd.DataFrame({"price": [put(S, K, r, sigma, T)]})

    assert graded(BLACK_SCHOLES, price, outputs="put", examples=3).score == 1


def test_a_table_is_one_matrix_or_a_column_for_each_output(graded, pd):
    def inverse(matrix):
        return pd.DataFrame(np.linalg.inv(matrix), index=["x", "y"], columns=["x", "y"])

    def plan(**p):
        right = oracle.answer("lecture.finite-horizon-euler", **p)
        return pd.DataFrame({"lambda_": right.lambda_, "c": right.c})

    assert graded("bootcamp.inverse-2x2", inverse, outputs="inverse", examples=3).score == 1
    options = {"outputs": ["c", "lambda_"], "examples": 2}
    assert graded("lecture.finite-horizon-euler", plan, **options).score == 1


@pytest.mark.parametrize(
    "wrap",
    [
        lambda pd, k, x: pd.Series(x, index=k),
        lambda pd, k, x: pd.DataFrame({"k": k, "policy": x}),
        lambda pd, k, x: pd.DataFrame({"k": k, "following": x}),
        lambda pd, k, x: pd.DataFrame({"V": k, "policy": x}, index=k),
        lambda pd, k, x: (pd.Series(k), pd.Series(x)),
    ],
)
def test_a_function_may_be_a_series_on_its_grid(graded, pd, wrap):
    def solve(alpha, beta, A):
        k = np.geomspace(0.01, 9, 1200)
        return wrap(pd, k, alpha * beta * A * k**alpha)

    assert graded("bootcamp.brock-mirman-grid", solve, outputs="policy", examples=2).score == 1


def test_a_property_is_tested_on_the_students_own_values(graded):
    def feasible(a, b, p, q, m):
        x = 1.09 * a / (a + b) * m / p
        return x, (m - p * x) / q

    narrow = {"a": [1.5, 2], "b": [0.3, 0.5]}
    options = {"outputs": ["x", "y"], "parameters": narrow, "rtol": 0.1, "examples": 10}
    result = graded("bootcamp.theorem-2.2.1", feasible, **options)
    assert result.score == 0.5 and "is feasible" not in result.message


def test_a_near_miss_names_no_property(graded):
    result = graded(OLG, lambda *p: 1.002 * np.array(demands(*p)), outputs=DEMANDS, examples=10)
    assert "near miss" in result.message and "property" not in result.message


def test_a_wide_gap_in_a_small_value_is_no_near_miss(graded):
    result = graded(BLACK_SCHOLES, lambda *p: call(*p) + 0.005, outputs="call")
    assert result.status == "wrong" and "under 1%" not in result.message
