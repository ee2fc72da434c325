"""Suspect lines through the real commands: who sees the line, and who the repair."""

from oracle.sandbox import Session

DOUBLE = "def double(x):\n    return 2 * x\n"
ENDLESS = (
    "def square(x):\n    y, i = 0, 0\n    while i < 4:\n        y += x * x / 4\n    return y\n"
)


def test_a_class_is_traced_and_grouped_by_repair(course):
    files = {
        "script.py": DOUBLE + "def square(x):\n    return x ** 3\n",
        "notebook.ipynb": course.notebook(DOUBLE, "%time 1", "def square(x):\n  return x**3"),
        "endless.py": DOUBLE + ENDLESS,
        "raises.py": DOUBLE + "def square(x):\n    raise ValueError('no')\n",
        "unparsed.ipynb": course.notebook(DOUBLE, "def square(x):\n    return x *\n"),
        "module/main.py": "import tools\n" + DOUBLE + "def square(x):\n    return tools.power(x)\n",
        "module/tools.py": "def power(x):\n    return x + x\n",
    }
    course.write(files, "class")
    run = course.grade_here()
    found = {name: entry["problems"][1] for name, entry in run.students.items()}
    assert {name: (x["cell"], x["line"]) for name, x in found.items()} == {
        "script": (None, 4),
        "notebook": (3, 2),
        "endless": (None, 5),
        "raises": (None, 4),
        "unparsed": (2, 2),
        "module": (None, None),
    }
    assert set(run.scores.values()) == {1}
    assert [found["module"]["suspect"][x] for x in ("file", "line")] == ["tools.py", 2]
    assert found["script"]["suspect"]["repair"] == "2"
    report = (run.out / "index.html").read_text("utf-8")
    assert report.count("Mended by the same edit") == 1
    assert "i += 1" in report
    page = (run.out / "feedback" / "endless.html").read_text("utf-8")
    assert "while i &lt; 4:</mark>" in page
    assert "i += 1" not in page


def test_a_check_follows_the_line_and_keeps_no_repair(course, cli, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(course.folder / "cache"))
    for blank_lines in (0, 0, 2):
        course.write(
            {"work.py": "\n" * blank_lines + DOUBLE + "def square(x):\n    return x + x\n"}
        )
        checked = cli("check", course.assignment, course.folder / "work.py", "--json")
        problem = checked.json["problems"][1]
        assert (problem["line"], problem["suspect"]["part"]) == (4 + blank_lines, "x + x")
        assert "x * x" not in checked.out
    saved = (course.folder / "cache").rglob("verdicts/*")
    assert not any("x * x" in path.read_text("utf-8") for path in saved)


def test_edits_run_after_every_score_and_their_faults_cost_nothing(course, monkeypatch):
    asked, call = [], Session.call

    def failing(session, function, calls, timeout):
        asked.append(bool(calls and calls[0].edited))
        if asked[-1]:
            raise OSError("No space left on device")
        return call(session, function, calls, timeout)

    monkeypatch.setattr(Session, "call", failing)
    course.write({"ann.py": "def double(x):\n    return x + 2\n" + course.SQUARE}, "class")
    assert course.grade_here().scores == {"ann": 3}
    assert asked == sorted(asked)
    assert asked[-1]


def test_code_that_is_only_slow_has_no_suspect(course):
    slow = "import time\ndef square(x):\n    time.sleep(0.1)\n    return 1 * x * x\n"
    course.write({"slow.py": DOUBLE + slow}, "class")
    problem = course.grade_here().students["slow"]["problems"][1]
    assert (problem["status"], problem["suspect"]) == ("timeout", None)
