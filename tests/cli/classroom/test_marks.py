"""Manual problems, marks, late work and the feedback that goes back, through the real command."""

import csv
import json
import zipfile

import pytest

ESSAY = '[[problem]]\nmanual = "essay"\nstatement = "Why?"\npoints = 2\n'
HEADER = "student,problem,score,comment\n"


def extend(course, settings="", problems=ESSAY):
    course.assignment.write_text(settings + course.assignment.read_text() + problems)


def marked(course, rows, *more):
    course.write({"marks.csv": HEADER + rows})
    return course.grade_here("class", "--marks", "marks.csv", *more)


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def feedback(run):
    with zipfile.ZipFile(run.out / "feedback.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_marks_lie_over_saved_results_and_settle_those_for_a_person(course):
    extend(course)
    course.write(
        {"right.py": course.RIGHT, "wrong.py": course.WRONG, "scan/a.pdf": "%PDF"}, "class"
    )
    first = course.grade_here()
    assert (first.status, first.statuses("right")) == (0, ["passed", "passed", "unmarked"])
    assert first.students["right"]["score"] is None
    assert "no grade yet: right; scan; wrong." in first.stdout

    rows = "right,essay,2,\nwrong,essay,0.5,Thin <b>\nwrong,square,1,A fair try\nscan,essay,1,\n"
    run = marked(course, rows + "scan,double,1,\n")
    assert run.scores == {"right": 6, "wrong": 1.5, "scan": None}
    assert "(3 from saved results)" in run.stdout
    assert "Still to be marked: square." in run.students["scan"]["review"]
    square = run.students["wrong"]["problems"][1]
    assert (square["score"], square["automatic_score"], square["comment"]) == (1, 0, "A fair try")
    assert "1 <small>automatic 0</small>" in (run.out / "index.html").read_text("utf-8")
    page = (run.out / "feedback" / "wrong.html").read_text("utf-8")
    assert "Thin &lt;b&gt;" in page and "The automatic one was 0 of 3 points." in page
    assert marked(course, rows + "scan,double,1,\nscan,square,2,\n").scores["scan"] == 4

    without = course.grade_here()
    assert without.results == first.results
    assert "Give --marks again" in without.stderr


def test_a_change_since_marking_is_told_until_the_mark_is_confirmed(course):
    course.write({"changes.py": course.WRONG, "stays.py": course.WRONG}, "class")
    rows = "changes,square,1,\nstays,square,1,\n"
    course.grade_here()
    course.write({"changes.py": course.RIGHT}, "class")
    for _ in range(2):
        run = marked(course, rows)
        assert "changes has changed since it was marked (square)" in run.stderr
        assert "stays" not in run.stderr and run.scores["changes"] == 2
    version = run.stderr.partition("put ")[2].split()[0]
    course.write({"out/marks.csv": f"student,problem,score,version\nchanges,square,1,{version}\n"})
    run = course.grade_here("class", "--marks", "out/marks.csv")
    assert "changed" not in run.stderr and (run.out / "marks.csv").exists()


def test_bad_marks_stop_the_run_before_anything_is_written(course):
    course.write({"right.py": course.RIGHT}, "class")
    run = marked(course, "right,square,3,\nrigth,square,1,\n")
    assert run.status == 2 and not run.out.exists()
    assert 'row 3: no student "rigth" is in the download. Did you mean "right"?' in run.stderr


def test_canvas_gets_penalties_and_feedback_of_the_uploads_own_type(course):
    extend(course, "late_penalty = 0.25\n")
    uploads = {
        "latework_LATE_101_9001_ps1.py": course.RIGHT,
        "latewaived_LATE_102_9002_ps1.ipynb": course.notebook(course.RIGHT),
        "unmarked_103_9003_ps1.py": course.RIGHT,
        "team_2_104_9004_ps1.py": course.RIGHT,
        "link_105_link.html": "<a>",
    }
    course.write(uploads, "class")
    rows = "".join(f"Name{n},{n},A,\n" for n in range(101, 106))
    course.write(
        {"canvas.csv": f"Student,ID,Section,Problem set 1 (7)\nPoints Possible,,,6\n{rows}"}
    )
    rows = '101,essay,2,"One\nimport os"\n102,essay,1,\n102,late_penalty,0,Get well\n104,essay,0,\n'
    run = marked(course, rows, "--gradebook", "canvas.csv")
    grades = {row["ID"]: row["Problem set 1 (7)"] for row in table(run.out / "upload.csv")}
    assert grades == {"": "6", "101": "4.5", "102": "5", "104": "4"}
    assert "having a problem that is unmarked: Name103 (103)" in run.stdout
    assert run.students["latewaived"]["late"] and "waived. Get well" in run.notes("latewaived")

    files = feedback(run)
    assert set(files) == {*list(uploads)[:3], "team-2_104_9004_ps1.py"}
    assert "Canvas could not return it to them: link." in run.stdout
    script = files["latework_LATE_101_9001_ps1.py"].decode()
    assert all(line.startswith("#") for line in script.splitlines())
    assert "loses 25%" in script and "Total: 4.5 of 6 points" in script
    [cell] = json.loads(files["latewaived_LATE_102_9002_ps1.ipynb"])["cells"]
    assert "Total: 5 of 6 points" in cell["source"]


def test_moodle_tells_who_is_late_and_each_member_gets_feedback(course):
    extend(course, "late_penalty = 0.5\n", "")
    folders = ["Team A_2_assignsubmission_file", "Team B_3_assignsubmission_file"]
    course.write({f"{folder}/ps1.py": course.RIGHT for folder in folders}, "class")
    sheet = (
        "Identifier,Full name,Status,Group,Grade,Maximum Grade,Feedback comments\n"
        "Participant 1,First_Member,Submitted for grading - 2 hours late,Team A,,4.00,\n"
        "Participant 3,Second Member,Submitted for grading - 2 hours late,Team A,,4.00,Old\n"
        "Participant 2,On Time,Submitted for grading,Team B,,4.00,Kept\n"
    )
    course.write({"sheet.csv": sheet})
    run = marked(course, 'Team A,double,,"x < y,\nso"\n', "--gradebook", "sheet.csv")
    said = "double: x &lt; y,<br>so<br>This submission is late, so it loses 50% of its score."
    cells = [(x["Grade"], x["Feedback comments"]) for x in table(run.out / "gradebook.csv")]
    assert cells == [("2", said), ("2", said), ("4", "Kept")]
    assert "Feedback that this replaces: Second Member (3)." in run.stdout
    assert {name: b"Team A" in page for name, page in feedback(run).items()} == {
        "First Member_1_assignsubmission_file/feedback.html": True,
        "Second Member_3_assignsubmission_file/feedback.html": True,
        "On Time_2_assignsubmission_file/feedback.html": False,
    }
    run = course.grade_here()
    assert "Nothing tells whether anyone is late" in run.stdout
    assert "give --gradebook first" in run.stdout


def test_the_graded_attempts_time_is_held_against_the_due_date(course):
    extend(course, "late_penalty = 0.5\ndue = 2026-10-01 09:00:00\n", "")
    files = {
        "11-6 - On Time - Oct 1, 2026 900 AM/ps1.py": course.RIGHT,
        "12-6 - Second Try - Oct 1, 2026 800 AM - ps1.py": course.WRONG,
        "12-6 - Second Try - Oct 1, 2026 901 AM - ps1.py": course.RIGHT,
        "PS1_note_attempt_2026-10-01-08-00-00_ps1.py": course.RIGHT,
        "PS1_note_attempt_2026-10-02-08-00-00_sorry.pdf": "%PDF",
    }
    course.write(files, "class")
    header = '"Last Name","First Name","Username","PS [Total Pts: 4 Score] |1",'
    course.write({"bb.csv": f'{header}"Feedback to Learner"\n"A","B","note","",""\n'})
    run = marked(course, "note,square,,Neat\n", "--gradebook", "bb.csv")
    assert run.scores == {"On Time": 4, "Second Try": 2, "note": 4}
    assert [x["late_penalty"] for x in table(run.out / "grades.csv")] == ["", "", "0.5"]
    assert table(run.out / "upload.csv")[0]["Feedback to Learner"] == "square: Neat"
    assert set(feedback(run)) == {
        "11-6 - On Time - Oct 1, 2026 900 AM/feedback.html",
        "12-6 - Second Try - Oct 1, 2026 901 AM/feedback.html",
        "note.html",
    }


def test_gradescope_scores_the_automatic_part_less_the_penalty(course, cli):
    from oracle.course.gradescope.results import main

    extend(course, "late_penalty = 0.25\n")
    assert cli("export", "gradescope", course.assignment, "--out", course.folder).status == 0
    with zipfile.ZipFile(course.folder / "autograder.zip") as archive:
        archive.extractall(course.folder / "source")
    metadata = {
        "created_at": "2026-10-01T23:00:00.5-07:00",
        "assignment": {"due_date": "2026-10-01T23:00:00.0-07:00"},
    }
    course.write({"submission/a.py": course.RIGHT, "results/results.json": ""})
    course.write({"submission_metadata.json": json.dumps(metadata)})
    main(course.folder)
    results = json.loads((course.folder / "results" / "results.json").read_text())
    assert results["score"] == 3 and "loses 25%" in results["output"]
    assert [test.get("score") for test in results["tests"]] == [1, 3, None]


def test_a_student_who_checks_passes_and_hears_of_a_blank_answer(course, cli):
    extend(course)
    course.write({"blank.py": course.RIGHT})
    finished = cli("check", course.assignment, course.folder / "blank.py")
    assert finished.status == 0
    assert "No answer to essay was found" in finished.out
    assert "Total: 4 of 4 points so far, with essay still to be marked" in finished.out


@pytest.mark.parametrize(
    ("settings", "problems", "cause"),
    [
        ("late_penalty = 20\n", "", "a share from 0 to 1"),
        ('due = "Friday"\n', "", "a date with no quotes"),
        ("", f'{ESSAY}case = "course.double"\n', '"case" does not go with "manual"'),
        ("", ESSAY + ESSAY, 'already uses the name "essay"'),
        ("", '[[problem]]\nmanual = "an essay"\n', "a Python name"),
    ],
)
def test_a_bad_setting_is_refused(course, settings, problems, cause):
    extend(course, settings, problems)
    run = course.grade_here()
    assert run.status == 2 and cause in run.stderr
