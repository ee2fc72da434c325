"""Reading marks, finding written answers, telling what is late, and listing copies."""

import base64
import json
from dataclasses import replace
from datetime import date, datetime
from pathlib import PurePosixPath

import pytest

from oracle.course import kit
from oracle.course.downloads.file_names import Owner
from oracle.course.downloads.submissions import Submission, one_submission
from oracle.course.downloads.unpacking import unpack
from oracle.course.marking.answers import answers
from oracle.course.marking.copies import Outliner, same_code, same_text
from oracle.course.marking.late import is_late, is_late_on_gradescope
from oracle.course.marking.marks import Mark, read_marks
from oracle.errors import OracleError
from oracle.grading.assignment import load_assignment
from oracle.grading.classroom.files import File
from oracle.grading.classroom.grader import ungraded

ASSIGNMENT = """
[[problem]]
manual = "essay"
statement = '''Yes or no: does a higher return raise saving? Give a well-thought-out reason, in no
more than a paragraph.

1. Income (1 point)'''
points = 2

[[problem]]
case = "lecture.olg-demands"
function = "olg"
examples = 4

[[problem]]
manual = "plot"
"""
PNG = b"\x89PNG a figure"
ENCODED = base64.b64encode(PNG).decode()


@pytest.fixture(scope="module")
def assignment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kit")
    (folder / "assignment.toml").write_text(ASSIGNMENT)
    loaded = load_assignment(folder)
    kit.write_new(folder, kit.handouts(loaded))
    return loaded


def starter(assignment, suffix):
    return (assignment.path.parent / f"starter{suffix}").read_text("utf-8")


def submission(files):
    contents = {name: x if isinstance(x, bytes) else x.encode() for name, x in files.items()}
    uploads = [File(PurePosixPath(name), len(x), lambda x=x: x) for name, x in contents.items()]
    return one_submission("student", uploads)


def found(assignment, files):
    given = answers(submission(files), ungraded(assignment, "", ""), assignment.problems)
    return {name: [x.data or x.text for x in y.passages] for name, y in given.items() if y.found}


def notebook(assignment, essay, plot=()):
    """The starter, with these cells in place of the kit's own, tags and all."""
    stored, given = json.loads(starter(assignment, ".ipynb")), iter([essay, plot])
    cells = [next(given) if "tags" in x["metadata"] else [x] for x in stored["cells"]]
    return json.dumps(stored | {"cells": [cell for some in cells for cell in some]})


def text(source, **more):
    return {"cell_type": "markdown", "source": source, **more}


@pytest.mark.parametrize("suffix", [".py", ".ipynb"])
def test_an_untouched_starter_holds_no_answer(assignment, suffix):
    assert found(assignment, {f"ps1{suffix}": starter(assignment, suffix)}) == {}


def test_a_scripts_answer_is_between_the_quotes_or_beside_them(assignment):
    script = starter(assignment, ".py").replace('essay = r"""\n', 'essay = r"""\nYes', 1)
    script = script.replace('plot = r"""', '# See my sketch.png\nplot = r"""')
    assert found(assignment, {"ps1.py": script, "sketch.png": PNG, "other.png": b"x"}) == {
        "essay": ["Yes"],
        "plot": ["See my sketch.png", PNG],
    }


def test_a_notebooks_answer_is_all_the_cells_under_its_heading(assignment):
    essay = [text("## Income\n\nIt cancels."), text("Plot: see below")]
    drawn = {"data": {"image/png": ENCODED + "\n", "text/plain": "<Figure>"}}
    plot = [
        {"cell_type": "code", "source": ["draw()"], "outputs": [drawn]},
        text("![a](attachment:a.png)", attachments={"a.png": {"image/png": ENCODED}}),
        text(f"![a](data:image/png;base64,{ENCODED}) Pasted."),
        text("x" * 5 * 2**20, cell_type="code"),
    ]
    given = found(assignment, {"ps1.ipynb": notebook(assignment, essay, plot)})
    assert given["essay"] == ["## Income\n\nIt cancels.\n\nPlot: see below"]
    assert given["plot"][:5] == ["draw()", PNG, PNG, PNG, "Pasted."]


@pytest.mark.parametrize(
    "files",
    [
        {"a.py": 'essay = "No, $\\beta$ \\nu."\ndef olg(w): ...'},
        {"a.py": "essay = (\n  'No, '\n  r'$\\beta$ \\nu.'\n)\nplot = ''"},
        {"a.py": '"""## 1. essay (2 points)\n\nNo, $\\beta$ \\nu.\n\n## 3. plot (1 point)\n"""'},
        {"a.py": "# ## 1. essay (2 points)\n#\n# No, $\\beta$ \\nu.\n\n# In[1]:\ndef olg(w): ..."},
        {"a.ipynb": json.dumps({"cells": [text("**Essay:** No, $\\beta$ \\nu.")]})},
        {"a.py": "def olg(w): ...", "Essay.md": "No, $\\beta$ \\nu.".encode("utf-16")},
        {"answers.txt": "essay\r\nNo, $\\beta$ \\nu.\r\n## olg\r\n3"},
    ],
)
def test_an_answer_is_found_in_exports_and_in_the_students_own_files(assignment, files):
    assert found(assignment, files) == {"essay": ["No, $\\beta$ \\nu."]}


def test_where_no_answer_is_in_its_place_the_marker_sees_the_rest(assignment):
    files = {"a.ipynb": json.dumps({"cells": [text("I think not.")]}), "scan.pdf": b"%PDF"}
    essay = answers(submission(files), ungraded(assignment, "", ""), assignment.problems)["essay"]
    assert (essay.found, [x.text for x in essay.passages]) == (False, ["I think not.", "scan.pdf"])


@pytest.mark.parametrize(
    ("name", "content", "essay"),
    [
        ("a.py", 'essay = """No.\nPlot: flat."""', "No.\nPlot: flat."),
        ("a.txt", "Essay: No, as\nolg = 1 always.", "No, as\nolg = 1 always."),
    ],
)
def test_another_problems_name_does_not_cut_an_essay_short(assignment, name, content, essay):
    assert found(assignment, {name: content}) == {"essay": [essay]}


def test_a_text_beside_an_answer_is_shown_too(assignment):
    files = {"plot.png": PNG, "words.txt": "It is linear."}
    plot = answers(submission(files), ungraded(assignment, "", ""), assignment.problems)["plot"]
    assert ([x.data for x in plot.passages], [x.text for x in plot.rest]) == (
        [PNG],
        ["It is linear."],
    )


def test_words_outside_a_blank_place_are_kept_for_the_marker(assignment):
    files = {"a.py": starter(assignment, ".py") + "# It does not.\n"}
    essay = answers(submission(files), ungraded(assignment, "", ""), assignment.problems)["essay"]
    assert not essay.found and essay.rest[-1].text.endswith("It does not.")


def marks(assignment, tmp_path, content, encoding="utf-8"):
    owners = {"Zoë Right": "0012", "twin (1)": "1", "twin (2)": "2"}
    students = [Submission(x, Owner(x.partition(" (")[0], id=y), []) for x, y in owners.items()]
    (tmp_path / "marks.csv").write_bytes(content.encode(encoding))
    return read_marks(tmp_path / "marks.csv", assignment.problems, students)


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ('student,problem,score,comment\nZoë Right,essay,1.5,"- x², a, b"\n', "utf-8-sig"),
        ("sep=;\r\nStudent;Problem;Score;Comments\r\n12;Essay;1,5;'- x², a, b\r\n;;;", "cp1252"),
        ("Marks\n\ncomment\tscore\tproblem\tstudent\n- x², a, b\t1.50\tessay\tzoë right", "utf-16"),
    ],
)
def test_marks_are_read_as_spreadsheets_save_them(assignment, tmp_path, content, encoding):
    expected = Mark("Zoë Right", "essay", 1.5, "- x², a, b")
    assert marks(assignment, tmp_path, content, encoding) == [expected]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("12,essay,2,", "duplicate: row 2"),
        ("twin,essay,1,", "could be twin (1) or twin (2)"),
        ("1,esay,1,", 'Did you mean "essay"'),
        ("1,essay,2.5,", "essay takes 0 to 2"),
        ("1,essay,-1,", "out of range"),
        ("1,late_penalty,20,", "late_penalty takes 0 to 1"),
        ("1,essay,nan,", "not a number"),
        ("1,essay,1,5", "if its score is 1.5"),
        ("1,essay,1,Good, but short", "cells to spare"),
        ('1,essay,1,"Good\n2,essay,1,', "quotes"),
    ],
)
def test_a_bad_mark_is_refused_with_its_row(assignment, tmp_path, row, cause):
    with pytest.raises(OracleError, match="row 3: ") as refusal:
        marks(assignment, tmp_path, f"student,problem,score,comment\nZoë Right,essay,1,\n{row}\n")
    assert cause in str(refusal.value)


def test_a_misspelt_column_does_not_lose_the_comments(assignment, tmp_path):
    with pytest.raises(OracleError, match='Did you mean "comment"'):
        marks(assignment, tmp_path, "student,problem,score,coment\n12,essay,1,Good\n")


@pytest.mark.parametrize(
    ("status", "late"),
    [
        ("Submitted for grading - 1 day 2 hours late - Graded", True),
        ("Zur Bewertung abgegeben - 5 Minuten später", True),
        ("Submitted for grading - Extension granted until: Friday, 2 October 2026, 9:00 AM", False),
        ("Submitted for grading", False),
        ("Notlandırılması için gönderildi - 2 saat sonrası", None),
    ],
)
def test_moodles_status_says_whether_work_is_late(status, late):
    assert is_late(Submission("a", Owner("a", "Moodle"), []), None, [status]) is late


def test_gradescopes_times_are_compared_across_zones_and_allow_for_extensions():
    def metadata(due, **more):
        return {"created_at": "2026-10-01T22:00:00-07:00", "assignment": {"due_date": due}, **more}

    before, after = "2026-10-01T23:59:00-04:00", "2026-10-02T06:00:00+00:00"
    assert is_late_on_gradescope(metadata(before), None) is True
    assert is_late_on_gradescope(metadata(after), date(2026, 10, 1)) is False
    assert is_late_on_gradescope(metadata(None), datetime(2026, 10, 1, 21)) is True
    assert is_late_on_gradescope(metadata(before, users=[metadata(after)]), None) is False
    assert is_late_on_gradescope({}, date(2026, 10, 1)) is None


BISECTION = """    low, high = 1e-9, w - 1e-9  # a bracket
    for step in range(200):
        middle = (low + high) / 2
        slope = 1 / middle - beta * R / (R * (w - middle))
        if slope > 0:
            low = middle
        else:
            high = middle
    old = R * (w - middle)
    return middle, old, w - middle, 1 / middle, log(middle) + beta * log(old)
"""


def test_copies_are_the_same_but_for_names_and_spacing_and_long_enough(assignment):
    def script(body):
        return starter(assignment, ".py").replace("    raise NotImplementedError\n", body)

    disguised = BISECTION.replace("middle", "c").replace(" / ", "/").replace("a bracket", "mine")
    cell = {"cell_type": "code", "source": f"def olg(w, R, beta):\n\n{disguised}"}
    files = {
        "original": {"a.py": script(BISECTION)},
        "renamed": {"a.ipynb": json.dumps({"cells": [cell]})},
        "other_method": {"a.py": script(BISECTION.replace("/ 2", "* 0.5"))},
        **{f"short_{n}": {"a.py": script("    return w / (1 + beta)\n")} for n in (1, 2)},
        **{f"blank_{n}": {"a.ipynb": starter(assignment, ".ipynb")} for n in (1, 2)},
    }

    def groups(**changes):
        outline = Outliner(replace(assignment, **changes))
        return same_code(
            {x: outline(unpack(submission(files[x]), assignment.problems)) for x in files}
        )

    assert groups() == groups(path=assignment.path / "no starters") == [["original", "renamed"]]
    files["renamed"] = files["original"]
    assert groups(files={"given.py": script(BISECTION).encode()}) == []
    essay = " ".join(f"word{n}" for n in range(30))
    texts = {"a": essay, "b": essay.upper().replace(" ", ",\n"), "c": "No.", "d": "No."}
    assert same_text(texts) == [["a", "b"]]
