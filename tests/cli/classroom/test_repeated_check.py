"""A repeated `oracle check` reuses a verdict only where it would reach the same one again."""

import os
import time

import pytest

from oracle.sandbox import confinement

# The key says when it is computed, and depends on a file outside its pack and on the environment.
PACK = """
import os
from pathlib import Path
from oracle.case import Output, positive
from oracle.families import Reference

def key(name, formula):
    def function(x):
        print("computing", name)
        return formula(x) * float(Path("data.txt").read_text()) * int(os.environ.get("SCALE", 1))
    return Reference(
        f"course.{name}", statement="", parameters=[positive("x", 3.0, draw=(1, 10))],
        outputs={"y": Output("y")}, function=function,
    )

double, square = key("double", lambda x: 2 * x), key("square", lambda x: x * x)
"""


class Student:
    def __init__(self, course, work):
        self.course, self.cache = course, course.folder / "site-packages" / "cache"
        self.cache.mkdir(parents=True)
        course.write({"pack/cases.py": PACK, "data.txt": "1", "work.py": work})
        # Nothing is saved while a file may be newer than the process, whose age is in seconds.
        time.sleep(1.1)
        self.first = self.check()
        assert self.first.computed == {"double", "square"}

    def check(self, *options, **variables):
        places = {"XDG_CACHE_HOME": str(self.cache), "PYTHONPATH": str(self.cache.parent)}
        environment = os.environ | places | {"PYTHONDONTWRITEBYTECODE": "1"} | variables
        command = ("check", "assignment.toml", "work.py", *options)
        run = self.course.finish(self.course.start(*command, env=environment))
        run.computed = {line.removeprefix("computing ") for line in run.stderr.splitlines()}
        return run

    def edit(self, name, old, new):
        path = self.course.folder / name
        path.write_text(path.read_text().replace(old, new))

    @property
    def saved(self):
        [path] = self.cache.glob("*/verdicts/*")
        return path


def test_only_a_problem_whose_answers_have_changed_is_judged_again(course):
    student = Student(course, course.WRONG)
    again = student.check()
    assert (again.stdout, again.status, again.computed) == (student.first.stdout, 1, set())
    student.edit("work.py", "x * 2.5", "x * x")
    edited, fresh = student.check(), student.check("--fresh")
    assert (edited.computed, fresh.computed) == ({"square"}, {"double", "square"})
    assert edited.stdout == fresh.stdout
    assert "Total: 3 of 4 points" in edited.stdout


def test_a_function_with_a_memory_meets_each_input_once(course):
    student = Student(course, course.WRONG)
    once_only = "seen = set()\ndef double(x):\n    assert x not in seen\n    seen.add(x)\n"
    course.write({"work.py": f"{once_only}    return 2 * x\n{course.SQUARE}"})
    assert student.check().status == 0


@pytest.mark.parametrize(
    "edit",
    [
        ("pack/cases.py", "2 * x", "3 * x"),
        ("data.txt", "1", "2"),
        ("assignment.toml", "points = 3", "points = 5"),
    ],
    ids=lambda edit: edit[0],
)
def test_a_change_to_what_the_key_depends_on_is_noticed(course, edit):
    student = Student(course, course.RIGHT)
    assert not student.check().computed
    dates = (course.folder / edit[0]).stat()
    student.edit(*edit)
    os.utime(course.folder / edit[0], ns=(dates.st_atime_ns, dates.st_mtime_ns))
    assert "Total: 4 of 4 points" not in student.check().stdout


def test_a_variable_that_the_pack_reads_is_noticed_and_another_is_not(course):
    student = Student(course, course.RIGHT)
    assert not student.check(UNRELATED_VARIABLE="2").computed
    assert "Total: 0 of 4 points" in student.check(SCALE="2").stdout


def test_a_pack_that_changes_during_a_check_leaves_nothing_saved(course):
    student = Student(course, course.RIGHT)
    student.saved.unlink()
    student.edit("pack/cases.py", "import os\n", "import os\nos.utime(__file__)\n")
    time.sleep(1.1)
    assert student.check().status == 0
    assert not list(student.cache.glob("*/verdicts/*"))


def test_a_damaged_or_unusable_cache_is_harmless(course):
    student = Student(course, course.WRONG)
    saved = student.saved
    for damaged in (saved.read_bytes().replace(b'"score": 0.0', b'"score": 1.0'), b"\xff"):
        assert damaged != saved.read_bytes()
        saved.write_bytes(damaged)
        assert student.check().stdout == student.first.stdout
    assert student.check(XDG_CACHE_HOME=str(saved)).stdout == student.first.stdout


@pytest.mark.skipif(not confinement.available().files, reason="this kernel lacks Landlock")
def test_student_code_cannot_read_the_cache_even_among_the_libraries(course):
    student = Student(course, course.RIGHT)
    beside = student.cache / "library.txt"
    beside.touch()
    course.write({"work.py": f"open({str(beside)!r})\nopen({str(student.saved)!r})"})
    notes = [line for line in student.check().stdout.splitlines() if line.startswith("Note:")]
    assert len(notes) == 1
    assert "line 2 failed and was skipped: PermissionError" in notes[0]
