"""The families on an instructor's own models, whose answers are known."""

import numpy as np
import pytest
from sympy import Eq, exp, log

from oracle import OracleError
from oracle.case import Output, array, between, positive, unknowns
from oracle.case.evaluation import evaluation
from oracle.families import (
    CommitmentPolicy,
    DynamicEconomy,
    ImpulseResponse,
    PolicySlope,
    RationalExpectations,
    StandardDeviation,
)
from oracle.solvers import CommitmentProblem, Et, RecursiveProblem, dated

alpha = between("alpha", 0, 1, default=0.3, draw=(0.2, 0.5))
beta = between("beta", 0, 1, default=0.9, draw=(0.8, 0.99))
phi = positive("phi", 1.5, draw=(1.2, 3))
c, k, A, price = dated("c k A price", positive=True)
V, e, x, z, mu = dated("V e x z mu")
(s,) = unknowns("s", positive=True)


def growth(utility, *closing):
    resources = A * k(-1) ** alpha - c - k
    return DynamicEconomy(
        RecursiveProblem(V, utility + beta * Et(V(+1)), [c, k], {price: resources}),
        [Eq(A, A(-1) ** 0.5 * exp(e)), *closing],
        shocks={e: 0.1},
    )


def assert_both_routes_give(case, **expected):
    p = case.inputs({})
    assert dict(evaluation(case).symbolic(p)) == pytest.approx(expected)
    assert dict(evaluation(case).numeric(p)) == pytest.approx(expected)


def test_a_closing_equation_may_use_a_multiplier():
    case = RationalExpectations(
        "own.rest",
        statement="",
        economy=growth(log(c), Eq(x, price * c)),
        outputs=["k_steady", "x_steady"],
    )
    assert_both_routes_give(case, k_steady=0.27 ** (1 / 0.7), x_steady=1)


def test_slopes_responses_and_moments_are_read_in_logs():
    readings = {
        "on_k": PolicySlope(c, k(-1)),
        "on_A": PolicySlope(c, A),
        "later": ImpulseResponse(k, 1),
        "std": StandardDeviation(A),
    }
    case = RationalExpectations(
        "own.rule", statement="", economy=growth(log(c)), outputs=readings, in_logs=True
    )
    assert_both_routes_give(case, on_k=0.3, on_A=1, later=0.08, std=0.1 / np.sqrt(0.75))


def test_parameters_that_leave_the_solution_open_are_refused():
    fisher = DynamicEconomy(equations=[Eq(phi * x, Et(x(+1)) + e)], shocks={e: 1})
    case = RationalExpectations(
        "own.fisher", statement="", economy=fisher, outputs={"impact": PolicySlope(x, e)}
    )
    assert_both_routes_give(case, impact=1 / 1.5)
    with pytest.raises(OracleError, match="indeterminate"):
        evaluation(case).symbolic(case.inputs({"phi": 0.5}))


def test_an_euler_equation_averages_over_the_outcomes():
    chances = array("prob", [0.25, 0.75], draw=(0.2, 1), form="probabilities")
    later = array("c_next", [1.0, 2.0], draw=(1, 2), entries="positive")
    saver = RecursiveProblem(V, log(c) + beta * Et(V(+1)), [c, k], [phi * k(-1) - c - k])
    case = RationalExpectations(
        "own.euler",
        statement="",
        economy=DynamicEconomy(saver),
        parameters=[beta, phi, chances, later],
        given={c(+1): later},
        probabilities=chances,
        impose=[k],
        choose=[c],
        outputs={c: ""},
    )
    assert_both_routes_give(case, c=1 / (0.9 * 1.5 * 0.625))


def constant_saving(utility):
    output = A * k(-1) ** alpha
    return RationalExpectations(
        "own.guess",
        statement="",
        economy=growth(utility),
        conjecture={c: (1 - s) * output, k: s * output},
        start={k(-1): phi, A: 2},
        outputs={k: ""},
    )


def test_a_right_guess_is_verified():
    assert_both_routes_give(constant_saving(log(c)), k=0.27 * 2 * 1.5**0.3)


def test_a_wrong_guess_is_rejected():
    with pytest.raises(OracleError, match="holds at every state for no constants"):
        _ = evaluation(constant_saving(-1 / c)).derivation


def test_a_promise_binds_later_but_not_at_first():
    """The planner would like x = z, but has to keep E(t) x(t+1) at zero."""
    problem = CommitmentProblem(-((x - z) ** 2) / 2, beta, [x], expectational={mu: x(+1)})
    rule, first_rule = CommitmentPolicy.rule, CommitmentPolicy.first_rule
    outputs = {"later": rule(x, mu(-1)), "first": first_rule(x, mu(-1)), "news": rule(mu, z(+1))}
    case = CommitmentPolicy(
        "own.promise",
        statement="",
        problem=problem,
        parameters=[beta],
        outputs={name: Output("", of) for name, of in outputs.items()},
    )
    assert_both_routes_give(case, later=-1 / 0.9, first=0, news=0.9)
