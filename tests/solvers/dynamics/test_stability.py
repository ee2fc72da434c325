"""Algebra and experiment find the same steady states, and give them the same verdicts."""

import numpy as np
import pytest
import sympy as sp

from oracle.errors import DomainError
from oracle.solvers.dynamics import Clock, Law, find_steady_states
from oracle.solvers.dynamics.perturbation import deviation_signs, search_steady_states
from oracle.solvers.dynamics.stability import (
    growth_signs,
    steady_state_type,
    trace_determinant_type,
)

x, y, r = sp.symbols("x y r", real=True)
ROUTES = [find_steady_states, search_steady_states]


@pytest.mark.parametrize("clock", Clock)
def test_three_tests_agree_on_random_matrices(clock):
    for matrix in np.random.default_rng(0).uniform(-2, 2, (60, 2, 2)):
        by_roots = steady_state_type(growth_signs(np.linalg.eigvals(matrix), clock))
        assert steady_state_type(deviation_signs(matrix, clock)) == by_roots
        assert trace_determinant_type(matrix.trace(), np.linalg.det(matrix), clock) == by_roots


@pytest.mark.parametrize("find", ROUTES)
@pytest.mark.parametrize(
    ("rules", "clock", "stability"),
    [
        ([-(x**3)], Clock.CONTINUOUS, "stable"),
        ([x**2], Clock.CONTINUOUS, "unstable"),
        ([-x + x**3], Clock.DISCRETE, "stable"),
        ([-x - x**3], Clock.DISCRETE, "unstable"),
        ([-x], Clock.DISCRETE, "neutrally stable"),
        ([-(x**3) - y, x - y**3], Clock.CONTINUOUS, "stable"),
        ([x**3 + y, -x + y**3], Clock.CONTINUOUS, "unstable"),
        ([y, -x - x**3], Clock.CONTINUOUS, "neutrally stable"),
    ],
)
def test_higher_terms_decide_where_linearisation_cannot(find, rules, clock, stability):
    found = find(Law((x, y)[: len(rules)], tuple(rules), clock), {})
    [origin] = [steady.local for steady in found if not any(steady.point)]
    assert (origin.verdict, origin.stability) == ("inconclusive", stability)


@pytest.mark.parametrize("find", ROUTES)
def test_roots_with_no_closed_form_are_all_found(find):
    found = find(Law((x,), (sp.exp(x) - r * x,), Clock.CONTINUOUS), {r: 3})
    assert [steady.point[0] for steady in found] == pytest.approx([0.6190612867, 1.5121345517])
    assert [steady.local.verdict for steady in found] == ["stable", "unstable"]


def test_two_roots_inside_one_cell_of_the_scan_are_told_apart():
    law = Law((x,), (sp.exp(x) - r * x,), Clock.CONTINUOUS)
    assert len(find_steady_states(law, {r: 2.7182819})) == 2
    assert find_steady_states(law, {r: 2.7182818}) == []


def test_a_special_value_is_solved_afresh():
    law = Law((x,), (r * x**2 + x - 1,), Clock.CONTINUOUS)
    assert [steady.point for steady in find_steady_states(law, {r: 0})] == [(1.0,)]
    with pytest.raises(DomainError, match="not isolated"):
        find_steady_states(Law((x,), (r * x,), Clock.DISCRETE), {r: 1})
