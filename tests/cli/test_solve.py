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
    assert "line 6" in done.stderr and "first-order" in done.stderr


def test_tables_are_printed_without_the_slow_imports(tmp_path):
    done = solve(saved(tmp_path), python=["-X", "importtime"])
    assert all(text in done.stdout for text in ("unique", "unit root", "response to e", "0.48"))
    assert "numpy" in done.stderr and "sympy" not in done.stderr
    assert "scipy.optimize" not in done.stderr


def test_an_explosive_model_is_a_verdict_and_no_error(tmp_path):
    done = solve(saved(tmp_path, MODEL.replace("0.6", "1.6")), "--json")
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (0, "no-stable-solution")


def test_an_unsupported_construct_gets_one_line_and_status_2(tmp_path):
    done = solve(saved(tmp_path, MODEL + "simul(periods=10);"), "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == 'prices.mod, line 7: "simul" is not supported.\n'


def test_a_steady_state_file_is_not_silently_ignored(tmp_path):
    (tmp_path / "prices_steadystate.m").touch()
    done = solve(saved(tmp_path))
    assert done.returncode == 2 and "prices_steadystate.m" in done.stderr
