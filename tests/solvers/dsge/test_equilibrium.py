import numpy as np
import pytest
from numpy.testing import assert_allclose
from sympy import Eq, exp, log, symbols

from oracle import OracleError
from oracle.solvers import CommitmentProblem, Et, RecursiveProblem, dated, solve_first_order

alpha, beta = symbols("alpha beta")
U, V, a, e, pi, x, mu, forecast = dated("U V a e pi x mu forecast")
c, k, price, dividend = dated("c k price dividend", positive=True)
VALUES = {alpha: 0.3, beta: 0.9}
TECHNOLOGY = Eq(a, 0.8 * a(-1) + e)
OUTPUT = exp(a) * k(-1) ** alpha


def assert_brock_mirman(solution):
    """The policy is k = alpha beta exp(a) k(-1)^alpha."""
    assert solution.steady_state["k"] == pytest.approx(0.27 ** (1 / 0.7))
    in_logs = solution.in_logs(["k"])
    assert_allclose([in_logs.slope("k", "k"), in_logs.slope("k", "e", lag=0)], [0.3, 1])
    variance = 0.01 * (1 + 0.24) / ((1 - 0.24) * (1 - 0.09) * (1 - 0.64))
    assert in_logs.std()["k"] == pytest.approx(np.sqrt(variance))


def test_a_planner_s_problem_is_solved_with_no_algebra():
    planner = RecursiveProblem(U, log(c) + beta * Et(U(+1)), [c, k], [OUTPUT - c - k])
    assert_brock_mirman(solve_first_order([planner, TECHNOLOGY], {e: 0.1}, VALUES))


def test_risk_aversion_leaves_the_first_order_policy_alone():
    utility = c ** (1 - beta) * Et(U(+1) ** -4) ** (-beta / 4)
    planner = RecursiveProblem(U, utility, [c, k], [OUTPUT - c - k])
    guess = {k: 0.2, c: 0.4, U: 0.4}
    assert_brock_mirman(solve_first_order([planner, TECHNOLOGY], {e: 0.1}, VALUES, guess))


def test_a_firm_may_discount_by_its_owner_s_multiplier():
    owner = RecursiveProblem(U, log(c) + beta * Et(U(+1)), [c], {price: dividend - c})
    value = dividend + Et(beta * price(+1) / price * V(+1))
    firm = RecursiveProblem(V, value, [dividend, k], [OUTPUT - k - dividend])
    assert_brock_mirman(solve_first_order([owner, firm, TECHNOLOGY], {e: 0.1}, VALUES))


def test_commitment_undoes_a_shock_to_the_price_level():
    phillips = {mu: pi - 0.2 * x - beta * pi(+1) - a}
    bank = CommitmentProblem(-(pi**2 + x**2) / 2, beta, [pi, x], expectational=phillips)
    response = solve_first_order([bank, TECHNOLOGY], {e: 1}, VALUES).response("e", 300)
    assert_allclose(response["x"], -0.2 * np.cumsum(response["pi"]), atol=1e-10)
    assert response["pi"][0] > 0.1
    assert response["pi"].sum() == pytest.approx(0, abs=1e-9)


def test_an_absolute_value_keeps_its_slope():
    solution = solve_first_order([TECHNOLOGY, Eq(x, abs(a - 2))], {e: 1})
    assert solution.slope("x", "e", lag=0) == pytest.approx(-1)


def test_an_old_forecast_must_be_a_variable():
    with pytest.raises(OracleError, match=r"Give Et\(a\(\+1\)\) a variable"):
        solve_first_order([TECHNOLOGY, Eq(x, Et(a, -1))], {e: 1})
    model = [TECHNOLOGY, Eq(forecast, Et(a(+1))), Eq(x, forecast(-1))]
    response = solve_first_order(model, {e: 1}).response("e", 3)
    assert_allclose(response["x"], [0, 0.8, 0.64], atol=1e-12)


def test_an_indeterminate_model_gives_no_responses():
    solution = solve_first_order([Eq(x, 2 * Et(x(+1)) + e)], {e: 1})
    assert solution.verdict == "indeterminate"
    with pytest.raises(OracleError, match="indeterminate"):
        solution.responses()


@pytest.mark.parametrize(
    ("model", "complaint"),
    [
        ([Eq(x, a + e)], "1 equations for 2 variables"),
        ([Eq(x, beta * x(-1) + e)], "beta has no value"),
        ([Eq(x, x(-1) + 1 + e)], "No steady state"),
        ([Eq(1 / c, e)], "No steady state"),
    ],
)
def test_an_incomplete_model_is_refused(model, complaint):
    with pytest.raises(OracleError, match=complaint):
        solve_first_order(model, {e: 1})
