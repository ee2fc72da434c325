"""From a course site's download to its gradebook, filled in."""

import pytest

CANVAS = (
    "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (4710),Problem Set 1 (4711),Final Score\r\n"
    ",,,,,Manual Posting,,\r\n"
    "    Points Possible,,,,,10.00,4.00,(read only)\r\n"
    '"Résubmit, Twice",11,S011,r1,"Econ 601",9.50,{},95\r\n'
    '"Name, Shared",12,S012,n1,Econ 601,007,{},70\r\n'
    '"Name, Shared",13,S013,n2,Econ 601,,{},\r\n'
    '"Absent, Wholly",14,S014,a1,Econ 601,1,2.5,10\r\n'
    '"Excused, Already",15,S015,e1,Econ 601,1,EX,10\r\n'
)
MOODLE = (
    'Identifier;"Full name";"Email address";Status;Grade;"Maximum Grade";"Feedback comments"\n'
    '"Participant 501";"Whole Marks";w@example.org;Submitted;{};100,00;"Two\nlines; kept"\n'
    '"Participant 502";"Part Marks";p@example.org;Submitted;{};100,00;\n'
)
BLACKBOARD = (
    '"Last Name"\t"First Name"\t"Username"\t"Total [Total Pts: up to 4 Score] |1"\t'
    '"PS_1 [Total Pts: 4 Score] |1344236"\r\n'
    '"Δοκιμή"\t"Two"\t"two_tries"\t""\t"{}"\r\n'
    '"Try"\t"One"\t"tries"\t""\t"{}"\r\n'
)


def test_canvas(course):
    main = "from tools import square\n" + course.DOUBLE
    files = {
        "résubmittwice_11_901_ps1.ipynb": course.notebook(course.WRONG),
        "résubmittwice_11_902_tools.py": course.WRONG,
        "résubmittwice_LATE_11_903_ps1-1.ipynb": course.notebook(main),
        "résubmittwice_LATE_11_904_tools-1.py": course.SQUARE,
        "nameshared_12_905_ps1 (2).py": course.DOUBLE,
        "nameshared_13_906_my_2_3_answers.py": course.SQUARE,
        "excusedalready_15_907_ps1.py": course.RIGHT,
        "unenrolled_99_908_ps1.py": course.RIGHT,
    }
    original = CANVAS.format("", "", "0").encode("utf-8-sig")
    course.write({"out/gradebook.csv": original})
    run = course.grade(course.zip("submissions.zip", files), "--gradebook", "out/gradebook.csv")

    assert (run.out / "gradebook.csv").read_bytes() == original
    filled = (run.out / "gradebook-filled.csv").read_bytes()
    assert filled == CANVAS.format(4, 1, 3).encode("utf-8-sig")
    resubmitted = run.students["résubmittwice"]
    assert (resubmitted["id"], resubmitted["late"]) == ("11", True)
    assert resubmitted["file"] == "résubmittwice_LATE_11_903_ps1-1.ipynb"
    assert "résubmittwice_11_901_ps1.ipynb" in resubmitted["not_graded"]
    assert run.students["nameshared (12)"]["late"] is False
    assert "Not found in the gradebook: unenrolled." in run.stdout
    assert "with no submission: Absent, Wholly (14)." in run.stdout


def test_moodle_scales_to_the_sheets_maximum_and_keeps_its_decimal_mark(course):
    course.assignment.write_text(course.assignment.read_text().replace("points = 3", "points = 2"))
    files = {
        "Whole Marks_501_assignsubmission_file/ps1.ipynb": course.notebook(course.RIGHT),
        "Whole Marks_501_assignsubmission_onlinetext/onlinetext.html": "<p>Done</p>",
        "Part Marks_502_assignsubmission_file_ps1.py": course.DOUBLE,
    }
    course.write({"sheet.csv": MOODLE.format("", "")})
    run = course.grade(course.zip("moodle.zip", files), "--gradebook", "sheet.csv")
    assert list(run.students) == ["Part Marks", "Whole Marks"]
    assert (run.out / "gradebook.csv").read_bytes() == MOODLE.format(100, "33,33").encode()
    assert "scaled from 3 points to 100" in run.stdout


def test_blackboard_grades_the_last_attempt(course):
    first, second = (f"PS_1_two_tries_attempt_2026-10-0{day}-09-00-00" for day in (1, 2))
    files = {
        f"{first}.txt": "Name: Two Δοκιμή (two_tries)\nAssignment: PS_1\n",
        f"{first}_ps1.py": course.RIGHT,
        f"{second}_final.py": course.SQUARE,
        "PS_1_tries_attempt_2026-10-01-10-00-00_ps1.py": course.DOUBLE,
    }
    course.write({"gc.xls": BLACKBOARD.format("Needs Grading", "").encode("utf-16")})
    run = course.grade(course.zip("gradebook_ECON.zip", files), "--gradebook", "gc.xls")
    assert (run.out / "gradebook.xls").read_bytes() == BLACKBOARD.format(3, 1).encode("utf-16")
    assert run.students["two_tries"]["not_graded"] == [f"{first}_ps1.py"]


@pytest.mark.parametrize(
    ("sheet", "options", "cause"),
    [
        ("name,mark\nsomeone,1\n", [], "it is not a Canvas gradebook"),
        (CANVAS, ["--column", "Problem set 2"], 'with --column: "Problem Set 1 (4711)"'),
    ],
)
def test_a_sheet_that_cannot_be_filled_is_refused_before_grading(course, sheet, options, cause):
    course.write({"class/right.py": course.RIGHT, "sheet.csv": sheet})
    run = course.grade("class", "--gradebook", "sheet.csv", *options)
    assert run.status == 2
    assert cause in run.stderr
    assert not run.out.exists()
