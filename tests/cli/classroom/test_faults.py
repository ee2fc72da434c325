"""A fault of the machine's or the grader's is tried again, and is never a student's score."""

import os
import signal
import sys

import psutil
import pytest

from oracle.grading.classroom import worker
from oracle.sandbox import Session, scratch

FULL = "def double(x):\n    raise OSError(28, 'No space left on device')\n"


@pytest.mark.skipif(sys.platform == "win32", reason="there a kill looks like an exit")
@pytest.mark.parametrize(("kills", "status", "score"), [(1, 0, 4), (2, 1, None)])
def test_a_kill_from_outside(course, monkeypatch, kills, status, score):
    signals, call = [signal.SIGTERM, signal.SIGKILL][:kills], Session.call

    def killed_first(session, *arguments):
        if signals:
            psutil.Process(session._child.watchdog._process.pid).send_signal(signals.pop())
        return call(session, *arguments)

    monkeypatch.setattr(Session, "call", killed_first)
    course.write({"class/right.py": course.RIGHT})
    run = course.grade_here()
    assert (run.status, run.scores, course.saved()) == (status, {"right": score}, 1 - status)


@pytest.mark.parametrize(("free_mb", "score"), [(0, None), (10, None), (10_000, 3)])
def test_a_full_disk_is_believed_only_if_it_is_full(course, monkeypatch, free_mb, score):
    monkeypatch.setattr(scratch, "free_bytes", lambda folder: free_mb * 2**20)
    course.write({"writes.py": FULL + course.SQUARE, "right.py": course.RIGHT}, "class")
    run = course.grade_here()
    assert run.scores == {"right": 4, "writes": score}
    assert course.saved() == (2 if score else 1)


@pytest.mark.parametrize("failures", ["once", "always"])
def test_a_silent_worker_does_not_hang_the_run(course, monkeypatch, failures):
    stall = f"""
import os, sys, time
mark = os.path.join({str(course.folder)!r}, "stalled")
if "serve()" in sys.orig_argv[-1] and ({failures == "always"} or not os.path.exists(mark)):
    open(mark, "w").close()
    time.sleep(600)
"""
    course.write({"startup/sitecustomize.py": stall})
    monkeypatch.setenv("PYTHONPATH", str(course.folder / "startup"), prepend=os.pathsep)
    monkeypatch.setattr(worker, "SILENCE_SECONDS", 3)
    course.write({f"{name}.py": course.RIGHT for name in "abcde"}, "class")
    run = course.grade_here("class", "--jobs", 2)
    assert (course.folder / "stalled").exists()
    assert run.scores == dict.fromkeys("abcde", 4 if failures == "once" else None)
    assert ("--jobs 1" in run.stdout) == (failures == "always")


def test_a_students_control_characters_reach_no_terminal_and_no_page(course, cli, pytester):
    code = 'def double(x):\n    return "\\x1b[2J\\x9b\\u202e"\n'
    course.write({"class/escapes.py": code + 'def square(x):\n    return {"\\x1b[2J": ["\\x07"]}'})
    work = course.folder / "class" / "escapes.py"
    shown = [
        cli("check", course.assignment, work).out,
        str(pytester.runpytest_subprocess(course.assignment, f"--submission={work}").stdout),
        (course.grade_here().out / "feedback" / "escapes.html").read_text("utf-8"),
    ]
    for text in shown:
        assert "[2J" in text
        assert not set(text) & set("\x1b\x9b\u202e\x07")
