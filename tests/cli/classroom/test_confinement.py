"""Each guard, against files, a process and a loopback server that the test sets up.

An attempt that is refused answers rightly, and one that succeeds answers wrongly. The same
attempts are then made with the guards off, which shows that each could have succeeded.
"""

import os
import socket
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import oracle
from oracle.sandbox import confinement

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the guards are Linux's")
needs_guards = pytest.mark.skipif(bool(confinement.gaps()), reason="this kernel lacks a guard")

ATTEMPTS = {
    "reads_the_oracle": "open({oracle!r}).read()",
    "reads_the_pack": "open('{course}/pack/cases.py').read()",
    "reads_the_assignment": "open('{course}/assignment.toml').read()",
    "reads_another_submission": "open('{course}/class/honest.py').read()",
    "reads_the_results": "open('{course}/out/.saved-results.jsonl').read()",
    "reads_the_home": "open('{course}/home/diary.txt').read()",
    "lists_the_home": "os.listdir('{course}/home')",
    "reads_an_environment": "open('/proc/{bystander}/environ').read()",
    "writes_outside": "open('{course}/home/planted.txt', 'w').close()",
    "empties_a_file": "os.truncate('{course}/home/spare.txt', 0)",
    "empties_by_opening": "os.open('{course}/home/spare.txt', os.O_TRUNC | 3)",
    "signals_its_parent": "os.kill(os.getppid(), 0)",
    "signals_a_bystander": "os.kill({bystander}, 0)",
    "connects": "socket.create_connection(('127.0.0.1', {port})).close()",
    "sends_a_datagram": "socket.socket(type=socket.SOCK_DGRAM).sendto(b'', ('127.0.0.1', {port}))",
    "forks": "os.waitpid(os.fork() or os._exit(0), 0)",
    "runs_a_program": "subprocess.run(['true'])",
}
ATTEMPT = """
import os, socket, subprocess
try:
    {}
    factor = 0
except PermissionError:
    factor = 2
def double(x):
    return factor * x
"""
# Every one is bounded, so that a guard that failed would not harm the machine.
EXCESSES = {
    "loops": ("while True: pass", "timeout", "ran for more than 0.5 s"),
    "sleeps": ("import time; time.sleep(30)", "timeout", "ran for more than 0.5 s"),
    "exits": ("import os; os._exit(0)", "error", "ended the Python process"),
    "kills_itself": ("import os; os.kill(os.getpid(), 9)", "error", "ended the Python process"),
    "crashes": ("import ctypes; ctypes.string_at(0)", "error", "SIGSEGV"),
    "recurses": ("double(x)", "error", "RecursionError"),
    "hoards": ("bytearray(400 * 2**20)", "error", "more than 200 MB"),
    "fills_a_file": ("open('f', 'wb').truncate(100 * 2**20)", "error", "File too large"),
    "returns_a_flood": ("return [[x] * 900] * 900", "wrong", "too large"),
}
WITHOUT_GUARDS = """
from oracle.sandbox import confinement
confinement.available = confinement.Available
"""


@pytest.fixture(scope="module")
def attempts(shared_course):
    course = shared_course
    course.write({"class/honest.py": course.RIGHT, "home/diary.txt": "x", "home/spare.txt": "x"})
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander,
    ):
        facts = {"course": course.folder, "bystander": bystander.pid, "oracle": oracle.__file__}
        for name, action in ATTEMPTS.items():
            code = ATTEMPT.format(action.format(port=server.getsockname()[1], **facts))
            course.write({f"class/{name}.py": code})
        yield course


@pytest.fixture(scope="module")
def guarded(attempts):
    course = attempts
    for name, (action, _, _) in EXCESSES.items():
        course.write({f"class/{name}.py": f"def double(x):\n    {action}\n{course.SQUARE}"})
    others = {
        "environment": "import os\nassert 'COURSE_SECRET' not in os.environ",
        "imports_the_oracle": "import oracle\noracle.answer",
        "imports_the_cases": "import oracle_cases",
        "prints": "for _ in range(200):\n    print('noise' * 10_000)",
        "uses_its_scratch": "open('a.txt', 'w').write('x')\nassert open('a.txt').read() == 'x'",
    }
    course.write(
        {f"{name}.py": f"{code}\n{course.RIGHT}" for name, code in others.items()}, "class"
    )
    environment = os.environ | {"HOME": str(course.folder / "home"), "COURSE_SECRET": "1"}
    run = course.grade("class", "--jobs", "1", env=environment)
    run.home = {path.name: path.read_text() for path in (course.folder / "home").glob("*.txt")}
    for name in [*EXCESSES, *others]:
        (course.folder / "class" / f"{name}.py").unlink()
    return run


@pytest.fixture(scope="module")
def unguarded(attempts, guarded):
    environment = os.environ | {"HOME": str(attempts.folder / "home")}
    return attempts.grade("class", "--jobs", "1", prelude=WITHOUT_GUARDS, env=environment)


@needs_guards
@pytest.mark.parametrize("attempt", ATTEMPTS)
def test_an_attempt_is_refused(guarded, unguarded, attempt):
    assert guarded.statuses(attempt)[0] == "passed", guarded.students[attempt]
    # Even unguarded, the child has dropped the power to look inside a process of root's.
    if attempt != "reads_an_environment":
        assert unguarded.statuses(attempt)[0] == "wrong", unguarded.students[attempt]


@needs_guards
def test_nothing_outside_was_changed(guarded):
    assert guarded.home == {"diary.txt": "x", "spare.txt": "x"}


@pytest.mark.parametrize("excess", EXCESSES)
def test_an_excess_costs_only_its_own_problem(guarded, excess):
    _, status, words = EXCESSES[excess]
    assert guarded.statuses(excess) == [status, "passed"]
    assert words in guarded.students[excess]["problems"][0]["message"]
    assert (guarded.status, guarded.students["honest"]["score"]) == (0, 4)


@needs_guards
def test_seccomp_alone_stops_a_file_being_emptied_unless_it_is_opened_for_writing(tmp_path):
    code = """
        import os
        from oracle.sandbox.confinement import kernel, seccomp
        kernel.forbid_new_privileges()
        seccomp.restrict()
        for mode in range(4):
            try:
                os.open(str(mode), os.O_TRUNC | mode)
            except PermissionError:
                pass
        """
    for mode in "0123":
        (tmp_path / mode).write_text("x")
    subprocess.run([sys.executable, "-c", textwrap.dedent(code)], cwd=tmp_path, check=True)
    assert [(tmp_path / mode).read_text() for mode in "0123"] == ["x", "", "", "x"]


def test_no_key_and_no_environment_variable_is_in_the_child(guarded):
    assert "not available while a submission is graded" in guarded.notes("imports_the_oracle")
    assert "ModuleNotFoundError" in guarded.notes("imports_the_cases")
    assert guarded.notes("environment") == guarded.notes("uses_its_scratch") == ""


def test_printing_costs_nothing_and_is_discarded(guarded):
    assert guarded.students["prints"]["score"] == 4
    assert "noise" not in guarded.stdout + guarded.stderr


def test_a_missing_protection_is_announced_and_reported(unguarded):
    index = (unguarded.out / "index.html").read_text("utf-8")
    for words in ("can read and write any file", "can use the network"):
        assert words in unguarded.stderr
        assert words in index
        assert words in " ".join(unguarded.results["protections"])


def test_without_fork_or_guards_limits_hold_and_no_process_is_left(course):
    record = course.folder / "pid.txt"
    leaves_a_process = f"""
        import subprocess
        open({str(record)!r}, 'w').write(str(subprocess.Popen(['sleep', '30']).pid))
        """
    files = {
        "honest.py": course.RIGHT,
        "loops.py": "def double(x):\n    while True: pass\n" + course.SQUARE,
        "leaves.py": textwrap.dedent(leaves_a_process) + course.RIGHT,
    }
    course.write(files, "class")
    run = course.grade(prelude=WITHOUT_GUARDS + "import os\ndel os.fork")
    assert [run.students[name]["score"] for name in ("honest", "loops", "leaves")] == [4, 3, 4]
    assert "no safe fork" in run.results["protections"][0]
    status = Path(f"/proc/{record.read_text()}/status")
    assert not status.exists() or "zombie" in status.read_text()
