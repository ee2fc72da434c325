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


def test_only_what_was_earned_is_entered_and_every_change_is_listed(course):
    typed = course.assignment.read_text().replace('function = "square"', 'variable = "q2"')
    course.assignment.write_text(typed)
    sheet = "Student,ID,Section,Quiz (1),Problem Set 1 (2)\nPoints Possible,,,10,4\n" + "".join(
        f"{name},{1001 + n},A,7,{{}}\n"
        for n, name in enumerate(["Pdf", "Link", "Prose", "Typed", "Same", "Member", "Absent"])
    )
    files = {
        "pdf_1001_90001_ps1.pdf": "%PDF",
        "link_1002_link.html": '<a href="notebook">here</a>',
        "prose_1003_text.html": "<p>Sent by email.</p>",
        "typed_1004_text.html": "<title>q2 = 1</title><h1>PS</h1><p>q2&nbsp;= x<sup>2</sup></p>",
        "same_1005_90005_ps1.py": course.DOUBLE,
        "ps1group_2_1006_90006_ps1.py": course.DOUBLE,
    }
    course.write({"sheet.csv": sheet.format(2, "", 3.5, "B+", "1.00", "", 2)})
    run = course.grade_here(course.zip("submissions.zip", files), "--gradebook", "sheet.csv")
    assert run.stdout.startswith("Found 6 students, by Canvas's names.")
    assert (run.out / "gradebook.csv").read_text() == sheet.format(2, "", 3.5, 3, 1, 1, 2)
    assert "for a person to grade: Pdf (1001); Link (1002); Prose (1003)." in run.stdout
    assert "Grades that this changes: Typed (1004), B+ to 3." in run.stdout
    assert "ps1group_2 for Member (1006)" in run.stdout
    assert (run.out / "upload.csv").read_text() == (
        "Student,ID,Section,Problem Set 1 (2)\nPoints Possible,,,4\n"
        "Typed,1004,A,3\nSame,1005,A,1\nMember,1006,A,1\n"
    )


@pytest.mark.parametrize("mark", ["B+", "complete"])
def test_a_lone_column_of_words_is_not_empty(course, mark):
    sheet = f"Student,ID,Section,Essay (5)\nRow,12,A,{mark}\n"
    course.write({"class/12.py": course.RIGHT, "sheet.csv": sheet})
    run = course.grade_here("class", "--gradebook", "sheet.csv")
    assert (run.out / "gradebook.csv").read_text().endswith(f"A,{mark},4\n")


@pytest.mark.parametrize(
    ("header", "word"),
    [
        ("Identifier,Full name,Status,Group,Grade,Maximum Grade", "Participant "),
        ("ID,Vollständiger Name,Status,Gruppe,Bewertung,Bestwertung", "Teilnehmer/in"),
        ("Tunniste,Koko nimi,Tila,Ryhmä,Arvosana,Maksimiarvosana", "Osallistuja "),
    ],
)
def test_a_moodle_groups_grade_goes_to_its_members_alone(course, header, word):
    rows = [
        (7, "In One", "team_a"),
        (8, "In Two", "R&D"),
        (9, "Not In", "Idle"),
        (10, "Too", "R&D"),
    ]
    sheet = f"{header}\n" + "".join(
        f"{word}{n},{who},Ok,{team},{{}},4.00\n" for n, who, team in rows
    )
    files = {
        "team a_9_assignsubmission_file/ps1.py": course.RIGHT,
        "RD_7_assignsubmission_file/ps1.py": course.DOUBLE,
    }
    course.write({"sheet.csv": sheet.format("", "", "", "")})
    run = course.grade_here(course.zip("moodle.zip", files), "--gradebook", "sheet.csv")
    assert (run.out / "gradebook.csv").read_text("utf-8") == sheet.format(4, 1, "", 1)


def test_a_translated_scale_is_refused(course):
    sheet = 'ID,Nimi,Note,Asteikko\nOsallistuja 7,Row,,"1\n2\n3"\n'
    course.write({"class/7.py": course.RIGHT, "sheet.csv": sheet})
    run = course.grade_here("class", "--gradebook", "sheet.csv")
    assert (run.status, "on a scale" in run.stderr) == (2, True)


def test_brightspace_grades_the_last_attempt_and_never_matches_its_numbers(course):
    sheet = (
        "OrgDefinedId,Username,Last Name,First Name,PS1 Points Grade <Numeric MaxPoints:8>,"
        "End-of-Line Indicator\r\n#12,#a,Tries,Two,{},#\r\n#11,#b,Name,Flat,{},#\r\n"
        "#13,#c,Name,Shared,,#\r\n#14,#d,Name,Shared,,#\r\n#15,#e,Dates,Odd,,#\r\n"
    )
    files = {
        "11-600 - Two Tries - Sep 30, 2026 1100 PM/ps1.py": course.RIGHT,
        "11-600 - Two Tries - Oct 1, 2026 900 AM/ps1.py": course.WRONG,
        "11-600 - Two Tries - Oct 1, 2026 105 PM/final.py": course.SQUARE,
        "12-600 - Flat Name - Oct 1, 2026 900 AM - ps1 - 2026.py": course.DOUBLE,
        "13-600 - Shared Name - Oct 1, 2026 900 AM/ps1.py": course.RIGHT,
        "15-600 - Odd Dates - 01.02.2026 900/ps1.py": course.RIGHT,
        "15-600 - Odd Dates - 02.01.2026 900/ps1.py": course.WRONG,
        "index.html": "",
    }
    course.write({"sheet.csv": sheet.format("", "")})
    run = course.grade_here(course.zip("download.zip", files), "--gradebook", "sheet.csv")
    assert run.scores == {"Two Tries": 3, "Flat Name": 1, "Shared Name": 4, "Odd Dates": None}
    assert (run.out / "gradebook.csv").read_bytes() == sheet.format(6, 2).encode()
    assert "no namesake: Shared Name." in run.stdout
