"""Fairness and feedback, through `oracle.check`."""

import collections
import dataclasses
import math
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy.special import ndtr

import oracle
from oracle.case import Array, Output, array
from oracle.families import Reference

OLG, DEMANDS = "lecture.olg-demands", ["c_young", "c_old"]


def demands(w, R, beta):
    return w / (1 + beta), beta * R * w / (1 + beta)


def call(S, K, r, sigma, T):
    d1 = (math.log(S / K) + (r + sigma**2 / 2) * T) / (sigma * math.sqrt(T))
    return S * ndtr(d1) - K * math.exp(-r * T) * ndtr(d1 - sigma * math.sqrt(T))


def failure(function, case=OLG, outputs=DEMANDS, **options):
    with pytest.raises(AssertionError) as caught:
        oracle.check(case, function, outputs=outputs, **options)
    return caught.value.result


@dataclasses.dataclass
class Plan:
    c_old: float
    c_young: float


WAYS_TO_RETURN = {
    "list": lambda x, y: [x, y],
    "column": lambda x, y: np.array([[x], [y]]),
    "row": lambda x, y: np.array([[x, y]]),
    "one-entry arrays": lambda x, y: (np.array([x]), np.array(y)),
    "single precision": lambda x, y: np.float32([x, y]),
    "sympy": lambda x, y: sp.Matrix([sp.Rational(x), sp.Float(y)]),
    "fraction and decimal": lambda x, y: (Fraction(x), Decimal(y)),
    "complex": lambda x, y: (x + 0j, y),
    "dict in another order": lambda x, y: {"c_old": y, "c_young": x, "note": "done"},
    "dict of symbols": lambda x, y: {sp.Symbol("c_old"): y, sp.Symbol("c_young"): x},
    "dataclass": lambda x, y: Plan(y, x),
    "own field names": collections.namedtuple("Pair", "c1 c2"),
    "generator": lambda x, y: (value for value in (x, y)),
}


@pytest.mark.parametrize("wrap", WAYS_TO_RETURN.values(), ids=WAYS_TO_RETURN)
def test_any_ordinary_way_to_return_numbers_counts(wrap):
    checked = oracle.check(OLG, lambda w, R, beta: wrap(*demands(w, R, beta)), outputs=DEMANDS)
    assert checked.result.score == 1


def test_all_outputs_may_be_returned_where_one_is_asked_for():
    def both(S, K, r, sigma, T):
        return call(S, K, r, sigma, T), call(S, K, r, sigma, T) - S + K * math.exp(-r * T)

    assert oracle.check("bootcamp.black-scholes", both, outputs="put").result.score == 1


def test_half_renamed_arguments_get_the_better_reading():
    for function in (
        lambda beta, wage, gross: demands(wage, gross, beta),
        lambda R, gross, discount: demands(R, gross, discount),
    ):
        assert oracle.check(OLG, function, outputs=DEMANDS).result.score == 1


def test_warnings_and_prints_cost_nothing(capsys):
    def noisy(w, R, beta):
        print("working")
        warnings.warn("careful", stacklevel=1)
        return demands(w, R, beta)

    oracle.check(OLG, noisy, outputs=DEMANDS)
    assert capsys.readouterr().out == ""


def test_worthless_call_through_parity_passes():
    def through_parity(S, K, r, sigma, T):
        put = call(K * math.exp(-r * T), S, 0, sigma, T)
        return put + S - K * math.exp(-r * T)

    far = {"S": 100, "K": [150, 400], "sigma": 0.1, "T": 0.5}
    checked = oracle.check("bootcamp.black-scholes", through_parity, outputs="call", parameters=far)
    assert checked.result.score == 1


def test_wrong_answer_gets_a_round_input_its_mistake_and_a_broken_property():
    result = failure(lambda w, R, beta: demands(w, 1, beta))
    assert result.counterexample == {"w": 1, "R": 2, "beta": 0.5}
    assert "no return" in result.mistake
    assert "income is spent" in result.message
    assert result.score == 0.5


def test_counterexample_stays_where_the_error_is():
    def wrong_for_the_rich(w, R, beta):
        return demands(w if w < 6.5 else 6.5, R, beta)

    result = failure(wrong_for_the_rich)
    assert result.counterexample == {"w": 10, "R": 1, "beta": 0.5}
    assert result.mistake.endswith("a factor that depends only on w (the wage when young).")


def test_near_miss_is_called_one_with_the_tolerance():
    def rounded(w, R, beta):
        return np.round(demands(w, R, beta), 4)

    message = failure(rounded, rtol=1e-6).message
    assert "near miss" in message and "1e-06" in message
    assert oracle.check(OLG, rounded, outputs=DEMANDS, atol=1e-4).result.score == 1
    assert "near miss" not in failure(lambda w, R, beta: (w, w)).message


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        (None, "returned None"),
        ((math.nan, 1), "c_young is NaN"),
        ((1, 2, 3), "wrong shape"),
        (1.0, "wrong shape"),
        ((math.inf, 1), "c_young is inf"),
        ({"c_young": 1}, "c_old is missing"),
        ((object(), 1), "an object of type object"),
    ],
)
def test_each_unusable_answer_has_its_own_message(returned, words):
    result = failure(lambda w, R, beta: returned)
    assert (result.status, result.score) == ("wrong", 0)
    assert words in result.message


def test_exception_is_shown_at_an_input_that_raises_it():
    result = failure(lambda w, R, beta: demands(w, R, beta) if R > 1 else math.log(-1))
    assert result.status == "error" and "ValueError" in result.message
    assert result.counterexample["R"] <= 1


def test_wrong_signature_is_explained():
    assert "it must take (w, R, beta)" in failure(lambda w: w).message


def test_typed_answer_may_stand_for_the_function():
    assert oracle.check(OLG, "w/(1 + β)", outputs="c_young").result.score == 1
    assert failure("w/1 + beta", outputs="c_young").status == "wrong"


def test_bad_option_is_the_users_error():
    with pytest.raises(oracle.OracleError, match='Did you mean "c_old"'):
        oracle.check(OLG, demands, outputs="cold")


def test_results_display_as_html():
    assert "passed" in oracle.check(OLG, demands, outputs=DEMANDS)._repr_html_()


def test_fields_are_known_by_a_word_of_their_names():
    def olg(w, R, beta):
        return {"old": beta * w * R / (1 + beta), "young": w / (1 + beta), "workings": 0}

    assert oracle.check(OLG, olg, outputs=DEMANDS, examples=5)


def test_outputs_in_each_others_places_are_called_so():
    with pytest.raises(AssertionError, match="c_young and c_old have changed places"):
        oracle.check(OLG, lambda *p: demands(*p)[::-1], outputs=DEMANDS, examples=5)


def test_typed_answer_fails_at_round_numbers_too():
    with pytest.raises(AssertionError, match=r"at w=1, R=2, beta=0\.5 "):
        oracle.check(OLG, "beta w/(1 + beta)", outputs="c_old")


def test_vector_may_have_labels():
    x = array("x", [1, 2], draw=(1, 2))
    outputs = {"weights": Output("", kind=Array())}
    case = Reference("own.a", statement="", parameters=[x], outputs=outputs, function=np.sqrt)
    assert oracle.check(case, lambda x: {"bond": x[0] ** 0.5, "stock": x[1] ** 0.5}, examples=5)
