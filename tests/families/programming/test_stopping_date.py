"""When to stop a state that moves by itself, by both routes and against paper."""

import pytest
from sympy import Max, sqrt

import oracle
from oracle.case import array, between, positive, unknowns
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError, DomainError
from oracle.families import Bellman
from oracle.verification.verify import verify

beta, k = between("beta", 0, 1, default=0.9, draw=(0.8, 0.95)), positive("k", 2.5, draw=(1, 20))
age, u = unknowns("age u")


def stated(**fields):
    tree = {"reward": 0, "stop": k, "law": {k: k + 1}, "discount": beta}
    return Bellman("own.tree", statement="", **tree | fields)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, {"wait": 7, "value": 9.5 * 0.9**7}),
        # A machine is kept while it earns more than the interest on its scrap value.
        ({"reward": k, "stop": 10, "law": {k: k / 2}}, {"wait": 2, "value": 2.5 + 1.125 + 8.1}),
        (
            {"stop": sqrt(age), "law": {age: age + 1}, "start": {age: 0}},
            {"wait": 5, "value": 5**0.5 * 0.9**5},
        ),
        # A look one period ahead would stop at once.
        ({"stop": Max(1, 10 * (k - 5))}, {"wait": 12, "value": 95 * 0.9**12}),
        ({"reward": k, "law": {k: 1.1 * k}}, {"value": 250}),
    ],
)
def test_both_routes_find_the_best_date(fields, expected):
    case = stated(outputs=list(expected), **fields)
    for route in (evaluation(case).symbolic, evaluation(case).numeric):
        found = route(case.inputs({}))
        assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"law": {k: k + 0.5}}, "date 4 is as good as at date 5"),
        ({"reward": k}, "never stopping"),
        ({"law": {k: 2 * k}}, "too slowly"),
    ],
)
def test_an_input_with_no_best_date_is_refused(fields, why):
    with pytest.raises(DomainError, match=why):
        oracle.answer(stated(**fields))


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"law": {k: k + u}}, "only choice is when to stop"),
        ({"law": {age: age + 1}, "stop": age}, "first value in start="),
        ({"stop": k * u}, "no state or parameter"),
        ({"stop": k * array("A", [1, 2], draw=(1, 2))[1]}, "an entry of the array A"),
        ({"horizon": 3}, "cannot use horizon="),
    ],
)
def test_a_faulty_statement_is_refused(fields, why):
    with pytest.raises(DeclarationError, match=why):
        stated(**fields)


def test_a_tree_verifies_and_is_graded():
    def cut(beta, k, first=0):
        value, wait = max((beta ** (t + first) * (k + t), t + first) for t in range(99))
        return wait, value

    tree = stated(examples=8)
    assert verify(tree).passed
    assert oracle.check(tree, lambda beta, k: cut(beta, k)).result.status == "passed"
    with pytest.raises(AssertionError, match="Today is date 0"):
        oracle.check(tree, lambda beta, k: cut(beta, k, first=1))
