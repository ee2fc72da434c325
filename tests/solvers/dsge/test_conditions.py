"""Derived conditions are held against direct optimisation on an event tree."""

from dataclasses import replace

import pytest
from sympy import Eq, Rational, log, sqrt, symbols

from oracle import OracleError
from oracle.solvers import CommitmentProblem, Et, EventTree, RecursiveProblem, dated

U, x, z, pi, u, nu, lam, mu, psi = dated("U x z pi u nu lam mu psi")
c, k = dated("c k", positive=True)
CHAIN = EventTree({z: [1.15, 0.8]}, [[0.7, 0.3], [0.4, 0.6]], horizon=3)
RESOURCES = z * k(-1) ** 0.4 + 0.5 * k(-1) - c - k
HOLDS, FAILS = 1e-7, 1e-3


def saver(objective, resources=RESOURCES):
    return RecursiveProblem(U, objective, [c, k], [resources])


EPSTEIN_ZIN = saver((0.2 * sqrt(c) + 0.8 * Et(U(+1) ** -3) ** Rational(-1, 6)) ** 2)
PROBLEMS = {
    "additive": saver(log(c) + 0.9 * Et(U(+1))),
    "Epstein-Zin": EPSTEIN_ZIN,
    "habit": saver(log(c - 0.2 * c(-1)) + 0.9 * Et(U(+1))),
    "impatience that grows with consumption": saver(sqrt(c) + Et(U(+1)) / (1 + c / 4)),
    "a control inside the expectation": saver(log(c) + Et(0.9 * U(+1) + log(z(+1) + k * c))),
    "an expectation in a constraint": saver(
        log(c) + 0.9 * Et(U(+1)), RESOURCES - 0.1 * Et(z(+1) * k) ** 2
    ),
}


def miss(problem, conditions, tree=CHAIN):
    terminal = sqrt(c) + sqrt(k) + sqrt(k(-1)) - (c + k) / 2
    return tree.residual(problem, terminal, {k: 0.6, c: 0.5}, conditions=conditions)


@pytest.mark.parametrize("name", PROBLEMS)
def test_conditions_hold_at_the_direct_optimum(name):
    conditions = PROBLEMS[name].conditions()
    assert miss(PROBLEMS[name], conditions) < HOLDS
    assert miss(PROBLEMS[name], conditions.reduced()) < HOLDS


def test_a_lag_of_two_periods_brings_in_later_terms():
    building = saver(log(c) + 0.9 * Et(U(+1)), RESOURCES + 0.3 * k(-2))
    assert miss(building, building.conditions(), replace(CHAIN, horizon=4)) < HOLDS


def test_expectations_may_be_nested():
    nested = saver(log(c) + Et(0.9 * U(+1) + log(1 + k * Et(z(+2) * k(+1), 1))))
    assert miss(nested, nested.conditions(), replace(CHAIN, horizon=4)) < HOLDS


def test_the_tree_rejects_the_conditions_of_other_preferences():
    less_averse = saver((0.2 * sqrt(c) + 0.8 * Et(U(+1) ** -1) ** Rational(-1, 2)) ** 2)
    assert miss(EPSTEIN_ZIN, less_averse.conditions().reduced()) > FAILS


def test_a_problem_with_no_expectation_has_none_in_its_conditions():
    beta, R = symbols("beta R")
    problem = saver(log(c) + beta * U(+1), Eq(R * k(-1), c + k))
    assert problem.conditions().reduced().stationarity == {k: beta * R / c(+1) - 1 / c}
    certain = saver(log(c) + 0.9 * U(+1))
    assert miss(certain, certain.conditions(), EventTree({z: [1.0]}, [1], horizon=5)) < HOLDS


def test_power_utility_has_conditions_at_unit_curvature():
    s = symbols("s")
    problem = saver((1 - c) ** (1 - s) / (1 - s) + U(+1) / 2)
    assert problem.conditions().reduced().eliminated[dated("mu_1")].subs(s, 1) == -1 / (1 - c)


BANK = CommitmentProblem(
    utility=-(pi**2 + 2 * u**2) / 2,
    discount=0.9,
    controls=[pi, nu, u],
    constraints={lam: z - u(-1) - pi / 2},
    expectational={mu: nu - pi(+1), psi: -nu(+1)},
)


def bank_miss(conditions):
    tree = replace(CHAIN, horizon=4)
    return tree.residual(BANK, BANK.utility - nu**2, {u: 0.5}, conditions=conditions)


def test_lagged_multipliers_price_past_promises():
    assert bank_miss(BANK.conditions()) < HOLDS


def test_the_first_period_s_conditions_do_not_hold_later():
    assert bank_miss(replace(BANK.conditions(), stationarity=BANK.initial_conditions())) > FAILS


def test_the_transversality_term_of_a_saver_is_the_discounted_price_of_capital():
    beta, t = symbols("beta t")
    problem = CommitmentProblem(log(c), beta, [c, k], {lam: c + k - 2 * k(-1)})
    assert problem.transversality(t)[k] == -(beta**t) * lam


@pytest.mark.parametrize(
    ("problem", "complaint"),
    [
        (saver(log(c)), "not recursive"),
        (saver(log(c) + z(+1) * Et(U(+1))), "outside Et"),
        (RecursiveProblem(U, log(c) + Et(U(+1)), [c, x]), "control x"),
        (saver(log(c) + dated("q_1") * Et(U(+1))), "Rename q_1"),
    ],
)
def test_a_misstated_problem_is_refused(problem, complaint):
    with pytest.raises(OracleError, match=complaint):
        problem.conditions()
