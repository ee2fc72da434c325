"""Economies with several agents, steady-state values in their equations, and calibration."""

import pytest
from sympy import Eq, exp, log

import oracle
from oracle.case import between, unknowns
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError, DomainError
from oracle.families import DynamicEconomy, ImpulseResponse, RationalExpectations
from oracle.solvers import Et, RecursiveProblem, dated, solve_first_order, steady

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.5))
[beta] = unknowns("beta", positive=True)
c, k, r, gap = dated("c k r gap", positive=True)
U, profit, e = dated("U profit e")
FIRM = RecursiveProblem(profit, exp(e) * k(-1) ** alpha - r * k(-1), [k(-1)])


def household(discount):
    return RecursiveProblem(U, log(c) + discount * Et(U(+1)), [c, k], [r * k(-1) + profit - c - k])


def asked(economy, outputs, **fields):
    return RationalExpectations(
        "own.e", statement="Solve.", economy=economy, outputs=outputs, **fields
    )


def test_both_routes_calibrate_and_hold_a_steady_state_value_fixed():
    economy = DynamicEconomy(
        household(beta),
        [Eq(gap, c / steady(c))],
        {e: 0.1},
        others=[FIRM],
        calibrate={beta: Eq(steady(r), 1.25)},
    )
    case = asked(economy, [beta, "k_steady", {"gap_1": ImpulseResponse(gap, 1)}])
    routes, p = evaluation(case), case.inputs({})
    known = {"beta": 0.8, "k_steady": 0.24 ** (1 / 0.7), "gap_1": 0.03}
    assert dict(routes.symbolic(p)) == pytest.approx(known)
    assert dict(routes.numeric(p)) == pytest.approx(known)


def test_the_solver_takes_a_static_firm_and_a_steady_state_value():
    model = [household(0.8), FIRM, Eq(gap, c / steady(c))]
    solution = solve_first_order(model, {e: 0.1}, {alpha: 0.3}, guess={k: 0.1, c: 0.4})
    assert solution.response("e", 2)["gap"] == pytest.approx([0.1, 0.03])


def test_a_firm_that_would_gain_by_deviating_fails_the_check():
    firm = RecursiveProblem(profit, k(-1) + alpha * k(-1) ** 2 - r * k(-1), [k(-1)])
    case = asked(DynamicEconomy(household(0.8), others=[firm]), ["k_steady"])
    with pytest.raises(DomainError, match="maximises profit gains"):
        evaluation(case).numeric(case.inputs({}))


def test_a_household_that_would_gain_by_deviating_fails_the_check():
    lover = RecursiveProblem(U, c**2 + 0.8 * U(+1), [c, k], [r * k(-1) + profit - c - k])
    case = asked(DynamicEconomy(lover, shocks={e: 0.1}, others=[FIRM]), ["k_steady"])
    with pytest.raises(DomainError, match="maximises U gains"):
        evaluation(case).numeric(case.inputs({}))


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"others": FIRM}, r"others=\["),
        ({"others": [FIRM], "calibrate": {alpha: Eq(r, 1)}}, "declare it with unknowns"),
        ({"calibrate": {beta: 1.25}}, "Write the target"),
        ({"calibrate": {beta: Eq(gap, 1)}}, "has no gap"),
        ({"others": [RecursiveProblem(profit, FIRM.objective, [k])]}, "list it so"),
    ],
)
def test_a_misstatement_is_named(fields, complaint):
    with pytest.raises(DeclarationError, match=complaint):
        oracle.answer(asked(DynamicEconomy(household(beta), **fields), ["k_steady"]))
