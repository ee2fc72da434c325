"""Model files that are right, rearranged and wrong, against a key."""

import json
import subprocess
import sys
import zipfile
from functools import reduce
from pathlib import Path

import pytest

from oracle import OracleError
from oracle.course.downloads.choosing import choose
from oracle.course.gradescope.autograder import write_autograder
from oracle.grading.assignment import load_assignment
from oracle.grading.classroom.bundles import bundled_packs
from oracle.grading.key import prepare
from oracle.grading.models.handed_in import ModelFiles
from oracle.grading.submission import grade_problem

EULER = "1/c = beta/c(+1)*(alpha*y(+1)/k + 1 - delta);"
OUTPUT = "y = exp(z)*k(-1)^alpha;"
BUDGET = "c + k + g = y + (1 - delta)*k(-1);"
SHOCKS = "var e; stderr 0.01; var u; stderr 0.02; corr e, u = 0.4;"
KEY = f"""var c k y z g;
varexo e u;
parameters alpha beta delta rho gbar;
alpha = 0.36; beta = 0.99; delta = 0.025; rho = 0.9;
gbar = alpha/4;
model;
{EULER}
{OUTPUT}
{BUDGET}
z = rho*z(-1) + e;
g = gbar + u;
end;
initval; c = 2.6; k = 38; y = 3.7; end;
steady;
shocks; {SHOCKS} end;
stoch_simul(order=1, irf=20);
"""
FORESEEN = "var e; periods 2:3; values 0.05;"
PATH = KEY.replace(SHOCKS, FORESEEN).replace("stoch_simul(order=1, irf=20)", "simul(periods=60)")
WALK = """var p infl; varexo e; parameters rho; rho = 0.5;
model; log(infl) = rho*log(infl(-1)) + e; p = p(-1)*infl; end;
initval; p = 1; infl = 1; end; shocks; var e = 1; end; stoch_simul;"""


def edited(*pairs, text=KEY):
    assert all(old in text for old in pairs[::2])
    return reduce(lambda x, pair: x.replace(*pair), zip(pairs[::2], pairs[1::2], strict=True), text)


def assignment_in(folder, key=KEY, settings=""):
    folder.mkdir(exist_ok=True)
    (folder / "key.mod").write_text(key)
    path = folder / "assignment.toml"
    path.write_text(f'[[problem]]\nmodel = "key.mod"\npoints = 4\n{settings}')
    return path


@pytest.fixture(scope="module")
def grade(tmp_path_factory):
    keys = {}

    def graded(text, key=KEY, settings="", **others):
        if (key, settings) not in keys:
            path = assignment_in(tmp_path_factory.mktemp("key"), key, settings)
            keys[key, settings] = prepare(load_assignment(path)).problems[0]
        files = {"own.mod": text, **{x.replace("_dot_", "."): y for x, y in others.items()}}
        work = ModelFiles("own.mod", {name: x.encode() for name, x in files.items()})
        return grade_problem(keys[key, settings], work)

    return graded


REARRANGED = edited(
    *("var c k y z g;", "var g r invest z y k c;", "varexo e u;", "varexo u e;"),
    *(EULER, "r = alpha*y/k(-1) - delta; log(y) - z - alpha*log(k(-1));"),
    *(
        OUTPUT,
        "invest = k - (1 - delta)*k(-1);",
        BUDGET,
        "y - g = c + invest; c(+1) = beta*c*(1 + r(+1));",
    ),
    *("order=1, irf=20", "irf=0"),
)
RIGHT = {
    "rearranged": REARRANGED,
    "predetermined": edited(
        *("model;", "predetermined_variables k; model;", "/k +", "/k(+1) +"),
        *("c + k +", "c + k(+1) +", "k(-1)", "k"),
    ),
    "renamed": edited("beta", "betta", " u;", " w;", "+ u", "+ w", ", u =", ", w ="),
    "with a variance": edited("var e; stderr 0.01", "var e = 0.01^2"),
    "shown in logs": edited("irf=20", "relative_irf, irf_shocks=(e)"),
    "with no guess": edited("c = 2.6; k = 38; y = 3.7;", ""),
}


@pytest.mark.parametrize("name", RIGHT)
def test_another_way_to_write_the_model_passes(grade, name):
    result = grade(RIGHT[name])
    assert (result.status, result.score) == ("passed", 4), result.message


@pytest.mark.parametrize(
    ("text", "mistake", "advice", "score"),
    [
        (edited(OUTPUT, "y = exp(z)*k^alpha;"), "stock is misdated", "date of k on line 8", 2),
        (edited("y(+1)/k", "y(+1)/k(+1)"), "stock is misdated", "date of k on line 7", 2),
        (
            RIGHT["predetermined"].replace("predetermined_variables k;", ""),
            "stock",
            "throughout",
            2,
        ),
        (edited("y(+1)", "y"), "lead is missing", "date of y on line 7", 2),
        (edited("r(+1)", "r", text=REARRANGED), "lead is missing", "date of r on line 9", 2),
        (edited("y/k(-1)", "y/k", text=REARRANGED), "stock", "date of k on line 7", 2),
        (edited("var e; stderr 0.01", "var e = 0.01"), "variance", "shock e has the wrong size", 2),
        (edited(" corr e, u = 0.4;", ""), None, "Check the shocks block", 2),
        (edited("delta = 0.025", "delta = 0.25"), "wrong value", "value of delta", 0),
        (edited("+ 1 - delta)", "+ 1)"), None, "line 7 fails", 0),
        (edited("c + k + g =", "c + k ="), None, "line 9 fails", 0),
        (edited("k(-1)^alpha", "k(-1)^0.36"), "A number stands", "line 8 fails", 0),
        (edited("alpha/4", "0.09"), "A number stands", "line 11 fails", 0),
        (
            edited("rho*z", "0.9*z", " rho ", " ", " rho = 0.9;", ""),
            "A number",
            "no parameter rho",
            2,
        ),
        (
            edited("1/c =", "1/exp(c) =", "/c(+1)", "/exp(c(+1))", "c + k +", "exp(c) + k +"),
            *("Logarithms", "c is the logarithm", 0),
        ),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_slip_is_named_without_the_key(grade, text, mistake, advice, score):
    result = grade(text)
    assert (result.status, result.score) == ("wrong", score), result.message
    assert mistake in result.mistake if mistake else result.mistake is None
    assert advice in result.message
    assert not any(x in result.message for x in (EULER, OUTPUT, BUDGET) if x not in text)


def test_paths_are_compared_over_the_keys_periods(grade):
    assert grade(edited("=60", "=200", text=PATH), PATH).status == "passed"
    late = grade(edited("2:3", "3:4", text=PATH), PATH)
    assert late.status == "wrong" and "periods and values of the shocks" in late.message
    assert "date of y on line 7" in grade(edited("y(+1)", "y", text=PATH), PATH).message
    assert "asks for a perfect-foresight path" in grade(KEY, PATH).message


def test_any_steady_state_of_a_unit_root_passes(grade):
    assert grade(WALK.replace("p = 1;", "p = 100;"), WALK).status == "passed"
    assert grade(WALK.replace("*infl;", "*infl(-1);"), WALK).status == "wrong"


def test_the_instructor_chooses_the_variables_and_the_drawn_parameters(grade):
    text = edited("z g;", "z;", "g = gbar + u;", "", "+ g =", "+ gbar + u =", "rho*z", "0.9*z")
    assert "no variable g" in grade(text).message
    assert grade(text, settings='outputs = ["c", "k"]\nparameters = {rho = false}').score == 4
    ranged = grade(text, settings='outputs = ["c"]\nparameters = {rho = [0.2, 0.3]}')
    assert 0.2 <= ranged.counterexample["rho"] <= 0.3


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        (edited(OUTPUT, "y = exp(z*k(-1)^alpha;"), "error", "line 8"),
        ('@#include "key.mod"', "error", "no file"),
        ('@#include "../key.mod"', "error", "outside"),
        (edited("steady;", "system('touch x');"), "error", '"system" is not supported'),
        (edited("z(-1)", "z(-199)"), "error", "passes a limit"),
        (edited("steady;", "for i = 1:9999\nsteady;\nend"), "timeout", "more than 1 s"),
    ],
    ids=lambda value: value[:12],
)
def test_a_file_is_held_to_the_limits_of_a_submission(grade, text, status, said):
    result = grade(text, settings="timeout = 1")
    assert (result.status, result.score) == (status, 0) and said in result.message


def test_a_steady_state_file_that_may_matter_goes_to_a_person(grade):
    assert grade(KEY, own_steadystate_dot_m="").status == "passed"
    assert grade(edited("gbar = alpha/4;", ""), own_steadystate_dot_m="").status == "ungraded"


@pytest.mark.parametrize(
    ("key", "settings", "complaint"),
    [
        (edited(OUTPUT, "y = ;"), "", "key.mod: line 8"),
        (KEY, 'outputs = ["cc"]', 'no variable "cc"'),
        (KEY, "parameters = {rho = [1.5, 2]}", "range of rho"),
        (KEY, 'function = "f"', 'does not go with "model"'),
    ],
    ids=lambda value: value[:12],
)
def test_a_key_that_cannot_be_used_is_refused(tmp_path, key, settings, complaint):
    with pytest.raises(OracleError, match=f"problem 1: .*{complaint}"):
        prepare(load_assignment(assignment_in(tmp_path, key, settings)))


def test_an_autograder_holds_the_key_and_what_it_includes(tmp_path):
    path = assignment_in(tmp_path / "own", edited("rho = 0.9;", '\n@#include "rho.inc"\n'))
    path.with_name("rho.inc").write_text("rho = 0.9;")
    key, sent = prepare(load_assignment(path)), tmp_path / "sent"
    with zipfile.ZipFile(write_autograder(key, tmp_path)) as autograder:
        autograder.extractall(sent)
    moved = load_assignment(sent, bundled_packs(sent), only_these_packs=True)
    assert prepare(moved).fingerprint == key.fingerprint


def test_each_problem_gets_the_latest_file_that_is_meant_for_it(tmp_path):
    path = assignment_in(tmp_path)
    for name, text in {"walk": WALK, "twin": KEY}.items():
        (tmp_path / f"{name}.mod").write_text(text)
        path.write_text(f'{path.read_text()}\n[[problem]]\nmodel = "{name}.mod"')
    files = {"q1.mod": KEY, "q1-1.mod": REARRANGED, "b.mod": WALK, "q3.mod": KEY}
    files["starter_1.mod"] = "var c k y z g;\nmodel;\n\nend;"
    serials = {name: serial for serial, name in enumerate(files)}
    chosen = choose(
        {x: y.encode() for x, y in files.items()}, serials, load_assignment(path).problems
    )
    assert chosen == {"key": "q1-1.mod", "walk": "b.mod", "twin": "q3.mod"}


def run(folder, *arguments):
    command = [sys.executable, "-m", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_a_class_is_graded_from_a_download(tmp_path):
    path = assignment_in(tmp_path)
    path.write_text(
        path.read_text() + '[[problem]]\ncase = "lecture.olg-demands"\nfunction = "olg"'
    )
    with zipfile.ZipFile(tmp_path / "submissions.zip", "w") as download:
        for name, text in {
            "rearranged_101_9001_rbc.mod": REARRANGED,
            "misdated_102_9002_rbc.mod": edited(OUTPUT, "y = exp(z)*k^alpha;"),
            "resubmitted_103_9003_rbc.mod": edited("y(+1)", "y"),
            "resubmitted_103_9004_rbc-1.mod": KEY,
            "included_104_9005_main.mod": '@#include "parts.mod"',
            "included_104_9006_parts.mod": KEY,
            "script_105_9007_ps1.py": "def olg(): pass",
        }.items():
            download.writestr(name, text)
    done = run(tmp_path, "oracle", "grade", path, "submissions.zip", "--out", "out")
    graded = json.loads((tmp_path / "out" / "results.json").read_text())["submissions"]
    scores = {x["student"]: x["problems"][0]["score"] for x in graded}
    assert scores == {"rearranged": 4, "misdated": 2, "resubmitted": 4, "included": 4, "script": 0}
    assert [x["problems"][1]["status"] for x in graded].count("missing") == 4, done.stderr
    pages = "".join(page.read_text("utf-8") for page in (tmp_path / "out").rglob("*.html"))
    assert "A stock is misdated" in pages and "k(-1)^alpha" not in pages


def test_pytest_grades_a_model_file(tmp_path):
    assignment_in(tmp_path)
    (tmp_path / "own.mod").write_text(edited("y(+1)", "y"))
    done = run(tmp_path, "pytest", "assignment.toml", "--submission", "own.mod")
    assert done.returncode == 1 and "A lead is missing" in done.stdout


def test_a_kit_holds_only_the_names(tmp_path):
    assignment_in(tmp_path)
    assert "holds your keys" in run(tmp_path, "oracle", "new", ".").stderr
    Path(tmp_path / "key.mod").unlink()
    kit = "".join(path.read_text() for path in tmp_path.iterdir())
    assert "parameters alpha beta delta rho;" in kit
    assert not any(secret in kit for secret in ("0.36", "0.99", "(-1)", "gbar"))
    (tmp_path / "own.mod").write_text(REARRANGED)
    done = run(tmp_path, "oracle", "check", "assignment.toml", "own.mod")
    assert done.returncode == 0 and "not judged" in done.stdout
