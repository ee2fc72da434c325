import pickle
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp

import oracle

OLG = "lecture.olg-demands"


def test_outputs_are_attributes_items_and_a_dict():
    a = oracle.answer(OLG, w=3, R=2, beta=0.5)
    assert (a.c_young, a["c_old"]) == (2, 2)
    assert list(dict(a)) == ["c_young", "c_old", "saving", "multiplier", "value"]
    assert pickle.loads(pickle.dumps(a)) == a


def test_whole_valid_domain_is_taken():
    assert oracle.answer(OLG, w=1e9, R=1e-3, beta=4).c_young == pytest.approx(2e8)


def test_formula_is_in_symbols_that_a_user_can_make():
    w, beta = sp.symbols("w beta")
    assert sp.simplify(oracle.formula(OLG).c_young - w / (1 + beta)) == 0


@pytest.mark.parametrize("case", [OLG, "bootcamp.black-scholes"])
def test_arrays_broadcast_to_the_same_answers(case):
    first, second = list(oracle.cases(case)[0].specs)[:2]
    grid = oracle.answer(case, **{first: np.array([[1.0], [2.0]]), second: [1, 2, 3]})
    for name, value in oracle.answer(case, **{first: 2, second: 3}).items():
        assert grid[name].shape == (2, 3)
        assert grid[name][1, 2] == pytest.approx(value, rel=1e-10)


@pytest.mark.parametrize(
    ("case", "parameters", "words"),
    [
        ("lecture.olg-demand", {}, 'Did you mean "lecture.olg-demands"'),
        (OLG, {"bta": 1}, 'Did you mean "beta"'),
        ("bootcamp.brock-mirman", {"beta": 1.2}, r"beta = 1.2 is outside \(0, 1\)"),
        (OLG, {"w": float("nan")}, "w = nan is outside"),
        (OLG, {"w": "2"}, "must be a real number"),
        (OLG, {"w": [1, -1]}, "w = -1 is outside"),
        (OLG, {"w": [1, 2], "R": [1, 2, 3]}, "do not broadcast"),
        ("bootcamp.bordered-hessian", {"hessian": [[1, 2], [3, 4]]}, "symmetric"),
        (42, {}, "Expected a case"),
    ],
)
def test_bad_input_names_its_cause(case, parameters, words):
    with pytest.raises(oracle.OracleError, match=words):
        oracle.answer(case, **parameters)


def test_answers_formulas_and_cases_display_typeset():
    assert "<mfrac>" in oracle.formula(OLG)._repr_html_()
    assert "c_young" in oracle.answer(OLG)._repr_html_()
    assert r"\beta" in oracle.cases(OLG)[0]._repr_markdown_()


@pytest.mark.parametrize(
    ("program", "unwanted"),
    [
        ("import oracle.pytest_plugin, oracle.cli.app", ("sympy", "numpy", "hypothesis")),
        ("import oracle; oracle.cases()", ("scipy", "matplotlib", "hypothesis")),
        (f"import oracle; oracle.answer('{OLG}')", ("oracle_cases.sims", "matplotlib")),
    ],
)
def test_loading_is_lazy(program, unwanted):
    report = f"; import sys; print([x for x in {unwanted} if x in sys.modules])"
    finished = subprocess.run([sys.executable, "-c", program + report], capture_output=True)
    assert finished.stdout.strip() == b"[]", finished.stderr
