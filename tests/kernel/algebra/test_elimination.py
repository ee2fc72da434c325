"""Elimination finds the real solutions and no others, and says what it could not solve."""

import os
import subprocess
import sys
from itertools import product

import pytest
import sympy as sp
from hypothesis import assume, given, settings, strategies as st
from sympy import exp, log, sqrt

from oracle.kernel.algebra.elimination import (
    Eliminator,
    NoClosedFormError,
    closed_forms,
    interior_solution,
)

x, y, r = sp.symbols("x y r", real=True)
c, h, k, a, b, m, alpha, rho = sp.symbols("c h k a b m alpha rho", positive=True)
DEFAULTS = {a: 0.7, b: 0.4, m: 5, alpha: 0.3, rho: 0.6, r: 0.2}


def number(formula, at):
    return complex(sp.S(formula).xreplace({z: sp.Float(v, 40) for z, v in at.items()}).evalf(30))


def points(solutions, at=DEFAULTS):
    """The solutions whose conditions hold, as numbers."""
    return [
        {z: number(value, at).real for z, value in s.values.items()}
        for s in solutions
        if all(number(condition, at).real > 0 for condition in s.positive)
        and all(number(condition, at).real >= 0 for condition in s.nonnegative)
    ]


def rounded(found):
    return sorted({tuple(round(value, 7) for value in point.values()) for point in found})


small = st.integers(-3, 3)
matrices = st.tuples(small, small, small, small).filter(lambda n: n[0] * n[3] != n[1] * n[2])


@settings(max_examples=40)
@given(matrices, st.lists(small, min_size=1, max_size=3), st.lists(small, min_size=1, max_size=2))
def test_a_polynomial_system_gives_back_the_roots_that_it_was_built_from(entries, us, vs):
    matrix = sp.Matrix(2, 2, entries)
    u, v = matrix * sp.Matrix([x, y])
    first, second = sp.prod(u - n for n in us), sp.prod(v - n for n in vs)
    system = [sp.expand(first + second), sp.expand(second * (1 + x**2))]
    expected = {tuple(matrix.solve(sp.Matrix(pair))) for pair in product(us, vs)}
    found = [tuple(s.values.values()) for s in Eliminator().solve(system, [x, y])]
    assert sorted(found) == sorted(expected)


powers = st.sampled_from([1, -1, 2, alpha, alpha - 1, rho, 1 / rho, sp.Rational(1, 3)])


@settings(max_examples=40)
@given(powers, powers, powers, powers, st.sampled_from([c, c + a, exp(c)]))
def test_power_laws_give_back_the_point_that_they_were_built_from(p, q, u, v, base):
    assume(sp.simplify(p * v - q * u) != 0)
    sides = [base**p * k**q, base**u * k**v]
    system = [side - side.xreplace({c: b, k: m}) for side in sides]
    assert rounded(points([interior_solution(system, [c, k])])) == [(DEFAULTS[b], DEFAULTS[m])]


SYSTEMS = {
    "CES demand": ([c ** (rho - 1) - r * a, k ** (rho - 1) - r, a * c + k - m], [c, k, r], 1),
    "leisure": ([c ** (rho - 1) * a - b * (1 - h) ** (rho - 1), c - a * h], [c, h], 1),
    "subsistence": ([(c - a) * b - (k - b), alpha * log(c - a) + log(k - b) - m], [c, k], 1),
    "square roots": ([(sqrt(c) + sqrt(k)) * (1 / sqrt(c) - a / sqrt(k)), c + k - m], [c, k], 1),
    "exponentials": ([exp(-a * x) - b * exp(-a * y), x + y - m], [x, y], 1),
    "logit": ([log(h) - log(1 - h) - a], [h], 1),
    "a distance": ([x / sqrt(x**2 + a**2) - b], [x], 1),
    "a root and a line": ([sqrt(x + a) + x - m], [x], 1),
    "a quadratic in a power": ([k ** (2 * alpha) - m * k**alpha + b], [k], 2),
    "a cube root of either sign": ([x**3 - b + a], [x], 1),
    "a circle and a hyperbola": ([x**2 + y**2 - m, x * y - a], [x, y], 4),
    "a coefficient that vanishes": ([x * y - x, x + y**2 - m], [x, y], 3),
    "two conics": ([x**2 + x * y + y**2 - 7, x**2 - x * y + y**2 - 3], [x, y], 4),
    "a cubic with no radicals": ([x**3 - 3 * x + 1, y - x**2], [x, y], 3),
    "a pole that is no root": ([(x**2 - a**2) / (x - a)], [x], 1),
    "a power inside a power": ([(k**alpha - a) ** rho - b * k ** (alpha * rho)], [k], 1),
    "a power that is a logarithm's": ([log(c * exp(k**alpha)) - m, c - a], [c, k], 1),
    "zero beside a power": ([x * (1 - (x / m) ** rho)], [x], 2),
}


@pytest.mark.parametrize("name", SYSTEMS)
@settings(max_examples=5)
@given(factors=st.lists(st.floats(0.9, 1.1), min_size=len(DEFAULTS), max_size=len(DEFAULTS)))
def test_every_real_solution_is_found_and_satisfies_the_equations(name, factors):
    equations, unknowns, count = SYSTEMS[name]
    at = {z: value * factor for (z, value), factor in zip(DEFAULTS.items(), factors, strict=True)}
    found = points(Eliminator().solve(equations, unknowns), at)
    assert len(rounded(found)) == len(found) == count
    assert all(abs(number(e, at | point)) < 1e-9 for point in found for e in equations)


def test_a_complex_root_is_not_put_into_a_kink():
    assert [s.values for s in Eliminator().solve([x**3 + 1, y - sp.Max(x, 0)], [x, y])] == [
        {x: -1, y: 0}
    ]


def test_a_solution_says_where_it_exists():
    solutions = Eliminator().solve([x**2 - r], [x])
    assert rounded(points(solutions, {r: 4})) == [(-2,), (2,)]
    assert points(solutions, {r: -4}) == []


def test_only_solutions_with_the_signs_asked_for_are_given():
    assert [s.values for s in Eliminator().solve([x**2 - a**2], [x], [x])] == [{x: a}]
    assert Eliminator().solve([k + a], [k]) == []


@pytest.mark.parametrize(
    ("equation", "special"),
    [((1 - a) * x - b, 1 - a), (k**alpha - a * k, 1 - alpha), (r, r), (x**2 - r, r)],
    ids=["a divisor", "an exponent", "no solution", "roots that meet"],
)
def test_parameters_at_which_the_formulas_fail_are_noted(equation, special):
    solver = Eliminator()
    solver.solve([equation], [x, k])
    assert solver.assumed_nonzero == {special}


def test_a_continuum_leaves_the_earlier_unknown_free():
    [line] = Eliminator().solve([x + y - m, 2 * x + 2 * y - 2 * m], [x, y])
    assert (line.values, line.free, line.unsolved) == ({x: x, y: m - x}, (x,), ())


def test_an_equation_with_no_closed_form_is_refused_or_left_unsolved():
    system = [x * (exp(y) + y - m), x - y]
    with pytest.raises(NoClosedFormError):
        Eliminator().solve(system, [x, y])
    assert closed_forms(system, [x, y]) == []
    origin, other = Eliminator().branches(system, [x, y])
    assert (origin.values, origin.unsolved) == ({x: 0, y: 0}, ())
    assert (other.solved, other.free, other.unsolved) == ({y: x}, (x,), (exp(x) + x - m,))


def test_a_steady_state_is_reduced_to_one_equation_in_the_last_unknown():
    output = k**alpha * h ** (1 - alpha)
    system = [alpha * output / k - a, output - c - b * k, output / (c * h) - (1 - h) ** -rho]
    found = interior_solution(system, [c, k, h])
    assert found.free == (h,)
    assert not any((value / h).has(h) for value in found.solved.values())
    [condition] = found.unsolved
    at = DEFAULTS | {h: sp.nsolve(condition.xreplace(DEFAULTS), (0.01, 0.99), solver="bisect")}
    assert all(abs(number(e.xreplace(found.values), at)) < 1e-9 for e in system)


def test_zero_is_an_interior_solution_only_if_there_is_no_other():
    assert closed_forms([x * (a - x)], [x]) == [{x: a}]
    assert closed_forms([x * (a + x**2)], [x]) == [{x: 0}]


def test_a_choice_between_roots_is_left_to_the_caller():
    system = [x**2 - m * x + b, y - a]
    assert len(closed_forms(system, [x, y])) == 2
    found = interior_solution(system, [x, y])
    assert (found.solved, found.unsolved) == ({y: a}, (system[0],))


def test_an_equation_too_many_is_handed_back():
    assert closed_forms([x - a, x - b], [x]) == [{x: a}]
    assert interior_solution([x - a, x - b], [x]).unsolved == (a - b,)


def test_the_solutions_do_not_depend_on_the_hash_seed():
    script = (
        f"import runpy; names = runpy.run_path({__file__!r})\n"
        "for equations, unknowns, _ in names['SYSTEMS'].values():\n"
        "    print(names['Eliminator']().solve(equations, unknowns))"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in ("1", "2")
    }
    assert len(outputs) == 1
