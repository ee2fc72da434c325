import json
import random
from collections import namedtuple
from dataclasses import make_dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy

from oracle.grading.cache import _decoded, _encoded
from oracle.sandbox import RNG, Call, Opaque, Symbolic, Tabulated, call
from oracle.sandbox.calling import Edited
from oracle.sandbox.global_state import seeded
from oracle.sandbox.plain import from_plain

ARGUMENTS = {"S": 1, "sigma": 2, "T": 3}


def decorated(function):
    return lambda *values: function(*values)


class Solution:
    def __init__(self):
        self.a, self._workings = 1, 0

    @property
    def b(self):
        return 2


@pytest.mark.parametrize(
    "function",
    [
        lambda S, sigma, T: [S, sigma, T],
        lambda T, S, sigma: [S, sigma, T],
        lambda spot, volatility, years: [spot, volatility, years],
        lambda t, σ, s: [s, σ, t],
        lambda T, spot, sigma: [spot, sigma, T],
        lambda S, sigma, T, steps=100: [S, sigma, T],
        lambda *, T, S, sigma: [S, sigma, T],
        lambda *values: values,
        decorated(decorated(lambda T, S, sigma: [S, sigma, T])),
        decorated(cache(lambda T, S, sigma: [S, sigma, T])),
        lambda **named: [named["S"], named["sigma"], named["T"]],
    ],
)
def test_arguments_reach_the_parameters_that_the_student_meant(function):
    assert call(function, Call(ARGUMENTS)).value == [1, 2, 3]


def test_a_signature_that_cannot_fit_is_told_the_one_that_does():
    assert "must take (S, sigma, T)" in call(lambda S: S, Call(ARGUMENTS)).error


@pytest.mark.parametrize(
    ("returned", "plain"),
    [
        (Fraction(1, 4), 0.25),
        (Decimal("0.25"), 0.25),
        (np.float32(0.25), 0.25),
        (np.array([[0.25]]), [[0.25]]),
        (sympy.sqrt(sympy.Rational(1, 16)), 0.25),
        (sympy.Matrix([1, 2]), [[1], [2]]),
        (sympy.Symbol("w") / 2, Symbolic("w/2")),
        (1j, 1j),
        (namedtuple("Pair", "a b")(1, 2), {"a": 1, "b": 2}),
        (make_dataclass("Pair", "ab")(1, 2), {"a": 1, "b": 2}),
        (Solution(), {"a": 1, "b": 2}),
        (object(), Opaque("an object of type object")),
    ],
)
def test_a_returned_value_comes_back_as_plain_data(returned, plain):
    assert call(lambda: returned, Call({})).value == plain


def test_a_returned_function_is_tabulated():
    assert call(lambda: abs, Call({}, probes=[(-2.0,)])).value == Tabulated({(-2.0,): 2.0})


def test_a_value_that_contains_itself_is_no_answer():
    loop = []
    loop.append(loop)
    assert isinstance(call(lambda: loop, Call({})).value, Opaque)


@pytest.mark.parametrize(
    "data", [{"pickle": "x"}, {"dict": [1]}, {"array": [[2], "AAAA"]}, {"table": [[None, 1]]}]
)
def test_data_that_no_honest_child_sends_is_opaque(data):
    assert isinstance(from_plain(data), Opaque)


def test_a_function_cannot_spoil_the_next_students_input():
    request = Call({"x": np.ones(2)})
    call(lambda x: x.fill(0), request)
    assert request.arguments["x"].tolist() == [1, 1]


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.random(),
        lambda: np.random.default_rng().random(),
        lambda: np.random.rand(),
        lambda: random.random(),
    ],
)
def test_randomness_follows_the_seed(draw):
    first, again, other = (call(draw, Call({"rng": RNG}, seed=n)).value for n in (1, 1, 2))
    assert first == again != other


def test_an_unseeded_generator_is_the_same_without_numpys_private_source_of_entropy(monkeypatch):
    def draws():
        return [call(lambda: np.random.default_rng().random(), Call({}, seed=n)) for n in (1, 2)]

    usual = draws()
    monkeypatch.delattr(np.random.bit_generator, "randbits", raising=False)
    assert draws() == usual
    assert usual[0] != usual[1]


def test_a_seeded_block_inside_a_call_leaves_the_calls_draws_alone():
    def interrupted():
        first = [random.random(), np.random.rand()]
        with seeded(5):
            random.random(), np.random.rand()
        return [*first, random.random(), np.random.rand()]

    plain = call(lambda: [f() for f in [random.random, np.random.rand] * 2], Call({}))
    assert call(interrupted, Call({})) == plain


@pytest.mark.parametrize(
    "sent",
    [
        Call({}),
        Call({"rng": RNG}, [(1.0, 2.0)], 7, ["x"], reading={}, wants_excerpts=True),
        Call({"x": 0.0}, [], edited=[Edited(("def f(x): pass",), 9, measures="work")]),
    ],
)
def test_a_call_reaches_the_child_and_the_saved_verdicts_as_it_was(sent):
    assert repr(Call.unpickled(sent.pickled)) == repr(sent)
    if not sent.edited:  # such a call is never saved
        assert repr(_decoded(json.dumps(["f", [sent], 1], default=_encoded))[1]) == repr([sent])
