import json
from pathlib import Path

import pytest

import oracle
from oracle_cases.bootcamp.business_cycles.labour_choice import simulation

DYNARE = Path(__file__).parents[2] / "benchmarks" / "dynare_models" / "growth.json"
VARIABLES = {"A": "A", "y": "y", "c": "c", "knext": "k"}


def test_the_planner_s_problem_gives_dynare_s_figures_for_the_listing():
    theirs = json.loads(DYNARE.read_text())["runs"][0]
    ours, moments = map(oracle.answer, ["bootcamp.rbc-dynare", "bootcamp.rbc-dynare-moments"])
    for name, x in VARIABLES.items():
        assert moments[f"sd_{x}"] == pytest.approx(theirs["std"][x])
        for period in (0, 10, 99):
            assert ours[f"irf_{name}_{period}"] == pytest.approx(theirs["irf"]["e"][x][period])


@pytest.mark.parametrize("question", ["steady-state", "policy"])
def test_unit_curvature_is_logarithmic_utility(question):
    power = oracle.answer(f"bootcamp.exercise-4.5a-{question}", theta=0.2, gamma=1)
    logarithmic = oracle.answer(f"bootcamp.rbc-labor-{question}", gamma=0.2)
    assert dict(power) == pytest.approx(dict(logarithmic))


def test_a_planner_who_hardly_cares_for_leisure_works_all_the_time():
    toiling = oracle.answer("bootcamp.exercise-4.5a-steady-state", theta=0.01, gamma=0.05)
    no_leisure = oracle.answer("bootcamp.exercise-4.4c")
    assert pytest.approx([toiling.L, toiling.C]) == [1, no_leisure.c]


def test_a_typed_steady_state_may_build_on_capital_as_the_notes_do():
    oracle.check("bootcamp.stochastic-steady-state", "A*k^alpha - delta*k", outputs="c")


@pytest.mark.parametrize(("output", "circular"), [("c", "c"), ("k", "(c + delta*k)^(1/alpha)")])
def test_a_typed_steady_state_may_not_build_on_itself(output, circular):
    with pytest.raises(AssertionError, match="does not give"):
        oracle.check("bootcamp.stochastic-steady-state", circular, outputs=output)


def test_outputs_date_capital_as_the_statement_does():
    assert simulation.outputs["C_K"].about.endswith("in the inherited $K$")
    assert "_{t+1}$ in period 0" in simulation.outputs["irf_Knext_0"].about


def test_marginal_utility_beyond_the_range_of_floats_is_refused_plainly():
    with pytest.raises(oracle.OracleError, match="floating-point"):
        oracle.answer("bootcamp.exercise-4.6a-taste", theta=1000, delta=0)
