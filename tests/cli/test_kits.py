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
    assert r"$a \ln x" in notebook.cells[1].source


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
