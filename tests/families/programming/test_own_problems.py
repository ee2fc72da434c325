"""An instructor states a problem that no built-in case has, and gets a verified key."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from sympy import Eq, log

import oracle
from oracle.case import Output, between, integer, positive, real, unknowns
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError, DomainError
from oracle.families import Bellman
from oracle.reporting.figures import figure_of
from oracle.solvers import policy_iteration
from oracle.verification.verify import verify

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.5))
beta = between("beta", 0, 1, default=0.95, draw=(0.85, 0.98))
tau = between("tau", 0, 1, default=0.2, draw=(0.05, 0.5))
sigma = positive("sigma", 2.0, draw=(1.2, 4))
k = positive("k", 1.0, draw=(0.2, 4))
x = real("x", 1.0, draw=(-3, 3))
c, n, k_next, stock = unknowns("c n k_next k", positive=True)
u, E, F = unknowns("u E F")
crra = c ** (1 - sigma) / (1 - sigma)


def stated(reward, choose, law, **more):
    problem = {"reward": reward, "choose": choose, "law": law, "discount": beta}
    return Bellman("course.own", statement="A problem.", **problem | more)


def assert_verified(case):
    verification = verify(case, 0, 2)
    assert verification.passed, verification.failures
    assert verification.warnings == []
    assert case.figure is None or "′" in figure_of(case).svg


def mistake_of(case, function):
    with pytest.raises(AssertionError) as caught:
        oracle.check(case, function, examples=4)
    return caught.value.result.mistake


@pytest.mark.parametrize(
    ("problem", "has_closed_form"),
    [
        ((log(c), [c], {k: (1 - tau) * k**alpha - c}), True),
        ((log((1 - tau) * k**alpha - k_next), [k_next], {k: k_next}), True),
        ((log(c), [c], {stock: (1 - tau) * stock**alpha - c}), True),
        ((log(c) + log(1 - n), [c, n], {k: k**alpha * n ** (1 - alpha) - c}), True),
        ((log(c), [c], {k: 1.3 * k**0.3456 - c}), True),
        ((crra, [c], {k: 1.02 * (k - c)}), True),
        ((-(x**2) - tau * u**2, [u], {x: x + u}), True),
        ((crra, [c], {k: (1 - tau) * k**alpha + 0.9 * k - c}), False),
        ((k**alpha - u - u**2 / 2, [u], {k: 0.9 * k + u}), False),
    ],
    ids=[
        "tax",
        "next capital",
        "functions",
        "labour",
        "decimals",
        "saver",
        "quadratic",
        "ramsey",
        "firm",
    ],
)
def test_a_bellman_problem_alone_gives_a_verified_key(problem, has_closed_form):
    case = stated(*problem)
    assert_verified(case)
    assert case.closed_form == has_closed_form


def test_an_output_tax_leaves_the_saving_rate_alone():
    answer = oracle.answer(stated(log(c), [c], {k: (1 - tau) * k**alpha - c}), k=2.0)
    assert answer.k_next == pytest.approx(0.3 * 0.95 * 0.8 * 2**0.3)


def test_the_other_topics_take_new_problems_too():
    problem = (log(c), [c], {stock: (1 - tau) * stock**alpha + 0.9 * stock - c})
    assert_verified(stated(*problem, outputs=["k_steady", "c_steady"]))
    horizon = integer("T", 10, draw=(3, 30))
    assert_verified(stated(*problem, horizon=horizon, scrap=tau * log(stock)))


@pytest.mark.parametrize(
    ("growth", "words"),
    [
        (lambda beta, product: product + 0.9, "not discounted"),
        (lambda beta, product: beta * product, "survives depreciation"),
        (lambda beta, product: 1 / (beta * (product + 0.9)), "upside down"),
        (lambda beta, product: beta * (product + 0.9) - 1, "net rate"),
    ],
)
def test_an_euler_equation_names_the_usual_mistakes(growth, words):
    parameters = [alpha, beta, positive("k_next", 2.0, draw=(1, 4))]
    law = {stock: stock**alpha + 0.9 * stock - c}
    case = stated(log(c), [c], law, outputs=["c_growth"], parameters=parameters)
    assert_verified(case)

    def student(alpha, beta, k_next):
        return growth(beta, alpha * k_next ** (alpha - 1))

    assert words in mistake_of(case, student)


def test_the_golden_rule_is_named_whatever_the_form_of_the_discount_factor():
    def golden_rule(alpha, tau):
        k = (10 * alpha) ** (1 / (1 - alpha))
        return k, k**alpha - k / 10

    law = {stock: stock**alpha + stock - stock / 10 - c}
    case = stated(log(c), [c], law, outputs=["k_steady", "c_steady"], discount=1 / (1 + tau))
    assert "not discounted" in mistake_of(case, golden_rule)


def test_a_plan_that_ends_a_period_early_is_named():
    def student(beta, T):
        weights = beta ** np.arange(T)
        plan = weights / weights.sum()
        return plan, weights @ np.log(plan)

    case = stated(log(c), [c], {stock: stock - c}, horizon=integer("T", 4, draw=(3, 6)))
    assert "a period early" in mistake_of(case, student)


def test_backward_induction_names_an_undiscounted_future():
    case = stated(log(c), [c], {stock: stock - c}, horizon=1, shape=log(stock))
    assert_verified(case)
    assert "not discounted" in mistake_of(case, lambda beta: (-2 * np.log(2), 2, 0.5))


def test_a_formula_in_the_choices_gets_the_same_tolerance_as_they_do():
    outputs = {"investment": Output("gross investment", k**alpha - c)}
    case = stated(log(c), [c], {k: k**alpha + 0.9 * k - c}, outputs=outputs)
    oracle.check(case, lambda **p: 1.002 * oracle.answer(case, **p).investment, examples=3)


def test_a_grid_may_be_coarser_far_from_the_steady_state():
    def student(alpha, beta, tau, k):
        grid = np.geomspace(0.01, 5, 200)
        spent = (1 - tau) * grid[:, None] ** alpha - grid
        return grid, grid[policy_iteration(np.log(spent.clip(1e-300)), beta).policy]

    case = stated(log(c), [c], {k: (1 - tau) * k**alpha - c})
    oracle.check(case, student, outputs="k_next", examples=40)


def test_a_formula_is_no_answer_where_utility_is_unbounded():
    with pytest.raises(DomainError, match="unbounded"):
        oracle.answer(stated(crra, [c], {k: 1.5 * k - c}), sigma=0.5)


def test_a_guess_that_fails_in_general_holds_with_full_depreciation():
    assert oracle.answer("bootcamp.exercise-4.2c", delta=0.999).conjecture_holds == 0
    assert oracle.answer("bootcamp.exercise-4.2c", delta=1).conjecture_holds == 1


@pytest.mark.parametrize(
    ("problem", "complaint"),
    [
        ((log(c), c, {k: k - c}), "what is chosen as a list"),
        ((log(c), [c], Eq(k_next, k - c)), "the law as a mapping"),
        ((log(c), [c], {k: n * k - c}), "uses n, which is no state"),
        ((log(c), [c, n], {k: k - c}), "n affects nothing"),
    ],
)
def test_a_faulty_statement_is_explained(problem, complaint):
    with pytest.raises(DeclarationError, match=complaint):
        stated(*problem)


def test_the_figure_is_the_policy_function():
    case = stated(log(c), [c], {k: (1 - tau) * k**alpha - c}, parameters=[alpha, beta, tau, k])
    axes = Figure().subplots()
    case.figure(axes, p := case.inputs({}), evaluation(case).symbolic(p))
    capital, saved = next(x for x in axes.lines if x.get_label() == "k_next").get_data()
    assert saved == pytest.approx(0.3 * 0.95 * 0.8 * capital**0.3)
    assert saved[0] > capital[0] and saved[-1] < capital[-1]
