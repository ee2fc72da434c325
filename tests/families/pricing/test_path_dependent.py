import pytest
from sympy import Heaviside, Max, Piecewise

import oracle
from oracle.case import positive
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError, DomainError
from oracle.families import pricing
from oracle.families.pricing import S_T, K, S, S_geometric, S_max, S_min, T, q, r, sigma

H = positive("H", 120, draw=(50, 150))
CALL = Max(S_T - K, 0)


def claim(payoff, **fields):
    market = pricing.Market(S, r, sigma, T, q)
    return pricing.ContingentClaim(
        "test.path", statement="", payoff=payoff, market=market, **fields
    )


@pytest.mark.parametrize(
    ("payoff", "has_formula"),
    [
        (CALL * Heaviside(H - S_max), True),
        (Piecewise((2, S_min <= 0.9 * S), (Max(K - S_T, 0), True)), True),
        (Max(K - S_geometric, 0), True),
        (Max(S_max - H, 0), False),
        (Max(S_T - S_geometric, 0), False),
        (Piecewise((CALL, S_max < H), (1, S_max < 1.2 * H), (0, True)), False),
    ],
)
def test_the_routes_agree(payoff, has_formula):
    case = claim(payoff)
    check = evaluation(case).numeric(case.inputs({}))
    assert oracle.answer(case).price == pytest.approx(check.price, rel=1e-9)
    assert case.closed_form == has_formula


def test_a_lookback_has_the_price_of_the_known_formula():
    answer = oracle.answer(claim(S_max - S_T), S=50, r=0.1, q=0, sigma=0.4, T=0.25)
    assert answer.price == pytest.approx(7.79, abs=0.005)


def test_a_barrier_that_is_passed_already_has_been_touched():
    out, plain = claim(CALL * Heaviside(S_min - H)), claim(CALL)
    assert oracle.answer(out).price == 0
    knocked_in = oracle.answer(claim(CALL * Heaviside(H - S_min))).price
    assert knocked_in == pytest.approx(oracle.answer(plain).price)


def test_what_cannot_be_priced_is_refused():
    with pytest.raises(DeclarationError, match="one of S_min"):
        claim(S_max - S_min)
    with pytest.raises(DeclarationError, match="European"):
        claim(S_max, american=True)
    with pytest.raises(DomainError, match="sigma"):
        oracle.answer(claim(S_max), sigma=0)
