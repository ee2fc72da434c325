import signal
import sys
from itertools import product

import psutil
import pytest

SIZE = 12
FILES = ["results.json", "grades.csv", "index.html"]
HEEDS_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)"


@pytest.fixture(scope="module")
def unbroken(shared_course):
    shared_course.write_slow_class(SIZE)
    return shared_course.grade(out="unbroken")


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(("stop", "jobs"), list(product(["SIGKILL", "SIGINT"], [1, 2])))
def test_a_stopped_run_goes_on_to_the_same_results(shared_course, unbroken, stop, jobs):
    course, out = shared_course, f"{stop}-{jobs}"
    process = course.start_grading("class", "--jobs", jobs, out=out, prelude=HEEDS_CTRL_C)
    course.wait_until(lambda: course.saved(out) >= 2)
    descendants = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(getattr(signal, stop))
    stopped = course.finish(process, out)
    assert stopped.status == {"SIGKILL": -9, "SIGINT": 130}[stop]
    course.wait_until(lambda: course.have_ended(descendants))

    finished = course.saved(out)
    with (stopped.out / ".saved-results.jsonl").open("a") as saved:
        saved.write('0123 {"student": "cut sho')
    resumed = course.grade(out=out)
    assert 2 <= finished < SIZE
    assert f"({finished} from saved results)" in resumed.stdout
    for name in FILES:
        assert (resumed.out / name).read_bytes() == (unbroken.out / name).read_bytes()


def test_only_what_changed_is_graded_again(course):
    course.write({"same.py": course.RIGHT, "mended.py": course.WRONG}, "class")
    course.write({"class/left.py": "", "out/feedback/by_hand.html": ""})
    assert course.grade().students["mended"]["score"] == 0

    (course.folder / "class" / "left.py").unlink()
    course.write({"mended.py": course.RIGHT}, "class")
    run = course.grade()
    assert "(1 from saved results)" in run.stdout
    assert run.students["mended"]["score"] == 4
    assert {page.stem for page in run.out.glob("feedback/*")} == {"same", "mended", "by_hand"}

    course.assignment.write_text(course.assignment.read_text().replace("points = 3", "points = 5"))
    assert course.grade().students["same"]["score"] == 6

    case = course.folder / "pack" / "cases.py"
    case.write_text(case.read_text().replace("x * x", "x * x * x"))
    assert course.grade().students["same"]["score"] == 1


def test_a_fault_of_the_graders_own_is_no_zero_and_is_not_saved(course):
    case = course.folder / "pack" / "cases.py"
    case.write_text(case.read_text().replace("x * x", "x / 0"))
    course.write({"class/right.py": course.RIGHT})
    run = course.grade()
    assert (run.status, run.students["right"]["score"]) == (1, None)
    assert run.statuses("right") == ["passed", "ungraded"]
    assert course.saved() == 0
