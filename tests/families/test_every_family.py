"""What holds in every family: a key of its own, whatever else is declared, and `outputs=[...]`."""

import math

import pytest
from hypothesis import given, settings, strategies as st
from sympy import Derivative, Eq, Matrix, Max, exp, log

import oracle
from oracle import families as f
from oracle.case import Case, Output, array, integer, positive, unknowns
from oracle.errors import DeclarationError
from oracle.families.pricing import S_T, Asset, Market
from oracle.solvers import CommitmentProblem, dated
from oracle.solvers.stochastic import ItoProcess, Variance, W

x, y, c, k = unknowns("x y c k", positive=True)
(u,) = unknowns("u")
z, e, news, mu = dated("z e news mu")
sample = array("sample", [1, 3], draw=(0.5, 4), entries="positive")
n_paths = integer("n_paths", 100, draw=[100])


def listed(a, **fields):
    return {"parameters": [a], **fields}


#: For each family: its fields in a parameter `a`, the output to pick, and that output's value.
PROBLEMS = {
    f.Bellman: (
        lambda a: {"reward": log(c), "law": {k: a * k**0.5 - c}, "discount": 0.8},
        "k_steady",
        lambda a: (0.4 * a) ** 2,
    ),
    f.Calculus: (
        lambda a: {"outputs": [{"slope": Output("", Derivative(a**3, a))}]},
        "slope",
        lambda a: 3 * a**2,
    ),
    f.CommitmentPolicy: (
        lambda a: {
            "problem": CommitmentProblem(-((z - a * news) ** 2) / 2, 0.9, [z], {}, {mu: z(+1)}),
            "outputs": [{"slope": Output("", f.CommitmentPolicy.rule(mu, news(+1)))}],
        },
        "slope",
        lambda a: 0.9 * a,
    ),
    f.ConstrainedOptimum: (
        lambda a: {"maximise": log(x) + log(y), "subject_to": [Eq(x + 2 * y, 3 * a)]},
        "x",
        lambda a: 1.5 * a,
    ),
    f.ContingentClaim: (
        lambda a: {"payoff": 2 * a * S_T, "market": Market(10, 0.05, 0.2, 1)},
        "delta",
        lambda a: 2 * a,
    ),
    f.Definiteness: (lambda a: {"matrix": Matrix([[2 * a]])}, "minors", lambda a: [2 * a]),
    f.DifferenceEquation: (lambda a: {"law": {x: x / 2 + 2 * a}}, "x_steady", lambda a: 4 * a),
    f.DifferentialEquation: (lambda a: {"law": {x: 2 * a - x}}, "x_steady", lambda a: 2 * a),
    f.Eigenproblem: (lambda a: {"matrix": [[2 * a, 1], [0, 1]]}, "trace", lambda a: 2 * a + 1),
    f.Equilibrium: (
        lambda a: {"agents": [f.Agent(maximise=2 * a * log(x) - x, choose=[x])]},
        "x",
        lambda a: 2 * a,
    ),
    f.FiniteProbability: (
        lambda a: listed(a, quantities=lambda Space, p: {"m": Space([0.5, 0.5]).mean([0, p.a])}),
        "m",
        lambda a: a / 2,
    ),
    f.Forward: (
        lambda a: {"spot": 2 * a, "rate": 0.1, "delivery": 1},
        "loan_repayment",
        lambda a: 2 * a * math.exp(0.1),
    ),
    f.GlobalOptima: (lambda a: {"maximise": 2 * a * u - u**2}, "optimum", lambda a: a**2),
    f.ImplicitFunction: (
        lambda a: {"equation": Eq(x**2, 4 * a), "argument": a},
        "slope",
        lambda a: a**-0.5,
    ),
    f.ItoCalculus: (
        lambda a: {"outputs": [{"v": Output("", Variance(W(2 * a)))}]},
        "v",
        lambda a: 2 * a,
    ),
    f.MaximumLikelihood: (
        lambda a: {
            "density": x * exp(-x * y),
            "observation": y,
            "choose": [x],
            "sample": sample,
            "outputs": [x, {"scaled": Output("", 2 * a * x)}],
        },
        "scaled",
        lambda a: a,
    ),
    f.OptimalControl: (
        lambda a: {"reward": log(c), "law": {k: 2 * a * k**0.5 - c}, "discount_rate": 0.5},
        "k_steady",
        lambda a: 4 * a**2,
    ),
    f.PathSimulator: (
        lambda a: {
            "parameters": [a, n_paths],
            "process": ItoProcess("X", 0, drift=lambda t, X: 0, diffusion=lambda t, X: 2 * a),
            "horizon": 1,
            "n_steps": 4,
        },
        "paths",
        lambda a: a,
    ),
    f.RationalExpectations: (
        lambda a: {
            "economy": f.DynamicEconomy(equations=[Eq(z, z(-1) / 2 + e / a)], shocks={e: 1}),
            "outputs": ["z_steady", {"impact": f.ImpulseResponse(z, period=0)}],
        },
        "impact",
        lambda a: 1 / a,
    ),
    f.Reference: (lambda a: listed(a, function=lambda a: 2 * a), "twice", lambda a: 2 * a),
    f.SampledPath: (
        lambda a: listed(a, quantities=lambda sums, p: {"gain": sums.integral([p.a], [1, 3])}),
        "gain",
        lambda a: 2 * a,
    ),
    f.StaticReplication: (
        lambda a: {
            "payoff": Max(S_T - 5, 0) * 2 * a,
            "assets": {"call": Asset(3, Max(S_T - 5, 0))},
        },
        "units_call",
        lambda a: 2 * a,
    ),
    f.StationaryPoints: (
        lambda a: {"objective": 2 * a * u - u**2, "single": True},
        "value",
        lambda a: a**2,
    ),
    f.TwoRoutes: (
        lambda a: listed(
            a,
            symbolic_route=lambda: {"twice": (a**2).diff(a)},
            numeric_route=lambda p: {"twice": p.a + p.a},
        ),
        "twice",
        lambda a: 2 * a,
    ),
}
each_family = pytest.mark.parametrize("family", PROBLEMS, ids=lambda family: family.__name__)


def declared(family, a, **changes):
    fields, output, _ = PROBLEMS[family]
    return family("own.case", statement="", **{"outputs": [output], **fields(a), **changes})


def test_every_family_is_here():
    public = (getattr(f, name) for name in f.__all__)
    cases = {
        x for x in public if issubclass(x, Case) and x.__module__ != "oracle.families.released"
    }
    assert cases == set(PROBLEMS)


@each_family
@settings(max_examples=3)
@given(st.data())
def test_namesakes_and_their_order_change_no_answer(family, data):
    _, output, right = PROBLEMS[family]
    defaults = data.draw(st.lists(st.integers(1, 9), min_size=3, max_size=3, unique=True))
    first, second = (positive("a", n, draw=(n, n + 1)) for n in defaults[:2])
    namesakes = [first, second, first.at(defaults[2], draw=(defaults[2], defaults[2] + 1))]
    order = st.permutations(range(3))
    cases = {i: declared(family, namesakes[i]) for i in data.draw(order)}
    for i in data.draw(order):
        value = oracle.answer(cases[i])[output]
        assert getattr(value, "noise", value) == pytest.approx(right(defaults[i]))
        assert cases[i].specs["a"].draw == (defaults[i], defaults[i] + 1)


@pytest.mark.parametrize("family", [f.Bellman, f.ContingentClaim, f.OptimalControl, f.Forward])
def test_a_misspelt_output_is_refused_with_the_nearest(family):
    output = PROBLEMS[family][1]
    with pytest.raises(DeclarationError, match=f'no output "{output}s". Did you mean "{output}"'):
        declared(family, positive("a", 2, draw=(1, 3)), outputs=[f"{output}s"])
