"""Over generated downloads and sheets, no file is lost and no grade lands on another's row.

Each file's content names its author, and each author has a score of their own.
"""

import csv
import io
import re
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

from hypothesis import given, settings, strategies as st

from oracle.course.downloads.submissions import find_submissions
from oracle.course.downloads.unpacking import unpack
from oracle.course.gradebook import Gradebook
from oracle.course.out_folder import OutFolder
from oracle.course.whole_class import Student
from oracle.grading.results import ProblemResult, SubmissionResult

PROBLEMS = [SimpleNamespace(name="f", typed=False, personal=False)]
SITES = ["plain", "folders", "canvas", "canvas groups", "moodle", "moodle groups"]
SITES += ["blackboard", "brightspace"]
WORDS = st.sampled_from(["Given", "Family", "Émigré", "O'Mark", "Two-Part", "名前"])
TEAMS = st.sampled_from(["team_", "R&D ", "Group: ", "ps1group_", "Given Family "])
WORK = st.sampled_from(["ps1.py", "2026_ps1.py", "12_13_ps1.py", "ps1 (2).py", "Q:1.py"])
EXTRAS = st.sets(st.sampled_from(["notes.pdf", "1_2_data.csv", "plot_assignsubmission_x.png"]))


@dataclass
class Person:
    number: int
    first: str
    last: str
    team: str
    files: list[str]

    @property
    def login(self):
        return f"u_{self.number}"


@st.composite
def people(draw):
    # The numbers are close together, so that one kind of id is often another's too.
    low, size = draw(st.sampled_from([1, 11, 1001])), draw(st.integers(2, 6))
    numbers, stem = draw(st.permutations(range(low, low + size))), draw(TEAMS)
    return [
        Person(
            number,
            draw(WORDS),
            draw(WORDS),
            f"{stem}{place + 1}",
            [draw(WORK), *sorted(draw(EXTRAS))] if place == 0 or draw(st.integers(0, 3)) else [],
        )
        for place, number in enumerate(numbers)
    ]


def stored_name(site, person, neighbour, name, serial):
    full = f"{person.first} {person.last}"
    sortable = re.sub(r"\W", "", (person.last + person.first).lower())
    team = re.sub("[&:]", "", person.team.replace("_", " "))
    canvas = f"_{person.number}_{serial}_{name.replace(':', '_')}"
    return {
        "plain": person.login + Path(name).suffix,
        "folders": f"{person.login}/{name}",
        "canvas": sortable + canvas,
        "canvas groups": re.sub(r"\W", "", person.team.lower()) + canvas,
        "moodle": f"{full}_{person.number}_assignsubmission_file/{name}",
        "moodle groups": f"{team}_{neighbour.number}_assignsubmission_file/{name}",
        "blackboard": f"PS_1_{person.login}_attempt_2026-10-01-09-00-00_{name}",
        "brightspace": f"{neighbour.number}-600 - {full} - Oct 1, 2026 900 AM/{name}",
    }[site]


def sheet_rows(site, class_list, translated):
    """The sheet, with the grades in its last column but one."""
    if site.startswith("moodle"):
        headers = ["Tunnus", "Nimi", "Ryhmä", "Arvosana", "Enintään"]
        yield (
            headers
            if translated
            else ["Identifier", "Full name", "Group", "Grade", "Maximum Grade"]
        )
        for x in class_list:
            team = x.team if site == "moodle groups" else ""
            yield [f"Participant {x.number}", f"{x.first} {x.last}", team, "", "9999.00"]
    elif site == "blackboard":
        yield ["Last Name", "First Name", "Username", "PS [Total Pts: 9999 Score] |1", "Notes"]
        yield from ([x.last, x.first, x.login, "", ""] for x in class_list)
    elif site == "brightspace":
        yield [
            "OrgDefinedId",
            "Last Name",
            "First Name",
            "PS Points Grade",
            "End-of-Line Indicator",
        ]
        yield from ([f"#{x.number}", x.last, x.first, "", "#"] for x in class_list)
    else:
        yield ["Student", "ID", "SIS Login ID", "Section", "PS (1)", "Quiz (2)"]
        yield from ([f"{x.last}, {x.first}", x.number, x.login, "A", "", "7"] for x in class_list)


def write_download(folder, files, zipped):
    if zipped:
        with zipfile.ZipFile(folder / "class.zip", "w") as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        return folder / "class.zip"
    for name, text in files.items():
        (folder / "class" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "class" / name).write_text(text)
    return folder / "class"


@settings(max_examples=400)
@given(
    st.sampled_from(SITES),
    people(),
    st.sampled_from([[""], ["ps1/"], ["section 1/", "section 2/"]]),
    st.sampled_from(",;\t"),
    st.booleans(),
    st.booleans(),
)
def test_every_file_is_accounted_for_and_every_grade_is_its_authors(
    site, class_list, folders, delimiter, zipped, translated
):
    files = {}
    for place, person in enumerate(class_list):
        for name in person.files:
            stored = stored_name(site, person, class_list[place - 1], name, 50_001 + len(files))
            code = f"def f(x):\n    return x + {person.number}"
            files[folders[place % len(folders)] + stored.replace(":", ":" if zipped else "_")] = (
                code
            )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        assignment = SimpleNamespace(problems=PROBLEMS, packs=[])
        download = find_submissions(
            write_download(folder, files, zipped), assignment, folder / "out"
        )
        listed, students = list(download.strays), []
        for submission in download.submissions:
            submitted = unpack(submission, PROBLEMS)
            listed += [*submitted.graded, *submitted.not_graded]
            [author] = {int(data.split()[-1]) for data in submitted.contents.values()}
            result = SubmissionResult(
                submission.student, [ProblemResult("", "wrong", author, 9999, "")]
            )
            students.append(Student(submission, result))
        assert len(set(listed)) == len(listed) == len(files)
        authors = [person.number for person in class_list if person.files]
        assert sorted(student.result.score for student in students) == sorted(authors)

        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(sheet_rows(site, class_list, translated))
        (folder / "sheet.csv").write_bytes(text.getvalue().encode())
        path, notices = Gradebook(folder / "sheet.csv", "PS").fill(students, OutFolder(folder))
        _, *rows = csv.reader(path.read_text("utf-8").splitlines(), delimiter=delimiter)
    for person, row in zip(class_list, rows, strict=True):
        assert row[-2] in ("", str(person.number) if person.files else "")
        if person.files and not row[-2]:
            # Namesakes, and a group's number that is a user's too, cannot always be told apart.
            assert site == "brightspace" or (site == "canvas groups" and person.number < 10)
            assert "Not found in the gradebook" in " ".join(notices)
