"""Explanations of slips that nobody listed, found from the answers alone."""

import json
from math import exp, log

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import minimize_scalar
from scipy.special import ndtr

from oracle.case import (
    Array,
    Function,
    Mistake,
    Output,
    array,
    between,
    integer,
    positive,
    unknowns,
)
from oracle.families import Bellman, ConstrainedOptimum, Reference
from oracle.families.pricing import S_T, ContingentClaim, Market
from oracle.grading.assignment import problem_from
from oracle.grading.key import ProblemKey
from oracle.grading.typed.judging import grade_typed
from oracle.sandbox.iteration import iterates

s = between("s", 0, 1, default=0.2, draw=(0.1, 0.4), about="the saving rate")
g = positive("g", 0.02, draw=(0.01, 0.05), about="the growth of technology")
delta = between("delta", 0, 1, default=0.1, draw=(0.03, 0.2))
alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.45))
r, n = positive("r", 0.05, draw=(0.01, 0.2)), integer("n", 10, draw=(2, 30))


def steady(s, g, delta, alpha):
    k = (s / (g + delta)) ** (1 / (1 - alpha))
    return k, (1 - s) * k**alpha


def value(r, n):
    return (1 - (1 + r) ** -n) / r


def reference(function, parameters, outputs, **fields):
    return Reference(
        "own.case",
        statement="",
        parameters=parameters,
        outputs=outputs,
        function=function,
        **fields,
    )


solow = reference(steady, [s, g, delta, alpha], {"k": "capital", "c": "consumption"})
annuity = reference(value, [r, n], {"value": "the present value"})


def but(change):
    return lambda s, g, delta, alpha: change(*steady(s, g, delta, alpha))


@pytest.mark.parametrize(
    ("function", "sentence"),
    [
        (
            lambda s, g, delta, alpha: steady(s, 0, delta, alpha),
            "Your answer does not depend on g, the growth of technology. "
            "It would be right for g = 0.",
        ),
        (
            lambda s, g, delta, alpha: steady(s, 0.0173, delta, alpha),
            "Your answer does not depend on g, the growth of technology.",
        ),
        (
            lambda s, g, delta, alpha: steady(s, g, delta, 1 - alpha),
            "Your answer fits a different problem, with 1 - alpha in place of alpha.",
        ),
        (
            lambda s, g, delta, alpha: steady(alpha, g, delta, s),
            "Your answer fits a different problem, with s (the saving rate) and alpha swapped.",
        ),
        (
            lambda s, g, delta, alpha: steady(s, g, 1 - delta, alpha**2),
            "Your answer fits a different problem, with 1 - delta in place of delta, "
            "and with alpha^2 in place of alpha.",
        ),
        (but(lambda k, c: (c, k)), "k and c have changed places: the order is k, c."),
        (but(lambda k, c: (k, -c)), "Your answer for c is of the wrong sign."),
        (
            but(lambda k, c: (1 / k, 3.7 * c)),
            "Your answer for k is the reciprocal of what is asked. "
            "Your answer for c is off by a constant factor.",
        ),
        (but(lambda k, c: (k + c + k * k, c)), None),
        (
            but(lambda k, c: (0, c)),
            "Your answer for k does not depend on s (the saving rate), "
            "g (the growth of technology), delta or alpha.",
        ),
    ],
)
def test_the_nearby_problem_is_named(graded, function, sentence):
    assert graded(solow, function).mistake == sentence


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda r, n: value(r, n - 1), "with n - 1 in place of n."),
        (lambda r, n: round(value(r, n + 1), 3), "with n + 1 in place of n."),
        (lambda r, n: value(r, n) * (1 + r), "off by a factor that depends only on r."),
        (lambda r, n: -value(r, n - 1), "n - 1 in place of n, and is of the wrong sign."),
        (lambda r, n: 12 * value(r, n - 1), "in place of n, and is off by a constant factor."),
    ],
)
def test_counts_factors_and_two_slips_together(graded, function, words):
    assert graded(annuity, function).mistake.endswith(words)


def test_an_explanation_has_to_hold_on_every_input(graded):
    def mostly(r, n):
        return value(r, n - 1) if n < 29 else value(r, n) + r * n

    assert graded(annuity, mostly).mistake is None


def test_two_that_fit_equally_are_both_offered(graded):
    growth = reference(lambda r, g: exp(r * g) + r * g, [r, g], {"x": ""})
    sentence = graded(growth, lambda r, g: exp(-r * g) - r * g).mistake
    assert "-r in place of r" in sentence and "-g in place of g" in sentence


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda k, alpha: k * alpha**alpha * (2 - alpha), "a factor that depends only on alpha."),
        (lambda k, alpha: k + exp(3 * alpha), "a term that depends only on alpha."),
    ],
)
def test_an_error_of_any_form_is_placed_in_its_parameters(graded, change, words):
    def student(s, g, delta, alpha):
        return change(steady(s, g, delta, alpha)[0], alpha)

    assert graded(solow, student, outputs="k").mistake == f"Your answer is off by {words}"


def test_an_error_must_keep_its_size_on_every_input(graded):
    def student(s, g, delta, alpha):
        return steady(s, g, delta, alpha)[0] * (2 - alpha**3 + (s > 0.39))

    assert graded(solow, student, outputs="k").mistake is None


weights = array("w", [3.0, 1.0, 2.0], draw=(1, 9), entries="positive")
rates = array("y", [0.1, 0.2, 0.4], draw=(0.05, 0.5))


@pytest.mark.parametrize(
    ("key", "student", "parameters", "words"),
    [
        (
            lambda w, y: w @ y / w.sum(),
            lambda w, y: float(np.sqrt(w) @ y / np.sqrt(w).sum()),
            [weights, rates],
            "is right where the entries of w are all equal, but not in general",
        ),
        (
            lambda s, r, n: s * (1 + r) ** n + n,
            lambda s, r, n: s * (1 + r * n) + n * (1 + r**2 * (n - 1)),
            [s, r, n],
            "is right where r is 0, or where n is 1, but not in general",
        ),
        (
            lambda s, alpha, r: r * min(s, alpha) + s,
            lambda s, alpha, r: r * s + s + (s > alpha) * alpha**2,
            [s, alpha, r],
            "is wrong only on the inputs where s (the saving rate) is above alpha",
        ),
        (
            lambda s, r, n: 40 * s * n + r,
            lambda s, r, n: float(int(40 * s * n + r)),
            [s, r, n],
            "is always a whole number",
        ),
    ],
)
def test_a_wrong_method_is_told_where_it_works(graded, key, student, parameters, words):
    case = reference(key, parameters, {"x": ""}, examples=30)
    assert graded(case, student).mistake.startswith(f"Your answer {words}")


def test_a_function_that_hangs_in_a_special_case_is_still_graded(graded, monkeypatch):
    def student(r, n):
        while r == 1:
            pass
        return n / (1 + r * n**2)

    monkeypatch.setattr("oracle.grading.nearby.dependence._LEAST_SECONDS", 0.1)
    assert graded(annuity, student, examples=12).status == "wrong"


def test_a_typed_formula_is_told_where_it_works():
    result = grade_typed(ProblemKey(problem_from(annuity, {"variable": "v"})), "n/(1 + r*n^2)")
    assert result.mistake == "Your answer is right where n is 1, but not in general."


def test_an_answer_that_blows_up_is_not_called_off_by_one_term(graded):
    def student(s, g, delta, alpha):
        return steady(s, g, delta, alpha)[0] * g + (1 / s) ** 14

    assert graded(solow, student, outputs="k", examples=12).mistake is None


def test_a_problem_that_only_comes_close_is_not_named(graded):
    beta = between("beta", 0, 1, default=0.95, draw=(0.93, 0.995))
    case = reference(lambda beta, s: s + ((1 - beta) / beta) ** 0.5 / 9, [beta, s], {"x": ""})
    # Near 1, the odds of sqrt(beta) are almost half those of beta.
    sentence = graded(case, lambda beta, s: s + ((1 - beta) / beta / 2) ** 0.5 / 9).mistake
    assert sentence == "Your answer is off by a term that depends only on beta."


def test_a_problem_that_silences_other_parameters_is_not_named(graded):
    def key(s, g, r, n):
        return s + (g - s) * exp(-r * n / 10)

    case = reference(key, [s, g, r, n], {"x": ""}, examples=12)
    sentence = graded(case, lambda s, g, r, n: s).mistake  # as with s in place of g
    assert sentence.startswith("Your answer does not depend on g")


def test_a_problem_that_fits_only_outside_the_domain_is_not_named(graded):
    case = reference(lambda s, r: r / (2 - s), [s, r], {"x": ""}, examples=12)
    sentence = graded(case, lambda s, r: r / (1 - s)).mistake  # 1 + s is no share
    assert sentence == "Your answer is off by a factor that depends only on s (the saving rate)."
    tail = reference(lambda r, g: 1 / (1 + exp(g / r - r)), [r, g], {"x": ""}, examples=12)
    sentence = graded(tail, lambda r, g: 1 / (1 + exp(r - g / r))).mistake
    assert sentence == "Your answer is one minus what is asked."  # and not -r for r


def test_a_value_that_only_puts_a_kink_out_of_play_is_not_named(graded):
    case = reference(lambda s, r: min(s, 2 * r), [s, r], {"x": ""}, examples=12)
    assert "in place of" not in graded(case, lambda s, r: s).mistake


def test_an_answer_that_settles_early_still_depends_on_the_count(graded):
    least = min(p["n"] for p in ProblemKey(problem_from(annuity, {"function": "f"})).inputs)
    assert graded(annuity, lambda r, n: r * min(n, least + 1) ** 3).mistake is None


def test_several_outputs_get_one_claim_each(graded):
    sentence = graded(solow, lambda s, g, delta, alpha: (steady(s, 0, delta, alpha)[0], s)).mistake
    assert sentence.count(".") == 2 and "It would be right" not in sentence


def test_a_familys_mistake_that_would_spoil_a_right_output_gives_way(graded):
    S, K = positive("S", 100, draw=(80, 120)), positive("K", 100, draw=(80, 120))
    sigma, T = positive("sigma", 0.2, draw=(0.1, 0.4)), positive("T", 1, draw=(0.5, 2))
    case = ContingentClaim(
        "own.put",
        statement="",
        parameters=[S, K, r, g, sigma, T],
        payoff=sp.Max(K - S_T, 0),
        market=Market(S, r, sigma, T, dividend_yield=g),
        outputs=["price", "delta"],
        examples=12,
    )

    def put(S, K, r, g, sigma, T):
        d1 = (log(S / K) + (r - g + sigma**2 / 2) * T) / (sigma * T**0.5)
        price = K * exp(-r * T) * ndtr(sigma * T**0.5 - d1) - S * exp(-g * T) * ndtr(-d1)
        return price, ndtr(d1) - 1

    assert "delta is off by a factor" in graded(case, put).mistake


def test_the_authors_sentence_comes_first_and_a_second_is_offered(graded):
    mistakes = [Mistake(x, inputs={n: n - 1}) for x in ("A payment is missed.", "Count from 1.")]
    case = reference(value, [r, n], {"value": ""}, mistakes=mistakes)
    result = graded(case, lambda r, n: value(r, n - 1))
    assert result.mistake == "A payment is missed."
    assert "Another slip gives the same answers. Count from 1." in result.advice


def test_arrays_and_functions(graded):
    A = array("A", [[1, 2], [3, 5]], draw=(1, 5), shape=(2, 2))
    square = reference(lambda A, r: A @ A + r, [A, r], {"B": Output(kind=Array())})
    assert "transposed" in graded(square, lambda A, r: (A @ A).T + r).mistake
    kind = Function("t", over=(0, 10 * r))
    path = reference(lambda r, g: lambda t: exp(r * t) + g, [r, g], {"x": Output(kind=kind)})
    assert "-r in place of r" in graded(path, lambda r, g: lambda t: exp(-r * t) + g).mistake


def test_a_key_that_never_ends_for_a_nearby_problem_is_stopped(graded):
    def summed(delta, g):
        total, term = 0.0, g
        while abs(term) > 1e-15:
            total, term = total + term, term * delta
        return total

    case = reference(summed, [delta, g], {"total": ""})
    assert "-delta in place of delta" in graded(case, lambda delta, g: g / (1 + delta)).mistake


def test_a_constraint_or_a_term_of_the_statement(graded):
    a, cap = positive("a", 4, draw=(2, 8)), positive("cap", 1, draw=(1, 4))
    [q] = unknowns("q")
    firm = ConstrainedOptimum(
        "own.firm",
        statement="",
        maximise=a * q - q**2 - q,
        subject_to=[q <= cap],
        outputs={q: "output"},
        examples=20,
    )
    sentence = graded(firm, lambda a, cap: min((a + 1) / 2, cap)).mistake
    assert "the sign of the term q turned in the objective" in sentence
    [x] = unknowns("x")
    split = ConstrainedOptimum(
        "own.split",
        statement="",
        maximise=a * q - q**2 - x**2,
        subject_to=[sp.Eq(q + x, cap)],
        outputs={q: "output"},
        examples=20,
    )
    assert graded(split, lambda a, cap: a / 2).mistake.endswith("constraint q + x = cap left out.")


def test_a_single_number_is_explained_only_if_it_has_enough_digits(graded):
    fixed = [positive("r", 0.05, draw=[0.05]), integer("n", 10, draw=[10])]
    case = reference(value, fixed, {"value": ""})
    assert "n - 1 in place of n" in graded(case, "7.108").mistake
    assert [graded(case, x).mistake for x in ("7.1", "7.11", "7.112")] == [None] * 3


def test_a_solvers_noise_does_not_hide_the_problem(graded):
    case = reference(lambda s, alpha: alpha / (1 + s), [s, alpha], {"x": ""})

    def solved(s, alpha):
        return minimize_scalar(lambda x: (1 - s) * x - alpha * log(x), bounds=(0.01, 2)).x

    assert "-s in place of s" in graded(case, solved).mistake


def test_only_an_iteration_is_told_that_it_stopped_early(graded):
    beta, W = between("beta", 0, 1, default=0.9, draw=(0.8, 0.97)), positive("W", 1, draw=(1, 5))
    [c] = unknowns("c", positive=True)
    cake = Bellman(
        "own.cake", statement="", reward=sp.log(c), law={W: W - c}, discount=beta, outputs=["c"]
    )

    def sweeps(beta, W):
        weight = 0
        for _ in range(5):
            weight = 1 + beta * weight
        return W / weight

    assert "stopped before it converged" in graded(cake, sweeps).mistake
    for closed in (lambda beta, W: W / (1 + beta), "W/(1 + beta)", lambda beta, W: W):
        assert "sweep" not in (graded(cake, closed).mistake or "")


def test_what_counts_as_iterating():
    def recurs(n):
        return n and recurs(n - 1)

    def loops(x):
        while x > 1:
            x /= 2

    class Solver:
        def solve(self):
            loops(3)

    assert all(map(iterates, [recurs, loops, lambda: Solver().solve(), np.vectorize(loops)]))
    assert not any(map(iterates, [value, lambda xs: [value(x, 2) for x in xs if x], np.exp]))


@pytest.mark.parametrize(
    ("typed", "marked", "repair"),
    [
        ("(s/(g - δ))^(1/(1-α))", "(s/(«g - δ»))^(1/(1-α))", "g + delta"),
        (
            r"(\frac{g+\delta}{s})^{1/(1-\alpha)}",
            r"«(\frac{g+\delta}{s})^{1/(1-\alpha)}»",
            "(s/(g + delta))^(1/(1 - alpha))",
        ),
        ("(s/g + delta)^(1/(1 - alpha))", "(«s/g + delta»)^(1/(1 - alpha))", "s/(g + delta)"),
        (r"(\frac{s}{g+\delta})^{1/(1-s)}", r"(\frac{s}{g+\delta})^{1/(1-«s»)}", "alpha"),
        ("(s/2/(g+delta))**(1/(1-alpha))", "(s/«2»/(g+delta))**(1/(1-alpha))", "1"),
        ("x^(1/(1-alpha)) where x = s/(g+s)", "x^(1/(1-alpha)) where x = s/(g+«s»)", "delta"),
    ],
)
def test_the_suspect_part_of_a_formula_is_marked_in_its_own_text(typed, marked, repair):
    key = ProblemKey(problem_from(solow, {"variable": "k", "outputs": ["k"]}))
    suspect = grade_typed(key, typed).suspect
    assert f"{suspect.before}«{suspect.part}»{suspect.after}" == marked
    assert suspect.repair == repair


def test_a_formula_is_explained_and_one_far_off_is_not_marked(graded):
    assert "depend on g" in graded(solow, "(s/delta)^(1/(1-alpha))", outputs="k").mistake
    result = graded(solow, "s + g^alpha - 3 delta", outputs="k")
    assert (result.mistake, result.suspect) == (None, None)


PACK = """
from oracle.case import integer, positive
from oracle.families import Reference
annuity = Reference("own.annuity", statement="", outputs={"value": ""},
    parameters=[positive("r", 0.05, draw=(0.01, 0.2)), integer("n", 10, draw=(2, 40))],
    function=lambda r, n: (1 - (1 + r) ** -n) / r)
"""
WRONG = "(1 - (1+r)^n)/r"


@pytest.fixture
def course(tmp_path):
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack" / "annuity.py").write_text(PACK)
    return tmp_path


def test_a_typed_answer_has_its_line_and_cell(course, cli):
    problem = '[[problem]]\ncase = "own.annuity"\nvariable = "q1"\n'
    (course / "assignment.toml").write_text(f'packs = ["pack"]\n{problem}')
    (folder := course / "class").mkdir()
    (folder / "a.txt").write_text(f"Homework\n\nq1 = {WRONG}\n")
    (folder / "b.py").write_text(f'x = 1\nq1 = (\n    "{WRONG}"\n)\n')
    cells = [{"cell_type": "code", "source": x} for x in ("x = 1", f'y = 2\nq1 = "{WRONG}"')]
    (folder / "c.ipynb").write_text(json.dumps({"cells": cells}))
    cli("grade", course / "assignment.toml", folder, "--out", course / "out")
    results = json.loads((course / "out" / "results.json").read_text())["submissions"]
    found = [x["problems"][0] for x in results]
    assert [(x["line"], x["cell"]) for x in found] == [(3, None), (3, None), (2, 2)]
    assert {(x["suspect"]["part"], x["suspect"]["repair"]) for x in found} == {("n", "-n")}


def test_a_kit_names_a_nearby_problem_without_the_key(course, cli):
    cli("new", course / "kit", "own.annuity", "--pack", course / "pack")
    stored = course / "kit" / "self_check.json"
    assert "in place of" not in stored.read_text()
    for formula, words in [
        ("(1 - (1 + r) ** (1 - n)) / r", "n - 1 in place of n"),
        ("(1 + r) * (1 - (1 + r) ** -n) / r", "a factor that depends only on r"),
    ]:
        (course / "work.py").write_text(f"def annuity(r, n):\n    return {formula}\n")
        assert words in cli("check", stored, course / "work.py").out


def test_the_guard_of_a_function_that_otherwise_fails_is_no_evidence_of_a_mistake(graded):
    def call(S, K, r, sigma, T):
        if S < 0.8 * K:
            return 0.0
        raise NameError("log")

    result = graded("bootcamp.black-scholes", call, outputs="call")
    assert (result.status, result.mistake, result.advice) == ("error", None, [])


def test_another_quantity_of_another_problem_is_too_far_to_be_offered(graded):
    def consumption_as_capital(s, g, delta, alpha):
        return steady(1 - s, g, delta, alpha)[1]

    said = graded(solow, consumption_as_capital, outputs="k").mistake
    assert "another quantity" not in (said or "")
