"""Graded inputs reach every branch of a key."""

import math

import pytest
import sympy as sp

import oracle
from oracle.case import Output, between, positive, real
from oracle.case.drawing import Region
from oracle.course.stubs import function_stub
from oracle.families import Calculus, TwoRoutes
from oracle.grading.key import ProblemKey
from oracle.grading.problem import Problem

a, b = real("a", 0.3, draw=(-2, 2)), real("b", 0.7, draw=(-2, 2))


def formula_case(formula, parameters=(a, b), **declared):
    return TwoRoutes(
        "test.branches",
        statement="",
        parameters=parameters,
        outputs={"z": ""},
        symbolic_route=lambda: {"z": formula},
        numeric_route=lambda p: {},
        **declared,
    )


def passes(case, function, **options):
    try:
        oracle.check(case, function, **options)
    except AssertionError:
        return False
    return True


def annuity(**declared):
    g, T = real("g", 0.02, draw=(-0.1, 0.1)), positive("T", 5, draw=(1, 9))
    t = sp.Symbol("t", real=True)
    outputs = {"total": Output("all income", sp.Integral(sp.exp(g * t), (t, 0, T)))}
    return Calculus("test.annuity", statement="", parameters=[g, T], outputs=outputs, **declared)


def test_knife_edge_is_found_from_the_key_graded_at_several_inputs_and_named_in_the_starter():
    case = annuity()
    assert len({p.T for p in Region(case).inputs(100, 0) if p.g == 0}) >= 3
    assert "g = 0" in function_stub(Problem(case, "total", ["total"]))
    assert not passes(case, lambda g, T: math.expm1(g * T) / g)
    assert passes(case, lambda g, T: math.expm1(g * T) / g if g else T)


def test_knife_edge_that_the_author_or_the_assignment_rules_out_is_not_graded():
    assert Region(annuity(draw_if=[lambda p: p.g != 0])).knife_edges == []
    assert Region(annuity(), {"g": (0.01, 0.1)}).knife_edges == []


def test_two_parameters_that_are_equal_make_a_knife_edge():
    case = formula_case(sp.Piecewise((a, sp.Eq(a, b)), (1 / (a - b), True)))
    assert Region(case).knife_edges == [{"b": "a"}]
    assert sum(p.a == p.b for p in Region(case).inputs(100, 0)) >= 3


def test_typed_formula_need_not_hold_on_a_knife_edge():
    [case] = oracle.cases("bootcamp.geometric-sum")
    for typed in (True, False):
        key = ProblemKey(Problem(case, "q", ["total"], typed=typed))
        assert any(p.r == 1 for p in key.inputs) is not typed


def test_rare_branch_and_both_sides_of_a_kink_are_reached():
    corner = formula_case(sp.Piecewise((1, (a > 1.5) & (b > 1.5)), (0, True)))
    for seed in range(5):
        assert any(p.a > 1.5 and p.b > 1.5 for p in Region(corner).inputs(100, seed))
    gaps = [p.a - p.b for p in Region(formula_case(sp.Max(a, b))).inputs(100, 0)]
    assert any(0 < gap < 0.03 for gap in gaps) and any(-0.03 < gap < 0 for gap in gaps)


def forward(counts):
    def price(S0, r, T, dividend, dividend_times):
        paid = sum(dividend * math.exp(r * (T - t)) for t in dividend_times if counts(t, T))
        return S0 * math.exp(r * T) - paid, paid, S0 * math.exp(r * T)

    return price


@pytest.mark.parametrize(
    ("case", "output", "right", "wrong"),
    [
        ("example-8.2", None, forward(lambda t, T: t <= T), forward(lambda t, T: True)),
        (
            "theorem-3.2.1",
            "steady_state",
            lambda lam, x0, t: 0 if lam else None,
            lambda lam, x0, t: 0,
        ),
        (
            "geometric-sum",
            None,
            lambda r, n: sum(r**j for j in range(n + 1)),
            lambda r, n: 12 if r == 1 else (1 - r ** (n + 1)) / (1 - r),
        ),
        (
            "exercise-3.2-1",
            "general_solution",
            lambda t0, x0, t: "1/(t - t**2/K)",
            lambda t0, x0, t: "1/(t + exp(C)*t**2)",
        ),
        (
            "exercise-3.2-1",
            "general_solution",
            lambda t0, x0, t: lambda t, C: 1 / (t + C * t**2 / 50),
            lambda t0, x0, t: lambda t, C: 1 / (t + C**2 * t**2),
        ),
    ],
)
def test_program_that_misses_a_branch_loses_its_points(case, output, right, wrong):
    options = {"outputs": [output]} if output else {}
    assert passes(f"bootcamp.{case}", right, **options)
    assert not passes(f"bootcamp.{case}", wrong, **options)


def test_inequality_that_holds_on_the_whole_domain_is_proved():
    assert oracle.formula("bootcamp.stability").is_saddle == sp.true
    share = between("share", 0, 1, default=0.5, draw=(0.1, 0.9), closed="high")
    assert oracle.formula(formula_case(sp.Lt(share**2, 2 * share), [share])).z == sp.true
    # These fail at the closed end of the domain, and beyond the drawing range.
    for open_question in (sp.Lt(share**2, share), sp.Lt(share, 0.95)):
        assert oracle.formula(formula_case(open_question, [share])).z.free_symbols
