"""An instructor states only a payoff or a contract, and gets a verified key."""

import math

import pytest
import sympy as sp
from sympy import Max, Piecewise, sqrt

import oracle
from oracle.case import array, integer, positive
from oracle.errors import DeclarationError, DomainError
from oracle.families.pricing import (
    S_T,
    Asset,
    ContingentClaim,
    Forward,
    K,
    S,
    StaticReplication,
    T,
    Tree,
    r,
    sigma,
)
from oracle.verification.verify import verify

L = positive("L", 110, draw=(0.8 * S, 1.5 * S))
n = integer("n", 4, minimum=1, draw=(1, 6))
CALL = Max(S_T - K, 0)


def claim(payoff, **rest):
    return ContingentClaim("own.claim", statement="Price it.", payoff=payoff, **rest)


def assert_verified(case):
    result = verify(case, 0, 5)
    assert (result.failures, result.warnings) == ([], [])


@pytest.mark.parametrize(
    "payoff",
    [Max(S_T**2 - K, 0), Piecewise((S_T - L, S_T > K), (0, True)), CALL - Max(S_T - L, 0)],
    ids=["power", "gap", "spread"],
)
@pytest.mark.parametrize(
    "model",
    [{"outputs": ["price", "delta"]}, {"market": Tree(S, 1.2, 0.8, r, n), "american": True}],
    ids=["black-scholes", "tree"],
)
def test_a_new_payoff_is_verified(payoff, model):
    assert_verified(claim(payoff, **model))


@pytest.mark.parametrize("payoff", [sqrt(CALL), Max((S_T - K) * (L - S_T), 0)], ids=str)
def test_a_payoff_with_no_closed_form_is_verified_and_marked(payoff):
    case = claim(payoff, outputs=["price", "gamma"])
    assert_verified(case)
    assert not case.closed_form


def test_a_gap_option_can_be_worth_less_than_nothing():
    gap = claim(Piecewise((S_T - L, S_T > K), (0, True)))
    price = oracle.answer(gap, S=50, K=50, L=57, r=0.09, sigma=0.2, T=0.5).price
    assert price == pytest.approx(-0.0053, abs=5e-5)


def test_a_final_price_equal_to_the_strike_counts_as_equal():
    digital = Piecewise((1, sp.Eq(S_T, K)), (0, True))
    case = claim(digital, market=Tree(S, sp.Rational(11, 10), sp.Rational(9, 10), 0, n))
    assert oracle.answer(case, S=100, K=98.01, n=4).price == pytest.approx(6 / 16)


def test_a_namesake_in_sympys_cache_does_not_replace_a_parameter():
    Max(S_T**3 - positive("K", 5, draw=(1, 9)), 0)
    case = ContingentClaim("own.cubed", statement="Price it.", payoff=Max(S_T**3 - K, 0))
    assert case.specs["K"] is K.spec


def test_a_tree_with_an_arbitrage_has_no_answer():
    with pytest.raises(DomainError, match="arbitrage"):
        oracle.answer(claim(CALL, market=Tree(S, 1.2, 0.8, r, n)), r=0.2)


@pytest.mark.parametrize(
    ("payoff", "rest", "cause"),
    [
        (Max(S - K, 0), {}, "The final price is S_T"),
        (Max(sp.Symbol("x") - K, 0), {}, "uses x"),
        ("max(S_T - K, 0)", {}, "must be a SymPy formula"),
        (CALL, {"american": True}, "needs a Tree"),
        (CALL, {"outputs": ["price", "detla"]}, 'Did you mean "delta"'),
        (CALL, {"parameters": [S, K, r, T]}, f"uses {sigma}"),
    ],
)
def test_a_slip_in_the_declaration_is_named(payoff, rest, cause):
    with pytest.raises(DeclarationError, match=cause):
        claim(payoff, **rest)


def test_a_forward_with_storage_and_dividends_is_verified():
    dates = array("dates", [0.25, 2.0], draw=(0.1, 3))
    case = Forward(
        "own.forward",
        statement="Price it.",
        spot=S,
        rate=r,
        delivery=T,
        storage=2,
        dividend_times=dates,
        dividends=1,
    )
    assert_verified(case)
    # The second dividend comes after delivery, and goes to the buyer.
    expected = 102 * math.exp(0.1) - math.exp(0.075)
    assert oracle.answer(case, S=100, r=0.1, T=1).forward == pytest.approx(expected)


def test_a_straddle_is_copied_only_by_assets_that_span_it():
    quote = positive("quote", 14, draw=(5, 20))
    assets = {"share": Asset(S, S_T), "bond": Asset(sp.exp(-r * T), 1)}

    def straddle(assets):
        return StaticReplication(
            "own.straddle", statement="Price it.", payoff=abs(S_T - K), assets=assets
        )

    case = straddle(assets | {"call": Asset(quote, CALL)})
    assert verify(case, 0, 5).passed
    assert oracle.answer(case, S=100, K=90, r=0).price == pytest.approx(2 * 14 - 100 + 90)
    with pytest.raises(DeclarationError, match="no portfolio copies"):
        oracle.answer(straddle(assets))
