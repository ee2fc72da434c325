"""Textbook problems that need a fallback or an order of moves, by both routes, against paper."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.special import digamma, ndtr
from sympy import Eq, Integral, exp, log, sqrt

import oracle
from oracle.case import Output, array, between, integer, positive, real, unknown_array, unknowns
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError, DomainError, SolverError
from oracle.families import (
    IID,
    Agent,
    Bellman,
    Calculus,
    ConstrainedOptimum,
    ContingentClaim,
    DifferenceEquation,
    DifferentialEquation,
    Equilibrium,
    GlobalOptima,
    ItoCalculus,
    MarkovChain,
    MaximumLikelihood,
    OptimalControl,
    StaticReplication,
    StationaryPoints,
)
from oracle.families.pricing import S_T, Asset, S, S_average, S_max, Tree
from oracle.solvers.stochastic import ItoProcess, Mean, Probability, Variance, W
from oracle.verification.verify import verify

a, t = positive("a", 2, draw=(1.5, 3)), positive("t", 1, draw=(0.5, 2))
beta, k = between("beta", 0, 1, default=0.9, draw=(0.85, 0.95)), positive("k", 2, draw=(1, 3))
c, h, x = unknowns("c h x", positive=True)
u, v, z, z_next, b_next = unknowns("u v z z_next b_next")
q1, q2, q3 = unknowns("q1 q2 q3", nonnegative=True)
COIN = MarkovChain([0.8, 1.3], [0.5, 0.5])


def stated(family, **fields):
    return family("own.problem", statement="", **fields)


def holds(family, expected, rel=1e-6, **fields):
    case = stated(family, **{"outputs": list(expected)} | fields)
    p = case.inputs({})
    for found in (evaluation(case).symbolic(p), evaluation(case).numeric(p)):
        for name, value in expected.items():
            assert found[name] == pytest.approx(value, rel=rel), name
    return case


def firms(turns, costs=(a, a, a)):
    made = [q1, q2, q3][: len(turns)]
    return [
        Agent(maximise=(10 - sum(made) - cost) * q, choose=[q], moves=turn)
        for q, turn, cost in zip(made, turns, costs, strict=False)
    ]


@pytest.mark.parametrize(
    ("turns", "outputs"), [((1, 2), (4, 2)), ((2, 1), (2, 4)), ((1, 2, 2), (4, 4 / 3))]
)
def test_a_leader_foresees_its_followers(turns, outputs):
    holds(Equilibrium, dict(zip(["q1", "q2"], outputs, strict=True)), agents=firms(turns))


def test_a_principal_trades_incentives_against_risk():
    pay = u + v * q1 - q1**2 / 2
    principal = Agent(maximise=q1 - u - v * q1, choose=[u, v], subject_to=[pay >= a * v**2 / 2])
    worker = Agent(maximise=pay, choose=[q1], moves=2)
    holds(Equilibrium, {"v": 1 / 3, "q1": 1 / 3}, agents=[principal, worker])


def test_a_follower_stays_out_and_a_limit_quantity_is_refused():
    holds(Equilibrium, {"q1": 4, "q2": 0}, agents=firms((1, 2), (a, 8)))
    with pytest.raises(DomainError, match="just at a corner"):
        oracle.answer(stated(Equilibrium, agents=firms((1, 2), (a, 5))))


def test_an_equilibrium_has_slopes():
    equations = [Eq(x, 8 / c), Eq(x, c - a)]
    holds(Equilibrium, {"c": 4, "dc": 2 / 3}, equations=equations, slopes={"dc": (c, a)})


def test_a_shown_formula_that_misses_the_key_fails_verification():
    case = stated(Equilibrium, agents=firms((1, 1)), trials=1)
    evaluation(case).formulas["q1"] += 1
    assert any("formula shown for q1" in check.detail for check in verify(case).checks)


def test_random_returns_leave_a_fixed_share_consumed():
    share = 1 - (0.9 * np.mean([1 / 0.8, 1 / 1.3])) ** 0.5
    fields = {"shocks": {z: COIN}, "reward": -1 / c, "law": {k: z_next * (k - c)}}
    holds(Bellman, {"c": 2 * share, "value": -1 / (2 * share**2)}, 1e-5, discount=beta, **fields)


def test_a_logarithmic_investor_follows_kelly_for_three_dates():
    law = {k: (1 + u * (z_next - 1)) * (k - c)}
    expected = {"u": 0.05 / 0.06, "c": 2 / sum(0.9**i for i in range(4))}
    fields = {"shocks": {z: COIN}, "reward": log(c), "horizon": 2, "scrap": log(k)}
    holds(Bellman, expected, 1e-5, law=law, discount=beta, **fields)


def test_growth_with_labour_and_a_continuous_shock():
    shock, hours = positive("z", 1.1, draw=(0.9, 1.2)), 0.7 / (0.7 + 2 * 0.73)
    expected = {"h": hours, "k_next": 0.27 * 1.1 * 2**0.3 * hours**0.7}
    fields = {"reward": log(c) + a * log(1 - h), "law": {k: shock * k**0.3 * h**0.7 - c}}
    holds(
        Bellman, expected, 1e-5, shocks={shock: IID("uniform", 0.8, 1.2)}, discount=beta, **fields
    )


def test_a_cake_with_taste_shocks_and_a_last_date():
    fields = {"shocks": {z: COIN}, "reward": z * log(c), "law": {k: k - c}, "discount": beta}
    holds(Bellman, {"c_0": 2 * 0.8 / (0.8 + 1.05 * 1.71)}, 1e-5, horizon=2, **fields)


def test_a_two_period_saver_with_a_limit():
    b, income = real("b", 0, draw=(0, 1)), MarkovChain([1, 3], [0.5, 0.5])
    saved = max(np.roots([1.9, 4 + 0.9 * (2 - 3), 3 - 0.9 * 6]))
    fields = {"reward": log(c), "law": {b: b + z - c}, "subject_to": [b_next >= 0]}
    fields |= {"shocks": {z: income}, "discount": beta, "horizon": 1}
    holds(Bellman, {"c_0": 1, "c_1": 3 - saved}, 1e-4, over={b: (0, 4)}, **fields)
    with pytest.raises(SolverError, match="nothing stops the state"):
        oracle.answer(stated(Bellman, over={b: (0.5, 4)}, **fields), b=1)


def test_search_with_a_last_date():
    offers = {"shocks": {z: IID("uniform", 0, 1)}, "reward": 0}
    holds(Bellman, {"z_reservation": 5 / 8}, 1e-5, stop=z, discount=1, horizon=2, **offers)
    holds(
        Bellman, {"z_reservation": 0.45 / 1.9}, 1e-5, accept=z, discount=beta, horizon=1, **offers
    )


def test_two_states_with_no_closed_form_rest_at_their_steady_state():
    rest = (0.3 / (1 / 0.9 - 0.9)) ** (1 / 0.7)
    eaten = rest**0.3 - rest / 10
    capital, habit = k.at(rest), positive("habit", eaten, draw=(0.5, 1.5))
    law = {capital: capital**0.3 + 0.9 * capital - c, habit: c}
    expected = {"c": eaten, "value": 10 * math.log(0.9 * eaten)}
    holds(Bellman, expected, reward=log(c - habit / 10), law=law, discount=beta)


def test_a_bang_bang_control_switches_where_the_costate_is_three():
    expected = {"u_initial": 2, "switch_time": 2 - math.log(2.5), "q_initial": 2 * math.e**2 - 2}
    fields = {"reward": 2 * z - 3 * u, "law": {z: z + u}, "start": {z: 4}, "discount_rate": 0}
    holds(OptimalControl, expected, horizon=a, subject_to=[u >= 0, u <= 2], **fields)
    with pytest.raises(DeclarationError, match="both a lower and an upper"):
        stated(OptimalControl, horizon=a, subject_to=[u >= 0], **fields)


def test_time_in_a_reward_is_a_state():
    fields = {"discount_rate": 0, "horizon": a, "start": {z: 0}, "law": {z: u}}
    with pytest.raises(DeclarationError, match="add a state with the rate 1"):
        stated(OptimalControl, reward=t * z - u**2, time=t, **fields)
    fields |= {"law": {z: u, v: 1}, "start": {z: 0, v: 0}}
    holds(OptimalControl, {"u_initial": 1}, reward=v * z - u**2, **fields)


def test_a_finite_plan_starts_from_a_stock_that_is_a_parameter():
    holds(Bellman, {"c_path": [1, 1]}, reward=log(c), law={k: k - c}, discount=1, horizon=1)


def test_a_singular_arc_is_refused():
    fields = {"reward": (1 - q1) * x**0.3, "law": {x: q1 * x**0.3 - x / 10}, "start": {x: 1}}
    with pytest.raises(DomainError, match="rests between its bounds"):
        oracle.answer(
            stated(OptimalControl, discount_rate=0, horizon=30, subject_to=[q1 <= 1], **fields)
        )


def test_array_constraints_have_multipliers():
    A, y = (
        array("A", [[1, 2], [3, 1], [1, 1]], draw=(1, 3)),
        unknown_array("y", 2, nonnegative=True),
    )
    b, gain = array("b", [8, 9, 9], draw=(5, 9)), array("gain", [3, 2], draw=(1, 4))
    holds(
        ConstrainedOptimum,
        {"multiplier": [0.6, 0.8, 0]},
        maximise=gain @ y,
        subject_to=[A @ y <= b],
    )
    for budget in (Eq(gain @ y, a), Eq(a, gain @ y)):
        holds(ConstrainedOptimum, {"multiplier": 4 / 13}, minimise=y @ y, subject_to=[budget])
        holds(ConstrainedOptimum, {"multiplier": -4 / 13}, maximise=-y @ y, subject_to=[budget])


def test_payoffs_on_the_paths_of_a_tree():
    tree = Tree(S.at(4), up=2, down=0.5, rate=log(1.25), steps=integer("n", 3, draw=(1, 5)))
    holds(ContingentClaim, {"price": 1.376, "phi": 1.04 / 6}, payoff=S_max - S_T, market=tree)
    holds(ContingentClaim, {"price": 1.216}, payoff=sp.Max(S_average - 4, 0), market=tree)


def test_moments_of_the_square_root_process():
    rate = ItoProcess("R", 3, drift=lambda t, R: 1 - a * R, diffusion=lambda t, R: sqrt(R) / 2)
    decay = math.exp(-2)
    expected = {"m": 0.5 + 2.5 * decay, "v": (decay - decay**2) / 8 + (1 - decay) ** 2 / 32}
    later = Variance(rate(t + 1), given={rate(1): 1})
    holds(ItoCalculus, expected, outputs={"m": Output("m", Mean(rate(t))), "v": Output("v", later)})


def test_means_with_kinks_and_chances_of_two_sides():
    outputs = {"m": Output("m", Mean(abs(W(t)))), "p": Output("p", Probability(W(t) ** 2 > a))}
    expected = {"m": (2 / math.pi) ** 0.5, "p": 2 * ndtr(-(2**0.5))}
    assert not holds(ItoCalculus, expected, 1e-9, outputs=outputs).closed_form


def test_integrals_sums_and_limits():
    n = sp.Symbol("n", integer=True)
    questions = {"i": Integral(x**-x, (x, 0, t)), "s": sp.Sum(n**-n, (n, 1, sp.oo))}
    outputs = {name: Output(name, x) for name, x in questions.items()}
    holds(Calculus, dict.fromkeys("is", 1.2912859970627), 1e-9, outputs=outputs, closed_form=False)
    holds(Calculus, {"l": math.log(2)}, outputs={"l": Output("l", sp.Limit((a**u - 1) / u, u, 0))})


def test_a_nonlinear_flow_is_integrated():
    fields = {"law": {u: -a * u * v, v: -v}, "start": {u: 1, v: 1}, "time": t}
    case = holds(DifferentialEquation, {"u_t": math.exp(2 / math.e - 2)}, 1e-9, **fields)
    assert not case.closed_form
    with pytest.raises(SolverError, match='Ask for "solution"'):
        oracle.answer(stated(DifferentialEquation, outputs=["general_solution"], **fields))


def test_slopes_need_no_closed_form():
    holds(DifferenceEquation, {"dx_da": 1 / 3}, law={x: a - log(x) - x**2 / 2 - 0.5})
    peak = {"maximise": a * x - x * log(x) - x**2 / 2, "slopes": {"dx": (x, a), "dV": ("value", a)}}
    expected = {"x": 1, "dx": 0.5, "dV": 1}
    assert verify(holds(ConstrainedOptimum, expected, closed_form=False, trials=1, **peak)).passed


def test_an_objective_may_hold_an_integral():
    sales = Integral(u, (u, 0, x)) + Integral(x, (u, x, 1))
    holds(ConstrainedOptimum, {"x": 0.5}, maximise=a * sales - x)


def test_stationary_points_and_estimates_need_no_closed_form():
    objective = exp(u) + u**2 + (1 - a) * u - v**2
    holds(StationaryPoints, {"value": 1, "determinant": -6}, objective=objective, single=True)
    sample = array("sample", [math.exp(digamma(3))] * 2, draw=(1, 4), entries="positive")
    fields = {"density": x ** (c - 1) * exp(-x) / sp.gamma(c), "observation": x, "choose": [c]}
    holds(MaximumLikelihood, {"c": 3}, sample=sample, **fields)


def test_what_is_not_solved_gets_a_next_step():
    with pytest.raises(SolverError, match="ConstrainedOptimum finds it"):
        oracle.answer(stated(GlobalOptima, minimise=exp(u) - a * u + u**2))
    with pytest.raises(DeclarationError, match="with ContingentClaim"):
        oracle.answer(stated(StaticReplication, payoff=log(S_T), assets={"s": Asset(S, S_T)}))


def test_control_under_brownian_motion_is_refused():
    with pytest.raises(DeclarationError, match="under Brownian motion"):
        stated(OptimalControl, reward=log(c), law={x: x * W(t) - c}, discount_rate=0.05)
