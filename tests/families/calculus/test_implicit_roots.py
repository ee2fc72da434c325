import pytest
from sympy import Eq, exp, log, sin, sqrt

import oracle
from oracle.case import positive, unknowns
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError, DomainError
from oracle.families import ImplicitFunction

m = positive("m", 2, draw=(1, 5))
[p], [y] = unknowns("p", positive=True), unknowns("y")


def root_of(equation, **fields):
    return ImplicitFunction("test.root", statement="Solve.", equation=equation, **fields)


@pytest.mark.parametrize(
    ("equation", "bounds", "root"),
    [
        (Eq(p, m / p), (None, None), 2**0.5),
        (Eq(m / p, 1), (None, None), 2),
        (Eq(y, m / y), (None, 0), -(2**0.5)),
        (Eq(1 / (1 + y) + 1 / (1 + y) ** 2, m), (-1, None), 0),
        (Eq((1 - (1 + p) ** -m) / p, 0.75), (None, None), 1),
        (Eq(y * exp(y), m), (None, None), 0.8526055020137255),
        (Eq(log(y / (m - y)), y - 1), (0, m), 1),
        (Eq(sin(y), 1 / m), (2, 3), 2.6179938779914944),
    ],
)
def test_both_routes_find_the_one_root_in_bounds(equation, bounds, root):
    case = root_of(equation, bounds=bounds, argument=m)
    key, check = oracle.answer(case), evaluation(case).numeric(case.inputs({}))
    assert next(iter(key.values())) == pytest.approx(root, abs=1e-12)
    assert dict(check) == pytest.approx(dict(key), abs=1e-9)


def test_a_closed_form_is_offered_as_a_formula():
    assert str(oracle.formula(root_of(Eq(p, m / p))).p) == "sqrt(m)"


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        (Eq(y, m / y), r"Pick one of \[-1.41421, 1.41421\] with bounds"),
        (Eq(p, 1 - m), "0 values of p"),
        (Eq(sqrt(p), 1 - m), "0 values of p"),
        (Eq((y**2 - m**2) / (y - m), 2 * m), "0 values of y"),
    ],
)
def test_several_roots_or_none_are_no_answer(equation, message):
    with pytest.raises(DomainError, match=message):
        oracle.answer(root_of(equation))


def test_an_equation_that_cannot_hold_is_refused():
    with pytest.raises(DeclarationError, match="signs declared"):
        root_of(Eq(p, -m))
