"""Problems that are not in the built-in pack."""

import pytest
from sympy import Eq, exp, sqrt

import oracle
from oracle.case import array, integer, positive, real, unknowns
from oracle.case.evaluation import evaluation
from oracle.errors import DeclarationError
from oracle.families import DifferenceEquation, DifferentialEquation, Eigenproblem
from oracle.verification.verify import verify

x, y = unknowns("x y")
k, z = unknowns("k z", positive=True)
a = positive("a", 0.4, draw=(0.2, 0.9))
t = real("t", 1.0, draw=(0.2, 2))
periods = integer("t", 4, draw=(1, 8))

PROBLEMS = {
    "ricker": (
        DifferenceEquation,
        {"law": {k: k * exp(3 * a * (1 - k))}, "outputs": ["k_steady", "slope", "verdict"]},
    ),
    "beverton-holt": (
        DifferenceEquation,
        {
            "law": {k: 3 * k / (1 + a * k)},
            "start": {k: 1},
            "time": periods,
            "outputs": ["k_t", "k_steady"],
        },
    ),
    "forced-spiral": (
        DifferenceEquation,
        {
            "law": {x: a * x - y / 2 + 1, y: x / 2 + a * y},
            "start": {x: 1, y: 0},
            "time": periods,
            "outputs": ["solution", "steady_state", "modulus", "type"],
        },
    ),
    "separable": (
        DifferentialEquation,
        {
            "law": {x: a * exp(-x)},
            "start": {x: 0},
            "time": t,
            "outputs": ["general_solution", "solution", "steady_states"],
        },
    ),
    "oscillator": (
        DifferentialEquation,
        {
            "law": {x: y, y: 2 - 2 * x - 2 * y},
            "start": {x: a, y: 0},
            "time": t,
            "outputs": ["general_solution", "x_t", "portrait"],
        },
    ),
    "solow": (
        DifferentialEquation,
        {
            "law": {k: a * z - k / 10},
            "where": [Eq(z, sqrt(k))],
            "outputs": ["k_steady", "slope", "stability", "dk_da"],
        },
    ),
    "three-by-three": (
        Eigenproblem,
        {
            "matrix": array("M", [[2, 1, 0], [0, 3, 1], [1, 0, 5]], draw=(1, 3)),
            "outputs": ["eigenvalues", "eigenpairs"],
        },
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_law_and_its_questions_make_a_verified_case(name):
    family, declared = PROBLEMS[name]
    assert verify(family(f"own.{name}", statement="Solve.", **declared), trials=4).failures == []


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"outputs": ["slop"]}, 'Did you mean "slope"'),
        ({"outputs": ["x_t"]}, 'has no output "x_t"'),
        ({"outputs": {"steady_states": ["verdic"]}}, 'Did you mean "verdict"'),
        ({"outputs": ["slope"], "start": {y: 1}}, "start= must give"),
        ({"outputs": ["slope"], "drawing": "cobwebs"}, 'Did you mean "cobweb"'),
    ],
)
def test_a_wrong_declaration_is_explained(declared, message):
    with pytest.raises(DeclarationError, match=message):
        DifferenceEquation("own.map", statement="Solve.", law={x: a * x}, **declared)


def test_a_point_that_is_not_steady_is_refused():
    case = DifferentialEquation(
        "own.flow", statement="Solve.", law={x: 1 - x}, at={x: 2}, outputs=["verdict"]
    )
    with pytest.raises(oracle.OracleError, match="not a steady state"):
        oracle.answer(case)


@pytest.mark.parametrize(
    ("case", "labels"),
    [
        ("exercise-1.5e", {"law of motion", "45° line", "path", "cycle", "unstable"}),
        ("phase-line", {"rate of change", "stable", "unstable"}),
        ("exercise-3.8", {r"$\dot{k} = 0$", r"$\dot{q} = 0$", "convergent path", "saddle"}),
        ("theorem-3.2.2", {"$x$", "steady state"}),
    ],
)
def test_a_figure_shows_what_its_exercise_asks(case, labels):
    from matplotlib.figure import Figure

    from oracle.api.lookup import find

    case, axes = find(f"bootcamp.{case}"), Figure().subplots()
    case.figure(axes, p := case.inputs({}), evaluation(case).symbolic(p))
    assert labels <= set(axes.get_legend_handles_labels()[1])
