"""Submissions as they come: one class holds every kind, and is graded once."""

import csv
import json
import zipfile

import pytest

GREEK = "def double(χ):\n    β = 2\n    return β * χ\ndef square(χ):\n    return χ**2\n"
FRENCH = "# Réponse à la première question\n"
STARTER = 'def double(x):\n    """Twice."""\n    raise NotImplementedError\ndef square(x): ...\n'
ZEROS = (
    "def double(x):\n    y = x  # TODO\n    return 0, 0\ndef square(x):\n    y = 0\n    return y\n"
)
TAG = "<img src=x onerror=alert(1)>"
PASSED = ["passed", "passed"]


@pytest.fixture(scope="module")
def run(shared_course):
    course = shared_course
    right, wrong, double, square = course.RIGHT, course.WRONG, course.DOUBLE, course.SQUARE
    notebook, image = course.notebook, "x" * 70 * 2**20
    files = {
        "script.py": right,
        "notebook.ipynb": notebook(double, square, kernel="conda-env-econ-py"),
        "browser_renamed.ipynb.txt": notebook(right),
        "modules/ps1.py": "from tools import *\nk = int(open('data/k.csv').read())\n"
        "def double(x):\n    return k * x\n",
        "modules/tools.py": "input()\n" + square,
        "modules/data/k.csv": "2",
        "modules/.ipynb_checkpoints/ps1-checkpoint.ipynb": notebook(wrong),
        "copies/ps1.ipynb": notebook(wrong),
        "copies/ps1 (2).ipynb": notebook(right),
        "starter_left/ps1.ipynb": notebook(STARTER),
        "starter_left/mine.py": right.replace("x\n", "x\n    return None\n"),
        "zeros_left/answers.py": right,
        "zeros_left/ps1.py": ZEROS,
        "zeros_again/ps1.py": right,
        "zeros_again/ps1 (1).py": ZEROS,
        "in_environment/pyvenv.cfg": "",
        "in_environment/bin/activate_this.py": wrong,
        "in_environment/ps1.py": right,
        "large/a.ipynb": notebook(right).replace(
            '"source"', f'"outputs": ["{image}"], "source"', 1
        ),
        "large/ps1.py": ZEROS,
        "in_matlab/double.m": "function y = double(x)",
        "in_r.ipynb": notebook("double <- function(x) 2 * x", kernel="ir"),
        "starter_and_essay/ps1.py": STARTER,
        "starter_and_essay/answers.docx": "PK",
        "starter_alone.py": STARTER,
        "wrong_with_essay/ps1.py": wrong,
        "wrong_with_essay/answers.pdf": "%PDF",
        "venv/pyvenv.cfg": "",
        "drafts/ps1.py": right,
        "drafts/ps1_old.py": wrong,
        "package/main.py": "from .tools import square\n" + double,
        "package/tools.py": square,
        "split/problem-1.py": double,
        "split/problem-2.py": square,
        "zipped.zip": course.zip("own.zip", {"ps1/ps1.py": right}).read_bytes(),
        "magics.ipynb": notebook(
            "%matplotlib inline\n!pip install nothing\n%time two = 2",
            "%%time\ndef double(x):\n    return two * x",
            "%%bash\nsquare = None",
            "def square(x):\n    rest = (7\n    % 6)\n    return x * x * rest\nsquare?",
        ),
        "plots.ipynb": notebook("import matplotlib.pyplot as p\np.plot([1, 2])\np.show()", right),
        "broken_cells.ipynb": notebook("def oops(:", "1 / 0\n" + double, square),
        "failing.py": "import sys\nname = input()\nopen('absent.csv')\nsys.exit(3)\n" + right,
        "lacks_library.py": "import absent, math\n@absent.jit\n"
        "def double(x: absent.Real):\n    return math.fsum([x, x])\n" + square,
        "tried_out.ipynb": notebook(right, "double = double(3)"),
        "slow_top.py": double + "while True:\n    pass\n" + square,
        "slow_module/ps1.py": "from tools import double, square\nimport tools\n",
        "slow_module/tools.py": "import time\ntime.sleep(60)\n" + right,
        "as_main.py": right + "if __name__ == '__main__':\n    double = None\n",
        "name_reused.ipynb": notebook("k = 2\ndef double(x):\n    return k * x", "k = 50", square),
        "name_mended.ipynb": notebook("k = 50\ndef double(x):\n    return k * x", "k = 2", square),
        "last_is_wrong.ipynb": notebook(right, "def double(x):\n    return 3 * x"),
        "leftover.py": "def double(x):\n    raise NotImplementedError\n    return 2 * x\n"
        "def my_square_function(x):\n    return x * x\n",
        "bom.py": GREEK.encode("utf-8-sig"),
        "utf16.py": GREEK.encode("utf-16"),
        "utf16_notebook.ipynb": notebook(GREEK).encode("utf-16"),
        "greek_code_page.py": GREEK.encode("cp1253"),
        "western_code_page.py": (FRENCH + right).encode("cp1252"),
        "crlf.py": right.replace("\n", "\r\n"),
        "cut.ipynb": notebook(right)[:-40],
        "binary.py": bytes(range(256)),
        "essay/answers.pdf": "%PDF",
        "escaping.zip": course.zip("bad.zip", {"../ps1.py": right}).read_bytes(),
        "=1+1.py": right,
        "markup.py": f"def double(x):\n    raise ValueError('{TAG}\\x1b[2J')\n",
        "__MACOSX/._script.py": "\0",
        ".DS_Store": "\0",
        "earlier_out/.saved-results.jsonl": "",
        "earlier_out/index.html": "",
        "syllabus.pdf": "%PDF",
    }
    course.write(files, "class")
    (course.folder / "class" / "empty").mkdir()
    (course.folder / "class" / "linked.py").symlink_to(course.folder / "class" / "script.py")
    return course.grade("class", "--json", "--jobs", "1")


@pytest.mark.parametrize(
    "student",
    [
        *("script", "notebook", "browser_renamed", "modules", "copies", "starter_left", "split"),
        *("zipped", "magics", "plots", "broken_cells", "failing", "slow_top", "slow_module"),
        *("as_main", "bom", "utf16", "utf16_notebook", "greek_code_page", "western_code_page"),
        *("crlf", "lacks_library", "tried_out", "drafts", "package"),
        *("zeros_left", "zeros_again", "in_environment", "large"),
        *("name_reused", "name_mended"),
    ],
)
def test_right_work_gets_full_marks_however_it_comes(run, student):
    assert run.statuses(student) == PASSED, run.students[student]


def test_an_earlier_value_counts_and_is_named_but_an_earlier_definition_does_not(run):
    assert "Later code changes k" in run.students["name_reused"]["problems"][0]["message"]
    assert run.statuses("last_is_wrong") == ["wrong", "passed"]


def test_a_leftover_raise_and_a_longer_name_are_pointed_out(run):
    double, square = run.students["leftover"]["problems"]
    assert "delete that line (line 2)" in double["message"]
    assert 'It defines "my_square_function"' in square["message"]


def test_the_run_succeeds_and_prints_its_results_alone(run):
    assert run.status == 0
    assert json.loads(run.stdout) == run.results


def test_clutter_is_ignored_and_a_stray_file_is_listed(run):
    assert not {"__MACOSX", ".DS_Store", "syllabus"} & set(run.students)
    assert run.results["not_graded"] == ["syllabus.pdf", "venv/"]
    assert run.students["modules"]["not_graded"] == ["modules/data/k.csv", "modules/tools.py"]


def test_the_graded_file_and_the_others_are_named(run):
    assert run.students["copies"]["file"] == "copies/ps1 (2).ipynb"
    assert run.students["copies"]["not_graded"] == ["copies/ps1.ipynb"]
    assert "not the graded file: copies/ps1.ipynb" in run.notes("copies")
    assert run.students["split"]["file"] == "split/problem-1.py, split/problem-2.py"


@pytest.mark.parametrize(
    ("student", "words"),
    [
        ("broken_cells", "SyntaxError"),
        ("broken_cells", "cell 2, line 1 failed"),
        ("failing", "EOFError"),
        ("failing", "FileNotFoundError"),
        ("failing", "SystemExit"),
        ("slow_top", "line 3 ran for more than 0.5 s"),
        ("slow_module", "tools.py, line 2 ran for more than 0.5 s"),
    ],
)
def test_what_was_skipped_is_reported(run, student, words):
    assert words in run.notes(student)


def test_magics_and_plots_are_no_failures(run):
    assert run.notes("magics") == run.notes("plots") == ""


@pytest.mark.parametrize(
    ("student", "cause"),
    [
        ("cut", "not a whole notebook"),
        ("binary", "not a text file"),
        ("essay", "answers.pdf"),
        ("escaping", "outside its folder"),
        ("linked", "is a link"),
        ("empty", ""),
    ],
)
def test_work_that_cannot_be_read_scores_nothing_and_says_why(run, student, cause):
    assert run.students[student]["score"] == 0
    assert cause in run.notes(student)


def test_a_zero_stands_only_where_the_work_could_be_read(run):
    for_a_person = {name for name, entry in run.students.items() if entry["review"]}
    unread = {"cut", "binary", "essay", "escaping", "linked", "empty"}
    assert for_a_person == unread | {"in_matlab", "in_r", "starter_and_essay"}
    assert run.scores["starter_alone"] == run.scores["wrong_with_essay"] == 0
    assert "essay/answers.pdf" in (run.out / "index.html").read_text("utf-8")


def test_a_students_text_stays_text(run):
    with (run.out / "grades.csv").open(encoding="utf-8", newline="") as file:
        scores = {row["student"]: row["score"] for row in csv.DictReader(file)}
    assert scores["'=1+1"] == scores["script"] == "4"
    message = run.students["markup"]["problems"][0]["message"]
    assert TAG in message
    assert "\x1b" not in message
    pages = "".join(page.read_text("utf-8") for page in run.out.rglob("*.html"))
    assert "&lt;img src=x" in pages
    assert TAG not in pages


def test_no_result_shows_reference_code(run):
    for path in run.out.rglob("*.*"):
        assert b"REFERENCE-CODE" not in path.read_bytes()
        assert b"lambda x" not in path.read_bytes()


def test_a_zipped_folder_is_the_class_and_a_utf16_assignment_is_read(course):
    course.assignment.write_text(course.assignment.read_text(), "utf-16", newline="\r\n")
    files = {"ps1/script.py": course.RIGHT, "ps1/folder\\main.py": course.WRONG}
    run = course.grade(course.zip("download.zip", files | {"__MACOSX/ps1/._script.py": "\0"}))
    assert {name: entry["score"] for name, entry in run.students.items()} == {
        "folder": 0,
        "script": 4,
    }


def test_an_odd_member_of_a_zip_costs_nobody_else(course):
    odd = ["../escaped.py", "up\\..\\..\\escaped.py", "/rooted.py", "colon/Q:1.py", "twice.py"]
    path = course.zip("download.zip", dict.fromkeys(odd, course.RIGHT) | {"empty/": ""})
    with zipfile.ZipFile(path, "a") as archive, pytest.warns(UserWarning, match="Duplicate"):
        archive.writestr("squeezed.py", course.RIGHT, zipfile.ZIP_BZIP2)
        archive.writestr("twice.py", course.DOUBLE)
    run = course.grade(path)
    assert run.scores == {"rooted": 4, "colon": 4, "twice": 1} | dict.fromkeys(
        ["up", "squeezed", "empty"]
    )
    assert "outside its folder" in run.notes("up")
    assert run.results["not_graded"] == ["escaped.py (outside)"]
    assert run.students["twice"]["not_graded"] == ["twice.py (replaced)"]
    assert not list(course.folder.parent.rglob("escaped.py"))


def test_a_zip_with_no_member_that_can_be_read_is_refused(course):
    run = course.grade(course.zip("download.zip", {"../a.py": course.RIGHT, "../b.py": ""}))
    assert run.status == 2
    assert "outside its folder" in run.stderr


def test_a_zip_that_unpacks_past_the_limit_is_refused(course):
    with zipfile.ZipFile(course.folder / "download.zip", "w") as archive:
        archive.writestr("large.py", "x = 1")
        archive.filelist[0].file_size = 3 * 2**30  # only its listing is that large
    run = course.grade("download.zip")
    assert run.status == 2
    assert "past the limit of 2048 MB" in run.stderr


def test_a_missing_folder_gets_one_line_with_the_nearest_name(course):
    course.write({"class/script.py": course.RIGHT})
    run = course.grade("clas")
    assert (run.status, run.stderr) == (2, 'clas: no such folder or zip. Did you mean "class"?\n')


def test_typed_answers_may_come_in_a_text_file_beside_the_code(course):
    typed = course.assignment.read_text().replace('function = "square"', 'variable = "q2"')
    course.assignment.write_text(typed)
    files = {
        "both/ps1.py": course.DOUBLE + 'q2 = ""',
        "both/answers.md": "- **q2** = x^2",
        "sheet.txt": "q2 = x*x",
        "README.txt": "Due on Friday.",
    }
    course.write(files, "class")
    assert {name: x["score"] for name, x in course.grade().students.items()} == {
        "both": 4,
        "sheet": 3,
    }


def test_checking_one_file_finds_the_modules_that_it_imports(course):
    course.write(
        {"ps1.py": "from tools import square\n" + course.DOUBLE, "tools.py": course.SQUARE}
    )
    assert course.finish(course.start("check", "assignment.toml", "ps1.py")).status == 0


def test_checking_one_notebook_finds_the_file_that_it_runs(course):
    notebook = course.notebook("%run -i ./tools.py", course.DOUBLE)
    course.write({"ps1.ipynb": notebook, "tools.py": course.SQUARE})
    assert course.finish(course.start("check", "assignment.toml", "ps1.ipynb")).status == 0
