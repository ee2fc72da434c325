"""Programs with a slip, written as students write them, are rejected and told which slip it is."""

from math import exp, log, sqrt
from statistics import NormalDist

import numpy as np
import pytest

import oracle

N = NormalDist().cdf


def named(case, program, outputs):
    with pytest.raises(AssertionError) as failure:
        oracle.check(f"bootcamp.{case}", program, outputs=outputs, examples=20)
    return failure.value.result.mistake


def misbracketed(S, K, r, variance, sigma, T):
    return (log(S / K) + (r + variance / 2) * T) / sigma * sqrt(T)


def test_a_misbracketed_d1_is_named_in_the_greeks():
    def delta(S, K, r, sigma, T):
        return N(misbracketed(S, K, r, sigma**2, sigma, T))

    assert "brackets of d1: the root of T" in named("greeks", delta, "delta_call")


def test_the_same_brackets_are_named_when_d2_is_written_out_too():
    def call(S, K, r, sigma, T):
        d1, d2 = (misbracketed(S, K, r, v, sigma, T) for v in (sigma**2, -(sigma**2)))
        return S * N(d1) - K * exp(-r * T) * N(d2)

    assert "brackets of d1 and d2: the root of T" in named("black-scholes", call, "call")


@pytest.mark.parametrize(
    ("days", "words"), [(365, "calendar day"), (252, "trading day"), (360, "360"), (-365, "loss")]
)
def test_a_theta_per_day_is_named(days, words):
    def theta(S, K, r, sigma, T):
        return oracle.answer("bootcamp.greeks", S=S, K=K, r=r, sigma=sigma, T=T).theta_put / days

    assert words in named("greeks", theta, "theta_put")


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"jump": lambda sigma, h: sigma * h}, "in proportion to the step"),
        ({"jump": lambda sigma, h: sigma}, "a whole year's volatility"),
        ({"discount": lambda r, h: 1}, "money at expiry"),
        ({"discount": lambda r, h: exp(-r)}, "discount each step for a whole year"),
        ({"last_exercise": 1}, "every date but today"),
    ],
)
def test_a_slip_in_an_american_tree_is_named(slip, words):
    def put(S0, K, r, r_f, sigma, T, n):
        h = T / n
        jump = slip.get("jump", lambda sigma, h: sigma * sqrt(h))(sigma, h)
        discount = slip.get("discount", lambda r, h: exp(-r * h))(r, h)
        q = 1 / (1 + exp(jump))

        def exercised(date):
            return K - S0 * np.exp((r - r_f) * h * date + jump * np.arange(-date, date + 1, 2))

        value = np.maximum(exercised(n), 0)
        for date in reversed(range(n)):
            value = discount * (q * value[1:] + (1 - q) * value[:-1])
            if date >= slip.get("last_exercise", 0):
                value = np.maximum(value, exercised(date))
        return value[0]

    assert words in named("example-9.4", put, "put")
