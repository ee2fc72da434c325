"""The first-year exercises with shocks: their keys, and the grades of students' solutions."""

import runpy
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest

import oracle
from oracle.course.stubs import accuracy_lines
from oracle.grading.functions import grade_function
from oracle.grading.key import ProblemKey
from oracle.grading.problem import Problem
from oracle.sandbox import Batch, Outcome
from oracle.sandbox.plain import from_plain, to_plain
from oracle.solvers import policy_iteration
from oracle.verification.properties import can_fail
from oracle.verification.verify import verify

PACK = Path(__file__).parents[2] / "examples" / "first_year"
CASES = runpy.run_path(str(PACK / "shocks.py"))
LISTED = {
    "mccall": {"reservation_wage": "0.7761279"},
    "markov_growth": {"k_next_low": "2.421275", "k_next_high": "2.616207"},
    "income_fluctuation": {"c_low": "0.74298", "c_high": "1.09485"},
    "lucas": {"price_low": "15.65391", "price_high": "23.06021"},
}


@cache
def key_of(name, examples=None):
    return ProblemKey(Problem(CASES[name], "solve", list(LISTED[name]), examples=examples))


def graded(name, solution, examples=None):
    """The grade, without the slow search for a simpler failing input."""

    def ask(calls, seconds):
        returned = (to_plain(solution(**call.arguments), call.probes) for call in calls)
        return Batch("done", [Outcome(from_plain(x)) for x in returned])

    return grade_function(key_of(name, examples), ask, explains=False)


def next_states(grid, resources, beta, gamma, stay, sweeps):
    c = resources[:, :, None] - grid
    utility = np.full(c.shape, -np.inf)
    utility[c > 0] = c[c > 0] ** (1 - gamma) / (1 - gamma)
    P = np.array([[stay, 1 - stay], [1 - stay, stay]])
    if sweeps is None:
        return grid[policy_iteration(utility, beta, P).policy]
    values = np.zeros(resources.shape)
    for _ in range(sweeps):
        totals = utility + beta * (P @ values)[:, None]
        values = totals.max(axis=2)
    return grid[totals.argmax(axis=2)]


def growth(points=1000, sweeps=None, persistence=None, form=lambda grid, rows, k: (grid, rows)):
    def solve(alpha, beta, gamma, delta, stay, k):
        steady = (alpha / (1 / beta - 1 + delta)) ** (1 / (1 - alpha))
        grid = np.linspace(0.5 * min(k, steady), 1.5 * max(k, steady), points)
        resources = np.outer([0.9, 1.1], grid**alpha) + (1 - delta) * grid
        return form(grid, next_states(grid, resources, beta, gamma, persistence or stay, sweeps), k)

    return solve


def endogenous_grid(sweeps=300, persistence=None):
    def solve(beta, r, gamma, stay, a):
        saved, y, stay = np.linspace(0, 10, 300), np.array([[0.5], [1.5]]), persistence or stay
        P, c = np.array([[stay, 1 - stay], [1 - stay, stay]]), (1 + r) * saved + y
        for _ in range(sweeps - 1):
            today = (beta * (1 + r) * P @ c**-gamma) ** (-1 / gamma)
            ahead = [np.interp(saved, x, saved) for x in (today + saved - y) / (1 + r)]
            c = (1 + r) * saved + y - ahead
        return {"c_low": np.interp(a, saved, c[0]), "c_high": np.interp(a, saved, c[1])}

    return solve


def search(sweeps):
    def solve(beta, c):
        wages, values = np.linspace(0, 1, 1000), np.zeros(1000)
        for _ in range(sweeps):
            waiting = c + beta * values.mean()
            values = np.maximum(wages / (1 - beta), waiting)
        return wages[wages / (1 - beta) >= waiting][0]

    return solve


def tree(beta, gamma, stay, *, today=0):
    d, P = np.array([0.9, 1.1]), np.array([[stay, 1 - stay], [1 - stay, stay]])
    return d**gamma * np.linalg.solve(np.eye(2) - beta * P, beta * P @ d ** (1 - gamma)) + today * d


@pytest.mark.parametrize("name", LISTED)
def test_it_verifies_and_gives_the_listed_values(name):
    found = verify(CASES[name], trials=1)
    assert (found.passed, found.notes) == (True, [])
    answer = oracle.answer(CASES[name])
    for output, text in LISTED[name].items():
        assert f"{answer[output]:.{len(text.split('.')[1])}f}" == text


@pytest.mark.parametrize("name", LISTED)
def test_a_wrong_answer_breaks_a_property(name):
    assert can_fail(key_of(name), CASES[name].all_properties[0])


@pytest.mark.parametrize(
    ("name", "points"), [("markov_growth", 1000), ("income_fluctuation", 2000), ("mccall", 1000)]
)
def test_the_starter_suggests_a_grid(name, points):
    [line] = accuracy_lines(Problem(CASES[name], "solve", list(LISTED[name])))
    assert f"an even grid of {points} " in line


def test_a_kit_accepts_the_suggested_grid(cli, tmp_path, capsys):
    cli("new", tmp_path / "kit", "first-year.mccall", "--pack", PACK)
    oracle.self_check(tmp_path / "kit" / "self_check.json", {"mccall": search(500)})
    assert "Total: 1 of 1" in capsys.readouterr().out


def test_the_suggested_grid_for_assets_passes():
    def solve(beta, r, gamma, stay, a):
        grid = np.linspace(0, 10, 2000)
        resources = (1 + r) * grid + np.array([[0.5], [1.5]])
        c = resources - next_states(grid, resources, beta, gamma, stay, None)
        return c[:, abs(grid - a).argmin()]

    assert graded("income_fluctuation", solve, examples=2).status == "passed"


@pytest.mark.parametrize(
    ("name", "solution"),
    [
        ("mccall", search(500)),
        ("markov_growth", growth()),
        ("markov_growth", growth(250, form=lambda grid, rows, k: (grid, rows.T))),
        ("markov_growth", growth(250, form=lambda grid, rows, k: [(grid, x) for x in rows])),
        (
            "markov_growth",
            growth(
                250, form=lambda grid, rows, k: [partial(np.interp, xp=grid, fp=x) for x in rows]
            ),
        ),
        ("income_fluctuation", endogenous_grid()),
        ("lucas", tree),
    ],
)
def test_a_right_solution_passes(name, solution):
    assert graded(name, solution).status == "passed"


@pytest.mark.parametrize(
    ("name", "solution", "said"),
    [
        ("mccall", search(25), "stopped before it converged"),
        ("markov_growth", growth(250, sweeps=25), "converged"),
        ("markov_growth", growth(250, persistence=0.5), "wrong weights"),
        ("income_fluctuation", endogenous_grid(sweeps=25), "converged"),
        ("income_fluctuation", endogenous_grid(persistence=0.9), "Wrong on"),
        ("lucas", lambda beta, gamma, stay: tree(beta, gamma, stay, today=1), "today's dividend"),
        ("lucas", lambda beta, gamma, stay: tree(beta, gamma, stay**2), "Wrong on 40 of 40"),
    ],
)
def test_a_wrong_solution_fails_and_is_told_why(name, solution, said):
    result = graded(name, solution)
    assert result.status == "wrong"
    assert said in f"{result.message} {result.mistake}"
