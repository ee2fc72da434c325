"""What the instructor's page and the students' pages say."""

import html
import re

import pytest

PACK = """
from oracle.case import Output, positive
from oracle.families import Reference

x = positive("x", 3.0, draw=(1, 10))
powers = Reference(
    "course.powers", title="Powers", statement="A side is $x$. Find the area and the volume.",
    parameters=[x], outputs={"area": Output("the square's area"), "v": Output("the volume")},
    function=lambda x: (x**2, x**3),
)
"""
PROBLEM = """
[[problem]]
case = "course.powers"
function = "area"
outputs = ["area"]
examples = 20
"""


@pytest.fixture(scope="module")
def text_of(shared_course):
    course = shared_course
    assignment = course.assignment.read_text() + PROBLEM
    course.write({"pack/powers.py": PACK, "assignment.toml": assignment})
    area = "def area(x):\n    return x * x\n"
    work = {
        "near_name.py": course.RIGHT + area.replace("area", "Area"),
        "other_name.py": course.RIGHT + area.replace("area", "surface"),
        "left_out.py": course.RIGHT,
        "partly_wrong.py": course.RIGHT + area.replace("x * x", "x * min(x, 5)"),
        "no_colon.py": course.RIGHT + area.replace(":", ""),
    }
    course.write(work, "class")
    out = course.grade_here().out

    def text(name):
        main = (out / name).read_text("utf-8").partition("<main>")[2]
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", main)).split())

    return text


def test_a_misnamed_function_is_brought_to_the_instructors_eye(text_of):
    found = re.findall(
        r"area is missing, but the submission defines (\w+)\. (\w+)", text_of("index.html")
    )
    assert found == [("Area", "near_name"), ("surface", "other_name")]


def test_a_students_page_counts_the_failures_and_shows_only_what_was_assigned(text_of):
    text = text_of("feedback/partly_wrong.html")
    assert re.search(r"Wrong on \d+ of 20 inputs", text)
    assert "A side is" in text and "the square's area" in text and "volume" not in text


def test_a_syntax_error_is_stated_once(text_of):
    assert text_of("feedback/no_colon.html").count("SyntaxError") == 1
