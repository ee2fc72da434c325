"""The built-in answers keep nine digits far from the range in which students are graded."""

import mpmath
import numpy as np
import pytest

import oracle
from oracle.errors import DomainError
from oracle.kernel.precision import digits

CORNERS = [
    {"S": 100.0, "K": 1000.0, "r": 0.05, "sigma": 0.2, "T": 1.0},
    {"S": 100.0, "K": 100.0, "r": 0.05, "sigma": 0.2, "T": 1e-6},
    {"S": 100.0, "K": 100.001, "r": -0.03, "sigma": 0.001, "T": 1e-6},
    {"S": 100.0, "K": 94.0, "r": -0.05, "sigma": 0.001, "T": 1.0},
    {"S": 100.0, "K": 0.001, "r": 0.0, "sigma": 3.0, "T": 30.0},
]


def textbook(S, K, r, sigma, T, sign):
    spread, strike = sigma * mpmath.sqrt(T), K * mpmath.exp(-r * T)
    d1 = mpmath.log(S / strike) / spread + spread / 2
    return sign * (S * mpmath.ncdf(sign * d1) - strike * mpmath.ncdf(sign * (d1 - spread)))


@digits(120)
def truth(corner):
    point = [mpmath.mpf(repr(x)) for x in corner.values()]
    found = {}
    for name, sign in (("call", 1), ("put", -1)):

        def derivative(*orders, sign=sign):
            return float(mpmath.diff(lambda *x: textbook(*x, sign), point, orders))

        found[name] = derivative(0, 0, 0, 0, 0)
        found[f"delta_{name}"] = derivative(1, 0, 0, 0, 0)
        found[f"rho_{name}"] = derivative(0, 0, 1, 0, 0)
        found[f"theta_{name}"] = -derivative(0, 0, 0, 0, 1)
    return found


def prices_and_greeks(inputs):
    prices = oracle.answer("bootcamp.black-scholes", **inputs)
    return prices | oracle.answer("bootcamp.greeks", **inputs)


def test_prices_and_greeks_keep_nine_digits_alone_and_in_arrays():
    together = prices_and_greeks({name: [x[name] for x in CORNERS] for name in CORNERS[0]})
    assert together.call[0] < 1e-27
    for k, corner in enumerate(CORNERS):
        alone = prices_and_greeks(corner)
        for name, value in truth(corner).items():
            assert [alone[name], together[name][k]] == pytest.approx([value] * 2, rel=1e-9, abs=0)


def test_a_long_tree_comes_close_to_its_limit():
    a = oracle.answer("bootcamp.binomial-convergence", n_large=20_000)
    assert a.call_large == pytest.approx(a.call_limit, abs=2e-4)
    assert a.call_large != a.call_limit


def test_a_tiny_step_keeps_its_probability():
    q = oracle.answer("bootcamp.crr-calibration", r=0.05, sigma=0.2, dt=1e-16).q
    assert q - 0.5 == pytest.approx((0.05 - 0.02) * 1e-8 / 0.4, rel=1e-6)


def test_one_arbitrage_in_an_array_is_refused():
    with pytest.raises(DomainError, match=r"r=0\.3"):
        oracle.answer("bootcamp.binomial-replication", r=np.array([0.01, 0.3]))


def test_a_call_quoted_below_its_floor_gives_no_put():
    with pytest.raises(DomainError, match="arbitrage"):
        oracle.answer("bootcamp.put-call-parity", S=150, call=14.62)


def test_a_small_difference_of_two_tree_prices_keeps_its_digits():
    # Both final prices of this one step lie above the strike, so the call is a forward.
    a = oracle.answer("bootcamp.option-sensitivity-signs", S=100, K=1, q=1e-12, T=1, n=1, bump=0.5)
    assert a.european_call_dq == pytest.approx(-5e-11, rel=1e-9, abs=0)
    assert a.european_call_dsigma == 0
