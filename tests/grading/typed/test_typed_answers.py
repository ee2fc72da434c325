"""Grading typed answers to small cases of every answer kind."""

from functools import cache

import numpy as np
import pytest
import sympy as sp

from oracle.case import (
    Array,
    Flag,
    Function,
    Maybe,
    Mistake,
    Output,
    Record,
    Source,
    Unordered,
    Verdict,
    array,
    between,
    positive,
    real,
    unknowns,
)
from oracle.errors import DomainError
from oracle.families import ConstrainedOptimum
from oracle.families.general import TwoRoutes
from oracle.grading.assignment import problem_from
from oracle.grading.key import ProblemKey
from oracle.grading.typed import grade_typed, valid_domain
from oracle.sandbox.plain import Symbolic

w, R = positive("w", 2.0, draw=(1, 10)), positive("R", 1.5, draw=(1.1, 3))
beta = between("beta", 0, 1, default=0.9, draw=(0.3, 0.99))
pi_e = real("pi", 0.02, draw=(0.01, 0.1))
A = array("A", [[1.0, 2.0], [3.0, 5.0]], draw=(1, 5))
k = sp.Symbol("k")
NO_RETURN = "Savings earn no return here."
POINT = Record(x=Maybe(), verdict=Verdict("max", "min"))

OUTPUTS = {
    "c_young": (w / (1 + beta), None),
    "c_old": (beta * w * R / (1 + beta), None),
    "size": (sp.Abs(pi_e), None),
    "wave": (sp.exp(sp.sqrt(R - 2)) + sp.exp(-sp.sqrt(R - 2)), None),
    "trace": (A[0, 0] + A[1, 1], None),
    "shape": ("max", Verdict("max", "min", "saddle")),
    "saves": (beta * R > 1, Flag()),
    "roots": ([sp.sqrt(w), -sp.sqrt(w)], Unordered()),
    "cycle": ([1 + sp.I * w, 1 - sp.I * w], Unordered()),
    "chain": (sp.Matrix([[beta, 1 - beta], [0, 1]]), Array()),
    "policy": (sp.Lambda(k, R * k**beta), Function(k, over=(0.5, 4))),
    "limit": (None, Maybe()),
    "points": ([(w, "min"), (-w, "max")], Unordered(POINT)),
}
CASE = TwoRoutes(
    "test.typed",
    source=Source("A test", "Typed answers"),
    statement="",
    parameters=[w, R, beta, pi_e, A],
    outputs={
        name: Output(name, kind=kind) if kind else name for name, (_, kind) in OUTPUTS.items()
    },
    symbolic_route=lambda: {name: formula for name, (formula, _) in OUTPUTS.items()},
    numeric_route=lambda p: {},
    mistakes=[Mistake(NO_RETURN, {"c_old": beta * w / (1 + beta)})],
    shorthands={"g1": "1 + beta"},
    examples=15,
)


@cache
def inputs():
    return ProblemKey(problem_from(CASE, {"variable": "q"})).inputs


@cache
def key_of(outputs):
    return ProblemKey(
        problem_from(CASE, {"variable": "q", "outputs": outputs.split()}), 0, inputs()
    )


def graded(outputs, raw, **settings):
    if not settings:
        return grade_typed(key_of(outputs), raw)
    table = {"variable": "q", "outputs": outputs.split(), **settings}
    return grade_typed(ProblemKey(problem_from(CASE, table)), raw)


@pytest.mark.parametrize(
    ("outputs", "raw"),
    [
        ("c_young", "w/(1+β)"),
        ("c_young", r"$c_1^* = \frac{w}{\beta+1}$"),
        ("c_young", "\frac{w}{1+\beta}"),
        ("c_young", r"\boxed{c_1 = w/(1+\beta) \approx 1.05}"),
        ("c_young", {"c1": Symbolic("w/(beta + 1)")}),
        ("c_young", "w/(1+beta) (1 - N(w))/N(-w)"),
        ("c_young", "w_t/(1+beta)"),
        ("c_young", Symbolic("w*(1 - beta/(beta + 1))")),
        ("c_young", {"c_young": "w/(1+beta)"}),
        ("c_young", "w/d, where d = 1 + b2, b2 = beta"),
        ("c_young", "(w^2 - 2w)/((w - 2)(1 + beta))"),
        ("c_young", "w/d with d = 1 + b2 and b2 = beta"),
        ("c_young", "w/g₁"),
        ("c_young", "d = 1 + β\nc = w/d"),
        ("c_young", "w_0/(1+β), where 0 < β < 1"),
        ("c_young", "w/f(β) where f(w) = 1 + w"),
        ("c_young", r"w d_2/(1-β^2), \quad \text{where } d_{1,2} = 1 \pm \beta"),
        ("c_young", r"\frac{\partial V}{\partial x} = w/(1+β)"),
        ("c_young", "w/(1+β) φ(β)/N'(β)"),
        ("c_young", "w |1 - beta|/(1 - beta^2)"),
        ("c_young c_old", "(w/(1+β), βwR/(1+β))"),
        ("c_young c_old", r"\left(\frac{w}{1+\beta},\; \frac{\beta wR}{1+\beta}\right)"),
        ("c_young c_old", "c_{old} = βR c_young; c_{young} = w/(1+β)"),
        ("c_young c_old", "c1 = w/(1+β) and c2 = βR c1"),
        ("c_young c_old", ["w/(1+β)", Symbolic("R*beta*w/(beta + 1)")]),
        ("c_young c_old", {"c_old": "βwR/(1+β)", "c_young": "w/(1+β)"}),
        ("c_young c_old", "c_o = βRw/(1+β), c_y = w/(1+β)"),
        ("c_young c_old", "(c1, c2) = (w/(1+β), βRw/(1+β))"),
        ("c_young c_old", "c_young = w/(1+β) with c_old = βRw/(1+β)"),
        ("c_young", "**w/(1+β)**"),
        ("c_young", "Therefore, the young consume: w/(1+β) units."),
        ("c_young", "0,5w/d where d = 0,5 + β/2"),
        ("c_young", r"w(1-β)/(1-β^4) \sum_{t=0}^{1} β^{2t}"),
        ("c_young", "w E^(-Log[1 + β])"),
        ("c_old", "β R_{t+1} w_t/(1+β)"),
        ("c_young c_old", "When old it is βRw/(1+β), and when young it is w/(1+β)"),
        ("c_young c_old", "**c_old** = βRw/(1+β), **c_young** = w/(1+β)"),
        ("c_young c_old", "0,5w/(0,5+β/2); 0,5βRw/(0,5+β/2)"),
        ("shape", "**maximum**\u200b"),
        ("saves", "0,5βR > 0,5"),
        ("roots", "{{x -> -Sqrt[w]}, {x -> Sqrt[w]}}"),
        ("chain", "[beta 1-beta; 0 1]"),
        ("chain", "(■(β&1-β@0&1))"),
        ("c_young", "c = w - s = w/(1+β)"),
        ("c_young c_old", "old: βRw/(1+β), young: w/(1+β)"),
        ("saves", "Yes, if βR > 1"),
        ("policy", "@(k) R*k.^beta"),
        ("c_young shape", "w/(1+β), local maximum"),
        ("size", "sqrt(π²)"),
        ("wave", "2cosh(√(R - 2))"),
        ("trace", "A_{11} + A22"),
        ("shape", "It is a maximum."),
        ("saves", "R > 1/β"),
        ("roots", "±√w"),
        ("roots", "x = sqrt(w) or x = -sqrt(w)"),
        ("roots", ["-w^0.5", "w^0.5"]),
        ("cycle", "1 ± iw"),
        ("chain", r"P = \begin{pmatrix}\beta & 1-\beta \\ 0 & 1\end{pmatrix}"),
        ("chain", [["beta", "1 - beta"], [0, 1]]),
        ("policy", "g(k) = R k^β"),
        ("policy", "k_{t+1} = R k_t^β"),
        ("limit", "does not exist"),
        ("points", "{(-w, maximum), (w, min)}"),
        ("points", [["-w", "max"], ["w", "min"]]),
    ],
    ids=repr,
)
def test_a_right_answer_passes_in_any_form(outputs, raw):
    result = graded(outputs, raw)
    assert (result.status, result.score) == ("passed", 1), result.message


@pytest.mark.parametrize(
    ("outputs", "raw"),
    [
        ("c_young", "w/1+beta"),
        ("c_young", "1.0000005 w/(1+beta)"),
        ("c_young", "c_young"),
        ("c_young", "c = w/2 = w/(1+beta)"),
        ("c_young", "x where x = y, y = x"),
        ("c_young", "f(w) where f(x) = f(x)"),
        ("c_young", "w/f(1) where f(x) = x/β"),
        ("c_young", "a = w/2, b = w/(1+β)"),
        ("c_young", "w/g1 where g_1 = 1 - β"),
        ("c_young", "w_{t+1}/(1+β)"),
        ("c_young", "w/(1+β) + floor(w/1e5)"),
        ("c_young", 2 / 1.9),
        ("c_young", None),
        ("c_young", np.zeros(2000)),
        ("c_young c_old", "(βwR/(1+β), w/(1+β))"),
        ("c_young c_old", "c_o = w/(1+β), c_y = βRw/(1+β)"),
        ("c_young c_old", "w/(1+β)"),
        ("c_young c_old", "When old it is w/(1+β), and when young it is βRw/(1+β)"),
        ("c_old", "β R_{t+1}^2 w/((1+β) R_t)"),
        ("c_young c_old", "old: w/(1+β), young: βRw/(1+β)"),
        ("shape", "saddle"),
        ("saves", "yes"),
        ("roots", "√w"),
        ("chain", "[[beta, 0], [1 - beta, 1]]"),
        ("policy", "(R k)^β"),
        ("limit", "0"),
        ("points", "(-w, min), (w, max)"),
    ],
    ids=lambda x: repr(x)[:40],
)
def test_a_wrong_answer_earns_nothing(outputs, raw):
    result = graded(outputs, raw)
    assert (result.status, result.score) == ("wrong", 0), result.message


@pytest.mark.parametrize(
    ("outputs", "raw", "name", "is_where_it_differs"),
    [
        ("size", "pi", "pi", lambda x: x < 0),
        ("c_young", "w/(1+beta) + max(w - 54321, 0)", "w", lambda x: x > 54321),
        ("c_young", "w/(1+beta) + (0.01 - |w - 77|)^+", "w", lambda x: abs(x - 77) < 0.01),
        ("c_old", "βw/(1+β) (1 + exp(ln(R - 1)))", "R", lambda x: x < 1),
    ],
)
def test_a_formula_must_be_right_beyond_the_drawing_range(outputs, raw, name, is_where_it_differs):
    result = graded(outputs, raw)
    assert result.status == "wrong"
    assert is_where_it_differs(result.counterexample[name])


def test_a_key_that_overflows_or_hangs_beyond_the_range_holds_nobody_up(monkeypatch):
    [k], alpha = unknowns("k", positive=True), between("alpha", 0, 1, default=0.3, draw=(0.2, 0.4))
    A = positive("A", 2.0, draw=(1, 3))
    case = ConstrainedOptimum(
        "own.peak", statement="", parameters=[A, alpha], maximise=A * k**alpha - k / 10, outputs=[k]
    )
    key = ProblemKey(problem_from(case, {"variable": "k", "examples": 6}))
    with pytest.raises(DomainError, match="too large"):
        key.example_at(case.inputs({"alpha": 0.9977}))

    def hangs(p, own=key.example_at):
        while p["A"] > 5:
            pass
        return own(p)

    monkeypatch.setattr(key, "example_at", hangs)
    monkeypatch.setattr(valid_domain, "_SLOW_SECONDS", 0.1)
    assert grade_typed(key, "(10*alpha*A)^(1/(1 - alpha))").status == "passed"


def test_a_formula_is_held_only_to_the_values_that_the_assignment_sets():
    assert graded("size", "pi", parameters={"pi": [0.5, 2]}).status == "passed"
    assert graded("c_young", "2w/3", parameters={"beta": 0.5}).status == "passed"


def test_a_number_is_judged_by_the_tolerance_of_the_problem():
    fixed = {"w": 2, "beta": 0.9}
    assert graded("c_young", "1.052632", parameters=fixed).status == "passed"
    assert "near miss" in graded("c_young", 1.055, parameters=fixed).message
    assert graded("c_young", 1.055, parameters=fixed, rtol=3e-3).status == "passed"


@pytest.mark.parametrize(
    ("raw", "w", "status"),
    [
        ("2⅔", 4, "passed"),
        ("4⅔", 4, "wrong"),
        (r"4\frac{2}{3}", 4, "wrong"),
        ("2,5", 3.75, "passed"),
        ("c = 2,5 €", 3.75, "passed"),
        ("1.000,5", 1500.75, "passed"),
        ("$1,500", 2250, "passed"),
        ("1,500", 2250, "error"),
        ("1,500", 2.25, "error"),
        ("It is not 2", 3, "error"),
        ("2 or 3", 3, "error"),
    ],
)
def test_a_number_is_read_as_a_marker_would_or_is_refused(raw, w, status):
    assert graded("c_young", raw, parameters={"w": w, "beta": 0.5}).status == status


def test_feedback_gives_the_reading_a_point_and_the_known_mistake():
    result = graded("c_young c_old", "w/(1+β), βw/(1+β)")
    assert (result.score, result.mistake) == (0.5, NO_RETURN)
    assert "c_old was read as beta*w/(1 + beta)." in result.advice
    assert result.counterexample["R"] == 2
    assert [row.right for row in result.outputs] == [True, False]


def test_unreadable_text_is_an_error_and_costs_only_its_own_output():
    result = graded("c_young c_old", ["w/(1+β)", "βwR/(1+β"])
    assert (result.status, result.score) == ("error", 0.5)
    assert "c_old cannot be read. A bracket is never closed at character 5" in result.message


@pytest.mark.parametrize(
    "raw",
    [
        "2^(16^(8^16))",
        "w" * 10_000,
        ["w"] * 1000,
        "a where " + ", ".join(f"a{i or ''} = a{i + 1}^a{i + 1}" for i in range(25)),
        "f(f(f(f(f(f(w)))))) where f(x) = g(g(g(x))), g(x) = x + x x + x^x",
    ],
    ids=["power", "length", "entries", "definitions", "functions"],
)
def test_an_answer_beyond_the_limits_is_an_error(raw):
    assert graded("c_young", raw).status == "error"


def test_a_name_that_the_problem_does_not_give_is_pointed_out():
    assert 'Did you mean "w"?' in graded("c_young", "W/(1+beta)").message


@pytest.mark.parametrize(
    ("raw", "hint"),
    [("w/d", '"where d = ..."'), ("w over one plus beta", "no words"), ("1,500", "comma")],
)
def test_a_habit_that_cannot_be_graded_gets_a_hint(raw, hint):
    assert hint in graded("c_young", raw).message


@pytest.mark.parametrize("raw", ["", "  ", {"c_young": "", "c_old": ""}])
def test_an_untouched_starter_is_missing(raw):
    assert graded("c_young c_old", raw).status == "missing"
