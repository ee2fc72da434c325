"""Course files, personal numbers, and a notebook that needs nothing beside it."""

import contextlib
import io
import json
import random
import re
import shutil
import sys
import zipfile

import nbformat
import pytest

import oracle
from oracle.course.gradescope.results import main as run_autograder

SOURCE = "https://example.edu/econ_oracle-0.1.0-py3-none-any.whl"
ASSIGNMENT = f"""
title = "Problem set 2"
packs = ["pack"]
files = ["data/factor.csv"]
install = "{SOURCE}"

[[problem]]
case = "course.double"
function = "double"
examples = 4
forbid = ["math.fsum"]

[[problem]]
case = "course.square"
variable = "q2"
examples = 4
personal = true
"""
DOUBLE = "FACTOR = float(open('data/factor.csv').read())\ndef double(x): return FACTOR * x\n"


@pytest.fixture(scope="module")
def kit(shared_course, cli):
    shared_course.write({"assignment.toml": ASSIGNMENT, "data/factor.csv": "2"})
    assert cli("new", shared_course.folder).status == 0
    return shared_course.folder


@pytest.fixture
def term(course, kit):
    shutil.copytree(kit, course.folder, dirs_exist_ok=True)
    return course


@pytest.fixture(scope="module")
def answer(kit):
    """A student's typed answer, worked out from what the kit alone shows."""

    def for_id(student_id):
        with contextlib.redirect_stdout(io.StringIO()) as shown:
            oracle.self_check(kit / "self_check.json", {"student_id": student_id, "q2": ""})
        x = float(re.search(r"for q2: x = ([\d.]+)\.", shown.getvalue())[1])
        return f'q2 = "{x * x:.6g}"\n'

    return for_id


def edit(course, old, new):
    course.assignment.write_text(course.assignment.read_text().replace(old, new))


def test_notebook_runs_in_a_kernel_with_nothing_beside_it(term, tmp_path_factory, answer):
    nbclient = pytest.importorskip("nbclient")
    pytest.importorskip("ipykernel")
    alone = tmp_path_factory.mktemp("alone")
    notebook = nbformat.read(term.folder / "starter.ipynb", as_version=4)
    assert f'%pip install "{SOURCE}"' in notebook.cells[0].source
    untouched = [cell for cell in notebook.cells if cell.cell_type == "code"]
    code = [
        'student_id = "AB 123"\n' + untouched[1].source.partition("\n\n")[2],
        "import math\nTWO = math.fsum([1, 1])\ndef double(x): return TWO * x",
        untouched[-1].source,
        "def double(x): return math.fsum([x, x])",
        untouched[-1].source,
        DOUBLE + answer("ab123"),
        untouched[-1].source,
    ]
    notebook.cells += [nbformat.v4.new_code_cell(text) for text in code]
    nbclient.NotebookClient(
        notebook, timeout=300, resources={"metadata": {"path": alone}}
    ).execute()
    printed = [
        "".join(x.get("text", "") for x in cell.get("outputs", ())) for cell in notebook.cells
    ]
    assert "Enter your id" in printed[2] and "double is not written yet" in printed[-8]
    assert printed[-7].startswith("The numbers of ab123 for q2: x = ")
    assert "uses TWO, computed with math.fsum" in printed[-5]
    assert "Your double uses math.fsum (line 1)" in printed[-3]
    assert "Total: 1 of 1 point" in printed[-1] and "Not judged" in printed[-1]
    assert [x.name for x in alone.rglob("*.*")] == ["factor.csv"]

    term.write({"ab123.ipynb": nbformat.writes(notebook)}, "class")
    graded = term.grade_here()
    assert graded.scores == {"ab123": 2} and not graded.notes("ab123")


def test_notebook_without_the_package_says_where_to_get_it(kit, monkeypatch):
    monkeypatch.setitem(sys.modules, "oracle", None)
    opening = nbformat.read(kit / "starter.ipynb", as_version=4).cells[1].source
    with pytest.raises(ImportError, match=SOURCE):
        exec(opening, {"__name__": "__main__"})


def test_kit_holds_the_numbers_and_none_of_their_answers(kit, answer):
    stored = json.loads((kit / "self_check.json").read_text())["problems"][1]
    assert stored["outputs"] == {"y": None}
    assert {len(numbers) for numbers in json.loads(stored["personal"])} == {1}
    assert len({answer(f"s{n}") for n in range(10)}) == 10
    assert answer(123) == answer(" 00123 ") == answer(123.0) == answer("１２３") != answer(124)


def test_class_is_graded_at_each_students_numbers_and_flagged(term, answer):
    work = {
        "ann.py": f'{DOUBLE}student_id = " ANN"\n{answer("ann")}',
        "20417.py": f"{DOUBLE}student_id = 20417\n{answer('20417')}",
        "sheet.txt": f"Student ID: sheet\n{answer('sheet')}",
        "apart/deep/one.py": f'{DOUBLE}student_id = "apart"',
        "apart/deep/two.py": answer("apart"),
        "apart/deep/data/factor.csv": "3",
        "same_answer.py": f'{DOUBLE}student_id = "same_answer"\n{answer("ann")}',
        "same_id.py": f'{DOUBLE}student_id = "ann"\n{answer("ann")}',
        "slip.py": f'{DOUBLE}student_id = "silp"\n{answer("silp")}',
        "erased.py": DOUBLE + answer("erased"),
        "unknown.py": DOUBLE + answer("u77"),
    }
    term.write(work, "class")
    graded = term.grade_here()
    lower = {"sheet": 1, "same_answer": 1, "unknown": None}
    assert graded.scores == dict.fromkeys(graded.scores, 2) | lower and len(graded.scores) == 9
    assert "differs from the course's" in graded.notes("apart")
    assert "expected" not in graded.students["unknown"]["problems"][1]["message"]
    flags = [line for line in graded.stdout.splitlines() if re.search("entered (the|no)|fit", line)]
    assert flags == [
        "same_id entered the id ann, which is that of ann.",
        "slip entered the id silp, which is not theirs.",
        "erased answered q2 and entered no id.",
        "The q2 of same_answer does not fit their own numbers, and fits those of ann and same_id. "
        "In a large class that can be chance.",
        "unknown answered q2 and entered no id.",
    ]
    assert all(flag in (graded.out / "index.html").read_text() for flag in flags)
    again = term.grade_here()
    assert "9 from saved" in again.stdout and all(flag in again.stdout for flag in flags)


def test_ids_that_a_download_lacks_come_from_the_gradebook(term, answer):
    entered = {"one_11_1_ps.py": "u1", "two_12_2_ps.py": "u2", "three_13_3_ps.py": "u9"}
    term.write({x: f'student_id = "{y}"\n{answer(y)}' for x, y in entered.items()}, "class")
    rows = "One,11,u1,A,\nTwo,12,u2,A,\nThree,13,u3,A,\n"
    term.write({"sheet.csv": f"Student,ID,SIS Login ID,Section,Problem Set 2 (4)\n{rows}"})
    alone = term.grade_here()
    assert set(alone.scores.values()) == {1}
    assert "could not be checked" in alone.stdout and "not theirs" not in alone.stdout
    listed = term.grade_here("class", "--gradebook", "sheet.csv").stdout
    assert re.findall(".*not theirs.*", listed) == ["three entered the id u9, which is not theirs."]


def test_changes_regrade_and_an_older_kit_says_so(term, answer, cli):
    starter = (term.folder / "starter.py").read_text()
    term.write({"class/ann.py": f'{starter}{DOUBLE}student_id = "ann"\n{answer("ann")}'})
    check = ("check", term.folder / "self_check.json", term.folder / "class" / "ann.py")
    edit(term, "title", "seed = 7\ntitle")
    first = term.grade_here()
    assert first.scores == {"ann": 2} and "older" not in first.stdout + cli(*check).out

    term.write({"data/factor.csv": "3"})
    second = term.grade_here()
    assert second.scores == {"ann": 1} and "older than the assignment" in second.notes("ann")
    assert "older than its assignment" in second.stdout
    assert "not the one that this kit was made with" in cli(*check).out

    edit(term, "personal = true", "personal = true\nparameters = {x = [20, 30]}")
    assert "other personal numbers" in term.grade_here().students["ann"]["review"]
    assert "older than its assignment" in cli(*check).out


def test_jobs_get_the_files_the_rule_and_the_numbers(term, answer):
    summed = "import math\ndef double(x): return math.fsum([x, x])\n"
    term.write({"a.py": f'{DOUBLE}student_id = "a"\n{answer("a")}', "b.py": summed}, "class")
    assert term.grade_here("class", "--jobs", "2").scores == {"a": 2, "b": 0}


def test_gradescope_gets_them_and_shows_no_personal_key(term, answer, cli):
    root = term.folder / "autograder"
    assert cli("export", "gradescope", term.assignment, "--out", root).status == 0
    zipfile.ZipFile(root / "autograder.zip").extractall(root / "source")
    (root / "results").mkdir()
    work = {
        "submission/ps.py": f'{DOUBLE}student_id = "bob"\n{answer("ann")}',
        "submission_metadata.json": json.dumps({"users": [{"email": "ann@example.edu"}]}),
    }
    term.write(work, "autograder")
    run_autograder(root)
    text = (root / "results" / "results.json").read_text()
    assert json.loads(text)["score"] == 1 and "The id bob is not one" in text
    assert answer("bob")[6:10] not in text and "Not right at your numbers" in text


def test_file_too_large_for_the_notebook_is_asked_for(course, cli):
    course.write({"large.bin": random.Random(0).randbytes(3 * 2**20)})
    edit(course, "packs", 'files = ["large.bin"]\npacks')
    assert "too large for the notebook" in cli("new", course.folder).err
    text = (course.folder / "starter.ipynb").read_text()
    assert len(text) < 2**16 and "Get `large.bin` from your course" in text
    assert not re.search("install.{1,3}econ.oracle", text)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("data/factor.csv", "data/factors.csv", 'Did you mean "factor.csv"'),
        ("data/factor.csv", "../x.csv", "must lie in the folder"),
        ("data/factor.csv", "pack", "holds a key"),
        ("data/factor.csv", "starter.py", "the kit's own"),
        (SOURCE, "econ-oracle", "not on PyPI"),
        ("variable", "function", 'needs "variable"'),
        ('"q2"', '"student_id"', "is needed for the personal numbers"),
        ("personal", "parameters = {x = 2}\npersonal", "not fixed"),
    ],
)
def test_bad_setting_is_refused_with_its_cause(term, cli, old, new, cause):
    edit(term, old, new)
    refused = cli("new", term.folder, "--force")
    assert refused.status == 2 and cause in refused.err
