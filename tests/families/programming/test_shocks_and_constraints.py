"""Bellman problems with shocks or constraints, against solutions that are known on paper."""

import numpy as np
import pytest
from sympy import Abs, exp, log

import oracle
from oracle.case import array, between, positive, real, unknowns
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError, DomainError, SolverError
from oracle.families import AR1, IID, Asset, Bellman, MarkovChain
from oracle.reporting.declarations import declaration_text
from oracle.solvers import rouwenhorst, stationary_law, tauchen

beta = between("beta", 0, 1, default=0.9, draw=(0.85, 0.95))
k, a = positive("k", 0.2, draw=(0.1, 0.3)), real("a", 0, draw=(0, 1))
c, h = unknowns("c h", positive=True)
z, i, a_next = unknowns("z i a_next")
COIN = MarkovChain([1, 2], [0.5, 0.5])
SAVER = {"shocks": {z: COIN}, "reward": log(c), "law": {a: a + z - c}, "over": {a: (0, 5)}}


def stated(**fields):
    return Bellman("own.shocks", statement="", discount=beta, **fields)


def both_routes(**fields):
    case = stated(**fields)
    p = case.inputs({})
    return evaluation(case).symbolic(p), evaluation(case).numeric(p)


def test_brock_and_mirman_save_a_fixed_share():
    outputs = ["k_next_0", "policy_2", "value_1", "value_function_1"]
    law = {k: exp(z) * k**0.3 - c}
    shocks = {z: AR1(0.8, 0.06, states=3)}
    for found in both_routes(shocks=shocks, reward=log(c), law=law, outputs=outputs):
        assert found.k_next_0 == pytest.approx(0.27 * np.exp(-(0.02**0.5)) * 0.2**0.3, rel=1e-5)
        assert found.policy_2(0.1) == pytest.approx(0.27 * np.exp(0.02**0.5) * 0.1**0.3, rel=1e-5)
        level = (np.log(0.73) + 0.27 / 0.73 * np.log(0.27)) / 0.1
        assert found.value_1 == pytest.approx(level + 0.3 / 0.73 * np.log(0.2), rel=1e-5)


def test_an_impatient_saver_reaches_the_limit_in_two_periods():
    fields = {"reward": log(c), "law": {a: a + 1 - c}, "over": {a: (0, 2)}}
    parameters = [beta, a.at(0.2)]
    for found in both_routes(**fields, subject_to=[a_next >= 0], parameters=parameters):
        assert found.c == pytest.approx(2.2 / 1.9, rel=1e-4)


def test_a_limit_that_moves_with_the_state_enters_the_value():
    # With so much capital nothing is ever invested again, for all that matters.
    fields = {"reward": log(k**0.3 - i), "law": {k: 0.99 * k + i}, "subject_to": [i >= 0]}
    parameters = [beta, k.at(200, draw=(150, 250))]
    for found in both_routes(**fields, parameters=parameters, outputs=["i", "value"]):
        assert found.i == pytest.approx(0, abs=1e-7)
        assert found.value == pytest.approx(3 * np.log(200) + 27 * np.log(0.99), rel=1e-4)


def test_a_buyer_accepts_low_prices():
    # R = 1 - 0.9 EV, where EV = 1 - R + R^2 / 2.
    expected = (-0.1 + np.sqrt(0.01 + 0.18)) / 0.9
    outputs = ["z_reservation", "accept_probability"]
    for found in both_routes(
        shocks={z: IID("uniform", 0, 1)}, stop=1 - z, reward=0, outputs=outputs
    ):
        assert list(found.values()) == pytest.approx([expected] * 2, rel=1e-5)


def test_a_job_that_never_lasts_is_taken_if_it_beats_the_benefit():
    for found in both_routes(shocks={z: IID("normal", 1, 2)}, accept=z, reward=0.4, separation=1):
        assert found.z_reservation == pytest.approx(0.4)


def test_the_declaration_that_is_shown_names_the_law():
    case = stated(shocks={z: IID("uniform", 0, 3)}, accept=z, reward=0)
    assert "z, uniform, high: 3" in declaration_text(case)


def test_a_lean_fails_unless_the_author_sets_a_tolerance():
    def solve(beta):
        return (1 - np.sqrt(1 - beta**2)) / beta + 0.003

    fields = {"shocks": {z: IID("uniform", 0, 1)}, "accept": z, "reward": 0}
    with pytest.raises(AssertionError, match="too high on average"):
        oracle.check(stated(**fields), solve)
    assert oracle.check(stated(**fields, rtol=0.01), solve).result.status == "passed"


def test_a_reservation_wage_below_every_offer_stays_clear_of_the_pole_of_utility():
    # All offers are accepted, so -1/R = 0.1 * -20 + 0.9 * E(-1/w).
    for found in both_routes(shocks={z: IID("uniform", 1, 3)}, accept=-1 / z, reward=-20):
        assert found.z_reservation == pytest.approx(1 / (2 + 0.45 * np.log(3)), rel=1e-6)


def test_offers_from_a_list():
    outputs = ["z_reservation", "z_lowest_accepted", "duration", "value_1"]
    for found in both_routes(shocks={z: COIN}, accept=z, reward=0, outputs=outputs):
        assert list(found.values()) == pytest.approx([0.9 / 0.55, 2, 2, 20])


def test_a_tree_and_a_bond_under_log_utility():
    assets = {"tree": z, "bond": Asset(1, 2)}
    for found in both_routes(shocks={z: COIN}, reward=log(c), endowment={c: z}, assets=assets):
        assert list(found.values()) == pytest.approx([9, 18, 0.81 * 0.75, 0.81 * 1.5])


def test_a_dividend_that_grows_at_a_random_rate():
    fields = {"shocks": {z: COIN}, "endowment": {c: k}, "growth": {k: z}}
    assets = {"tree": k, "bond": Asset(1, 1)}
    for found in both_routes(**fields, reward=-1 / c, assets=assets):
        assert [found.tree_0, found.bond_1] == pytest.approx([0.2 * 0.675 / 0.325, 0.9 * 0.625])
    with pytest.raises(DomainError, match="tree is infinite"):
        oracle.answer(stated(**fields, reward=c, assets=assets))
    with pytest.raises(DeclarationError, match="powers of k"):
        oracle.answer(stated(**fields, reward=-exp(-c), assets=assets))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shocks": {z: [1, 2]}}, "give z a MarkovChain"),
        ({"shocks": {z: IID("uniform", 0, 1)}, "subject_to": [a_next >= 0]}, "continuous law"),
        ({"subject_to": [c >= 0]}, "takes inequalities"),
        ({"subject_to": [a >= 0]}, "does not limit the choice"),
        ({"subject_to": [c <= h]}, "uses h"),
        ({"reward": log(c) - h**2, "subject_to": [a_next >= 0]}, "for one control"),
        ({"reward": log(c) - Abs(c - 1)}, "kink"),
        ({"law": {a: a + z - c**2}, "subject_to": [a_next >= 0]}, "linear in the control"),
        ({"horizon": 3}, "state its limit in subject_to="),
        ({"accept": z}, "no other unknown"),
    ],
)
def test_what_cannot_be_solved_is_refused(changes, message):
    with pytest.raises(DeclarationError, match=message):
        stated(**SAVER | changes)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"over": {}}, DeclarationError, "give the grid's range"),
        ({}, SolverError, "Add a limit"),
        ({"shocks": {z: MarkovChain([1, 2], [0.5, 0.6])}}, DomainError, "sums to 1.1"),
    ],
)
def test_what_has_no_answer_says_why(changes, error, message):
    with pytest.raises(error, match=message):
        oracle.answer(stated(**SAVER | changes))


def test_a_grid_too_narrow_for_the_answer_breaks_a_property():
    case = stated(**SAVER | {"over": {a: (0, 0.3)}}, subject_to=[a_next >= 0], examples=2)
    p = case.inputs({"a": 0.3})
    assert not case.all_properties[1].holds(p, evaluation(case).symbolic(p))


def test_rouwenhorst_has_the_moments_of_the_process():
    values, P = rouwenhorst(8, 0.95, 0.2, mu=0.1)
    assert P @ values == pytest.approx(0.1 + 0.95 * values)
    assert stationary_law(P) @ (values - 2) ** 2 == pytest.approx(0.04 / (1 - 0.95**2))


def test_tauchen_approaches_the_process():
    values, P = tauchen(201, 0.5, 0.3, mu=1, width=7)
    assert P.sum(axis=1) == pytest.approx(1)
    assert stationary_law(P) @ (values - 2) ** 2 == pytest.approx(0.12, rel=1e-3)


@pytest.mark.parametrize("chain", [tauchen, rouwenhorst])
@pytest.mark.parametrize("arguments", [(1, 0.5, 1), (2.5, 0.5, 1), (3, 1, 1), (3, 0.5, 0)])
def test_no_chain_stands_for_a_bad_process(chain, arguments):
    with pytest.raises(DomainError):
        chain(*arguments)


LEVELS = array("y", [0.9, 1.1], draw=(0.8, 1.2), entries="positive", form="increasing")
CHANCES = array("q", [0.8, 0.2], draw=(0.2, 1), form="probabilities")
GROWTH = {"reward": log(c), "law": {k: z * k**0.3 - c}, "shocks": {z: COIN}}


def test_a_chain_may_be_made_of_array_parameters():
    case = stated(**GROWTH | {"shocks": {z: MarkovChain(LEVELS, [CHANCES, CHANCES])}})
    for high in (1.1, 1.2):
        assert oracle.answer(case, y=[0.9, high]).c_1 == pytest.approx(0.73 * high * 0.2**0.3, 1e-5)


def test_a_law_may_use_the_entries_of_a_listed_array():
    law = {k: LEVELS[1] * k ** CHANCES[1] - c}
    for found in both_routes(reward=log(c), law=law, parameters=[beta, k, LEVELS, CHANCES]):
        assert found.k_next == pytest.approx(0.9 * 0.2 * 1.1 * 0.2**0.2)


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"law": {k: LEVELS[0] * z * k - c}}, "law= uses y_1, an entry of the array y. List that"),
        ({"subject_to": [c <= LEVELS[1]]}, "subject_to= uses y_2, an entry of the array y"),
        ({"shocks": {z: MarkovChain([LEVELS[0], 2], [0.5, 0.5])}}, "shocks= uses y_1, an entry"),
        ({"shocks": {z: MarkovChain([LEVELS, 2], [0.5, 0.5])}}, "shocks= has the array y where"),
        ({"shocks": {z: AR1(LEVELS, 0.1)}}, "shocks= has the array y where"),
        ({"law": {LEVELS: k - c}}, "law= has the array y where"),
        ({"reward": np.eye(2)}, "reward= has the array"),
        ({"over": {k: np.linspace(0.1, 1, 9)}}, "give over= a range's ends"),
        ({"grid": np.linspace(0.1, 1, 9)}, "grid= is a function"),
    ],
)
def test_a_misplaced_array_is_named_with_its_field(fields, complaint):
    with pytest.raises(DeclarationError, match=complaint):
        stated(**GROWTH | fields)
