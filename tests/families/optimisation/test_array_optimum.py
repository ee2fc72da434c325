import numpy as np
import pytest
from scipy.optimize import linprog
from sympy import Abs, Eq, log

import oracle
from oracle.case import Output, Property, Size, array, total, unknown_array, unknowns
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError, DomainError
from oracle.families import ConstrainedOptimum, GlobalOptima
from oracle.reporting.declarations import declaration_text
from oracle.solvers.optimisation.quadratic import fractions, quadratic_minimum

n, k = Size("n", (2, 4)), Size("k", (2, 3))
p = array("p", [1, 2, 4], draw=(1, 4), shape=(n,))
A = array("A", [[1, 2, 1], [3, 1, 2]], draw=(1, 3), shape=(k, n))
free, [level] = unknown_array("x", n), unknowns("x")
held, bought = unknown_array("x", n, nonnegative=True), unknown_array("x", n, positive=True)


def problem(**fields):
    return ConstrainedOptimum("test.arrays", statement="", **fields)


@pytest.mark.parametrize(
    ("fields", "best"),
    [
        ({"maximise": p**2 @ held, "subject_to": [A @ held <= 2]}, [0, 0, 1]),
        ({"minimise": (held - p) @ (held - p), "subject_to": Eq(held.sum(), 3)}, [0, 0.5, 2.5]),
        ({"maximise": p @ free - free @ free / 2, "subject_to": [free[2] <= 3]}, [1, 2, 3]),
        ({"maximise": total(log(bought)), "subject_to": [p @ bought <= 12]}, [4, 2, 1]),
        ({"minimise": total((p - level) ** 2)}, 7 / 3),
        ({"minimise": total((unknown_array("x", n, k) - A.T) ** 2)}, [[1, 3], [2, 1], [1, 2]]),
    ],
)
def test_both_routes_reach_the_optimum(fields, best):
    case = problem(**fields)
    for answer in (oracle.answer(case), evaluation(case).numeric(case.inputs({}))):
        assert answer.x == pytest.approx(np.array(best), abs=1e-9)


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"maximise": p @ held}, "unbounded"),
        ({"minimise": total((A @ free) ** 2)}, "not unique"),
        ({"maximise": p @ held, "subject_to": [p @ held <= 1]}, "not unique"),
        ({"maximise": p @ held, "subject_to": [held.sum() <= -1]}, "no point meets"),
        ({"minimise": p @ bought}, "best at zero"),
        ({"minimise": p @ held + held[5]}, "entry"),
    ],
)
def test_no_single_optimum_is_no_answer(fields, why):
    with pytest.raises(DomainError, match=why):
        oracle.answer(problem(**fields))


@pytest.mark.parametrize(
    ("declare", "advice"),
    [
        (lambda: A.T @ free, "share a Size"),
        (lambda: sum(free), "total"),
        (lambda: problem(minimise=p * free), "objective is an array"),
        (lambda: problem(minimise=free @ free), "nothing sets the size"),
        (lambda: problem(minimise=total(Abs(free - p))), "smooth"),
        (lambda: problem(minimise=p @ held, slopes={}), "slopes="),
        (lambda: GlobalOptima("test.all", statement="", maximise=p @ free), "fixed shape"),
    ],
)
def test_a_slip_in_the_statement_gets_advice(declare, advice):
    with pytest.raises(DeclarationError, match=advice):
        declare()


def test_outputs_properties_and_listed_parameters_may_use_arrays():
    case = problem(
        parameters=[p.at([3, 4])],
        maximise=p @ free - free @ free / 2,
        outputs={free: "the choice", "cost": Output("its cost", of=p @ free)},
    )
    inputs, answer = case.inputs({}), oracle.answer(case)
    assert answer.cost == 25
    claim = Property("It copies p.", Eq(free, p))
    assert claim.holds(inputs, answer)
    assert not claim.holds(inputs, answer | {"x": np.array([3, 5])})
    assert "(p @ x)" in declaration_text(case)


def test_a_covariance_matrix_must_be_positive_definite():
    V = array("V", [[2, 1], [1, 2]], draw=(1, 2), shape=(n, n), form="covariance")
    with pytest.raises(DomainError, match="positive definite"):
        oracle.answer(problem(minimise=free @ V @ free), V=[[1, 2], [2, 1]])


def test_pivoting_agrees_with_highs_on_degenerate_linear_programmes():
    random, verdicts = np.random.default_rng(0), set()
    for _ in range(80):
        c, rows = random.integers(-2, 3, 3), random.integers(-2, 3, (6, 4))
        theirs = linprog(
            c, -rows[:, :3], rows[:, 3], bounds=(None, None), options={"presolve": False}
        )
        flat, none = fractions(np.zeros((3, 3), int)), fractions(rows[:0])
        try:
            cost = c @ quadratic_minimum(flat, fractions(c), none, fractions(rows))
            verdict = "solved" if float(cost) == pytest.approx(theirs.fun, abs=1e-9) else "wrong"
        except DomainError as error:
            verdict = str(error).split()[-1]
        verdicts.add((theirs.status, verdict))
    assert verdicts == {(0, "solved"), (0, "unique"), (2, "constraints"), (3, "unbounded")}
