"""Dynare's own figures, which benchmarks/dynare.py saves beside each model, and hard searches."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oracle.solvers import solve_dynare

MODELS = sorted((Path(__file__).parents[2] / "benchmarks" / "dynare_models").glob("*.mod"))


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_results_match_dynare(model):
    ours = solve_dynare(model.read_text())
    theirs = json.loads(model.with_suffix(".json").read_text())
    assert ours.verdict == theirs["verdict"]
    assert ours.irf.keys() == theirs["irf"].keys()
    pairs = [(ours.steady_state, theirs["steady_state"]), (ours.std, theirs["std"])]
    pairs += [(ours.irf[shock], paths) for shock, paths in theirs["irf"].items()]
    for found, figures in pairs:
        for name, figure in figures.items():
            assert_allclose(found[name], np.array(figure, dtype=float), rtol=1e-8, atol=1e-8)


def growth(productivity, curvature, start, c="c", k="k"):
    def at(template, date):
        return template.replace("c", f"c({date})").replace("k", f"k({date})")

    return solve_dynare(f"""
        var c k; varexo e;
        model;
          {c}^-{curvature} = 0.95*{at(c, 1)}^-{curvature}*(0.9 + 0.3*{productivity}*{k}^-0.7);
          {c} + {k} = {productivity}*exp(e)*{at(k, -1)}^0.3 + 0.9*{at(k, -1)};
        end;
        initval; {start} end;""")


@pytest.mark.parametrize("productivity", [0.01, 1, 100])
@pytest.mark.parametrize("curvature", [1, 6])
@pytest.mark.parametrize("start", ["", "c = 1; k = 1;", "c = 400; k = 1000;"])
def test_the_steady_state_is_found_at_any_scale(productivity, curvature, start):
    capital = (0.3 * productivity / (1 / 0.95 - 0.9)) ** (1 / 0.7)
    assert growth(productivity, curvature, start).steady_state["k"] == pytest.approx(capital)


def test_a_model_in_logarithms_needs_no_initial_values():
    found = growth(0.5, 2, "", "exp(c)", "exp(k)").steady_state["k"]
    assert found == pytest.approx(np.log(0.15 / (1 / 0.95 - 0.9)) / 0.7)


def test_a_consumer_with_a_unit_root_stays_at_the_initial_assets():
    results = solve_dynare("""
        var c b; varexo e; parameters r; r = 0.03;
        model; 1/c = 1/(1 + r)*(1 + r)/c(+1); b = (1 + r)*b(-1) + 1 + e - c; end;
        initval; b = 10; c = 1.3; end;
        shocks; var e = 1; end;""")
    assert results.steady_state == pytest.approx({"c": 1.3, "b": 10})
    assert_allclose(results.irf["e"]["c"], np.full(40, 0.03 / 1.03))
    assert np.isnan(results.std["c"])


def test_the_right_number_of_roots_in_the_wrong_place_is_no_solution():
    model = "var x y; varexo e; model; x = 2*x(-1) + e; y = 2*y(+1); end;"
    assert solve_dynare(model).verdict == "no-stable-solution"


def test_a_static_model_has_responses_on_impact_only():
    results = solve_dynare(
        "var y; varexo e; model; y = (2 + e)^2; end; shocks; var e = 1; end; stoch_simul(irf=2);"
    )
    assert_allclose(results.irf["e"]["y"], [4, 0], atol=1e-12)
