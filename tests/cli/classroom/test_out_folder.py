"""Nothing of the user's in `--out` is overwritten, and nothing of ours goes stale."""

import json

SHEET = "Student,ID,Section,Problem Set 1 (5)\nRow,12,A,\n"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in files}


def test_foreign_and_edited_files_are_kept_and_stale_ones_go(course):
    mine = {"grades.csv": "mine", "index.html": "my page", "upload.csv": "my upload"}
    course.write(mine, "out")
    course.write({"class/12.py": course.RIGHT, "class/13.py": "", "sheet.csv": SHEET})
    run = course.grade_here("class", "--gradebook", "sheet.csv")
    assert contents(run.out / "kept-1") == mine
    assert str((run.out / "kept-1" / "grades.csv").relative_to(course.folder)) in run.stdout

    edits = {"grades.csv": "regraded", "feedback/13.html": "well tried", "upload.csv": "changed"}
    course.write(edits, "out")
    (course.folder / "class" / "13.py").unlink()
    run = course.grade_here()
    assert contents(run.out / "kept-2") == edits
    assert not (run.out / "gradebook.csv").exists()
    assert "gradebook.csv, which held earlier grades" in run.stdout

    course.write({"class/12.py": course.WRONG})
    assert "Kept" not in course.grade_here().stdout


def test_a_folder_from_before_the_record_loses_nothing(course):
    problems = [{"name": "double", "score": 1.0}]
    entry = {"student": "12", "score": 1.0, "max_score": 1.0, "problems": problems}
    entry |= {"file": "12.py", "id": None, "late": False}
    unverifiable = {"index.html": "<html>", "gradebook.csv": SHEET}
    earlier = {
        "results.json": f'{{"format": 1, "submissions": [\n{json.dumps(entry)}\n]}}\n',
        "grades.csv": "student,score,max_score,double,id,late,file\r\n12,1,1,1,,,12.py\r\n",
        ".saved-results.jsonl": f"0123 {json.dumps(entry)}\n",
    }
    course.write(earlier | unverifiable, "out")
    course.write({"class/12.py": course.RIGHT})
    run = course.grade_here()
    assert (run.status, run.scores) == (0, {"12": 4})
    assert contents(run.out / "kept-1") == unverifiable


def test_an_altered_saved_result_is_graded_again(course):
    course.write({"class/part.py": course.DOUBLE, "class/whole.py": course.RIGHT})
    saved = course.grade_here().out / ".saved-results.jsonl"
    saved.write_text(saved.read_text().replace('"score": 0.0', '"score": 3.0'))
    run = course.grade_here()
    assert run.scores == {"part": 1, "whole": 4}
    assert "altered were graded again: 1." in run.stderr
    assert "(1 from saved results)" in run.stdout
