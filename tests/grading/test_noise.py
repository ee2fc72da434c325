"""A right method's noise passes, and a wrong formula that is just as near does not."""

import json
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import minimize
from scipy.special import ndtr

import oracle
from oracle.case import Mistake, Output, positive
from oracle.course.stubs import function_stub
from oracle.families import Reference
from oracle.grading.assignment import load_assignment, problem_from
from oracle.grading.self_check import self_check_text

OLG, BLACK_SCHOLES = "lecture.olg-demands", "bootcamp.black-scholes"
x = positive("x", 2, draw=(1, 9))


def root_case(**fields):
    fields = {"outputs": ["y"]} | fields
    return Reference("own.root", statement="", parameters=[x], function=math.sqrt, **fields)


def noisy_root(x):
    return math.sqrt(x) * (1 + 1e-4 * math.sin(1e4 * x))


def call(S, K, r, sigma, T):
    d1 = (math.log(S / K) + (r + sigma**2 / 2) * T) / (sigma * math.sqrt(T))
    return S * ndtr(d1) - K * math.exp(-r * T) * ndtr(d1 - sigma * math.sqrt(T))


def searched(w, R, beta):
    def loss(s):
        return -math.log(w - s[0]) - beta * math.log(R * s[0]) if 0 < s[0] < w else math.inf

    [s] = minimize(loss, [w / 2], method="Nelder-Mead").x
    return w - s, R * s


def test_nelder_mead_passes_unless_a_tolerance_is_set(graded):
    options = {"outputs": ["c_young", "c_old"], "examples": 30}
    assert graded(OLG, searched, **options).score == 1
    assert graded(OLG, searched, rtol=1e-6, **options).score == 0
    assert graded(OLG, searched, atol=1e-9, **options).score == 0


@pytest.mark.parametrize(
    ("fields", "score"),
    [
        ({}, 1),
        ({"rtol": 1e-6}, 0),
        ({"outputs": {"y": Output("", rtol=1e-6)}}, 0),
        ({"outputs": {"y": Output("", atol=1e-9)}}, 0),
    ],
)
def test_a_tolerance_that_a_case_sets_is_kept_to(graded, fields, score):
    assert graded(root_case(**fields), noisy_root, examples=20).score == score


def test_solve_ivp_passes_as_a_function_and_as_a_number(graded):
    def solve(lam, x0, t):
        def path(t):
            return solve_ivp(lambda _, x: lam * x, (0, t), [x0]).y[0, -1]

        return path, path(t)

    options = {"outputs": ["solution", "x_t"], "examples": 15}
    assert graded("bootcamp.theorem-3.2.1", solve, **options).score == 1


def test_noise_is_forgiven_inside_a_set_of_records(graded):
    def points(stable):
        return lambda: [(1.00002, 1e-6, stable), (-2e-7, 2.00001, "unstable")]

    assert graded("bootcamp.exercise-1.1-1", points("stable")).score == 1
    assert graded("bootcamp.exercise-1.1-1", points("unstable")).score == 0


SLIPS = {
    "in cents": (lambda price, S, K: round(price, 2), 1),
    "to four digits": (lambda price, S, K: float(f"{price:.4g}"), 1),
    "in dimes": (lambda price, S, K: round(price, 1), 0),
    "0.1% high": (lambda price, S, K: 1.001 * price, 0),
    "0.01% high": (lambda price, S, K: 1.0001 * price, 0),
    "0.1% high, in cents": (lambda price, S, K: round(1.001 * price, 2), 0),
    "half a cent high": (lambda price, S, K: price + 0.005, 0),
    "0.1% high deep in the money": (lambda price, S, K: price * (1.001 if S > 1.5 * K else 1), 0),
    "a trifle high in a corner": (lambda price, S, K: price + 2e-3 * max(S - 2 * K, 0), 0),
    "1% either way": (lambda price, S, K: price * (1 + 0.01 * math.sin(1e3 * S)), 0),
    "nothing when cheap": (lambda price, S, K: price * (price > 0.2), 0),
}


@pytest.mark.parametrize(("slip", "score"), SLIPS.values(), ids=SLIPS)
def test_rounding_passes_and_a_bias_does_not(graded, slip, score):
    def price(S, K, r, sigma, T):
        return slip(call(S, K, r, sigma, T), S, K)

    assert graded(BLACK_SCHOLES, price, outputs="call").score == score


@pytest.mark.parametrize(
    ("number", "score"),
    [(2.667, 1), (2.666631, 1), (2.666, 0), (2.668, 0), (2.67, 0), (2.66933, 0)],
)
@pytest.mark.parametrize("form", [str, lambda number: lambda: number])
def test_a_constant_needs_four_right_digits(graded, form, number, score):
    fixed = {"w": 4, "beta": 0.5, "R": 2}
    assert graded(OLG, form(number), outputs="c_young", parameters=fixed).score == score


def test_one_price_may_be_in_cents(graded):
    fixed = {"S": 42, "K": 40, "r": 0.1, "sigma": 0.2, "T": 0.5}
    found = [graded(BLACK_SCHOLES, x, outputs="put", parameters=fixed) for x in ("0.81", "0.80")]
    assert [result.score for result in found] == [1, 0]


def test_a_known_mistake_is_never_noise(graded):
    slip = Mistake("A ripple.", lambda p, a: {"y": noisy_root(p.x)})
    assert graded(root_case(mistakes=[slip]), noisy_root, examples=20).mistake == "A ripple."


def test_a_mistake_is_named_through_a_solvers_noise(graded):
    options = {"outputs": ["c_young", "c_old"], "examples": 20}
    result = graded(OLG, lambda w, R, beta: searched(w, 1, beta), **options)
    assert result.score == 0.5 and "no return" in result.mistake
    assert [row.right for row in result.outputs] == [True, False]


def test_a_method_that_breaks_down_is_shown_where_it_does(graded):
    result = graded(root_case(), lambda x: noisy_root(x) if x < 8 else 1.0)
    assert result.counterexample["x"] >= 8
    assert int(result.message.split()[2]) < 25


def simulated(bias):
    def price(S0, K, r, sigma, T, n_paths, rng):
        end = S0 * np.exp((r - sigma**2 / 2) * T + sigma * T**0.5 * rng.standard_normal(n_paths))
        return bias * np.exp(-r * T) * np.maximum(end - K, 0).mean()

    return price


@pytest.mark.parametrize(("bias", "score"), [(1, 1), (1.01, 0), (1.02, 0), (0.98, 0)])
def test_a_biased_monte_carlo_price_fails(graded, bias, score):
    assert graded("bootcamp.monte-carlo-call", simulated(bias)).score == score


@pytest.mark.parametrize(("errors", "factor", "score"), [(4, 1, 1), (0, 1.02, 0)])
def test_one_unlucky_seed_used_throughout_is_told_from_a_bias(graded, errors, factor, score):
    def price(S0, K, r, sigma, T, n_paths, rng):
        law = oracle.answer("bootcamp.monte-carlo-call", S0=S0, K=K, r=r, sigma=sigma, T=T).price
        return factor * law.mean + errors * math.sqrt(law.variance / n_paths)

    assert graded("bootcamp.monte-carlo-call", price).score == score


@pytest.mark.parametrize(("setting", "total"), [("", "2 of 2"), ("rtol = 1e-6", "0 of 2")])
def test_a_kit_judges_as_the_grader_does(tmp_path, capsys, setting, total):
    (tmp_path / "assignment.toml").write_text(
        f'[[problem]]\ncase = "{OLG}"\nfunction = "olg"\noutputs = ["c_young", "c_old"]\n'
        f"parameters = {{ R = 2 }}\n{setting}\n"
        f'[[problem]]\ncase = "{BLACK_SCHOLES}"\nfunction = "price"\noutputs = ["put"]\n{setting}'
    )
    text = self_check_text(load_assignment(tmp_path))
    (tmp_path / "kit.json").write_text(text)

    def price(strike, spot, rate, maturity, volatility):
        dear = call(spot, strike, rate, volatility, maturity)
        return np.round([dear, dear - spot + strike * math.exp(-rate * maturity)], 2)

    oracle.self_check(
        tmp_path / "kit.json", {"olg": lambda w, beta: searched(w, 2, beta), "price": price}
    )
    assert f"Total: {total}" in capsys.readouterr().out
    assert json.loads(text)["format"] == 1


@pytest.mark.parametrize(
    ("case", "table", "words"),
    [
        (OLG, {}, ["graded from 0.1 to 10", "four significant digits"]),
        (OLG, {"rtol": 0.01, "parameters": {"w": [2, 3]}}, ["from 2 to 3", "error of 0.01"]),
        ("bootcamp.theorem-2.1.5", {}, ["entries graded from about -4 to 4"]),
        ("bootcamp.growth-grid", {}, ["policy: within 1%", "value_function: within the worth"]),
        ("bootcamp.monte-carlo-call", {}, ["graded at 200000, 250000", "sampling error"]),
    ],
)
def test_a_starter_states_the_ranges_and_the_accuracy(case, table, words):
    stub = " ".join(function_stub(problem_from(*oracle.cases(case), table)).split())
    assert [phrase for phrase in words if phrase not in stub] == []
