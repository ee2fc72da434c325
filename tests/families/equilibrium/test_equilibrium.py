"""Games and markets with several equilibria or none, with no closed form, and misstated."""

import pytest
from sympy import Eq, Min, Symbol, log, sqrt

import oracle
from oracle.case import array, positive, unknowns
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError, DomainError
from oracle.families import Agent, Equilibrium
from oracle.solvers import dated

x, y = unknowns("x y", nonnegative=True)
c, d, p, q, K, L = unknowns("c d p q K L", positive=True)
u, v = unknowns("u v")
m = positive("m", 2, draw=(1, 3))


def game(*agents, **fields):
    return Equilibrium("own.game", statement="Solve.", agents=list(agents), **fields)


def routes(case, **given):
    inputs = case.inputs(given)
    return evaluation(case).symbolic(inputs), evaluation(case).numeric(inputs)


def mixing(first, second, **fields):
    players = [
        Agent(maximise=payoff, choose=[own], subject_to=[own <= 1])
        for payoff, own in ((first, x), (second, y))
    ]
    return game(*players, **fields)


SEXES = m * x * y + (1 - x) * (1 - y), x * y + m * (1 - x) * (1 - y)


def test_every_pure_and_mixed_equilibrium_is_listed():
    for found in routes(mixing(*SEXES, outputs=[{"equilibria": [x]}, "unique"])):
        assert sorted(found.equilibria) == pytest.approx([0, 2 / 3, 1])
        assert not found.unique


def test_one_of_several_is_refused_with_two_of_them():
    with pytest.raises(DomainError, match=r"3 equilibria at m=2, such as \(x=0, y=0\) and"):
        oracle.answer(mixing(*SEXES))


def test_a_missing_numeraire_is_a_continuum():
    buyer = Agent(maximise=log(c) + log(d), choose=[c, d], subject_to=[p * c + q * d <= p + q * m])
    with pytest.raises(DomainError, match=r"continuum.*Fix a price"):
        oracle.answer(game(buyer, equations=[Eq(c, 1), Eq(d, m)]))


def test_a_continuum_on_a_segment_exists_and_is_not_unique():
    givers = [Agent(maximise=m * log(x + y) - own, choose=[own]) for own in (x, y)]
    for found in routes(game(*givers, outputs=["exists", "unique"])):
        assert (found.exists, found.unique) == (True, False)
    with pytest.raises(DomainError, match="continuum"):
        oracle.answer(game(*givers, outputs=["equilibria"]))


def test_increasing_returns_leave_no_competitive_equilibrium():
    firm, clearing = Agent(maximise=L**2 - p * L, choose=[L]), [Eq(L, m)]
    for found in routes(game(firm, equations=clearing, outputs=["exists", "equilibria"])):
        assert (found.exists, found.equilibria) == (False, [])
    with pytest.raises(DomainError, match=r"hold at \(L=2, p=4\), but the agent who chooses L"):
        oracle.answer(game(firm, equations=clearing))


def test_a_lower_peak_is_no_equilibrium():
    tilted = Agent(maximise=-((u**2 - 1) ** 2) + v * u, choose=[u])
    for found in routes(game(tilted, equations=[Eq(v, m / 10)])):
        assert found.u == pytest.approx(1.0241203)


def test_a_firm_with_constant_returns_of_any_form_sets_factor_prices():
    firm = Agent(maximise=(sqrt(K) + sqrt(L)) ** 2 - p * K - q * L, choose=[K, L])
    for found in routes(game(firm, equations=[Eq(K, m), Eq(L, 1)]), m=4):
        assert (found.p, found.q) == pytest.approx((1.5, 3))


def test_a_value_at_which_the_general_formula_divides_by_zero_is_solved_afresh():
    players = [
        Agent(minimise=(u - m * v - 1) ** 2, choose=u),
        Agent(minimise=(v - u) ** 2, choose=v),
    ]
    case = game(*players, outputs=["equilibria"])
    assert dict(oracle.answer(case).equilibria[0]) == {"u": -1, "v": -1}
    assert [found.equilibria for found in routes(case, m=1)] == [[], []]


def test_two_unknowns_with_no_closed_form_are_found_by_both_routes():
    price = (c + d) ** -0.5
    costs = {c: c**2 + c, d: d ** (1 + m / 3)}
    case = game(*(Agent(maximise=price * own - cost, choose=[own]) for own, cost in costs.items()))
    key, check = routes(case)
    assert dict(key) == pytest.approx(dict(check), rel=1e-9)
    assert (key.c + key.d) ** -0.5 * (1 - key.c / (key.c + key.d) / 2) == pytest.approx(
        2 * key.c + 1
    )
    assert any("no closed form" in step.text for step in evaluation(case).derivation.steps)


SELLER = Agent(maximise=p * x - x**2, choose=[x])
k = dated("k", positive=True)


@pytest.mark.parametrize(
    ("agents", "fields", "complaint"),
    [
        ([SELLER], {}, "No agent chooses p"),
        ([SELLER], {"equations": [x == m]}, "Write Eq"),
        ([SELLER, SELLER], {}, "chosen twice"),
        ([SELLER], {"where": {p: q, q: m - x}}, "before that is defined"),
        ([SELLER], {"where": {p: m}, "outputs": [{"equilibria": [y]}]}, 'no "y"'),
        ([SELLER], {"equations": [Eq(Symbol("p"), m)]}, 'named "p"'),
        ([SELLER], {"where": {p: array("w", [1, 2], draw=(1, 2))[0]}}, "array"),
        ([p * x], {}, "list of Agent"),
        ([Agent(choose=[x])], {}, "exactly one of"),
        ([Agent(maximise=-(m**2), choose=[m])], {}, "is a parameter"),
        ([Agent(maximise=-(x**2), choose=[x, y])], {}, "y is not in the problem"),
        ([Agent(maximise=Min(x, m) - x / 2, choose=[x])], {}, "kink"),
        ([Agent(maximise=log(k * k(+1)), choose=[k, k(+1)])], {}, "young and the old"),
        ([Agent(maximise=log(c), choose=[c], subject_to=[c == m])], {}, "Write Eq"),
    ],
)
def test_a_misstatement_is_named(agents, fields, complaint):
    with pytest.raises(DeclarationError, match=complaint):
        oracle.answer(game(*agents, **fields))


def test_a_consumer_of_perfect_complements_trades():
    case = game(
        Agent(maximise=Min(c, d), choose=[c, d], subject_to=[p * c + d <= p * m]),
        Agent(maximise=K * L, choose=[K, L], subject_to=[p * K + L <= 1]),
        equations=[Eq(c + K, m)],
    )
    for found in routes(case):
        assert dict(found) == pytest.approx({"c": 0.5, "d": 0.5, "K": 1.5, "L": 0.5, "p": 1 / 3})


def test_money_that_is_declared_positive_is_not_found_worthless():
    young = Agent(
        maximise=log(c) + log(d), choose=[c, d, q], subject_to=[Eq(c + q, m), Eq(d, p * q + 0.1)]
    )
    for found in routes(game(young, equations=[Eq(c + d, m + 0.1)])):
        assert (found.p, found.q) == pytest.approx((1, 0.95))
