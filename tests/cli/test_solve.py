import json
import subprocess
import sys

import pytest

MODEL = """// A price level that wanders.
var p infl (long_name='物価上昇率');
varexo e;
model(linear); infl = 0.6*infl(-1) + e; p = p(-1) + infl; end;
shocks; var e; stderr 0.8; end;
stoch_simul;
"""


def solve(path, *options, python=()):
    command = [sys.executable, *python, "-c", "from oracle.cli import main; main()"]
    return subprocess.run(
        [*command, "solve", str(path), *options], capture_output=True, encoding="utf-8", check=False
    )


def saved(folder, text=MODEL, encoding="utf-8"):
    path = folder / "prices.mod"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp932"])
def test_json_stands_alone_on_standard_output(tmp_path, encoding):
    done = solve(saved(tmp_path, MODEL.replace("\n", "\r\n"), encoding), "--json")
    results = json.loads(done.stdout)
    assert results["verdict"] == "unique"
    assert results["steady_state"] == {"p": 0, "infl": 0}
    assert results["irf"]["e"]["infl"] == pytest.approx([0.8 * 0.6**t for t in range(40)])
    assert results["std"] == {"p": None, "infl": pytest.approx(1)}
    assert "line 6" in done.stderr and "unit root" in done.stderr
    assert "order" not in done.stderr


def test_tables_are_printed_without_the_slow_imports(tmp_path):
    done = solve(saved(tmp_path), python=["-X", "importtime"])
    assert all(text in done.stdout for text in ("unique", "unit root", "response to e", "0.48"))
    assert "numpy" in done.stderr and "sympy" not in done.stderr
    assert "scipy.optimize" not in done.stderr
    stationary = saved(tmp_path, MODEL.replace("p(-1)", "p(-1)/2"))
    assert "scipy" not in solve(stationary, python=["-X", "importtime"]).stderr


def test_an_explosive_model_is_a_verdict_and_no_error(tmp_path):
    done = solve(saved(tmp_path, MODEL.replace("0.6", "1.6")), "--json")
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (0, "no-stable-solution")


def test_an_unsupported_construct_gets_one_line_and_status_2(tmp_path):
    done = solve(saved(tmp_path, MODEL + "extended_path(periods=10);"), "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == 'prices.mod, line 7: "extended_path" is not supported.\n'


def test_a_steady_state_file_is_not_silently_ignored(tmp_path):
    (tmp_path / "prices_steadystate.m").touch()
    done = solve(saved(tmp_path))
    assert done.returncode == 2 and "prices_steadystate.m" in done.stderr


@pytest.mark.parametrize(
    "text", [MODEL.replace("物価上昇率", "\x1b[2J\x9b"), MODEL + "model; \x1b[2J;"]
)
def test_control_characters_never_reach_the_terminal(tmp_path, text):
    path = saved(tmp_path, text).rename(tmp_path / "a\x1b.mod")
    done = solve(path)
    shown = done.stdout + done.stderr
    assert "\ufffd" in shown and "\x1b" not in shown and "\x9b" not in shown


def test_the_page_has_the_equations_the_tables_and_the_figures(tmp_path):
    text = MODEL.replace("var p ", "var p $\\href{javascript:x}{p}$ (long_name='<script>') ")
    done = solve(saved(tmp_path, text), "--json", "--out", str(tmp_path / "out"))
    assert json.loads(done.stdout)["policy"]["infl"]["infl(-1)"] == pytest.approx(0.6)
    page = (tmp_path / "out" / "index.html").read_text("utf-8")
    assert (page.count("<math"), page.count("<svg")) == (2, 1)
    assert all(text in page for text in ("Response to e", "Autocorrelation", "Eigenvalue"))
    assert "<script>" not in page and "javascript" not in page
