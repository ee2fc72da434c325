"""From `oracle pack` to a student who has the kit and not the pack."""

import json
import runpy
import shutil

import nbformat
import pytest

RIGHT = "return a * m / px, (1 - a) * m / py"
SWAPPED = "return (1 - a) * m / px, a * m / py"


@pytest.fixture(scope="module")
def kit(cli, tmp_path_factory):
    home = tmp_path_factory.mktemp("course")
    assert cli("pack", home / "mine").status == 0
    assert cli("new", home / "kit", "mine.cobb-douglas", "--pack", home / "mine").status == 0
    return home / "kit"


@pytest.fixture
def students_copy(kit, tmp_path):
    return shutil.copytree(kit, tmp_path / "kit")


def filled_in(kit, body):
    work = kit / "work.py"
    starter = (kit / "starter.py").read_text("utf-8")
    work.write_text(starter.replace("raise NotImplementedError", body), "utf-8")
    return work


def test_new_packs_example_is_verified(cli, kit, tmp_path):
    assert cli("verify", "mine.*", "--pack", kit.parent / "mine", "--out", tmp_path).status == 0


@pytest.mark.parametrize("starter", ["starter.py", "starter.ipynb"])
def test_untouched_starter_is_missing_its_answers_and_raises_no_note(cli, kit, starter):
    graded = cli("check", kit / "assignment.toml", kit / starter, "--json").json
    assert [problem["status"] for problem in graded["problems"]] == ["missing"]
    assert not [note for note in graded["notes"] if "failed" in note]


def test_notebook_is_valid_and_has_the_statement(kit):
    notebook = nbformat.read(kit / "starter.ipynb", as_version=4)
    nbformat.validate(notebook)
    assert r"$a \ln x" in notebook.cells[2].source


def test_instructor_grades_with_the_pack(cli, kit):
    assert cli("check", kit, filled_in(kit, RIGHT)).status == 0
    wrong = cli("check", kit, filled_in(kit, SWAPPED))
    assert wrong.status == 1 and "the other's weight" in wrong.out


@pytest.mark.parametrize(("body", "status"), [(RIGHT, 0), (SWAPPED, 1)])
def test_self_check_works_without_the_pack(cli, students_copy, capsys, body, status):
    work = filled_in(students_copy, body)
    runpy.run_path(str(work), run_name="__main__")
    assert f"Total: {1 - status} of 1 point" in capsys.readouterr().out
    checked = cli("check", students_copy / "assignment.toml", work)
    assert checked.status == status and "self-check on a few examples" in checked.out


def test_answer_that_never_varies_is_left_out_of_the_self_check(cli, tmp_path):
    cli("new", tmp_path, "bootcamp.example-2.5")
    [problem] = json.loads((tmp_path / "self_check.json").read_text())["problems"]
    assert set(problem["outputs"].values()) == {None}


def test_kit_follows_an_edited_assignment_but_replaces_nothing_unasked(cli, root, tmp_path):
    shutil.copy(root / "examples" / "assignment.toml", tmp_path)
    (tmp_path / "starter.ipynb").write_text("my own")
    assert cli("new", tmp_path).status == 2
    assert not (tmp_path / "starter.py").exists()
    assert cli("new", tmp_path, "--force").status == 0
    assert 'q4 = ""' in (tmp_path / "starter.py").read_text("utf-8")
    for name, status in (("right_closed_form", 0), ("savings_earn_nothing_typed_slip", 1)):
        work = root / "examples" / "class" / f"{name}.py"
        checked = cli("check", tmp_path / "self_check.json", work, "--json")
        assert checked.status == status
        assert checked.json["problems"][3]["score"] == 1 - status


OWN_CASES = """from oracle.case import Output, positive
from oracle.families import Reference, TwoRoutes
x = positive("x", 2, draw=(1, 3))
outputs = {"square": "", "cube": Output("", may_use={"s": "square"}), "seven": ""}
powers = Reference("own.powers", statement="", parameters=[x], outputs=outputs,
                   function=lambda x: (x**2, x**3, 7))
faulty = TwoRoutes("own.faulty", statement="", outputs={"y": ""},
                   exact_route=lambda p: {}["y"], numeric_route=dict)
"""
OWN_ASSIGNMENT = """packs = [".."]
problem = [
    {case = "own.powers", function = "powers", points = 3},
    {case = "own.powers", variable = "q2", outputs = ["cube"]},
    {case = "own.powers", variable = "q3", outputs = ["cube"], parameters = {x = 2}},
]
"""


@pytest.fixture(scope="module")
def kit_within_its_pack(cli, tmp_path_factory):
    kit = tmp_path_factory.mktemp("pack") / "kit"
    kit.mkdir()
    (kit.parent / "own.py").write_text(OWN_CASES)
    (kit / "assignment.toml").write_text(OWN_ASSIGNMENT)
    assert cli("new", kit).status == 0
    return kit


def test_self_check_does_not_pass_what_it_cannot_judge(cli, kit_within_its_pack, tmp_path):
    copy = shutil.copytree(kit_within_its_pack, tmp_path / "kit")
    (tmp_path / "download.py").write_text("open(__file__ + '.ran', 'w')")
    (copy / "work.py").write_text("powers = lambda x: (x**2, x**3, 0)\nq2 = 's x'\nq3 = '0'")
    problems = cli("check", copy, copy / "work.py", "--json").json["problems"]
    assert [(x["score"], x["max_score"]) for x in problems] == [(2, 2), (1, 1), (0, 0)]
    assert "perhaps wrong: seven" in problems[0]["message"]
    assert problems[2]["message"].startswith("Not judged")
    assert not (tmp_path / "download.py.ran").exists()


def test_no_example_is_the_one_input_of_another_problem(kit_within_its_pack):
    *varying, fixed = json.loads((kit_within_its_pack / "self_check.json").read_text())["problems"]
    assert fixed["outputs"] == {"cube": None}
    assert all(len(x["inputs"]) == 3 and {"x": 2} not in x["inputs"] for x in varying)


def test_submissions_are_never_loaded_as_a_pack(cli, kit_within_its_pack, tmp_path):
    refused = cli("grade", kit_within_its_pack, kit_within_its_pack.parent, "--out", tmp_path)
    assert refused.status == 2 and "run unconfined" in refused.err


def test_results_never_take_a_students_place(cli, kit, tmp_path):
    shutil.copytree(kit, tmp_path / "student")
    refused = cli("grade", kit, tmp_path, "--out", tmp_path / "student")
    assert refused.status == 2 and "holds a submission" in refused.err


def test_fault_in_a_packs_route_is_placed_without_a_traceback(cli, kit_within_its_pack):
    failed = cli("answer", "own.faulty", "--pack", kit_within_its_pack.parent)
    assert failed.status == 2 and "own.py, line 8: KeyError" in failed.err


def test_self_check_has_an_example_at_a_corner(cli, tmp_path):
    (pack := tmp_path / "pack").mkdir()
    (pack / "hours.py").write_text(
        "from oracle.case import positive, unknowns\n"
        "from oracle.families import ConstrainedOptimum\n"
        "w, [h] = positive('w', 5, draw=(1, 9)), unknowns('h', nonnegative=True)\n"
        "hours = ConstrainedOptimum(\n"
        "    'own.hours', statement='', maximise=(w - 2) * h - h**2 / 2, outputs=[h]\n"
        ")\n"
    )
    assert cli("new", tmp_path / "kit", "own.hours", "--pack", pack).status == 0
    for hours, status in [("max(w - 2, 0)", 0), ("w - 2", 1)]:
        work = filled_in(tmp_path / "kit", f"return {hours}")
        assert cli("check", tmp_path / "kit" / "self_check.json", work).status == status
