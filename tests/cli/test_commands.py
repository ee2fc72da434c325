import pytest

OLG = "lecture.olg-demands"
BAD_PACK = """from oracle.case import positive
from oracle.families import TwoRoutes
print("loading")
x = positive("x", 2, draw=(1, 3))
case = TwoRoutes("own.bad", statement="", parameters=[x], outputs={"y": ""},
                 symbolic_route=lambda: {"y": x}, numeric_route=lambda p: {"y": 2 * p.x})
"""


def test_list_gives_defaults_and_outputs(cli):
    [case] = cli("list", "lecture.olg-d*", "--json").json
    assert case["parameters"] == {"w": 2.37, "R": 1.43, "beta": 0.87}
    assert set(case) == {"id", "title", "source", "parameters", "outputs"}


def test_show_gives_the_function_to_write(cli):
    assert "def olg_demands(w, R, beta):" in cli("show", OLG).out


def test_answer_takes_numbers_and_json(cli):
    assert cli("answer", OLG, "w=3", "beta=1/2", "--json").json["c_young"] == 2
    matrices = ["hessian=[[2,0],[0,2]]", "jacobian=[[1,1]]"]
    found = cli("answer", "bootcamp.bordered-hessian", *matrices, "--json").json
    assert found == {"minors": [-4], "verdict": "minimum"}


def test_errata_lists_the_put_delta(cli):
    entries = cli("errata", "bootcamp.greeks", "--json").json
    assert any("delta" in str(entry).lower() for entry in entries)
    assert set(entries[0]) == {"id", "kind", "printed", "correct", "why"}


def test_verify_exits_1_on_a_failure_and_prints_json_alone(cli, tmp_path):
    (tmp_path / "bad.py").write_text(BAD_PACK)
    finished = cli("verify", "own.bad", OLG, "--pack", tmp_path, "--out", tmp_path / "r", "--json")
    assert finished.status == 1
    assert [(x["id"], x["passed"]) for x in finished.json] == [("own.bad", False), (OLG, True)]
    assert "by the symbolic route" in (tmp_path / "r" / "index.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["show", "lecture.olg-demand"], f'Did you mean "{OLG}"?'),
        (["list", "lectur.*"], "No case matches"),
        (["answer", OLG, "bta=1"], 'Did you mean "beta"?'),
        (["answer", OLG, "w=-1"], "outside (0, inf)"),
        (["answer", OLG, "w"], "name=value"),
        (["answer", OLG, "w=two"], "a number or JSON"),
        (["list", "--pack", "absent"], "No pack folder"),
        (["check", "absent.toml", "x.py"], "no such file"),
        (["check", "examples", "absent.py"], "no such file"),
        (["grade", "examples", "absent", "--out", "absent"], "absent"),
        (["verify", OLG, "--out", "README.md"], "README.md"),
        (["new", "absent"], "Name at least one case"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, root, monkeypatch, arguments, words):
    monkeypatch.chdir(root)
    finished = cli(*arguments)
    assert (finished.status, finished.out) == (2, "")
    assert words in finished.err and finished.err.count("\n") == 1


@pytest.mark.parametrize("asked", ["own.broken", "own.*", "own.other"])
def test_a_broken_packs_error_is_printed_once(cli, tmp_path, asked):
    (tmp_path / "broken.py").write_text('case = "own.broken", 1 / 0')
    finished = cli("verify", asked, "--pack", tmp_path, "--out", tmp_path / "report")
    assert finished.status == 2
    assert finished.err.count("broken.py, line 1, could not be loaded: ZeroDivisionError") == 1
