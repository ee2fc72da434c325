"""Systems of equations as answers."""

import json
import pickle

import pytest
import sympy as sp

import oracle
from oracle.case import (
    Equations,
    Mistake,
    Output,
    Property,
    Source,
    System,
    Values,
    positive,
    unknowns,
)
from oracle.case.evaluation import evaluation
from oracle.case.kinds.kind import Tolerance, UnreadableError
from oracle.case.values import to_json
from oracle.families.general import TwoRoutes
from oracle.verification.verify import verify

p, m = positive("p", 2.0, draw=(0.5, 4)), positive("m", 9.0, draw=(1, 20))
x, y = unknowns("x y", positive=True)
lam, lam_next = unknowns("lambda lambda_next")
LAGRANGIAN = sp.log(x) + 2 * sp.log(y) + lam * (m - p * x - y)
STATIC = Equations(x, y, multipliers=[lam])
NO_PRICE = "The price is missing from a condition."

CASE = TwoRoutes(
    "test.conditions",
    source=Source("A test", "Equations"),
    statement="Give the first-order conditions.",
    parameters=[p, m],
    outputs={"conditions": Output("the first-order conditions", kind=STATIC)},
    symbolic_route=lambda: {"conditions": System(LAGRANGIAN.diff(v) for v in (x, y, lam))},
    numeric_route=lambda at: {"conditions": {"x": at.m / (3 * at.p), "y": 2 * at.m / 3}},
    mistakes=[Mistake(NO_PRICE, {"conditions": System([1 / x - lam, 2 / y - lam, m - p * x - y])})],
    properties=[Property("There are three.", lambda _, a: len(to_json(a.conditions)) == 3)],
    examples=3,
    trials=3,
)


def matches(raw, key=None, kind=STATIC):
    at = Values({"p": 2.0, "m": 9.0})
    want = kind.adopt(key, at) if key else evaluation(CASE).symbolic(at).conditions
    return kind.same(kind.read(raw, at), want, Tolerance(1e-6))


@pytest.mark.parametrize(
    "raw",
    [
        "1/x = λp, 2/y = λ, px + y = m",
        "m = y + p x; mu y = -2; 1 + mu p x = 0",
        "x: 1/x - lam p = 0\ny: 2/y - lam = 0\nlam: m - px - y = 0",
        r"\frac{\partial L}{\partial x} = \frac1x - \lambda p = 0, dL/dy = 2/y - λ = 0, px + y = m",
        r"\begin{cases} 1/x = \nu p \\ 2/y = \nu \\ px + y = m \end{cases}",
        ["1/x - z p", "2/y - z", "m - p x - y"],
        "1/(p x) = λ = 2/y and px + y = m",
        "1/x = 3λp, 2/y = 3λ, px + y = m",
        "y/(2x) = p, px + y = m",
    ],
)
def test_conditions_match_whatever_their_order_scale_and_multipliers(raw):
    assert matches(raw)


@pytest.mark.parametrize(
    "raw",
    [
        "1/x = λp, 2/y = -λ, px + y = m",
        "1/x = λp, 2/y = λ",
        "1/x = λp, 2/y = μ, px + y = m",
        "1/x = λp, 2/y = λ, px + y = m, x = y",
        "1/x = λp, 2/y = λ, (px + y - m)(x - 1) = 0",
        "1/x = 1.001λp, 2/y = λ, px + y = m",
        "0 = 0",
        [],
    ],
)
def test_conditions_with_other_solutions_do_not_match(raw):
    assert not matches(raw)


@pytest.mark.parametrize(
    ("raw", "is_right"),
    [
        ("1/x = -μ_t, μ_t = p y μ_{t+1}", True),
        ("1/x = μ, μ = p y μ'", True),
        ("1/x = μ_t, μ_t = -p y μ_{t+1}", False),
        ("1/x = μ_{t+1}, μ_{t+1} = p y μ_t", False),
        ("1/x = μ_t, μ_t = y μ_{t+1}", False),
        ("1/x = μ_t", False),
    ],
)
def test_a_multiplier_keeps_its_dates_and_one_sign(raw, is_right):
    kind = Equations(x, y, multipliers=[lam, lam_next])
    assert matches(raw, [sp.Eq(1 / x, lam), sp.Eq(lam, p * y * lam_next)], kind) is is_right


@pytest.mark.parametrize(
    ("raw", "is_right"),
    [("x_{t+1} = p x_t", True), ("x' = px", True), ("x_t = p x_{t+1}", False)],
)
def test_an_unknown_may_be_written_with_its_date(raw, is_right):
    x_next = sp.Symbol("x_next")
    assert matches(raw, [sp.Eq(x_next, p * x)], Equations(x, x_next)) is is_right


@pytest.mark.parametrize("raw", ["px + y <= m", "1/x = (", 3.0])
def test_what_is_no_system_is_unreadable(raw):
    with pytest.raises(UnreadableError):
        matches(raw)


def test_a_case_with_conditions_verifies():
    verification = verify(CASE)
    assert verification.passed, verification


def test_the_key_goes_through_json_and_pickle():
    key = oracle.answer(CASE, p=2, m=9).conditions
    assert matches(json.loads(json.dumps(to_json(key))))
    assert to_json(pickle.loads(pickle.dumps(key))) == to_json(key)


def test_typed_and_sympy_conditions_are_graded():
    oracle.check(CASE, [sp.Eq(y, 2 * p * x), sp.Eq(p * x + y, m)])
    with pytest.raises(AssertionError, match=NO_PRICE):
        oracle.check(CASE, "1/x = μ, 2/y = μ, px + y = m")
