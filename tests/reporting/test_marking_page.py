"""Marking a class in real Chromium, and grading with the file that the page saves."""

import base64
import json

import pytest

ASSIGNMENT = """
[[problem]]
manual = "essay"
statement = "Why does saving not depend on $R$?"
points = 2

[[problem]]
manual = "plot"
"""
HOSTILE = r"""<img src=x onerror=alert(1)> </script><script>alert(2)</script>
[link](javascript:alert(3)) ![image](http://localhost:1/a.png) <http://localhost:1/>
$\text{<img src=x onerror=alert(4)>}$ $\text{<script>alert(5)</script>}$
$\href{javascript:alert(6)}{x}$ $\style{position:fixed}{y}$"""
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="alert(7)"/>'
DRAWN = "from matplotlib.figure import Figure\nplot = Figure((1, 1))\n"


@pytest.fixture
def grade(cli, tmp_path):
    outputs = [{"data": {"image/svg+xml": SVG}}, {"data": {"text/html": HOSTILE}}]
    outputs.append({"data": {"image/png": base64.b64encode(HOSTILE.encode()).decode()}})
    cells = [
        {"cell_type": "markdown", "source": f"## essay\n{HOSTILE}"},
        {"cell_type": "code", "source": "# <b>", "outputs": outputs},
    ]
    files = {
        "assignment.toml": ASSIGNMENT,
        "class/=formula, 'quoted'.py": r'essay = "Since $\frac{1}{2}$ is **fixed**."',
        "class/hostile.ipynb": json.dumps({"cells": cells}),
        "class/plain.txt": "essay: The effects cancel.",
    }
    (tmp_path / "class").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    def run(*more):
        out = tmp_path / "out"
        finished = cli("grade", tmp_path, tmp_path / "class", "--out", out, "--json", *more)
        assert finished.status == 0, finished.err
        return finished

    return run


def open_marking(page, tmp_path):
    page.goto((tmp_path / "out" / "index.html").as_uri())
    page.get_by_text("Mark the answers").first.click()
    page.wait_for_load_state()


def values(page, name):
    return [x.input_value() for x in page.locator(f"[name={name}]:visible").all()]


def save(page, path):
    with page.expect_download() as saving:
        page.get_by_text("Save marks.csv").click()
    assert saving.value.suggested_filename == "marks.csv"
    saving.value.save_as(path)


def test_a_class_is_marked_across_a_reload_and_graded_with_the_saved_file(page, grade, tmp_path):
    marks = tmp_path / "marks.csv"
    marks.write_text("student,problem,score\nplain,late_penalty,50%\nplain,plot,1\n")
    grade("--marks", marks)
    open_marking(page, tmp_path)
    comment = '- Très "bien", but why?'
    page.get_by_text("Next unmarked").click()
    page.keyboard.type("1,5")
    page.keyboard.press("Tab")
    page.keyboard.type(comment)
    page.keyboard.press("Control+Enter")
    page.keyboard.type("3\n")
    page.get_by_text("Save marks.csv").click()
    assert "Nothing was saved" in page.inner_text("#message")
    page.keyboard.type("0\n")

    page.reload()
    assert values(page, "score") == ["1,5", "0", ""]
    assert page.inner_text("#progress") == "2 of 3 marked"
    page.get_by_text("Next unmarked").click()
    page.keyboard.press("Alt+1")
    page.keyboard.type("2")
    assert values(page, "comment") == [comment, "", comment]
    page.get_by_role("link", name="plot").click()
    page.locator("[data-name=plot] [name=score]").first.click()
    page.keyboard.type("1")
    page.locator("[data-name=plot] [name=comment]").first.fill("42")
    save(page, marks)

    graded = grade("--marks", marks).json["submissions"]
    assert [x["score"] for x in graded] == [2.5, None, 1.5]
    assert [x["comment"] for x in graded[0]["problems"]] == [comment, "42"]

    # An edit of the file wins over the browser's draft, and changed work is pointed out.
    marks.write_text(marks.read_text("utf-8").replace('"essay",0', '"essay",1'), "utf-8")
    (tmp_path / "class" / "plain.txt").write_text("essay: They do not cancel.")
    assert "plain has changed since it was marked" in grade("--marks", marks).err
    open_marking(page, tmp_path)
    assert values(page, "score") == ["1,5", "1", "2"]
    for name in ("essay", "plot"):
        page.get_by_role("link", name=name).click()
        page.locator(f"[data-name={name}] .changed:visible button").click()
    save(page, marks)
    assert "changed" not in grade("--marks", marks).err


def test_answers_are_shown_run_nothing_and_can_hide_their_names(page, grade, tmp_path):
    (tmp_path / "class" / "drawn.py").write_text(DRAWN)
    grade()
    open_marking(page, tmp_path)
    assert page.locator(".answer :is(mfrac, strong):visible").count() == 2
    assert "<script>alert(2)</script>" in page.inner_text("[data-student=hostile]")
    assert page.locator(".answer :is(a, script, [href], [style], [onerror])").count() == 0
    page.get_by_label("Hide names").check()
    page.reload()
    assert "hostile" not in page.inner_text("body") and "cancel" in page.inner_text("body")
    page.get_by_role("link", name="plot").click()
    figure = page.locator("[data-name=plot] [data-student=drawn] img")
    assert figure.evaluate("x => ((x.loading = 'eager'), x.decode().then(() => x.naturalWidth))")
