"""`examples/term`, from its kit to the download, marks, a regrade, the gradebook and feedback."""

import csv
import json
import re
import shutil
import zipfile

import oracle


def from_the_kit(notebook, capsys):
    """Work through the starter as a student would, at the numbers that it shows."""
    names = {"__name__": "__main__"}
    for cell in notebook["cells"]:
        source = "".join(cell["source"]).replace('student_id = ""', 'student_id = "104"')
        source = source.replace("raise NotImplementedError", "return beta * w / (1 + beta)")
        if 'q2 = ""' in source:
            numbers = re.findall(r"(\w+) ?= ?([\d.]*\d)", capsys.readouterr().out)
            c_old = oracle.answer("lecture.olg-demands", **{x: float(y) for x, y in numbers}).c_old
            source = source.replace('q2 = ""', f'q2 = "{c_old:.6g}"')
        if cell["metadata"].get("tags") == ["answer-essay"]:
            source = "The two effects offset each other."
        cell["source"] = source
        if cell["cell_type"] == "code":
            exec(source, names)
    assert "with essay, plot still to be marked" in capsys.readouterr().out
    return json.dumps(notebook)


def test_a_term_runs_from_kit_to_feedback(cli, root, tmp_path, monkeypatch, capsys):
    term, out = shutil.copytree(root / "examples" / "term", tmp_path / "term"), tmp_path / "out"
    monkeypatch.chdir(tmp_path)
    assert cli("new", term).status == 0
    notebook = json.loads((term / "starter.ipynb").read_text("utf-8"))
    (term / "class" / "kit_104_9004_ps2.ipynb").write_text(from_the_kit(notebook, capsys))
    assert (tmp_path / "rates.csv").exists()
    with (term / "canvas.csv").open("a") as sheet:
        sheet.write("Kit,104,kit,Econ 601,\n")
    download = shutil.make_archive("submissions", "zip", term / "class")

    def grade(*more):
        sheet = term / "canvas.csv"
        finished = cli("grade", term, download, "--out", out, "--gradebook", sheet, *more)
        assert finished.status == 0, finished.err
        _, _, *rows = csv.reader((out / "upload.csv").read_text().splitlines())
        return finished, {row[0]: row[-1] for row in rows}

    assert grade()[1] == {}
    marking = (out / "marking.html").read_text("utf-8")
    assert "The two effects offset each other." in marking
    [figure] = set(re.findall(r'<img src="(marking/[^"]+)"', marking))  # drawn from rates.csv
    assert (out / figure).read_bytes().startswith(b"\x89PNG")
    copies = re.search(r'id="copies".*', (out / "index.html").read_text("utf-8"))[0]
    assert re.findall(r"feedback/(\w+)", copies) == ["bisection", "renamed"]

    finished, grades = grade("--marks", term / "marks.csv")
    assert grades == {"Bisection": "9.5", "Renamed": "6.8", "Solver": "5"}
    assert "unmarked: Kit (104)" in finished.out and "(4 from saved results)" in finished.out

    with (term / "marks.csv").open("a") as marks:
        marks.write("kit,essay,1.5,Which two?\nkit,plot,0,\n")
    assert grade("--marks", term / "marks.csv")[1] == grades | {"Kit": "7.5"}
    with zipfile.ZipFile(out / "feedback.zip") as archive:
        feedback = {name: archive.read(name).decode() for name in archive.namelist()}
    assert set(feedback) == {path.name for path in (term / "class").iterdir()}
    assert "Which two?" in feedback["kit_104_9004_ps2.ipynb"]
    assert "scipy.optimize" in feedback["solver_LATE_103_9003_ps2.py"]
    page = (out / "feedback" / "renamed.html").read_text("utf-8")
    assert "bisection" not in page + feedback["renamed_LATE_102_9002_ps2.py"]
