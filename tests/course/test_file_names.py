from pathlib import PurePosixPath

import pytest

from oracle.course.downloads.file_names import Owner, attribute, original_stem
from oracle.grading.classroom.files import File

TIME = "2026-10-01-09-00-00"


def uploads(*names):
    return attribute([File(PurePosixPath(name), 0, bytes) for name in names])


@pytest.mark.parametrize(
    ("stored", "owner", "own_name"),
    [
        ("plain.py", Owner("plain"), "plain.py"),
        ("plain_2026_01.py", Owner("plain_2026_01"), "plain_2026_01.py"),
        ("folder/src/ps1.py", Owner("folder"), "src/ps1.py"),
        ("name_late_12_34_ps 1.py", Owner("name", "Canvas", "12"), "ps 1.py"),
        ("two_words_12_34_5_6_ps1.py", Owner("two_words", "Canvas", "12"), "5_6_ps1.py"),
        ("name_12_text.html", Owner("name", "Canvas", "12"), "text.html"),
        ("LATE_anon_x7Qp2_34_ps1.py", Owner("anon_x7Qp2", "Canvas", "x7Qp2"), "ps1.py"),
        ("A B_7_assignsubmission_file/x/ps1.py", Owner("A B", "Moodle", "7"), "x/ps1.py"),
        ("A B_7_assignsubmission_file_/ps1.py", Owner("A B", "Moodle", "7"), "ps1.py"),
        ("A B_7_assignsubmission_file_1_2_ps1.py", Owner("A B", "Moodle", "7"), "1_2_ps1.py"),
        (f"PS 1_login_Versuch_{TIME}_ps1.py", Owner("login", "Blackboard", "login"), "ps1.py"),
        (
            f"PS_1_2026_attempt_{TIME}_a.py",
            Owner("2026", "Blackboard", "2026"),
            "a.py",
        ),
    ],
)
def test_a_name_tells_whose_file_it_is(stored, owner, own_name):
    [upload] = uploads(stored)
    assert (upload.owner, str(upload.file.name)) == (owner, own_name)


@pytest.mark.parametrize(
    "forged", ["_7_assignsubmission_file_a.py", f"x_other_attempt_{TIME}_a.py"]
)
def test_a_students_own_file_name_cannot_claim_anothers_grade(forged):
    upload, _ = uploads(f"name_12_34_{forged}", "classmate_56_78_ps1.py")
    assert upload.owner == Owner("name", "Canvas", "12")


def test_names_that_only_look_like_canvass_stay_apart():
    names = ["ps_1_2026_first", "ps_1_2026_second"]
    assert [upload.owner.name for upload in uploads(*(f"{x}.py" for x in names))] == names


def test_blackboards_title_is_what_every_name_shares():
    found = uploads(f"PS_1_a_b_attempt_{TIME}_x.py", f"PS_1_c_attempt_{TIME}_x.py")
    assert [upload.owner.id for upload in found] == ["a_b", "c"]


@pytest.mark.parametrize("name", ["ps1-2", "ps1 (2)", "ps1(2)", "ps1-Copy2", "ps1 copy 2"])
def test_a_second_copy_is_known_for_one(name):
    assert original_stem(PurePosixPath(f"{name}.ipynb")) == ("ps1", 2)
