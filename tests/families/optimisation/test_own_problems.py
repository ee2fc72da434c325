"""An instructor states a problem that is in none of the documents, and gets a verified key."""

import math

import pytest
from sympy import Eq, Max, Min, Ne, Piecewise, Symbol, exp, log, simplify, sqrt

import oracle
from oracle.case import between, positive, real, unknowns
from oracle.families import ConstrainedOptimum, StationaryPoints
from oracle.verification.verify import verify

x, y = unknowns("x y", positive=True)
u, v = unknowns("u v", nonnegative=True)
(z,) = unknowns("z")
p, q = positive("p", 2, draw=(0.5, 5)), positive("q", 3, draw=(0.5, 5))
m = positive("m", 20, draw=(10, 50))
alpha = between("alpha", 0, 1, default=0.25, draw=(0.2, 0.8))
rho = real("rho", 0.5, draw=(-2, 0.8))
BUDGET, CORNER_BUDGET = p * x + q * y <= m, p * u + q * v <= m
CES = {"requires": {Ne(rho, 0): "it is undefined"}, "draw_if": [abs(rho) > 0.1]}


def own(**problem):
    return ConstrainedOptimum("own.problem", statement="Solve it.", **problem)


# Each problem, and its first unknown at the defaults, worked by hand.
PROBLEMS = {
    "CES": ({"maximise": (x**rho + y**rho) ** (1 / rho), "subject_to": [BUDGET], **CES}, 6),
    "CES with roots": ({"maximise": (sqrt(x) + sqrt(y)) ** 2, "subject_to": [BUDGET]}, 6),
    "Cobb-Douglas": ({"maximise": u**alpha * v ** (1 - alpha), "subject_to": [CORNER_BUDGET]}, 2.5),
    "decimal exponents": ({"maximise": x**0.3 * y**0.7, "subject_to": [BUDGET]}, 3),
    "Stone-Geary": (
        {"maximise": alpha * log(x - 0.5) + (1 - alpha) * log(y - 1), "subject_to": [BUDGET]},
        2.5,
    ),
    "quasi-linear": ({"maximise": 8 * sqrt(u) + v, "subject_to": [CORNER_BUDGET]}, 10),
    "substitutes": ({"maximise": u + v, "subject_to": [CORNER_BUDGET]}, 10),
    "complements": ({"maximise": Min(x, y), "subject_to": [BUDGET]}, 4),
    "convex utility": ({"maximise": u**2 + v**2, "subject_to": [CORNER_BUDGET]}, 10),
    "cost": (
        {"minimise": p * x + q * y, "subject_to": [x**alpha * y ** (1 - alpha) >= m]},
        20 * 0.5**0.75,
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_stated_problem_verifies_and_has_formulas(name):
    problem, demand = PROBLEMS[name]
    case = own(**problem)
    found = verify(case, trials=5)
    assert (found.failures, found.warnings) == ([], [])
    assert oracle.answer(case)[case.choose[0]] == pytest.approx(demand)
    assert list(oracle.formula(case)) == list(case.outputs)


def test_a_problem_with_no_closed_form_is_solved_and_says_so():
    case = own(maximise=log(x) - exp(-y) + y**alpha, subject_to=[BUDGET])
    assert verify(case, trials=3).passed
    assert not case.closed_form
    a = oracle.answer(case)
    assert 1 / (2 * a.x) == pytest.approx((math.exp(-a.y) + 0.25 * a.y**-0.75) / 3, rel=1e-12)


def test_the_answer_is_right_in_a_regime_that_is_never_drawn():
    case = own(maximise=(u**rho + v**rho) ** (1 / rho), subject_to=[CORNER_BUDGET], **CES)
    for curvature in (1, 2):
        a = oracle.answer(case, rho=curvature)
        assert (a.u, a.v) == (10, 0)


def test_slopes_thresholds_and_alternatives_match_their_textbook_forms():
    case = own(
        maximise=log(x) + v,
        subject_to=[Eq(p * x + v, m)],
        slopes={"dx_dp": (x, p)},
        thresholds={"income": (m, v)},
        alternatives={"taxed": {"subject_to": [Eq(2 * p * x + v, m)]}},
        outputs=["dx_dp", "income", {"x_taxed": "demand under the tax"}],
    )
    assert verify(case, trials=3).passed
    assert dict(oracle.answer(case)) == {"dx_dp": -0.25, "income": 1, "x_taxed": 0.25}
    assert oracle.answer(case, m=0.5).dx_dp == -0.125


def test_an_output_computed_from_the_choice_is_simplified():
    share = oracle.formula("lecture.olg-demands").saving / Symbol("w")
    assert share == simplify(share) == Symbol("beta") / (1 + Symbol("beta"))


@pytest.mark.parametrize(
    ("problem", "at", "reason"),
    [
        ({"maximise": u + v, "subject_to": [CORNER_BUDGET]}, {"q": 2}, "not unique, since"),
        ({"maximise": m * x**rho - p * x}, {"rho": 2}, "a small move improves"),
        ({"maximise": m * x**rho - p * x}, {"rho": [0.5, 2]}, "a small move improves"),
        (PROBLEMS["Stone-Geary"][0], {"m": 3}, "no feasible point"),
        (PROBLEMS["Stone-Geary"][0], {"m": [20, 3]}, "no feasible point"),
        ({"maximise": Max(u, v), "subject_to": [CORNER_BUDGET]}, {}, "a kink must bend"),
        ({"maximise": u, "subject_to": [v <= (p - u) ** 3]}, {}, "qualification fails"),
    ],
)
def test_there_is_no_key_where_there_is_no_single_optimum(problem, at, reason):
    with pytest.raises(oracle.OracleError, match=reason):
        oracle.answer(own(**problem), **at)


@pytest.mark.parametrize(
    "problem",
    [
        {"maximise": z**3 - p * z},
        {"maximise": z**3 - p * z, "closed_form": False},
        {"minimise": z**2 - p * z**4 / 10**6},
        {"maximise": z**3 - 3 * z, "subject_to": [z < 1.001 * p]},
        {"maximise": z**3 - y, "subject_to": [Eq(y, p * z + m)]},
        {"maximise": (x - 1) ** 2 * (x - p), "subject_to": [x < 1.001 * p]},
        {"minimise": x * (x - p) ** 2 + x / 10},
    ],
)
def test_a_peak_that_is_only_local_is_no_key(problem):
    with pytest.raises(oracle.OracleError, match="may be unbounded"):
        oracle.answer(own(**problem))


def test_nobody_is_graded_against_a_peak_that_is_only_local():
    case = own(maximise=z**3 - p * z, outputs=[z])
    with pytest.raises((oracle.OracleError, AssertionError), match="beats the best candidate"):
        oracle.check(case, lambda p: -math.sqrt(p / 3))


def test_the_highest_of_several_peaks_is_the_key():
    case = own(maximise=z**3 - 3 * z, subject_to=[z <= p])
    assert [oracle.answer(case, p=bound).z for bound in (1.999, 2.001)] == [-1, 2.001]


def test_regimes_that_share_a_formula_share_its_last_branch():
    assert oracle.formula("bootcamp.theorem-2.3.2").x.args[-1] == (Symbol("c3"), True)


def test_an_array_of_inputs_has_no_key_where_a_shared_formula_does_not_hold():
    case = own(maximise=log(x - 1) + v - (u - 1) ** 2, subject_to=[p * x + v <= m], outputs=[u])
    with pytest.raises(oracle.OracleError, match="no feasible point"):
        oracle.answer(case, m=[20, 1])


def test_stationary_points_that_merge_are_listed_once():
    points = oracle.answer("bootcamp.theorem-2.1.2", a=0, b=3).points
    assert [tuple(point.values()) for point in points] == [
        (0, -1, 2, "inconclusive"),
        (0, 1, -2, "inconclusive"),
    ]


@pytest.mark.parametrize(
    ("problem", "complaint"),
    [
        ({"subject_to": [BUDGET]}, "exactly one of maximise= and minimise="),
        ({"maximise": x * y, "subject_to": [x + y == m]}, "== compares at once"),
        ({"maximise": x * y, "subject_to": [p <= m]}, "holds no unknown"),
        ({"maximise": Piecewise((x, x < 1), (0, True))}, "Piecewise may jump"),
        ({"maximise": x * y, "choose": [x]}, "see y"),
        ({"maximise": x * y, "outputs": ["valeu"]}, 'Did you mean "value"'),
        ({"maximise": x * y, "slopes": {"s": (x, q)}}, "q is no parameter"),
        ({"maximise": p * x, "thresholds": {"t": (p, x)}}, "x is no inequality"),
    ],
)
def test_a_wrong_declaration_is_explained(problem, complaint):
    with pytest.raises(oracle.OracleError, match=complaint):
        own(**problem)


def test_points_are_not_classified_under_inequalities():
    with pytest.raises(oracle.OracleError, match="has inequalities"):
        StationaryPoints("own.points", statement="Find them.", objective=x * y, subject_to=[BUDGET])
