"""What feedback takes from a result's fields, and the figures that a script shows."""

import json
import re
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.image import imread

import oracle
from oracle.grading import feedback
from oracle.grading.results import SubmissionResult

RELEASED = Path(__file__).parents[2] / "release" / "format_1" / "results.json"


def test_extent_and_notes_come_from_fields_whatever_the_wording(course):
    work = "def double(x): return x + 2\ndef square(x): raise Exception('no')\nsquare(1)\n1 / 0\n"
    course.write({"class/a.py": work})
    result = SubmissionResult.from_json(course.grade_here().students["a"])
    double = result.problems[0]
    assert double.inputs == 8 and double.message.startswith(f"Wrong on {double.wrong_inputs} of 8")
    reworded = replace(double, message="Not right.", wrong_inputs=3)
    assert feedback.extent(reworded) == "Wrong on 3 of 8 inputs."
    assert result.errors == ["Exception: no", "ZeroDivisionError: division by zero"]
    assert len(result.notes) == 2 and feedback.further_notes(result) == result.notes[1:]


def test_results_without_those_fields_open_whole():
    for stored in json.loads(RELEASED.read_text("utf-8"))["submissions"]:
        result = SubmissionResult.from_json(stored)
        assert feedback.further_notes(result) == stored["notes"]
        assert [x.message for x in result.problems] == [x["message"] for x in stored["problems"]]
        assert all(feedback.extent(x) == "" for x in result.problems)


def test_another_problems_name_is_no_slip_for_a_missing_one(course, cli, capsys):
    text = course.assignment.read_text().replace('"double"', '"answer_1"')
    course.assignment.write_text(text.replace('"square"', '"answer_2"'))
    first = "def answer_1(x): return 2 * x\n"
    course.write({"class/a.py": first, "class/b.py": f"{first}def answr_2(x): return x * x\n"})
    a, b = (x["problems"][1] for x in course.grade_here().students.values())
    assert a["message"] == "Your submission has no function answer_2(x)."
    assert not a["defined_instead"] and 'It defines "answr_2"' in b["message"]
    cli("new", course.folder)
    names = runpy.run_path(str(course.folder / "class" / "a.py"))
    oracle.self_check(course.folder / "self_check.json", names)
    said = capsys.readouterr().out
    assert "no function answer_2" in said and "It defines" not in said


def colours(path):
    pixels = imread(path)[..., :3].reshape(-1, 3)
    pure = {"red": (1, 0, 0), "blue": (0, 0, 1)}
    return [name for name in pure if np.all(pixels == pure[name], axis=1).any()]


def test_each_shown_figure_goes_to_the_problem_under_which_it_stands(course):
    manual = '[[problem]]\nmanual = "first"\n[[problem]]\nmanual = "second"\n'
    course.assignment.write_text(f"timeout = 30\n{manual}")
    start = "from matplotlib.pyplot import *\ndef draw(c):\n    plot([0, 1], c, lw=9)\n    show()\n"
    scripts = {
        "shown": f"{start}first = 'Red.'\ndraw('red')\nsecond = ''\ndraw('blue')\n",
        "kept": f"{start}second = ''\nfirst = ''\ndraw('red')\nfirst = gcf()\n",
    }
    course.write({f"class/{name}/work.py": code for name, code in scripts.items()})
    graded = course.grade_here("class", "--layout", "folders")
    assert "shown" not in graded.students["shown"]["problems"][0]
    page, found = (graded.out / "marking.html").read_text("utf-8"), {}
    for problem, cards in re.findall(r'(?s)<section data-name="(\w+)"(.*?)</section>', page):
        for student, card in re.findall(r'(?s)data-student="(\w+)"(.*?)</article>', cards):
            in_place = re.split("<details|No answer was found", card)[0]
            images = re.findall(r'<img[^>]* src="([^"]+)"', in_place)
            found[student, problem] = [colours(graded.out / x) for x in images]
    assert found == {
        ("shown", "first"): [["red"]],
        ("shown", "second"): [["blue"]],
        ("kept", "first"): [["red"]],
        ("kept", "second"): [],
    }
