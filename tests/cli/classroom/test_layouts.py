"""Downloads in which one student could be taken for several, or several for one."""

import pytest

NUMBERED = [f"econ_601_2026123{n}_ps1" for n in range(3)]


@pytest.mark.parametrize(
    ("files", "students"),
    [
        ([f"{name}.py" for name in NUMBERED], NUMBERED),
        (["ps1/a.py", "ps1/b.py", "ps1/c.py"], ["a", "b", "c"]),
        (
            ["Section A/a.py", "Section A/b/ps1.py", "sec2/a.py", "c/ps1.py"],
            ["a (sec2)", "a (Section A)", "b", "c"],
        ),
        (["monday/a_11_901_ps1.py", "monday/b_12_902_ps1.py", "c_13_903_ps1.py"], ["a", "b", "c"]),
        (["a/ps1.py", "a/ps1_final.py", "a/old/ps1.py"], ["a"]),
        ([". Mononym_7_assignsubmission_file/ps1.py"], [". Mononym"]),
    ],
)
def test_each_student_is_found(course, files, students):
    course.write(dict.fromkeys(files, course.RIGHT), "class")
    run = course.grade_here()
    assert run.scores == dict.fromkeys(students, 4)
    assert run.stdout.startswith(f"Found {len(students)} student")


def test_a_folder_that_holds_the_sites_zip_is_the_class(course):
    (course.folder / "class").mkdir()
    course.zip("class/export.zip", {"a_11_901_x.py": course.RIGHT, "b_12_902_x.py": course.DOUBLE})
    assert course.grade_here().scores == {"a": 4, "b": 1}


@pytest.mark.parametrize(
    ("files", "readings"),
    [
        (
            ["x/a.py", "x/b.py", "y/c.py", "y/d.py", "z/e.py"],
            {"sections": ["a", "b", "c", "d", "e"], "folders": ["x", "y", "z"]},
        ),
        (
            ["Tue lab/a/hw.py", "Tue lab/b/hw.py", "Wed lab/c/hw.py"],
            {"sections": ["a", "b", "c"], "folders": ["Tue lab", "Wed lab"]},
        ),
        (
            ["x/a.py", "x/b.py", "y/c.py", "z/d.py"],
            {"sections": ["a", "b", "c", "d"], "folders": ["x", "y", "z"]},
        ),
        (
            [f"{x}/olg.py" for x in ("a", "b", "c", "d", "extended/e", "extended/f")],
            {"sections": list("abcdef"), "folders": [*"abcd", "extended"]},
        ),
        (
            ["econ_601_71_a.py", "econ_601_72_b.py"],
            {"names": ["econ_601_71_a", "econ_601_72_b"], "canvas": ["econ"]},
        ),
    ],
)
def test_two_readings_stop_the_run_until_one_is_named(course, files, readings):
    course.write(dict.fromkeys(files, course.RIGHT), "class")
    stopped = course.grade_here()
    assert (stopped.status, stopped.out.exists()) == (2, False)
    for layout, students in readings.items():
        assert f"--layout {layout}" in stopped.stderr
        assert list(course.grade_here("class", "--layout", layout).students) == students


def test_one_folder_with_two_versions_is_pointed_out_and_stops_nobody(course):
    course.write(dict.fromkeys(["a.py", "b/ps1.py", "x/c.py", "x/d.py"], course.RIGHT), "class")
    run = course.grade_here()
    assert list(run.students) == ["a", "b", "x"]
    assert "x holds the same answers in several files" in run.stdout
    assert list(course.grade_here("class", "--layout", "sections").students) == list("abcd")
