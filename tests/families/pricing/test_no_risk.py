"""With no time left or no volatility, a lognormal claim is worth its certain payoff."""

import math

import numpy as np
import pytest
import sympy as sp

import oracle
from oracle.errors import DomainError
from oracle.families.pricing import S_T, ContingentClaim, Market
from oracle.grading.assignment import problem_from
from oracle.grading.key import ProblemKey
from oracle.grading.typed import grade_typed
from oracle.solvers import black_scholes_formula, black_scholes_quadrature

MEASURES = ["price", "delta", "gamma", "theta", "vega", "rho", "lambda"]


@pytest.mark.parametrize(
    ("edge", "call", "put"),
    [
        ({"T": 0, "S": 110}, 10, 0),
        ({"T": 0, "S": 90}, 0, 10),
        ({"T": 0, "S": 100}, 0, 0),
        ({"T": 0, "sigma": 0, "S": 90}, 0, 10),
        ({"sigma": 0, "S": 98}, 98 - 100 * math.exp(-0.05), 0),
        ({"sigma": 0, "S": 90}, 0, 100 * math.exp(-0.05) - 90),
        ({"sigma": 0, "S": 100, "r": 0}, 0, 0),
    ],
)
def test_prices(edge, call, put):
    found = oracle.answer("bootcamp.black-scholes", **{"K": 100, "r": 0.05, "T": 1} | edge)
    assert [found.call, found.put] == pytest.approx([call, put])


def test_array_may_hold_the_edge():
    found = oracle.answer("bootcamp.black-scholes", S=100, K=100, r=0.05, sigma=0.2, T=[0, 1])
    assert found.call == pytest.approx([0, 10.450583572])


@pytest.mark.parametrize("name", ["T", "sigma"])
@pytest.mark.parametrize("spot", [80, 120])
def test_greeks_off_the_strike_are_their_limits(name, spot):
    edge, near = (
        oracle.answer("bootcamp.greeks-dividend", S=spot, **{name: x}) for x in (0, 1e-10)
    )
    assert dict(edge) == pytest.approx(dict(near), abs=1e-6)


@pytest.mark.parametrize("edge", [{"T": 0}, {"sigma": 0, "r": 0}, {"T": [1, 0]}])
def test_greeks_on_the_strike_are_refused(edge):
    with pytest.raises(DomainError, match=r"no delta here.*kink"):
        oracle.answer("bootcamp.greeks", S=100, K=100, **edge)


def test_negative_time_and_a_tree_with_no_time_are_still_refused():
    with pytest.raises(DomainError, match=r"outside \[0, inf\)"):
        oracle.answer("bootcamp.black-scholes", T=-1)
    with pytest.raises(DomainError, match=r"outside \(0, inf\)"):
        oracle.answer("bootcamp.binomial-convergence", T=0)


def test_own_payoff_with_no_closed_form():
    case = ContingentClaim("own.log", statement="", payoff=sp.log(1 + S_T), outputs=MEASURES[:2])
    assert dict(oracle.answer(case, S=3, T=0)) == pytest.approx(
        {"price": math.log(4), "delta": 0.25}
    )


@pytest.mark.parametrize("market", [Market(12, 0.05, 0.3, 0, 0.02), Market(12, 0.05, 0, 2, 0.02)])
def test_both_solvers_meet_the_limit_for_a_curved_payoff(market):
    payoff, kinks = lambda x: np.maximum(x**2 - 100, 0), [lambda x: x**2 - 100]
    near = market._replace(volatility=market.volatility or 1e-9, maturity=market.maturity or 1e-12)
    numeric = black_scholes_quadrature(payoff, market, kinks)
    for measure in MEASURES:
        exact, limit = (
            float(black_scholes_formula(sp.Max(S_T**2 - 100, 0), S_T, x, measure))
            for x in (market, near)
        )
        assert [exact, numeric[measure]] == pytest.approx([limit, limit], abs=1e-5), measure


def test_both_solvers_give_the_price_on_a_kink_and_refuse_its_slope():
    market, call = Market(100, 0.05, 0.2, 0), sp.Max(S_T - 100, 0)
    numeric = black_scholes_quadrature(
        lambda x: np.maximum(x - 100, 0), market, [lambda x: x - 100]
    )
    for find in (numeric.__getitem__, lambda x: black_scholes_formula(call, S_T, market, x)):
        assert find("price") == find("vega") == 0
        with pytest.raises(DomainError, match="no gamma here"):
            find("gamma")


def test_typed_textbook_formula_is_right_though_it_divides_by_zero_there():
    [case] = oracle.cases("bootcamp.black-scholes")
    key = ProblemKey(problem_from(case, {"variable": "q", "outputs": ["call"], "examples": 8}))
    assert grade_typed(key, "S N(d1) - K exp(-r T) N(d2)").status == "passed"
