"""Dynare's own figures, which benchmarks/dynare.py saves beside each model, and hard searches."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from oracle import OracleError
from oracle.dynare.tables import plain_data
from oracle.solvers import solve_dynare

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
MODELS = sorted((BENCHMARKS / "dynare_models").glob("*.mod"))
assert MODELS


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_results_match_dynare(model):
    gaps = runpy.run_path(str(BENCHMARKS / "dynare.py"))["largest_gap"]
    ours = plain_data(solve_dynare(model))["runs"]
    theirs = json.loads(model.with_suffix(".json").read_text())["runs"]
    assert len(ours) == len(theirs)
    gap, where = gaps(theirs, ours)
    assert gap < 1e-7, where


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


GROWTH = """var k c; varexo e; parameters beta alpha; beta = 0.99; alpha = 0.3;
model; k = exp(e)*k(-1)^alpha - c; c(+1) = beta*c*alpha*exp(e(+1))*k^(alpha - 1); end;
shocks; var e; stderr 0.01; end;"""


@pytest.mark.parametrize("start", ["", "k = 1; c = 1;", "k = 3; c = 0.1;"])
def test_a_steady_state_with_no_consumption_is_passed_over(start):
    results = solve_dynare(f"{GROWTH} initval; {start} end;")
    assert results.verdict == "unique"
    assert results.steady_state["k"] == pytest.approx((0.99 * 0.3) ** (1 / 0.7))


@pytest.mark.parametrize("euler", ["1/c = 0.96/c(+1)*R", "c(+1) = 0.96*c*R"])
def test_a_trend_that_is_left_in_gives_no_steady_state(euler):
    with pytest.raises(OracleError, match=r"No steady state|no derivative"):
        solve_dynare(f"""var c k x; varexo e;
            model; # R = 0.3*k^-0.7*x(+1)^0.7 + 0.9; {euler};
            c + k = k(-1)^0.3*x^0.7 + 0.9*k(-1); x = 1.02*x(-1)*exp(e); end;
            initval; c = 1; k = 3; x = 1; end;""")


def test_a_unit_root_gets_a_note_and_a_linear_model_none_about_its_order():
    walk = "var y; varexo e; model; y = y(-1) + e; end; shocks; var e = 1; end; stoch_simul;"
    (note,) = solve_dynare(walk).notes
    assert "one of many" in note
    assert not solve_dynare(walk.replace("= y(-1)", "= y(-1)/2")).notes


@pytest.mark.parametrize("times", [2, 3, 4, 6])
def test_a_repeated_unit_root_is_not_explosive(times):
    results = solve_dynare(f"""var y x; varexo e;
        model; {"diff(" * times}y{")" * times} = x; x = 0.6*x(-1) + 0.8*e; end;
        shocks; var e = 1; end;""")
    assert results.verdict == "unique"
    assert results.std == pytest.approx({"y": np.nan, "x": 1}, nan_ok=True)


def test_a_small_deviation_keeps_its_digits_beside_huge_ones():
    results = solve_dynare("""var a b gap; varexo e;
        model; a = 0.95*a(-1) + 1e5*e; b = 0.95*b(-1) + (1e5 + 1)*e; gap = b(-1) - a(-1); end;
        shocks; var e = 1; end;""")
    assert results.std["gap"] == pytest.approx((1 - 0.95**2) ** -0.5, rel=1e-9)


def test_the_second_order_of_an_exact_solution():
    # Here k = alpha beta exp(e) k(-1)^alpha, whatever the risk.
    results = solve_dynare(
        GROWTH.replace("c(+1) = beta*c*", "1/c = beta/c(+1)*") + "stoch_simul(order=3);"
    )
    k, rule = results.steady_state["k"], results.policy["k"]
    assert rule == pytest.approx(
        {"constant": k, "correction": 0, "k(-1)": 0.3, "e": k}
        | {"k(-1)*k(-1)": 0.3 * -0.7 / k / 2, "e*k(-1)": 0.3, "e*e": k / 2}
    )
    assert results.mean["k"] == pytest.approx(k * (1 + 1e-4 / (1 - 0.09) / 2), rel=1e-12)
    assert "stops at 2" in results.notes[0]


def test_responses_stay_until_a_later_command_replaces_them():
    results = solve_dynare("""var y; varexo e u; parameters a; a = 1;
        model; y = a*(e + u); end;
        shocks; var e = 1; end; stoch_simul(irf=1);
        a = 3; shocks; var e = 0; var u = 4; end; stoch_simul;""")
    assert {e: paths["y"][0] for e, paths in results.irf.items()} == pytest.approx({"e": 1, "u": 6})
    assert results.std == pytest.approx({"y": 6})
    assert [list(run.irf) for run in results.runs] == [["e"], ["u"]]


def test_a_path_from_far_away_is_found():
    results = solve_dynare(
        GROWTH
        + "initval; k = 0.2; c = 0.4; end; steady; histval; k(0) = 1e-9; end; simul(periods=60);"
    )
    assert results.paths["k"][0] == pytest.approx(0.99 * 0.3 * 1e-9**0.3)


def test_a_path_of_a_model_that_grows_for_ever_has_no_verdict():
    results = solve_dynare(
        "var y; model; y = y(-1) + 2; end; initval; y = 1; end; simul(periods=3);"
    )
    assert (results.verdict, results.paths["y"].tolist()) == (None, [3, 5, 7])
    assert "no steady state" in results.notes[0]


def test_terms_that_grow_at_different_rates_are_refused():
    text = (BENCHMARKS / "dynare_models" / "trends.mod").read_text()
    with pytest.raises(OracleError, match=r"line 12: .* one rate"):
        solve_dynare(text.replace("*A^(1 - alpha)", ""))


def test_moments_beside_a_unit_root_come_with_a_note():
    results = solve_dynare("""var y g; varexo e; model; y = y(-1) + g; g = 0.6*g(-1) + e; end;
        shocks; var e = 1; end; stoch_simul;""")
    assert results.std["g"] == pytest.approx(1.25)
    assert any("Dynare may omit" in note for note in results.notes)
