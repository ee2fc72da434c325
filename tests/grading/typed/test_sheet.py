"""Reading a text file of typed answers."""

import pytest

from oracle.grading.typed import AnswerSheet
from oracle.notation.entries import with_definitions


def answers(text, encoding="utf-8"):
    sheet = AnswerSheet(text.encode(encoding), ["q1", "q2"])
    batches = [sheet.read(name) for name in ("q1", "q2")]
    return [" ".join(x.outcomes[0].value.split()) if x.outcomes else x.status for x in batches]


@pytest.mark.parametrize(
    "text",
    [
        "q1 = βw\nq2 = 3",
        "Problem set 1\r\nName: right answers\r\n\r\nq1=βw  # saving\r\nq2 = 3\r\nThank you",
        "Q1: \"βw\"\nQ2) r'3'",
        "- **q1** = βw\n- `q2 = 3`",
        "## q1\n\nβw\n\n## Q2:\n```\n3\n```",
        "q2 = 3\nq1 =\nβw\n# q1 = w",
        "# Q1: saving\nq1 = βw\n# q1: I am not sure\nq2 = 3",
        "  q_1 = βw\n  q_2 = 3",
        "(a) q1 = βw\nb. q2 = 3",
        "•\tq1 = βw\n+ [x] q2 ≈ 3",
        "1.1 q1 = βw\n2) ii. q2 = 3",
        "**q1 = βw**\n**q2:** 3",
        "*q1 = βw*\n__q2__ = 3",
        "q\\_1 = βw\n$q_{2}$ = 3",
        "\u200eｑ１＝βw\u202c\nq₂ = 3",
        "| Problem | Answer |\n|---|---|\n| q1 | βw |\n| **q2** | 3 |",
        "Question q1:\n(a) βw\n\nq2 = 3",
        "q1:\n* βw\n\nq2:\n> 3",
    ],
)
def test_the_usual_layouts_are_read(text):
    assert answers(text) == ["βw", "3"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_encodings_of_windows_are_read(encoding):
    assert answers("q1 = βw\nq2 = 3", encoding) == ["βw", "3"]


@pytest.mark.parametrize(
    "answer", ["[[1, 2],\n[3, 4]]", "a +\nb", "a\n   + b", "N(d)\nwhere d = 2", "\nx = 1\ny = 2"]
)
def test_an_answer_may_take_several_lines(answer):
    assert answers(f"q1 = {answer}\nq2 = 3") == [" ".join(answer.split()), "3"]


def test_an_open_bracket_does_not_swallow_the_next_answer():
    assert answers("q1 = (a\nq2 = 3") == ["(a", "3"]


def test_the_last_of_two_answers_counts_and_is_noted():
    sheet = AnswerSheet(b"q1 = 1\nq1 = 2", ["q1"])
    assert sheet.read("q1").outcomes[0].value == "2"
    assert sheet.notes == ["q1 is given more than once, and the last one counts."]


def test_a_missing_answer_lists_the_names_that_are_there():
    batch = AnswerSheet(b"q11 = 1", ["q1"]).read("q1")
    assert (batch.status, batch.names) == ("missing", ["q11"])


def test_a_file_that_is_not_text_says_so():
    batch = AnswerSheet(b"q1 = \x00\x01 and some more bytes", ["q1"]).read("q1")
    assert batch.message == "Your file cannot be read: it is not a text file."


def test_lines_below_an_answer_define_the_names_in_it():
    sheet = AnswerSheet(b"q1 = N(d_2)\nd2 = d1 - s\nd1 = 2\nz = 3\nq2 = 1", ["q1", "q2"])
    answer, definitions = with_definitions(sheet.read("q1").outcomes[0].value)
    assert (answer, [x.label for x in definitions]) == ("N(d_2)", ["d2", "d1"])


def test_a_dash_below_a_name_is_not_guessed_at():
    assert answers("q1:\n- 5\n\nq2 = - 5") == ["crashed", "- 5"]
    assert answers("q1:\n- a = 1\n- b = 2\n\nq2 =\n-5") == ["a = 1 b = 2", "-5"]
