import pytest

from oracle.course.downloads.file_names import Owner
from oracle.course.downloads.submissions import Submission
from oracle.course.gradebook import Gradebook
from oracle.course.out_folder import OutFolder
from oracle.course.whole_class import Student
from oracle.errors import OracleError
from oracle.grading.results import ProblemResult, SubmissionResult

CANVAS = "Student,ID,SIS Login ID,Section,PS1 (5)\nPoints Possible,,,,4\nRow,12,login,A,{}\n"
MOODLE = "Identifier,Full name,Group,Grade\nParticipant 7,In,Team,{}\nParticipant 8,Out,Other,{}\n"


@pytest.fixture
def fill(tmp_path):
    def filled(sheet, *owners, score=2.5, encoding="utf-8"):
        (tmp_path / "sheet.csv").write_text(sheet, encoding)
        problems = [ProblemResult("case", "wrong", score, 4, "")]
        students = [
            Student(Submission(owner.name, owner, []), SubmissionResult(owner.name, problems))
            for owner in owners
        ]
        path, notices = Gradebook(tmp_path / "sheet.csv", "PS 1").fill(
            students, OutFolder(tmp_path)
        )
        return path.read_text(encoding), " ".join(notices)

    return filled


@pytest.mark.parametrize("owner", [Owner("LOGIN"), Owner("0012"), Owner("x", "Canvas", "12")])
def test_a_row_is_found_by_any_id(fill, owner):
    assert fill(CANVAS.format(""), owner)[0] == CANVAS.format(2.5)


@pytest.mark.parametrize("owner", [Owner("Row"), Owner("Row", "Moodle", "12")])
def test_no_row_is_found_by_a_name_or_by_another_sites_number(fill, owner):
    sheet, notices = fill(CANVAS.format(1), owner)
    assert sheet == CANVAS.format(1)
    assert "Not found in the gradebook: Row." in notices


def test_a_row_that_two_submissions_claim_is_left(fill):
    sheet, notices = fill(CANVAS.format(""), Owner("login"), Owner("12"))
    assert sheet == CANVAS.format("")
    assert "several submissions" in notices


@pytest.mark.parametrize(("maximum", "grade"), [("8.000", "5"), ('"1,000"', "625"), ("", "2.5")])
def test_grades_are_scaled_to_the_sheets_maximum(fill, maximum, grade):
    sheet = CANVAS.replace(",4", f",{maximum}")
    assert fill(sheet.format(""), Owner("12"))[0] == sheet.format(grade)


def test_an_ungraded_student_gets_no_zero(fill):
    assert fill(CANVAS.format(""), Owner("12"), score=None)[0] == CANVAS.format("")


def test_another_assignments_grades_are_never_overwritten(fill):
    sheet, notices = fill(
        "Student,ID,Section,Quiz (5)\nPoints Possible,,,9\nR,12,A,7\n", Owner("12")
    )
    assert sheet == "Student,ID,Section,Quiz (5),PS 1\nPoints Possible,,,9,4\nR,12,A,7,2.5\n"
    assert "a new one" in notices


def test_blackboard_gets_no_new_column_since_no_total_would_count_it(fill):
    with pytest.raises(OracleError, match=r'--column: "Quiz \|5"'):
        fill("Last Name,First Name,Username,Quiz |5\nA,B,login,7\n", Owner("login"))


def test_a_moodle_groups_number_is_not_taken_for_a_students(fill):
    sheet, _ = fill(MOODLE.format("", ""), Owner("Team", "Moodle", "8"))
    assert sheet == MOODLE.format(2.5, "")


def test_a_translated_worksheet_in_a_code_page_is_filled(fill):
    sheet = "ID;Vollständiger Name;Bewertung;Bestwertung\nTeilnehmer/in7;Müßig;{};8,00\n"
    assert fill(sheet.format(""), Owner("Müßig", "Moodle", "7"), encoding="cp1252")[
        0
    ] == sheet.format(5)


@pytest.mark.parametrize(("name", "grade"), [("login In", 2.5), ("Unlisted Team", "")])
def test_a_moodle_number_counts_only_beside_the_participants_name(fill, name, grade):
    assert fill(MOODLE.format("", ""), Owner(name, "Moodle", "7"))[0] == MOODLE.format(grade, "")


def test_canvass_row_of_maxima_is_found_under_any_label(fill):
    sheet = CANVAS.replace("Points Possible,,,,4", "Puntos posibles,,,,8")
    assert fill(sheet.format(""), Owner("12"))[0] == sheet.format(5)
