"""A parameter belongs to its declaration, whatever else has been declared."""

import copy
import pickle
import subprocess
import sys

import pytest
from sympy import Derivative, Eq, Max, log

import oracle
from oracle.case import Output, array, positive, real, unknowns
from oracle.errors import DeclarationError
from oracle.families import Calculus, ConstrainedOptimum, ContingentClaim, Eigenproblem
from oracle.families.pricing import S_T, K

x, y = unknowns("x y", positive=True)


def consumer(income, **fields):
    return ConstrainedOptimum(
        "own.consumer",
        statement="Spend it.",
        maximise=log(x) + log(y),
        subject_to=[Eq(x + 2 * y, income)],
        outputs=[x],
        **fields,
    )


def test_two_cases_from_one_function_keep_their_own_default_and_range():
    poor = consumer(3 * positive("w", 2, draw=(1, 3)))
    rich = consumer(3 * positive("w", 100, draw=(50, 200)))
    assert (oracle.answer(poor).x, oracle.answer(rich).x) == (3, 150)
    assert [case.parameters[0].spec.draw for case in (poor, rich)] == [(1, 3), (50, 200)]


def test_at_rebinds_inside_a_formula_that_sympy_has_seen():
    w = positive("w", 2, draw=(1, 3))
    assert [oracle.answer(consumer(3 * each)).x for each in (w, w.at(10), w)] == [3, 15, 3]
    assert oracle.answer(consumer(w + 2 * w.at(10))).x == 15


def test_listed_parameter_takes_the_place_of_every_namesake():
    one, other = positive("w", 2, draw=(1, 3)), real("w", 5, draw=(4, 6))
    case = consumer(one + 2 * other, parameters=[positive("w", 10, draw=(9, 11))])
    assert oracle.answer(case).x == 15
    assert str(oracle.formula(case).x) == "3*w/2"


def test_default_that_one_case_lists_does_not_reach_the_next():
    w = positive("w", 2, draw=(1, 3))
    [listed] = consumer(w, parameters=[w.at(10)]).parameters
    assert 7 * listed == 7 * w  # which leaves the listed copy in SymPy's cache
    assert oracle.answer(consumer(7 * w)).x == 7


def test_derivative_follows_a_rebound_variable():
    w = positive("w", 2, draw=(1, 3))
    slope = Output("the slope", Derivative(w**3, w.at(5)))
    assert oracle.answer(Calculus("own.slope", statement="", outputs={"s": slope})).s == 75


@pytest.mark.parametrize("how", ["declared", "rebound", "listed"])
def test_other_namesakes_are_refused_with_both_places(how):
    w = positive("w", 2, draw=(1, 3))
    one = positive("w", 3, draw=(1, 3)) if how == "declared" else w.at(3)
    other = w.at(4)
    with pytest.raises(DeclarationError, match='two parameters named "w"') as refusal:
        consumer(one + other, parameters=[one, other] if how == "listed" else ())
    lines = [each.declaration.place.line for each in (one, other)]
    assert lines[1] == lines[0] + 1
    assert all(f"{__file__}, line {line}" in str(refusal.value) for line in lines)


def test_namesake_arrays_are_refused():
    one, other = (array("A", [[n, 1], [1, 3]], draw=(0, 4)) for n in (1, 2))
    with pytest.raises(DeclarationError, match='two parameters named "A"'):
        Eigenproblem("own.eigen", statement="", matrix=one, also_at=[{other: [[1, 0], [0, 2]]}])


def test_usual_market_takes_the_cases_own_parameters_and_no_variable_of_the_caller():
    T, sigma = positive("T", 4, draw=(1, 5)), positive("sigma", 0.9, draw=(0.5, 1))  # noqa: F841
    case = ContingentClaim("own.call", statement="", payoff=Max(S_T - T * K.at(30), 0))
    defaults = {each.name: each.spec.default for each in case.parameters}
    assert defaults == {"S": 103.7, "r": 0.043, "sigma": 0.27, "T": 4, "K": 30}


def test_copied_formula_keeps_its_parameter():
    w = positive("w", 2, draw=(1, 3))
    assert pickle.loads(pickle.dumps(3 * w + x)) == 3 * w + x
    assert oracle.answer(consumer(copy.deepcopy(3 * w))).x == 3


@pytest.mark.parametrize("first", ["case", "apples", "zebras"])
def test_order_of_arguments_does_not_depend_on_what_was_imported_first(first, tmp_path):
    declare = 'from oracle.case import positive\n{0} = positive("{0}", 1, draw=(1, 2))\n'.format
    modules = {
        "__init__": "",
        "zebras": declare("z"),
        "apples": declare("a"),
        "case": "from .zebras import z\nfrom . import apples\n"
        + declare("own")
        + "from oracle.case import Output\nfrom oracle.families import Calculus\n"
        + 'it = Calculus("t.t", statement="", outputs={"y": Output("y", own + apples.a + z)})',
    }
    (tmp_path / "course").mkdir()
    for name, text in modules.items():
        (tmp_path / "course" / f"{name}.py").write_text(text)
    program = f"import course.{first}, course.case; print(course.case.it.parameters)"
    ran = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert ran.stdout.decode().strip() == "(z, a, own)", ran.stderr.decode()
