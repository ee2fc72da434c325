"""Value iteration as students write it, right and wrong."""

import re

import numpy as np
import pytest
from scipy.interpolate import interp1d
from scipy.optimize import minimize_scalar

import oracle
from oracle.families.programming.grid_grading import NEVER_UPDATED, STOPPED_EARLY
from oracle.solvers import policy_iteration

GRIDS = {
    "the notes' range": lambda rest, top: np.linspace(0.25 * rest, 1.75 * rest, 200),
    "the least range": lambda rest, top: np.linspace(0.5 * rest, 1.5 * rest, 200),
    "from zero": lambda rest, top: np.linspace(0, 2 * rest, 200),
    "up to five times": lambda rest, top: np.linspace(1e-5, 5 * rest, 200),
    "all sustainable stocks": lambda rest, top: np.linspace(1e-3, top, 200),
    "geometric": lambda rest, top: np.geomspace(0.01 * rest, top, 200),
}
FORMS = {
    "pair": lambda grid, values: (grid, values),
    "interpolant": interp1d,
    "nearest point": lambda grid, values: lambda k: values[np.abs(grid - k).argmin()],
}
CASES = ["bootcamp.brock-mirman-grid", "bootcamp.growth-grid"]


def iterate(alpha, beta, A, delta, grid="the notes' range", sweeps=2000, updates=True, stays=False):
    rest = (alpha * A / (1 / beta - 1 + delta)) ** (1 / (1 - alpha))
    k = GRIDS[grid](rest, (A / delta) ** (1 / (1 - alpha)))
    c = (A * k**alpha + (1 - delta) * k)[:, None] - k
    u = np.where(c > 0, np.log(np.maximum(c, 1e-300)), -1e10)
    guess = u.diagonal() / (1 - beta) if stays else np.zeros(len(k))
    for _ in range(sweeps):
        totals = u + beta * guess
        values = totals.max(axis=1)
        if not updates or np.abs(values - guess)[1:].max() < 1e-4:
            break
        guess = values
    return k, k[totals.argmax(axis=1)], values


def student(form="pair", discount=lambda beta: beta, **method):
    def solve(alpha, beta, A=1.0, delta=1.0):
        k, policy, values = iterate(alpha, discount(beta), A, delta, **method)
        return FORMS[form](k, policy), FORMS[form](k, values)

    return solve


def at_a_point(**method):
    def solve(alpha, beta, A, k):
        return student(**method)(alpha, beta, A)

    return solve


def failure(case, function, **options):
    with pytest.raises(AssertionError) as caught:
        oracle.check(case, function, **options)
    return caught.value.result


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("grid", "form"), list(zip(GRIDS, [*FORMS] * 2, strict=True)))
def test_an_honest_value_iteration_passes_on_any_sensible_grid(case, grid, form):
    oracle.check(case, student(form, grid=grid))


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("outputs", [None, "policy", "value_function"])
@pytest.mark.parametrize(
    ("method", "sentence"), [({"sweeps": 5}, STOPPED_EARLY), ({"updates": False}, NEVER_UPDATED)]
)
def test_an_unfinished_iteration_fails_with_its_mistake_named(case, outputs, method, sentence):
    assert failure(case, student(**method), outputs=outputs, examples=3).mistake == sentence


def test_five_sweeps_from_the_value_of_staying_put_are_named():
    assert failure("bootcamp.growth-grid", student(sweeps=5, stays=True)).mistake == STOPPED_EARLY


def test_a_grid_that_binds_is_not_taken_for_an_unfinished_iteration():
    def solve(beta, r, sigma, a):
        grid = np.linspace(0.5 * a, 1.5 * a, 200)
        c = (1 + r) * grid[:, None] - grid
        u = np.where(c > 0, np.maximum(c, 1e-9) ** (1 - sigma) / (1 - sigma), -np.inf)
        return grid, grid[policy_iteration(u, beta).policy]

    impatient = {"beta": 0.8, "r": 0.01, "sigma": 0.6}
    options = {"outputs": "a_next", "parameters": impatient, "examples": 2}
    assert failure("bootcamp.exercise-4.2a", solve, **options).mistake is None


@pytest.mark.parametrize("case", ["bootcamp.exercise-4.2b", "bootcamp.euler-iteration"])
def test_a_grid_around_the_steady_state_reaches_every_drawn_stock(case):
    def solve(alpha, beta, A, k):
        return iterate(alpha, beta, A, 1.0)[:2]

    oracle.check(case, solve, outputs="k_next", examples=8)


def test_a_formula_in_the_choices_may_be_given_as_a_whole_function_too():
    def consumption(scale):
        def solve(alpha, beta, delta, A, k):
            share = alpha * beta * delta / (1 - beta * (1 - delta))
            return lambda k: scale * (1 - share) * A * k**alpha

        return solve

    oracle.check("bootcamp.exercise-4.3c", consumption(1.002), outputs="c", examples=8)
    failure("bootcamp.exercise-4.3c", consumption(1.05), outputs="c", examples=8)


def test_a_smooth_error_gets_none_of_the_allowance_of_a_coarse_grid():
    def does_nothing(alpha, beta, delta):
        return lambda k: k

    def saves_too_much(alpha, beta, A):
        return lambda k: 1.03 * alpha * beta * A * k**alpha

    said = failure("bootcamp.growth-grid", does_nothing, outputs="policy").mistake
    assert said.startswith("Your answer does not depend on ")
    assert failure("bootcamp.brock-mirman-grid", saves_too_much, outputs="policy").mistake is None


def test_the_wrong_discount_factor_fails():
    impatient = student(discount=lambda beta: beta - 0.01)
    assert failure("bootcamp.growth-grid", impatient, examples=3).mistake is None


def test_an_instructor_can_tighten_the_tolerance():
    failure("bootcamp.brock-mirman-grid", student(), rtol=1e-5, examples=2)


@pytest.mark.parametrize("names", [None, ("k_grid", "policy", "V")])
def test_the_functions_may_share_one_grid(names):
    def solve(alpha, beta, A):
        found = iterate(alpha, beta, A, 1.0)
        return dict(zip(names, found, strict=True)) if names else found

    oracle.check("bootcamp.brock-mirman-grid", solve, examples=2)
    oracle.check("bootcamp.brock-mirman-grid", solve, examples=2, outputs="value_function")


def test_a_grid_that_is_too_short_is_told_so():
    def solve(alpha, beta, A):
        k, policy, _ = iterate(alpha, beta, A, 1.0)
        return k[:100], policy[:100]

    result = failure("bootcamp.brock-mirman-grid", solve, outputs="policy", examples=1)
    assert any("does not reach" in sentence for sentence in result.advice)


def test_the_euler_error_is_reported():
    def mean_error(share):
        def solve(alpha, beta, A):
            return lambda k: share * alpha * beta * A * k**alpha

        passed = oracle.check("bootcamp.brock-mirman-grid", solve, outputs="policy", examples=1)
        [remark] = passed.result.advice
        return float(re.search(r"Euler-equation error is (\S+) on average", remark)[1])

    # Saving the share s of the right amount misses the Euler equation by 1 - 1 / s.
    assert mean_error(1.005) == pytest.approx(0.005, rel=0.03)
    assert mean_error(1.0) < 1e-5


@pytest.mark.parametrize("form", ["pair", "interpolant"])
def test_a_number_may_be_given_as_the_whole_function(form):
    options = {"outputs": ["k_next", "value"], "examples": 8}
    passed = oracle.check("bootcamp.brock-mirman", at_a_point(form=form), **options)
    assert "Euler-equation error" in passed.result.advice[0]
    early = failure("bootcamp.brock-mirman", at_a_point(form=form, sweeps=5), **options)
    stuck = failure("bootcamp.brock-mirman", at_a_point(form=form, updates=False), **options)
    assert (early.mistake, stuck.mistake) == (STOPPED_EARLY, NEVER_UPDATED)


@pytest.mark.parametrize(
    ("method", "sentence"), [({"sweeps": 5}, STOPPED_EARLY), ({"updates": False}, NEVER_UPDATED)]
)
def test_an_unfinished_iteration_is_named_from_numbers_alone(method, sentence):
    def solve(alpha, beta, A, k):
        grid, policy, values = iterate(alpha, beta, A, 1.0, **method)
        return np.interp(k, grid, policy), np.interp(k, grid, values)

    options = {"outputs": ["k_next", "value"], "examples": 8, "rtol": 0.02}
    assert failure("bootcamp.brock-mirman", solve, **options).mistake == sentence


def test_a_wrong_formula_is_not_taken_for_an_unfinished_iteration():
    def solve(alpha, beta, A, k):
        right = oracle.answer("bootcamp.brock-mirman", alpha=alpha, beta=beta, A=A, k=k)
        return {**right, "value": 0.9 * right.value}

    said = failure("bootcamp.brock-mirman", solve, examples=8).mistake
    assert said == "Your answer for value is off by a constant factor."


def test_numbers_with_no_closed_form_are_graded_at_a_grids_accuracy():
    def solve(alpha, beta, A, delta, k):
        grid, policy, values = iterate(alpha, beta, A, delta)
        k_next = np.interp(k, grid, policy)
        return False, A * k**alpha + (1 - delta) * k - k_next, k_next, np.interp(k, grid, values)

    oracle.check("bootcamp.exercise-4.2c", solve)


def listing(updates=True):
    def solve(alpha, beta, delta, n_grid, low, high, numits):
        kstar = (alpha * beta / (1 - (1 - delta) * beta)) ** (1 / (1 - alpha))
        grid = np.linspace(low * kstar, high * kstar, n_grid)
        guess = np.zeros(n_grid)

        def loss(following, k):
            c = k**alpha + (1 - delta) * k - following
            return (
                1000 * (1 - c) if c <= 0 else -np.log(c) - beta * np.interp(following, grid, guess)
            )

        for _ in range(numits):
            best = [minimize_scalar(loss, bounds=grid[[0, -1]], args=(k,)) for k in grid]
            values, policy = np.array([(-found.fun, found.x) for found in best]).T
            if updates:
                guess = values
        return kstar, grid[0], grid[-1], *values[[0, 49, -1]], *policy[[0, 49, -1]]

    return solve


def test_the_notes_program_passes_only_with_its_update_inside_the_loop():
    options = {"parameters": {"numits": 8, "n_grid": 55}, "examples": 1}
    oracle.check("bootcamp.vfi-python", listing(), **options)
    result = failure("bootcamp.vfi-python", listing(updates=False), **options)
    assert result.mistake == NEVER_UPDATED


@pytest.mark.parametrize("on_a_grid", [False, True])
def test_a_complex_policy_passes_only_if_it_is_real(on_a_grid):
    def check(imaginary):
        def solve(alpha, beta, A):
            def policy(k):
                return alpha * beta * A * k**alpha + imaginary

            grid = np.linspace(0.01, 3, 2000)
            return (grid, policy(grid)) if on_a_grid else policy

        oracle.check("bootcamp.brock-mirman-grid", solve, outputs="policy")

    check(0j)
    with pytest.raises(AssertionError, match="real number"):
        check(1j)


@pytest.mark.parametrize("alpha", [0.3, 0.36])
def test_five_sweeps_fail_even_where_they_come_within_a_grids_step(alpha):
    options = {"outputs": "policy", "parameters": {"alpha": alpha}, "examples": 3}
    oracle.check("bootcamp.brock-mirman-grid", student(), **options)
    assert (
        "converged" in failure("bootcamp.brock-mirman-grid", student(sweeps=5), **options).message
    )


@pytest.mark.parametrize("read", [lambda k, *pair: pair, np.interp])
def test_what_follows_from_a_grid_gets_its_accuracy(read):
    def solution(slip):
        def solve(alpha, beta, k):
            grid, policy, _ = iterate(alpha, beta, 1.0, 1.0)
            share = 1 - np.interp(k, grid, policy) / k**alpha
            return slip * share, read(k, grid, grid**alpha - policy), read(k, grid, policy)

        return solve

    oracle.check("bootcamp.guess-policy", solution(1), examples=10)
    assert failure("bootcamp.guess-policy", solution(1.03), examples=10).score == pytest.approx(
        2 / 3
    )


def test_an_exact_function_earns_the_other_outputs_no_grids_accuracy():
    def solve(alpha, beta, k):
        share = 1 - alpha * beta
        return 1.005 * share, lambda k: share * k**alpha, lambda k: (1 - share) * k**alpha

    assert failure("bootcamp.guess-policy", solve, examples=10).score == pytest.approx(2 / 3)
